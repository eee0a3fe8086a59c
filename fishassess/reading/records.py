"""A file with one row for each trip or fish, as columns of numbers or labels that know their lines."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text, Words, joined
from fishassess.reading.account import Account, Passed, lines_passed, some_lines
from fishassess.reading.decoding import file_error
from fishassess.reading.grid import column_letters
from fishassess.reading.headers import matching, whole_label
from fishassess.reading.numbers import (
    DecimalMark,
    UnsettledMarkError,
    code_matcher,
    is_missing,
    marks_shown,
    parse_number,
    settle_decimal_mark,
    stated_mark,
)
from fishassess.reading.record_rows import Aliases, HeadedRows, headed_rows, too_many_rows
from fishassess.reading.record_sieve import Sieve
from fishassess.reading.sheets import text_form, text_of
from fishassess.reading.spelling import plain
from fishassess.reading.workbooks import Field

_MOST_CODES = 20_000
_ONES = str.maketrans("23456789", "11111111")


@dataclass(frozen=True)
class Reading:
    """How to read a file. `where` keeps only the rows that have these labels in these columns.

    `missing` has the codes for a missing value: like -99 for every column, or like hours=0 for one.
    """

    decimal: str | None = None
    thousands: str | None = None
    sheet: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            cause = Text("'{mark}' is not a decimal mark", "'{mark}' no es un separador decimal", mark=self.decimal)
            raise bad_input(cause, Text("Use --decimal . or --decimal ,", "Use --decimal . o --decimal ,"))
        if self.thousands not in (None, ".", ",", " "):
            cause = Text(
                "'{mark}' is not a thousands mark", "'{mark}' no es un separador de miles", mark=self.thousands
            )
            raise bad_input(cause, Text("Use a point, a comma or a space.", "Use un punto, una coma o un espacio."))
        if self.decimal is not None and self.decimal == self.thousands:
            cause = Text("--decimal and --thousands are the same mark", "--decimal y --thousands son el mismo signo")
            raise bad_input(cause, Text("Change one.", "Cambie uno."))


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
        if len(shown := marks_shown(_one_of_each_shape(column.values[:_MOST_CODES]))) == 1:
            return next(iter(shown))
        others = (text for each in self.columns.values() for text in _one_of_each_shape(each.values))
        try:
            return settle_decimal_mark(_one_of_each_shape(column.values), itertools.chain(self.opening, others))
        except UnsettledMarkError as doubt:
            line = int(self.lines[np.argmax(column.codes == column.values.index(doubt.text))])
            fix = Text(
                "State the mark with --decimal or --thousands, and use it throughout the file.",
                "Indique el separador con --decimal o --thousands, y úselo en todo el archivo.",
            )
            raise file_error(self.path, joined("", _in_column(column), doubt.cause), fix, line) from None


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


def read_records(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str],
    reading: Reading,
    most_rows: int,
    aliases: Aliases | None = None,
) -> Records:
    """The named columns of a text file or workbook. Names match headings in either language."""
    needed = list(dict.fromkeys([*required, *reading.where]))
    table = headed_rows(path, needed, optional, aliases or {}, reading.sheet, most_rows)
    sieve = Sieve(table)
    lines, columns = _coded(table, sieve)
    if len(lines) > most_rows:
        raise too_many_rows(path, most_rows)
    totals = sieve.totals(lines, ((column.values, column.codes) for column in columns.values()))
    skipped = sorted(line for each in sieve.passed.values() for line in each)
    mark = stated_mark(reading.decimal, reading.thousands)
    account = Account(path, table.sheet.name, "", (), tuple(text_form(table.sheet)))
    records = Records(path, columns, lines, skipped, mark, table.opening, account).only(~np.isin(lines, totals))
    if not len(records.lines):
        cause = Text("the table has headings but no data", "la tabla tiene encabezados pero no datos")
        raise file_error(path, cause, Text("Export it again.", "Expórtela de nuevo."))
    passed = [each for reason, found in sieve.passed.items() for each in lines_passed(reason, found)]
    if reading.where:
        every_line, records = records.lines, _chosen(records, reading.where)
        passed += lines_passed("not_chosen", np.setdiff1d(every_line, records.lines))
    records = _without_codes(records, reading, table.heading)
    for name, found in records.coded.items():
        passed += lines_passed("missing_code", found, records.columns[name].heading)
    read = Text(
        "{count} rows of {headings}",
        "{count} filas de {headings}",
        count=len(records.lines),
        headings=[column.heading for column in columns.values()],
    )
    return replace(records, account=replace(account, read=read, passed=(*passed, *_unread(table), *table.passed)))


def _unread(table: HeadedRows) -> list[Passed]:
    return [
        Passed("other_column", Text("column {letter}", "columna {letter}", letter=column_letters(at + 1)), heading)
        for at, heading in enumerate(table.heading)
        if at not in table.positions.values() and (heading or table.sheet.delimiter is None or any(table.heading[at:]))
    ]


def _chosen(records: Records, where: Mapping[str, str]) -> Records:
    for name, wanted in where.items():
        column = records.columns[name]
        labels = [label or "" for label in column.labels()]
        matches = np.array([plain(label) == plain(label_of(str(wanted)) or "") for label in labels])
        if not matches.any():
            cause = Text(
                "no row has '{label}' in column '{heading}'",
                "ninguna fila tiene '{label}' en la columna '{heading}'",
                label=wanted,
                heading=column.heading,
            )
            raise file_error(records.path, cause, suggest(wanted, labels[:30]))
        records = records.only(matches[column.codes])
    return records


def _without_codes(records: Records, reading: Reading, heading: list[str]) -> Records:
    """Blank the cells that hold a code for a missing value."""
    codes: defaultdict[str, list[str]] = defaultdict(list)
    for stated in reading.missing:
        name, _, code = stated.partition("=") if "=" in stated[1:] else ("", "", stated)
        headings = [heading[at] for at in matching(name, heading)] if name else []
        if name and not headings and name not in records.columns:
            cause = Text(
                "--missing names no column '{name}'", "--missing indica '{name}', que no es una columna", name=name
            )
            raise file_error(records.path, cause, suggest(name, filter(None, heading)))
        for key, column in records.columns.items():
            codes[key] += [code] if not name or key == name or column.heading in headings else []
    columns, coded = dict(records.columns), {}
    for key, column in records.columns.items():
        if codes[key] and (found := np.fromiter(map(code_matcher(codes[key]), column.values), bool)).any():
            values = ["" if is_code else value for is_code, value in zip(found, column.values, strict=True)]
            columns[key], coded[key] = replace(column, values=values), records.lines[found[column.codes]]
    return replace(records, columns=columns, coded=coded)


def _coded(table: HeadedRows, sieve: Sieve) -> tuple[Integers, dict[str, Column]]:
    lines: list[int] = []
    coders = {name: _Coder() for name in table.positions}
    for block in table.blocks:
        kept, fields = sieve.columns(block)
        if kept:
            lines += kept
            for name, position in table.positions.items():
                coders[name].add(fields[position])
    columns = {
        name: coders[name].column(table.heading[at], sieve.units.get(at, "")) for name, at in table.positions.items()
    }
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

    def column(self, heading: str, unit: str) -> Column:
        values = [*self._code_of, *self._rest]
        codes = np.concatenate([np.array(self._codes, dtype=np.int64), np.arange(len(self._code_of), len(values))])
        return Column(heading, values, codes, unit)
