"""A fitted state-space model as the common code wants it: draws, restarts, simulated data and refits."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.exhibits import Exhibit
from fishassess.common.progress import report_progress
from fishassess.common.text import Text
from fishassess.engines.age.at_age_exhibits import age_composition, means_by_age
from fishassess.engines.results import Draws, Refits, Replicates, Restarts, Series, Solution
from fishassess.engines.sam.altering import multiplied
from fishassess.engines.sam.binding import BoundStateSpace
from fishassess.engines.sam.checks import fit_checks
from fishassess.engines.sam.details import details_of
from fishassess.engines.sam.estimates import Estimates
from fishassess.engines.sam.exhibits import FitExhibits
from fishassess.engines.sam.laplace import LaplacePoint
from fishassess.engines.sam.search import Search
from fishassess.numerics.banded import BandedCholesky
from fishassess.numerics.trust_region import Descent
from fishassess.stock.schema import Stock

_CHUNK = 1000
_RESTARTS = 12
_SELF_TESTS = 50
_RESTARTING = Text("Restarts", "Reinicios")
_SELF_TEST = Text("Self-test", "Prueba con datos simulados")


class FittedStateSpace:
    def __init__(self, model: BoundStateSpace, estimates: Estimates, interval: float) -> None:
        self.model, self.estimates, self._interval = model, estimates, interval
        self.point = model.at_optima([estimates.optimum])

    def solution(self) -> Solution:
        model, estimates, point = self.model, self.estimates, self.point
        structure, first_year, numbers = model.structure, int(model.years[0]), point.state["numbers"].copy()
        if not model.sees_next_recruits:
            numbers[:, -1, 0] = np.nan
        terminal = {name: Series(first_year, estimates.series[name].values[None]) for name in ("ssb", "F", "recruits")}
        return Solution(
            point=point,
            indices=[fit for fleet in range(1, len(structure.fleets)) for fit in estimates.fleet_fits(fleet)],
            at_age={
                "numbers": Series(first_year, numbers, model.lag),
                "F": Series(first_year, point.state["pressure"], model.lag),
            },
            nll=estimates.optimum.value,
            parameter_count=len(structure.unknowns),
            observation_count=len(estimates.rows.observations),
            checks=[
                *fit_checks(estimates, len(model.years) - 1),
                *model.data_checks,
                *model.curve_checks(point),
                *model.reference_checks(point),
            ],
            exhibits=self.exhibits,
            details={"sam": details_of(estimates, len(model.years))},
            restarts=self.restarts,
            sources=model.sources,
            sample=self.sample,
            terminal=terminal if model.settings.peel == "by_fleet" else None,
            simulate=self.simulate,
            self_test=self.self_test,
        )

    def exhibits(self) -> list[Exhibit]:
        model, optimum = self.model, self.estimates.optimum
        curve = model.inner_curve(optimum.parameters[None], optimum.states[None], optimum)
        return [
            *FitExhibits(self.estimates, model.catches, model.labels, self._interval),
            *model.curve_exhibits(self.point, curve),
            means_by_age(model, self.point),
            age_composition(model),
            model.biology_chart(self.point),
        ]

    def sample(self, count: int, generator: np.random.Generator) -> Replicates:
        for_states, for_future = generator.spawn(2)
        parts = []
        for done in range(0, count, _CHUNK):
            parameters, states = self.estimates.normal.draw(min(_CHUNK, count - done), for_states)
            parts.append(self.model.around(self.estimates.optimum, parameters, states, for_future))
        draws = Draws.concatenate(parts)
        finite = np.isfinite(draws.state["numbers"].sum(axis=(1, 2)) + draws.state["pressure"].sum(axis=(1, 2)))
        kept = draws if finite.all() else draws.take(np.flatnonzero(finite))
        return Replicates("hessian", count, kept if finite.any() else None, failed=int(np.sum(~finite)))

    def _refits(self, ends: list[Descent[LaplacePoint] | None]) -> Refits:
        """A search that found nothing stands at the fit itself, and is marked as failed."""
        draws = self.model.at_optima([end.end if end else self.estimates.optimum for end in ends])
        converged, failed = np.array([[bool(end and end.converged), end is None] for end in ends]).T
        return Refits(draws, converged, np.zeros(len(ends), dtype=bool), failed)

    def restarts(self, generator: np.random.Generator, count: int = _RESTARTS) -> Restarts:
        search, ends = self.estimates.search, []
        for done in range(count):
            report_progress(_RESTARTING, done / count)
            ends.append(search.run(search.jittered(generator)))
        objective = np.array([end.end.value - self.estimates.optimum.value if end else np.inf for end in ends])
        refits, order = self._refits(ends), np.argsort(objective)
        return Restarts(objective[order], refits.converged[order], refits.draws.take(order))

    def _errors(self, count: int, generator: np.random.Generator) -> Array:
        """New errors for every row, (count, rows), with the fitted variances and correlations."""
        optimum = self.estimates.optimum
        scores = generator.standard_normal((count, self.estimates.rows.count))
        factor = BandedCholesky.of(optimum.density.precision.band(optimum.joint.weights))
        assert factor is not None, "the bounds keep every correlation matrix positive definite"
        return factor.correlate(scores)

    def simulate(self, generator: np.random.Generator, sigma: float | None) -> Stock:
        """Catches and indices drawn about the fitted numbers and F."""
        estimates, joint, errors = self.estimates, self.estimates.optimum.joint, self._errors(1, generator)[0]
        if sigma is not None:
            errors = np.where(estimates.rows.fleet > 0, errors * sigma * np.exp(-joint.weights.log_sd), errors)
        factors, structure = np.exp(errors - joint.rows.residuals), estimates.structure
        tables = [estimates.by_year_and_age(fleet, factors) for fleet in range(len(structure.fleets))]
        return multiplied(self.model.case, self.model.catches, structure, tables)

    def self_test(self, count: int | None, generator: np.random.Generator) -> Refits:
        optimum, rows, remainder = self.estimates.optimum, self.estimates.rows, self.estimates.normal.remainder
        logs = rows.datum - optimum.joint.rows.residuals + self._errors(count or _SELF_TESTS, generator)
        ends = []
        for done, each in enumerate(logs):
            report_progress(_SELF_TEST, done / len(logs))
            search = Search(optimum.density.observing(np.where(rows.fleet >= 0, each, 0)))
            found = search.run(search.freed(optimum.parameters), optimum.states, remainder)
            ends.append(found if found and found.converged else search.best())
        return self._refits(ends)
