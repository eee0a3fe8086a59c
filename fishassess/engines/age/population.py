"""Projection of numbers at age, for every age-based engine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.errors import bad_input, suggest
from fishassess.dynamics.cohort import FishedYear, LifeTable, a_year_older, fish_year, spawning_biomass
from fishassess.dynamics.fishing import Pulse, sum_over_ages
from fishassess.engines.age.future_recruitment import future_recruitment
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.model import Harvest, Step
from fishassess.engines.results import Draws
from fishassess.engines.uncertainty import start_factors
from fishassess.numerics.distributions import positive_factors
from fishassess.stock.risk import Recruitment, Scenario


@dataclass(frozen=True)
class Drivers:
    """`mortality` gives a step's M at age in place of the average; `recruitment` is factors, (steps, draws)."""

    mortality: Callable[[int], Array] | None = None
    recruitment: Values = 1.0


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
    ) -> None:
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
        self._expected, noise = future_recruitment(
            draws, scenario.recruitment or Recruitment(), first_year, steps, for_recruits
        )
        self._noise = noise * drivers.recruitment
        self._rate_shares, self._catch_shares = schedule.rate_shares, schedule.catch_shares
        if scenario.fleet_shares:
            self._catch_shares = _stated_shares(scenario.fleet_shares, schedule.fleets)
            self._rate_shares = list(self._catch_shares)

    def _fished(self, numbers: Array, life: LifeTable, harvest: Harvest) -> tuple[FishedYear, Array]:
        """The year, and whether each simulation fell short of the harvest."""
        fishery = self.schedule.fishery
        rate = np.minimum(harvest.rate, fishery.highest_rate) if isinstance(fishery, Pulse) else harvest.rate
        rates = [share * rate for share in self._rate_shares]
        catches = [
            share * harvest.catch + harvest.extra.get(fleet, 0.0)
            for fleet, share in zip(self.schedule.fleets, self._catch_shares, strict=True)
        ]
        year = fish_year(numbers, life, fishery, self._selectivities, rates, catches)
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
            pressure = self._fished(numbers, life, harvest)[0].pressure if life.fishing_before_spawning.any() else 0.0
            expected = schedule.curve.recruits(spawning_biomass(numbers, life, schedule.fishery, pressure))
        numbers[:, 0] = expected * self._noise[step]
        year, short = self._fished(numbers, life, harvest)
        spawners = spawning_biomass(numbers, life, schedule.fishery, year.pressure)
        following = AgeState(a_year_older(numbers * year.survival, life.plus_group), (*state.spawners, spawners)[1:])
        return Step(
            following,
            spawners,
            sum_over_ages(numbers, life.weight),
            np.sum(year.catches, axis=0),
            np.sum([np.broadcast_to(rate, len(numbers)) for rate in year.rates], axis=0),
            short,
            self._landings(numbers, life, year.pressure),
        )

    def _landings(self, numbers: Array, life: LifeTable, pressure: Array) -> Array | None:
        if life.landed_weight is None:
            return None
        exposure = self.schedule.fishery.exposure(life.mortality, pressure)[0]
        return sum_over_ages(numbers * exposure * pressure, life.landed_weight)


def _stated_shares(stated: dict[str, float], fleets: list[str]) -> list[float]:
    for fleet in stated:
        if fleet not in fleets:
            raise bad_input(
                f"there is no fleet '{fleet}'", suggest(fleet, filter(None, fleets)), "risk", "fleet_shares"
            )
    if abs(sum(stated.values()) - 1) > 1e-6:
        raise bad_input(
            f"the shares add up to {sum(stated.values()):g}", "Make them add up to 1.", "risk", "fleet_shares"
        )
    return [stated.get(fleet, 0.0) for fleet in fleets]
