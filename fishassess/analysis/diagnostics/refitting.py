"""Refits of altered data, and what to say when one does not work."""

from collections.abc import Mapping
from typing import TypeVar

from fishassess.analysis.fit import Fit, solve_case
from fishassess.common.errors import FishassessError, InputError
from fishassess.common.progress import report_progress
from fishassess.common.text import Text, Words
from fishassess.engines.results import Check, Solution
from fishassess.stock.case import Case

Label = TypeVar("Label")
_WITHOUT_AN_ANSWER = ("not_converged", "too_many_parameters")


def refit_each(fit: Fit, cases: Mapping[Label, Case], task: Text) -> tuple[dict[Label, Solution], list[Check]]:
    """The point fit of each case that has one, and a note on each that has not."""
    solutions, notes = {}, []
    for number, (label, case) in enumerate(cases.items()):
        report_progress(task, number / len(cases))
        reason: Words
        try:
            solution = solve_case(case, fit.run.model_copy(update={"replicates": 0}))[1]
            fatal = [
                check
                for check in solution.checks
                if check.code in _WITHOUT_AN_ANSWER and check.severity == "unreliable"
            ]
            if not fatal:
                solutions[label] = solution
                continue
            reason = fatal[0].finding
        except FishassessError as error:
            reason = error.problems[0].cause if isinstance(error, InputError) else str(error)
        finding = Text(
            "{task}: the run for {label} is left out. {reason}",
            "{task}: se omite la corrida de {label}. {reason}",
            task=task,
            label=label,
            reason=reason,
        )
        notes.append(Check("diagnostic_run_failed", "note", finding))
    return solutions, notes
