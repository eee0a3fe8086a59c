"""Adds up the rows or columns of one year, and finds what would make such a sum wrong."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from fishassess.common.errors import Problem, spans
from fishassess.common.text import Text
from fishassess.reading.grid import CellGrid, GridCell
from fishassess.reading.headers import as_date, meanings_in
from fishassess.reading.layout import Key, TableLayout, describe_key
from fishassess.reading.spelling import plain
from fishassess.reading.table_rows import SortedRows

# Each value that goes into a sum, with its cell.
Parts = Mapping[Key, list[tuple[GridCell, float | None]]]

# Printed totals are of unrounded values.
_ROUNDING = 0.01
# Where the number of rows varies by year, the last is short if it has under this share of the fewest before it.
_FAR_FEWER = 0.75
_COMPLETE_IT = Text(
    "Add the rows, with 0 where there was no fishing, or leave out a year that is not over.",
    "Agregue las filas, con 0 donde no hubo pesca, o quite el año que no terminó.",
)


def added(parts: list[tuple[GridCell, float | None]]) -> float | None:
    values = [value for _, value in parts if value is not None]
    return math.fsum(values) if values else None


def refuse_wrong_sums(grid: CellGrid, parts: Parts, totals: Parts) -> None:
    """A negative code that would vanish in a sum, and a total under another name that would double it."""
    for cell, value in (part for each in parts.values() if len(each) > 1 for part in each):
        if value is not None and value < 0:
            fix = Text(
                "Correct it or, if it is a code for no data, state it in `missing:`.",
                "Corríjalo o, si es un código de dato faltante, indíquelo en `missing:`.",
            )
            raise grid.error(cell, Text("{text} is negative", "{text} es negativo", text=cell.text), fix)
    halves = [_sum_of_the_rest(each) for key, each in parts.items() if len(each) > 2 and key not in totals]
    if len(halves) > 1 and halves[0] and all(halves):
        cause = Text(
            "in every year one value is the sum of the others, so it would be counted twice",
            "todos los años hay un valor que es la suma de los demás, y se contaría dos veces",
        )
        fix = Text("Label it 'Total', or leave it out.", "Rotúlelo 'Total', o exclúyalo.")
        raise grid.error(halves[0], cause, fix)


def _sum_of_the_rest(parts: list[tuple[GridCell, float | None]]) -> GridCell | None:
    cell, largest = max(parts, key=lambda part: part[1] or 0.0)
    return cell if largest and math.isclose(2 * largest, added(parts) or 0.0, rel_tol=_ROUNDING / 10) else None


def doubts_on_sums(
    layout: TableLayout, rows: SortedRows, parts: Parts, totals: Parts, is_whole: bool
) -> Iterator[Problem]:
    """`is_whole` says that no row was left out by choice, so that the stated totals should be met."""
    grid = layout.grid
    blanks = [(key, cell) for key, each in parts.items() for cell, value in each if value is None]
    if blanks := [(key, cell) for key, cell in blanks if added(parts[key]) is not None]:
        cause = Text(
            "the sums of {years} count missing values as nothing",
            "las sumas de {years} cuentan los datos faltantes como cero",
            years=spans({year or 0 for (year, _), _ in blanks}),
        )
        yield grid.problem(blanks[0][1], cause, Text("Fill them, with 0 if so.", "Complételos, con 0 si corresponde."))
    for key, stated in totals.items():
        cell, total = max(stated, key=lambda part: part[1] or 0.0)
        found = added(parts.get(key, [])) or 0.0
        meets = any(math.isclose(each or 0.0, found, rel_tol=_ROUNDING, abs_tol=1) for each in (total, added(stated)))
        if is_whole and total is not None and not meets:
            cause = Text(
                "the rows of {key} add up to {found}, not to their total of {total}",
                "las filas de {key} suman {found}, y no su total de {total}",
                key=describe_key(key),
                found=found,
                total=total,
            )
            yield grid.problem(cell, cause, Text("Look for a missing row.", "Busque una fila faltante."))
            break
    yield from _repeated_rows(grid, rows)
    yield from _stray_total(grid, parts)
    yield from list(_short_years(layout, rows)) or _short_last_year(layout, rows)


def _stray_total(grid: CellGrid, parts: Parts) -> Iterator[Problem]:
    """An extra row, first or last in its year, that equals the sum of the others."""
    fewest = min(map(len, parts.values()))
    for key, each in parts.items():
        for cell, value in (each[0], each[-1]) if len(each) > max(fewest, 2) else ():
            is_one_of_several = sum(bool(other) for _, other in each) > 2
            if value and is_one_of_several and math.isclose(2 * value, added(each) or 0.0, rel_tol=_ROUNDING / 20):
                cause = Text(
                    "{text} equals the sum of the other rows of {key}, and is added to them",
                    "{text} es igual a la suma de las demás filas de {key}, y se suma a ellas",
                    text=cell.text,
                    key=describe_key(key),
                )
                yield grid.problem(
                    cell, cause, Text("If it is a total, label it 'Total'.", "Si es un total, rotúlelo 'Total'.")
                )
                return


def mixed_species(layout: TableLayout, rows: SortedRows) -> Iterator[Problem]:
    for at, cell in enumerate(layout.heading):
        names = {plain(row[at].text): row[at].text for _, row in rows.data if row[at].text}
        if meanings_in(cell.text) & {"especie", "especies", "species"} and len(names) > 1:
            cause = Text(
                "the sums add up several species: {names}",
                "las sumas reúnen varias especies: {names}",
                names=list(names.values())[:5],
            )
            fix = Text("List in `where:` the ones that are meant.", "Indique en `where:` las que corresponden.")
            yield layout.grid.problem(cell, cause, fix)
            return


def _short_last_year(layout: TableLayout, rows: SortedRows) -> Iterator[Problem]:
    """Whatever the rows stand for, be it ports, days or periods under any heading."""
    counts = Counter(year for (year, _), _ in rows.data if year is not None)
    *earlier, last = [counts[year] for year in sorted(counts)] or [0]
    if len(earlier) > 2 and (last < _FAR_FEWER * min(earlier) or (len(set(earlier)) == 1 and last < earlier[0])):
        cause = Text(
            "the sum of {year} has {count} rows, and every earlier year has at least {usual}",
            "la suma de {year} tiene {count} filas, y cada año anterior tiene al menos {usual}",
            year=max(counts),
            count=last,
            usual=min(earlier),
        )
        cell = next(row[0] for (year, _), row in rows.data if year == max(counts))
        yield layout.grid.problem(cell, cause, _COMPLETE_IT)


def _repeated_rows(grid: CellGrid, rows: SortedRows) -> Iterator[Problem]:
    first: dict[tuple[str, ...], GridCell] = {}
    for _, row in rows.data:
        texts = tuple(cell.text for cell in row)
        if first.setdefault(texts, row[0]) != row[0] and sum(map(bool, texts)) > 2:
            cause = Text(
                "this row repeats the one at {address}, and both are added",
                "esta fila repite la de {address}, y se suman ambas",
                address=first[texts].address,
            )
            fix = Text("Remove it, or tell them apart with a note.", "Quítela, o distíngalas con una nota.")
            yield grid.problem(row[0], cause, fix)
            return


def _short_years(layout: TableLayout, rows: SortedRows) -> Iterator[Problem]:
    """Years with fewer months or quarters than most, as when the last is not yet over."""
    at = next((at for word in ("month", "quarter") if (at := layout.position(word)) is not None), None)
    year_at = layout.position("year")
    periods: defaultdict[int, set[object]] = defaultdict(set)
    cells = {}
    for (year, _), row in rows.data:
        if year is not None and year_at is not None:
            periods[year].add(row[at].text if at is not None else as_date(row[year_at].text))
            cells[year] = row[year_at]
    counts = {year: len(periods[year]) for year in sorted(periods)}
    usual = max(statistics.multimode(counts.values()), default=0)
    is_regular = 2 * list(counts.values()).count(usual) >= len(counts)
    # A seasonal fishery has any number of months, and only its last year can be told to be short.
    least = usual if is_regular else min(list(counts.values())[:-1])
    if short := [year for year, count in counts.items() if count < least]:
        cause = Text(
            "the sums of {years} have fewer months or quarters than the {usual} of other years",
            "las sumas de {years} tienen menos meses o trimestres que los {usual} de otros años",
            years=spans(short),
            usual=least,
        )
        yield layout.grid.problem(cells[short[-1]], cause, _COMPLETE_IT)
