"""A chart as a matplotlib figure, or as image files."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator

from fishassess.common.exhibits import Chart
from fishassess.common.text import Language, Words
from fishassess.output.drawing.canvas import StampingCanvas, png_bytes
from fishassess.output.drawing.layers import Painter
from fishassess.output.drawing.layout import KEY_WIDTH, TICK_GAP, TICK_LENGTH, Layout, PlacedPanel
from fishassess.output.drawing.lettering import FONT, LEADING
from fishassess.output.drawing.scales import grid_in

_STYLE: Any = {
    # Users' names may hold dollar signs, which must not be read as mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": [FONT],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
    "svg.hashsalt": "fishassess",
    **{
        f"{side}tick.major.{key}": length for side in "xy" for key, length in (("size", TICK_LENGTH), ("pad", TICK_GAP))
    },
}
# No creation dates, so that the same results give the same files.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_POINTS_PER_INCH = 72
_drawing = threading.Lock()


def figure_of(chart: Chart, language: Language = "en", caption: Words = "", warning: Words = "") -> Figure:
    """A new figure, which the caller may change and save."""
    with _styled():
        figure = Figure()
        FigureCanvasAgg(figure)
        _compose(figure, Layout(chart, language, (chart.title, caption), warning, compact=False))
    return figure


def draw(
    chart: Chart,
    language: Language,
    formats: Sequence[str],
    dpi: int,
    caption: Words = "",
    warning: Words = "",
    titled: bool = True,
    compact: bool = False,
) -> dict[str, bytes]:
    """The chart as an image in each format. `caption` goes under its title, and `warning` under the panels.

    A `compact` chart is small enough for the advice sheet.
    """
    with _styled():
        layout = Layout(chart, language, (chart.title, caption) if titled else (), warning, compact)
        figure = _reused_figure(layout.size.font)
        figure.set_dpi(dpi)
        _compose(figure, layout)
        return {kind: _image(figure, kind, dpi) for kind in formats}


@contextmanager
def _styled() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@cache
def _reused_figure(font_size: float) -> Figure:
    """Making axes and their ticks takes longer than drawing them, so each chart takes over those of the last."""
    figure = Figure()
    StampingCanvas(figure)
    return figure


def _compose(figure: Figure, layout: Layout) -> None:
    width, height = layout.size.width, layout.height
    figure.set_size_inches(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
    for artist in (*figure.texts, *figure.artists):
        artist.remove()
    while len(figure.axes) < len(layout.frames):
        figure.add_axes((0, 0, 1, 1)).tick_params(labelsize=layout.size.font)
    for number, axes in enumerate(figure.axes):
        for drawn in (*axes.lines, *axes.collections, *axes.texts):
            drawn.remove()
        axes.set_visible(number < len(layout.frames))
    for axes, frame in zip(figure.axes, layout.frames, strict=False):
        bottom = height - frame.top - frame.height
        axes.set_position((frame.left / width, bottom / height, frame.width / width, frame.height / height))
        _set_axes(axes, frame, layout)
        for layer in frame.panel.layers:
            Painter(axes, layout.language, layout.size.font - 1, layout.largest_bubble).paint(layer)
    for x, y, text, look in layout.captions:
        for line, words in enumerate(text.split("\n")):
            figure.text(x / width, 1 - (y + look["fontsize"] * (line * LEADING + 0.95)) / height, words, **look)
    for x, y, look in layout.swatches:
        across = np.array([x] if "marker" in look else [x - KEY_WIDTH / 2, x + KEY_WIDTH / 2]) / width
        figure.add_artist(Line2D(across, np.full(len(across), 1 - y / height), **look))


def _set_axes(axes: Axes, frame: PlacedPanel, layout: Layout) -> None:
    for axis, scale, label, set_scale, set_limits in (
        (axes.xaxis, frame.x_scale, frame.x_label, axes.set_xscale, axes.set_xlim),
        (axes.yaxis, frame.y_scale, frame.y_label, axes.set_yscale, axes.set_ylim),
    ):
        if axis.get_scale() != (kind := "log" if scale.is_logarithmic else "linear"):
            set_limits(1, 10)
            set_scale(kind)
            axis.set_minor_locator(NullLocator())
        set_limits(*scale.limits)
        axis.set_major_locator(FixedLocator(scale.ticks))
        axis.set_major_formatter(FixedFormatter(scale.labels))
        axis.set_label_text(label, fontsize=layout.size.font)
    # Ticks that matplotlib made later, outside our style, would read a user's dollar signs as mathematics.
    axes.xaxis.get_major_ticks()
    is_table = grid_in(frame.panel) is not None
    axes.set_frame_on(not is_table)
    for tick in axes.yaxis.get_major_ticks():
        for line in (tick.gridline, tick.tick1line):
            line.set_visible(not is_table)
    axes.xaxis.set_label_coords(0.5, -frame.x_offset / frame.height)
    axes.yaxis.set_label_coords(-frame.y_offset / frame.width, 0.5)


def _image(figure: Figure, kind: str, dpi: int) -> bytes:
    image = io.BytesIO()
    if kind != "png":
        figure.savefig(image, format=kind, dpi=dpi, metadata=_METADATA[kind])
        return image.getvalue()
    figure.savefig(image, format="rgba", dpi=dpi)
    width, height = figure.canvas.get_width_height()
    return png_bytes(np.frombuffer(image.getbuffer(), np.uint8).reshape(height, 4 * width), dpi)
