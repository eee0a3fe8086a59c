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

from fishassess.common.exhibits import Chart
from fishassess.common.text import Language, Words
from fishassess.output.drawing.canvas import StampingCanvas, png_bytes
from fishassess.output.drawing.layers import Painter
from fishassess.output.drawing.layout import KEY_WIDTH, TICK_GAP, TICK_LENGTH, Layout, PlacedPanel
from fishassess.output.drawing.lettering import FONT, LEADING
from fishassess.output.drawing.scales import grid_in
from fishassess.output.drawing.ticks import GRID_COLOUR, GRID_WIDTH, TICK_WIDTH, Graduations

_STYLE: Any = {
    # Users' names may hold dollar signs, which must not be read as mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": [FONT],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
    "svg.hashsalt": "fishassess",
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
        layout = Layout(chart, language, (chart.title, caption), warning, compact=False)
        for axes, frame in _compose(figure, layout):
            _add_own_ticks(axes, frame, layout.size.font)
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
        figure = _reused_figure()
        figure.set_dpi(dpi)
        for axes, frame in _compose(figure, layout):
            axes.xaxis.set_visible(False)
            axes.yaxis.set_visible(False)
            axes.add_artist(Graduations(axes, frame, layout.size.font))
        return {kind: _image(figure, kind, dpi) for kind in formats}


@contextmanager
def _styled() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@cache
def _reused_figure() -> Figure:
    """Making axes takes longer than drawing on them, so each chart takes over those of the last."""
    figure = Figure()
    StampingCanvas(figure)
    return figure


def _compose(figure: Figure, layout: Layout) -> list[tuple[Axes, PlacedPanel]]:
    """Everything but the ticks, in place of whatever the figure held."""
    width, height = layout.size.width, layout.height
    figure.set_size_inches(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
    for artist in (*figure.texts, *figure.artists):
        artist.remove()
    while len(figure.axes) < len(layout.frames):
        figure.add_axes((0, 0, 1, 1))
    for number, axes in enumerate(figure.axes):
        for drawn in (*axes.lines, *axes.collections, *axes.texts, *axes.artists):
            drawn.remove()
        axes.set_visible(number < len(layout.frames))
    placed = list(zip(figure.axes, layout.frames, strict=False))
    for axes, frame in placed:
        bottom = height - frame.top - frame.height
        axes.set_position((frame.left / width, bottom / height, frame.width / width, frame.height / height))
        _set_scales(axes, frame)
        for layer in frame.panel.layers:
            Painter(axes, layout.language, layout.size.font - 1, layout.largest_bubble).paint(layer)
    for x, y, text, look in layout.captions:
        for line, words in enumerate(text.split("\n")):
            figure.text(x / width, 1 - (y + look["fontsize"] * (line * LEADING + 0.95)) / height, words, **look)
    for x, y, look in layout.swatches:
        across = np.array([x] if "marker" in look else [x - KEY_WIDTH / 2, x + KEY_WIDTH / 2]) / width
        figure.add_artist(Line2D(across, np.full(len(across), 1 - y / height), **look))
    return placed


def _set_scales(axes: Axes, frame: PlacedPanel) -> None:
    for scale, present, set_scale, set_limits in (
        (frame.x_scale, axes.get_xscale(), axes.set_xscale, axes.set_xlim),
        (frame.y_scale, axes.get_yscale(), axes.set_yscale, axes.set_ylim),
    ):
        if present != (kind := "log" if scale.is_logarithmic else "linear"):
            set_limits(1, 10)
            set_scale(kind)
        set_limits(*scale.limits)
    axes.set_frame_on(grid_in(frame.panel) is None)


def _add_own_ticks(axes: Axes, frame: PlacedPanel, font_size: float) -> None:
    """Matplotlib's, which a user can change."""
    for axis, scale, label in ((axes.xaxis, frame.x_scale, frame.x_label), (axes.yaxis, frame.y_scale, frame.y_label)):
        axis.set_ticks(scale.ticks, scale.labels, fontsize=font_size)
        axis.set_ticks([], minor=True)
        axis.set_label_text(label, fontsize=font_size)
    axes.tick_params(length=TICK_LENGTH, pad=TICK_GAP, width=TICK_WIDTH)
    if grid_in(frame.panel) is None:
        axes.grid(color=GRID_COLOUR, linewidth=GRID_WIDTH)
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
