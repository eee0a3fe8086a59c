"""How a year's catch is taken from numbers at age: all year long, or in one pulse.

`mortality` is M per year. `pressure` is the sum over fleets of rate × selectivity: F at age under continuous
fishing, or the share of each age caught in a pulse. Ages are the last axis, and arguments broadcast together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fishassess.common.arrays import Array, Values

_NEWTON_STEPS = 40
# Newton's method doubles the correct digits, so a last step this small leaves only rounding error.
_LAST_STEP = 1e-7
# Halley's method triples them.
_LAST_HALLEY_STEP = 1e-5


def sum_over_ages(first: Array, second: Array) -> Array:
    return np.einsum("...a,...a->...", first, second)


def pressure_of(rates: Sequence[Values], selectivities: Sequence[Array]) -> Array:
    """Each rate has shape (sets,) or is a number; the result is (sets, ages) or (ages,)."""
    # Sets lead in memory, as in the numbers at age, so that each operation runs along them and not along a few ages.
    parts = [
        np.multiply(np.asarray(rate)[..., None], selectivity, order="F")
        for rate, selectivity in zip(rates, selectivities, strict=True)
    ]
    return sum(parts[1:], parts[0])


class Fishery(Protocol):
    @property
    def highest_rate(self) -> float:
        """The rate at which a fleet stops when its catch cannot be taken."""

    @property
    def catch_time(self) -> float:
        """The fraction of the year whose weights serve for the catch."""

    def survival(self, mortality: Array, pressure: Values, natural_part: Values, fishing_part: Values) -> Array:
        """The share still alive once these parts of the year's natural mortality and fishing have passed."""

    def fishing_part(self, time: float) -> float:
        """The part of the year's fishing that has passed at this fraction of the year."""

    def exposure(self, mortality: Array, pressure: Array) -> tuple[Array, Array]:
        """Catch at age per unit of pressure and of numbers on 1 January; and survival to the next."""

    def rates_for(
        self, biomass: Array, mortality: Array, base: Values, selectivities: Sequence[Array], catches: Sequence[Values]
    ) -> list[Array]:
        """Each fleet's rate, (sets,), that takes its catch from `biomass` at age beside the pressure `base`."""


def fishing_share_of_deaths(fishery: Fishery, pressure: Array, survival: Array) -> Array:
    """Caught over all that die in a year, at each age: F / Z for Baranov's equation. `survival` is the year's."""
    mortality = -np.log(survival / fishery.survival(np.zeros(1), pressure, 0.0, 1.0))
    return pressure * fishery.exposure(mortality, pressure)[0] / (1 - survival)


@dataclass(frozen=True)
class Continuous:
    """Baranov's (1918) catch equation: C = N (F / Z) (1 − e^(−Z)), with Z = M + F."""

    highest_rate: float = 5.0
    catch_time: float = 0.5

    def survival(self, mortality: Array, pressure: Values, natural_part: Values, fishing_part: Values) -> Array:
        return np.exp(-natural_part * mortality - fishing_part * pressure)

    def fishing_part(self, time: float) -> float:
        return time

    def exposure(self, mortality: Array, pressure: Array) -> tuple[Array, Array]:
        total = mortality + pressure
        survival = np.exp(-total)
        return (1 - survival) / total, survival

    def rates_for(
        self, biomass: Array, mortality: Array, base: Values, selectivities: Sequence[Array], catches: Sequence[Values]
    ) -> list[Array]:
        others = mortality + base
        exposed = [biomass * selectivity for selectivity in selectivities]
        midyear = np.exp(-others / 2)
        # Pope's approximation is close enough for Newton's method to finish in two or three steps.
        shares = [
            catch / np.maximum(sum_over_ages(each, midyear), 1e-300)
            for each, catch in zip(exposed, catches, strict=True)
        ]
        rates = np.minimum(-np.log1p(-np.minimum(shares, 0.9)), self.highest_rate)
        if len(rates) == 1:
            return [self._single_rate(rates[0], exposed[0], others, selectivities[0], catches[0])]
        for _ in range(_NEWTON_STEPS):
            pressure = pressure_of(list(rates), selectivities)
            exposure, survival = self.exposure(others, pressure)
            bend = (survival - exposure) / (others + pressure)
            per_rate = np.array([sum_over_ages(each, exposure) for each in exposed])
            lacking = np.array([catch - taken for catch, taken in zip(catches, rates * per_rate, strict=True)])
            cross = np.array([[sum_over_ages(each * bend, other) for other in selectivities] for each in exposed])
            step = self._newton_step(rates, per_rate, cross, lacking)
            moved = np.clip(rates + step, 0, self.highest_rate)
            settled = not np.any(np.abs(moved - rates) > _LAST_STEP * moved)
            rates = moved
            if settled:
                break
        return list(rates)

    def _single_rate(self, rate: Array, exposed: Array, others: Array, selectivity: Array, catch: Values) -> Array:
        """Halley's method from `rate`, for one fleet. Most of a fit's time is spent here, and two steps will do."""
        once = exposed * selectivity
        twice = once * selectivity
        for _ in range(_NEWTON_STEPS):
            pressure = pressure_of([rate], [selectivity])
            exposure, survival = self.exposure(others, pressure)
            total = others + pressure
            bend = (survival - exposure) / total
            per_rate, first = sum_over_ages(exposed, exposure), sum_over_ages(once, bend)
            second = -sum_over_ages(twice, (survival + 2 * bend) / total)
            lacking, slope = catch - rate * per_rate, np.maximum(per_rate + rate * first, 1e-300)
            step = lacking / slope
            step /= np.maximum(1 + step * (first + rate * second / 2) / slope, 0.25)
            moved = np.minimum(np.maximum(rate + step, 0), self.highest_rate)
            if not (np.abs(moved - rate) > _LAST_HALLEY_STEP * moved).any():
                return moved
            rate = moved
        return rate

    def _newton_step(self, rates: Array, per_rate: Array, cross: Array, lacking: Array) -> Array:
        """Arguments lead with the fleets; `cross` has them twice."""
        identity = np.eye(len(rates))[:, :, None]
        # A fleet at its highest rate, or with nothing to fish, stays where it is.
        stopped = ((rates >= self.highest_rate) & (lacking > 0)) | ~(per_rate > 1e-200)
        slopes = np.where(stopped[:, None], identity, identity * per_rate[:, None] + rates[:, None] * cross)
        return np.linalg.solve(slopes.transpose(2, 0, 1), np.where(stopped, 0, lacking).T[:, :, None])[
            :, :, 0
        ].T.astype(float)


@dataclass(frozen=True)
class Pulse:
    """The whole catch is taken at `catch_time`: C = u s N e^(−M t) (Gutiérrez & Defeo 2013, with t = 0).

    The rate u is the share taken of fully selected fish. Anything observed at that very time precedes the catch.
    """

    highest_rate: float
    catch_time: float

    def survival(self, mortality: Array, pressure: Values, natural_part: Values, fishing_part: Values) -> Array:
        return np.exp(-natural_part * mortality) * (1 - fishing_part * pressure)

    def fishing_part(self, time: float) -> float:
        return float(time > self.catch_time)

    def exposure(self, mortality: Array, pressure: Array) -> tuple[Array, Array]:
        return self.survival(mortality, 0.0, self.catch_time, 0.0), self.survival(mortality, pressure, 1.0, 1.0)

    def rates_for(
        self, biomass: Array, mortality: Array, base: Values, selectivities: Sequence[Array], catches: Sequence[Values]
    ) -> list[Array]:
        present = biomass * self.survival(mortality, 0.0, self.catch_time, 0.0)
        wanted = [
            catch / np.maximum(sum_over_ages(present, each), 1e-100)
            for each, catch in zip(selectivities, catches, strict=True)
        ]
        room = self.highest_rate - np.max(np.atleast_1d(base), axis=-1)
        allowed = np.clip(room / np.maximum(sum(wanted), 1e-300), 0, 1)
        return [rate * allowed for rate in wanted]
