"""A stock's biology as arrays of shape (years + 1, ages). The extra row is the year after the last catch."""

from collections.abc import Callable

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import InputError, KeyPath, bad_input, spans
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Fishery
from fishassess.dynamics.growth import logistic, mean_of_successive_ages, von_bertalanffy, weight_at_length
from fishassess.stock.biology import Curve
from fishassess.stock.case import Case
from fishassess.stock.tables import AgeTable
from fishassess.stock.units import KILOGRAMS

# Two dates closer than a day are the same.
_SAME_DATE = 1 / 365


def slope_of(curve: Curve) -> float:
    assert curve.a50 is not None
    return curve.slope or float(np.log(19)) / ((curve.a95 or 0.0) - curve.a50)


def curve_by_age(curve: Curve, ages: Integers) -> Array:
    if curve.knife_edge is not None:
        return (ages >= curve.knife_edge).astype(float)
    return logistic(ages.astype(float), curve.a50 or 0.0, slope_of(curve))


def table_by_age(
    table: AgeTable, years: Integers, ages: Integers, path: KeyPath, listed: tuple[int, int] | None
) -> Array:
    """Shape (years, ages), with every cell present. Plain lists in the table run over the ages `listed`."""
    first, last = listed or (int(ages[0]), int(ages[-1]))
    if table.positional and len(table.ages) != last - first + 1:
        cause = f"there are {len(table.ages)} values a row, but ages {first}-{last} need {last - first + 1}"
        raise bad_input(cause, "Give one value for each age, with a decimal point.", *path)
    table = table.starting_at(first)
    if table.ages and (lacking := set(ages.tolist()) - set(table.ages)):
        cause = f"the table has ages {spans(table.ages)}, but the model needs {spans(ages)}"
        raise bad_input(cause, f"Add age {spans(lacking)}, or change `biology.ages`.", *path)
    values = table.array(years.tolist(), ages.tolist())
    rows, columns = np.nonzero(np.isnan(values))
    if len(rows):
        key = (int(years[rows[0]]) if table.by_year else None, int(ages[columns[0]]) if table.ages else None)
        where = (f" in {spans(set(years[rows]))}" if table.by_year else "") + f" at age {spans(set(ages[columns]))}"
        fix = "Fill these cells, or narrow the model with `years`."
        problem = table.problem(key, f"values are missing{where}", fix)
        raise InputError(problem.under(path))
    return values


class AgeBiology:
    """`regroup` turns each stated table into the model's ages, where an engine merges old ages."""

    def __init__(
        self, case: Case, years: Integers, ages: Integers, regroup: Callable[[Array], Array] = lambda values: values
    ) -> None:
        self.case, self.biology, self.years, self.ages, self.regroup = case, case.biology, years, ages, regroup
        if case.stock.units.catch not in KILOGRAMS:
            raise bad_input("an age-based model needs the catch as a mass", "Use t, kt, kg or g.", "units", "catch")

    def _table(self, table: AgeTable, path: KeyPath) -> Array:
        values = table_by_age(table, self.years, self.ages, path, self.biology.ages)
        first_age = (self.biology.ages or self.ages)[0]
        following = table.starting_at(int(first_age)).array([int(self.years[-1]) + 1], self.ages.tolist())
        return self.regroup(np.vstack([values, values[-1:] if np.isnan(following).any() else following]))

    def _constant(self, by_age: Array) -> Array:
        return self.regroup(np.tile(by_age, (len(self.years) + 1, 1)))

    def _lacking(self, key: str, example: str) -> InputError:
        return bad_input(
            f"model '{self.case.name}' needs `{key}`", f"Add it under `biology`, like {example}.", "biology"
        )

    def stated(self, key: str) -> Array | None:
        table = getattr(self.biology, key)
        return None if table is None else self.ogive(table, self.case.biology_path(key))

    def required(self, key: str, example: str) -> Array:
        if (values := self.stated(key)) is None:
            raise self._lacking(key, example)
        return values

    def ogive(self, stated: Curve | AgeTable, path: KeyPath) -> Array:
        if isinstance(stated, AgeTable):
            return self._table(stated, path)
        return self._constant(curve_by_age(stated, self.ages))

    def weight_at(self, time: float) -> Array:
        """At a fraction of the year: the table for that date, or else from `weight`, or else from `growth`."""
        biology, factor = self.biology, self.case.stock.units.biomass_factor
        for date, table in biology.weight_at.items():
            if abs(date - time) < _SAME_DATE:
                return factor * self._table(table, (*self.case.biology_path("weight_at"), str(date)))
        if (weight := self.stated("weight")) is not None:
            return factor * (mean_of_successive_ages(weight, time) if biology.interpolate_weight else weight)
        if (growth := biology.growth) is None:
            raise self._lacking("weight", "a list by age, or give `growth`")
        relative_length = np.maximum(von_bertalanffy(self.ages.astype(float) + time, 1.0, growth.k, growth.t0), 0)
        return factor * self._constant(weight_at_length(relative_length, growth.asymptotic_weight, growth.b))

    def life_table(self, fishery: Fishery, estimates_mortality: bool = False) -> LifeTable:
        """For an engine that estimates M, none need be stated and the table holds NaN."""
        time = self.biology.spawning_time
        unknown = self._constant(np.full(len(self.ages), np.nan))
        mortality = unknown if estimates_mortality else self.required("natural_mortality", "0.2")
        maturity = self.required("maturity", "a list by age, or {a50: 3, slope: 2}")
        catch_weight, natural, fishing = map(self.stated, ("catch_weight", "m_before_spawning", "f_before_spawning"))
        life = LifeTable(
            self.biology.plus_group,
            mortality,
            self.weight_at(0.0),
            self.weight_at(fishery.catch_time)
            if catch_weight is None
            else self.case.stock.units.biomass_factor * catch_weight,
            maturity * self.weight_at(time),
            np.full_like(mortality, time) if natural is None else natural,
            np.full_like(mortality, fishery.fishing_part(time)) if fishing is None else fishing,
        )
        if not (life.fecundity.sum(axis=1) > 0).all():
            raise bad_input(
                "in some year no age has both weight and maturity", "Correct them.", *self.case.biology_path("maturity")
            )
        return life
