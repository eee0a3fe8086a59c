"""Fits a stock-recruit curve to estimated spawners and recruits on the log scale, and draws its uncertainty.

Spawners and recruits have shape (sets, pairs), in order of year. Pairs with a zero have no logarithm and carry no
weight. The curve is the median of recruitment; its mean is e^(σ²/2) times that.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.dynamics.recruitment import Form, RecruitmentCurve
from fishassess.numerics.search import maximise

# Crowding is sought between these multiples of one over the largest spawning biomass.
_RANGE = np.log([1e-3, 1e3])
_HIGHEST_CORRELATION = 0.8
# The posterior is laid on a grid of this many cells, narrowed in turn to where its log is this near its highest.
_CELLS, _NARROWINGS, _NEGLIGIBLE = 20, 6, 9.0


class CurveFit(NamedTuple):
    """`squares` is the sum of squared log residuals and `sigma` their s.d., each of shape (sets,)."""

    curve: RecruitmentCurve
    squares: Array
    sigma: Array


class _Pairs:
    def __init__(self, form: Form, spawners: Array, recruits: Array) -> None:
        self.form, self.used = form, (spawners > 0) & (recruits > 0)
        self.count, self.largest = self.used.sum(axis=1), spawners.max(axis=1)
        self.smallest = np.min(spawners, axis=1, where=self.used, initial=np.inf)
        self.spawners = np.where(self.used, spawners, self.largest[:, None])
        self.log_recruits = np.log(np.where(self.used, recruits, 1))

    def searched_crowding(self, share: Array) -> Array:
        """From the least to the most that is tried, as `share` goes from 0 to 1. A hockey stick bends in the data."""
        if self.form == "hockey_stick":
            return np.exp(share * np.log(self.largest / self.smallest)) / self.largest
        return np.exp(_RANGE[0] + share * np.ptp(_RANGE)) / self.largest

    def prior_crowding(self, share: Array) -> Array:
        """The crowding at which the prior is uniform in `share`.

        That is 1 − d ln R / d ln S at the mean spawners: 0 where recruits are in proportion to spawners, and 1
        where they do not depend on them. Only a Ricker curve can pass 1. A hockey stick's bend is log-uniform.
        """
        if self.form == "hockey_stick":
            return self.searched_crowding(share)
        mean = (self.used * self.spawners).sum(axis=1) / self.count
        return (share / (1 - share) if self.form == "beverton_holt" else share) / mean

    def gaps(self, crowding: Array) -> Array:
        """Log recruits less the log of the curve with a slope of 1."""
        shape = RecruitmentCurve(self.form, np.ones(1), crowding[:, None]).recruits(self.spawners)
        return self.used * (self.log_recruits - np.log(np.maximum(shape, 1e-300)))

    def profiled(self, crowding: Array) -> tuple[Array, Array]:
        """The best log slope for this crowding, and the sum of squares."""
        gaps = self.gaps(crowding)
        log_slope = gaps.sum(axis=1) / self.count
        return log_slope, (gaps**2).sum(axis=1) - self.count * log_slope**2


def fit_curve(form: Form, spawners: Array, recruits: Array) -> CurveFit:
    """By least squares."""
    pairs, grid = _Pairs(form, spawners, recruits), np.linspace(0, 1, 41 if form == "hockey_stick" else 13)
    best = maximise(lambda share: -pairs.profiled(pairs.searched_crowding(share))[1], grid, len(spawners), steps=26)
    crowding = pairs.searched_crowding(best)
    log_slope, squares = pairs.profiled(crowding)
    sigma = np.sqrt(np.maximum(squares, 0) / np.maximum(pairs.count - 2, 1))
    return CurveFit(RecruitmentCurve(form, np.exp(log_slope), crowding), squares, sigma)


def is_on_bound(curve: RecruitmentCurve, spawners: Array, recruits: Array) -> tuple[Flags, Flags]:
    """Whether each curve is as straight as the search allows, and whether it is as flat."""
    pairs = _Pairs(curve.form, spawners, recruits)
    least, most = (pairs.searched_crowding(np.full(len(spawners), share)) for share in (0.01, 0.99))
    return curve.crowding <= least, curve.crowding >= most


def residual_correlation(curve: RecruitmentCurve, spawners: Array, recruits: Array) -> Array:
    """The lag-1 autocorrelation of log residuals, (sets,), held between 0 and 0.8.

    The sample value is too low by about (1 + 3ρ) / n (Marriott & Pope 1954), which is added to it.
    """
    pairs = _Pairs(curve.form, spawners, recruits)
    residuals = pairs.gaps(curve.crowding) - pairs.used * np.log(curve.slope)[:, None]
    found = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / np.maximum((residuals**2).sum(axis=1), 1e-300)
    return np.clip(found + (1 + 3 * found) / pairs.count, 0, _HIGHEST_CORRELATION)


def _drawn_crowding(pairs: _Pairs, best: CurveFit, worth: Array, generator: np.random.Generator) -> Array:
    """From its marginal posterior: the prior times squares^(−(n − 1) / 2), their rise being scaled by `worth`."""
    sets = np.arange(len(worth))
    lower, width = np.zeros(len(sets)), np.full(len(sets), 1 / _CELLS)
    if pairs.form == "ricker":
        width = width * (4 + 2 * best.curve.crowding / pairs.prior_crowding(np.ones(1)))
    for narrowing in range(_NARROWINGS + 1):
        squares = [pairs.profiled(pairs.prior_crowding(lower + (cell + 0.5) * width))[1] for cell in range(_CELLS)]
        scaled = best.squares + worth * (np.array(squares) - best.squares)
        density = -(pairs.count - 1) / 2 * np.log(np.maximum(scaled, 1e-300))
        near = density >= density.max(axis=0) - _NEGLIGIBLE
        first = np.maximum(near.argmax(axis=0) - 1, 0)
        last = np.minimum(_CELLS + 1 - near[::-1].argmax(axis=0), _CELLS)
        if narrowing == _NARROWINGS or (last - first >= _CELLS * 0.6).all():
            break
        lower, width = lower + first * width, (last - first) * width / _CELLS
    cell = np.argmax(density + generator.gumbel(size=density.shape), axis=0)
    crowding = pairs.prior_crowding(lower + (cell + generator.random(len(sets))) * width)
    return np.clip(crowding, *(pairs.searched_crowding(np.full(len(sets), end)) for end in (0.0, 1.0)))


def draw_curve(form: Form, spawners: Array, recruits: Array, generator: np.random.Generator) -> CurveFit:
    """One curve and σ for each set, from their posterior given the scatter of that set's pairs.

    Priors are flat in log slope and log σ, and as `_Pairs.prior_crowding` says. Pairs whose residuals have
    autocorrelation ρ are worth (1 − ρ) / (1 + ρ) as many independent ones (Bayley & Hammersley 1946).
    """
    pairs, best = _Pairs(form, spawners, recruits), fit_curve(form, spawners, recruits)
    correlation = np.nan_to_num(residual_correlation(best.curve, spawners, recruits))
    worth = (1 - correlation) / (1 + correlation)
    crowding = _drawn_crowding(pairs, best, worth, generator)
    log_slope, squares = pairs.profiled(crowding)
    sigma = np.sqrt(np.maximum(best.squares, 0) / generator.chisquare(np.maximum(pairs.count - 2, 1)))
    slope = np.exp(log_slope + sigma / np.sqrt(worth * pairs.count) * generator.standard_normal(len(sigma)))
    return CurveFit(RecruitmentCurve(form, slope, crowding), squares, sigma)
