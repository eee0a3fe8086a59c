"""Tests of the fitting itself: restarts from random points, and refits of data simulated from the fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.analysis.bootstrap import bootstrap
from fishassess.analysis.diagnostics.refitting import Reruns, refit_each
from fishassess.analysis.estimates import quantiles
from fishassess.analysis.fit import Fit
from fishassess.analysis.simulate import simulated_indices
from fishassess.common.arrays import Array
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.engines.results import Draws, Restarts

SELF_TEST = Text("Self-test", "Prueba con datos simulados")
_BATCHED_SELF_TESTS = 200
_CHECKED = ("B_last", "present", "depletion", "F_last", "MSY")


class Optimum(NamedTuple):
    """Where some of the restarts ended. `objective` is above the fit's, and `size` is the last stock size."""

    starts: int
    objective: float
    size: float
    depletion: float
    converged: bool


class RelativeErrors(NamedTuple):
    """The 5th, 50th and 95th percentiles of estimate / truth − 1."""

    lower: float
    median: float
    upper: float


@dataclass(frozen=True)
class Recovery:
    """How well `count` refits find the fit again. `failed` more had no answer; `unconverged` are among the `count`."""

    count: int
    errors: dict[str, RelativeErrors]
    failed: int = 0
    unconverged: int = 0
    reruns: Reruns[int] | None = None


def restarts(fit: Fit) -> Restarts | None:
    return fit.solution.restarts(stream(fit.run.seed, "restarts")) if fit.solution.restarts else None


def optima(found: Restarts, series: str) -> list[Optimum]:
    """Ends that agree in objective and in status are one optimum. Best first."""
    size = found.draws.series[series].values[:, -1]
    depletion: Array = found.draws.estimates.get("depletion", np.full(len(size), np.nan))
    # Adding zero turns −0 into 0.
    keys = np.column_stack([np.round(found.objective, 2), np.nan_to_num(np.round(depletion, 2))]) + 0.0
    _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
    return [
        Optimum(int(count), float(keys[at, 0]), float(size[at]), float(depletion[at]), bool(found.converged[at]))
        for at, count in zip(first, counts, strict=True)
    ]


def is_slow_to_self_test(fit: Fit) -> bool:
    """Whether each simulated data set needs a whole run of its own."""
    return fit.solution.refit is None and fit.solution.self_test is None


def self_test(fit: Fit, count: int | None) -> Recovery | None:
    """The fit is taken as the truth, and should be found again on average. None if no data set is simulated."""
    solution, generator = fit.solution, stream(fit.run.seed, "self-test")
    if count == 0 or not solution.indices:
        return None
    if solution.self_test is not None:
        refits = solution.self_test(count, generator)
        draws = refits.draws.take(np.flatnonzero(~refits.failed))
        unconverged = int(np.sum(~refits.converged & ~refits.failed))
        return Recovery(len(draws), relative_errors(solution.point, draws), int(refits.failed.sum()), unconverged)
    if solution.refit is not None:
        made = bootstrap(solution, "parametric", count or _BATCHED_SELF_TESTS, generator)
        errors = relative_errors(solution.point, made.draws) if made.draws else {}
        return Recovery(made.requested - made.failed, errors, made.failed, made.not_converged)
    if count is None:
        return None
    case = fit.model.case
    cases = {
        number: case.with_indices(simulated_indices(solution.indices, case.stock.indices, generator))
        for number in range(1, count + 1)
    }
    reruns = refit_each(fit, cases, SELF_TEST)
    points = [each.point for each in reruns.solutions.values()]
    return Recovery(
        len(points), relative_errors(solution.point, Draws.concatenate(points)) if points else {}, reruns=reruns
    )


def relative_errors(truth: Draws, draws: Draws) -> dict[str, RelativeErrors]:
    errors = {}
    for name in (name for name in _CHECKED if name in truth.estimates):
        true, values = float(truth.estimates[name][0]), draws.estimates[name]
        if 0 < abs(true) < np.inf and len(values := values[~np.isnan(values)]):
            errors[name] = RelativeErrors(*quantiles(values / true - 1, [0.05, 0.5, 0.95]))
    return errors
