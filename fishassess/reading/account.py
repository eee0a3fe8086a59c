"""The rule for every table: a cell that holds a digit is read, or is passed over for a stated reason, or the file is
refused. A row that may hold data is never passed over.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fishassess.common.arrays import Integers
from fishassess.common.errors import raise_if_any, spans
from fishassess.common.text import Text, Words
from fishassess.reading.grid import CellGrid, GridCell, column_letters
from fishassess.reading.headers import is_note, is_summary
from fishassess.reading.numbers import is_failed_formula, is_missing, is_number, resembles_value
from fishassess.reading.sheets import DataSheet
from fishassess.reading.unit_names import is_unit

Reason = Literal[
    "title",
    "heading",
    "units",
    "note",
    "total",
    "other_column",
    "other_row",
    "not_chosen",
    "outside_range",
    "missing_code",
    "other_sheet",
    "hidden_sheet",
]
REASONS: dict[Reason, Text] = {
    "title": Text("above the headings", "arriba de los encabezados"),
    "heading": Text("the headings again", "encabezados repetidos"),
    "units": Text("a row of units", "fila de unidades"),
    "note": Text("a note, without values", "nota, sin valores"),
    "total": Text("a total or a mean", "total o promedio"),
    "other_column": Text("another column", "otra columna"),
    "other_row": Text("another row", "otra fila"),
    "not_chosen": Text("not chosen by `where`", "no elegida por `where`"),
    "outside_range": Text("outside `range`", "fuera de `range`"),
    "missing_code": Text("a code for a missing value", "código de dato faltante"),
    "other_sheet": Text("another sheet", "otra hoja"),
    "hidden_sheet": Text("a hidden sheet", "hoja oculta"),
}
_DIGIT = re.compile(r"\d")
# A whole row in one cell, as when it was typed with another separator.
_RUN_TOGETHER = re.compile(r"\W*\d{4}(?:\s*\(.*?\))?[\s*,;|:]+\d|(?:[^,;|\t]*[,;|\t]){2,}\d[\d.,]*$")
_TWO_WORDS = re.compile(r"[^\W\d]{2}.*\s.*[^\W\d]{2}")
_FULL_DATE = re.compile(r"(\d\d?[-/]\d\d?[-/]20\d\d|20\d\d-\d\d-\d\d)( [\d:]+)?")
_SCALED_UNIT = re.compile(r"\W*10*\W*[^\W\d]")
_LINES_SHOWN = 8


@dataclass(frozen=True)
class Passed:
    """`place` says which cells, and `example` quotes the first of them or their heading."""

    reason: Reason
    place: Words
    example: str = ""


@dataclass(frozen=True)
class Account:
    """What became of a file. `assumed` holds what had to be worked out to read it, like its decimal mark."""

    path: Path
    sheet: str | None
    read: Words
    passed: tuple[Passed, ...]
    assumed: tuple[Words, ...]


def holds_digit(text: str) -> bool:
    """A formula without a result counts, since it stands for a number."""
    return _DIGIT.search(text) is not None or is_failed_formula(text)


def reason_to_pass(label: str, values: Sequence[str], at_top: bool) -> Reason | None:
    """Why a row that cannot be read may be passed over, or None if it may hold data.

    `label` is the cell that should have identified the row, and `values` are those in the columns being read.
    """
    if is_summary(label):
        return "total"
    if is_note(label):
        # A separator may cut the year off a source, but no other number belongs in a note.
        return None if any(is_number(text) and not re.fullmatch(r"(19|20)\d\d", text) for text in values) else "note"
    filled = [text for text in values if not is_missing(text)]
    numeric = [text for text in filled if holds_digit(text)]
    if resembles_value(label):
        return None if numeric or is_failed_formula(label) or _RUN_TOGETHER.match(label) else "note"
    if filled and all(is_unit(text) and not text.isdigit() for text in filled):
        return "units"
    if at_top and filled and all(_SCALED_UNIT.match(text) or not resembles_value(text) for text in numeric):
        return "units"
    undated = [text for text in numeric if not (label and _FULL_DATE.fullmatch(text))]
    is_prose = all(not resembles_value(text) and _TWO_WORDS.search(f"{label} {text}") for text in undated)
    return "note" if is_prose and not _RUN_TOGETHER.match(label) else None


class CellLedger:
    """Holds each cell of a grid that has a digit until it is read or passed over."""

    def __init__(self, grid: CellGrid) -> None:
        self._grid = grid
        cells = (cell for row in (*grid.rows, grid.outside) for cell in row)
        self._open = {(cell.row, cell.column): cell for cell in cells if holds_digit(cell.text)}
        self._read: list[GridCell] = []
        self._passed: defaultdict[tuple[Reason, str], list[GridCell]] = defaultdict(list)
        self.pass_over("outside_range", grid.outside)

    def _take(self, cells: Iterable[GridCell]) -> list[GridCell]:
        return [taken for cell in cells if (taken := self._open.pop((cell.row, cell.column), None))]

    def read(self, cells: Iterable[GridCell]) -> None:
        self._read += self._take(cells)

    def pass_over(self, reason: Reason, cells: Iterable[GridCell], heading: str = "") -> None:
        if taken := self._take(cells):
            self._passed[reason, heading] += taken

    def close(self, others: Iterable[Passed], assumed: Iterable[Words]) -> Account:
        """Refuse the file if any cell is left without an account."""
        fix = Text(
            "Move it into the table or out of the file, or choose the table with `range:`.",
            "Llévelo a la tabla o quítelo del archivo, o delimite la tabla con `range:`.",
        )
        stray = Text(
            "this cell holds a digit, but has no place in the table",
            "esta celda tiene cifras, pero no tiene lugar en la tabla",
        )
        raise_if_any(self._grid.problem(cell, stray, fix) for cell in list(self._open.values())[:20])
        passed = [
            Passed(reason, _place_of(cells), heading or cells[0].text[:40])
            for (reason, heading), cells in self._passed.items()
        ]
        return Account(self._grid.path, self._grid.sheet, _place_of(self._read), (*passed, *others), tuple(assumed))


def sheets_passed(sheets: Iterable[DataSheet]) -> list[Passed]:
    return [Passed("hidden_sheet" if sheet.hidden else "other_sheet", str(sheet.name)) for sheet in sheets]


def lines_passed(reason: Reason, lines: Sequence[int] | Integers, example: str = "") -> list[Passed]:
    place = Text("lines {lines} ({count})", "líneas {lines} ({count})", lines=some_lines(lines), count=len(lines))
    return [Passed(reason, place, example)] if len(lines) else []


def some_lines(lines: Sequence[int] | Integers) -> str:
    return spans(lines[:_LINES_SHOWN]) + (", …" if len(lines) > _LINES_SHOWN else "")


def _place_of(cells: list[GridCell]) -> str:
    """The cells as blocks, like 'A2:B22, D7'."""
    rows_by_column = defaultdict(list)
    for cell in cells:
        rows_by_column[cell.column].append(cell.row)
    columns_by_run = defaultdict(list)
    for column, rows in rows_by_column.items():
        for run in _runs(rows):
            columns_by_run[run].append(column)
    blocks = [
        f"{column_letters(left)}{top}" + (f":{column_letters(right)}{bottom}" if (top, left) != (bottom, right) else "")
        for (top, bottom), columns in sorted(columns_by_run.items())
        for left, right in _runs(columns)
    ]
    return ", ".join(blocks[:_LINES_SHOWN]) + (", …" if len(blocks) > _LINES_SHOWN else "")


def _runs(numbers: list[int]) -> list[tuple[int, int]]:
    present = set(numbers)
    starts, ends = (sorted(number for number in present if number + step not in present) for step in (-1, 1))
    return list(zip(starts, ends, strict=True))
