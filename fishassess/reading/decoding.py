"""The one place where a user's file is opened and its bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from fishassess.common import limits
from fishassess.common.errors import InputError, Problem, suggest
from fishassess.common.text import Text, Words

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes as "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)". The first wins a tie.
_CODE_PAGES = {"cp1252": "Windows-1252", "cp850": "MS-DOS (850)", "mac_roman": "Mac Roman"}
# Accented letters where Spanish and Portuguese have them, and signs where they do not split a word.
_PLAUSIBLE = re.compile(
    r"(?<=[A-Za-z])(?:[áéíóúâêôãõç](?![A-Z])|ñ(?=[aeiouáéíóú])|ü(?=[ei]))|(?<![a-z])[áéíóúñÁÉÍÓÚÑÇ](?=[A-Za-z])"
    r"|(?<=[A-Z])[ÁÉÍÓÚ]|[\xa0’µ]|(?<![A-Za-z])[«“‘¿¡]|[»”…°ºª²³](?![A-Za-z])|(?<![A-Za-z])[–—±×€]"
)
# Spanish has single accented letters, and at most some punctuation beside them. Other runs mean another script.
_LONG_RUN = re.compile(r"[^\x00-\x7f\xa0]{3,}")
_SIGNS = "[«»“”‘’…–—¿¡°ºª²³µ±×€·•½¼¾†‡§‰]"
_SPANISH_RUN = re.compile(rf"{_SIGNS}*(?:[áéíóúüñçãõÁÉÍÓÚÜÑ]{{1,2}}(?:{_SIGNS}+|$))*")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_LINES_JUDGED = 2000


def file_error(path: Path, cause: Words, fix: Words = "", line: int | None = None) -> InputError:
    return InputError(Problem(cause, fix, file=str(path), line=line))


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.exists():
            raise file_error(path, Text("there is no such file", "no existe este archivo"), _nearest_file(path))
        if not path.is_file():
            cause = Text("this is not a file", "esto no es un archivo")
            raise file_error(path, cause, Text("Name a file.", "Indique un archivo."))
        if path.stat().st_size > most:
            cause = Text(
                "the file is larger than the limit of {size} MB",
                "el archivo supera el límite de {size} MB",
                size=most // 1_000_000,
            )
            fix = Text("Keep only the data that the assessment uses.", "Deje solo los datos que usa la evaluación.")
            raise file_error(path, cause, fix)
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = Text("the file cannot be read ({error})", "no se puede leer el archivo ({error})", error=str(error))
        fix = Text("Check its name and permissions.", "Revise su nombre y sus permisos.")
        raise file_error(path, cause, fix) from None


def _nearest_file(path: Path) -> Words:
    files = sorted(entry for entry in path.parent.glob("*") if entry.is_file())
    stem = path.stem.lower()
    same_stem = [entry for entry in files if entry.stem.lower() == stem and entry.suffix != path.suffix]
    alike = [entry.name for entry in files if entry.suffix == (path.suffix or ".yaml")][:30]
    if same_stem:
        name = min(same_stem, key=lambda entry: entry.suffix not in (".yaml", ".yml")).name
        return suggest(name, [name])
    return suggest(path.name, alike) if alike else Text("Check the path.", "Revise la ruta.")


def read_text(path: Path, most: int = limits.FILE_BYTES) -> str:
    """The text of a file, with plain line ends and spaces, and without a Markdown code fence."""
    return text_and_encoding(read_bytes(path, most), path)[0]


def text_and_encoding(content: bytes, path: Path) -> tuple[str, str]:
    text, encoding = _decode(content, path)
    if _CONTROL.search(text):
        fix = Text("Save it as UTF-8 text, CSV or .xlsx.", "Guárdelo como texto UTF-8, CSV o .xlsx.")
        raise file_error(path, Text("this is not a text file", "esto no es un archivo de texto"), fix)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u202f", " ")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if not text.strip():
        fix = Text("Save or export it again.", "Guárdelo o expórtelo de nuevo.")
        raise file_error(path, Text("the file is empty", "el archivo está vacío"), fix)
    return text, encoding


def _decode(content: bytes, path: Path) -> tuple[str, str]:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) // 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8"), "UTF-16" if "16" in (encoding or "") else "UTF-8"
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
    if encoding is None and not _UTF8_LETTER.search(content) and (page := _code_page(content)):
        return content.decode(page), _CODE_PAGES[page]
    cause = Text(
        "the text is not wholly in one of the encodings UTF-8, UTF-16, Windows-1252, MS-DOS or Mac Roman",
        "el texto no está por entero en una de las codificaciones UTF-8, UTF-16, Windows-1252, MS-DOS o Mac Roman",
    )
    raise file_error(path, cause, Text("Save the file as UTF-8.", "Guarde el archivo como UTF-8."), line)


def _code_page(content: bytes) -> str | None:
    """The code page in which the text looks most like Spanish, or None if it is in another script."""
    lines = [line for line in dict.fromkeys(content.splitlines()) if not line.isascii()]
    texts = {page: b"\n".join(lines).decode(page, errors="replace") for page in _CODE_PAGES}
    scores = {
        page: len(_PLAUSIBLE.findall(b"\n".join(lines[:_LINES_JUDGED]).decode(page, errors="replace")))
        for page, text in texts.items()
        if "\ufffd" not in text
    }
    best = max(scores, key=scores.__getitem__)
    is_spanish = all(map(_SPANISH_RUN.fullmatch, _LONG_RUN.findall(texts[best])))
    return best if is_spanish and (scores[best] or best == "cp1252") else None
