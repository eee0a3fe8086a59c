"""A stock's biology as arrays of shape (years + 1, ages). The extra row is the year after the last catch."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import InputError, KeyPath, bad_input, raise_if_any, spans
from fishassess.common.text import Text, Words
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Fishery
from fishassess.dynamics.growth import logistic, mean_of_successive_ages, von_bertalanffy, weight_at_length
from fishassess.stock.biology import Curve, Growth, LengthCurve
from fishassess.stock.case import Case
from fishassess.stock.discards import landed_share
from fishassess.stock.plausibility import doubtful_biology, impossible_biology, impossible_curve
from fishassess.stock.tables import AgeTable
from fishassess.stock.units import KILOGRAMS

# Two dates closer than a day are the same.
_SAME_DATE = 1 / 365
_LOGIT_95 = float(np.log(19))


def slope_of(curve: Curve) -> float:
    assert curve.a50 is not None
    return curve.slope or _LOGIT_95 / ((curve.a95 or 0.0) - curve.a50)


def curve_by_age(
    curve: Curve | LengthCurve,
    ages: Integers,
    growth: Growth | None = None,
    time: float = 0.0,
    path: KeyPath = ("biology", "maturity"),
) -> Array:
    """A curve at length is taken at each age's mean length at `time`, a fraction of the year."""
    lengths = (
        von_bertalanffy(ages.astype(float) + time, growth.L_inf, growth.k, growth.t0)
        if growth and growth.L_inf
        else None
    )
    raise_if_any(impossible_curve(curve, ages.tolist(), None if lengths is None else float(lengths[-1]), path))
    if isinstance(curve, LengthCurve):
        assert lengths is not None
        return logistic(lengths, curve.L50, curve.slope or _LOGIT_95 / ((curve.L95 or 0.0) - curve.L50))
    if curve.knife_edge is not None:
        return (ages >= curve.knife_edge).astype(float)
    return logistic(ages.astype(float), curve.a50 or 0.0, slope_of(curve))


def table_by_age(
    table: AgeTable,
    years: Integers,
    ages: Integers,
    path: KeyPath,
    listed: tuple[int, int] | None,
    needed: Flags | bool = True,
) -> Array:
    """Shape (years, ages), with every `needed` cell present. Plain lists in the table run over the ages `listed`."""
    first, last = listed or (int(ages[0]), int(ages[-1]))
    if table.positional and len(table.ages) != last - first + 1:
        cause = Text(
            "there are {count} values a row, but ages {first}-{last} need {needed}",
            "hay {count} valores por fila, pero las edades {first}-{last} requieren {needed}",
            count=len(table.ages),
            first=first,
            last=last,
            needed=last - first + 1,
        )
        fix = Text(
            "Give one value for each age, with a decimal point.", "Indique un valor por edad, con punto decimal."
        )
        raise bad_input(cause, fix, *path)
    table = table.starting_at(first)
    if table.ages and (lacking := set(ages.tolist()) - set(table.ages)):
        cause = Text(
            "the table has ages {stated}, but the model needs {needed}",
            "la tabla tiene las edades {stated}, pero el modelo requiere {needed}",
            stated=spans(table.ages),
            needed=spans(ages),
        )
        fix = Text(
            "Add age {ages}, or change `biology.ages`.",
            "Agregue la edad {ages}, o cambie `biology.ages`.",
            ages=spans(lacking),
        )
        raise bad_input(cause, fix, *path)
    values = table.array(years.tolist(), ages.tolist())
    rows, columns = np.nonzero(np.isnan(values) & needed)
    if len(rows):
        key = (int(years[rows[0]]) if table.by_year else None, int(ages[columns[0]]) if table.ages else None)
        when = Text(" in {years}", " en {years}", years=spans(set(years[rows]))) if table.by_year else ""
        cause = Text(
            "values are missing{when} at age {ages}",
            "faltan valores{when} en la edad {ages}",
            when=when,
            ages=spans(set(ages[columns])),
        )
        fix = Text(
            "Fill these cells, or narrow the model with `years`.",
            "Complete esas celdas, o acote el modelo con `years`.",
        )
        raise InputError(table.problem(key, cause, fix).under(path))
    return values


class AgeBiology:
    """`regroup` turns each stated table into the model's ages, where an engine merges old ages."""

    def __init__(
        self, case: Case, years: Integers, ages: Integers, regroup: Callable[[Array], Array] = lambda values: values
    ) -> None:
        self.case, self.biology, self.years, self.ages, self.regroup = case, case.biology, years, ages, regroup
        if case.stock.units.catch not in KILOGRAMS:
            cause = Text(
                "an age-based model needs the catch as a mass", "un modelo por edades requiere la captura en peso"
            )
            raise bad_input(cause, Text("Use t, kt, kg or g.", "Use t, kt, kg o g."), "units", "catch")

    def checks(self) -> list[Check]:
        return doubtful_biology(self.case, self.years.tolist(), self.ages.tolist())

    def _table(self, table: AgeTable, path: KeyPath) -> Array:
        values = table_by_age(table, self.years, self.ages, path, self.biology.ages)
        first_age = (self.biology.ages or self.ages)[0]
        following = table.starting_at(int(first_age)).array([int(self.years[-1]) + 1], self.ages.tolist())
        return self.regroup(np.vstack([values, values[-1:] if np.isnan(following).any() else following]))

    def _constant(self, by_age: Array) -> Array:
        return self.regroup(np.tile(by_age, (len(self.years) + 1, 1)))

    def _lacking(self, key: str, example: Words) -> InputError:
        cause = Text(
            "model '{name}' needs `{key}`", "el modelo '{name}' requiere `{key}`", name=self.case.name, key=key
        )
        fix = Text(
            "Add it under `biology`, like {example}.", "Agréguelo en `biology`, como {example}.", example=example
        )
        return bad_input(cause, fix, "biology")

    def stated(self, key: str) -> Array | None:
        table = getattr(self.biology, key)
        return None if table is None else self.ogive(table, self.case.biology_path(key), self.biology.spawning_time)

    def required(self, key: str, example: Words) -> Array:
        if (values := self.stated(key)) is None:
            raise self._lacking(key, example)
        return values

    def ogive(self, stated: Curve | LengthCurve | AgeTable, path: KeyPath, time: float = 0.5) -> Array:
        """`time` is when in the year a curve at length acts."""
        if isinstance(stated, AgeTable):
            return self._table(stated, path)
        return self._constant(curve_by_age(stated, self.ages, self.biology.growth, time, path))

    def weight_at(self, time: float) -> Array:
        """At a fraction of the year: the table for that date, or else from `weight`, or else from `growth`."""
        biology, factor = self.biology, self.case.stock.units.biomass_factor
        for date, table in biology.weight_at.items():
            if abs(date - time) < _SAME_DATE:
                return factor * self._table(table, (*self.case.biology_path("weight_at"), str(date)))
        if (weight := self.stated("weight")) is not None:
            return factor * (mean_of_successive_ages(weight, time) if biology.interpolate_weight else weight)
        if (growth := biology.growth) is None or not growth.gives_weight:
            raise self._lacking(
                "weight",
                Text(
                    "a list by age, or give `growth` with a and b", "una lista por edad, o indique `growth` con a y b"
                ),
            )
        relative_length = np.maximum(von_bertalanffy(self.ages.astype(float) + time, 1.0, growth.k, growth.t0), 0)
        return factor * self._constant(weight_at_length(relative_length, growth.asymptotic_weight, growth.b))

    def life_table(self, fishery: Fishery, estimates_mortality: bool = False) -> LifeTable:
        """For an engine that estimates M, none need be stated and the table holds NaN."""
        time = self.biology.spawning_time
        unknown = self._constant(np.full(len(self.ages), np.nan))
        mortality = unknown if estimates_mortality else self.required("natural_mortality", "0.2")
        maturity = self.required(
            "maturity", Text("a list by age, or {{a50: 3, slope: 2}}", "una lista por edad, o {{a50: 3, slope: 2}}")
        )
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
            cause = Text(
                "in some year no age has both weight and maturity", "en algún año ninguna edad tiene peso y madurez"
            )
            raise bad_input(cause, Text("Correct them.", "Corríjalos."), *self.case.biology_path("maturity"))
        raise_if_any(impossible_biology(self.case, self.years.tolist(), self.ages.tolist()))
        return self._with_discards(life)

    def _with_discards(self, life: LifeTable) -> LifeTable:
        """The weight landed for each fish caught; and, where it is not stated, the catch's from its two parts."""
        stock = self.case.stock
        if "catch_at_age" in self.case.settings.ignores or stock.catch_at_age is None:
            return life
        parts = stock.landings_at_age, stock.discards_at_age
        if (share := landed_share(stock.catch_at_age, *parts, self.years.tolist(), self.ages.tolist())) is None:
            return life
        landed, discarded = self._part("landings_weight", share), self._part("discard_weight", 1 - share)
        if self.biology.catch_weight is None and landed is not None and discarded is not None:
            return replace(life, catch_weight=landed + discarded, landed_weight=landed)
        if landed is None and discarded is not None:
            landed = np.maximum(life.catch_weight - discarded, 0)
        return replace(
            life, landed_weight=self._through_next_year(share) * life.catch_weight if landed is None else landed
        )

    def _part(self, key: str, share: Array) -> Array | None:
        """A part's weight for each fish caught. Where it has no fish, its weight may be missing."""
        if (table := getattr(self.biology, key)) is None:
            return None
        weights = table_by_age(table, self.years, self.ages, self.case.biology_path(key), self.biology.ages, share > 0)
        return self.case.stock.units.biomass_factor * self._through_next_year(np.nan_to_num(weights) * share)

    def _through_next_year(self, values: Array) -> Array:
        return self.regroup(np.vstack([values, values[-1:]]))
