"""Life-history curves and natural mortality as plain values, tables and charts."""

from typing import Any

import numpy as np

from fishassess.common import terms
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Points, Rule, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, joined, with_unit
from fishassess.samples.curves import FittedCurve
from fishassess.samples.life_history import RELATIONS, LifeHistory
from fishassess.samples.mortality import METHODS, Summary, summarise
from fishassess.samples.mortality_inputs import KINDS, LENGTHS
from fishassess.samples.notes import MOST_POINTS, STANDARD_ERROR, limit_headings, thinned

PREDICTION_ERROR = Text(
    "The intervals carry only the uncertainty of the inputs. They leave out each formula's own prediction error, "
    "which may be much larger, so the true M can lie well outside them.",
    "Los intervalos solo reflejan la incertidumbre de los datos de entrada. Omiten el error de predicción propio de "
    "cada fórmula, que puede ser mucho mayor, así que la M verdadera puede estar muy fuera de ellos.",
)
_MORTALITY = Text("Natural mortality M", "Mortalidad natural M")
_ORIGINS = {
    "stated": Text("stated", "indicado"),
    "fitted": Text("fitted", "ajustado"),
    "derived": Text("from length at maturity and growth", "de la talla de madurez y el crecimiento"),
}
_BASES = {
    "max_age": Text("From longevity", "Por longevidad"),
    "k": Text("From growth", "Por crecimiento"),
    "age_at_maturity": Text("From maturity", "Por madurez"),
}
_RATE = with_unit("M", terms.PER_YEAR)
_YEARS = Text("years", "años")
_MOST_CLASSES = 25


def life_history_findings(result: LifeHistory) -> Findings:
    inputs = {name: summarise(each.values, each.exact, result.interval) for name, each in result.inputs.items()}
    values = {
        "units": {"length": result.length_unit, "weight": result.weight_unit},
        **{key: _curve_values(curve, result.interval) for key, curve in result.curves.items()},
        "inputs": {name: _spread(each) | {"origin": result.inputs[name].origin} for name, each in inputs.items()},
        "M": {key: _spread(each) | {"cv": _cv(each)} for key, each in result.mortality.estimates.items()},
        "M_needs": result.mortality.lacking,
        "M_caveat": PREDICTION_ERROR,
    }
    exhibits: list[Exhibit] = [_curve_chart(result, key) for key in result.curves]
    if any(curve.parameters for curve in result.curves.values()):
        exhibits.append(_curves_table(result))
    if inputs:
        exhibits.append(_inputs_table(result, inputs))
    exhibits.append(_mortality_table(result))
    if result.mortality.estimates:
        exhibits.append(_mortality_chart(result))
    return Findings("life_history", values, exhibits, result.checks)


def _spread(summary: Summary) -> dict[str, Any]:
    return {"value": summary.value, "sd": summary.sd, "lower": summary.lower, "upper": summary.upper}


def _cv(summary: Summary) -> float | None:
    return None if summary.sd is None else summary.sd / summary.value


def _curve_values(curve: FittedCurve, interval: float) -> dict[str, Any]:
    return {
        "determined": bool(curve.parameters),
        "fish": len(curve.sample.x),
        "estimates": curve.estimates(interval),
        "sigma": curve.sigma,
        "nll": curve.nll,
        "covariance": {
            "of": [f"ln {name}" if name in curve.logged else name for name in curve.parameters],
            "matrix": curve.covariance.tolist(),
        },
    }


def _curves_table(result: LifeHistory) -> Table:
    length = result.length_unit or ""
    labels: dict[str, Words] = {
        "Linf": with_unit("L∞", length),
        "k": with_unit("k", terms.PER_YEAR),
        "t0": with_unit("t0", _YEARS),
        "a": with_unit("a", f"{result.weight_unit}/{length}^b" if length and result.weight_unit else ""),
        "L50": with_unit("L50", length),
        "A50": with_unit("A50", _YEARS),
        "slope": Text("Slope", "Pendiente"),
    }
    rows: list[list[Cell]] = [
        [curve.sample.name, labels.get(name, name), *estimate.values(), len(curve.sample.x)]
        for curve in result.curves.values()
        for name, estimate in curve.estimates(result.interval).items()
    ]
    headers = [Text("Curve", "Curva"), Text("Parameter", "Parámetro"), terms.ESTIMATE, STANDARD_ERROR]
    headers += [*limit_headings(result.interval), Text("Fish", "Ejemplares")]
    note = Text(
        "Standard errors treat the fish as a random sample, with exact ages.",
        "Los errores estándar suponen una muestra aleatoria de ejemplares, con edades exactas.",
    )
    return Table("life_history_curves", Text("Fitted curves", "Curvas ajustadas"), headers, rows, [note])


def _inputs_table(result: LifeHistory, inputs: dict[str, Summary]) -> Table:
    rows: list[list[Cell]] = []
    for name, summary in inputs.items():
        label = with_unit(KINDS[name].label, (result.length_unit or "") if name in LENGTHS else "")
        exact = Text("taken as exact", "tomado como exacto") if result.inputs[name].exact else ""
        rows.append([label, summary.value, summary.sd, joined(", ", _ORIGINS[result.inputs[name].origin], exact)])
    headers = [terms.QUANTITY, terms.VALUE, Text("S.d. of draws", "Desvío de réplicas"), Text("Origin", "Origen")]
    return Table("natural_mortality_inputs", Text("Inputs of M", "Datos de entrada de M"), headers, rows)


def _mortality_table(result: LifeHistory) -> Table:
    rows: list[list[Cell]] = []
    for key, method in METHODS.items():
        if (estimate := result.mortality.estimates.get(key)) is not None:
            basis = joined(", ", *(KINDS[name].label for name in method.inputs))
            rows.append([method.label, estimate.value, estimate.lower, estimate.upper, _cv(estimate), basis])
        elif key in result.mortality.lacking:
            needs = Text("needs {options}", "requiere {options}", options=result.mortality.lacking[key])
            rows.append([method.label, None, None, None, None, needs])
        else:
            rows.append([method.label, None, None, None, None, Text("no positive M", "sin M positiva")])
    # The headings repeat the caveat because a CSV file has no notes.
    spread = [
        with_unit(each, Text("inputs only", "solo entradas")) for each in (*limit_headings(result.interval), "CV")
    ]
    headers = [Text("Method", "Método"), _RATE, *spread, Text("From", "A partir de")]
    return Table("natural_mortality", _MORTALITY, headers, rows, [PREDICTION_ERROR])


def _mortality_chart(result: LifeHistory) -> Chart:
    estimates = result.mortality.estimates
    top = 1.08 * max(max(each.value, each.upper or 0) for each in estimates.values())
    panels = []
    for needed, basis in _BASES.items():
        if keys := [key for key in estimates if needed in METHODS[key].inputs]:
            positions = np.arange(len(keys))
            ends = np.array([[estimates[key].lower, estimates[key].upper, None] for key in keys], dtype=float)
            layers: list[Layer] = [
                Line(np.repeat(positions, 3), ends.ravel()),
                Points(positions, [estimates[key].value for key in keys], colour=0),
            ]
            names, sides = [METHODS[key].label for key in keys], (-0.5, len(keys) - 0.5)
            panels.append(Panel("", _RATE, layers, basis, x_limits=sides, y_limits=(0, top), x_names=names))
    title = Text(
        "Natural mortality. The {share} intervals are from the inputs alone, without each formula's prediction error",
        "Mortalidad natural. Los intervalos del {share} omiten el error de predicción de cada fórmula",
        share=Share(result.interval),
    )
    return Chart("natural_mortality", title, panels)


def _curve_chart(result: LifeHistory, key: str) -> Chart:
    curve, relation = result.curves[key], RELATIONS[key]
    x, y = curve.sample.x, curve.sample.y
    labels = {
        "age": with_unit(terms.AGE, _YEARS),
        "length": with_unit(Text("Length", "Talla"), result.length_unit or ""),
        "weight": with_unit(Text("Weight", "Peso"), result.weight_unit or ""),
        "maturity": Text("Proportion mature", "Proporción de maduros"),
    }
    shown = thinned(y)
    title: Words = ""
    if relation.y == "maturity":
        layers: list[Layer] = [_shares(curve)]
    else:
        layers = [Points(x[shown], y[shown], faint=True)]
        if len(x) > MOST_POINTS:
            title = Text("{shown} of {count} fish", "{shown} de {count} ejemplares", shown=MOST_POINTS, count=len(x))
    if curve.predict is None:
        title = Text("Not determined by these data", "No queda determinado por estos datos")
    else:
        grid = np.linspace(x.min(), x.max(), 200)
        layers.append(Line(grid, curve.predict(grid), terms.PREDICTED))
    limits = (-0.04, 1.04) if relation.y == "maturity" else None
    panels = [Panel(labels[relation.x], labels[relation.y], layers, title, y_limits=limits)]
    if curve.predict is not None and relation.y != "maturity":
        predicted = curve.predict(x[shown])
        if key == "growth" and not result.lognormal_growth:
            label, residuals = with_unit(Text("Residual", "Residuo"), result.length_unit or ""), y[shown] - predicted
        else:
            label, residuals = terms.RESIDUAL, np.log(y[shown] / predicted)
        panels.append(Panel(labels[relation.x], label, [Points(x[shown], residuals, faint=True), Rule("y", 0)]))
    return Chart(key, relation.name, panels)


def _shares(curve: FittedCurve) -> Points:
    """The share mature at each age or length, or in even classes where those are many."""
    x = curve.sample.x
    classes = x if len(np.unique(x)) <= _MOST_CLASSES else np.digitize(x, np.linspace(x.min(), x.max(), _MOST_CLASSES))
    _, codes, counts = np.unique(classes, return_inverse=True, return_counts=True)
    return Points(np.bincount(codes, x) / counts, np.bincount(codes, curve.sample.y) / counts, terms.OBSERVED)
