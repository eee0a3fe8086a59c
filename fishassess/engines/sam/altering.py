"""A case with other data: its last years removed, or each observation multiplied by a factor."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.sam.catches import IncompleteCatches, stated_years
from fishassess.engines.sam.structure import FleetData, Structure
from fishassess.engines.sam.surveys import indices_of
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.schema import Stock
from fishassess.stock.tables import DataTable

AnyTable = TypeVar("AnyTable", bound=DataTable)
_DIGITS = 8


def _through(table: AnyTable, last: int) -> AnyTable:
    return replace(table, cells={key: value for key, value in table.cells.items() if (key[0] or 0) <= last})


def _with_table(index: Index, table: DataTable) -> Index:
    return index.model_copy(update={"values" if index.at_age is None else "at_age": table})


def peeled(case: Case, catches: IncompleteCatches, year: int, by_fleet: bool) -> Case:
    """With catch through `year`. An index that runs past the catch keeps its lead.

    `by_fleet` also shortens an index that had already ended, by as many years as the catch, as SAM does.
    """
    last_catch, indices = int(catches.years[-1]), {}
    for name, index in indices_of(case).items():
        own_last = min(stated_years(index.table)[-1], int(catches.state_years[-1]))
        table = _through(index.table, (own_last if by_fleet else max(own_last, last_catch)) - (last_catch - year))
        if table.years:
            indices[name] = _with_table(index, table)
    assert case.stock.catch_at_age is not None
    case = replace(case, stock=case.stock.model_copy(update={"catch_at_age": _through(case.stock.catch_at_age, year)}))
    span = case.settings.years and (case.settings.years[0], year)
    return case.with_indices(indices).with_settings(indices=list(indices), years=span, reference_years=None)


def _scaled(table: AnyTable, factor: Callable[[int, int | None], float]) -> AnyTable:
    cells = {
        (year, age): value and float(f"{value * factor(year or 0, age):.{_DIGITS}g}")
        for (year, age), value in table.cells.items()
    }
    return replace(table, cells=cells, provenance="illustrative", source=None)


def _lookup(structure: Structure, fleet: FleetData, factors: Array) -> Callable[[int, int | None], float]:
    """Ages that were merged into the last take its factor, and cells that were not fitted stay as they are."""
    columns = [None] if fleet.ages is None else fleet.ages.tolist()
    known = {
        (year, age): factor
        for year, row in zip(structure.years.tolist(), np.nan_to_num(factors, nan=1.0).tolist(), strict=True)
        for age, factor in zip(columns, row, strict=True)
    }
    return lambda year, age: known.get((year, age and min(age, int(structure.ages[-1]))), 1.0)


def multiplied(case: Case, catches: IncompleteCatches, structure: Structure, factors: list[Array]) -> Stock:
    """`factors` are (years, columns) for each fleet. The catch in weight follows that in numbers."""
    stock, (at_age, *others) = case.stock, map(_lookup, [structure] * len(factors), structure.fleets, factors)
    changes: dict[str, object] = {
        key: _scaled(table.starting_at(int(structure.ages[0])), at_age)
        for key in ("catch_at_age", "landings_at_age", "discards_at_age")
        if (table := getattr(stock, key)) is not None
    }
    weights = np.nan_to_num(catches.numbers * catches.life.catch_weight[:-1])
    before, after = weights.sum(axis=1), (weights * np.nan_to_num(factors[0][: len(weights)], nan=1.0)).sum(axis=1)
    ratios = dict(zip(catches.years[before > 0].tolist(), (after[before > 0] / before[before > 0]), strict=True))

    def in_weight(table: AnyTable | None) -> AnyTable | None:
        return table and _scaled(table, lambda year, _: ratios.get(year, 1.0))

    if stock.catch:
        changes["catch"] = in_weight(stock.catch)
    if stock.fleets:
        changes["fleets"] = {
            name: fleet.model_copy(update={"catch": in_weight(fleet.catch)}) for name, fleet in stock.fleets.items()
        }
    indices = dict(stock.indices)
    for fleet, factor in zip(structure.fleets[1:], others, strict=True):
        index = indices[fleet.name].model_copy(update={"provenance": "illustrative"})
        indices[fleet.name] = _with_table(index, _scaled(index.table, factor))
    return stock.model_copy(update=changes | {"indices": indices})
