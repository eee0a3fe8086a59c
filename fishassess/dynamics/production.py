"""Surplus production (Schaefer 1954; Pella & Tomlinson 1969; Fox 1970), as in Cordo's appendix I.

Biomass, K and catch share one unit; r is per year; p is the shape, 1 for Schaefer and 0 for Fox.
"""

import numpy as np

from fishassess.common.arrays import Array, Integers, Values

# A collapsed stock keeps this share of K, so that its logarithm exists.
_REMNANT = 1e-9
# The equations have p = 0 as a limit; this stand-in gives it to full precision through expm1 and log1p.
_NEAR_ZERO = 1e-30


def surplus_production(biomass: Array, r: Values, capacity: Values, shape: Values) -> Array:
    """g(B) = (r/p) B (1 − (B/K)^p), which is r B ln(K/B) at p = 0.

    Growth in one year from biomass on 1 January. Arguments broadcast together.
    """
    if isinstance(shape, float) and shape == 1:
        return r * biomass * (1 - biomass / capacity)
    shape = np.where(np.abs(shape) < _NEAR_ZERO, _NEAR_ZERO, shape)
    return -r / shape * biomass * np.expm1(shape * np.log(biomass / capacity))


def production_slope_in_biomass(biomass: Array, production: Array, r: Values, shape: Values) -> Array:
    """∂g/∂B = (1 + p) g / B − r, per year, where `production` is g(B). Arguments broadcast together."""
    return (1 + shape) * production / biomass - r


def production_slope_in_shape(biomass: Array, r: Values, capacity: Values, shape: Values) -> Array:
    """∂g/∂p = −r B L² (z e^z − e^z + 1) / z², with L = ln(B/K) and z = p L.

    In biomass a year. Arguments broadcast together.
    """
    log_depletion = np.log(biomass / capacity)
    exponent = shape * log_depletion
    # The quotient loses its digits near z = 0, where its series takes over.
    is_small = np.abs(exponent) < 1e-4
    safe = np.where(is_small, 1.0, exponent)
    quotient = np.where(is_small, 1 / 2 + exponent / 3, (safe + (safe - 1) * np.expm1(safe)) / safe**2)
    return -r * biomass * log_depletion**2 * quotient


def next_biomass(
    biomass: Array, catch: Values, r: Values, capacity: Values, shape: Values, floor: float = _REMNANT
) -> tuple[Array, Array]:
    """B′ = B + g(B) − C, from 1 January to the next, never below `floor` × K.

    Returns B′ and the part of the catch that was not there to be taken. Arguments broadcast together.
    """
    remaining = biomass + surplus_production(biomass, r, capacity, shape) - catch
    following = np.maximum(remaining, floor * capacity)
    return following, np.minimum(following - remaining, catch)


def biomass_history(initial: Array, catch: Array, r: Values, capacity: Values, shape: Values) -> tuple[Array, Array]:
    """Biomass on 1 January, shape (sets, years + 1), and catch not taken, shape (sets, years).

    `initial` has shape (sets,) and `catch` (years,) or (sets, years).
    """
    by_year = catch.tolist() if catch.ndim == 1 else catch.T
    # Years lead in memory, so each step works on one contiguous row.
    biomass = np.empty((len(by_year) + 1, len(initial)))
    shortfall = np.empty((len(by_year), len(initial)))
    biomass[0] = initial
    for year, removed in enumerate(by_year):
        biomass[year + 1], shortfall[year] = next_biomass(biomass[year], removed, r, capacity, shape)
    return biomass.T, shortfall.T


def biomass_within_year(biomass: Array, fraction: float) -> Array:
    """Biomass at a fraction of each year, on the line between its start and its end.

    `biomass` has shape (sets, years + 1) and the result (sets, years).
    """
    return (1 - fraction) * biomass[:, :-1] + fraction * biomass[:, 1:]


def maximum_sustainable_yield(r: Array, capacity: Array, shape: Values) -> tuple[Array, Array, Array]:
    """MSY per year, Bmsy = K (1 + p)^(−1/p), and Fmsy = r / (1 + p), each of shape (sets,).

    F here is the year's catch over biomass on 1 January.
    """
    shape = np.where(np.abs(shape) < _NEAR_ZERO, _NEAR_ZERO, shape)
    biomass = capacity * np.exp(-np.log1p(shape) / shape)
    rate = r / (1 + shape)
    return rate * biomass, biomass, rate


def intrinsic_rate(ages: Integers, spawning: Array, steepness: float) -> float:
    """r = λ − 1 per year, where λ solves Σ f(a) λ^−a / Σ f(a) = (1 − h) / 4h (McAllister et al. 2001).

    This is the Euler-Lotka equation for a Beverton-Holt stock near zero. `spawning` is f, survivorship times
    fecundity at each age in years, in any unit. Spawning at age 0 counts as at age 1, since steps are yearly.
    """
    shares, delay, log_growth = spawning / spawning.sum(), np.maximum(ages, 1), 0.0
    # The log of the sum is convex in ln λ, so Newton's steps from zero never overshoot.
    for _ in range(30):
        terms = shares * np.exp(-log_growth * delay)
        log_growth += np.log(terms.sum() * 4 * steepness / (1 - steepness)) * terms.sum() / (terms @ delay)
    return float(np.expm1(log_growth))
