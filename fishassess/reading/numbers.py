"""Numbers as people write them: either decimal mark, thousands marks, and signs for a missing value."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Literal

from fishassess.common.text import Text

DecimalMark = Literal[".", ","]

MISSING_SIGNS = frozenset(
    {"", "-", "--", "–", "—", "s/d", "s.d.", "sd", "n/d", "nd", "na", "n/a", "#n/a", "#n/d", "nan", "null"}
)
_FAILED_FORMULA = re.compile(r"=.+|#[¡¿]?[^\W\d][\w/]*[!?]|#{3,}|Err:\d+")
# A footnote opens like "(1) Includes" or "* 2020 is", and is no value.
_LEADING_NUMBER = re.compile(r"(?!\(?\d\) +[^\W\d]|\*+ \d+:? [^\W\d]{2})[\s<>≤≥~≈±(\['\"$*+−-]*[.,]?\d")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING_SIGNS


def parse_number(text: str, decimal: DecimalMark) -> float | None:
    """The value of `text` with this decimal mark, or None if it is not a finite number written that way."""
    text = text.strip().replace("−", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    thousands = "," if decimal == "." else "."
    value = float(text.replace(thousands, "").replace(" ", "").replace(decimal, "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def is_failed_formula(text: str) -> bool:
    """Whether a spreadsheet gave an error like #DIV/0!, or a formula that it never calculated, for a value."""
    return _FAILED_FORMULA.fullmatch(text) is not None


def resembles_value(text: str) -> bool:
    """Whether a cell was meant to hold a number, though it may not be one: 4800*, 102,8 kg/h, <5, #REF!."""
    return _LEADING_NUMBER.match(text) is not None or is_failed_formula(text)


def code_matcher(codes: Iterable[str]) -> Callable[[str | float], bool]:
    """Tells whether a cell holds one of a user's codes for a missing value. -99 is also -99.0, and 0 is 0,00."""
    bare = {_bare(code.strip().lower()) for code in codes}
    starts = {code[:1] for code in bare}

    def is_code(value: str | float) -> bool:
        text = value.strip().lower() if isinstance(value, str) else f"{value:.15g}"
        return text[:1] in starts and _bare(text) in bare

    return is_code


def _bare(text: str) -> str:
    """A number without the zeros that end its decimals. 9.000 keeps them, since it may be 9000."""
    parts = re.fullmatch(r"([-+]?\d+)[.,](\d*?)0*", text)
    return text if parts is None or is_ambiguous(text) else f"{parts[1]}.{parts[2]}".rstrip(".")


def is_ambiguous(text: str) -> bool:
    """Whether `text`, like 6.561, is one number with a decimal point and another with a decimal comma."""
    with_point, with_comma = parse_number(text, "."), parse_number(text, ",")
    return with_point is not None and with_comma is not None and with_point != with_comma


def marks_shown(texts: Iterable[str]) -> dict[DecimalMark, str]:
    """Each decimal mark that some text can only be read with, and the first such text."""
    shown: dict[DecimalMark, str] = {}
    for text in texts:
        with_point, with_comma = parse_number(text, "."), parse_number(text, ",")
        if (with_point is None) != (with_comma is None):
            shown.setdefault("," if with_point is None else ".", text)
    return shown


class UnsettledMarkError(Exception):
    """The texts do not tell which decimal mark they use. `text` is one that depends on the answer."""

    def __init__(self, text: str, cause: Text) -> None:
        super().__init__(cause)
        self.text, self.cause = text, cause


def settle_decimal_mark(texts: list[str], neighbours: Iterable[str]) -> DecimalMark:
    """The decimal mark of `texts`, told by themselves or, failing that, by the rest of their file."""
    shown = marks_shown(texts)
    if len(shown) == 2:
        cause = Text(
            "'{comma}' and '{point}' use different decimal marks",
            "'{comma}' y '{point}' usan separadores decimales distintos",
            comma=shown[","],
            point=shown["."],
        )
        raise UnsettledMarkError(shown[","], cause)
    doubtful = next((text for text in texts if is_ambiguous(text)), None)
    if not shown and doubtful is not None:
        shown = marks_shown(neighbours)
        if len(shown) != 1:
            small, large = sorted(parse_number(doubtful, mark) or 0.0 for mark in (".", ","))
            cause = Text(
                "'{text}' may mean {small} or {large}, and nothing in the file settles it",
                "'{text}' puede ser un número con decimales o {large}, y nada en el archivo lo aclara",
                text=doubtful,
                small=f"{small:g}",
                large=f"{large:g}",
            )
            raise UnsettledMarkError(doubtful, cause)
    return next(iter(shown), ".")


def stated_mark(decimal: str | None, thousands: str | None) -> DecimalMark | None:
    """The decimal mark that follows from a user's `decimal` or `thousands` setting."""
    if decimal is not None:
        return "," if decimal == "," else "."
    if thousands in (".", ","):
        return "," if thousands == "." else "."
    return None
