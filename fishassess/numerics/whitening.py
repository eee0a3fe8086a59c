"""Coordinates in which a density is close to a standard normal, learnt from points and their gradients.

Points and gradients have shape (dimensions, samples).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array


@dataclass(frozen=True)
class Whitening:
    """point = centre + factor @ (white × exp(widening × white[0])).

    The factor is a dense metric. `widening`, shape (dimensions, 1) and zero in its first row, straightens a
    funnel: a density whose width in other directions grows with the first white coordinate.
    """

    centre: Array
    factor: Array
    widening: Array

    @classmethod
    def cautious(cls, points: Array, gradients: Array) -> "Whitening":
        """A first guess, with short strides in steep directions."""
        factor = np.diag(1 / np.sqrt(1 + np.mean(gradients**2, axis=1)))
        return cls(points.mean(axis=1, keepdims=True), factor, np.zeros((len(points), 1)))

    @cached_property
    def _inverse(self) -> Array:
        return np.asarray(np.linalg.inv(self.factor), dtype=np.float64)

    @cached_property
    def volume_slope(self) -> float:
        """The log of the map's Jacobian is this times white[0], plus a constant."""
        return float(self.widening.sum())

    def whitened(self, points: Array) -> Array:
        linear = self._inverse @ (points - self.centre)
        return linear / self.stretch(linear)

    def stretch(self, white: Array) -> Array:
        return np.exp(self.widening * white[0])

    def points(self, white: Array, stretch: Array) -> Array:
        return self.centre + self.factor @ (white * stretch)

    def gradients(self, white: Array, stretch: Array, gradients: Array) -> Array:
        """Those of the log density of the white coordinates, from those of the points."""
        pulled = (self.factor.T @ gradients) * stretch
        pulled[0] += self.widening[:, 0] @ (pulled * white) + self.volume_slope
        return pulled

    def widest_sd(self, points: Array) -> float:
        return float(np.sqrt(np.linalg.eigvalsh(_covariance(self.whitened(points)))[-1]))

    def relearnt(self, points: Array, gradients: Array, scale_row: int | None = None) -> "Whitening":
        """`scale_row` is the coordinate, if any, that is the log of a scale for others.

        The metric is the geometric mean of the covariance of the points and the inverse covariance of their
        gradients. For a normal density that is exact, even before the points have spread over it.
        """
        centre = points.mean(axis=1, keepdims=True)
        spread, steepness = _covariance(self._inverse @ points), _covariance(self.factor.T @ gradients)
        root, inverse_root = _power(steepness, 0.5), _power(steepness, -0.5)
        factor = self.factor @ _power(inverse_root @ _power(root @ spread @ root, 0.5) @ inverse_root, 0.5)
        widening = np.zeros_like(centre)
        if scale_row is not None and len(points) > 1:
            # Turn the axes so that only the first moves the scale.
            factor = factor @ np.linalg.qr(factor[scale_row, :, None], mode="complete")[0]
            white = np.linalg.solve(factor, points - centre)
            # As the density widens its gradients shrink, so each gives an estimate; their noise largely cancels.
            growth = _variance_growth(white[1:], white[0]) - _variance_growth(factor.T[1:] @ gradients, white[0])
            rates, directions = np.linalg.eigh(growth / 4)
            # Nothing widens faster than in proportion to the scale; a steeper estimate is noise.
            proportional = abs(factor[scale_row, 0])
            widening[1:, 0] = np.clip(rates, -proportional, proportional)
            factor[:, 1:] = factor[:, 1:] @ directions
        return Whitening(centre, factor, widening)


def _variance_growth(samples: Array, along: Array) -> Array:
    """The slope, against `along`, of the covariance of the rows relative to its mean."""
    standard = _power(_covariance(samples), -0.5) @ samples
    return (standard * along) @ standard.T / (along @ along + 1e-12)


def _covariance(samples: Array) -> Array:
    """Of the rows, drawn slightly towards a sphere so that it has an inverse however few the samples."""
    covariance = np.atleast_2d(np.cov(samples))
    ridge = np.median(np.diag(covariance)) * len(samples) / samples.shape[1] / 10
    return covariance + (ridge + 1e-10) * np.eye(len(samples))


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-14 * values[-1]) ** exponent) @ vectors.T
