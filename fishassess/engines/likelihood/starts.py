"""Starting points from the data.

The likelihood is a narrow valley in stock size, since a small change in it decides whether the stock survives
its catches. So the other parameters are spread over their ranges, and the size is solved to end at each of
several depletions: every start then lies in or beside the valley.
"""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.valley import with_depletion
from fishassess.numerics.search import space_filling

_POINTS_BY_DIMENSION = (1, 24, 64, 96)
_DEPLETION_TOLERANCE = 0.01


def candidate_starts(objective: IndexObjective, generator: np.random.Generator | None = None) -> Array:
    """Shape (spread, depletions, free parameters). The spread is even, or random if a generator is given."""
    model, space = objective.model, objective.model.space
    solved = {model.scale, *(name for term in objective.terms for name in (term.q, term.sigma))}
    spread = [at for at, each in enumerate(space.free) if each.name not in solved and not each.deviation]
    count = _POINTS_BY_DIMENSION[min(len(spread), len(_POINTS_BY_DIMENSION) - 1)]
    shares = generator.random((count, len(spread))) if generator else space_filling(count, len(spread))
    points = np.tile(np.clip(0.0, space.lower, space.upper), (count, 1))
    points[:, spread] = space.lower[spread] + shares * (space.upper - space.lower)[spread]
    for at, parameter in enumerate(space.free):
        # A user's suggestion is one start among the others.
        if parameter.start is not None and generator is None:
            points[0, at] = parameter.to_search(parameter.start)
    if model.scale in space.position:
        points = _sized(objective, points)
    return _with_index_parameters(objective, points).reshape(count, -1, len(space.free))


def _sized(objective: IndexObjective, spread: Array) -> Array:
    model, space = objective.model, objective.model.space
    at = space.position[model.scale]
    targets = np.tile(model.start_depletions, len(spread))
    points = np.repeat(spread, len(model.start_depletions), axis=0)

    points = with_depletion(objective, points, at, targets, _DEPLETION_TOLERANCE)
    if space.free[at].start is not None:
        points[0, at] = spread[0, at]
    return points


def _with_index_parameters(objective: IndexObjective, points: Array) -> Array:
    """Start each free q and σ at its closed form."""
    space = objective.model.space
    for term, logs in zip(objective.terms, objective.log_observed, strict=True):
        if free := [name for name in (term.q, term.sigma) if name in space.position]:
            values = space.values(points)
            abundance = objective.model.simulate(values).abundance[term.observations.name]
            closed = term.closed_forms(abundance, {k: v for k, v in values.items() if k not in free}, logs)
            for name in free:
                points[:, space.position[name]] = space.free[space.position[name]].to_search(closed[name])
    return np.clip(np.nan_to_num(points), space.lower, space.upper)
