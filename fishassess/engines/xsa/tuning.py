"""The tuning observations of an XSA, as flat arrays. A series is one fleet at one age."""

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.dynamics.vpa import time_taper
from fishassess.engines.age.index_cells import usable_cells
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.models.xsa import XsaSettings


class Tuning:
    """Arrays by observation: `row` (year), `column` (age), `series`, `log_index`, `taper`, `start`, `end`.

    Arrays by series: `fleet` (a position in `fleets`), `age_column`, `points`, `taper_sum`, `q_source`, `usable`.
    """

    def __init__(self, case: Case, settings: XsaSettings, years: Integers, true_ages: Integers) -> None:
        indices = case.indices(at_age=True)
        self.fleets, self.years, self.ages = list(indices), years, true_ages
        self.plateau = int(np.clip(settings.q_plateau_age, true_ages[0], true_ages[-1]) - true_ages[0])
        # The last column with the power model; negative when it is off.
        self.power_limit = -1 if settings.power_max_age is None else settings.power_max_age - int(true_ages[0])
        if self.power_limit >= self.plateau:
            cause = f"the power model must end below the q plateau, which is at age {true_ages[self.plateau]}"
            raise case.error(cause, "Lower it, or raise `q_plateau_age`.", "power_max_age")
        self.checks: list[Check] = []
        found = [
            (fleet, *cell) for fleet, (name, index) in enumerate(indices.items()) for cell in self._valid(name, index)
        ]
        if not found:
            cause = f"XSA needs an index at age with values in {spans(years)} at ages {spans(true_ages)}"
            raise case.error(cause, "Add one under `indices`, or import the stock again with --tuning FILE.")
        fleet, self.column, self.row, self.log_index = (np.array(values) for values in zip(*sorted(found), strict=True))
        self.start, self.end = np.array([index.fishing_period for index in indices.values()], dtype=float)[fleet].T
        self.year_taper = time_taper((years[-1] - years).astype(float), settings.taper_range, settings.taper_power)
        self.taper = self.year_taper[self.row]
        keys, self.series = np.unique(fleet * len(true_ages) + self.column, return_inverse=True)
        self.fleet, self.age_column = np.divmod(keys, len(true_ages))
        self.first_of_series = np.flatnonzero(np.diff(self.series, prepend=-1))
        self.points, self.taper_sum = (
            np.bincount(self.series, self.taper > 0).astype(int),
            np.bincount(self.series, self.taper),
        )
        source_keys = self.fleet * len(true_ages) + np.minimum(self.age_column, self.plateau)
        self.q_source = np.searchsorted(keys, source_keys)
        self.usable = (keys[self.q_source] == source_keys) & (self.points[self.q_source] >= 2) & (self.taper_sum > 1)
        self._note_unusable()
        if not self.usable.any():
            cause = f"no index has two values at one age within the taper of {settings.taper_range} years"
            raise case.error(cause, "Lengthen `taper_range`, or add an index.")

    def _valid(self, name: str, index: Index) -> list[tuple[int, int, float]]:
        """Column, row and log value of each observation that XSA can use; the rest are noted."""
        assert index.at_age is not None
        if self.ages[self.plateau] < index.at_age.ages[0] <= self.ages[-1]:
            cause = (
                f"the index starts at age {index.at_age.ages[0]}, above the q plateau at age {self.ages[self.plateau]}"
            )
            raise bad_input(cause, "Raise `q_plateau_age`, or leave this index out of the model.", "indices", name)
        valid, checks = usable_cells(name, index, self.years, self.ages)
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
