"""Further analyses of a fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from fishassess.analysis.diagnostics.suite import run_diagnostics
from fishassess.analysis.fit import Fit
from fishassess.analysis.reference_points import find_reference_points
from fishassess.api.core import Amounts
from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.findings import Findings
from fishassess.common.text import Text
from fishassess.stock.models.age_based import AgeBasedSettings, ReferencePoints


def reference_points(
    fit: Fit,
    *,
    spr: float | Sequence[float] | None = None,
    yields: Amounts = None,
    recruits: float | None = None,
    years: tuple[int, int] | str | None = None,
    stochastic: bool | Mapping[str, Any] = False,
) -> Findings:
    """F0.1, F0.2, Fmax, F at each %SPR, Fmsy, Fcrash and equilibrium curves of an age-based fit.

    The arguments override the model's `reference_points` and `reference_years`. With `stochastic`, which is True or
    keys of `reference_points.stochastic` such as `{"blim": "400kt"}`, it adds the long-run Fmsy, Fp05 and Flim.
    """
    asked = stochastic if isinstance(stochastic, Mapping) else {} if stochastic else None
    overrides = ReferencePoints.read({"spr": spr, "yields": yields, "recruits": recruits, "stochastic": asked})
    span = AgeBasedSettings.read({"engine": fit.engine, "reference_years": years}).reference_years
    with fit.stock.origin.locating():
        found = find_reference_points(fit, overrides, span)
        if asked is None:
            return found
        from fishassess.analysis.long_run.findings import long_run_findings

        more = long_run_findings(fit, overrides, span)
    values = found.values | {more.key: more.values}
    return Findings(found.key, values, found.exhibits + more.exhibits, found.checks + more.checks)


def diagnose(fit: Fit, *, peels: int = 5, self_tests: int | None = None) -> Findings:
    """Retrospective, hindcast, runs test, restarts, profile shares, leave-one-out and self-test, where they apply.

    `self_tests` is the number of simulated data sets: by default 200, or none for a sampled posterior.
    """
    if peels < 1 or not 0 <= (self_tests or 0) <= limits.REPLICATES:
        cause = Text(
            "the number of peels or self-tests is out of range",
            "el número de años quitados o de autopruebas está fuera de rango",
        )
        fix = Text(
            "Use 1 peel or more, and 0 to {most} self-tests.",
            "Quite 1 año o más, y use de 0 a {most} autopruebas.",
            most=limits.REPLICATES,
        )
        raise bad_input(cause, fix)
    return run_diagnostics(fit, peels, self_tests)
