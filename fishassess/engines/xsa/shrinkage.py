"""XSA's two kinds of shrinkage (Darby & Flatman 1994), as estimates of log survivors.

Arrays by cell have shape (sets, years, true ages), and those by cohort (sets, years + true ages − 1): first the
cohorts that end at the oldest true age, by year, and then those that end in the last year, by age.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.fishing import Continuous


class LogSurvivors(NamedTuple):
    """Estimates of log survivors and their weights; zero weight means no estimate."""

    values: Array
    weights: Array


def _mean_of_positive(values: Array, axis: int) -> Array:
    return values.sum(axis=axis) / (values > 0).sum(axis=axis)


def mean_fishing(fishing: Array, years: int, ages: int, keeps_level: bool = True) -> Array:
    """By cohort, the mean F of the next younger `ages`, or else of the `years` before; NaN if all are zero.

    Without `keeps_level` the earlier years lend only their pattern by age: it is scaled to the last year's own
    geometric mean, so that a change in effort is not resisted.
    """
    younger = _mean_of_positive(fishing[:, :, max(fishing.shape[2] - 1 - ages, 0) : -1], 2)
    earlier = _mean_of_positive(fishing[:, max(fishing.shape[1] - 1 - years, 0) : -1, :-1], 1)
    if not keeps_level:
        change = np.log(fishing[:, -1, :-1] / earlier)
        known = np.isfinite(change)
        earlier = earlier * np.exp(np.where(known, change, 0).sum(axis=1) / known.sum(axis=1))[:, None]
    return np.concatenate([younger, earlier], axis=1)


def f_shrinkage(mean: Array, catch: Array, mortality: Array, weights: Array) -> LogSurvivors:
    """The survivors that this F and catch imply, C Z / (F (e^Z − 1)). All are by cohort, in its terminal cell."""
    exposure, survival = Continuous().exposure(mortality, mean)
    values = np.log(catch * survival / (mean * exposure))
    applies = np.isfinite(values) & (weights > 0)
    return LogSurvivors(np.where(applies, values, 0), applies * weights)


def p_shrinkage(numbers: Array, taper: Array) -> LogSurvivors:
    """The tapered mean of log numbers at each age, (sets, ages), weighted by one over their variance.

    `numbers` is (sets, years, ages) and `taper` (years,). Zeros do not count.
    """
    logs, weights = np.log(np.where(numbers > 0, numbers, 1)), (numbers > 0) * taper[:, None]
    total = weights.sum(axis=1)
    mean = (weights * logs).sum(axis=1) / total
    variance = (weights * (logs - mean[:, None]) ** 2).sum(axis=1) / (total - 1)
    return LogSurvivors(np.where(total > 1, mean, 0), np.where(total > 1, 1 / variance, 0))
