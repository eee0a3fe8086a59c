"""The texts around the values of a table, in which their unit may be named."""

import re

from fishassess.reading import numbers
from fishassess.reading.headers import as_age, as_year, meaning
from fishassess.reading.layout import TableLayout
from fishassess.reading.table_rows import SortedRows
from fishassess.reading.unit_names import is_unit

_MAY_HOLD_UNITS = re.compile(r"|notes|obs|u\.? ?m|.*\b(medida|measure|unidad|unit)\b.*")


def headings_of(layout: TableLayout, rows: SortedRows, columns: list[int]) -> tuple[str, ...]:
    """The headings of the values, the units under them, and those in a column of units."""
    cells = [row[at] for row in (layout.heading, *rows.units) for at in columns]
    cells += [cell for key, row in rows.data if key == (None, None) for cell in row[: min(columns)]]
    if (unit_at := layout.position("unit")) is not None:
        cells += [row[unit_at] for _, row in rows.data]
    beside = max(columns) + 1
    if beside < len(layout.heading) and _MAY_HOLD_UNITS.fullmatch(meaning(layout.heading[beside].text)):
        cells += [row[beside] for _, row in rows.data if is_unit(row[beside].text) and not row[beside].text.isdigit()]
    texts = (cell.text for cell in cells if as_age(cell.text) is None)
    return tuple(dict.fromkeys(text for text in texts if not numbers.is_missing(text)))


def captions_of(layout: TableLayout, rows: SortedRows, read: set[int | None]) -> tuple[str, ...]:
    """The titles, notes, corner and name of the sheet. A bare unit in another column is that column's own."""
    others = {cell.column for at, cell in enumerate(layout.heading) if at not in read and cell.text}
    cells = [cell for row in (*layout.above, *rows.notes, *rows.units) for cell in row]
    if layout.turned:
        others = {row[0].column for row in rows.units}
        cells += [cell for at, cell in enumerate(layout.heading) if not any(row[at].text for _, row in rows.data)]
    texts = [cell.text for cell in cells if cell.text and not (cell.column in others and is_unit(cell.text))]
    corner = [cell.text for cell in layout.written[0] if cell not in layout.heading and as_year(cell.text) is None]
    loose = [cell.text for at, cell in enumerate(layout.heading) if not any(row[at].text for _, row in rows.data)]
    return tuple(dict.fromkeys(filter(None, [*texts, *corner, *filter(is_unit, loose), layout.grid.sheet])))
