"""The age-structured production model, bound to a stock's data."""

from dataclasses import replace
from functools import partial

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Values
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input
from fishassess.common.exhibits import Chart, Exhibit
from fishassess.common.text import Text, Words
from fishassess.dynamics.fishing import Continuous, Pulse, sum_over_ages
from fishassess.dynamics.per_recruit import per_recruit
from fishassess.engines.age.biology import AgeBiology
from fishassess.engines.age.model import RECRUITMENT_NAMES, AgeModel
from fishassess.engines.age.population import Drivers
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.variability import Variability
from fishassess.engines.aspm.environment import Surroundings
from fishassess.engines.aspm.fleets import FleetSelectivity
from fishassess.engines.aspm.history import Dynamics, History, size_per_recruit
from fishassess.engines.aspm.priors import VariabilityPriors
from fishassess.engines.aspm.reporting import assumed_curve_panel, basis_checks, remedy_for
from fishassess.engines.aspm.response import FittedDeviations, IndexResponse
from fishassess.engines.aspm.sampling import sample_histories
from fishassess.engines.aspm.sources import bootstrap_checks, past_sources, recruitment_origin
from fishassess.engines.aspm.surveys import Survey
from fishassess.engines.labels import Label
from fishassess.engines.likelihood.model import LikelihoodModel, Trajectory, untaken_share
from fishassess.engines.observations import index_settings, observations_of, plausible_biomass
from fishassess.engines.parameters import UNBOUNDED, Parameter
from fishassess.engines.results import Draws, Series, Solution
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.models.aspm import AspmSettings
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run

_SCALES = ("K", "SSB0", "R0")


class AgeStructuredProduction(LikelihoodModel, AgeModel):
    productivity = "h"
    scenario_keys = AgeModel.scenario_keys | {"covariates", "mass_mortality"}

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        assert isinstance(case.settings, AspmSettings)
        self.settings = settings = case.settings
        if case.biology.ages is None:
            raise bad_input(
                Text("model '{name}' needs `ages`", "el modelo '{name}' necesita `ages`", name=case.name),
                Text("Add it under `biology`, like [1, 15].", "Agréguelo en `biology`, como [1, 15]."),
                "biology",
            )
        self.ages = np.arange(case.biology.ages[0], case.biology.ages[1] + 1)
        self.fishery = (
            Pulse(settings.pulse.max_rate, settings.pulse.time) if settings.pulse else Continuous(settings.max_f)
        )
        biology = AgeBiology(case, self.years, self.ages)
        self.life, self._biology_checks = biology.life_table(self.fishery), biology.checks()
        lag = self._recruitment_lag()
        if lag == 0:
            # The recruits cannot be their own parents.
            self.life.fecundity[:, 0] = 0
        self.scale, deviations = self._scale(), self._deviations()
        self.dynamics = Dynamics(
            lives=[self.life.in_year(row) for row in range(len(self.years) + 1)],
            fishery=self.fishery,
            fleets=[FleetSelectivity(case, fleet, biology, self.fishery.catch_time) for fleet in case.catches],
            catch=case.catch_by_fleet,
            surroundings=Surroundings(case, settings),
            form=settings.recruitment,
            lag=lag,
            scale=self.scale,
            deviations={row: parameter.name for row, parameter in deviations.items()},
        )
        self.observations = observations_of(case, self.years)
        self._surveys = [Survey(each, case, biology, self.fishery) for each in self.observations]
        self.reference_rows(None)
        self.priors = VariabilityPriors.of(
            case, settings.parameters, settings.deviations.sigma if settings.deviations else None
        )
        fitted = {name: each for name, each in settings.parameters.items() if name not in self.priors._fields}
        self.declare([*self._structural_parameters(), *deviations.values()], fitted)

    def _recruitment_lag(self) -> int:
        first_age, spawns_first = int(self.ages[0]), self.life.spawns_on_first_january
        lag = self.settings.recruitment_lag
        if lag == 0 and not (first_age == 0 and spawns_first):
            cause = Text(
                "recruits can come from the same year's spawners only at age 0, with spawning on 1 January",
                "los reclutas solo pueden provenir de los reproductores del mismo año a la edad 0, con el desove "
                "el 1 de enero",
            )
            raise self.case.error(
                cause, Text("Use a lag of 1 or more.", "Use un desfase de 1 o más."), "recruitment_lag"
            )
        return max(first_age, int(not spawns_first)) if lag is None else lag

    def _scale(self) -> str:
        named = [name for name in _SCALES if name in self.settings.parameters]
        if len(named) > 1:
            joined_names = Text("{first} and {last}", "{first} y {last}", first=named[:-1], last=named[-1])
            raise self.case.error(
                Text(
                    "{names} each set the stock's size",
                    "cada uno de {names} fija el tamaño del stock",
                    names=joined_names,
                ),
                Text("Keep one.", "Deje uno solo."),
                "parameters",
                named[1],
            )
        return named[0] if named else _SCALES[0]

    def _deviations(self) -> dict[int, Parameter]:
        stated = self.settings.deviations
        if stated is None:
            return {}
        first, last = stated.years or (self.years[0], self.years[-1])
        reach = 5 * (stated.sigma or 0.0)
        prior = Distribution("normal", 0.0, stated.sigma) if stated.sigma else None
        return {
            row: Parameter(
                f"deviation_{year}",
                stated.min or -reach,
                stated.max or reach,
                None,
                UNBOUNDED,
                prior=prior,
                deviation=True,
            )
            for row, year in enumerate(self.years.tolist())
            if first <= year <= last
        }

    def _structural_parameters(self) -> list[Parameter]:
        lower, upper = plausible_biomass(self.case, self.observations, self.settings.parameters)
        first = self.dynamics.lives[0]
        each = per_recruit(0.0, np.zeros(len(self.ages)), first, self.fishery)
        per_biomass = float(size_per_recruit(each, self.scale) / each.biomass)
        is_ricker = self.settings.recruitment == "ricker"
        selectivity = {parameter.name: parameter for fleet in self.dynamics.fleets for parameter in fleet.parameters}
        return [
            Parameter(self.scale, lower * per_biomass, upper * per_biomass),
            # At 0.2 recruitment only just replaces the spawners, and there is no surplus.
            Parameter("h", 0.201, 5.0 if is_ricker else 1.0, domain=(0.2, np.inf if is_ricker else 1.0)),
            Parameter("initial_depletion", 0.03, 1.0, fixed=1.0, domain=(0.0, 1.0)),
            *selectivity.values(),
            *self.dynamics.surroundings.parameters,
        ]

    @property
    def labels(self) -> dict[str, Label]:
        labels = super().labels | self.dynamics.surroundings.labels
        for fleet in self.dynamics.fleets:
            labels |= fleet.labels
        if self.settings.pulse:
            labels["F"] = Label(Text("Exploitation rate F", "Tasa de explotación F"), terms.PER_YEAR)
        return labels | {
            "exploitation_rate": Label(
                Text("Catch / exploitable biomass on 1 January", "Captura / biomasa explotable al 1 de enero")
            ),
        }

    @property
    def method(self) -> Text:
        catch = (
            Text("as a pulse", "en un pulso")
            if self.settings.pulse
            else Text("by Baranov's equation", "con la ecuación de Baranov")
        )
        return Text(
            "Age-structured production model, ages {first} to {last}, with {curve} recruitment. Catches are exact "
            "and taken {catch}. The indices have lognormal error and are fitted by maximum likelihood.",
            "Modelo de producción estructurado por edades ({first} a {last}), con reclutamiento de {curve}. Las "
            "capturas son exactas y se extraen {catch}. Los índices tienen error lognormal y se ajustan por máxima "
            "verosimilitud.",
            first=int(self.ages[0]),
            last=int(self.ages[-1]),
            curve=RECRUITMENT_NAMES[self.settings.recruitment],
            catch=catch,
        )

    def remedy(self, parameter: str) -> Words:
        return remedy_for(parameter) or super().remedy(parameter)

    def _taken(self, history: History) -> Array:
        return np.column_stack([np.sum(year.catches, axis=0) for year in history.fished])

    def simulate(self, values: dict[str, Array]) -> Trajectory:
        history = self.dynamics.run(values)
        abundance = {survey.name: survey.abundance(history) for survey in self._surveys}
        catch = values["catch_by_set"].sum(axis=2) if "catch_by_set" in values else self.case.catch
        return Trajectory(
            abundance,
            untaken_share(catch, self._taken(history)),
            history.spawners[-1] / history.unfished.spawners,
        )

    def describe(self, values: dict[str, Array]) -> Draws:
        history, count = self.dynamics.run(values), len(values["h"])
        shape = (count, len(self.ages))
        numbers, taken, unfished = np.stack(history.numbers, axis=1), self._taken(history), history.unfished
        rates = np.array([[np.broadcast_to(rate, count) for rate in year.rates] for year in history.fished]).transpose(
            2, 0, 1
        )
        state = values | {"numbers": numbers, "rates": rates}
        for name in ("pressure", "survival"):
            state[name] = np.stack([np.broadcast_to(getattr(year, name), shape) for year in history.fished], axis=1)
        series = self.age_series(numbers, np.column_stack(history.spawners), rates.sum(axis=2), taken)
        exploitable = sum_over_ages(numbers[:, :-1] * self.life.weight[:-1], state["pressure"])
        series["exploitation_rate"] = replace(
            series["F"], values=taken * rates.sum(axis=2) / np.maximum(exploitable, 1e-300)
        )
        alpha, beta = unfished.curve.conventional()
        estimates = {
            "K": unfished.biomass,
            "SSB0": unfished.spawners,
            "R0": unfished.recruits,
            "alpha": alpha,
            "beta": beta,
        }
        estimates |= {each.name: values[each.name] for each in self.space.all if not each.deviation}
        if self.dynamics.deviations and self.settings.deviations is not None:
            spread = np.std([values[name] for name in self.dynamics.deviations.values()], axis=0)
            estimates["sigma_R"] = (
                np.full(count, self.settings.deviations.sigma) if self.settings.deviations.sigma else spread
            )
        draws = Draws(estimates, series, state)
        return replace(draws, estimates=estimates | self.status(series, unfished.spawners, self.schedule(draws)))

    def schedule(self, draws: Draws, years: tuple[int, int] | None = None) -> Schedule:
        span, rows = self.reference_rows(years)
        life, values = self.life.averaged(rows), draws.state
        # After a closure the fleets share the fishing as they did over the whole history.
        shared = rows if self.case.catch[rows].any() else slice(None)
        catches, rates = self.case.catch_by_fleet[shared].sum(axis=0), values["rates"][:, shared].sum(axis=1)
        if not catches.any():
            catches[0] = rates[:, 0] = 1
        rate_shares: list[Values] = list((rates / np.maximum(rates.sum(axis=1, keepdims=True), 1e-300)).T)
        return Schedule(
            years=span,
            life=life.with_mortality(self.dynamics.surroundings.usual_mortality(life.mortality, values)),
            fishery=self.fishery,
            fleets=list(self.case.catches),
            selectivities=[fleet.by_year(values)[rows].mean(axis=0) for fleet in self.dynamics.fleets],
            rate_shares=rate_shares,
            catch_shares=(catches / catches.sum()).tolist(),
            curve=self.dynamics.unfished(values).curve,
            lag=self.dynamics.lag,
        )

    def drivers(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Drivers:
        stated = self.life.averaged(self.reference_rows(scenario.average_years)[1]).mortality
        values = {each.name: draws.state[each.name] for each in self.space.all}
        years = range(self.years[-1] + 1, self.years[-1] + 1 + steps)
        return self.dynamics.surroundings.projected(stated, values, scenario, years, generator)

    def recruitment_variability(self, draws: Draws, generator: np.random.Generator) -> Variability:
        """That of each draw's own history; from the priors for a point estimate."""
        state = draws.state
        sd, correlation = (
            state[prior.name] if prior.name in state else prior.value(generator.standard_normal(len(draws)))
            for prior in self.priors[:2]
        )
        spread = np.maximum(sd, 1e-6)
        last = state["last_deviation"] / spread if "last_deviation" in state else None
        lift = state["recruitment_lift"] if "recruitment_lift" in state else self._lift(state)
        return Variability(sd, correlation, last, np.minimum(2 * lift / spread**2, 1))

    def _lift(self, values: dict[str, Array]) -> Values:
        """Fitted deviations have no bias correction, so mean recruitment is the curve × e to this power."""
        names = self.dynamics.deviations.values()
        return np.mean([values[name] ** 2 for name in names], axis=0) / 2 if names else 0.0

    def recruitment_origin(self, point: Draws) -> Words | None:
        if not self.holds_variability:
            return super().recruitment_origin(point)
        return recruitment_origin(self.priors)

    def solve(self, run: Run) -> Solution:
        solution = super().solve(run)
        if solution.refit is None:
            return solution
        solution = replace(solution, sources=past_sources(self.priors, self.holds_variability, self.settings))
        if not self.holds_variability or not solution.indices:
            return solution
        stated = index_settings(self.case, self.observations, self.settings.parameters)
        levels = [name for each in self.observations if (name := f"q_{each.name}") not in stated]
        deviations = self._history_of(solution.point)
        response = IndexResponse(self, solution.point, solution.indices, self.priors, deviations, levels)
        size = stated.get(self.scale, ParameterSetting())
        sample = partial(sample_histories, response, size.model_fields_set <= {"start", "min"})
        return replace(solution, sample=sample, checks=[*solution.checks, *bootstrap_checks(run)])

    def _history_of(self, point: Draws) -> FittedDeviations:
        older, stated = len(self.ages) - 1, self.settings.deviations
        names = {older + row: name for row, name in self.dynamics.deviations.items()}
        fitted, lower, upper = (np.full(older + len(self.years) + 1, each) for each in (0.0, -np.inf, np.inf))
        for column, name in names.items():
            assert stated is not None
            fitted[column] = point.state[name][0]
            bounds = stated.min or -np.inf, stated.max or np.inf
            lower[column], upper[column] = bounds if name in self.space.position else (fitted[column],) * 2
        return FittedDeviations(names, fitted, lower, upper, float(np.ravel(self._lift(point.state))[0]))

    def at_age(self, point: Draws) -> dict[str, Series]:
        first = int(self.years[0]), int(self.ages[0])
        return {
            name: Series(first[0], point.state[key], first[1])
            for name, key in (("numbers", "numbers"), ("F", "pressure"))
        }

    def checks(self, point: Draws) -> list[Check]:
        return [
            *self.reference_checks(point),
            *basis_checks(self, point),
            *self._biology_checks,
            *self.dynamics.surroundings.checks(point.state),
        ]

    def exhibits(self, point: Draws) -> list[Exhibit]:
        spawners = np.linspace(0, 1.05, 150) * max(point.estimates["SSB0"][0], point.series["ssb"].values.max())
        curves: dict[str, Array] = {self.settings.recruitment: self.schedule(point).curve.recruits(spawners)}
        panel = self.stock_recruit_panel(point, curves, spawners)
        if not (self.dynamics.deviations or self.dynamics.surroundings.recruitment):
            sd = float(self.priors.recruitment_sd.value(np.zeros(1))[0]) * self.holds_variability
            panel = assumed_curve_panel(panel, point.series["ssb"].values[0], sd)
        return [self.biology_chart(point), Chart("stock_recruit", terms.STOCK_RECRUIT, [panel], "reference")]
