"""The past of an age-structured production model (Cordo, appendix II; Francis 1992), for a batch of parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.cohort import FishedYear, LifeTable, a_year_older, fish_year, spawning_biomass
from fishassess.dynamics.fishing import Fishery
from fishassess.dynamics.per_recruit import PerRecruit, per_recruit
from fishassess.dynamics.recruitment import Form, RecruitmentCurve
from fishassess.engines.aspm.environment import Surroundings
from fishassess.engines.aspm.fleets import FleetSelectivity
from fishassess.numerics.search import bisect

# Among the values: log factors on recruits, (sets, ages − 1 + years + 1). The cohorts present at the start come first.
HISTORY = "recruitment_history"


class Unfished(NamedTuple):
    """With the first year's biology. Each array has shape (sets,)."""

    recruits: Array
    biomass: Array
    spawners: Array
    curve: RecruitmentCurve


class History(NamedTuple):
    """Lists by year. `numbers`, `spawners` and `lives` have one more entry than `fished`."""

    unfished: Unfished
    numbers: list[Array]
    spawners: list[Array]
    lives: list[LifeTable]
    fished: list[FishedYear]
    selectivities: list[Array]


def size_per_recruit(unfished: PerRecruit, scale: str) -> Array:
    """The size parameter of a stock with one recruit."""
    return {"R0": np.ones_like(unfished.biomass), "K": unfished.biomass, "SSB0": unfished.spawners}[scale]


@dataclass(frozen=True)
class Dynamics:
    """`lives` holds each year's biology, `catch` has shape (years, fleets), and `scale` names the size parameter.

    `deviations` gives, by row, the name of that year's recruitment deviation.
    """

    lives: list[LifeTable]
    fishery: Fishery
    fleets: list[FleetSelectivity]
    catch: Array
    surroundings: Surroundings
    form: Form
    lag: int
    scale: str
    deviations: dict[int, str]

    def _first_life(self, values: dict[str, Array]) -> LifeTable:
        return self.lives[0].with_mortality(self.surroundings.usual_mortality(self.lives[0].mortality, values))

    def unfished(self, values: dict[str, Array]) -> Unfished:
        life = self._first_life(values)
        each = per_recruit(0.0, np.zeros_like(life.weight), life, self.fishery)
        recruits = values[self.scale] / size_per_recruit(each, self.scale)
        spawners = recruits * each.spawners
        curve = RecruitmentCurve.from_steepness(self.form, values["h"], recruits, spawners)
        return Unfished(recruits, recruits * each.biomass, spawners, curve)

    def _initial(self, values: dict[str, Array], unfished: Unfished, selectivity: Array) -> tuple[Array, Array]:
        """Numbers and spawners at equilibrium, under the rate that gives the initial depletion."""
        life, depletion = self._first_life(values), values["initial_depletion"]
        spawners = depletion * unfished.spawners
        recruits, rate = unfished.curve.recruits(spawners), np.zeros(len(spawners))
        if (depletion < 1).any():

            def excess(trial: Array) -> Array:
                return spawners - recruits * per_recruit(trial, selectivity, life, self.fishery).spawners

            rate = bisect(excess, rate, rate + self.fishery.highest_rate)
        each = per_recruit(rate, selectivity, life, self.fishery)
        # Scaling to the spawners keeps the stated depletion where no rate of fishing alone could reach it.
        return np.asfortranarray(each.numbers * (spawners / each.spawners)[:, None]), spawners

    def _catches(self, row: int, values: dict[str, Array]) -> Sequence[Values]:
        if row == len(self.catch):
            return [0.0] * len(self.fleets)
        return list(values["catch_by_set"][:, row].T if "catch_by_set" in values else self.catch[row].tolist())

    def run(self, values: dict[str, Array]) -> History:
        """`values` may hold `catch_by_set`, (sets, years, fleets), to be taken in place of the stock's catch, and
        a `HISTORY`.
        """
        unfished, selectivities = self.unfished(values), [fleet.by_year(values) for fleet in self.fleets]
        main_fleet = int(np.argmax(self.catch.sum(axis=0)))
        numbers, earlier_spawners = self._initial(values, unfished, selectivities[main_fleet][0])
        history = History(unfished, [], [], [], [], selectivities)
        no_rates, older = [0.0] * len(self.fleets), numbers.shape[1] - 1
        factors = np.exp(np.asfortranarray(values[HISTORY])) if HISTORY in values else None
        if factors is not None:
            # A plus group holds many cohorts, whose deviations average out.
            single = older - self.lives[0].plus_group
            numbers[:, 1 : single + 1] *= factors[:, :older][:, ::-1][:, :single]
        for row, life in enumerate(self.lives):
            if self.surroundings.acts_on_survival:
                life = life.with_mortality(self.surroundings.mortality(life.mortality, row, values))
            if row:
                if self.lag == 0:
                    parents = spawning_biomass(numbers, life, self.fishery, 0.0)
                else:
                    parents = history.spawners[row - self.lag] if row >= self.lag else earlier_spawners
                numbers[:, 0] = unfished.curve.recruits(parents)
            numbers[:, 0] *= self.surroundings.recruitment_factor(row, values)
            if row in self.deviations:
                numbers[:, 0] *= np.exp(values[self.deviations[row]])
            if factors is not None:
                numbers[:, 0] *= factors[:, older + row]
            catches = self._catches(row, values)
            year = fish_year(numbers, life, self.fishery, [each[row] for each in selectivities], no_rates, catches)
            history.numbers.append(numbers)
            history.lives.append(life)
            history.spawners.append(spawning_biomass(numbers, life, self.fishery, year.pressure))
            history.fished.append(year)
            numbers = a_year_older(numbers * year.survival, life.plus_group)
        history.fished.pop()
        return history
