"""Draws from MSSIM's posterior: by importance resampling of the prior, or by tempering where that collapses."""

from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import FitError
from fishassess.common.progress import report_progress
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.dynamics.sequential import backward_recursion, pool_oldest
from fishassess.engines.mssim.target import CohortPosterior
from fishassess.numerics.tempering import ISLANDS, Reservoir, Tempered, decorrelate, spread_over_islands, temper
from fishassess.stock.models.mssim import MssimPriors, MssimSettings

WANTED_EFFECTIVE_SIZE = 400
# Values in one batch of prior draws: few enough to stay in the processor's cache.
_BATCH_VALUES = 200_000
_PRIOR_TASK = Text("Prior draws", "Muestras de la previa")
_TEMPERING_TASK = Text("Tempering", "Templado")


@dataclass(frozen=True)
class Screening:
    """The prior put through the criteria. `passed` counts the draws left after each criterion, in order.

    Only draws with p + δ < 1 in the last year are made; `feasible` is their share of the uniform priors.
    `accepted` holds the first grids that passed, and `reservoir` a resample of them all by likelihood.
    """

    drawn: int
    feasible: float
    passed: list[int]
    accepted: Array
    reservoir: Reservoir

    @property
    def acceptance(self) -> float:
        return self.passed[-1] / self.drawn


@dataclass(frozen=True)
class Sample:
    """`particles` give the medians. `draws` are as many as were asked for. `tempered` is None after plain SIR."""

    screening: Screening
    tempered: Tempered | None
    particles: Array
    draws: Array

    @property
    def effective_size(self) -> float:
        if self.tempered is not None:
            return self.tempered.effective_size
        # Resampling adds its own error to that of the weights.
        return 1 / (1 / self.screening.reservoir.effective_size + 1 / self.particles.shape[-1])

    @property
    def largest_weight(self) -> float:
        return (self.tempered or self.screening.reservoir).largest_weight


def _feasible_share(priors: MssimPriors) -> float:
    """The chance that p + δ < 1 at one age."""
    (lowest, highest), deaths = priors.survival, np.linspace(*priors.natural_deaths, 2001)
    return float(np.mean(np.clip((1 - (deaths[1:] + deaths[:-1]) / 2 - lowest) / (highest - lowest), 0, 1)))


def _prior_draws(posterior: CohortPosterior, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
    """Natural deaths and the last year's survival. Pairs that leave no fish to catch are drawn again."""
    layout, survival, deaths = posterior.layout, posterior.priors.survival, posterior.priors.natural_deaths
    natural = generator.uniform(*deaths, (layout.years, layout.groups, count))
    # Within these ends at least half of the pairs are feasible, however little of the prior is.
    ends = (survival[0], min(survival[1], 1 - deaths[0])), (deaths[0], min(deaths[1], 1 - survival[0]))
    pairs, needed = np.empty((2, 0)), layout.groups * count
    while pairs.shape[1] < needed:
        tried = np.array([generator.uniform(*each, needed + needed // 20) for each in ends])
        pairs = np.hstack([pairs, np.compress(tried[0] + tried[1] < 1, tried, axis=1)])
    last, natural[-1] = pairs[:, :needed].reshape(2, layout.groups, count)
    return natural.transpose(2, 0, 1), last.T


def screen(posterior: CohortPosterior, settings: MssimSettings, size: int, seed: int) -> Screening:
    """Unless the sampler is plain SIR, drawing stops once there is an accepted draw for each particle."""
    layout, generator = posterior.layout, stream(seed, "mssim", "prior")
    reservoir = Reservoir((layout.years + 1, layout.groups), size, stream(seed, "mssim", "resampling"))
    kept, passed, drawn = [], np.zeros(len(posterior.criteria), dtype=int), 0
    while drawn < settings.prior_draws and (settings.sampler == "sir" or passed[-1] < settings.particles):
        report_progress(_PRIOR_TASK, drawn / settings.prior_draws)
        count = min(max(_BATCH_VALUES // layout.catch.size, 100), settings.prior_draws - drawn)
        numbers, survival = backward_recursion(layout.catch, *_prior_draws(posterior, count, generator))
        alive, room = np.arange(count), settings.particles - passed[-1]
        for position, criterion in enumerate(posterior.criteria):
            present = pool_oldest(numbers[alive, criterion.rows]) * survival[alive, criterion.rows] ** criterion.time
            alive = alive[criterion.holds(present.transpose(1, 2, 0)).all(axis=0)]
            passed[position] += len(alive)
        if len(alive):
            grids = layout.grid(numbers[alive], survival[alive])
            reservoir.add(grids, posterior.log_likelihood(grids))
            kept += [grids[..., :room]] if room > 0 else []
        drawn += count
    if passed[-1] < ISLANDS:
        shares = passed / np.maximum([drawn, *passed[:-1]], 1)
        raise FitError(
            Text(
                "only {passed} of {drawn} prior draws meet the criteria, and {needed} are needed. The hardest is "
                "'{hardest}'. Check the anchors and their units, widen the tolerances or the priors, or raise "
                "`prior_draws`.",
                "solo {passed} de {drawn} muestras de la previa cumplen los criterios, y hacen falta {needed}. El "
                "más exigente es '{hardest}'. Revise los anclajes y sus unidades, amplíe las tolerancias o las "
                "previas, o aumente `prior_draws`.",
                passed=passed[-1],
                drawn=float(drawn),
                needed=ISLANDS,
                hardest=posterior.criteria[int(np.argmin(shares))].label,
            )
        )
    feasible = _feasible_share(posterior.priors) ** layout.groups
    return Screening(drawn, feasible, passed.tolist(), np.concatenate(kept, axis=-1), reservoir)


def sample(posterior: CohortPosterior, settings: MssimSettings, replicates: int, seed: int) -> Sample:
    screening = screen(posterior, settings, max(settings.particles, replicates), seed)
    resampled = screening.reservoir.sample
    plain = Sample(screening, None, resampled, resampled[..., :replicates])
    if settings.sampler == "sir" or plain.effective_size >= WANTED_EFFECTIVE_SIZE:
        return plain
    generator = stream(seed, "mssim", "tempering")
    start = spread_over_islands(screening.accepted, settings.particles)
    tempered = temper(posterior, start, generator, lambda temperature: report_progress(_TEMPERING_TASK, temperature))
    rounds = [tempered.particles]
    while len(rounds) * start.shape[-1] < replicates:
        report_progress(_TEMPERING_TASK, len(rounds) * start.shape[-1] / replicates)
        rounds.append(decorrelate(posterior, rounds[-1], 1.0, generator)[0])
    return Sample(screening, tempered, tempered.particles, np.concatenate(rounds, axis=-1)[..., :replicates])
