"""A standardised CPUE as plain values, tables and charts."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.exhibits import Band, Cell, Chart, Exhibit, Layer, Line, Panel, Points, Rule, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words
from fishassess.samples.cpue import Standardisation
from fishassess.samples.cpue_checks import cpue_checks
from fishassess.samples.cpue_formula import Variable, term_name
from fishassess.samples.notes import MOST_POINTS, STANDARD_ERROR, limit_headings, thinned

_TERM = Text("Term", "Término")
_TRIPS = Text("Trips", "Viajes")
_NOMINAL = Text("Nominal mean", "Media nominal")
_LOG_CPUE = Text("Mean log CPUE", "Media del log de la CPUE")
_TITLE = Text("Standardised CPUE", "CPUE estandarizada")
_MEANS = Text("Least-squares means", "Medias mínimo-cuadráticas")
_NOT_ESTIMABLE = Text("Means that cannot be estimated are not drawn", "Se omiten las medias que no se pueden estimar")
_AXIS_CHARACTERS = 64
_LONGEST_NAME = 14
_MOST_LINES = 8

# The means and their standard errors, for one factor or a pair.
Effects = dict[tuple[Variable, ...], tuple[Array, Array]]


def cpue_findings(result: Standardisation) -> Findings:
    trips = result.trips
    values = {
        "formula": trips.formula.text,
        "index": {
            year: {name: column[at].item() for name, column in vars(result.index).items()}
            for at, year in enumerate(trips.years.tolist())
        },
        "anova": [vars(row) for row in result.anova],
        "slopes": result.slopes,
        "fit": result.summary,
        "empty_cells": result.empty_cells,
        "left_out": {
            name: {"trips": len(rows.lines), "by_year": rows.by_year}
            for name, rows in (("missing", trips.missing), ("zeros", trips.zeros))
        },
    }
    exhibits: list[Exhibit] = [_anova_table(result), _index_table(result), _index_chart(result), _residuals(result)]
    effects = {variables: result.fit.marginal_means(list(map(str, variables))) for variables in _effect_terms(result)}
    if effects:
        exhibits += [_effects_table(result, effects), _effects_chart(result, effects)]
    return Findings("cpue", values, exhibits, cpue_checks(result))


def _anova_table(result: Standardisation) -> Table:
    summary = result.summary
    rows: list[list[Cell]] = [[row.term, row.df, row.ss, row.F, row.p] for row in result.anova]
    rows.append([Text("Residual", "Residuo"), summary["residual_df"], summary["residual_ss"], None, None])
    note = Text(
        "{trips} trips, {coefficients} coefficients; residual s.d. {residual_sd}; R² {r_squared}; AIC {aic}.",
        "{trips} viajes, {coefficients} coeficientes; desvío residual {residual_sd}; R² {r_squared}; AIC {aic}.",
        **summary,
    )
    slopes = [
        Text("Slope of {name}: {value} (SE {se}).", "Pendiente de {name}: {value} (EE {se}).", name=name, **slope)
        for name, slope in result.slopes.items()
    ]
    if any(variable.power > 1 for term in result.trips.formula.terms for variable in term):
        slopes.append(
            Text("Powers are of the distance from the mean.", "Las potencias son de la distancia a la media.")
        )
    headers: list[Words] = [_TERM, Text("df", "gl"), Text("Sum of squares", "Suma de cuadrados"), "F", "p"]
    return Table("cpue_anova", Text("Type III ANOVA", "ANOVA de tipo III"), headers, rows, [note, *slopes])


def _index_table(result: Standardisation) -> Table:
    index, years = result.index, result.trips.years.tolist()
    columns: list[tuple[Words, list[Cell]]] = [
        (terms.YEAR, years),
        (terms.INDEX, index.value.tolist()),
        ("CV", index.cv.tolist()),
        *zip(limit_headings(result.interval), (index.lower.tolist(), index.upper.tolist()), strict=True),
        (Text("SE of log", "EE del log"), index.log_se.tolist()),
        (_NOMINAL, index.nominal.tolist()),
        (_TRIPS, index.trips.tolist()),
    ]
    for heading, left_out in (
        (Text("Zeros left out", "Ceros excluidos"), result.trips.zeros.by_year),
        (Text("Incomplete, left out", "Incompletos excluidos"), result.trips.missing.by_year),
    ):
        if left_out:
            columns.append((heading, [left_out.get(year, 0) for year in years]))
    note = Text(
        "The index is the antilog of the least-squares mean, in the units of the file. Its CV treats trips as "
        "independent and leaves out changes in catchability, so it is usually too small as an error of abundance.",
        "El índice es el antilogaritmo de la media mínimo-cuadrática, en las unidades del archivo. Su CV supone viajes "
        "independientes y omite los cambios de capturabilidad, por lo que suele subestimar el error de la abundancia.",
    )
    headers, cells = zip(*columns, strict=True)
    return Table("index", _TITLE, headers, list(zip(*cells, strict=True)), [note])


def _index_chart(result: Standardisation) -> Chart:
    index, years = result.index, result.trips.years
    span = np.arange(years[0], years[-1] + 1)
    # Years without trips break the line.
    value, lower, upper = spread = np.full((3, len(span)), np.nan)
    spread[:, years - years[0]] = index.value, index.lower, index.upper
    layers: list[Layer] = [
        Band(span, lower, upper, Text("{share} interval", "Intervalo del {share}", share=Share(result.interval))),
        Line(span, value, terms.INDEX),
        Points(years, index.value, colour=0),
        Points(years, index.nominal, _NOMINAL, "grey"),
    ]
    return Chart("cpue_index", _TITLE, [Panel(terms.YEAR, "CPUE", layers)])


def _residuals(result: Standardisation) -> Chart:
    trips, residuals = result.trips, result.fit.residuals
    sd, count = float(np.sqrt(result.fit.variance)), len(residuals)
    shown = thinned(residuals)
    ranks = np.linspace(0.5, count - 0.5, len(shown)) / count
    normal = sd * ndtri(ranks)
    heights, edges = np.histogram(residuals, min(40, max(5, round(count**0.5))))
    codes = trips.factors[trips.formula.year].codes
    by_year = np.split(residuals[np.argsort(codes, kind="stable")], result.index.trips.cumsum()[:-1])
    low, median, high = np.array([np.quantile(each, [0.1, 0.5, 0.9]) for each in by_year]).T
    subset = Text("{shown} of {count} trips", "{shown} de {count} viajes", shown=MOST_POINTS, count=count)
    panels = [
        Panel(
            Text("Predicted log CPUE", "Log de la CPUE predicho"),
            terms.RESIDUAL,
            [Points((trips.response - residuals)[shown], residuals[shown], faint=True), Rule("y", 0)],
            subset if count > MOST_POINTS else "",
        ),
        Panel(
            Text("Normal quantile", "Cuantil normal"),
            terms.RESIDUAL,
            [Points(normal, residuals[shown], faint=True), Line(normal[[0, -1]], normal[[0, -1]])],
        ),
        Panel(terms.RESIDUAL, _TRIPS, [Line(np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1))]),
        Panel(
            terms.YEAR,
            terms.RESIDUAL,
            [Band(trips.years, low, high), Points(trips.years, median, colour=0), Rule("y", 0)],
            Text("Median and central 80%", "Mediana y 80% central"),
        ),
    ]
    return Chart("cpue_residuals", Text("Residuals", "Residuos"), panels, "diagnostics")


def _effect_terms(result: Standardisation) -> Iterator[tuple[Variable, ...]]:
    """Each factor but the year, then each pair of factors that interact, with the one of more levels first."""
    trips = result.trips
    yield from ((variable,) for variable in trips.factors if variable != trips.formula.year)
    for term in trips.formula.terms:
        if len(term) == 2 and all(variable in trips.factors for variable in term):
            yield tuple(sorted(term, key=lambda variable: -len(trips.factors[variable].levels)))


def _effects_table(result: Standardisation, effects: Effects) -> Table:
    rows: list[list[Cell]] = []
    for variables, (means, errors) in effects.items():
        for cell in np.ndindex(means.shape):
            levels = [result.trips.factors[variable].levels[at] for variable, at in zip(variables, cell, strict=True)]
            rows.append([term_name(variables), " × ".join(levels), float(means[cell]), float(errors[cell])])
    headers = [_TERM, Text("Level", "Nivel"), _LOG_CPUE, STANDARD_ERROR]
    return Table("cpue_effects", _MEANS, headers, rows, detail=True)


def _effects_chart(result: Standardisation, effects: Effects) -> Chart:
    panels = [_effect_panel(result, variables, *effect) for variables, effect in effects.items()]
    title = Text(
        "{means}, with {share} intervals for single factors",
        "{means}, con intervalos del {share} para cada factor",
        means=_MEANS,
        share=Share(result.interval),
    )
    return Chart("cpue_effects", title, panels)


def _effect_panel(result: Standardisation, variables: tuple[Variable, ...], means: Array, errors: Array) -> Panel:
    levels = [result.trips.factors[variable].levels for variable in variables]
    label: Words = str(variables[0])
    positions, names = np.arange(len(levels[0])), levels[0]
    if variables[0] == result.trips.formula.year:
        positions, names = result.trips.years, []
    elif len(names) * (min(max(map(len, names)), _LONGEST_NAME) + 1) > _AXIS_CHARACTERS:
        label = Text("{name}, numbered in table order", "{name}, numerado en el orden de la tabla", name=label)
        positions, names = positions + 1, []
    layers: list[Layer] = []
    if len(variables) == 1:
        ends = means[:, None] + result.reach * errors[:, None] * np.array([-1, 1, np.nan])
        layers += [Line(np.repeat(positions, 3), ends.ravel()), Points(positions, means, colour=0, faint=not names)]
    else:
        for at, level in enumerate(levels[1]):
            key = f"{variables[1]} {level}" if len(levels[1]) <= _MOST_LINES else ""
            layers += [Line(positions, means[:, at], key, at), Points(positions, means[:, at], colour=at)]
    title = _NOT_ESTIMABLE if np.isnan(means).any() else ""
    limits = (positions[0] - 0.5, positions[-1] + 0.5)
    return Panel(label, _LOG_CPUE, layers, title, from_zero=False, x_limits=limits, x_names=names)
