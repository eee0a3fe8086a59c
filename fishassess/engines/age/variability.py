"""How much recruitment varies about its curve, and how long good and poor spells last.

Log deviations are a stationary first-order autoregression with marginal s.d. σ and lag-1 correlation ρ.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers, Values

# Across 154 stocks Thorson, Jensen & Zipkin (2014) find σ of 0.74 ± 0.35 and ρ of 0.43 ± 0.28. The priors span those
# and are centred a little lower, at the customary 0.6, since recruits from an assessment also hold its errors.
SD_MEDIAN, SD_SPREAD = 0.6, 0.4
CORRELATION_MEAN, CORRELATION_SPREAD = 0.3, 0.25

_SDS = np.geomspace(0.02, 2.5, 80)
_CORRELATIONS = np.linspace(-0.3, 0.9, 13)


class Variability(NamedTuple):
    """Each array has shape (draws,).

    `last` is the deviation of the last year with data, in units of `sd`; None starts the future afresh.
    `median_share` is 1 for a curve that is the median of recruits, as one fitted to their logs is, and 0 for one that
    is their mean. Mean recruits are the curve × exp(`median_share` σ² / 2).
    """

    sd: Array
    autocorrelation: Values = 0.0
    last: Array | None = None
    median_share: Values = 0.0


def pick(log_weights: Array, generator: np.random.Generator) -> Integers:
    """One column for each row of (rows, choices), with chance in proportion to exp(weight)."""
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max(axis=1, keepdims=True)), axis=1)
    return np.sum(cumulative < generator.random((len(cumulative), 1)) * cumulative[:, -1:], axis=1)


def log_posterior(residuals: Array) -> Array:
    """Of ρ and σ on their grids, (draws, correlations, sds), from log residuals (draws, years) about a fitted curve.

    The likelihood is restricted (Patterson & Thompson 1971): the curve's level is integrated out, and its shape costs
    one more degree of freedom. NaN marks a year without a residual.
    """
    known = np.isfinite(residuals)
    values = np.where(known, residuals, 0.0)
    follows = np.pad(known[:, 1:] & known[:, :-1], [(0, 0), (1, 0)])
    previous = np.pad(values[:, :-1], [(0, 0), (1, 0)])
    freedom = np.maximum(known.sum(axis=1) - 2, 0)[:, None]
    by_correlation = []
    for correlation in _CORRELATIONS:
        carried = correlation * follows
        scale = np.sqrt(1 - carried**2)
        innovations, level = (values - carried * previous) / scale, known * (1 - carried) / scale
        information = np.maximum(np.sum(level**2, axis=1), 1e-300)
        squares = np.sum(innovations**2, axis=1) - np.sum(innovations * level, axis=1) ** 2 / information
        constant = np.log(scale).sum(axis=1) + np.log(information) / 2
        by_correlation.append(-constant[:, None] - freedom * np.log(_SDS) - squares[:, None] / (2 * _SDS**2))
    scores = ((_CORRELATIONS[:, None] - CORRELATION_MEAN) / CORRELATION_SPREAD, np.log(_SDS / SD_MEDIAN) / SD_SPREAD)
    return np.stack(by_correlation, axis=1) - (scores[0] ** 2 + scores[1] ** 2) / 2


def posterior_draws(residuals: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """One σ and one ρ for each row of `residuals`."""
    row, column = np.divmod(pick(log_posterior(residuals).reshape(len(residuals), -1), generator), len(_SDS))
    return _SDS[column], _CORRELATIONS[row]
