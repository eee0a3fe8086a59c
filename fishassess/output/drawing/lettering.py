"""Measures and wraps text. Lengths are in points."""

from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from fishassess.common.text import Language, Words, render
from fishassess.output.names import printable

# It comes with matplotlib, so a chart is the same on every machine.
FONT = "DejaVu Sans"
LEADING = 1.25


@cache
def _advance(character: str) -> float:
    """As a share of the font's size. The bars give a space something to stand between."""
    font = FontProperties(family=[FONT], size=100)
    between, alone = (
        text_to_path.get_text_width_height_descent(each, font, False)[0] for each in (f"|{character}|", "||")
    )
    return float(between - alone) / 100


def width_of(text: str, size: float) -> float:
    return size * max(sum(map(_advance, line)) for line in text.split("\n"))


def height_of(text: str, size: float) -> float:
    return size * LEADING * (text.count("\n") + 1) if text else 0.0


def wrapped(words: Words, language: Language, size: float, width: float, most_lines: int = 3) -> str:
    lines: list[str] = []
    for word in printable(render(words, language)).split():
        if lines and width_of(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(_shortened(word, size, width))
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [_shortened(" ".join(lines[most_lines - 1 :]), size, width)]
    return "\n".join(lines)


def _shortened(text: str, size: float, width: float) -> str:
    room = width / size
    for position, character in enumerate(text):
        if (room := room - _advance(character)) < 0:
            return text[: max(position - 2, 1)] + "…"
    return text
