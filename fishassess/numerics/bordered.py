"""Many small positive definite systems at once, each a band matrix with a few full rows as its border.

The systems are the last axis of every array, so each step of the elimination works on all of them.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array

_BLOCK_ROWS = 32


class Bordered(NamedTuple):
    """`band[i, d]` is entry (i, i + d), shape (n, width + 1, sets). `border[i, k]` joins row i to border row k,
    (n, m, sets). The border's own block is diagonal, with `corner`, (m, sets).
    """

    band: Array
    border: Array
    corner: Array


class Solved(NamedTuple):
    """For H x = b: `solution`, (n + m, sets); `gain`, half of b′H⁻¹b; and ln |H|. NaN unless H is positive definite."""

    solution: Array
    gain: Array
    log_determinant: Array


def solve_bordered(matrix: Bordered, right: Array, noise: Array | None = None) -> Solved:
    """`right` has shape (n + m, sets). Standard normal `noise` of that shape adds an error of covariance H⁻¹."""
    size, extra = matrix.border.shape[:2]
    band = matrix.band.copy()
    columns = np.concatenate([matrix.border, right[:size, None]], axis=1)
    _eliminate(band, columns)
    scaled = columns / band[:, :1]
    # The Schur complement of the band, itself stored as a band of full width.
    complement = np.zeros((extra, max(extra, 1), right.shape[1]))
    remainder = right[size:, None].copy()
    for row in range(extra):
        products = np.einsum("ns,nks->ks", scaled[:, row], columns[:, row:])
        complement[row, : extra - row] = -products[:-1]
        remainder[row] -= products[-1]
    complement[:, 0] += matrix.corner
    _eliminate(complement, remainder)
    pivots = np.concatenate([band[:, 0], complement[:, 0]])
    reduced = np.concatenate([columns[:, -1], remainder[:, 0]])
    solution = reduced / pivots
    gain = np.einsum("ns,ns->s", solution, reduced) / 2
    if noise is not None:
        solution += noise / np.sqrt(pivots)
    _substitute_back(complement, solution[size:])
    solution[:size] -= np.einsum("nks,ks->ns", scaled[:, :-1], solution[size:])
    _substitute_back(band, solution[:size])
    return Solved(solution, gain, np.log(pivots).sum(axis=0))


def _eliminate(band: Array, columns: Array) -> None:
    """In place: `band` becomes D and L of L D L′, and `columns` are multiplied by the inverse of L."""
    size, width = band.shape[:2]
    for row in range(size - 1):
        entries = band[row]
        for offset in range(1, min(width, size - row)):
            multiplier = entries[offset] / entries[0]
            band[row + offset, : width - offset] -= multiplier * entries[offset:]
            columns[row + offset] -= multiplier * columns[row]
            entries[offset] = multiplier


def _substitute_back(factor: Array, values: Array) -> None:
    """In place: multiply by the inverse of L′."""
    size, width = factor.shape[:2]
    for row in range(size - 2, -1, -1):
        for offset in range(1, min(width, size - row)):
            values[row] -= factor[row, offset] * values[row + offset]


class BlockedMatrix:
    """A matrix that is mostly zeros, cut into blocks of rows so that a product costs in proportion to its height."""

    def __init__(self, matrix: Array) -> None:
        blocks = np.array_split(matrix, len(matrix) // _BLOCK_ROWS + 1)
        self._used = [np.flatnonzero(block.any(axis=0)) for block in blocks]
        self._blocks = [block[:, used] for block, used in zip(blocks, self._used, strict=True)]

    def __matmul__(self, columns: Array) -> Array:
        return np.vstack([block @ columns[used] for block, used in zip(self._blocks, self._used, strict=True)])
