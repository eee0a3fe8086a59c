"""Projection of numbers at age, for every age-based engine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.cohort import FishedYear, LifeTable, a_year_older, fish_year, spawning_biomass
from fishassess.dynamics.fishing import Pulse, sum_over_ages
from fishassess.engines.age.future_recruitment import future_recruitment
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.variability import Variability
from fishassess.engines.model import AtAge, Harvest, Step
from fishassess.engines.results import Draws
from fishassess.engines.uncertainty import start_factors
from fishassess.numerics.distributions import positive_factors
from fishassess.stock.risk import Recruitment, Scenario


@dataclass(frozen=True)
class Drivers:
    """What varies from year to year, beyond recruitment about its curve.

    `mortality` gives a step's M at age in place of the average, and `recruitment` is factors, (steps, draws).
    `survival` multiplies the numbers that reach the next 1 January, and `selectivity` that of every fleet; both are
    factors of shape (steps, draws, ages). `first_recruits`, (draws,), are those of the first projected year, where a
    survey has already seen them.
    """

    mortality: Callable[[int], Array] | None = None
    recruitment: Values = 1.0
    survival: Array | None = None
    selectivity: Array | None = None
    first_recruits: Array | None = None


class AgeState(NamedTuple):
    """Numbers on 1 January before the recruits arrive, and the spawners of the last `lag` years, oldest first."""

    numbers: Array
    spawners: tuple[Array, ...]


class AgePopulation:
    def __init__(
        self,
        draws: Draws,
        schedule: Schedule,
        scenario: Scenario,
        first_year: int,
        steps: int,
        generator: np.random.Generator,
        drivers: Drivers,
        variability: Variability | None = None,
    ) -> None:
        if scenario.fleet_shares:
            schedule = schedule.with_shares(scenario.fleet_shares)
        for_start, for_mortality, for_recruits = generator.spawn(3)
        self.schedule, self.drivers = schedule, drivers
        size = start_factors(scenario, len(draws), for_start)
        past = draws.series["ssb"]
        rows = np.maximum(np.arange(first_year - schedule.lag, first_year) - past.first_year, 0)
        # Simulations lead in memory, so that each operation runs along them rather than along a few ages.
        numbers = np.asfortranarray(draws.state["numbers"][:, -1] * size[:, None])
        self.start = AgeState(numbers, tuple(past.values[:, row] * size for row in rows))
        self._selectivities = [
            np.asfortranarray(np.broadcast_to(each, numbers.shape)) for each in schedule.selectivities
        ]
        cv = scenario.natural_mortality_cv
        self._mortality_factor = positive_factors(cv, "normal", len(draws), for_mortality)[:, None] if cv else 1.0
        self._life = schedule.life.with_mortality(np.asfortranarray(schedule.life.mortality * self._mortality_factor))
        settings = scenario.recruitment or Recruitment()
        self._expected, noise = future_recruitment(draws, settings, first_year, steps, for_recruits, variability)
        self._noise = noise * drivers.recruitment
        if drivers.first_recruits is not None and first_year not in settings.fixed:
            self._expected[0], self._noise[0] = drivers.first_recruits * size, 1

    def _fished(self, numbers: Array, life: LifeTable, step: int, harvest: Harvest) -> tuple[FishedYear, Array]:
        """The year, and whether each simulation fell short of the harvest."""
        schedule, fishery, selectivities = self.schedule, self.schedule.fishery, self._selectivities
        if self.drivers.selectivity is not None:
            selectivities = [each * self.drivers.selectivity[step] for each in selectivities]
        rate = np.minimum(harvest.rate, fishery.highest_rate) if isinstance(fishery, Pulse) else harvest.rate
        rates = [share * rate for share in schedule.rate_shares]
        # A fleet that the model does not tell apart fishes as the others do together.
        shared = harvest.catch + sum(catch for fleet, catch in harvest.extra.items() if fleet not in schedule.fleets)
        catches = [
            share * shared + harvest.extra.get(fleet, 0.0)
            for fleet, share in zip(schedule.fleets, schedule.catch_shares, strict=True)
        ]
        year = fish_year(numbers, life, fishery, selectivities, rates, catches)
        short = np.broadcast_to(rate < harvest.rate, len(numbers))
        for total, base, taken, asked in zip(year.rates, rates, year.catches, catches, strict=True):
            if np.any(asked):
                short = short | (taken * (total - base) < asked * total * (1 - 1e-9)) | ((total == base) & (asked > 0))
        return year, short

    def advance(self, state: AgeState, step: int, harvest: Harvest) -> Step:
        schedule, life, numbers = self.schedule, self._life, state.numbers.copy(order="F")
        if self.drivers.mortality is not None:
            life = life.with_mortality(self.drivers.mortality(step) * self._mortality_factor)
        expected = self._expected[step]
        if expected is None and schedule.lag:
            expected = schedule.curve.recruits(state.spawners[0])
        elif expected is None:
            # Recruits of age 0 come from this same year's spawners, who are fished before they arrive.
            numbers[:, 0] = 0
            fished_first = life.fishing_before_spawning.any()
            pressure = self._fished(numbers, life, step, harvest)[0].pressure if fished_first else 0.0
            expected = schedule.curve.recruits(spawning_biomass(numbers, life, schedule.fishery, pressure))
        numbers[:, 0] = expected * self._noise[step]
        year, short = self._fished(numbers, life, step, harvest)
        spawners = spawning_biomass(numbers, life, schedule.fishery, year.pressure)
        survivors = a_year_older(numbers * year.survival, life.plus_group)
        if self.drivers.survival is not None:
            survivors *= self.drivers.survival[step]
        following = AgeState(survivors, (*state.spawners, spawners)[1:])
        return Step(
            following,
            spawners,
            sum_over_ages(numbers, life.weight),
            np.sum(year.catches, axis=0),
            np.sum([np.broadcast_to(rate, len(numbers)) for rate in year.rates], axis=0),
            short,
            self._landings(numbers, life, year.pressure),
            at_age=AtAge(numbers, year.pressure, life.mortality),
        )

    def _landings(self, numbers: Array, life: LifeTable, pressure: Array) -> Array | None:
        if life.landed_weight is None:
            return None
        exposure = self.schedule.fishery.exposure(life.mortality, pressure)[0]
        return sum_over_ages(numbers * exposure * pressure, life.landed_weight)
