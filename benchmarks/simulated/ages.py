"""A stock with ages 1 to 10+, Beverton-Holt recruitment and 30 years of Baranov catches from an unfished start."""

from typing import Any

import numpy as np

from .truth import INDEX_SD, TARGET, YEARS_AHEAD, TrueStock, by_year, factors

AGES = np.arange(1, 11)
MORTALITY, STEEPNESS = 0.25, 0.7
WEIGHT = 3 * (1 - np.exp(-0.25 * (AGES + 0.5))) ** 3
MATURITY = 1 / (1 + np.exp(-2 * (AGES - 3.5)))
SELECTIVITY = 1 / (1 + np.exp(-2 * (AGES - 3.0)))
# In thousands; with weights in kg, biomass is in tonnes.
UNFISHED_RECRUITS = 90_000.0
_PER_RECRUIT = np.exp(-MORTALITY * (AGES - 1)) / np.where(AGES[-1] == AGES, 1 - np.exp(-MORTALITY), 1)
UNFISHED_SPAWNERS = UNFISHED_RECRUITS * float(_PER_RECRUIT @ (WEIGHT * MATURITY))
_YEARS, _SURVEY_YEARS, _SURVEY_SD = 30, 20, 0.3
_REFERENCE_YEARS = 3
_FUTURES = 1000
_HIGHEST_F = 5.0


def _spawners(numbers: np.ndarray) -> np.ndarray:
    return numbers @ (WEIGHT * MATURITY)


def _caught(numbers: np.ndarray, rate: Any) -> np.ndarray:
    fishing = np.multiply.outer(rate, SELECTIVITY)
    return numbers * fishing / (fishing + MORTALITY) * (1 - np.exp(-fishing - MORTALITY))


def _next(numbers: np.ndarray, rate: Any, shock: Any) -> np.ndarray:
    depletion = _spawners(numbers) / UNFISHED_SPAWNERS
    recruits = 4 * STEEPNESS * UNFISHED_RECRUITS * depletion / (1 - STEEPNESS + (5 * STEEPNESS - 1) * depletion)
    survivors = numbers * np.exp(-MORTALITY - np.multiply.outer(rate, SELECTIVITY))
    following = np.roll(survivors, 1, axis=-1)
    following[..., -1] += survivors[..., -1]
    following[..., 0] = recruits * shock
    return following


def _rate_for(numbers: np.ndarray, catch: float) -> np.ndarray:
    rate = np.full(len(numbers), 0.2)
    for _ in range(12):
        rate = np.clip(rate * catch / (_caught(numbers, rate) @ WEIGHT), 1e-9, _HIGHEST_F)
    return rate


class AgeStock(TrueStock):
    """F grows to 0.2-0.35 over 15 years. It then stays there, or with `rising` grows by 90% in the last five.

    `catch_sd` is a lognormal error on the numbers caught, for engines that must estimate one.
    """

    estimate = "B_last"

    def __init__(self, seed: int, recruitment_sd: float = 0.5, rising: bool = False, catch_sd: float = 0.0) -> None:
        generator = np.random.default_rng([seed, 2])
        path = np.interp(np.arange(_YEARS), [0, 14, _YEARS - 6, _YEARS - 1], [0.1, 1, 1, 1.9 if rising else 1])
        self.rate = generator.uniform(0.2, 0.35) * path
        rows = [UNFISHED_RECRUITS * _PER_RECRUIT]
        for rate, shock in zip(self.rate, factors(generator, recruitment_sd, _YEARS), strict=True):
            rows.append(_next(rows[-1], rate, shock))
        self.numbers = np.array(rows)
        self.spawners, past = _spawners(self.numbers), self.numbers[:-1]
        self.catch_at_age = _caught(past, self.rate)
        self.index = 1e-3 * past @ (WEIGHT * SELECTIVITY) * np.exp(INDEX_SD * generator.standard_normal(_YEARS))
        surveyed = past[-_SURVEY_YEARS:, :-1]
        self.survey = 1e-2 * surveyed * np.exp(_SURVEY_SD * generator.standard_normal(surveyed.shape))
        self.value, self.depletion = float(self.spawners[-1]), float(self.spawners[-1] / UNFISHED_SPAWNERS)
        self._shocks = factors(generator, recruitment_sd, (YEARS_AHEAD, _FUTURES))
        self.reported_at_age = self.catch_at_age * factors(generator, catch_sd, past.shape)

    def document(self, engine: str) -> dict[str, Any]:
        """`aspm` gets total catch, a biomass index and the selectivity; other engines get data at age."""
        biology = {"ages": [1, 10], "natural_mortality": MORTALITY}
        biology |= {"weight": WEIGHT.tolist(), "maturity": MATURITY.tolist()}
        if engine == "aspm":
            return {
                "catch": by_year(self.catch_at_age @ WEIGHT),
                "indices": {"survey": {"values": by_year(self.index)}},
                "biology": biology | {"selectivity": SELECTIVITY.tolist()},
            }
        return {
            "catch_at_age": {"ages": [1, 10], "values": by_year(self.reported_at_age)},
            "indices": {"survey": {"at_age": {"ages": [1, 9], "values": by_year(self.survey)}}},
            "biology": biology,
        }

    def outcome(self, control: str, level: float) -> tuple[float, float]:
        """A multiplier applies to the true F of the last three years."""
        rate: Any = level * self.rate[-_REFERENCE_YEARS:].mean() if control == "F_multiplier" else level
        first_catch = level if control == "catch" else float(_caught(self.numbers[-1], rate) @ WEIGHT)
        numbers = np.tile(self.numbers[-1], (_FUTURES, 1))
        for shocks in self._shocks:
            numbers = _next(numbers, _rate_for(numbers, level) if control == "catch" else rate, shocks)
        return float(np.mean(_spawners(numbers) < TARGET * UNFISHED_SPAWNERS)), first_catch

    def ruinous_level(self, control: str) -> float:
        return {"catch": UNFISHED_SPAWNERS / 3, "F": 1.0, "F_multiplier": 5.0}[control]
