"""Finds the parameters: starting values from the data, bounds, and further tries when a search stalls."""

from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import FitError
from fishassess.common.text import Text
from fishassess.dynamics.cohort import spawning_biomass
from fishassess.dynamics.fishing import Continuous
from fishassess.dynamics.state_space import log_share_caught
from fishassess.engines.sam.joint import JointDensity
from fishassess.engines.sam.laplace import LaplacePoint, marginal_at
from fishassess.engines.sam.structure import NO_KEY, ParameterKind, Structure
from fishassess.numerics.trust_region import Descent, descend

JITTER = 0.5
_FURTHER_TRIES = 4
_START_RATE = 0.3
_STARTS: dict[ParameterKind, float] = {"f_sd": -1.4, "n_sd": -1.4, "sd": -0.8, "f_correlation": 0.5}
_RECRUITS_START, _LOWEST_START = -0.5, -3.0
# Much below this log s.d., rounding ruins the search.
LOWEST_LOG_SD = -8.5
_BOUNDS: dict[ParameterKind, tuple[float, float]] = {
    "f_sd": (LOWEST_LOG_SD, 3),
    "n_sd": (LOWEST_LOG_SD, 3),
    "sd": (LOWEST_LOG_SD, 3),
    "f_correlation": (-6, 6),
    "distance": (-6, 4),
}
# Crowding is sought within this many log units of one over the mean spawning biomass.
_CROWDING_REACH = 16
# A first-year log abundance with more variance than this has run off towards no fish at all.
_UNDETERMINED = 4.0
_START_TOLERANCE, _FINAL_TOLERANCE = 1e-4, 1e-18


def starting_states(structure: Structure) -> Array:
    """A constant F, and the numbers that give the catches. Gaps are bridged along years, and then along ages."""
    log_rate, mortality = np.log(_START_RATE), structure.life.mortality
    log_numbers = structure.fleets[0].log_values - log_share_caught(np.full_like(mortality, log_rate), mortality)[0]
    seen = np.isfinite(log_numbers)
    caught = np.flatnonzero(seen.any(axis=0))
    for age in caught:
        log_numbers[:, age] = np.interp(structure.years, structure.years[seen[:, age]], log_numbers[seen[:, age], age])
    for age in np.flatnonzero(~seen.any(axis=0)):
        nearest = caught[np.argmin(np.abs(caught - age))]
        log_numbers[:, age] = log_numbers[:, nearest] + (nearest - age) * mortality[:, age]
    return np.hstack([log_numbers, np.full((len(structure.years), len(structure.f_sd)), log_rate)]).ravel()


class Search:
    def __init__(self, density: JointDensity) -> None:
        self.density, structure = density, density.structure
        self._states = starting_states(structure)
        kinds = [unknown.kind for unknown in structure.unknowns]
        self.lower, self.upper = np.array([_BOUNDS.get(kind, (-np.inf, np.inf)) for kind in kinds], dtype=float).T
        self.start = start = np.array([_STARTS.get(kind, 0.0) for kind in kinds])
        start[structure.n_sd[0]] = _RECRUITS_START
        if structure.f_correlation == "equal" and len(structure.f_sd) > 2:
            self.lower[structure.key_of("f_correlation")] = np.arctanh(-0.999 / (len(structure.f_sd) - 1))
        if (beta := structure.key_of("beta")) != NO_KEY:
            numbers, rates = structure.numbers_and_rates(self._states[None])
            start[beta] = -np.log(spawning_biomass(numbers, structure.life, Continuous(), rates).mean())
            self.lower[beta], self.upper[beta] = start[beta] - _CROWDING_REACH, start[beta] + _CROWDING_REACH
        self._centre_levels(start)

    def _centre_levels(self, parameters: Array) -> None:
        """Set each q, and the slope of the curve, to leave a mean residual of zero."""
        rows = self.density.rows
        residuals = rows.evaluate(self._states, parameters).residuals
        for key in self.density.structure.are("q", "alpha"):
            parameters[key] += residuals[rows.level == key].mean()

    def jittered(self, generator: np.random.Generator) -> Array:
        """A random start. Exponents move less, as each multiplies a log abundance; q follows them."""
        noise, powers = JITTER * generator.standard_normal(len(self.start)), self.density.structure.are("power")
        start = self.start.copy()
        start[powers] += noise[powers] / 2
        self._centre_levels(start)
        noise[powers] = 0
        return np.clip(start + noise, self.lower, self.upper)

    def freed(self, parameters: Array) -> Array:
        """A start at an earlier optimum, but with its variances off the flat ground near zero, which holds a search."""
        spreads = self.density.structure.are("f_sd", "n_sd", "sd")
        start = np.clip(parameters, self.lower, self.upper)
        start[spreads] = np.maximum(start[spreads], _LOWEST_START)
        return start

    def run(
        self, start: Array, states: Array | None = None, remainder: Array | None = None
    ) -> Descent[LaplacePoint] | None:
        """One search. None if the states have no minimum at its start."""
        with np.errstate(all="ignore"):
            first = marginal_at(self.density, start, self._states if states is None else states, _START_TOLERANCE)
            if first is None or not np.isfinite(first.gradient).all():
                return None
            found = descend(first, self.lower, self.upper, remainder)
            exact = marginal_at(self.density, found.end.parameters, found.end.states, _FINAL_TOLERANCE)
            return Descent(exact or found.end, found.converged and exact is not None, found.iterations)

    def best(self) -> Descent[LaplacePoint] | None:
        """The search from the usual start, or if that stalls the best of a few others."""
        # These starts are part of the method, so that the estimates do not depend on the run's seed.
        generator, start = np.random.default_rng(0), self.start
        best = None
        for _ in range(1 + _FURTHER_TRIES):
            found = self.run(start)
            if found and (best is None or found.end.value < best.end.value + 1e-3 * found.converged):
                best = found
            if best and best.converged:
                break
            start = self.jittered(generator)
        return best


def optimum_of(structure: Structure) -> tuple[Search, Descent[LaplacePoint]]:
    """The best fit. Cohorts that no fleet sees are given a prior only if the model has no answer without one."""
    if unseen := structure.unseen_cohorts():
        search = Search(JointDensity(structure))
        found = search.run(search.start)
        if found and found.converged and found.end.inverse[list(unseen), 0].max() < _UNDETERMINED:
            return search, found
    search = Search(JointDensity(replace(structure, tied=unseen)))
    if (found := search.best()) is None:
        raise FitError(
            Text(
                "the data do not determine the numbers and F at age; try a younger `plus_group`, or other `years`",
                "los datos no determinan los números ni la F por edad; pruebe un `plus_group` menor, u otros `years`",
            )
        )
    return search, found
