"""The lognormal likelihood of one index: ln I = ln q + power × ln B + error.

q and σ have closed forms (Polacheck, Hilborn & Punt 1993) unless the user fixes, bounds or gives a prior to
them, or the index has a detection limit; they are then parameters like any other.
"""

import math

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.observations import Observations, typical_sd

# Keeps the likelihood of a perfect fit finite.
SMALLEST_SIGMA = 1e-6
_HALF_LOG_TWO_PI = math.log(2 * math.pi) / 2


class IndexTerm:
    """Works on log values divided by their relative s.d. and, where q is in closed form, centred.

    CVs by year set the relative s.d., scaled so that σ is their root mean square.
    """

    def __init__(self, observations: Observations, parameter_names: set[str]) -> None:
        self.observations = observations
        self.q, self.sigma, self.power = (f"{kind}_{observations.name}" for kind in ("q", "sigma", "power"))
        self.closed_q, self.closed_sigma = self.q not in parameter_names, self.sigma not in parameter_names
        self.positions = observations.positions
        self.count = len(self.positions)
        self.width = self.count + (not self.closed_sigma)
        stated = np.ones(len(observations.years)) if observations.stated_sd is None else observations.stated_sd
        self.spread_by_year = np.nan_to_num(stated / typical_sd(stated[self.positions]), nan=1.0)
        self.spread = self.spread_by_year[self.positions]
        self._weights = self.spread**-2 / np.sum(self.spread**-2)
        self._constant = self.count * _HALF_LOG_TWO_PI + np.log(self.spread).sum()
        limit = observations.index.detection_limit
        self._limit = None if limit is None else np.log(limit) / self.spread

    def standardised(self, logs: Array) -> Array:
        """Shape (sets, observations), for observed and predicted logs alike."""
        return (logs - (logs @ self._weights)[:, None] if self.closed_q else logs) / self.spread

    def _log_abundance(self, biomass: Array, values: dict[str, Array]) -> Array:
        logs = np.log(biomass)
        return logs * values[self.power][:, None] if self.power in values else logs

    def predictions(self, biomass: Array, values: dict[str, Array]) -> Array:
        """Shape (sets, width): standardised predictions, then ln σ if it is a parameter."""
        logs = self._log_abundance(biomass[:, self.positions], values)
        predicted = self.standardised(logs if self.closed_q else logs + np.log(values[self.q])[:, None])
        return predicted if self.closed_sigma else np.column_stack([predicted, np.log(values[self.sigma])])

    def negative_log_likelihood(self, squares: Array, variance: Array) -> Array:
        return squares / (2 * variance) + self.count / 2 * np.log(variance) + self._constant

    def variance(self, squares: Array, predictions: Array) -> Array:
        if self.closed_sigma:
            return np.maximum(squares / self.count, SMALLEST_SIGMA**2)
        return np.exp(2 * predictions[:, -1])

    def score(self, predictions: Array, data: Array, slope: Array, curvature: Array) -> Array:
        """The negative log-likelihood with all constants, (sets,). Fills `slope` and `curvature` in place."""
        count = self.count
        excess = predictions[:, :count] - (data if self._limit is None else np.maximum(data, self._limit))
        squares = np.einsum("so,so->s", excess, excess)
        variance = self.variance(squares, predictions)
        slope[:, :count] = excess / variance[:, None]
        curvature[:, :count] = 1 / variance[:, None]
        value = self.negative_log_likelihood(squares, variance)
        if not self.closed_sigma:
            slope[:, -1], curvature[:, -1] = count - squares / variance, np.maximum(2 * squares / variance, 1)
        if self._limit is not None:
            value += self._censoring(excess, np.sqrt(variance)[:, None], data <= self._limit, slope, curvature)
        return value

    def _censoring(self, excess: Array, sigma: Array, below: Array, slope: Array, curvature: Array) -> Array:
        """Swap the density of each empty survey for the probability of falling under the limit (Tobin 1958)."""
        from scipy.special import log_ndtr

        score = excess / sigma
        log_probability = log_ndtr(-score)
        hazard = np.exp(-(score**2) / 2 - _HALF_LOG_TWO_PI - log_probability)
        slope[:, :-1] = np.where(below, hazard / sigma, slope[:, :-1])
        curvature[:, :-1] *= np.where(below, np.clip(hazard * (hazard - score), 0, 1), 1)
        slope[:, -1] += np.sum(below * (score**2 - 1 - hazard * score), axis=1)
        density = score**2 / 2 + np.log(sigma * self.spread) + _HALF_LOG_TWO_PI
        return np.sum(below * (-log_probability - density), axis=1)

    def closed_forms(self, biomass: Array, values: dict[str, Array], log_observed: Array) -> dict[str, Array]:
        """q and σ, each of shape (sets,): from `values` where they are there, or else in closed form."""
        gaps = log_observed - self._log_abundance(biomass[:, self.positions], values)
        q = values[self.q] if self.q in values else np.exp(gaps @ self._weights)
        residuals = (gaps - np.log(q)[:, None]) / self.spread
        sigma = np.maximum(np.sqrt(np.mean(residuals**2, axis=1)), SMALLEST_SIGMA)
        return {self.q: q, self.sigma: sigma} | {name: values[name] for name in (self.sigma,) if name in values}

    def expected(self, biomass: Array, values: dict[str, Array]) -> Array:
        """The index predicted in every year, shape (sets, years); `values` must hold q."""
        years = len(self.observations.years)
        return values[self.q][:, None] * np.exp(self._log_abundance(biomass[:, :years], values))
