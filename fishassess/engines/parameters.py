"""A model's parameters: their defaults, what the user says of them, and the scale they are searched on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.errors import Problem, raise_if_any, suggest
from fishassess.numerics.distributions import Distribution, log_sd_from_cv
from fishassess.stock.case import Case
from fishassess.stock.parameters import ParameterSetting, Prior

UNBOUNDED = (-math.inf, math.inf)
POSITIVE = (0.0, math.inf)


@dataclass(frozen=True)
class Parameter:
    """`lower` and `upper` bound the search; `domain` (open) is where the equations hold.

    The search runs on ln(value − lower end of the domain), or on value / `step` if the domain has no lower end.
    A `deviation` is one of many small yearly effects: it starts at zero and is not profiled.
    """

    name: str
    lower: float
    upper: float
    fixed: float | None = None
    domain: tuple[float, float] = POSITIVE
    step: float = 1.0
    start: float | None = None
    prior: Distribution | None = None
    deviation: bool = False

    @property
    def is_logarithmic(self) -> bool:
        return math.isfinite(self.domain[0])

    def to_search(self, values: Values) -> Array:
        return np.log(values - self.domain[0]) if self.is_logarithmic else np.divide(values, self.step)

    def from_search(self, points: Array) -> Array:
        return np.exp(points) + self.domain[0] if self.is_logarithmic else points * self.step


def distribution_of(prior: Prior) -> Distribution:
    sd = prior.sd if prior.cv is None else float(log_sd_from_cv(prior.cv))
    stated = (prior.mean, prior.median, sd, prior.min, prior.max, prior.a, prior.b, prior.shape, prior.rate)
    first, second = (value for value in stated if value is not None)
    return Distribution(prior.distribution, first, second)


def with_settings(
    defaults: Sequence[Parameter], settings: Mapping[str, ParameterSetting], case: Case
) -> list[Parameter]:
    """The defaults, changed by the `parameters` block. Naming a parameter without `fixed` frees it."""
    names = [parameter.name for parameter in defaults]
    path = ("models", case.name, "parameters")
    problems = [
        Problem("this model has no such parameter", suggest(name, names), (*path, name))
        for name in settings
        if name not in names
    ]
    parameters = [
        _changed(parameter, settings[parameter.name]) if parameter.name in settings else parameter
        for parameter in defaults
    ]
    for parameter in parameters:
        if fault := _fault(parameter):
            problems.append(Problem(fault, "Correct the value or the bounds.", (*path, parameter.name)))
    raise_if_any(problems)
    return parameters


def _changed(default: Parameter, setting: ParameterSetting) -> Parameter:
    stated_prior = distribution_of(setting.prior) if setting.prior else None
    lower, upper = default.lower, default.upper
    if stated_prior is not None:
        least, most = stated_prior.support
        if stated_prior.is_flat:
            # A uniform prior from zero is common, but a logarithmic search cannot start there.
            lower, upper = (least if least > default.domain[0] else min(lower, most / 1e3)), most
        else:
            lower, upper = max(lower, least), min(upper, most - 1e-9)
    lower = lower if setting.min is None or setting.min == default.domain[0] else setting.min
    upper = upper if setting.max is None else setting.max
    prior = stated_prior or default.prior
    is_sd = default.name == "process_sd" or default.name.startswith("sigma_")
    if prior is not None and prior.family == "inverse_gamma" and is_sd:
        # By custom an inverse gamma prior on a standard deviation is for its variance.
        prior = replace(prior, family="root_inverse_gamma")
    return replace(default, lower=lower, upper=upper, fixed=setting.fixed, start=setting.start, prior=prior)


def _fault(parameter: Parameter) -> str | None:
    least, most = parameter.domain
    for value in (parameter.lower, parameter.upper) if parameter.fixed is None else (parameter.fixed,):
        if value <= least or value > most:
            ceiling = f" and at most {most:g}" if math.isfinite(most) else ""
            return f"{value:g} is impossible here: {parameter.name} must be above {least:g}{ceiling}"
    if parameter.fixed is None and parameter.lower >= parameter.upper:
        return f"the bounds ({parameter.lower:g} to {parameter.upper:g}) leave no room"
    if parameter.start is not None and not parameter.lower <= parameter.start <= parameter.upper:
        return f"the start is outside the bounds ({parameter.lower:g} to {parameter.upper:g})"
    return None


class ParameterSpace:
    """Converts between named values and points of shape (sets, free parameters) on the search scale."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.all = list(parameters)
        self.free = [parameter for parameter in parameters if parameter.fixed is None]
        self.position = {parameter.name: position for position, parameter in enumerate(self.free)}
        self.lower = np.array([parameter.to_search(parameter.lower) for parameter in self.free])
        self.upper = np.array([parameter.to_search(parameter.upper) for parameter in self.free])

    def values(self, points: Array) -> dict[str, Array]:
        return {
            parameter.name: parameter.from_search(points[:, self.position[parameter.name]])
            if parameter.fixed is None
            else np.full(len(points), parameter.fixed)
            for parameter in self.all
        }
