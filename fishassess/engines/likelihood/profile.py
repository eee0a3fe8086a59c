"""Likelihood profiles: each parameter held at a range of values while the others are refitted."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.valley import descend
from fishassess.engines.results import LikelihoodProfile
from fishassess.numerics.optimiser import Minima, information

# Half the 95% point of chi-square with one degree of freedom.
CUTOFF = 1.92
_POINTS_EACH_SIDE = 12
# Searching by depletion is costly, and a fit that it can help is done in a few steps.
_ITERATIONS, _SECOND_ITERATIONS = 25, 15
_WIDENINGS = 5
# On the search scale. In a very narrow valley the curvature at the optimum is no guide to the width.
_LEAST_REACH = 0.1


def profiles(objective: IndexObjective, optimum: Array, best: float, known: Array) -> list[LikelihoodProfile]:
    """`known` holds other good points, from which the nearest lends each fit a second start."""
    space = objective.model.space
    with np.errstate(all="ignore"):
        covariance = np.linalg.pinv(np.nan_to_num(information(objective, optimum)) + 1e-3 * np.eye(len(optimum)))
    profiled = [at for at, parameter in enumerate(space.free) if not parameter.deviation]
    return [_profile(objective, optimum, best, at, covariance[at], known) for at in profiled]


def _profile(
    objective: IndexObjective, optimum: Array, best: float, at: int, covariance: Array, known: Array
) -> LikelihoodProfile:
    space = objective.model.space
    bounds = np.array([space.lower[at], space.upper[at]])
    depletion = float(objective.model.simulate(space.values(optimum[None])).depletion[0])
    variance = max(covariance[at], 1e-18)
    reach = max(3.5 * np.sqrt(variance), _LEAST_REACH) * np.array([-1.0, 1.0])
    for _ in range(_WIDENINGS):
        ends = np.clip(optimum[at] + reach, *bounds)
        grid = np.unique([np.linspace(optimum[at], end, _POINTS_EACH_SIDE + 1) for end in ends])
        along_ridge = optimum + np.outer(grid - optimum[at], covariance / variance)
        nearest = known[np.argmin(np.abs(known[:, at] - grid[:, None]), axis=1)]
        minima = _held(objective, at, grid, [along_ridge, nearest], depletion)
        # A neighbour's solution rescues a fit that began outside a curved valley.
        shifted = [minima.points[np.clip(np.arange(len(grid)) + step, 0, len(grid) - 1)] for step in (-1, 0, 1)]
        minima = _held(objective, at, grid, shifted, depletion)
        inside = minima.values[[0, -1]] - best < CUTOFF
        if not (inside & (ends != bounds)).any():
            break
        reach = np.where(inside, 4 * reach, reach)
    rise = minima.values - best
    parameter = space.free[at]
    lower, upper = parameter.from_search(np.array([_crossing(grid, rise), _crossing(grid[::-1], rise[::-1])]))
    open_ends = bool(inside[0]), bool(inside[1])
    shares = _shares(objective, minima.points, optimum)
    return LikelihoodProfile(parameter.name, parameter.from_search(grid), rise, shares, (lower, upper), open_ends)


def _held(objective: IndexObjective, at: int, grid: Array, starts: list[Array], depletion: float) -> Minima:
    """The best of several starts at each value of the grid."""
    space, rows = objective.model.space, len(starts) * len(grid)
    lower, upper = np.tile(space.lower, (rows, 1)), np.tile(space.upper, (rows, 1))
    lower[:, at] = upper[:, at] = np.tile(grid, len(starts))
    minima = descend(
        objective,
        np.concatenate(starts),
        lower,
        upper,
        iterations=_ITERATIONS,
        depletion=np.full(rows, depletion),
        second_iterations=_SECOND_ITERATIONS,
    )
    best = np.argmin(minima.values.reshape(len(starts), -1), axis=0) * len(grid) + np.arange(len(grid))
    return Minima(minima.points[best], minima.values[best], minima.converged[best])


def _crossing(grid: Array, rise: Array) -> float:
    """Coming from the start of the grid, where the profile first falls to the cutoff."""
    first = int(np.argmax(rise < CUTOFF))
    if first == 0:
        return float(grid[0])
    # The root of a parabola-like profile is close to a straight line.
    roots = np.sqrt(np.clip([rise[first], rise[first - 1]], 0, 1e12))
    return float(np.interp(np.sqrt(CUTOFF), roots, [grid[first], grid[first - 1]]))


def _shares(objective: IndexObjective, points: Array, optimum: Array) -> dict[str, Array]:
    stacked = np.vstack([points, optimum])
    with np.errstate(all="ignore"):
        parts = objective.components(objective.predict(stacked), np.zeros(len(stacked), dtype=np.int64))[0]
    return {term.observations.name: part[:-1] - part[-1] for term, part in zip(objective.terms, parts, strict=False)}
