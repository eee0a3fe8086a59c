"""Moves one number of a procedure until it only just meets the goal, on common random numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fishassess.advice.closed_loop.performance import Performance
from fishassess.advice.closed_loop.sampling import Statistic
from fishassess.numerics.search import last_non_negative

# Multiples of the stated level, tried in turn until one fails.
_SCAN = (0.0, 0.5, 1.0, 1.5, 2.25, 3.5, 6.0, 12.0, 30.0, 100.0)
_TOLERANCE = 0.005


class _Trial(NamedTuple):
    margin: float
    slack: Statistic
    risk: float


@dataclass(frozen=True)
class Tuned:
    """With `outcome` "unreachable" even a level of zero misses the goal, and `level` is zero. With "unbounded" none
    that was tried misses it, and `level` stays as stated. `curve` pairs the levels tried with their risk.
    """

    outcome: Literal["found", "unreachable", "unbounded"]
    level: float
    se: float | None
    curve: dict[float, float]


def tune(performance_at: Callable[[float], Performance], stated: float, usual: float) -> Tuned:
    """The first crossing counts, so that the answer never lies beyond a level that is too risky.

    The scan is laid out around `stated`, or around `usual` if that is zero.
    """
    trials: dict[float, _Trial] = {}

    def margin_at(level: float) -> float:
        found = performance_at(level)
        risk = found.simulations.mean(found.by_simulation["risk"]).value
        trials[level] = _Trial(found.margin(), found.slack, risk)
        return trials[level].margin

    def curve() -> dict[float, float]:
        return {level: trials[level].risk for level in sorted(trials)}

    levels = [multiple * (stated or usual) for multiple in _SCAN]
    failing = next((at for at, level in enumerate(levels) if margin_at(level) < 0), None)
    if failing is None:
        return Tuned("unbounded", stated, None, curve())
    if failing == 0:
        return Tuned("unreachable", 0.0, None, curve())
    safe, unsafe = ((level, trials[level].margin) for level in levels[failing - 1 : failing + 1])
    # Measured from a little below zero, since a relative tolerance could never be met at a level of zero.
    offset = _TOLERANCE * levels[1]
    shifted = last_non_negative(
        lambda level: margin_at(level - offset),
        (safe[0] + offset, safe[1]),
        (unsafe[0] + offset, unsafe[1]),
        _TOLERANCE,
    )
    level = min(trials, key=lambda tried: abs(tried + offset - shifted))
    return Tuned("found", level, _error(level, trials), curve())


def _error(level: float, trials: dict[float, _Trial]) -> float:
    """Half the change in level that spans one Monte Carlo error of the goal each way, between the levels tried."""
    levels, (spare, error) = sorted(trials), trials[level].slack
    used = np.maximum.accumulate([spare - trials[each].slack.value for each in levels])
    return float(np.ptp(np.interp([-error, error], used, levels)) / 2)
