"""Per-recruit and equilibrium reference points of any age-based fit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishassess.analysis.exploitation import exploitation_chart, exploitation_of
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input, spans
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Points, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, with_unit
from fishassess.dynamics.per_recruit import beverton_holt_yield, landings_per_recruit
from fishassess.engines.age.model import AgeModel
from fishassess.engines.age.schedule import Schedule
from fishassess.numerics.search import bisect
from fishassess.stock.models.age_based import AgeBasedSettings, AnalyticYield, ReferencePoints

OfRate = Callable[[Array], Array]
_NONE = Text("none", "no existe")
_YIELD_PER_RECRUIT = Text("Yield per recruit", "Rendimiento por recluta")
_RELATIVE_SPAWNERS = Text("SSB per recruit, of unfished", "BR por recluta, de la virgen")
_EQUILIBRIUM_YIELD = Text("Equilibrium yield", "Rendimiento de equilibrio")
_EQUILIBRIUM_SPAWNERS = Text("Equilibrium SSB", "BR de equilibrio")


@dataclass(frozen=True)
class Point:
    """`rate` is None where the curve has no such point."""

    key: str
    label: Words
    rate: float | None


def first_crossing(rising: OfRate, highest: float) -> float | None:
    """The lowest rate at which a function that starts negative reaches zero."""
    grid = highest * np.linspace(0, 1, 400) ** 2
    reached = np.flatnonzero(rising(grid) >= 0)
    if not len(reached):
        return None
    return float(bisect(rising, grid[[max(reached[0] - 1, 0)]], grid[reached[:1]], 36)[0])


def _yield_points(per_recruit: OfRate, highest: float, recruits: float, yields: list[float]) -> list[Point]:
    """F0.1, F0.2 and Fmax are where the slope falls to 10%, 20% and 0% of that at F = 0 (Gulland & Boerema 1973)."""

    def slope(rate: Array) -> Array:
        return per_recruit(rate + 1e-6) - per_recruit(rate - 1e-6)

    def where_slope_is(share: float) -> float | None:
        return first_crossing(lambda rate: share * slope(np.zeros(1)) - slope(rate), highest)

    def where_yield_is(amount: float) -> Point:
        rate = first_crossing(lambda rate: recruits * per_recruit(rate) - amount, highest)
        return Point(
            f"F_yield_{amount:g}", Text("F for a yield of {amount}", "F para rendir {amount}", amount=amount), rate
        )

    return [
        Point("F0.1", Text("F0.1", "F0,1"), where_slope_is(0.1)),
        Point("F0.2", Text("F0.2", "F0,2"), where_slope_is(0.2)),
        Point("Fmax", Text("Fmax", "Fmáx"), where_slope_is(0.0)),
        *map(where_yield_is, yields),
    ]


class _Analysis:
    def __init__(self, fit: Fit, settings: ReferencePoints, years: tuple[int, int] | None) -> None:
        assert isinstance(fit.model, AgeModel)
        self.fit, self.model, self.settings, self.units = fit, fit.model, settings, fit.stock.units
        self.schedule: Schedule = fit.model.schedule(fit.solution.point, years)
        self.highest = self.schedule.fishery.highest_rate
        self.recruits = settings.recruits or float(fit.solution.point.series["recruits"].values.mean())
        if any(amount.reference for amount in settings.yields):
            raise bad_input(
                Text(
                    "a yield here must be an amount, not a multiple",
                    "aquí un rendimiento debe ser una cantidad, no un múltiplo",
                ),
                Text("Write it like 5720 or 5.72kt.", "Escríbalo como 5720 o 5.72kt."),
            )
        self.yields = [amount.absolute(self.units) for amount in settings.yields]

    def relative_spawners(self, rate: Array) -> Array:
        return self.schedule.per_recruit(rate).spawners / self.schedule.per_recruit(np.zeros(1)).spawners

    def catch_per_recruit(self, rate: Array) -> Array:
        return self.schedule.per_recruit(rate).catch

    def points(self) -> list[Point]:
        schedule = self.schedule

        def at_spr(percent: float) -> Point:
            rate = first_crossing(lambda rate: percent / 100 - self.relative_spawners(rate), self.highest)
            return Point(f"F{percent:g}%", Text("F{percent}%SPR", "F{percent}%BRPR", percent=float(percent)), rate)

        at_msy = float(schedule.maximum_sustainable_yield()["Fmsy"][0])
        crash = first_crossing(
            lambda rate: 1 - schedule.curve.slope * schedule.per_recruit(rate).spawners, self.highest
        )
        current = self.model.current_rate(self.fit.solution.point, self.model.case.risk)
        return [
            Point("Fcurrent", Text("Present F", "F actual"), float(current[0])),
            *_yield_points(self.catch_per_recruit, self.highest, self.recruits, self.yields),
            *map(at_spr, self.settings.spr),
            Point("Fmsy", terms.FMSY, at_msy if at_msy < 0.99 * self.highest else None),
            Point("Fcrash", Text("Fcrash", "Fcolapso"), crash),
        ]

    def measures(self, rate: Array) -> dict[str, Array]:
        each, whole = self.schedule.per_recruit(rate), self.schedule.equilibrium(rate)
        found = {
            "yield_per_recruit": each.catch / self.units.biomass_factor,
            "ssb_per_recruit": each.spawners / self.units.biomass_factor,
            "spr": self.relative_spawners(rate),
            "yield": self.recruits * each.catch,
            "equilibrium_yield": whole.catch,
            "equilibrium_ssb": whole.spawners,
            "equilibrium_biomass": whole.biomass,
        }
        if (schedule := self.schedule).life.landed_weight is None:
            return found
        landed = landings_per_recruit(rate, schedule.selectivity, schedule.life, schedule.fishery)
        return found | {
            "landings_per_recruit": landed / self.units.biomass_factor,
            "equilibrium_landings": landed * schedule.curve.equilibrium_recruits(each.spawners),
        }

    @property
    def headers(self) -> dict[str, Words]:
        mass, weight = self.units.biomass_label, self.units.weight
        return {
            "yield_per_recruit": with_unit(_YIELD_PER_RECRUIT, weight),
            "ssb_per_recruit": with_unit(Text("SSB per recruit", "BR por recluta"), weight),
            "spr": _RELATIVE_SPAWNERS,
            "yield": with_unit(Text("Yield, constant recruits", "Rendimiento, reclutas constantes"), mass),
            "equilibrium_yield": with_unit(_EQUILIBRIUM_YIELD, mass),
            "equilibrium_ssb": with_unit(_EQUILIBRIUM_SPAWNERS, mass),
            "equilibrium_biomass": with_unit(Text("Equilibrium total biomass", "Biomasa total de equilibrio"), mass),
            "landings_per_recruit": with_unit(Text("Landings per recruit", "Desembarque por recluta"), weight),
            "equilibrium_landings": with_unit(Text("Equilibrium landings", "Desembarque de equilibrio"), mass),
        }

    def table(
        self, name: str, title: Words, points: list[Point], measures: Callable[[Array], dict[str, Array]]
    ) -> tuple[dict[str, object], Table]:
        values: dict[str, object] = {}
        rows: list[list[Cell]] = []
        for point in points:
            found = {key: float(each[0]) for key, each in measures(np.array([point.rate or 0.0])).items()}
            values[point.key] = None if point.rate is None else {"F": point.rate} | found
            cells: list[Cell] = [Share(each) if key == "spr" else each for key, each in found.items()]
            rows.append([point.label, *([_NONE, *[None] * len(cells)] if point.rate is None else [point.rate, *cells])])
        note = Text(
            "Biology and selectivity of {years}. Constant recruitment: {recruits} ({unit}).",
            "Biología y selectividad de {years}. Reclutamiento constante: {recruits} ({unit}).",
            years=spans(range(self.schedule.years[0], self.schedule.years[1] + 1)),
            recruits=self.recruits,
            unit=self.units.numbers_label,
        )
        headers = [Text("Point", "Punto"), self.model.labels["F"].heading, *(self.headers[key] for key in found)]
        return values, Table(name, title, headers, rows, [note], "reference")

    def analytic_curve(self, stated: AnalyticYield) -> OfRate:
        growth, mortality = self.model.case.biology.growth, np.ravel(self.schedule.life.mortality)
        if growth is None or growth.b != 3 or np.ptp(mortality) > 1e-12:
            cause = Text(
                "Beverton and Holt's formula needs `biology.growth` with b = 3, and one M for all ages",
                "la fórmula de Beverton y Holt necesita `biology.growth` con b = 3, y una misma M para todas las "
                "edades",
            )
            raise self.model.case.error(
                cause,
                Text("Give them, or remove `beverton_holt`.", "Indíquelos, o quite `beverton_holt`."),
                "reference_points",
            )
        weight, ages = (
            growth.asymptotic_weight * self.units.biomass_factor,
            (stated.age_at_capture, stated.age_at_recruitment),
        )
        return lambda rate: beverton_holt_yield(rate, mortality[0], weight, growth.k, growth.t0, *ages)

    def chart(self, points: list[Point], rates: Array, analytic: OfRate | None) -> Chart:
        curves = self.measures(rates)
        shown = {
            "yield_per_recruit": ("F0.1", "F0.2", "Fmax"),
            "spr": tuple(f"F{percent:g}%" for percent in self.settings.spr),
            "equilibrium_yield": ("Fmsy", "Fcrash"),
            "equilibrium_ssb": ("Fmsy", "Fcurrent"),
        }
        panels = []
        for key, names in shown.items():
            marked = [
                point for point in points if point.key in names and point.rate is not None and point.rate <= rates[-1]
            ]
            at = np.array([point.rate for point in marked], dtype=float)
            tags = [(position, point.label) for position, point in enumerate(marked)]
            layers: list[Layer] = [Line(rates, curves[key]), Points(at, self.measures(at)[key], tags=tags)]
            if key == "yield_per_recruit" and analytic is not None:
                layers[0] = Line(rates, curves[key], "Thompson-Bell")
                layers.append(Line(rates, analytic(rates) / self.units.biomass_factor, "Beverton-Holt", 1, "dashed"))
            panels.append(Panel(self.model.labels["F"].heading, self.headers[key], layers))
        return Chart(
            "equilibrium",
            Text("Per-recruit and equilibrium curves", "Curvas por recluta y de equilibrio"),
            panels,
            "reference",
        )


def find_reference_points(
    fit: Fit, overrides: ReferencePoints | None = None, years: tuple[int, int] | None = None
) -> Findings:
    """From the point estimate. `years` replaces the model's `reference_years`."""
    model_settings = fit.model.case.settings
    if not isinstance(fit.model, AgeModel) or not isinstance(model_settings, AgeBasedSettings):
        raise fit.model.case.error(
            Text(
                "per-recruit reference points need an age-based engine",
                "los puntos de referencia por recluta necesitan un modelo estructurado por edades",
            ),
            Text("Choose another --model.", "Elija otro --model."),
        )
    analysis = _Analysis(fit, (model_settings.reference_points or ReferencePoints()).overridden(overrides), years)
    points = analysis.points()
    title = Text("Reference points, Thompson-Bell", "Puntos de referencia, Thompson y Bell")
    by_point, table = analysis.table("reference_points", title, points, analysis.measures)
    values = {"years": analysis.schedule.years, "recruits": analysis.recruits, "points": by_point}
    exhibits: list[Exhibit] = [table]
    analytic = None
    if analysis.settings.beverton_holt is not None:
        curve = analytic = analysis.analytic_curve(analysis.settings.beverton_holt)
        values["beverton_holt"], table = analysis.table(
            "reference_points_analytic",
            Text("Reference points, Beverton-Holt", "Puntos de referencia, Beverton y Holt"),
            _yield_points(curve, analysis.highest, analysis.recruits, analysis.yields),
            lambda rate: {
                "yield_per_recruit": curve(rate) / fit.stock.units.biomass_factor,
                "yield": analysis.recruits * curve(rate),
            },
        )
        exhibits.append(table)
    typical = [point.rate or 0.0 for point in points if point.key in ("Fcurrent", "F0.1", "Fmsy")]
    rates = np.linspace(0, min(analysis.highest, 3 * max(*typical, 0.1)), 121)
    curves = analysis.measures(rates)
    rows = np.column_stack([rates, *curves.values()]).tolist()
    headers = [fit.model.labels["F"].heading, *(analysis.headers[key] for key in curves)]
    exhibits += [
        Table("equilibrium", Text("Equilibrium curves", "Curvas de equilibrio"), headers, rows, (), "reference", True),
        analysis.chart(points, rates, analytic),
    ]
    exploitation = exploitation_of(
        fit.model, fit.solution.point, fit.draws, analysis.schedule.years, rates, fit.interval
    )
    values["F_over_Z"] = dict(zip(fit.model.years.tolist(), exploitation.share_of_deaths.tolist(), strict=True))
    exhibits.append(exploitation_chart(fit.model, fit.solution.point, exploitation, fit.run.interval))
    return Findings("reference_points", values | {"curves": {"F": rates} | curves}, exhibits)
