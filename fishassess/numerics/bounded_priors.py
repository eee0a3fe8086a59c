"""Priors between bounds, on a logarithmic scale that a sampler can move along freely.

A position is ln(value − origin). Arrays have shape (parameters, chains).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from fishassess.common.arrays import Array, Values
from fishassess.numerics.distributions import Distribution, log_kernel

# How far from a bound, in positions, the scale starts to bend.
_BEND = 0.1
_GRID = 20_001


@dataclass(frozen=True)
class BoundedPrior:
    """A distribution cut at two positions."""

    distribution: Distribution
    lower: float
    upper: float
    origin: float = 0.0

    def density(self, positions: Array) -> Array:
        """Per unit of position."""
        inside = (positions > self.lower) & (positions < self.upper)
        _, _, log_total = self._table
        kernel = self._log_kernel(np.where(inside, positions, (self.lower + self.upper) / 2))
        return np.where(inside, np.exp(np.minimum(kernel - log_total, 700)), 0.0)

    def below(self, positions: Values) -> Array:
        return np.asarray(np.interp(positions, *self._table[:2]))

    def quantile(self, probability: Values) -> Array:
        """As positions."""
        edges, cumulative, _ = self._table
        return np.asarray(np.interp(probability, cumulative, edges))

    def _log_kernel(self, positions: Array) -> Array:
        return self.distribution.log_kernel(np.exp(positions) + self.origin)[0] + positions

    @cached_property
    def _table(self) -> tuple[Array, Array, float]:
        """Positions, the probability below each, and the log of the kernel's integral."""
        edges = np.linspace(self.lower, self.upper, _GRID)
        kernel = self._log_kernel((edges[1:] + edges[:-1]) / 2)
        mass = np.cumsum(np.exp(kernel - kernel.max()))
        return edges, np.append(0, mass / mass[-1]), float(kernel.max() + np.log(mass[-1] * (edges[1] - edges[0])))


class PriorBlock:
    """Several bounded priors, evaluated together."""

    def __init__(self, priors: Sequence[BoundedPrior]) -> None:
        columns = np.array([(each.lower, each.upper, each.origin) for each in priors]).reshape(-1, 3).T[:, :, None]
        self.lower, self.upper, self._origin = columns
        self._bend = np.minimum(_BEND, (self.upper - self.lower) / 8)
        self._greatest_slope = -np.expm1((self.lower - self.upper) / self._bend)
        self._families = []
        for family in dict.fromkeys(each.distribution.family for each in priors):
            rows = np.flatnonzero([each.distribution.family == family for each in priors])
            arguments = np.array(
                [(priors[row].distribution.first, priors[row].distribution.second) for row in rows.tolist()]
            )
            # A log-uniform prior from an origin of zero is flat in positions.
            if family != "log_uniform" or self._origin[rows].any():
                self._families.append((family, rows, arguments[:, :1], arguments[:, 1:]))

    def confine(self, loose: Array, rows: slice = slice(None)) -> Array:
        """Map the whole line onto the bounds of these rows.

        Unlike a logit, the map is the identity away from the bounds, so a straight ridge stays straight.
        """
        lower, upper, bend = self.lower[rows], self.upper[rows], self._bend[rows]
        return loose + bend * (np.logaddexp(0, (lower - loose) / bend) - np.logaddexp(0, (loose - upper) / bend))

    def stretch(self, loose: Array) -> tuple[Array, Array]:
        """The slope of `confine`, and the derivative of that slope's logarithm."""
        above, below = expit((loose - self.lower) / self._bend), expit((self.upper - loose) / self._bend)
        # A difference of two logistic curves, written as a product to keep its precision outside the bounds.
        return above * below * self._greatest_slope, (below - above) / self._bend

    def log_density(self, positions: Array) -> tuple[Array, Array]:
        """Of the positions, without its constant, shape (chains,); and its gradient."""
        total, gradient = np.zeros(positions.shape[1]), np.zeros_like(positions)
        for family, rows, first, second in self._families:
            own = positions[rows]
            distance = np.exp(own)
            kernel, slope = log_kernel(family, first, second, distance + self._origin[rows])
            total += (kernel + own).sum(axis=0)
            gradient[rows] = slope * distance + 1
        return total, gradient
