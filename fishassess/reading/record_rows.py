"""Finds the heading of a file with one row for each trip or fish, and streams the rows below it in blocks.

These rows do not pass through a `CellGrid`, whose object for each cell is too costly at a million rows.
For the same reason each check looks at a whole block first, and at its rows only if one is irregular.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fishassess.common.errors import InputError, Problem, raise_if_any, suggest
from fishassess.common.text import Text, Words
from fishassess.reading import guards
from fishassess.reading.account import Passed, holds_digit, lines_passed, sheets_passed
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import matching
from fishassess.reading.numbers import is_number
from fishassess.reading.sheets import BLOCK_ROWS, DataSheet, FieldRow, RowBlock, read_sheets, text_of

MOST_BYTES = 200_000_000

# Other headings for a name, tried if it has no column of its own.
Aliases = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class HeadedRows:
    """`positions` holds the names that were found. `opening` is the text of the first rows, from every column.

    `passed` has the other sheets, and the titles above the heading.
    """

    sheet: DataSheet
    heading: list[str]
    positions: dict[str, int]
    blocks: Iterator[RowBlock]
    opening: list[str]
    passed: list[Passed]


def headed_rows(
    path: Path, required: Sequence[str], optional: Sequence[str], aliases: Aliases, name: str | None, most_rows: int
) -> HeadedRows:
    """The table under the row that has the most of the names, which must have every required one."""
    sheets, others = read_sheets(path, name, MOST_BYTES)
    if name is not None and sheets[0].name is None:
        cause = Text("only a workbook has sheets", "solo un libro tiene hojas")
        raise file_error(path, cause, Text("Remove --sheet.", "Quite --sheet."))
    # The heading must be in the first block.
    openings = [next(sheet.blocks, RowBlock((), ())) for sheet in sheets]
    number, at = _best_heading(path, sheets, openings, [*required, *optional], aliases)
    sheet, (lines, rows) = sheets[number], openings[number]
    if sheet.length > most_rows + BLOCK_ROWS:
        raise too_many_rows(path, most_rows)
    heading = [text_of(field) for field in rows[at]]
    positions = _positions(path, lines[at], heading, required, optional, aliases)
    above = [(line, list(map(text_of, row))) for line, row in zip(lines[:at], rows, strict=False)]
    for line, texts in above:
        used = [texts[position] for position in positions.values() if position < len(texts)]
        if sum(map(bool, used)) == len(positions) and sum(map(is_number, used)) > 1:
            raise file_error(path, guards.DATA_ABOVE, Text("Move it below them.", "Llévela debajo de ellos."), line)
    titles = [line for line, texts in above if any(map(holds_digit, texts))]
    passed = [*lines_passed("title", titles), *sheets_passed(each for each in (*sheets, *others) if each is not sheet)]
    below = RowBlock(lines[at + 1 :], rows[at + 1 :])
    blocks = map(_Evener(path, heading, sheet.delimiter).block, itertools.chain([below], sheet.blocks))
    opening = [field for row in below.rows for field in row if isinstance(field, str)]
    return HeadedRows(sheet, heading, positions, blocks, opening, passed)


def too_many_rows(path: Path, most_rows: int) -> InputError:
    cause = Text(
        "the file has more than the limit of {most} rows",
        "el archivo supera el límite de {most} filas",
        most=float(most_rows),
    )
    return file_error(path, cause, Text("Keep only the rows in use.", "Deje solo las filas que se usan."))


def _found(name: str, heading: list[str], aliases: Aliases) -> list[int]:
    return matching(name, heading) or sorted({at for other in aliases.get(name, ()) for at in matching(other, heading)})


def _best_heading(
    path: Path, sheets: list[DataSheet], openings: list[RowBlock], names: list[str], aliases: Aliases
) -> tuple[int, int]:
    scores = {}
    for number, block in enumerate(openings):
        for at, fields in enumerate(block.rows):
            words = [field for field in fields if isinstance(field, str) and field and not is_number(field)]
            scores[number, at] = sum(bool(_found(name, words, aliases)) for name in names)
    best = max(scores.values(), default=0)
    if best == 0:
        cause = Text(
            "no heading row with the columns {names} was found",
            "no se halló un encabezado con las columnas {names}",
            names=names,
        )
        fix = Text("Put the names of the columns above the data.", "Ponga los nombres de las columnas sobre los datos.")
        raise file_error(path, cause, fix, 1)
    winners = [place for place, score in scores.items() if score == best]
    if len(rivals := list(dict.fromkeys(sheets[number].name for number, _ in winners))) > 1:
        cause = Text("more than one sheet has such a table", "más de una hoja tiene una tabla así")
        fix = Text("Add --sheet with one of: {names}.", "Agregue --sheet con una de: {names}.", names=rivals)
        raise file_error(path, cause, fix)
    return winners[0]


def _positions(
    path: Path, line: int, heading: list[str], required: Sequence[str], optional: Sequence[str], aliases: Aliases
) -> dict[str, int]:
    found = {name: _found(name, heading, aliases) for name in (*required, *optional)}
    problems: list[tuple[Words, Words]] = []
    for name, positions in found.items():
        if len(positions) > 1:
            cause = Text(
                "more than one column may be '{name}': {headings}",
                "más de una columna puede ser '{name}': {headings}",
                name=name,
                headings=[heading[at] for at in positions],
            )
            problems.append(
                (
                    cause,
                    Text(
                        "Name one by its full heading, or rename one.",
                        "Indique una por su encabezado completo, o renombre una.",
                    ),
                )
            )
        elif not positions and name in required:
            cause = Text("there is no column '{name}'", "no hay una columna '{name}'", name=name)
            problems.append((cause, suggest(name, filter(None, heading))))
    raise_if_any(Problem(cause, fix, file=str(path), line=line) for cause, fix in problems)
    return {name: positions[0] for name, positions in found.items() if positions}


class _Evener:
    """Makes rows as long as the heading, refusing those whose values may have slipped into another column."""

    def __init__(self, path: Path, heading: list[str], delimiter: str | None) -> None:
        self._path, self._delimiter, self._width = path, delimiter, len(heading)
        self._headed = max(position for position, text in enumerate(heading) if text) + 1
        self._first_longer: int | None = None
        self._some_even = False

    def block(self, block: RowBlock) -> RowBlock:
        if set(map(len, block.rows)) == {self._width} == {self._headed} and not self._first_longer:
            self._some_even = True
            return block
        return RowBlock(block.lines, list(map(self._row, block.lines, block.rows)))

    def _row(self, line: int, fields: FieldRow) -> FieldRow:
        if not any(fields):
            return [*fields, *[""] * self._width][: self._width]
        if len(fields) == self._width:
            self._some_even = True
        elif len(fields) > self._width:
            self._first_longer = self._first_longer or line
        elif self._delimiter == " " and any(is_number(str(field)) for field in fields):
            cause = Text(
                "the row has fewer values than the table has headings",
                "la fila tiene menos valores que encabezados la tabla",
            )
            fix = Text(
                "Write NA for a missing value, or save the file as CSV.",
                "Escriba NA donde falte un dato, o guarde el archivo como CSV.",
            )
            raise file_error(self._path, cause, fix, line)
        spills = self._delimiter and any(field and is_number(str(field)) for field in fields[self._headed :])
        if spills or (self._first_longer and self._some_even and self._delimiter == ","):
            at = line if spills else self._first_longer
            raise file_error(self._path, guards.TOO_MANY_VALUES, guards.SPLIT_NUMBER_FIX, at)
        return [*fields, *[""] * (self._width - len(fields))][: self._width]
