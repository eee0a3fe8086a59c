"""Turns each index observation into an estimate of log abundance, with a standard error.

`log_index` (u) is moved to 1 January and `log_numbers` (x) is the VPA's; both have shape (sets, observations).
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.engines.xsa.tuning import Tuning

# Lowestoft gives up on an estimate this large, and all but removes its weight.
_ABSURD_LOG_NUMBERS, _ABSURD_ERROR = 30.0, 99.99
FEWEST_POWER_POINTS = 5


class Regression(NamedTuple):
    """x = intercept + slope × u, by inverting the regression of u on x. Each has shape (sets, series)."""

    slope: Array
    intercept: Array
    error: Array
    r_square: Array
    t_value: Array
    mean_index: Array
    index_squares: Array


class Calibration(NamedTuple):
    """`predicted` (ν) and `error` (σ) are by observation; `slope` and `intercept`, by series, give ν from u."""

    predicted: Array
    error: Array
    slope: Array
    intercept: Array


def tapered_sum(tuning: Tuning, values: Array) -> Array:
    """By series. Observations outside the taper add nothing, even if they are not finite."""
    return np.add.reduceat(np.where(tuning.taper > 0, tuning.taper * values, 0), tuning.first_of_series, axis=1)


def regression(tuning: Tuning, log_index: Array, log_numbers: Array) -> Regression:
    mean_index, mean_numbers = (tapered_sum(tuning, values) / tuning.taper_sum for values in (log_index, log_numbers))
    index, numbers = log_index - mean_index[:, tuning.series], log_numbers - mean_numbers[:, tuning.series]
    numbers_squares, products, index_squares = (
        tapered_sum(tuning, values) for values in (numbers**2, numbers * index, index**2)
    )
    slope = numbers_squares / products
    error = np.sqrt(tapered_sum(tuning, (slope[:, tuning.series] * index - numbers) ** 2) / (tuning.taper_sum - 2))
    r_square, t_value = products**2 / (numbers_squares * index_squares), (1 - slope) * np.sqrt(numbers_squares) / error
    return Regression(slope, mean_numbers - slope * mean_index, error, r_square, t_value, mean_index, index_squares)


def constant_catchability(tuning: Tuning, log_index: Array, log_numbers: Array) -> Calibration:
    """Ages above the plateau borrow its q, but keep their own error."""
    log_q = (tapered_sum(tuning, log_index - log_numbers) / tuning.taper_sum)[:, tuning.q_source]
    predicted = log_index - log_q[:, tuning.series]
    variance = tapered_sum(tuning, (predicted - log_numbers) ** 2) / (tuning.taper_sum - 1) * (1 + 1 / tuning.taper_sum)
    return Calibration(predicted, np.sqrt(variance)[:, tuning.series], np.ones_like(log_q), -log_q)


def power_series(tuning: Tuning) -> Flags:
    """Series that are too short keep a constant q, as in Lowestoft."""
    return (tuning.age_column <= tuning.power_limit) & (tuning.points >= FEWEST_POWER_POINTS)


def with_power_model(
    tuning: Tuning, log_index: Array, log_numbers: Array, constant: Calibration, earlier_error: Array
) -> Calibration:
    """`earlier_error` stands where the taper leaves a regression no degrees of freedom."""
    fitted, series, chosen = regression(tuning, log_index, log_numbers), tuning.series, power_series(tuning)
    predicted = fitted.intercept[:, series] + fitted.slope[:, series] * log_index
    leverage = (
        1
        + 1 / tuning.taper_sum[series]
        + (log_index - fitted.mean_index[:, series]) ** 2 / fitted.index_squares[:, series]
    )
    error = np.where(tuning.taper_sum[series] > 2, fitted.error[:, series] * np.sqrt(leverage), earlier_error)
    error = np.where(predicted >= _ABSURD_LOG_NUMBERS, _ABSURD_ERROR, error)
    return Calibration(
        np.where(chosen[series], np.minimum(predicted, _ABSURD_LOG_NUMBERS), constant.predicted),
        np.where(chosen[series], error, constant.error),
        np.where(chosen, fitted.slope, constant.slope),
        np.where(chosen, fitted.intercept, constant.intercept),
    )
