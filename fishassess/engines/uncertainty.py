"""Uncertainty that a scenario states, rather than the fit estimates."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.numerics.distributions import positive_factors
from fishassess.stock.risk import Scenario


def start_factors(scenario: Scenario, count: int, generator: np.random.Generator) -> Array:
    """What each simulation's starting size is multiplied by, shape (count,)."""
    start = scenario.start
    if start is None:
        return np.ones(count)
    return start.scale * positive_factors(start.cv or 0.0, start.distribution, count, generator)
