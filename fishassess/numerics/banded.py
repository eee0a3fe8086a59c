"""Symmetric positive definite band matrices, whose cost is linear in their size.

A matrix is stored as `band`, of shape (size, width + 1): `band[j, d]` is its entry in row j + d and column j.
"""

import numpy as np
from scipy.linalg import lapack

from fishassess.common.arrays import Array, Integers


def band_places(rows: Integers, columns: Integers, width: int) -> Integers:
    """Where entries on either side of the diagonal lie in the flattened band."""
    return np.minimum(rows, columns) * (width + 1) + np.abs(rows - columns)


class BandedCholesky:
    """The factor L of a band matrix L L'."""

    def __init__(self, factor: Array) -> None:
        self._factor = factor

    @classmethod
    def of(cls, band: Array) -> "BandedCholesky | None":
        """None if the matrix is not positive definite."""
        factor, fault = lapack.dpbtrf(band.T, lower=1)
        return None if fault or not np.isfinite(factor[0]).all() else cls(factor)

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[0]).sum())

    def solve(self, right: Array) -> Array:
        """The inverse times `right`, of shape (size,) or (size, columns)."""
        return np.asarray(lapack.dpbtrs(self._factor, right, lower=1)[0])

    def correlate(self, scores: Array) -> Array:
        """Rows of standard normal scores, (draws, size), as draws whose covariance is the inverse."""
        return np.asarray(lapack.dtbtrs(self._factor, scores.T, uplo="L", trans="T")[0].T)

    def inverse_band(self) -> Array:
        """The entries of the inverse that lie within the band (Takahashi, Fagan & Chen 1973).

        Cut into blocks as wide as the band, L is block bidiagonal, and each block of the inverse follows from the next.
        """
        stored, size = self._factor.shape
        side = max(stored - 1, 1)
        blocks = -(-size // side)
        # Reading rows of 2 × side + 1 entries as rows of 2 × side shifts each by one more than the last,
        # which turns diagonals into the columns of a dense block.
        skewed = np.zeros((blocks * side, 2 * side + 1))
        skewed[:size, :stored], skewed[size:, 0] = self._factor.T, 1
        dense = skewed.reshape(blocks, -1)[:, : 2 * side * side].reshape(blocks, side, 2 * side)
        inverse = np.linalg.inv(dense[:, :, :side])
        carry = -inverse @ dense[:, :, side:]
        own = inverse @ inverse.transpose(0, 2, 1)
        beside = np.zeros_like(own)
        for block in range(blocks - 2, -1, -1):
            beside[block] = carry[block] @ own[block + 1]
            own[block] += beside[block] @ carry[block].T
        flat = np.zeros((blocks, side * (2 * side + 1)))
        flat[:, : 2 * side * side] = np.concatenate([own, beside], axis=2).reshape(blocks, -1)
        return flat.reshape(blocks * side, -1)[:size, :stored]
