"""The constant conditions behind equilibrium reference points and projections."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Fishery, pressure_of
from fishassess.dynamics.per_recruit import PerRecruit, per_recruit
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.numerics.search import maximise


@dataclass(frozen=True)
class Schedule:
    """Biology and fleets averaged over `years`, for a batch of draws.

    A total rate is divided among the fleets by `rate_shares`, and a total catch by `catch_shares`.
    Recruits come from the spawners of `lag` years before.
    """

    years: tuple[int, int]
    life: LifeTable
    fishery: Fishery
    fleets: list[str]
    selectivities: list[Array]
    rate_shares: list[Values]
    catch_shares: list[float]
    curve: RecruitmentCurve
    lag: int

    @cached_property
    def selectivity(self) -> Array:
        """Of all fleets together."""
        return pressure_of(self.rate_shares, self.selectivities)

    def per_recruit(self, rate: Values) -> PerRecruit:
        return per_recruit(rate, self.selectivity, self.life, self.fishery)

    def equilibrium(self, rate: Values) -> PerRecruit:
        """The whole stock at equilibrium with its stock-recruit curve."""
        each = self.per_recruit(rate)
        recruits = self.curve.equilibrium_recruits(each.spawners)
        return PerRecruit(each.numbers * recruits[:, None], *(recruits * value for value in each[1:]))

    def maximum_sustainable_yield(self) -> dict[str, Array]:
        """MSY, its spawning biomass and its rate, each (draws,); NaN for a stock that cannot replace itself."""
        grid = self.fishery.highest_rate * np.append(0, np.geomspace(1e-4, 1, 15))
        rate = maximise(lambda rate: self.equilibrium(rate).catch, grid, len(self.curve.slope), steps=26)
        best = self.equilibrium(rate)
        found = {"MSY": best.catch, "Bmsy": best.spawners, "Fmsy": rate}
        return {name: np.where(best.catch > 0, values, np.nan) for name, values in found.items()}
