"""Finds the one sheet of a file that has the table wanted."""

from pathlib import Path

from fishassess.common.errors import InputError, bad_input
from fishassess.common.text import Text
from fishassess.reading.account import sheets_passed
from fishassess.reading.grid import CellGrid, grid_of
from fishassess.reading.headers import as_year, matching
from fishassess.reading.layout import NoTableError, TableLayout, Wanted, find_layout
from fishassess.reading.numbers import is_number
from fishassess.reading.sheets import DataSheet, read_sheets, text_form
from fishassess.reading.tables import ReadTable, read_table


def read_table_file(path: Path, wanted: Wanted, sheet: str | None, cell_range: str | None) -> ReadTable:
    sheets, others = read_sheets(path, sheet)
    return table_among(sheets, others, wanted, cell_range)


def table_among(sheets: list[DataSheet], others: list[DataSheet], wanted: Wanted, cell_range: str | None) -> ReadTable:
    """Sheets that have the heading wanted come first, so that a fault in an unrelated one stops nothing."""
    names = wanted.columns or (wanted.usual_name,)
    layouts: list[tuple[DataSheet, TableLayout]] = []
    failures: list[InputError] = []
    unread: list[CellGrid] = []
    for sheet in sheets:
        grid = grid_of(sheet, cell_range)
        try:
            layouts.append((sheet, find_layout(grid, wanted)))
        except NoTableError as failure:
            failures += [failure] if grid.rows or len(sheets) == 1 else []
            unread.append(grid)
    headed = [(sheet, layout) for sheet, layout in layouts if _is_headed(layout, names, wanted.by_age)]
    tables = []
    for sheet, layout in headed or layouts:
        passed = sheets_passed(each for each in (*sheets, *others) if each is not sheet)
        try:
            tables.append((sheet.name, read_table(layout, wanted, passed, text_form(sheet))))
        except NoTableError as failure:
            # A failure on a sheet that has a heading row tells more.
            failures.insert(0, failure)
    if not tables:
        raise failures[0] if failures else bad_input(Text("no sheet has data", "ninguna hoja tiene datos"))
    rivals = [name for name, _ in tables] + [grid.sheet for grid in unread if _has_series(grid, names[0])]
    if len(rivals) > 1:
        cause = Text(
            "more than one sheet of {file} has such a table",
            "más de una hoja de {file} tiene una tabla así",
            file=sheets[0].path.name,
        )
        fix = Text("Add `sheet:` with one of: {names}.", "Agregue `sheet:` con una de: {names}.", names=rivals)
        raise bad_input(cause, fix)
    return tables[0][1]


def _is_headed(layout: TableLayout, names: tuple[str, ...], by_age: bool) -> bool:
    if by_age:
        return layout.has_ages_across or layout.position("age") is not None
    return all(map(layout.named, names))


def _has_series(grid: CellGrid, name: str) -> bool:
    """Whether a sheet has the heading wanted beside a run of years, though under a heading like 'Zafra'."""
    for number, row in enumerate(grid.rows[:50]):
        found, below = matching(name, [cell.text for cell in row]), grid.rows[number + 1 : number + 5]
        if found and any(is_number(each[found[0]].text) for each in below):
            columns = ([as_year(cell.text[:4]) or 0 for cell in column] for column in zip(*below, strict=True))
            return any(min(years[-3:]) >= 1000 and max(years[-3:]) - min(years[-3:]) == 2 for years in columns)
    return False
