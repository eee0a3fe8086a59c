"""Each quantity's point estimate, with the interval and CV of its draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.results import Draws

# The median, and one standard deviation to each side of a normal distribution's.
_ONE_SD = (0.158655, 0.5, 0.841345)
# Stands in for infinity, between which and a number nothing can be interpolated.
_HUGE = 1e300


@dataclass(frozen=True)
class Estimate:
    """A point estimate with its interval and CV; these are None without replicates, or if it does not exist.

    `upper` is infinite where too many draws have no limit, as with F / Fmsy in stocks that can yield nothing.
    """

    value: float | None
    lower: float | None = None
    upper: float | None = None
    cv: float | None = None

    @property
    def unbounded(self) -> bool:
        return self.upper == math.inf


def quantiles(values: Array, levels: Sequence[float]) -> list[float]:
    """Of values of shape (draws,), among which infinite ones keep their rank."""
    found = np.quantile(np.clip(values, -_HUGE, _HUGE), levels).tolist()
    return [math.copysign(math.inf, each) if abs(each) > math.sqrt(_HUGE) else each for each in found]


def quantile_cv(values: Array) -> float | None:
    """Half the width of the central 68% over the median: the CV of a normal, and deaf to a few wild draws."""
    low, median, high = quantiles(values, _ONE_SD)
    return (high - low) / 2 / abs(median) if median and math.isfinite(high - low) else None


def interval_levels(interval: float) -> list[float]:
    return [(1 - interval) / 2, (1 + interval) / 2]


def estimates_of(point: Draws, draws: Draws | None, interval: float) -> dict[str, Estimate]:
    """Only draws in which a quantity does not exist (NaN) are passed over; `undefined_draws` reports them."""
    estimates = {}
    for name, own in point.estimates.items():
        value = float(own[0]) if math.isfinite(own[0]) else None
        values = draws.estimates[name] if draws else np.empty(0)
        values = values[~np.isnan(values)]
        if len(values) < 2:
            estimates[name] = Estimate(value)
        else:
            lower, upper = quantiles(values, interval_levels(interval))
            estimates[name] = Estimate(value, lower, upper, quantile_cv(values))
    return estimates
