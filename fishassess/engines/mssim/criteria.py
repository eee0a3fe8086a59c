"""The criteria that a draw must meet to count at all (Aubone 2015, 5.4)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Share, Text
from fishassess.engines.age.biology import table_by_age
from fishassess.engines.age.catches import Catches
from fishassess.engines.mssim.cohorts import CohortLayout, Cohorts
from fishassess.stock.case import Case
from fishassess.stock.models.mssim import Anchor, MssimSettings

_MOST_INDIVIDUALS = 1e12


@dataclass(frozen=True)
class Constraint:
    """`holds` takes the numbers of `rows` at `time`, (rows, groups, particles), and gives flags (rows, particles)."""

    key: str
    label: Text
    rows: slice
    time: float
    holds: Callable[[Array], Flags]

    def met_by(self, cohorts: Cohorts) -> Flags:
        return self.holds(np.exp(cohorts.log_numbers_at(self.time, self.rows)))


def biomass_of(numbers: Array, weight: Array) -> Array:
    """From numbers (rows, groups, particles) and weights (rows, groups); shape (rows, particles)."""
    return np.matmul(weight[:, None], numbers)[:, 0]


def _recruits_within(most: float, numbers: Array) -> Flags:
    return numbers[:, 0] <= most


def _biomass_within(weight: Array, lowest: float, highest: float, numbers: Array) -> Flags:
    biomass = biomass_of(numbers, weight)
    return (biomass >= lowest) & (biomass <= highest)


def _structure_within(layout: CohortLayout, rows: slice, reference: Array, tolerance: float, numbers: Array) -> Flags:
    structure = numbers[:, layout.group] * layout.share[rows, :, None] / numbers.sum(axis=1, keepdims=True)
    return np.sum((structure - reference) ** 2, axis=1) < tolerance**2


class Criteria:
    """`all` lists those on one year first, since they are the cheapest to test."""

    def __init__(self, case: Case, settings: MssimSettings, catches: Catches, layout: CohortLayout) -> None:
        self._case, self._catches, self._layout = case, catches, layout
        years = catches.years
        used = {position: anchor for position, anchor in enumerate(settings.anchors) if anchor.year in years}
        scale = next((anchor for anchor in used.values() if anchor.biomass), None)
        if scale is None or scale.biomass is None:
            cause = Text(
                "MSSIM takes the size of the stock from an anchor with `biomass`, and has none in {years}",
                "MSSIM toma el tamaño del stock de un anclaje con `biomass`, y no tiene ninguno en {years}",
                years=spans(years),
            )
            raise case.error(
                cause,
                Text(
                    "Add one, like {{year: 1998, time: 0.65, biomass: 1344068}}.",
                    "Agregue uno, como {{year: 1998, time: 0.65, biomass: 1344068}}.",
                ),
                "anchors",
            )
        self.all = [self._near_biomass(anchor, anchor.biomass) for anchor in used.values() if anchor.biomass]
        self.all += [self._near_structure(anchor, position) for position, anchor in used.items() if anchor.structure]
        lowest, highest = (multiple * scale.biomass for multiple in settings.biomass_range)
        label = Text(
            "Biomass from {lowest} to {highest} in every year",
            "Biomasa entre {lowest} y {highest} todos los años",
            lowest=lowest,
            highest=highest,
        )
        self.all.append(self._biomass_between("biomass_range", label, slice(None), scale.time, lowest, highest))
        most = settings.max_recruits or _MOST_INDIVIDUALS / case.stock.units.individuals
        label = Text("At most {most} recruits", "A lo sumo {most} reclutas", most=most)
        self.all.append(Constraint("max_recruits", label, slice(None), 0.0, partial(_recruits_within, most)))
        self.checks = []
        if unused := {anchor.year for anchor in settings.anchors if anchor.year not in years}:
            finding = Text(
                "The anchors of {years} are outside the model's years, and are not used.",
                "Los anclajes de {years} quedan fuera de los años del modelo y no se usan.",
                years=spans(unused),
            )
            self.checks.append(Check("anchor_unused", "note", finding))

    def _rows(self, anchor: Anchor) -> slice:
        row = anchor.year - int(self._catches.years[0])
        return slice(row, row + 1)

    def _biomass_between(
        self, key: str, label: Text, rows: slice, time: float, lowest: float, highest: float
    ) -> Constraint:
        weight = self._layout.by_group(self._catches.biology.weight_at(time))[rows]
        return Constraint(key, label, rows, time, partial(_biomass_within, weight, lowest, highest))

    def _near_biomass(self, anchor: Anchor, biomass: float) -> Constraint:
        label = Text(
            "Biomass of {year} within {tolerance} of {biomass}",
            "Biomasa de {year} a menos del {tolerance} de {biomass}",
            year=anchor.year,
            tolerance=Share(anchor.biomass_tolerance),
            biomass=biomass,
        )
        lowest, highest = biomass * (1 - anchor.biomass_tolerance), biomass * (1 + anchor.biomass_tolerance)
        return self._biomass_between(f"biomass_{anchor.year}", label, self._rows(anchor), anchor.time, lowest, highest)

    def _near_structure(self, anchor: Anchor, position: int) -> Constraint:
        assert anchor.structure is not None
        path, ages = ("models", self._case.name, "anchors", position, "structure"), self._catches.stated_ages
        stated = table_by_age(anchor.structure, np.array([anchor.year]), ages, path, None)[0]
        if not stated.any():
            raise bad_input(
                Text("the age structure is zero at every age", "la estructura de edades es cero en todas las edades"),
                Text("Give numbers or proportions at age.", "Indique números o proporciones por edad."),
                *path,
            )
        plus = len(self._catches.ages) - 1
        reference = np.append(stated[:plus], stated[plus:].sum())[:, None] / stated.sum()
        rows = self._rows(anchor)
        holds = partial(_structure_within, self._layout, rows, reference, anchor.structure_tolerance)
        label = Text(
            "Age structure of {year} within {tolerance}",
            "Estructura de edades de {year} a menos de {tolerance}",
            year=anchor.year,
            tolerance=anchor.structure_tolerance,
        )
        return Constraint(f"structure_{anchor.year}", label, rows, anchor.time, holds)
