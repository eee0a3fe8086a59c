"""The joint negative log density J = r′W r / 2 + constants, and its derivatives in the states.

The non-zero entries of G = dr/du are its slots: one for each term's state, one for each term's F, and one for
each process row's own state. Which slots meet, and where in the band of the Hessian, is worked out once.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.sam.precision import Precision, Weights
from fishassess.engines.sam.rows import Evaluated, ResidualRows
from fishassess.engines.sam.structure import Structure
from fishassess.numerics.banded import band_places
from fishassess.numerics.scatter import sums_at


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


def _meetings(slot_row: Integers, left: Integers, right: Integers) -> tuple[Integers, Integers, Integers]:
    """For each pair of rows, every slot of the left with every slot of the right: the pair, and the two slots."""
    order, counts = np.argsort(slot_row, kind="stable"), np.bincount(slot_row)
    starts, sizes = np.cumsum(counts) - counts, counts[left] * counts[right]
    pair = np.repeat(np.arange(len(left)), sizes)
    first, second = np.divmod(np.arange(len(pair)) - (np.cumsum(sizes) - sizes)[pair], counts[right][pair])
    return pair, order[starts[left][pair] + first], order[starts[right][pair] + second]


class JointDensity:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.rows = rows = ResidualRows(structure)
        self.precision = Precision(structure, rows)
        self.size = len(structure.years) * structure.states_a_year
        self._fished = np.flatnonzero(rows.term_f != rows.term_state)
        self.inner_row = np.append(rows.term_row, rows.term_row[self._fished])
        self.slot_row = np.append(self.inner_row, rows.processes)
        self.slot_state = np.concatenate([rows.term_state, rows.term_f[self._fished], rows.own[rows.processes]])
        self._ones = np.ones(len(rows.processes))

        entry, first, second = _meetings(self.slot_row, self.precision.left, self.precision.right)
        apart = self.slot_state[first] - self.slot_state[second]
        # At least a year wide, so that the band of the inverse holds the covariance of each year's states.
        self.width = max(int(apart.max()), structure.states_a_year)
        self._entry, self._first, self._second = entry, first, second = [
            each[apart >= 0] for each in (entry, first, second)
        ]
        within = (entry < rows.count) & (np.maximum(first, second) < len(self.inner_row))
        self._within = entry[within], first[within], second[within]
        places = band_places(self.slot_state[first], self.slot_state[second], self.width)
        state, rate = rows.term_state, rows.term_f
        of_terms = [band_places(*ends, self.width) for ends in ((state, state), (state, rate), (rate, rate))]
        self._places = np.concatenate([places, places[within], *of_terms])
        self._cuts = np.cumsum([len(places), within.sum(), len(state), len(state)])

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
        inner = np.append(at.rows.share, (at.rows.share * at.rows.fishing[0])[self._fished])
        return Slots(inner, np.append(-at.rows.response[0][self.inner_row] * inner, self._ones))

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
            values = np.concatenate([values, mixed, own, own * first, own * (first * first + second)])
        band = sums_at(self._places[: len(values)], values, self.size * (self.width + 1))
        return band.reshape(self.size, -1)

    def trace_slopes(self, at: Joint, slots: Slots, inverse: Array) -> TraceSlopes:
        """The assembly of `hessian` run backwards, from the band of its inverse."""
        rows, pull, share, term_row = self.rows, at.pull, at.rows.share, self.rows.term_row
        (slope, bend, twist), (first, second, third) = at.rows.response, at.rows.fishing
        halved = inverse.copy()
        halved[:, 0] /= 2
        linked, mixed, of_state, of_both, of_rate = np.split(halved.ravel()[self._places], self._cuts)

        one, other = slots.outer[self._first], slots.outer[self._second]
        entries = sums_at(self._entry, linked * one * other, len(at.weights.entries))
        linked = linked * at.weights.entries[self._entry]
        count, inner_count = len(slots.outer), len(slots.inner)
        outer = sums_at(self._first, linked * other, count) + sums_at(self._second, linked * one, count)
        outer = outer[:inner_count]

        row, left, right = self._within
        one, other = slots.inner[left], slots.inner[right]
        spread = sums_at(row, mixed * one * other, rows.count)
        mixed = mixed * (pull * (slope - bend))[row]
        inner = sums_at(left, mixed * other, inner_count) + sums_at(right, mixed * one, inner_count)
        inner -= slope[self.inner_row] * outer

        by_term = of_state + of_both * first + of_rate * (first * first + second)
        net = spread - rows.by_row(share * by_term)
        in_pull = slope * net - bend * spread
        response = np.array([pull * net - sums_at(self.inner_row, outer * slots.inner, rows.count), -pull * spread])

        in_rate_slot, own = np.zeros(len(share)), -(pull * slope)[term_row]
        in_rate_slot[self._fished] = inner[len(share) :]
        in_share = inner[: len(share)] + in_rate_slot * first + own * by_term
        in_log_sum = response[0] * bend + response[1] * twist
        in_term = share * (in_share + (in_log_sum - rows.by_row(share * in_share))[term_row])
        in_first = in_rate_slot + own * (of_both + 2 * of_rate * first)
        in_rate = in_term * first + share * (in_first * second + own * of_rate * third)
        states = self.to_states(slots, self.precision.times(at.weights, in_pull))
        states += sums_at(rows.term_state, in_term, self.size) + sums_at(rows.term_f, in_rate, self.size)
        return TraceSlopes(states, in_pull, response, entries)
