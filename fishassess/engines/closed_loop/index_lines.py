"""Ties each index to each draw of an operating model, so that simulated values carry on from the real ones."""

from dataclasses import dataclass, replace

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.engines.closed_loop.dispatcher import gauge_of
from fishassess.engines.closed_loop.interface import Gauge, Measured, SeriesName, TrueYear
from fishassess.engines.model import Model
from fishassess.engines.observations import typical_sd
from fishassess.engines.results import Draws, Solution
from fishassess.stock.indices import Index

# The fewest values from which the line and error of an index that the model did not fit are taken.
_FEWEST_VALUES = 3
_EXACT = 1e-6
# Keeps the logarithm of an extinct stock finite.
_SMALLEST = 1e-100


@dataclass(frozen=True)
class IndexLine:
    """ln I = `log_q` + `power` × ln size + ln share + error of s.d. `sd`. Each array has shape (draws,).

    `last_log_size` is that of the last year with catch.
    """

    gauge: Gauge
    log_q: Array
    power: Array
    sd: Array
    autocorrelation: Array
    last_log_size: Array

    def take(self, rows: Integers) -> "IndexLine":
        arrays = self.log_q, self.power, self.sd, self.autocorrelation, self.last_log_size
        return IndexLine(self.gauge, *(values[rows] for values in arrays))

    def with_power(self, power: float) -> "IndexLine":
        """Turned about the last year, so that the index does not jump."""
        log_q = self.log_q + (self.power - power) * self.last_log_size
        return replace(self, log_q=log_q, power=np.full(len(log_q), power))

    def log_expected(self, year: TrueYear) -> Array:
        log_size, log_share = _logs(self.gauge.during(year))
        return self.log_q + self.power * log_size + log_share


def series_of(name: str, index: Index) -> list[SeriesName]:
    return [SeriesName(name)] if index.at_age is None else [SeriesName(name, age) for age in index.at_age.ages]


def real_values(index: Index, age: int | None, years: Integers) -> Array:
    """Per unit of effort, shape (years,); NaN where missing or excluded."""
    if index.at_age is None:
        assert index.values is not None
        values = index.values.array(years)
    else:
        effort = index.effort.array(years) if index.effort else np.ones(len(years))
        values = index.at_age.array(years.tolist(), [age or 0])[:, 0] / np.where(effort > 0, effort, np.nan)
    return np.where([index.excludes(year, age) for year in years.tolist()], np.nan, values)


def index_line(model: Model, solution: Solution, draws: Draws, name: SeriesName) -> IndexLine | None:
    """None if the model lacks what the series measures, or there are too few values to tie the two."""
    gauge = gauge_of(model, name)
    if gauge is None or (point := _point_line(model, solution, gauge, name)) is None:
        return None
    log_q, power, sd, used = point
    (point_size, point_share), (size, share) = _logs(gauge.past(solution.point)), _logs(gauge.past(draws))
    own = {kind: draws.estimates.get(f"{kind}_{name.survey}") for kind in ("q", "power", "sigma") if name.age is None}
    powers = np.full(len(draws), power) if (stated := own.get("power")) is None else stated
    if (q := own.get("q")) is not None:
        log_qs = np.log(q)
    else:
        # Each draw explains the real values as well on average as the point estimate does.
        log_qs = log_q + np.mean((power * point_size + point_share - powers[:, None] * size - share)[:, used], axis=1)
    sds = np.full(len(draws), sd)
    if (sigma := own.get("sigma")) is not None and f"sigma_{name.survey}" in solution.point.estimates:
        sds = sds * sigma / solution.point.estimates[f"sigma_{name.survey}"]
    autocorrelation = draws.state.get("index_autocorrelation", np.zeros(len(draws)))
    return IndexLine(gauge, log_qs, powers, sds, autocorrelation, size[:, -1])


def _logs(measured: Measured) -> tuple[Array, Array]:
    return np.log(np.maximum(measured.size, _SMALLEST)), np.log(np.maximum(measured.share, _SMALLEST))


def _point_line(
    model: Model, solution: Solution, gauge: Gauge, name: SeriesName
) -> tuple[float, float, float, Integers] | None:
    """ln q, power and s.d. at the point estimate, and the positions of the years behind them."""
    size, share = (np.ravel(each) for each in np.broadcast_arrays(*_logs(gauge.past(solution.point))))
    fit = next((each for each in solution.indices if (each.name, each.age) == name), None)
    if fit is None:
        observed = real_values(model.case.stock.indices[name.survey], name.age, model.years)
        used = np.flatnonzero(observed > 0)
        if len(used) < _FEWEST_VALUES:
            return None
        gaps = np.log(observed[used]) - size[used] - share[used]
        return float(gaps.mean()), 1.0, float(gaps.std(ddof=1)), used
    own = np.flatnonzero((fit.predicted > 0) & np.isin(fit.years, model.years))
    own = own[fit.used[own]] if fit.used[own].any() else own
    used = fit.years[own] - model.years[0]
    logs = np.log(fit.predicted[own]) - share[used]
    stated = solution.point.estimates.get(f"power_{name.survey}") if name.age is None else None
    power = _exact_slope(size[used], logs) if stated is None else float(stated[0])
    return float(np.mean(logs - power * size[used])), power, typical_sd(fit.log_sd[own]), used


def _exact_slope(log_size: Array, log_predicted: Array) -> float:
    """The exponent behind a fit's predictions; 1 unless they lie on a line, as those of a power model do."""
    if len(log_size) < _FEWEST_VALUES or np.ptp(log_size) < _EXACT:
        return 1.0
    slope = float(np.polyfit(log_size - log_size.mean(), log_predicted, 1)[0])
    return slope if np.ptp(log_predicted - slope * log_size) < _EXACT else 1.0
