"""Where everything in a chart goes. Lengths are in points, from the top left corner."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fishassess.common.exhibits import Bubbles, Chart, Panel
from fishassess.common.text import Language, Words
from fishassess.output.drawing.layers import LegendEntry, bubble_keys, keys_of
from fishassess.output.drawing.lettering import LEADING, height_of, width_of, wrapped
from fishassess.output.drawing.scales import GRID_HEADER, Scale, grid_in, scale_of

TICK_LENGTH, TICK_GAP = 3.0, 2.5
KEY_WIDTH = 16.0
_EDGE, _GAP = 6.0, 4.0
_WARNING_COLOUR = "#B3261E"


class Size(NamedTuple):
    width: float
    axes_height: float
    font: float


# By the number of columns.
_SIZES = {1: Size(490, 200, 9), 2: Size(648, 165, 9), 3: Size(648, 100, 8)}
_COMPACT = Size(530, 66, 7)


class Caption(NamedTuple):
    """Text whose top left corner is at (x, y)."""

    x: float
    y: float
    text: str
    look: dict[str, Any]


class Swatch(NamedTuple):
    """The line or marker of a legend's entry, centred at (x, y)."""

    x: float
    y: float
    look: dict[str, Any]


@dataclass
class PlacedPanel:
    """One panel. `y_offset` and `x_offset` are how far each axis's label stands from the axes."""

    panel: Panel
    y_scale: Scale
    y_label: str
    y_offset: float
    height: float
    x_scale: Scale = field(init=False)
    x_label: str = ""
    x_offset: float = 0.0
    left: float = 0.0
    top: float = 0.0
    width: float = 0.0


class Layout:
    """Titles and legends stand above their panel, where they hide nothing."""

    def __init__(
        self, chart: Chart, language: Language, titles: Sequence[Words], warning: Words, compact: bool
    ) -> None:
        columns = max(min(chart.columns, len(chart.panels)), 1)
        self.language, self.size = language, _COMPACT if compact else _SIZES[min(columns, 3)]
        self.captions: list[Caption] = []
        self.swatches: list[Swatch] = []
        if columns == 1 and any(map(grid_in, chart.panels)):
            self.size = _SIZES[2]
        self.frames = [self._frame(panel) for panel in chart.panels]
        sizes = [np.asarray(each.size) for panel in chart.panels for each in panel.layers if isinstance(each, Bubbles)]
        self.largest_bubble = max((float(np.nanmax(abs(size), initial=0)) for size in sizes), default=0.0) or 1.0
        self.height = _EDGE / 2 if compact else _EDGE
        for number, title in enumerate(filter(None, titles)):
            self._paragraph(title, self.size.font + (0 if number else 2), "#555555" if number else "black")
        if sizes:
            keys = list(bubble_keys(self.largest_bubble, any((size < 0).any() for size in sizes)))
            self.height += self._legend(keys, _EDGE, self.height + _GAP, self.size.width) + _GAP
        for column in range(columns):
            self._place_across(self.frames[column::columns], column, columns)
        for first in range(0, len(self.frames), columns):
            self._place_down(self.frames[first : first + columns], compact)
        self._paragraph(warning, self.size.font - 1, _WARNING_COLOUR)
        self.height += _EDGE / 2

    def _paragraph(self, words: Words, font: float, colour: str) -> None:
        if text := wrapped(words, self.language, font, self.size.width - 2 * _EDGE):
            self.captions.append(Caption(_EDGE, self.height, text, {"fontsize": font, "color": colour}))
            self.height += height_of(text, font) + 1

    def _frame(self, panel: Panel) -> PlacedPanel:
        _, height, font = self.size
        scale = scale_of(panel, "y", max(4, min(7, int(height / (3 * font)))), self.language)
        if grid := grid_in(panel):
            names = [wrapped(name, self.language, font, self.size.width / 3, 1) for name in grid.rows]
            scale = scale._replace(ticks=[row + 0.5 for row in range(len(names))], labels=names)
            height = 1.7 * font * (len(names) + GRID_HEADER)
        offset = TICK_LENGTH + TICK_GAP + max((width_of(label, font) for label in scale.labels), default=0) + _GAP
        return PlacedPanel(panel, scale, wrapped(panel.y_label, self.language, font, height + 2 * font), offset, height)

    def _place_across(self, frames: list[PlacedPanel], column: int, columns: int) -> None:
        font, cell = self.size.font, self.size.width / columns
        margin = _EDGE + max((frame.y_offset + height_of(frame.y_label, font) for frame in frames), default=0)
        for frame in frames:
            frame.left, frame.width = column * cell + margin, cell - margin - 2 * font
            frame.x_scale = self._x_scale(frame.panel, frame.width)
            frame.x_label = wrapped(frame.panel.x_label, self.language, font, frame.width + 2 * font)
            tallest = max((height_of(label, font) for label in frame.x_scale.labels), default=0)
            frame.x_offset = TICK_LENGTH + TICK_GAP + tallest + 1

    def _x_scale(self, panel: Panel, width: float) -> Scale:
        """With as many ticks as can be labelled without touching."""
        font = self.size.font
        for most in range(8, 1, -1):
            scale = scale_of(panel, "x", most, self.language)
            low, high, *ticks = (np.log if scale.is_logarithmic else np.array)([*scale.limits, *scale.ticks])
            spacing = width / abs(high - low) * np.diff(ticks).min(initial=np.inf)
            if panel.x_names:
                room = min(width / abs(high - low), width) - 2
                names = [wrapped(name, self.language, font, max(room, 3 * font)) for name in panel.x_names]
                step = int(np.ceil(max(width_of(name, font) for name in names) / max(room, 1))) or 1
                return scale._replace(ticks=[float(at) for at in range(0, len(names), step)], labels=names[::step])
            if all(width_of(label, font) + font < spacing for label in scale.labels):
                break
        return scale

    def _place_down(self, frames: list[PlacedPanel], compact: bool) -> None:
        font, top = self.size.font, self.height + (0 if compact else _GAP)
        axes_top = top + max(self._heading(frame, top, compact) for frame in frames) + _GAP
        for frame in frames:
            frame.top = axes_top
        below = max(frame.height + frame.x_offset + height_of(frame.x_label, font) for frame in frames)
        self.height = axes_top + below + _GAP / 2

    def _heading(self, frame: PlacedPanel, top: float, compact: bool) -> float:
        """Add a panel's title and legend, and return their height."""
        font = self.size.font
        width = frame.width + 1.5 * font
        title = wrapped(frame.panel.title, self.language, font, width / (1.15 if compact else 1))
        if title:
            look = {"fontsize": font, "weight": "bold" if compact else "normal"}
            self.captions.append(Caption(frame.left, top, title, look))
        keys = [key for layer in frame.panel.layers for key in keys_of(layer)]
        return height_of(title, font) + self._legend(keys, frame.left, top + height_of(title, font), width)

    def _legend(self, keys: list[LegendEntry], left: float, top: float, width: float) -> float:
        """Add entries in rows, and return their height."""
        font, x, y, row_height = max(self.size.font - 1, 6.5), 0.0, 0.0, 0.0
        for key in keys:
            text = wrapped(key.label, self.language, font, width - KEY_WIDTH - _GAP, 2)
            needed = KEY_WIDTH + _GAP + width_of(text, font)
            if x and x + needed > width:
                x, y, row_height = 0.0, y + row_height, 0.0
            self.swatches.append(Swatch(left + x + KEY_WIDTH / 2, top + y + 1 + font * LEADING / 2, key.look))
            self.captions.append(Caption(left + x + KEY_WIDTH + _GAP, top + y + 1, text, {"fontsize": font}))
            x, row_height = x + needed + 1.2 * font, max(row_height, height_of(text, font) + 1)
        return y + row_height
