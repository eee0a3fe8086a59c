"""What the search needs of a model: parameters that give one trajectory, and what to report of it."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Exhibit
from fishassess.common.text import Text, Words
from fishassess.engines.model import Model
from fishassess.engines.observations import Observations
from fishassess.engines.parameters import ParameterSpace
from fishassess.engines.results import Draws, Series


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


class TrajectoryModel(Model):
    """All of a `LikelihoodModel` but its fitting."""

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

    def remedy(self, parameter: str) -> Words:
        """The next step when the data leave this parameter undetermined."""
        return Text(
            "Fix it or give it a prior from other knowledge, or add an index with more contrast.",
            "Fíjelo o asígnele una previa a partir de otra información, o agregue un índice con más contraste.",
        )
