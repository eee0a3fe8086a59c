"""Least squares on factors and covariates, with sum-to-zero coding.

The design matrix is never built. Each row falls in one cell of each term, so the normal equations come from
tallies by cell, and memory grows with the rows times the terms rather than times the coefficients.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers

# An eigenvalue of the scaled normal equations this far below the largest is rounding error.
_RANK_TOLERANCE = 1e-11
_NULL_TOLERANCE = 1e-6


@dataclass(frozen=True)
class TermBlock:
    """One term. `factors` name the axes of its cells, whose sizes are `shape`.

    `cells` is each row's flat cell, and `multiplier` the product of the term's covariates in each row, if any.
    `effects` are the sets of factors whose contrasts the term estimates: its own, and those of its margins
    that no earlier term has.
    """

    factors: tuple[str, ...]
    shape: tuple[int, ...]
    cells: Integers
    multiplier: Array | None
    effects: list[frozenset[str]]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.cells, minlength=self.size).reshape(self.shape)

    @cached_property
    def coding(self) -> Array:
        """From coefficients to the effect in each cell, shape (cells, coefficients)."""

        def columns(effect: frozenset[str]) -> Array:
            parts: list[Array] = [
                np.vstack([np.eye(size - 1), -np.ones(size - 1)]) if name in effect else np.ones((size, 1))
                for name, size in zip(self.factors, self.shape, strict=True)
            ]
            return reduce(lambda left, right: np.kron(left, right).astype(float), [np.ones((1, 1)), *parts])

        return np.hstack([columns(effect) for effect in self.effects])

    def times(self, values: Array | None) -> Array | None:
        """`values` times the multiplier, where None stands for ones."""
        if self.multiplier is None or values is None:
            return self.multiplier if values is None else values
        return self.multiplier * values


def blocks_of(
    terms: Sequence[Sequence[str]],
    factors: Mapping[str, Integers],
    covariates: Mapping[str, Array],
    powers: Mapping[str, tuple[str, int]] | None = None,
) -> list[TermBlock]:
    """The intercept's block, then one for each term. Terms must run from main effects upwards.

    Factors are codes from 0, each of which occurs. Covariates are centred on their means and scaled. `powers` names
    further covariates, each a power of one of those once it is centred and scaled, so that all are zero at the mean.
    """
    rows = len(next(iter(factors.values())))
    standard = {name: (values - values.mean()) / values.std() for name, values in covariates.items()}
    standard |= {name: standard[base] ** power for name, (base, power) in (powers or {}).items()}
    blocks, taken = [], set()
    for term in [(), *terms]:
        names = tuple(name for name in term if name in factors)
        slopes = [name for name in term if name in standard]
        shape = tuple(int(factors[name].max()) + 1 for name in names)
        cells = np.ravel_multi_index([factors[name] for name in names], shape) if names else np.zeros(rows, np.int64)
        margins = [frozenset(each) for size in range(len(names) + 1) for each in itertools.combinations(names, size)]
        effects = [margin for margin in margins if margin.union(slopes) not in taken]
        taken |= {margin.union(slopes) for margin in margins}
        multiplier = reduce(np.multiply, [standard[name] for name in slopes]) if slopes else None
        blocks.append(TermBlock(names, shape, np.asarray(cells), multiplier, effects))
    return blocks


@dataclass(frozen=True)
class FactorialFit:
    """`inverse` is a generalised inverse of X'X, and `null` an orthonormal basis of what the data cannot tell.

    `spans` has each block's place among the coefficients.
    """

    blocks: list[TermBlock]
    spans: list[slice]
    coefficients: Array
    inverse: Array
    null: Array
    residuals: Array

    @property
    def rank(self) -> int:
        return len(self.coefficients) - self.null.shape[1]

    @property
    def residual_df(self) -> int:
        return len(self.residuals) - self.rank

    @cached_property
    def residual_ss(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def variance(self) -> float:
        return self.residual_ss / self.residual_df

    def is_aliased(self, block: int) -> bool:
        """Whether some of a block's coefficients cannot be estimated."""
        return bool((np.abs(self.null[self.spans[block]]) > _NULL_TOLERANCE).any())

    def type_three(self, block: int) -> tuple[int, float]:
        """The degrees of freedom and the rise in residual sum of squares when one block alone is removed.

        It is (Kb)' (K (X'X)⁻ K')⁻¹ (Kb), where K spans the estimable functions of the block's coefficients b.
        """
        span = self.spans[block]
        tested, inverse = self.coefficients[span], self.inverse[span, span]
        if self.is_aliased(block):
            directions, sizes, _ = np.linalg.svd(self.null[span])
            estimable = directions[:, np.count_nonzero(sizes > _NULL_TOLERANCE) :]
            tested, inverse = tested @ estimable, estimable.T @ inverse @ estimable
        return len(tested), float(tested @ np.linalg.solve(inverse, tested))

    def marginal_means(self, by: Sequence[str]) -> tuple[Array, Array]:
        """Least-squares means and their standard errors, with an axis for each factor in `by`.

        Each is the prediction averaged with equal weight over the levels of the other factors, with covariates
        at their means. Where cells are empty, all are averaged over the same combinations: those seen at every
        level of `by`. A mean that cannot be estimated is NaN.
        """
        sizes = {name: size for block in self.blocks for name, size in zip(block.factors, block.shape, strict=True)}
        axis = {name: number for number, name in enumerate(sizes)}
        shape = [sizes[name] for name in by]
        names, seen = self._seen_combinations(by, sizes)
        if not seen.any():
            return np.full(shape, np.nan), np.full(shape, np.nan)
        levels = np.indices(shape).reshape(len(by), -1)
        functions = np.zeros((levels.shape[1], len(self.coefficients)))
        for block, span in zip(self.blocks, self.spans, strict=True):
            if block.multiplier is not None:
                continue
            shared = [axis[name] for name in block.factors if name in names]
            margin = np.einsum(seen / seen.sum(), [axis[name] for name in names], shared)
            operands: list[object] = [margin, shared, np.ones(levels.shape[1]), [len(axis)]]
            for name in block.factors:
                if name in by:
                    operands += [np.eye(sizes[name])[levels[by.index(name)]], [len(axis), axis[name]]]
                elif name not in names:
                    operands += [np.full(sizes[name], 1 / sizes[name]), [axis[name]]]
            weights = np.einsum(*operands, [len(axis), *(axis[name] for name in block.factors)])  # type: ignore[call-overload]
            functions[:, span] = weights.reshape(len(functions), -1) @ block.coding
        unknown = np.where((np.abs(functions @ self.null) > _NULL_TOLERANCE).any(axis=1), np.nan, 0)
        errors = np.sqrt(self.variance * np.abs(((functions @ self.inverse) * functions).sum(axis=1)))
        return (functions @ self.coefficients + unknown).reshape(shape), (errors + unknown).reshape(shape)

    def _seen_combinations(self, by: Sequence[str], sizes: Mapping[str, int]) -> tuple[list[str], Flags]:
        """The other factors that have empty cells, and which of their combinations occur at every level of `by`."""
        gapped = [block for block in self.blocks if not block.counts.all() and not set(block.factors) <= set(by)]
        names = [name for name in sizes if name not in by and any(name in block.factors for block in gapped)]
        seen = np.ones([sizes[name] for name in names], dtype=bool)
        for block in gapped:
            own = [name for name in block.factors if name not in by]
            always = (block.counts > 0).all(axis=tuple(at for at, name in enumerate(block.factors) if name in by))
            ordered = np.transpose(always, [own.index(name) for name in names if name in own])
            seen &= ordered.reshape([sizes[name] if name in own else 1 for name in names])
        return names, seen


def fit_factorial(blocks: list[TermBlock], response: Array) -> FactorialFit:
    """Ordinary least squares. The first block is the intercept."""
    ends = np.cumsum([block.coding.shape[1] for block in blocks]).tolist()
    spans = [slice(start, end) for start, end in itertools.pairwise([0, *ends])]
    normal = np.zeros((ends[-1], ends[-1]))
    for (one, rows), (other, columns) in itertools.combinations_with_replacement(zip(blocks, spans, strict=True), 2):
        tally = np.bincount(one.cells * other.size + other.cells, one.times(other.multiplier), one.size * other.size)
        normal[rows, columns] = one.coding.T @ tally.reshape(one.size, other.size) @ other.coding
        normal[columns, rows] = normal[rows, columns].T
    scale = 1 / np.sqrt(np.where(np.diag(normal) > 0, np.diag(normal), 1))
    values, vectors = np.linalg.eigh(normal * np.outer(scale, scale))
    vectors *= scale[:, None]
    known = values > _RANK_TOLERANCE * values[-1]
    inverse = (vectors[:, known] / values[known]) @ vectors[:, known].T
    coefficients, residuals = np.zeros(ends[-1]), response.copy()
    # The second pass fits the residuals, which recovers the digits that the normal equations lose.
    for _ in range(2):
        sums = [np.bincount(block.cells, block.times(residuals), block.size) @ block.coding for block in blocks]
        change = inverse @ np.concatenate(sums)
        coefficients += change
        for block, span in zip(blocks, spans, strict=True):
            effect = (block.coding @ change[span])[block.cells]
            residuals -= effect if block.multiplier is None else effect * block.multiplier
    return FactorialFit(blocks, spans, coefficients, inverse, np.linalg.qr(vectors[:, ~known])[0], residuals)
