"""A file with one row for each trip or fish, as columns of numbers or labels that know their lines."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.errors import bad_input, spans, suggest
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import is_summary, plain
from fishassess.reading.numbers import (
    DecimalMark,
    UnsettledMarkError,
    is_missing,
    is_number,
    marks_shown,
    parse_number,
    settle_decimal_mark,
    stated_mark,
)
from fishassess.reading.record_rows import Block, Field, HeadedRows, Row, headed_rows, too_many_rows

_MOST_CODES = 20_000
_WHOLE = re.compile(r"(\d{1,15})(?:[.,]0{1,2})?", re.ASCII)
_ONES = str.maketrans("23456789", "11111111")
_LINES_SHOWN = 8


@dataclass(frozen=True)
class Reading:
    """How to read a file. `where` keeps only the rows that have these labels in these columns."""

    decimal: str | None = None
    thousands: str | None = None
    sheet: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise bad_input(f"'{self.decimal}' is not a decimal mark", "Use --decimal . or --decimal ,")
        if self.thousands not in (None, ".", ",", " "):
            raise bad_input(f"'{self.thousands}' is not a thousands mark", "Use a point, a comma or a space.")
        if self.decimal is not None and self.decimal == self.thousands:
            raise bad_input("--decimal and --thousands are the same mark", "Change one.")


@dataclass(frozen=True)
class Column:
    """Row i holds `values[codes[i]]`, so a text that repeats need not be interpreted each time."""

    heading: str
    values: list[Field]
    codes: Integers

    def only(self, kept: Flags) -> "Column":
        codes = self.codes[kept]
        present = np.bincount(codes, minlength=len(self.values)) > 0
        return Column(self.heading, list(itertools.compress(self.values, present)), (present.cumsum() - 1)[codes])

    def labels(self) -> list[str | None]:
        """Each value as the name of a level, or None where it is missing."""
        return [label_of(value) for value in self.values]


@dataclass(frozen=True)
class Records:
    """`skipped` has the lines below the heading that are not data: units, notes, totals and repeated headings."""

    path: Path
    columns: dict[str, Column]
    lines: Integers
    skipped: list[int]
    mark: DecimalMark | None
    opening: list[str]

    def only(self, kept: Flags) -> "Records":
        if kept.all():
            return self
        columns = {name: column.only(kept) for name, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[kept])

    def refuse(self, name: str, faulty: Flags, cause: str, fix: str) -> None:
        """Raise if any row is faulty, quoting the first such cell before `cause` and listing the other lines."""
        if not faulty.any():
            return
        column, rows = self.columns[name], np.flatnonzero(faulty)
        text = _text_of(column.values[column.codes[rows[0]]])[:60]
        others = f" ({len(rows):,} rows: lines {some_lines(self.lines[rows])})" if len(rows) > 1 else ""
        subject = f"'{text}'" if text else "the value"
        cause = f"column '{column.heading}': {subject} {cause}{others}"
        raise file_error(self.path, cause, fix, int(self.lines[rows[0]]))

    def numbers(self, name: str) -> Array:
        """One for each row, and NaN where it is missing."""
        column = self.columns[name]
        mark = self.mark or self._settled_mark(name)
        values = np.array([_number(value, mark) for value in column.values], dtype=float)
        unread = np.isnan(values)
        unread[unread] = [not is_missing(str(value)) for value in itertools.compress(column.values, unread)]
        fix = f"Write a number with '{mark}' as its decimal mark, or leave the cell empty if the value is missing."
        self.refuse(name, unread[column.codes], "is not a number", fix)
        return values[column.codes]

    def _settled_mark(self, name: str) -> DecimalMark:
        column = self.columns[name]
        # Once the first values show a mark, any later one that needs the other is refused as not a number.
        if len(shown := marks_shown(_one_of_each_shape(column.values[:_MOST_CODES]))) == 1:
            return next(iter(shown))
        others = (text for each in self.columns.values() for text in _one_of_each_shape(each.values))
        try:
            return settle_decimal_mark(_one_of_each_shape(column.values), itertools.chain(self.opening, others))
        except UnsettledMarkError as doubt:
            line = int(self.lines[np.argmax(column.codes == column.values.index(doubt.text))])
            fix = "State the mark with --decimal or --thousands, and use it throughout the file."
            raise file_error(self.path, f"column '{column.heading}': {doubt}", fix, line) from None


def some_lines(lines: Sequence[int] | Integers) -> str:
    return spans(lines[:_LINES_SHOWN]) + (", …" if len(lines) > _LINES_SHOWN else "")


def label_of(value: Field) -> str | None:
    """1, 01 and 1.0 are one level, as a spreadsheet may write any of them."""
    text = " ".join(_text_of(value).split())
    if whole := _WHOLE.fullmatch(text):
        return str(int(whole[1]))
    return None if is_missing(text) else text


def _number(value: Field, mark: DecimalMark) -> float | None:
    if not isinstance(value, str):
        return value
    # Bare digits with one decimal mark are nearly all values, and need none of parse_number's patterns.
    if len(value) < 30 and value.isascii() and value.replace(mark, "", 1).isdigit():
        return float(value.replace(",", "."))
    return parse_number(value, mark)


def _text_of(value: Field) -> str:
    return value.strip() if isinstance(value, str) else f"{value:.15g}"


def _one_of_each_shape(values: Iterable[Field]) -> list[str]:
    """Which marks a text can be read with depends only on where its zeros, other digits and marks stand."""
    texts = [value for value in values if isinstance(value, str)]
    # The readers refuse control characters, so no text holds the separator.
    shapes = "\0".join(texts).translate(_ONES).split("\0")
    return list(dict(zip(shapes, texts, strict=False)).values())


def read_records(
    path: Path, required: Sequence[str], optional: Sequence[str], reading: Reading, most_rows: int
) -> Records:
    """The named columns of a CSV, TSV or .xlsx file. Names match headings in either language."""
    table = headed_rows(path, list(dict.fromkeys([*required, *reading.where])), optional, reading.sheet, most_rows)
    sieve = _Sieve(table)
    lines, columns = _coded(table, sieve)
    if len(lines) > most_rows:
        raise too_many_rows(path, most_rows)
    totals = sieve.totals(lines, columns.values())
    mark = stated_mark(reading.decimal, reading.thousands)
    records = Records(path, columns, lines, sorted(sieve.notes + totals), mark, table.opening)
    records = records.only(~np.isin(lines, totals))
    if not len(records.lines):
        raise file_error(path, "the table has headings but no data", "Export it again.")
    for name, wanted in reading.where.items():
        column = records.columns[name]
        labels = [label or "" for label in column.labels()]
        matches = np.array([plain(label) == plain(label_of(wanted) or "") for label in labels])
        if not matches.any():
            raise file_error(path, f"no row has '{wanted}' in column '{column.heading}'", suggest(wanted, labels[:30]))
        records = records.only(matches[column.codes])
    return records


def _coded(table: HeadedRows, sieve: "_Sieve") -> tuple[Integers, dict[str, Column]]:
    lines: list[int] = []
    coders = {name: _Coder() for name in table.positions}
    for block in table.blocks:
        kept, fields = sieve.columns(block)
        if kept:
            lines += kept
            for name, position in table.positions.items():
                coders[name].add(fields[position])
    columns = {name: coders[name].column(table.heading[position]) for name, position in table.positions.items()}
    return np.array(lines, dtype=np.int64), columns


class _Coder:
    """Gives equal values one code, until a column shows so many that looking them up costs more than it saves."""

    def __init__(self) -> None:
        self._code_of: defaultdict[Field, int] = defaultdict(itertools.count().__next__)
        self._codes: list[int] = []
        self._rest: list[Field] = []

    def add(self, values: Iterable[Field]) -> None:
        if len(self._code_of) < _MOST_CODES:
            self._codes += map(self._code_of.__getitem__, values)
        else:
            self._rest += values

    def column(self, heading: str) -> Column:
        values = [*self._code_of, *self._rest]
        codes = np.concatenate([np.array(self._codes, dtype=np.int64), np.arange(len(self._code_of), len(values))])
        return Column(heading, values, codes)


_is_summary = lru_cache(maxsize=10_000)(is_summary)


def _marks_total(value: Field) -> bool:
    # The cheap tests come first because most values are numbers or numbered names.
    return isinstance(value, str) and not value[-1:].isdigit() and _is_summary(value)


class _Sieve:
    """Tells rows of data from the units, notes, repeated headings and totals among them."""

    def __init__(self, table: HeadedRows) -> None:
        self._heading, self._positions = table.heading, list(table.positions.values())
        self._first = next(position for position, text in enumerate(table.heading) if text)
        self._at_top = True
        self.notes: list[int] = []
        # The lines that may be totals, with their label and whether they have every value in use.
        self._labelled: dict[int, tuple[Field, bool]] = {}

    def columns(self, block: Block) -> tuple[Sequence[int], list[Row]]:
        """The lines of a block that may be data, and their values by column."""
        fields: list[Row] = list(zip(*block.rows, strict=True))
        if fields and not self._at_top and self._is_regular(fields):
            return block.lines, fields
        kept = list(map(self._is_data, block.lines, block.rows))
        rows = itertools.compress(block.rows, kept)
        return list(itertools.compress(block.lines, kept)), list(zip(*rows, strict=True))

    def _is_regular(self, fields: list[Row]) -> bool:
        first = fields[self._first]
        # Labels of totals in the columns in use are found later, among their distinct values.
        has_total = self._first not in self._positions and any(map(_marks_total, first))
        has_gap = any("" in fields[position] for position in self._positions)
        return not (has_total or has_gap or self._heading[self._first] in first)

    def _is_data(self, line: int, row: Row) -> bool:
        values = [row[position] for position in self._positions]
        is_apart = self._at_top or row[self._first] == self._heading[self._first]
        labels: Row = [row[self._first]]
        if is_apart or "" in values:
            filled = [text for text in map(_text_of, row) if text]
            if not filled:
                return False
            if (is_apart or len(filled) == 1) and not any(map(is_number, filled)):
                self.notes.append(line)
                return False
            self._at_top, labels = False, [filled[0], *values]
        if label := next(filter(_marks_total, labels), None):
            self._labelled[line] = label, "" not in values
        return True

    def totals(self, lines: Integers, columns: Iterable[Column]) -> list[int]:
        """A word like 'media' on several complete rows is a level, such as the mid-size fleet, and not a mean."""
        for column in columns:
            marked = np.fromiter(map(_marks_total, column.values), bool)[column.codes]
            for line, code in zip(lines[marked].tolist(), column.codes[marked].tolist(), strict=True):
                self._labelled.setdefault(line, (column.values[code], True))
        counts = Counter(label for label, complete in self._labelled.values() if complete)
        levels = {label for label, count in counts.items() if count >= 3 and "total" not in str(label).lower()}
        return [line for line, (label, _) in self._labelled.items() if label not in levels]
