"""Layouts that could be read, but wrongly: each is refused with its cell and a fix."""

import itertools
import re
import statistics

from fishassess.common.text import Text
from fishassess.reading.grid import CellGrid, GridCell, Rows
from fishassess.reading.headers import as_year, is_summary, meaning
from fishassess.reading.numbers import is_number, resembles_value
from fishassess.reading.unit_names import is_unit

_ONE_TABLE = Text("Choose one table with `range:`, like A3:D25.", "Elija una tabla con `range:`, como A3:D25.")
# A year and its value typed as a note: 'Año 2020: 4800 t', '2020 = 4800', '2020 prov. 4800'.
_YEAR_WITH_VALUE = re.compile(
    r"\W*(?:a[nñ]o|year)? ?(\d{4})(?:[ *]*[:=] ?| +(?:[-–] )?(?:\(?(?:prov|prel|est)\w*\W+)?)(?!(?:19|20)\d\d\b)\d",
    re.IGNORECASE,
)
TOO_MANY_VALUES = Text(
    "the row has more values than the table has headings", "la fila tiene más valores que encabezados la tabla"
)
_ONE_BELOW = Text("Put the two parts one below the other.", "Ponga las dos partes una debajo de la otra.")
DATA_ABOVE = Text("this row of data is above the headings", "esta fila de datos está sobre los encabezados")
SPLIT_NUMBER_FIX = Text(
    "If a comma inside a number split it, save the file with semicolons. Otherwise head the column.",
    "Si una coma partió un número, guarde el archivo con punto y coma. Si no, ponga encabezado a la columna.",
)


def refuse_second_table(grid: CellGrid, heading: list[GridCell], body: Rows) -> None:
    """Another year column beside the first, or other headings below it."""
    names = [meaning(cell.text) for cell in heading]
    if names.count("year") > 1:
        last = max(at for at, name in enumerate(names) if name == "year")
        cause = Text("more than one column is headed as the year", "hay más de una columna encabezada como año")
        raise grid.error(heading[last], cause, _ONE_TABLE)
    for row in body:
        again = [meaning(cell.text) if cell.number is None else cell.text for cell in row]
        if "year" in again and sum(map(bool, again)) > 1 and again != names:
            cause = Text(
                "a second table with other headings starts here", "aquí empieza otra tabla, con otros encabezados"
            )
            raise grid.error(row[again.index("year")], cause, _ONE_TABLE)


def refuse_second_run(grid: CellGrid, body: Rows) -> None:
    """Below a table with the years across, another row of years."""
    for row in body:
        years = [year for cell in row if (year := as_year(cell.text)) and year >= 1000]
        in_order = len(years) >= 3 and all(later - earlier == 1 for earlier, later in itertools.pairwise(years))
        if in_order or (years and any(meaning(cell.text) == "year" for cell in row)):
            cause = Text("a second row of years starts here", "aquí empieza otra fila de años")
            raise grid.error(next(cell for cell in row if cell.text), cause, _ONE_TABLE)


def refuse_ragged(grid: CellGrid, rows: Rows) -> None:
    """With spaces for separators, a gap or a heading of two words shifts every column after it."""
    counts = [sum(bool(cell.text) for cell in row) for row in rows]
    for row, count in zip(rows[1:], counts[1:], strict=True):
        is_data = any(is_number(cell.text) for cell in row[:2]) and not is_summary(row[0].text)
        if grid.delimiter == " " and is_data and count != counts[0]:
            cause = Text(
                "the row has {count} values under {headings} headings, and only spaces separate them",
                "la fila tiene {count} valores bajo {headings} encabezados, y solo los separan espacios",
                count=count,
                headings=counts[0],
            )
            fix = Text(
                "Separate the columns with tabs or semicolons.", "Separe las columnas con tabuladores o punto y coma."
            )
            raise grid.error(row[0], cause, fix)


def refuse_spill(grid: CellGrid, heading: list[GridCell], body: Rows, position: int) -> None:
    """Numbers just right of the values, under no heading or under one for notes."""
    if position + 1 == len(heading):
        return
    beside = meaning(heading[position + 1].text)
    numbers = [row[position + 1] for row in body if is_number(row[position + 1].text)]
    if numbers and not beside:
        cause = Text(
            "this column has no heading, so '{heading}' may span more than one",
            "esta columna no tiene encabezado, así que '{heading}' puede abarcar más de una",
            heading=heading[position].text,
        )
        fix = Text(
            "Give each column its own heading in one row, or narrow `range:`.",
            "Ponga a cada columna su encabezado, en una sola fila, o acote `range:`.",
        )
        raise grid.error(numbers[0], cause, fix)
    if beside == "notes" and grid.delimiter and (split := [cell for cell in numbers if len(cell.text) <= 3]):
        fix = Text(
            "If a comma or space inside a number split it, remove it. Otherwise add a word to the note.",
            "Si una coma o un espacio partió un número, quítelo. Si no, agregue una palabra a la nota.",
        )
        raise grid.error(split[0], Text("a number stands in the notes column", "hay un número en las notas"), fix)


def refuse_overflow(grid: CellGrid, heading: list[GridCell], body: Rows) -> None:
    """A number past the last heading, or one long row, is how a decimal comma shows in a comma-separated file."""
    if grid.delimiter is None:
        return
    width = max((position for position, cell in enumerate(heading) if cell.text), default=0) + 1
    usual = max(statistics.mode(grid.widths[row[0].row] for row in (heading, *body)), grid.widths[heading[0].row])
    for row in body:
        extra = next((cell for cell in row[width:] if is_number(cell.text)), None)
        if grid.delimiter == "," and grid.widths[row[0].row] > usual:
            pairs = itertools.pairwise(row[1:])
            extra = extra or next((right for left, right in pairs if _is_split(left.text, right.text)), None)
        if extra:
            raise grid.error(extra, TOO_MANY_VALUES, SPLIT_NUMBER_FIX)


def _is_split(left: str, right: str) -> bool:
    return bool(left and right) and is_number(f"{left},{right}")


def refuse_data_above(grid: CellGrid, above: Rows, year_at: int, positions: list[int]) -> None:
    """A year with its value above the headings, as when they were sorted into the data."""
    for row in above:
        if (as_year(row[year_at].text) or 0) >= 1000 and any(is_number(row[at].text) for at in positions):
            fix = Text(
                "Move it below them, or choose the table with `range:`.",
                "Llévela debajo de ellos, o delimite la tabla con `range:`.",
            )
            raise grid.error(row[year_at], DATA_ABOVE, fix)


def refuse_displaced(grid: CellGrid, heading: list[GridCell], data: Rows, positions: list[int]) -> None:
    """A row of data without its values, that has a number among the notes or under no heading."""
    loose = [at for at, cell in enumerate(heading) if meaning(cell.text) in ("", "notes")]
    for row in (row for row in data if not any(row[at].text for at in positions)):
        for cell in (row[at] for at in loose if at > min(positions)):
            number, _, unit = cell.text.partition(" ")
            if is_number(cell.text) or (is_number(number) and is_unit(unit)):
                cause = Text(
                    "this number stands apart, in a row whose value is blank",
                    "este número está suelto, en una fila cuyo valor está en blanco",
                )
                fix = Text(
                    "Move it under its heading, or write NA there.", "Póngalo bajo su encabezado, o escriba allí s/d."
                )
                raise grid.error(cell, cause, fix)


def refuse_continued(grid: CellGrid, data: Rows, years: set[int], read: list[int]) -> None:
    """Another column, under any heading, whose years take up where the table's end."""
    for at, cell in enumerate(data[0]):
        if years and at not in read and as_year(cell.text) == max(years) + 1 > 1000:
            further = [as_year(row[at].text) for row in data if row[at].text]
            if len(further) > 1 and further == list(range(max(years) + 1, max(years) + 1 + len(further))):
                raise grid.error(cell, Text("the years go on in this column", "los años siguen aquí"), _ONE_BELOW)


def refuse_shifted(grid: CellGrid, passed: Rows, years: set[int]) -> None:
    """Among the rows passed over, one that holds a year that the table lacks, and then a value."""
    if not years or min(years) < 1000:
        return
    lacking = set(range(min(years) - 1, max(years) + 2)) - years
    for row in passed:
        filled = [cell for cell in row if cell.text]
        typed = _YEAR_WITH_VALUE.match(filled[0].text) if filled else None
        is_apart = len(filled) > 1 and as_year(filled[0].text) in lacking and resembles_value(filled[1].text)
        if is_apart or (typed and int(typed[1]) in lacking):
            cause = Text(
                "{year} and its values are out of line with the table",
                "{year} y sus valores están corridos respecto de la tabla",
                year=typed[1] if typed else filled[0].text,
            )
            fix = Text(
                "Move them under their headings, or choose the table with `range:`.",
                "Póngalos bajo sus encabezados, o delimite la tabla con `range:`.",
            )
            raise grid.error(filled[0], cause, fix)
