"""Whether Markov chains agree, and how many independent draws they are worth (Vehtari et al. 2021).

Draws of one quantity have shape (iterations, chains).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fishassess.common.arrays import Array


class Mixing(NamedTuple):
    """`bulk_size` is the effective sample size behind a median; `tail_size`, behind the 5% and 95% points."""

    r_hat: float
    bulk_size: float
    tail_size: float


def mixing_of(draws: Array) -> Mixing:
    """On ranks, so heavy tails do no harm, and on half chains, so a drift shows as disagreement."""
    half = len(draws) // 2
    halves = np.hstack([draws[:half], draws[-half:]])
    lower, median, upper = np.quantile(halves, [0.05, 0.5, 0.95])
    scores = _normal_scores(halves)
    r_hat = max(_r_hat(scores), _r_hat(_normal_scores(np.abs(halves - median))))
    tail_size = min(effective_size(1.0 * (halves <= limit)) for limit in (lower, upper))
    return Mixing(r_hat, effective_size(scores), tail_size)


def effective_size(draws: Array) -> float:
    """For the mean, summing autocorrelations by Geyer's (1992) initial monotone sequence."""
    length = len(draws)
    within, total = _variances(draws)
    if total == 0:
        return 1.0
    spectrum = np.fft.rfft(draws - draws.mean(axis=0), 2 * length, axis=0)
    autocovariance = np.fft.irfft(np.mean(np.abs(spectrum) ** 2, axis=1))[:length] / (length - 1)
    correlation = 1 - (within - autocovariance) / total
    pairs = correlation[: length - length % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum() - 1
    # Chains that alternate can beat independent draws, but the estimate of by how much is unstable.
    return float(draws.size / max(time, 1 / np.log10(draws.size)))


def _normal_scores(draws: Array) -> Array:
    _, position, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return ndtri((ranks - 0.375) / (draws.size + 0.25))[position].reshape(draws.shape)


def _variances(draws: Array) -> tuple[float, float]:
    """The variance within a chain, and that over all chains."""
    within = float(draws.var(axis=0, ddof=1).mean())
    return within, within * (1 - 1 / len(draws)) + float(draws.mean(axis=0).var(ddof=1))


def _r_hat(draws: Array) -> float:
    within, total = _variances(draws)
    return float(np.sqrt(total / within)) if within > 0 else np.inf
