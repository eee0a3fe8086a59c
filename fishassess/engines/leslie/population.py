"""Stochastic projection of a matrix model under harvest."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.leslie.life_cycle import HARVEST, LifeCycle
from fishassess.engines.model import Harvest, Step
from fishassess.engines.results import Draws
from fishassess.engines.uncertainty import start_factors
from fishassess.stock.risk import Scenario


class MatrixPopulation:
    """The state is females by class. Rates vary as the model's deviations say, and `process_sd` moves all classes."""

    def __init__(
        self, cycle: LifeCycle, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator
    ) -> None:
        for_start, for_process, *for_rates = generator.spawn(2 + len(cycle.sigmas))
        self._cycle, self._rates, shape = cycle, cycle.rates(draws.state), (steps, len(draws))
        self.start = np.asfortranarray(
            draws.state["females"][:, -1] * start_factors(scenario, len(draws), for_start)[:, None]
        )
        self._deviations = {
            name: each.normal(0, sigma, shape)
            for (name, sigma), each in zip(cycle.sigmas.items(), for_rates, strict=True)
        }
        self._noise = for_process.lognormal(0, scenario.process_sd, shape) if scenario.process_sd else None

    def advance(self, state: Array, step: int, harvest: Harvest) -> Step:
        cycle = self._cycle
        rate = cycle.harvest_rate(state, harvest.catch + sum(harvest.extra.values()), harvest.rate)
        rates = cycle.varied(self._rates, {name: values[step] for name, values in self._deviations.items()})
        following = cycle.next_census(state, rates, rate)
        if self._noise is not None:
            following *= self._noise[step][:, None]
        females = state.sum(axis=1)
        return Step(
            following, females, females, cycle.catch_at(state, rate), rate, rate >= HARVEST.highest_rate - 1e-12
        )
