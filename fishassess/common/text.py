"""Text in English and Spanish, and numbers in the style of each.

Both wordings stand together where they are used, so neither can be forgotten or go stale alone.
"""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Literal

Language = Literal["en", "es"]

MISSING = "–"
_SPANISH_MARKS = str.maketrans(",.", ".,")


class Share(float):
    """A fraction that is shown as a percentage."""


class Text:
    """A phrase with `{name}` slots. Slots take numbers, other phrases, users' text or lists of those."""

    def __init__(self, en: str, es: str, /, **slots: object) -> None:
        self._wording = {"en": en, "es": es}
        self._slots = slots

    def render(self, language: Language) -> str:
        filled = {name: render(value, language) for name, value in self._slots.items()}
        return self._wording[language].format(**filled)

    def __str__(self) -> str:
        return self.render("en")

    def __repr__(self) -> str:
        return f"Text({str(self)!r})"


# A plain string is the same in both languages: a symbol, or a user's own text.
Words = Text | str


class Translatable(str):
    """The English of a phrase, for attributes that programs read as strings. `render` still finds its Spanish."""

    phrase: Text


def as_string(words: Words) -> str:
    if isinstance(words, str):
        return words
    english = Translatable(words)
    english.phrase = words
    return english


def joined(separator: str, *parts: object) -> Text:
    """The parts that are not empty, one after another."""
    slots = {f"part{position}": part for position, part in enumerate(parts) if part != ""}
    pattern = separator.join(f"{{{name}}}" for name in slots)
    return Text(pattern, pattern, **slots)


def listed(items: Sequence[object], conjunction: Literal["and", "or"] = "and") -> Text:
    """a, b and c."""
    if len(items) < 2:
        return joined("", *items)
    spanish = {"and": "y", "or": "o"}[conjunction]
    return Text(f"{{first}} {conjunction} {{last}}", f"{{first}} {spanish} {{last}}", first=items[:-1], last=items[-1])


def with_unit(label: Words, unit: Words) -> Words:
    return Text("{label} ({unit})", "{label} ({unit})", label=label, unit=unit) if unit else label


def render(value: object, language: Language) -> str:
    """Any cell or slot as text. Integers are years, ages or counts and get no thousands mark."""
    if isinstance(value, Text):
        return value.render(language)
    if isinstance(value, Translatable):
        return value.phrase.render(language)
    if value is None:
        return MISSING
    if isinstance(value, Share):
        return f"{format_number(round(100 * value, 1), language)}%" if math.isfinite(value) else MISSING
    if isinstance(value, Real) and not isinstance(value, Integral):
        return format_number(float(value), language)
    if isinstance(value, Sequence) and not isinstance(value, str):
        return ", ".join(render(item, language) for item in value)
    return str(value)


def format_number(value: float, language: Language) -> str:
    """Four significant digits, and whole numbers from a thousand up."""
    if not math.isfinite(value):
        return MISSING
    return localize_marks(f"{value:,.0f}" if 999.95 <= abs(value) < 1e12 else f"{value + 0.0:.4g}", language)


def localize_marks(number: str, language: Language) -> str:
    """Swap the thousands and decimal marks of an English-style number for Spanish."""
    return number.translate(_SPANISH_MARKS) if language == "es" else number
