"""Data tables once read: values by year, or by year and age, each knowing where it was written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text, Words, as_string, joined
from fishassess.reading.layout import Key, describe_key
from fishassess.reading.numbers import is_ambiguous
from fishassess.reading.tables import ReadTable

Provenance = Literal["published", "illustrative"]
_MOST_TOLD_APART = 2


@dataclass(frozen=True)
class DataTable:
    """`cells` maps (year, age) to a value, or to None where it is missing.

    `places` holds, for each cell, a problem with its location filled in and its cause left to complete.
    `as_read` has what else was found in reading it: its headings, its doubts, and the account of its file.
    """

    cells: dict[Key, float | None]
    provenance: Provenance | None = None
    source: str | None = None
    places: dict[Key, Problem] = field(default_factory=dict, compare=False, repr=False)
    heading: str = field(default="", compare=False)
    doubts: tuple[Problem, ...] = field(default=(), compare=False)
    as_read: ReadTable | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def years(self) -> list[int]:
        """Years with at least one value."""
        return sorted({year for (year, _), value in self.cells.items() if year is not None and value is not None})

    def problem(self, key: Key, cause: Words, fix: Words) -> Problem:
        place = self.places.get(key, Problem(""))
        return replace(place, cause=as_string(joined("", place.cause, cause)), fix=as_string(fix))

    def require(self, holds: Callable[[float], bool], fault: Words, fix: Words, as_one: bool = False) -> Self:
        """Refuse the values for which the condition fails. More than a few, or any if `as_one`, make one fault."""
        failed = [(key, value) for key, value in self.cells.items() if value is not None and not holds(value)]
        if not failed:
            return self
        more: Words = ""
        if len(failed) > (1 if as_one else _MOST_TOLD_APART):
            more = Text("; likewise {count} more", "; lo mismo en {count} valores más", count=len(failed) - 1)
            failed = failed[:1]
        causes = {key: joined("", f"{value:g} (", describe_key(key), ") ", fault, more) for key, value in failed}
        raise InputError(*(self.problem(key, cause, fix) for key, cause in causes.items()))

    def with_cells(self, cells: dict[Key, float | None]) -> Self:
        return replace(self, cells=self.cells | cells)

    def _with_labels(self, written: Any, **keys: Any) -> Any:
        labels = {"provenance": self.provenance, "source": self.source} | keys
        # Once read, 2.153 is no longer in doubt, and must not be when it is read again.
        if self.years and any(is_ambiguous(repr(value)) for value in self.cells.values()):
            labels["decimal"] = "."
        stated = {name: label for name, label in labels.items() if label is not None}
        return stated | {"values": written} if stated else written


class YearSeries(DataTable):
    """One value a year."""

    @classmethod
    def of(cls, values: dict[int, float], provenance: Provenance | None = None) -> Self:
        return cls({(year, None): value for year, value in values.items()}, provenance)

    @property
    def values(self) -> dict[int, float]:
        return {year: self.cells[year, None] or 0.0 for year in self.years}

    def array(self, years: Iterable[int]) -> Array:
        """Shape (years,), NaN where missing. A single stated number serves every year."""
        every_year = self.cells.get((None, None))
        return np.array([self.cells.get((int(year), None), every_year) for year in years], dtype=float)

    def written(self) -> Any:
        """The table as it would stand inline in a stock file."""
        return self._with_labels(self.cells.get((None, None), self.values))


@dataclass(frozen=True)
class AgeTable(DataTable):
    """Values by age, by year, by both or by neither.

    In a `positional` table the rows were plain lists, and ages count from 0 until the stock's ages are known.
    `ends_in_plus` says that the last age was written as a plus group, like 7+.
    """

    positional: bool = False
    ends_in_plus: bool = field(default=False, compare=False)

    @property
    def ages(self) -> list[int]:
        return sorted({age for _, age in self.cells if age is not None})

    @property
    def by_year(self) -> bool:
        return any(year is not None for year, _ in self.cells)

    def starting_at(self, first_age: int) -> Self:
        """Give the columns of a positional table their ages."""
        if not self.positional:
            return self
        moved: dict[Key, Key] = {key: (key[0], first_age + (key[1] or 0)) for key in self.cells}
        cells = {moved[key]: value for key, value in self.cells.items()}
        places = {moved[key]: place for key, place in self.places.items()}
        return replace(self, cells=cells, places=places, positional=False)

    def array(self, years: Sequence[int], ages: Sequence[int]) -> Array:
        """Shape (years, ages), NaN where missing."""
        by_year, by_age = self.by_year, bool(self.ages)
        rows = [[(year if by_year else None, age if by_age else None) for age in ages] for year in years]
        return np.array([[self.cells.get(key) for key in row] for row in rows], dtype=float)

    def written(self) -> Any:
        """The table as it would stand inline in a stock file."""
        ages = self.ages
        years = sorted({year for year, _ in self.cells if year is not None})

        def row(year: int | None) -> Any:
            return [self.cells.get((year, age)) for age in ages] if ages else self.cells[year, None]

        values = {year: row(year) for year in years} if years else row(None)
        return self._with_labels(values, ages=[ages[0], ages[-1]] if ages and not self.positional else None)
