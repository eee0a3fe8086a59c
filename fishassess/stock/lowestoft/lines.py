"""A Lowestoft file as lines of numbers, in the spellings that institutes use."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text, Words
from fishassess.reading.decoding import read_text

_MISSING = {"na", "nan", "n/a", "#n/a", "."}
_COMMENT = re.compile(r"#(?!N/A).*")
# Fortran writes double precision with a D.
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)


class FileLine(NamedTuple):
    """`values` are the numbers that the line begins with, NaN for `NA`; `rest` is the words after them."""

    number: int
    text: str
    values: list[float]
    rest: list[str]


def _value(word: str) -> float | None:
    if word.lower() in _MISSING:
        return math.nan
    value = float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else math.inf
    return value if math.isfinite(value) else None


def _line(number: int, text: str, has_commas: bool) -> FileLine:
    bare = _COMMENT.sub("", text).replace(";", " ")
    words = (bare.replace(",", " ") if has_commas else bare).split()
    values: list[float] = []
    while len(values) < len(words) and (value := _value(words[len(values)])) is not None:
        values.append(value)
    return FileLine(number, text.strip(), values, words[len(values) :])


def _separates_by_commas(lines: list[str]) -> bool:
    """The header's pairs of whole numbers tell: a comma between those is no decimal mark."""
    return any(re.match(r"\s*\d{4}\s*,\s*\d{4}\b", line) for line in lines[:4])


class LowestoftFile:
    """The lines after the title, without comments and blank lines. `warnings` gathers what was passed over."""

    def __init__(self, path: Path, warnings: list[Problem]) -> None:
        title, *texts = read_text(path).split("\n")
        self.path, self.title, self._warnings = path, " ".join(title.split()).strip('"'), warnings
        has_commas = _separates_by_commas(texts)
        lines = (_line(number, text, has_commas) for number, text in enumerate(texts, 2))
        self.lines = [line for line in lines if line.values or line.rest]
        self._at = 1

    def error(self, cause: Words, fix: Words, line: int | None = None) -> InputError:
        return InputError(Problem(cause, fix, file=str(self.path), line=line or self._at))

    def warn(self, cause: Words, line: int, fix: Words = "") -> None:
        self._warnings.append(Problem(cause, fix, file=str(self.path), line=line))

    def take(self, what: Words) -> FileLine:
        if not self.lines:
            cause = Text("the file ends where {what} should follow", "el archivo termina donde falta {what}", what=what)
            raise self.error(cause, Text("Complete it, or correct its header.", "Complételo, o corrija su encabezado."))
        line = self.lines.pop(0)
        self._at = line.number
        return line

    def too_few(self, count: int, what: Words, line: FileLine) -> InputError:
        cause = Text(
            "expected {count} number(s) for {what}",
            "se esperaba(n) {count} número(s) para {what}",
            count=count,
            what=what,
        )
        fix = Text(
            "Separate them by spaces, with decimal points; write NA or -1 where one is missing.",
            "Sepárelos con espacios, con punto decimal; escriba NA o -1 donde falte uno.",
        )
        return self.error(cause, fix, line.number)

    def numbers(self, count: int, what: Words) -> list[float]:
        """Of the header, where none may be missing."""
        line = self.take(what)
        if len(line.values) < count or any(map(math.isnan, line.values[:count])):
            raise self.too_few(count, what, line)
        return line.values[:count]

    def row(self, count: int, what: Words) -> FileLine:
        """At least `count` values on one line, or exactly as many on several."""
        first = line = self.take(what)
        values = list(first.values)
        while 0 < len(values) < count and not line.rest and self.lines and self.lines[0].values:
            line = self.take(what)
            values += line.values
        if len(values) < count or (line is not first and len(values) > count):
            raise self.too_few(count, what, first)
        return first._replace(values=values)

    def span(self, what: Words, most: int) -> tuple[int, int]:
        first, last = self.numbers(2, Text("the first and last {what}", "el rango de {what}", what=what))
        if not (first.is_integer() and last.is_integer() and 0 <= first <= last <= min(first + most, 9999)):
            cause = Text(
                "{first} to {last} is not a range of {what}s",
                "de {first} a {last} no es un rango de {what}",
                first=f"{first:g}",
                last=f"{last:g}",
                what=what,
            )
            raise self.error(cause, Text("Correct the header.", "Corrija el encabezado."))
        return int(first), int(last)

    def close(self) -> None:
        if self.lines:
            cause = Text(
                "{count} line(s) past those the header declares are not read",
                "no se lee(n) {count} línea(s) más allá de las que declara el encabezado",
                count=len(self.lines),
            )
            self.warn(cause, self.lines[0].number)
