"""Finds the heading of a file with one row for each trip or fish, and streams the rows below it.

Text files do not pass through a `Grid`, whose object for each cell is too costly at a million rows.
"""

import csv
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fishassess.common.errors import InputError, Problem, raise_if_any, suggest
from fishassess.stock.reading.decoding import file_error, read_text
from fishassess.stock.reading.grid import WORKBOOK_SUFFIXES, find_delimiter, read_grids
from fishassess.stock.reading.headers import matching
from fishassess.stock.reading.numbers import is_number

MOST_BYTES = 200_000_000
_OPENING_ROWS = 200

# A float is a number stored by a workbook, whose decimal mark is not in doubt.
Field = str | float
Row = tuple[int, Sequence[Field]]


@dataclass(frozen=True)
class HeadedRows:
    """`positions` holds the names that were found. `opening` is the text of the first rows, from every column."""

    heading: list[str]
    positions: dict[str, int]
    rows: Iterator[Row]
    opening: list[str]


def headed_rows(
    path: Path, required: Sequence[str], optional: Sequence[str], sheet: str | None, most_rows: int
) -> HeadedRows:
    """The table under the row that has the most of the names, which must have every required one."""
    delimiter = None
    sheets: dict[str | None, Iterator[Row]] = {}
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".xls", ".ods"):
        for grid in read_grids(path, sheet):
            sheets[grid.sheet] = (
                (row[0].row, [cell.text if cell.number is None else cell.number for cell in row]) for row in grid.rows
            )
    elif sheet is not None:
        raise file_error(path, "only a workbook has sheets", "Remove --sheet.")
    else:
        text = read_text(path, MOST_BYTES)
        if text.count("\n") > most_rows + _OPENING_ROWS:
            raise too_many_rows(path, most_rows)
        delimiter = find_delimiter(text) or " "
        sheets[None] = _text_rows(path, text, delimiter)
    openings = {name: list(itertools.islice(rows, _OPENING_ROWS)) for name, rows in sheets.items()}
    name, at = _best_heading(path, openings, [*required, *optional])
    line, fields = openings[name][at]
    heading = [str(field).strip() for field in fields]
    below = openings[name][at + 1 :]
    rows = _even_rows(path, heading, itertools.chain(below, sheets[name]), delimiter)
    opening = [field for _, row in below for field in row if isinstance(field, str)]
    return HeadedRows(heading, _positions(path, line, heading, required, optional), rows, opening)


def too_many_rows(path: Path, most_rows: int) -> InputError:
    return file_error(path, f"the file has more than the limit of {most_rows:,} rows", "Keep only the rows in use.")


def _text_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(text.split("\n"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            # A note may run over several lines, but one that holds a whole row has swallowed it.
            if reader.line_num > line and any(field.count(delimiter) >= max(len(fields) - 1, 2) for field in fields):
                raise file_error(path, "a quote opened here runs on into the next rows", "Close or remove it.", line)
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise file_error(path, f"this is not a table ({error})", "Check the quotes.", line) from None


def _best_heading(path: Path, openings: dict[str | None, list[Row]], names: list[str]) -> tuple[str | None, int]:
    scores = {}
    for sheet, rows in openings.items():
        for at, (_, fields) in enumerate(rows):
            words = [field for field in fields if isinstance(field, str) and field and not is_number(field)]
            scores[sheet, at] = sum(bool(matching(name, words)) for name in names)
    best = max(scores.values(), default=0)
    if best == 0:
        cause = f"no heading row with the columns {', '.join(names)} was found"
        raise file_error(path, cause, "Put the names of the columns above the data.", 1)
    winners = [place for place, score in scores.items() if score == best]
    if len(sheets := dict.fromkeys(str(sheet) for sheet, _ in winners)) > 1:
        raise file_error(path, "more than one sheet has such a table", f"Add --sheet with one of: {', '.join(sheets)}.")
    return winners[0]


def _positions(
    path: Path, line: int, heading: list[str], required: Sequence[str], optional: Sequence[str]
) -> dict[str, int]:
    found = {name: matching(name, heading) for name in (*required, *optional)}
    problems = []
    for name, positions in found.items():
        if len(positions) > 1:
            problems.append((f"more than one column is headed '{name}'", "Rename one."))
        elif not positions and name in required:
            problems.append((f"there is no column '{name}'", suggest(name, filter(None, heading))))
    raise_if_any(Problem(cause, fix, file=str(path), line=line) for cause, fix in problems)
    return {name: positions[0] for name, positions in found.items() if positions}


def _even_rows(path: Path, heading: list[str], rows: Iterator[Row], delimiter: str | None) -> Iterator[Row]:
    """Rows as long as the heading, refusing those whose values may have slipped into another column."""
    width = len(heading)
    headed = max(position for position, text in enumerate(heading) if text) + 1
    first_longer, some_even = None, False
    for row in rows:
        line, fields = row
        if not any(fields):
            continue
        if len(fields) == headed == width and not first_longer:
            some_even = True
            yield row
            continue
        if len(fields) == width:
            some_even = True
        elif len(fields) > width:
            first_longer = first_longer or line
        elif delimiter == " " and is_number(str(fields[0])):
            fix = "Write NA for a missing value, or save the file as CSV."
            raise file_error(path, "the row has fewer values than the table has headings", fix, line)
        else:
            fields = [*fields, *[""] * (width - len(fields))]
        spills = len(fields) > headed and delimiter and any(is_number(str(field)) for field in fields[headed:])
        if spills or (first_longer and some_even and delimiter == ","):
            fix = "If a comma inside a number split it, save the file with semicolons. Otherwise head the column."
            cause = "the row has more values than the table has headings"
            raise file_error(path, cause, fix, line if spills else first_longer)
        yield line, fields
