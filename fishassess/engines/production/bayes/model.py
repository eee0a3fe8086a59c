"""The production model with process and observation error, sampled from its posterior."""

from dataclasses import replace
from functools import partial

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input, raise_if_any
from fishassess.common.exhibits import Exhibit
from fishassess.common.sources import Source
from fishassess.common.streams import stream
from fishassess.common.text import Text, joined
from fishassess.dynamics.production import next_biomass
from fishassess.engines.labels import Label
from fishassess.engines.model import Model, Population
from fishassess.engines.observations import (
    Observations,
    index_labels,
    observations_of,
    unused_observations,
    variance_parts,
)
from fishassess.engines.parameters import Parameter
from fishassess.engines.production import quantities
from fishassess.engines.production.bayes import checks, exhibits
from fishassess.engines.production.bayes.density import StateSpaceDensity
from fishassess.engines.production.bayes.index_likelihood import abundance_by_year, unsupported_options
from fishassess.engines.production.bayes.posterior import Posterior, sample_posterior
from fishassess.engines.production.bayes.priors import priors_of
from fishassess.engines.production.population import SCENARIO_KEYS, BiomassPopulation
from fishassess.engines.production.resilience import prior_advice, resilience_checks
from fishassess.engines.production.state_space import account
from fishassess.engines.production.state_space.priors import PROCESS_SD, is_surveyed, variability_parameter
from fishassess.engines.production.state_space.solution import with_variability
from fishassess.engines.results import Draws, IndexFit, Solution
from fishassess.engines.variability import AUTOCORRELATION
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run


class BayesianProductionModel(Model):
    samples_posterior = True
    scenario_keys = SCENARIO_KEYS

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        assert isinstance(case.settings, ProductionSettings)
        self.settings = case.settings
        self._added = self.settings.index_error == "added"
        self.observations = observations_of(case, case.years, sees_next_january=True)
        raise_if_any(unsupported_options(case, self.observations, self._added))
        self.priors = priors_of(case, self.settings, self.observations)
        if not self.priors.free:
            cause = Text(
                "every parameter is fixed, so there is no posterior to sample",
                "todos los parámetros están fijos, así que no hay distribución posterior que muestrear",
            )
            fix = Text(
                "Free a parameter, or use `method: likelihood` to evaluate a fixed model.",
                "Libere un parámetro, o use `method: likelihood` para evaluar un modelo fijo.",
            )
            raise bad_input(cause, fix, "models", case.name, "parameters")
        stated = self.settings.parameters.get(AUTOCORRELATION.name)
        self._correlation = variability_parameter(case, AUTOCORRELATION, stated, self.settings.uncertainty == "full")
        self.prior_advice = prior_advice(self.settings)
        self.density = StateSpaceDensity(case, self.settings, self.observations, self.priors)

    @property
    def labels(self) -> dict[str, Label]:
        labels = super().labels | quantities.production_labels(self.case)
        labels["process_sd"] = account.LABELS["process_sd"]
        for observations in self.observations:
            labels |= index_labels(observations.name)
        for parameter in self.priors.parameters:
            if (year := quantities.depletion_year(parameter.name)) is not None:
                labels[parameter.name] = Label(Text("Depletion, B {year} / K", "Depleción, B {year} / K", year=year))
        return labels

    @property
    def method(self) -> Text:
        estimate = Text(
            "Bayesian {form} surplus-production model in yearly steps, with exact catches and lognormal error on "
            "both the biomass and the indices, sampled by Hamiltonian Monte Carlo. Estimates are posterior medians.",
            "Modelo bayesiano de producción excedente de {form} en pasos anuales, con capturas exactas y error "
            "lognormal en la biomasa y en los índices, muestreado por Monte Carlo hamiltoniano. Las estimaciones "
            "son medianas de la distribución posterior.",
            form=quantities.FORM_NAMES[self.settings.form],
        )
        return joined(" ", estimate, account.METHOD if self.settings.uncertainty == "full" else "")

    def solve(self, run: Run) -> Solution:
        solution = self._with_independent_errors(run)
        parameters = [self._for_draws(each) for each in self.priors.parameters]
        if not run.replicates or (self._correlation.fixed == 0 and parameters == self.priors.parameters):
            return solution
        parameters.append(self._correlation)
        return with_variability(solution, self, self.observations, parameters, run, self.prior_advice)

    def _for_draws(self, parameter: Parameter) -> Parameter:
        """The default priors of K and the process error give too little risk, so full uncertainty has its own."""
        if self.settings.uncertainty != "full" or parameter.fixed is not None or parameter.name in self.priors.sources:
            return parameter
        if parameter.name == "K" and not is_surveyed(self.case, self.observations, self.settings.parameters):
            return replace(parameter, prior=None)
        return replace(parameter, prior=PROCESS_SD.prior) if parameter.name == PROCESS_SD.name else parameter

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        return account.future_sources(point, scenario)

    def _with_independent_errors(self, run: Run) -> Solution:
        posterior = sample_posterior(self.case, self.settings, self.density, self.priors, run)
        draws = quantities.production_draws(
            self.case, posterior.values, posterior.biomass, self.case.catch, self.settings.form
        )
        draws = replace(draws, estimates=draws.estimates | posterior.values)
        point, marginals = draws.medians(), checks.marginals_of(self.priors, posterior)
        # Rows repeat only if too few draws yielded the catches, which the checks then report.
        rows = np.resize(stream(run.seed, "bayes", "kept").permutation(len(draws)), run.replicates)
        process = next(each for each in self.priors.parameters if each.name == "process_sd")
        # Made now, so that a solution need not carry every draw of the chains.
        own_exhibits: list[Exhibit] = [
            exhibits.prior_table(self.priors, marginals, self.labels),
            exhibits.sampler_table(posterior),
            exhibits.prior_chart(marginals, self.labels),
            exhibits.process_chart(self.years + 1, self._process_errors(draws), run.interval),
            quantities.production_chart(self.case, point),
        ]
        return Solution(
            point=point,
            indices=[self._index_fit(each, posterior) for each in self.observations],
            fixed=frozenset(each.name for each in self.priors.parameters if each.fixed is not None),
            checks=[
                *checks.sampler_checks(posterior),
                *account.survival_checks(posterior.survival),
                *checks.input_checks(self.priors, bool(self.observations)),
                *checks.prior_checks(self.priors, marginals, self.prior_advice),
                *resilience_checks(self.settings),
                *quantities.production_checks(point),
                *unused_observations(self.case, self.observations),
            ],
            exhibits=partial(list, own_exhibits),
            details=exhibits.details(self.priors, marginals, posterior),
            posterior=draws.take(rows) if run.replicates else None,
            sources=account.fit_sources(process, self._correlation, posterior.values),
        )

    def _index_fit(self, observations: Observations, posterior: Posterior) -> IndexFit:
        values, name = posterior.values, observations.name
        power = values[f"power_{name}"][:, None] if f"power_{name}" in values else 1.0
        predicted = values[f"q_{name}"][:, None] * abundance_by_year(observations, posterior.biomass) ** power
        known, weight = variance_parts(observations, self._added)
        log_sd = np.sqrt(known + weight * np.median(values[f"sigma_{name}"]) ** 2)
        return observations.fitted(np.median(predicted, axis=0), log_sd)

    def _process_errors(self, draws: Draws) -> Array:
        biomass = draws.series["biomass"].values
        r, capacity, shape = (draws.estimates[name][:, None] for name in ("r", "K", "p"))
        return np.log(biomass[:, 1:] / next_biomass(biomass[:, :-1], self.case.catch, r, capacity, shape)[0])

    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Population:
        # Each draw's last biomass already has that year's process error; the population adds only the later ones.
        return BiomassPopulation(draws, scenario, steps, generator)
