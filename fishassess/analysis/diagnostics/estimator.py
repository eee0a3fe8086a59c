"""Tests of the fitting itself: restarts from random points, and refits of data simulated from the fit."""

import numpy as np

from fishassess.analysis.bootstrap import bootstrap
from fishassess.analysis.diagnostics.refitting import refit_each
from fishassess.analysis.fit import Fit
from fishassess.analysis.simulate import simulated_indices
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.streams import stream
from fishassess.common.text import Share, Text
from fishassess.engines.results import Draws

_SAME_OPTIMUM = 0.01
_BATCHED_SELF_TESTS = 200
_LARGE_BIAS = 0.15
# A median of fewer refits is too noisy to change a verdict.
_FEWEST_FOR_BIAS = 20
_SELF_TEST = Text("Self-test", "Autoprueba")
_CHECKED = ("B_last", "present", "depletion", "F_last", "MSY")


def restarts(fit: Fit) -> Findings:
    if fit.solution.restarts is None:
        return Findings("restarts", {}, [])
    found = fit.solution.restarts(stream(fit.run.seed, "restarts"))
    # Ends that agree in objective and in status are one optimum.
    keys = np.column_stack([np.round(found.objective, 2), np.round(found.draws.estimates["depletion"], 2)])
    _, first, counts = np.unique(keys + 0.0, axis=0, return_index=True, return_counts=True)
    size = found.draws.series[fit.model.status_series].values[:, -1]
    rows: list[list[Cell]] = [
        [
            int(count),
            float(keys[at, 0] + 0.0),
            float(size[at]),
            float(found.draws.estimates["depletion"][at]),
            terms.YES if found.converged[at] else terms.NO,
        ]
        for at, count in zip(first, counts, strict=True)
    ]
    labels = fit.model.labels
    headers = [
        Text("Starts", "Inicios"),
        Text("Objective above the fit's", "Objetivo sobre el del ajuste"),
        labels[fit.model.status_series].heading,
        labels["depletion"].heading,
        Text("Converged", "Convergió"),
    ]
    checks = []
    if (gain := -float(found.objective.min())) > _SAME_OPTIMUM:
        finding = Text(
            "A random restart found a fit better by {gain}.",
            "Un inicio al azar halló un ajuste mejor en {gain}.",
            gain=gain,
        )
        next_step = Text(
            "The surface has several optima: fix or bound a parameter.",
            "La superficie tiene varios óptimos: fije o acote un parámetro.",
        )
        checks.append(Check("better_optimum", "unreliable", finding, next_step))
    values = {
        "starts": len(keys),
        "at_optimum": int(np.sum(np.abs(found.objective) <= _SAME_OPTIMUM)),
        "objective": found.objective,
    }
    return Findings(
        "restarts",
        values,
        [
            Table(
                "restarts",
                Text("Where random restarts end", "Dónde terminan los inicios al azar"),
                headers,
                rows[:10],
                (),
                "diagnostics",
            )
        ],
        checks,
    )


def _refitted(fit: Fit, count: int | None) -> tuple[Draws | None, list[Check]]:
    generator, case = stream(fit.run.seed, "self-test"), fit.model.case
    if count == 0 or not fit.solution.indices:
        return None, []
    if fit.solution.refit is not None:
        return bootstrap(fit.solution, "parametric", count or _BATCHED_SELF_TESTS, generator).draws, []

    if count is None:
        finding = Text(
            "The self-test samples a posterior for each data set, so it runs only when asked for with --self-tests.",
            "La autoprueba muestrea una posterior por cada conjunto de datos; solo se corre si se pide con "
            "--self-tests.",
        )
        return None, [Check("self_test_skipped", "note", finding)]
    cases = {
        number: case.with_indices(simulated_indices(fit.solution.indices, case.stock.indices, generator))
        for number in range(1, count + 1)
    }
    solutions, notes = refit_each(fit, cases, _SELF_TEST)
    return (Draws.concatenate([solution.point for solution in solutions.values()]) if solutions else None), notes


def self_test(fit: Fit, count: int | None) -> Findings:
    """The fit is taken as the truth, and should be found again on average."""
    draws, checks = _refitted(fit, count)
    if draws is None:
        return Findings("self_test", {}, [], checks)
    errors = {
        name: np.nanquantile(draws.estimates[name] / truth - 1, [0.05, 0.5, 0.95]).tolist()
        for name in _CHECKED
        if name in fit.estimates and (truth := fit.estimates[name].value) and np.isfinite(draws.estimates[name]).any()
    }
    labels = fit.model.labels
    biased = [name for name, (_, median, _) in errors.items() if abs(median) > _LARGE_BIAS]
    if biased and len(draws) >= _FEWEST_FOR_BIAS:
        finding = Text(
            "On data simulated from this very fit, the model misses {name} by {bias} in the median.",
            "Con datos simulados a partir de este mismo ajuste, el modelo yerra {name} en un {bias} (mediana).",
            name=labels[biased[0]].name,
            bias=Share(errors[biased[0]][1]),
        )
        checks.append(
            Check(
                "self_test_bias",
                "caution",
                finding,
                Text("Expect a like error in the estimate.", "Espere un error parecido en la estimación."),
            )
        )
    rows: list[list[Cell]] = [
        [labels[name].name, Share(median), Share(lower), Share(upper)]
        for name, (lower, median, upper) in errors.items()
    ]
    headers = [
        terms.QUANTITY,
        Text("Median error", "Error mediano"),
        Text("5th percentile", "Percentil 5"),
        Text("95th percentile", "Percentil 95"),
    ]
    note = Text(
        "Relative errors over {count} simulated data sets.",
        "Errores relativos en {count} conjuntos de datos simulados.",
        count=len(draws),
    )
    values = {
        "count": len(draws),
        "errors": {name: dict(zip(("lower", "median", "upper"), each, strict=True)) for name, each in errors.items()},
    }
    return Findings("self_test", values, [Table("self_test", _SELF_TEST, headers, rows, [note], "diagnostics")], checks)
