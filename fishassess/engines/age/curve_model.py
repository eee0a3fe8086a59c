"""Catch-at-age engines whose reference points come from a stock-recruit curve fitted to their results."""

from dataclasses import replace
from typing import get_args

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Table
from fishassess.common.sources import Source
from fishassess.common.text import Share, Text, Words
from fishassess.dynamics.cohort import spawning_biomass
from fishassess.dynamics.fishing import sum_over_ages
from fishassess.dynamics.recruitment import Form, RecruitmentCurve
from fishassess.engines.age.model import RECRUITMENT_NAMES
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.age.stock_recruit import CurveFit, draw_curve, fit_curve, is_on_bound
from fishassess.engines.results import Draws, Series
from fishassess.stock.risk import Scenario

# An unfished biomass past this multiple of the largest estimated is the curve's shape speaking, not the data.
_FAR_OUTSIDE = 2.0
# The ratio of mean to median recruitment from which the difference is worth a note.
_NOTABLE_EXCESS = 1.1


def curve_source(held: bool) -> Source:
    name = Text("the scatter about the stock-recruit curve", "la dispersión en torno a la curva stock-recluta")
    return Source("stock_recruit", name, held)


class CurveFittingModel(CatchAtAgeModel):
    """From numbers and F at age to everything that is reported. A subclass sets `form`."""

    form: Form
    # The years whose selectivity stands in for a set that was not fished in the reference years.
    spare_rows: slice | None = None

    def _pairs(self, series: dict[str, Series]) -> tuple[Array, Array]:
        return series["ssb"].values[:, : len(self.years) - self.lag], series["recruits"].values[:, self.lag :]

    def spawners(self, numbers: Array, fishing: Array) -> Array:
        """Spawning biomass, (sets, years), through `last_spawning_year`."""
        spawners = spawning_biomass(numbers, self.life, self.fishery, np.pad(fishing, [(0, 0), (0, 1), (0, 0)]))
        return spawners[:, : self.last_spawning_year + 1 - int(self.years[0])]

    def described(
        self,
        numbers: Array,
        fishing: Array,
        generator: np.random.Generator | None = None,
        catch: Array | None = None,
        fitted: CurveFit | None = None,
    ) -> Draws:
        """`numbers` is (sets, years + 1, ages); `fishing`, and `catch` where sets have their own, (sets, years, ages).

        With a `generator`, each set's curve is drawn from its posterior rather than fitted. An engine that
        estimates the curve itself passes it as `fitted`.
        """
        with np.errstate(all="ignore"):
            weight = self.catches.weight if catch is None else sum_over_ages(catch, self.life.catch_weight[:-1])
            rate = fishing[:, :, self._fbar].mean(axis=2)
            series = self.age_series(numbers, self.spawners(numbers, fishing), rate, weight)
            pairs = self._pairs(series)
            curve, _, sigma = fitted or (
                draw_curve(self.form, *pairs, generator) if generator else fit_curve(self.form, *pairs)
            )
            state = {
                "numbers": numbers,
                "pressure": fishing,
                "survival": self.fishery.exposure(self.life.mortality[:-1], fishing)[1],
                "slope": curve.slope,
                "crowding": curve.crowding,
            }
            schedule = self.schedule(Draws({}, series, state))
            unfished = schedule.equilibrium(np.zeros(len(numbers)))
            size = np.where(unfished.spawners > 0, unfished.spawners, np.nan)
            alpha, beta = curve.conventional()
            steepness = curve.recruits(size / 5) / unfished.numbers[:, 0]
            estimates = self.status(series, size, schedule) | {"alpha": alpha, "beta": beta}
            estimates |= {"sigma_R": sigma, "h": steepness, "R0": unfished.numbers[:, 0], "SSB0": size}
        return Draws(estimates, series, state)

    def schedule(self, draws: Draws, years: tuple[int, int] | None = None) -> Schedule:
        """Selectivity is the mean F at age, scaled so that the rate is the mean F over `fbar_ages`."""
        span, rows = self.reference_rows(years)
        pattern = draws.state["pressure"][:, rows].mean(axis=1)
        if self.spare_rows is not None:
            spare = draws.state["pressure"][:, self.spare_rows].mean(axis=1)
            pattern = np.where(pattern.any(axis=1, keepdims=True), pattern, spare)
        selectivity = pattern / np.maximum(pattern[:, self._fbar].mean(axis=1, keepdims=True), 1e-300)
        curve = RecruitmentCurve(self.form, draws.state["slope"], draws.state["crowding"])
        fleet = next(iter(self.case.stock.fleets), "")
        return Schedule(
            span, self.life.averaged(rows), self.fishery, [fleet], [selectivity], [1.0], [1.0], curve, self.lag
        )

    def current_rate(self, draws: Draws, scenario: Scenario) -> Array:
        return draws.series["F"].values[:, self.reference_rows(scenario.average_years)[1]].mean(axis=1)

    def curve_checks(self, point: Draws) -> list[Check]:
        return [*self._extrapolation_checks(point), *self._bound_checks(point), *self._median_checks(point)]

    def _bound_checks(self, point: Draws) -> list[Check]:
        straight, flat = is_on_bound(self.schedule(point).curve, *self._pairs(point.series))
        if flat[0]:
            shape = Text("recruits that do not depend on spawners", "reclutas que no dependen de los reproductores")
        elif straight[0]:
            shape = Text("recruits in proportion to spawners", "reclutas proporcionales a los reproductores")
        else:
            return []
        finding = Text(
            "The best stock-recruit curve is the extreme case of {shape}. Other curves may fit nearly as well, so "
            "steepness and the MSY reference points can lie at the edge of their intervals, or outside.",
            "La mejor curva stock-recluta es el caso extremo de {shape}. Otras curvas pueden ajustar casi igual, así "
            "que h y los puntos de referencia del RMS pueden quedar en el borde de sus intervalos, o fuera.",
            shape=shape,
        )
        return [Check("curve_on_bound", "note", finding)]

    def _median_checks(self, point: Draws) -> list[Check]:
        schedule, excess = self.schedule(point), np.exp(point.estimates["sigma_R"] ** 2 / 2)
        if not (excess[0] > _NOTABLE_EXCESS and point.estimates["SSB0"][0] > 0):
            return []
        on_mean = replace(schedule, curve=replace(schedule.curve, slope=schedule.curve.slope * excess))
        finding = Text(
            "The curve gives median recruitment, and so do the reference points and targets such as 0.3B0. Mean "
            "recruitment is {excess} higher; on it, unfished spawning biomass is {unfished} {unit} and MSY {msy}.",
            "La curva da el reclutamiento mediano, y en él se basan los puntos de referencia y objetivos como 0,3B0. "
            "El reclutamiento medio es un {excess} mayor; con él, la biomasa reproductiva virgen es {unfished} "
            "{unit} y el RMS {msy}.",
            excess=Share(excess[0] - 1),
            unfished=float(on_mean.equilibrium(np.zeros(1)).spawners[0]),
            unit=self.case.stock.units.biomass_label,
            msy=float(on_mean.maximum_sustainable_yield()["MSY"][0]),
        )
        return [Check("curve_is_median", "note", finding)]

    def _extrapolation_checks(self, point: Draws) -> list[Check]:
        unfished, largest = float(point.estimates["SSB0"][0]), float(point.series["ssb"].values.max())
        if unfished <= _FAR_OUTSIDE * largest:
            return []
        finding = Text(
            "Unfished spawning biomass ({unfished}) lies far outside the estimates, which reach {largest}. It, MSY "
            "and targets such as 0.3B0 rest on the shape of the stock-recruit curve.",
            "La biomasa reproductiva virgen ({unfished}) queda muy lejos de las estimaciones, que llegan a "
            "{largest}. Ella, el RMS y objetivos como 0,3B0 dependen de la forma de la curva stock-recluta.",
            unfished=unfished,
            largest=largest,
        )
        next_step = Text(
            "Prefer a target in tonnes, or compare curves.", "Prefiera un objetivo en toneladas, o compare curvas."
        )
        return [Check("b0_extrapolated", "caution", finding, next_step)]

    def curve_exhibits(self, point: Draws, fitted: CurveFit | None = None) -> list[Exhibit]:
        fits = {form: fit_curve(form, *self._pairs(point.series)) for form in get_args(Form)}
        fits |= {self.form: fitted} if fitted else {}
        spawners = np.linspace(0, 1.1, 150) * point.series["ssb"].values.max()
        rows: list[list[Cell]] = []
        for form, (curve, squares, sigma) in fits.items():
            unfished = replace(self.schedule(point), curve=curve).equilibrium(np.zeros(1)).spawners
            in_use = terms.YES if form == self.form else terms.NO
            rows.append(
                [
                    RECRUITMENT_NAMES[form],
                    in_use,
                    *(float(each[0]) for each in (*curve.conventional(), squares, sigma, unfished)),
                ]
            )
        headers: list[Words] = [
            Text("Curve", "Curva"),
            Text("In use", "En uso"),
            "α",
            "β",
            Text("Sum of squares", "Suma de cuadrados"),
            "σ",
            self.labels["SSB0"].heading,
        ]
        note = "Beverton-Holt: R = S / (α + β S). Ricker: R = α S exp(−S / β). R = α min(S, β)."
        panel = self.stock_recruit_panel(
            point, {form: fit.curve.recruits(spawners) for form, fit in fits.items()}, spawners
        )
        return [
            Table("stock_recruit", terms.STOCK_RECRUIT, headers, rows, [note], "reference"),
            Chart("stock_recruit", terms.STOCK_RECRUIT, [panel], "reference"),
        ]
