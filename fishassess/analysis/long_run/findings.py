"""Stochastic reference points as plain values, tables, a chart and checks."""

from collections.abc import Iterator

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.analysis.long_run.assumptions import BPA_OVER_BLIM, biomass_of, long_run_of, sigma_choices
from fishassess.analysis.long_run.points import EVEN_RISK, LOW_RISK, Located, long_run_points
from fishassess.analysis.long_run.simulation import POOLED_YEARS, LongRun
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input
from fishassess.common.exhibits import Cell, Chart, Layer, Line, Panel, Rule, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Text, Words, with_unit
from fishassess.stock.models.age_based import AgeBasedSettings, ReferencePoints, StochasticPoints

_USUAL_RATE = 0.2
_FORMULAS = {"beverton_holt": "R = S / (α + β S)", "ricker": "R = α S exp(−S / β)", "hockey_stick": "R = α min(S, β)"}
_NAMES: dict[str, Words] = {
    "Fmsy": Text("Fmsy: largest median yield", "Frms: mayor rendimiento mediano"),
    "F_lower": Text("Lower F with 95% of it", "F inferior con el 95% de él"),
    "F_upper": Text("Upper F with 95% of it", "F superior con el 95% de él"),
    "Fp05": Text("Fp05: 5% risk, with the trigger", "Fp05: riesgo del 5%, con el umbral"),
    "Fp05_without_trigger": Text("Fp05 without the trigger", "Fp05 sin el umbral"),
    "Flim": Text("Flim: 50% risk, no advice error", "Flim: riesgo del 50%, sin error en F"),
    "Fmsy_capped": Text("Fmsy, at most Fp05", "Frms, a lo sumo Fp05"),
    "F_upper_capped": Text("Upper F, at most Fp05", "F superior, a lo sumo Fp05"),
    "MSY": Text("Median yield at Fmsy", "Rendimiento mediano con Frms"),
    "ssb_p05_at_Fmsy": Text("5th percentile of SSB at Fmsy", "Percentil 5 de la BR con Frms"),
    "Fmsy_catch": Text("Fmsy counting discards as yield", "Frms con los descartes como rendimiento"),
}
_RUNS: dict[str, Words] = {
    "advice_error": Text("With advice error", "Con error en F"),
    "advice_error_and_trigger": Text("With advice error and trigger", "Con error en F y umbral"),
    "no_advice_error": Text("Without advice error", "Sin error en F"),
}
PointsByName = dict[str, Located | None]
Curves = dict[str, dict[str, Array]]


def long_run_findings(fit: Fit, overrides: ReferencePoints, years: tuple[int, int] | None) -> Findings:
    assert isinstance(fit.model.case.settings, AgeBasedSettings)
    stated = (fit.model.case.settings.reference_points or ReferencePoints()).overridden(overrides)
    settings = stated.stochastic or StochasticPoints()
    run = long_run_of(fit, settings, years, stated.recruits)
    if run.limit is None and settings.trigger is not None:
        cause = Text("a trigger has no use without a limit", "un umbral no sirve sin un límite")
        raise bad_input(cause, Text("Add --blim, like 400kt.", "Agregue --blim, como 400kt."))
    trigger = run.limit and (biomass_of(settings.trigger, fit) or BPA_OVER_BLIM * run.limit)
    typical = float(np.median(np.nan_to_num(run.schedule.maximum_sustainable_yield()["Fmsy"])))
    points = long_run_points(
        run, typical if 0 < typical < run.schedule.fishery.highest_rate / 2 else _USUAL_RATE, trigger
    )
    curves = {"advice_error": run.curve(True)}
    if trigger:
        curves |= {"advice_error_and_trigger": run.curve(True, trigger), "no_advice_error": run.curve(False)}
    alpha, beta = (float(np.median(each)) for each in run.schedule.curve.conventional())
    values = {
        "points": {name: each and each._asdict() for name, each in points.items()},
        "yield": "catch" if run.schedule.life.landed_weight is None else "landings",
        "settings": run.settings.model_dump()
        | {"blim": run.limit, "trigger": trigger, "sigma": run.sigma, "autocorrelation": run.autocorrelation}
        | {"curve": {"form": run.schedule.curve.form, "alpha": alpha, "beta": beta}},
        "curves": curves,
    }
    exhibits = [_table(fit, run, points, trigger, (alpha, beta)), _curves_table(curves)]
    return Findings(
        "stochastic", values, [*exhibits, _chart(fit, run, points, curves)], list(_checks(fit, run, points))
    )


def _table(fit: Fit, run: LongRun, points: PointsByName, trigger: float | None, curve: tuple[float, float]) -> Table:
    mass, settings = fit.stock.units.biomass_label, run.settings
    rows: list[list[Cell]] = []
    for name, label in _NAMES.items():
        if name in points:
            found = points[name]
            cells: list[Cell] = [None, None] if found is None else [found.value, float(f"{found.se:.2g}")]
            rows.append([label if name.startswith("F") else with_unit(label, mass), *cells])
    if run.limit is not None:
        rows += [
            [with_unit("Blim", mass), run.limit, None],
            [with_unit(Text("Trigger", "Umbral"), mass), trigger, None],
        ]
    note = Text(
        "{count} simulations of {years} years, of which the last {pooled} count. {formula} with α = {alpha} and β = "
        "{beta}; log s.d. {sigma}, autocorrelation {link}. Advice error in F: cv {cv}, autocorrelation {phi}. Risk is "
        "that of SSB under Blim. Yield is what is landed.",
        "{count} simulaciones de {years} años, de los que cuentan los últimos {pooled}. {formula} con α = {alpha} y β "
        "= {beta}; d.e. logarítmico {sigma}, autocorrelación {link}. Error en F: cv {cv}, autocorrelación {phi}. El "
        "riesgo es el de una BR menor que Blim. El rendimiento es lo desembarcado.",
        count=settings.simulations,
        years=settings.run_years,
        pooled=POOLED_YEARS,
        formula=_FORMULAS[run.schedule.curve.form],
        alpha=curve[0],
        beta=curve[1],
        sigma=run.sigma,
        link=run.autocorrelation,
        cv=settings.advice_cv,
        phi=settings.advice_autocorrelation,
    )
    title = Text("Stochastic reference points", "Puntos de referencia estocásticos")
    headers = [Text("Point", "Punto"), terms.VALUE, terms.MONTE_CARLO_ERROR]
    return Table("stochastic_reference_points", title, headers, rows, [note], "reference")


def _curves_table(curves: Curves) -> Table:
    names = {"rate": "F", "F": "realised_F"} | {name: name for name in ("catch", "landings", "ssb", "ssb_p05", "risk")}
    rows: list[list[Cell]] = [
        [_RUNS[key], *row]
        for key, curve in curves.items()
        for row in np.column_stack([curve[name] for name in names]).tolist()
    ]
    title = Text("Long-run medians and risk at each F", "Medianas y riesgo de largo plazo con cada F")
    return Table("long_run", title, [Text("Run", "Corrida"), *names.values()], rows, (), "reference", True, 2)


def _chart(fit: Fit, run: LongRun, points: PointsByName, curves: Curves) -> Chart:
    def marks(*names: str) -> Iterator[Layer]:
        for name in names:
            if (found := points.get(name)) is not None:
                labels: dict[str, Words] = {
                    "Fmsy": terms.FMSY,
                    "F_lower": Text("95% range", "Rango del 95%"),
                    "F_upper": "",
                }
                yield Rule(
                    "x", found.value, labels.get(name, name), "black", "dashed" if name == names[0] else "dotted"
                )

    rate, mass, main = fit.model.labels["F"].heading, fit.stock.units.biomass_label, curves["advice_error"]
    reach = 1.3 * max((each.value for name, each in points.items() if each and name[0] == "F"), default=0)
    limits = (0.0, reach or float(main["rate"][-1]))
    harvest: list[Layer] = [Line(main["rate"], main["landings"]), *marks("Fmsy", "F_lower", "F_upper")]
    spawners: list[Layer] = [
        Line(main["rate"], main["ssb"], Text("Median", "Mediana")),
        Line(main["rate"], main["ssb_p05"], Text("5th percentile", "Percentil 5"), dashes="dotted"),
        *([Rule("y", run.limit, "Blim")] if run.limit else []),
    ]
    panels = [
        Panel(rate, with_unit(Text("Median yield", "Rendimiento mediano"), mass), harvest, x_limits=limits),
        Panel(rate, with_unit(terms.SPAWNING_BIOMASS, mass), spawners, x_limits=limits),
    ]
    if run.limit is not None:
        risks: list[Layer] = [
            Line(each["rate"], 100 * each["risk"], _RUNS[key], colour)
            for colour, (key, each) in enumerate(curves.items())
        ]
        risks += [Rule("y", 100 * LOW_RISK), Rule("y", 100 * EVEN_RISK), *marks("Fp05", "Flim")]
        panels.append(
            Panel(rate, Text("Risk of SSB under Blim (%)", "Riesgo de BR menor que Blim (%)"), risks, x_limits=limits)
        )
    return Chart("long_run", Text("The long run at each F", "El largo plazo con cada F"), panels, "reference")


def _checks(fit: Fit, run: LongRun, points: PointsByName) -> Iterator[Check]:
    if lacking := [name for name, each in points.items() if each is None and name.startswith("F")]:
        finding = Text(
            "No F from 0 to {highest} gives these points: {names}.",
            "Ninguna F entre 0 y {highest} da estos puntos: {names}.",
            highest=float(run.curve(True)["rate"][-1]),
            names=lacking,
        )
        next_step = Text("Check Blim and the stock-recruit curve.", "Revise Blim y la curva stock-recluta.")
        yield Check("point_off_grid", "caution", finding, next_step)
    if run.limit is None:
        finding = Text(
            "Without Blim, nothing says whether Fmsy is precautionary.", "Sin Blim, nada indica si Frms es precautoria."
        )
        yield Check(
            "no_blim", "note", finding, Text("Add --blim for Fp05 and Flim.", "Agregue --blim para Fp05 y Flim.")
        )
    if next(sigma_choices(fit, run.settings))[0] == "assumed":
        finding = Text(
            "This model does not estimate how recruitment varies; a log s.d. of {sigma} is assumed.",
            "Este modelo no estima cuánto varía el reclutamiento; se supone un d.e. logarítmico de {sigma}.",
            sigma=run.sigma,
        )
        yield Check("sigma_assumed", "caution", finding, Text("State it with --sigma.", "Indíquelo con --sigma."))
    if not run.settings.draws:
        finding = Text(
            "The stochastic points take one stock-recruit curve as known, which makes Fp05 too high if it is not.",
            "Los puntos estocásticos toman una curva stock-recluta como conocida; si no lo es, Fp05 resulta alta.",
        )
        line = "`reference_points: {stochastic: {draws: true}}`"
        yield Check(
            "curve_taken_as_known", "note", finding, Text("Compare with {line}.", "Compare con {line}.", line=line)
        )
