"""Further analyses of a fit."""

from collections.abc import Sequence

from fishassess.analysis.diagnostics.suite import run_diagnostics
from fishassess.analysis.fit import Fit
from fishassess.analysis.reference_points import find_reference_points
from fishassess.api.core import Amounts
from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.findings import Findings
from fishassess.stock.models.age_based import AgeBasedSettings, ReferencePoints


def reference_points(
    fit: Fit,
    *,
    spr: float | Sequence[float] | None = None,
    yields: Amounts = None,
    recruits: float | None = None,
    years: tuple[int, int] | str | None = None,
) -> Findings:
    """F0.1, F0.2, Fmax, F at each %SPR, Fmsy, Fcrash and equilibrium curves of an age-based fit.

    The arguments override the model's `reference_points` and `reference_years`.
    """
    overrides = ReferencePoints.read({"spr": spr, "yields": yields, "recruits": recruits})
    span = AgeBasedSettings.read({"engine": fit.engine, "reference_years": years}).reference_years
    with fit.stock.origin.locating():
        return find_reference_points(fit, overrides, span)


def diagnose(fit: Fit, *, peels: int = 5, self_tests: int | None = None) -> Findings:
    """Retrospective, hindcast, runs test, restarts, profile shares, leave-one-out and self-test, where they apply.

    `self_tests` is the number of simulated data sets: by default 200, or none for a sampled posterior.
    """
    if peels < 1 or not 0 <= (self_tests or 0) <= limits.REPLICATES:
        raise bad_input(
            "the number of peels or self-tests is out of range",
            f"Use 1 peel or more, and 0 to {limits.REPLICATES} self-tests.",
        )
    return run_diagnostics(fit, peels, self_tests)
