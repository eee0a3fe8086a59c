"""Ergodic indicators of biological sustainability (Aubone 2015, chapters 2, 3 and 6).

`survival` (p) is the probability of living from one 1 January to the next, with ages on the last axis. `betas`,
shape (ages,), are the most recruits that one fish of each age on 1 January can leave from that year's spawning.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.cohort import survivorship


def stable_structure(survival: Array, plus_group: bool) -> Array:
    """ω, the shares of numbers at age that a steady stock tends to under constant survival (theorem 2.1)."""
    numbers = survivorship(survival, plus_group)
    return numbers / numbers.sum(axis=-1, keepdims=True)


def compensation(survival: Array, betas: Array, plus_group: bool) -> Array:
    """φ = Σ β ω / ω₁, the most recruits that a recruit can leave in its life (2.4.1). Drops the age axis."""
    return survivorship(survival, plus_group) @ betas


def survival_norm(survival: Array, plus_group: bool) -> Array:
    """‖p‖∞, the highest survival at any age. Without a plus group nothing outlives the last age."""
    return (survival if plus_group else survival[..., :-1]).max(axis=-1)


def safe_recruit_share(survival: Array, betas: Array, young: int, plus_group: bool) -> Array:
    """ω₁* = b / (1 + Σ (b − β) ω / ω₁), summed over the first `young` ages; b is the least β of the others.

    ω₁ ≤ ω₁* implies φ ≥ 1 (proposition 2.6). It is infinite where the young ages alone ensure that.
    """
    least = betas[young:].min()
    divisor = 1 + survivorship(survival, plus_group)[..., :young] @ (least - betas[:young])
    return np.divide(least, divisor, out=np.full_like(divisor, np.inf), where=divisor > 0)


def spawners_at_replacement(unfished: Array, betas: Array, spawners: Array, plus_group: bool) -> tuple[float, float]:
    """The least and the most spawners per recruit among all survivals up to `unfished` that have φ = 1 (2.6.1).

    All are (ages,), and the result has the unit of `spawners`, the spawning weight of one fish. Fishing leaves a
    share of the unfished numbers that cannot rise with age, so every outcome is a mixture of stocks cut off after
    some age, and the extremes mix two of them. Needs β₁ < 1 ≤ φ(`unfished`).
    """
    numbers = survivorship(unfished, plus_group)
    recruits, weight = np.cumsum(numbers * betas), np.cumsum(numbers * spawners)
    short, enough = recruits < 1, recruits >= 1
    mixture = (1 - recruits[short, None]) / (recruits[enough] - recruits[short, None])
    found = weight[short, None] + mixture * (weight[enough] - weight[short, None])
    return float(found.min()), float(found.max())


def recruits_by_balance(unfished: Array, survival: Array, plus_group: bool) -> Array:
    """Recruitment under `survival` as a share of the unfished, if stock plus catch in numbers stays the same (2.6.3).

    The extraction at each age is the survival lost, `unfished` − `survival`. Drops the age axis.
    """
    numbers = survivorship(survival, plus_group)
    return survivorship(unfished, plus_group).sum(axis=-1) / np.sum(numbers * (1 + unfished - survival), axis=-1)


class SteepnessBounds(NamedTuple):
    beverton_holt_lower: float
    ricker_lower: float
    upper: float


def steepness_bounds(best_recruits: float, unfished_recruits: float, depletion: float) -> SteepnessBounds:
    """Bounds on the share of unfished recruitment left at the share r = `depletion` of unfished spawners (3.2.5).

    `best_recruits` (Δ) and `unfished_recruits` (a(pM)) are recruits per unit of spawning weight. With c = Δ / a(pM):
    h ≥ r c / (r c + 1 − r) for Beverton-Holt, h ≥ r c^(1 − r) for Ricker, and h ≤ r c for any curve.
    """
    ratio = best_recruits / unfished_recruits
    upper = depletion * ratio
    return SteepnessBounds(upper / (upper + 1 - depletion), depletion * ratio ** (1 - depletion), upper)


def next_accessibility(accessibility: Values, survival: Array, target: Array) -> Array:
    """κ′ = κ (1 − target) / (1 − p): the share of each age to leave open to fishing next year (6.4).

    It assumes that fishing's share of all deaths, and the vulnerability of accessible fish, stay as they were.
    """
    return accessibility * (1 - target) / (1 - survival)
