"""Puts each kind of layer on a pair of axes, and says how it looks in a legend."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from fishassess.common.exhibits import (
    Band,
    Bars,
    Bubbles,
    Colour,
    Contours,
    Grid,
    Intervals,
    Layer,
    Line,
    Points,
    Region,
    Rule,
)
from fishassess.common.text import Language, Text, Words, render
from fishassess.output.drawing.lettering import wrapped
from fishassess.output.drawing.scales import BAR_WIDTH
from fishassess.output.names import printable

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
_PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#7A5195", "#8C6D31", "#882255", "#999933", "#332288", "#44AA99"),
)
_NAMED = {
    "black": "#222222",
    "grey": "#777777",
    "red": "#F1B3AE",
    "orange": "#FAD7A8",
    "yellow": "#FBF3B5",
    "green": "#BFE3C0",
}
_BUBBLE_DIAMETER = 15.0
_BAND_OPACITY = 0.2


class LegendEntry(NamedTuple):
    """One entry of a legend: its words, and the properties of the short line or the marker beside them."""

    label: Words
    look: dict[str, Any]


def _colour(colour: Colour) -> str:
    return _NAMED[colour] if isinstance(colour, str) else _PALETTE[colour % len(_PALETTE)]


def _look(layer: Layer) -> dict[str, Any]:
    match layer:
        case Line() | Rule():
            width = 1.0 if isinstance(layer, Rule) else 0.6 if layer.faint else 1.5
            return {"color": _colour(layer.colour), "linestyle": layer.dashes, "linewidth": width}
        case Points():
            size, opacity = (2.5, 0.4) if layer.faint else (4, 1)
            return _marker(size) | {"color": _colour(layer.colour), "alpha": opacity, "markeredgewidth": 0}
        case Intervals():
            return _marker(5) | {"color": _colour(layer.colour)}
        case Band() | Bars():
            opacity = _BAND_OPACITY if isinstance(layer, Band) else 1
            return {"color": _colour(layer.colour), "alpha": opacity, "linewidth": 6, "solid_capstyle": "butt"}
    return {}


def _marker(size: float) -> dict[str, Any]:
    return {"marker": "o", "markersize": size, "linestyle": "none"}


def _dashes(level: int) -> str:
    return ("solid", "dashed", "dotted")[level % 3]


def keys_of(layer: Layer) -> Iterator[LegendEntry]:
    if isinstance(layer, Contours):
        for level, label in enumerate(layer.labels):
            yield LegendEntry(label, {"color": _colour(layer.colour), "linestyle": _dashes(level), "linewidth": 1})
    elif not isinstance(layer, Bubbles | Region | Grid) and layer.label:
        yield LegendEntry(layer.label, _look(layer))


def bubble_keys(largest: float, signed: bool) -> Iterator[LegendEntry]:
    """Bubbles of round sizes, on the scale that all the panels of a chart share."""
    size = float(f"{largest:.1g}")
    for value in (size, size / 4, -size / 4, -size) if signed else (size, size / 2, size / 10):
        look = _marker(_BUBBLE_DIAMETER * np.sqrt(abs(value) / largest))
        look |= {"color": _PALETTE[0], "markerfacecolor": _PALETTE[0] if value > 0 else "white", "alpha": 0.8}
        yield LegendEntry(
            Text("{sign}{size}", "{sign}{size}", sign="−" if value < 0 else "+" * signed, size=abs(value)), look
        )


class Painter(NamedTuple):
    """The limits of `axes` are already set. `largest_bubble` is the size that gets the full diameter."""

    axes: Axes
    language: Language
    font_size: float
    largest_bubble: float

    def paint(self, layer: Layer) -> None:
        match layer:
            case Line():
                self._line(layer)
            case Points():
                self._points(layer)
            case Band():
                self._band(layer)
            case Bars():
                self._bars(layer)
            case Bubbles():
                self._bubbles(layer)
            case Contours():
                self._contours(layer)
            case Intervals():
                self._intervals(layer)
            case Grid():
                self._grid(layer)
            case Rule():
                self._rule(layer)
            case Region():
                self._region(layer)

    def _text(self, words: object) -> str:
        return printable(render(words, self.language))

    def _fill(self, shapes: Any, colour: Colour, **look: Any) -> None:
        self.axes.add_collection(PolyCollection(shapes, facecolors=_colour(colour), linewidths=0, **look), False)

    def _line(self, layer: Line) -> None:
        x, y, look = np.asarray(layer.x), np.asarray(layer.y, dtype=float), _look(layer)
        known = np.pad(np.isfinite(y), 1)
        # A value between two gaps has no neighbour to be joined to, and would not be seen.
        if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            look |= {"marker": "_", "markersize": 8, "markeredgewidth": 1.5, "markevery": alone.tolist()}
        self.axes.add_artist(Line2D(x, y, label=self._text(layer.label), **look))

    def _rule(self, layer: Rule) -> None:
        x, y, place = [0.0, 1.0], [layer.at] * 2, self.axes.get_yaxis_transform()
        if layer.axis == "x":
            x, y, place = y, x, self.axes.get_xaxis_transform()
        self.axes.add_artist(Line2D(x, y, transform=place, label=self._text(layer.label), **_look(layer)))

    def _points(self, layer: Points) -> None:
        x, y = np.asarray(layer.x), np.asarray(layer.y)
        if layer.lower is not None and layer.upper is not None:
            bars = np.stack([np.column_stack([x, end]) for end in (layer.lower, layer.upper)], axis=1)
            self.axes.add_collection(LineCollection(list(bars), colors=_NAMED["grey"], linewidths=0.8), False)
        self.axes.add_artist(Line2D(x, y, label=self._text(layer.label), **_look(layer)))
        left, right = self.axes.get_xlim()
        for position, tag in layer.tags:
            near_edge = x[position] > right - 0.08 * (right - left)
            self.axes.annotate(
                self._text(tag),
                (x[position], y[position]),
                (-4 if near_edge else 4, 5),
                textcoords="offset points",
                fontsize=self.font_size,
                weight="bold",
                ha="right" if near_edge else "left",
            )

    def _intervals(self, layer: Intervals) -> None:
        x, y, left, right, low, high = np.broadcast_arrays(
            *map(np.atleast_1d, (layer.x, layer.y, layer.x_low, layer.x_high, layer.y_low, layer.y_high))
        )
        bars = np.concatenate(
            [np.transpose(ends, (2, 0, 1)) for ends in ([[left, y], [right, y]], [[x, low], [x, high]])]
        )
        self.axes.add_collection(LineCollection(list(bars), colors=_colour(layer.colour), linewidths=1), False)
        self.axes.add_artist(Line2D(x, y, label=self._text(layer.label), **_look(layer)))

    def _grid(self, layer: Grid) -> None:
        shade, size = np.asarray(layer.shade, dtype=float), self.font_size
        places = np.argwhere(np.isfinite(shade))
        squares = places[:, None, ::-1] + np.array([(0, 0), (0, 1), (1, 1), (1, 0)])
        # The pale middle of the scale keeps the numbers legible.
        fills = colormaps["RdBu"](0.27 + 0.46 * np.clip(shade[np.isfinite(shade)], 0, 1))
        self.axes.add_collection(PolyCollection(list(squares), facecolors=fills, edgecolors="white"), False)
        width = 72 * self.axes.bbox.width / self.axes.figure.dpi / len(layer.columns)
        for column, heading in enumerate(layer.columns):
            text = wrapped(heading, self.language, size, width - 3)
            self.axes.text(column + 0.5, -0.15, text, fontsize=size, ha="center", va="bottom")
        for row, cells in enumerate(layer.cells):
            for column, cell in enumerate(cells):
                self.axes.text(column + 0.5, row + 0.5, self._text(cell), fontsize=size, ha="center", va="center")

    def _band(self, layer: Band) -> None:
        """An end without limit runs to the edge of the panel, and a gap in either end is a gap in the band."""
        x, (bottom, top) = np.asarray(layer.x, dtype=float), sorted(self.axes.get_ylim())
        lower, upper = (np.clip(np.broadcast_to(end, x.shape), bottom, top) for end in (layer.lower, layer.upper))
        known = np.flatnonzero(np.isfinite(lower + upper))
        shapes = [
            np.column_stack([np.r_[x[run], x[run[::-1]]], np.r_[lower[run], upper[run[::-1]]]])
            for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
            if len(run)
        ]
        self._fill(shapes, layer.colour, alpha=_BAND_OPACITY, label=self._text(layer.label))

    def _bars(self, layer: Bars) -> None:
        x, base, height = np.broadcast_arrays(layer.x, layer.base, np.asarray(layer.height, dtype=float))
        across = x[:, None] + BAR_WIDTH / 2 * np.array([-1, -1, 1, 1])
        up = base[:, None] + height[:, None] * np.array([0, 1, 1, 0])
        shapes = np.stack([across, up], axis=2)[np.isfinite(base + height)]
        self._fill(shapes, layer.colour, label=self._text(layer.label))

    def _bubbles(self, layer: Bubbles) -> None:
        size = np.asarray(layer.size, dtype=float)
        areas = _BUBBLE_DIAMETER**2 * np.abs(size) / self.largest_bubble
        fills = np.where(size > 0, _PALETTE[0], "#FFFFFF").tolist()
        self.axes.scatter(layer.x, layer.y, areas, fills, edgecolors=_PALETTE[0], alpha=0.8)

    def _contours(self, layer: Contours) -> None:
        height, colour = np.asarray(layer.height, dtype=float), _colour(layer.colour)
        # Where there is no value, as where a stock collapses, counts as above every level.
        ceiling = 10 * max(abs(level) for level in layer.levels) + 1
        height = np.minimum(np.nan_to_num(height, nan=ceiling), ceiling)
        for number, level in enumerate(layer.levels):
            if height.min() < level:
                self.axes.contourf(layer.x, layer.y, height, [height.min() - 1, level], colors=colour, alpha=0.15)
            if height.min() < level < height.max():
                look: Any = {"colors": colour, "linewidths": 1, "linestyles": _dashes(number)}
                self.axes.contour(layer.x, layer.y, height, [level], **look)

    def _region(self, layer: Region) -> None:
        (left, right), (bottom, top) = layer.x, layer.y
        self._fill([[(left, bottom), (left, top), (right, top), (right, bottom)]], layer.colour, zorder=0.8)
        if layer.label:
            # In the corner farthest from the other regions.
            at_left, at_bottom = left <= self.axes.get_xlim()[0], bottom <= self.axes.get_ylim()[0]
            self.axes.annotate(
                self._text(layer.label),
                (left if at_left else right, bottom if at_bottom else top),
                (4 if at_left else -4, 4 if at_bottom else -4),
                textcoords="offset points",
                annotation_clip=False,
                fontsize=self.font_size + 1,
                ha="left" if at_left else "right",
                va="bottom" if at_bottom else "top",
            )
