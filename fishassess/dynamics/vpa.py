"""Virtual population analysis: numbers rebuilt backwards from survivors and catches.

Numbers and catches share one unit. M and F are per year.
"""

import numpy as np

from fishassess.common.arrays import Array


def pope_step(survivors: Array, catch: Array, mortality: Array) -> tuple[Array, Array]:
    """N on 1 January = N′ e^M + C e^(M/2), and F = ln(N / N′) − M (Pope 1972). Arguments broadcast together.

    F is zero where there is no catch, or no survivors.
    """
    unfished = survivors * np.exp(mortality)
    caught = catch * np.exp(mortality / 2)
    return unfished + caught, np.log1p(caught / np.where(unfished > 0, unfished, np.inf))


def exact_step(survivors: Array, catch: Array, mortality: Array) -> tuple[Array, Array]:
    """As `pope_step`, but solving C = N′ (F / Z) (e^Z − 1) by Newton's method from Pope's answer."""
    approximate, rate = pope_step(survivors, catch, mortality)
    wanted = catch / np.where(survivors > 0, survivors, np.inf)
    for _ in range(30):
        total = rate + mortality
        growth = np.expm1(total) / total
        step = (rate * growth - wanted) / (growth + rate * (np.exp(total) - growth) / total)
        rate = rate - step
        if not np.any(np.abs(step) > 1e-9):
            break
    return np.where(survivors > 0, survivors * np.exp(rate + mortality), approximate), rate


def mean_survival(total: Array, start: Array, end: Array) -> Array:
    """The mean of e^(−Z t) for t from `start` to `end`, in fractions of the year: (e^(−αZ) − e^(−βZ)) / ((β − α) Z).

    An instant after 1 January is widened by 0.00001, as Lowestoft does. Arguments broadcast together.
    """
    span = np.where((end == start) & (start > 0), 1e-5, end - start) * total
    return np.exp(-start * total) * np.divide(-np.expm1(-span), span, out=np.ones_like(span), where=span > 0)


def time_taper(years_back: Array, reach: int, power: float) -> Array:
    """The weight (1 − (d / R)^p)^p of data d years before the last; 1 if p = 0; and 0 from R years back."""
    weight = np.maximum(1 - (years_back / reach) ** power, 0) ** power if power else np.ones_like(years_back)
    return np.where(years_back < reach, weight, 0.0)
