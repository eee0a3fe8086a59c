"""The XSA iteration, on a batch of index data sets.

Arrays by cell have shape (sets, years, true ages). Each cohort ends in a terminal cell: at the oldest true age,
one for each year, and then in the last year, one for each younger age. Its unknown is the survivors of that cell.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.dynamics.fishing import Continuous
from fishassess.dynamics.vpa import exact_step, mean_survival, pope_step
from fishassess.engines.xsa.calibration import Calibration, constant_catchability, power_series, with_power_model
from fishassess.engines.xsa.tuning import Tuning
from fishassess.stock.models.xsa import XsaSettings

_ITERATIONS_BEFORE_POWER = 5
# The usual test is on last-year F alone, which passes at once if that year had next to no catch. Below this mean
# F, the mean squared change in log survivors must be small too; above it, we stop where other XSA programs do.
_SLIGHT_FISHING = 0.05
_SETTLED_SURVIVORS = 1e-8


class Estimates(NamedTuple):
    """Estimates of log survivors and their weights; zero weight means no estimate."""

    values: Array
    weights: Array


class Round(NamedTuple):
    """One iteration. `survivors` is half a step ahead of `numbers` and `fishing`."""

    numbers: Array
    fishing: Array
    survivors: Array
    log_index: Array
    log_numbers: Array
    later_fishing: Array
    calibration: Calibration
    by_index: Estimates
    by_f_shrinkage: Estimates
    by_p_shrinkage: Estimates


class Outcome(NamedTuple):
    """`last` is the final iteration of the sets that ran longest, which for one set is simply its own."""

    numbers: Array
    fishing: Array
    survivors: Array
    converged: Flags
    iterations: int
    last: Round


class Xsa:
    def __init__(self, catch: Array, mortality: Array, tuning: Tuning, settings: XsaSettings) -> None:
        self.catch, self.mortality, self.tuning, self.settings = catch, mortality, tuning, settings
        years, ages = catch.shape
        self.terminal_row: Integers = np.concatenate([np.arange(years), np.full(ages - 1, years - 1)])
        self.terminal_column: Integers = np.concatenate([np.full(years, ages - 1), np.arange(ages - 1)])
        oldest_row = tuning.row + ages - 1 - tuning.column
        self.cohort = np.where(oldest_row < years, oldest_row, years + tuning.column + years - 1 - tuning.row)
        self._membership = (self.cohort[:, None] == np.arange(years + ages - 1)).astype(float)
        self._counts = tuning.usable[tuning.series] & (tuning.taper > 0)
        self._has_power = bool(power_series(tuning).any())
        self._step = exact_step if settings.exact_vpa else pope_step
        later_mortality = mortality.copy()
        for age in range(ages - 2, -1, -1):
            later_mortality[:-1, age] += later_mortality[1:, age + 1]
        self._later_mortality = later_mortality[tuning.row, tuning.column]

    def _cohort_analysis(self, survivors: Array) -> tuple[Array, Array, Array]:
        """N, F, and F summed from each cell to its cohort's end."""
        years, ages = self.catch.shape
        numbers, fishing, later = (np.empty((ages, len(survivors), years)) for _ in range(3))
        following = survivors[:, :years].copy()
        for age in range(ages - 1, -1, -1):
            numbers[age], fishing[age] = self._step(following, self.catch[:, age], self.mortality[:, age])
            later[age] = fishing[age]
            if age < ages - 1:
                later[age, :, :-1] += later[age + 1, :, 1:]
            following[:, :-1], following[:, -1] = numbers[age, :, 1:], survivors[:, years + age - 1]
        return numbers.transpose(1, 2, 0), fishing.transpose(1, 2, 0), later.transpose(1, 2, 0)

    def _f_shrinkage(self, fishing: Array) -> Estimates:
        """Survivors implied by the mean F of the next younger ages, or of the years before; zeros do not count."""
        settings, (years, ages) = self.settings, self.catch.shape
        younger = fishing[:, :, max(ages - 1 - settings.f_shrink_ages, 0) : -1]
        earlier = fishing[:, max(years - 1 - settings.f_shrink_years, 0) : -1, :-1]
        mean = np.concatenate(
            [younger.sum(axis=2) / (younger > 0).sum(axis=2), earlier.sum(axis=1) / (earlier > 0).sum(axis=1)], axis=1
        )
        cell = self.terminal_row, self.terminal_column
        exposure, survival = Continuous().exposure(self.mortality[cell], mean)
        values = np.log(self.catch[cell] * survival / (mean * exposure))
        applies = np.isfinite(values) & (settings.f_shrinkage and settings.f_shrink_se > 0)
        if settings.f_shrink_years == 0:
            applies[:, years - 1 :] = False
        return Estimates(np.where(applies, values, 0), applies / (settings.f_shrink_se**2 or 1))

    def _p_shrinkage(self, numbers: Array) -> Estimates:
        """The young cohorts of the last year are drawn to the mean abundance of the next age."""
        values, weights = np.zeros((2, len(numbers), len(self.terminal_row)))
        young = self.tuning.power_limit + 1
        if self.settings.p_shrinkage and young > 0:
            present = numbers[:, :, 1 : young + 1] > 0
            logs, taper = (
                np.log(np.where(present, numbers[:, :, 1 : young + 1], 1)),
                present * self.tuning.year_taper[:, None],
            )
            total = taper.sum(axis=1)
            mean = (taper * logs).sum(axis=1) / total
            variance = (taper * (logs - mean[:, None]) ** 2).sum(axis=1) / (total - 1)
            cohorts = slice(len(self.catch), len(self.catch) + young)
            values[:, cohorts], weights[:, cohorts] = np.where(total > 1, [mean, 1 / variance], 0)
        return Estimates(values, weights)

    def _round(self, survivors: Array, observed: Array, earlier_error: Array | None) -> Round:
        tuning = self.tuning
        numbers, fishing, later = self._cohort_analysis(survivors)
        cell = np.s_[:, tuning.row, tuning.column]
        total = fishing[cell] + self.mortality[tuning.row, tuning.column]
        log_index, log_numbers = (
            observed - np.log(mean_survival(total, tuning.start, tuning.end)),
            np.log(numbers[cell]),
        )
        calibration = constant_catchability(tuning, log_index, log_numbers)
        if earlier_error is not None and self._has_power:
            calibration = with_power_model(tuning, log_index, log_numbers, calibration, earlier_error)
        later_fishing = later[cell]
        weights = tuning.taper / (np.maximum(calibration.error, self.settings.min_se) ** 2 * np.exp(later_fishing))
        values = calibration.predicted - later_fishing - self._later_mortality
        by_index = Estimates(np.where(self._counts, values, 0), np.where(self._counts, weights, 0))
        by_f, by_p = self._f_shrinkage(fishing), self._p_shrinkage(numbers)
        weight = by_index.weights @ self._membership + by_f.weights + by_p.weights
        weighted = (
            (by_index.weights * by_index.values) @ self._membership
            + by_f.weights * by_f.values
            + by_p.weights * by_p.values
        )
        updated = np.where(weight == 0, 0, np.exp(weighted / weight))
        return Round(
            numbers, fishing, updated, log_index, log_numbers, later_fishing, calibration, by_index, by_f, by_p
        )

    def run(self, observed: Array) -> Outcome:
        """`observed` is log indices, (sets, observations). Each set stops when its own last-year F has settled."""
        count, settings = len(observed), self.settings
        survivors = np.tile(np.maximum(self.catch[self.terminal_row, self.terminal_column], 1.0), (count, 1))
        numbers, fishing = np.empty((2, count, *self.catch.shape))
        # The test compares iterations two apart, from these conventional first values.
        two_back, one_back = np.ones((count, self.catch.shape[1])), np.zeros((count, self.catch.shape[1]))
        converged, active, earlier_error = np.zeros(count, dtype=bool), np.arange(count), None
        with np.errstate(all="ignore"):
            for iteration in range(1, settings.max_iterations + 1):
                last = self._round(survivors[active], observed[active], earlier_error)
                drift = np.mean(
                    np.nan_to_num(np.log(last.survivors / survivors[active]), posinf=1, neginf=1) ** 2, axis=1
                )
                survivors[active] = last.survivors
                change = np.mean((last.fishing[:, -1] - two_back) ** 2, axis=1)
                is_fished = last.fishing[:, -1].mean(axis=1) >= _SLIGHT_FISHING
                settled = is_fished | (drift <= max(settings.tolerance, _SETTLED_SURVIVORS))
                converged[active] = (change <= settings.tolerance) & settled
                going = ~converged[active] & np.isfinite(change) & (iteration < settings.max_iterations)
                numbers[active[~going]], fishing[active[~going]] = last.numbers[~going], last.fishing[~going]
                if iteration == _ITERATIONS_BEFORE_POWER:
                    earlier_error = last.calibration.error
                earlier_error = None if earlier_error is None else earlier_error[going]
                active, two_back, one_back = active[going], one_back[going], last.fishing[going, -1]
                if not len(active):
                    break
        return Outcome(numbers, fishing, survivors, converged, iteration, last)
