"""The priors behind the draws: those of natural variability, and those that a maximum-likelihood fit lacks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.production import maximum_sustainable_yield, surplus_production
from fishassess.engines.observations import Observations, index_settings
from fishassess.engines.parameters import Parameter, with_settings
from fishassess.engines.variability import AUTOCORRELATION
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.parameters import ParameterSetting

PROCESS_SD = Parameter("process_sd", 0.001, 1.0, prior=Distribution("lognormal", 0.1, 0.7))
VARIABILITY = (PROCESS_SD.name, AUTOCORRELATION.name)
# Of MSY over the largest catch. It leans low on purpose: a prior that is even-handed in K is far from it in depletion,
# since most large values of K give a nearly unfished stock. docs/validation.md has the risk that results.
YIELD_PRIOR = Distribution("lognormal", 0.4, 0.5)
_WEAK_PRIORS = {
    "r": Distribution("lognormal", 0.25, 1.0),
    "p": Distribution("normal", 0.5, 1.0),
    "sigma": Distribution("lognormal", 0.2, 0.8),
    "power": Distribution("lognormal", 1.0, 0.5),
}
_SIGMA_BOUNDS = (0.001, 10.0)


def without_variability(stated: Mapping[str, ParameterSetting], names: tuple[str, ...]) -> dict[str, ParameterSetting]:
    """The settings that the point estimate depends on."""
    return {name: setting for name, setting in stated.items() if name not in names}


def variability_parameter(case: Case, default: Parameter, stated: ParameterSetting | None, full: bool) -> Parameter:
    """As stated; or else estimated under its default prior if `full`, and zero if not."""
    if (stated is None and not full) or (stated is not None and stated.fixed == 0):
        return replace(default, fixed=0.0)
    if stated is not None and stated.min is not None and stated.min < 0 and stated.stated_prior is None:
        # The default prior of a correlation starts at zero.
        default = replace(default, prior=None)
    return with_settings([default], {} if stated is None else {default.name: stated}, case)[0]


def typical_value(parameter: Parameter) -> float:
    """Its fixed value, or else the median of its prior between its bounds."""
    if parameter.fixed is not None:
        return parameter.fixed
    assert parameter.prior is not None
    grid = np.geomspace(parameter.lower, parameter.upper, 2001)[1:-1]
    logs = parameter.prior.log_kernel(grid)[0] + np.log(grid)
    mass = np.cumsum(np.exp(logs - logs.max()))
    return float(grid[np.searchsorted(mass, mass[-1] / 2)])


def with_weak_priors(parameters: list[Parameter], observations: list[Observations], factor: float) -> list[Parameter]:
    """The parameters of a maximum-likelihood fit, with every σ and a prior where they have none. K's is `yield_prior`.

    `factor` turns Schaefer's r into this form's.
    """
    names = {each.name for each in parameters}
    sigmas = [Parameter(name, *_SIGMA_BOUNDS) for each in observations if (name := f"sigma_{each.name}") not in names]
    completed = []
    for each in [*parameters, *sigmas]:
        prior = _WEAK_PRIORS.get(each.name.partition("_")[0])
        if each.name == "r" and prior is not None:
            prior = replace(prior, first=prior.first * factor)
        if each.name == "initial_depletion":
            prior = Distribution("uniform", each.lower, each.upper)
        completed.append(replace(each, prior=each.prior or prior))
    return completed


def yield_prior(largest_catch: float, shape: float | None, values: dict[str, Array]) -> Array:
    """The log density of ln K, given the other parameters, from `YIELD_PRIOR`. `shape` is None where p varies.

    A stock that starts below Bmsy may never have yielded MSY, so its production at the start takes that place.
    """
    r, capacity, own_shape = values["r"], values["K"], values["p"] if shape is None else shape
    biomass = np.minimum(values["initial_depletion"] * capacity, maximum_sustainable_yield(r, capacity, own_shape)[1])
    return -(YIELD_PRIOR.normal_score(surplus_production(biomass, r, capacity, own_shape) / largest_catch) ** 2) / 2


def is_surveyed(case: Case, observations: list[Observations], stated: Mapping[str, ParameterSetting]) -> bool:
    """Whether something is stated of an index's q, which then sets the size of the stock however little is caught."""
    settings = index_settings(case, observations, stated)
    return any(settings.get(f"q_{each.name}", ParameterSetting()).model_fields_set - {"start"} for each in observations)
