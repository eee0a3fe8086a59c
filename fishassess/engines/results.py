"""What an engine hands back: draws of every quantity, the fit to each index, and its own checks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.checks import Check
from fishassess.common.exhibits import Exhibit
from fishassess.common.sources import Source
from fishassess.common.text import Text, Words
from fishassess.stock.schema import Stock


@dataclass(frozen=True)
class Series:
    """`values` has shape (draws, years), or (draws, years, ages) with `first_age`. NaN is "not estimated"."""

    first_year: int
    values: Array
    first_age: int = 0

    @property
    def years(self) -> Integers:
        return self.first_year + np.arange(self.values.shape[1])

    @property
    def ages(self) -> Integers:
        return self.first_age + np.arange(self.values.shape[2])


@dataclass(frozen=True)
class Draws:
    """Parameter sets with everything that follows from each. Every array leads with the draws.

    `state` is what the engine needs to project them. A point estimate is a batch of one.
    """

    estimates: dict[str, Array]
    series: dict[str, Series] = field(default_factory=dict)
    state: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.estimates.values())))

    def take(self, rows: Integers) -> "Draws":
        return Draws(
            {name: values[rows] for name, values in self.estimates.items()},
            {name: replace(series, values=series.values[rows]) for name, series in self.series.items()},
            {name: values[rows] for name, values in self.state.items()},
        )

    def medians(self) -> "Draws":
        """A batch of one, with each quantity's own median."""
        return Draws(
            {name: np.median(values, keepdims=True) for name, values in self.estimates.items()},
            {
                name: replace(each, values=np.median(each.values, 0, keepdims=True))
                for name, each in self.series.items()
            },
            {name: np.median(values, 0, keepdims=True) for name, values in self.state.items()},
        )

    @staticmethod
    def concatenate(parts: Sequence["Draws"]) -> "Draws":
        return Draws(
            {name: np.concatenate([part.estimates[name] for part in parts]) for name in parts[0].estimates},
            {
                name: replace(series, values=np.concatenate([part.series[name].values for part in parts]))
                for name, series in parts[0].series.items()
            },
            {name: np.concatenate([part.state[name] for part in parts]) for name in parts[0].state},
        )


@dataclass(frozen=True)
class Refits:
    """Draws from refitting, and how each search ended. `failed` rows have no finite answer."""

    draws: Draws
    converged: Flags
    at_bound: Flags
    failed: Flags


@dataclass(frozen=True)
class Replicates:
    """The draws behind intervals and risk, and how they came about.

    Replicates on a bound or not converged stay among the draws; `failed` ones have no answer to keep.
    """

    method: str
    requested: int
    draws: Draws | None
    at_bound: int = 0
    not_converged: int = 0
    failed: int = 0
    checks: list[Check] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("requested", "at_bound", "not_converged", "failed")}


@dataclass(frozen=True)
class IndexFit:
    """One index (or one age of it) against the model, in every year that the model can predict.

    `observed` is NaN where there is no observation, and 0 where a survey found nothing.
    `log_sd` is the standard deviation of its error on the log scale.
    """

    name: str
    years: Integers
    observed: Array
    predicted: Array
    log_sd: Array
    age: int | None = None
    detection_limit: float | None = None
    # One-step-ahead residuals along `years`, where ordinary ones are correlated by design and must not be tested.
    one_step_ahead: Array | None = None

    @property
    def label(self) -> Words:
        if self.age is None:
            return self.name
        return Text("{name}, age {age}", "{name}, edad {age}", name=self.name, age=self.age)

    @property
    def used(self) -> Flags:
        return np.isfinite(self.observed)

    @property
    def residuals(self) -> Array:
        """ln(observed / predicted); NaN without a positive observation."""
        return np.log(np.where(self.observed > 0, self.observed, np.nan) / self.predicted)


@dataclass(frozen=True)
class LikelihoodProfile:
    """The best objective at each fixed value of a parameter, less the optimum, and each index's share of it.

    `interval` holds the values within 1.92 of the optimum; `open_ends` says which ends are search bounds.
    """

    parameter: str
    values: Array
    rise: Array
    shares: dict[str, Array]
    interval: tuple[float, float]
    open_ends: tuple[bool, bool]


@dataclass(frozen=True)
class Restarts:
    """Where searches from different starts ended, best first."""

    objective: Array
    converged: Flags
    draws: Draws


@dataclass(frozen=True)
class Solution:
    """A fitted model.

    Uncertainty comes from `posterior` if there is one, or else from `refit`, which takes pseudo-observations
    (for each index, logs of shape (replicates, observations)) and a random stream.
    `exhibits` makes the engine's own tables and charts. `details` is anything
    further for the result document, as plain values. `sources` is the uncertainty that its draws hold.
    `sample`, where there is one, makes that number of draws by the engine's own method, in place of `refit`.
    """

    point: Draws
    indices: list[IndexFit] = field(default_factory=list)
    at_age: dict[str, Series] = field(default_factory=dict)
    nll: float | None = None
    parameter_count: int | None = None
    fixed: frozenset[str] = frozenset()
    checks: list[Check] = field(default_factory=list)
    exhibits: Callable[[], list[Exhibit]] = list
    details: dict[str, object] = field(default_factory=dict)
    posterior: Draws | None = None
    refit: Callable[[list[Array], np.random.Generator], Refits] | None = None
    profiles: Callable[[], tuple[list[LikelihoodProfile], list[Check]]] | None = None
    restarts: Callable[[np.random.Generator], Restarts] | None = None
    sources: list[Source] = field(default_factory=list)
    sample: Callable[[int, np.random.Generator], Replicates] | None = None
    # Where the likelihood holds more than the indices, such as the catch at age.
    observation_count: int | None = None
    # Series for a retrospective to compare, each in its own last year, in place of the point's in the last catch year.
    terminal: dict[str, Series] | None = None
    # The stock with all its fitted data drawn anew; the second argument replaces the indices' log s.d.
    simulate: Callable[[np.random.Generator, float | None], Stock] | None = None
    # Refits of that many data sets (None: the engine's usual number) that the engine simulates from the fit itself.
    self_test: Callable[[int | None, np.random.Generator], Refits] | None = None
