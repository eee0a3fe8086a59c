"""How a procedure did, by each simulation's own true values.

Biomass statistics cover the years from the one after the first advice, and catch statistics those from it.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from fishassess.advice.closed_loop.loop import REFIT_OUTCOMES, Paths, Timetable
from fishassess.advice.closed_loop.sampling import ABSENT, Simulations, Statistic, weighted_quantiles
from fishassess.common.arrays import Array, Integers
from fishassess.stock.risk import Criterion

SHORT_TERM, LONG_TERM = 5, 10
QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
# Ties are green; the allowance keeps rounding from deciding a stock fished at exactly Fmsy.
_TIE = 1e-9


@dataclass(frozen=True)
class Truths:
    """Each simulation's limit and reference points, (simulations,); NaN where it has none, which fails them."""

    limit: Array
    unfished: Array
    biomass_at_msy: Array
    rate_at_msy: Array
    last_catch: Array

    @staticmethod
    def joined(parts: list["Truths"]) -> "Truths":
        return Truths(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Truths)))


@dataclass(frozen=True)
class Goal:
    criterion: Criterion
    max_risk: float
    min_green: float | None


def variability(amounts: Array) -> Array:
    """AAV = Σ |C(y) − C(y − 1)| / Σ C(y), over all but the first column of (simulations, years); NaN without catch."""
    total = amounts[:, 1:].sum(axis=1)
    return np.abs(np.diff(amounts, axis=1)).sum(axis=1) / np.where(total > 0, total, np.nan)


@dataclass(frozen=True)
class Performance:
    """One procedure's paths on one operating model, or on several pooled."""

    paths: Paths
    truths: Truths
    simulations: Simulations
    years: Integers
    timetable: Timetable
    goal: Goal

    @property
    def advised(self) -> slice:
        return slice(self.timetable.data_lag - 1, None)

    @property
    def affected(self) -> slice:
        return slice(self.timetable.data_lag, None)

    @cached_property
    def over_limit(self) -> Array:
        """Biomass over the limit, (simulations, years)."""
        return self.paths["biomass"] / np.where(self.truths.limit > 0, self.truths.limit, np.inf)[:, None]

    @cached_property
    def kobe(self) -> dict[str, Array]:
        """Whether each simulation and year is in each quadrant, as 0 or 1; NaN if no simulation has an MSY."""
        plentiful = self.paths["biomass"] >= self.truths.biomass_at_msy[:, None] * (1 - _TIE)
        gentle = self.paths["rate"] <= self.truths.rate_at_msy[:, None] * (1 + _TIE)
        known = 1.0 if np.isfinite(self.truths.rate_at_msy).any() else np.nan
        quadrants = plentiful & gentle, ~plentiful & gentle, plentiful & ~gentle, ~plentiful & ~gentle
        return {
            name: np.where(each, known, 0 * known)
            for name, each in zip(("green", "yellow", "orange", "red"), quadrants, strict=True)
        }

    def yearly_mean(self, values: Array) -> Array:
        return np.average(values, axis=0, weights=self.simulations.weights)

    @cached_property
    def yearly_risk(self) -> Array:
        """The share below the limit and its error, shape (years, 2)."""
        return np.array([self.simulations.mean(below) for below in (self.over_limit < 1).T.astype(float)])

    def yearly_quantiles(self, values: Array) -> dict[str, Array]:
        """NaN in a year in which no simulation has a value."""
        bands, shares = np.full((len(QUANTILES), values.shape[1]), np.nan), np.array(list(QUANTILES.values()))
        for column, each in enumerate(values.T):
            if (present := np.isfinite(each)).any():
                bands[:, column] = weighted_quantiles(each[present], self.simulations.weights[present], shares)
        return dict(zip(QUANTILES, bands, strict=True))

    def failures(self, criterion: Criterion, window: slice = slice(None)) -> Array:
        """What each simulation adds to the risk."""
        below = (self.over_limit[:, self.affected][:, window] < 1).astype(float)
        if criterion in ("mean", "any_year"):
            return below.mean(axis=1) if criterion == "mean" else below.max(axis=1)
        return below[:, -1 if criterion == "horizon" else self.yearly_mean(below).argmax()]

    @cached_property
    def by_simulation(self) -> dict[str, Array]:
        """The statistics that are means, before they are averaged."""
        paths, advised = self.paths, self.advised
        catch, green = paths["catch"][:, advised], self.kobe["green"][:, self.affected]
        catches = np.column_stack([self.truths.last_catch, paths["catch"]])[:, advised]
        quotas = np.column_stack([np.full(len(catch), self.timetable.last_quota), paths["quota"]])[:, advised]
        found = {
            "risk": self.failures(self.goal.criterion),
            "prob1": self.failures("mean"),
            "prob2": self.failures("any_year"),
            "prob3": self.failures("worst_year"),
            "prob3_first_5": self.failures("worst_year", slice(SHORT_TERM)),
            "prob3_last_10": self.failures("worst_year", slice(-LONG_TERM, None)),
            "risk_at_horizon": self.failures("horizon"),
            "p_green": green.mean(axis=1),
            "p_green_at_horizon": green[:, -1],
            "mean_catch": catch.mean(axis=1),
            "mean_catch_first_5": catch[:, :SHORT_TERM].mean(axis=1),
            "mean_catch_last_10": catch[:, -LONG_TERM:].mean(axis=1),
            "aav": variability(catches),
            "aav_quota": variability(quotas),
            "depletion_at_horizon_mean": self._depletion[:, -1],
            "p_closed": (quotas[:, 1:] == 0).mean(axis=1),
            "p_capped": paths["capped"][:, advised].mean(axis=1),
        }
        if "landings" in paths.measures:
            found["mean_landings"] = paths["landings"][:, advised].mean(axis=1)
        if "failed" in paths.measures:
            found |= {f"p_refit_{name}": np.nanmean(paths[name], axis=1) for name in REFIT_OUTCOMES}
        return found

    @cached_property
    def _depletion(self) -> Array:
        return self.paths["biomass"][:, self.affected] / self.truths.unfished[:, None]

    @cached_property
    def statistics(self) -> dict[str, Statistic]:
        each, quantile = self.by_simulation, self.simulations.quantile
        found = {name: self.simulations.mean(values) for name, values in each.items()}
        spread = {
            "catch": (each["mean_catch"], ("p05", "median", "p95")),
            "aav": (each["aav"], ("median",)),
            "aav_quota": (each["aav_quota"], ("median",)),
            "depletion_at_horizon": (self._depletion[:, -1], ("p05", "median")),
            "lowest_depletion": (self._depletion.min(axis=1), ("p05", "median")),
        }
        if "perceived" in self.paths.measures:
            last = np.flatnonzero(np.isfinite(self.paths["perceived"]).any(axis=0))[-1:]
            spread["perceived_over_true"] = (self.paths["perceived"][:, last].ravel(), ("p05", "median", "p95"))
        for name, (values, levels) in spread.items():
            found |= {f"{name}_{level}": quantile(values, QUANTILES[level]) for level in levels}
        return found | {"recovery_year": self._recovery()}

    def _recovery(self) -> Statistic:
        """The first year within the allowed risk. Its error is half the shift from one error of that risk each way."""
        risks = self.yearly_risk
        early, found, late = (
            next(iter(self.years[risks[:, 0] + shift * risks[:, 1] <= self.goal.max_risk + 1e-12]), np.nan)
            for shift in (-1, 0, 1)
        )
        return ABSENT if np.isnan(found) else Statistic(int(found), float(late - early) / 2)

    @property
    def first_quota(self) -> Statistic:
        """The same in every simulation, unless the procedure knows the true stock; then their median."""
        return self.simulations.quantile(self.paths["quota"][:, self.advised.start], 0.5)

    @property
    def refit_counts(self) -> dict[str, Array] | None:
        """By year."""
        if "failed" not in self.paths.measures:
            return None
        counts = {name: np.nansum(self.paths[name], axis=0).astype(int) for name in REFIT_OUTCOMES}
        return {"refits": np.isfinite(self.paths["failed"]).sum(axis=0)} | counts

    def margin(self) -> float:
        """Non-negative exactly when the goal is met.

        As for the CBA, it is the relative distance to the limit of the first simulation that may not fall below it.
        """
        ratio, weights, goal = self.over_limit[:, self.affected], self.simulations.weights, self.goal
        if goal.criterion == "mean":
            ratio, weights = ratio.reshape(-1, 1), np.repeat(weights, ratio.shape[1])
        elif goal.criterion != "worst_year":
            ratio = ratio[:, -1:] if goal.criterion == "horizon" else ratio.min(axis=1, keepdims=True)
        margin = min(float(weighted_quantiles(column, weights, goal.max_risk)) for column in ratio.T) - 1
        return margin if goal.min_green is None else min(margin, self._green_to_spare.value)

    @property
    def _green_to_spare(self) -> Statistic:
        green = self.simulations.mean(self.by_simulation["p_green"])
        return green._replace(value=green.value - (self.goal.min_green or 0.0))

    @property
    def slack(self) -> Statistic:
        """The probability to spare in the tighter part of the goal."""
        risk = self.simulations.mean(self.by_simulation["risk"])
        spare = risk._replace(value=self.goal.max_risk - risk.value)
        return spare if self.goal.min_green is None else min(spare, self._green_to_spare)
