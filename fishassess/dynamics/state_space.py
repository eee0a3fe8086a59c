"""The equations of the state-space catch-at-age model (Nielsen & Berg 2014), on the log scale.

Each comes with the derivatives that the Laplace approximation needs. All arrays share one shape.
"""

import numpy as np

from fishassess.common.arrays import Array, Values


def log_share_caught(log_rate: Array, mortality: Array) -> Array:
    """Baranov's ln(F / Z × (1 − e^(−Z))), and its first three derivatives in ln F, stacked on a leading axis.

    F and M are per year, and the share is of the numbers on 1 January.
    """
    rate = np.exp(log_rate)
    total = rate + mortality
    dying, share = -np.expm1(-total), rate / total
    odds = rate * np.exp(-total) / dying
    first = odds - share
    second = share * share - odds * (rate + odds)
    third = odds * (rate + odds) * (rate + 2 * odds) - 2 * share * share * share
    return np.array([log_rate + np.log(dying / total), 1 + first, first + second, first + 3 * second + third])


def log_crowding_loss(form: str, log_crowding: Array) -> Array:
    """ln(a S / R) at ln(b S), and its first three derivatives, stacked on a leading axis.

    R = a S e^(−b S) for `ricker`, and otherwise Beverton and Holt's a S / (1 + b S).
    """
    if form == "ricker":
        return np.array([np.exp(log_crowding)] * 4)
    loss = np.logaddexp(0, log_crowding)
    share, rest = np.exp(log_crowding - loss), np.exp(-loss)
    return np.array([loss, share, share * rest, share * rest * (rest - share)])


def pair_precision(correlation: Array, members: Values) -> tuple[Array, Array, Array, Array, Array]:
    """What one correlated pair adds to the inverse of a correlation matrix, which starts as the identity.

    The pair is one of all those among `members` equally correlated errors. With 2 members it may also be a link
    in a first-order autoregressive chain. Returns what it adds to each of its two diagonal entries and to the entry
    between them, the derivatives of both in the correlation, and what it adds to the log determinant of the
    correlation matrix, whose derivative is twice the entry between.
    """
    others = members - 1
    apart, together = 1 - correlation, 1 + others * correlation
    between = -correlation / (apart * together)
    between_slope = -(1 + others * correlation**2) / (apart * together) ** 2
    log_determinant = 2 * (others * np.log(apart) + np.log(together)) / (members * others)
    return -correlation * between, between, -between - correlation * between_slope, between_slope, log_determinant
