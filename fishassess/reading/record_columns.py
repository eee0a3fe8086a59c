"""Trips or fish once read: columns of numbers or labels that know their lines."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.text import Text, Words, joined
from fishassess.reading.account import Account, some_lines
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import whole_label
from fishassess.reading.numbers import (
    DecimalMark,
    UnsettledMarkError,
    is_ambiguous,
    is_missing,
    marks_shown,
    parse_number,
    settle_decimal_mark,
)
from fishassess.reading.sheets import text_of
from fishassess.reading.workbooks import Field

# Past this many distinct values, a column is taken to be continuous.
MOST_CODES = 20_000
_ONES = str.maketrans("23456789", "11111111")


@dataclass(frozen=True)
class Column:
    """Row i holds `values[codes[i]]`, so a text that repeats need not be interpreted each time.

    `unit` is what a row of units says of the column.
    """

    heading: str
    values: list[Field]
    codes: Integers
    unit: str = ""

    def only(self, kept: Flags) -> "Column":
        codes = self.codes[kept]
        present = np.bincount(codes, minlength=len(self.values)) > 0
        return replace(self, values=list(itertools.compress(self.values, present)), codes=(present.cumsum() - 1)[codes])

    def labels(self) -> list[str | None]:
        """Each value as the name of a level, or None where it is missing."""
        return [label_of(value) for value in self.values]


@dataclass(frozen=True)
class Records:
    """`skipped` has the lines below the heading that are not data: units, notes, totals and repeated headings.

    `coded` has, by column, the lines whose value was a code for a missing one.
    """

    path: Path
    columns: dict[str, Column]
    lines: Integers
    skipped: list[int]
    mark: DecimalMark | None
    opening: list[str]
    account: Account
    coded: dict[str, Integers] = field(default_factory=dict)

    def only(self, kept: Flags) -> "Records":
        if kept.all():
            return self
        columns = {name: column.only(kept) for name, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[kept])

    def refuse(self, name: str, faulty: Flags, cause: Words, fix: Words) -> None:
        """Raise if any row is faulty, quoting the first such cell before `cause` and listing the other lines."""
        if not faulty.any():
            return
        column, rows = self.columns[name], np.flatnonzero(faulty)
        text = text_of(column.values[column.codes[rows[0]]])[:60]
        others = Text(
            " ({count} rows: lines {lines})",
            " ({count} filas: líneas {lines})",
            count=len(rows),
            lines=some_lines(self.lines[rows]),
        )
        subject = f"'{text}'" if text else Text("the value", "el valor")
        cause = joined("", _in_column(column), subject, " ", cause, others if len(rows) > 1 else "")
        raise file_error(self.path, cause, fix, int(self.lines[rows[0]]))

    def numbers(self, name: str) -> Array:
        """One for each row, and NaN where it is missing."""
        column = self.columns[name]
        mark = self.mark or self._settled_mark(name)
        values = np.array([_number(value, mark) for value in column.values], dtype=float)
        unread = np.isnan(values)
        unread[unread] = [not is_missing(str(value)) for value in itertools.compress(column.values, unread)]
        fix = Text(
            "Write a number with '{mark}' as its decimal mark. If the value is missing, leave the cell empty or name "
            "its code with --missing.",
            "Escriba un número con '{mark}' como separador decimal. Si el dato falta, deje la celda vacía o indique "
            "su código con --missing.",
            mark=mark,
        )
        self.refuse(name, unread[column.codes], Text("is not a number", "no es un número"), fix)
        return values[column.codes]

    def _settled_mark(self, name: str) -> DecimalMark:
        column = self.columns[name]
        # Once the first values show a mark, any later one that needs the other is refused as not a number.
        if len(shown := marks_shown(_one_of_each_shape(column.values[:MOST_CODES]))) == 1:
            return next(iter(shown))
        others = (text for each in self.columns.values() for text in _one_of_each_shape(each.values))
        try:
            own = _one_of_each_shape(column.values)
            mark = settle_decimal_mark(own, itertools.chain(self.opening, others))
            _refuse_two_scales(own, mark)
            return mark
        except UnsettledMarkError as doubt:
            line = int(self.lines[np.argmax(column.codes == column.values.index(doubt.text))])
            fix = Text(
                "State the mark with --decimal or --thousands, and use it throughout the file.",
                "Indique el separador con --decimal o --thousands, y úselo en todo el archivo.",
            )
            raise file_error(self.path, joined("", _in_column(column), doubt.cause), fix, line) from None


def _refuse_two_scales(texts: list[str], mark: DecimalMark) -> None:
    """Another column's decimals do not settle 1.250 where its own has 850 and no other decimals."""
    small = next((text for text in texts if is_ambiguous(text) and text.find(mark) == 1), None)
    whole = next((text for text in texts if text.isdigit() and len(text) >= 3), None)
    if small and whole and not marks_shown(texts):
        cause = Text(
            "'{small}' stands among numbers like {whole}, and may mean {meant}",
            "'{small}' está entre números como {whole}, y puede significar {meant}",
            small=small,
            whole=whole,
            meant=small.replace(mark, ""),
        )
        raise UnsettledMarkError(small, cause)


def _in_column(column: Column) -> Text:
    return Text("column '{heading}': ", "columna '{heading}': ", heading=column.heading)


def label_of(value: Field) -> str | None:
    text = whole_label(" ".join(text_of(value).split()))
    return None if is_missing(text) else text


def _number(value: Field, mark: DecimalMark) -> float | None:
    if not isinstance(value, str):
        return value
    # Bare digits with one decimal mark are nearly all values, and need none of parse_number's patterns.
    if len(value) < 30 and value.isascii() and value.replace(mark, "", 1).isdigit():
        return float(value.replace(",", "."))
    return parse_number(value, mark)


def _one_of_each_shape(values: Iterable[Field]) -> list[str]:
    """Which marks a text can be read with depends only on where its zeros, other digits and marks stand."""
    texts = [value for value in values if isinstance(value, str)]
    # The readers refuse control characters, so no text holds the separator.
    shapes = "\0".join(texts).translate(_ONES).split("\0")
    return list(dict(zip(shapes, texts, strict=False)).values())
