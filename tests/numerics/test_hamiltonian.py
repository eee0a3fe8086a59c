"""The sampler, its diagnostics and its priors, on distributions whose answers are known."""

import numpy as np
import pytest
from scipy import signal, stats

from fishassess.numerics.bounded_priors import BoundedPrior, PriorBlock
from fishassess.numerics.chain_diagnostics import effective_size, mixing_of
from fishassess.numerics.distributions import Distribution
from fishassess.numerics.hamiltonian import HamiltonianChains

LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


def sampled(density, starts, scale_row=None, iterations=400):
    chains = HamiltonianChains(density, starts, np.random.default_rng(1))
    chains.warm_up(150, 0.9, scale_row)
    return chains.sample(iterations)


def scattered(dimensions):
    return np.random.default_rng(0).standard_normal((dimensions, 32))


def assert_follows(draws, cumulative):
    """Each quantile within four Monte Carlo errors, which must themselves be small."""
    for level in LEVELS:
        below = 1.0 * (cumulative(draws) < level)
        size = effective_size(below)
        assert size > 1000
        assert abs(below.mean() - level) < 4 * np.sqrt(level * (1 - level) / size)


def test_a_correlated_normal_with_scales_far_apart_from_distant_starts():
    scales, mean = np.logspace(-2, 1, 10), np.linspace(-3, 3, 10)[:, None]
    covariance = 0.95 ** np.abs(np.subtract.outer(range(10), range(10))) * np.outer(scales, scales)
    precision = np.linalg.inv(covariance)

    def density(points):
        gradient = -precision @ (points - mean)
        return np.sum(gradient * (points - mean), axis=0) / 2, gradient

    run = sampled(density, scattered(10))
    standard = np.linalg.solve(np.linalg.cholesky(covariance), run.points - mean)
    for row in range(10):
        assert_follows(standard[:, row], stats.norm.cdf)
    assert run.acceptance.mean() == pytest.approx(0.9, abs=0.04)
    assert not run.divergent.any()


def test_a_skewed_density_in_one_dimension():
    run = sampled(lambda logs: (2 * logs[0] - np.exp(logs[0]), 2 - np.exp(logs)), scattered(1), scale_row=0)
    assert_follows(np.exp(run.points[:, 0]), stats.gamma(2).cdf)


def funnel(points):
    """The last row is standard normal, and the log of the s.d. of the others."""
    log_sd, pull = points[-1], points[:-1] * np.exp(-2 * points[-1])
    squares, count = np.sum(pull * points[:-1], axis=0), len(pull)
    return -(log_sd**2 + squares) / 2 - count * log_sd, np.vstack([-pull, squares - count - log_sd])


def test_a_funnel_is_sampled_to_its_neck_once_its_scale_is_named():
    named, unnamed = (sampled(funnel, scattered(16), scale_row).points for scale_row in (15, None))
    assert_follows(named[:, -1], stats.norm.cdf)
    assert_follows(named[:, 0] / np.exp(named[:, -1]), stats.norm.cdf)
    assert mixing_of(named[:, -1]).bulk_size > 5 * mixing_of(unnamed[:, -1]).bulk_size


def test_paths_into_a_region_without_density_diverge_and_are_refused():
    def density(points):
        return np.where(points[0] > 0, -(points[0] ** 2) / 2, np.nan), -points

    chains = HamiltonianChains(density, np.abs(scattered(1)), np.random.default_rng(1))
    run = chains.sample(800)
    assert run.divergent.mean() > 0.1
    assert_follows(run.points[:, 0], stats.halfnorm.cdf)


def test_chains_in_rival_modes_stay_there_and_are_reported():
    def density(points):
        gap = points - 50 * np.sign(points)
        return -(gap[0] ** 2) / 2, -gap

    run = sampled(density, 50 * np.sign(scattered(1)) + scattered(1), iterations=50)
    assert mixing_of(run.points[:, 0]).r_hat > 1.3


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression(correlation):
    draws = signal.lfilter([1], [1, -correlation], np.random.default_rng(2).standard_normal((4200, 16)), axis=0)[200:]
    mixing = mixing_of(np.exp(3 * draws))
    assert mixing.bulk_size == pytest.approx(draws.size * (1 - correlation) / (1 + correlation), rel=0.12)
    assert mixing.r_hat < 1.01


def test_r_hat_sees_a_shift_a_drift_a_wider_chain_and_chains_that_never_move():
    draws, first = np.random.default_rng(3).standard_normal((500, 4)), np.arange(4) == 0
    for faulty in (draws + 2 * first, draws + np.linspace(0, 3, 500)[:, None], draws * (1 + 4 * first), 0 * draws):
        assert mixing_of(faulty).r_hat > 1.1
    assert mixing_of(draws + 2 * first).bulk_size < 100


FAMILIES = [
    (Distribution("normal", 0.4, 0.3), stats.norm(0.4, 0.3).cdf),
    (Distribution("lognormal", 0.3, 0.7), stats.lognorm(0.7, scale=0.3).cdf),
    (Distribution("uniform", 0.0, 1.0), stats.uniform.cdf),
    (Distribution("log_uniform", 0.01, 1.0), stats.loguniform(0.01, 1).cdf),
    (Distribution("beta", 2.0, 3.0), stats.beta(2, 3).cdf),
    (Distribution("gamma", 2.0, 5.0), stats.gamma(2, scale=1 / 5).cdf),
    (Distribution("inverse_gamma", 3.0, 0.7), stats.invgamma(3, scale=0.7).cdf),
    (Distribution("root_inverse_gamma", 2.0, 0.1), lambda sd: stats.invgamma(2, scale=0.1).cdf(sd**2)),
]


@pytest.mark.parametrize("origin", [0.0, -1.0])
def test_bounded_priors_of_every_family_are_sampled_and_tabulated_as_stated(origin):
    ends = np.array([0.1, 0.8])
    priors = [BoundedPrior(distribution, *np.log(ends - origin), origin) for distribution, _ in FAMILIES]
    block = PriorBlock(priors)

    def density(loose):
        (value, gradient), (slope, bending) = block.log_density(block.confine(loose)), block.stretch(loose)
        return value + np.log(slope).sum(axis=0), gradient * slope + bending

    run = sampled(density, np.log(0.4 - origin) + 0.05 * scattered(len(priors)))
    values = np.exp(block.confine(run.points)) + origin
    for row, (prior, (_, cumulative)) in enumerate(zip(priors, FAMILIES, strict=True)):

        def cut(value, cumulative=cumulative):
            return (cumulative(value) - cumulative(ends[0])) / np.ptp(cumulative(ends))

        assert_follows(values[:, row], cut)
        middle = prior.quantile(LEVELS)
        assert cut(np.exp(middle) + origin) == pytest.approx(LEVELS, abs=1e-5)
        rise = (prior.below(middle + 1e-3) - prior.below(middle - 1e-3)) / 2e-3
        assert prior.density(middle) == pytest.approx(rise, rel=1e-3)


def test_the_normal_score_of_a_prior_on_a_variance():
    distribution, cumulative = FAMILIES[-1]
    sd = np.array([0.1, 0.3])
    assert stats.norm.cdf(distribution.normal_score(sd)) == pytest.approx(cumulative(sd))
