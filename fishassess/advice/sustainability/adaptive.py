"""Next year's accessibility by age, to steer survival towards a target (Aubone 2015, 6.4 and 6.5)."""

import numpy as np

from fishassess.advice.sustainability.extraction import Conditions, PatternTest
from fishassess.advice.sustainability.productivity import BLOCK
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words
from fishassess.dynamics.ergodic import next_accessibility
from fishassess.stock.sustainability import Adaptive

# Survival this far below its target is worth a warning.
_SHORTFALL = 0.02


def most_likely_accessibility(ideal: Array, reach: Array) -> tuple[float, float]:
    """The κ from 0 to 1 that lies within `reach` of `ideal` in the most draws, and the share of draws in which it does.

    This maximises Pr(|S v κ − γ (1 − p)| < ε) (Aubone 2015, 6.5), with `reach` = ε / (S v). Both are (draws,).
    Of equally good values it takes the nearest to the median of `ideal`.
    """
    candidates = np.append(np.linspace(0, 1, 1001), min(float(np.median(ideal)), 1.0))
    hits = np.searchsorted(np.sort(ideal - reach), candidates) - np.searchsorted(
        np.sort(ideal + reach), candidates, "right"
    )
    best = candidates[hits == hits.max()]
    return float(best[np.argmin(np.abs(best - np.median(ideal)))]), float(hits.max() / len(ideal))


def adaptive_findings(last: Conditions, test: PatternTest, settings: Adaptive) -> Findings:
    """`last` is the last assessed year. An age that was closed or not caught tells nothing, and gets no value."""
    productivity = test.limits.productivity
    ages = productivity.ages
    if settings.target_survival is not None:
        target = productivity.for_its_ages(settings.target_survival, "adaptive", "target_survival")
        origin = Text("The target is as stated.", "El objetivo es el indicado.")
    else:
        target = np.median(test.survival("mortality_held", min(test.multiple or 0.0, 1.0)), axis=0)
        origin = Text(
            "The target is the median survival, with M held, under the tested pattern, scaled down until it passes.",
            "El objetivo es la supervivencia mediana, con M fija, bajo el patrón evaluado, reducido hasta que cumpla.",
        )
    stated = settings.accessibility
    was_open = np.ones(len(ages)) if stated is None else productivity.for_its_ages(stated, "adaptive", "accessibility")
    ideal = next_accessibility(was_open, last.survival, target)
    known = (was_open > 0) & (last.extraction > 0).all(axis=0)
    chosen, chance = np.full((2, len(ages)), np.nan)
    for age in np.flatnonzero(known):
        reach = settings.tolerance * was_open[age] / last.extraction[:, age]
        chosen[age], chance[age] = most_likely_accessibility(ideal[:, age], reach)
    extraction = last.extraction * np.divide(chosen, was_open, out=np.zeros(len(ages)), where=known)
    columns: dict[str, tuple[Words, Array]] = {
        "survival": (
            Text("Survival in {year}", "Superv. en {year}", year=last.years[1]),
            np.median(last.survival, axis=0),
        ),
        "target_survival": (Text("Target survival", "Superv. objetivo"), target),
        "accessibility": (Text("Open in {year}", "Abierto en {year}", year=last.years[1]), was_open),
        "by_formula": (
            Text("By formula, median", "Por fórmula, mediana"),
            np.where(known, np.median(ideal, axis=0), np.nan),
        ),
        "next_accessibility": (Text("To open in {year}", "A abrir en {year}", year=last.years[1] + 1), chosen),
        "probability": (Text("Chance within ε", "Prob. dentro de ε"), chance),
        "expected_survival": (
            Text("Survival then, M held", "Superv. resultante, M fija"),
            np.where(known, np.median(last.mortality_held(extraction), axis=0), np.nan),
        ),
    }
    rows: list[list[Cell]] = [
        [int(age), *(Share(values[at]) for _, values in columns.values())] for at, age in enumerate(ages)
    ]
    note = Text(
        "Shares of each age open to fishing. The one to open is the most likely to put the extraction within ε = "
        "{tolerance} of the formula's. An age that was closed or not caught gets none.",
        "Proporciones de cada edad accesibles a la pesca. La que se abre es la que con más probabilidad deja la "
        "extracción a menos de ε = {tolerance} de la de la fórmula. No se calcula para edades vedadas o sin captura.",
        tolerance=settings.tolerance,
    )
    title = Text("Adaptive management: accessibility by age", "Manejo adaptativo: accesibilidad por edad")
    table = Table(
        "accessibility", title, [terms.AGE, *(each for each, _ in columns.values())], rows, [origin, note], "risk"
    )
    found = {key: dict(zip(ages.tolist(), values, strict=True)) for key, (_, values) in columns.items()}
    checks = []
    if len(short := ages[columns["expected_survival"][1] < target - _SHORTFALL]):
        finding = Text(
            "Next year's accessibility leaves survival short of its target at age {ages}: the rule assumes that "
            "natural deaths fall along with the catch, so it closes only part of the gap each year.",
            "La accesibilidad del próximo año deja la supervivencia bajo su objetivo a la edad {ages}: la regla supone "
            "que las muertes naturales bajan junto con la captura, y cada año cierra solo parte de la brecha.",
            ages=spans(short),
        )
        checks.append(Check("target_survival_missed", "note", finding))
    summary = {"year": last.years[1] + 1, "tolerance": settings.tolerance}
    return Findings(BLOCK, {"adaptive": summary | found}, [table], checks)
