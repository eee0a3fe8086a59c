"""The constant conditions behind equilibrium reference points and projections."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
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

    def with_fleet(self, name: str, selectivity: Array) -> "Schedule":
        """With one more fleet, which takes no share of the present fishing."""
        return replace(
            self,
            fleets=[*self.fleets, name],
            selectivities=[*self.selectivities, selectivity],
            rate_shares=[*self.rate_shares, 0.0],
            catch_shares=[*self.catch_shares, 0.0],
        )

    def with_shares(self, stated: dict[str, float]) -> "Schedule":
        """With a rate and a catch both divided as `stated`."""
        path = ("risk", "fleet_shares")
        for fleet in stated:
            if fleet not in self.fleets:
                cause = Text("there is no fleet '{fleet}'", "no existe la flota '{fleet}'", fleet=fleet)
                raise bad_input(cause, suggest(fleet, filter(None, self.fleets)), *path)
        if abs((total := sum(stated.values())) - 1) > 1e-6:
            cause = Text("the shares add up to {total}", "las proporciones suman {total}", total=f"{total:g}")
            raise bad_input(cause, Text("Make them add up to 1.", "Haga que sumen 1."), *path)
        shares = [stated.get(fleet, 0.0) for fleet in self.fleets]
        return replace(self, rate_shares=list(shares), catch_shares=shares)

    def per_recruit(self, rate: Values) -> PerRecruit:
        return per_recruit(rate, self.selectivity, self.life, self.fishery)

    def equilibrium(self, rate: Values) -> PerRecruit:
        """The whole stock at equilibrium with its stock-recruit curve."""
        each = self.per_recruit(rate)
        recruits = self.curve.equilibrium_recruits(each.spawners)
        return PerRecruit(each.numbers * recruits[:, None], *(recruits * value for value in each[1:]))

    def maximum_sustainable_yield(self) -> dict[str, Array]:
        """MSY, its spawning biomass and its rate, each (draws,); all zero for a stock that cannot replace itself."""
        grid = self.fishery.highest_rate * np.append(0, np.geomspace(1e-4, 1, 15))
        rate = maximise(lambda rate: self.equilibrium(rate).catch, grid, len(self.curve.slope), steps=26)
        best = self.equilibrium(rate)
        found = {"MSY": best.catch, "Bmsy": best.spawners, "Fmsy": rate}
        return {
            name: np.where(np.isnan(best.catch), np.nan, values * (best.catch > 0)) for name, values in found.items()
        }
