"""Procedures ready to run. A `Strategy` is handed `Knowledge` and nothing else, so it cannot see the true stock."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fishassess.advice.closed_loop import index_rules
from fishassess.advice.policies import hockey_stick
from fishassess.common.arrays import Array, Flags, Values
from fishassess.engines.closed_loop.interface import Assessor, NewData, SeriesName
from fishassess.engines.model import Harvest, Step
from fishassess.engines.results import Draws, Refits
from fishassess.stock.procedures import IndexSlope, IndexTarget, SafeguardedRule, TwoOverThree


class Knowledge(NamedTuple):
    """What is known when the quota of `year` is set.

    `quotas` are those set so far, (simulations, years), from the last year of real data. `memory` is what the
    strategy returned last time, and None at first.
    """

    year: int
    records: NewData
    quotas: Array
    memory: Any


class Decision(NamedTuple):
    """`perceived` is the year as the procedure expects it, where it estimates the stock."""

    quota: Array
    memory: Any = None
    perceived: Step | None = None
    refits: Refits | None = None


@dataclass(frozen=True)
class Strategy(ABC):
    """`level` is the one number that tuning moves."""

    level: float

    @abstractmethod
    def decide(self, knowledge: Knowledge) -> Decision: ...


@dataclass(frozen=True)
class ConstantCatch(Strategy):
    def decide(self, knowledge: Knowledge) -> Decision:
        return Decision(np.full(len(knowledge.quotas), self.level))


@dataclass(frozen=True)
class IndexHistory:
    """One index as a rule reads it: `real` values by year, then the sum of simulated series × `weights`.

    A survey that found nothing stands at `floor`, its detection limit.
    """

    real: Array
    weights: Mapping[SeriesName, float]
    floor: float = 0.0

    def latest(self, records: NewData) -> Array:
        """Shape (simulations, years), through the last year with a value."""
        simulated = np.sum([weight * records.index(name) for name, weight in self.weights.items()], axis=0)
        index = np.hstack([np.tile(self.real, (len(simulated), 1)), simulated])
        return np.maximum(index[:, : np.flatnonzero(np.isfinite(index[0]))[-1] + 1], self.floor)


@dataclass(frozen=True)
class IndexStrategy(Strategy):
    """The quota stays as it is until the index has a new value."""

    history: IndexHistory

    def decide(self, knowledge: Knowledge) -> Decision:
        index, last = self.history.latest(knowledge.records), knowledge.quotas[:, -1]
        years = index.shape[1]
        return Decision(last if years == knowledge.memory else self.quota(index, last, knowledge.memory is None), years)

    @abstractmethod
    def quota(self, index: Array, last: Array, is_first: bool) -> Array: ...


@dataclass(frozen=True)
class RatioStrategy(IndexStrategy):
    """2-over-3."""

    settings: TwoOverThree

    def quota(self, index: Array, last: Array, is_first: bool) -> Array:
        wanted, change = last * index_rules.index_ratio(index) * self.level, self.settings.max_change
        return index_rules.within_change(wanted, last, change, change) * (self.settings.buffer if is_first else 1)


@dataclass(frozen=True)
class SafeguardedStrategy(IndexStrategy):
    """chr if it has a `harvest_rate` (catch per unit of the index), and otherwise rb."""

    settings: SafeguardedRule
    trigger: float
    harvest_rate: float | None

    def quota(self, index: Array, last: Array, is_first: bool) -> Array:
        base = last * index_rules.index_ratio(index) if self.harvest_rate is None else index[:, -1] * self.harvest_rate
        safeguard, limits = index_rules.safeguard(index, self.trigger), self.settings
        wanted = base * safeguard * self.level
        return index_rules.within_change(wanted, last, limits.max_decrease, limits.max_increase, safeguard >= 1)


@dataclass(frozen=True)
class SlopeStrategy(IndexStrategy):
    settings: IndexSlope

    def quota(self, index: Array, last: Array, is_first: bool) -> Array:
        slope = index_rules.log_slope(index, self.settings.window)
        return last * np.maximum(1 + self.settings.gain * slope, 0) * self.level


@dataclass(frozen=True)
class TargetStrategy(IndexStrategy):
    settings: IndexTarget
    usual_index: float
    catch: float

    def quota(self, index: Array, last: Array, is_first: bool) -> Array:
        rule, usual = self.settings, self.usual_index
        share = index_rules.target_share(index, rule.window, rule.threshold * usual, rule.target * usual)
        return self.level * self.catch * share


class Multiple(NamedTuple):
    """`value` times the estimate of that name, or `value` itself."""

    value: float
    estimate: str | None = None

    def of(self, draws: Draws) -> Values:
        return self.value if self.estimate is None else self.value * draws.estimates[self.estimate]


@dataclass(frozen=True)
class HockeyStick:
    """A control rule whose F on the plateau is a strategy's `level` times `rate`."""

    rate: Multiple
    trigger: Multiple
    limit: Multiple
    max_change: float | None

    def quota(
        self, level: float, draws: Draws, attempt: Callable[[Harvest], Step], last: Array
    ) -> tuple[Array, Flags, Step]:
        """The quota for the stocks that `attempt` fishes; where there is none to be had; and the year expected."""
        biomass, limit, trigger = attempt(Harvest()).biomass, self.limit.of(draws), self.trigger.of(draws)
        # An estimated trigger may fall under a limit given in tonnes; the rule is then a step at the limit.
        span = np.maximum(trigger - limit, 1e-300)
        rate = level * self.rate.of(draws) * hockey_stick((biomass - limit) / span, 1.0, 1.0, 0.0)
        expected = attempt(Harvest(rate=np.nan_to_num(rate)))
        quota, change = expected.catch, self.max_change
        if change is not None:
            quota = index_rules.within_change(quota, last, change, change, biomass > limit)
        return quota, ~np.isfinite(rate + expected.catch), expected


@dataclass(frozen=True)
class RefitStrategy(Strategy):
    """Assess, carry the estimate through the quotas already set, and apply the rule.

    Where the refit fails, or lacks a reference point that the rule needs, the last quota is cut by `failure_cut`.
    """

    rule: HockeyStick
    assessor: Assessor
    failure_cut: float

    def decide(self, knowledge: Knowledge) -> Decision:
        records, last = knowledge.records, knowledge.quotas[:, -1]
        unreported = knowledge.quotas[:, 1 + len(records.years) :].T
        refits, forecast = self.assessor.reassess(records, knowledge.memory, len(unreported) + 1)
        state = forecast.start
        for step, catch in enumerate(unreported):
            state = forecast.advance(state, step, Harvest(catch=catch)).state
        attempt = partial(forecast.advance, state, len(unreported))
        quota, unanswered, expected = self.rule.quota(self.level, refits.draws, attempt, last)
        counted = Refits(refits.draws, refits.converged, refits.at_bound, refits.failed | unanswered)
        quota = np.where(counted.failed, last * (1 - self.failure_cut), quota)
        return Decision(quota, refits, expected, counted if len(records.years) else None)


@dataclass(frozen=True)
class PerfectKnowledge:
    """The rule on the true stock. It is no `Strategy`, since no manager can follow it."""

    level: float
    rule: HockeyStick

    def decide(self, truth: Draws, attempt: Callable[[Harvest], Step], last: Array) -> Decision:
        """A stock that cannot replace itself has no reference points, and is not fished."""
        quota, unanswered, _ = self.rule.quota(self.level, truth, attempt, last)
        return Decision(np.where(unanswered, 0.0, quota))
