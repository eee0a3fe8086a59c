"""Random series that remember their past."""

import numpy as np

from fishassess.common.arrays import Array, Values


def correlated(scores: Array, autocorrelation: Values) -> Array:
    """A stationary AR(1) of unit variance along the first axis: e₁ = z₁, then e′ = ρe + √(1 − ρ²) z."""
    series = scores.copy()
    for step in range(1, len(series)):
        series[step] = autocorrelation * series[step - 1] + np.sqrt(1 - autocorrelation**2) * scores[step]
    return series
