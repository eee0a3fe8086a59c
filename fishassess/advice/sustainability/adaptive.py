"""Next year's accessibility by age, to steer survival towards a target (Aubone 2015, 6.4 and 6.5)."""

from dataclasses import dataclass

import numpy as np

from fishassess.advice.sustainability.extraction import PatternTest, RecentMortality
from fishassess.common.arrays import Array, Integers
from fishassess.dynamics.ergodic import next_accessibility
from fishassess.stock.sustainability import Adaptive


def most_likely_accessibility(ideal: Array, reach: Array) -> tuple[float, float]:
    """The κ from 0 to 1 that lies within `reach` of `ideal` in the most draws, and the share of draws in which it does.

    This maximises Pr(|S v κ − γ (1 − p)| < ε) (Aubone 2015, 6.5), with `reach` = ε / (S v). Both are (draws,).
    Of equally good values it takes the nearest to the median of `ideal`.
    """
    candidates = np.append(np.linspace(0, 1, 1001), min(float(np.median(ideal)), 1.0))
    hits = np.searchsorted(np.sort(ideal - reach), candidates) - np.searchsorted(
        np.sort(ideal + reach), candidates, "right"
    )
    best = candidates[hits == hits.max()]
    return float(best[np.argmin(np.abs(best - np.median(ideal)))]), float(hits.max() / len(ideal))


@dataclass(frozen=True)
class Accessibility:
    """Next year's shares open to fishing, and what lies behind them. Arrays have shape (ages,).

    An age that was closed or not caught in `year` tells nothing, and has NaN from `by_formula` on.
    """

    year: int
    ages: Integers
    survival: Array
    target_survival: Array
    accessibility: Array
    by_formula: Array
    next_accessibility: Array
    probability: Array
    expected_survival: Array


def accessibility(last: RecentMortality, test: PatternTest, settings: Adaptive) -> Accessibility:
    """`last` is the last assessed year."""
    productivity = test.limits.productivity
    ages = productivity.ages
    if settings.target_survival is not None:
        target = productivity.for_its_ages(settings.target_survival, "adaptive", "target_survival")
    else:
        target = np.median(test.survival("mortality_held", min(test.multiple or 0.0, 1.0)), axis=0)
    stated = settings.accessibility
    was_open = np.ones(len(ages)) if stated is None else productivity.for_its_ages(stated, "adaptive", "accessibility")
    ideal = next_accessibility(was_open, last.survival, target)
    known = (was_open > 0) & (last.extraction > 0).all(axis=0)
    chosen, chance = np.full((2, len(ages)), np.nan)
    for age in np.flatnonzero(known):
        reach = settings.tolerance * was_open[age] / last.extraction[:, age]
        chosen[age], chance[age] = most_likely_accessibility(ideal[:, age], reach)
    extraction = last.extraction * np.divide(chosen, was_open, out=np.zeros(len(ages)), where=known)
    return Accessibility(
        year=last.years[1],
        ages=ages,
        survival=np.median(last.survival, axis=0),
        target_survival=target,
        accessibility=was_open,
        by_formula=np.where(known, np.median(ideal, axis=0), np.nan),
        next_accessibility=chosen,
        probability=chance,
        expected_survival=np.where(known, np.median(last.mortality_held(extraction), axis=0), np.nan),
    )
