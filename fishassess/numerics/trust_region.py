"""Minimises within bounds, given the gradient and an approximate curvature whose error is learnt on the way."""

from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from fishassess.common.arrays import Array, Flags

_WIDEST = 2.0
_NARROWEST = 1e-7
_ITERATIONS = 150
# Twice the gain that a further step predicts: at which to stop, and which will do if no step helps any more.
_SETTLED, _ENOUGH = 1e-7, 1e-4
# Larger gains come from too far away to tell anything of the curvature at the minimum.
_LOCAL_GAIN = 2.0
_FLATTEST = 1e-9


class Position(Protocol):
    @property
    def parameters(self) -> Array: ...

    @property
    def value(self) -> float: ...

    @property
    def gradient(self) -> Array: ...

    @property
    def information(self) -> Array:
        """An approximation to the Hessian."""

    def moved(self, parameters: Array, tolerance: float) -> Self | None:
        """The function elsewhere, to about `tolerance`; None where it has no value."""


Where = TypeVar("Where", bound=Position)


class Descent(NamedTuple, Generic[Where]):
    end: Where
    converged: bool
    iterations: int


def bounded_step(gradient: Array, curvature: Array, radius: float) -> tuple[Array, float]:
    """The best step no longer than `radius`, taking every eigenvalue as positive; and the Newton decrement."""
    values, vectors = np.linalg.eigh(curvature)
    values, slopes = np.maximum(np.abs(values), _FLATTEST), vectors.T @ gradient
    damping = 0.0
    for _ in range(30):
        step = slopes / (values + damping)
        length = float(np.linalg.norm(step))
        if length <= 1.01 * radius:
            break
        # Newton's method on 1 / length (Moré & Sorensen 1983).
        damping += (length / radius - 1) * length**2 / float(np.sum(step**2 / (values + damping)))
    return -vectors @ step, float(np.sum(slopes**2 / values))


def _step_within(here: Position, curvature: Array, radius: float, lower: Array, upper: Array) -> tuple[Array, float]:
    """A step in the parameters that no bound holds, cut short where it meets one."""

    def blocked(direction: Array) -> Flags:
        return ((here.parameters <= lower) & (direction < 0)) | ((here.parameters >= upper) & (direction > 0))

    free, step, decrement = ~blocked(-here.gradient), np.zeros(len(lower)), 0.0
    while free.any():
        step[free], found = bounded_step(here.gradient[free], curvature[np.ix_(free, free)], radius)
        decrement = max(decrement, found)
        if not (stuck := blocked(step)).any():
            break
        free, step = free & ~stuck, np.zeros(len(lower))
    room = np.where(step < 0, lower, upper) - here.parameters
    share = np.min(room[step != 0] / step[step != 0], initial=np.inf)
    return step * min(1.0, share * (1 + 1e-9)), decrement


def descend(start: Where, lower: Array, upper: Array, remainder: Array | None = None) -> Descent[Where]:
    """`remainder` is what is known of the Hessian less the information; symmetric rank-one updates add to it."""
    here, radius = start, 1.0
    remainder = np.zeros((len(lower), len(lower))) if remainder is None else remainder
    for iteration in range(_ITERATIONS):
        curvature = here.information + remainder
        step, decrement = _step_within(here, curvature, radius, lower, upper)
        if decrement < _SETTLED or radius < _NARROWEST:
            return Descent(here, decrement < _ENOUGH, iteration)
        slope = float(here.gradient @ step)
        expected = max(-slope - float(step @ curvature @ step) / 2, -slope / 2)
        there = here.moved(np.clip(here.parameters + step, lower, upper), min(1e-3 * expected, 1e-4 * expected**2))
        gain = -np.inf if there is None or not np.isfinite(there.gradient).all() else here.value - there.value
        length = float(np.linalg.norm(step))
        if there is not None and abs(gain) < _ENOUGH / 100:
            # Rounding hides so small a gain, but not the slopes at both ends.
            gain = -float((here.gradient + there.gradient) @ step) / 2
        if there is None or not gain > 0:
            radius, remainder = length / 4, remainder / 2
            continue
        if gain < _LOCAL_GAIN:
            missed = there.gradient - here.gradient - ((here.information + there.information) / 2 + remainder) @ step
            if abs(along := float(missed @ step)) > 1e-3 * length * np.linalg.norm(missed):
                remainder = remainder + np.outer(missed, missed) / along
        if gain < expected / 4:
            radius = length / 2
        elif gain > expected / 2:
            radius = min(max(radius, 2 * length), _WIDEST)
        here = there
    return Descent(here, False, _ITERATIONS)
