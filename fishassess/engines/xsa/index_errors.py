"""Errors of an index at age as surveys have them: shared among the ages of a year, and lasting from year to year."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array

_HIGHEST_CORRELATION = 0.8
# An age's variance is drawn to that of its whole index as if by this many observations.
_POOLING = 4


class ErrorPattern(NamedTuple):
    """`sd` and its degrees of `freedom` are by age. `scores` are the residuals, with mean 0 and variance 1."""

    sd: Array
    freedom: Array
    among_ages: float
    among_years: float
    scores: Array


def error_pattern(residuals: Array, taper: Array, fitted_share: float) -> ErrorPattern:
    """From one index's log residuals, (years, ages), with mean zero at each age and NaN where there is none.

    `taper` is by year. Fitting takes `fitted_share` of the variance out of residuals, which is put back. The
    correlation between years gains 1 / n for its bias; neither may be negative.
    """
    present = np.isfinite(residuals)
    weights, filled = present * taper[:, None], np.nan_to_num(residuals)
    squares = (weights * filled**2).sum(axis=0) / (1 - fitted_share)
    freedom = np.maximum(weights.sum(axis=0) - 1, 0)
    variance = (squares + _POOLING * squares.sum() / freedom.sum()) / (freedom + _POOLING)
    sd = np.sqrt(np.maximum(variance, 1e-24))
    scores = filled / sd
    scores = scores / np.sqrt(max(np.mean(scores[present] ** 2), 1e-300))
    in_year = present.sum(axis=1)
    among_ages = (scores.sum(axis=1) ** 2 - (scores**2).sum(axis=1)).sum() / max((in_year * (in_year - 1)).sum(), 1)
    among_years = (scores[1:] * scores[:-1]).sum() / max((present[1:] & present[:-1]).sum(), 1)
    among_years += present.any(axis=0).sum() / present.sum()
    first, second = np.clip([among_ages, among_years], 0, _HIGHEST_CORRELATION).tolist()
    return ErrorPattern(sd, freedom + _POOLING, first, second, scores[present] - scores[present].mean())


def drawn_errors(pattern: ErrorPattern, years: int, method: str, count: int, generator: np.random.Generator) -> Array:
    """Log errors, (count, years, ages), that follow a first-order autoregression over years.

    `residual` resamples the scores, and `parametric` draws normal ones. Each replicate has its own s.d. at each age.
    """
    ages = len(pattern.sd)
    shape = (count, years, ages + 1)
    fresh = generator.choice(pattern.scores, shape) if method == "residual" else generator.standard_normal(shape)
    scores = np.sqrt(1 - pattern.among_ages) * fresh[:, :, :-1] + np.sqrt(pattern.among_ages) * fresh[:, :, -1:]
    for year in range(1, years):
        scores[:, year] = (
            pattern.among_years * scores[:, year - 1] + np.sqrt(1 - pattern.among_years**2) * scores[:, year]
        )
    sd = pattern.sd * np.sqrt(pattern.freedom / generator.chisquare(pattern.freedom, (count, ages)))
    return scores * sd[:, None]
