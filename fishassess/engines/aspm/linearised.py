"""The posterior of a model whose log indices are linear in its unknowns, with the variances unknown too.

The unknowns are, in order: the levels (ln q) with flat priors, normal scores of the other parameters, and the
recruitment deviations. Deviations and the errors of each index are first-order autoregressions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.age.variability import pick
from fishassess.engines.aspm.priors import VariabilityPriors
from fishassess.numerics.autoregression import autoregressive_precision

_WARM_UP, _KEPT = 8, 8
_CORRELATION_SCORES = np.linspace(-2.25, 2.25, 10)
# How much of its normal scores a proposal for recruitment's σ and ρ keeps (Cotter et al. 2013).
_MEMORY = 0.75
_FLAT = 1e-6


class IndexErrors(NamedTuple):
    """One index: its `rows` among all observations, the years between them, each one's relative s.d., and the values
    that its σ may take with their log prior weights.
    """

    rows: slice
    gaps: Integers
    spread: Array
    sds: Array
    log_weights: Array

    def whitened(self, values: Array, correlation: Array) -> tuple[Array, Array]:
        """Independent errors of equal variance from (sets or 1, observations, columns), for ρ of shape (sets,);
        and the log of the transformation's determinant, (sets,).
        """
        link = np.pad(correlation[:, None] ** self.gaps, [(0, 0), (1, 0)])[:, :, None]
        scale, scaled = np.sqrt(1 - link**2), values[:, self.rows] / self.spread[:, None]
        return (scaled - link * np.roll(scaled, 1, axis=1)) / scale, -np.log(scale).sum(axis=(1, 2))

    def draw(self, residuals: Array, correlations: Array, generator: np.random.Generator) -> tuple[Array, Array]:
        """σ and ρ, each (sets,), given the residuals of all indices, (sets, observations)."""
        white, log_determinant = self.whitened(residuals.T[None], correlations)
        squares = np.sum(white**2, axis=1).T[:, :, None]
        by_correlation = (log_determinant - _CORRELATION_SCORES**2 / 2)[:, None]
        weights = by_correlation + self.log_weights - len(self.spread) * np.log(self.sds) - squares / (2 * self.sds**2)
        row, column = np.divmod(pick(weights.reshape(len(residuals), -1), generator), len(self.sds))
        return self.sds[column], correlations[row]


class Variances(NamedTuple):
    """`recruitment` is σ and ρ, (sets, 2). `index_sd` and `index_correlation` have shape (sets, indices)."""

    recruitment: Array
    index_sd: Array
    index_correlation: Array


@dataclass(frozen=True)
class LinearModel:
    """`data` = `slopes` @ unknowns + errors, with `slopes` of shape (observations, unknowns)."""

    slopes: Array
    data: Array
    indices: list[IndexErrors]
    levels: int
    scores: int

    def information(self, variances: Variances) -> Array:
        """Jᵀ W J of the slopes with the data as a last column, shape (sets, unknowns + 1, unknowns + 1)."""
        both = np.column_stack([self.slopes, self.data])[None]
        parts = [
            each.whitened(both, correlation)[0] / sd[:, None, None]
            for each, sd, correlation in zip(
                self.indices, variances.index_sd.T, variances.index_correlation.T, strict=True
            )
        ]
        white = np.concatenate(parts, axis=1)
        return white.transpose(0, 2, 1) @ white

    def with_priors(self, information: Array, recruitment: Array) -> tuple[Array, Array]:
        """The posterior precision, bordered as `information` is, and the log determinant of the deviations' prior."""
        first, size = self.levels + self.scores, self.slopes.shape[1]
        sd, correlation = (np.tile(each, (size - first, 1)) for each in recruitment.T)
        prior = autoregressive_precision(np.maximum(sd, 1e-4), correlation[1:])
        bordered, rows = information.copy(), np.arange(size + 1)
        bordered[:, rows[:first], rows[:first]] += np.where(rows[:first] < self.levels, _FLAT, 1.0)
        bordered[:, rows[first:size], rows[first:size]] += prior.diagonal.T
        bordered[:, rows[first + 1 : size], rows[first : size - 1]] += prior.off.T
        bordered[:, rows[first : size - 1], rows[first + 1 : size]] += prior.off.T
        return bordered, prior.log_determinant

    def factored(self, information: Array, recruitment: Array) -> tuple[Array, Array]:
        """The Cholesky factor of the bordered precision, and the log likelihood of recruitment's σ and ρ with every
        unknown integrated out, less a constant. The last pivot, squared, is the least penalised sum of squares.
        """
        bordered, log_determinant = self.with_priors(information, recruitment)
        # Rounding must not make a pivot negative where a nearly collapsed stock gives huge slopes.
        np.einsum("sii->si", bordered)[:] *= 1 + 1e-12
        bordered[:, -1, -1] += 1
        factor = np.linalg.cholesky(bordered).astype(float, copy=False)
        pivots = np.einsum("sii->si", factor)
        return factor, log_determinant / 2 - np.log(pivots[:, :-1]).sum(axis=1) - pivots[:, -1] ** 2 / 2

    def mode(self, variances: Variances) -> Array:
        """The best unknowns for one set of variances."""
        bordered = self.with_priors(self.information(variances), variances.recruitment)[0][0]
        return np.linalg.solve(bordered[:-1, :-1], bordered[:-1, -1]).astype(float)


def _unknowns(factor: Array, count: int, generator: np.random.Generator) -> Array:
    """`count` normal draws for each bordered factor, shape (sets, count, unknowns)."""
    right = factor[:, -1, :-1, None] + generator.standard_normal((len(factor), factor.shape[1] - 1, count))
    return np.linalg.solve(factor[:, :-1, :-1].transpose(0, 2, 1), right).transpose(0, 2, 1).astype(float)


def draw_posterior(
    model: LinearModel, priors: VariabilityPriors, start: Variances, count: int, generator: np.random.Generator
) -> tuple[Array, Variances]:
    """`count` draws of the unknowns with their variances, from short parallel chains.

    Each sweep takes a Metropolis step in recruitment's σ and ρ with the unknowns integrated out, draws the unknowns,
    and then each index's σ and ρ given them. Long series tell the variances better, and need fewer chains.
    """
    chains = int(np.clip(1500 // model.slopes.shape[1], 6, 32))
    each_sweep = -(-count // (chains * _KEPT))
    correlations = priors.index_autocorrelation.value(_CORRELATION_SCORES)

    def recruitment_at(scores: Array) -> Array:
        return np.column_stack([prior.value(column) for prior, column in zip(priors, scores.T, strict=False)])

    scores = generator.standard_normal((chains, 2))
    variances = Variances(recruitment_at(scores), *(np.repeat(each, chains, axis=0) for each in start[1:]))
    kept = []
    for sweep in range(_WARM_UP + _KEPT):
        information = model.information(variances)
        proposed = _MEMORY * scores + np.sqrt(1 - _MEMORY**2) * generator.standard_normal(scores.shape)
        (factor, now), (other, then) = (model.factored(information, recruitment_at(at)) for at in (scores, proposed))
        moves = np.log(generator.random(chains)) < then - now
        scores[moves], factor[moves] = proposed[moves], other[moves]
        variances = variances._replace(recruitment=recruitment_at(scores))
        unknowns = _unknowns(factor, each_sweep if sweep >= _WARM_UP else 1, generator)
        if sweep >= _WARM_UP:
            kept.append(
                (unknowns.reshape(-1, unknowns.shape[2]), *(np.repeat(each, each_sweep, 0) for each in variances))
            )
        residuals = model.data - unknowns[:, 0] @ model.slopes.T
        errors = np.array([each.draw(residuals, correlations, generator) for each in model.indices])
        variances = Variances(variances.recruitment, errors[:, 0].T, errors[:, 1].T)
    chosen = generator.permutation(chains * _KEPT * each_sweep)[:count]
    unknowns, *rest = (np.concatenate(parts)[chosen] for parts in zip(*kept, strict=True))
    return unknowns, Variances(*rest)
