"""Ticks and grid lines for image files, in place of matplotlib's five artists for each tick."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from fishassess.common.arrays import Array
from fishassess.output.drawing.layout import TICK_GAP, TICK_LENGTH, PlacedPanel
from fishassess.output.drawing.lettering import FONT, LEADING
from fishassess.output.drawing.scales import grid_in

GRID_COLOUR, GRID_WIDTH, TICK_WIDTH = "#E6E6E6", 0.6, 0.8
# The height of a digit, as a share of the font's size.
_DIGIT_HEIGHT = 0.74


class Graduations(Artist):
    """Both axes of a panel, with their labels. Lengths are in points until they are drawn."""

    zorder = 0.5

    def __init__(self, axes: Axes, frame: PlacedPanel, font_size: float) -> None:
        super().__init__()
        self._of, self._frame, self._size = axes, frame, font_size
        self._font = FontProperties(family=[FONT], size=font_size)

    def draw(self, renderer: Any) -> None:
        frame, point = self._frame, renderer.points_to_pixels(1.0)
        (left, bottom), (right, top) = self._of.bbox.get_points()
        place = self._of.transData.transform
        across = place(np.column_stack([frame.x_scale.ticks, np.ones(len(frame.x_scale.ticks))]))[:, 0]
        up = place(np.column_stack([np.ones(len(frame.y_scale.ticks)), frame.y_scale.ticks]))[:, 1]
        if grid_in(frame.panel) is None:
            length = TICK_LENGTH * point
            _lines(renderer, across, up, (left, right), (bottom, top), GRID_COLOUR, GRID_WIDTH)
            _lines(renderer, across, up, (left - length, left), (bottom - length, bottom), "black", TICK_WIDTH)
        gap, digit, line = (
            (TICK_LENGTH + TICK_GAP) * point,
            _DIGIT_HEIGHT * self._size * point,
            LEADING * self._size * point,
        )
        under = [*((x, gap, label) for x, label in zip(across, frame.x_scale.labels, strict=True))]
        for x, drop, label in [*under, ((left + right) / 2, frame.x_offset * point, frame.x_label)]:
            for number, text in enumerate(label.splitlines()):
                self._write(renderer, text, x, bottom - drop - digit - number * line, 0.5)
        for y, label in zip(up, frame.y_scale.labels, strict=True):
            self._write(renderer, label, left - gap, y - digit / 2, 1.0)
        for number, text in enumerate(reversed(frame.y_label.splitlines())):
            x = left - frame.y_offset * point - digit / 3 - number * line
            self._write(renderer, text, x, (bottom + top) / 2, 0.5, upright=True)

    def _write(self, renderer: Any, text: str, x: float, y: float, anchor: float, upright: bool = False) -> None:
        """(x, y) is on the baseline, a share `anchor` of the way along the text."""
        shift = anchor * renderer.get_text_width_height_descent(text, self._font, False)[0]
        x, y = (x, y - shift) if upright else (x - shift, y)
        ink = renderer.new_gc()
        ink.set_foreground("black")
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        renderer.draw_text(ink, x, y, text, self._font, 90 if upright else 0)
        ink.restore()


def _lines(
    renderer: Any, across: Array, up: Array, x: tuple[float, float], y: tuple[float, float], colour: str, width: float
) -> None:
    """An upright line over `y` at each of `across`, and a level one over `x` at each of `up`."""
    ends = [*((at, end) for at in across for end in y), *((end, at) for at in up for end in x)]
    if ends:
        ink = renderer.new_gc()
        ink.set_foreground(colour)
        ink.set_linewidth(width)
        renderer.draw_path(ink, Path(ends, [Path.MOVETO, Path.LINETO] * (len(ends) // 2)), IdentityTransform())
        ink.restore()
