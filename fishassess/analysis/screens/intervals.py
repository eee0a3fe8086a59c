"""What must be said of the intervals: draws that are zero, unbounded or missing, and estimates outside them."""

from collections.abc import Iterator, Mapping

import numpy as np

from fishassess.analysis.estimates import Estimate
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.engines.results import Draws

OUTSIDE = "estimate_outside_interval"
# Status is read from these; any other estimate outside its interval is only noted.
_STATUS = frozenset({"B_last", "depletion", "B_over_Bmsy", "F_last", "F_over_Fmsy", "present"})
_ROUNDING = 1e-9


def draw_checks(estimates: Mapping[str, Estimate], draws: Draws, interval: float) -> Iterator[Check]:
    """A share of draws is a caution once it is enough to move an end of the interval."""
    tail = (1 - interval) / 2
    if barren := int(np.sum(draws.estimates.get("MSY", np.ones(1)) == 0)):
        finding = Text(
            "In {number} of {count} draws ({share}) the stock cannot replace itself. They count with an MSY and an "
            "Fmsy of 0, and an F / Fmsy without limit.",
            "En {number} de {count} muestras ({share}) el stock no logra reemplazarse. Se cuentan con RMS y Frms "
            "iguales a 0, y F / Frms sin límite.",
            number=barren,
            count=len(draws),
            share=Share(barren / len(draws)),
        )
        next_step = Text(
            "The data do not show that it can yield anything: bring in outside knowledge of its productivity.",
            "Los datos no demuestran que pueda rendir algo: incorpore información externa sobre su productividad.",
        )
        yield Check("draws_without_yield", "caution" if barren > tail * len(draws) else "note", finding, next_step)
    missing = {
        name: number
        for name, estimate in estimates.items()
        if (number := int(np.isnan(draws.estimates[name]).sum()))
        and (estimate.value is not None or estimate.lower is not None)
    }
    if missing:
        most = max(missing.values())
        finding = Text(
            "In up to {number} of {count} draws these do not exist, and their intervals describe only the rest: "
            "{names}.",
            "En hasta {number} de {count} muestras no existen, y sus intervalos describen solo a las demás: {names}.",
            number=most,
            count=len(draws),
            names=list(missing),
        )
        yield Check("undefined_draws", "caution" if most > tail * len(draws) else "note", finding)


def is_outside(estimate: Estimate) -> bool:
    if estimate.value is None or estimate.lower is None or estimate.upper is None:
        return False
    allowance = _ROUNDING * abs(estimate.value)
    return not estimate.lower - allowance <= estimate.value <= estimate.upper + allowance


def outside_checks(estimates: Mapping[str, Estimate], at_bound: bool) -> Iterator[Check]:
    if not (names := [name for name, estimate in estimates.items() if is_outside(estimate)]):
        return
    cause = Text(
        "the draws allow for error that the best fit ignores, and do not centre on it",
        "las muestras admiten errores que el mejor ajuste ignora, y no se centran en él",
    )
    if at_bound:
        cause = Text(
            "the best fit is on a bound, with the draws to one side of it",
            "el mejor ajuste está en una cota, y las muestras quedan a un solo lado",
        )
    finding = Text(
        "These estimates lie outside their own intervals, because {cause}: {names}.",
        "Estas estimaciones quedan fuera de sus propios intervalos, porque {cause}: {names}.",
        cause=cause,
        names=names,
    )
    next_step = Text(
        "Quote the intervals; the risk comes from the same draws.",
        "Cite los intervalos; el riesgo proviene de las mismas muestras.",
    )
    yield Check(OUTSIDE, "caution" if _STATUS.intersection(names) else "note", finding, next_step)
