"""Refits a likelihood model to many futures at once, each with its own catches and indices.

The estimator is the point fit's: priors keep their centres, and bounds stay as the real data set them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.closed_loop.interface import Reassessment, Records, SeriesName, repeated
from fishassess.engines.likelihood.model import LikelihoodModel
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.valley import descend, with_depletion
from fishassess.engines.model import Population
from fishassess.engines.observations import Observations
from fishassess.engines.parameters import UNBOUNDED, Parameter, ParameterSpace
from fishassess.engines.results import Draws, Refits
from fishassess.numerics.optimiser import Minima, minimise

_CATCH, _SET = "catch_by_set", "set"
# On the search scale, so 0.1% for most parameters.
_NEAR_BOUND = 1e-3
_ITERATIONS = 20
# In log-likelihood. Stopping here leaves a parameter within a thousandth of its standard error.
_STOP_GAIN, _SAME_VALUE = 3e-7, 1e-4
_RESTART_DEPLETIONS = (0.01, 0.1, 0.4, 0.8)
_RESTART_SHARES = (0.5, 0.7, 0.85, 0.97)


class _SetSpace(ParameterSpace):
    """The last variable of a point is the number of its data set, so that any search finds the set's own catches."""

    def __init__(self, parameters: list[Parameter], catch: Array) -> None:
        super().__init__([*parameters, Parameter(_SET, 0, len(catch), None, UNBOUNDED, deviation=True)])
        self.all = parameters
        # Years lead in memory, as in the dynamics.
        self._by_year = np.ascontiguousarray(catch.swapaxes(0, 1))

    def values(self, points: Array) -> dict[str, Array]:
        sets = np.rint(points[:, -1]).astype(np.int64)
        return super().values(points) | {_CATCH: self._by_year.take(sets, axis=1).swapaxes(0, 1)}

    def bounds(self, points: Array) -> tuple[Array, Array]:
        lower, upper = np.tile(self.lower, (len(points), 1)), np.tile(self.upper, (len(points), 1))
        lower[:, -1] = upper[:, -1] = points[:, -1]
        return lower, upper


@dataclass(frozen=True)
class LikelihoodAssessor(ABC):
    model: LikelihoodModel
    point: Draws
    batched = True
    catch_ages = None

    @abstractmethod
    def lengthened(self, records: Records) -> tuple[LikelihoodModel, Array]:
        """A new model that runs through the records' years, and every simulation's catch as it takes them."""

    @abstractmethod
    def forecast(self, model: LikelihoodModel, draws: Draws, steps: int) -> Population: ...

    def reassess(self, records: Records, previous: Refits | None, steps: int) -> Reassessment:
        count = len(records.catch)
        real = repeated(self.point, count)
        if not len(records.years):
            return Reassessment(real, self.forecast(self.model, real.draws, steps))
        later, catch = self.lengthened(records)
        as_at_first = {parameter.name: parameter for parameter in self.model.space.all}
        later.space = space = _SetSpace([as_at_first.get(each.name, each) for each in later.space.all], catch)
        objective = IndexObjective.of(later)
        logs = [_log_observed(each, records) for each in later.observations]
        objective = objective.with_data(logs, np.zeros((count, len(objective.priors))))
        found = _search(objective, space, _points(space, (previous or real).draws))
        values = objective.completed(found.points, np.arange(count))
        draws = later.describe(values)
        draws = replace(draws, state=draws.state | values)
        near = np.minimum(found.points - space.lower, space.upper - found.points) < _NEAR_BOUND
        at_bound = near[:, [not parameter.deviation for parameter in space.free]].sum(axis=1) > 0
        refits = Refits(draws, found.converged, at_bound, ~np.isfinite(found.values))
        return Reassessment(refits, self.forecast(later, draws, steps))


def _log_observed(observations: Observations, records: Records) -> Array:
    """Shape (simulations, observations): the real ones, then each simulation's own."""
    logs = np.tile(observations.log_values, (len(records.catch), 1))
    columns = observations.years[observations.positions] - records.first_year
    simulated = records.index(SeriesName(observations.name))[:, columns[columns >= 0]]
    logs[:, columns >= 0] = np.log(np.maximum(simulated, observations.index.detection_limit or 0.0))
    return logs


def _points(space: ParameterSpace, draws: Draws) -> Array:
    """The draws on the search scale. A deviation of a new year starts at zero."""
    known = draws.estimates | draws.state | {_SET: np.arange(len(draws), dtype=float)}
    columns = [each.to_search(known[each.name]) if each.name in known else np.zeros(len(draws)) for each in space.free]
    return np.clip(np.nan_to_num(np.column_stack(columns)), space.lower, space.upper)


def _sets(points: Array) -> Integers:
    return points[:, -1].astype(np.int64)


def _search(objective: IndexObjective, space: _SetSpace, starts: Array) -> Minima:
    """From last year's optimum. Only a search that does not settle gets exact slopes, and then other starts."""
    quick = partial(minimise, objective, iterations=_ITERATIONS, stop_gain=_STOP_GAIN)
    found = quick(starts, *space.bounds(starts), _sets(starts), central=False)
    if len(rows := np.flatnonzero(~found.converged)):
        points = found.points[rows]
        _keep_better(found, quick(points, *space.bounds(points), _sets(points), central=True))
    if len(rows := np.flatnonzero(~found.converged)):
        points = np.vstack([found.points[rows], _best_restart(objective, space, found.points[rows])])
        _keep_better(found, descend(objective, points, *space.bounds(points), _sets(points), True, _ITERATIONS))
    return found


def _keep_better(found: Minima, later: Minima) -> None:
    for row, point, value, converged in zip(_sets(later.points), later.points, later.values, later.converged, strict=True):
        if value < found.values[row] + (_SAME_VALUE if converged else -_SAME_VALUE):
            found.points[row], found.values[row], found.converged[row] = point, value, converged


def _best_restart(objective: IndexObjective, space: _SetSpace, points: Array) -> Array:
    """For each point, the best of several productivities with the stock sized to end at several depletions."""
    model = objective.model
    if model.scale not in space.position:
        return points
    spread = np.tile(points, (len(_RESTART_SHARES) * len(_RESTART_DEPLETIONS), 1))
    shares, depletions = (np.repeat(each, len(points)) for each in np.meshgrid(_RESTART_SHARES, _RESTART_DEPLETIONS))
    if (at := space.position.get(model.productivity)) is not None:
        spread[:, at] = space.lower[at] + shares * (space.upper[at] - space.lower[at])
    spread = with_depletion(objective, spread, space.position[model.scale], depletions, 0.05)
    values = np.nan_to_num(objective.score(objective.predict(spread), _sets(spread))[0], nan=np.inf)
    return spread[np.argmin(values.reshape(-1, len(points)), axis=0) * len(points) + np.arange(len(points))]
