"""A block of simulations of one operating model, with the errors by which it is observed and fished."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array, Integers, Values
from fishassess.common.streams import stream
from fishassess.dynamics.fishing import sum_over_ages
from fishassess.engines.age.model import AgeModel
from fishassess.engines.closed_loop.index_lines import IndexLine
from fishassess.engines.closed_loop.interface import NewData, SeriesName, TrueYear
from fishassess.engines.model import Model
from fishassess.engines.results import Draws
from fishassess.numerics.correlated import correlated
from fishassess.stock.mse import CATCH, CATCH_AT_AGE, Conditions, Implementation, Monitoring

# Without it a VPA would be tested on the exact catches that it assumes. No fit can tell the true value.
ASSUMED_CATCH_AT_AGE_SD = 0.2


@dataclass(frozen=True)
class SurveyPlan:
    """`taken` flags the projected years with a survey. `known` holds its real values in them, NaN where none."""

    line: IndexLine
    taken: Array
    known: Array


@dataclass(frozen=True)
class World:
    """One simulation for each draw. Its random numbers depend on `seed` and `purpose` alone."""

    model: Model
    draws: Draws
    conditions: Conditions
    surveys: Mapping[SeriesName, SurveyPlan]
    max_rate: float
    years: Integers
    seed: int
    purpose: tuple[str | int, ...]

    def generator(self, *purpose: str | int) -> np.random.Generator:
        return stream(self.seed, *self.purpose, *purpose)

    def monitoring(self, name: str) -> Monitoring:
        return self.conditions.observation.get(name, Monitoring())

    def errors(self, name: str, usual_sd: Values, age: int | None = None, usual_link: Values = 0.0) -> Array:
        """Log errors in observing the index or catch of that name, shape (years, simulations)."""
        monitoring = self.monitoring(name)
        scores = self.generator("observation", name, str(age)).standard_normal((len(self.years), len(self.draws)))
        link = usual_link if monitoring.autocorrelation == "fit" else monitoring.autocorrelation
        return (usual_sd if monitoring.sd == "fit" else monitoring.sd) * correlated(scores, link)

    def overshoot(self) -> Array:
        """Catch wanted over the quota, shape (years, simulations): bias × exp(σz − σ²/2)."""
        stated = self.conditions.implementation or Implementation()
        scores = self.generator("implementation").standard_normal((len(self.years), len(self.draws)))
        return stated.bias * np.exp(stated.sd * scores - stated.sd**2 / 2)


class Observer:
    """Writes the data of each year into `records`. Catch at age is kept only if asked for."""

    def __init__(self, world: World, with_ages: bool) -> None:
        self._world, model = world, world.model
        shape = (len(world.draws), len(world.years))
        self._index_errors = {
            name: world.errors(name.survey, plan.line.sd, name.age, plan.line.autocorrelation)
            for name, plan in world.surveys.items()
        }
        self._reported = world.monitoring(CATCH).reported * np.exp(world.errors(CATCH, 0.0))
        indices = {name: np.full(shape, np.nan) for name in world.surveys}
        self.records = NewData(int(world.years[0]), np.full(shape, np.nan), indices)
        if with_ages:
            assert isinstance(model, AgeModel)
            errors = [world.errors(CATCH_AT_AGE, ASSUMED_CATCH_AT_AGE_SD, age) for age in model.ages.tolist()]
            self._age_errors = np.exp(np.stack(errors, axis=2))
            self._catch_weight = model.schedule(world.draws, world.conditions.average_years).life.catch_weight
            at_age = np.full((*shape, len(model.ages)), np.nan)
            self.records = NewData(self.records.first_year, self.records.catch, indices, at_age, model.ages)

    def observe(self, number: int, year: TrueYear) -> None:
        """`number` counts the projected years from 0."""
        world, records, step = self._world, self.records, year.step
        records.catch[:, number] = step.catch * self._reported[number]
        for name, plan in world.surveys.items():
            if np.isfinite(plan.known[number]):
                records.indices[name][:, number] = plan.known[number]
            elif plan.taken[number]:
                creep = (1 + world.monitoring(name.survey).trend) ** (number + 1)
                values = creep * np.exp(plan.line.log_expected(year) + self._index_errors[name][number])
                limit = world.model.case.stock.indices[name.survey].detection_limit or 0.0
                records.indices[name][:, number] = np.where(values > limit, values, 0.0)
        if records.catch_at_age is not None:
            assert isinstance(world.model, AgeModel) and step.at_age is not None
            numbers, pressure, mortality = step.at_age
            sampled = numbers * pressure * world.model.fishery.exposure(mortality, pressure)[0]
            sampled *= self._age_errors[number]
            weight = np.maximum(sum_over_ages(sampled, self._catch_weight), 1e-300)
            records.catch_at_age[:, number] = sampled * (records.catch[:, number] / weight)[:, None]
