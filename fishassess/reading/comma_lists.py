"""Finds a number that a comma has cut in two inside a YAML list, as in [6,000, 9,500]."""

import itertools
import re
from dataclasses import dataclass
from typing import Any

import yaml

from fishassess.common.text import Text
from fishassess.reading.numbers import is_number

# 6,500 is hardly a list of 6 and 500, while 50,100 may well be one.
_ODD_RATIO = 15


@dataclass(frozen=True)
class Cut:
    """Unless it `is_certain`, the list may only be carelessly spaced."""

    text: str
    line: int
    is_certain: bool

    @property
    def cause(self) -> Text:
        return Text(
            "the comma in {text} parts two values, so the number is cut in two",
            "la coma de {text} separa dos valores, y parte el número en dos",
            text=self.text,
        )

    @property
    def fix(self) -> Text:
        return Text(
            "Write decimals with a point and leave out thousands marks. Between values, put a space after the comma.",
            "Escriba los decimales con punto y sin separador de miles. Entre valores, ponga un espacio tras la coma.",
        )


class CutList(list[Any]):
    """A list in which a number may have been cut. Where its length is known, that settles it."""

    def __init__(self, items: list[Any], cut: Cut) -> None:
        super().__init__(items)
        self.cut = cut


def cut_number(events: list[Any]) -> Cut | None:
    """`events` are those that open the items of one list."""
    if not all(isinstance(event, yaml.ScalarEvent) for event in events):
        return None
    runs, is_spaced = [events[:1]], False
    for before, event in itertools.pairwise(events):
        gap = event.start_mark.column - before.end_mark.column if event.start_mark.line == before.end_mark.line else 0
        is_spaced |= gap > 1
        if gap == 1:
            runs[-1].append(event)
        else:
            runs.append([event])
    pairs = [
        (left, right, found[0])
        for run in runs
        for left, right in itertools.pairwise(run)
        if not (left.style or right.style) and re.fullmatch(r"[-+]?[\d.]+", left.value)
        if (found := re.match(r"[\d.]+", right.value)) and is_number(f"{left.value},{found[0]}")
    ]
    for left, right, digits in pairs:
        if re.match(r"0\d", digits):
            return _cut(left, right, is_certain=True)
    if pairs and is_spaced:
        whole = sum(len(run) > 1 and is_number(",".join(event.value for event in run)) for run in runs)
        return _cut(*pairs[0][:2], is_certain=2 * whole > len(runs))
    for left, right, digits in pairs:
        leader = int(left.value) if left.value.isdigit() else 0
        if (len(digits) == 3 and 0 < _ODD_RATIO * leader < float(digits)) or (digits != right.value and leader < 100):
            return _cut(left, right, is_certain=False)
    return None


def _cut(left: Any, right: Any, is_certain: bool) -> Cut:
    return Cut(f"{left.value},{right.value}", left.start_mark.line + 1, is_certain)
