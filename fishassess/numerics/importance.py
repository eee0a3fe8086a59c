"""Adaptive multiple importance sampling (Cornuet et al. 2012), for a costly density of a few dimensions.

Each round draws from a mixture of Student's t distributions fitted to the weighted points so far, and every point
is weighted against all the mixtures together. Points have shape (count, dimensions).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.numerics.search import bisect

_FREEDOM = 8
_MOST_COMPONENTS = 4
_FITTING_POINTS, _FITTING_SWEEPS = 800, 4
# Weights are flattened until this many points for each dimension count, so that no mixture rests on a lucky few.
_POINTS_PER_DIMENSION = 12
_ROUND_SIZES = (800, 20_000)
_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 16


@dataclass(frozen=True)
class Mixture:
    """`shares` has shape (components,), `centres` (components, dimensions), and `factors` holds Cholesky factors."""

    shares: Array
    centres: Array
    factors: Array

    @classmethod
    def around(cls, centres: Array, sds: Array) -> "Mixture":
        """Equal components without correlations. Both arguments have shape (components, dimensions)."""
        return cls(np.full(len(centres), 1 / len(centres)), centres, sds[:, :, None] * np.eye(centres.shape[1]))

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        component = resampled(self.shares, count, generator)
        scores = generator.standard_normal((count, self.centres.shape[1]))
        scores *= np.sqrt(_FREEDOM / generator.chisquare(_FREEDOM, (count, 1)))
        return self.centres[component] + np.einsum("pij,pj->pi", self.factors[component], scores)

    @cached_property
    def _inverses(self) -> Array:
        return np.asarray(np.linalg.inv(self.factors), dtype=np.float64)

    def parts(self, points: Array) -> Array:
        """Each component's share times its density, shape (components, count)."""
        size = points.shape[1]
        scores = self._inverses @ (points.T - self.centres[:, :, None])
        constant = math.gamma((_FREEDOM + size) / 2) / math.gamma(_FREEDOM / 2) / (_FREEDOM * math.pi) ** (size / 2)
        heights = constant * self.shares * np.einsum("cii->ci", self._inverses).prod(axis=1)
        return heights[:, None] * (1 + np.einsum("cip,cip->cp", scores, scores) / _FREEDOM) ** (-(_FREEDOM + size) / 2)

    def density(self, points: Array) -> Array:
        return self.parts(points).sum(axis=0)


class Weighted(NamedTuple):
    """`weights` sum to 1. `effective_size` is 0 if the density vanished at every point."""

    points: Array
    weights: Array
    effective_size: float


def resampled(weights: Array, count: int, generator: np.random.Generator) -> Integers:
    """Systematic resampling: `count` positions in random order, each as often as its weight says, to within one."""
    cumulative = np.cumsum(weights)
    marks = (np.arange(count) + generator.random()) / count * cumulative[-1]
    return generator.permutation(np.searchsorted(cumulative[:-1], marks, side="right"))


def importance_sample(
    log_density: Callable[[Array], Array], first: Mixture, wanted_size: float, generator: np.random.Generator
) -> Weighted:
    """Sample until the effective size is `wanted_size`, or for a bounded number of rounds.

    The density need not be normalised, and NaN counts as none. `first` should reach wherever it has mass.
    """
    dimensions = first.centres.shape[1]
    count = int(np.clip(max(wanted_size, 60 * dimensions), *_ROUND_SIZES))
    mixtures, points, logs, proposed = [first], np.empty((0, dimensions)), np.empty(0), np.empty(0)
    while True:
        fresh = mixtures[-1].draw(count, generator)
        proposed = np.append(proposed + mixtures[-1].density(points), sum(each.density(fresh) for each in mixtures))
        points, logs = np.vstack([points, fresh]), np.append(logs, log_density(fresh))
        usable = np.isfinite(logs)
        if not usable.any():
            return Weighted(points, np.zeros(len(points)), 0.0)
        log_weights = np.where(usable, logs - np.log(proposed), -np.inf)
        weights = _normalised(log_weights)
        size = _effective_size(weights)
        if len(mixtures) == _MOST_ROUNDS or (size >= wanted_size and len(mixtures) >= _FEWEST_ROUNDS):
            return Weighted(points, weights, size)
        least = _POINTS_PER_DIMENSION * dimensions
        if usable.sum() <= dimensions + 1:
            mixtures.append(first)
            continue
        guide = weights if size >= least else flattened(log_weights, least)
        components = int(np.clip(size // least, 1, _MOST_COMPONENTS))
        mixtures.append(fitted_mixture(points[resampled(guide, _FITTING_POINTS, generator)], components))


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _effective_size(weights: Array) -> float:
    return float(1 / (weights @ weights))


def flattened(log_weights: Array, size: float) -> Array:
    """The weights, raised to the largest power up to 1 that leaves this effective size."""

    def shortage(log_power: Array) -> Array:
        return np.array(size - _effective_size(_normalised(np.exp(log_power) * log_weights)))

    return _normalised(np.exp(bisect(shortage, np.array(-16.0), np.array(0.0), 10)) * log_weights)


def fitted_mixture(points: Array, components: int) -> Mixture:
    """A few sweeps of expectation-maximisation, from equal slices along the widest direction."""
    count, size = points.shape
    overall = np.atleast_2d(np.cov(points.T)) + 1e-12 * np.eye(size)
    rank = np.argsort(np.argsort(points @ np.linalg.eigh(overall)[1][:, -1]))
    membership = 1.0 * (rank * components // count == np.arange(components)[:, None])
    for _ in range(_FITTING_SWEEPS if components > 1 else 1):
        totals = membership.sum(axis=1) + 1e-9
        centres = membership @ points / totals[:, None]
        gaps = points.T - centres[:, :, None]
        # A few points' worth of the overall spread keeps a small component from closing on them.
        scatter = (gaps * membership[:, None]) @ gaps.transpose(0, 2, 1) + size * overall
        factors = np.asarray(np.linalg.cholesky(scatter / (totals + size)[:, None, None]), dtype=np.float64)
        mixture = Mixture(totals / totals.sum(), centres, factors)
        parts = mixture.parts(points)
        membership = parts / parts.sum(axis=0)
    return mixture
