"""The state-space model as plain arrays: its data, and which parameter serves each age, fleet and year."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.dynamics.cohort import LifeTable

ParameterKind = Literal["q", "power", "f_sd", "n_sd", "sd", "distance", "alpha", "beta", "f_correlation", "scaling"]
# A key of this value means that there is no parameter. It picks the zero that `with_none` appends.
NO_KEY = -1


def with_none(parameters: Array) -> Array:
    return np.append(parameters, 0.0)


class Unknown(NamedTuple):
    """One estimated parameter, and what it serves: a fleet's name ("" for the catch or the stock), year and age."""

    kind: ParameterKind
    serves: list[tuple[str, int | None, int | None]]


@dataclass(frozen=True)
class FleetData:
    """The catch or an index. `log_values` has shape (years, columns), with NaN where there is no observation.

    A column is one of `ages`, or else the only one of a biomass index, whose `weights` (years, model ages) are the
    biomass of a fish. `time` is the fraction of the year, and None means at spawning. With `plus_group` the last
    column holds all older ages too. `known_log_sd` (years,) is added to any estimated log s.d.
    """

    name: str
    log_values: Array
    ages: Integers | None
    time: float | None = None
    plus_group: bool = False
    weights: Array | None = None
    known_log_q: float | None = None
    known_power: float = 1.0
    estimates_power: bool = False
    known_log_sd: Array | None = None
    estimates_sd: bool = True


class FleetKeys(NamedTuple):
    """Positions among the parameters, by column. `level` (q, or the catch's scaling) is by year and column."""

    level: Integers
    power: Integers
    sd: Integers
    distance: Integers


@dataclass(frozen=True)
class Structure:
    """`years` are those with states, and `life` has a row for each. The first fleet is the catch.

    `f_state` gives each age's F state, or NO_KEY where it is not fished. `f_sd` is by state and `n_sd` by age.
    `curve` is None where recruitment is a random walk. The first year's numbers at the ages `tied` (counted from 0)
    have a vague prior about those of the next younger age.
    """

    years: Integers
    ages: Integers
    life: LifeTable
    fleets: list[FleetData]
    keys: list[FleetKeys]
    f_state: Integers
    f_sd: Integers
    n_sd: Integers
    f_correlation: str
    curve: str | None
    unknowns: list[Unknown]
    tied: tuple[int, ...] = ()

    @property
    def states_a_year(self) -> int:
        return len(self.ages) + len(self.f_sd)

    def key_of(self, kind: ParameterKind) -> int:
        """The first parameter of a kind."""
        return next((key for key, unknown in enumerate(self.unknowns) if unknown.kind == kind), NO_KEY)

    def are(self, *kinds: ParameterKind) -> Integers:
        return np.flatnonzero([unknown.kind in kinds for unknown in self.unknowns])

    def fully_observed(self) -> "Structure":
        """The same model with a value in every year of each column that has any, for predicting them all."""
        seen = [np.isfinite(fleet.log_values).any(axis=0) for fleet in self.fleets]
        logs = [np.tile(np.where(each, 0.0, np.nan), (len(self.years), 1)) for each in seen]
        return replace(self, fleets=[replace(f, log_values=each) for f, each in zip(self.fleets, logs, strict=True)])

    def unseen_cohorts(self) -> tuple[int, ...]:
        """The first year's ages, from 0, whose fish no fleet counts before they mix with others in a plus group."""
        seen = np.zeros(self.life.mortality.shape, dtype=bool)
        for fleet in self.fleets:
            if fleet.ages is not None:
                own = slice(-1 if fleet.plus_group and fleet.ages[-1] < self.ages[-1] else None)
                seen[:, fleet.ages[own] - self.ages[0]] |= np.isfinite(fleet.log_values[:, own])
        seen[1:, -1] &= not self.life.plus_group
        return tuple(age for age in range(1, len(self.ages)) if not seen.diagonal(age).any())

    def numbers_and_rates(self, states: Array) -> tuple[Array, Array]:
        """N on 1 January and F, each (sets, years, ages), from states (sets, years × states a year)."""
        values = np.exp(states).reshape(len(states), len(self.years), -1)
        rates = values[:, :, len(self.ages) + self.f_state] * (self.f_state != NO_KEY)
        return values[:, :, : len(self.ages)], rates
