"""The statistics behind the diagnostics, as JABBA (Winker, Carvalho & Kapur 2018) defines them."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array

# Control-chart constants for the range of two successive values.
_RANGE_TO_SD, _OUTLYING_RANGE = 1.128, 3.267
_ONE_SIGN_P = 0.001


def mohns_rho(peeled: Array, full: Array) -> float:
    """The mean of (peel − full) / full, each in its peel's last year (Mohn 1999). Both have shape (peels,)."""
    return float(np.mean((peeled - full) / full))


def mase(predicted: Array, observed: Array, previous: Array) -> float:
    """Mean absolute log error of the predictions, over that of repeating the previous observation.

    Both means run over the withheld points, each array of shape (points,). Below 1 the model is the better guide.
    """
    naive = np.mean(np.abs(np.log(previous / observed)))
    return float(np.mean(np.abs(np.log(predicted / observed))) / naive) if naive > 0 else float("nan")


class RunsTest(NamedTuple):
    """`p` is one-sided, against too few runs. `band` is the half-width of the three-sigma band."""

    points: int
    runs: int
    p: float
    band: float


def runs_test(residuals: Array) -> RunsTest:
    """Wald and Wolfowitz's test on the signs of residuals in time order, without continuity correction.

    Missing years and exact zeros are passed over, so the two sides of a gap count as neighbours.
    """
    residuals = residuals[np.isfinite(residuals) & (residuals != 0)]
    count, positive = len(residuals), int(np.sum(residuals > 0))
    runs, mixed = 1 + int(np.sum(np.diff(residuals > 0))), 2 * positive * (count - positive)
    p = _ONE_SIGN_P
    if mixed:
        variance = mixed * (mixed - count) / (count**2 * (count - 1))
        p = NormalDist().cdf((runs - 1 - mixed / count) / variance**0.5)
    ranges = np.abs(np.diff(residuals))
    usual = ranges[ranges < _OUTLYING_RANGE * ranges.mean()]
    return RunsTest(count, runs, p, float(3 * usual.mean() / _RANGE_TO_SD) if len(usual) else 0.0)
