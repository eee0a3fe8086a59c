"""The observations of an index that fall within a model's years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.engines.labels import Label
from fishassess.engines.results import IndexFit
from fishassess.numerics.distributions import log_sd_from_cv
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.parameters import ParameterSetting

_INDEX_KINDS = ("q", "sigma", "power")


@dataclass(frozen=True)
class Observations:
    """`observed` (NaN where there is none) and `stated_sd` (log scale) run along `years`."""

    name: str
    index: Index
    years: Integers
    observed: Array
    stated_sd: Array | None

    @property
    def positions(self) -> Integers:
        return np.flatnonzero(np.isfinite(self.observed))

    @property
    def log_values(self) -> Array:
        """Logs of the observations. A survey that found nothing stands at its detection limit."""
        return np.log(np.maximum(self.observed[self.positions], self.index.detection_limit or 0.0))

    def fitted(self, predicted: Array, log_sd: Array) -> IndexFit:
        return IndexFit(self.name, self.years, self.observed, predicted, log_sd, None, self.index.detection_limit)


def observations_of(case: Case, years: Integers, sees_next_january: bool = False) -> list[Observations]:
    """Each index of the case that has observations in `years`.

    With `sees_next_january`, a start-of-year index may run one year past the last catch. A model that stops
    before the catches do, as a retrospective one does, sees nothing of the next year.
    """
    found = []
    sees_next_january = sees_next_january and years[-1] == case.with_settings(years=None).years[-1]
    for name, index in case.indices().items():
        assert index.values is not None
        extra = sees_next_january and index.year_fraction == 0
        span = np.arange(years[0], years[-1] + 1 + (extra and years[-1] + 1 in index.values.years))
        observed = np.where([index.excludes(year) for year in span], np.nan, index.values.array(span))
        stated_sd = None if index.cv is None else log_sd_from_cv(index.cv.array(span))
        if (observed > 0).any():
            found.append(Observations(name, index, span, observed, stated_sd))
    return found


def unused_observations(case: Case, used: list[Observations]) -> list[Check]:
    """Notes on every index value that the fit leaves out, whether by the user's choice or not."""
    checks = []
    years_used = {each.name: set(each.years[each.positions].tolist()) for each in used}
    for name, index in case.indices().items():
        if left_out := set(index.table.years) - years_used.get(name, set()):
            finding = Text(
                "Index {name} is not used in {years}: excluded, or outside the model's years.",
                "El índice {name} no se usa en {years}: excluido, o fuera de los años del modelo.",
                name=name,
                years=spans(left_out),
            )
            checks.append(Check("index_years_unused", "note", finding))
    return checks


def index_labels(name: str) -> dict[str, Label]:
    return {
        f"q_{name}": Label(Text("Catchability q, {name}", "Capturabilidad q, {name}", name=name)),
        f"sigma_{name}": Label(Text("Index error σ, {name}", "Error del índice σ, {name}", name=name)),
        f"power_{name}": Label(Text("Index exponent, {name}", "Exponente del índice, {name}", name=name)),
    }


def index_settings(
    case: Case, used: list[Observations], stated: Mapping[str, ParameterSetting]
) -> dict[str, ParameterSetting]:
    """The `parameters` block on top of what each index says of itself.

    A bare `q`, `sigma` or `power` applies to every index. Settings for an index not in use are set aside.
    """
    settings = {}
    for observations in used:
        name, index = observations.name, observations.index
        if index.q is not None:
            settings[f"q_{name}"] = ParameterSetting(fixed=index.q)
        if index.power is not None:
            settings[f"power_{name}"] = index.power
        settings |= {f"{kind}_{name}": stated[kind] for kind in _INDEX_KINDS if kind in stated}
    unused = case.stock.indices.keys() - {observations.name for observations in used}
    aside = {*_INDEX_KINDS, *(f"{kind}_{name}" for kind in _INDEX_KINDS for name in unused)}
    return settings | {name: setting for name, setting in stated.items() if name not in aside}


def plausible_biomass(
    case: Case, used: list[Observations], stated: Mapping[str, ParameterSetting]
) -> tuple[float, float]:
    """Default bounds on unfished biomass: wide of the catches, and of any index with a known q."""
    settings = index_settings(case, used, stated)
    known = [(each, settings[f"q_{each.name}"].fixed) for each in used if f"q_{each.name}" in settings]
    surveyed = [float(np.nanmax(each.observed)) / q for each, q in known if q]
    largest_catch = float(case.catch.max())
    if largest_catch == 0 and not surveyed:
        # Nothing in the data has the unit of biomass; the fit will be flagged unless the size is fixed.
        return 1.0, 1e9
    lower = largest_catch / 2 or min(surveyed) / 100
    return lower, max([2000 * largest_catch, *(100 * biomass for biomass in surveyed)])


def typical_sd(stated: Array) -> float:
    """The root mean square of log-scale standard deviations."""
    return float(np.sqrt(np.mean(stated**2)))


def variance_parts(observations: Observations, added: bool) -> tuple[Array, Array]:
    """`known` and `weight` in each year's log-scale variance, known + weight × σ². Each has shape (years,)."""
    ones = np.ones(len(observations.years))
    if observations.stated_sd is None:
        return 0 * ones, ones
    typical = typical_sd(observations.stated_sd[observations.positions])
    stated = np.nan_to_num(observations.stated_sd, nan=typical) ** 2
    return (stated, ones) if added else (0 * ones, stated / typical**2)


def known_sigmas(observations: list[Observations]) -> dict[str, ParameterSetting]:
    """A single CV, or CVs by year with `scale_cv: false`, are taken as they stand."""
    return {
        f"sigma_{each.name}": ParameterSetting(fixed=typical_sd(each.stated_sd[each.positions]))
        for each in observations
        if each.stated_sd is not None and each.index.cv and not (each.index.cv.years and each.index.scale_cv)
    }
