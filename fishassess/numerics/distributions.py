"""Probability distributions with two arguments, on arrays.

SciPy is imported only by the families that need it, since loading it takes longer than most fits.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fishassess.common.arrays import Array, Values

_TAIL = 1e-15


def log_sd_from_cv(cv: Values) -> Array:
    """The log-scale standard deviation of a lognormal with this coefficient of variation."""
    return np.sqrt(np.log1p(np.square(cv)))


def normal_quantile(probability: float) -> float:
    return NormalDist().inv_cdf(probability)


def normal_spanning(low: float, high: float) -> tuple[float, float]:
    """The mean and s.d. of the normal whose central 95% runs from `low` to `high`."""
    return (low + high) / 2, (high - low) / (2 * normal_quantile(0.975))


def lognormal_spanning(low: float, high: float) -> tuple[float, float]:
    """The median and log s.d. of the lognormal whose central 95% runs from `low` to `high`."""
    centre, sd = normal_spanning(math.log(low), math.log(high))
    return math.exp(centre), sd


def positive_factors(cv: float, family: str, count: int, generator: np.random.Generator) -> Array:
    """Factors around 1: lognormal with mean 1, or normal with each non-positive draw made again."""
    if family == "lognormal":
        sd = float(log_sd_from_cv(cv))
        return generator.lognormal(-(sd**2) / 2, sd, count)
    factors = generator.normal(1, cv, count)
    while (redraw := factors <= 0).any():
        factors[redraw] = generator.normal(1, cv, redraw.sum())
    return factors


@dataclass(frozen=True)
class Distribution:
    """Arguments by family: normal (mean, sd); lognormal (median, log sd); uniform and log_uniform (min, max);
    beta (a, b); gamma and inverse_gamma (shape, rate); root_inverse_gamma (shape and rate of the value's square).
    """

    family: str
    first: float
    second: float

    @property
    def is_flat(self) -> bool:
        return self.family in ("uniform", "log_uniform")

    @property
    def support(self) -> tuple[float, float]:
        if self.is_flat:
            return self.first, self.second
        return {"normal": (-np.inf, np.inf), "beta": (0.0, 1.0)}.get(self.family, (0.0, np.inf))

    def normal_score(self, values: Array) -> Array:
        """The standard normal value with the same cumulative probability; not for flat families."""
        if self.family == "normal":
            return (values - self.first) / self.second
        if self.family == "lognormal":
            return np.log(values / self.first) / self.second
        from scipy import special

        if self.family == "beta":
            below = special.betainc(self.first, self.second, values)
        elif self.family == "gamma":
            below = special.gammainc(self.first, self.second * values)
        else:
            power = 2 if self.family == "root_inverse_gamma" else 1
            below = special.gammaincc(self.first, self.second / values**power)
        return special.ndtri(np.clip(below, _TAIL, 1 - _TAIL))

    def log_kernel(self, values: Array) -> tuple[Array, Array]:
        """The log density without its constant, and its derivative, for values inside the support."""
        return log_kernel(self.family, self.first, self.second, values)


def log_kernel(family: str, first: Values, second: Values, values: Array) -> tuple[Array, Array]:
    """`Distribution.log_kernel` for many distributions of one family; the arguments broadcast against `values`."""
    if family == "normal":
        score = (values - first) / second
        return -(score**2) / 2, -score / second
    if family == "lognormal":
        score = np.log(values / first) / second
        return -(score**2) / 2 - np.log(values), -(score / second + 1) / values
    if family == "uniform":
        return np.zeros_like(values), np.zeros_like(values)
    if family == "log_uniform":
        return -np.log(values), -1 / values
    if family == "beta":
        kernel = (first - 1) * np.log(values) + (second - 1) * np.log1p(-values)
        return kernel, (first - 1) / values - (second - 1) / (1 - values)
    if family == "gamma":
        return (first - 1) * np.log(values) - second * values, (first - 1) / values - second
    power = 2 if family == "root_inverse_gamma" else 1
    pull, exponent = second / values**power, power * first + 1
    return -exponent * np.log(values) - pull, (power * pull - exponent) / values
