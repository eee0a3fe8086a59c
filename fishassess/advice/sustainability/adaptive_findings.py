"""The table and the check of next year's accessibility."""

from fishassess.advice.sustainability.adaptive import Accessibility
from fishassess.advice.sustainability.productivity import BLOCK
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text
from fishassess.stock.sustainability import Adaptive

# Survival this far below its target is worth a warning.
_SHORTFALL = 0.02


def adaptive_findings(found: Accessibility, settings: Adaptive) -> Findings:
    headings = {
        "survival": Text("Survival in {year}", "Superv. en {year}", year=found.year),
        "target_survival": Text("Target survival", "Superv. objetivo"),
        "accessibility": Text("Open in {year}", "Abierto en {year}", year=found.year),
        "by_formula": Text("By formula, median", "Por fórmula, mediana"),
        "next_accessibility": Text("To open in {year}", "A abrir en {year}", year=found.year + 1),
        "probability": Text("Chance within ε", "Prob. dentro de ε"),
        "expected_survival": Text("Survival then, M held", "Superv. resultante, M fija"),
    }
    ages = found.ages.tolist()
    columns = {key: dict(zip(ages, getattr(found, key), strict=True)) for key in headings}
    rows: list[list[Cell]] = [[age, *(Share(column[age]) for column in columns.values())] for age in ages]
    origin = Text("The target is as stated.", "El objetivo es el indicado.")
    if settings.target_survival is None:
        origin = Text(
            "The target is the median survival, with M held, under the tested pattern, scaled down until it passes.",
            "El objetivo es la supervivencia mediana, con M fija, bajo el patrón evaluado, reducido hasta que cumpla.",
        )
    note = Text(
        "Shares of each age open to fishing. The one to open is the most likely to put the extraction within ε = "
        "{tolerance} of the formula's. An age that was closed or not caught gets none.",
        "Proporciones de cada edad accesibles a la pesca. La que se abre es la que con más probabilidad deja la "
        "extracción a menos de ε = {tolerance} de la de la fórmula. No se calcula para edades vedadas o sin captura.",
        tolerance=settings.tolerance,
    )
    title = Text("Adaptive management: accessibility by age", "Manejo adaptativo: accesibilidad por edad")
    table = Table("accessibility", title, [terms.AGE, *headings.values()], rows, [origin, note], "risk")
    summary = {"year": found.year + 1, "tolerance": settings.tolerance}
    return Findings(BLOCK, {"adaptive": summary | columns}, [table], _shortfall_checks(found))


def _shortfall_checks(found: Accessibility) -> list[Check]:
    short = found.ages[found.expected_survival < found.target_survival - _SHORTFALL]
    finding = Text(
        "Next year's accessibility leaves survival short of its target at age {ages}: the rule assumes that "
        "natural deaths fall along with the catch, so it closes only part of the gap each year.",
        "La accesibilidad del próximo año deja la supervivencia bajo su objetivo a la edad {ages}: la regla supone "
        "que las muertes naturales bajan junto con la captura, y cada año cierra solo parte de la brecha.",
        ages=spans(short),
    )
    return [Check("target_survival_missed", "note", finding)] if len(short) else []
