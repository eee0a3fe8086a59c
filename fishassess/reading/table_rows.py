"""Sorts the rows of a table into data, by year and age, and rows that may be passed over."""

import re
from dataclasses import dataclass, field

from fishassess.common.errors import Problem, raise_if_any, suggest
from fishassess.common.text import Text
from fishassess.reading.account import CellLedger, holds_digit, reason_to_pass
from fishassess.reading.grid import GridCell, Rows
from fishassess.reading.headers import as_age, as_date, as_year, is_summary, matching, meaning, whole_label
from fishassess.reading.layout import Key, NoTableError, TableLayout, Wanted
from fishassess.reading.numbers import is_missing, resembles_value
from fishassess.reading.spelling import plain
from fishassess.reading.table_columns import one_column, sums_other_ages

_LABEL_FIX = Text(
    "Correct it, with any remark in a column of notes. If the row is no data, start it with 'Total' or 'Note'.",
    "Corríjalo, con las aclaraciones en una columna de notas. Si no es un dato, empiece la fila con 'Total' o 'Nota'.",
)
_SEASON_FIX = Text(
    "Give each season or date one calendar year, such as the one it starts in, the same way in every table. "
    "To add up dated rows, state `sum: true`.",
    "Asigne a cada temporada o fecha un año calendario, como el de su inicio, igual en todas las tablas. "
    "Para sumar filas con fecha, indique `sum: true`.",
)
_MARK = re.compile(r"(?:[ *†.,;:¹²³]|\((?:\*|p|(?:prov|prel|est)\w*\.?)\))+$", re.IGNORECASE)
_WHOLE_YEAR = {"anual", "annual", "todos", "todas", "all"}


@dataclass
class SortedRows:
    """`data` and `totals` pair each row with its year and age; `totals` are those of rows that are to be summed."""

    data: list[tuple[Key, list[GridCell]]] = field(default_factory=list)
    totals: list[tuple[Key, list[GridCell]]] = field(default_factory=list)
    units: Rows = field(default_factory=list)
    notes: Rows = field(default_factory=list)


def chosen_rows(layout: TableLayout, wanted: Wanted, ledger: CellLedger) -> Rows:
    """The rows that `where` keeps, with those that have no label and no year, such as a row of units."""
    body, grid = layout.body, layout.grid
    for name, labels in wanted.where.items():
        position = one_column(layout, name)
        unlabelled = [row for row in body if not row[position].text]
        for row in unlabelled:
            if any(as_year(cell.text) for cell in row) and not any(is_summary(cell.text) for cell in row):
                cause = Text("this row has no label to choose it by", "esta fila no tiene etiqueta para elegirla")
                fix = Text("Unmerge the cells, and fill each row.", "Separe las celdas combinadas y llene cada fila.")
                raise grid.error(row[position], cause, fix)
        present = {row[position].text for row in body} - {""}
        kept = {text for label in labels for text in _spellings_of(label, present, layout, position)}
        _refuse_marked_labels(layout, [row[position] for row in body], kept)
        for row in body:
            if row[position].text in kept:
                ledger.read([row[position]])
            elif row[position].text or any(is_summary(cell.text) for cell in row):
                ledger.pass_over("not_chosen", row)
        body = [
            row
            for row in body
            if row[position].text in kept or not (row[position].text or any(is_summary(cell.text) for cell in row))
        ]
    return body


def _refuse_marked_labels(layout: TableLayout, labels: list[GridCell], kept: set[str]) -> None:
    """'Costera*' or 'Costera (prov.)' would drop out of a choice of 'Costera'."""
    bare = {plain(_MARK.sub("", text)) for text in kept}
    for cell in labels:
        if cell.text and cell.text not in kept and plain(_MARK.sub("", cell.text)) in bare:
            cause = Text(
                "'{text}' differs from a label in `where` only by a mark, and would be left out",
                "'{text}' difiere de una etiqueta de `where` solo por una marca, y quedaría afuera",
                text=cell.text[:60],
            )
            fix = Text(
                "Remove the mark, or list this label in `where` too. If it is another thing, rename it.",
                "Quite la marca, o agregue esta etiqueta a `where`. Si es otra cosa, cámbiele el nombre.",
            )
            raise layout.grid.error(cell, cause, fix)


def named_rows(layout: TableLayout, body: Rows, names: tuple[str, ...], ledger: CellLedger) -> Rows:
    """With the ages across, what `column` names is a row, like 'Peso' above 'Madurez'."""
    labels = [next((cell.text for cell in row if cell.text), "") for row in body]
    kept = {at for name in names for at in matching(name, labels)}
    if not kept:
        cause = Text(
            "the ages run across this table, and no row is labelled '{name}'",
            "las edades van a lo ancho de esta tabla, y ninguna fila se llama '{name}'",
            name=names[0],
        )
        raise NoTableError(layout.grid.problem(layout.heading[0], cause, Text("Remove `column`.", "Quite `column`.")))
    for at, row in enumerate(body):
        ledger.pass_over("other_row", () if at in kept else row, labels[at][:40])
    return [body[at] for at in sorted(kept)]


def _spellings_of(label: str, present: set[str], layout: TableLayout, position: int) -> set[str]:
    if found := {text for text in present if plain(whole_label(text)) == plain(whole_label(label))}:
        return found
    cause = Text("no row has '{label}' in this column", "ninguna fila tiene '{label}' en esta columna", label=label)
    raise layout.grid.error(layout.heading[position], cause, suggest(label, sorted(present)[:30]))


def sort_rows(
    layout: TableLayout,
    body: Rows,
    labels: tuple[int | None, int | None],
    columns: list[int],
    wanted: Wanted,
    ledger: CellLedger,
) -> SortedRows:
    """`labels` are the positions of the year and of the age, and `columns` those of the values."""
    year_at, age_at = labels
    headings = [meaning(cell.text) for cell in layout.heading]
    chosen_by = {position for name in wanted.where for position in layout.named(name)}
    rows, problems, named_totals = SortedRows(), [], []
    for row in body:
        year = None if year_at is None else _year_of(row[year_at].text, wanted.summed)
        age = None if age_at is None else as_age(row[age_at].text)
        unread = [at for at, number in zip(labels, (year, age), strict=True) if at is not None and number is None]
        values = [row[at].text for at in columns]
        others = [cell.text for at, cell in enumerate(row) if at not in columns and at not in chosen_by and cell.text]
        if not unread and labels != (None, None):
            is_total = wanted.summed and any(_marks_sum(text) for text in others)
            (rows.totals if is_total else rows.data).append(((year, age), row))
            ledger.pass_over("total", row if is_total else ())
            continue
        if [meaning(cell.text) for cell in row] == headings:
            ledger.pass_over("heading", row)
            continue
        label = row[unread[0]].text if unread else ""
        summary = next(
            (text for at, text in enumerate(others) if _marks_sum(text) or (not at and is_summary(text))), ""
        )
        reason = reason_to_pass((label or summary) if unread else "", values, at_top=not rows.data)
        if reason is None and not unread:
            rows.data.append(((None, None), row))
        elif reason is None:
            problems.append(_unlabelled(layout, row[unread[0]], is_year=unread[0] == year_at))
        else:
            ledger.pass_over(reason, row)
            {"units": rows.units, "note": rows.notes}.get(reason, []).append(row)
            if reason == "total" and any(map(resembles_value, values)):
                named_totals.append((row[unread[0]], unread[0] == year_at))
    problems += [_unlabelled(layout, *total) for total in named_totals if _is_only_value(*total, rows)]
    raise_if_any(problems[:20])
    return rows


def _is_only_value(label: GridCell, is_year: bool, rows: SortedRows) -> bool:
    """'Total 2020' is that year's value if the table has no other, and likewise 'Total 7+'."""
    if not is_year:
        return sums_other_ages(label.text, {age for (_, age), _ in rows.data})
    named = re.findall(r"\d+", label.text)
    return len(named) == 1 and len(named[0]) == 4 and int(named[0]) not in {year for (year, _), _ in rows.data}


def _marks_sum(text: str) -> bool:
    """'Media' may be a port or a quality, so only plain words for a sum count outside the column of labels."""
    return plain(text) in _WHOLE_YEAR or (is_summary(text) and not plain(text).startswith(("media", "mean")))


def _year_of(text: str, summed: bool) -> int | None:
    date = as_date(text) if summed else None
    return date[0] if date else as_year(text)


def _unlabelled(layout: TableLayout, label: GridCell, is_year: bool) -> Problem:
    cause = Text(
        "the row has values, but '{text}' is not {kind}",
        "la fila tiene valores, pero '{text}' no es {kind}",
        text=label.text[:60],
        kind=Text("a year", "un año") if is_year else Text("an age", "una edad"),
    )
    is_period = not is_missing(label.text) and holds_digit(label.text) and re.search(r"\w[-/]\d", label.text)
    return layout.grid.problem(label, cause, _SEASON_FIX if is_period else _LABEL_FIX)
