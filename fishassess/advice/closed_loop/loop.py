"""The closed loop itself: advise, fish, grow and observe, year by year, for all simulations of a block at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishassess.advice.closed_loop.strategies import Decision, Knowledge, PerfectKnowledge, RefitStrategy, Strategy
from fishassess.advice.closed_loop.world import Observer, World
from fishassess.common.arrays import Array, Flags
from fishassess.common.errors import FitError
from fishassess.common.text import Text
from fishassess.engines.closed_loop.interface import SeriesName, TrueYear
from fishassess.engines.model import Harvest, Step

REFIT_OUTCOMES = ("failed", "not_converged", "at_bound")
# Single paths of the indices, for the eye alone.
SHOWN_PATHS = 3


class Timetable(NamedTuple):
    """The quota of year y uses data through y − `data_lag`, and stands for `interval` years.

    `last_quota` is that of the last year of real data, and `interim_quota` that of each year before the first advice.
    """

    data_lag: int
    interval: int
    last_quota: float
    interim_quota: float


@dataclass(frozen=True)
class Paths:
    """`measures` have shape (simulations, years), and `indices` (the first few simulations, years).

    The measures are `biomass`, `rate`, `catch`, `quota` and `capped`; with discards `landings`; and for a refit
    `perceived` (estimated over true biomass) and `REFIT_OUTCOMES`, which are NaN in years without one.
    """

    measures: dict[str, Array]
    indices: dict[SeriesName, Array]

    def __getitem__(self, name: str) -> Array:
        return self.measures[name]

    @staticmethod
    def joined(parts: Sequence["Paths"]) -> "Paths":
        shared = [name for name in parts[0].measures if all(name in part.measures for part in parts)]
        return Paths({name: np.concatenate([part[name] for part in parts]) for name in shared}, parts[0].indices)


def fished(attempt: Callable[[Harvest], Step], wanted: Array, max_rate: float) -> tuple[Step, Flags]:
    """The year in which `wanted` is caught, or as much of it as `max_rate` allows; and where it was less."""
    step = attempt(Harvest(catch=wanted))
    over = step.rate > max_rate
    if over.any():
        step = attempt(Harvest(catch=np.where(over, 0.0, wanted), rate=np.where(over, max_rate, 0.0)))
    return step, over | step.capped


def run_loop(
    world: World,
    strategy: Strategy | PerfectKnowledge,
    timetable: Timetable,
    tell: Callable[[float], None] | None = None,
) -> Paths:
    """`tell` is given the share of the years done."""
    count, years = len(world.draws), world.years.tolist()
    population = world.model.population(world.draws, world.conditions, len(years), world.generator("population"))
    observer = Observer(world, isinstance(strategy, RefitStrategy) and strategy.assessor.catch_ages is not None)
    overshoot, state, memory = world.overshoot(), population.start, None
    quotas = np.full((count, len(years) + 1), timetable.last_quota)
    measures: dict[str, Array] = {}
    with np.errstate(all="ignore"):
        for number, year in enumerate(years):
            if tell is not None:
                tell(number / len(years))
            attempt, last = partial(population.advance, state, number), quotas[:, number]
            since_first_advice = number + 1 - timetable.data_lag
            if since_first_advice < 0:
                decision = Decision(np.full(count, timetable.interim_quota))
            elif since_first_advice % timetable.interval:
                decision = Decision(last, memory)
            elif isinstance(strategy, PerfectKnowledge):
                decision = strategy.decide(world.draws, attempt, last)
            else:
                records = observer.records.through(year - timetable.data_lag)
                decision = strategy.decide(Knowledge(year, records, quotas[:, : number + 1].copy(), memory))
            quotas[:, number + 1], memory = decision.quota, decision.memory
            step, capped = fished(attempt, decision.quota * overshoot[number], world.max_rate)
            observer.observe(number, TrueYear(world.draws, state, step))
            state = step.state
            for name, values in (_measures(step, decision) | {"capped": capped}).items():
                if name not in measures:
                    measures[name] = np.full((count, len(years)), np.nan)
                measures[name][:, number] = values
    if not np.isfinite(measures["biomass"]).all():
        raise FitError(
            Text(
                "the operating model gave a biomass that is not a number; check its settings",
                "el modelo operativo dio una biomasa que no es un número; revise sus opciones",
            )
        )
    return Paths(measures, {name: values[:SHOWN_PATHS].copy() for name, values in observer.records.indices.items()})


def _measures(step: Step, decision: Decision) -> dict[str, Array | Flags]:
    measures = {"biomass": step.biomass, "rate": step.rate, "catch": step.catch, "quota": decision.quota}
    if step.landings is not None:
        measures["landings"] = step.landings
    if (perceived := decision.perceived) is not None:
        # A model without ages knows no spawning biomass, so total biomass is then the common measure.
        has_ages = step.at_age is not None and perceived.at_age is not None
        measures["perceived"] = (
            perceived.biomass / step.biomass if has_ages else perceived.total_biomass / step.total_biomass
        )
    if (refits := decision.refits) is not None:
        outcomes = refits.failed, ~refits.converged & ~refits.failed, refits.at_bound & ~refits.failed
        return measures | dict(zip(REFIT_OUTCOMES, outcomes, strict=True))
    return dict(measures)
