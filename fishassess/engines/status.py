"""Present status against the reference points, the same way for every engine."""

import numpy as np

from fishassess.common.arrays import Array


def ratio(numerator: Array, denominator: Array) -> Array:
    """NaN where the reference point is zero or does not exist."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def status_estimates(biomass: Array, rate: Array, unfished: Array, reference: dict[str, Array]) -> dict[str, Array]:
    """`biomass` and `rate` are the last of their series; `reference` holds MSY, Bmsy and Fmsy. All (draws,)."""
    return reference | {
        "B_last": biomass,
        "depletion": ratio(biomass, unfished),
        "B_over_Bmsy": ratio(biomass, reference["Bmsy"]),
        "F_last": rate,
        "F_over_Fmsy": ratio(rate, reference["Fmsy"]),
    }
