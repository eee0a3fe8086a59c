"""Layouts that could be read, but wrongly: each is refused with its cell and a fix."""

import itertools

from fishassess.reading.grid import Cell, Grid
from fishassess.reading.headers import as_year, is_summary, meaning
from fishassess.reading.numbers import is_number

Rows = list[list[Cell]]
_ONE_TABLE = "Choose one table with `range:`, like A3:D25."


def refuse_second_table(grid: Grid, heading: list[Cell], body: Rows) -> None:
    """Another year column beside the first, or other headings below it."""
    names = [meaning(cell.text) for cell in heading]
    if names.count("year") > 1:
        last = max(at for at, name in enumerate(names) if name == "year")
        raise grid.error(heading[last], "more than one column is headed as the year", _ONE_TABLE)
    for row in body:
        again = [meaning(cell.text) for cell in row]
        if "year" in again and sum(map(bool, again)) > 1 and again != names:
            raise grid.error(row[again.index("year")], "a second table with other headings starts here", _ONE_TABLE)


def refuse_second_run(grid: Grid, body: Rows) -> None:
    """Below a table with the years across, another row of years."""
    for row in body:
        years = [year for cell in row if (year := as_year(cell.text)) and year >= 1000]
        in_order = len(years) >= 3 and all(later - earlier == 1 for earlier, later in itertools.pairwise(years))
        if in_order or (years and any(meaning(cell.text) == "year" for cell in row)):
            raise grid.error(next(cell for cell in row if cell.text), "a second row of years starts here", _ONE_TABLE)


def refuse_ragged(grid: Grid, rows: Rows) -> None:
    """With spaces for separators, a gap or a heading of two words shifts every column after it."""
    counts = [sum(bool(cell.text) for cell in row) for row in rows]
    for row, count in zip(rows[1:], counts[1:], strict=True):
        is_data = any(is_number(cell.text) for cell in row[:2]) and not is_summary(row[0].text)
        if grid.spaced and is_data and count != counts[0]:
            cause = f"the row has {count} values under {counts[0]} headings, and only spaces separate them"
            raise grid.error(row[0], cause, "Separate the columns with tabs or semicolons.")


def refuse_spill(grid: Grid, heading: list[Cell], body: Rows, position: int) -> None:
    """Numbers just right of the values, under no heading or under one for notes."""
    if position + 1 == len(heading) or heading[0].row != heading[-1].row:
        return
    beside = meaning(heading[position + 1].text)
    numbers = [row[position + 1] for row in body if is_number(row[position + 1].text)]
    if numbers and not beside:
        cause = f"this column has no heading, so '{heading[position].text}' may span more than one"
        raise grid.error(numbers[0], cause, "Give each column its own heading in one row, or narrow `range:`.")
    if beside == "notes" and grid.sheet is None and (split := [cell for cell in numbers if len(cell.text) <= 3]):
        fix = "If a comma or space inside a number split it, remove it. Otherwise add a word to the note."
        raise grid.error(split[0], "a number stands in the notes column", fix)


def refuse_overflow(grid: Grid, heading: list[Cell], body: Rows) -> None:
    """A number past the last heading is how a decimal comma shows in a comma-separated file."""
    if grid.sheet is not None or heading[0].row != heading[-1].row:
        return
    width = max(position for position, cell in enumerate(heading) if cell.text) + 1
    for row in body:
        if extra := next((cell for cell in row[width:] if is_number(cell.text)), None):
            fix = "If a comma inside a number split it, save the file with semicolons. Otherwise head the column."
            raise grid.error(extra, "the row has more values than the table has headings", fix)
