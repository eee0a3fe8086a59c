"""Projects the draws of one or more fits under a policy, in chunks, on common random numbers."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import FitError, bad_input
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.engines.model import Harvest, Population, Step
from fishassess.engines.results import Draws
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Scenario

# Small enough for a year's arrays to stay in the processor's cache.
_CHUNK = 2000
_MEASURES = ("biomass", "total_biomass", "catch", "rate", "capped", "landings")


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


def replaces_draws(scenario: Scenario) -> bool:
    """A stated CV on the start replaces the fit's own uncertainty; using both would count it twice."""
    return scenario.start is not None and scenario.start.cv is not None


def _references(fit: Fit, draws: Draws, scenario: Scenario) -> dict[str, Array]:
    draws = fit.model.under_scenario(draws, scenario)
    names = {"B0": fit.model.unfished_estimate, "Bmsy": "Bmsy", "Fmsy": "Fmsy", "MSY": "MSY"}
    absent = np.full(len(draws), np.nan)
    references = {name: draws.estimates.get(estimate, absent) for name, estimate in names.items()}
    last_catch = np.full(len(draws), fit.model.last_catch)
    return references | {"rate": fit.model.current_rate(draws, scenario), "catch": last_catch}


class Projection:
    """Simulated futures from weighted fits. Each simulation keeps the reference points of its own draw.

    `assumptions` gives each fit a scenario of its own, in place of the common one.
    """

    def __init__(
        self,
        members: Sequence[tuple[Fit, float]],
        scenario: Scenario,
        last_year: int,
        simulations: int,
        seed: int,
        assumptions: Sequence[Scenario] = (),
    ) -> None:
        self.members, self.scenario = members, scenario
        self.assumptions = list(assumptions) or [scenario] * len(members)
        self.units = members[0][0].stock.units
        self.years = np.arange(members[0][0].model.years[-1] + 1, last_year + 1)
        self.interim: Policy | None = None
        self._chunks: list[_Chunk] = []
        edges = np.round(simulations * np.cumsum([0, *(weight for _, weight in members)])).astype(int)
        self._point: dict[str, float] = defaultdict(float)
        for number, ((fit, weight), own) in enumerate(zip(members, self.assumptions, strict=True)):
            for name, values in _references(fit, fit.solution.point, own).items():
                self._point[name] += weight * float(values[0])
            draws = self.draws_of(fit, own)
            references = _references(fit, draws, own)
            for first in range(edges[number], edges[number + 1], _CHUNK):
                serial = np.arange(first, min(first + _CHUNK, edges[number + 1]))
                rows = (serial - edges[number]) % len(draws)
                taken = draws.take(rows)
                population = fit.model.population(taken, own, len(self.years), stream(seed, "risk", first))
                cluster = edges[number] + rows if len(draws) > 1 else serial
                of_rows = {name: values[rows] for name, values in references.items()}
                self._chunks.append(_Chunk(population, of_rows, cluster))
        self.draw = np.concatenate([chunk.draw for chunk in self._chunks])

    def draws_of(self, fit: Fit, scenario: Scenario | None = None) -> Draws:
        return fit.solution.point if replaces_draws(scenario or self.scenario) or fit.draws is None else fit.draws

    def reference(self, name: str) -> Array:
        """Each simulation's own value, NaN where the model has none."""
        return np.concatenate([chunk.references[name] for chunk in self._chunks])

    def point_reference(self, name: str) -> float:
        """The point estimate, weighted over the fits."""
        return self._point[name]

    def amount(self, amount: Amount, last: str = "catch") -> float:
        """An amount as a manager would set it: from the point estimates, and the same for every simulation."""
        if amount.reference is None:
            return amount.absolute(self.units)
        value = self.point_reference(last if amount.reference == "last" else amount.reference)
        if not (np.isfinite(value) and (value > 0 or amount.reference == "last")):
            cause = Text(
                "'{amount}' needs {reference}, which this model does not estimate",
                "'{amount}' requiere {reference}, que este modelo no estima",
                amount=amount.text,
                reference=amount.reference,
            )
            raise bad_input(cause, Text("Give an absolute amount instead.", "Indique una cantidad absoluta."), "risk")
        return amount.value * value

    def limits(self, target: Amount) -> Array:
        """The target of each simulation, shape (simulations, 1). A draw without that reference point fails it."""
        if target.reference is None:
            return np.full((len(self.draw), 1), target.absolute(self.units))
        return target.value * self.own_level(target.reference)

    def own_level(self, name: str) -> Array:
        """Each simulation's B0 or Bmsy, shape (simulations, 1); out of reach where it has none."""
        own = self.reference(name)
        return np.where(own > 0, own, np.inf)[:, None]

    def run(self, policy: Policy, through: int | None = None, measures: Sequence[str] = _MEASURES) -> dict[str, Array]:
        """Each measure of `Step`, shape (simulations, years), from the first projected year.

        `landings` is left out where nothing is discarded.
        """
        years = self.years[self.years <= (through or self.years[-1])].tolist()
        paths = {name: np.empty((len(years), len(self.draw))) for name in measures}
        first, discards = 0, False
        for chunk in self._chunks:
            state, previous = chunk.population.start, chunk.references["catch"]
            columns = slice(first, first := first + len(chunk.draw))
            for step, year in enumerate(years):
                attempt = partial(chunk.population.advance, state, step)
                in_force = self.interim if self.interim and step == 0 else policy
                outcome = attempt(in_force(Situation(year, chunk.references["rate"], previous, attempt)))
                state, previous = outcome.state, outcome.catch
                discards |= outcome.landings is not None
                for name in measures:
                    values = getattr(outcome, name)
                    paths[name][step, columns] = outcome.catch if values is None else values
        if not np.isfinite(paths["biomass"]).all():
            raise FitError(
                Text(
                    "the projection gave a biomass that is not a number; check the scenario's settings",
                    "la proyección dio una biomasa que no es un número; revise las opciones del escenario",
                )
            )
        return {name: values.T for name, values in paths.items() if discards or name != "landings"}
