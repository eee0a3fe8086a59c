"""Tells the rows of trips or fish from the units, notes, repeated headings and totals among them."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.text import Text
from fishassess.reading.account import Reason, reason_to_pass
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import is_note, is_summary, meaning
from fishassess.reading.numbers import is_number
from fishassess.reading.record_rows import HeadedRows
from fishassess.reading.sheets import FieldRow, RowBlock, text_of
from fishassess.reading.workbooks import Field

_is_summary = lru_cache(maxsize=10_000)(is_summary)


def _marks_total(value: Field) -> bool:
    # The cheap tests come first because most values are numbers or numbered names.
    return isinstance(value, str) and not value[-1:].isdigit() and _is_summary(value)


class Sieve:
    """`passed` has the lines passed over for each reason, and `units` what a row of units says of each position."""

    def __init__(self, table: HeadedRows) -> None:
        self._path, self._heading, self._positions = table.sheet.path, table.heading, list(table.positions.values())
        self._first = next(position for position, text in enumerate(table.heading) if text)
        self._at_top = True
        self.passed: defaultdict[Reason, list[int]] = defaultdict(list)
        self.units: dict[int, str] = {}
        # The lines that may be totals, with their label and whether they have every value in use.
        self._labelled: dict[int, tuple[Field, bool]] = {}

    def columns(self, block: RowBlock) -> tuple[Sequence[int], list[FieldRow]]:
        """The lines of a block that may be data, and their values by column."""
        fields: list[FieldRow] = list(zip(*block.rows, strict=True))
        if fields and not self._at_top and self._is_regular(fields):
            return block.lines, fields
        kept = list(map(self._is_data, block.lines, block.rows))
        rows = itertools.compress(block.rows, kept)
        return list(itertools.compress(block.lines, kept)), list(zip(*rows, strict=True))

    def _is_regular(self, fields: list[FieldRow]) -> bool:
        first = fields[self._first]
        # Labels of totals in the columns in use are found later, among their distinct values.
        has_total = self._first not in self._positions and any(map(_marks_total, first))
        has_gap = any("" in fields[position] for position in self._positions)
        return not (has_total or has_gap or self._heading[self._first] in first)

    def _is_data(self, line: int, row: FieldRow) -> bool:
        values = [row[position] for position in self._positions]
        is_apart = self._at_top or row[self._first] == self._heading[self._first]
        labels: FieldRow = [row[self._first]]
        if is_apart or "" in values:
            filled = [text for text in map(text_of, row) if text]
            if not filled:
                return False
            is_source = "" in values and self._first in self._positions and ":" in filled[0] and is_note(filled[0])
            may_pass = is_source or ((is_apart or len(filled) == 1) and not any(map(is_number, filled)))
            if may_pass and (reason := self._reason(line, list(map(text_of, row)))):
                self.passed[reason].append(line)
                return False
            self._at_top, labels = False, [filled[0], *values]
        if label := next(filter(_marks_total, labels), None):
            self._labelled[line] = label, "" not in values
        return True

    def _reason(self, line: int, texts: list[str]) -> Reason | None:
        if texts[self._first] == self._heading[self._first]:
            if any(texts[at] and meaning(texts[at]) != meaning(self._heading[at]) for at in self._positions):
                cause = Text(
                    "a second table with other headings starts here", "aquí empieza otra tabla, con otros encabezados"
                )
                fix = Text("Give all rows the same columns.", "Ponga las mismas columnas en todas las filas.")
                raise file_error(self._path, cause, fix, line)
            return "heading"
        values = [texts[at] for at in self._positions if at != self._first]
        reason = reason_to_pass(texts[self._first], values, self._at_top)
        if reason == "units" and self._at_top:
            self.units |= {at: texts[at] for at in self._positions if texts[at]}
        return reason

    def totals(self, lines: Integers, columns: Iterable[tuple[list[Field], Integers]]) -> list[int]:
        """A word like 'media' on several complete rows is a level, such as the mid-size fleet, and not a mean."""
        for values, codes in columns:
            marked = np.fromiter(map(_marks_total, values), bool)[codes]
            for line, code in zip(lines[marked].tolist(), codes[marked].tolist(), strict=True):
                self._labelled.setdefault(line, (values[code], True))
        counts = Counter(label for label, complete in self._labelled.values() if complete)
        levels = {label for label, count in counts.items() if count >= 3 and "total" not in str(label).lower()}
        self.passed["total"] += [line for line, (label, _) in self._labelled.items() if label not in levels]
        return self.passed["total"]
