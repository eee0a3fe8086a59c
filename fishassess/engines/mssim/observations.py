"""The indices that MSSIM is fitted to: lognormal, of known spread, with each catchability integrated out."""

from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.engines.age.catches import Catches
from fishassess.engines.age.index_cells import usable_cells
from fishassess.engines.mssim.cohorts import CohortLayout, Cohorts
from fishassess.engines.mssim.criteria import biomass_of
from fishassess.engines.results import IndexFit
from fishassess.numerics.distributions import log_sd_from_cv
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.models.mssim import MssimSettings


@dataclass(frozen=True)
class SurveyGroup:
    """Observations that share a catchability: one age of an index, or an index of biomass.

    `rows` are the years observed. `weight` (years, groups) turns numbers into what is measured, and `group` is the
    only group with any weight, for an index at age. `log_q` is None unless the catchability is stated.
    """

    name: str
    age: int | None
    group: int | None
    time: float
    weight: Array
    rows: Integers
    log_observed: Array
    log_sd: Array
    log_q: float | None = None

    def log_abundance(self, cohorts: Cohorts, rows: Integers) -> Array:
        """Shape (rows, particles)."""
        if self.group is None:
            return np.log(biomass_of(np.exp(cohorts.log_numbers_at(self.time, rows)), self.weight[rows]))
        return cohorts.log_numbers_at(self.time, rows, self.group) + np.log(self.weight[rows, self.group, None])

    def gaps(self, cohorts: Cohorts) -> Array:
        """ln(observed / abundance), shape (observations, particles)."""
        return self.log_observed[:, None] - self.log_abundance(cohorts, self.rows)

    def best_log_q(self, gaps: Array) -> Array:
        if self.log_q is not None:
            return np.full(gaps.shape[1], self.log_q)
        return self.log_sd**-2 @ gaps / np.sum(self.log_sd**-2)

    def drawn_log_q(self, gaps: Array, temperature: float, generator: np.random.Generator) -> Array:
        """A draw given the numbers, under a flat prior on ln q."""
        spread = (temperature * np.sum(self.log_sd**-2)) ** -0.5 if self.log_q is None else 0.0
        return self.best_log_q(gaps) + spread * generator.standard_normal(gaps.shape[1])

    def log_density(self, gaps: Array, log_q: Array) -> Array:
        """Of each observation, without constants; shaped like `gaps`."""
        return (gaps - log_q) ** 2 * (-0.5 / self.log_sd[:, None] ** 2)

    def log_likelihood(self, cohorts: Cohorts) -> Array:
        """Shape (particles,). Integrating ln q out differs from taking its best value only by a constant."""
        gaps = self.gaps(cohorts)
        return self.log_density(gaps, self.best_log_q(gaps)).sum(axis=0)

    @property
    def freedom(self) -> int:
        return len(self.rows) - (self.log_q is None)

    def fit(self, cohorts: Cohorts, years: Integers) -> IndexFit:
        """Against the median prediction of the particles."""
        predicted = self.log_abundance(cohorts, np.arange(len(years))) + self.best_log_q(self.gaps(cohorts))
        observed, log_sd = np.full(len(years), np.nan), np.full(len(years), self.log_sd.mean())
        observed[self.rows], log_sd[self.rows] = np.exp(self.log_observed), self.log_sd
        return IndexFit(self.name, years, observed, np.exp(np.median(predicted, axis=1)), log_sd, self.age)


class SurveyGroups:
    def __init__(self, case: Case, settings: MssimSettings, catches: Catches, layout: CohortLayout) -> None:
        self._catches, self._layout, self._sd = catches, layout, settings.index_sd
        self.surveys: list[SurveyGroup] = []
        self.checks: list[Check] = []
        for name in dict.fromkeys(case.stock.indices if settings.indices is None else settings.indices):
            index = case.stock.indices[name]
            (self._add_biomass if index.at_age is None else self._add_ages)(name, index)

    def _add_ages(self, name: str, index: Index) -> None:
        assert index.at_age is not None
        ages, layout = self._catches.ages, self._layout
        # An index that goes on past the plus group holds a true age there, which the model does not have.
        cells, checks = usable_cells(
            name, index, self._catches.years, ages[:-1] if index.at_age.ages[-1] > ages[-1] else ages
        )
        self.checks += checks
        for column in sorted({column for column, _, _ in cells}):
            rows, logs = (
                np.array(each) for each in zip(*sorted(cell[1:] for cell in cells if cell[0] == column), strict=True)
            )
            weight = layout.by_group(np.broadcast_to(ages == ages[column], layout.share.shape).astype(float))
            time, group = float(np.mean(index.fishing_period)), int(layout.group[column])
            self.surveys.append(
                SurveyGroup(name, int(ages[column]), group, time, weight, rows, logs, np.full(len(rows), self._sd))
            )

    def _add_biomass(self, name: str, index: Index) -> None:
        assert index.values is not None
        years, ages, biology = self._catches.years, self._catches.ages, self._catches.biology
        refused = sorted(index.model_fields_set & {"power", "detection_limit", "fleet"})
        if refused or index.measures == "exploitable":
            fix = Text(
                "Remove it, or leave this index out with `indices` under the model.",
                "Quítelo, o excluya este índice con `indices` en el modelo.",
            )
            cause = Text(
                "MSSIM fits only indices in proportion to total or spawning biomass",
                "MSSIM solo ajusta índices proporcionales a la biomasa total o a la reproductiva",
            )
            raise bad_input(cause, fix, "indices", name, refused[0] if refused else "measures")
        weight = biology.weight_at(index.year_fraction)
        if index.measures == "spawning":
            weight = weight * biology.required("maturity", "a list by age")
        if index.ages is not None:
            weight = weight * ((ages >= index.ages[0]) & (ages <= index.ages[1]))
        if not weight.any(axis=1).all():
            raise bad_input(
                Text(
                    "the index measures no fish of ages {ages}",
                    "el índice no mide peces de las edades {ages}",
                    ages=spans(ages),
                ),
                Text("Check its `ages`.", "Revise su `ages`."),
                "indices",
                name,
            )
        stated = {year: value for year, value in index.values.values.items() if not index.excludes(year)}
        if outside := stated.keys() - set(years.tolist()):
            finding = Text(
                "Index {name} is not used in {years}, outside the years of the catch.",
                "El índice {name} no se usa en {years}, fuera de los años de la captura.",
                name=name,
                years=spans(outside),
            )
            self.checks.append(Check("index_cells_unused", "note", finding))
        if used := sorted(stated.keys() - outside):
            log_sd = log_sd_from_cv(index.cv.array(used)) if index.cv else np.full(len(used), self._sd)
            rows, logs = np.array(used) - years[0], np.log([stated[year] for year in used])
            log_q = None if index.q is None else float(np.log(index.q))
            self.surveys.append(
                SurveyGroup(
                    name, None, None, index.year_fraction, self._layout.by_group(weight), rows, logs, log_sd, log_q
                )
            )
