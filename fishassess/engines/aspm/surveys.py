"""The part of an age-structured stock that an index measures."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.dynamics.fishing import Fishery, sum_over_ages
from fishassess.engines.age.biology import AgeBiology
from fishassess.engines.aspm.history import History
from fishassess.engines.observations import Observations
from fishassess.stock.case import Case


class Survey:
    """Exploitable biomass by default, or total biomass if the index states an age range.

    Exploitable biomass takes the catch weights when it is measured at the time of the catch.
    """

    def __init__(self, observations: Observations, case: Case, biology: AgeBiology, fishery: Fishery) -> None:
        index, ages = observations.index, biology.ages
        self.name, self._fishery, self._time = observations.name, fishery, index.year_fraction
        measures = index.measures or ("total" if index.ages else "exploitable")
        first, last = index.ages or (ages[0], ages[-1])
        if first < ages[0] or last > ages[-1]:
            cause = Text(
                "the index covers ages {first}-{last}, but the model has {ages}",
                "el índice abarca las edades {first}-{last}, pero el modelo tiene {ages}",
                first=first,
                last=last,
                ages=spans(ages),
            )
            raise bad_input(cause, Text("Narrow them.", "Acótelas."), "indices", self.name, "ages")
        is_fishery = measures == "exploitable" and self._time == fishery.catch_time
        weight = biology.life_table(fishery).catch_weight if is_fishery else biology.weight_at(self._time)
        self.weight = weight * ((first <= ages) & (ages <= last))
        if measures == "spawning":
            self.weight *= biology.required("maturity", "")
        main_fleet = int(np.argmax(case.catch_by_fleet.sum(axis=0)))
        fleet = main_fleet if index.fleet is None else list(case.catches).index(index.fleet)
        self.fleet = fleet if measures == "exploitable" else None

    def abundance(self, history: History) -> Array:
        """Shape (sets, years), in the unit of the catch."""
        by_year, fishing_part = [], self._fishery.fishing_part(self._time)
        for row, year in enumerate(history.fished):
            numbers, weight = history.numbers[row], self.weight[row]
            if self._time:
                numbers = numbers * self._fishery.survival(
                    history.lives[row].mortality, year.pressure, self._time, fishing_part
                )
            by_year.append(
                sum_over_ages(
                    numbers, weight if self.fleet is None else weight * history.selectivities[self.fleet][row]
                )
            )
        return np.maximum(np.column_stack(by_year), 1e-100)
