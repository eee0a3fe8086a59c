"""The tables, charts and checks of what each index does to the fit."""

from fishassess.analysis.diagnostics.indices import SIGNIFICANCE, Influence, beyond_chance
from fishassess.analysis.diagnostics.refitting import Reruns, failure_notes
from fishassess.analysis.diagnostics.statistics import RunsTest
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words
from fishassess.engines.results import IndexFit

_LARGE_INFLUENCE = 0.25


def runs_findings(tests: list[tuple[IndexFit, RunsTest]]) -> Findings:
    checks = [
        _streaks(index, test, counts)
        for (index, test), counts in zip(tests, beyond_chance([test.p for _, test in tests]), strict=True)
        if test.p < SIGNIFICANCE
    ]
    rows: list[list[Cell]] = [
        [index.label, *test, terms.YES if test.p >= SIGNIFICANCE else terms.NO] for index, test in tests
    ]
    headers: list[Words] = [
        terms.INDEX,
        Text("Points", "Puntos"),
        Text("Runs", "Rachas"),
        "p",
        Text("Three-sigma band, ±", "Banda de tres sigmas, ±"),
        Text("Passes", "Aprueba"),
    ]
    table = Table("runs_test", Text("Runs test", "Prueba de rachas"), headers, rows, (), "diagnostics")
    values = [{"name": index.name, "age": index.age} | test._asdict() for index, test in tests]
    return Findings("runs_test", {"indices": values}, [table] if rows else [], checks)


def _streaks(index: IndexFit, test: RunsTest, counts: bool) -> Check:
    finding = Text(
        "The residuals of {name} run in streaks (runs test, p = {p}).",
        "Los residuos de {name} forman rachas (prueba de rachas, p = {p}).",
        name=index.label,
        p=float(f"{test.p:.2g}"),
    )
    next_step = Text("Check whether its catchability has changed.", "Revise si su capturabilidad ha cambiado.")
    return Check("residual_runs", "caution" if counts else "note", finding, next_step)


def profile_findings(fit: Fit, preferred: dict[str, dict[str, float]]) -> Findings:
    names = list(next(iter(preferred.values()), ()))
    rows: list[list[Cell]] = [
        [profile.parameter, *map(float, profile.interval), *preferred[profile.parameter].values()]
        for profile in fit.profiles
    ]
    headers = [
        Text("Parameter", "Parámetro"),
        Text("Lower 95%", "Inferior 95%"),
        Text("Upper 95%", "Superior 95%"),
        *(Text("Best for {name}", "Óptimo para {name}", name=name) for name in names),
    ]
    title = Text("Likelihood profiles", "Perfiles de verosimilitud")
    table = Table("profiles", title, headers, rows, (), "diagnostics")
    return Findings("profiles", {"preferred": preferred}, [table] if rows else [])


def influence_findings(fit: Fit, found: dict[str, Influence], reruns: Reruns[str]) -> Findings:
    status = fit.model.status_series
    full, label = fit.solution.point.series[status], fit.model.labels[status].heading
    rows: list[list[Cell]] = [[name, each.last, Share(each.change)] for name, each in found.items()]
    headers = [
        Text("Left out", "Omitido"),
        Text("{label}, {year}", "{label}, {year}", label=label, year=int(full.years[-1])),
        Text("Change", "Cambio"),
    ]
    layers: list[Layer] = [Line(full.years, full.values[0], Text("All indices", "Todos los índices"), "black")]
    layers += [
        Line(each.series.years, each.series.values[0], Text("Without {name}", "Sin {name}", name=name), colour)
        for colour, (name, each) in enumerate(found.items())
    ]
    exhibits: list[Exhibit] = [
        Table("leave_one_out", reruns.task, headers, rows, (), "diagnostics"),
        Chart("leave_one_out", reruns.task, [Panel(terms.YEAR, label, layers)], "diagnostics"),
    ]
    values = {name: {"last": each.last, "change": each.change} for name, each in found.items()}
    checks = [_influential(name, each.change) for name, each in found.items() if abs(each.change) > _LARGE_INFLUENCE]
    return Findings("leave_one_out", values, exhibits if found else [], [*failure_notes(reruns), *checks])


def _influential(name: str, change: float) -> Check:
    finding = Text(
        "Without index {name} the present size of the stock changes by {change}.",
        "Sin el índice {name} el tamaño actual del stock cambia un {change}.",
        name=name,
        change=Share(change),
    )
    return Check("index_influence", "caution", finding, Text("Review that index first.", "Revise primero ese índice."))
