"""Runs every diagnostic that has a meaning for a fit."""

from fishassess.analysis.diagnostics.estimator import restarts, self_test
from fishassess.analysis.diagnostics.indices import leave_one_out, profile_shares, residual_runs
from fishassess.analysis.diagnostics.retrospective import hindcast, retrospective
from fishassess.analysis.fit import Fit
from fishassess.common.checks import Check
from fishassess.common.findings import Findings
from fishassess.common.text import Text


def run_diagnostics(fit: Fit, peels: int, self_tests: int | None) -> Findings:
    solution = fit.solution
    parts = [residual_runs(fit)]
    checks = []
    if solution.refit is None and not fit.model.samples_posterior:
        finding = Text(
            "The data estimate nothing in this model, so only its residuals can be tested.",
            "Los datos no estiman nada en este modelo, así que solo pueden examinarse sus residuos.",
        )
        checks.append(Check("diagnostics_limited", "note", finding))
    else:
        parts += [retrospective(fit, peels), *([hindcast(fit, peels)] if fit.model.can_hindcast else [])]
        parts += [restarts(fit), profile_shares(fit), leave_one_out(fit), self_test(fit, self_tests)]
    return Findings(
        "diagnostics",
        {part.key: part.values or None for part in parts},
        [exhibit for part in parts for exhibit in part.exhibits],
        [*checks, *(check for part in parts for check in part.checks)],
    )
