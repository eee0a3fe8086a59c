import numpy as np
import pytest

from fishassess.numerics.tempering import ISLANDS, Reservoir, effective_size, spread_over_islands, temper

DIMENSIONS, OBSERVED, ERROR = 10, 1.5, 0.3
VARIANCE = 1 / (1 + ERROR**-2)


class Normal:
    """A standard normal prior, and one normal observation of each coordinate."""

    def __init__(self, step):
        self.step = step

    def log_likelihood(self, particles):
        return -0.5 * np.sum(((particles - OBSERVED) / ERROR) ** 2, axis=0)

    def sweep(self, particles, temperature, generator):
        def log_density(values):
            return -0.5 * (values**2 + temperature * ((values - OBSERVED) / ERROR) ** 2)

        moved = particles + self.step * generator.standard_normal(particles.shape)
        accepted = log_density(moved) - log_density(particles) > np.log(generator.random(particles.shape))
        return np.where(accepted, moved, particles)


def tempered(step):
    generator = np.random.default_rng(0)
    return temper(Normal(step), generator.standard_normal((DIMENSIONS, 2000)), generator, lambda temperature: None)


def test_tempering_reaches_a_posterior_far_from_the_prior():
    result = tempered(step=0.7)
    assert result.temperatures[-1] == 1
    assert len(result.temperatures) > 5
    assert result.particles.mean() == pytest.approx(OBSERVED * VARIANCE / ERROR**2, abs=0.01)
    assert result.particles.var() == pytest.approx(VARIANCE, rel=0.05)
    assert result.effective_size > 800


def test_particles_that_barely_move_are_not_counted_as_independent():
    result = tempered(step=1e-4)
    assert len(np.unique(result.particles[0])) == 2000
    assert result.effective_size < 2 * ISLANDS
    assert result.memory > 0.99


def test_copies_count_once():
    draws = np.random.default_rng(0).standard_normal((1, 210))
    assert 130 < effective_size(spread_over_islands(draws, 4000)) < 320


def test_the_reservoir_resamples_a_stream_as_if_it_had_all_of_it():
    generator = np.random.default_rng(0)
    # Sorted, so that a fault in weighing batches against each other cannot average out.
    draws = np.sort(generator.standard_normal(100_000))[None]
    log_weights = -0.5 * (draws[0] - 2) ** 2 - 5000
    reservoir = Reservoir((1,), 20_000, generator)
    for batch in np.array_split(np.arange(draws.size), 37):
        reservoir.add(draws[:, batch], log_weights[batch])
    weights = np.exp(log_weights + 5000)
    assert reservoir.effective_size == pytest.approx(weights.sum() ** 2 / np.sum(weights**2))
    assert reservoir.largest_weight == pytest.approx(weights.max() / weights.sum())
    assert reservoir.sample.mean() == pytest.approx(1, abs=0.02)
    assert reservoir.sample.var() == pytest.approx(0.5, abs=0.03)
