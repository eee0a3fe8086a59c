"""Finds the heading of a file with one row for each trip or fish, and streams the rows below it in blocks.

Text files do not pass through a `Grid`, whose object for each cell is too costly at a million rows.
For the same reason each check looks at a whole block first, and at its rows only if one is irregular.
"""

import csv
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fishassess.common.errors import InputError, Problem, raise_if_any, suggest
from fishassess.reading.decoding import file_error, read_text
from fishassess.reading.grid import WORKBOOK_SUFFIXES, Grid, find_delimiter, read_grids
from fishassess.reading.headers import matching
from fishassess.reading.numbers import is_number

MOST_BYTES = 200_000_000
# The heading must be in the first block. Larger blocks live long enough to wake the garbage collector.
_BLOCK_ROWS = 200

# A float is a number stored by a workbook, whose decimal mark is not in doubt.
Field = str | float
Row = Sequence[Field]


class Block(NamedTuple):
    """Some rows, and the line on which each starts."""

    lines: Sequence[int]
    rows: Sequence[Row]


@dataclass(frozen=True)
class HeadedRows:
    """`positions` holds the names that were found. `opening` is the text of the first rows, from every column."""

    heading: list[str]
    positions: dict[str, int]
    blocks: Iterator[Block]
    opening: list[str]


def headed_rows(
    path: Path, required: Sequence[str], optional: Sequence[str], sheet: str | None, most_rows: int
) -> HeadedRows:
    """The table under the row that has the most of the names, which must have every required one."""
    delimiter = None
    sheets: dict[str | None, Iterator[Block]] = {}
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".xls", ".ods"):
        sheets = {grid.sheet: _sheet_blocks(grid) for grid in read_grids(path, sheet)}
    elif sheet is not None:
        raise file_error(path, "only a workbook has sheets", "Remove --sheet.")
    else:
        text = read_text(path, MOST_BYTES)
        if text.count("\n") > most_rows + _BLOCK_ROWS:
            raise too_many_rows(path, most_rows)
        delimiter = find_delimiter(text) or " "
        sheets[None] = _text_blocks(path, text.split("\n"), delimiter)
    openings = {name: next(blocks, Block((), ())) for name, blocks in sheets.items()}
    name, at = _best_heading(path, openings, [*required, *optional])
    lines, rows = openings[name]
    heading = [str(field).strip() for field in rows[at]]
    below = Block(lines[at + 1 :], rows[at + 1 :])
    blocks = map(_Evener(path, heading, delimiter).block, itertools.chain([below], sheets[name]))
    opening = [field for row in below.rows for field in row if isinstance(field, str)]
    return HeadedRows(heading, _positions(path, lines[at], heading, required, optional), blocks, opening)


def too_many_rows(path: Path, most_rows: int) -> InputError:
    return file_error(path, f"the file has more than the limit of {most_rows:,} rows", "Keep only the rows in use.")


def _sheet_blocks(grid: Grid) -> Iterator[Block]:
    for start in range(0, len(grid.rows), _BLOCK_ROWS):
        cells = grid.rows[start : start + _BLOCK_ROWS]
        rows: list[Row] = [[cell.text if cell.number is None else cell.number for cell in row] for row in cells]
        yield Block([row[0].row for row in cells], rows)


def _text_blocks(path: Path, texts: list[str], delimiter: str) -> Iterator[Block]:
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader, done = split(texts), 0
    try:
        while rows := list(itertools.islice(reader, _BLOCK_ROWS)):
            lines: Sequence[int] = range(done + 1, reader.line_num + 1)
            if len(lines) > len(rows):
                again = split(texts[done : reader.line_num])
                starts = [done + 1, *(done + again.line_num + 1 for _ in again)]
                for fields, (line, following) in zip(rows, itertools.pairwise(starts), strict=True):
                    # A note may run over several lines, but one that holds a whole row has swallowed it.
                    if following > line + 1 and max(each.count(delimiter) for each in fields) >= max(
                        len(fields) - 1, 2
                    ):
                        raise file_error(path, "a quote opened here runs on into the next rows", "Close it.", line)
                lines = starts[:-1]
            yield Block(lines, rows)
            done = reader.line_num
    except csv.Error as error:
        fix = "Look for a quote that is not closed, on this line or above."
        raise file_error(path, f"this is not a table ({error})", fix, reader.line_num) from None


def _best_heading(path: Path, openings: dict[str | None, Block], names: list[str]) -> tuple[str | None, int]:
    scores = {}
    for sheet, block in openings.items():
        for at, fields in enumerate(block.rows):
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


class _Evener:
    """Makes rows as long as the heading, refusing those whose values may have slipped into another column."""

    def __init__(self, path: Path, heading: list[str], delimiter: str | None) -> None:
        self._path, self._delimiter, self._width = path, delimiter, len(heading)
        self._headed = max(position for position, text in enumerate(heading) if text) + 1
        self._first_longer: int | None = None
        self._some_even = False

    def block(self, block: Block) -> Block:
        if set(map(len, block.rows)) == {self._width} == {self._headed} and not self._first_longer:
            self._some_even = True
            return block
        return Block(block.lines, list(map(self._row, block.lines, block.rows)))

    def _row(self, line: int, fields: Row) -> Row:
        if not any(fields):
            return [*fields, *[""] * self._width][: self._width]
        if len(fields) == self._width:
            self._some_even = True
        elif len(fields) > self._width:
            self._first_longer = self._first_longer or line
        elif self._delimiter == " " and any(is_number(str(field)) for field in fields):
            fix = "Write NA for a missing value, or save the file as CSV."
            raise file_error(self._path, "the row has fewer values than the table has headings", fix, line)
        spills = self._delimiter and any(field and is_number(str(field)) for field in fields[self._headed :])
        if spills or (self._first_longer and self._some_even and self._delimiter == ","):
            fix = "If a comma inside a number split it, save the file with semicolons. Otherwise head the column."
            cause = "the row has more values than the table has headings"
            raise file_error(self._path, cause, fix, line if spills else self._first_longer)
        return [*fields, *[""] * (self._width - len(fields))][: self._width]
