"""The precision of errors that follow a first-order autoregression, for many sets at once."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array


class Tridiagonal(NamedTuple):
    """Symmetric matrices: `diagonal` is (n, sets), `off` (n − 1, sets) and `log_determinant` (sets,)."""

    diagonal: Array
    off: Array
    log_determinant: Array

    def times(self, columns: Array) -> Array:
        """Each matrix times its own column, shape (n, sets)."""
        product = self.diagonal * columns
        product[1:] += self.off * columns[:-1]
        product[:-1] += self.off * columns[1:]
        return product


def autoregressive_precision(sd: Array, link: Array) -> Tridiagonal:
    """The inverse covariance of normal errors, each of which depends on the past through the one before alone.

    `sd`, (n, sets), is each error's own standard deviation. `link`, (n − 1, sets), is the correlation between
    neighbours: ρ^gap within a series, and 0 between two series laid end to end.
    """
    unexplained = 1 - link**2
    ratio = link / unexplained
    diagonal = np.ones_like(sd)
    diagonal[1:] += link * ratio
    diagonal[:-1] += link * ratio
    log_determinant = -np.log(unexplained).sum(axis=0) - 2 * np.log(sd).sum(axis=0)
    return Tridiagonal(diagonal / sd**2, -ratio / (sd[1:] * sd[:-1]), log_determinant)
