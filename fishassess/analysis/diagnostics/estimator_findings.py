"""The tables and checks of the restarts and the self-test."""

from collections.abc import Iterator, Mapping

import numpy as np

from fishassess.analysis.diagnostics.estimator import SELF_TEST, Recovery, is_slow_to_self_test, optima
from fishassess.analysis.diagnostics.refitting import failure_notes
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text
from fishassess.engines.labels import Label
from fishassess.engines.results import Restarts

_SAME_OPTIMUM = 0.01
_MOST_OPTIMA_SHOWN = 10
_LARGE_BIAS = 0.15
# A median of fewer refits is too noisy to change a verdict.
_FEWEST_FOR_BIAS = 20


def restart_findings(fit: Fit, found: Restarts | None) -> Findings:
    if found is None:
        return Findings("restarts", {}, [])
    labels, status = fit.model.labels, fit.model.status_series
    rows: list[list[Cell]] = [
        [each.starts, each.objective, each.size, each.depletion, terms.YES if each.converged else terms.NO]
        for each in optima(found, status)[:_MOST_OPTIMA_SHOWN]
    ]
    headers = [
        Text("Starts", "Inicios"),
        Text("Objective above the fit's", "Exceso de la función objetivo"),
        labels[status].heading,
        labels["depletion"].heading,
        Text("Converged", "Convergió"),
    ]
    title = Text("Where random restarts end", "Dónde terminan los inicios al azar")
    values = {
        "starts": len(found.objective),
        "at_optimum": int(np.sum(np.abs(found.objective) <= _SAME_OPTIMUM)),
        "objective": found.objective,
    }
    checks = list(gain_checks(-float(found.objective.min())))
    return Findings("restarts", values, [Table("restarts", title, headers, rows, (), "diagnostics")], checks)


def gain_checks(gain: float) -> Iterator[Check]:
    """`gain` is how far the best restart's objective lies under the fit's."""
    if gain > _SAME_OPTIMUM:
        finding = Text(
            "A random restart found a fit better by {gain}.",
            "Un inicio al azar halló un ajuste mejor en {gain}.",
            gain=gain,
        )
        next_step = Text(
            "The surface has several optima: fix or bound a parameter.",
            "La superficie tiene varios óptimos: fije o acote un parámetro.",
        )
        yield Check("better_optimum", "unreliable", finding, next_step)


def self_test_findings(fit: Fit, recovery: Recovery | None, asked: int | None) -> Findings:
    if recovery is None:
        finding = Text(
            "The self-test samples a posterior for each data set, so it runs only when asked for with --self-tests.",
            "La prueba con datos simulados muestrea una posterior por cada conjunto de datos; solo se corre si se "
            "pide con --self-tests.",
        )
        skipped = asked is None and fit.solution.indices and is_slow_to_self_test(fit)
        return Findings("self_test", {}, [], [Check("self_test_skipped", "note", finding)] if skipped else [])
    labels = fit.model.labels
    checks = list(recovery_checks(recovery, labels))
    if not recovery.count:
        return Findings("self_test", {}, [], checks)
    rows: list[list[Cell]] = [
        [labels[name].name, Share(each.median), Share(each.lower), Share(each.upper)]
        for name, each in recovery.errors.items()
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
        count=recovery.count,
    )
    values = {"count": recovery.count, "errors": {name: each._asdict() for name, each in recovery.errors.items()}}
    return Findings("self_test", values, [Table("self_test", SELF_TEST, headers, rows, [note], "diagnostics")], checks)


def recovery_checks(recovery: Recovery, labels: Mapping[str, Label]) -> Iterator[Check]:
    if recovery.reruns is not None:
        yield from failure_notes(recovery.reruns)
    if recovery.failed or recovery.unconverged:
        finding = Text(
            "{task}: {failed} refits gave no answer and are left out; {unconverged} did not converge and are kept.",
            "{task}: {failed} reajustes no dieron resultado y se omiten; {unconverged} no convergieron y se conservan.",
            task=SELF_TEST,
            failed=recovery.failed,
            unconverged=recovery.unconverged,
        )
        yield Check("diagnostic_run_failed", "note", finding)
    biased = [name for name, each in recovery.errors.items() if abs(each.median) > _LARGE_BIAS]
    if biased and recovery.count >= _FEWEST_FOR_BIAS:
        finding = Text(
            "On data simulated from this very fit, the model misses {name} by {bias} in the median.",
            "Con datos simulados a partir de este mismo ajuste, el modelo yerra {name} en un {bias} (mediana).",
            name=labels[biased[0]].name,
            bias=Share(recovery.errors[biased[0]].median),
        )
        next_step = Text("Expect a like error in the estimate.", "Espere un error parecido en la estimación.")
        yield Check("self_test_bias", "caution", finding, next_step)
