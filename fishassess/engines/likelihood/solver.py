"""The global search for a likelihood model, and the batched refits behind its bootstrap."""

from dataclasses import replace
from functools import partial

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import FitError
from fishassess.common.exhibits import Exhibit
from fishassess.common.text import Text
from fishassess.engines.likelihood import checks
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.profile import CUTOFF, profiles
from fishassess.engines.likelihood.starts import candidate_starts
from fishassess.engines.likelihood.trajectory import TrajectoryModel
from fishassess.engines.likelihood.valley import descend
from fishassess.engines.observations import unused_observations
from fishassess.engines.parameter_listing import parameter_details, parameter_table
from fishassess.engines.results import Draws, IndexFit, LikelihoodProfile, Refits, Restarts, Solution
from fishassess.numerics.optimiser import Minima

_SEARCHES = 24
_REFIT_CANDIDATES = 120
# On the search scale, so 0.1% for most parameters.
_NEAR_BOUND = 1e-3
# Trajectories in one array; larger batches only use more memory.
_BATCH = 12_000


def solve(model: TrajectoryModel) -> Solution:
    with np.errstate(all="ignore"):
        return _Fitted(model).solution()


class _Fitted:
    def __init__(self, model: TrajectoryModel) -> None:
        self.model, self.space = model, model.space
        self.objective = IndexObjective.of(model)
        self.minima, self.candidates = self._search(None)
        self.optimum = self.minima.points[0]
        if not np.isfinite(self.minima.values[0]):
            raise FitError(
                Text(
                    "no parameter values within the bounds give a finite likelihood; check data and bounds",
                    "ningún valor de los parámetros dentro de las cotas da una verosimilitud finita; revise los datos "
                    "y las cotas",
                )
            )

    def _search(self, generator: np.random.Generator | None) -> tuple[Minima, Array]:
        """Minima from many starts, best first, and the candidate starts, best first."""
        candidates = candidate_starts(self.objective, generator) if self.space.free else np.empty((1, 1, 0))
        flat = candidates.reshape(candidates.shape[0] * candidates.shape[1], -1)
        values = self.objective.score(self.objective.predict(flat), np.zeros(len(flat), dtype=np.int64))[0]
        values = np.nan_to_num(values, nan=np.inf)
        # The best depletion of each spread point comes first, so that the starts cover different regions.
        rank = np.argsort(np.argsort(values.reshape(candidates.shape[:2]), axis=1), axis=1).ravel()
        many_deviations = len(self.space.free) > 10
        chosen = np.lexsort((values, rank))[: _SEARCHES // 3 if many_deviations else _SEARCHES]
        if any(parameter.start is not None for parameter in self.space.free):
            chosen = np.union1d(chosen, [0])
        found = descend(self.objective, flat[chosen], self.space.lower, self.space.upper, rivals=True)
        order = np.lexsort((~found.converged, np.round(found.values, 7)))
        usable = np.argsort(values)[: np.isfinite(values).sum()]
        return Minima(found.points[order], found.values[order], found.converged[order]), flat[usable]

    def _described(self, objective: IndexObjective, points: Array, problems: Integers | None = None) -> Draws:
        rows = np.zeros(len(points), dtype=np.int64) if problems is None else problems
        values = objective.completed(points, rows)
        draws = self.model.describe(values)
        own = (name for term in objective.terms for name in (term.q, term.sigma, term.power) if name in values)
        return replace(draws, estimates=draws.estimates | {name: values[name] for name in own})

    def _at_bound(self, points: Array) -> Flags:
        return (points - self.space.lower < _NEAR_BOUND) | (self.space.upper - points < _NEAR_BOUND)

    def solution(self) -> Solution:
        model, point, problem = self.model, self.optimum[None], np.zeros(1, dtype=np.int64)
        values = self.objective.completed(point, problem)
        trajectory = model.simulate(values)
        parts = self.objective.components(self.objective.predict(point), problem)[0]
        draws = self._described(self.objective, point)
        closed_forms = sum(term.closed_q + term.closed_sigma for term in self.objective.terms)
        excess = checks.excess_parameters(model, self.objective, values, closed_forms)
        estimable = bool(self.space.free) and not excess
        found = [
            *excess,
            *checks.search_checks(model, values, self._at_bound(point)[0], bool(self.minima.converged[0])),
            *checks.catch_checks(model, trajectory.shortfall[0]),
            *model.checks(draws),
            *unused_observations(model.case, model.observations),
        ]
        return Solution(
            point=draws,
            indices=self._index_fits(values, trajectory.abundance),
            at_age=model.at_age(draws),
            nll=float(sum(part[0] for part in parts[:-1])) if model.observations else None,
            parameter_count=len(self.space.free) + closed_forms,
            fixed=frozenset(each.name for each in self.space.all if each.fixed is not None),
            checks=found,
            exhibits=partial(self._exhibits, draws, values),
            details={"penalty": float(parts[-1][0]), "parameters": parameter_details(model.space.all, values)}
            | model.details(draws),
            refit=self.refit if estimable else None,
            profiles=self.profiles if estimable else None,
            restarts=self.restarts if self.space.free else None,
        )

    def _exhibits(self, point: Draws, values: dict[str, Array]) -> list[Exhibit]:
        return [*self.model.exhibits(point), parameter_table(self.space.all, values, self.model.labels)]

    def _index_fits(self, values: dict[str, Array], abundance: dict[str, Array]) -> list[IndexFit]:
        return [
            term.observations.fitted(
                term.expected(abundance[term.observations.name], values)[0],
                values[term.sigma][0] * term.spread_by_year,
            )
            for term in self.objective.terms
        ]

    def profiles(self) -> tuple[list[LikelihoodProfile], list[Check]]:
        best = float(self.minima.values[0])
        known = np.vstack([self.minima.points[self.minima.values < best + 20], self.candidates[:_SEARCHES]])
        found = profiles(self.objective, self.optimum, best, known)
        rivals = self.minima.points[self.minima.converged & (self.minima.values < best + CUTOFF)]
        return found, checks.profile_checks(self.model, found, self.space.values(rivals))

    def restarts(self, generator: np.random.Generator) -> Restarts:
        with np.errstate(all="ignore"):
            minima, _ = self._search(generator)
            draws = self._described(self.objective, minima.points)
        return Restarts(minima.values - self.minima.values[0], minima.converged, draws)

    def refit(self, log_observed: list[Array], generator: np.random.Generator) -> Refits:
        """Fit every replicate from whichever known point suits it best.

        Priors are data too: each replicate draws their centres around the estimate, or else a parameter known
        only from its prior would seem certain.
        """
        count = len(log_observed[0]) if log_observed else 1
        scores = np.ravel(self.objective.prior_scores(self.space.values(self.optimum[None])))
        objective = self.objective.with_data(log_observed, scores + generator.standard_normal((count, len(scores))))
        with np.errstate(all="ignore"):
            known = np.vstack([self.optimum, self.candidates[:_REFIT_CANDIDATES]])
            points = known[objective.best_candidates(objective.predict(known))]
            values, converged = np.full(count, np.inf), np.zeros(count, dtype=bool)
            for central in (False, True):
                pending = np.flatnonzero(~converged)
                for rows in np.array_split(pending, len(pending) * (len(self.optimum) + 1) // _BATCH + 1):
                    if len(rows):
                        found = descend(
                            objective,
                            points[rows],
                            self.space.lower,
                            self.space.upper,
                            rows,
                            central,
                            100 if central else 30,
                        )
                        points[rows], values[rows], converged[rows] = (
                            found.points,
                            found.values,
                            found.converged,
                        )
            draws = self._described(objective, points, np.arange(count))
        structural = [not parameter.deviation for parameter in self.space.free]
        return Refits(draws, converged, self._at_bound(points)[:, structural].sum(axis=1) > 0, ~np.isfinite(values))
