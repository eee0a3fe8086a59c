"""The tables of any fit."""

from collections.abc import Iterator

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Share, Text, Words, joined
from fishassess.engines.labels import Label
from fishassess.engines.results import IndexFit
from fishassess.output.source_words import INTERVALS_HOLD, sources_sentence

_METHODS = {
    "parametric": Text("parametric bootstrap", "bootstrap paramétrico"),
    "residual": Text("residual bootstrap", "bootstrap de residuos"),
    "posterior": Text("posterior", "distribución posterior"),
    "hessian": Text(
        "joint normal distribution of parameters and states", "distribución normal conjunta de parámetros y estados"
    ),
}


def label_of(fit: Fit, name: str) -> Label:
    return fit.model.labels.get(name, Label(name))


def index_label(fit: Fit, index: IndexFit) -> Words:
    name = fit.stock.words(index.name)
    return name if index.age is None else Text("{name}, age {age}", "{name}, edad {age}", name=name, age=index.age)


def interval_words(fit: Fit) -> Text:
    return Text("{share} interval", "Intervalo del {share}", share=Share(fit.run.interval))


def _limit_headers(fit: Fit) -> list[Words]:
    share = Share(fit.run.interval)
    return [
        Text("Lower {share}", "Inferior {share}", share=share),
        Text("Upper {share}", "Superior {share}", share=share),
    ]


def fit_tables(fit: Fit) -> Iterator[Table]:
    yield _estimates(fit)
    if fit.solution.point.series:
        yield _series(fit)
    if fit.solution.indices:
        yield _index_fit(fit)
    for name, table in fit.solution.at_age.items():
        rows: list[list[Cell]] = [
            [year, *row] for year, row in zip(table.years.tolist(), table.values[0].tolist(), strict=True)
        ]
        label = fit.model.labels.get(f"{name}_at_age") or label_of(fit, name)
        title = Text("{quantity}, by age", "{quantity}, por edad", quantity=label.heading)
        yield Table(f"{name}_at_age", title, [terms.YEAR, *table.ages.tolist()], rows, detail=True)


def _estimates(fit: Fit) -> Table:
    rows: list[list[Cell]] = []
    for name, estimate in fit.estimates.items():
        label, is_fixed = label_of(fit, name).heading, name in fit.solution.fixed
        spread: list[Cell] = [None if estimate.cv is None else Share(estimate.cv), estimate.lower, estimate.upper]
        if is_fixed or (estimate.lower is not None and estimate.lower == estimate.upper):
            spread = [None] * 3
        if is_fixed:
            label = Text("{label}, fixed", "{label}, valor fijado", label=label)
        rows.append([label, estimate.value, *(spread if fit.draws else [])])
    headers = [terms.QUANTITY, terms.ESTIMATE, *(["CV", *_limit_headers(fit)] if fit.draws else [])]
    years = f"{fit.model.years[0]}-{fit.model.years[-1]}" if fit.solution.point.series else ""
    return Table("estimates", joined(", ", Text("Estimates", "Estimaciones"), years), headers, rows, _notes(fit))


def _notes(fit: Fit) -> list[Words]:
    notes: list[Words] = []
    if fit.nll is not None:
        notes.append(
            Text(
                "Observations {observations}; parameters {parameters}; −ln L {nll}; AICc {aicc}.",
                "Observaciones {observations}; parámetros {parameters}; −ln L {nll}; AICc {aicc}.",
                observations=fit.observation_count,
                parameters=fit.solution.parameter_count,
                nll=fit.nll,
                aicc=fit.aicc,
            )
        )
    if (replicates := fit.replicates) is not None:
        slots = replicates.counts | {"method": _METHODS.get(replicates.method, replicates.method)}
        note = Text(
            "Percentile intervals from {requested} draws of the {method}.",
            "Intervalos por percentiles de {requested} réplicas ({method}).",
            **slots,
        )
        counts = Text(
            "On a bound {at_bound}; not converged {not_converged}; failed {failed}.",
            "En una cota {at_bound}; sin converger {not_converged}; fallidas {failed}.",
            **slots,
        )
        notes.append(
            joined(" ", note, counts if replicates.at_bound or replicates.not_converged or replicates.failed else "")
        )
        notes += [sources_sentence(fit.sources, INTERVALS_HOLD)] if fit.sources else []
    return notes


def _series(fit: Fit) -> Table:
    series = fit.solution.point.series
    years = sorted({year for each in series.values() for year in each.years.tolist()})
    headers: list[Words] = [terms.YEAR]
    columns = []
    for name, each in series.items():
        band = fit.band(name)
        heading = label_of(fit, name).heading
        headers += [heading, *([] if band is None else (joined(": ", heading, limit) for limit in _limit_headers(fit)))]
        for values in each.values if band is None else np.vstack([each.values, band]):
            columns.append(dict(zip(each.years.tolist(), values.tolist(), strict=True)))
    rows: list[list[Cell]] = [[year, *(column.get(year) for column in columns)] for year in years]
    return Table("series", Text("Estimates by year", "Estimaciones por año"), headers, rows, detail=True)


def _index_fit(fit: Fit) -> Table:
    rows: list[list[Cell]] = [
        [
            index_label(fit, index),
            int(index.years[at]),
            *(float(each[at]) for each in (index.observed, index.predicted, index.residuals)),
        ]
        for index in fit.solution.indices
        for at in np.flatnonzero(index.used)
    ]
    headers = [terms.INDEX, terms.YEAR, terms.OBSERVED, terms.PREDICTED, terms.RESIDUAL]
    return Table("index_fit", Text("Fit to the indices", "Ajuste a los índices"), headers, rows, detail=True, keys=2)
