"""Sums over a list of places, which stand in for sparse products where the pattern is fixed."""

import numpy as np

from fishassess.common.arrays import Array, Integers


def sums_at(places: Integers, values: Array, size: int) -> Array:
    """The sum of the `values` at each of `size` places."""
    return np.bincount(places, values, size).astype(float, copy=False)
