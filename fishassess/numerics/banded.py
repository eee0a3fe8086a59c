"""Symmetric positive definite band matrices, whose cost is linear in their size.

A matrix is stored as `band`, of shape (size, width + 1): `band[j, d]` is its entry in row j + d and column j.
"""

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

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

    @cached_property
    def _blocks(self) -> tuple[Array, Array]:
        """Cut into blocks as wide as the band, L has blocks D on its diagonal and B below them.

        These are the inverse of each D D′, and each −(B / D)′, which carries a block of a solution to the one before.
        """
        stored, size = self._factor.shape
        entries, (diagonal, below, _) = np.append(self._factor.T, (0.0, 1.0)), _block_places(size, stored - 1)
        inverse = entries[diagonal]
        for block in _for_blas(inverse):
            lapack.dtrtri(block, 1, 0, 1)
        return inverse @ np.ascontiguousarray(inverse.transpose(0, 2, 1)), -inverse @ entries[below]

    def solve_by_blocks(self, right: Array) -> Array:
        """As `solve` for (size, columns), but quicker for many columns where `inverse_band` is needed too."""
        own, carry = self._blocks
        forward = np.zeros((len(own), own.shape[1], right.shape[1]))
        forward.reshape(-1, right.shape[1])[: len(right)] = right
        carries = _for_blas(carry)
        for step, (earlier, later) in zip(carries, pairwise(_for_blas(forward)), strict=False):
            blas.dgemm(1.0, earlier, step, 1.0, later, 0, 1, 1)
        solved = own @ forward
        for step, (later, earlier) in zip(carries[-2::-1], pairwise(_for_blas(solved[::-1])), strict=True):
            blas.dgemm(1.0, later, step, 1.0, earlier, 0, 0, 1)
        return solved.reshape(-1, right.shape[1])[: len(right)]

    def inverse_band(self) -> Array:
        """The entries of the inverse that lie within the band (Takahashi, Fagan & Chen 1973)."""
        own, carry = self._blocks
        found = np.zeros((2, *own.shape))
        found[0] = own
        diagonal, beside = pairwise(_for_blas(found[0, ::-1])), _for_blas(found[1, -2::-1])
        for step, (later, earlier), between in zip(_for_blas(carry[-2::-1]), diagonal, beside, strict=True):
            blas.dgemm(1.0, later, step, 0.0, between, 0, 0, 1)
            blas.dgemm(1.0, step, between, 1.0, earlier, 1, 0, 1)
        stored, size = self._factor.shape
        return found.ravel()[_block_places(size, stored - 1)[2]]


def _for_blas(blocks: Array) -> list[Array]:
    """Each block transposed, which is how BLAS reads it without a copy, and so can change it in place.

    The calls on these pass their flags by position, since names cost as much as the arithmetic.
    """
    return list(blocks.transpose(0, 2, 1))


@lru_cache(maxsize=8)
def _block_places(size: int, width: int) -> tuple[Integers, Integers, Integers]:
    """Where the blocks D′ and B′ lie in a flat band followed by a 0 and a 1; and where a band lies in such blocks."""
    side, stored = max(width, 1), width + 1
    blocks = -(-size // side)
    half, block, column, row = np.ogrid[:2, :blocks, :side, :side]
    apart, column = half * side + row - column, block * side + column
    is_stored = (apart >= 0) & (apart <= width) & (column + apart < size)
    places = np.where(is_stored, column * stored + apart, size * stored + (apart == 0))
    back = np.zeros(size * stored, dtype=int)
    back[places[is_stored]] = np.flatnonzero(is_stored)
    return places[0], places[1], back.reshape(size, stored)


def solve_band(band: Array, right: Array) -> Array:
    """The inverse of a positive definite band matrix times `right`, (size, columns)."""
    if band.shape[1] == 1:
        return right / band
    if band.shape[1] == 2:
        return np.asarray(lapack.dptsv(band[:, 0], band[:-1, 1], right)[2])
    return np.asarray(lapack.dpbsv(band.T, right, lower=1)[1])
