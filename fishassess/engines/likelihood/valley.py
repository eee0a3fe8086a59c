"""Searching along the narrow valley of a heavily fished stock.

There, final biomass can change a million times faster than K, and no step in K and r stays in the valley.
With final depletion as a variable instead, and K solved to match it, the same surface is a broad bowl.
"""

from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.numerics.optimiser import Minima, minimise
from fishassess.numerics.search import bracketed_root

# Sensitivities of ln(depletion) to a parameter: past the first a stalled search is worth a second try,
# and past the second the ordinary search cannot be trusted at all.
_NARROW, _VERY_NARROW = 50.0, 5000.0
_DEPLETION_BOUNDS = np.log([1e-6, 10.0])
# Solving for K leaves rounding noise that a smaller difference would magnify.
_DIFFERENCE = 1e-4
_EXACT = 1e-11
# Up to this many trajectories, the loop over years costs more than the arithmetic.
_BATCH = 160


def with_depletion(objective: IndexObjective, points: Array, at: int, depletion: Array, tolerance: float) -> Array:
    """`points` with parameter number `at`, which must raise depletion, solved to end at the given depletions."""
    model, space = objective.model, objective.model.space

    def excess(trial: Array, rows: Integers) -> Array:
        moved = points[rows]
        moved[:, at] = trial
        trajectory = model.simulate(space.values(moved))
        return np.where(trajectory.shortfall.any(axis=1), -np.inf, trajectory.depletion / depletion[rows] - 1)

    solved = points.copy()
    ends = np.full(len(points), space.lower[at]), np.full(len(points), space.upper[at])
    solved[:, at] = bracketed_root(excess, *ends, tolerance, _BATCH if tolerance <= _EXACT else 0)
    return solved


@dataclass(frozen=True)
class _ByDepletion:
    """The objective with ln(depletion) in the place of parameter number `at`."""

    objective: IndexObjective
    at: int

    def original(self, points: Array) -> Array:
        return with_depletion(self.objective, points, self.at, np.exp(points[:, self.at]), _EXACT)

    def predict(self, points: Array) -> Array:
        return self.objective.predict(self.original(points))

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        return self.objective.score(predictions, problems)


def _log_depletion(objective: IndexObjective, points: Array) -> Array:
    return np.log(objective.model.simulate(objective.model.space.values(points)).depletion)


def _pivot(objective: IndexObjective, lower: Array, upper: Array) -> int | None:
    """The parameter to solve for: the stock's size or, while that is held, its productivity."""
    position = objective.model.space.position
    free = (position[name] for name in (objective.model.scale, objective.model.productivity) if name in position)
    return next((at for at in free if (lower[:, at] < upper[:, at]).all()), None)


def descend(
    objective: IndexObjective,
    starts: Array,
    lower: Array,
    upper: Array,
    problems: Integers | None = None,
    central: bool = True,
    iterations: int = 150,
    depletion: Array | None = None,
    rivals: bool = False,
    second_iterations: int = 60,
) -> Minima:
    """As `minimise`, then again by depletion wherever the valley is too narrow for it.

    `depletion` is where that second search starts, for starts that may lie outside the valley.
    """
    problems = np.zeros(len(starts), dtype=np.int64) if problems is None else problems
    lower, upper = np.broadcast_to(lower, starts.shape), np.broadcast_to(upper, starts.shape)
    found = minimise(objective, starts, lower, upper, problems, central, iterations, rivals=rivals)
    if (at := _pivot(objective, lower, upper)) is None:
        return found
    with np.errstate(all="ignore"):
        points = found.points.copy()
        if depletion is not None and not found.converged.all():
            stalled = ~found.converged
            points[stalled] = with_depletion(objective, points[stalled], at, depletion[stalled], 1e-6)
        logs = _log_depletion(objective, points)
        sensitivity = (_log_depletion(objective, points + 1e-11 * np.eye(points.shape[1])[at]) - logs) / 1e-11
        rows = np.flatnonzero(sensitivity > np.where(found.converged, _VERY_NARROW, _NARROW))
        if not len(rows):
            return found
        points, lower, upper = points[rows], lower[rows], upper[rows]
        points[:, at], lower[:, at], upper[:, at] = logs[rows], *_DEPLETION_BOUNDS
        surface = _ByDepletion(objective, at)
        again = minimise(
            surface,
            points,
            lower,
            upper,
            problems[rows],
            iterations=second_iterations,
            difference=_DIFFERENCE,
            rivals=rivals,
        )
        kept = again.values <= found.values[rows] + 1e-6
        found.points[rows[kept]] = surface.original(again.points)[kept]
    found.values[rows[kept]], found.converged[rows[kept]] = again.values[kept], again.converged[kept]
    return found
