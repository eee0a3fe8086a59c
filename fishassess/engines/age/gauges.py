"""What an index measures of an age-structured operating model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.fishing import Continuous, sum_over_ages
from fishassess.dynamics.vpa import mean_survival
from fishassess.engines.age.model import AgeModel
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.closed_loop.interface import Gauge, Measured, SeriesName, TrueYear
from fishassess.engines.model import AtAge, Model
from fishassess.engines.results import Draws


def _past(model: AgeModel, draws: Draws) -> AtAge:
    """M is what is left of each draw's survival once its fishing is allowed for."""
    pressure = draws.state["pressure"]
    after_fishing = np.maximum(model.fishery.survival(np.zeros(1), pressure, 0.0, 1.0), 1e-300)
    mortality = -np.log(np.maximum(draws.state["survival"], 1e-300) / after_fishing)
    return AtAge(draws.state["numbers"][:, : pressure.shape[1]], pressure, mortality)


@dataclass(frozen=True)
class NumbersGauge:
    """Numbers in `columns` on 1 January, and the share of them alive on average over the sampling `period`.

    With `at_midpoint` it is the numbers alive halfway through the period, to all of which a power applies.
    """

    model: AgeModel
    columns: slice
    period: tuple[float, float]
    at_midpoint: bool = False

    def _measured(self, year: AtAge) -> Measured:
        numbers, pressure, mortality = (np.broadcast_to(each, year.numbers.shape)[..., self.columns] for each in year)
        fishery, (start, end) = self.model.fishery, self.period
        if isinstance(fishery, Continuous) and not self.at_midpoint:
            alive = mean_survival(pressure + mortality, np.array(start), np.array(end))
        else:
            time = (start + end) / 2
            alive = fishery.survival(mortality, pressure, time, fishery.fishing_part(time))
        size, present = numbers.sum(axis=-1), sum_over_ages(numbers, alive)
        return Measured(present) if self.at_midpoint else Measured(size, present / np.maximum(size, 1e-300))

    def past(self, draws: Draws) -> Measured:
        return self._measured(_past(self.model, draws))

    def during(self, year: TrueYear) -> Measured:
        assert year.step.at_age is not None
        return self._measured(year.step.at_age)


@dataclass(frozen=True)
class BiomassGauge:
    """Σ numbers alive at `time` × weight × selectivity. The future has the mean of the reference years.

    `weight` has shape (years + 1, ages). `selectivity` gives (years + 1, draws or 1, ages) from the draws' state.
    """

    model: AgeModel
    weight: Array
    time: float
    selectivity: Callable[[dict[str, Array]], Array] | None = None

    def _factors(self, draws: Draws) -> tuple[Array, Array]:
        """Weight and selectivity, each (draws or 1, years, ages)."""
        weight = self.weight[None, : len(self.model.years)]
        if self.selectivity is None:
            return weight, np.ones_like(weight)
        return weight, self.selectivity(draws.state)[: weight.shape[1]].transpose(1, 0, 2)

    def _measured(self, year: AtAge, weight: Array) -> Measured:
        fishery = self.model.fishery
        alive = fishery.survival(year.mortality, year.pressure, self.time, fishery.fishing_part(self.time))
        return Measured(np.sum(year.numbers * alive * weight, axis=-1))

    def past(self, draws: Draws) -> Measured:
        return self._measured(_past(self.model, draws), np.multiply(*self._factors(draws)))

    def during(self, year: TrueYear) -> Measured:
        assert year.step.at_age is not None
        rows = self.model.reference_rows(None)[1]
        weight, selectivity = (each[:, rows].mean(axis=1) for each in self._factors(year.draws))
        return self._measured(year.step.at_age, weight * selectivity)


def numbers_gauge(model: AgeModel, name: SeriesName) -> NumbersGauge | None:
    index = model.case.stock.indices[name.survey]
    assert index.at_age is not None and name.age is not None
    if not model.ages[0] <= name.age <= model.ages[-1]:
        return None
    column = name.age - int(model.ages[0])
    holds_older = index.plus_group and name.age == index.at_age.ages[-1]
    return NumbersGauge(model, slice(column, None if holds_older else column + 1), index.fishing_period)


def catch_at_age_gauge(model: Model, name: SeriesName) -> Gauge | None:
    """For a model of catch at age, whose indices by year measure total biomass unless they say otherwise."""
    assert isinstance(model, CatchAtAgeModel)
    if name.age is not None:
        return numbers_gauge(model, name)
    index, biology = model.case.stock.indices[name.survey], model.catches.biology
    first, last = index.ages or (model.ages[0], model.ages[-1])
    weight = biology.weight_at(index.year_fraction) * ((first <= model.ages) & (model.ages <= last))
    if index.measures == "spawning":
        weight = weight * biology.required("maturity", "")
    selectivity = _past_selectivity if index.measures == "exploitable" else None
    return BiomassGauge(model, weight, index.year_fraction, selectivity) if weight.any() else None


def _past_selectivity(state: dict[str, Array]) -> Array:
    """Each year's F at age over its largest."""
    pressure = state["pressure"].transpose(1, 0, 2)
    return pressure / np.maximum(pressure.max(axis=2, keepdims=True), 1e-300)
