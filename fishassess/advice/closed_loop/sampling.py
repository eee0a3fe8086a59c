"""Means and quantiles over weighted simulations, each with its Monte Carlo error."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers, Values


class Statistic(NamedTuple):
    """NaN where it does not exist."""

    value: float
    se: float


ABSENT = Statistic(np.nan, np.nan)


def weighted_quantiles(values: Array, weights: Array, shares: Values) -> Array:
    """For each share, the lowest value with more than that share of the weight at or below it."""
    order = np.argsort(values)
    passed = np.cumsum(weights[order] / weights.sum())
    return values[order[np.minimum(np.searchsorted(passed, shares + 1e-10), len(values) - 1)]]


@dataclass(frozen=True)
class Simulations:
    """Simulations with the same `cluster` share a draw of the fit or random numbers, and count as one unit.

    Arguments have shape (simulations,), and a simulation whose value is NaN is left out.
    """

    weights: Array
    cluster: Integers

    def mean(self, values: Array) -> Statistic:
        present = np.isfinite(values)
        if not present.any():
            return ABSENT
        weights, values = self.weights[present] / self.weights[present].sum(), values[present]
        # Measured from one of the values, so that equal values have exactly no error.
        gaps = values - values[0]
        shift = weights @ gaps
        by_unit = np.bincount(self.cluster[present], weights * (gaps - shift))
        return Statistic(float(values[0] + shift), float(np.sqrt(by_unit @ by_unit)))

    def quantile(self, values: Array, share: float) -> Statistic:
        """The error is that of the share below it, carried through the quantile function (Woodruff 1952)."""
        present = np.isfinite(values)
        if not present.any():
            return ABSENT

        def at(level: float) -> float:
            return float(weighted_quantiles(values[present], self.weights[present], level))

        value = at(share)
        error = self.mean(np.where(present, values < value, np.nan)).se
        return Statistic(value, (at(share + 2 * error) - at(share - 2 * error)) / 4)
