"""The XSA iteration, on a batch of data sets.

Arrays by cell have shape (sets, years, true ages). Each cohort ends in a terminal cell: at the oldest true age,
one for each year, and then in the last year, one for each younger age. Its unknown is the survivors of that cell.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.dynamics.vpa import exact_step, mean_survival, pope_step
from fishassess.engines.xsa.calibration import Calibration, constant_catchability, power_series, with_power_model
from fishassess.engines.xsa.shrinkage import LogSurvivors, f_shrinkage, mean_fishing, p_shrinkage
from fishassess.engines.xsa.tuning import Tuning
from fishassess.stock.models.xsa import XsaSettings

_ITERATIONS_BEFORE_POWER = 5
# The usual test is on last-year F alone, which passes at once if that year had next to no catch. Below this mean
# F, the mean squared change in log survivors must be small too; above it, we stop where other XSA programs do.
_SLIGHT_FISHING = 0.05
_SETTLED_SURVIVORS = 1e-8
# Sets are worked in blocks of about this many cells or observations, which stay in the processor's cache.
_BLOCK_CELLS, _FEWEST_SETS = 100_000, 100
# For `settle`: the largest change in any log survivors that counts as none, and the longest leap in them.
_NO_CHANGE, _LONGEST_LEAP, _MOST_LEAPS = 1e-6, 0.5, 150
# The least error of a pattern of F by age that is borrowed without its level.
_PATTERN_SE = 1.0


class DataSets(NamedTuple):
    """What differs among sets. An array with one row serves them all.

    `observed` is log indices, (sets, observations), and `catch` is by cell. `f_factors` multiply the F that each
    cohort is shrunk to, and `p_scores` move the abundance it is shrunk to by that many standard deviations.
    """

    observed: Array
    catch: Array
    f_factors: Array = np.ones((1, 1))
    p_scores: Array = np.zeros((1, 1))

    def take(self, rows: Integers | Flags | slice) -> "DataSets":
        # Sets lead in memory, so that each operation runs along them rather than along a few ages.
        shared = (each if len(each) == 1 else np.asfortranarray(each[rows]) for each in self[1:])
        return DataSets(np.asfortranarray(self.observed[rows]), *shared)


class Round(NamedTuple):
    """One iteration. `survivors` is half a step ahead of `numbers` and `fishing`."""

    numbers: Array
    fishing: Array
    survivors: Array
    log_index: Array
    log_numbers: Array
    later_fishing: Array
    calibration: Calibration
    by_index: LogSurvivors
    by_f_shrinkage: LogSurvivors
    by_p_shrinkage: LogSurvivors


class Outcome(NamedTuple):
    """`last` is the final iteration of some of the sets, which for one set is simply its own."""

    numbers: Array
    fishing: Array
    survivors: Array
    converged: Flags
    iterations: int
    last: Round


def _joined(parts: list[Outcome]) -> Outcome:
    numbers, fishing, survivors, converged = map(np.concatenate, zip(*(part[:4] for part in parts), strict=True))
    return Outcome(numbers, fishing, survivors, converged, max(part.iterations for part in parts), parts[-1].last)


def leap(start: Array, first: Array, second: Array) -> Array:
    """Where three successive iterates, each (sets, unknowns), are heading (SQUAREM; Varadhan & Roland 2008).

    It never goes less far than `second`, so it cannot come to rest on a point that the iteration moves away from.
    """
    step, bend = first - start, second - 2 * first + start
    length = np.sqrt((step**2).sum(axis=1) / np.maximum((bend**2).sum(axis=1), 1e-300))
    length = np.maximum(np.minimum(length, _LONGEST_LEAP / np.maximum(np.abs(step).max(axis=1), 1e-300)), 1)[:, None]
    return start + 2 * length * step + length**2 * bend


class Xsa:
    """`catch` and `mortality` are (years, true ages).

    Without `keeps_level`, the last year's F is shrunk weakly to the pattern of earlier years, and not to their level.
    """

    def __init__(
        self, catch: Array, mortality: Array, tuning: Tuning, settings: XsaSettings, keeps_level: bool = True
    ) -> None:
        self.catch, self.mortality, self.tuning, self.settings = catch, mortality, tuning, settings
        self.keeps_level = keeps_level
        years, ages = catch.shape
        self.terminal_row: Integers = np.concatenate([np.arange(years), np.full(ages - 1, years - 1)])
        self.terminal_column: Integers = np.concatenate([np.full(years, ages - 1), np.arange(ages - 1)])
        oldest_row = tuning.row + ages - 1 - tuning.column
        self.cohort = np.where(oldest_row < years, oldest_row, years + tuning.column + years - 1 - tuning.row)
        self._by_cohort = np.argsort(self.cohort, kind="stable")
        self._observed_cohorts, self._first_of_cohort = np.unique(self.cohort[self._by_cohort], return_index=True)
        self._has_power = bool(power_series(tuning).any())
        self._step = exact_step if settings.exact_vpa else pope_step
        later_mortality = mortality.copy()
        for age in range(ages - 2, -1, -1):
            later_mortality[:-1, age] += later_mortality[1:, age + 1]
        self._later_mortality = later_mortality[tuning.row, tuning.column]
        shrinks = settings.f_shrinkage and settings.f_shrink_se > 0
        self.f_weights = np.full(years + ages - 1, settings.f_shrink_se**-2 if shrinks else 0.0)
        if settings.f_shrink_years == 0:
            self.f_weights[years - 1 :] = 0
        if not keeps_level:
            self.f_weights[years:] = np.minimum(self.f_weights[years:], _PATTERN_SE**-2)

    def cohort_analysis(self, survivors: Array, catch: Array) -> tuple[Array, Array, Array]:
        """N, F, and F summed from each cell to its cohort's end."""
        years, ages = self.catch.shape
        numbers, fishing, later = (np.empty((ages, years, len(survivors))) for _ in range(3))
        following = survivors.T[:years].copy()
        for age in range(ages - 1, -1, -1):
            numbers[age], fishing[age] = self._step(following, catch.T[age], self.mortality[:, age, None])
            later[age] = fishing[age]
            if age < ages - 1:
                later[age, :-1] += later[age + 1, 1:]
            following[:-1], following[-1] = numbers[age, 1:], survivors[:, years + age - 1]
        return numbers.T, fishing.T, later.T

    def _shrinkage(self, numbers: Array, fishing: Array, sets: DataSets) -> tuple[LogSurvivors, LogSurvivors]:
        settings, rows, columns = self.settings, self.terminal_row, self.terminal_column
        mean = mean_fishing(fishing, settings.f_shrink_years, settings.f_shrink_ages, self.keeps_level)
        catch, mortality = sets.catch[:, rows, columns], self.mortality[rows, columns]
        by_f = f_shrinkage(mean * sets.f_factors, catch, mortality, self.f_weights)
        by_p, young = LogSurvivors(np.zeros_like(mean), np.zeros_like(mean)), self.tuning.power_limit + 1
        if settings.p_shrinkage and young > 0:
            # The young cohorts of the last year are drawn to the mean abundance of the next age.
            values, weights = p_shrinkage(numbers[:, :, 1 : young + 1], self.tuning.year_taper)
            cohorts = np.s_[:, len(self.catch) : len(self.catch) + young]
            by_p.values[cohorts] = values + sets.p_scores / np.sqrt(np.where(weights > 0, weights, np.inf))
            by_p.weights[cohorts] = weights
        return by_f, by_p

    def _cohort_sums(self, values: Array) -> Array:
        sums = np.zeros((len(self.terminal_row), len(values))).T
        sums[:, self._observed_cohorts] = np.add.reduceat(values[:, self._by_cohort], self._first_of_cohort, axis=1)
        return sums

    def calibrated(self, numbers: Array, fishing: Array, observed: Array) -> tuple[Array, Array, Calibration]:
        """Log indices moved to 1 January, the log numbers they stand for, and their calibration with constant q."""
        tuning = self.tuning
        log_numbers = np.log(numbers[:, tuning.row, tuning.column])
        if tuning.end.any():
            total = fishing[:, tuning.row, tuning.column] + self.mortality[tuning.row, tuning.column]
            observed = observed - np.log(mean_survival(total, tuning.start, tuning.end))
        return observed, log_numbers, constant_catchability(tuning, observed, log_numbers)

    def _round(self, survivors: Array, sets: DataSets, with_power: bool, earlier_error: Array | None = None) -> Round:
        tuning = self.tuning
        numbers, fishing, later = self.cohort_analysis(survivors, sets.catch)
        log_index, log_numbers, calibration = self.calibrated(numbers, fishing, sets.observed)
        if with_power and self._has_power:
            error = calibration.error if earlier_error is None else earlier_error
            calibration = with_power_model(tuning, log_index, log_numbers, calibration, error)
        later_fishing = later[:, tuning.row, tuning.column]
        weights = tuning.taper / (np.maximum(calibration.error, self.settings.min_se) ** 2 * np.exp(later_fishing))
        by_index = LogSurvivors(calibration.predicted - later_fishing - self._later_mortality, weights)
        by_index.values[:, ~tuning.counted] = by_index.weights[:, ~tuning.counted] = 0
        by_f, by_p = self._shrinkage(numbers, fishing, sets)
        weight = self._cohort_sums(by_index.weights) + by_f.weights + by_p.weights
        weighted = (
            self._cohort_sums(by_index.weights * by_index.values)
            + by_f.weights * by_f.values
            + by_p.weights * by_p.values
        )
        updated = np.where(weight == 0, 0, np.exp(weighted / weight))
        return Round(
            numbers, fishing, updated, log_index, log_numbers, later_fishing, calibration, by_index, by_f, by_p
        )

    def _blocks(self, count: int) -> Iterator[slice]:
        size = max(_BLOCK_CELLS // max(self.catch.size, len(self.cohort)), _FEWEST_SETS)
        return (slice(first, first + size) for first in range(0, count, size))

    def run(self, observed: Array, catch: Array | None = None) -> Outcome:
        """XSA as other programs run it, from their first survivors to their test of convergence.

        `observed` is log indices, (sets, observations); `catch` gives each set its own catch at age.
        """
        sets = DataSets(observed, self.catch[None] if catch is None else catch)
        with np.errstate(all="ignore"):
            return _joined([self._run(sets.take(rows)) for rows in self._blocks(len(observed))])

    def _run(self, sets: DataSets) -> Outcome:
        """Each set stops when its own last-year F has settled."""
        count, settings = len(sets.observed), self.settings
        survivors = np.maximum(sets.catch[:, self.terminal_row, self.terminal_column], np.ones((count, 1)))
        numbers, fishing = np.empty((2, count, *self.catch.shape))
        # The test compares iterations two apart, from these conventional first values.
        two_back, one_back = np.ones((count, self.catch.shape[1])), np.zeros((count, self.catch.shape[1]))
        converged, active, earlier_error = np.zeros(count, dtype=bool), np.arange(count), None
        for iteration in range(1, settings.max_iterations + 1):
            last = self._round(survivors[active], sets, iteration > _ITERATIONS_BEFORE_POWER, earlier_error)
            drift = np.mean(np.nan_to_num(np.log(last.survivors / survivors[active]), posinf=1, neginf=1) ** 2, axis=1)
            survivors[active] = last.survivors
            change = np.mean((last.fishing[:, -1] - two_back) ** 2, axis=1)
            is_fished = last.fishing[:, -1].mean(axis=1) >= _SLIGHT_FISHING
            settled = is_fished | (drift <= max(settings.tolerance, _SETTLED_SURVIVORS))
            converged[active] = (change <= settings.tolerance) & settled
            going = ~converged[active] & np.isfinite(change) & (iteration < settings.max_iterations)
            two_back, one_back = one_back[going], last.fishing[going, -1]
            if iteration == _ITERATIONS_BEFORE_POWER and self._has_power:
                earlier_error = last.calibration.error
            if not going.all():
                numbers[active[~going]], fishing[active[~going]] = last.numbers[~going], last.fishing[~going]
                earlier_error = None if earlier_error is None else earlier_error[going]
                active, sets = active[going], sets.take(going)
            if not len(active):
                break
        return Outcome(numbers, fishing, survivors, converged, iteration, last)

    def settle(self, sets: DataSets, start: Array) -> Outcome:
        """The point that `run` converges to, in far fewer iterations, from survivors `start` that are near it."""
        start = np.broadcast_to(start, (len(sets.observed), len(self.terminal_row)))
        with np.errstate(all="ignore"):
            return _joined([self._settle(sets.take(rows), start[rows]) for rows in self._blocks(len(start))])

    def _settle(self, sets: DataSets, start: Array) -> Outcome:
        count = len(start)
        numbers, fishing = np.empty((2, count, *self.catch.shape))
        survivors, converged, active = np.empty(start.shape), np.zeros(count, dtype=bool), np.arange(count)
        for leaps in range(1, _MOST_LEAPS + 1):
            first = self._round(start, sets, with_power=True).survivors
            last = self._round(first, sets, with_power=True)
            # A cohort of which nothing is known has no survivors, and no logarithm to carry forward.
            alive = (start != 0) & (first != 0) & (last.survivors != 0)
            # After a closure, one that nothing holds up can dwindle for ever without changing any result.
            alive &= ~(last.survivors < 1e-9 * last.survivors.max(axis=1, keepdims=True))
            logs = [np.log(np.where(alive, each, 1)) for each in (start, first, last.survivors)]
            change = np.abs(logs[2] - logs[1]).max(axis=1)
            converged[active] = (change <= _NO_CHANGE) & ((first == 0) == (start == 0)).all(axis=1)
            going = ~converged[active] & np.isfinite(change) & (leaps < _MOST_LEAPS)
            start = np.where(alive, np.exp(leap(*logs)), last.survivors)[going]
            if not going.all():
                done = active[~going]
                numbers[done], fishing[done], survivors[done] = (each[~going] for each in last[:3])
                active, sets = active[going], sets.take(going)
            if not len(active):
                break
        return Outcome(numbers, fishing, survivors, converged, 2 * leaps, last)
