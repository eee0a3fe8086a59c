"""A stock that is one pool of biomass, unfished when its catches begin, with an index that starts ten years later."""

from typing import Any

import numpy as np

from .truth import FUTURES, INDEX_SD, TARGET, YEARS_AHEAD, TrueStock, by_year, factors

CAPACITY = 100_000.0
_YEARS_BEFORE_INDEX = 10
_EFFORT_SD = 0.15
_HIGHEST_RATE = 0.9


class BiomassStock(TrueStock):
    """Even seeds have 15 index years and odd ones 35. In pairs, effort only grows, or grows and is cut to a quarter.

    A seed has the same r, effort pattern and random numbers under every kind of noise.
    """

    estimate = "depletion"

    def __init__(self, seed: int, process_sd: float = 0.0, autocorrelation: float = 0.0, fox: bool = False) -> None:
        generator = np.random.default_rng([seed, 1])
        self.fox, self.r = fox, float(np.exp(generator.uniform(np.log(0.12), np.log(0.6))))
        index_years, is_cut = (15, 35)[seed % 2], bool(seed // 2 % 2)
        years = _YEARS_BEFORE_INDEX + index_years
        peak = _YEARS_BEFORE_INDEX + round(0.55 * index_years) if is_cut else years
        lowest = generator.uniform(0.2, 0.35) if is_cut else generator.uniform(0.25, 0.6)
        effort = np.append(np.linspace(0.1, 1, peak), np.full(years - peak, 0.25))
        effort *= factors(generator, _EFFORT_SD, years)
        shocks = factors(generator, process_sd, years)
        # Every scale of effort at once; the first that takes the stock low enough is kept.
        rates = np.minimum(effort[:, None] * np.geomspace(0.01, 1.5, 600), _HIGHEST_RATE)
        biomass = np.full((years + 1, rates.shape[1]), CAPACITY)
        for year in range(years):
            biomass[year + 1] = self._next(biomass[year], rates[year] * biomass[year]) * shocks[year]
        chosen = np.argmax(biomass[peak] <= lowest * CAPACITY)
        self.biomass, self.rate = biomass[:, chosen], rates[:, chosen]
        self.catch = self.rate * self.biomass[:-1]
        errors = generator.standard_normal(index_years)
        for year in range(1, index_years):
            errors[year] = autocorrelation * errors[year - 1] + np.sqrt(1 - autocorrelation**2) * errors[year]
        self.index = 1e-3 * self.biomass[_YEARS_BEFORE_INDEX:-1] * np.exp(INDEX_SD * errors)
        self.value = self.depletion = float(self.biomass[-1] / CAPACITY)
        self._shocks = factors(generator, process_sd, (YEARS_AHEAD, FUTURES if process_sd else 1))

    def _next(self, biomass: np.ndarray, catch: np.ndarray) -> np.ndarray:
        # Fox's growth is halved so that Fmsy is r / 2 in both forms.
        room = -np.log(biomass / CAPACITY) / 2 if self.fox else 1 - biomass / CAPACITY
        return np.maximum(biomass + self.r * biomass * room - catch, 1e-6 * CAPACITY)

    def document(self, engine: str) -> dict[str, Any]:
        return {"catch": by_year(self.catch), "indices": {"survey": {"values": by_year(self.index)}}}

    def outcome(self, control: str, level: float) -> tuple[float, float]:
        rate = {"catch": 0.0, "F": level, "F_multiplier": level * self.rate[-1]}[control]
        quota = level if control == "catch" else 0.0
        biomass = self.biomass[-1:]
        for shocks in self._shocks:
            biomass = self._next(biomass, quota + rate * biomass) * shocks
        return float(np.mean(biomass < TARGET * CAPACITY)), float(quota + rate * self.biomass[-1])

    def ruinous_level(self, control: str) -> float:
        return {"catch": CAPACITY / 2, "F": 1.0, "F_multiplier": 1 / self.rate[-1]}[control]
