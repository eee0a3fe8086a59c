"""The likelihood of a production model's parameters, with its yearly biomass and each free q integrated out.

With P = B/K on 1 January: ln P[first] ~ Normal(ln initial_depletion, s), and
ln P[t + 1] ~ Normal(ln(P[t] + g(P[t]) − C[t]/K), s), as in Meyer & Millar (1999). For each parameter set,
Gauss-Newton steps find the likeliest history, and the normal density around it gives the integral (Laplace's method)
and the draws. Arrays end with the parameter sets.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers, Values
from fishassess.dynamics.production import next_biomass, production_slope_in_biomass
from fishassess.engines.production.state_space.indices import Evidence, LinearIndices
from fishassess.numerics.autoregression import Tridiagonal
from fishassess.numerics.bordered import Bordered, Solved, solve_bordered

_MOST_STEPS = 15
_LONGEST_STEP = 1.0
# A search ends when its next step promises less than this, in units of log-likelihood.
_SETTLED = 0.1
# Below this ratio of next year's biomass to this year's, the logarithm goes on as a straight line. A search can then
# pass through histories that do not yield their catch.
_LEAST_GROWTH = 0.05
# Stands in for no process error at all, which has no density.
_SMALLEST_SD = 1e-3


class _Sets(NamedTuple):
    """What the search needs of each parameter set. `removed` is catch over K, and `weight` is 1 / s², by year."""

    r: Array
    shape: Array
    log_start: Array
    removed: Array
    weight: Array
    evidence: Evidence
    curvature: Bordered

    def take(self, rows: Integers) -> "_Sets":
        logs, power, precision = self.evidence
        return _Sets(
            self.r[rows],
            self.shape[rows],
            self.log_start[rows],
            self.removed[:, rows],
            self.weight[:, rows],
            Evidence(logs[:, rows], power[:, rows], Tridiagonal(*(each[..., rows] for each in precision))),
            Bordered(*(each[..., rows] for each in self.curvature)),
        )


class Histories:
    """`guess` is the depletion by year that every search starts from. `shape` is p, or None where it varies.

    `early_sd` is the process error of that many first years, where they have their own.
    """

    def __init__(
        self, catch: Array, indices: LinearIndices, guess: Array, shape: float | None, early_sd: tuple[int, float]
    ) -> None:
        self.indices, self._shape, self._early_sd = indices, shape, early_sd
        self._catch = catch[: indices.state_count - 1, None]
        self._guess = np.log(guess[: indices.state_count, None])

    def log_likelihood(self, values: dict[str, Array]) -> Array:
        """Without its constant, shape (sets,); −inf where no likely history yields the catches."""
        return self._search(self._sets(values))[0]

    def draw(self, values: dict[str, Array], generator: np.random.Generator) -> tuple[Array, dict[str, Array]]:
        """One history for each set: depletion, (sets, states), and each q that was integrated out, (sets,)."""
        sets, count = self._sets(values), self.indices.state_count
        modes = self._search(sets)[1]
        step = self._step(sets, modes, generator.standard_normal(modes.shape))[1]
        drawn = modes + step.solution
        for name, position in self.indices.pinned.items():
            drawn[position] = np.log(values[name])
        catchabilities = {
            f"q_{name}": np.exp(level) / values["K"] ** values.get(f"power_{name}", 1.0)
            for name, level in zip(self.indices.levelled, drawn[count:], strict=True)
        }
        return np.exp(drawn[:count]).T, catchabilities

    def _sets(self, values: dict[str, Array]) -> _Sets:
        weight = np.tile(np.maximum(values["process_sd"], _SMALLEST_SD) ** -2, (self.indices.state_count, 1))
        weight[: self._early_sd[0]] = self._early_sd[1] ** -2
        evidence = self.indices.evidence(values)
        shape = values["p"] if self._shape is None else np.full(len(values["r"]), self._shape)
        start, removed = np.log(values["initial_depletion"]), self._catch / values["K"]
        return _Sets(values["r"], shape, start, removed, weight, evidence, self.indices.curvature(evidence))

    def _search(self, sets: _Sets) -> tuple[Array, Array]:
        """The log-likelihood, and the likeliest states and levels."""
        count = len(sets.r)
        states = np.repeat(self._guess, count, axis=1)
        unknowns = np.vstack([states, self.indices.first_levels(sets.evidence, states)])
        found, modes, rows = np.full(count, -np.inf), unknowns.copy(), np.arange(count)
        previous, stride = np.full(count, np.inf), np.ones(count)
        for number in range(_MOST_STEPS):
            value, step, possible = self._step(sets, unknowns)
            settled = step.gain < _SETTLED
            stride = np.where(value > previous, stride / 2, stride)
            longest = np.abs(step.solution).max(axis=0)
            unknowns += step.solution * np.minimum(stride, _LONGEST_STEP / longest)
            # A search that never settles keeps the value that it reached, which can only understate its set.
            ended = settled | ~np.isfinite(step.gain) | (number == _MOST_STEPS - 1)
            integral = np.where(settled, step.gain, 0) - value - step.log_determinant / 2
            found[rows[ended]] = np.where(possible & np.isfinite(integral), integral, -np.inf)[ended]
            modes[:, rows[ended]] = unknowns[:, ended]
            if ended.all():
                break
            previous = value
            if ended.any():
                going = np.flatnonzero(~ended)
                sets, unknowns = sets.take(going), unknowns[:, going]
                rows, previous, stride = rows[going], value[going], stride[going]
        return found, modes

    def _step(self, sets: _Sets, unknowns: Array, noise: Array | None = None) -> tuple[Array, Solved, Flags]:
        """The negative log density of states and data, the step from there, and whether the catches were there."""
        count = self.indices.state_count
        states, shape = unknowns[:count], sets.shape if self._shape is None else self._shape
        expected, slope, possible = expected_log_depletion(states[:-1], sets.removed, sets.r, shape)
        errors = states - np.vstack([sets.log_start, expected])
        pull = errors * sets.weight
        value, right = self.indices.misfit(sets.evidence, unknowns)
        value += (np.einsum("ys,ys->s", errors, pull) - np.log(sets.weight).sum(axis=0)) / 2
        right[:count] -= pull
        right[: count - 1] += slope * pull[1:]
        band, coupling = sets.curvature.band.copy(), slope * sets.weight[1:]
        band[:, 0] += sets.weight
        band[:-1, 0] += slope * coupling
        band[:-1, 1] -= coupling
        return value, solve_bordered(sets.curvature._replace(band=band), right, noise), possible


def expected_log_depletion(states: Array, removed: Array, r: Array, shape: Values) -> tuple[Array, Array, Flags]:
    """ln(P + g(P) − C/K) from ln P, and its slope in ln P, both (years, sets); and whether every catch was there."""
    depletion = np.exp(states)
    following = next_biomass(depletion, removed, r, 1.0, shape, floor=-np.inf)[0]
    growth = following / depletion
    held = np.maximum(growth, _LEAST_GROWTH)
    in_biomass = 1 + production_slope_in_biomass(depletion, following - depletion + removed, r, shape)
    expected = states + np.log(held) + (growth - held) / _LEAST_GROWTH
    return expected, 1 + (in_biomass - growth) / held, growth.min(axis=0, initial=1.0) > 0
