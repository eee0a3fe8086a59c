"""Projection of a production model."""

import numpy as np

from fishassess.common.arrays import Array, Flags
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
        sd = (
            (draws.estimates | draws.state).get("process_sd", 0.0)
            if scenario.process_sd is None
            else scenario.process_sd
        )
        self._noise = np.exp(sd * generator.standard_normal((steps, len(draws)))) if np.any(sd) else None

    def advance(self, state: Array, step: int, harvest: Harvest) -> Step:
        asked = harvest.rate * state + harvest.catch + sum(harvest.extra.values())
        following, shortfall = next_biomass(state, asked, self._r, self._capacity, self._shape)
        if self._noise is not None:
            following = following * self._noise[step]
        catch = asked - shortfall
        return Step(following, state, state, catch, catch / state, shortfall > 0)


def carried_forward(
    catch: Array, values: dict[str, Array], shape: Array | float, depletion: Array, generator: np.random.Generator
) -> tuple[Array, Flags]:
    """Biomass through 1 January after the last catch, (draws, years + 1), and whether each draw yielded the catch.

    No observation bears on these last years, so simulating them and dropping the draws that fail is exact.
    It also keeps a sampler away from the edge of collapse, which it cannot follow.
    """
    capacity = values["K"]
    history, survives = list(depletion.T * capacity), np.ones(len(capacity), dtype=bool)
    for removed in catch[len(history) - 1 :].tolist():
        expected, shortfall = next_biomass(history[-1], removed, values["r"], capacity, shape)
        survives &= shortfall == 0
        history.append(expected * np.exp(values["process_sd"] * generator.standard_normal(len(capacity))))
    return np.column_stack(history), survives
