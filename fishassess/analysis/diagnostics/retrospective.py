"""Refits with the last years removed: the retrospective pattern, and the skill of predicting the indices."""

import numpy as np

from fishassess.analysis.diagnostics.refitting import refit_each
from fishassess.analysis.diagnostics.statistics import mase, mohns_rho
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Points, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text
from fishassess.engines.results import Series
from fishassess.stock.case import Case

# Hurtado-Ferro et al. (2015), ICES Journal of Marine Science 72: 99-110, for long-lived species.
_USUAL_RHO = (-0.15, 0.20)
# With five points a sound model exceeds 1 about one time in five, so only a clear excess changes the verdict.
_POOR_MASE = 1.5
_RETROSPECTIVE = Text("Retrospective", "Retrospectivo")
_HINDCAST = Text("Hindcast", "Predicción retrospectiva")


def _last_years(fit: Fit, peels: int) -> list[int]:
    """The last year of each peel, newest first."""
    return fit.model.years[-2::-1][:peels].tolist()


def _at(series: Series, year: int) -> float:
    return float(series.values[0, year - series.first_year])


def retrospective(fit: Fit, peels: int) -> Findings:
    solutions, checks = refit_each(
        fit, {year: fit.model.ending_in(year) for year in _last_years(fit, peels)}, _RETROSPECTIVE
    )
    full, labels, status = fit.solution.point.series, fit.model.labels, fit.model.status_series
    values: dict[str, object] = {}
    rows: list[list[Cell]] = []
    panels: list[Panel] = []
    for name in (name for name in (status, "F", "recruits") if name in full and solutions):
        pairs = {
            year: (_at(solution.point.series[name], year), _at(full[name], year))
            for year, solution in solutions.items()
        }
        # A relative change from zero, as in F during a closure, does not exist.
        if not (pairs := {year: pair for year, pair in pairs.items() if pair[1] > 0}):
            continue
        rho = mohns_rho(*np.array(list(pairs.values())).T)
        values[name] = {
            "rho": rho,
            "peels": {year: dict(zip(("peel", "full"), pair, strict=True)) for year, pair in pairs.items()},
        }
        rows += [
            [labels[name].heading, year, peel, whole, Share(peel / whole - 1)] for year, (peel, whole) in pairs.items()
        ]
        rows.append([labels[name].heading, Text("Mohn's rho", "Rho de Mohn"), None, None, Share(rho)])
        layers: list[Layer] = [
            Line(full[name].years, full[name].values[0], "" if panels else Text("All years", "Todos los años"), "black")
        ]
        for colour, (year, solution) in enumerate(solutions.items()):
            series = solution.point.series[name]
            shown = series.years <= year
            layers += [
                Line(series.years[shown], series.values[0, shown], colour=colour),
                Points([year], [_at(series, year)], colour=colour),
            ]
        panels.append(
            Panel(
                terms.YEAR,
                labels[name].heading,
                layers,
                Text("Mohn's rho {rho}", "Rho de Mohn {rho}", rho=round(rho, 3)),
            )
        )
        if name == status and not _USUAL_RHO[0] <= rho <= _USUAL_RHO[1]:
            finding = Text(
                "As years are added the model revises the stock's size: its last-year estimates were off by {rho} "
                "on average (Mohn's rho).",
                "Al agregar años el modelo corrige el tamaño del stock: sus estimaciones del último año se "
                "desviaron en promedio un {rho} (rho de Mohn).",
                rho=Share(rho),
            )
            next_step = Text(
                "Look for a change in catchability, M or reporting.",
                "Busque cambios en la capturabilidad, en M o en las declaraciones.",
            )
            checks.append(Check("retrospective_pattern", "caution", finding, next_step))
    headers = [
        terms.QUANTITY,
        Text("Last year", "Último año"),
        Text("Then", "Entonces"),
        Text("With all years", "Con todos los años"),
        Text("Difference", "Diferencia"),
    ]
    exhibits: list[Exhibit] = [
        Table("retrospective", _RETROSPECTIVE, headers, rows, (), "diagnostics"),
        Chart("retrospective", _RETROSPECTIVE, panels, "diagnostics"),
    ]
    return Findings("retrospective", values, exhibits if rows else [], checks)


def _blind_from(fit: Fit, year: int) -> Case:
    """The case with its catch through `year`, and no index value from that year on."""
    case = fit.model.ending_in(year)
    blanked = {
        name: index.with_cells({(each, None): None for each in index.table.years if each >= year})
        for name, index in case.indices().items()
    }
    return case.with_indices(blanked)


def hindcast(fit: Fit, peels: int) -> Findings:
    """Each of the last years with an index is predicted from the years before it, given its catch."""
    observed = {
        index.name: dict(
            zip(index.years[index.observed > 0].tolist(), index.observed[index.observed > 0].tolist(), strict=True)
        )
        for index in fit.solution.indices
    }
    years = sorted(
        {year for each in observed.values() for year in each if fit.model.years[0] < year <= fit.model.years[-1]}
    )[-peels:]
    solutions, checks = refit_each(fit, {year: _blind_from(fit, year) for year in years}, _HINDCAST)
    values: dict[str, object] = {}
    rows: list[list[Cell]] = []
    panels = []
    for name, known in observed.items():
        points = {
            year: (
                float(index.predicted[year - index.years[0]]),
                known[year],
                known[max(each for each in known if each < year)],
            )
            for year, solution in solutions.items()
            for index in solution.indices
            if index.name == name and year in known
        }
        if len(points) < 2:
            continue
        score = mase(*np.array(list(points.values())).T)
        values[name] = {
            "mase": score,
            "points": {
                year: dict(zip(("predicted", "observed", "previous"), each, strict=True))
                for year, each in points.items()
            },
        }
        rows.append([name, len(points), score])
        layers: list[Layer] = [
            Line(list(known), list(known.values()), colour="grey"),
            Points(list(known), list(known.values()), terms.OBSERVED),
            Points(
                list(points),
                [each[0] for each in points.values()],
                Text("Predicted a year ahead", "Predicho un año antes"),
                1,
            ),
        ]
        panels.append(Panel(terms.YEAR, terms.INDEX, layers, name))
        if score > 1:
            finding = Text(
                "The model predicts index {name} worse than its own last value does (MASE {score}).",
                "El modelo predice el índice {name} peor que su propio último valor (MASE {score}).",
                name=name,
                score=round(score, 2),
            )
            next_step = Text("Trust short-term projections less.", "Confíe menos en las proyecciones de corto plazo.")
            checks.append(Check("poor_prediction", "caution" if score > _POOR_MASE else "note", finding, next_step))
    note = Text(
        "Below 1, the model predicts better than the last value does.",
        "Por debajo de 1, el modelo predice mejor que el último valor.",
    )
    exhibits: list[Exhibit] = [
        Table(
            "hindcast",
            _HINDCAST,
            [terms.INDEX, Text("Years predicted", "Años predichos"), "MASE"],
            rows,
            [note],
            "diagnostics",
        ),
        Chart("hindcast", _HINDCAST, panels, "diagnostics"),
    ]
    return Findings("hindcast", values, exhibits if rows else [], checks)
