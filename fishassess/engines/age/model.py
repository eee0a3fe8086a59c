"""The interface of age-based engines, on which projection, reference points and sustainability rest."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.exhibits import Chart, Layer, Line, Panel, Points
from fishassess.common.sources import Source
from fishassess.common.text import Text, Words, with_unit
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Fishery, sum_over_ages
from fishassess.engines.age.biology import AgeBiology
from fishassess.engines.age.future_sources import projection_sources
from fishassess.engines.age.population import AgePopulation, Drivers
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.variability import Variability, posterior_draws
from fishassess.engines.labels import Label, status_labels
from fishassess.engines.model import Model, Population
from fishassess.engines.results import Draws, Series
from fishassess.engines.status import status_estimates
from fishassess.stock.case import Case
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.risk import Control, Scenario

RECRUITMENT_NAMES: dict[str, Words] = {
    "beverton_holt": "Beverton-Holt",
    "ricker": "Ricker",
    "hockey_stick": Text("hockey stick", "palo de hockey"),
}


class AgeModel(Model):
    """Its draws hold the series `ssb` and `recruits`, and in `state`:

    - `numbers` on 1 January, (draws, years + 1, ages), through the year after the last catch;
    - `pressure` (F at age, or the share caught in a pulse) and `survival`, each (draws, years, ages).
    """

    status_series = "ssb"
    unfished_estimate = "SSB0"
    default_control: Control = "F"
    scenario_keys = frozenset({"start", "recruitment", "natural_mortality_cv", "average_years", "fleet_shares"})
    # How many final years are averaged when `reference_years` is not stated.
    default_reference_years = 1
    # A curve fitted to log recruits is their median; otherwise it is taken as their mean.
    curve_is_median = False

    ages: Integers
    # Arrays of shape (years + 1, ages).
    life: LifeTable
    fishery: Fishery

    @abstractmethod
    def schedule(self, draws: Draws, years: tuple[int, int] | None = None) -> Schedule:
        """The conditions averaged over `years`, by default the reference years."""

    def drivers(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Drivers:
        """What else moves mortality and recruitment in a projection."""
        return Drivers()

    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Population:
        own, shared, for_variability = generator.spawn(3)
        schedule = self._with_other_fleets(self.schedule(draws, scenario.average_years), scenario)
        drivers = self.drivers(draws, scenario, steps, own)
        variability = self.recruitment_variability(draws, for_variability) if self.holds_variability else None
        return AgePopulation(draws, schedule, scenario, int(self.years[-1]) + 1, steps, shared, drivers, variability)

    @property
    def holds_variability(self) -> bool:
        return self.case.settings.uncertainty == "full"

    def recruitment_variability(self, draws: Draws, generator: np.random.Generator) -> Variability:
        """Each draw's σ and ρ: `sigma_R` and the state `recruitment_correlation` if the engine gives the latter, or
        else drawn from what the scatter of its own recruits about its own curve allows.
        """
        schedule, count = self.schedule(draws), len(self.years)
        parents = draws.series["ssb"].values[:, : count - schedule.lag]
        with np.errstate(all="ignore"):
            residuals = np.log(
                draws.series["recruits"].values[:, schedule.lag :] / schedule.curve.recruits(parents.T).T
            )
        if "recruitment_correlation" in draws.state:
            sd, correlation = draws.estimates["sigma_R"], draws.state["recruitment_correlation"]
        else:
            sd, correlation = posterior_draws(residuals, generator)
        last = np.nan_to_num(residuals[:, -1], posinf=0, neginf=0) / np.maximum(sd, 1e-6)
        return Variability(sd, correlation, last, float(self.curve_is_median))

    def recruitment_origin(self, point: Draws) -> Words | None:
        """Where the σ of future recruitment comes from unless a scenario states one; None if there is none."""
        if "sigma_R" not in point.estimates:
            return None
        return Text(
            "log s.d. about {sd}, from the fit",
            "desvío logarítmico de alrededor de {sd}, según el ajuste",
            sd=round(float(point.estimates["sigma_R"][0]), 2),
        )

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        return projection_sources(scenario, self.recruitment_origin(point), self.holds_variability)

    def rate_ages(self, selectivity: Array) -> Flags:
        """The ages that the reported F stands for: `fbar_ages` if the engine has them, or else the most selected."""
        first, last = getattr(self, "fbar_ages", None) or (self.ages[np.argmax(selectivity)],) * 2
        return np.isin(self.ages, np.arange(first, last + 1))

    def _with_other_fleets(self, schedule: Schedule, scenario: Scenario) -> Schedule:
        """Catch at age shows all fleets as one. Another is added if it has a selectivity or a share of its own."""
        for name, fleet in self.case.stock.fleets.items():
            if name in schedule.fleets:
                continue
            if fleet.selectivity is not None:
                path, rows = ("fleets", name, "selectivity"), self.reference_rows(schedule.years)[1]
                pattern = AgeBiology(self.case, self.years, self.ages).ogive(fleet.selectivity, path)[rows].mean(axis=0)
                level = pattern[self.rate_ages(pattern)].mean()
                schedule = schedule.with_fleet(name, pattern / (level or 1.0))
            elif name in (scenario.fleet_shares or {}):
                schedule = schedule.with_fleet(name, schedule.selectivity)
        return schedule

    def under_scenario(self, draws: Draws, scenario: Scenario) -> Draws:
        """MSY, Bmsy and Fmsy follow the fleets and the years of biology that the scenario projects with."""
        if not scenario.fleet_shares and scenario.average_years in (None, self.reference_rows(None)[0]):
            return draws
        schedule = self._with_other_fleets(self.schedule(draws, scenario.average_years), scenario)
        if scenario.fleet_shares:
            schedule = schedule.with_shares(scenario.fleet_shares)
        return replace(draws, estimates=draws.estimates | schedule.maximum_sustainable_yield())

    def ending_in(self, year: int) -> Case:
        return super().ending_in(year).with_settings(reference_years=None)

    def reference_rows(self, years: tuple[int, int] | None) -> tuple[tuple[int, int], slice]:
        """The years to average, and their rows in arrays by year."""
        assert isinstance(self.case.settings, AgeBasedSettings)
        start, end = int(self.years[0]), int(self.years[-1])
        first, last = (
            years or self.case.settings.reference_years or (max(start, end + 1 - self.default_reference_years), end)
        )
        if first < start or last > end:
            cause = Text(
                "the years to average ({first}-{last}) are not all among the model's ({years})",
                "los años a promediar ({first}-{last}) no están todos entre los del modelo ({years})",
                first=first,
                last=last,
                years=spans(self.years),
            )
            path = ("risk", "average_years") if years else ("models", self.case.name, "reference_years")
            raise bad_input(cause, Text("Narrow them.", "Acótelos."), *path)
        return (first, last), slice(first - start, last + 1 - start)

    @property
    def last_spawning_year(self) -> int:
        """Spawners of the year after the last catch are known only if they spawn before any of its fishing."""
        return int(self.years[-1]) + (not self.life.fishing_before_spawning[-1].any())

    @property
    def labels(self) -> dict[str, Label]:
        symbol, unfished = Text("SSB", "BR"), Text("unfished", "BRV")
        mass = self.case.stock.units.biomass_label
        own = {"Bmsy": Label(Text("Bmsy, spawning", "Brms, reproductiva"), mass)}
        return (
            super().labels | own | status_labels(symbol, unfished, self.last_spawning_year, int(self.years[-1]), mass)
        )

    def age_series(self, numbers: Array, spawners: Array, rate: Array, catch: Array) -> dict[str, Series]:
        """The standard series from `numbers` and `spawners` (both with years + 1), and the rest by year."""
        first = int(self.years[0])
        by_name = {
            "ssb": spawners[:, : self.last_spawning_year + 1 - first],
            "biomass": sum_over_ages(numbers, self.life.weight),
            "recruits": numbers[:, :-1, 0],
            "F": rate,
            "catch": np.broadcast_to(catch, rate.shape),
        }
        return {name: Series(first, values) for name, values in by_name.items()}

    def status(self, series: dict[str, Series], unfished: Array, schedule: Schedule) -> dict[str, Array]:
        last = series["ssb"].values[:, -1], series["F"].values[:, -1]
        return status_estimates(*last, unfished, schedule.maximum_sustainable_yield())

    def reference_checks(self, point: Draws) -> list[Check]:
        first, last = self.reference_rows(None)[0]
        finding = Text(
            "Unless they state other years, reference points and projections use the biology and selectivity of "
            "{years}.",
            "Si no indican otros años, los puntos de referencia y las proyecciones usan la biología y la "
            "selectividad de {years}.",
            years=spans(range(first, last + 1)),
        )
        checks = [Check("reference_years", "note", finding)]
        if not 0 < point.estimates["Fmsy"][0] < 0.99 * self.fishery.highest_rate:
            finding = Text(
                "Equilibrium yield has no maximum within the range of F, so MSY and Fmsy mean little.",
                "El rendimiento de equilibrio no tiene máximo en el rango de F: el RMS y Frms dicen poco.",
            )
            next_step = Text(
                "Use F0.1 or an SPR from `refpoints`.", "Use F0,1 o un porcentaje de BR por recluta de `refpoints`."
            )
            checks.append(Check("no_msy", "caution", finding, next_step))
        return checks

    def stock_recruit_panel(self, point: Draws, curves: dict[str, Array], spawners: Array) -> Panel:
        """`curves` gives, for each form, the recruits at `spawners`."""
        lag, years = self.schedule(point).lag, self.years
        parents, recruits = point.series["ssb"].values[0, : len(years) - lag], point.series["recruits"].values[0, lag:]
        layers: list[Layer] = [
            Line(spawners, values, RECRUITMENT_NAMES[form], colour)
            for colour, (form, values) in enumerate(curves.items())
        ]
        tags = [(0, str(years[lag])), (len(recruits) - 1, str(years[-1]))] if len(recruits) else []
        layers.append(
            Points(parents[: len(recruits)], recruits, Text("Recruits of each year", "Reclutas de cada año"), tags=tags)
        )
        return Panel(self.labels["ssb"].heading, self.labels["recruits"].heading, layers)

    def biology_chart(self, point: Draws) -> Chart:
        schedule, units = self.schedule(point), self.case.stock.units
        life, ages = schedule.life, self.ages
        weights: list[Layer] = [
            Line(ages, life.weight / units.biomass_factor, Text("1 January", "1 de enero")),
            Line(ages, life.catch_weight / units.biomass_factor, Text("In the catch", "En la captura"), 1, "dashed"),
            Line(
                ages,
                life.fecundity / units.biomass_factor,
                Text("Mature, at spawning", "Maduro, en el desove"),
                2,
                "dotted",
            ),
        ]
        patterns: list[Layer] = [
            Line(
                ages, np.ravel(each), fleet if len(schedule.fleets) > 1 else "", colour, "dashed" if colour else "solid"
            )
            for colour, (fleet, each) in enumerate(zip(schedule.fleets, schedule.selectivities, strict=True))
        ]
        panels = [
            Panel(terms.AGE, with_unit(Text("Weight", "Peso"), units.weight), weights),
            Panel(terms.AGE, Text("Selectivity", "Selectividad"), patterns),
            Panel(terms.AGE, with_unit("M", terms.PER_YEAR), [Line(ages, np.ravel(life.mortality))]),
        ]
        title = Text(
            "Biology at age, {years}",
            "Biología por edad, {years}",
            years=spans(range(schedule.years[0], schedule.years[1] + 1)),
        )
        return Chart("biology", title, panels, "data", columns=3)
