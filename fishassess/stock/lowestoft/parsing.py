"""Reads single Lowestoft files. Data are read by line, and only as far as the header declares."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishassess.common import limits
from fishassess.common.errors import InputError, Problem
from fishassess.reading.decoding import file_error, read_text

Row = list[float | None]


@dataclass(frozen=True)
class Quantity:
    """`table` is as it would stand inline in a stock file."""

    years: tuple[int, int]
    ages: tuple[int, int]
    table: Any


class LowestoftFile:
    """The lines after the title, without comments and blank lines. `warnings` gathers what was passed over."""

    def __init__(self, path: Path, warnings: list[Problem]) -> None:
        title, *lines = read_text(path).split("\n")
        self.path, self.title, self._warnings = path, " ".join(title.split()).strip('"'), warnings
        self._lines = [(number, line.strip()) for number, line in enumerate(lines, 2) if line.split("#")[0].strip()]
        self._line, self._surplus_noted = 1, False

    def error(self, cause: str, fix: str) -> InputError:
        return file_error(self.path, cause, fix, self._line)

    def _warn(self, cause: str, line: int) -> None:
        self._warnings.append(Problem(cause, file=str(self.path), line=line))

    @property
    def finished(self) -> bool:
        return not self._lines

    def text(self, what: str) -> str:
        if self.finished:
            raise self.error(f"the file ends where {what} should follow", "Complete it, or correct its header.")
        self._line, line = self._lines.pop(0)
        return line

    def numbers(self, count: int, what: str, is_data: bool = False) -> list[float]:
        words = self.text(what).split("#")[0].split()
        try:
            values = [float(word) for word in words[:count]]
        except ValueError:
            values = []
        if len(values) < count or not all(map(math.isfinite, values)):
            raise self.error(f"expected {count} number(s) for {what}", "Separate them by spaces, with decimal points.")
        if is_data and len(words) > count and not self._surplus_noted:
            self._surplus_noted = True
            self._warn(f"rows have more values than the header declares; only the first {count} are read", self._line)
        return values

    def row(self, count: int, what: str) -> Row:
        """Negative values are missing."""
        return [None if value < 0 else value for value in self.numbers(count, what, is_data=True)]

    def span(self, what: str, most: int) -> tuple[int, int]:
        first, last = self.numbers(2, f"the first and last {what}")
        if not (first.is_integer() and last.is_integer() and 0 <= first <= last <= min(first + most, 9999)):
            raise self.error(f"{first:g} to {last:g} is not a range of {what}s", "Correct the header.")
        return int(first), int(last)

    def close(self) -> None:
        if self._lines:
            self._warn(f"{len(self._lines)} line(s) past those the header declares are not read", self._lines[0][0])


def read_quantity(path: Path, warnings: list[Problem]) -> Quantity:
    """The file's own quantity code is not used: real files often have it wrong, and their role says what they are."""
    file = LowestoftFile(path, warnings)
    file.text("the sex and quantity codes")
    years, ages = file.span("year", limits.YEARS), file.span("age", limits.AGES)
    layout, width, each_year = (
        file.numbers(1, "the data format")[0],
        ages[1] - ages[0] + 1,
        range(years[0], years[1] + 1),
    )
    table: Any
    if layout == 1:
        table = {"ages": ages, "decimal": ".", "values": {year: file.row(width, f"year {year}") for year in each_year}}
    elif layout == 2:
        table = {"ages": ages, "values": file.row(width, "the ages")}
    elif layout == 3:
        table = file.row(1, "the value")[0]
    elif layout == 5:
        table = {"decimal": ".", "values": {year: file.row(1, f"year {year}")[0] for year in each_year}}
    else:
        raise file.error(f"data format {layout:g} is not known", "Use 1, 2, 3 or 5.")
    file.close()
    return Quantity(years, ages, table)


def read_tuning(path: Path, warnings: list[Problem]) -> dict[str, dict[str, Any]]:
    """Each fleet as an index of a stock file."""
    file, indices = LowestoftFile(path, warnings), {}
    count = file.numbers(1, "100 plus the number of fleets")[0] - 100
    if not (count.is_integer() and count >= 1):
        raise file.error(
            "line 2 of a tuning file is 100 plus the number of fleets", "Check that this is the tuning file."
        )
    for number in range(1, int(count) + 1):
        name = " ".join(file.text(f"the name of fleet {number}").split()).strip('"')
        years = file.span("year", limits.YEARS)
        period = file.numbers(4, f"the codes and the period of '{name}'")[2:]
        ages = file.span("age", limits.AGES)
        rows = {year: file.row(ages[1] - ages[0] + 2, f"'{name}' in {year}") for year in range(years[0], years[1] + 1)}
        index = {
            "period": period,
            "at_age": {"ages": ages, "decimal": ".", "values": {year: row[1:] for year, row in rows.items()}},
        }
        if any(row[0] != 1 for row in rows.values()):
            index["effort"] = {"decimal": ".", "values": {year: row[0] for year, row in rows.items()}}
        indices[f"{name} ({number})" if name in indices else name] = index
    file.close()
    return indices
