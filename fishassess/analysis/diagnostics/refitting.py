"""Refits of altered data, and why those that do not work fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from fishassess.analysis.fit import Fit, solve_case
from fishassess.common.checks import Check
from fishassess.common.errors import FishassessError, InputError
from fishassess.common.progress import report_progress
from fishassess.common.text import Text, Words, joined
from fishassess.engines.results import Solution
from fishassess.stock.case import Case

Label = TypeVar("Label")
_WITHOUT_AN_ANSWER = ("not_converged", "too_many_parameters")


@dataclass(frozen=True)
class Reruns(Generic[Label]):
    """The point fit of each case that has one. `failures` holds the reason of each other, grouped by cause."""

    task: Text
    solutions: dict[Label, Solution] = field(default_factory=dict)
    failures: dict[str, dict[Label, Words]] = field(default_factory=dict)


def refit_each(fit: Fit, cases: Mapping[Label, Case], task: Text) -> Reruns[Label]:
    reruns: Reruns[Label] = Reruns(task)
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
                reruns.solutions[label] = solution
                continue
            cause, reason = fatal[0].code, fatal[0].finding
        except FishassessError as error:
            reason = error.problems[0].cause if isinstance(error, InputError) else joined(" ", *error.args)
            cause = str(reason)
        reruns.failures.setdefault(cause, {})[label] = reason
    return reruns


def failure_notes(reruns: Reruns[Label]) -> list[Check]:
    """One note for each cause."""
    return [_left_out(reruns.task, reasons) for reasons in reruns.failures.values()]


def _left_out(task: Text, reasons: dict[Label, Words]) -> Check:
    first, reason = next(iter(reasons.items()))
    slots = {"task": task, "labels": list(reasons), "first": first, "reason": reason}
    if len(reasons) == 1:
        finding = Text(
            "{task}: the run for {first} is left out. {reason}",
            "{task}: se omite la corrida de {first}. {reason}",
            **slots,
        )
    else:
        finding = Text(
            "{task}: the runs for {labels} are left out, all for one cause. {first}: {reason}",
            "{task}: se omiten las corridas de {labels}, por una misma causa. {first}: {reason}",
            **slots,
        )
    return Check("diagnostic_run_failed", "note", finding)
