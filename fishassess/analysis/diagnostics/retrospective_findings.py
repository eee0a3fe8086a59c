"""The tables, charts and checks of the retrospective and the hindcast."""

from collections.abc import Iterator

from fishassess.analysis.diagnostics.refitting import Reruns, failure_notes
from fishassess.analysis.diagnostics.retrospective import Revisions, Skill
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Points, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words

# Hurtado-Ferro et al. (2015), ICES Journal of Marine Science 72: 99-110, for long-lived species.
_USUAL_RHO = (-0.15, 0.20)
# With five points a sound model exceeds 1 about one time in five, so only a clear excess changes the verdict.
_POOR_MASE = 1.5


def retrospective_findings(fit: Fit, found: dict[str, Revisions], reruns: Reruns[int]) -> Findings:
    headings = {name: fit.model.labels[name].heading for name in found}
    values = {
        name: {
            "rho": each.rho,
            "peels": {year: {"peel": peel, "full": full} for year, (peel, full) in each.pairs.items()},
        }
        for name, each in found.items()
    }
    panels = [_peels_panel(each, headings[name], not at) for at, (name, each) in enumerate(found.items())]
    exhibits: list[Exhibit] = [
        _peels_table(found, headings, reruns.task),
        Chart("retrospective", reruns.task, panels, "diagnostics"),
    ]
    status = found.get(fit.model.status_series)
    checks = [*failure_notes(reruns), *(pattern_checks(status.rho) if status else ())]
    return Findings("retrospective", values, exhibits if found else [], checks)


def pattern_checks(rho: float) -> Iterator[Check]:
    if not _USUAL_RHO[0] <= rho <= _USUAL_RHO[1]:
        finding = Text(
            "As years are added the model revises the stock's size: its last-year estimates were off by {rho} "
            "on average (Mohn's rho).",
            "Al agregar años el modelo corrige el tamaño del stock: sus estimaciones del último año se "
            "desviaron en promedio un {rho} (rho de Mohn).",
            rho=Share(rho),
        )
        next_step = Text(
            "Look for a change in catchability, M or reporting.",
            "Busque cambios en la capturabilidad, en M o en el registro de las capturas.",
        )
        yield Check("retrospective_pattern", "caution", finding, next_step)


def _peels_table(found: dict[str, Revisions], headings: dict[str, Words], title: Words) -> Table:
    rows: list[list[Cell]] = []
    for name, each in found.items():
        rows += [
            [headings[name], year, peel, full, Share(peel / full - 1)] for year, (peel, full) in each.pairs.items()
        ]
        rows.append([headings[name], Text("Mohn's rho", "Rho de Mohn"), None, None, Share(each.rho)])
    headers = [
        terms.QUANTITY,
        Text("Last year", "Último año"),
        Text("Then", "Con datos hasta ese año"),
        Text("With all years", "Con todos los años"),
        Text("Difference", "Diferencia"),
    ]
    return Table("retrospective", title, headers, rows, (), "diagnostics")


def _peels_panel(revisions: Revisions, heading: Words, with_legend: bool) -> Panel:
    full = revisions.full
    layers: list[Layer] = [
        Line(full.years, full.values[0], Text("All years", "Todos los años") if with_legend else "", "black")
    ]
    for colour, (year, series) in enumerate(revisions.peels.items()):
        shown, label = series.years <= year, Text("To {year}", "Hasta {year}", year=year)
        layers += [
            Line(series.years[shown], series.values[0, shown], label if with_legend else "", colour),
            Points([year], [revisions.pairs[year][0]], colour=colour),
        ]
    return Panel(
        terms.YEAR, heading, layers, Text("Mohn's rho {rho}", "Rho de Mohn {rho}", rho=round(revisions.rho, 3))
    )


def hindcast_findings(found: dict[str, Skill], reruns: Reruns[int]) -> Findings:
    values = {
        name: {"mase": each.mase, "points": {year: point._asdict() for year, point in each.predictions.items()}}
        for name, each in found.items()
    }
    rows: list[list[Cell]] = [[name, len(each.predictions), each.mase] for name, each in found.items()]
    headers: list[Words] = [terms.INDEX, Text("Years predicted", "Años predichos"), "MASE"]
    note = Text(
        "Below 1, the model predicts better than the last value does.",
        "Por debajo de 1, el modelo predice mejor que el último valor.",
    )
    exhibits: list[Exhibit] = [
        Table("hindcast", reruns.task, headers, rows, [note], "diagnostics"),
        Chart("hindcast", reruns.task, [_skill_panel(name, each) for name, each in found.items()], "diagnostics"),
    ]
    checks = [check for name, each in found.items() for check in skill_checks(name, each.mase)]
    return Findings("hindcast", values, exhibits if found else [], [*failure_notes(reruns), *checks])


def skill_checks(name: str, mase: float) -> Iterator[Check]:
    if mase > 1:
        finding = Text(
            "The model predicts index {name} worse than its own last value does (MASE {score}).",
            "El modelo predice el índice {name} peor que su propio último valor (MASE {score}).",
            name=name,
            score=round(mase, 2),
        )
        next_step = Text("Trust short-term projections less.", "Confíe menos en las proyecciones de corto plazo.")
        yield Check("poor_prediction", "caution" if mase > _POOR_MASE else "note", finding, next_step)


def _skill_panel(name: str, skill: Skill) -> Panel:
    years, observed = list(skill.observed), list(skill.observed.values())
    predicted = [each.predicted for each in skill.predictions.values()]
    layers: list[Layer] = [
        Line(years, observed, colour="grey"),
        Points(years, observed, terms.OBSERVED),
        Points(list(skill.predictions), predicted, Text("Predicted a year ahead", "Predicho un año antes"), 1),
    ]
    return Panel(terms.YEAR, terms.INDEX, layers, name)
