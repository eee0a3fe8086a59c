"""Catch at age that may have gaps, over the years of the catch and of any index that the biology covers."""

from contextlib import suppress

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Text
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.age.biology import AgeBiology, table_by_age
from fishassess.engines.age.catches import Catches
from fishassess.stock.biology import Biology
from fishassess.stock.case import Case
from fishassess.stock.models.sam import SamSettings
from fishassess.stock.tables import AgeTable, DataTable

_CATCH_WEIGHTS = ("catch_weight", "landings_weight", "discard_weight")


def stated_years(table: DataTable) -> list[int]:
    """The years with a row, blank or not."""
    return sorted({year for year, _ in table.cells if year is not None})


class IncompleteCatches(Catches):
    """`numbers` is NaN in the gaps, and so is the `weight` of a year that has one.

    `state_years` go on past the last catch as far as an index does, and `state_life` has a row for each.
    """

    needs_plus_group = False

    def __init__(self, case: Case, settings: SamSettings, earliest: int, latest: int) -> None:
        self._earliest, self._latest = earliest, latest
        self._borrowed: set[int] = set()
        super().__init__(case, settings)

    @classmethod
    def reaching(cls, case: Case, settings: SamSettings, indices: list[DataTable]) -> "IncompleteCatches":
        """Out to the years of these indices, unless the model states its years or the biology stops short."""
        never, always = 10_000, -1
        earliest = min((year for table in indices for year in table.years[:1]), default=never)
        latest = max((stated_years(table)[-1] for table in indices if table.cells), default=always)
        if settings.years is not None:
            return cls(case, settings, never, always)
        table = case.stock.catch_at_age
        following = min(latest, max(table.years, default=always) + 1) if table else always
        for span in dict.fromkeys([(earliest, latest), (never, latest), (earliest, following)]):
            with suppress(InputError):
                return cls(case, settings, *span)
        return cls(case, settings, never, following)

    def _years(self, case: Case, table: AgeTable) -> Integers:
        if not any(table.cells.values()):
            cause = Text("the table holds no catch above zero", "la tabla no tiene ninguna captura mayor que cero")
            raise bad_input(cause, Text("Fill it in.", "Complétela."), "catch_at_age")
        return case.narrowed([min(self._earliest, stated_years(table)[0]), table.years[-1]])

    def _stated_numbers(self, table: AgeTable) -> Array:
        ages = self.stated_ages
        if table.positional:
            # Refuses rows of the wrong length.
            full = table.with_cells(dict.fromkeys(table.cells, 0.0))
            table_by_age(full, np.array(table.years[:1]), ages, ("catch_at_age",), (int(ages[0]), int(ages[-1])))
        return table.starting_at(int(ages[0])).array(self.years.tolist(), ages.tolist())

    def _life(self, case: Case, estimates_mortality: bool) -> tuple[AgeBiology, LifeTable]:
        self.state_years = np.arange(self.years[0], max(self.years[-1], self._latest) + 1)
        covered = np.arange(self.years[0], max(self.years[-1], self._latest - 1) + 1)
        tables = {key: getattr(case.biology, key) for key in _CATCH_WEIGHTS}
        filled = {key: new for key, table in tables.items() if table and (new := self._filled(table, covered))}
        if filled:
            case = case.with_settings(biology=(case.settings.biology or Biology()).model_copy(update=filled))
        biology = AgeBiology(case, covered, self.stated_ages, self._regroup)
        life = biology.life_table(Continuous())
        self.state_life = life.in_year(slice(len(self.state_years)))
        return biology, life.in_year(slice(len(self.years) + 1))

    def _filled(self, table: AgeTable, years: Integers) -> AgeTable | None:
        """Fish that were not sampled have no weight, and take that of the nearest year. None if nothing lacks."""
        if not table.by_year or not table.ages:
            return None
        table = table.starting_at(int(self.stated_ages[0]))
        values = table.array(years.tolist(), self.stated_ages.tolist())
        unsampled = np.ones(values.shape, dtype=bool)
        unsampled[: len(self.years)] = ~(self._stated > 0)
        cells: dict[tuple[int | None, int | None], float | None] = {}
        for row, column in zip(*np.nonzero(unsampled & np.isnan(values)), strict=True):
            known = np.flatnonzero(values[:, column] > 0)
            nearest = values[known[np.argmin(np.abs(known - row))], column] if len(known) else 0.0
            cells[int(years[row]), int(self.stated_ages[column])] = float(nearest)
            if nearest and row < len(self.years):
                self._borrowed.add(int(years[row]))
        return table.with_cells(cells) if cells else None

    def _weighed(self) -> Array:
        """An age that is blank in every year is not caught, and is no gap."""
        caught = np.isfinite(self.numbers).any(axis=0)
        return np.sum((self.numbers * self.life.catch_weight[:-1])[:, caught], axis=1)

    def gap_checks(self, fished: Integers) -> list[Check]:
        """`fished` are the columns of the ages with an F."""
        checks, numbers = [], self.numbers[:, fished]
        if (unseen := ~(numbers > 0)).any():
            finding = Text(
                "The catch at age has {blanks} blank cell(s) and {zeros} zero(s), in {years}. All are taken as "
                "unknown, and estimated.",
                "La captura por edad tiene {blanks} celda(s) en blanco y {zeros} cero(s), en {years}. Todos se toman "
                "como desconocidos y se estiman.",
                blanks=int(np.isnan(numbers).sum()),
                zeros=int((numbers == 0).sum()),
                years=spans(self.years[unseen.any(axis=1)]),
            )
            checks.append(Check("catch_gaps", "note", finding))
        if (closed := (numbers == 0).all(axis=1)).any():
            finding = Text(
                "The catch is zero at every age in {years}, but the model cannot tell a closure from a gap: it "
                "supposes that fishing went on.",
                "La captura es cero en todas las edades en {years}, pero el modelo no distingue una veda de un dato "
                "faltante: supone que la pesca continuó.",
                years=spans(self.years[closed]),
            )
            next_step = Text(
                "Leave those years blank if they were not sampled. For a closure, give the small catch that was "
                "taken, or use `xsa`.",
                "Deje esos años en blanco si no hubo muestreo. Si hubo veda, indique la pequeña captura que hubo, o "
                "use `xsa`.",
            )
            checks.append(Check("closure_as_gap", "unreliable" if closed[-1] else "caution", finding, next_step))
        if (spared := np.setdiff1d(np.flatnonzero((self.numbers > 0).any(axis=0)), fished)).size:
            finding = Text(
                "The catch at age {ages} is not used, since the model gives that age no F.",
                "La captura a la edad {ages} no se usa, porque el modelo no le asigna F.",
                ages=spans(self.ages[spared]),
            )
            checks.append(Check("catch_ages_unused", "note", finding))
        if (idle := np.setdiff1d(np.arange(len(self.ages)), [*fished, *spared])).size:
            finding = Text(
                "Age {ages} has no catch in any year, and is taken as not fished.",
                "La edad {ages} no tiene captura en ningún año, y se supone que no se pesca.",
                ages=spans(self.ages[idle]),
            )
            next_step = Text(
                "If it was only not sampled, join it to another age in `f_states`.",
                "Si solo faltó muestrearla, únala a otra edad en `f_states`.",
            )
            checks.append(Check("ages_not_fished", "caution" if idle[-1] > fished[0] else "note", finding, next_step))
        if self._borrowed:
            finding = Text(
                "In {years}, ages with neither a catch nor a catch weight take the weight of the nearest year.",
                "En {years}, las edades sin captura ni peso en la captura toman el peso del año más cercano.",
                years=spans(self._borrowed),
            )
            checks.append(Check("catch_weights_borrowed", "note", finding))
        return checks
