"""The one place where a user's file is opened and its bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from fishassess.common import limits
from fishassess.common.errors import InputError, Problem, suggest

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Spanish has single accented letters among plain ones; long runs mean another script's code page.
_FOREIGN_RUN = re.compile(rb"[\x80-\x9f\xa1-\xff]{3,}")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def file_error(path: Path, cause: str, fix: str = "", line: int | None = None) -> InputError:
    return InputError(Problem(cause, fix, file=str(path), line=line))


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.exists():
            neighbours = [entry.name for entry in path.parent.glob(f"*{path.suffix}")][:30]
            fix = suggest(path.name, neighbours) if neighbours else "Check the path."
            raise file_error(path, "there is no such file", fix)
        if not path.is_file():
            raise file_error(path, "this is not a file", "Name a file.")
        if path.stat().st_size > most:
            cause = f"the file is larger than the limit of {most // 1_000_000} MB"
            raise file_error(path, cause, "Keep only the data that the assessment uses.")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise file_error(path, f"the file cannot be read ({error})", "Check its name and permissions.") from None


def read_text(path: Path, most: int = limits.FILE_BYTES) -> str:
    """UTF-8, UTF-16 or Windows-1252, with plain line ends and spaces, and without a Markdown code fence."""
    text = _decode(read_bytes(path, most), path)
    if _CONTROL.search(text):
        raise file_error(path, "this is not a text file", "Save it as UTF-8 text, CSV or .xlsx.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u202f", " ")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if not text.strip():
        raise file_error(path, "the file is empty", "Save or export it again.")
    return text


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) // 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
    if encoding is None and not _FOREIGN_RUN.search(content) and not _UTF8_LETTER.search(content):
        text = content.decode("cp1252", errors="replace")
        if "\ufffd" not in text:
            return text
    cause = "the text is not wholly in one of the encodings UTF-8, UTF-16 or Windows-1252"
    raise file_error(path, cause, "Save the file as UTF-8.", line)
