"""How an index's residuals behave. An index at age is a list of series, which are pooled.

Each series is a row of yearly values with NaN where there is no observation.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from fishassess.common.arrays import Array


def _centred(series: Array) -> Array:
    """The values present, less their mean; the two sides of a gap become neighbours."""
    present = series[np.isfinite(series)]
    return present - present.mean() if len(present) else present


def autocorrelation(series: Sequence[Array]) -> float:
    """The lag-1 sample autocorrelation, Σ e(t) e(t − 1) / Σ e(t)², with each series about its own mean."""
    rows = [_centred(each) for each in series]
    squares = sum(row @ row for row in rows)
    return float(sum(row[1:] @ row[:-1] for row in rows) / squares) if squares > 0 else 0.0


def explained_share(logs: Sequence[Array], residuals: Sequence[Array]) -> float:
    """1 − Σ residual² / Σ (log index − its mean)². Below 0 the mean of the index is a better guide than the model."""
    total = sum(row @ row for row in map(_centred, logs))
    return float(1 - sum(np.nansum(each**2) for each in residuals) / total) if total > 0 else math.nan


def excess_scatter(scores: Array) -> tuple[float, float]:
    """The root mean square of residuals over their stated s.d., and the chance of one so large if that is right.

    The chance is χ²'s, in the cube-root approximation of Wilson & Hilferty (1931).
    """
    mean_square, variance = float(np.mean(scores**2)), 2 / (9 * len(scores))
    return math.sqrt(mean_square), NormalDist().cdf((1 - variance - mean_square ** (1 / 3)) / math.sqrt(variance))
