"""Writes a stock as a set of Lowestoft files."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from fishassess.common import terms
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.discards import landed_share
from fishassess.stock.indices import Index
from fishassess.stock.lowestoft.roles import COMPANION_FILE, INDEX_FILE, ROLES, TUNING_FILE
from fishassess.stock.schema import Stock
from fishassess.stock.tables import AgeTable, DataTable, YearSeries
from fishassess.stock.writing import yaml_text

_ABSENT = "****"
_COMMENT = (
    "What the Lowestoft files cannot hold. `fishassess import lowestoft` reads it back; other programs ignore it."
)


def _line(values: Iterable[float | None]) -> str:
    """Every digit is kept, and a missing value is −1."""
    numbers = (-1.0 if value is None or np.isnan(value) else float(value) for value in values)
    return " ".join(repr(number).removesuffix(".0") for number in numbers)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _year_span(table: DataTable) -> list[int]:
    years = [year for year, _ in table.cells if year is not None]
    return list(range(min(years), max(years) + 1)) if years else []


def _quantity(table: DataTable, title: str, code: int, years: list[int], ages: list[int]) -> list[str]:
    table = (table if isinstance(table, AgeTable) else AgeTable(table.cells)).starting_at(ages[0])
    layout = (1 if table.ages else 5) if table.by_year else (2 if table.ages else 3)
    years, ages = _year_span(table) or years, table.ages or ages
    values = table.array(years if table.by_year else years[:1], ages if table.ages else ages[:1])
    return [title, f"1 {code}", f"{years[0]} {years[-1]}", f"{ages[0]} {ages[-1]}", str(layout), *map(_line, values)]


def _fleet(name: str, index: Index) -> list[str]:
    assert index.at_age is not None
    years, ages = _year_span(index.at_age), index.at_age.ages
    effort = index.effort.array(years) if index.effort else np.ones(len(years))
    rows = [
        [fished, *(None if index.excludes(year, age) else index.at_age.cells.get((year, age)) for age in ages)]
        for year, fished in zip(years, effort, strict=True)
    ]
    return [
        _one_line(name),
        f"{years[0]} {years[-1]}",
        _line([1, 1, *index.fishing_period]),
        f"{ages[0]} {ages[-1]}",
        *map(_line, rows),
    ]


def _weight_of_parts(stock: Stock) -> AgeTable | None:
    """The files hold the total catch, so its weights are those of landings and discards, by their numbers."""
    biology, total, share = stock.biology, stock.catch_at_age, None
    if biology and biology.landings_weight and biology.discard_weight and total:
        first_age = (biology.ages or total.ages)[0]
        years, ages = _year_span(total), total.starting_at(first_age).ages
        share = landed_share(total, stock.landings_at_age, stock.discards_at_age, years, ages)
        tables = (biology.landings_weight, biology.discard_weight)
    if share is None:
        return None
    landed, discarded = (table.starting_at(first_age).array(years, ages) for table in tables)
    mean = np.where(share > 0, share * landed, 0) + np.where(share < 1, (1 - share) * discarded, 0)
    cells = zip(itertools.product(years, ages), mean.ravel().tolist(), strict=True)
    return AgeTable(dict(cells))


def _tables(stock: Stock) -> dict[str, DataTable | None]:
    biology, by_fleet = stock.biology, [fleet.catch for fleet in stock.fleets.values() if fleet.catch]
    tables: dict[str, Any] = {role.key: getattr(biology, role.key, None) for role in ROLES}
    summed = (
        YearSeries.of({year: sum(each.values[year] for each in by_fleet) for year in by_fleet[0].years})
        if by_fleet
        else None
    )
    tables |= {"catch": stock.catch or summed, "catch_at_age": stock.catch_at_age}
    if biology is not None and not (biology.weight_at or biology.interpolate_weight):
        tables["catch_weight"] = biology.catch_weight or _weight_of_parts(stock) or biology.weight
    for key in ("f_before_spawning", "m_before_spawning"):
        tables[key] = tables[key] or AgeTable({(None, None): biology.spawning_time if biology else 0.0})
    for role in ROLES:
        if role.required and not isinstance(tables[role.key], DataTable):
            path = ("catch_at_age",) if role.key == "catch_at_age" else ("biology", role.key)
            cause = Text(
                "Lowestoft files need {english} as a table",
                "los archivos Lowestoft requieren una tabla de: {title}",
                english=str(role.title).lower(),
                title=role.title,
            )
            raise stock.origin.locate(bad_input(cause, Text("Add it.", "Agréguela."), *path))
    return tables


def _companion(stock: Stock) -> dict[str, Any]:
    document = stock.document()
    for role in ROLES:
        (document if role.key in document else document["biology"]).pop(role.key, None)
    excluded = []
    for name, index in stock.indices.items():
        if index.at_age is not None:
            kept = {
                key: value
                for key, value in document["indices"].pop(name).items()
                if key not in ("at_age", "effort", "period")
            }
            document["indices"][_one_line(name)] = kept
            cells = index.at_age.cells.items()
            excluded += [
                [_one_line(name), year, age, value] for (year, age), value in cells if index.excludes(year or 0, age)
            ]
        else:
            # Moved to the end in turn, like the others, so that the indices keep their order.
            document["indices"][name] = document["indices"].pop(name)
    provenance = {"provenance": "illustrative"} if stock.illustrative else {}
    return document | provenance | ({"excluded_cells": excluded} if excluded else {})


def lowestoft_files(stock: Stock) -> dict[str, bytes]:
    """File names and contents. Catch numbers are as stated, before any sum-of-products correction.

    Excluded index cells are written as missing, so that other programs leave them out too.
    """
    tables, catch = _tables(stock), stock.catch_at_age
    assert catch is not None
    first_age = stock.biology.ages[0] if stock.biology and stock.biology.ages else catch.ages[0]
    years, ages = _year_span(catch), catch.starting_at(first_age).ages
    name = _one_line(f"{stock.name} ({terms.ILLUSTRATIVE})" if stock.illustrative else stock.name)
    files = {
        role.file: _quantity(table, f"{name}: {role.title}", role.code or 0, years, ages)
        for role in ROLES
        if (table := tables[role.key]) is not None
    }
    if fleets := [_fleet(fleet, index) for fleet, index in stock.indices.items() if index.at_age is not None]:
        files[TUNING_FILE] = [
            f"{name}: Tuning data",
            str(100 + len(fleets)),
            *(line for fleet in fleets for line in fleet),
        ]
    listed = [*(role.file for role in ROLES), _ABSENT, _ABSENT, TUNING_FILE]
    files[INDEX_FILE] = [name, "1", *(file if file in files else _ABSENT for file in listed)]
    texts = {file: "\n".join(lines) + "\n" for file, lines in files.items()}
    return {
        file: text.encode() for file, text in (texts | {COMPANION_FILE: yaml_text(_companion(stock), _COMMENT)}).items()
    }
