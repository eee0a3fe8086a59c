"""The parameters of the Bayesian production model, each with its default prior or the user's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fishassess.common.text import Text
from fishassess.engines.observations import (
    Observations,
    index_settings,
    known_sigmas,
    observations_of,
    plausible_biomass,
)
from fishassess.engines.parameters import Parameter, with_settings
from fishassess.engines.production.quantities import default_parameters, depletion_year
from fishassess.engines.production.resilience import stated_parameters
from fishassess.engines.production.state_space.priors import without_variability
from fishassess.engines.variability import AUTOCORRELATION
from fishassess.numerics.bounded_priors import BoundedPrior
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.parameters import ParameterSetting

DEFAULT_PRIORS = {
    "r": Distribution("lognormal", 0.25, 0.7),
    "p": Distribution("normal", 0.5, 0.6),
    "initial_depletion": Distribution("lognormal", 0.9, 0.25),
    "process_sd": Distribution("lognormal", 0.07, 0.4),
    "sigma": Distribution("lognormal", 0.2, 0.6),
    "added_sigma": Distribution("lognormal", 0.1, 0.6),
    "power": Distribution("lognormal", 1.0, 0.35),
}
CATCHES_IN_K = 10
_K_LOG_SD = 1.0
_DEPLETION_BOUNDS = (1e-4, 10.0)


@dataclass(frozen=True)
class Priors:
    """`bounded` has every free parameter. `sources` has those whose prior the user stated, with its source if any.

    `set_aside` holds the years of depletion priors that lie outside the model's years.
    """

    parameters: list[Parameter]
    bounded: dict[str, BoundedPrior]
    sources: dict[str, str | None]
    set_aside: list[int]

    @property
    def free(self) -> list[Parameter]:
        return [each for each in self.parameters if each.fixed is None]


def priors_of(case: Case, settings: ProductionSettings, observations: list[Observations]) -> Priors:
    added = settings.index_error == "added"
    stated = index_settings(
        case, observations, without_variability(stated_parameters(case, settings), (AUTOCORRELATION.name,))
    )
    stated = ({} if added else known_sigmas(observations)) | stated
    _refuse_misuse(case, stated)
    years = {name: year for name in stated if (year := depletion_year(name)) is not None}
    outside = {name: year for name, year in years.items() if not case.years[0] <= year <= case.years[-1] + 1}
    stated = {name: setting for name, setting in stated.items() if name not in outside}
    defaults = [
        _capacity(case, settings, stated) if each.name == "K" else replace(each, prior=DEFAULT_PRIORS[each.name])
        for each in default_parameters(case, settings, observations)
    ]
    defaults.append(Parameter("process_sd", 0.001, 1.0, prior=DEFAULT_PRIORS["process_sd"]))
    for each in observations:
        defaults += _index_parameters(each, defaults[1], stated, added)
    defaults += [Parameter(name, *_DEPLETION_BOUNDS) for name in years if name not in outside]
    parameters = [_completed(case, each) for each in with_settings(defaults, stated, case)]
    bounded = {
        each.name: BoundedPrior(
            each.prior, float(each.to_search(each.lower)), float(each.to_search(each.upper)), each.domain[0]
        )
        for each in parameters
        if each.fixed is None and each.prior is not None
    }
    sources = {name: each.prior.source if each.prior else None for name, each in stated.items() if each.stated_prior}
    return Priors(parameters, bounded, sources, sorted(outside.values()))


def _refuse_misuse(case: Case, stated: Mapping[str, ParameterSetting]) -> None:
    if "process_sd" in stated and stated["process_sd"].fixed == 0:
        cause = Text("the Bayesian model needs some process error", "el modelo bayesiano necesita error de proceso")
        fix = Text(
            "Give it a value above zero, or use `method: likelihood` for a model without process error.",
            "Indique un valor mayor que cero, o use `method: likelihood` para un modelo sin error de proceso.",
        )
        raise case.error(cause, fix, "parameters", "process_sd")
    if "depletion" in stated:
        cause = Text("a prior on depletion is for one year", "una previa de la depleción es para un solo año")
        fix = Text(
            "Name the year, like `depletion_{year}`.",
            "Indique el año, como en `depletion_{year}`.",
            year=int(case.years[-1]),
        )
        raise case.error(cause, fix, "parameters", "depletion")
    first, last = (case.with_settings(years=None).years[[0, -1]] + [0, 1]).tolist()
    for name in stated:
        if (year := depletion_year(name)) is not None and not first <= year <= last:
            cause = Text("the model has no biomass in {year}", "el modelo no tiene biomasa en {year}", year=year)
            fix = Text("Use a year from {first} to {last}.", "Use un año de {first} a {last}.", first=first, last=last)
            raise case.error(cause, fix, "parameters", name)


def _capacity(case: Case, settings: ProductionSettings, stated: Mapping[str, ParameterSetting]) -> Parameter:
    """Scaled on all the stock's years, so that a fit to fewer years keeps the same prior."""
    whole = case.with_settings(years=None)
    observations = observations_of(whole, whole.years, sees_next_january=True)
    by_index = index_settings(whole, observations, settings.parameters)
    surveyed = [
        float(np.nanmax(each.observed)) / q
        for each in observations
        if f"power_{each.name}" not in by_index and (q := by_index.get(f"q_{each.name}", ParameterSetting()).fixed)
    ]
    median = max([CATCHES_IN_K * float(whole.catch.max()), *surveyed])
    own = stated.get("K", ParameterSetting())
    if median == 0 and own.fixed is None and own.stated_prior is None:
        cause = Text(
            "without any catch, or an index of known q, nothing sets the size of the stock",
            "sin capturas ni un índice de q conocida, nada fija el tamaño del stock",
        )
        raise case.error(cause, Text("Give K a prior under `parameters`.", "Asigne una previa a K en `parameters`."))
    prior = Distribution("lognormal", median, _K_LOG_SD) if median else None
    return Parameter("K", *plausible_biomass(whole, observations, settings.parameters), prior=prior)


def _index_parameters(
    observations: Observations, capacity: Parameter, stated: Mapping[str, ParameterSetting], added: bool
) -> list[Parameter]:
    name = observations.name
    power = Parameter(f"power_{name}", 0.1, 5.0, prior=DEFAULT_PRIORS["power"])
    # The bounds of q leave room for any biomass and exponent, so they never shape the posterior.
    exponents = (power.lower, power.upper) if power.name in stated else (1.0,)
    sizes = [size**exponent for size in (capacity.lower / 1e6, capacity.upper * 1e3) for exponent in exponents]
    typical = math.exp(observations.log_values.mean())
    return [
        Parameter(f"q_{name}", typical / max(sizes), typical / min(sizes)),
        Parameter(f"sigma_{name}", 0.001, 10.0, prior=DEFAULT_PRIORS["added_sigma" if added else "sigma"]),
        *([power] if power.name in stated else []),
    ]


def _completed(case: Case, parameter: Parameter) -> Parameter:
    """A parameter with only bounds is log-uniform between them."""
    prior = parameter.prior or Distribution("log_uniform", parameter.lower, parameter.upper)
    least, most = prior.support
    if parameter.fixed is None and (parameter.lower < least or parameter.upper > most):
        cause = Text(
            "the bounds reach outside the prior, which runs from {least} to {most}",
            "las cotas salen de la previa, que va de {least} a {most}",
            least=f"{least:g}",
            most=f"{most:g}",
        )
        fix = Text("Narrow `min` and `max`, or widen the prior.", "Acerque `min` y `max`, o amplíe la previa.")
        raise case.error(cause, fix, "parameters", parameter.name)
    return replace(parameter, prior=prior)
