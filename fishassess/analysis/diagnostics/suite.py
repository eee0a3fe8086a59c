"""Runs every diagnostic that has a meaning for a fit."""

from fishassess.analysis.diagnostics.estimator import restarts, self_test
from fishassess.analysis.diagnostics.estimator_findings import restart_findings, self_test_findings
from fishassess.analysis.diagnostics.indices import leave_one_out, preferred_values, residual_runs
from fishassess.analysis.diagnostics.indices_findings import influence_findings, profile_findings, runs_findings
from fishassess.analysis.diagnostics.retrospective import hindcast, retrospective
from fishassess.analysis.diagnostics.retrospective_findings import hindcast_findings, retrospective_findings
from fishassess.analysis.fit import Fit
from fishassess.common.checks import Check
from fishassess.common.findings import Findings
from fishassess.common.text import Text


def run_diagnostics(fit: Fit, peels: int, self_tests: int | None) -> Findings:
    solution = fit.solution
    parts = [runs_findings(residual_runs(solution.indices))]
    checks = []
    if solution.refit is None and solution.sample is None and not fit.model.samples_posterior:
        finding = Text(
            "The data estimate nothing in this model, so only its residuals can be tested.",
            "Los datos no estiman nada en este modelo, así que solo pueden examinarse sus residuos.",
        )
        checks.append(Check("diagnostics_limited", "note", finding))
    else:
        parts += [
            retrospective_findings(fit, *retrospective(fit, peels)),
            *([hindcast_findings(*hindcast(fit, peels))] if fit.model.can_hindcast else []),
            restart_findings(fit, restarts(fit)),
            profile_findings(fit, preferred_values(fit)),
            influence_findings(fit, *leave_one_out(fit)),
            self_test_findings(fit, self_test(fit, self_tests), self_tests),
        ]
    return Findings(
        "diagnostics",
        {part.key: part.values or None for part in parts},
        [exhibit for part in parts for exhibit in part.exhibits],
        [*checks, *(check for part in parts for check in part.checks)],
    )
