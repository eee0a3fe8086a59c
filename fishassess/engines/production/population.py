"""Projection of a production model."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.production import next_biomass
from fishassess.engines.model import Harvest, Step
from fishassess.engines.results import Draws
from fishassess.engines.uncertainty import start_factors
from fishassess.stock.risk import Scenario

SCENARIO_KEYS = frozenset({"start", "process_sd"})


class BiomassPopulation:
    """The state is biomass on 1 January. Process error is lognormal, with median 1."""

    def __init__(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> None:
        self._r, self._capacity, shape = (draws.estimates[name] for name in ("r", "K", "p"))
        self._shape = 1.0 if (shape == 1).all() else shape
        self.start = draws.series["biomass"].values[:, -1] * start_factors(scenario, len(draws), generator)
        sd = draws.estimates.get("process_sd", 0.0) if scenario.process_sd is None else scenario.process_sd
        self._noise = np.exp(sd * generator.standard_normal((steps, len(draws)))) if np.any(sd) else None

    def advance(self, state: Array, step: int, harvest: Harvest) -> Step:
        asked = harvest.rate * state + harvest.catch + sum(harvest.extra.values())
        following, shortfall = next_biomass(state, asked, self._r, self._capacity, self._shape)
        if self._noise is not None:
            following = following * self._noise[step]
        catch = asked - shortfall
        return Step(following, state, state, catch, catch / state, shortfall > 0)
