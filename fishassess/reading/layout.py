"""Finds the headings of a table in a grid, whether its years or ages run down or across."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text, Words, joined
from fishassess.reading.grid import CellGrid, GridCell, Rows
from fishassess.reading.headers import age_label, as_age, as_year, is_summary, matching, meaning
from fishassess.reading.numbers import DecimalMark, is_number, resembles_value
from fishassess.reading.spelling import plain
from fishassess.reading.unit_names import is_unit

# Year and age; None where the table does not vary by it.
Key = tuple[int | None, int | None]


@dataclass(frozen=True)
class Wanted:
    """What to take from a table.

    `columns` name the values, which are added if there are several; without any, `usual_name` is sought.
    `where` keeps only the rows that have one of these labels. If `summed`, the rows of one year are added.
    """

    by_age: bool
    usual_name: str
    columns: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    year_column: str | None = None
    ignored: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    summed: bool = False
    mark: DecimalMark | None = None


@dataclass(frozen=True)
class TableLayout:
    """A table `turned`, if need be, so that its years run down a column headed 'year'.

    `written` are its rows as the file has them, from the headings down, and `above` those before.
    """

    grid: CellGrid
    heading: list[GridCell]
    body: Rows
    written: Rows
    above: Rows
    turned: bool = False

    def named(self, name: str) -> list[int]:
        return matching(name, [cell.text for cell in self.heading])

    @property
    def has_ages_across(self) -> bool:
        return any(as_age(age_label(cell.text)) is not None for cell in self.heading)

    def position(self, word: str) -> int | None:
        return next((at for at, cell in enumerate(self.heading) if meaning(cell.text) == word), None)


class NoTableError(InputError):
    """The grid has no table of the kind wanted, though another sheet might."""


def find_layout(grid: CellGrid, wanted: Wanted) -> TableLayout:
    if wanted.year_column is not None:
        if layout := _under_year_heading(grid, wanted.year_column):
            return layout
        cause = Text("there is no column '{name}'", "no hay una columna '{name}'", name=wanted.year_column)
        fix: Words = Text("Correct `year_column`.", "Corrija `year_column`.")
        raise NoTableError(Problem(cause, fix, file=str(grid.path), line=1))
    for number in range(len(grid.rows)):
        if layout := _headed_at(grid, number, wanted.by_age):
            return layout
    if wanted.summed and (layout := _under_year_heading(grid, "date")):
        return layout
    first = grid.rows[0] if grid.rows else []
    if not wanted.by_age and len(first) == 2 and (as_year(first[0].text) or 0) >= 1000:
        # Headings that the file lacks stand on a line 0 of their own.
        heading = [first[0]._replace(text="year", row=0), first[1]._replace(text="value", row=0)]
        return TableLayout(grid, heading, grid.rows, grid.rows, [])
    fix = Text(
        "Head a column 'year' or 'Año', or name it in `year_column`.",
        "Encabece una columna con 'Año' o 'year', o indíquela en `year_column`.",
    )
    ages = Text("Head the others with their ages.", "Encabece las demás con sus edades.") if wanted.by_age else ""
    sheet = Text("sheet '{name}'", "hoja '{name}'", name=grid.sheet) if grid.sheet else ""
    cause = Text("no heading row with a year column was found", "no se halló un encabezado con una columna de años")
    raise NoTableError(Problem(joined(": ", sheet, cause), joined(" ", fix, ages), file=str(grid.path), line=1))


def _under_year_heading(grid: CellGrid, name: str) -> TableLayout | None:
    """The table from the row that has this heading, which is renamed 'year' in place of any other."""
    for number, row in enumerate(grid.rows):
        if sum(bool(cell.text) for cell in row) > 1 and (found := matching(name, [cell.text for cell in row])):
            heading = [
                cell._replace(
                    text="year" if at == found[0] else "calendar" if meaning(cell.text) == "year" else cell.text
                )
                for at, cell in enumerate(row)
            ]
            return TableLayout(grid, heading, grid.rows[number + 1 :], grid.rows[number:], grid.rows[:number])
    return None


def _headed_at(grid: CellGrid, number: int, by_age: bool) -> TableLayout | None:
    row = grid.rows[number]
    names = [meaning(cell.text) for cell in row]
    years, ages = _run_of(row, as_year, 1000), _run_of(row, lambda text: as_age(age_label(text)), 0) if by_age else []
    # "Year: 2024" among the notes above a table is not its heading.
    is_heading = ("year" in names or (by_age and "age" in names)) and sum(map(bool, names)) > 1
    if not (years or ages or is_heading):
        return None
    above, rows = grid.rows[:number], grid.rows[number:]
    # "Period; 1990; 1995" above a table that has its own year column is a title.
    if years and not any(_heads_years(below) for below in rows[1:]):
        label = _label_column(rows, [*years, *_marked_years(rows)])
        turned = [list(column) for column in zip(*rows, strict=True)]
        heading = [cell._replace(text="", column=0) for cell in turned[0]] if label is None else turned.pop(label)
        return TableLayout(grid, [heading[0]._replace(text="year"), *heading[1:]], turned, rows, above, turned=True)
    if ages:
        label = _label_column(rows, ages)
        dated = label is not None and _holds_years(rows, label, is_first=label < ages[0])
        # 'Edad' in the corner names the ages beside it, not a column of ages below.
        corner = "year" if dated else "label" if label is not None and names[label] == "age" else None
        heading = [cell._replace(text=corner) if corner and at == label else cell for at, cell in enumerate(row)]
        return TableLayout(grid, heading, rows[1:], rows, above)
    if by_age and (layout := _with_ages_below(grid, number)):
        return layout
    if is_heading and not any(is_number(cell.text) for cell in row):
        return TableLayout(grid, row, rows[1:], rows, above)
    return None


def _with_ages_below(grid: CellGrid, number: int) -> TableLayout | None:
    """Headings in two rows: 'Año' and one 'Edad' over all the ages, which stand in the next."""
    upper, *rest = grid.rows[number:]
    ages = _run_of(rest[0], as_age, 0) if rest else []
    if len(ages) < 3 or sum(bool(upper[at].text) for at in ages) > 1:
        return None
    heading = [low if low.text else high for high, low in zip(upper, rest[0], strict=True)]
    if "year" not in (meaning(cell.text) for cell in heading):
        return None
    return TableLayout(grid, heading, rest[1:], [heading, *rest[1:]], grid.rows[: number + 1])


def _run_of(row: list[GridCell], read: Callable[[str], int | None], least: int) -> list[int]:
    """Positions in a row that form a run of years or ages, as in the heading of a wide table."""
    numbers = {position: read(cell.text) for position, cell in enumerate(row)}
    run = {position: number for position, number in numbers.items() if number is not None and number >= least}
    values = list(run.values())
    others = any(is_number(cell.text) for position, cell in enumerate(row) if position not in run)
    is_run = len(set(values)) >= 2 and not others and max(values) - min(values) < 10 * len(values)
    return list(run) if is_run else []


def _heads_years(row: list[GridCell]) -> bool:
    """Whether a row has a year heading with the years below it, not beside it."""
    names = [meaning(cell.text) for cell in row if cell.text]
    return "year" in names and len(names) > 1 and not any((as_year(name) or 0) >= 1000 for name in names)


def _names_labels(heading: str) -> bool:
    return re.search("year|ano|age|edad", plain(heading)) is not None


def _marked_years(rows: Rows) -> list[int]:
    """Columns like '2020 (prov.)', which hold data and must not be taken for the labels of the rows."""
    return [
        at
        for at, cell in enumerate(rows[0])
        if resembles_value(cell.text)
        and not is_unit(cell.text)
        and any(resembles_value(row[at].text) for row in rows[1:])
    ]


def _label_column(rows: Rows, run: list[int]) -> int | None:
    """In a wide table, the column that names the rows."""
    outside = [
        at
        for at, cell in enumerate(rows[0])
        if at not in run and not is_summary(cell.text)
        if any(row[at].text for row in rows[1:])
    ]
    years = [at for at in outside if meaning(rows[0][at].text) == "year"]
    return next(iter(years or [at for at in outside if _names_labels(rows[0][at].text)] or outside), None)


def _holds_years(rows: Rows, at: int, is_first: bool) -> bool:
    """A column of counts headed 'Reclutas' or 'GP' must not pass for the years."""
    years = [year for row in rows[1:] if (year := as_year(row[at].text))]
    if not rows[0][at].text or _names_labels(rows[0][at].text):
        return bool(years) and (is_first or bool(rows[0][at].text))
    is_run = len(years) > 2 and max(years) - min(years) == len(set(years)) - 1
    return is_run or (is_first and min(years, default=0) >= 1000)


def describe_key(key: Key) -> Text:
    year, age = key
    if year is None and age is None:
        return Text("the value", "el valor")
    return joined(
        ", ",
        "" if year is None else Text("year {year}", "año {year}", year=year),
        "" if age is None else Text("age {age}", "edad {age}", age=age),
    )
