from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from fishassess.numerics.trust_region import bounded_step, descend

NO_BOUND = np.full(2, np.inf)


@dataclass
class Valley:
    """Rosenbrock's function with the Gauss-Newton curvature, and no value right of `edge`."""

    parameters: np.ndarray
    edge: float = np.inf

    def __post_init__(self):
        self.value, self.gradient = rosen(self.parameters), rosen_der(self.parameters)
        slopes = np.array([[-20 * self.parameters[0], 10], [-1, 0]])
        self.information = 2 * slopes.T @ slopes

    def moved(self, parameters, tolerance):
        return Valley(parameters, self.edge) if parameters[0] <= self.edge else None


def test_the_search_follows_a_curved_valley_to_its_minimum():
    found = descend(Valley(np.array([-1.2, 1.0])), -NO_BOUND, NO_BOUND)
    assert found.converged and found.iterations < 45
    assert found.end.parameters == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize(("lower", "upper", "start", "end"), [(-np.inf, 0.5, -1.2, 0.5), (1.5, np.inf, 3.0, 1.5)])
def test_a_bound_holds_its_parameter_and_the_other_settles(lower, upper, start, end):
    found = descend(Valley(np.array([start, 1.0])), np.array([lower, -np.inf]), np.array([upper, np.inf]))
    assert found.converged and found.end.parameters[0] == end
    assert found.end.parameters[1] == pytest.approx(end**2, abs=1e-5)


def test_a_search_that_cannot_go_on_says_so():
    assert not descend(Valley(np.array([-1.2, 1.0]), edge=0.0), -NO_BOUND, NO_BOUND).converged


def test_a_step_is_newtons_within_the_radius_and_damped_beyond_it():
    gradient, curvature = np.array([2.0, 3.0]), np.diag([4.0, -1.0])
    step, decrement = bounded_step(gradient, curvature, 10)
    assert (*step, decrement) == pytest.approx([-0.5, -3, 10])
    step = bounded_step(gradient, curvature, 1)[0]
    assert np.linalg.norm(step) == pytest.approx(1, rel=0.011)
    assert -2 / step[0] - 4 == pytest.approx(-3 / step[1] - 1)
