"""Assembles a stock from a set of Lowestoft files."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fishassess.common.errors import InputError, Problem, spans
from fishassess.common.version import FORMAT
from fishassess.reading.decoding import file_error
from fishassess.reading.yaml_document import read_yaml
from fishassess.stock.lowestoft.parsing import LowestoftFile, read_quantity, read_tuning
from fishassess.stock.lowestoft.roles import COMPANION_FILE, INDEX_FILE, ROLES, TUNING_FILE
from fishassess.stock.schema import Stock, stock_from

_TUNING = "indices"
# Lines 3-10 of an index file name the quantities; two files of starting F, which XSA does not need, follow.
_TUNING_POSITION = len(ROLES) + 2


@dataclass(frozen=True)
class Imported:
    """`warnings` tell what was passed over or assumed."""

    stock: Stock
    warnings: list[Problem]


def _beside(folder: Path, name: str) -> Path:
    """Files written on Windows or DOS name each other in any letter case."""
    path = folder / name.replace("\\", "/")
    return (
        next((each for each in folder.iterdir() if each.name.lower() == name.lower()), path)
        if not path.exists()
        else path
    )


def _from_index(path: Path, warnings: list[Problem]) -> tuple[str, dict[str, Path]]:
    file, names = LowestoftFile(path, warnings), []
    file.text("the sex code")
    while not file.finished:
        names.append(file.text("a file name").strip('"'))
    if len(names) < len(ROLES) or re.fullmatch(r"[\d\s.]+", names[0]):
        raise file_error(path, "this is not an index file, which names eight data files", "Name that, or the folder.")
    named = dict(zip((role.key for role in ROLES), names, strict=False))
    if len(names) > _TUNING_POSITION or len(names) == len(ROLES) + 1:
        named[_TUNING] = names[min(_TUNING_POSITION, len(names) - 1)]
    title = re.sub(r"\s*[:,-]?\s*index( file)?$", "", file.title, flags=re.IGNORECASE)
    return title or path.stem, {key: _beside(path.parent, name) for key, name in named.items() if name.strip("*")}


def _from_folder(folder: Path, warnings: list[Problem]) -> tuple[str, dict[str, Path]]:
    if (index := _beside(folder, INDEX_FILE)).exists():
        return _from_index(index, warnings)
    paths = {role.key: _beside(folder, role.file) for role in ROLES} | {_TUNING: _beside(folder, TUNING_FILE)}
    if (landed := _beside(folder, "lf.dat")).exists():
        warnings.append(Problem("the landed fraction is not used: all catch counts as removals", file=str(landed)))
    return folder.resolve().name, {key: path for key, path in paths.items() if path.exists()}


def import_lowestoft(source: str | Path, tuning: str | Path | None = None) -> Imported:
    """Read an index file, or a folder of SAM-style files. `tuning` replaces any tuning file that they name."""
    source, warnings = Path(source), list[Problem]()
    name, paths = (_from_folder if source.is_dir() else _from_index)(source, warnings)
    if tuning is not None:
        paths[_TUNING] = Path(tuning)
    if lacking := [f"{role.title.lower()} ({role.file})" for role in ROLES if role.required and role.key not in paths]:
        raise file_error(source, f"there is no file of {', '.join(lacking)}", "Add it, or name the stock's index file.")
    quantities = {role.key: read_quantity(paths[role.key], warnings) for role in ROLES if role.key in paths}
    tables = {key: quantity.table for key, quantity in quantities.items()}
    ages = quantities["catch_at_age"].ages
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": name,
        "units": {"catch": "t", "weight": "kg", "numbers": "thousands"},
    }
    if (catch := _landings(tables.pop("catch", None), paths.get("catch"), warnings)) is not None:
        document["catch"] = catch
    document |= {"catch_at_age": tables.pop("catch_at_age"), "biology": {"ages": ages, **tables}}
    if _TUNING in paths:
        document[_TUNING] = read_tuning(paths[_TUNING], warnings)
    else:
        warnings.append(Problem("no tuning file is named, and XSA needs one", "Add --tuning FILE.", file=str(source)))
    document["models"] = {"xsa": {"engine": "xsa", "plus_group": ages[1]}}
    companion = (source if source.is_dir() else source.parent) / COMPANION_FILE
    if companion.exists():
        document = _with_companion(document, read_yaml(companion)[0])
    try:
        return Imported(stock_from(document), warnings)
    except InputError as error:
        raise InputError(*(_in_its_file(problem, paths, source) for problem in error.problems)) from None


def _landings(table: Any, path: Path | None, warnings: list[Problem]) -> Any:
    """XSA can do without landings, so a file that cannot serve as the catch series is set aside."""
    values = table.get("values") if isinstance(table, dict) and "ages" not in table else None
    if path is not None and values is None:
        warnings.append(Problem("landings are not one number a year, and are left out", file=str(path)))
    elif values and (missing := [year for year, value in values.items() if value is None]):
        warnings.append(Problem(f"landings are missing in {spans(missing)}, so all are left out", file=str(path)))
    else:
        return table
    return None


def _in_its_file(problem: Problem, paths: dict[str, Path], source: Path) -> Problem:
    key = next((part for part in problem.path[:2] if part in paths), None)
    return replace(problem, file=str(paths[str(key)] if key else source))


def _with_companion(document: dict[str, Any], companion: dict[str, Any]) -> dict[str, Any]:
    """The Lowestoft files decide the data; the companion brings back settings and excluded cells."""
    indices = document.get(_TUNING, {})
    for fleet, year, age, value in companion.pop("excluded_cells", []):
        table = indices.get(fleet, {}).get("at_age")
        if table and year in table["values"] and table["ages"][0] <= age <= table["ages"][1]:
            row = table["values"][year]
            row[age - table["ages"][0]] = value if row[age - table["ages"][0]] is None else row[age - table["ages"][0]]
    stated = companion.get(_TUNING, {})
    for name, index in stated.items():
        if name in indices or "values" in index:
            indices[name] = indices.get(name, {}) | index
    if any("catch" in fleet for fleet in companion.get("fleets", {}).values()):
        document.pop("catch", None)
    biology = companion.get("biology", {}) | document["biology"]
    return document | companion | {"biology": biology} | ({_TUNING: indices} if indices else {})
