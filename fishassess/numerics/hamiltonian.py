"""Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011) on many chains at once.

All chains take the same number of leapfrog steps, so one call of the density serves them all. They share a
whitening, a step size and a path length, which they learn together during warm-up and then keep.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.numerics.whitening import Whitening

# From points of shape (dimensions, chains) to the log density, (chains,), and its gradient, shaped like the points.
Density = Callable[[Array], tuple[Array, Array]]

# A path whose energy rises by this much has left the region that the step size can follow.
_DIVERGENT_ENERGY = 1000.0
_MOST_STEPS = 128
# Until the metric is roughly right, long paths cost much and gain little.
_MOST_EARLY_STEPS = 12
# The shares of warm-up at which the metric is learnt again; the rest settles the step size.
_WINDOW_ENDS = (0.04, 0.08, 0.13, 0.2, 0.3, 0.45, 0.75)
_EARLY_WINDOWS = 4
_EARLY_ACCEPTANCE = 0.7
# In tuning, 1% of paths diverging counts as much as 20 points of acceptance lost.
_DIVERGENCE_WEIGHT = 20.0


class Transitions(NamedTuple):
    """`points` has shape (iterations, dimensions, chains); the others (iterations, chains)."""

    points: Array
    acceptance: Array
    divergent: Flags


class HamiltonianChains:
    """Call `warm_up` once, then `sample` as often as needed. Every start must have a finite density."""

    def __init__(self, density: Density, starts: Array, generator: np.random.Generator) -> None:
        self._density, self._generator = density, generator
        self._points = starts
        self._values, self._gradients = density(starts)
        self._whitening = Whitening.cautious(starts, self._gradients)
        self._path_length = math.pi / 2
        self.step_size = 0.25
        self.gradient_calls = 1

    def warm_up(self, iterations: int, acceptance: float, scale_row: int | None = None) -> None:
        """Tune towards this mean probability of acceptance. `scale_row` is as in `Whitening.relearnt`."""
        ends = [0, *(round(share * iterations) for share in _WINDOW_ENDS)]
        for window, length in enumerate(np.diff(ends).tolist()):
            early = window < _EARLY_WINDOWS
            points, gradients = [], []
            for _ in range(length):
                self._tuning_transition(_EARLY_ACCEPTANCE if early else acceptance, early)
                points.append(self._points)
                gradients.append(self._gradients)
            # The start of a window still shows where the chains came from.
            visited, slopes = np.hstack(points[length // 3 :]), np.hstack(gradients[length // 3 :])
            self._whitening = self._whitening.relearnt(visited, slopes, None if early else scale_row)
            # A quarter of an orbit along the widest direction that is left.
            self._path_length = math.pi / 2 * max(self._whitening.widest_sd(visited), 1.0)
            if window >= _EARLY_WINDOWS - 1:
                self._restart_strays()
        log_steps = []
        for _ in range(iterations - ends[-1]):
            self._tuning_transition(acceptance, early=False)
            log_steps.append(math.log(self.step_size))
        self.step_size = math.exp(np.mean(log_steps[len(log_steps) // 4 :]))

    def sample(self, iterations: int) -> Transitions:
        """Go on from where the chains stand."""
        made = [(*self._transition(_MOST_STEPS), self._points) for _ in range(iterations)]
        acceptance, divergent, points = (np.stack(each) for each in zip(*made, strict=True))
        return Transitions(points, acceptance, divergent)

    def affordable(self, most_calls: float) -> float:
        """About how many more iterations would bring the gradients computed so far up to `most_calls`."""
        return (most_calls - self.gradient_calls) / (min(self._path_length / self.step_size, _MOST_STEPS) + 0.5)

    def _transition(self, most_steps: int) -> tuple[Array, Flags]:
        generator, whitening, chains = self._generator, self._whitening, self._points.shape[1]
        # A random length avoids paths that return to their start; a random step lets a chain out of a narrow place.
        steps = math.ceil(min(self._path_length / self.step_size, most_steps) * generator.uniform(0.5, 1.5))
        step = self.step_size * generator.uniform(0.5, 1.2, chains)
        momentum = generator.standard_normal(self._points.shape)
        points, values, gradients = self._points, self._values, self._gradients
        with np.errstate(all="ignore"):
            white = whitening.whitened(points)
            energy = np.sum(momentum**2, axis=0) / 2 - values - whitening.volume_slope * white[0]
            force = whitening.gradients(white, whitening.stretch(white), gradients)
            for number in range(steps):
                momentum += (step if number else step / 2) * force
                white += step * momentum
                stretch = whitening.stretch(white)
                points = whitening.points(white, stretch)
                values, gradients = self._density(points)
                force = whitening.gradients(white, stretch, gradients)
            momentum += step / 2 * force
            rise = np.sum(momentum**2, axis=0) / 2 - values - whitening.volume_slope * white[0] - energy
        self.gradient_calls += steps
        rise = np.where(np.isfinite(rise), rise, np.inf)
        probability = np.exp(-np.maximum(rise, 0))
        accepted = generator.random(chains) < probability
        self._points = np.where(accepted, points, self._points)
        self._values = np.where(accepted, values, self._values)
        self._gradients = np.where(accepted, gradients, self._gradients)
        return probability, rise > _DIVERGENT_ENERGY

    def _tuning_transition(self, acceptance: float, early: bool) -> None:
        probability, divergent = self._transition(_MOST_EARLY_STEPS if early else _MOST_STEPS)
        surplus = float(probability.mean() - acceptance - (0 if early else _DIVERGENCE_WEIGHT * divergent.mean()))
        self.step_size *= math.exp(1.2 * surplus if early else 0.6 * max(surplus, -0.5))

    def _restart_strays(self) -> None:
        """Move chains whose density is negligible beside the others'. Rival modes stay, for R-hat to find."""
        lower, middle, upper = np.quantile(self._values, [0.25, 0.5, 0.75])
        strays = self._values < middle - 4 * max(upper - lower, math.sqrt(len(self._points))) - 10
        source = np.arange(len(strays))
        source[strays] = self._generator.choice(source[~strays], strays.sum())
        self._points, self._values = self._points[:, source], self._values[source]
        self._gradients = self._gradients[:, source]
