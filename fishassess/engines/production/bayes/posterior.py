"""Draws from the posterior: chains run until they agree, then carried through the years after the last index."""

import math
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import FitError
from fishassess.common.progress import report_progress
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.dynamics.production import maximum_sustainable_yield
from fishassess.engines.production.bayes.density import StateSpaceDensity
from fishassess.engines.production.bayes.priors import Priors
from fishassess.engines.production.population import carried_forward
from fishassess.engines.production.quantities import SHAPES
from fishassess.numerics.chain_diagnostics import Mixing, mixing_of
from fishassess.numerics.hamiltonian import HamiltonianChains, Transitions
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings, SamplerSettings
from fishassess.stock.run import Run

# Sampling goes on until every quantity has this R-hat and effective size. Medians alone need less than intervals.
MEDIANS_R_HAT, MEDIANS_SIZE = 1.05, 400
_INTERVALS_R_HAT, _INTERVALS_SIZES = 1.01, (1000, 20_000)
_FIRST_ROUND, _FEWEST_ITERATIONS = 100, 20
# A gradient costs about the same up to this many coordinates and observations.
_MOST_CALLS, _USUAL_SIZE = 40_000, 120
# With a larger share of divergent paths the draws are thrown away and made again with shorter steps.
MOST_DIVERGENT = 0.005
_RETRIES, _SHORTER = 2, 0.6
_CANDIDATES_PER_CHAIN = 8
_TASK = Text("Posterior", "Distribución posterior")


@dataclass(frozen=True)
class Posterior:
    """Every draw that could yield the catches: `values` by parameter, (draws,), and `biomass`, (draws, years + 1).

    `survival` is the share of the chains' draws that could. The effective sizes in `mixing` allow for it.
    """

    values: dict[str, Array]
    biomass: Array
    mixing: dict[str, Mixing]
    survival: float
    chains: int
    warmup: int
    iterations: int
    divergences: int
    acceptance: float
    step_size: float
    gradient_calls: int

    @property
    def worst_r_hat(self) -> float:
        return max(each.r_hat for each in self.mixing.values())

    @property
    def smallest_size(self) -> float:
        return min(min(each.bulk_size, each.tail_size) for each in self.mixing.values())


def sample_posterior(
    case: Case, settings: ProductionSettings, density: StateSpaceDensity, priors: Priors, run: Run
) -> Posterior:
    options = settings.sampler or SamplerSettings()
    report_progress(_TASK, 0.0)
    starts = _usable_starts(density, options.chains, stream(run.seed, "bayes", "starts"))
    chains = HamiltonianChains(density, starts, stream(run.seed, "bayes", "chains"))
    chains.warm_up(options.warmup, options.acceptance, density.scale_row)
    # However low the limit, there must be room for the draws that were asked for.
    limit = max(options.max_iterations, math.ceil(2 * run.replicates / options.chains))
    first_round = min(max(_FIRST_ROUND, math.ceil(run.replicates / options.chains)), limit)
    most_calls = _most_calls(options, density, run.replicates)
    fewest = max(_FEWEST_ITERATIONS, math.ceil(run.replicates / options.chains))

    def advance(iterations: int, at_least: int) -> Transitions:
        return chains.sample(int(min(iterations, max(at_least, chains.affordable(most_calls)))))

    rounds, retries = [advance(first_round, fewest)], _RETRIES
    while True:
        diverges = np.concatenate([each.divergent for each in rounds]).mean() > MOST_DIVERGENT
        if diverges and retries and chains.affordable(most_calls) * _SHORTER >= first_round:
            chains.step_size *= _SHORTER
            rounds, retries = [chains.sample(first_round)], retries - 1
            continue
        points = np.concatenate([each.points for each in rounds])
        values, depletion = density.values(np.hstack(list(points)))
        shape = values.get("p", SHAPES.get(settings.form, 1.0))
        biomass, survives = carried_forward(case.catch, values, shape, depletion, stream(run.seed, "bayes", "end"))
        if not survives.any():
            raise FitError(
                Text(
                    "no stock that fits the indices could have yielded the catches after the last index year; "
                    "check those catches, and any fixed or bounded K",
                    "ningún stock que ajuste a los índices pudo haber rendido las capturas posteriores al último año "
                    "con índice; revise esas capturas, y K si está fija o acotada",
                )
            )
        watched = {each.name: values[each.name] for each in priors.free} | {
            "MSY": maximum_sustainable_yield(values["r"], values["K"], shape)[0],
            f"depletion_{case.years[0] + density.state_count - 1}": depletion[:, -1],
        }
        fixed = {each.name for each in priors.parameters if each.fixed is not None}
        if {"r", "K"} <= fixed and "p" not in priors.bounded:
            fixed.add("MSY")
        share = float(survives.mean())
        posterior = Posterior(
            {name: each[survives] for name, each in values.items()},
            biomass[survives],
            {name: _mixing(each, options.chains, share) for name, each in watched.items() if name not in fixed},
            share,
            options.chains,
            options.warmup,
            len(points),
            sum(int(each.divergent.sum()) for each in rounds),
            float(np.concatenate([each.acceptance for each in rounds]).mean()),
            chains.step_size,
            chains.gradient_calls,
        )
        done = _share_done(posterior, run.replicates)
        finished = done >= 1 or len(points) >= limit or chains.affordable(most_calls) < _FEWEST_ITERATIONS
        report_progress(_TASK, 1.0 if finished else max(done, len(points) / limit))
        if finished:
            return posterior
        # Aim a little past the estimate, since each look at the chains has its own cost.
        wanted = math.ceil(len(points) * min(1.15 / max(done, 0.1), 4))
        rounds.append(advance(min(wanted, limit) - len(points), 1))


def _most_calls(options: SamplerSettings, density: StateSpaceDensity, replicates: int) -> float:
    """The work allowed, in gradients, unless the user sets a length. It is counted, not timed, so that runs repeat."""
    if options.model_fields_set & {"warmup", "max_iterations"}:
        return math.inf
    return _MOST_CALLS * max(1.0, replicates / 1000) / max(1.0, density.size / _USUAL_SIZE) ** 0.5


def _share_done(posterior: Posterior, replicates: int) -> float:
    """Effective size grows, and R-hat less 1 falls, in proportion to the length of the chains."""
    r_hat, size = MEDIANS_R_HAT, MEDIANS_SIZE
    if replicates:
        r_hat, size = _INTERVALS_R_HAT, int(np.clip(replicates, *_INTERVALS_SIZES))
    agreement = (r_hat - 1) / max(posterior.worst_r_hat - 1, 1e-9)
    return min(agreement, posterior.smallest_size / size, len(posterior.biomass) / max(replicates, 1))


def _mixing(draws: Array, chains: int, survival: float) -> Mixing:
    found = mixing_of(draws.reshape(-1, chains))
    return Mixing(found.r_hat, survival * found.bulk_size, survival * found.tail_size)


def _usable_starts(density: StateSpaceDensity, chains: int, generator: np.random.Generator) -> Array:
    """A random choice among the better half of the candidates: spread out, but none hopeless."""
    with np.errstate(all="ignore"):
        candidates = density.starts(_CANDIDATES_PER_CHAIN * chains, generator)
        values, gradients = density(candidates)
    usable = np.isfinite(values) & np.isfinite(gradients).all(axis=0)
    if not usable.any():
        raise FitError(
            Text(
                "no stock within the priors could have yielded the catches; check their unit, and K and r",
                "ningún stock dentro de las previas pudo haber rendido las capturas; revise su unidad, K y r",
            )
        )
    better = np.flatnonzero(usable & (values >= np.median(values[usable])))
    return candidates[:, np.resize(better, chains)]
