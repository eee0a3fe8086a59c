"""Where a fitted stock stands against its reference points and targets. Numbers only."""

from typing import NamedTuple

import numpy as np

from fishassess.analysis.fit import Estimate, Fit
from fishassess.common.arrays import Array, Integers
from fishassess.engines.results import Draws
from fishassess.stock.amounts import Amount

# Stands for a ratio to zero while quantiles are taken, which cannot interpolate towards infinity.
_ENDLESS = 1e150


class Track(NamedTuple):
    """A series with its interval, of shape (2, years), and its `draws`, of shape (draws, years), where it has them."""

    years: Integers
    point: Array
    band: Array | None
    draws: Array | None

    @property
    def last(self) -> int:
        """The position of the last year that has an estimate."""
        return int(np.flatnonzero(np.isfinite(self.point))[-1])


class Standing(NamedTuple):
    """`value` is in the target's own terms: a multiple of its reference point, or else an amount."""

    target: Amount
    year: int
    value: float
    limit: float
    chance_below: float | None


def estimate_of(fit: Fit, name: str) -> float | None:
    """A model without an unfished level has no depletion, whatever it measures its targets against."""
    return None if name == "depletion" and fit.model.target_note else fit.estimates.get(name, Estimate(None)).value


def track_of(fit: Fit, series: str, reference: str | None = None) -> Track | None:
    """The series, divided by `reference` ("B0", "Bmsy" or "Fmsy") if one is named. None if the fit lacks either.

    Each draw is divided by its own reference point. Those without one are left out.
    """
    point = fit.solution.point
    estimate = fit.model.unfished_estimate if reference == "B0" else reference
    if series not in point.series or (estimate and not point.estimates.get(estimate, np.zeros(1))[0] > 0):
        return None

    def values(draws: Draws) -> Array:
        absolute = draws.series[series].values
        if estimate is None:
            return absolute
        known = ~np.isnan(draws.estimates[estimate])
        return np.minimum(absolute[known] / np.maximum(draws.estimates[estimate][known, None], 1 / _ENDLESS), _ENDLESS)

    years, estimated = point.series[series].years, values(point)[0]
    if not np.isfinite(estimated).any():
        return None
    drawn = None if fit.draws is None else values(fit.draws)
    band = fit.interval(drawn) if drawn is not None and len(drawn) > 1 else None
    if band is None or np.allclose(band[0], band[1], rtol=1e-9, atol=0, equal_nan=True):
        return Track(years, estimated, None, None)
    return Track(years, estimated, np.where(band > np.sqrt(_ENDLESS), np.inf, band), drawn)


def standing_against(fit: Fit, target: Amount) -> Standing | None:
    """In the last year of the series that targets are measured on."""
    if (track := track_of(fit, fit.model.status_series, target.reference)) is None:
        return None
    limit, last = target.value if target.reference else target.absolute(fit.stock.units), track.last
    chance = None if track.draws is None else float(np.mean(track.draws[:, last] < limit))
    return Standing(target, int(track.years[last]), float(track.point[last]), limit, chance)


def last_index_year(fit: Fit) -> int | None:
    return max((int(index.years[index.used][-1]) for index in fit.solution.indices if index.used.any()), default=None)


def index_over_catchability(fit: Fit) -> dict[str, tuple[Integers, Array]]:
    """Years and values of each index that is predicted as a constant times the biomass, on the biomass's scale."""
    biomass, scaled = fit.solution.point.series.get("biomass"), {}
    for index in fit.solution.indices:
        stated, used = fit.stock.indices.get(index.name), index.used & (index.predicted > 0)
        if biomass is None or stated is None or index.age is not None or used.sum() < 2:
            continue
        seen = np.interp(index.years[used] + stated.year_fraction, biomass.years, biomass.values[0])
        biomass_per_unit = seen / index.predicted[used]
        if np.allclose(biomass_per_unit, biomass_per_unit[0], rtol=1e-2, atol=0):
            scaled[index.name] = index.years[used], index.observed[used] * np.median(biomass_per_unit)
    return scaled
