"""Draws of an age-structured production model that each have their own history of recruitment.

The log indices are linearised about the best history, and that model's posterior is drawn (`linearised`). Each draw
is then run through the full dynamics, with its size solved so that it gives the indices that the linear model did.
The size carries nearly all the curvature: it decides how close to collapse the catches take the stock.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.engines.aspm.linearised import LinearModel, Variances, draw_posterior
from fishassess.engines.aspm.response import IndexResponse
from fishassess.engines.aspm.sources import draw_checks
from fishassess.engines.results import Draws, Replicates

# In standard deviations of the size, given everything else.
_TOLERANCE = 0.1
# In standard errors of an observation, as a root mean square.
_WORST_MISFIT = 2.0
_HIGHEST_SCORE = 6.0
_BATCH = 2000
# Histories drawn for each one wanted, since some are set aside.
_SPARE = 3


class DrawnHistories(NamedTuple):
    """Draws of the linear model. `target` is the log indices that it gives for each."""

    scores: Array
    deviations: Array
    log_factors: Array
    lift: Array
    target: Array
    recruitment: Array
    index_sd: Array

    def take(self, rows: Integers) -> "DrawnHistories":
        return DrawnHistories(*(each[rows] for each in self))


class SizeSolver:
    """The size is where a history's misfit to its target has no part along the direction in which size moves the
    indices. Its prior counts as one more observation.
    """

    def __init__(self, response: IndexResponse, linear: LinearModel, at: int) -> None:
        self.response, self.at = response, at
        along = linear.slopes[None, :, linear.levels + at]
        white = response.whitened(along - along @ response.level_estimator @ response.level_slopes.T)[0]
        self._direction = response.whitened(np.eye(len(response.observed))) @ white
        self._steepness = np.sqrt(white @ white + 1)

    def is_reachable(self, histories: DrawnHistories) -> Flags:
        """False where the target shows less effect of fishing than even the largest stock would."""
        scores = histories.scores.copy()
        scores[:, self.at] = _HIGHEST_SCORE
        return (self.response.predicted(scores, histories.log_factors)[0] - histories.target) @ self._direction > 0

    def solved(self, histories: DrawnHistories) -> tuple[Array, Array, Flags]:
        """The scores, the log indices that they give, and whether each history can give the catches.

        Secant steps find the size, with bisection next to sizes that collapse.
        """
        at, steepness, count = self.at, self._steepness, len(histories.scores)
        solved, trial, logs = histories.scores.copy(), histories.scores.copy(), np.zeros_like(histories.target)
        low, high, best, before, excess_before = (np.full(count, each * np.inf) for each in (-1, 1, 1, 1, 1))
        rows = np.arange(count)
        for attempt in range(24):
            found, feasible = self.response.predicted(trial[rows], histories.log_factors[rows])
            here = trial[rows, at]
            misfit = (found - histories.target[rows]) @ self._direction + here - histories.scores[rows, at]
            excess = np.where(feasible, misfit / steepness, -np.inf)
            better = np.abs(excess) < best[rows]
            solved[rows[better], at], logs[rows[better]] = here[better], found[better]
            best[rows] = np.minimum(best[rows], np.abs(excess))
            low[rows], high[rows] = np.where(excess < 0, here, low[rows]), np.where(excess < 0, high[rows], here)
            slope = (excess - excess_before[rows]) / (here - before[rows])
            step = np.clip(-excess / np.where(np.isfinite(slope) & (slope > 0), slope, steepness), -1, 1)
            following = here + np.where(feasible, step, 0.01 * 2**attempt)
            inside = (low[rows] < following) & (following < high[rows])
            trial[rows, at] = np.where(inside, following, (low[rows] + high[rows]) / 2)
            before[rows], excess_before[rows] = here, excess
            has_room = (high[rows] - low[rows] > _TOLERANCE / steepness / 20) & (low[rows] < _HIGHEST_SCORE)
            if not len(rows := rows[(best[rows] > _TOLERANCE) & has_room]):
                break
        return solved, logs, np.isfinite(best)


def _histories(response: IndexResponse, linear: LinearModel, unknowns: Array, variances: Variances) -> DrawnHistories:
    """σ²/2 comes off the deviations, so that mean recruitment stays that of the point fit."""
    levels, first, sd = linear.levels, linear.levels + linear.scores, variances.recruitment[:, 0]
    lift = np.minimum(response.deviations.lift, sd**2 / 2)
    return DrawnHistories(
        unknowns[:, levels:first],
        unknowns[:, first:],
        unknowns[:, first:] + (lift - sd**2 / 2)[:, None],
        lift,
        response.observed - linear.data + unknowns @ linear.slopes.T,
        variances.recruitment,
        variances.index_sd,
    )


def _with_a_size(solver: SizeSolver, histories: DrawnHistories, count: int) -> tuple[Integers, float]:
    """The first `count` histories that have a size, and the share of those tried that have none."""
    reachable = np.zeros(0, dtype=bool)
    while (missing := count - reachable.sum()) > 0 and len(reachable) < len(histories.scores):
        end = min(len(reachable) + min(missing * 5 // 4 + 20, _BATCH), len(histories.scores))
        reachable = np.append(reachable, solver.is_reachable(histories.take(np.arange(len(reachable), end))))
    return np.flatnonzero(reachable)[:count], float(1 - reachable.mean())


def _described(response: IndexResponse, solver: SizeSolver | None, histories: DrawnHistories) -> Draws | None:
    """Those of the histories that can give the catches, and come near the indices that the linear model gave."""
    if solver is None:
        scores, (logs, feasible) = histories.scores, response.predicted(histories.scores, histories.log_factors)
    else:
        scores, logs, feasible = solver.solved(histories)
    shifts = (histories.target - logs) @ response.level_estimator
    misfit = response.whitened(logs + shifts @ response.level_slopes.T - histories.target)
    feasible &= np.mean(misfit**2, axis=1) < _WORST_MISFIT**2
    if not feasible.any():
        return None
    values = response.values(scores, histories.log_factors)
    for name, shift in zip(response.levels, shifts.T, strict=True):
        values[name] = values[name] * np.exp(shift)
    fixed = {each.name for each in response.model.space.all if each.fixed is not None}
    for fit, index_sd in zip(response.fits, histories.index_sd.T, strict=True):
        if (name := f"sigma_{fit.name}") not in fixed:
            values[name] = index_sd
    values |= {
        "recruitment_sd": histories.recruitment[:, 0],
        "recruitment_autocorrelation": histories.recruitment[:, 1],
        "recruitment_lift": histories.lift,
        # The last column is the year after the last catch, which the projection draws again.
        "last_deviation": histories.deviations[:, -2],
    }
    values = {name: each[feasible] for name, each in values.items()}
    draws = response.model.describe(values)
    own = {name: values[name] for name in response.point.estimates if name not in draws.estimates}
    return replace(draws, estimates=draws.estimates | own)


def sample_histories(
    response: IndexResponse, size_is_open: bool, count: int, generator: np.random.Generator
) -> Replicates:
    """`size_is_open` where the size is free and nothing stated caps it. A history that no size can match then has no
    place in the posterior, and another is drawn; else it would sit on the default bound, a stock that no catch harms.
    """
    with np.errstate(all="ignore"):
        linear = response.linearised()
        drawn = draw_posterior(
            linear, response.priors, response.typical, count * (_SPARE if size_is_open else 1), generator
        )
        histories, rows, sizeless = _histories(response, linear, *drawn), np.arange(count), 0.0
        solver = None if response.pivot is None else SizeSolver(response, linear, response.pivot)
        if solver is not None and size_is_open:
            rows, sizeless = _with_a_size(solver, histories, count)
        batches = (histories.take(rows[first : first + _BATCH]) for first in range(0, len(rows), _BATCH))
        parts = [part for batch in batches if (part := _described(response, solver, batch)) is not None]
    failed = count - sum(map(len, parts))
    checks = draw_checks(failed, count, sizeless, response.model.scale)
    return Replicates("posterior", count, Draws.concatenate(parts) if parts else None, failed=failed, checks=checks)
