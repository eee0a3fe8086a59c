"""Checks and wording that the analyses of trips and of fish share."""

import numpy as np
from scipy.special import ndtri

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.reading.account import some_lines

STANDARD_ERROR = Text("Standard error", "Error estándar")
MOST_POINTS = 3000
# Among normal residuals, one file in a thousand has a value past the outlier limit.
_FALSE_ALARM = 0.001


def limit_headings(interval: float) -> tuple[Text, Text]:
    return (
        Text("Lower {share}", "Inferior {share}", share=Share(interval)),
        Text("Upper {share}", "Superior {share}", share=Share(interval)),
    )


def thinned(order_by: Array) -> Integers:
    """The rows to draw: all, or MOST_POINTS spread evenly through the ranks, with both extremes."""
    ranks = np.linspace(0, len(order_by) - 1, min(len(order_by), MOST_POINTS)).round().astype(np.int64)
    return np.argsort(order_by)[ranks]


def skipped_rows(lines: list[int]) -> list[Check]:
    finding = Text(
        "Rows read as units, notes, totals or a repeated heading, and not as data: {count} (lines {lines}).",
        "Filas leídas como unidades, notas, totales o un encabezado repetido, y no como datos: {count} (líneas "
        "{lines}).",
        count=len(lines),
        lines=some_lines(lines),
    )
    return [Check("rows_skipped", "note", finding)] if lines else []


def outliers(subject: Text, residuals: Array, lines: Integers, least: float = 5.0) -> list[Check]:
    """Names the residuals beyond `least` standard deviations, or further in a file large enough to expect those."""
    limit = max(least, float(-ndtri(_FALSE_ALARM / 2 / len(residuals))))
    far = np.abs(residuals) > max(limit * residuals.std(), 1e-6)
    finding = Text(
        "{subject}: rows over {limit} standard deviations from the fit: {count} (lines {lines}).",
        "{subject}: filas a más de {limit} desvíos estándar del ajuste: {count} (líneas {lines}).",
        subject=subject,
        limit=round(limit, 1),
        count=int(far.sum()),
        lines=some_lines(lines[far]),
    )
    step = Text("They are in the fit; check their digits and units.", "Están en el ajuste; revise cifras y unidades.")
    return [Check("outliers", "caution", finding, step)] if far.any() else []
