"""Catches 2.153 written for 2153 in a table whose marks are not stated."""

import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text, as_string, joined
from fishassess.reading.layout import Key
from fishassess.reading.numbers import is_ambiguous, is_number

# Halfway to a thousand on a log scale: past it, the other reading of a point makes the smoother series.
_SUSPECT_JUMP = math.sqrt(1000)
_FEWEST_VALUES = 2


class Entry(NamedTuple):
    """A value as it was read and as it was written. One that a workbook `stored` has lost its last zeros."""

    key: Key
    value: float
    text: str
    place: Problem
    stored: bool = False

    @property
    def spelling(self) -> str:
        """1.250 pasted from a Spanish table is stored as 1.25."""
        is_short = self.stored and self.value % 1 and round(self.value, 3) == self.value
        return f"{self.value:.3f}" if is_short else self.text

    @property
    def is_doubtful(self) -> bool:
        return abs(self.value) < 1000 and is_ambiguous(self.spelling)

    def problem(self, cause: Text) -> Problem:
        fix = Text(
            'Remove the thousands marks, or state `thousands: "{mark}"` or `decimal: "{mark}"` beside `values` or '
            "`file`.",
            'Quite los separadores de miles, o indique `thousands: "{mark}"` o `decimal: "{mark}"` junto a `values` o '
            "`file`.",
            mark=self.spelling[-4],
        )
        return replace(self.place, cause=as_string(joined("", self.place.cause, cause)), fix=as_string(fix))


class MarkDoubt(NamedTuple):
    """Every mark in a table may be a thousands mark. It is `likely` if something else points that way."""

    problem: Problem
    likely: bool


def refuse_jumps(entries: list[Entry]) -> None:
    """A value like 2.153 next to a far larger one."""
    dated = [entry for entry in entries if entry.value and entry.key[0] is not None]
    order = sorted(dated, key=lambda entry: (entry.key[1] or 0, entry.key[0] or 0))
    for pair in itertools.pairwise(order):
        small, large = sorted(pair, key=lambda entry: entry.value)
        if small.key[1] != large.key[1] or large.value <= _SUSPECT_JUMP * small.value or not small.is_doubtful:
            continue
        is_typed_series = small.key[1] is None and not small.stored
        if large.text.isdigit() or (is_typed_series and large.value > 10 * _SUSPECT_JUMP * small.value):
            cause = Text(
                "{small} stands next to {large}, a thousandfold jump if {meant} was meant",
                "{small} está junto a {large}: un salto de mil veces, si se quiso escribir {meant}",
                small=small.spelling,
                large=large.text,
                meant=re.sub("[.,]", "", small.spelling),
            )
            raise InputError(small.problem(cause))


def mark_doubt(entries: list[Entry], neighbours: Iterable[str] = ()) -> MarkDoubt | None:
    """A table with nothing but numbers like 6.561 and 243. `neighbours` are the other texts of its file."""
    dated = [entry for entry in entries if entry.value and entry.key[0] is not None]
    doubtful = [entry for entry in dated if entry.is_doubtful]
    whole = [entry for entry in dated if entry.text.isdigit() and entry.value < 1000]
    full = [entry for entry in doubtful if is_ambiguous(entry.text)]
    if len(doubtful) + len(whole) < len(dated) or len(full) < max(_FEWEST_VALUES, len(doubtful) / 2):
        return None
    typed = [entry for entry in full if not entry.stored]
    # A program that prints three decimals prints them in every column, and a person does not end decimals in zeros.
    others = [text for text in neighbours if is_number(text) and re.search(r"[.,]\d+$", text)]
    is_uneven = any(not re.search(r"[.,]\d{3}$", text) for text in others)
    is_round = not others and 2 * sum(entry.text.endswith("0") for entry in typed) > len(typed)
    likely = bool(typed) and (is_uneven or is_round or any(entry.value >= 100 for entry in whole))
    cause = Text(
        "every value with a mark has three decimals; {text} is read as a number below a thousand, but may be {meant}",
        "todo valor con separador tiene tres decimales; {text} se lee como menor que mil, pero puede ser {meant}",
        text=full[0].text,
        meant=re.sub("[.,]", "", full[0].text),
    )
    return MarkDoubt(full[0].problem(cause), likely)
