"""Reads the named columns of a file with one row for each trip or fish, with an account of the rest."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
from fishassess.reading.account import Account, Passed, lines_passed
from fishassess.reading.decoding import file_error
from fishassess.reading.grid import column_letters
from fishassess.reading.headers import matching
from fishassess.reading.numbers import (
    code_matcher,
    stated_mark,
)
from fishassess.reading.record_columns import MOST_CODES, Column, Records, label_of
from fishassess.reading.record_rows import Aliases, HeadedRows, headed_rows, too_many_rows
from fishassess.reading.record_sieve import Sieve
from fishassess.reading.sheets import text_form
from fishassess.reading.spelling import plain
from fishassess.reading.workbooks import Field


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
        if len(self._code_of) < MOST_CODES:
            self._codes += map(self._code_of.__getitem__, values)
        else:
            self._rest += values

    def column(self, heading: str, unit: str) -> Column:
        values = [*self._code_of, *self._rest]
        codes = np.concatenate([np.array(self._codes, dtype=np.int64), np.arange(len(self._code_of), len(values))])
        return Column(heading, values, codes, unit)
