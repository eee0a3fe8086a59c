"""The sparse products behind the average information (Gilmour, Thompson & Cullis 1995), with their patterns.

Each parameter has a column of X: dr/dθ if it moves a mean, and inv(W) (dW/dθ) r if it moves a variance or a
correlation. W X is sparse in both cases, and its non-zero entries are called nudges here.
"""

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.sam.precision import Precision, Weights
from fishassess.engines.sam.rows import Evaluated, ResidualRows
from fishassess.engines.sam.structure import Structure
from fishassess.numerics.banded import solve_band
from fishassess.numerics.scatter import matches, sums_at


class Information:
    """`spreads` are the parameters of variances and correlations."""

    def __init__(
        self, rows: ResidualRows, precision: Precision, slot_row: Integers, slot_state: Integers, structure: Structure
    ) -> None:
        self._rows, self._precision = rows, precision
        self._count = count = len(structure.unknowns)
        self._size = len(structure.years) * structure.states_a_year
        self._mean, self._entry = matches(rows.sensitive_row, precision.right)
        row = precision.left[np.append(self._entry, precision.moved)]
        places = row * count + np.append(rows.sensitive_key[self._mean], precision.movers)
        nudges, self._nudge = np.unique(places, return_inverse=True)
        (row, key), self._nudges = np.divmod(nudges, count), len(nudges)
        self._moved_row = precision.right[precision.moved]

        self._slot, self._slot_nudge = matches(slot_row, row)
        self._cross_places = slot_state[self._slot] * count + key[self._slot_nudge]
        # An exponent or a curve also moves G, in the slots of its row's terms.
        tilting = np.flatnonzero(np.isin(rows.sensitive_key, structure.are("power", "beta")))
        met, self._tilted = matches(rows.sensitive_row[tilting], slot_row[: len(slot_row) - len(rows.processes)])
        self._tilting = tilting[met]
        tilted = slot_state[self._tilted] * count + rows.sensitive_key[self._tilting]
        self._cross_places = np.append(self._cross_places, tilted)

        self._own_mean, self._mean_nudge = matches(rows.sensitive_row, row)
        self._mean_places = rows.sensitive_key[self._own_mean] * count + key[self._mean_nudge]
        self.spreads = np.unique(precision.movers)
        self._of_spreads = np.flatnonzero(np.isin(key, self.spreads))
        self._spread_places = (np.searchsorted(self.spreads, key) * rows.count + row)[self._of_spreads]

    def products(self, at: Evaluated, weights: Weights, pull: Array, inner: Array, outer: Array) -> tuple[Array, Array]:
        """d²J/du dθ, which is mostly G′W X, of shape (states, parameters); and X′W X."""
        (level, slope, _), count, rows = self._rows.sensitivities(at), self._count, self._rows
        parts = -level[self._mean] * weights.entries[self._entry], weights.slopes * at.residuals[self._moved_row]
        nudges = sums_at(self._nudge, np.concatenate(parts), self._nudges)
        tilts = -(pull[rows.sensitive_row] * slope)[self._tilting] * inner[self._tilted]
        parts = outer[self._slot] * nudges[self._slot_nudge], tilts
        cross = sums_at(self._cross_places, np.concatenate(parts), self._size * count).reshape(-1, count)

        square = sums_at(self._mean_places, -level[self._own_mean] * nudges[self._mean_nudge], count * count)
        square = square.reshape(count, count)
        square[self.spreads] = square[:, self.spreads].T
        dense = sums_at(self._spread_places, nudges[self._of_spreads], len(self.spreads) * rows.count)
        dense = dense.reshape(-1, rows.count)
        square[np.ix_(self.spreads, self.spreads)] = dense @ solve_band(self._precision.band(weights), dense.T)
        return cross, square
