"""Finds the table in a grid, wide or long, and gives each value its year and age."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from fishassess.common.errors import InputError, Problem, raise_if_any, suggest
from fishassess.reading import guards
from fishassess.reading.grid import Cell, Grid
from fishassess.reading.headers import as_age, as_year, is_summary, matching, meaning, plain
from fishassess.reading.numbers import is_missing, is_number

# Year and age; None where the table does not vary by it.
Key = tuple[int | None, int | None]
Rows = list[list[Cell]]

_LABEL_FIX = "Correct it, or label the row 'Total'."
_SEASON_FIX = "Give each season or date one calendar year, such as the one it starts in, the same way in every table."


@dataclass(frozen=True)
class Wanted:
    """`column` names the values; `where` keeps only the rows of a long table that have these labels."""

    by_age: bool
    column: str | None
    where: dict[str, str]
    usual_name: str
    year_column: str | None = None


@dataclass(frozen=True)
class Found:
    cells: dict[Key, Cell]
    heading: str = ""


class NoTableError(InputError):
    """The grid has no table of the kind wanted, though another sheet might."""


def find_table(grid: Grid, wanted: Wanted) -> Found:
    if wanted.year_column is not None:
        grid = _with_year_heading(grid, wanted.year_column)
    rows = _from_heading(grid, wanted.by_age)
    heading, body = rows[0], _selected(grid, rows, wanted.where)
    names = [meaning(cell.text) for cell in heading]
    year = names.index("year") if "year" in names else None
    age = names.index("age") if wanted.by_age and "age" in names else None
    guards.refuse_second_table(grid, heading, rows[1:])
    guards.refuse_overflow(grid, heading, body)
    columns: dict[int, int | None]
    title = ""
    if wanted.by_age and age is None:
        columns = dict(_age_columns(grid, heading, body))
    else:
        labels = {year, age, *(position for name in wanted.where for position in _named(name, heading))}
        position = _value_column(grid, heading, body, wanted, labels)
        guards.refuse_spill(grid, heading, body, position)
        columns, title = {position: None}, heading[position].text
        if body and not is_number(below := body[0][position].text) and not is_missing(below):
            # A row of units under the headings.
            title = f"{title} ({below.strip('()[]')})"
    cells = _keyed_cells(grid, body, year, age, columns)
    if not cells:
        raise NoTableError(grid.problem(heading[0], "the table has headings but no data", "Export it again."))
    return Found(cells, title)


def _with_year_heading(grid: Grid, name: str) -> Grid:
    """The grid from the row that has this heading, which is renamed 'year' in place of any other."""
    for number, row in enumerate(grid.rows):
        if found := _named(name, row):
            heading = [
                cell._replace(text="year" if at == found[0] else "-" if meaning(cell.text) == "year" else cell.text)
                for at, cell in enumerate(row)
            ]
            return replace(grid, rows=[heading, *grid.rows[number + 1 :]])
    raise NoTableError(Problem(f"there is no column '{name}'", "Correct `year_column`.", file=str(grid.path), line=1))


def _named(name: str, heading: list[Cell]) -> list[int]:
    return matching(name, [cell.text for cell in heading])


def _run_of(row: list[Cell], read: Callable[[str], int | None], least: int) -> list[int]:
    """Positions in a row that form a run of years or ages, as in the heading of a wide table."""
    numbers = {position: read(cell.text) for position, cell in enumerate(row)}
    run = {position: number for position, number in numbers.items() if number is not None and number >= least}
    values = list(run.values())
    others = any(is_number(cell.text) for position, cell in enumerate(row) if position not in run)
    is_run = len(set(values)) >= 2 and not others and max(values) - min(values) < 10 * len(values)
    return list(run) if is_run else []


def _heads_years(row: list[Cell]) -> bool:
    """Whether a row has a year heading with the years below it, not beside it."""
    names = [meaning(cell.text) for cell in row if cell.text]
    return "year" in names and len(names) > 1 and not any((as_year(name) or 0) >= 1000 for name in names)


def _from_heading(grid: Grid, by_age: bool) -> Rows:
    """The rows from the heading down, turned if need be so that years run down a column headed 'year'."""
    for number, row in enumerate(grid.rows):
        rows, names = grid.rows[number:], [meaning(cell.text) for cell in row]
        # "Period; 1990; 1995" above a table that has its own year column is a title.
        if (years := _run_of(row, as_year, 1000)) and not any(_heads_years(below) for below in rows[1:]):
            guards.refuse_ragged(grid, rows)
            guards.refuse_second_run(grid, rows[1:])
            label = _label_column(rows, years)
            turned = [list(column) for column in zip(*rows, strict=True)]
            heading = [cell._replace(text="") for cell in turned[0]] if label is None else turned.pop(label)
            return [[heading[0]._replace(text="year"), *heading[1:]], *turned]
        if by_age and (ages := _run_of(row, as_age, 0)):
            guards.refuse_ragged(grid, rows)
            label = _label_column(rows, ages)
            dated = label is not None and any(as_year(below[label].text) for below in rows[1:])
            renamed = [cell._replace(text="year" if dated else "") for cell in row]
            return [[renamed[at] if at == label else cell for at, cell in enumerate(row)], *rows[1:]]
        is_heading = "year" in names or (by_age and "age" in names)
        # "Year: 2024" among the notes above a table is not its heading.
        if is_heading and sum(map(bool, names)) > 1 and not any(is_number(cell.text) for cell in row):
            guards.refuse_ragged(grid, rows)
            return rows
    first = grid.rows[0] if grid.rows else []
    if not by_age and len(first) == 2 and (as_year(first[0].text) or 0) >= 1000:
        return [[first[0]._replace(text="year"), first[1]._replace(text="value")], *grid.rows]
    fix = "Head a column 'year' or 'Año', or name it in `year_column`." + " Head the others with their ages." * by_age
    raise NoTableError(Problem("no heading row with a year column was found", fix, file=str(grid.path), line=1))


def _label_column(rows: Rows, run: list[int]) -> int | None:
    """In a wide table, the column that names the rows."""
    outside = [at for at in range(len(rows[0])) if at not in run and any(row[at].text for row in rows[1:])]
    named = [at for at in outside if any(word in plain(rows[0][at].text) for word in ("year", "ano", "age", "edad"))]
    return next(iter(named or [at for at in outside if not is_summary(rows[0][at].text)]), None)


def _selected(grid: Grid, rows: Rows, where: dict[str, str]) -> Rows:
    body = rows[1:]
    for name, label in where.items():
        position = _one_column(grid, rows[0], name)
        unlabelled = (row for row in body if not row[position].text and any(as_year(cell.text) for cell in row))
        if (row := next(unlabelled, None)) and not any(is_summary(cell.text) for cell in row):
            raise grid.error(
                row[position], "this row has no label to choose it by", "Unmerge the cells, and fill each row."
            )
        kept = [row for row in body if plain(row[position].text) == plain(label)]
        if not kept:
            fix = suggest(label, {row[position].text for row in body})
            raise grid.error(rows[0][position], f"no row has '{label}' in this column", fix)
        body = kept
    return body


def _one_column(grid: Grid, heading: list[Cell], name: str) -> int:
    found = _named(name, heading)
    if not found:
        fix = suggest(name, [cell.text for cell in heading if cell.text])
        raise NoTableError(grid.problem(heading[0], f"there is no column '{name}'", fix))
    if len(found) > 1:
        raise grid.error(heading[found[1]], f"more than one column is headed '{name}'", "Rename one.")
    return found[0]


def _value_column(grid: Grid, heading: list[Cell], body: Rows, wanted: Wanted, labels: set[int | None]) -> int:
    if wanted.column is not None:
        return _one_column(grid, heading, wanted.column)
    filled = [at for at in range(len(heading)) if at not in labels and any(is_number(row[at].text) for row in body)]
    if len(filled) == 1 and not _named(wanted.usual_name, heading):
        return filled[0]
    if len(filled) > 1 and not _named(wanted.usual_name, heading):
        fix = f"Add `column:` with one of: {', '.join(heading[at].text for at in filled)}."
        raise grid.error(heading[filled[1]], "more than one column holds numbers", fix)
    return _one_column(grid, heading, wanted.usual_name)


def _age_columns(grid: Grid, heading: list[Cell], body: Rows) -> dict[int, int]:
    columns = {}
    for position, cell in enumerate(heading):
        if (age := as_age(cell.text)) is not None:
            columns[position] = age
        elif (is_missing(cell.text) or re.search(r"[\d+]|plus|\bmas\b", plain(cell.text))) and any(
            is_number(row[position].text) for row in body
        ):
            # Passing over it would lose the first or last age without a word.
            raise grid.error(cell, f"'{cell.text}' is not an age", "Head each column with one age, like 3 or 7+.")
    if not columns:
        fix = "Head the columns with their ages, or add a column 'age' or 'Edad'."
        raise NoTableError(grid.problem(heading[0], "the table has no ages", fix))
    return columns


def _keyed_cells(
    grid: Grid, body: Rows, year_at: int | None, age_at: int | None, columns: dict[int, int | None]
) -> dict[Key, Cell]:
    cells: dict[Key, Cell] = {}
    problems = []
    readers = [(year_at, as_year, "a year"), (age_at, as_age, "an age")]
    for row in body:
        year, age = (None if at is None else read(row[at].text) for at, read, _ in readers)
        unread = [(row[at], kind) for at, read, kind in readers if at is not None and read(row[at].text) is None]
        has_numbers = any(is_number(row[position].text) for position in columns)
        if unread or (year is None and age is None and not has_numbers):
            # Rows of units, notes and totals are not data; any other row with numbers must not be lost.
            labels = [label for label, _ in unread]
            if has_numbers and not any(is_summary(cell.text) for cell in (labels if labels[0].text else row)):
                label, kind = unread[0]
                cause = f"the row has values, but '{label.text}' is not {kind}"
                problems.append(
                    grid.problem(label, cause, _SEASON_FIX if re.search(r"\d[-/]\d", label.text) else _LABEL_FIX)
                )
            continue
        for position, column_age in columns.items():
            key, cell = (year, age if column_age is None else column_age), row[position]
            if key in cells and not (is_missing(cell.text) and is_missing(cells[key].text)):
                cause = f"{describe_key(key)} is given twice, first in cell {cells[key].address}"
                problems.append(grid.problem(cell, cause, "Keep one, or choose rows with `where:` or `range:`."))
            cells[key] = cell
    raise_if_any(problems[:20])
    return cells


def describe_key(key: Key) -> str:
    parts = [f"{word} {number}" for word, number in zip(("year", "age"), key, strict=True) if number is not None]
    return ", ".join(parts) or "the value"
