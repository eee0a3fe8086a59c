"""A fitted model with its uncertainty and its verdict."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishassess.analysis.bootstrap import bootstrap, shift_checks
from fishassess.common.arrays import Array
from fishassess.common.checks import Check, Verdict, verdict_of, worst_first
from fishassess.common.errors import FitError
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Model
from fishassess.engines.results import Draws, Profile, Replicates, Solution
from fishassess.stock.case import Case
from fishassess.stock.run import Run
from fishassess.stock.schema import Stock


@dataclass(frozen=True)
class Estimate:
    """A point estimate with its interval and CV; these are None without replicates, or if it does not exist."""

    value: float | None
    lower: float | None = None
    upper: float | None = None
    cv: float | None = None


@dataclass(frozen=True)
class Fit:
    """One model of one stock, fitted."""

    model: Model
    run: Run
    solution: Solution
    replicates: Replicates | None = None
    profiles: list[Profile] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    @property
    def stock(self) -> Stock:
        return self.model.case.stock

    @property
    def name(self) -> str:
        return self.model.case.name

    @property
    def engine(self) -> str:
        return self.model.case.settings.engine

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @property
    def nll(self) -> float | None:
        """The negative log-likelihood of the indices, with all constants and without priors."""
        return self.solution.nll

    @property
    def observation_count(self) -> int:
        return sum(int(index.used.sum()) for index in self.solution.indices)

    @property
    def aicc(self) -> float | None:
        """AICc (Hurvich & Tsai 1989), counting every q and σ. None without enough observations."""
        parameters = self.solution.parameter_count
        if self.nll is None or parameters is None or self.observation_count <= parameters + 1:
            return None
        return 2 * self.nll + 2 * parameters * self.observation_count / (self.observation_count - parameters - 1)

    @property
    def draws(self) -> Draws | None:
        return self.replicates.draws if self.replicates else None

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        estimates = {}
        for name, point in self.solution.point.estimates.items():
            values = self.draws.estimates[name] if self.draws else np.empty(0)
            values = values[np.isfinite(values)]
            value = float(point[0]) if math.isfinite(point[0]) else None
            if len(values) < 2:
                estimates[name] = Estimate(value)
                continue
            lower, upper = self.interval(values).tolist()
            mean = abs(values.mean())
            estimates[name] = Estimate(value, lower, upper, float(values.std(ddof=1) / mean) if mean else None)
        return estimates

    @property
    def series(self) -> dict[str, dict[int, float]]:
        """Point estimates by year."""
        return {
            name: {
                year: value
                for year, value in zip(series.years.tolist(), series.values[0].tolist(), strict=True)
                if math.isfinite(value)
            }
            for name, series in self.solution.point.series.items()
        }

    def interval(self, values: Array) -> Array:
        """The central interval along the first axis, as rows of lower and upper limits."""
        return np.quantile(values, [(1 - self.run.interval) / 2, (1 + self.run.interval) / 2], axis=0)

    def band(self, name: str) -> Array | None:
        """The interval of a series, shape (2, years). None without draws, or if they all agree."""
        if self.draws is None:
            return None
        band = self.interval(self.draws.series[name].values)
        return None if np.allclose(band[0], band[1], rtol=1e-9, atol=0, equal_nan=True) else band


def input_checks(stock: Stock) -> list[Check]:
    """Readings of the stock file that are valid, but may not be what was meant."""
    findings = (
        Text("Check the input: {doubt}", "Revise los datos: {doubt}", doubt=str(doubt)) for doubt in stock.doubts()
    )
    return [Check("doubtful_numbers", "note", finding) for finding in findings]


def solve_case(case: Case, run: Run) -> tuple[Model, Solution]:
    """The point fit alone, with errors that say which file and model they are about."""
    model = prepare(case)
    try:
        with case.stock.origin.locating():
            return model, model.solve(run)
    except FitError as error:
        raise FitError(f"{case.stock.origin.path or case.stock.name}: model '{case.name}': {error}") from None


def fit_case(case: Case, run: Run) -> Fit:
    model, solution = solve_case(case, run)
    profiles, profile_checks = solution.profiles() if solution.profiles else ([], [])
    replicates = None
    if run.replicates and solution.posterior is not None:
        replicates = Replicates("posterior", run.replicates, solution.posterior)
    elif run.replicates and solution.sample is not None:
        replicates = solution.sample(run.replicates, stream(run.seed, "bootstrap"))
    elif run.replicates and solution.refit is not None:
        method = run.bootstrap or model.default_bootstrap
        replicates = bootstrap(solution, method, run.replicates, stream(run.seed, "bootstrap"), run.inflate_residuals)
    if replicates and replicates.draws and solution.posterior is None:
        profile_checks += shift_checks(solution.point, replicates.draws, model.status_series)
    checks = [*solution.checks, *profile_checks, *(replicates.checks if replicates else []), *input_checks(case.stock)]
    return Fit(model, run, solution, replicates, profiles, worst_first(checks))
