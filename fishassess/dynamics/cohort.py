"""One year in the life of an age-structured stock. Ages are the last axis of every array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.fishing import Fishery, pressure_of, sum_over_ages

_BY_YEAR = ("mortality", "weight", "catch_weight", "fecundity", "natural_before_spawning", "fishing_before_spawning")


@dataclass(frozen=True)
class LifeTable:
    """Biology by age. Numbers × any weight here gives biomass in the unit of the catch.

    `weight` is on 1 January, and `fecundity` is maturity × weight at spawning. The last two arrays are the parts
    of the year's natural mortality and fishing that come before spawning. `landed_weight` is the weight landed for
    each fish caught, and is None where nothing is discarded.
    """

    plus_group: bool
    mortality: Array
    weight: Array
    catch_weight: Array
    fecundity: Array
    natural_before_spawning: Array
    fishing_before_spawning: Array
    landed_weight: Array | None = None

    def _mapped(self, change: Callable[[Array], Array]) -> "LifeTable":
        changed = {name: change(getattr(self, name)) for name in _BY_YEAR}
        landed = None if self.landed_weight is None else change(self.landed_weight)
        return LifeTable(self.plus_group, **changed, landed_weight=landed)

    def in_year(self, row: int | slice) -> "LifeTable":
        """One row, or a run of rows, of a table whose arrays have shape (years, ages)."""
        return self._mapped(lambda values: values[row])

    def averaged(self, rows: slice) -> "LifeTable":
        return self._mapped(lambda values: values[rows].mean(axis=0))

    def with_mortality(self, mortality: Array) -> "LifeTable":
        return replace(self, mortality=mortality)

    @property
    def spawns_on_first_january(self) -> bool:
        return not (self.natural_before_spawning.any() or self.fishing_before_spawning.any())


class FishedYear(NamedTuple):
    """`rates` and `catches` are by fleet, each (sets,); `survival` is to the next 1 January."""

    rates: list[Values]
    catches: list[Array]
    pressure: Array
    survival: Array


def _is_any(values: Values) -> bool:
    """`np.any`, without its cost for a plain number."""
    return bool(values.any() if isinstance(values, np.ndarray) else values)


def fish_year(
    numbers: Array,
    life: LifeTable,
    fishery: Fishery,
    selectivities: Sequence[Array],
    rates: Sequence[Values],
    catches: Sequence[Values],
) -> FishedYear:
    """Fish numbers on 1 January, (sets, ages): each fleet at its rate, and then as much more as takes its catch."""
    biomass, rates = numbers * life.catch_weight, list(rates)
    if solving := [fleet for fleet, catch in enumerate(catches) if _is_any(catch)]:
        base = pressure_of(rates, selectivities) if any(map(_is_any, rates)) else 0.0
        chosen = [selectivities[fleet] for fleet in solving], [catches[fleet] for fleet in solving]
        for fleet, rate in zip(solving, fishery.rates_for(biomass, life.mortality, base, *chosen), strict=True):
            rates[fleet] = rates[fleet] + rate
    # An idle fleet adds nothing, unless it alone gives the result its shape.
    idle = [bool(solving) and isinstance(rate, float) and rate == 0 for rate in rates]
    fishing = [fleet for fleet, is_idle in enumerate(idle) if not is_idle]
    pressure = pressure_of([rates[fleet] for fleet in fishing], [selectivities[fleet] for fleet in fishing])
    exposure, survival = fishery.exposure(life.mortality, pressure)
    exposed = biomass * exposure
    taken = [
        np.zeros(len(exposed)) if is_idle else rate * sum_over_ages(exposed, selectivity)
        for rate, selectivity, is_idle in zip(rates, selectivities, idle, strict=True)
    ]
    return FishedYear(rates, taken, pressure, survival)


def spawning_biomass(numbers: Array, life: LifeTable, fishery: Fishery, pressure: Values) -> Array:
    """Σ N × maturity × weight at spawning, from numbers on 1 January; the result drops the age axis."""
    if not life.spawns_on_first_january:
        numbers = numbers * fishery.survival(
            life.mortality, pressure, life.natural_before_spawning, life.fishing_before_spawning
        )
    return sum_over_ages(numbers, life.fecundity)


def a_year_older(survivors: Array, plus_group: bool) -> Array:
    """Numbers on 1 January from those alive on 31 December. The first age is left at zero for the recruits."""
    numbers = np.zeros_like(survivors)
    numbers[..., 1:] = survivors[..., :-1]
    if plus_group:
        numbers[..., -1] += survivors[..., -1]
    return numbers


def survivorship(survival: Array, plus_group: bool) -> Array:
    """Equilibrium numbers on 1 January for each recruit, from the yearly survival of each age."""
    numbers = np.ones_like(survival)
    numbers[..., 1:] = np.cumprod(survival[..., :-1], axis=-1)
    if plus_group:
        numbers[..., -1] /= 1 - survival[..., -1]
    return numbers
