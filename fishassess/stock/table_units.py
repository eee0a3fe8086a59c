"""Holds the units that a table's headings and titles name against those of the stock."""

import re
from collections.abc import Iterator
from typing import get_args

from fishassess.common.errors import KeyPath, Problem
from fishassess.common.text import Text
from fishassess.reading.headers import bracketed_unit, meanings_in
from fishassess.reading.unit_names import Dimension, Unit, units_in_caption, units_in_heading
from fishassess.stock.indices import Index
from fishassess.stock.tables import DataTable
from fishassess.stock.units import KILOGRAMS, Units, name_of, unit_named

# The key of `units` that governs each table.
_KINDS = {
    "catch": "catch",
    "catch_at_age": "numbers",
    "landings_at_age": "numbers",
    "discards_at_age": "numbers",
    "weight": "weight",
    "catch_weight": "weight",
    "landings_weight": "weight",
    "discard_weight": "weight",
}
_CATCHES = {"catch", "landings", "discards"}
_SUBJECTS = {"catch": _CATCHES, "numbers": _CATCHES, "weight": {"weight"}, "index": {"index", "biomass", "biomasa"}}
_QUANTITIES = {"effort", "cpue", "length", "precio", "price"}.union(*_SUBJECTS.values())
_STATE_OF_CATCH = re.compile(r"peso (vivo|entero|fresco|desembarcado)|(live|round|landed) weight", re.IGNORECASE)
_KIND_WORDS = {
    "catch": Text("catch", "captura"),
    "numbers": Text("numbers", "números"),
    "weight": Text("weight", "peso"),
}


def unit_kind(path: KeyPath, indices: dict[str, Index]) -> str | None:
    """Which of the stock's units a table is in. An index with q = 1 is a biomass, in the unit of the catch."""
    if path[0] == "indices":
        return "catch" if path[-1] == "values" and indices[str(path[1])].q == 1 else None
    if path[0] == "covariates" or "covariates" in path[:-1]:
        return None
    return "weight" if "weight_at" in path else _KINDS.get(str(path[-1]))


def unit_problems(path: KeyPath, table: DataTable, units: Units, indices: dict[str, Index]) -> Iterator[Problem]:
    if table.as_read is None:
        return
    headings, kind = list(table.as_read.headings), unit_kind(path, indices)
    is_in_percent = path[0] == "indices" and path[-1] == "cv" and any("%" in heading for heading in headings)
    if is_in_percent and max(value or 0 for value in table.cells.values()) > 1:
        cause = Text("the CVs are headed as percentages", "los CV están encabezados como porcentajes")
        yield Problem(cause, Text("Write 20% as 0.2.", "Escriba 20% como 0.2."), path)
    if kind is None:
        return
    is_index = path[0] == "indices"
    headings += [label] if is_index and (label := indices[str(path[1])].unit) else []
    dimension, size = units.size_of(kind)
    named = [(text, unit) for text in headings for unit in _headed_units(text, kind, dimension)]
    wrong = [(text, unit) for text, unit in named if not _agrees(unit, kind, dimension, size)]
    if not any(unit.size for _, unit in named) and not wrong:
        # A title may speak of several tables, so it is enough that one of its units is the stock's.
        captions = [text for text in table.as_read.captions if _may_speak_of(text, "index" if is_index else kind)]
        named = [
            (text, unit) for text in captions for unit in units_in_caption(text) if _bears_on(unit, kind, dimension)
        ]
        wrong = [] if any(_agrees(unit, kind, dimension, size) for _, unit in named) else named
        is_alone = table.as_read.account is not None and not any(
            each.reason in ("other_column", "other_row") for each in table.as_read.account.passed
        )
        if kind == "numbers" and is_alone and not named:
            wrong = _instead_of_numbers(captions)
    if wrong:
        yield _mismatch(path, *wrong[0], kind, units)


def _headed_units(heading: str, kind: str, dimension: Dimension) -> list[Unit]:
    """'Peso de los ejemplares (g)' names a count too, which matters only where no mass is named."""
    if unit_named(bracketed_unit(heading) or "") == "individuals" and kind != "weight":
        return [Unit("count", 1.0)]
    units = [unit for unit in units_in_heading(heading) if unit.dimension in ("mass", "count", None)]
    own = [unit for unit in units if unit.dimension in (dimension, None)]
    return own if own or kind == "weight" else units


def _instead_of_numbers(captions: list[str]) -> list[tuple[str, Unit]]:
    """A table by age whose titles name tonnes or percentages, and never a count."""
    if any(unit.dimension in ("count", None) for text in captions for unit in units_in_heading(text)):
        return []
    named = [(text, unit) for text in captions if meanings_in(text) & _CATCHES for unit in units_in_caption(text)]
    return [(text, unit) for text, unit in named if unit.dimension in ("mass", "percent")]


def _may_speak_of(caption: str, kind: str) -> bool:
    quantities = meanings_in(_STATE_OF_CATCH.sub("captura", caption) if kind == "catch" else caption) & _QUANTITIES
    return not quantities or bool(quantities & _SUBJECTS[kind])


def _bears_on(unit: Unit, kind: str, dimension: Dimension) -> bool:
    return unit.size is not None and (unit.dimension == dimension or (unit.dimension is None and kind != "weight"))


def _in_full(unit: Unit, kind: str, dimension: Dimension) -> Unit:
    """A catch 'in thousands' is in thousands of tonnes."""
    if unit.dimension is not None or unit.size is None:
        return unit
    return Unit(dimension, unit.size * (KILOGRAMS["t"] if (kind, dimension) == ("catch", "mass") else 1))


def _agrees(unit: Unit, kind: str, dimension: Dimension, size: float) -> bool:
    unit = _in_full(unit, kind, dimension)
    return unit.dimension == dimension and unit.has_size(size)


def _mismatch(path: KeyPath, text: str, unit: Unit, kind: str, units: Units) -> Problem:
    stated = getattr(units, kind)
    cause = Text(
        "the table is headed '{heading}', but the stock's unit of {kind} is {stated}",
        "la tabla dice '{heading}', pero la unidad de {kind} del stock es {stated}",
        heading=text[:80],
        kind=_KIND_WORDS[kind],
        stated=stated,
    )
    name = name_of(_in_full(unit, kind, units.size_of(kind)[0]))
    if name in get_args(Units.model_fields[kind].annotation):
        fix = Text(
            "State `units: {{{kind}: {name}}}`, or convert the table and put ({stated}) in its heading.",
            "Indique `units: {{{kind}: {name}}}`, o convierta la tabla y ponga ({stated}) en su encabezado.",
            kind=kind,
            name=name,
            stated=stated,
        )
    else:
        fix = Text(
            "Convert the table, and put ({stated}) in its heading.",
            "Convierta la tabla, y ponga ({stated}) en su encabezado.",
            stated=stated,
        )
    return Problem(cause, fix, path)
