"""A CSV, TSV or .xlsx file as rows of cells that know their place."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fishassess.common import limits
from fishassess.common.errors import InputError, Problem, suggest
from fishassess.reading.decoding import file_error, read_bytes, read_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_MOST_CELLS = 2_000_000
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")


class Cell(NamedTuple):
    """`number` is set where a workbook stores a number, so that no decimal mark is in doubt."""

    text: str
    row: int
    column: int
    number: float | None = None

    @property
    def address(self) -> str:
        letters, remaining = "", self.column
        while remaining:
            remaining, letter = divmod(remaining - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row}"


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, all of one length."""

    path: Path
    sheet: str | None
    rows: list[list[Cell]]
    # Separated by spaces alone, where an empty cell leaves no trace.
    spaced: bool = False

    def problem(self, cell: Cell, cause: str, fix: str) -> Problem:
        sheet = f"sheet '{self.sheet}', " if self.sheet else ""
        return Problem(f"{sheet}cell {cell.address}: {cause}", fix, file=str(self.path), line=cell.row)

    def error(self, cell: Cell, cause: str, fix: str) -> InputError:
        return InputError(self.problem(cell, cause, fix))


def read_grids(path: Path, sheet: str | None = None, cell_range: str | None = None) -> list[Grid]:
    """One grid for a text file; for a workbook, the named sheet or else every sheet."""
    if path.suffix.lower() in (".xls", ".ods"):
        raise file_error(path, f"{path.suffix} workbooks are not read", "Save it as .xlsx or CSV.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return [Grid(path, name, _squared(rows, cell_range, path)) for name, rows in _workbook_rows(path, sheet)]
    text = read_text(path)
    delimiter = find_delimiter(text)
    return [Grid(path, None, _squared(_text_rows(text, delimiter, path), cell_range, path), delimiter is None)]


def find_delimiter(text: str) -> str | None:
    """The separator that cuts the opening lines most evenly, or None if only spaces do."""
    if declared := re.match(r'\s*"?sep=(.)', text):
        return declared[1]
    lines = [line for line in text[:20_000].split("\n")[:80] if line.strip()]
    evenness = {}
    for delimiter in "\t;|,":
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        evenness[delimiter] = max(widths.values(), default=0)
    best = max(evenness.values())
    # Where every line has the same number of words and the first has no comma, commas are decimal marks.
    by_spaces = {len(re.sub(r" +\(", "(", line).split()) for line in lines}
    is_spaced = len(by_spaces) == 1 and by_spaces != {1} and not any(mark in lines[0] for mark in evenness)
    if is_spaced or best < min(2, len(lines)):
        return None
    # Commas come last because decimal commas also cut lines evenly.
    return next(delimiter for delimiter, count in evenness.items() if 2 * count > best)


def _text_rows(text: str, delimiter: str | None, path: Path) -> list[list[Cell]]:
    if delimiter is None:
        # A unit belongs to the heading before it.
        text = re.sub(r" +\(", "(", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or " ", skipinitialspace=True)
    try:
        return [
            [Cell(field.strip(), reader.line_num, column) for column, field in enumerate(fields, 1)]
            for fields in reader
        ]
    except csv.Error as error:
        raise file_error(path, f"this is not a table ({error})", "Check the quotes.", reader.line_num) from None


def _workbook_rows(path: Path, sheet: str | None) -> Iterator[tuple[str, list[list[Cell]]]]:
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(content).infolist()) > 10 * limits.FILE_BYTES:
            raise file_error(path, "the workbook is too large once unpacked", "Save the table as CSV.")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions it skips, none of which changes a value.
            warnings.simplefilter("ignore")
            values = openpyxl.load_workbook(content, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(content, read_only=True)
            names = [page.title for page in values.worksheets]
            chosen = [name for name in names if sheet is None or name.strip().lower() == sheet.strip().lower()]
            if not chosen:
                raise file_error(path, f"there is no sheet '{sheet}'", suggest(sheet, names))
            for name in chosen:
                yield name, _sheet_rows(values[name], formulas[name], path)
    except InputError:
        raise
    except Exception as error:  # A damaged archive or XML part fails in many ways inside openpyxl.
        raise file_error(path, f"this is not a readable workbook ({error})", "Save it again as .xlsx.") from None


def _sheet_rows(values: Any, formulas: Any, path: Path) -> list[list[Cell]]:
    # Exporters often record a wrong sheet size, which would cut the table short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, count = [], 0
    for row, (stored, typed) in enumerate(zip(values.values, formulas.values, strict=True), 1):
        count += len(stored) + 1
        if count > _MOST_CELLS:
            raise file_error(path, f"a sheet has over {_MOST_CELLS:,} cells", "Save the table as CSV.")
        # A formula that was never calculated has no value; its text then shows up as "not a number".
        contents = (formula if value is None else value for value, formula in zip(stored, typed, strict=True))
        rows.append([_workbook_cell(value, row, column) for column, value in enumerate(contents, 1)])
    return rows


def _workbook_cell(value: object, row: int, column: int) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(f"{value:.15g}", row, column, float(value))
    return Cell(" ".join(("" if value is None else str(value)).split()), row, column)


def _squared(rows: list[list[Cell]], cell_range: str | None, path: Path) -> list[list[Cell]]:
    if cell_range is not None:
        corners = _RANGE.fullmatch(cell_range.upper().replace("$", "").replace(" ", ""))
        if corners is None:
            raise file_error(path, f"'{cell_range}' is not a range of cells", "Write it like A3:D25.")
        left, right = (_column_number(corners[position]) for position in (1, 3))
        top, bottom = int(corners[2]), int(corners[4])
        rows = [row[left - 1 : right] for row in rows if row and top <= row[0].row <= bottom]
    rows = [row for row in rows if any(cell.text for cell in row)]
    width = max((len(row) for row in rows), default=0)
    if width * len(rows) > _MOST_CELLS:
        raise file_error(path, f"the table has over {_MOST_CELLS:,} cells", "Keep only the data in use.")
    return [
        row + [Cell("", row[0].row, row[0].column + position) for position in range(len(row), width)] for row in rows
    ]


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
