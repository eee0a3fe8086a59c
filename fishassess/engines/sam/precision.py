"""The inverse covariance W of the rows' errors, as a list of its non-zero entries, and its derivatives."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.dynamics.state_space import pair_precision
from fishassess.engines.sam.rows import F_STEPS, ResidualRows
from fishassess.engines.sam.structure import NO_KEY, Structure, with_none
from fishassess.numerics.banded import band_places
from fishassess.numerics.scatter import sums_at

_LOG_HALF = np.log(0.5)


class Weights(NamedTuple):
    """W at some parameters. `constant` is half the log determinant of the covariance, and has `constant_slope`.

    `slopes` are the derivatives of the entries `Precision.moved` in the parameters `Precision.movers`.
    """

    entries: Array
    slopes: Array
    constant: float
    constant_slope: Array
    log_sd: Array


class Precision:
    """Entries lie at (`left`, `right`): first the diagonal, then each correlated pair, and then its mirror image."""

    def __init__(self, structure: Structure, rows: ResidualRows) -> None:
        self.rows, self._count = rows, len(structure.unknowns)
        f_first, f_second, f_members = _f_pairs(structure, rows)
        age_first, gap_pairs, self._gap_keys = _age_pairs(structure, rows)
        first, second = np.append(f_first, age_first), np.append(f_second, age_first + 1)
        self._f_pairs, self._f_key = len(f_first), structure.key_of("f_correlation")
        self._members = np.append(np.full(len(f_first), f_members), np.full(len(age_first), 2))
        self._gap_pairs, self._ends = gap_pairs + len(f_first), np.append(first, second)
        diagonal = np.arange(rows.count)
        self.left, self.right = np.concatenate([diagonal, first, second]), np.concatenate([diagonal, second, first])
        self._width = int(np.max(second - first, initial=0))
        self._band_places = band_places(self.left, self.right, self._width)[: rows.count + len(first)]

        # A correlation moves four entries for each pair that it serves, and an s.d. every entry that its row has.
        self._pairs = np.append(np.arange(len(f_first)), self._gap_pairs)
        self._pair_keys = np.append(np.full(len(f_first), self._f_key), self._gap_keys)
        between = rows.count + self._pairs
        self._pair_entries = np.concatenate([first[self._pairs], second[self._pairs], between, between + len(first)])
        sd_keys = np.append(rows.sd[self.left], rows.sd[self.right])
        self._sd_entries = np.tile(np.arange(len(self.left)), 2)[sd_keys != NO_KEY]
        self.moved = np.append(self._sd_entries, self._pair_entries)
        self.movers = np.append(sd_keys[sd_keys != NO_KEY], np.tile(self._pair_keys, 4))
        self._rows_served = np.bincount(rows.sd[rows.sd != NO_KEY], minlength=self._count)

    def at(self, parameters: Array) -> Weights:
        parameters = with_none(parameters)
        log_sd = parameters[self.rows.sd] + self.rows.known_log_sd
        gaps = _LOG_HALF * np.exp(parameters[self._gap_keys])
        correlation = np.exp(sums_at(self._gap_pairs, gaps, len(self._members)))
        correlation[: self._f_pairs] = np.tanh(parameters[self._f_key])
        turns = np.append(1 - correlation[: self._f_pairs] ** 2, correlation[self._gap_pairs] * gaps)
        own, between, own_slope, between_slope, log_determinant = pair_precision(correlation, self._members)
        scale = np.exp(-log_sd[self.left] - log_sd[self.right])
        diagonal = 1 + sums_at(self._ends, np.append(own, own), self.rows.count)
        entries = scale * np.concatenate([diagonal, between, between])
        own_slope, between_slope = own_slope[self._pairs] * turns, between_slope[self._pairs] * turns
        pair_slopes = scale[self._pair_entries] * np.concatenate([own_slope, own_slope, between_slope, between_slope])
        return Weights(
            entries,
            np.append(-entries[self._sd_entries], pair_slopes),
            float(log_sd.sum() + log_determinant.sum() / 2),
            self._rows_served + sums_at(self._pair_keys, between[self._pairs] * turns, self._count),
            log_sd,
        )

    def times(self, weights: Weights, values: Array) -> Array:
        return sums_at(self.left, weights.entries * values[self.right], self.rows.count)

    def band(self, weights: Weights) -> Array:
        band = np.zeros((self.rows.count, self._width + 1))
        band.ravel()[self._band_places] = weights.entries[: len(self._band_places)]
        return band


def _f_pairs(structure: Structure, rows: ResidualRows) -> tuple[Integers, Integers, int]:
    """The rows of each correlated pair of steps in F, and how many steps are equally correlated."""
    states = len(structure.f_sd)
    first, second = np.triu_indices(states if structure.f_correlation != "none" else 0, 1)
    kept = (second == first + 1) | (structure.f_correlation == "equal")
    starts = np.flatnonzero((rows.fleet == F_STEPS) & (rows.column == 0))[:, None]
    members = states if structure.f_correlation == "equal" else 2
    return (starts + first[kept]).ravel(), (starts + second[kept]).ravel(), members


def _age_pairs(structure: Structure, rows: ResidualRows) -> tuple[Integers, Integers, Integers]:
    """The first row of each correlated pair of observations; and for each gap between their ages, its pair and key.

    Across a missing age the distances add up.
    """
    keys = np.full((len(structure.fleets), len(structure.ages)), NO_KEY)
    for fleet, own in enumerate(structure.keys):
        keys[fleet, : len(own.distance)] = own.distance
    first = np.flatnonzero((rows.fleet[:-1] >= 0) & (np.diff(rows.fleet) == 0) & (np.diff(rows.year) == 0))
    columns = np.arange(len(structure.ages))
    spanned = (rows.column[first, None] <= columns) & (columns < rows.column[first + 1, None])
    linked = ~(spanned & (keys[rows.fleet[first]] == NO_KEY)).any(axis=1)
    pair, column = np.nonzero(spanned[linked])
    return first[linked], pair, keys[rows.fleet[first[linked]][pair], column]
