"""The base of engines whose parameters give one trajectory, which is compared with the indices."""

from collections.abc import Mapping

import numpy as np

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.engines.labels import Label
from fishassess.engines.likelihood.index_term import SMALLEST_SIGMA
from fishassess.engines.likelihood.solver import solve
from fishassess.engines.likelihood.trajectory import Trajectory, TrajectoryModel, untaken_share
from fishassess.engines.observations import Observations, index_labels, index_settings, known_sigmas
from fishassess.engines.parameters import Parameter, ParameterSpace, with_settings
from fishassess.engines.results import Solution
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.run import Run

__all__ = ["LikelihoodModel", "Trajectory", "untaken_share"]


class LikelihoodModel(TrajectoryModel):
    """Subclasses set `observations`, call `declare`, and provide `simulate` and `describe`."""

    def solve(self, run: Run) -> Solution:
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
            cause = Text(
                "no index has a value in the model's years, so nothing can be estimated",
                "ningún índice tiene valores en los años del modelo, así que no se puede estimar nada",
            )
            fix = Text("Add an index, or fix every parameter.", "Agregue un índice o fije todos los parámetros.")
            raise bad_input(cause, fix, "models", self.case.name)


def _index_parameters(observations: Observations) -> list[Parameter]:
    name, typical = observations.name, float(np.exp(observations.log_values.mean()))
    return [
        Parameter(f"q_{name}", typical * 1e-30, typical * 1e15),
        Parameter(f"sigma_{name}", SMALLEST_SIGMA, 10.0),
        Parameter(f"power_{name}", 0.1, 5.0),
    ]
