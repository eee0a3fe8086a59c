"""What to say of replicates that ended on a bound, did not converge or failed."""

from fishassess.common.checks import Check, Severity
from fishassess.common.text import Share, Text

_CAUTION_SHARE = 0.1
_UNRELIABLE_SHARE = 0.5


def replicate_checks(count: int, at_bound: int, not_converged: int, failed: int) -> list[Check]:
    findings = {
        "replicates_at_bound": (
            at_bound,
            "{number} of {count} replicates ({share}) ended on a bound. They are kept, so the intervals depend on "
            "the bounds.",
            "{number} de {count} réplicas ({share}) terminaron en una cota. Se conservan, así que los intervalos "
            "dependen de las cotas.",
        ),
        "replicates_not_converged": (
            not_converged,
            "{number} of {count} replicates ({share}) did not converge. They are kept at their best point.",
            "{number} de {count} réplicas ({share}) no convergieron. Se conservan en su mejor punto.",
        ),
        "replicates_failed": (
            failed,
            "{number} of {count} replicates ({share}) gave no answer, and are missing from intervals and risk.",
            "{number} de {count} réplicas ({share}) no dieron resultado y faltan en los intervalos y el riesgo.",
        ),
    }
    checks = []
    for code, (number, english, spanish) in findings.items():
        if number:
            share = number / count
            severity: Severity = "caution" if share > _CAUTION_SHARE else "note"
            if share > _UNRELIABLE_SHARE and code != "replicates_at_bound":
                severity = "unreliable"
            checks.append(Check(code, severity, Text(english, spanish, number=number, count=count, share=Share(share))))
    return checks
