"""An operating model: the draws of a fit taken as truths, with the surveys that will go on observing them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishassess.advice.closed_loop.performance import Truths
from fishassess.advice.closed_loop.world import SurveyPlan, World
from fishassess.advice.projection import replaces_draws
from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.engines.age.model import AgeModel
from fishassess.engines.closed_loop.index_lines import index_line, real_values, series_of
from fishassess.engines.closed_loop.interface import SeriesName
from fishassess.engines.model import Model
from fishassess.engines.results import Draws
from fishassess.stock.amounts import Amount
from fishassess.stock.mse import Conditions, Monitoring

# The unit of work. It is fixed, so that the numbers do not depend on how the work is shared out.
BLOCK = 500
# An index goes on by default if it has a value in this many last years.
_RECENT_YEARS = 3
# The default ceiling on catch / biomass or on F at age, and its least margin over past fishing and Fmsy.
_USUAL_CEILING, _USUAL_CEILING_WITH_AGES, _ABOVE_KNOWN_RATES = 0.7, 2.0, 1.25


def estimate_behind(reference: str, model: Model) -> str:
    return model.unfished_estimate if reference == "B0" else reference


def point_amount(amount: Amount, model: Model, point: Draws, last: float, *path: str) -> float:
    """An amount as a manager would set it, from today's point estimates. `last` is what "last" stands for."""
    if amount.reference is None:
        return amount.absolute(model.case.stock.units)
    if amount.reference == "last":
        return amount.value * last
    value = float(point.estimates.get(estimate_behind(amount.reference, model), [np.nan])[0])
    if not 0 < value < np.inf:
        cause = Text(
            "'{amount}' needs {reference}, which model '{model}' does not estimate",
            "'{amount}' requiere {reference}, que el modelo '{model}' no estima",
            amount=amount.text,
            reference=amount.reference,
            model=model.case.name,
        )
        raise bad_input(cause, Text("Give an absolute amount instead.", "Indique una cantidad absoluta."), *path)
    return amount.value * value


@dataclass(frozen=True)
class OperatingModel:
    """`weight` is its share of the reference set, and zero for a robustness case. `years` are those projected.

    One that is `for_tuning` has random numbers of its own, and takes the fit's draws from the other end.
    """

    name: str
    fit: Fit
    conditions: Conditions
    weight: float
    years: Integers
    simulations: int
    for_tuning: bool = False

    @property
    def model(self) -> Model:
        return self.fit.model

    @cached_property
    def point(self) -> Draws:
        return self.model.under_scenario(self.fit.solution.point, self.conditions)

    @cached_property
    def draws(self) -> Draws:
        """As in a risk analysis."""
        if replaces_draws(self.conditions) or self.fit.draws is None:
            return self.point
        order = np.arange(len(self.fit.draws))[:: -1 if self.for_tuning else 1]
        return self.model.under_scenario(self.fit.draws.take(order[: self.simulations]), self.conditions)

    @cached_property
    def rows(self) -> Integers:
        """The draw of each simulation."""
        return np.arange(self.simulations) % len(self.draws)

    @cached_property
    def max_rate(self) -> float:
        if self.conditions.implementation and self.conditions.implementation.max_rate:
            return self.conditions.implementation.max_rate
        known = np.append(self.point.series["F"].values, self.point.estimates.get("Fmsy", []))
        usual = _USUAL_CEILING_WITH_AGES if isinstance(self.model, AgeModel) else _USUAL_CEILING
        return max(usual, _ABOVE_KNOWN_RATES * float(np.max(known, initial=0, where=known < _USUAL_CEILING_WITH_AGES)))

    def amount(self, amount: Amount, *path: str) -> float:
        return point_amount(amount, self.model, self.point, self.model.last_catch, *path)

    def truths(self, target: Amount) -> Truths:
        def own(reference: str) -> Array:
            values = self.draws.estimates.get(estimate_behind(reference, self.model), np.zeros(len(self.draws)))
            return np.where(values > 0, values, np.nan)[self.rows]

        same = np.ones(self.simulations)
        at_point = self.amount(target, "mse", "target")
        limit = at_point * same if target.reference is None else target.value * own(target.reference)
        return Truths(limit, own("B0"), own("Bmsy"), own("Fmsy"), self.model.last_catch * same)

    def goes_on(self, survey: str) -> bool:
        """Whether an index has recent values, or is revived by being named under `observation`."""
        recent = self._last_year_of(survey) >= self.years[0] - _RECENT_YEARS
        return recent or survey in self.conditions.observation

    def _last_year_of(self, survey: str) -> int:
        index = self.fit.stock.indices[survey]
        return max(
            (year for year in index.table.years if year <= self.years[0] and not index.excludes(year)), default=0
        )

    @cached_property
    def surveys(self) -> dict[SeriesName, SurveyPlan]:
        """Every series that goes on and that the model can give."""
        plans = {}
        for survey, index in self.fit.stock.indices.items():
            monitoring = self.conditions.observation.get(survey, Monitoring())
            taken = (self.years - self._last_year_of(survey)) % monitoring.every == 0
            taken &= self.years <= (monitoring.until or self.years[-1])
            for name in series_of(survey, index) if self.goes_on(survey) else ():
                if (line := index_line(self.model, self.fit.solution, self.draws, name)) is not None:
                    # A survey early in the year after the last catch has already been made.
                    known = np.full(len(self.years), np.nan)
                    if self.model.case.settings.years is None:
                        known[0] = real_values(index, name.age, self.years[:1])[0]
                    line = line if monitoring.power is None else line.with_power(monitoring.power)
                    plans[name] = SurveyPlan(line, taken, known)
        return plans

    def worlds(self) -> Iterator[World]:
        """All operating models and procedures meet the same random numbers."""
        for first in range(0, self.simulations, BLOCK):
            rows = self.rows[first : first + BLOCK]
            surveys = {name: replace(plan, line=plan.line.take(rows)) for name, plan in self.surveys.items()}
            yield World(
                self.model,
                self.draws.take(rows),
                self.conditions,
                surveys,
                self.max_rate,
                self.years,
                self.fit.run.seed,
                ("mse tuning" if self.for_tuning else "mse", first),
            )
