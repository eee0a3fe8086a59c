"""Reads reference points off the long run, each with its Monte Carlo error.

A `Response` gives, at one F, a statistic of all the simulations followed by that of each group of them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fishassess.analysis.long_run.simulation import LongRun
from fishassess.common.arrays import Array

Response = Callable[[float], Array]
RANGE_SHARE, LOW_RISK, EVEN_RISK = 0.95, 0.05, 0.5
# The F that are scanned, as multiples of a typical one.
_SCAN = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 9.0, 14.0, 20.0)
# Neighbouring F in the final interpolation differ by about this share.
_SPACING = 0.05
_MOST_MOVES = 12


class Located(NamedTuple):
    value: float
    se: float


def located(values: Array) -> Located:
    return Located(float(values[0]), float(values[1:].std(ddof=1) / np.sqrt(len(values) - 1)))


def peak(response: Response, grid: Sequence[float]) -> tuple[Array, Array] | None:
    """Where a parabola through the five values around the best is highest, and its height; None off the grid."""
    scanned: list[float] = []
    for rate in grid:
        scanned.append(response(rate)[0])
        if scanned[-1] < max(scanned) / 2:
            break
    best = int(np.argmax(scanned))
    if best in (0, len(grid) - 1):
        return None
    centre = 0
    for _ in range(_MOST_MOVES):
        rates = grid[best] * (1 + _SPACING) ** np.arange(centre - 2, centre + 3)
        values = np.array([response(rate) for rate in rates.tolist()])
        if not (move := int(np.argmax(values[:, 0])) - 2):
            break
        centre += move
    bend, slope, height = np.polyfit(rates - rates[2], values, 2)
    if not bend[0] < 0:
        return None
    # The groups share the pooled curvature, which one of them alone tells poorly.
    shift = -slope / (2 * bend[0])
    return rates[2] + shift, height + slope * shift[0] + bend * shift[0] ** 2


def crossing(rising: Response, grid: Sequence[float]) -> Array | None:
    """The first F, going along `grid`, at which a negative response reaches zero; None if it is off the grid."""
    after = next((at for at, rate in enumerate(grid) if rising(rate)[0] >= 0), None)
    if not after:
        return None
    near, far = grid[after - 1], grid[after]
    for _ in range(_MOST_MOVES):
        if abs(far - near) <= _SPACING * max(near, far):
            break
        middle = (near + far) / 2
        near, far = (near, middle) if rising(middle)[0] >= 0 else (middle, far)
    before, rise = rising(near), rising(far) - rising(near)
    share = -before[0] / rise[0]
    # Each group's own response at the pooled answer is carried through the pooled slope.
    return near + (far - near) * (share - (before + share * rise) / rise[0])


def yield_points(run: LongRun, measure: str, grid: Sequence[float]) -> dict[str, Array | None]:
    """Fmsy, its median yield, and the F on each side that give 95% of it."""

    def median(rate: float) -> Array:
        return run.at(rate, True)[measure]

    if (found := peak(median, grid)) is None:
        return dict.fromkeys(("Fmsy", "MSY", "F_lower", "F_upper"))
    best, height = float(found[0][0]), found[1]
    sides = [rate for rate in grid[::-1] if rate < best], [rate for rate in grid if rate > best]
    lower, upper = (crossing(lambda rate: RANGE_SHARE * height - median(rate), [best, *side]) for side in sides)
    return {"Fmsy": found[0], "MSY": height, "F_lower": lower, "F_upper": upper}


def long_run_points(run: LongRun, typical: float, trigger: float | None) -> dict[str, Located | None]:
    """Yield is landings; with discards the points by total catch are added. `typical` is an F near Fmsy."""
    highest = run.schedule.fishery.highest_rate
    grid = sorted({min(typical * multiple, highest) for multiple in _SCAN})
    points = yield_points(run, "landings", grid)
    if run.schedule.life.landed_weight is not None:
        points |= {f"{name}_catch": each for name, each in yield_points(run, "catch", grid).items()}
    if (at_msy := points["Fmsy"]) is not None:
        points["ssb_p05_at_Fmsy"] = run.at(float(at_msy[0]), False)["ssb_p05"]
    if run.limit is not None:
        points["Fp05"] = crossing(lambda rate: run.at(rate, True, trigger)["risk"] - LOW_RISK, grid)
        points["Fp05_without_trigger"] = crossing(lambda rate: run.at(rate, True)["risk"] - LOW_RISK, grid)
        points["Flim"] = crossing(lambda rate: run.at(rate, False)["risk"] - EVEN_RISK, grid)
        # Where no F is safe the cap is zero, and where every F is there is none.
        unsafe = run.at(0.0, True, trigger)["risk"]
        cap = np.zeros_like(unsafe) if unsafe[0] >= LOW_RISK else points["Fp05"]
        for name in ("Fmsy", "F_upper"):
            present = [each for each in (points[name], cap) if each is not None]
            points[f"{name}_capped"] = min(present, key=lambda each: each[0], default=None)
    return {name: None if each is None else located(each) for name, each in points.items()}
