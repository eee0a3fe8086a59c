"""Checks that span more than one block of a stock file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fishassess.common.errors import KeyPath, Problem, spans, suggest
from fishassess.reading.headers import bracketed_unit
from fishassess.stock.tables import YearSeries
from fishassess.stock.units import unit_named

if TYPE_CHECKING:
    from fishassess.stock.schema import Stock


_UNIT_KINDS = {"catch": "catch", "catch_at_age": "numbers", "weight": "weight", "catch_weight": "weight"}


def inconsistencies(stock: "Stock") -> Iterator[Problem]:
    if not stock.models:
        yield Problem("the stock has no model", "Add one, like `schaefer: {engine: production}`.", ("models",))
    yield from _catch_problems(stock)
    yield from _unit_problems(stock)
    for name, index in stock.indices.items():
        if index.fleet is not None and index.fleet not in stock.fleets:
            fix = suggest(index.fleet, stock.fleets)
            yield Problem(f"there is no fleet '{index.fleet}'", fix, ("indices", name, "fleet"))
    for name, model in stock.models.items():
        for wanted in model.indices or ():
            if wanted not in stock.indices:
                fix = suggest(wanted, stock.indices)
                yield Problem(f"there is no index '{wanted}'", fix, ("models", name, "indices"))


def blank_catch_years(stock: "Stock") -> Iterator[Problem]:
    """Blank cells before or after the catches are valid, since a table may have longer series in other columns."""
    if stock.catch is not None and (blank := [key for key, value in stock.catch.cells.items() if value is None]):
        cause = (
            f"the catch is blank in {spans(year or 0 for year, _ in blank)}, so it covers only "
            f"{spans(stock.catch.years)}"
        )
        yield stock.catch.problem(blank[0], cause, "If there was no fishing then, write 0.").under(("catch",))


def _catch_problems(stock: "Stock") -> Iterator[Problem]:
    catches: dict[KeyPath, YearSeries] = {
        ("fleets", name, "catch"): fleet.catch for name, fleet in stock.fleets.items() if fleet.catch is not None
    }
    if stock.catch is not None:
        if catches:
            yield Problem("catch is given both here and by fleet", "Keep one; the fleets are summed.", ("catch",))
        catches = {("catch",): stock.catch}
    years = [year for catch in catches.values() for year in catch.years]
    for path, catch in catches.items():
        if missing := sorted(set(range(min(years), max(years) + 1)) - set(catch.years)):
            fix = "Give a catch for every year; write 0 where there was no fishing."
            yield catch.problem((missing[0], None), f"there is no catch for {spans(missing)}", fix).under(path)


def _unit_problems(stock: "Stock") -> Iterator[Problem]:
    """A unit in a table's heading must be the stock's."""
    for path, table, _ in stock.tables():
        kind = "weight" if "weight_at" in path else _UNIT_KINDS.get(str(path[-1]))
        unit = unit_named(bracketed_unit(table.heading) or "")
        if kind and unit and path[0] != "covariates" and unit != (stated := getattr(stock.units, kind)):
            cause = f"the column is headed '{table.heading}', but the stock's unit of {kind} is {stated}"
            yield Problem(cause, f"State `units: {{{kind}: {unit}}}`, or correct the table.", path)
