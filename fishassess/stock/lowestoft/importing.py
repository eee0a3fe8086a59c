"""Assembles a stock from a set of Lowestoft files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text
from fishassess.common.version import FORMAT
from fishassess.reading.yaml_document import read_yaml
from fishassess.stock.biology import Biology
from fishassess.stock.lowestoft.finding import find_files, stated_roles
from fishassess.stock.lowestoft.parsing import Quantity, read_quantity
from fishassess.stock.lowestoft.removals import Removals
from fishassess.stock.lowestoft.roles import COMPANION_FILE, ROLES, TUNING
from fishassess.stock.lowestoft.tuning import read_tuning
from fishassess.stock.schema import Stock, stock_from
from fishassess.stock.xsa_settings import suited_xsa_settings

_NUMBERS = ("catch_at_age", "discards_at_age", "total_at_age")
_BIOLOGY = [role.key for role in ROLES[3:]]
_TITLE_UNITS = {
    "millions": re.compile(r"\b(millions?|millones)\b|(?<!\d)10 ?(\^ ?-?6|\*\*-?6|⁶)(?!\d)", re.IGNORECASE),
    "individuals": re.compile(r"\((individuals|individuos)\)", re.IGNORECASE),
    "g": re.compile(r"\b(grams?|grammes|gramos|[ei]n (?-i:gr?))\b|[(\[]gr?\.?[)\]]", re.IGNORECASE),
}


@dataclass(frozen=True)
class Imported:
    """`warnings` tell what was passed over or assumed."""

    stock: Stock
    warnings: list[Problem]


@dataclass(frozen=True)
class FileSet:
    """`document` is a stock without models. `paths` gives the file behind each of its keys."""

    source: Path
    document: dict[str, Any]
    paths: dict[str, Path]
    warnings: list[Problem]

    def stock(self, document: dict[str, Any]) -> Stock:
        """Validate a document made from this one, with each fault placed in the file that it came from."""
        try:
            return stock_from(document)
        except InputError as error:
            raise InputError(*map(self._in_its_file, error.problems)) from None

    def _in_its_file(self, problem: Problem) -> Problem:
        path = next((self.paths[part] for part in map(str, problem.path[:2]) if part in self.paths), self.source)
        return replace(problem, file=str(path))


def read_file_set(source: str | Path, files: Mapping[str, str | Path] | None = None) -> FileSet:
    """The data of an index file, or of a folder. `files` names any file by its role, such as `cn` or `survey`."""
    source, warnings = Path(source), list[Problem]()
    name, paths = find_files(source, stated_roles(files or {}), warnings)
    quantities = {
        key: read_quantity(path, warnings, key in _NUMBERS) for key, path in paths.items() if key != TUNING.key
    }
    removals = Removals(quantities, paths, warnings)
    tables = removals.tables | {key: quantities[key].table for key in _BIOLOGY if key in quantities}
    biology = {key: tables.pop(key) for key in list(tables) if key in Biology.model_fields}
    document: dict[str, Any] = {"format": FORMAT, "name": name, "units": _units(quantities, paths, warnings)}
    document |= {key: tables[key] for key in sorted(tables, key=lambda key: key != "catch")}
    document["biology"] = {"ages": removals.numbers.ages, **biology}
    if TUNING.key in paths:
        document[TUNING.key] = read_tuning(paths[TUNING.key], warnings)
    else:
        cause = Text(
            "no tuning file is named, and the model needs one",
            "no se nombra un archivo de calibración, y el modelo lo requiere",
        )
        warnings.append(Problem(cause, Text("Add --tuning FILE.", "Agregue --tuning ARCHIVO."), file=str(source)))
    return FileSet(source, document, paths | {key: paths[role] for key, role in removals.origins.items()}, warnings)


def _units(quantities: dict[str, Quantity], paths: dict[str, Path], warnings: list[Problem]) -> dict[str, str]:
    """The format records no units. The usual ones hold unless a file's title names another."""
    units = {"catch": "t", "weight": "kg", "numbers": "thousands"}
    numbers = next(key for key in ("total_at_age", "catch_at_age") if key in quantities)
    weights = [key for key in ("weight", "catch_weight", "total_weight") if key in quantities]
    in_grams = next((key for key in weights if _TITLE_UNITS["g"].search(quantities[key].title)), "weight")
    for kind, unit, role in (
        ("numbers", "millions", numbers),
        ("numbers", "individuals", numbers),
        ("weight", "g", in_grams),
    ):
        if _TITLE_UNITS[unit].search(quantities[role].title):
            units[kind] = unit
            cause = Text(
                "the title names a unit, so `units.{kind}` is {unit}",
                "el título nombra una unidad, así que `units.{kind}` es {unit}",
                kind=kind,
                unit=unit,
            )
            warnings.append(Problem(cause, file=str(paths[role]), line=1))
    return units


def import_lowestoft(
    source: str | Path, tuning: str | Path | None = None, *, files: Mapping[str, str | Path] | None = None
) -> Imported:
    """Read an index file, or a folder of such files.

    `tuning` replaces any tuning file that they name, and `files` any other, by its role: {"cn": "numbers.txt"}.
    """
    found = read_file_set(source, {**(files or {}), **({} if tuning is None else {TUNING.key: tuning})})
    document = found.document | {
        "models": {"xsa": {"engine": "xsa", "plus_group": found.document["biology"]["ages"][1]}}
    }
    companion = (found.source if found.source.is_dir() else found.source.parent) / COMPANION_FILE
    if companion.exists():
        document = _with_companion(document, read_yaml(companion)[0])
    else:
        stock = found.stock(document)
        assert stock.catch_at_age is not None
        document["models"]["xsa"] |= suited_xsa_settings(stock.catch_at_age, list(stock.indices.values()))
    return Imported(found.stock(document), found.warnings)


def _with_companion(document: dict[str, Any], companion: dict[str, Any]) -> dict[str, Any]:
    """The Lowestoft files decide the data; the companion brings back settings and excluded cells."""
    indices = document.get(TUNING.key, {})
    for fleet, year, age, value in companion.pop("excluded_cells", []):
        table = indices.get(fleet, {}).get("at_age")
        if table and year in table["values"] and table["ages"][0] <= age <= table["ages"][1]:
            row = table["values"][year]
            row[age - table["ages"][0]] = value if row[age - table["ages"][0]] is None else row[age - table["ages"][0]]
    stated = companion.get(TUNING.key, {})
    for name, index in stated.items():
        if name in indices or "values" in index:
            indices[name] = indices.get(name, {}) | index
    indices = {name: indices[name] for name in (*stated, *indices) if name in indices}
    if any("catch" in fleet for fleet in companion.get("fleets", {}).values()):
        document.pop("catch", None)
    biology = companion.get("biology", {}) | document["biology"]
    return document | companion | {"biology": biology} | ({TUNING.key: indices} if indices else {})
