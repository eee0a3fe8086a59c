"""XSA bound to a stock's data: from the iteration's numbers to status, uncertainty and projection."""

from dataclasses import replace
from typing import get_args

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import FitError
from fishassess.common.exhibits import Cell, Chart, Exhibit, Table
from fishassess.common.text import Text, Words
from fishassess.dynamics.cohort import spawning_biomass
from fishassess.dynamics.recruitment import Form, RecruitmentCurve
from fishassess.engines.age.catches import Catches
from fishassess.engines.age.model import RECRUITMENT_NAMES
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.age.stock_recruit import CurveFit, fit_curve
from fishassess.engines.results import Draws, Refits, Series, Solution
from fishassess.engines.xsa.diagnostics import Diagnostics
from fishassess.engines.xsa.exhibits import diagnostic_exhibits
from fishassess.engines.xsa.iteration import Outcome, Xsa
from fishassess.engines.xsa.tuning import Tuning
from fishassess.stock.case import Case
from fishassess.stock.models.xsa import XsaSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run

# An unfished biomass past this multiple of the largest estimated is the curve's shape speaking, not the data.
_FAR_OUTSIDE = 2.0


class ExtendedSurvivors(CatchAtAgeModel):
    default_bootstrap = "residual"
    default_reference_years = 3

    def __init__(self, case: Case) -> None:
        assert isinstance(case.settings, XsaSettings)
        self.settings = settings = case.settings
        super().__init__(case, Catches(case, settings), settings.fbar_ages)
        self.tuning = Tuning(case, settings, self.years, self.ages[:-1])
        self.xsa = Xsa(self.catches.numbers[:, :-1], self.life.mortality[:-1, :-1], self.tuning, settings)

    @property
    def method(self) -> Text:
        return Text(
            "Extended survivors analysis (XSA) of catch at ages {first} to {last}+, taken as exact. Reference "
            "points use a {curve} curve fitted to its results. Biomass in {year} is the survivors plus the "
            "geometric mean of past recruits.",
            "Análisis extendido de sobrevivientes (XSA) de la captura a las edades {first} a {last}+, tomada como "
            "exacta. Los puntos de referencia usan una curva ({curve}) ajustada a sus resultados. La biomasa de "
            "{year} suma los sobrevivientes y la media geométrica de los reclutas anteriores.",
            first=int(self.ages[0]),
            last=int(self.ages[-1]),
            curve=RECRUITMENT_NAMES[self.settings.recruitment],
            year=int(self.years[-1]) + 1,
        )

    def _with_plus_group(self, outcome: Outcome) -> tuple[Array, Array]:
        """Numbers through the year after the last catch, and F. The plus group takes the oldest true age's F and M."""
        years, true = len(self.years), outcome.fishing
        rate = np.where(true[:, :, -1] > 0, true[:, :, -1], true[:, :, -2])
        exposure, survival = self.fishery.exposure(self.life.mortality[:-1, -2], rate)
        numbers = np.empty((len(rate), years + 1, len(self.ages)))
        numbers[:, :-1, :-1] = outcome.numbers
        numbers[:, :-1, -1] = self.catches.numbers[:, -1] / np.where(rate > 0, rate * exposure, np.inf)
        # A year without catch says nothing of the plus group, so it holds the survivors of the year before.
        for row in np.flatnonzero(self.catches.weight[1:] == 0) + 1:
            numbers[:, row, -1] = numbers[:, row - 1, -2:].sum(axis=1) * survival[:, row - 1]
        numbers[:, -1, 1:-1] = outcome.survivors[:, years:]
        numbers[:, -1, -1] = outcome.survivors[:, years - 1] + numbers[:, -2, -1] * survival[:, -1]
        recruits = outcome.numbers[:, :, 0]
        numbers[:, -1, 0] = np.exp(np.mean(np.log(recruits), axis=1, where=recruits > 0))
        return numbers, np.concatenate([true, rate[:, :, None]], axis=2)

    def _curve(self, form: Form, series: dict[str, Series]) -> CurveFit:
        return fit_curve(
            form, series["ssb"].values[:, : len(self.years) - self.lag], series["recruits"].values[:, self.lag :]
        )

    def _described(self, outcome: Outcome) -> Draws:
        with np.errstate(all="ignore"):
            numbers, fishing = self._with_plus_group(outcome)
            spawners = spawning_biomass(numbers, self.life, self.fishery, np.pad(fishing, [(0, 0), (0, 1), (0, 0)]))
            series = self.age_series(numbers, spawners, fishing[:, :, self._fbar].mean(axis=2), self.catches.weight)
            curve, _, sigma = self._curve(self.settings.recruitment, series)
            survival = self.fishery.exposure(self.life.mortality[:-1], fishing)[1]
            state = {
                "numbers": numbers,
                "pressure": fishing,
                "survival": survival,
                "slope": curve.slope,
                "crowding": curve.crowding,
            }
            schedule = self.schedule(Draws({}, series, state))
            unfished = schedule.equilibrium(np.zeros(len(numbers)))
            size = np.where(unfished.spawners > 0, unfished.spawners, np.nan)
            estimates = self.status(series, size, schedule) | dict(
                zip(("alpha", "beta"), curve.conventional(), strict=True)
            )
            steepness = curve.recruits(size / 5) / unfished.numbers[:, 0]
            estimates |= {"sigma_R": sigma, "h": steepness, "R0": unfished.numbers[:, 0], "SSB0": size}
        return Draws(estimates, series, state)

    def schedule(self, draws: Draws, years: tuple[int, int] | None = None) -> Schedule:
        """Selectivity is the mean F at age, scaled so that the rate is the mean F over `fbar_ages`."""
        span, rows = self.reference_rows(years)
        pattern = draws.state["pressure"][:, rows].mean(axis=1)
        selectivity = pattern / np.maximum(pattern[:, self._fbar].mean(axis=1, keepdims=True), 1e-300)
        curve = RecruitmentCurve(self.settings.recruitment, draws.state["slope"], draws.state["crowding"])
        fleet = next(iter(self.case.stock.fleets), "")
        return Schedule(
            span, self.life.averaged(rows), self.fishery, [fleet], [selectivity], [1.0], [1.0], curve, self.lag
        )

    def current_rate(self, draws: Draws, scenario: Scenario) -> Array:
        return draws.series["F"].values[:, self.reference_rows(scenario.average_years)[1]].mean(axis=1)

    def solve(self, run: Run) -> Solution:
        outcome = self.xsa.run(self.tuning.log_index[None])
        diagnostics = Diagnostics(self.xsa, outcome)
        if not (np.isfinite(outcome.numbers).all() and np.isfinite(outcome.survivors).all()):
            raise FitError(f"XSA broke down at iteration {outcome.iterations}; {diagnostics.likely_cause()}")
        point = self._described(outcome)
        first_year, numbers = int(self.years[0]), point.state["numbers"].copy()
        numbers[:, -1, 0] = np.nan
        indices, counted = diagnostics.index_fits()

        def refit(log_observed: list[Array], generator: np.random.Generator) -> Refits:
            observed = np.tile(self.tuning.log_index, (len(log_observed[0]), 1))
            observed[:, counted] = np.concatenate(log_observed, axis=1)
            refitted = self.xsa.run(observed)
            draws = self._described(refitted)
            finite = np.isfinite(draws.state["numbers"].sum(axis=(1, 2)) + draws.state["slope"])
            return Refits(draws, refitted.converged, np.zeros(len(observed), dtype=bool), ~finite)

        return Solution(
            point=point,
            indices=indices,
            at_age={
                "numbers": Series(first_year, numbers, self.lag),
                "F": Series(first_year, point.state["pressure"], self.lag),
            },
            parameter_count=2 * len(indices) + len(self.ages) - 1,
            checks=[
                *diagnostics.checks(),
                *self.catches.checks(),
                *self.tuning.checks,
                *self._curve_checks(point),
                *self.reference_checks(point),
            ],
            exhibits=lambda: [
                *diagnostic_exhibits(diagnostics, self.catches, point, self.labels),
                *self._curve_exhibits(point),
                self.biology_chart(point),
            ],
            details={
                "xsa": diagnostics.values()
                | {"sum_of_products": dict(zip(self.years.tolist(), self.catches.factors, strict=True))}
            },
            refit=refit,
        )

    def _curve_checks(self, point: Draws) -> list[Check]:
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

    def _curve_exhibits(self, point: Draws) -> list[Exhibit]:
        fits = {form: self._curve(form, point.series) for form in get_args(Form)}
        spawners = np.linspace(0, 1.1, 150) * point.series["ssb"].values.max()
        rows: list[list[Cell]] = []
        for form, (curve, squares, sigma) in fits.items():
            unfished = replace(self.schedule(point), curve=curve).equilibrium(np.zeros(1)).spawners
            in_use = terms.YES if form == self.settings.recruitment else terms.NO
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
