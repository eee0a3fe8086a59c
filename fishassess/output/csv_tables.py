"""Tables as CSV that a spreadsheet in the chosen language opens correctly."""

import csv
import io
import math

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Language, Text, Words, localize_marks, render
from fishassess.output.names import printable

_FORMULA_STARTS = ("=", "+", "-", "@", "\t")


def csv_bytes(table: Table, language: Language, warning: Words = "") -> bytes:
    """Full precision, with shares as fractions. A `warning` is repeated on every row, so no copy loses it.

    Spanish files have semicolons, decimal commas and the byte-order mark that Excel needs.
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if language == "es" else ",", lineterminator="\n")
    extra: tuple[list[Cell], list[Cell]] = ([Text("Notice", "Aviso")], [warning]) if warning else ([], [])
    writer.writerow(_field(cell, language) for cell in [*table.headers, *extra[0]])
    writer.writerows([_field(cell, language) for cell in [*row, *extra[1]]] for row in table.rows)
    return text.getvalue().encode("utf-8-sig" if language == "es" else "utf-8")


def _field(cell: Cell, language: Language) -> str:
    if isinstance(cell, float):
        return localize_marks(f"{cell:.12g}", language) if math.isfinite(cell) else ""
    if isinstance(cell, str | Text):
        text = printable(render(cell, language))
        # The apostrophe is how a spreadsheet is told that a cell is text, not a formula.
        return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
    return "" if cell is None else str(cell)
