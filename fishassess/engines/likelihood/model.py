"""The base of engines whose parameters give one trajectory, which is compared with the indices."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Exhibit
from fishassess.engines.labels import Label
from fishassess.engines.likelihood.index_term import SMALLEST_SIGMA
from fishassess.engines.model import Model
from fishassess.engines.observations import Observations, index_labels, index_settings, known_sigmas
from fishassess.engines.parameters import Parameter, ParameterSpace, with_settings
from fishassess.engines.results import Draws, Series, Solution
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.run import Run


class Trajectory(NamedTuple):
    """`abundance` is what each index measures, (sets, years). `shortfall` is the share of each year's catch
    that could not be taken, (sets, years). `depletion` is final over unfished size, (sets,).
    """

    abundance: dict[str, Array]
    shortfall: Array
    depletion: Array


def untaken_share(catch: Array, taken: Array) -> Array:
    """The share of each year's catch, (years,), that is missing from `taken`, (sets, years), beyond rounding."""
    return np.maximum((catch - taken) / np.where(catch > 0, catch, 1) - 1e-9, 0)


class LikelihoodModel(Model):
    """Subclasses set `observations`, call `declare`, and provide `simulate` and `describe`."""

    observations: list[Observations]
    space: ParameterSpace
    # The parameters that set the size of the stock and how fast it grows back. Each raises final depletion.
    scale: str
    productivity: str = ""
    # Starting points are sought at these values of `Trajectory.depletion`.
    start_depletions = (0.003, 0.01, 0.03, 0.06, 0.1, 0.17, 0.25, 0.35, 0.45, 0.55, 0.65, 0.78, 0.9, 0.97)

    @abstractmethod
    def simulate(self, values: dict[str, Array]) -> Trajectory:
        """Run the history for a batch of parameter values."""

    @abstractmethod
    def describe(self, values: dict[str, Array]) -> Draws:
        """Everything reported and projected for a batch of values, which include each index's q and σ."""

    def at_age(self, point: Draws) -> dict[str, Series]:
        return {}

    def exhibits(self, point: Draws) -> list[Exhibit]:
        return []

    def checks(self, point: Draws) -> list[Check]:
        return []

    def details(self, point: Draws) -> dict[str, object]:
        return {}

    def solve(self, run: Run) -> Solution:
        from fishassess.engines.likelihood.solver import solve

        return solve(self)

    @property
    def labels(self) -> dict[str, Label]:
        labels = super().labels
        for observations in self.observations:
            labels |= index_labels(observations.name)
        return labels

    def declare(self, defaults: list[Parameter], stated: Mapping[str, ParameterSetting]) -> None:
        """Set the parameters from the engine's defaults, the indices and the user's `parameters` block."""
        settings = index_settings(self.case, self.observations, stated)
        settings = known_sigmas(self.observations) | settings
        for observations in self.observations:
            for default in _index_parameters(observations):
                censored = observations.index.detection_limit is not None and not default.name.startswith("power")
                if censored or default.name in settings:
                    defaults = [*defaults, default]
        self.space = ParameterSpace(with_settings(defaults, settings, self.case))
        if self.space.free and not self.observations and any(each.prior is None for each in self.space.free):
            cause = "no index has a value in the model's years, so nothing can be estimated"
            raise self.case.error(cause, "Add an index, or fix every parameter.")


def _index_parameters(observations: Observations) -> list[Parameter]:
    name, typical = observations.name, float(np.exp(observations.log_values.mean()))
    return [
        Parameter(f"q_{name}", typical * 1e-30, typical * 1e15),
        Parameter(f"sigma_{name}", SMALLEST_SIGMA, 10.0),
        Parameter(f"power_{name}", 0.1, 5.0),
    ]
