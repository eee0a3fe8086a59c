"""Importance resampling in bounded memory, and sequential Monte Carlo with tempering.

Particles are the last axis of every array.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.numerics.search import bisect

# Particles never pass between islands, so the scatter of the islands' means measures the Monte Carlo error.
ISLANDS = 40
# Each stage goes as far as leaves this share of the particles effective.
_EFFECTIVE_SHARE = 0.6
_MOST_STAGES = 60
_SWEEPS_PER_LOOK = 5
# Moves go on until no coordinate is more correlated than this with where it began, or for this many sweeps.
_STAGE_MEMORY, _STAGE_SWEEPS = 0.7, 40
_FINAL_MEMORY, _FINAL_SWEEPS = 0.2, 400


class Reservoir:
    """Sampling importance resampling (Rubin 1988) of a stream of draws, keeping only the `size` resampled ones."""

    def __init__(self, shape: tuple[int, ...], size: int, generator: np.random.Generator) -> None:
        self.sample, self._generator = np.full((*shape, size), np.nan), generator
        # Logarithms of the sum of the weights, the sum of their squares, and the largest.
        self._total = self._squares = self._largest = -np.inf

    def add(self, draws: Array, log_weights: Array) -> None:
        if not len(log_weights):
            return
        batch = float(np.logaddexp.reduce(log_weights))
        self._total = float(np.logaddexp(self._total, batch))
        self._squares = float(np.logaddexp(self._squares, np.logaddexp.reduce(2 * log_weights)))
        self._largest = max(self._largest, float(log_weights.max()))
        replaced = self._generator.random(self.sample.shape[-1]) < np.exp(batch - self._total)
        weights = np.exp(log_weights - log_weights.max())
        chosen = self._generator.choice(len(weights), int(replaced.sum()), p=weights / weights.sum())
        self.sample[..., replaced] = draws[..., chosen]

    @property
    def effective_size(self) -> float:
        """(Σ w)² / Σ w² (Kish 1965)."""
        return float(np.exp(2 * self._total - self._squares))

    @property
    def largest_weight(self) -> float:
        """As a share of all the weight."""
        return float(np.exp(self._largest - self._total))


class TemperedDensity(Protocol):
    """The distributions prior × likelihood^temperature, for temperatures from 0 to 1."""

    def log_likelihood(self, particles: Array) -> Array:
        """Shape (particles,)."""

    def sweep(self, particles: Array, temperature: float, generator: np.random.Generator) -> Array:
        """One Markov move of every particle that leaves that distribution unchanged."""


@dataclass(frozen=True)
class Tempered:
    """`memory` is the highest correlation left between a coordinate and its value at the last resampling."""

    particles: Array
    temperatures: list[float]
    sweeps: int
    memory: float
    largest_weight: float

    @property
    def effective_size(self) -> float:
        return effective_size(self.particles)


def effective_size(particles: Array) -> float:
    """How many independent draws would fix the mean of the worst coordinate as well as these do.

    Particle i belongs to island i mod `ISLANDS`. Copies and near copies share an island, and so count once.
    """
    by_island = particles.reshape(-1, particles.shape[-1] // ISLANDS, ISLANDS)
    between = by_island.mean(axis=1).var(axis=1, ddof=1)
    return float(min(ISLANDS * np.min(by_island.var(axis=(1, 2), ddof=1) / between), particles.shape[-1]))


def spread_over_islands(draws: Array, count: int) -> Array:
    """`count` particles, rounded up to fill the islands, from at least `ISLANDS` draws. No draw is on two islands."""
    usable = draws.shape[-1] // ISLANDS * ISLANDS
    return draws[..., np.arange(-(-count // ISLANDS) * ISLANDS) % usable]


def temper(
    target: TemperedDensity, particles: Array, generator: np.random.Generator, tell: Callable[[float], None]
) -> Tempered:
    """Carry draws of the prior to the posterior by reweighting, resampling and moving (Del Moral et al. 2006).

    `particles` come from `spread_over_islands`, and `tell` hears each temperature reached.
    """
    temperatures, sweeps, memory, largest = [0.0], 0, 1.0, 0.0
    while temperatures[-1] < 1:
        log_likelihood, remaining = target.log_likelihood(particles), 1 - temperatures[-1]
        step = remaining if len(temperatures) == _MOST_STAGES else _next_step(log_likelihood, remaining)
        temperatures.append(1.0 if step >= remaining else temperatures[-1] + step)
        weights = _island_weights(step * log_likelihood)
        largest = max(largest, float(weights.max()) / ISLANDS)
        particles, made, memory = decorrelate(
            target, particles[..., _resampled(weights, generator)], temperatures[-1], generator
        )
        sweeps += made
        tell(temperatures[-1])
    return Tempered(particles, temperatures, sweeps, memory, largest)


def decorrelate(
    target: TemperedDensity, start: Array, temperature: float, generator: np.random.Generator
) -> tuple[Array, int, float]:
    """The particles once they have forgotten `start`, the sweeps made, and the correlation that is left."""
    wanted, most = (_FINAL_MEMORY, _FINAL_SWEEPS) if temperature == 1 else (_STAGE_MEMORY, _STAGE_SWEEPS)
    particles, sweeps, memory, scores = start, 0, 1.0, _standardised(start)
    while memory > wanted and sweeps < most:
        for _ in range(_SWEEPS_PER_LOOK):
            particles = target.sweep(particles, temperature, generator)
        sweeps += _SWEEPS_PER_LOOK
        memory = float(np.max(np.mean(scores * _standardised(particles), axis=-1)))
    return particles, sweeps, memory


def _standardised(particles: Array) -> Array:
    return (particles - particles.mean(axis=-1, keepdims=True)) / particles.std(axis=-1, keepdims=True)


def _island_weights(log_weights: Array) -> Array:
    """Shape (particles on an island, islands); each column adds up to 1."""
    by_island = log_weights.reshape(-1, ISLANDS)
    weights = np.exp(by_island - by_island.max(axis=0))
    return weights / weights.sum(axis=0)


def _next_step(log_likelihood: Array, remaining: float) -> float:
    def excess_loss(step: Array) -> Array:
        weights = _island_weights(step * log_likelihood)
        return _EFFECTIVE_SHARE - np.mean(1 / np.sum(weights**2, axis=0), keepdims=True) / len(weights)

    return float(bisect(excess_loss, np.zeros(1), np.array([remaining]), 30)[0])


def _resampled(weights: Array, generator: np.random.Generator) -> Integers:
    """Systematic resampling within each island, in random order so that any leading part is a fair sample."""
    size, edges = len(weights), np.cumsum(weights, axis=0)[:-1]
    rows = [
        generator.permutation(np.searchsorted(column, (generator.random() + np.arange(size)) / size))
        for column in edges.T
    ]
    return np.ravel(np.column_stack(rows) * ISLANDS + np.arange(ISLANDS))
