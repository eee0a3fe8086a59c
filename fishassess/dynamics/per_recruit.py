"""Equilibrium yield and biomass for each recruit, in the unit of the catch per unit of numbers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.cohort import LifeTable, spawning_biomass, survivorship
from fishassess.dynamics.fishing import Fishery, pressure_of, sum_over_ages


class PerRecruit(NamedTuple):
    """`numbers` has shape (sets, ages) and the rest (sets,). `biomass` is on 1 January."""

    numbers: Array
    catch: Array
    spawners: Array
    biomass: Array


def per_recruit(rate: Values, selectivity: Array, life: LifeTable, fishery: Fishery) -> PerRecruit:
    """Thompson & Bell's (1934) analysis, at a constant rate of shape (sets,)."""
    pressure = pressure_of([rate], [selectivity])
    exposure, survival = fishery.exposure(life.mortality, pressure)
    numbers = survivorship(survival, life.plus_group)
    catch = sum_over_ages(numbers * exposure * pressure, life.catch_weight)
    return PerRecruit(
        numbers, catch, spawning_biomass(numbers, life, fishery, pressure), sum_over_ages(numbers, life.weight)
    )


def landings_per_recruit(rate: Values, selectivity: Array, life: LifeTable, fishery: Fishery) -> Array:
    """The part of `per_recruit`'s catch that is landed; all of it where nothing is discarded."""
    landed = life if life.landed_weight is None else replace(life, catch_weight=life.landed_weight)
    return per_recruit(rate, selectivity, landed, fishery).catch


def beverton_holt_yield(
    rate: Array, mortality: float, weight: float, k: float, t0: float, capture_age: float, recruit_age: float
) -> Array:
    """Beverton & Holt's (1957) yield per recruit, for knife-edge capture and cubic von Bertalanffy growth.

    Y/R = F e^(−M (Tc − Tr)) W∞ [1/Z − 3S/(Z + k) + 3S²/(Z + 2k) − S³/(Z + 3k)], with S = e^(−k (Tc − t0)).
    Rates are per year, ages in years, and the result is in the unit of `weight` (W∞), shaped like `rate`.
    """
    remaining = np.exp(-k * (capture_age - t0))
    terms = (sign * remaining**power / (rate + mortality + power * k) for power, sign in enumerate((1, -3, 3, -1)))
    return rate * np.exp(-mortality * (capture_age - recruit_age)) * weight * sum(terms)
