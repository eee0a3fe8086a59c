"""The posterior density of the state-space production model (Meyer & Millar 1999), with its gradient.

With P = B/K on 1 January: ln P[first] ~ Normal(ln initial_depletion, s), and
ln P[t + 1] ~ Normal(ln(P[t] + g(P[t]) − C[t]/K), s). The states ln P are themselves coordinates, so nothing
here loops over years. A history that could not have yielded its catch has no density.
"""

from itertools import pairwise

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.dynamics.production import next_biomass, production_slope_in_biomass, production_slope_in_shape
from fishassess.engines.observations import Observations
from fishassess.engines.production.bayes.index_likelihood import IndexLikelihood
from fishassess.engines.production.bayes.priors import Priors
from fishassess.engines.production.quantities import SHAPES, depletion_year
from fishassess.numerics.bounded_priors import PriorBlock
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings

_LEADING = ("r", "K", "initial_depletion", "process_sd", "p")
_R, _K, _INITIAL, _PROCESS, _SHAPE = range(len(_LEADING))
# Starting histories stay above this depletion, and above this multiple of the year's catch.
_LOWEST_START, _CATCH_MARGIN = 0.1, 2.0


class StateSpaceDensity:
    """A point has the free parameters and then the remaining states, as rows; its columns are chains.

    The coordinate of each free q is ln q + power × ln K, which the index determines whatever K and power are.
    Inside, a table of positions has a row for every parameter, fixed or free, and every state: each a
    logarithm, with ln(1 + p) for the shape. States end with the last year that an index or a prior speaks of.
    """

    def __init__(
        self, case: Case, settings: ProductionSettings, observations: list[Observations], priors: Priors
    ) -> None:
        self._priors, first_year = priors, int(case.years[0])
        self._indices = IndexLikelihood(observations, len(case.years), settings.index_error == "added")
        known = [year for each in priors.parameters if (year := depletion_year(each.name)) is not None]
        self.state_count = max([self._indices.reach, *(year - first_year + 1 for year in known)])
        self._catch = case.catch[: self.state_count - 1, None]
        names = [*_LEADING, *(f"{kind}_{each.name}" for kind in ("q", "sigma", "power") for each in observations)]
        edges = (len(_LEADING) + len(observations) * np.arange(4)).tolist()
        self._q, self._sigma, self._power = (slice(*pair) for pair in pairwise(edges))
        self._states = slice(edges[3], None)
        names += [f"depletion_{first_year + offset}" for offset in range(self.state_count)]
        self._row = {name: row for row, name in enumerate(names)}
        self._template = np.zeros((len(names), 1))
        self._fixed_shape = SHAPES.get(settings.form)
        for each in priors.parameters:
            if each.fixed is not None:
                self._template[self._row[each.name]] = each.to_search(each.fixed)
                self._fixed_shape = each.fixed if each.name == "p" else self._fixed_shape
        self._has_power = any(self._row[each.name] in range(edges[2], edges[3]) for each in priors.parameters)
        free = sorted(priors.bounded, key=lambda name: name.startswith("q_"))
        self._block = PriorBlock([priors.bounded[name] for name in free])
        self._bounded_rows = np.array([self._row[name] for name in free], dtype=np.int64)
        # The coordinate that sets how far the states stray from the equation.
        self.scale_row = free.index("process_sd") if "process_sd" in free else None
        self._free_q = slice(sum(not name.startswith("q_") for name in free), len(free))
        self._power_of_q = self._bounded_rows[self._free_q] + 2 * len(observations)
        named = {self._row[each.name] for each in priors.parameters}
        self._open_rows = np.array([row for row in range(edges[3], len(names)) if row not in named], dtype=np.int64)
        self.dimensions = len(self._bounded_rows) + len(self._open_rows)
        self.size = self.dimensions + sum(len(each.positions) for each in observations)
        first_index = min((int(each.positions[0]) for each in observations), default=0)
        self._early = first_index if settings.early_process_sd else 0
        self._early_log_sd = np.log(settings.early_process_sd or 1.0)

    def _positions(self, points: Array) -> tuple[Array, Array]:
        """The table, and the free parameters before they were confined to their bounds."""
        rows, others, free_q = self._bounded_rows, slice(self._free_q.start), self._free_q
        loose = points[: len(rows)].copy()
        table = np.repeat(self._template, points.shape[1], axis=1)
        table[rows[others]] = self._block.confine(loose[others], others)
        loose[free_q] -= np.exp(table[self._power_of_q]) * table[_K]
        table[rows[free_q]] = self._block.confine(loose[free_q], free_q)
        table[self._open_rows] = points[len(rows) :]
        return table, loose

    def _shape(self, table: Array) -> Values:
        return np.expm1(table[_SHAPE]) if self._fixed_shape is None else self._fixed_shape

    def values(self, points: Array) -> tuple[dict[str, Array], Array]:
        """Every parameter by name, (chains,), and depletion on 1 January, (chains, states)."""
        table = self._positions(points)[0]
        values = {
            each.name: each.from_search(table[self._row[each.name]])
            if each.fixed is None
            else np.full(points.shape[1], each.fixed)
            for each in self._priors.parameters
        }
        return values, np.exp(table[self._states]).T

    def __call__(self, points: Array) -> tuple[Array, Array]:
        table, loose = self._positions(points)
        gradient = np.zeros_like(table)
        depletion = np.exp(table[self._states])
        total = self._process(table, depletion, gradient) + self._observation(table, depletion, gradient)
        rows, free_q = self._bounded_rows, self._free_q
        prior, prior_slope = self._block.log_density(table[rows])
        slope, bending = self._block.stretch(loose)
        # With its coordinate held, a q moves against K and its exponent.
        in_q = (gradient[rows[free_q]] + prior_slope[free_q]) * slope[free_q] + bending[free_q]
        through_q = in_q * np.exp(table[self._power_of_q])
        gradient[_K] -= through_q.sum(axis=0)
        gradient[self._power_of_q] -= through_q * table[_K]
        in_parameters = (gradient[rows] + prior_slope) * slope + bending
        return total + prior + np.log(slope).sum(axis=0), np.concatenate([in_parameters, gradient[self._open_rows]])

    def _process(self, table: Array, depletion: Array, gradient: Array) -> Array:
        """The log density of the states, (chains,). Fills in `gradient`."""
        r, shape, before = np.exp(table[_R]), self._shape(table), depletion[:-1]
        removed = self._catch * np.exp(-table[_K])
        expected = next_biomass(before, removed, r, 1.0, shape, floor=0.0)[0]
        error = table[self._states] - np.concatenate([table[_INITIAL, None], np.log(expected)])
        pull = error * np.exp(-2 * table[_PROCESS])
        if self._early:
            pull[: self._early] = error[: self._early] * np.exp(-2 * self._early_log_sd)
        squares, later = pull * error, self.state_count - self._early
        in_expected, production = pull[1:] / expected, expected - before + removed
        in_states = gradient[self._states]
        in_states -= pull
        in_states[:-1] += in_expected * before * (1 + production_slope_in_biomass(before, production, r, shape))
        gradient[_R] = (in_expected * production).sum(axis=0)
        gradient[_K] = (in_expected * removed).sum(axis=0)
        gradient[_INITIAL] = pull[0]
        gradient[_PROCESS] = squares[self._early :].sum(axis=0) - later
        if self._fixed_shape is None:
            in_shape = in_expected * production_slope_in_shape(before, r, 1.0, shape)
            gradient[_SHAPE] = in_shape.sum(axis=0) * (1 + shape)
        return -0.5 * squares.sum(axis=0) - later * table[_PROCESS]

    def _observation(self, table: Array, depletion: Array, gradient: Array) -> Array:
        """The log-likelihood of the indices, (chains,). Adds to `gradient`."""
        power = np.exp(table[self._power]) if self._has_power else None
        level = table[self._q] + (table[_K] if power is None else power * table[_K])
        total, slopes = self._indices(depletion, level, table[self._sigma], power)
        gradient[self._states] += slopes.depletion * depletion
        gradient[self._q], gradient[self._sigma] = slopes.level, slopes.log_sigma
        gradient[_K] += (slopes.level if power is None else power * slopes.level).sum(axis=0)
        if power is not None:
            gradient[self._power] = power * (slopes.power + slopes.level * table[_K])
        return total

    def starts(self, count: int, generator: np.random.Generator) -> Array:
        """Points spread over the priors, each with a history that follows its own parameters."""
        table = np.repeat(self._template, count, axis=1)
        for each in self._priors.free:
            prior = self._priors.bounded[each.name]
            drawn = prior.quantile(generator.uniform(0.1, 0.9, count))
            if each.start is not None:
                drawn = each.to_search(each.start) + (drawn - prior.quantile(0.5)) / 10
            elif self._row[each.name] in (_PROCESS, *range(self._sigma.start, self._sigma.stop)):
                # A vague prior on an error would start some chains far too tight to move, or too loose to learn.
                drawn = np.clip(drawn, np.log(0.05), np.log(0.4))
            table[self._row[each.name]] = np.clip(drawn, prior.lower, prior.upper)
        r, shape, removed = np.exp(table[_R]), self._shape(table), self._catch * np.exp(-table[_K])
        lowest = np.maximum(_CATCH_MARGIN * np.vstack([removed, np.zeros(count)]), _LOWEST_START)
        expected = np.exp(table[_INITIAL])
        for year, row in enumerate(range(len(table) - self.state_count, len(table))):
            if row in self._open_rows:
                table[row] = np.log(np.maximum(expected, lowest[year])) + 0.02 * generator.standard_normal(count)
            if year < len(removed):
                expected = next_biomass(np.exp(table[row]), removed[year], r, 1.0, shape)[0]
        power = np.exp(table[self._power])
        levels = self._indices.best_levels(np.exp(table[self._states]), power) - power * table[_K]
        unstarted = [self._row[each.name] for each in self._priors.free if each.start is None]
        for row, level in enumerate(levels, self._q.start):
            table[row] = level if row in unstarted else table[row]
        parameters = np.clip(table[self._bounded_rows], self._block.lower, self._block.upper)
        parameters[self._free_q] += np.exp(table[self._power_of_q]) * table[_K]
        return np.concatenate([parameters, table[self._open_rows]])
