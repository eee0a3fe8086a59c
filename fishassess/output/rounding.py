"""Numbers with no more digits than are known, and columns of them with the same decimals."""

import math
from collections.abc import Sequence

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import MISSING, Language, Share, Text, Words, localize_marks, render
from fishassess.output.names import printable

_MOST_DIGITS = 7


def _decade(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value else 0


def _numeral(english: str) -> Text:
    return Text(english, localize_marks(english, "es"))


def rounded(value: float | None, digits: int = 3, apart_from: float | None = None, whole: bool = False) -> Words:
    """With more than `digits` significant digits only where it would otherwise seem to reach `apart_from`.

    `whole` is for counts of animals, and of anything else that has no fractions.
    """
    if value is None or not math.isfinite(value):
        return "∞" if value == math.inf else MISSING
    while True:
        decimals = digits - 1 - _decade(float(f"{value:.{digits}g}"))
        shown = round(value, min(decimals, 0) if whole else decimals)
        crosses = apart_from is not None and value != apart_from and (shown - apart_from) * (value - apart_from) <= 0
        if not crosses or digits >= _MOST_DIGITS:
            break
        digits += 1
    if shown and not -5 < _decade(shown) < 12:
        return _numeral(f"{shown:.{digits}g}")
    return _numeral(f"{shown + 0.0:,.{0 if whole or not shown else max(decimals, 0)}f}")


def digits_known(value: float, error: float | None) -> int:
    """Two or three significant digits: the third only if the error is smaller than a unit of the second."""
    return 2 if value and error and error >= 10.0 ** (_decade(value) - 1) else 3


def percent(share: float | None, apart_from: float | None = None) -> Words:
    """Whole percentages. One that is not quite 0, 1 or `apart_from` is never shown as if it were."""
    if share is None or not math.isfinite(share):
        return MISSING
    for decimals in range(4):
        shown = round(100 * share, decimals)
        if apart_from is None or math.isclose(share, apart_from) or (shown / 100 > apart_from) == (share > apart_from):
            break
    if share > 0 and shown == 0:
        return "<1%"
    return ">99%" if share < 1 and shown == 100 else _numeral(f"{shown:,.{decimals}f}%")


def change(value: float | None, base: float) -> Words:
    """From `base` to `value`, as a signed whole percentage."""
    if value is None or not base > 0:
        return MISSING
    points = round(100 * (value / base - 1))
    return _numeral(f"{points:+,}%".replace("-", "−")) if points else "0%"


def shown_rows(table: Table, language: Language) -> list[list[str]]:
    """The cells as printable text, with the decimal marks of each column in line."""
    columns = [
        _shown_column(cells, language, table.topic == "data", table.is_text(0))
        for cells in zip(*table.rows, strict=True)
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _shown_column(cells: Sequence[Cell], language: Language, is_data: bool, rows_are_named: bool) -> list[str]:
    numbers = [cell for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
    decimals = _decimals(
        [abs(cell) for cell in numbers if cell and not isinstance(cell, Share)], is_data, rows_are_named
    )
    has_tenths = any(round(100 * cell, 1) % 1 for cell in numbers if isinstance(cell, Share))

    def shown(cell: Cell) -> str:
        if isinstance(cell, Share) and abs(cell) < 10:
            return localize_marks(f"{round(100 * cell, 1) + 0.0:.{int(has_tenths)}f}%", language)
        if isinstance(cell, float) and not isinstance(cell, Share) and math.isfinite(cell) and decimals is not None:
            return localize_marks(f"{round(cell, decimals) + 0.0:,.{decimals}f}", language)
        return "∞" if cell == math.inf else printable(render(cell, language))

    return [shown(cell) for cell in cells]


def _decimals(sizes: list[float], is_data: bool, rows_are_named: bool) -> int | None:
    """None where the numbers are too unlike to share their decimals, as K and q are."""
    if not sizes:
        return 0
    largest, smallest = _decade(max(sizes)), _decade(min(sizes))
    if largest >= 12 or largest < -4 or (largest - smallest > (1 if rows_are_named else 3) and smallest < 2):
        return None
    # Data keep four digits of their smallest value; estimates, four of their largest.
    wanted = max(3 - (smallest if is_data or rows_are_named else largest), 0)
    return next(count for count in range(wanted + 1) if all(round(x, count) == round(x, wanted) for x in sizes))
