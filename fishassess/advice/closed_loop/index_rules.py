"""Rules that set a quota from an abundance index (ICES's category 3 rules; Geromont & Butterworth 2015).

`index` has shape (simulations, years) and ends with its latest value. NaN marks a year without a survey, the same
in every simulation, and is left out of means. Quotas have shape (simulations,), in the unit of the catch.
"""

import numpy as np

from fishassess.common.arrays import Array, Flags


def _mean(index: Array) -> Array:
    """NaN if no year has a value."""
    present = np.isfinite(index[0])
    return index[:, present].mean(axis=1) if present.any() else np.full(len(index), np.nan)


def index_ratio(index: Array) -> Array:
    """r, the mean of the last two years over that of the three before; 1 if those three have no value."""
    return np.nan_to_num(_mean(index[:, -2:]) / _mean(index[:, -5:-2]), nan=1.0)


def safeguard(index: Array, trigger: float) -> Array:
    """b = min(1, latest index / trigger)."""
    return np.minimum(index[:, -1] / trigger, 1)


def within_change(wanted: Array, last: Array, decrease: float, increase: float, applies: Flags | bool = True) -> Array:
    """`wanted`, held from (1 − `decrease`) to (1 + `increase`) times `last` where it applies and `last` is not 0."""
    held = np.clip(wanted, last * (1 - decrease), last * (1 + increase))
    return np.where(np.logical_and(applies, last > 0), held, wanted)


def log_slope(index: Array, window: int) -> Array:
    """The least-squares slope of ln index on year over the last `window` years; 0 with a single value."""
    recent = index[:, -window:]
    years = np.flatnonzero(np.isfinite(recent[0]))
    centred = years - years.mean()
    return np.sum(np.log(recent[:, years]) * centred, axis=1) / max(float(centred @ centred), 1e-300)


def target_share(index: Array, window: int, threshold: float, target: float) -> Array:
    """The share of the reference catch: ½ (1 + (Ī − L) / (T − L)) above the threshold L, and ½ (Ī / L)² below.

    Ī is the mean of the last `window` years and T the target, all in the unit of the index.
    """
    recent = _mean(index[:, -window:])
    return np.where(recent > threshold, 1 + (recent - threshold) / (target - threshold), (recent / threshold) ** 2) / 2
