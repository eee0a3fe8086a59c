"""What passes between an operating model, the data that it yields, and an assessment of those data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from fishassess.common.arrays import Array, Integers, Values
from fishassess.engines.model import Population, Step
from fishassess.engines.results import Draws, Refits


class SeriesName(NamedTuple):
    """An index, or one age of it."""

    survey: str
    age: int | None = None


class Measured(NamedTuple):
    """An index is expected to be q × `size` ^ power × `share`."""

    size: Array
    share: Values = 1.0


class TrueYear(NamedTuple):
    """One projected year of the stocks that come from `draws`. `start` is their state before it."""

    draws: Draws
    start: Any
    step: Step


class Gauge(Protocol):
    """The part of a stock that one series measures."""

    def past(self, draws: Draws) -> Measured:
        """Shape (draws, years with catch)."""

    def during(self, year: TrueYear) -> Measured:
        """Shape (simulations,)."""


@dataclass(frozen=True)
class NewData:
    """The data gathered since the real ones ended: all that a procedure learns of the simulated stock.

    `catch` and each index have shape (simulations, years), from `first_year`. An index is NaN in years without a
    survey, which are the same in every simulation. `catch_at_age` is in numbers, (simulations, years, `ages`).
    """

    first_year: int
    catch: Array
    indices: Mapping[SeriesName, Array] = field(default_factory=dict)
    catch_at_age: Array | None = None
    ages: Integers = field(default_factory=lambda: np.arange(0))

    @property
    def years(self) -> Integers:
        return self.first_year + np.arange(self.catch.shape[1])

    def through(self, year: int) -> "NewData":
        """A copy, so that nothing later can be reached through it."""
        count = year + 1 - self.first_year
        return replace(
            self,
            catch=self.catch[:, :count].copy(),
            indices={name: values[:, :count].copy() for name, values in self.indices.items()},
            catch_at_age=None if self.catch_at_age is None else self.catch_at_age[:, :count].copy(),
        )

    def index(self, name: SeriesName) -> Array:
        """NaN throughout for a series that has ended."""
        return self.indices.get(name, np.full(self.catch.shape, np.nan))

    def catch_at(self, ages: Integers) -> Array:
        """Catch in numbers at `ages`, the last of which takes all older ones; shape (simulations, years, ages)."""
        assert self.catch_at_age is not None
        first, last = (int(age - self.ages[0]) for age in (ages[0], ages[-1]))
        older = self.catch_at_age[:, :, last:].sum(axis=2, keepdims=True)
        return np.concatenate([self.catch_at_age[:, :, first:last], older], axis=2)


class Reassessment(NamedTuple):
    """`forecast` is the estimated stocks on the 1 January after the data, and has no random error."""

    refits: Refits
    forecast: Population


class Assessor(Protocol):
    """A model's point fit, repeated for each simulation on the real data followed by its records.

    `catch_ages` is the ages at which it needs the catch, if any. One that is not `batched` is slow.
    """

    @property
    def catch_ages(self) -> Integers | None: ...

    @property
    def batched(self) -> bool: ...

    def reassess(self, records: NewData, previous: Refits | None, steps: int) -> Reassessment:
        """`previous` is its last answer for the same simulations; the forecast must reach `steps` years."""


def repeated(point: Draws, count: int) -> Refits:
    """The fit to the real data, which every simulation shares until new data arrive."""
    none = np.zeros(count, dtype=bool)
    return Refits(point.take(np.zeros(count, dtype=np.int64)), ~none, none, none)
