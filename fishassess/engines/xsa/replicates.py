"""XSA's default replicates: survivors, (replicates, cohorts), that centre on the estimate and allow for its bias.

A bootstrap of XSA itself shrinks every replicate a second time, and holds none of the error that shrinkage makes
when F changes. So the bootstrap is of the fit whose last F is free, and its results are then moved to the estimate.
"""

from collections.abc import Callable

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.common.progress import report_progress
from fishassess.common.text import Text
from fishassess.engines.xsa.calibration import tapered_sum
from fishassess.engines.xsa.index_errors import drawn_errors, error_pattern
from fishassess.engines.xsa.iteration import DataSets
from fishassess.engines.xsa.sensitivity import Variant

# The log s.d. of a cohort's true last F about the mean that it is shrunk to; the data cannot tell it.
_SHRINKAGE_TARGET_SD = 0.3
_MOST_FITTED_SHARE = 0.6
# Past this share of the replicates, counted from the far side, they are those of the free fit, unmoved.
_UNMOVED_FROM = 0.7
_CHUNK = 500
_TASK = Text("Bootstrap", "Bootstrap")


def fitted_shares(fit: Variant) -> Array:
    """For each index, the share of its variance that the survivors absorb: the mean leverage of its observations."""
    xsa, last, tuning = fit.xsa, fit.outcome.last, fit.xsa.tuning
    weights = last.by_index.weights[0]
    totals = np.bincount(xsa.cohort, weights, len(xsa.terminal_row))
    totals = totals + last.by_f_shrinkage.weights[0] + last.by_p_shrinkage.weights[0]
    fleet, taper = tuning.fleet[tuning.series], tuning.taper * tuning.counted
    leverage = weights / np.maximum(totals[xsa.cohort], 1e-300)
    shares = np.bincount(fleet, taper * leverage) / np.maximum(np.bincount(fleet, taper), 1e-300)
    return np.minimum(shares, _MOST_FITTED_SHARE)


def simulated_indices(fit: Variant, method: str, count: int, generator: np.random.Generator) -> Array:
    """Log indices around the fit, (count, observations). A lasting misfit, as above the q plateau, stays in them."""
    tuning, last = fit.xsa.tuning, fit.outcome.last
    with np.errstate(all="ignore"):
        residuals = (last.calibration.predicted - last.log_numbers) / last.calibration.slope[:, tuning.series]
        residuals = (residuals - (tapered_sum(tuning, residuals) / tuning.taper_sum)[:, tuning.series])[0]
    simulated, fleets, shares = np.tile(tuning.log_index, (count, 1)), tuning.fleet[tuning.series], fitted_shares(fit)
    for fleet in np.unique(fleets[tuning.counted]):
        own = tuning.counted & (fleets == fleet)
        first_row, columns = tuning.row[own].min(), np.unique(tuning.column[own], return_inverse=True)[1]
        rows = tuning.row[own] - first_row
        table = np.full((rows.max() + 1, columns.max() + 1), np.nan)
        table[rows, columns] = residuals[own]
        pattern = error_pattern(table, tuning.year_taper[first_row:][: len(table)], float(shares[fleet]))
        errors = drawn_errors(pattern, len(table), method, count, generator)
        simulated[:, own] += errors[:, rows, columns] - residuals[own]
    return simulated


def refitted_survivors(fit: Variant, method: str, count: int, generator: np.random.Generator) -> tuple[Array, Flags]:
    """Survivors refitted to simulated indices and shrinkage targets, and whether each refit converged."""
    xsa, survivors, converged = fit.xsa, [], []
    for done in range(0, count, _CHUNK):
        report_progress(_TASK, done / count)
        size = min(_CHUNK, count - done)
        sets = DataSets(
            simulated_indices(fit, method, size, generator),
            xsa.catch[None],
            generator.lognormal(0, _SHRINKAGE_TARGET_SD, (size, len(xsa.terminal_row))),
            generator.standard_normal((size, max(xsa.tuning.power_limit + 1, 1))),
        )
        outcome = xsa.settle(sets, fit.outcome.survivors)
        survivors.append(outcome.survivors)
        converged.append(outcome.converged)
    report_progress(_TASK, 1.0)
    return np.concatenate(survivors), np.concatenate(converged)


def share_of_gap(sizes: Array, gap: float) -> Array:
    """How far each replicate stands from the estimate (0) towards the free fit (1), by its rank in `sizes`.

    Only the half on the side of the free fit moves, so the median stays and that tail becomes the free fit's own.
    """
    rank = (np.argsort(np.argsort(sizes if gap > 0 else -sizes)) + 0.5) / len(sizes)
    return np.clip((rank - 0.5) / (_UNMOVED_FROM - 0.5), 0, 1)


def centred(survivors: Array, estimate: Array, free: Array, spawners: Callable[[Array], Array]) -> Array:
    """Replicates of the `free` fit, moved so that the median of present `spawners` is that of the `estimate`.

    `estimate` and `free` are (1, cohorts). An interval then spans those of both fits.
    """
    alive = (estimate > 0) & (free > 0)
    with np.errstate(all="ignore"):
        errors = np.where(alive, survivors / np.median(survivors, axis=0), 1)
        ratio = np.where(alive, free / estimate, 1)
    wanted = float(spawners(estimate)[0])
    for _ in range(2):
        # A sum of skewed cohorts has a higher median than the sum of their medians.
        errors = errors * wanted / np.median(spawners(estimate * errors))
    share = share_of_gap(spawners(estimate * errors), float(spawners(free)[0]) - wanted)
    return estimate * errors * ratio ** share[:, None]
