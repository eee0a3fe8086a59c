"""Sums over a list of places, which stand in for sparse products where the pattern is fixed."""

import numpy as np

from fishassess.common.arrays import Array, Integers


def sums_at(places: Integers, values: Array, size: int) -> Array:
    """The sum of the `values` at each of `size` places."""
    return np.bincount(places, values, size).astype(float, copy=False)


def matches(left: Integers, right: Integers) -> tuple[Integers, Integers]:
    """Every pair of positions, one in each array, that hold the same whole number. They run by the left position."""
    counts = np.bincount(right, minlength=left.max(initial=0) + 1)
    sizes = counts[left]
    first = np.repeat(np.arange(len(left)), sizes)
    skipped = np.cumsum(counts)[left] - np.cumsum(sizes)
    return first, np.argsort(right, kind="stable")[np.arange(len(first)) + skipped[first]]
