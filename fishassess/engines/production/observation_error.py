"""The production model fitted by maximum likelihood with observation error (Cordo, appendix I)."""

from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Exhibit
from fishassess.common.sources import Source
from fishassess.common.text import Text, Words, joined
from fishassess.dynamics.production import biomass_history, biomass_within_year
from fishassess.engines.labels import Label
from fishassess.engines.likelihood.model import LikelihoodModel, Trajectory
from fishassess.engines.model import Population
from fishassess.engines.observations import observations_of
from fishassess.engines.parameters import Parameter
from fishassess.engines.production import quantities
from fishassess.engines.production.population import SCENARIO_KEYS, BiomassPopulation
from fishassess.engines.production.resilience import prior_advice, rate_factor, resilience_checks, stated_parameters
from fishassess.engines.production.state_space import account
from fishassess.engines.production.state_space.priors import (
    PROCESS_SD,
    VARIABILITY,
    typical_value,
    variability_parameter,
    with_weak_priors,
    without_variability,
)
from fishassess.engines.production.state_space.solution import with_variability
from fishassess.engines.production.surface import joint_surface, surface_chart
from fishassess.engines.results import Draws, Solution
from fishassess.engines.variability import AUTOCORRELATION
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run

_TRY_BAYES = Text(
    "`method: bayes` gives an estimate that allows for process error too.",
    "`method: bayes` da una estimación que también admite error de proceso.",
)


class ProductionModel(LikelihoodModel):
    scale = "K"
    productivity = "r"
    scenario_keys = SCENARIO_KEYS

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        assert isinstance(case.settings, ProductionSettings)
        self.settings = case.settings
        self.form = case.settings.form
        self.catch = case.catch
        self._per_catch = _reciprocal(self.catch)
        self.observations = observations_of(case, case.years, sees_next_january=True)
        stated = without_variability(stated_parameters(case, case.settings), VARIABILITY)
        self.declare(quantities.default_parameters(case, case.settings, self.observations), stated)
        # Made here too, so that a fault in them is found without fitting.
        self._variability(full=False)
        self.prior_advice = prior_advice(case.settings)

    @property
    def labels(self) -> dict[str, Label]:
        return super().labels | quantities.production_labels(self.case)

    @property
    def method(self) -> Text:
        estimate = Text(
            "{form} surplus-production model in yearly steps, with exact catches and lognormal error on the "
            "indices, fitted by maximum likelihood from many starts.",
            "Modelo de producción excedente de {form} en pasos anuales, con capturas exactas y error lognormal "
            "en los índices, ajustado por máxima verosimilitud desde muchos valores iniciales.",
            form=quantities.FORM_NAMES[self.form],
        )
        is_varied = self.settings.uncertainty == "full" and self.space.free
        return joined(" ", estimate, account.METHOD if is_varied else "")

    def _variability(self, full: bool) -> list[Parameter]:
        stated = self.settings.parameters
        return [
            variability_parameter(self.case, each, stated.get(each.name), full)
            for each in (PROCESS_SD, AUTOCORRELATION)
        ]

    def solve(self, run: Run) -> Solution:
        """Asking for a bootstrap, like `uncertainty: narrow`, leaves only the variability that is stated."""
        solution = super().solve(run)
        is_full = self.settings.uncertainty == "full" and run.bootstrap is None and bool(self.space.free)
        process, correlation = self._variability(is_full)
        solution = replace(solution, sources=account.fit_sources(process, correlation, {}))
        if run.replicates and solution.refit is not None and (process.fixed != 0 or correlation.fixed != 0):
            parameters = with_weak_priors(self.space.all, self.observations, rate_factor(self.settings))
            next_step = self.prior_advice or _TRY_BAYES
            return with_variability(
                solution, self, self.observations, [*parameters, process, correlation], run, next_step
            )
        if process.fixed == 0:
            return solution
        # Without draws the future still varies.
        return replace(
            solution, point=replace(solution.point, state={process.name: np.array([typical_value(process)])})
        )

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        return account.future_sources(point, scenario)

    def _history(self, values: dict[str, Array]) -> tuple[Array, Array]:
        """`catch_by_set` among the values, shape (sets, years), takes the place of the stock's own catch."""
        shape = values["p"] if "p" in values else quantities.SHAPES[self.form]
        return biomass_history(
            values["initial_depletion"] * values["K"],
            values.get("catch_by_set", self.catch),
            values["r"],
            values["K"],
            shape,
        )

    def simulate(self, values: dict[str, Array]) -> Trajectory:
        biomass, shortfall = self._history(values)
        abundance = {
            each.name: biomass_within_year(biomass, fraction) if (fraction := each.index.year_fraction) else biomass
            for each in self.observations
        }
        per_catch = (
            _reciprocal(values["catch_by_set"]) if "catch_by_set" in values and shortfall.any() else self._per_catch
        )
        return Trajectory(abundance, shortfall * per_catch, biomass[:, -1] / values["K"])

    def describe(self, values: dict[str, Array]) -> Draws:
        biomass, shortfall = self._history(values)
        taken = values.get("catch_by_set", self.catch) - shortfall
        return quantities.production_draws(self.case, values, biomass, taken, self.form)

    def remedy(self, parameter: str) -> Words:
        return (parameter in ("r", "K", "initial_depletion") and self.prior_advice) or super().remedy(parameter)

    def checks(self, point: Draws) -> list[Check]:
        partial = [
            each.name for each in self.observations if each.index.ages or each.index.fleet or each.index.measures
        ]
        finding = Text(
            "This model has one pool of biomass, and takes index {name} to follow it whatever its ages or fleet.",
            "Este modelo tiene una sola biomasa, y supone que el índice {name} la sigue sin importar sus edades o "
            "su flota.",
            name=partial,
        )
        scope = [Check("index_scope", "note", finding)] if partial else []
        return [*quantities.production_checks(point), *scope, *resilience_checks(self.settings)]

    def exhibits(self, point: Draws) -> list[Exhibit]:
        surface = joint_surface(self, point)
        return [
            quantities.production_chart(self.case, point),
            *([surface_chart(self, point, surface)] if surface else []),
        ]

    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Population:
        return BiomassPopulation(draws, scenario, steps, generator)


def _reciprocal(catch: Array) -> Array:
    return 1 / np.where(catch > 0, catch, np.inf)
