"""One-dimensional searches on many problems at once, and space-filling points."""

from collections.abc import Callable

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers

_GOLDEN = (np.sqrt(5) - 1) / 2


def bisect(rising: Callable[[Array], Array], lower: Array, upper: Array, steps: int = 50) -> Array:
    """Where each rising function crosses zero, approached from above; an end of the range if it never does."""
    for _ in range(steps):
        middle = (lower + upper) / 2
        above = rising(middle) >= 0
        lower, upper = np.where(above, lower, middle), np.where(above, middle, upper)
    return upper


def bracketed_root(
    rising: Callable[[Array, Integers], Array], lower: Array, upper: Array, tolerance: float, batch: int = 0
) -> Array:
    """As `bisect`, in fewer steps, for a costly function that may be −inf on the low side.

    `rising` takes points and the rows they belong to. A row is done when its value is within `tolerance` of zero.
    Regula falsi with the Illinois rule takes over from bisection once both ends have a modest value.
    `batch` is how many points cost about as much as one; with few rows, several bisections are then made in one call.
    """
    lower, upper, rows = lower.copy(), upper.copy(), np.arange(len(lower))
    low, high = np.full(len(lower), -np.inf), np.full(len(lower), np.inf)
    _bisect_ahead(rising, (lower, upper), (low, high), batch)
    root, last_above = upper.copy(), np.zeros(len(lower), dtype=bool)
    for _ in range(80):
        modest = _is_modest(low[rows], high[rows])
        share = np.divide(low[rows], low[rows] - high[rows], out=np.full(len(rows), 0.5), where=modest)
        trial = lower[rows] + share * (upper[rows] - lower[rows])
        value = np.nan_to_num(rising(trial, rows), nan=-np.inf, neginf=-np.inf)
        above = value >= 0
        # Next to a region of −inf the function may level off above zero; no digits are to be had there.
        levelled = (
            above
            & (low[rows] == -np.inf)
            & (np.abs(high[rows] - value) < tolerance)
            & (upper[rows] - lower[rows] < 0.1)
        )
        repeated = modest & (above == last_above[rows])
        low[rows] = np.where(above, np.where(repeated, low[rows] / 2, low[rows]), value)
        high[rows] = np.where(above, value, np.where(repeated, high[rows] / 2, high[rows]))
        lower[rows], upper[rows] = np.where(above, lower[rows], trial), np.where(above, trial, upper[rows])
        close = (np.abs(value) <= tolerance) | levelled
        root[rows], last_above[rows] = np.where(close, trial, upper[rows]), above
        # A root that was never bracketed is at an end of the range, and needs no more digits than the tolerance.
        finest = np.where(np.isinf(high[rows]), tolerance, 0)
        rows = rows[~close & (upper[rows] - lower[rows] > finest + 2 * np.spacing(np.abs(upper[rows])))]
        if not len(rows):
            break
    return root


def _is_modest(low: Array, high: Array) -> Flags:
    return (low > -1) & (high < 3)


def _bisect_ahead(
    rising: Callable[[Array, Integers], Array], ends: tuple[Array, Array], values: tuple[Array, Array], batch: int
) -> None:
    """Narrow the brackets in place, evaluating at once every point that the next few bisections could visit."""
    (lower, upper), (low, high) = ends, values
    while len(rows := np.flatnonzero(~_is_modest(low, high) & (upper - lower > 1e-12 * (1 + np.abs(upper))))):
        if (levels := (batch // len(rows)).bit_length() - 1) < 2:
            return
        grid = np.linspace(lower[rows], upper[rows], 2**levels + 1).T
        inner = rising(grid[:, 1:-1].ravel(), np.repeat(rows, 2**levels - 1)).reshape(len(rows), -1)
        found = np.column_stack([low[rows], np.where(np.isnan(inner), -np.inf, inner), high[rows]])
        each, left = np.arange(len(rows)), np.zeros(len(rows), dtype=np.int64)
        for level in reversed(range(levels)):
            left += 2**level * (found[each, left + 2**level] < 0)
        lower[rows], upper[rows] = grid[each, left], grid[each, left + 1]
        low[rows], high[rows] = found[each, left], found[each, left + 1]


def maximise(function: Callable[[Array], Array], grid: Array, count: int, steps: int = 32) -> Array:
    """The maximum of each of `count` functions: the best point of `grid`, refined by golden section."""
    best = np.argmax([function(np.full(count, point)) for point in grid], axis=0)
    lower, upper = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    inner = lower + _GOLDEN * (upper - lower)
    inner_value = function(inner)
    for _ in range(steps):
        mirrored = lower + upper - inner
        value = function(mirrored)
        # Where both lie on a flat beyond a cliff, the maximum is on the side of the best point of the grid.
        nearer = np.abs(mirrored - grid[best]) < np.abs(inner - grid[best])
        better = (value > inner_value) | ((value == inner_value) & nearer)
        winner, loser = np.where(better, [mirrored, inner], [inner, mirrored])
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
    for attempt in range(200):
        if high - low <= tolerance * high:
            break
        margin = max(0.02 * (high - low), 0.45 * tolerance * high)
        point = min(max(low + (high - low) * low_value / (low_value - high_value), low + margin), high - margin)
        # A function that interpolation has not settled in a few steps is a staircase, and is halved instead.
        point = (low + high) / 2 if attempt > 6 and attempt % 2 else point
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
