"""Draws charts with matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from fishassess.common.exhibits import (
    Band,
    Bars,
    Bubbles,
    Chart,
    Colour,
    Contours,
    Layer,
    Line,
    Panel,
    Points,
    Region,
    Rule,
)
from fishassess.common.text import Language, Text, Words, localize_marks, render
from fishassess.output.names import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A5195", "#8C6D31")
_NAMED = {
    "black": "#222222",
    "grey": "#777777",
    "red": "#F1B3AE",
    "orange": "#FAD7A8",
    "yellow": "#FBF3B5",
    "green": "#BFE3C0",
}
_STYLE: Any = {
    # Users' names may hold dollar signs, which must not be read as mathematics.
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "svg.hashsalt": "fishassess",
}
# No creation dates, so that the same results give the same files.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_LARGEST_BUBBLE = 330


def draw(
    chart: Chart,
    language: Language,
    formats: Sequence[str],
    dpi: int,
    caption: Words = "",
    warning: Words = "",
    titled: bool = True,
) -> dict[str, bytes]:
    """The chart as an image in each format. `caption` goes under its title, and `warning` under the panels."""
    columns = min(chart.columns, len(chart.panels))
    rows = -(-len(chart.panels) // columns)
    width, height = (6.8, 3.6) if columns == 1 else (9.0, 3.1 if columns == 2 else 2.1)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = Figure(figsize=(width, height * rows + 0.2 + 0.4 * titled), layout="constrained")
        for number, panel in enumerate(chart.panels, 1):
            _Painter(figure.add_subplot(rows, columns, number), language).panel(panel, int(52 * width / 4.5 / columns))
        lines = [_wrapped(line, language, int(12 * width)) for line in (chart.title, caption) if line]
        if titled:
            figure.suptitle("\n".join(lines), fontsize=10, x=0.01, ha="left")
        if warning:
            figure.supxlabel(_wrapped(warning, language, int(15 * width)), fontsize=8, color="#B3261E")
        images = {kind: io.BytesIO() for kind in formats}
        for kind, image in images.items():
            figure.savefig(image, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return {kind: image.getvalue() for kind, image in images.items()}


def _wrapped(words: Words, language: Language, width: int) -> str:
    return textwrap.fill(printable(render(words, language)), width, max_lines=3, placeholder=" …")


def _colour(colour: Colour) -> str:
    return _PALETTE[colour % len(_PALETTE)] if isinstance(colour, int) else _NAMED[colour]


def _tick(value: float, _position: int, language: Language) -> str:
    is_ordinary = value == 0 or 1e-4 <= abs(value) < 1e12
    return localize_marks(f"{value + 0.0:,.10g}" if is_ordinary else f"{value:.3g}", language).replace("-", "−")


class _Painter:
    def __init__(self, axes: Axes, language: Language) -> None:
        self.axes, self.language = axes, language

    def panel(self, panel: Panel, characters: int) -> None:
        axes = self.axes
        entries = [(self._layer(layer), getattr(layer, "label", "")) for layer in panel.layers]
        axes.set_title(_wrapped(panel.title, self.language, characters), loc="left")
        axes.set_xlabel(_wrapped(panel.x_label, self.language, characters))
        axes.set_ylabel(_wrapped(panel.y_label, self.language, 42))
        if panel.log_x:
            axes.set_xscale("log")
        if panel.log_y:
            axes.set_yscale("log")
        elif panel.from_zero and axes.dataLim.y0 >= 0:
            axes.set_ylim(0, 1.08 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)
        if panel.x_limits:
            axes.set_xlim(*panel.x_limits)
        if panel.y_limits:
            axes.set_ylim(*panel.y_limits)
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            data = [getattr(layer, name) for layer in panel.layers if hasattr(layer, name)]
            self._ticks(axis, bool(data) and all(np.asarray(values).dtype.kind == "i" for values in data), characters)
        if panel.x_names:
            axes.set_xticks(range(len(panel.x_names)), [_wrapped(name, self.language, 14) for name in panel.x_names])
        if labelled := [(handle, _wrapped(label, self.language, 44)) for handle, label in entries if label]:
            # Texts are set afterwards because matplotlib drops labels that start with an underscore.
            legend = axes.legend([handle for handle, _ in labelled], ["label"] * len(labelled))
            for text, (_, label) in zip(legend.get_texts(), labelled, strict=True):
                text.set_text(label)

    def _ticks(self, axis: Axis, whole: bool, characters: int) -> None:
        if axis.get_scale() == "linear":
            axis.set_major_locator(
                MaxNLocator(max(4, min(8, characters // 10)), integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1)
            )
        axis.set_major_formatter(
            FuncFormatter((lambda value, _: f"{value:.0f}") if whole else partial(_tick, language=self.language))
        )
        axis.set_minor_formatter(NullFormatter())

    def _layer(self, layer: Layer) -> Any:
        axes = self.axes
        match layer:
            case Line():
                return axes.plot(layer.x, layer.y, color=_colour(layer.colour), linestyle=layer.dashes, linewidth=1.5)[
                    0
                ]
            case Points():
                return self._points(layer)
            case Band():
                return axes.fill_between(
                    layer.x, layer.lower, layer.upper, color=_colour(layer.colour), alpha=0.2, linewidth=0
                )
            case Bars():
                return axes.bar(layer.x, layer.height, 0.8, bottom=layer.base, color=_colour(layer.colour))
            case Bubbles():
                return self._bubbles(layer)
            case Contours():
                return axes.contour(layer.x, layer.y, layer.height, layer.levels)
            case Rule():
                across = axes.axhline if layer.axis == "y" else axes.axvline
                return across(layer.at, color=_colour(layer.colour), linestyle=layer.dashes, linewidth=1)
            case Region(x=(left, right), y=(bottom, top)):
                patch = Rectangle(
                    (left, bottom), right - left, top - bottom, color=_colour(layer.colour), zorder=0.8, linewidth=0
                )
                return axes.add_patch(patch)

    def _points(self, layer: Points) -> Any:
        x, y = np.asarray(layer.x), np.asarray(layer.y)
        for position, tag in layer.tags:
            text = printable(render(tag, self.language))
            self.axes.annotate(
                text, (x[position], y[position]), (4, 5), textcoords="offset points", fontsize=8, weight="bold"
            )
        size, opacity = (2.5, 0.4) if layer.faint else (4, 1)
        return self.axes.plot(
            x, y, "o", color=_colour(layer.colour), markersize=size, alpha=opacity, markeredgewidth=0
        )[0]

    def _bubbles(self, layer: Bubbles) -> Any:
        size = np.asarray(layer.size, dtype=float)
        largest = float(np.nanmax(np.abs(size))) or 1.0
        fills = np.where(size > 0, _PALETTE[0], "#FFFFFF")
        handle = self.axes.scatter(
            layer.x, layer.y, _LARGEST_BUBBLE * np.abs(size) / largest, list(fills), edgecolors=_PALETTE[0], alpha=0.8
        )
        self.axes.margins(0.15, 0.2)
        key = Text(
            "filled: positive; largest: {size}", "relleno: positivo; mayor: {size}", size=float(f"{largest:.2g}")
        )
        self.axes.text(
            0.99, 0.01, render(key, self.language), transform=self.axes.transAxes, ha="right", va="bottom", fontsize=7.5
        )
        return handle
