import numpy as np
import pytest
from scipy import stats

from fishassess.numerics.importance import Mixture, fitted_mixture, flattened, importance_sample, resampled

WIDE = Mixture.around(np.zeros((1, 2)), np.full((1, 2), 3.0))


def test_the_density_of_a_mixture_and_its_draws():
    centres, factors = np.array([[0.0, 1], [4, -2]]), np.array([[[1.0, 0], [0.5, 2]], [[0.3, 0], [-0.2, 0.4]]])
    mixture = Mixture(np.array([0.25, 0.75]), centres, factors)
    points = mixture.draw(40_000, np.random.default_rng(0))
    parts = [
        stats.multivariate_t(centre, factor @ factor.T, 8) for centre, factor in zip(centres, factors, strict=True)
    ]
    assert mixture.density(points[:20]) == pytest.approx(
        0.25 * parts[0].pdf(points[:20]) + 0.75 * parts[1].pdf(points[:20])
    )
    assert points.mean(axis=0) == pytest.approx([3, -1.25], abs=0.02)
    within = 8 / 6 * (0.25 * factors[0] @ factors[0].T + 0.75 * factors[1] @ factors[1].T)
    assert np.cov(points.T) == pytest.approx(within + 0.25 * 0.75 * np.outer([4, -3], [4, -3]), rel=0.03)


def test_resampling_keeps_each_point_as_often_as_its_weight():
    rows = resampled(np.array([2.0, 0, 5, 3]), 100, np.random.default_rng(0))
    assert np.bincount(rows).tolist() == [20, 0, 50, 30]
    assert rows.tolist() != sorted(rows)


def test_flattened_weights_keep_their_order_and_reach_the_size_asked_for():
    weights = flattened(-np.arange(500.0), 50)
    assert (weights.sum(), 1 / (weights @ weights)) == pytest.approx((1, 50), rel=0.02)
    assert np.ptp(np.diff(np.log(weights))) < 1e-9 and weights[0] > weights[1]


def test_a_fitted_mixture_finds_two_clusters():
    points = np.random.default_rng(1).standard_normal((2000, 2)) + np.repeat([[-5.0, 0], [5, 2]], [800, 1200], axis=0)
    mixture = fitted_mixture(points, 2)
    order = np.argsort(mixture.centres[:, 0])
    assert mixture.shares[order] == pytest.approx([0.4, 0.6], abs=0.01)
    assert mixture.centres[order] == pytest.approx(np.array([[-5, 0], [5, 2]]), abs=0.12)
    assert mixture.factors == pytest.approx(np.array([np.eye(2)] * 2), abs=0.12)


def test_a_narrow_curved_ridge_far_from_the_first_draws():
    def log_density(points):
        return 500 - ((points[:, 0] - 2) / 0.5) ** 2 / 2 - ((points[:, 1] - points[:, 0] ** 2) / 0.1) ** 2 / 2

    found = importance_sample(log_density, WIDE, 2000, np.random.default_rng(0))
    assert found.effective_size == pytest.approx(1 / np.sum(found.weights**2))
    assert found.effective_size >= 2000 and len(found.points) <= 12_000
    assert found.weights @ found.points == pytest.approx([2, 4.25], rel=0.02)
    assert found.weights @ (found.points[:, 0] - 2) ** 2 == pytest.approx(0.25, rel=0.08)


def test_a_density_that_is_nowhere_found_and_work_that_is_bounded():
    generator = np.random.default_rng(0)
    assert importance_sample(lambda points: np.full(len(points), np.nan), WIDE, 400, generator).effective_size == 0
    rough = importance_sample(lambda points: 50 * generator.standard_normal(len(points)), WIDE, 400, generator)
    assert rough.effective_size < 10 and len(rough.points) == 16 * 800
