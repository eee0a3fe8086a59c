"""Further analyses of a fit."""

from collections.abc import Sequence

from fishassess.analysis.findings import Findings
from fishassess.analysis.fit import Fit
from fishassess.analysis.reference_points import find_reference_points
from fishassess.api.core import Amounts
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
