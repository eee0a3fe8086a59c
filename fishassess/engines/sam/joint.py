"""The joint negative log density J = r′W r / 2 + constants, and its derivatives in the states.

The non-zero entries of G = dr/du are its slots: one for each term's state, one for each term's F, and one for
each process row's own state. Which slots meet, and where in the band of the Hessian, is worked out once.
"""

from copy import copy
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.sam.information import Information
from fishassess.engines.sam.precision import Precision, Weights
from fishassess.engines.sam.rows import Evaluated, ResidualRows
from fishassess.engines.sam.structure import Structure
from fishassess.numerics.banded import band_places
from fishassess.numerics.scatter import matches, sums_at


class Joint(NamedTuple):
    """J without its constants, and `pull` = W r, at some states and parameters."""

    states: Array
    rows: Evaluated
    weights: Weights
    pull: Array
    value: float


class Slots(NamedTuple):
    """ds/du in the slots of the terms, and dr/du in all."""

    inner: Array
    outer: Array


class TraceSlopes(NamedTuple):
    """Derivatives of half the log determinant of the Hessian.

    That in the `states` is total. Those in each row's `pull`, in its ψ′ and ψ″ (`response`), and in the `entries` of W
    hold the others fixed.
    """

    states: Array
    pull: Array
    response: Array
    entries: Array


class JointDensity:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.rows = rows = ResidualRows(structure)
        self.precision = precision = Precision(structure, rows)
        self.size = len(structure.years) * structure.states_a_year
        self._fished_row, self._rate_state = rows.term_row[rows.fished], rows.term_f[rows.fished]
        self.inner_row = np.append(rows.term_row, self._fished_row)
        self.slot_row = np.append(self.inner_row, rows.processes)
        self.slot_state = np.concatenate([rows.term_state, self._rate_state, rows.own[rows.processes]])
        self._ones = np.ones(len(rows.processes))
        self.information = Information(rows, precision, self.slot_row, self.slot_state, structure)

        # Each slot of an entry's left row meets each slot of its right row.
        entry, first = matches(precision.left, self.slot_row)
        met, second = matches(precision.right[entry], self.slot_row)
        entry, first = entry[met], first[met]
        apart = self.slot_state[first] - self.slot_state[second]
        # At least a year wide, so that the band of the inverse holds the covariance of each year's states.
        self.width = max(int(apart.max()), structure.states_a_year)
        self._entry, self._first, self._second = entry, first, second = [
            each[apart >= 0] for each in (entry, first, second)
        ]
        places = band_places(self.slot_state[first], self.slot_state[second], self.width)
        within = (entry < rows.count) & (np.maximum(first, second) < len(self.inner_row))
        within &= rows.is_curved[self.slot_row[first]]
        self._within = entry[within], first[within], second[within]

        # Among the terms of curved rows, those that are fished; and where these lie among all that are.
        self._curved_row, self._curved_state = rows.term_row[rows.curved_terms], rows.term_state[rows.curved_terms]
        _, self._among_curved, self._among_fished = np.intersect1d(rows.curved_terms, rows.fished, True, True)
        both = self._curved_state[self._among_curved], self._rate_state[self._among_fished]
        ends = (self._curved_state, self._curved_state), both, (self._rate_state, self._rate_state)
        parts = [places, places[within], *(band_places(*each, self.width) for each in ends)]
        self._places = np.concatenate(parts)
        self._parts = [slice(*each) for each in pairwise(np.cumsum([0, *map(len, parts)]).tolist())]
        # An entry off the diagonal stands for its mirror image too.
        self._halves = np.where(self._places % (self.width + 1), 1.0, 0.5)

    def observing(self, data: Array) -> Self:
        """The same model with another log value in each row of an observation."""
        other = copy(self)
        other.rows = copy(self.rows)
        other.rows.datum = data
        return other

    def at(self, states: Array, parameters: Array, weights: Weights) -> Joint:
        rows = self.rows.evaluate(states, parameters)
        pull = self.precision.times(weights, rows.residuals)
        return Joint(states, rows, weights, pull, float(pull @ rows.residuals) / 2)

    def slots(self, at: Joint) -> Slots:
        inner = np.concatenate([at.rows.share, at.rows.share[self.rows.fished] * at.rows.fishing[0]])
        return Slots(inner, np.concatenate([-at.rows.response[0][self.inner_row] * inner, self._ones]))

    def to_states(self, slots: Slots, by_row: Array) -> Array:
        """G′ times a vector."""
        return sums_at(self.slot_state, slots.outer * by_row[self.slot_row], self.size)

    def to_rows(self, values: Array, by_state: Array) -> Array:
        """G, or ds/du, times a vector; `values` is either field of `Slots`."""
        count = len(values)
        return sums_at(self.slot_row[:count], values * by_state[self.slot_state[:count]], self.rows.count)

    def hessian(self, at: Joint, slots: Slots, full: bool = True) -> Array:
        """The band of G′W G, to which `full` adds the curvature of the residuals, Σ (W r) d²r/du²."""
        values = at.weights.entries[self._entry] * slots.outer[self._first] * slots.outer[self._second]
        if full:
            (slope, bend, _), (first, second, _) = at.rows.response, at.rows.fishing
            row, one, other = self._within
            mixed = (at.pull * (slope - bend))[row] * slots.inner[one] * slots.inner[other]
            own = -(at.pull * slope)[self.rows.term_row] * at.rows.share
            of_state, of_rate = own[self.rows.curved_terms], own[self.rows.fished] * second
            of_both = of_state[self._among_curved] * first[self._among_fished]
            of_rate[self._among_fished] += of_both * first[self._among_fished]
            values = np.concatenate([values, mixed, of_state, of_both, of_rate])
        return sums_at(self._places[: len(values)], values, self.size * (self.width + 1)).reshape(self.size, -1)

    def trace_slopes(self, at: Joint, slots: Slots, inverse: Array) -> TraceSlopes:
        """The assembly of `hessian` run backwards, from the band of its inverse."""
        rows, pull, (slope, bend, twist), (first, second, third) = self.rows, at.pull, at.rows.response, at.rows.fishing
        covariances = inverse.ravel()[self._places] * self._halves
        linked, mixed, of_state, of_both, of_rate = (covariances[part] for part in self._parts)

        one, other = linked * slots.outer[self._first], linked * slots.outer[self._second]
        entries = sums_at(self._entry, one * slots.outer[self._second], len(at.weights.entries))
        weights, count, inner_count = at.weights.entries[self._entry], len(slots.outer), len(slots.inner)
        outer = (sums_at(self._first, weights * other, count) + sums_at(self._second, weights * one, count))[
            :inner_count
        ]

        row, left, right = self._within
        one, other = slots.inner[left], slots.inner[right]
        spread = sums_at(row, mixed * one * other, rows.count)
        mixed = mixed * (pull * (slope - bend))[row]
        inner = sums_at(left, mixed * other, inner_count) + sums_at(right, mixed * one, inner_count)
        inner -= slope[self.inner_row] * outer

        curved, fished, share = self._among_curved, self._among_fished, at.rows.share
        by_term = np.zeros(len(share))
        by_term[rows.fished] = of_rate * second
        of_state[curved] += (of_both + of_rate[fished] * first[fished]) * first[fished]
        by_term[rows.curved_terms] += of_state
        net = spread - sums_at(rows.term_row, share * by_term, rows.count)
        in_pull = slope * net - bend * spread
        response = np.array([pull * net - sums_at(self.inner_row, outer * slots.inner, rows.count), -pull * spread])

        # Only in a curved row does a term's size move the slopes.
        own, in_first, row = -pull * slope, inner[len(share) :], self._curved_row
        in_share = inner[rows.curved_terms] + own[row] * by_term[rows.curved_terms]
        in_share[curved] += (in_first * first)[fished]
        part = share[rows.curved_terms]
        in_log_sum = response[0] * bend + response[1] * twist - sums_at(row, part * in_share, rows.count)
        in_term = part * (in_share + in_log_sum[row])

        own = own[self._fished_row]
        in_first[fished] += own[fished] * (of_both + 2 * of_rate[fished] * first[fished])
        in_rate = share[rows.fished] * (in_first * second + own * of_rate * third)
        in_rate[fished] += in_term[curved] * first[fished]
        states = self.to_states(slots, self.precision.times(at.weights, in_pull))
        states += sums_at(self._curved_state, in_term, self.size) + sums_at(self._rate_state, in_rate, self.size)
        return TraceSlopes(states, in_pull, response, entries)
