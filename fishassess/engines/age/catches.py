"""Catch at age and biology made ready for a VPA: the plus group formed, and the sum of products checked."""

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Share, Text
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.age.biology import AgeBiology, table_by_age
from fishassess.stock.case import Case
from fishassess.stock.models.mssim import MssimSettings
from fishassess.stock.models.sam import SamSettings
from fishassess.stock.models.xsa import XsaSettings
from fishassess.stock.tables import AgeTable

# Halfway to a thousand on a log scale.
_UNIT_SLIP = 30
_NOTABLE_GAP, _LARGE_GAP = 0.05, 0.2


class Catches:
    """`numbers` has shape (years, ages); the last age is the plus group.

    `factors` is the stated catch over the sum of numbers × weights, NaN in years without a stated catch.
    """

    needs_plus_group = True

    def __init__(
        self, case: Case, settings: XsaSettings | MssimSettings | SamSettings, estimates_mortality: bool = False
    ) -> None:
        table, method = case.stock.catch_at_age, settings.engine.upper()
        if table is None or not table.by_year or not table.ages:
            cause = Text(
                "{method} needs catch in numbers by year and age",
                "{method} requiere la captura en número por año y edad",
                method=method,
            )
            raise case.error(cause, Text("Add `catch_at_age`.", "Agregue `catch_at_age`."))
        if self.needs_plus_group and not case.biology.plus_group:
            cause = Text(
                "{method} takes the last age as a plus group",
                "{method} toma la última edad como grupo plus",
                method=method,
            )
            raise bad_input(cause, Text("Remove this.", "Quite esta clave."), *case.biology_path("plus_group"))
        first, plus, last = _age_range(case, table, settings.plus_group)
        self.years = self._years(case, table)
        if len(self.years) < 3:
            cause = Text(
                "{method} needs at least three years of catch at age",
                "{method} requiere al menos tres años de captura por edad",
                method=method,
            )
            raise case.error(cause, Text("Add years.", "Agregue años."))
        self.ages, self._merged = np.arange(first, plus + 1), slice(plus - first, None)
        self.stated_ages = np.arange(first, last + 1)
        self._stated = self._stated_numbers(table)
        self.biology, self.life = self._life(case, estimates_mortality)
        self.numbers = np.column_stack([self._stated[:, : plus - first], self._stated[:, self._merged].sum(axis=1)])
        self.products = self._weighed()
        stated = [catch.array(self.years) for catch in case.catches.values() if catch is not None]
        self.landings = np.sum(stated, axis=0) if stated else np.full(len(self.years), np.nan)
        self.factors = self.landings / np.where(self.products > 0, self.products, np.nan)
        self.corrected = settings.sum_of_products == "correct"
        self._check_units(case)
        if self.corrected:
            if lacking := self.years[np.isnan(self.factors) & (self.products > 0)].tolist():
                cause = Text(
                    "the correction needs `catch` in {years}",
                    "la corrección requiere `catch` en {years}",
                    years=spans(lacking),
                )
                raise case.error(cause, Text("Add it.", "Agréguela."), "sum_of_products")
            self.numbers = self.numbers * np.nan_to_num(self.factors, nan=1.0)[:, None]
        self.weight = self._weighed()

    def _years(self, case: Case, table: AgeTable) -> Integers:
        return case.narrowed(sorted({year for year, _ in table.cells if year is not None}))

    def _stated_numbers(self, table: AgeTable) -> Array:
        listed = int(self.stated_ages[0]), int(self.stated_ages[-1])
        return table_by_age(table, self.years, self.stated_ages, ("catch_at_age",), listed)

    def _life(self, case: Case, estimates_mortality: bool) -> tuple[AgeBiology, LifeTable]:
        biology = AgeBiology(case, self.years, self.stated_ages, self._regroup)
        return biology, biology.life_table(Continuous(), estimates_mortality)

    def _weighed(self) -> Array:
        return np.sum(self.numbers * self.life.catch_weight[:-1], axis=1)

    def _regroup(self, values: Array) -> Array:
        """The plus group takes the mean of its ages, weighted by their catch; with no catch, its first age's value.

        Years after the last catch take its weights.
        """
        old = np.nan_to_num(self._stated[np.minimum(np.arange(len(values)), len(self._stated) - 1), self._merged])
        old[old.sum(axis=1) == 0, 0] = 1
        return np.column_stack(
            [values[:, : self._merged.start], np.average(values[:, self._merged], axis=1, weights=old)]
        )

    def _check_units(self, case: Case) -> None:
        slipped = (self.factors > _UNIT_SLIP) | (self.factors < 1 / _UNIT_SLIP)
        if slipped.any():
            row, units = int(np.argmax(slipped)), case.stock.units
            cause = Text(
                "in {years} numbers × weights are far from the catch: in {year} they give {products} {unit} against "
                "{landings} {unit}",
                "en {years} números × pesos quedan lejos de la captura: en {year} dan {products} {unit} frente a "
                "{landings} {unit}",
                years=spans(self.years[slipped]),
                year=int(self.years[row]),
                products=f"{self.products[row]:.6g}",
                landings=f"{self.landings[row]:.6g}",
                unit=units.catch,
            )
            fix = Text(
                "Check these years, and `units`: numbers are read as {numbers} and weights as {weight}.",
                "Revise esos años y `units`: los números se leen como {numbers} y los pesos como {weight}.",
                numbers=units.numbers,
                weight=units.weight,
            )
            assert case.stock.catch_at_age is not None
            table = case.stock.catch_at_age
            problem = table.problem((int(self.years[row]), table.ages[0]), cause, fix)
            raise InputError(problem.under(("catch_at_age",)))

    def checks(self) -> list[Check]:
        return [*self._product_checks(), *self.biology.checks()]

    def _product_checks(self) -> list[Check]:
        gap = float(np.nanmax(np.abs(self.factors - 1), initial=0.0, where=np.isfinite(self.factors)))
        if self.corrected:
            finding = Text(
                "Catch numbers were scaled to the stated catch, by factors from {lowest} to {highest}.",
                "Los números capturados se ajustaron a la captura declarada, con factores de {lowest} a {highest}.",
                lowest=float(np.nanmin(self.factors)),
                highest=float(np.nanmax(self.factors)),
            )
            return [Check("sum_of_products", "note", finding)]
        finding = Text(
            "The stated catch differs from numbers × weights by up to {gap}; the model follows the numbers.",
            "La captura declarada difiere de números × pesos hasta en un {gap}; el modelo sigue a los números.",
            gap=Share(gap),
        )
        next_step = Text(
            "Check them, or set `sum_of_products: correct`.", "Revíselos, o indique `sum_of_products: correct`."
        )
        return (
            [Check("sum_of_products", "caution" if gap > _LARGE_GAP else "note", finding, next_step)]
            if gap > _NOTABLE_GAP
            else []
        )


def _age_range(case: Case, table: AgeTable, plus_group: int | None) -> tuple[int, int, int]:
    """The first age, that of the model's plus group, and the last of the table."""
    if table.positional and case.biology.ages is None:
        cause = Text("the ages of the table are not stated", "no se indican las edades de la tabla")
        raise bad_input(cause, Text("Add `ages: [1, 7]`.", "Agregue `ages: [1, 7]`."), "catch_at_age")
    first, last = case.biology.ages or (table.ages[0], table.ages[-1])
    if not table.positional and (first, last) != (table.ages[0], table.ages[-1]):
        cause = Text(
            "the table has ages {ages}, but `biology.ages` is {first}-{last}",
            "la tabla tiene las edades {ages}, pero `biology.ages` es {first}-{last}",
            ages=spans(table.ages),
            first=first,
            last=last,
        )
        fix = Text(
            "Make them agree; `plus_group` under the model merges old ages.",
            "Hágalas coincidir; `plus_group`, en el modelo, agrupa las edades mayores.",
        )
        raise bad_input(cause, fix, "catch_at_age")
    plus = last if plus_group is None else plus_group
    if not first + 2 <= plus <= last:
        cause = Text(
            "the plus group must be one of the catch ages from {lowest} to {last}, and leave two true ages",
            "el grupo plus debe ser una edad de la captura entre {lowest} y {last}, y dejar dos edades verdaderas",
            lowest=first + 2,
            last=last,
        )
        raise case.error(cause, Text("Change it.", "Cámbielo."), "plus_group")
    return first, plus, last
