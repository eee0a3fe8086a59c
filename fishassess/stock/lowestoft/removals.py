"""The catch of a set of files: landings alone, or landings and discards in any of the ways they are written."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fishassess.common.errors import InputError, Problem, spans
from fishassess.common.text import Text, Words
from fishassess.stock.discards import beyond_rounding
from fishassess.stock.lowestoft.parsing import Quantity, Row


class Removals:
    """`tables` are by key of the stock file or its biology, and `origins` says which role each came from."""

    def __init__(self, quantities: dict[str, Quantity], paths: dict[str, Path], warnings: list[Problem]) -> None:
        self._quantities, self._paths, self._warnings = quantities, paths, warnings
        self.tables: dict[str, Any] = {}
        self.origins: dict[str, str] = {}
        self.numbers = quantities.get("total_at_age") or quantities["catch_at_age"]
        self._take_numbers()
        self._take_weights()
        self._take_catch()

    @property
    def _has_discards(self) -> bool:
        return bool({"landings_at_age", "discards_at_age"} & self.tables.keys())

    def _take(self, key: str, role: str, quantity: Quantity | None = None) -> None:
        self.tables[key], self.origins[key] = (quantity or self._quantities[role]).table, role

    def _warn(self, role: str, cause: Words, fix: Words = "") -> None:
        self._warnings.append(Problem(cause, fix, file=str(self._paths[role])))

    def _like_numbers(self, role: str, times_numbers: bool = False) -> Quantity:
        """Another quantity in the years and ages of the catch numbers."""
        numbers, other = self.numbers, self._quantities[role]
        rows: dict[int | None, Row] = {}
        for year in range(numbers.years[0], numbers.years[1] + 1):
            rows[year] = []
            for age in range(numbers.ages[0], numbers.ages[1] + 1):
                value, factor = other.value(year, age), numbers.value(year, age) if times_numbers else 1.0
                rows[year].append(None if value is None or factor is None else float(f"{value * factor:.12g}"))
        return replace(numbers, rows=rows, by_age=True)

    def _take_numbers(self) -> None:
        given = self._quantities
        has_total, has_discards = "total_at_age" in given, "discards_at_age" in given
        # SAM's cn.dat is the total, and comes with a landed fraction; Lowestoft's, beside discards, is the landings.
        if has_total or "landed_fraction" in given or not has_discards:
            self._take("catch_at_age", "total_at_age" if has_total else "catch_at_age")
        else:
            self._take("landings_at_age", "catch_at_age")
            cause = Text(
                "these discards are added to the numbers in {file}, which are read as landings",
                "estos descartes se suman a los números de {file}, que se leen como desembarques",
                file=self._paths["catch_at_age"].name,
            )
            fix = Text("If those are the total, use --file tn=FILE.", "Si son el total, use --file tn=ARCHIVO.")
            self._warn("discards_at_age", cause, fix)
        if has_discards:
            self._require_all_discards()
            self._take("discards_at_age", "discards_at_age", self._like_numbers("discards_at_age"))
            if has_total and "catch_at_age" in given:
                self._compare_with_total()
        elif has_total and "catch_at_age" in given and given["catch_at_age"].rows != self.numbers.rows:
            self._take("landings_at_age", "catch_at_age", self._like_numbers("catch_at_age"))
        elif "landed_fraction" in given and any(
            value not in (1, None) for row in given["landed_fraction"].rows.values() for value in row
        ):
            self._take("landings_at_age", "landed_fraction", self._like_numbers("landed_fraction", True))

    def _require_all_discards(self) -> None:
        own, numbers = self._quantities["discards_at_age"], self.numbers
        if "landings_at_age" in self.tables and (own.years, own.ages) != (numbers.years, numbers.ages):
            cause = Text(
                "the discards and the landings do not cover the same years and ages",
                "los descartes y los desembarques no abarcan los mismos años y edades",
            )
            fix = Text("Write 0 where nothing was discarded.", "Escriba 0 donde no hubo descarte.")
            raise InputError(Problem(cause, fix, file=str(self._paths["discards_at_age"])))

    def _compare_with_total(self) -> None:
        total, landed, discarded = (
            self._like_numbers(role).rows for role in ("total_at_age", "catch_at_age", "discards_at_age")
        )
        sums = {year: [sum(filter(None, rows[year])) for rows in (total, landed, discarded)] for year in total}
        apart = [
            year or 0
            for year, (whole, one, other) in sums.items()
            if beyond_rounding(one + other, whole) or beyond_rounding(whole, one + other)
        ]
        if apart:
            cause = Text(
                "landings plus discards differ from this total in {years}; the total and the discards are used",
                "desembarques más descartes difieren de este total en {years}; se usan el total y los descartes",
                years=spans(apart),
            )
            self._warn("total_at_age", cause)

    def _take_weights(self) -> None:
        given = self._quantities
        # Where the file of catch numbers holds the landings, the file of catch weights holds theirs.
        of_landings = self._has_discards and "catch_weight" in given and "landed_fraction" not in given
        of_landings = of_landings and "catch_at_age" in given
        landed = "landings_weight" if "landings_weight" in given else "catch_weight" if of_landings else None
        if self._has_discards and landed:
            self._take("landings_weight", landed)
        if self._has_discards and "discard_weight" in given:
            self._take("discard_weight", "discard_weight")
        if "total_weight" in given:
            self._take("catch_weight", "total_weight")
        elif landed != "catch_weight":
            self._take("catch_weight", "catch_weight")
        elif "discard_weight" not in given:
            self._take("catch_weight", "catch_weight")
            cause = Text(
                "there are no discard weights, so discards are taken to weigh as these do",
                "no hay pesos del descarte, así que se le suponen estos pesos",
            )
            self._warn("catch_weight", cause, Text("Add --file dw=FILE.", "Agregue --file dw=ARCHIVO."))

    def _take_catch(self) -> None:
        """The engines can do without the catch in weight, so a file that cannot serve as that is set aside."""
        given = self._quantities
        roles = ["total"] if "total" in given else [role for role in ("catch", "discards") if role in given]
        if "discards" in given and not self._has_discards and "total_at_age" not in given:
            cause = Text(
                "discards in weight have no numbers at age, so F and the advice hold the landings alone",
                "los descartes en peso no tienen números por edad: F y el asesoramiento son solo de los desembarques",
            )
            self._warn("discards", cause, Text("Add --file dn=FILE.", "Agregue --file dn=ARCHIVO."))
            roles = ["catch"] if "catch" in given else []
        if roles == ["discards"] or (roles == ["catch"] and self._has_discards):
            cause = Text(
                "this is only a part of the catch, and is left out", "esto es solo parte de la captura y se omite"
            )
            self._warn(roles[0], cause)
        elif roles and all(self._is_series(role) for role in roles):
            parts = [given[role] for role in roles]
            years = [year for year in parts[0].rows if all(year in part.rows for part in parts)]
            rows: dict[int | None, Row] = {year: [sum(part.rows[year][0] or 0.0 for part in parts)] for year in years}
            self._take("catch", roles[0], replace(parts[0], rows=rows, by_age=False))

    def _is_series(self, role: str) -> bool:
        rows = self._quantities[role].rows
        if None in rows or any(len(row) > 1 for row in rows.values()):
            cause = Text(
                "landings are not one number a year, and are left out",
                "los desembarques no son un número por año y se omiten",
            )
        elif missing := [year or 0 for year, row in rows.items() if row[0] is None]:
            cause = Text(
                "landings are missing in {years}, so all are left out",
                "faltan los desembarques de {years}, así que se omiten todos",
                years=spans(missing),
            )
        else:
            return True
        self._warn(role, cause)
        return False
