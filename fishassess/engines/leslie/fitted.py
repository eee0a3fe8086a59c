"""A matrix model fitted to counts of pups or of females (Gutiérrez & Defeo 2013, fur seal chapter)."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input
from fishassess.common.exhibits import Exhibit
from fishassess.common.sources import Source
from fishassess.common.text import Text
from fishassess.dynamics.matrix import dominant
from fishassess.engines import sources
from fishassess.engines.labels import Label
from fishassess.engines.leslie import analysis
from fishassess.engines.leslie.life_cycle import LifeCycle, Rates
from fishassess.engines.leslie.population import MatrixPopulation
from fishassess.engines.likelihood.model import LikelihoodModel, Trajectory, untaken_share
from fishassess.engines.model import Population
from fishassess.engines.observations import observations_of
from fishassess.engines.parameters import UNBOUNDED, Parameter
from fishassess.engines.results import Draws, Series, Solution
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.models.leslie import LeslieSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run

_INDIVIDUALS = Text("individuals", "individuos")


class _History(NamedTuple):
    """`females` is a list by year of (sets, classes). `pups` has the same years + 1; the rest have years."""

    females: list[Array]
    pups: Array
    rate: Array
    catch: Array


class FittedLeslie(LikelihoodModel):
    """The first year has the stable structure of the mean rates, scaled to the parameter `pups`."""

    scale = "pups"
    unfished_estimate = "present"
    scenario_keys = frozenset({"start", "process_sd"})
    target_note = Text(
        "This model has no unfished level: B0 in a target means the present number of females.",
        "Este modelo no tiene un nivel virgen: B0 en un objetivo significa el número actual de hembras.",
    )

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        assert isinstance(case.settings, LeslieSettings)
        self.cycle = LifeCycle(case, case.settings)
        self._has_catch = any(case.catches.values())
        if self._has_catch and case.stock.units.catch != "individuals":
            raise bad_input(
                Text("a matrix model counts its catch in animals", "un modelo matricial cuenta su captura en animales"),
                Text("State `units: {{catch: individuals}}`.", "Indique `units: {{catch: individuals}}`."),
                "units",
            )
        self.catch = case.catch if self._has_catch else np.zeros(len(self.years))
        self.observations = observations_of(case, self.years, sees_next_january=self._has_catch)
        for each in self.observations:
            if each.index.year_fraction or each.index.ages or each.index.measures not in (None, "total"):
                cause = Text(
                    "a matrix model sees only its census: pups, or all females with `measures: total`",
                    "un modelo matricial solo ve su censo: las crías, o todas las hembras con `measures: total`",
                )
                raise bad_input(
                    cause,
                    Text(
                        "Remove `timing`, `ages` and any other `measures`.",
                        "Quite `timing`, `ages` y cualquier otro `measures`.",
                    ),
                    "indices",
                    each.name,
                )
        counts = [np.nanmax(each.observed) / (each.index.q or 1) for each in self.observations]
        self._typical = float(max([*counts, self.catch.max(), 1]))
        deviations = [
            Parameter(
                f"{name}_deviation_{year}",
                -5 * sigma,
                5 * sigma,
                None,
                UNBOUNDED,
                prior=Distribution("normal", 0, sigma),
                deviation=True,
            )
            for name, sigma in self.cycle.sigmas.items()
            for year in self.years
        ]
        size = Parameter("pups", self._typical / 1000, self._typical * 1000)
        self.declare([size, *self.cycle.parameters(), *deviations], case.settings.parameters)

    @cached_property
    def years(self) -> Integers:
        """Those of the catch; without one, the model's `years` or else those of its counts."""
        if self._has_catch:
            return self.case.years
        dated = self.case.settings.years or [
            year for index in self.case.indices().values() for year in index.table.years
        ]
        if not dated:
            raise self.case.error(
                Text("the number of pups has no date", "el número de crías no tiene fecha"),
                Text("Add `years`, like [2006, 2006].", "Agregue `years`, como [2006, 2006]."),
            )
        return np.arange(min(dated), max(dated) + 1)

    @property
    def last_catch(self) -> float:
        return float(self.catch[-1])

    @property
    def labels(self) -> dict[str, Label]:
        first, following = int(self.years[0]), int(self.years[-1]) + 1
        rates = {
            "survival": Text("Survival", "Supervivencia"),
            "pregnancy": Text("Pregnancy", "Preñez"),
            "fertility": Text("Fertility", "Fertilidad"),
        }
        return (
            super().labels
            | analysis.LABELS
            | {
                "pups": Label(Text("Pups in {year}", "Crías en {year}", year=first), _INDIVIDUALS),
                "births": Label(Text("Pups", "Crías"), _INDIVIDUALS),
                "female_share": Label(Text("Share of females at birth", "Proporción de hembras al nacer")),
                "present": Label(Text("Females in {year}", "Hembras en {year}", year=following), _INDIVIDUALS),
                "depletion": Label(
                    Text("Females, {last} / {first}", "Hembras, {last} / {first}", last=following, first=first)
                ),
                "biomass": Label(Text("Females", "Hembras"), _INDIVIDUALS),
                "numbers": Label(Text("Females", "Hembras"), _INDIVIDUALS),
                "catch": Label(terms.CATCH, _INDIVIDUALS),
                "F": Label(Text("Harvest rate", "Tasa de extracción"), terms.PER_YEAR),
                **{
                    f"{name}_{age}": Label(Text("{rate} at age {age}", "{rate} a la edad {age}", rate=words, age=age))
                    for name, words in rates.items()
                    for age in self.cycle.classes.tolist()
                },
            }
        )

    @property
    def method(self) -> Text:
        return Text(
            "Matrix model of females in {classes} classes, without density dependence, starting from the stable "
            "structure. The harvest follows each census. Counts have lognormal error and are fitted by maximum "
            "likelihood, with any yearly deviations penalised.",
            "Modelo matricial de hembras en {classes} clases, sin densodependencia, que parte de la estructura "
            "estable. La extracción sigue a cada censo. Los conteos tienen error lognormal y se ajustan por máxima "
            "verosimilitud, con los desvíos anuales penalizados.",
            classes=len(self.cycle.classes),
        )

    def _stable_structure(self, values: dict[str, Array], rates: Rates) -> Array:
        # Most sets in a batch differ only in their deviations, and share one eigenproblem.
        free = [values[each.name] for each in self.cycle.parameters() if each.name in self.space.position]
        keys = np.column_stack([np.zeros(len(rates.survival)), *free])
        _, first, back = np.unique(keys.view(f"V{keys.strides[0]}").ravel(), return_index=True, return_inverse=True)
        return dominant(self.cycle.matrices(Rates(*(each[first] for each in rates))))[1][back]

    def _history(self, values: dict[str, Array]) -> _History:
        cycle, usual = self.cycle, self.cycle.rates(values)
        structure = self._stable_structure(values, usual)
        females = [np.asfortranarray(structure / structure[:, :1] * (values["pups"][:, None] * usual.female_share))]
        pups, harvest_rates, catches = [values["pups"]], [], []
        for year, catch in zip(self.years.tolist(), self.catch.tolist(), strict=True):
            rates = cycle.varied(usual, {name: values[f"{name}_deviation_{year}"] for name in cycle.sigmas})
            harvest_rates.append(cycle.harvest_rate(females[-1], catch) if catch else np.zeros(len(structure)))
            catches.append(cycle.catch_at(females[-1], harvest_rates[-1]))
            females.append(cycle.next_census(females[-1], rates, harvest_rates[-1]))
            pups.append(females[-1][:, 0] / rates.female_share[:, 0])
        return _History(females, *map(np.column_stack, (pups, harvest_rates, catches)))

    def simulate(self, values: dict[str, Array]) -> Trajectory:
        history = self._history(values)
        abundance = {
            each.name: np.column_stack([year.sum(axis=1) for year in history.females])
            if each.index.measures
            else history.pups
            for each in self.observations
        }
        # There is no unfished size to deplete, so starts are spread around the counts instead.
        size = history.pups[:, -1] / (10 * self._typical)
        return Trajectory(abundance, untaken_share(self.catch, history.catch), size)

    def describe(self, values: dict[str, Array]) -> Draws:
        history, first = self._history(values), int(self.years[0])
        females = np.stack(history.females, axis=1)
        total = females.sum(axis=2)
        estimates = analysis.matrix_estimates(self.cycle.matrices(self.cycle.rates(values)))
        estimates |= {
            each.name: values[each.name]
            for each in self.space.all
            if each.name == "pups" or (each.fixed is None and not each.deviation)
        }
        estimates |= {"present": total[:, -1], "depletion": total[:, -1] / total[:, 0]}
        series = {"biomass": total, "births": history.pups, "F": history.rate, "catch": history.catch}
        return Draws(
            estimates, {name: Series(first, each) for name, each in series.items()}, values | {"females": females}
        )

    def _matrix(self, point: Draws) -> Array:
        return self.cycle.matrices(self.cycle.rates(point.state))[0]

    def at_age(self, point: Draws) -> dict[str, Series]:
        return {"numbers": Series(int(self.years[0]), point.state["females"])}

    def checks(self, point: Draws) -> list[Check]:
        return analysis.matrix_checks(self._matrix(point))

    def exhibits(self, point: Draws) -> list[Exhibit]:
        return analysis.matrix_exhibits(self._matrix(point))

    def details(self, point: Draws) -> dict[str, object]:
        return {"matrix": analysis.matrix_details(self._matrix(point))}

    def solve(self, run: Run) -> Solution:
        solution = super().solve(run)
        if solution.refit is None:
            return solution
        past = Text("variation in past vital rates", "variación de las tasas vitales pasadas")
        held = [sources.PARAMETERS, sources.INDEX_ERROR, Source("past_process", past, held=bool(self.cycle.sigmas))]
        never = [sources.INDEX_AUTOCORRELATION._replace(held=False, needed=False), sources.CATCH_ERROR]
        return replace(solution, sources=[*held, *never, sources.FIXED_BIOLOGY])

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        future = Text(
            "variation in future vital rates (`deviations` or `process_sd`)",
            "variación de las tasas vitales futuras (`deviations` o `process_sd`)",
        )
        chance = Text(
            "density dependence, and chance in small numbers", "densodependencia, y azar en poblaciones pequeñas"
        )
        return [
            Source("future_process", future, held=bool(self.cycle.sigmas or scenario.process_sd)),
            Source("density_dependence", chance, held=False, needed=False),
        ]

    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Population:
        return MatrixPopulation(self.cycle, draws, scenario, steps, generator)
