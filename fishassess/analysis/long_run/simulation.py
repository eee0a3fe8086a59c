"""Fishes an age-structured stock at one F for many years, under random recruitment and error in the advice."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.streams import stream
from fishassess.engines.age.population import AgePopulation, Drivers
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.model import Harvest
from fishassess.engines.results import Draws, Series
from fishassess.numerics.correlated import correlated
from fishassess.stock.models.age_based import StochasticPoints
from fishassess.stock.risk import Recruitment, Scenario

POOLED_YEARS = 50
# Simulations are also summarised in this many groups, whose scatter gives the Monte Carlo error.
GROUPS = 20
_CUT = 3.0


@dataclass(frozen=True)
class LongRun:
    """`schedule` is of one parameter set, or of one for each simulation. Each F starts in equilibrium with `recruits`.

    Recruits are curve × e^e, with e a stationary AR(1) of s.d. `sigma`, cut at ±3σ. Every F meets the same random
    numbers.
    """

    schedule: Schedule
    settings: StochasticPoints
    sigma: float
    autocorrelation: float
    recruits: float
    limit: float | None
    seed: int
    _found: dict[tuple[float, bool, float | None], dict[str, Array]] = field(default_factory=dict)

    def _scores(self, purpose: str, autocorrelation: float) -> Array:
        shape = self.settings.run_years, self.settings.simulations
        return correlated(stream(self.seed, "long run", purpose).standard_normal(shape), autocorrelation)

    @cached_property
    def recruitment_factors(self) -> Array:
        """Shape (years, simulations)."""
        errors = self.sigma * np.clip(self._scores("recruitment", self.autocorrelation), -_CUT, _CUT)
        return np.exp(errors - (self.sigma**2 / 2 if self.settings.bias_correction else 0.0))

    @cached_property
    def advice_factors(self) -> Array:
        """e^u, with u′ = φu + cv z, so that u has the s.d. cv / √(1 − φ²). Shape (years, simulations)."""
        link = self.settings.advice_autocorrelation
        return np.exp(self.settings.advice_cv / np.sqrt(1 - link**2) * self._scores("advice", link))

    def _population(self, rate: float) -> AgePopulation:
        count, each = self.settings.simulations, self.schedule.per_recruit(np.array([rate]))
        numbers = np.broadcast_to(self.recruits * each.numbers[:, None], (count, 1, each.numbers.shape[1]))
        spawners = np.broadcast_to(self.recruits * each.spawners[:, None], (count, 1))
        series = {"ssb": Series(0, spawners), "recruits": Series(0, numbers[:, :, 0])}
        start = Draws({"B_last": spawners[:, 0]}, series, {"numbers": numbers})
        certain, drivers = Scenario(recruitment=Recruitment(sigma=0.0)), Drivers(recruitment=self.recruitment_factors)
        return AgePopulation(start, self.schedule, certain, 0, self.settings.run_years, stream(0), drivers)

    def years_at(self, rate: float, advice_error: bool, trigger: float | None) -> dict[str, Array]:
        """`ssb`, `catch`, `landings` and `F` in the pooled years, each (years, simulations).

        Realised F = `rate` × min(1, SSB / `trigger`) × e^u, with the spawners that there would be without fishing.
        """
        population, kept = self._population(rate), []
        state, same = population.start, np.ones(self.settings.simulations)
        for year in range(self.settings.run_years):
            realised = rate * (self.advice_factors[year] if advice_error else same)
            if trigger is not None:
                realised = realised * np.minimum(population.advance(state, year, Harvest()).biomass / trigger, 1)
            step = population.advance(state, year, Harvest(rate=realised))
            state = step.state
            if year >= self.settings.run_years - POOLED_YEARS:
                kept.append(
                    (step.biomass, step.catch, step.catch if step.landings is None else step.landings, step.rate)
                )
        return dict(zip(("ssb", "catch", "landings", "F"), np.array(kept).transpose(1, 0, 2), strict=True))

    def at(self, rate: float, advice_error: bool, trigger: float | None = None) -> dict[str, Array]:
        """Medians, the 5th percentile of SSB and the risk of SSB under the limit: of all simulations, then by group."""
        key = rate, advice_error, trigger
        if key not in self._found:
            years = self.years_at(rate, advice_error, trigger)
            parts = {name: [each, *np.array_split(each, GROUPS, axis=1)] for name, each in years.items()}
            found = {name: np.array([np.median(part) for part in each]) for name, each in parts.items()}
            found["ssb_p05"] = np.array([np.quantile(part, 0.05) for part in parts["ssb"]])
            found["risk"] = np.array([np.mean(part < self.limit) if self.limit else np.nan for part in parts["ssb"]])
            self._found[key] = found
        return self._found[key]

    def curve(self, advice_error: bool, trigger: float | None = None) -> dict[str, Array]:
        """All that was found at each F tried so far, in order of `rate`."""
        rates = sorted(key[0] for key in self._found if key[1:] == (advice_error, trigger))
        rows = [self._found[rate, advice_error, trigger] for rate in rates]
        return {"rate": np.array(rates)} | {name: np.array([row[name][0] for row in rows]) for name in rows[0]}
