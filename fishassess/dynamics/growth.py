"""Size and proportions as curves of age."""

import numpy as np

from fishassess.common.arrays import Array, Values


def von_bertalanffy(age: Values, asymptote: Values, k: Values, t0: Values) -> Array:
    """L = L∞ (1 − e^(−k (age − t0))) (von Bertalanffy 1938).

    Age and t0 in years, k per year, L in the unit of L∞. Arguments broadcast together.
    """
    return -asymptote * np.expm1(-k * (age - t0))


def weight_at_length(length: Values, a: Values, b: Values) -> Array:
    """W = a L^b, in the unit that `a` implies. Arguments broadcast together."""
    return a * np.power(length, b)


def logistic(position: Values, midpoint: Values = 0.0, slope: Values = 1.0) -> Array:
    """1 / (1 + e^(−slope (position − midpoint))), for an age or a length. Arguments broadcast together."""
    return np.exp(-np.logaddexp(0, -slope * (position - midpoint)))


def mean_of_successive_ages(weight: Array, fraction: float) -> Array:
    """Weight at a fraction of the year, on the line from one age's 1 January weight to the next's.

    The last age keeps its own (Cordo, appendix II). Ages are the last axis.
    """
    return (1 - fraction) * weight + fraction * np.concatenate([weight[..., 1:], weight[..., -1:]], axis=-1)
