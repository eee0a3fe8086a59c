"""A case as it will stand some years on, with one simulation's records after the real data."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.closed_loop.index_lines import series_of
from fishassess.engines.closed_loop.interface import NewData
from fishassess.engines.observations import typical_sd
from fishassess.reading.layout import Key
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.section import Section
from fishassess.stock.tables import AgeTable, DataTable

Block = TypeVar("Block", bound=Section)
Data = TypeVar("Data", bound=DataTable)


def longer_case(case: Case, records: NewData, row: int, fleet_shares: Array, usual_years: tuple[int, int]) -> Case:
    """Biology and discarding carry on at their mean over `usual_years`, and covariates at their overall mean.

    The catch is divided by `fleet_shares`, in the order of `case.catches`. Catch at age is left to the caller.
    """
    stock, years = case.stock, records.years
    fleets = {name: _carried_on(fleet, years, usual_years) for name, fleet in stock.fleets.items()}
    for (name, catch), share in zip(case.catches.items(), fleet_shares, strict=True):
        if catch is not None and stock.catch is None:
            longer = followed_by(catch, years, {None: share * records.catch[row]})
            fleets[name] = fleets[name].model_copy(update={"catch": longer})
    covariates = {
        name: table.with_cells(_lacking(table, years, (table.years[0], table.years[-1])))
        for name, table in stock.covariates.items()
    }
    changes: dict[str, Any] = {
        "catch": stock.catch and followed_by(stock.catch, years, {None: records.catch[row]}),
        "fleets": fleets,
        "indices": {name: _longer_index(name, index, records, row) for name, index in stock.indices.items()},
        "biology": stock.biology and _carried_on(stock.biology, years, usual_years),
        "covariates": covariates,
    }
    for key in ("landings_at_age", "discards_at_age"):
        if (part := getattr(stock, key)) is not None:
            changes[key] = part.with_cells(_lacking(part, years, usual_years))
    settings = case.settings
    return replace(case, stock=stock.model_copy(update=changes)).with_settings(
        years=settings.years and (settings.years[0], int(years[-1])),
        biology=settings.biology and _carried_on(settings.biology, years, usual_years),
    )


def followed_by(table: Data, years: Integers, by_age: dict[int | None, Array]) -> Data:
    """The table with these values in `years`, and nothing after them. NaN is a missing value."""
    cells = {key: value for key, value in table.cells.items() if key[0] is None or key[0] < years[0]}
    for age, values in by_age.items():
        new = zip(years.tolist(), values.tolist(), strict=True)
        cells |= {(year, age): value for year, value in new if np.isfinite(value)}
    return replace(table, cells=cells)


def _longer_index(name: str, index: Index, records: NewData, row: int) -> Index:
    years = records.years
    table = followed_by(index.table, years, {each.age: records.index(each)[row] for each in series_of(name, index)})
    changes: dict[str, Any] = {"values" if index.at_age is None else "at_age": table}
    if index.effort is not None:
        changes["effort"] = followed_by(index.effort, years, {None: np.ones(len(years))})
    if index.cv is not None and index.cv.years:
        usual = typical_sd(index.cv.array(index.cv.years))
        changes["cv"] = followed_by(index.cv, years, {None: np.full(len(years), usual)})
    return index.model_copy(update=changes)


def _carried_on(block: Block, years: Integers, usual_years: tuple[int, int]) -> Block:
    def longer(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: longer(each) for key, each in value.items()}
        if isinstance(value, AgeTable) and value.by_year:
            return value.with_cells(_lacking(value, years, usual_years))
        return value

    return block.model_copy(update={name: longer(getattr(block, name)) for name in block.model_fields_set})


def _lacking(table: DataTable, years: Integers, usual_years: tuple[int, int]) -> dict[Key, float | None]:
    """The mean over `usual_years`, for each cell of `years` that has no value."""
    usual: dict[int | None, list[float]] = {}
    for (year, age), value in table.cells.items():
        if year is not None and value is not None and usual_years[0] <= year <= usual_years[1]:
            usual.setdefault(age, []).append(value)
    return {
        (year, age): sum(values) / len(values)
        for age, values in usual.items()
        for year in years.tolist()
        if table.cells.get((year, age)) is None
    }
