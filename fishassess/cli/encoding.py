"""Output that stays readable where a terminal or pipe has a legacy code page."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "fishassess.spell_out"
_NEAREST = {"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "∞": "inf", "√": "sqrt", "×": "x"}
_NEAREST |= {"·": "-", "±": "+/-", "…": "...", "¿": "", "¡": "", "°": " deg", "’": "'", "“": '"', "”": '"'}


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if character in _NEAREST:
        return _NEAREST[character]
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.split(" LETTER ")[1].split()[0].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if "CAPITAL" in name else letter.lower()
    if name.startswith("BOX DRAWINGS"):
        return "-" if name.endswith("HORIZONTAL") else "|"
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return unaccented or character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def spell_out_missing_characters() -> None:
    """Print `sigma` for σ, and the like, where the encoding has no such character."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
