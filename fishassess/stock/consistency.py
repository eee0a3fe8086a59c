"""Checks that span more than one block of a stock file."""

from collections.abc import Iterator, Mapping
from typing import Protocol

from fishassess.common.errors import KeyPath, Problem, spans, suggest
from fishassess.common.text import Text
from fishassess.reading.thousands import MarkDoubt
from fishassess.reading.yaml_document import Origin
from fishassess.stock.biology import Fleet
from fishassess.stock.faults import two_readings
from fishassess.stock.indices import Index
from fishassess.stock.key_hints import states_size
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.table_units import unit_kind, unit_problems
from fishassess.stock.tables import DataTable, Provenance, YearSeries
from fishassess.stock.units import Units

# In these units, a value like 6.561 is an ordinary amount.
_LARGE_UNITS = ("kt", "millions")


class StockBlocks(Protocol):
    """The parts of a stock that these checks look at. The stock runs them while it is being made."""

    @property
    def units(self) -> Units: ...
    @property
    def catch(self) -> YearSeries | None: ...
    @property
    def fleets(self) -> dict[str, Fleet]: ...
    @property
    def indices(self) -> dict[str, Index]: ...
    @property
    def models(self) -> Mapping[str, ModelSettings]: ...
    @property
    def origin(self) -> Origin: ...
    def tables(self) -> Iterator[tuple[KeyPath, DataTable, Provenance | None]]: ...


def inconsistencies(stock: StockBlocks) -> Iterator[Problem]:
    if not stock.models:
        fix = Text(
            "Add one, like `schaefer: {{engine: production}}`.", "Agregue uno, como `schaefer: {{engine: production}}`."
        )
        yield Problem(Text("the stock has no model", "el stock no tiene ningún modelo"), fix, ("models",))
    yield from _catch_problems(stock)
    for path, table, _ in stock.tables():
        yield from unit_problems(path, table, stock.units, stock.indices)
    yield from (doubt.problem.under(path) for path, doubt in _doubts_on_scale(stock) if doubt.likely)
    for name, index in stock.indices.items():
        if index.fleet is not None and index.fleet not in stock.fleets:
            cause = Text("there is no fleet '{name}'", "no hay una flota '{name}'", name=index.fleet)
            yield Problem(cause, suggest(index.fleet, stock.fleets), ("indices", name, "fleet"))
    for name, model in stock.models.items():
        for wanted in model.indices or ():
            if wanted not in stock.indices:
                cause = Text("there is no index '{name}'", "no hay un índice '{name}'", name=wanted)
                yield Problem(cause, suggest(wanted, stock.indices), ("models", name, "indices"))


def serious_doubts(stock: StockBlocks) -> list[Problem]:
    """Readings that are valid, but that would change the result if they are not what was meant."""
    found = [doubt.problem.under(path) for path, doubt in _doubts_on_scale(stock)]
    for path, table, _ in stock.tables():
        found += [caution.under(path) for caution in (table.as_read.cautions if table.as_read else ())]
    for name, index in stock.indices.items():
        found += [pair.under(("indices", name)) for pair in index.pairs_like_ranges()]
    if stock.units.catch not in _LARGE_UNITS:
        spelt = stock.origin.ambiguous.items()
        found += [two_readings(text, path) for path, text in spelt if path[0] != "truth" and states_size(path)]
    return [stock.origin.placed(doubt) for doubt in found]


def blank_catch_years(stock: StockBlocks) -> Iterator[Problem]:
    """Blank cells before or after the catches are valid, since a table may have longer series in other columns."""
    if stock.catch is not None and (blank := [key for key, value in stock.catch.cells.items() if value is None]):
        cause = Text(
            "the catch is blank in {blank}, so it covers only {years}",
            "la captura está en blanco en {blank}, así que abarca solo {years}",
            blank=spans(year or 0 for year, _ in blank),
            years=spans(stock.catch.years),
        )
        fix = Text("If there was no fishing then, write 0.", "Si entonces no hubo pesca, escriba 0.")
        yield stock.catch.problem(blank[0], cause, fix).under(("catch",))


def _doubts_on_scale(stock: StockBlocks) -> Iterator[tuple[KeyPath, MarkDoubt]]:
    """The tables that set the size of the stock, where they may be a thousand times too small."""
    for path, table, _ in stock.tables():
        kind, doubt = unit_kind(path, stock.indices), table.as_read and table.as_read.mark_doubt
        if doubt and kind in ("catch", "numbers") and getattr(stock.units, kind) not in _LARGE_UNITS:
            yield path, doubt


def _catch_problems(stock: StockBlocks) -> Iterator[Problem]:
    catches: dict[KeyPath, YearSeries] = {
        ("fleets", name, "catch"): fleet.catch for name, fleet in stock.fleets.items() if fleet.catch is not None
    }
    if stock.catch is not None:
        if catches:
            cause = Text("catch is given both here and by fleet", "la captura figura aquí y también por flota")
            yield Problem(cause, Text("Keep one; the fleets are summed.", "Deje una; las flotas se suman."), ("catch",))
        catches = {("catch",): stock.catch}
    years = [year for catch in catches.values() for year in catch.years]
    for path, catch in catches.items():
        if missing := sorted(set(range(min(years), max(years) + 1)) - set(catch.years)):
            cause = Text("there is no catch for {years}", "no hay captura para {years}", years=spans(missing))
            fix = Text(
                "Give a catch for every year; write 0 where there was no fishing.",
                "Dé una captura para cada año; escriba 0 donde no hubo pesca.",
            )
            yield catch.problem((missing[0], None), cause, fix).under(path)
