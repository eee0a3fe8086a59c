"""Bounded Levenberg-Marquardt on many problems at once.

The objective is any smooth function of a vector of predictions (generalised Gauss-Newton). Each step adds
the geodesic acceleration of Transtrum & Sethna (2012, arXiv:1201.5885), which lets it follow a narrow
curved valley. Variables should be on scales where a change of 1 is large, such as logarithms.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers

_LONGEST_STEP = 1.5
_PROBE = 0.1
_DIFFERENCE = 1e-7
# A search ends when its next step promises less than this, in units of the objective.
_STOP_GAIN = 1e-10
# It has converged if a fresh, lightly damped step from there promises less than this.
_CONVERGED_GAIN = 1e-5
_PATIENCE, _HOPELESS = 30, 10.0


class Objective(Protocol):
    def predict(self, points: Array) -> Array:
        """Shape (m, variables) to (m, predictions)."""

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        """The value (m,), and its slope and a non-negative curvature in each prediction (m, predictions).

        `problems` says which problem each row belongs to.
        """


@dataclass(frozen=True)
class Minima:
    """One row for each problem."""

    points: Array
    values: Array
    converged: Flags


def derivatives(
    objective: Objective, points: Array, predictions: Array, central: bool, difference: float = _DIFFERENCE
) -> Array:
    """Finite differences of the predictions, shape (m, variables, predictions), from one batched call."""
    count, size = points.shape
    offsets = difference * (np.concatenate([np.eye(size), -np.eye(size)]) if central else np.eye(size))
    moved = objective.predict((offsets[:, None, :] + points).reshape(-1, size)).reshape(len(offsets), count, -1)
    change = (moved[:size] - moved[size:]) / 2 if central else moved - predictions
    return change.transpose(1, 0, 2) / difference


def information(objective: Objective, point: Array) -> Array:
    """The Gauss-Newton Hessian of problem 0 at one point, shape (variables, variables)."""
    predictions = objective.predict(point[None])
    curvature = objective.score(predictions, np.zeros(1, dtype=np.int64))[2][0]
    jacobian = derivatives(objective, point[None], predictions, central=True)[0]
    return (jacobian * curvature) @ jacobian.T


def minimise(
    objective: Objective,
    starts: Array,
    lower: Array,
    upper: Array,
    problems: Integers | None = None,
    central: bool = True,
    iterations: int = 300,
    difference: float = _DIFFERENCE,
    rivals: bool = False,
    stop_gain: float = _STOP_GAIN,
) -> Minima:
    """Minimise from each row of `starts`. Bounds broadcast against it; equal bounds hold a variable fixed.

    One-sided differences (`central=False`) halve the cost, but may stall in a very narrow valley.
    If the rows are `rivals` for one minimum, one that crawls far above a finished search is given up.
    """
    count, size = starts.shape
    lower, upper = np.broadcast_to(lower, starts.shape), np.broadcast_to(upper, starts.shape)
    problems = np.zeros(count, dtype=np.int64) if problems is None else problems
    points = np.clip(starts, lower, upper)
    with np.errstate(all="ignore"):
        predictions = np.array(objective.predict(points))
        values, slopes, curvatures = objective.score(predictions, problems)
        values = np.where(np.isfinite(values), values, np.inf)
        converged = np.isfinite(values) & (size == 0)
        damping = np.full(count, 0.1)
        rows = np.flatnonzero(np.isfinite(values) & ~converged)
        for iteration in range(iterations):
            if rivals and iteration >= _PATIENCE:
                rows = rows[values[rows] < values[converged].min(initial=np.inf) + _HOPELESS]
            if not len(rows):
                break
            here = points[rows], predictions[rows]
            jacobian = np.nan_to_num(derivatives(objective, *here, central, difference), posinf=0, neginf=0)
            local = _LocalModel(objective, *here, jacobian, slopes[rows], curvatures[rows], lower[rows], upper[rows])
            velocity, gain = local.step(damping[rows])
            done = ~(gain > stop_gain)
            if done.any():
                converged[rows[done]] = local.step(np.minimum(damping[rows], 1.0))[1][done] < _CONVERGED_GAIN
                if done.all():
                    break
            trial = np.clip(local.accelerated(velocity, damping[rows]), lower[rows], upper[rows])
            trial_predictions = objective.predict(trial)
            trial_values, trial_slopes, trial_curvatures = objective.score(trial_predictions, problems[rows])
            quality = np.nan_to_num((values[rows] - trial_values) / gain, nan=-1.0)
            better = quality > 0
            moved = rows[better]
            points[moved], values[moved] = trial[better], trial_values[better]
            predictions[moved] = trial_predictions[better]
            slopes[moved], curvatures[moved] = trial_slopes[better], trial_curvatures[better]
            damping[rows] = local.next_damping(damping[rows], velocity, gain, quality)
            rows = rows[~done]
    return Minima(points, values, converged)


class _LocalModel:
    """The quadratic model of each problem around its current point."""

    def __init__(
        self,
        objective: Objective,
        points: Array,
        predictions: Array,
        jacobian: Array,
        slopes: Array,
        curvatures: Array,
        lower: Array,
        upper: Array,
    ) -> None:
        self.objective, self.points, self.predictions = objective, points, predictions
        self.jacobian, self.lower, self.upper = jacobian, lower, upper
        self.gradient = np.einsum("mvp,mp->mv", jacobian, slopes)
        # Each variable that presses against a bound is held there.
        held = ((self.points <= lower) & (self.gradient >= 0)) | ((self.points >= upper) & (self.gradient <= 0))
        self.gradient[held] = 0
        self.jacobian[held] = 0
        self.weighted = self.jacobian * curvatures[:, None, :]
        self.hessian = self.weighted @ self.jacobian.transpose(0, 2, 1)

    def _solve(self, damping: Array, right: Array) -> Array:
        size = right.shape[1]
        # The relative term keeps the system regular when rounding swallows the damping.
        diagonal = np.einsum("mvv->mv", self.hessian) * (1 + 1e-14) + damping[:, None]
        if size == 1:
            return right / diagonal
        if size == 2:
            # LAPACK's overhead for each tiny system would dominate a two-parameter bootstrap.
            cross = self.hessian[:, 0, 1, None]
            determinant = diagonal[:, :1] * diagonal[:, 1:] - cross**2
            return (diagonal[:, ::-1] * right - cross * right[:, ::-1]) / determinant
        system = self.hessian.copy()
        system[:, range(size), range(size)] = diagonal
        return np.linalg.solve(system, right[:, :, None])[:, :, 0].astype(float, copy=False)

    def _curvature_along(self, step: Array) -> Array:
        return np.einsum("mv,mvw,mw->m", step, self.hessian, step)

    def step(self, damping: Array) -> tuple[Array, Array]:
        """The damped step, shortened to stay in bounds, and the gain that the model promises for it."""
        step = -self._solve(damping, self.gradient)
        step[((self.points <= self.lower) & (step < 0)) | ((self.points >= self.upper) & (step > 0))] = 0
        room = np.minimum(np.where(step > 0, self.upper - self.points, self.points - self.lower), _LONGEST_STEP)
        # Overshooting a little and clipping afterwards lands a variable exactly on its bound.
        step *= np.minimum(1, np.where(step == 0, 1, (room + 1e-4) / np.abs(step)).min(axis=1))[:, None]
        descent = -np.einsum("mv,mv->m", self.gradient, step)
        return step, np.maximum(descent - self._curvature_along(step) / 2, descent / 2)

    def accelerated(self, velocity: Array, damping: Array) -> Array:
        """The point after a step, bent to follow the curvature of the predictions."""
        probed = self.objective.predict(self.points + _PROBE * velocity)
        linear = np.einsum("mvp,mv->mp", self.jacobian, velocity)
        second = 2 / _PROBE * ((probed - self.predictions) / _PROBE - linear)
        bend = -self._solve(damping, np.nan_to_num(np.einsum("mvp,mp->mv", self.weighted, second))) / 2
        modest = np.einsum("mv,mv->m", bend, bend) < np.einsum("mv,mv->m", velocity, velocity)
        straight = self.points + velocity
        return straight + np.where(modest[:, None] & (self.lower < straight) & (straight < self.upper), bend, 0)

    def next_damping(self, damping: Array, velocity: Array, gain: Array, quality: Array) -> Array:
        """Add the curvature that the step turned out to meet, or relax where the model held."""
        missing = 2 * gain * (1 - quality) / np.einsum("mv,mv->m", velocity, velocity)
        # After a failed step, no more than makes the next about a fifth as long.
        ceiling = 5 * damping + 10 * gain / np.einsum("mv,mv->m", velocity, velocity)
        least = np.where(quality > 0, damping / 10, damping * 2)
        return np.maximum(np.fmin(np.fmax(missing, least), ceiling), 1e-9)
