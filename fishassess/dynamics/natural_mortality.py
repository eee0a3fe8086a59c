"""Natural mortality from life history. Each M is an instantaneous rate per year, the same at every age.

Ages are in years, k per year, lengths in centimetres and temperature in °C. Arguments broadcast together.
docs/cpue-and-life-history.md says what each set of coefficients was checked against.
"""

import numpy as np

from fishassess.common.arrays import Array, Values


def hoenig_fish(max_age: Values) -> Array:
    """ln M = 1.46 − 1.01 ln tmax (Hoenig 1983, fish)."""
    return np.exp(1.46 - 1.01 * np.log(max_age))


def hoenig_all_taxa(max_age: Values) -> Array:
    """ln M = 1.44 − 0.982 ln tmax (Hoenig 1983; fish, molluscs and cetaceans together)."""
    return np.exp(1.44 - 0.982 * np.log(max_age))


def alagaraja(max_age: Values) -> Array:
    """M = −ln(0.01) / tmax: 1% of a cohort reaches the maximum age (Alagaraja 1984)."""
    return -np.log(0.01) / max_age


def then_longevity(max_age: Values) -> Array:
    """M = 4.899 tmax^−0.916 (Then et al. 2015, table 3)."""
    return 4.899 * np.power(max_age, -0.916)


def pauly(asymptote: Values, k: Values, temperature: Values) -> Array:
    """log M = −0.0066 − 0.279 log L∞ + 0.6543 log k + 0.4634 log T, in base 10 (Pauly 1980, equation 11).

    T is the mean annual temperature of the water that the stock lives in.
    """
    return 10 ** (-0.0066 - 0.279 * np.log10(asymptote) + 0.6543 * np.log10(k) + 0.4634 * np.log10(temperature))


def then_growth(asymptote: Values, k: Values) -> Array:
    """M = 4.118 k^0.73 L∞^−0.33 (Then et al. 2015, table 3)."""
    return 4.118 * np.power(k, 0.73) * np.power(asymptote, -0.33)


def age_at_share_of_asymptote(share: Values, k: Values, t0: Values) -> Array:
    """t0 − ln(1 − L/L∞) / k: the inverse of von Bertalanffy's curve (1938), for a share L/L∞ below 1."""
    return t0 - np.log1p(-share) / k


def taylor(k: Values, t0: Values) -> Array:
    """M = −ln(0.05) / A: 5% of a cohort reaches A, the age at 95% of L∞ (Taylor 1960). −ln(0.05) = 2.996."""
    return -np.log(0.05) / age_at_share_of_asymptote(0.95, k, t0)


def jensen_growth(k: Values) -> Array:
    """M = 1.5 k (Jensen 1996)."""
    return np.multiply(1.5, k)


def jensen_maturity(age_at_maturity: Values) -> Array:
    """M = 1.65 / t50 (Jensen 1996)."""
    return np.divide(1.65, age_at_maturity)


def rikhter_efanov(age_at_maturity: Values) -> Array:
    """M = 1.521 t50^−0.72 − 0.155 (Rikhter & Efanov 1976). It is negative past 23.8 years."""
    return 1.521 * np.power(age_at_maturity, -0.72) - 0.155
