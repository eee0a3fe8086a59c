"""Fits a stock-recruit curve to estimated spawners and recruits, by least squares on the log scale."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.recruitment import Form, RecruitmentCurve
from fishassess.numerics.search import maximise

# Crowding is sought between these multiples of one over the largest spawning biomass.
_RANGE = np.log([1e-3, 1e3])


class CurveFit(NamedTuple):
    """`squares` is the sum of squared log residuals and `sigma` their s.d., each of shape (sets,)."""

    curve: RecruitmentCurve
    squares: Array
    sigma: Array


def fit_curve(form: Form, spawners: Array, recruits: Array) -> CurveFit:
    """Both arrays have shape (sets, pairs). Pairs with a zero have no logarithm and carry no weight."""
    used = (spawners > 0) & (recruits > 0)
    pairs, largest = used.sum(axis=1), spawners.max(axis=1)
    smallest = np.min(spawners, axis=1, where=used, initial=np.inf)
    spawners, log_recruits = np.where(used, spawners, largest[:, None]), np.log(np.where(used, recruits, 1))

    def profiled(share: Array) -> tuple[Array, Array, Array]:
        """Crowding, the best log slope for it, and the sum of squares. A hockey stick bends within the data."""
        exponent = share * np.log(largest / smallest) if form == "hockey_stick" else _RANGE[0] + share * np.ptp(_RANGE)
        crowding = np.exp(exponent) / largest
        shape = RecruitmentCurve(form, np.ones(1), crowding[:, None]).recruits(spawners)
        gaps = used * (log_recruits - np.log(np.maximum(shape, 1e-300)))
        log_slope = gaps.sum(axis=1) / pairs
        return crowding, log_slope, (gaps**2).sum(axis=1) - pairs * log_slope**2

    grid = np.linspace(0, 1, 41 if form == "hockey_stick" else 13)
    crowding, log_slope, squares = profiled(maximise(lambda share: -profiled(share)[2], grid, len(spawners), steps=26))
    return CurveFit(
        RecruitmentCurve(form, np.exp(log_slope), crowding),
        squares,
        np.sqrt(np.maximum(squares, 0) / np.maximum(pairs - 2, 1)),
    )
