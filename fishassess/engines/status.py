"""Present status against the reference points, the same way for every engine."""

import numpy as np

from fishassess.common.arrays import Array


def ratio(numerator: Array, denominator: Array) -> Array:
    """Unbounded over a reference point of zero; NaN where it does not exist, or both are zero."""
    over_zero = np.where((denominator == 0) & (numerator > 0), np.inf, np.nan)
    return np.where(denominator > 0, numerator / np.where(denominator > 0, denominator, np.nan), over_zero)


def status_estimates(biomass: Array, rate: Array, unfished: Array, reference: dict[str, Array]) -> dict[str, Array]:
    """`biomass` and `rate` are the last of their series; `reference` holds MSY, Bmsy and Fmsy. All (draws,)."""
    return reference | {
        "B_last": biomass,
        "depletion": ratio(biomass, unfished),
        "B_over_Bmsy": ratio(biomass, reference["Bmsy"]),
        "F_last": rate,
        "F_over_Fmsy": ratio(rate, reference["Fmsy"]),
    }
