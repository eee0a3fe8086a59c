"""What each index does to the fit: runs in its residuals, its share of the profiles, and the fit without it."""

import math

import numpy as np

from fishassess.analysis.diagnostics.refitting import refit_each
from fishassess.analysis.diagnostics.statistics import runs_test
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words

_FEWEST_RESIDUALS = 4
_SIGNIFICANCE = 0.05
_LARGE_INFLUENCE = 0.25
_LEAVE_ONE_OUT = Text("Leaving out each index", "Sin cada índice")


def residual_runs(fit: Fit) -> Findings:
    tests = [
        (index, runs_test(index.residuals))
        for index in fit.solution.indices
        if np.sum(np.abs(index.residuals) > 0) >= _FEWEST_RESIDUALS
    ]
    checks = []
    failed = [(index, test) for index, test in tests if test.p < _SIGNIFICANCE]
    # Among many series one is likely to fail by chance. The verdict asks for more failures than chance gives,
    # or for one at Bonferroni's stricter level.
    chances = (
        math.comb(len(tests), count) * _SIGNIFICANCE**count * (1 - _SIGNIFICANCE) ** (len(tests) - count)
        for count in range(len(failed))
    )
    too_many = 1 - sum(chances) < _SIGNIFICANCE
    for index, test in failed:
        finding = Text(
            "The residuals of {name} run in streaks (runs test, p = {p}).",
            "Los residuos de {name} forman rachas (prueba de rachas, p = {p}).",
            name=index.label,
            p=float(f"{test.p:.2g}"),
        )
        next_step = Text("Check whether its catchability has changed.", "Revise si su capturabilidad ha cambiado.")

        checks.append(
            Check(
                "residual_runs",
                "caution" if too_many or test.p < _SIGNIFICANCE / len(tests) else "note",
                finding,
                next_step,
            )
        )
    rows: list[list[Cell]] = [
        [index.label, *test, terms.YES if test.p >= _SIGNIFICANCE else terms.NO] for index, test in tests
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


def profile_shares(fit: Fit) -> Findings:
    """The value of each parameter that each index would choose, within the range profiled."""
    preferred = {
        profile.parameter: {name: float(profile.values[np.nanargmin(share)]) for name, share in profile.shares.items()}
        for profile in fit.profiles
    }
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
    table = Table(
        "profiles", Text("Likelihood profiles", "Perfiles de verosimilitud"), headers, rows, (), "diagnostics"
    )
    return Findings("profiles", {"preferred": preferred}, [table] if rows else [])


def leave_one_out(fit: Fit) -> Findings:
    names = list(dict.fromkeys(index.name for index in fit.solution.indices))
    cases = {
        name: fit.model.case.with_settings(indices=[other for other in names if other != name])
        for name in names
        if len(names) > 1
    }
    solutions, checks = refit_each(fit, cases, _LEAVE_ONE_OUT)
    status = fit.model.status_series
    full, label = fit.solution.point.series[status], fit.model.labels[status].heading
    values: dict[str, object] = {}
    rows: list[list[Cell]] = []
    layers: list[Layer] = [Line(full.years, full.values[0], Text("All indices", "Todos los índices"), "black")]
    for colour, (name, solution) in enumerate(solutions.items()):
        without = solution.point.series[status].values[0]
        change = float(without[-1] / full.values[0, -1] - 1)
        values[name] = {"last": without[-1], "change": change}
        rows.append([name, float(without[-1]), Share(change)])
        layers.append(Line(full.years, without, Text("Without {name}", "Sin {name}", name=name), colour))
        if abs(change) > _LARGE_INFLUENCE:
            finding = Text(
                "Without index {name} the present size of the stock changes by {change}.",
                "Sin el índice {name} el tamaño actual del stock cambia un {change}.",
                name=name,
                change=Share(change),
            )
            checks.append(
                Check(
                    "index_influence",
                    "caution",
                    finding,
                    Text("Review that index first.", "Revise primero ese índice."),
                )
            )
    headers = [
        Text("Left out", "Omitido"),
        Text("{label}, {year}", "{label}, {year}", label=label, year=int(full.years[-1])),
        Text("Change", "Cambio"),
    ]
    exhibits: list[Exhibit] = [
        Table("leave_one_out", _LEAVE_ONE_OUT, headers, rows, (), "diagnostics"),
        Chart("leave_one_out", _LEAVE_ONE_OUT, [Panel(terms.YEAR, label, layers)], "diagnostics"),
    ]
    return Findings("leave_one_out", values, exhibits if rows else [], checks)
