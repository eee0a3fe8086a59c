import numpy as np
import pytest

from fishassess.numerics.distributions import Distribution, positive_factors
from fishassess.numerics.optimiser import minimise
from fishassess.numerics.search import bisect, last_non_negative, maximise


class Rosenbrock:
    """Problem k has its minimum at (a_k, a_k²), in a curved valley of the given narrowness."""

    def __init__(self, centres, narrowness=1e3):
        self.data = np.column_stack([centres, np.zeros(len(centres))])
        self.narrowness = narrowness

    def predict(self, points):
        return np.column_stack([points[:, 0], self.narrowness * (points[:, 1] - points[:, 0] ** 2)])

    def score(self, predictions, problems):
        excess = predictions - self.data[problems]
        return (excess**2).sum(axis=1) / 2, excess, np.ones_like(excess)


def test_each_problem_of_a_batch_reaches_its_own_minimum():
    centres = np.linspace(-1.5, 1.5, 7)
    found = minimise(Rosenbrock(centres), np.tile([-1.2, 1.0], (7, 1)), np.full(2, -5.0), np.full(2, 5.0), np.arange(7))
    assert found.converged.all()
    np.testing.assert_allclose(found.points, np.column_stack([centres, centres**2]), atol=1e-4)


def test_a_minimum_outside_the_bounds_ends_exactly_on_them():
    found = minimise(Rosenbrock([2.0], 10), np.zeros((1, 2)), np.full(2, -5.0), np.array([1.0, 5.0]))
    assert found.converged[0]
    assert found.points[0, 0] == 1
    assert found.points[0, 1] == pytest.approx(1)


def test_a_search_cut_short_is_not_called_converged():
    found = minimise(Rosenbrock([1.0]), np.array([[-1.2, 1.0]]), np.full(2, -5.0), np.full(2, 5.0), iterations=2)
    assert not found.converged[0]


def test_one_dimensional_searches():
    targets = np.array([0.3, 2.0, 7.5])
    assert bisect(lambda x: x**2 - targets, np.zeros(3), np.full(3, 10.0)) == pytest.approx(np.sqrt(targets))
    assert maximise(lambda x: -((x - targets) ** 2), np.linspace(0, 10, 9), 3) == pytest.approx(targets, abs=1e-5)


@pytest.mark.parametrize("function", [lambda x: 0.7 - x, lambda x: 1.0 if x <= 0.7 else -1e-9])
def test_the_edge_is_found_from_the_safe_side(function):
    edge = last_non_negative(function, (0.0, function(0.0)), (2.0, function(2.0)), 1e-5)
    assert 0.6999 < edge <= 0.7


@pytest.mark.parametrize(
    ("ours", "name", "arguments"),
    [
        (Distribution("normal", 0.5, 0.2), "norm", {"loc": 0.5, "scale": 0.2}),
        (Distribution("lognormal", 0.3, 0.5), "lognorm", {"s": 0.5, "scale": 0.3}),
        (Distribution("beta", 2, 5), "beta", {"a": 2, "b": 5}),
        (Distribution("gamma", 3, 4), "gamma", {"a": 3, "scale": 1 / 4}),
        (Distribution("inverse_gamma", 3, 0.8), "invgamma", {"a": 3, "scale": 0.8}),
    ],
)
def test_distributions_agree_with_scipy(ours, name, arguments):
    from scipy import stats

    theirs, values = getattr(stats, name)(**arguments), np.array([0.2, 0.4, 0.7])
    kernel, slope = ours.log_kernel(values)
    assert np.ptp(kernel - theirs.logpdf(values)) < 1e-12
    assert slope == pytest.approx((theirs.logpdf(values + 1e-6) - theirs.logpdf(values - 1e-6)) / 2e-6, abs=1e-5)
    assert ours.normal_score(values) == pytest.approx(stats.norm.ppf(theirs.cdf(values)))


@pytest.mark.parametrize("family", ["lognormal", "normal"])
def test_factors_stay_positive_with_the_stated_spread(family):
    factors = positive_factors(0.41, family, 50_000, np.random.default_rng(1))
    assert factors.min() > 0
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.41), abs=0.015)
