"""Projects the draws of one or more fits under a policy, in chunks, on common random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import FitError, bad_input
from fishassess.common.streams import stream
from fishassess.engines.model import Harvest, Population, Step
from fishassess.engines.results import Draws
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Scenario

# Small enough for a year's arrays to stay in the processor's cache.
_CHUNK = 2000
_MEASURES = ("biomass", "total_biomass", "catch", "rate", "capped")


class Situation(NamedTuple):
    """What a policy may know of one year. `attempt` tries a harvest without committing to it."""

    year: int
    current_rate: Array
    previous_catch: Array
    attempt: Callable[[Harvest], Step]


Policy = Callable[[Situation], Harvest]


@dataclass(frozen=True)
class _Chunk:
    population: Population
    references: dict[str, Array]
    draw: Integers


class Projection:
    """Simulated futures from weighted fits. Each simulation keeps the reference points of its own draw."""

    def __init__(
        self, members: Sequence[tuple[Fit, float]], scenario: Scenario, last_year: int, simulations: int, seed: int
    ) -> None:
        self.members, self.scenario = members, scenario
        self.units = members[0][0].stock.units
        self.years = np.arange(members[0][0].model.years[-1] + 1, last_year + 1)
        self.interim: Policy | None = None
        self._chunks: list[_Chunk] = []
        edges = np.round(simulations * np.cumsum([0, *(weight for _, weight in members)])).astype(int)
        for number, (fit, _) in enumerate(members):
            draws = self.draws_of(fit)
            for first in range(edges[number], edges[number + 1], _CHUNK):
                serial = np.arange(first, min(first + _CHUNK, edges[number + 1]))
                rows = (serial - edges[number]) % len(draws)
                taken = draws.take(rows)
                population = fit.model.population(taken, scenario, len(self.years), stream(seed, "risk", first))
                cluster = edges[number] + rows if len(draws) > 1 else serial
                self._chunks.append(_Chunk(population, self._references(fit, taken), cluster))
        self.draw = np.concatenate([chunk.draw for chunk in self._chunks])

    def draws_of(self, fit: Fit) -> Draws:
        """A stated CV on the start replaces the fit's own uncertainty; using both would count it twice."""
        stated = self.scenario.start is not None and self.scenario.start.cv is not None
        return fit.solution.point if stated or fit.draws is None else fit.draws

    def _references(self, fit: Fit, draws: Draws) -> dict[str, Array]:
        names = {"B0": fit.model.unfished_estimate, "Bmsy": "Bmsy", "Fmsy": "Fmsy", "MSY": "MSY"}
        absent = np.full(len(draws), np.nan)
        references = {name: draws.estimates.get(estimate, absent) for name, estimate in names.items()}
        last_catch = np.full(len(draws), fit.model.last_catch)
        return references | {"rate": fit.model.current_rate(draws, self.scenario), "catch": last_catch}

    def reference(self, name: str) -> Array:
        """Each simulation's own value, NaN where the model has none."""
        return np.concatenate([chunk.references[name] for chunk in self._chunks])

    def point_reference(self, name: str) -> float:
        """The point estimate, weighted over the fits."""
        return float(sum(weight * self._references(fit, fit.solution.point)[name][0] for fit, weight in self.members))

    def amount(self, amount: Amount, last: str = "catch") -> float:
        """An amount as a manager would set it: from the point estimates, and the same for every simulation."""
        if amount.reference is None:
            return amount.absolute(self.units)
        value = self.point_reference(last if amount.reference == "last" else amount.reference)
        if not np.isfinite(value):
            cause = f"'{amount.text}' needs {amount.reference}, which this model does not estimate"
            raise bad_input(cause, "Give an absolute amount instead.", "risk")
        return amount.value * value

    def limits(self, target: Amount) -> Array:
        """The target of each simulation, shape (simulations, 1). A draw without that reference point fails it."""
        if target.reference is None:
            return np.full((len(self.draw), 1), target.absolute(self.units))
        own = self.reference(target.reference)
        return target.value * np.where(own > 0, own, np.inf)[:, None]

    def run(self, policy: Policy, through: int | None = None, measures: Sequence[str] = _MEASURES) -> dict[str, Array]:
        """Each measure of `Step`, shape (simulations, years), from the first projected year."""
        years = self.years[self.years <= (through or self.years[-1])].tolist()
        paths = {name: np.empty((len(years), len(self.draw))) for name in measures}
        first = 0
        for chunk in self._chunks:
            state, previous = chunk.population.start, chunk.references["catch"]
            columns = slice(first, first := first + len(chunk.draw))
            for step, year in enumerate(years):
                attempt = partial(chunk.population.advance, state, step)
                in_force = self.interim if self.interim and step == 0 else policy
                outcome = attempt(in_force(Situation(year, chunk.references["rate"], previous, attempt)))
                state, previous = outcome.state, outcome.catch
                for name in measures:
                    paths[name][step, columns] = getattr(outcome, name)
        if not np.isfinite(paths["biomass"]).all():
            raise FitError("the projection gave a biomass that is not a number; check the scenario's settings")
        return {name: values.T for name, values in paths.items()}
