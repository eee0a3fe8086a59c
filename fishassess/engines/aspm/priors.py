"""The priors behind the draws of an age-structured production model, each as a map from a standard normal score."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.age import variability
from fishassess.engines.parameters import Parameter, with_settings
from fishassess.engines.variability import AUTOCORRELATION
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.parameters import ParameterSetting

RECRUITMENT_SD = Parameter(
    "recruitment_sd",
    0.02,
    2.5,
    domain=(-1e-9, 3.0),
    prior=Distribution("lognormal", variability.SD_MEDIAN, variability.SD_SPREAD),
)
RECRUITMENT_AUTOCORRELATION = Parameter(
    "recruitment_autocorrelation",
    -0.3,
    0.9,
    domain=(-1.0, 0.99),
    prior=Distribution("normal", variability.CORRELATION_MEAN, variability.CORRELATION_SPREAD),
)
# They shape the draws, and have no part in the point estimate.
VARIABILITY = (RECRUITMENT_SD, RECRUITMENT_AUTOCORRELATION, AUTOCORRELATION)
INDEX_SD = Parameter("sigma", 0.005, 5.0, prior=Distribution("lognormal", 0.2, 0.7))

_SCORES = np.linspace(-6, 6, 481)
_BELOW = np.array([NormalDist().cdf(score) for score in _SCORES])


class Quantiles:
    """A parameter's value at each normal score of its prior, cut to its bounds.

    Without a prior, a share (steepness, initial depletion) is uniform, and the rest are uniform on their search scale.
    """

    def __init__(self, parameter: Parameter) -> None:
        self.parameter, self.name = parameter, parameter.name
        if parameter.fixed is not None:
            self._table = np.full(len(_SCORES), parameter.to_search(parameter.fixed))
            return
        grid = np.linspace(parameter.to_search(parameter.lower), parameter.to_search(parameter.upper), 4001)
        prior, below = parameter.prior, grid
        if prior is not None and not prior.is_flat:
            scores = prior.normal_score(np.clip(parameter.from_search(grid), parameter.lower, parameter.upper))
            # The faint uniform part keeps the map rising where the prior leaves the bounds no weight.
            below = np.interp(scores, _SCORES, _BELOW) + 1e-12 * np.linspace(0, 1, len(grid))
        elif parameter.domain[1] == 1 if prior is None else prior.family == "uniform":
            below = parameter.from_search(grid)
        self._table = np.interp(_BELOW, (below - below[0]) / (below[-1] - below[0]), grid)

    def value(self, scores: Array) -> Array:
        if self.parameter.fixed is not None:
            return np.full(np.shape(scores), self.parameter.fixed)
        return self.parameter.from_search(np.interp(scores, _SCORES, self._table))

    def score(self, values: Array) -> Array:
        return np.interp(self.parameter.to_search(values), self._table, _SCORES)


class VariabilityPriors(NamedTuple):
    recruitment_sd: Quantiles
    recruitment_autocorrelation: Quantiles
    index_autocorrelation: Quantiles

    @classmethod
    def of(cls, case: Case, stated: Mapping[str, ParameterSetting], sigma: float | None) -> "VariabilityPriors":
        """`sigma` is that of the model's deviations, if it has one."""
        own = {RECRUITMENT_SD.name: ParameterSetting(fixed=sigma)} if sigma else {}
        own |= {each.name: stated[each.name] for each in VARIABILITY if each.name in stated}
        return cls(*map(Quantiles, with_settings(VARIABILITY, own, case)))
