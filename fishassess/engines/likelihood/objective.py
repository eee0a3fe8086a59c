"""The objective of a likelihood model: index terms, priors, and a penalty on catch that cannot be taken."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.likelihood.index_term import IndexTerm
from fishassess.engines.likelihood.trajectory import TrajectoryModel
from fishassess.engines.parameters import Parameter

# Leaving 0.1% of one year's catch untaken costs half a log-likelihood unit.
_SHORTFALL_WEIGHT = 1000.0


@dataclass(frozen=True)
class IndexObjective:
    """Predictions are each term's, then the normal score of each prior, then the shortfall.

    Each problem has its own row in `log_observed` (one array for each index) and in `prior_centres`.
    A prior enters as half its squared normal score, so its best value is its median.
    """

    model: TrajectoryModel
    terms: list[IndexTerm]
    priors: list[Parameter]
    log_observed: list[Array]
    prior_centres: Array

    @classmethod
    def of(cls, model: TrajectoryModel) -> "IndexObjective":
        names = {parameter.name for parameter in model.space.all}
        priors = [each for each in model.space.free if each.prior is not None and not each.prior.is_flat]
        terms = [IndexTerm(observations, names) for observations in model.observations]
        log_observed = [observations.log_values[None] for observations in model.observations]
        return cls(model, terms, priors, log_observed, np.zeros((1, len(priors))))

    def with_data(self, log_observed: list[Array], prior_centres: Array) -> "IndexObjective":
        return replace(self, log_observed=log_observed, prior_centres=prior_centres)

    @cached_property
    def _data(self) -> list[Array]:
        return [term.standardised(logs) for term, logs in zip(self.terms, self.log_observed, strict=True)]

    @cached_property
    def _columns(self) -> list[slice]:
        ends = np.cumsum([0, *(term.width for term in self.terms)]).tolist()
        return [*map(slice, ends[:-1], ends[1:]), slice(ends[-1], None)]

    @cached_property
    def _penalty_centres(self) -> Array:
        return np.column_stack([self.prior_centres, np.zeros(len(self.prior_centres))])

    def prior_scores(self, values: dict[str, Array]) -> list[Array]:
        return [each.prior.normal_score(values[each.name]) for each in self.priors if each.prior is not None]

    def predict(self, points: Array) -> Array:
        values = self.model.space.values(points)
        trajectory = self.model.simulate(values)
        by_index = [term.predictions(trajectory.abundance[term.observations.name], values) for term in self.terms]
        shortfall = _SHORTFALL_WEIGHT * trajectory.shortfall.sum(axis=1)
        return np.column_stack([*by_index, *self.prior_scores(values), shortfall])

    def components(self, predictions: Array, problems: Integers) -> tuple[list[Array], Array, Array]:
        """Each index's negative log-likelihood and then the penalties; and the slopes and curvatures."""
        slope, curvature = np.empty_like(predictions), np.ones_like(predictions)
        parts = [
            term.score(predictions[:, columns], data[problems], slope[:, columns], curvature[:, columns])
            for term, data, columns in zip(self.terms, self._data, self._columns, strict=False)
        ]
        excess = predictions[:, self._columns[-1]] - self._penalty_centres[problems]
        slope[:, self._columns[-1]] = excess
        return [*parts, np.einsum("sp,sp->s", excess, excess) / 2], slope, curvature

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        parts, slope, curvature = self.components(predictions, problems)
        return sum(parts[1:], parts[0]), slope, curvature

    def best_candidates(self, predictions: Array) -> Integers:
        """For each problem, the row of `predictions` that fits it best. Detection limits are not allowed for."""
        total = _squared_distances(self._penalty_centres, predictions[:, self._columns[-1]]) / 2
        for term, data, columns in zip(self.terms, self._data, self._columns, strict=False):
            squares = _squared_distances(data, predictions[:, columns][:, : term.count])
            total += term.negative_log_likelihood(squares, term.variance(squares, predictions[:, columns]))
        return np.argmin(total, axis=1)

    def completed(self, points: Array, problems: Integers) -> dict[str, Array]:
        """The named values at `points`, with every q and σ."""
        values = self.model.space.values(points)
        abundance = self.model.simulate(values).abundance
        for term, logs in zip(self.terms, self.log_observed, strict=True):
            values |= term.closed_forms(abundance[term.observations.name], values, logs[problems])
        return values


def _squared_distances(rows: Array, columns: Array) -> Array:
    cross = np.einsum("rp,cp->rc", rows, columns)
    return np.maximum((rows**2).sum(axis=1)[:, None] + (columns**2).sum(axis=1) - 2 * cross, 0)
