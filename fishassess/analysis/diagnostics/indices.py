"""What each index does to the fit: runs in its residuals, its share of the profiles, and the fit without it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fishassess.analysis.diagnostics.refitting import Reruns, refit_each
from fishassess.analysis.diagnostics.statistics import RunsTest, runs_test
from fishassess.analysis.fit import Fit
from fishassess.analysis.screens.indices import independent_residuals
from fishassess.common.text import Text
from fishassess.engines.results import IndexFit, Series

SIGNIFICANCE = 0.05
_FEWEST_RESIDUALS = 4
_LEAVE_ONE_OUT = Text("Leaving out each index", "Sin cada índice")


class Influence(NamedTuple):
    """Stock size without an index, and the relative change in its last year."""

    series: Series
    last: float
    change: float


def residual_runs(indices: Sequence[IndexFit]) -> list[tuple[IndexFit, RunsTest]]:
    return [
        (index, runs_test(residuals))
        for index in indices
        if np.sum(np.abs(residuals := independent_residuals(index)) > 0) >= _FEWEST_RESIDUALS
    ]


def beyond_chance(chances: Sequence[float]) -> list[bool]:
    """Which of these p-values count as failures.

    Among many series one is likely to fail by chance. So either more must fail than chance gives, or one must fail
    at Bonferroni's stricter level.
    """
    count, failed = len(chances), sum(each < SIGNIFICANCE for each in chances)
    fewer = sum(
        math.comb(count, number) * SIGNIFICANCE**number * (1 - SIGNIFICANCE) ** (count - number)
        for number in range(failed)
    )
    return [each < (SIGNIFICANCE if 1 - fewer < SIGNIFICANCE else SIGNIFICANCE / count) for each in chances]


def preferred_values(fit: Fit) -> dict[str, dict[str, float]]:
    """The value of each parameter that each index would choose, within the range profiled."""
    return {
        profile.parameter: {name: float(profile.values[np.nanargmin(share)]) for name, share in profile.shares.items()}
        for profile in fit.profiles
    }


def leave_one_out(fit: Fit) -> tuple[dict[str, Influence], Reruns[str]]:
    names = list(dict.fromkeys(index.name for index in fit.solution.indices))
    cases = {
        name: fit.model.case.with_settings(indices=[other for other in names if other != name])
        for name in names
        if len(names) > 1
    }
    reruns, status = refit_each(fit, cases, _LEAVE_ONE_OUT), fit.model.status_series
    full, found = fit.solution.point.series[status], {}
    for name, solution in reruns.solutions.items():
        series = solution.point.series[status]
        # An engine that estimates a year for the latest survey alone ends sooner without it.
        year = min(series.years[-1], full.years[-1])
        last, with_all = (float(each.values[0, year - each.first_year]) for each in (series, full))
        found[name] = Influence(series, last, last / with_all - 1)
    return found, reruns
