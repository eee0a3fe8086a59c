"""One-dimensional searches on many problems at once, and space-filling points."""

from collections.abc import Callable

import numpy as np

from fishassess.common.arrays import Array

_GOLDEN = (np.sqrt(5) - 1) / 2


def bisect(rising: Callable[[Array], Array], lower: Array, upper: Array, steps: int = 50) -> Array:
    """Where each rising function crosses zero, approached from above; an end of the range if it never does."""
    for _ in range(steps):
        middle = (lower + upper) / 2
        above = rising(middle) >= 0
        lower, upper = np.where(above, lower, middle), np.where(above, middle, upper)
    return upper


def maximise(function: Callable[[Array], Array], grid: Array, count: int, steps: int = 32) -> Array:
    """The maximum of each of `count` functions: the best point of `grid`, refined by golden section."""
    best = np.argmax([function(np.full(count, point)) for point in grid], axis=0)
    lower, upper = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    inner = lower + _GOLDEN * (upper - lower)
    inner_value = function(inner)
    for _ in range(steps):
        mirrored = lower + upper - inner
        value = function(mirrored)
        winner, loser = np.where(value > inner_value, [mirrored, inner], [inner, mirrored])
        lower, upper = np.where(loser < winner, loser, lower), np.where(loser < winner, upper, loser)
        inner, inner_value = winner, np.maximum(value, inner_value)
    return inner


def last_non_negative(
    function: Callable[[float], float],
    safe: tuple[float, float],
    unsafe: tuple[float, float],
    tolerance: float,
) -> float:
    """The edge between a point where `function` is non-negative and a higher one where it is negative.

    Both are given as (point, value). The result is always on the non-negative side. Regula falsi with the
    Illinois rule, kept off the ends of the bracket so that a flat or broken function cannot stall it.
    """
    (low, low_value), (high, high_value) = safe, unsafe
    last_side = 0
    for _ in range(80):
        if high - low <= tolerance * high:
            break
        margin = max(0.02 * (high - low), 0.45 * tolerance * high)
        point = min(
            max(low + (high - low) * low_value / (low_value - high_value), low + margin), high - margin
        )
        value = function(point)
        if value >= 0:
            low, low_value, high_value = point, value, high_value / (2 if last_side > 0 else 1)
        else:
            high, high_value, low_value = point, value, low_value / (2 if last_side < 0 else 1)
        last_side = 1 if value >= 0 else -1
    return low


def space_filling(count: int, dimensions: int) -> Array:
    """Evenly spread points in the unit cube, shape (count, dimensions), by additive recurrence."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, dimensions + 1)) % 1
