"""The simplified sequential model, MSSIM (Aubone 2015, 4.4-4.6): cohorts in probabilities rather than rates.

A fish alive on 1 January survives the year (p), dies naturally (δ) or is caught (the extraction, C / N), so the
three add up to 1. The last age is a plus group, and shares p and δ with the age before it.
"""

import numpy as np

from fishassess.common.arrays import Array, Values


def backward_recursion(catch: Array, natural_deaths: Array, last_survival: Array) -> tuple[Array, Array]:
    """Numbers on 1 January in the unit of `catch`, (sets, years, ages), and survival, (sets, years, ages − 1).

    N = C / (1 − p − δ) in the last year, and N = (N′ + C) / (1 − δ) before it, where N′ is the cohort a year later.
    The last two ages are rebuilt together and divided as their catches are (Aubone 2015, 4.4.1).
    `catch` is (years, ages), `natural_deaths` (sets, years, ages − 1) and `last_survival` (sets, ages − 1).
    """
    years, ages = catch.shape
    # Sets lead in memory, so that each operation runs along them rather than along a few ages.
    numbers = np.empty((years, ages, len(natural_deaths))).transpose(2, 0, 1)
    survival = np.empty((years, ages - 1, len(natural_deaths))).transpose(2, 0, 1)
    pooled = pool_oldest(catch)
    for year in reversed(range(years)):
        spared = 1 - natural_deaths[:, year]
        if year == years - 1:
            present, survival[:, year] = pooled[year] / (spared - last_survival), last_survival
        else:
            present = (numbers[:, year + 1, 1:] + pooled[year]) / spared
            survival[:, year] = numbers[:, year + 1, 1:] / present
        numbers[:, year, :-2] = present[:, :-1]
        for age in (-2, -1):
            numbers[:, year, age] = present[:, -1] * (catch[year, age] / pooled[year, -1])
    return numbers, survival


def pool_oldest(values: Array) -> Array:
    """The last two ages added up, which leaves the last axis one shorter."""
    return np.concatenate([values[..., :-2], values[..., -2:].sum(axis=-1, keepdims=True)], axis=-1)


def for_every_age(values: Array) -> Array:
    """Probabilities of the pooled ages, with the last repeated for the plus group."""
    return np.concatenate([values, values[..., -1:]], axis=-1)


def instantaneous_rates(survival: Array, extraction: Values) -> tuple[Array, Array]:
    """The F and M per year that give this survival and extraction in Baranov's equation (Aubone 2015, 4.5).

    Z = −ln p, F = Z (C / N) / (1 − p), M = Z − F. Arguments broadcast together, with 0 < p < 1.
    """
    total = -np.log(survival)
    fishing = total * extraction / (1 - survival)
    return fishing, total - fishing


def survival_at_extraction(natural_deaths: Array, extraction: Values) -> Array:
    """p = 1 − δ − C / N over one year, with δ held (Aubone 2015, 4.6). Negative if there are too few fish to take."""
    return 1 - natural_deaths - extraction
