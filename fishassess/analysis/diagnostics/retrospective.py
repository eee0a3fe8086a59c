"""Refits with the last years removed: the retrospective pattern, and the skill of predicting the indices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.analysis.diagnostics.refitting import Reruns, refit_each
from fishassess.analysis.diagnostics.statistics import mase, mohns_rho
from fishassess.analysis.fit import Fit
from fishassess.common.text import Text
from fishassess.engines.results import Series, Solution
from fishassess.stock.case import Case

_RETROSPECTIVE = Text("Retrospective", "Análisis retrospectivo")
_HINDCAST = Text("Hindcast", "Predicción retrospectiva")


@dataclass(frozen=True)
class Revisions:
    """One series as it is estimated with all years, and by each peel, keyed by the year in which they are compared."""

    full: Series
    peels: dict[int, Series]

    @property
    def pairs(self) -> dict[int, tuple[float, float]]:
        """The peel's value and the full fit's."""
        return {year: (_at(series, year), _at(self.full, year)) for year, series in self.peels.items()}

    @property
    def rho(self) -> float:
        return mohns_rho(*np.array(list(self.pairs.values())).T)


class Prediction(NamedTuple):
    predicted: float
    observed: float
    previous: float


@dataclass(frozen=True)
class Skill:
    """An index's observations, and its predictions a year ahead, by year."""

    observed: dict[int, float]
    predictions: dict[int, Prediction]

    @property
    def mase(self) -> float:
        return mase(*np.array(list(self.predictions.values())).T)


def _at(series: Series, year: int) -> float:
    return float(series.values[0, year - series.first_year])


def _compared(solution: Solution) -> dict[str, Series]:
    return solution.terminal or solution.point.series


def retrospective(fit: Fit, peels: int) -> tuple[dict[str, Revisions], Reruns[int]]:
    """The revisions of stock size, F and recruits, newest peel first."""
    last_years = fit.model.years[-2::-1][:peels].tolist()
    reruns = refit_each(fit, {year: fit.model.ending_in(year) for year in last_years}, _RETROSPECTIVE)
    full, found = _compared(fit.solution), {}
    for name in (name for name in (fit.model.status_series, "F", "recruits") if name in full):
        by_year = {
            int(solution.terminal[name].years[-1]) if solution.terminal else year: _compared(solution)[name]
            for year, solution in reruns.solutions.items()
        }
        # A relative change from zero, as in F during a closure, does not exist.
        if comparable := {year: series for year, series in by_year.items() if _at(full[name], year) > 0}:
            found[name] = Revisions(full[name], comparable)
    return found, reruns


def _blind_from(fit: Fit, year: int) -> Case:
    """The case with its catch through `year`, and no index value from that year on."""
    case = fit.model.ending_in(year)
    blanked = {
        name: index.with_cells({(each, None): None for each in index.table.years if each >= year})
        for name, index in case.indices().items()
    }
    return case.with_indices(blanked)


def hindcast(fit: Fit, peels: int) -> tuple[dict[str, Skill], Reruns[int]]:
    """Each of the last years with an index is predicted from the years before it, given its catch."""
    observed = {
        index.name: dict(
            zip(index.years[index.observed > 0].tolist(), index.observed[index.observed > 0].tolist(), strict=True)
        )
        for index in fit.solution.indices
    }
    first, last = fit.model.years[[0, -1]]
    years = sorted({year for each in observed.values() for year in each if first < year <= last})[-peels:]
    reruns = refit_each(fit, {year: _blind_from(fit, year) for year in years}, _HINDCAST)
    found = {}
    for name, known in observed.items():
        predictions = {
            year: Prediction(
                float(index.predicted[year - index.years[0]]),
                known[year],
                known[max(each for each in known if each < year)],
            )
            for year, solution in reruns.solutions.items()
            for index in solution.indices
            if index.name == name and year in known
        }
        if len(predictions) > 1:
            found[name] = Skill(known, predictions)
    return found, reruns
