"""A sheet as rows of cells that know their place."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text, Words, joined
from fishassess.reading.decoding import file_error
from fishassess.reading.sheets import DataSheet, text_of
from fishassess.reading.workbooks import MOST_CELLS

_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")


class GridCell(NamedTuple):
    """`number` is set where a workbook stores a number, so that no decimal mark is in doubt."""

    text: str
    row: int
    column: int
    number: float | None = None

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


Rows = list[list[GridCell]]


@dataclass(frozen=True)
class CellGrid:
    """The rows that hold anything, all of one length, and the cells `outside` the range that was asked for.

    `widths` has the number of fields that each line of a text file was written with.
    """

    path: Path
    sheet: str | None
    rows: Rows
    delimiter: str | None = None
    outside: list[GridCell] = field(default_factory=list)
    widths: dict[int, int] = field(default_factory=dict)

    def problem(self, cell: GridCell, cause: Words, fix: Words) -> Problem:
        sheet = Text("sheet '{name}', ", "hoja '{name}', ", name=self.sheet) if self.sheet else ""
        place = Text("cell {address}: ", "celda {address}: ", address=cell.address)
        return Problem(joined("", sheet, place, cause), fix, file=str(self.path), line=cell.row)

    def error(self, cell: GridCell, cause: Words, fix: Words) -> InputError:
        return InputError(self.problem(cell, cause, fix))


def grid_of(sheet: DataSheet, cell_range: str | None = None) -> CellGrid:
    lines = [pair for block in sheet.blocks for pair in zip(*block, strict=True) if any(map(text_of, pair[1]))]
    width = max((len(fields) for _, fields in lines), default=0)
    if width * len(lines) > MOST_CELLS:
        cause = Text("the table has over {most} cells", "la tabla tiene más de {most} celdas", most=float(MOST_CELLS))
        raise file_error(sheet.path, cause, Text("Keep only the data in use.", "Deje solo los datos que se usan."))
    rows = [
        [
            GridCell(text_of(value), line, column, None if isinstance(value, str) else value)
            for column, value in enumerate([*fields, *[""] * (width - len(fields))], 1)
        ]
        for line, fields in lines
    ]
    outside = []
    if cell_range is not None:
        columns, numbers = _ranges(cell_range, sheet.path)
        outside = [cell for row in rows for cell in row if cell.row not in numbers or cell.column not in columns]
        inside = ([cell for cell in row if cell.column in columns] for row in rows if row[0].row in numbers)
        rows = [row for row in inside if any(cell.text for cell in row)]
    widths = {line: len(fields) for line, fields in lines}
    return CellGrid(sheet.path, sheet.name, rows, sheet.delimiter, outside, widths)


def _ranges(cell_range: str, path: Path) -> tuple[range, range]:
    corners = _RANGE.fullmatch(cell_range.upper().replace("$", "").replace(" ", ""))
    if corners is None:
        cause = Text("'{text}' is not a range of cells", "'{text}' no es un rango de celdas", text=cell_range)
        raise file_error(path, cause, Text("Write it like A3:D25.", "Escríbalo como A3:D25."))
    left, right = (_column_number(corners[position]) for position in (1, 3))
    return range(left, right + 1), range(int(corners[2]), int(corners[4]) + 1)


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
