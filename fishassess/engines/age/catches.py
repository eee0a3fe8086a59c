"""Catch at age and biology made ready for a VPA: the plus group formed, and the sum of products checked."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Share, Text
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.age.biology import AgeBiology, table_by_age
from fishassess.stock.case import Case
from fishassess.stock.models.mssim import MssimSettings
from fishassess.stock.models.xsa import XsaSettings

# Halfway to a thousand on a log scale.
_UNIT_SLIP = 30
_NOTABLE_GAP, _LARGE_GAP = 0.05, 0.2


class Catches:
    """`numbers` has shape (years, ages); the last age is the plus group.

    `factors` is the stated catch over the sum of numbers × weights, NaN in years without a stated catch.
    """

    def __init__(self, case: Case, settings: XsaSettings | MssimSettings, estimates_mortality: bool = False) -> None:
        table, method = case.stock.catch_at_age, settings.engine.upper()
        if table is None or not table.by_year or not table.ages:
            raise case.error(f"{method} needs catch in numbers by year and age", "Add `catch_at_age`.")
        if table.positional and case.biology.ages is None:
            raise bad_input("the ages of the table are not stated", "Add `ages: [1, 7]`.", "catch_at_age")
        if not case.biology.plus_group:
            raise bad_input(
                f"{method} takes the last age as a plus group", "Remove this.", *case.biology_path("plus_group")
            )
        first, last = case.biology.ages or (table.ages[0], table.ages[-1])
        if not table.positional and (first, last) != (table.ages[0], table.ages[-1]):
            cause = f"the table has ages {spans(table.ages)}, but `biology.ages` is {first}-{last}"
            raise bad_input(cause, "Make them agree; `plus_group` under the model merges old ages.", "catch_at_age")
        plus = last if settings.plus_group is None else settings.plus_group
        if not first + 2 <= plus <= last:
            cause = f"the plus group must be one of the catch ages from {first + 2} to {last}, and leave two true ages"
            raise case.error(cause, "Change it.", "plus_group")
        self.years = case.narrowed(sorted({year for year, _ in table.cells if year is not None}))
        if len(self.years) < 3:
            raise case.error(f"{method} needs at least three years of catch at age", "Add years.")
        self.ages, self._merged = np.arange(first, plus + 1), slice(plus - first, None)
        self.stated_ages = stated_ages = np.arange(first, last + 1)
        self._stated = table_by_age(table, self.years, stated_ages, ("catch_at_age",), (first, last))
        self.biology = AgeBiology(case, self.years, stated_ages, self._regroup)
        self.life = self.biology.life_table(Continuous(), estimates_mortality)
        self.numbers = np.column_stack([self._stated[:, : plus - first], self._stated[:, self._merged].sum(axis=1)])
        self.products = np.sum(self.numbers * self.life.catch_weight[:-1], axis=1)
        stated = [catch.array(self.years) for catch in case.catches.values() if catch is not None]
        self.landings = np.sum(stated, axis=0) if stated else np.full(len(self.years), np.nan)
        self.factors = self.landings / np.where(self.products > 0, self.products, np.nan)
        self.corrected = settings.sum_of_products == "correct"
        self._check_units(case)
        if self.corrected:
            if lacking := self.years[np.isnan(self.factors) & (self.products > 0)].tolist():
                raise case.error(f"the correction needs `catch` in {spans(lacking)}", "Add it.", "sum_of_products")
            self.numbers = self.numbers * np.nan_to_num(self.factors, nan=1.0)[:, None]
        self.weight = np.sum(self.numbers * self.life.catch_weight[:-1], axis=1)

    def _regroup(self, values: Array) -> Array:
        """The plus group takes the mean of its ages, weighted by their catch; with no catch, its first age's value."""
        old = np.vstack([self._stated, self._stated[-1:]])[:, self._merged].copy()
        old[old.sum(axis=1) == 0, 0] = 1
        return np.column_stack(
            [values[:, : self._merged.start], np.average(values[:, self._merged], axis=1, weights=old)]
        )

    def _check_units(self, case: Case) -> None:
        slipped = (self.factors > _UNIT_SLIP) | (self.factors < 1 / _UNIT_SLIP)
        if slipped.any():
            row, units = int(np.argmax(slipped)), case.stock.units
            cause = (
                f"in {spans(self.years[slipped])} numbers × weights are far from the catch: in {self.years[row]} they "
                f"give {self.products[row]:.6g} {units.catch} against {self.landings[row]:.6g} {units.catch}"
            )
            fix = f"Check these years, and `units`: numbers are read as {units.numbers} and weights as {units.weight}."
            assert case.stock.catch_at_age is not None
            table = case.stock.catch_at_age
            problem = table.problem((int(self.years[row]), table.ages[0]), cause, fix)
            raise InputError(problem.under(("catch_at_age",)))

    def checks(self) -> list[Check]:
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
