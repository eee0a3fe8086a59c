"""Effects of an environmental series on yearly survival and on recruitment.

`mortality` is M per year, `anomaly` is the covariate less its mean, and arguments broadcast together.
"""

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.growth import logistic

# Survival is kept inside this range, where M exists and a plus group stays finite.
SURVIVAL_RANGE = (1e-4, 0.999)


def power_response(base: Values, alpha: Values, beta: Values, gamma: Values) -> Array:
    """α + β × base^γ, where base is SSTA / T in the yellow clam chapter of Gutiérrez & Defeo (2013)."""
    return alpha + beta * np.power(base, gamma)


def mortality_of(survival: Array) -> Array:
    return -np.log(np.clip(survival, *SURVIVAL_RANGE))


def logit_mortality(mortality: Array, effect: Values, anomaly: Values) -> Array:
    """M after logit(survival) rises by effect × anomaly."""
    return mortality_of(logistic(effect * anomaly - np.log(np.expm1(mortality))))


def log_linear_mortality(mortality: Array, effect: Values, anomaly: Values) -> Array:
    """M e^(−effect × anomaly), so that a positive effect raises survival here too."""
    return mortality_of(np.exp(-mortality * np.exp(-effect * anomaly)))


def recruitment_factor(form: str, effect: Values, anomaly: Values) -> Array:
    """e^(effect × anomaly), or for `logit` its bounded twin 2 / (1 + e^(−effect × anomaly)). Both are 1 at the mean."""
    return 2 * logistic(effect * anomaly) if form == "logit" else np.exp(effect * anomaly)


def mass_mortality(share_killed: float) -> float:
    """The M to add for a year in which this share dies beyond the usual."""
    return float(-np.log(max(1 - share_killed, 1e-6)))
