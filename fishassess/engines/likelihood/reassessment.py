"""Refits a likelihood model to many futures at once, each with its own catches and indices.

The estimator is the point fit's: priors keep their centres, and bounds stay as the real data set them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.closed_loop.interface import NewData, Reassessment, SeriesName, repeated
from fishassess.engines.likelihood.model import LikelihoodModel
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.valley import descend, with_depletion
from fishassess.engines.model import Population
from fishassess.engines.observations import Observations
from fishassess.engines.parameters import UNBOUNDED, Parameter, ParameterSpace
from fishassess.engines.results import Draws, Refits
from fishassess.numerics.optimiser import Minima, minimise

_CATCH, _SET, _SIZES = "catch_by_set", "set", "followed_sizes"
# On the search scale, so 0.1% for most parameters.
_NEAR_BOUND = 1e-3
_ITERATIONS = 20
# In log-likelihood. Stopping here leaves a parameter within 0.2% of its standard error.
_STOP_GAIN, _SAME_VALUE = 1e-6, 1e-4
# A search that gains less than this in a second round has no more to find.
_CRAWL = 0.003
# The productivities that are followed, as shares of the way between the bounds, and the lag that rules one out.
_FOLLOWED, _BEHIND = (0.0, 0.6, 0.76, 0.87, 0.96), 2.0
_RESIZING_STEPS, _TRUSTED_GAIN = 3, 0.5
# Changes in the logarithm of the stock's size.
_DIFFERENCE, _RESCUE, _LONGEST_STEP = 1e-7, 0.02, 1.0
_DEPLETED = 0.05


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
    def lengthened(self, records: NewData) -> tuple[LikelihoodModel, Array]:
        """A new model that runs through the records' years, and every simulation's catch as it takes them."""

    @abstractmethod
    def forecast(self, model: LikelihoodModel, draws: Draws, steps: int) -> Population: ...

    def reassess(self, records: NewData, previous: Refits | None, steps: int) -> Reassessment:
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
        last = (previous or real).draws
        starts, sizes = _starts(objective, space, _points(space, last), last.state.get(_SIZES))
        found = _search(objective, space, starts)
        values = objective.completed(found.points, np.arange(count))
        draws = later.describe(values)
        draws = replace(draws, state=draws.state | values | ({} if sizes is None else {_SIZES: sizes}))
        near = np.minimum(found.points - space.lower, space.upper - found.points) < _NEAR_BOUND
        at_bound = near[:, [not parameter.deviation for parameter in space.free]].sum(axis=1) > 0
        refits = Refits(draws, found.converged, at_bound, ~np.isfinite(found.values))
        return Reassessment(refits, self.forecast(later, draws, steps))


def _log_observed(observations: Observations, records: NewData) -> Array:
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
    """The best minimum of each set. `starts` has one row for each set, in order, and then any rivals.

    Only a search that does not settle is given exact slopes, and then the search along the valley.
    """
    quick = partial(minimise, objective, iterations=_ITERATIONS, stop_gain=_STOP_GAIN)
    first = quick(starts, *space.bounds(starts), _sets(starts), central=False)
    count = int(starts[:, -1].max()) + 1
    found = Minima(first.points[:count], first.values[:count], first.converged[:count])
    _keep_better(found, Minima(first.points[count:], first.values[count:], first.converged[count:]))
    if len(rows := np.flatnonzero(~found.converged)):
        points, before = found.points[rows], found.values[rows]
        _keep_better(found, quick(points, *space.bounds(points), _sets(points), central=True))
        rows = rows[~found.converged[rows] & (before - found.values[rows] > _CRAWL)]
    if len(rows):
        points = found.points[rows]
        _keep_better(found, descend(objective, points, *space.bounds(points), _sets(points), True, 1))
    return found


def _keep_better(found: Minima, later: Minima) -> None:
    rows = zip(_sets(later.points), later.points, later.values, later.converged, strict=True)
    for row, point, value, converged in rows:
        if value < found.values[row] + (_SAME_VALUE if converged and not found.converged[row] else 0):
            found.points[row], found.values[row], found.converged[row] = point, value, converged


def _starts(
    objective: IndexObjective, space: _SetSpace, last: Array, sizes: Array | None
) -> tuple[Array, Array | None]:
    """Last year's optima followed by their rivals, and the sizes to pass in next year.

    New data may favour another peak of the likelihood, which no search from the last one would reach. So each set
    also follows its best size at a few fixed productivities, (sets, those). Any of them that beats both its
    neighbours, and is not far behind the last optimum, is a rival.
    """
    model = objective.model
    if model.scale not in space.position or model.productivity not in space.position:
        return last, None
    size, productivity = space.position[model.scale], space.position[model.productivity]
    fixed = space.lower[productivity] + np.array(_FOLLOWED) * (space.upper - space.lower)[productivity]
    points = np.repeat(last[:, None], len(fixed) + 1, axis=1)
    points[:, 1:, productivity] = fixed
    if sizes is None:
        depletion = np.repeat(np.maximum(model.simulate(space.values(last)).depletion, _DEPLETED), len(fixed))
        flat = with_depletion(objective, points[:, 1:].reshape(-1, last.shape[1]), size, depletion, 0.05)
        sizes = flat[:, size].reshape(len(last), -1)
    points[:, 1:, size] = sizes
    flat, values = _resized(objective, points.reshape(-1, last.shape[1]), size)
    points, values = flat.reshape(points.shape), values.reshape(points.shape[:2])
    order = np.argsort(points[:, :, productivity], axis=1, kind="stable")
    along = np.pad(np.take_along_axis(values, order, axis=1), [(0, 0), (1, 1)], constant_values=np.inf)
    dips = (along[:, 1:-1] < np.minimum(along[:, :-2], along[:, 2:])) & (along[:, 1:-1] < values[:, :1] + _BEHIND)
    sets, places = np.nonzero(dips & (order > 0))
    return np.vstack([points[:, 0], points[sets, order[sets, places]]]), points[:, 1:, size]


def _resized(objective: IndexObjective, points: Array, at: int) -> tuple[Array, Array]:
    """The points after a few Gauss-Newton steps in variable `at` alone, and their values."""
    space, points, rows = objective.model.space, points.copy(), np.arange(len(points))
    predictions = objective.predict(points)
    values, slopes, curvatures = objective.score(predictions, _sets(points))
    for _ in range(_RESIZING_STEPS):
        trial = points[rows]
        trial[:, at] += _DIFFERENCE
        change = (objective.predict(trial) - predictions) / _DIFFERENCE
        gradient = np.einsum("sp,sp->s", change, slopes)
        step = np.nan_to_num(-gradient / np.einsum("sp,sp->s", change * curvatures, change))
        # The last prediction is the catch not taken. A stock with any has no useful slope, and is made larger.
        collapsed = predictions[:, -1] > 0
        step = np.where(collapsed, _RESCUE, np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
        trial[:, at] = np.clip(points[rows, at] + step, space.lower[at], space.upper[at])
        # A step that promises little can be trusted, which saves trying it.
        gain = -gradient * (trial[:, at] - points[rows, at]) / 2
        trusted = (gain < _TRUSTED_GAIN) & ~collapsed
        values[rows[trusted]] -= gain[trusted]
        points[rows[trusted]] = trial[trusted]
        rows, trial, collapsed = rows[~trusted], trial[~trusted], collapsed[~trusted]
        if not len(rows):
            break
        predictions = objective.predict(trial)
        tried, slopes, curvatures = objective.score(predictions, _sets(trial))
        better = (tried < values[rows]) | collapsed
        rows, predictions, slopes, curvatures = rows[better], predictions[better], slopes[better], curvatures[better]
        points[rows], values[rows] = trial[better], tried[better]
        if not len(rows):
            break
    return points, np.nan_to_num(values, nan=np.inf)
