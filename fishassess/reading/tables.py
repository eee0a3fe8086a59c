"""A table by year or by age, read from a file or a data frame, with an account of every cell."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fishassess.common.errors import Problem, raise_if_any
from fishassess.common.text import Text, Words
from fishassess.reading import guards, numbers, sums, thousands
from fishassess.reading.account import Account, CellLedger, Passed
from fishassess.reading.grid import CellGrid, GridCell
from fishassess.reading.headers import age_label, as_age, as_year, is_plus_age
from fishassess.reading.layout import Key, NoTableError, TableLayout, Wanted, describe_key
from fishassess.reading.table_columns import age_columns, one_column, value_columns
from fishassess.reading.table_labels import captions_of, headings_of
from fishassess.reading.table_rows import SortedRows, chosen_rows, named_rows, sort_rows
from fishassess.reading.unit_names import units_in_heading


@dataclass(frozen=True)
class ReadTable:
    """`headings` are the texts that label the values themselves, and `captions` the titles and notes around them.

    `age_labels` are the ages as written, like 7+. `cautions` are readings that may well be wrong.
    """

    values: dict[Key, float | None]
    places: dict[Key, Problem]
    headings: tuple[str, ...] = ()
    captions: tuple[str, ...] = ()
    age_labels: tuple[str, ...] = ()
    mark_doubt: thousands.MarkDoubt | None = None
    cautions: tuple[Problem, ...] = ()
    account: Account | None = None


def read_table(layout: TableLayout, wanted: Wanted, other_sheets: Iterable[Passed], assumed: list[Words]) -> ReadTable:
    grid, heading, ledger = layout.grid, layout.heading, CellLedger(layout.grid)
    year_at, age_at = layout.position("year"), layout.position("age") if wanted.by_age else None
    _guard_layout(layout)
    body = chosen_rows(layout, wanted, ledger)
    columns = _columns(layout, body, wanted, year_at, age_at)
    if wanted.columns and None not in columns.values():
        body = named_rows(layout, body, wanted.columns, ledger)
    rows = sort_rows(layout, body, (year_at, age_at), list(columns), wanted, ledger)
    if not rows.data:
        cause = Text("the table has headings but no data", "la tabla tiene encabezados pero no datos")
        raise NoTableError(grid.problem(heading[0], cause, Text("Export it again.", "Expórtela de nuevo.")))
    years = {year for (year, _), _ in rows.data if year is not None}
    guards.refuse_shifted(grid, [*rows.notes, *rows.units], years)
    guards.refuse_continued(grid, [row for _, row in rows.data], years, list(columns))
    guards.refuse_displaced(grid, heading, [row for _, row in rows.data], list(columns))
    if year_at is not None and not layout.turned:
        guards.refuse_data_above(grid, layout.above, year_at, list(columns))

    cells = _keyed(grid, rows.data, columns, wanted.summed)
    is_code = numbers.code_matcher(wanted.missing)
    coded = {cell for each in cells.values() for cell in each if is_code(cell.text)}
    kept = [cell for each in cells.values() for cell in each if cell not in coded]
    mark = wanted.mark or _settled_mark(grid, kept)
    _refuse_words(grid, kept, mark)
    parts = {
        key: [(cell, None if cell in coded else _value(cell, mark)) for cell in each] for key, each in cells.items()
    }
    cautions = list(_cut_by_range(layout, rows, columns, year_at))
    if is_sum := any(len(each) > 1 for each in parts.values()):
        stated = _keyed(grid, rows.totals, columns, summed=True)
        totals = {key: [(cell, _value(cell, mark)) for cell in each] for key, each in stated.items()}
        sums.refuse_wrong_sums(grid, parts, totals)
        cautions += sums.doubts_on_sums(layout, rows, parts, totals, is_whole=len(columns) == 1)
        cautions += [] if wanted.where else sums.mixed_species(layout, rows)

    ledger.pass_over("missing_code", sorted(coded, key=lambda cell: cell.row))
    _enter(ledger, layout, rows, [at for at in (year_at, age_at, *columns) if at is not None])
    if any(cell.number is None and re.search("[.,]", cell.text) for cell in kept):
        assumed = [*assumed, Text("decimal mark '{mark}'", "separador decimal '{mark}'", mark=mark)]
    if is_sum:
        count = sum(map(len, parts.values()))
        assumed = [*assumed, Text("{count} values summed by year", "{count} valores sumados por año", count=count)]
    age_cells = [heading[at] for at, age in columns.items() if age is not None]
    age_cells += [] if age_at is None else [row[age_at] for _, row in rows.data]
    return ReadTable(
        {key: sums.added(each) for key, each in parts.items()},
        {key: grid.problem(each[0], "", "") for key, each in cells.items()},
        headings_of(layout, rows, list(columns)),
        captions_of(layout, rows, {year_at, age_at, *columns}),
        tuple(dict.fromkeys(age_label(cell.text) for cell in age_cells)),
        None if wanted.mark else _checked_for_thousands(grid, parts),
        tuple(cautions),
        ledger.close(other_sheets, assumed),
    )


def _guard_layout(layout: TableLayout) -> None:
    guards.refuse_ragged(layout.grid, layout.written)
    if layout.turned:
        guards.refuse_second_run(layout.grid, layout.written[1:])
    guards.refuse_second_table(layout.grid, layout.heading, layout.body)
    if not layout.turned and layout.heading[0].row:
        guards.refuse_overflow(layout.grid, layout.heading, layout.body)


def _columns(
    layout: TableLayout, body: list[list[GridCell]], wanted: Wanted, year_at: int | None, age_at: int | None
) -> dict[int, int | None]:
    """The position of each column of values, with its age if it has one."""
    labels = {one_column(layout, name) for name in (*wanted.where, *wanted.ignored)}
    labels |= {at for at in (year_at, age_at) if at is not None}
    if wanted.by_age and age_at is None and (layout.has_ages_across or not wanted.columns):
        ages = age_columns(layout, body, labels)
        _refuse_other_times(layout, list(ages))
        return dict(ages)
    positions = value_columns(layout, body, wanted, labels)
    _refuse_other_times(layout, [] if age_at is None else [age_at])
    if not layout.turned:
        guards.refuse_spill(layout.grid, layout.heading, body, max(positions))
    return dict.fromkeys(positions)


def _refuse_other_times(layout: TableLayout, positions: list[int]) -> None:
    corner = layout.written[0][: 1 if positions else 0]
    for cell in (*corner, *(layout.heading[at] for at in positions)):
        is_of_ages = cell not in corner or re.match("(?i)age|edad", cell.text)
        if is_of_ages and any(
            unit.dimension == "time" and not unit.has_size(1) for unit in units_in_heading(cell.text)
        ):
            cause = Text(
                "'{text}' gives ages that are not in years", "'{text}' da edades que no están en años", text=cell.text
            )
            raise layout.grid.error(cell, cause, Text("Give whole years of age.", "Indique las edades en años."))


def _keyed(
    grid: CellGrid, rows: list[tuple[Key, list[GridCell]]], columns: dict[int, int | None], summed: bool
) -> dict[Key, list[GridCell]]:
    cells: defaultdict[Key, list[GridCell]] = defaultdict(list)
    problems = []
    for (year, age), row in rows:
        own: defaultdict[Key, list[GridCell]] = defaultdict(list)
        for position, column_age in columns.items():
            own[year, age if column_age is None else column_age].append(row[position])
        for key, new in own.items():
            is_blank = all(numbers.is_missing(cell.text) for cell in (*cells[key], *new))
            if not is_blank and ((cells[key] and not summed) or (len(new) > 1 and age is None and key[1] is not None)):
                first, second = (*cells[key], *new)[0], new[-1]
                cause = Text(
                    "{key} is given twice, first in cell {address}",
                    "{key} figura dos veces, la primera en la celda {address}",
                    key=describe_key(key),
                    address=first.address,
                )
                fix = Text(
                    "Keep one, choose rows with `where:` or `range:`, or add up months or ports with `sum: true`.",
                    "Deje uno, elija filas con `where:` o `range:`, o sume meses o puertos con `sum: true`.",
                )
                problems.append(grid.problem(second, cause, fix))
            cells[key] = new if is_blank else cells[key] + new
    raise_if_any(problems[:3])
    return dict(cells)


def _settled_mark(grid: CellGrid, cells: list[GridCell]) -> numbers.DecimalMark:
    typed = [cell for cell in cells if cell.number is None]
    try:
        return numbers.settle_decimal_mark([cell.text for cell in typed], _typed_texts(grid))
    except numbers.UnsettledMarkError as doubt:
        fix = Text(
            'State the marks for this table: `decimal: "."`, or `thousands: "."` (or the same with a comma).',
            'Indique los separadores de esta tabla: `decimal: "."` o `thousands: "."` (o lo mismo con coma).',
        )
        raise grid.error(next(cell for cell in typed if cell.text == doubt.text), doubt.cause, fix) from None


def _typed_texts(grid: CellGrid) -> Iterator[str]:
    return (cell.text for row in grid.rows for cell in row if cell.number is None)


def _value(cell: GridCell, mark: numbers.DecimalMark) -> float | None:
    return numbers.parse_number(cell.text, mark) if cell.number is None else cell.number


def _refuse_words(grid: CellGrid, cells: list[GridCell], mark: numbers.DecimalMark) -> None:
    unread = [cell for cell in cells if _value(cell, mark) is None and not numbers.is_missing(cell.text)]
    fix = Text(
        "Write a bare number with '{mark}' as its decimal mark. If the value is missing, leave the cell empty or "
        "state its code in `missing:`.",
        "Escriba solo el número, con '{mark}' como separador decimal. Si el dato falta, deje la celda vacía o "
        "indique su código en `missing:`.",
        mark=mark,
    )
    recalculate = Text(
        "The formula has no stored result. Open the workbook in a spreadsheet program and save it.",
        "La fórmula no tiene un resultado guardado. Abra el libro en una planilla de cálculo y guárdelo.",
    )
    raise_if_any(
        grid.problem(
            cell,
            Text("'{text}' is not a number", "'{text}' no es un número", text=cell.text[:60]),
            recalculate if cell.text.startswith("=") else fix,
        )
        for cell in unread[:5]
    )


def _checked_for_thousands(grid: CellGrid, parts: sums.Parts) -> thousands.MarkDoubt | None:
    entries = [
        thousands.Entry(key, value, cell.text, grid.problem(cell, "", ""), cell.number is not None)
        for key, each in parts.items()
        for cell, value in each
        if value
    ]
    thousands.refuse_jumps(entries)
    own = {entry.text for entry in entries}
    return thousands.mark_doubt(entries, (text for text in _typed_texts(grid) if text not in own))


def _enter(ledger: CellLedger, layout: TableLayout, rows: SortedRows, read: list[int]) -> None:
    """Enter the rows of data, their headings and the titles above them."""
    table = [layout.heading, *(row for _, row in rows.data)]
    ledger.read(row[at] for row in table for at in read)
    for at, cell in enumerate(layout.heading):
        ledger.pass_over("other_row" if layout.turned else "other_column", (row[at] for row in table), cell.text[:40])
    ledger.pass_over("title", (cell for row in layout.above for cell in row))


def _cut_by_range(
    layout: TableLayout, rows: SortedRows, columns: dict[int, int | None], year_at: int | None
) -> Iterator[Problem]:
    """The next year or age just past the end of `range`, as when the table grew after the range was written."""
    outside = {(cell.row, cell.column): cell for cell in layout.grid.outside}

    def beyond(cell: GridCell, across: bool) -> GridCell | None:
        return outside.get((cell.row + (not across), cell.column + across))

    cut = []
    ((year, _), last_row), last = rows.data[-1], max(columns)
    if year is not None and year_at is not None:
        label, value = (beyond(last_row[at], layout.turned) for at in (year_at, last))
        cut += [label] if label and value and as_year(label.text) == year + 1 and value.text else []
    if (age := columns[last]) is not None and not is_plus_age(layout.heading[last].text):
        label = beyond(layout.heading[last], not layout.turned)
        cut += [label] if label and as_age(label.text) == age + 1 else []
    for cell in cut:
        cause = Text(
            "the table goes on with {text}, just outside `range`",
            "la tabla sigue con {text}, justo fuera de `range`",
            text=cell.text,
        )
        fix = Text(
            "Widen `range`. To leave out years on purpose, use `years` under the model.",
            "Amplíe `range`. Para excluir años a propósito, use `years` en el modelo.",
        )
        yield layout.grid.problem(cell, cause, fix)
