"""The tuning observations of an XSA, as flat arrays. A series is one fleet at one age."""

from copy import copy

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.dynamics.vpa import time_taper
from fishassess.engines.age.index_cells import usable_cells
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.models.xsa import XsaSettings


class Tuning:
    """Arrays by observation: `row` (year), `column` (age), `series`, `log_index`, `taper`, `start`, `end`, `counted`.

    Arrays by series: `fleet` (a position in `fleets`), `age_column`, `points`, `taper_sum`, `q_source`, `usable`.
    """

    def __init__(self, case: Case, settings: XsaSettings, years: Integers, true_ages: Integers) -> None:
        indices = case.indices(at_age=True)
        self.fleets, self.years, self.ages = list(indices), years, true_ages
        self.plateau = int(np.clip(settings.q_plateau_age, true_ages[0], true_ages[-1]) - true_ages[0])
        # The last column with the power model; negative when it is off.
        self.power_limit = -1 if settings.power_max_age is None else settings.power_max_age - int(true_ages[0])
        if self.power_limit >= self.plateau:
            cause = Text(
                "the power model must end below the q plateau, which is at age {age}",
                "el modelo potencial debe terminar antes de la meseta de q, que está en la edad {age}",
                age=int(true_ages[self.plateau]),
            )
            fix = Text("Lower it, or raise `q_plateau_age`.", "Redúzcalo, o aumente `q_plateau_age`.")
            raise bad_input(cause, fix, "models", case.name, "power_max_age")
        self.checks: list[Check] = []
        found = [
            (fleet, *cell) for fleet, (name, index) in enumerate(indices.items()) for cell in self._valid(name, index)
        ]
        if not found:
            cause = Text(
                "XSA needs an index at age with values in {years} at ages {ages}",
                "el XSA necesita un índice por edad con valores en {years} a las edades {ages}",
                years=spans(years),
                ages=spans(true_ages),
            )
            fix = Text(
                "Add one under `indices`, or import the stock again with --tuning FILE.",
                "Agregue uno en `indices`, o importe el stock de nuevo con --tuning ARCHIVO.",
            )
            raise bad_input(cause, fix, "models", case.name)
        fleet, self.column, self.row, self.log_index = (np.array(values) for values in zip(*sorted(found), strict=True))
        self._periods = np.array([index.fishing_period for index in indices.values()], dtype=float)
        self._form_series(fleet, settings)
        self._note_unusable()
        if not self.usable.any():
            cause = Text(
                "no index has two values at one age within the taper of {range} years",
                "ningún índice tiene dos valores a una misma edad dentro de la ponderación temporal de {range} años",
                range=settings.taper_range,
            )
            fix = Text("Lengthen `taper_range`, or add an index.", "Alargue `taper_range`, o agregue un índice.")
            raise bad_input(cause, fix, "models", case.name)

    def _form_series(self, fleet: Integers, settings: XsaSettings) -> None:
        self.start, self.end = self._periods[fleet].T
        years_back = (self.years[-1] - self.years).astype(float)
        self.year_taper = time_taper(years_back, settings.taper_range, settings.taper_power)
        self.taper = self.year_taper[self.row]
        keys, self.series = np.unique(fleet * len(self.ages) + self.column, return_inverse=True)
        self.fleet, self.age_column = np.divmod(keys, len(self.ages))
        self.first_of_series = np.flatnonzero(np.diff(self.series, prepend=-1))
        self.points = np.bincount(self.series, self.taper > 0).astype(int)
        self.taper_sum = np.bincount(self.series, self.taper)
        source_keys = self.fleet * len(self.ages) + np.minimum(self.age_column, self.plateau)
        self.q_source = np.searchsorted(keys, source_keys)
        self.usable = (keys[self.q_source] == source_keys) & (self.points[self.q_source] >= 2) & (self.taper_sum > 1)
        self.counted: Flags = self.usable[self.series] & (self.taper > 0)

    def lengthened(
        self, settings: XsaSettings, years: Integers, indices: dict[str, Array], count: int
    ) -> tuple["Tuning", Array]:
        """The tuning through later `years`, and the log indices of each of `count` sets, (sets, observations).

        `indices` holds the new years' values, (sets, new years, ages). A cell counts if it is positive in every set.
        """
        cells, logs = [(self.fleet[self.series], self.column, self.row)], [np.tile(self.log_index, (count, 1))]
        for name, values in indices.items():
            rows, columns = np.nonzero((values[:, :, : len(self.ages)] > 0).all(axis=0))
            cells.append((np.full(len(rows), self.fleets.index(name)), columns, len(self.years) + rows))
            logs.append(np.log(values[:, rows, columns]))
        fleet, column, row = (np.concatenate(each) for each in zip(*cells, strict=True))
        order, longer = np.lexsort((row, column, fleet)), copy(self)
        observed = np.concatenate(logs, axis=1)[:, order]
        longer.years, longer.column, longer.row, longer.log_index = years, column[order], row[order], observed[0]
        longer._form_series(fleet[order], settings)
        return longer, observed

    def name_of(self, series: int | np.integer) -> tuple[str, int]:
        """Its index and its age."""
        return self.fleets[self.fleet[series]], int(self.ages[self.age_column[series]])

    def _valid(self, name: str, index: Index) -> list[tuple[int, int, float]]:
        """Column, row and log value of each observation that XSA can use; the rest are noted."""
        assert index.at_age is not None
        if self.ages[self.plateau] < index.at_age.ages[0] <= self.ages[-1]:
            cause = Text(
                "the index starts at age {first}, above the q plateau at age {plateau}",
                "el índice empieza en la edad {first}, después de la meseta de q en la edad {plateau}",
                first=index.at_age.ages[0],
                plateau=int(self.ages[self.plateau]),
            )
            fix = Text(
                "Raise `q_plateau_age`, or leave this index out of the model.",
                "Aumente `q_plateau_age`, o quite este índice del modelo.",
            )
            raise bad_input(cause, fix, "indices", name)
        valid, checks = usable_cells(name, index, self.years, self.ages, only_true_ages=True)
        self.checks += checks
        return valid

    def _note_unusable(self) -> None:
        for fleet, name in enumerate(self.fleets):
            if len(ages := self.ages[self.age_column[(self.fleet == fleet) & ~self.usable]]):
                finding = Text(
                    "Index {name} has too few values within the taper at age {ages}, and is left out there.",
                    "El índice {name} tiene muy pocos valores dentro de la ponderación temporal a la edad {ages}, y "
                    "allí se omite.",
                    name=name,
                    ages=spans(ages),
                )
                self.checks.append(Check("series_unused", "note", finding))
