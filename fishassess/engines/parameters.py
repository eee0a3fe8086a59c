"""A model's parameters: their defaults, what the user says of them, and the scale they are searched on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.errors import Problem, raise_if_any
from fishassess.common.text import Text
from fishassess.numerics.distributions import Distribution, log_sd_from_cv, lognormal_spanning, normal_spanning
from fishassess.stock.case import Case
from fishassess.stock.key_hints import parameter_hint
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
        Problem(
            Text("this model has no such parameter", "este modelo no tiene ese parámetro"),
            parameter_hint(name, names),
            (*path, name),
        )
        for name in settings
        if name not in names
    ]
    fix = Text("Correct the value or the bounds.", "Corrija el valor o las cotas.")
    parameters = []
    for default in defaults:
        setting = settings.get(default.name)
        fault = setting and _range_fault(default, setting)
        parameters.append(_changed(default, setting) if setting and not fault else default)
        if fault := fault or _fault(parameters[-1]):
            problems.append(Problem(fault, fix, (*path, default.name)))
    raise_if_any(problems)
    return parameters


def _changed(default: Parameter, setting: ParameterSetting) -> Parameter:
    stated_prior = distribution_of(setting.prior) if setting.prior else None
    lower, upper = default.lower, default.upper
    if setting.range is not None and default.domain[0] == 0:
        stated_prior = Distribution("lognormal", *lognormal_spanning(*setting.range))
        lower = min(lower, setting.range[0] / 3)
    elif setting.range is not None:
        stated_prior = Distribution("normal", *normal_spanning(*setting.range))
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


def _range_fault(default: Parameter, setting: ParameterSetting) -> Text | None:
    """A range past the upper bound is most often one in percent."""
    most = default.upper if setting.max is None else setting.max
    if setting.range is None or (default.domain[0] < setting.range[0] and setting.range[1] <= most):
        return None
    return Text(
        "the range must lie above {least} and reach no higher than {most}",
        "el rango debe empezar por encima de {least} y no pasar de {most}",
        least=f"{default.domain[0]:g}",
        most=f"{most:g}",
    )


def _fault(parameter: Parameter) -> Text | None:
    least, most = parameter.domain
    for value in (parameter.lower, parameter.upper) if parameter.fixed is None else (parameter.fixed,):
        if value <= least or value > most:
            ceiling = Text(" and at most {most}", " y no pasar de {most}", most=f"{most:g}")
            return Text(
                "{value} is impossible here: {name} must be above {least}{ceiling}",
                "{value} es imposible aquí: {name} debe ser mayor que {least}{ceiling}",
                value=f"{value:g}",
                name=parameter.name,
                least=f"{least:g}",
                ceiling=ceiling if math.isfinite(most) else "",
            )
    bounds = Text("{lower} to {upper}", "{lower} a {upper}", lower=f"{parameter.lower:g}", upper=f"{parameter.upper:g}")
    if parameter.fixed is None and parameter.lower >= parameter.upper:
        return Text("the bounds ({bounds}) leave no room", "las cotas ({bounds}) no dejan margen", bounds=bounds)
    if parameter.start is not None and not parameter.lower <= parameter.start <= parameter.upper:
        return Text(
            "the start is outside the bounds ({bounds})",
            "el valor inicial está fuera de las cotas ({bounds})",
            bounds=bounds,
        )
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
