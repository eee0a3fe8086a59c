"""A fitted model with its uncertainty and its verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fishassess.analysis.bootstrap import bootstrap, shift_checks
from fishassess.analysis.estimates import Estimate, estimates_of, interval_levels
from fishassess.analysis.input_checks import case_checks, input_checks
from fishassess.analysis.screens.indices import index_checks
from fishassess.analysis.screens.intervals import OUTSIDE, draw_checks, outside_checks
from fishassess.analysis.screens.start import start_checks
from fishassess.common.arrays import Array
from fishassess.common.checks import Check, Verdict, verdict_of, worst_first
from fishassess.common.errors import FitError
from fishassess.common.notebook import Presentable, Presenter
from fishassess.common.sources import ESTIMATION, Source
from fishassess.common.streams import stream
from fishassess.common.text import Text, joined, render
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Model
from fishassess.engines.results import Draws, LikelihoodProfile, Replicates, Solution
from fishassess.stock.case import Case
from fishassess.stock.run import Run
from fishassess.stock.schema import Stock

__all__ = ["Estimate", "Fit", "fit_case", "input_checks", "solve_case"]

_IN_REPR = ("B_last", "depletion", "MSY", "lambda")
_ESTIMATION = Text("estimation error", "error de estimación")


@dataclass(frozen=True, repr=False)
class Fit(Presentable):
    """One model of one stock, fitted."""

    model: Model
    run: Run
    solution: Solution
    replicates: Replicates | None = None
    profiles: list[LikelihoodProfile] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    presenter: Presenter | None = field(default=None, compare=False)

    def _presenter(self) -> Presenter | None:
        return self.presenter

    def __repr__(self) -> str:
        figures = "".join(
            f"{name} {render(self.estimates[name].value, 'en')}; " for name in _IN_REPR if name in self.estimates
        )
        return f"<Fit of {self.stock_label}, model {self.name!r} ({self.engine}): {figures}{self.verdict}>"

    @property
    def stock_label(self) -> str:
        return repr(self.stock.name) + " (illustrative)" * self.stock.illustrative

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
        return self.solution.observation_count or sum(int(index.used.sum()) for index in self.solution.indices)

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
        return estimates_of(self.solution.point, self.draws, self.run.interval)

    @property
    def sources(self) -> list[Source]:
        """The uncertainty that the intervals hold, and that they leave out."""
        if self.draws is None:
            return [Source(ESTIMATION, _ESTIMATION, False), *(each for each in self.solution.sources if not each.held)]
        return self.solution.sources or [Source(ESTIMATION, _ESTIMATION)]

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
        return np.quantile(values, interval_levels(self.run.interval), axis=0)

    def band(self, name: str) -> Array | None:
        """The interval of a series, shape (2, years). None without draws, or if they all agree."""
        if self.draws is None:
            return None
        band = self.interval(self.draws.series[name].values)
        return None if np.allclose(band[0], band[1], rtol=1e-9, atol=0, equal_nan=True) else band


def solve_case(case: Case, run: Run) -> tuple[Model, Solution]:
    """The point fit alone, with errors that say which file and model they are about."""
    model = prepare(case)
    try:
        with case.stock.origin.locating():
            return model, model.solve(run)
    except FitError as error:
        place = Text(
            "{stock}: model '{model}':",
            "{stock}: modelo '{model}':",
            stock=str(case.stock.origin.path or case.stock.name),
            model=case.name,
        )
        raise FitError(joined(" ", place, *error.args)) from None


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
    checks = [*solution.checks, *profile_checks, *(replicates.checks if replicates else []), *case_checks(case)]
    fit = Fit(model, run, solution, replicates, profiles, checks)
    return replace(fit, checks=worst_first([*checks, *_screens(fit)]))


def _screens(fit: Fit) -> Iterator[Check]:
    # A model without indices may have no years either.
    if fit.solution.indices:
        yield from index_checks(fit.solution.indices, int(fit.model.years[-1]))
    yield from start_checks(fit.model, fit.solution)
    if fit.draws is not None:
        yield from draw_checks(fit.estimates, fit.draws, fit.run.interval)
        # An engine that raises this itself knows the cause better.
        if not any(check.code == OUTSIDE for check in fit.checks):
            yield from outside_checks(fit.estimates, any(check.code == "at_bound" for check in fit.checks))
