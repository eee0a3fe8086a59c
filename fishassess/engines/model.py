"""The interface between an engine and everything that is done with one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from fishassess.common.arrays import Array, Integers, Values
from fishassess.common.sources import Source
from fishassess.common.text import Words
from fishassess.engines.labels import Label, common_labels
from fishassess.engines.results import Draws, Solution
from fishassess.stock.case import Case
from fishassess.stock.risk import Control, Scenario
from fishassess.stock.run import Run


@dataclass(frozen=True)
class Harvest:
    """One year's fishing: a `rate` (F), a `catch` by the present fleets, and `extra` catch by named fleets.

    All three add up, and a zero takes nothing.
    """

    catch: Values = 0.0
    rate: Values = 0.0
    extra: dict[str, float] = field(default_factory=dict)


class AtAge(NamedTuple):
    """One year of an age-structured stock, from which its surveys and catch at age can be simulated.

    `numbers` are on 1 January with the recruits, (simulations, ages); `pressure` (F at age, or the share caught in
    a pulse) and `mortality` (M) broadcast against them.
    """

    numbers: Array
    pressure: Array
    mortality: Array


class Step(NamedTuple):
    """One projected year, each array of shape (simulations,). Targets are compared with `biomass`."""

    state: Any
    biomass: Array
    total_biomass: Array
    catch: Array
    rate: Array
    # True where the harvest asked for could not be taken in full.
    capped: Any
    # The part of `catch` that is landed; None where nothing is discarded.
    landings: Array | None = None
    at_age: AtAge | None = None


class Population(Protocol):
    """Simulated stocks on 1 January of the first year without catch data.

    All random numbers are drawn when it is made, so every level of fishing meets the same future.
    """

    @property
    def start(self) -> Any: ...

    def advance(self, state: Any, step: int, harvest: Harvest) -> Step:
        """Fish year number `step` (from 0) and grow to the next 1 January. `state` is left unchanged."""


class Model(ABC):
    """An engine bound to one case. Making one checks that the data can feed it."""

    # The series that status and targets are measured on, and the estimate that `B0` in a target stands for.
    status_series = "biomass"
    unfished_estimate = "K"
    default_control: Control = "catch"
    default_bootstrap: Literal["parametric", "residual"] = "parametric"
    # The keys of a scenario, beyond the options, that its projection acts on.
    scenario_keys: frozenset[str] = frozenset()
    samples_posterior = False
    # Whether it can predict an index in final years that have catch but no index.
    can_hindcast = True
    # Said beside the advice, where a target does not mean what it usually does.
    target_note: Words = ""

    def __init__(self, case: Case) -> None:
        self.case = case

    @property
    def years(self) -> Integers:
        """The years with catch data."""
        return self.case.years

    @property
    def last_catch(self) -> float:
        return float(self.case.catch[-1])

    @property
    def labels(self) -> dict[str, Label]:
        """A label and unit for each estimate and series."""
        return common_labels(self.case.stock.units)

    @property
    @abstractmethod
    def method(self) -> Words:
        """A few sentences on the model, for the report."""

    @abstractmethod
    def solve(self, run: Run) -> Solution:
        """Fit the model. Raises FitError if that cannot be done."""

    @abstractmethod
    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Population:
        """One simulated stock for each draw, ready to be projected for `steps` years."""

    def under_scenario(self, draws: Draws, scenario: Scenario) -> Draws:
        """The draws with the reference points that hold under this scenario."""
        return draws

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        """The uncertainty that `population` adds to that of the draws, or leaves out, under this scenario."""
        return []

    def ending_in(self, year: int) -> Case:
        """The case as it would have stood with data through `year`."""
        return self.case.with_settings(years=(int(self.years[0]), year))

    def current_rate(self, draws: Draws, scenario: Scenario) -> Array:
        """The F that a multiplier of 1 stands for, shape (draws,)."""
        return draws.series["F"].values[:, -1]
