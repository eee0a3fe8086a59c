"""A canvas that renders each text once, and a quick PNG encoder.

Glyphs are half the cost of a chart, and nearly every label comes again in the next chart or the next model's.
"""

# The Agg backend has no type annotations.
# mypy: allow-untyped-calls

import math
import struct
import zlib
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties

_MOST_REMEMBERED = 2000
# Room for accents and overhangs, as a share of the font's size.
_PADDING = 0.4

_extents: dict[Hashable, tuple[float, float, float]] = {}
_stamps: dict[Hashable, tuple[Any, int, int]] = {}


class _Renderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if (key := (s, hash(prop), ismath, self.dpi)) not in _extents:
            _extents[key] = super().get_text_width_height_descent(s, prop, ismath)
        return _extents[key]

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """(x, y) is the start of the baseline, with y downwards."""
        if ismath or angle not in (0, 90):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        if (key := (s, hash(prop), angle, tuple(gc.get_rgb()), self.dpi)) not in _stamps:
            _stamps[key] = self._stamp(gc, s, prop, angle)
        pixels, left, bottom = _stamps[key]
        self.draw_image(gc, round(x) + left, round(self.height - y) + bottom, pixels)

    def _stamp(self, gc: Any, text: str, font: FontProperties, angle: float) -> tuple[Any, int, int]:
        """The text on a clear ground, bottom row first, and that image's corner from the start of the baseline."""
        width, height, descent = self.get_text_width_height_descent(text, font, False)
        pad = math.ceil(_PADDING * self.points_to_pixels(font.get_size_in_points()))
        scratch = RendererAgg(math.ceil(width) + 2 * pad, math.ceil(height) + 2 * pad, self.dpi)
        ink, below = scratch.new_gc(), pad + math.ceil(descent)
        ink.set_foreground(gc.get_rgb(), isRGBA=True)
        scratch.draw_text(ink, pad, scratch.height - below, text, font, 0)
        pixels = np.array(scratch.buffer_rgba())
        if angle:
            return np.ascontiguousarray(np.rot90(pixels)[::-1]), below - len(pixels), -pad
        return np.ascontiguousarray(pixels[::-1]), -pad, -below


class StampingCanvas(FigureCanvasAgg):
    _size: tuple[int, int, float] | None = None

    def get_renderer(self) -> RendererAgg:
        if (size := (*self.get_width_height(physical=True), self.figure.dpi)) != self._size:
            self.renderer, self._size = _Renderer(*size), size
        if len(_extents) > _MOST_REMEMBERED:
            _extents.clear()
            _stamps.clear()
        return self.renderer


def png_bytes(rows: Any, dpi: int) -> bytes:
    """RGBA rows, unfiltered. Choosing a filter for each row, as Pillow does, takes longer than drawing a chart."""
    height, width, per_metre = len(rows), rows.shape[1] // 4, round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(np.pad(rows, ((0, 0), (1, 0))).data, 2),
        b"IEND",
    )
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
