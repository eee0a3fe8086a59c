"""The range and ticks of an axis, from a panel's data."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from fishassess.common.arrays import Array
from fishassess.common.exhibits import (
    Band,
    Bars,
    Bubbles,
    Contours,
    Grid,
    Intervals,
    Layer,
    Panel,
    Points,
    Region,
    Rule,
)
from fishassess.common.text import Language, localize_marks

BAR_WIDTH = 0.8
# The height of a grid's column headings, in rows.
GRID_HEADER = 2.4
_MARGIN, _BUBBLE_MARGIN, _HEADROOM = 0.04, 0.12, 1.08
Side = Literal["x", "y"]


class Scale(NamedTuple):
    limits: tuple[float, float]
    is_logarithmic: bool
    ticks: list[float]
    labels: list[str]


def grid_in(panel: Panel) -> Grid | None:
    return next((layer for layer in panel.layers if isinstance(layer, Grid)), None)


def scale_of(panel: Panel, side: Side, most_ticks: int, language: Language) -> Scale:
    if grid := grid_in(panel):
        return Scale((0, len(grid.columns)) if side == "x" else (len(grid.rows), -GRID_HEADER), False, [], [])
    is_logarithmic = panel.log_x if side == "x" else panel.log_y
    stated = panel.x_limits if side == "x" else panel.y_limits
    low, high = stated if stated and np.isfinite(stated).all() and stated[0] != stated[1] else _limits(panel, side)
    data = [getattr(layer, side) for layer in panel.layers if hasattr(layer, side) and not isinstance(layer, Region)]
    is_whole = bool(data) and all(np.asarray(values).dtype.kind == "i" for values in data)
    if is_logarithmic and min(low, high) <= 0:
        low, high = _limits(panel, side)
    ticks = _ticks(min(low, high), max(low, high), most_ticks, is_logarithmic, is_whole)
    return Scale((low, high), is_logarithmic, ticks, _labels(ticks, is_whole, is_logarithmic, language))


def _extents(layer: Layer, side: Side) -> Iterator[Any]:
    match layer:
        case Rule():
            yield [layer.at] if layer.axis == side else []
        case Band() if side == "y":
            yield from (layer.lower, layer.upper)
        case Bars() if side == "y":
            yield from (layer.base, np.add(layer.base, layer.height))
        case Bars():
            yield from (np.add(layer.x, -BAR_WIDTH / 2), np.add(layer.x, BAR_WIDTH / 2))
        case Points() if side == "y":
            yield from (each for each in (layer.y, layer.lower, layer.upper) if each is not None)
        case Intervals():
            yield from (layer.x, layer.x_low, layer.x_high) if side == "x" else (layer.y, layer.y_low, layer.y_high)
        case _:
            yield getattr(layer, side)


def _limits(panel: Panel, side: Side) -> tuple[float, float]:
    is_logarithmic = panel.log_x if side == "x" else panel.log_y
    parts = [np.asarray(each, dtype=float).ravel() for layer in panel.layers for each in _extents(layer, side)]
    values: Array = np.concatenate([np.empty(0), *parts])
    values = np.log10(values[values > 0]) if is_logarithmic else values
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    kinds = {type(layer) for layer in panel.layers}
    if side == "y" and panel.from_zero and not is_logarithmic and low >= 0 and Contours not in kinds:
        return 0.0, _HEADROOM * high or 1.0
    margin = (high - low) * (0 if Contours in kinds else _BUBBLE_MARGIN if Bubbles in kinds else _MARGIN)
    if high - low <= 1e-9 * abs(high):
        margin = 1.0 if float(high).is_integer() and abs(high) < 1e4 else 0.05 * abs(high)
    margin = max(margin, 0.5) if Bubbles in kinds else margin
    return (10 ** (low - margin), 10 ** (high + margin)) if is_logarithmic else (low - margin, high + margin)


def _ticks(low: float, high: float, most: int, is_logarithmic: bool, is_whole: bool) -> list[float]:
    if is_logarithmic and high > 5 * low:
        decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            ticks = [tick for tick in np.outer(10**decades, steps).ravel().tolist() if low <= tick <= high]
            if len(ticks) <= most:
                break
        return ticks[:: max(1, -(-len(ticks) // most))]
    found = MaxNLocator(most, integer=is_whole, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high)
    slack = 1e-9 * (high - low)
    return [0.0 if abs(tick) < slack else float(tick) for tick in found if low - slack <= tick <= high + slack]


def _labels(ticks: list[float], is_whole: bool, is_logarithmic: bool, language: Language) -> list[str]:
    """Years and ages have no thousands mark, and the ticks of one axis have the same decimals."""
    if is_whole:
        return [f"{tick:.0f}".replace("-", "−") for tick in ticks]
    if not all(tick == 0 or 1e-4 <= abs(tick) < 1e12 for tick in ticks):
        labels = [f"{tick:.3g}" for tick in ticks]
    else:
        labels = [f"{tick:,.12g}" for tick in ticks]
        decimals = max((len(label.partition(".")[2]) for label in labels), default=0)
        labels = labels if is_logarithmic else [f"{tick:,.{decimals if tick else 0}f}" for tick in ticks]
    return [localize_marks(label, language).replace("-", "−") for label in labels]
