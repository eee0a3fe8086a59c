"""The tables and charts of XSA's diagnostics."""

from collections.abc import Iterator

import numpy as np

from fishassess.common import terms
from fishassess.common.exhibits import Bubbles, Cell, Chart, Exhibit, Layer, Line, Panel, Table
from fishassess.common.text import Share, Text, Words, joined, with_unit
from fishassess.engines.age.catches import Catches
from fishassess.engines.labels import Label
from fishassess.engines.results import Draws
from fishassess.engines.xsa.diagnostics import XsaDiagnostics

_FLEET = Text("Fleet", "Flota")
_POINTS = Text("Points", "Puntos")
_RESIDUALS = Text("Log-catchability residuals", "Residuos de log-capturabilidad")
_MODELS = {
    "constant": Text("constant q", "q constante"),
    "power": Text("power", "potencial"),
    "unused": Text("not used", "sin usar"),
}


def diagnostic_exhibits(
    diagnostics: XsaDiagnostics, catches: Catches, point: Draws, labels: dict[str, Label]
) -> Iterator[Exhibit]:
    yield _summary(catches, point, labels)
    yield from _residuals(diagnostics)
    yield _regressions(diagnostics)
    yield _survivors(diagnostics, labels["numbers"].unit)
    yield _catch_curves(catches, labels["numbers"].unit)


def _summary(catches: Catches, point: Draws, labels: dict[str, Label]) -> Table:
    names = ("recruits", "biomass", "ssb", "catch", "F")
    columns = [point.series[name].values[0, : len(catches.years)] for name in names]
    headers: list[Words] = [terms.YEAR, *(labels[name].heading for name in names), Text("Catch / SSB", "Captura / BR")]
    columns.append(columns[3] / np.where(columns[2] > 0, columns[2], np.nan))
    if np.isfinite(catches.factors).any():
        columns.append(catches.factors)
        headers.append(Text("Sum-of-products factor", "Factor de suma de productos"))
    means = [
        Text("{name}: {mean}", "{name}: {mean}", name=header, mean=float(column.mean()))
        for header, column in zip(headers[1:], columns[: len(names)], strict=False)
    ]
    note = Text("Means of all years. {means}.", "Medias de todos los años. {means}.", means=joined("; ", *means))
    rows = [[year, *row] for year, row in zip(catches.years.tolist(), np.column_stack(columns).tolist(), strict=True)]
    return Table("summary", Text("XSA summary", "Resumen del XSA"), headers, rows, [note])


def _residuals(diagnostics: XsaDiagnostics) -> Iterator[Exhibit]:
    tuning, panels = diagnostics.tuning, []
    rows: list[list[Cell]] = []
    columns = np.unique(tuning.column)
    for fleet, name in enumerate(tuning.fleets):
        own = (tuning.fleet[tuning.series] == fleet) & np.isfinite(diagnostics.residuals)
        if own.any():
            grid = np.full((len(tuning.years), len(tuning.ages)), np.nan)
            grid[tuning.row[own], tuning.column[own]] = diagnostics.residuals[own]
            rows += [[name, int(tuning.years[row]), *grid[row, columns].tolist()] for row in np.unique(tuning.row[own])]
            bubbles = Bubbles(
                tuning.years[tuning.row[own]], tuning.ages[tuning.column[own]], diagnostics.residuals[own]
            )
            panels.append(Panel(terms.YEAR, terms.AGE, [bubbles], name, from_zero=False))
    title = Text("{residuals}, by age", "{residuals}, por edad", residuals=_RESIDUALS)
    yield Table("residuals", title, [_FLEET, terms.YEAR, *tuning.ages[columns].tolist()], rows, (), "diagnostics", True)
    yield Chart("residuals", _RESIDUALS, panels, "diagnostics")


def _regressions(diagnostics: XsaDiagnostics) -> Table:
    headers: dict[str, Words] = {
        "fleet": _FLEET,
        "age": terms.AGE,
        "model": terms.MODEL,
        "slope": Text("Slope", "Pendiente"),
        "t_value": "t",
        "intercept": Text("Intercept", "Ordenada"),
        "r_square": "R²",
        "points": _POINTS,
        "error": Text("Regression s.e.", "E.e. de la regresión"),
        "mean_log_q": Text("Mean ln q", "ln q medio"),
    }
    rows = [[_MODELS[row[key]] if key == "model" else row[key] for key in headers] for row in diagnostics.regressions()]
    title = Text("Calibration regressions", "Regresiones de calibración")
    return Table("regressions", title, list(headers.values()), rows, (), "diagnostics", True)


def _survivors(diagnostics: XsaDiagnostics, unit: Words) -> Table:
    headers = [
        Text("Age in {year}", "Edad en {year}", year=int(diagnostics.tuning.years[-1])),
        Text("Source", "Fuente"),
        with_unit(Text("Survivors", "Sobrevivientes"), unit),
        Text("Internal s.e.", "E.e. interno"),
        Text("External s.e.", "E.e. externo"),
        _POINTS,
        Text("Weight", "Peso"),
    ]
    rows: list[list[Cell]] = [
        [each.age, each.source, each.survivors, each.internal_se, each.external_se, each.points, Share(each.weight)]
        for each in diagnostics.survivor_estimates()
    ]
    return Table(
        "survivors",
        Text("Survivor estimates", "Estimaciones de sobrevivientes"),
        headers,
        rows,
        (),
        "diagnostics",
        True,
    )


def _catch_curves(catches: Catches, unit: Words) -> Chart:
    """One line for each cohort; its slope is minus Z once the cohort is fully selected."""
    numbers = np.where(catches.numbers > 0, catches.numbers, np.nan)[:, :-1]
    layers: list[Layer] = []
    for offset in range(2 - numbers.shape[0], numbers.shape[1] - 1):
        along = np.diagonal(numbers, offset)
        layers.append(Line(catches.years[max(-offset, 0) :][: len(along)], along, colour=offset))
    panel = Panel(terms.YEAR, with_unit(Text("Catch in numbers", "Captura en número"), unit), layers, log_y=True)
    return Chart("catch_curves", Text("Catch curves by cohort", "Curvas de captura por cohorte"), [panel], "data")
