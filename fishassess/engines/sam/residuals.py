"""Residuals that are independent standard normal if the model is right (Thygesen et al. 2017).

Both kinds take the model as linear about the fitted states, and the parameters as known.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from fishassess.common.arrays import Array
from fishassess.engines.sam.laplace import LaplacePoint
from fishassess.numerics.scatter import sums_at

# The first year's states have no density, so for prediction alone they are given this log s.d. about zero.
_FIRST_YEAR_SD = 10.0
# Residuals of these first years reflect that arbitrary choice.
UNSETTLED_YEARS = 3


class YearlyBlocks:
    """The rows of each year as dense matrices: its processes first, and then its observations."""

    def __init__(self, optimum: LaplacePoint) -> None:
        self._optimum, density = optimum, optimum.density
        rows, precision, self._size = density.rows, density.precision, density.structure.states_a_year
        starts = np.searchsorted(rows.year, np.arange(len(density.structure.years) + 1))
        self._years = list(pairwise(starts.tolist()))
        place, most = np.arange(rows.count) - starts[rows.year], int(np.diff(starts).max())
        inverse = np.tile(np.eye(most), (len(self._years), 1, 1))
        inverse[rows.year[precision.left], place[precision.left], place[precision.right]] = (
            optimum.joint.weights.entries
        )
        self._covariance = np.linalg.inv(inverse)
        self._place = rows.year, place

        # Each row reaches the states of its own year and of a few before it, which make up the filter's window.
        back = (rows.year[density.slot_row] + 1) * self._size - density.slot_state
        self._window = -(-int(back.max()) // self._size) * self._size
        places = density.slot_row * self._window + self._window - back
        self._slopes = sums_at(places, optimum.slots.outer, rows.count * self._window).reshape(rows.count, -1)

    def one_step_ahead(self) -> Array:
        """For each row of an observation, its standardised error given those before it; NaN in the others."""
        residuals, size = self._optimum.joint.rows.residuals, self._size
        found = np.full(len(residuals), np.nan)
        mean, spread = np.zeros(self._window), np.zeros((self._window, self._window))
        mean[-size:], spread[-size:, -size:] = -self._optimum.joint.states[:size], _FIRST_YEAR_SD**2 * np.eye(size)
        kept = np.eye(self._window)[size:]
        for year, (start, end) in enumerate(self._years):
            seen = start + size * (year > 0)
            noise = self._covariance[year, : end - start, : end - start]
            if year:
                slopes = self._slopes[start:seen]
                solver = np.linalg.inv(slopes[:, -size:])
                carry = np.vstack([kept, -solver @ slopes[:, :-size] @ kept])
                mean, spread = carry @ mean, carry @ spread @ carry.T
                mean[-size:] -= solver @ residuals[start:seen]
                spread[-size:, -size:] += solver @ noise[:size, :size] @ solver.T
            if seen < end:
                slopes = self._slopes[seen:end]
                shared = slopes @ spread
                root, fault = lapack.dpotrf(shared @ slopes.T + noise[seen - start :, seen - start :], lower=1)
                if fault:
                    break
                whitened = lapack.dtrtrs(root, np.column_stack([residuals[seen:end] + slopes @ mean, shared]), lower=1)
                found[seen:end], gain = whitened[0][:, 0], whitened[0][:, 1:]
                mean, spread = mean - found[seen:end] @ gain, spread - gain.T @ gain
        return found

    def of_processes(self, generator: np.random.Generator) -> Array:
        """For each row of a process, its standardised step in one joint draw of the states; NaN in the others.

        The fitted states would not do: they are smoother than the process.
        """
        optimum, density = self._optimum, self._optimum.density
        shift = optimum.factor.correlate(generator.standard_normal((1, density.size)))[0]
        steps = np.zeros(self._covariance.shape[:2])
        steps[self._place] = optimum.joint.rows.residuals + density.to_rows(optimum.slots.outer, shift)
        whitened = np.linalg.solve(np.linalg.cholesky(self._covariance), steps[:, :, None])[:, :, 0]
        return np.where(density.rows.fleet < 0, whitened[self._place], np.nan)
