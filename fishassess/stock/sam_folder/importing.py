"""Assembles a stock, with a model named `sam`, from a folder of SAM's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishassess.common import limits
from fishassess.common.errors import Problem, spans
from fishassess.common.text import Text
from fishassess.reading.decoding import file_error
from fishassess.stock.lowestoft.importing import Imported, read_file_set
from fishassess.stock.sam_folder.configuration import Configuration
from fishassess.stock.sam_folder.translation import StatedFleet, Translation

CONFIGURATION_FILE = "model.cfg"
_NUMBERS = ("catch_at_age", "landings_at_age", "discards_at_age")


def import_sam(
    folder: str | Path, configuration: str | Path | None = None, *, files: Mapping[str, str | Path] | None = None
) -> Imported:
    """Read a folder's `.dat` files and its `model.cfg`, if it has one.

    `configuration` names another such file, and `files` any data file by its role: {"cn": "numbers.txt"}.
    """
    folder = Path(folder)
    if not folder.is_dir():
        cause = Text("this is not a folder", "esto no es una carpeta")
        raise file_error(folder, cause, Text("Name the folder that holds cn.dat.", "Indique la carpeta de cn.dat."))
    found = read_file_set(_data_folder(folder), files)
    stated = Configuration(Path(configuration) if configuration else _configuration_in(folder))
    document, warnings = dict(found.document), list(found.warnings)
    indices = {name: dict(index) for name, index in document.get("indices", {}).items()}
    caught = found.stock(document | {"models": {"sam": {"engine": "sam"}}}).catch_at_age
    assert caught is not None
    spanned = [age for index in indices.values() if "at_age" in index for age in index["at_age"]["ages"]]
    if stated.path is None:
        # A survey's older ages join the catch's plus group, and its younger ones count if the biology has them.
        mortality = document["biology"].get("natural_mortality")
        youngest = mortality.get("ages", [0])[0] if isinstance(mortality, dict) else limits.AGES
        spanned = [age for age in spanned if youngest <= age <= document["biology"]["ages"][1]]
    ages = _ages(stated, [*document["biology"]["ages"], *spanned])
    document |= {key: _widened(document[key], ages) for key in _NUMBERS if key in document}
    fleets = [
        StatedFleet("", ages),
        *(StatedFleet(name, _span(index.get("at_age"))) for name, index in indices.items()),
    ]
    has_plus_group = _describe_indices(stated, fleets, indices)
    document["biology"] = document["biology"] | {"ages": [ages[0], ages[-1]]}
    document["biology"] |= {} if has_plus_group else {"plus_group": False}
    with_catch = sorted({age for (_, age), value in caught.cells.items() if value and age is not None})
    model = {"engine": "sam", **_fbar(stated, ages, warnings, folder)}
    model |= Translation(stated, ages, fleets, with_catch or ages).settings() | {"peel": "by_fleet"}
    warnings.append(_unseen_settings(stated, folder))
    return Imported(found.stock(document | {"indices": indices, "models": {"sam": model}}), warnings)


def _data_folder(folder: Path) -> Path:
    """A run downloaded from stockassessment.org keeps its data in `data`, and its settings in `conf`."""
    return folder / "data" if (folder / "data" / "cn.dat").is_file() and not (folder / "cn.dat").exists() else folder


def _configuration_in(folder: Path) -> Path | None:
    places = (each for each in (folder, folder / "conf") if each.is_dir())
    return next((path for each in places for path in each.iterdir() if path.name.lower() == CONFIGURATION_FILE), None)


def _span(table: Any) -> list[int] | None:
    return None if table is None else list(range(table["ages"][0], table["ages"][1] + 1))


def _ages(stated: Configuration, of_data: list[int]) -> list[int]:
    first, last = stated.number("minAge", min(of_data)), stated.number("maxAge", max(of_data))
    if first > min(of_data) or not max(of_data) <= last <= limits.AGES:
        cause = Text(
            "the model has ages {first}-{last}, but the data have {lowest}-{highest}",
            "el modelo tiene las edades {first}-{last}, pero los datos tienen {lowest}-{highest}",
            first=first,
            last=last,
            lowest=min(of_data),
            highest=max(of_data),
        )
        raise stated.error("minAge" if first > min(of_data) else "maxAge", cause)
    return list(range(first, last + 1))


def _widened(table: dict[str, Any], ages: list[int]) -> dict[str, Any]:
    """A table of catch numbers, blank at the ages that only a survey sees."""
    before, after = [None] * (table["ages"][0] - ages[0]), [None] * (ages[-1] - table["ages"][1])
    rows = {year: [*before, *row, *after] for year, row in table["values"].items()}
    return table | {"ages": [ages[0], ages[-1]], "values": rows}


def _describe_indices(stated: Configuration, fleets: list[StatedFleet], indices: dict[str, dict[str, Any]]) -> bool:
    """State what each index measures. Returns whether the stock has a plus group."""
    plus = stated.keys("maxAgePlusGroup") or [1]
    if len(plus) > 1:
        stated.require_count("maxAgePlusGroup", len(fleets))
    treatments = stated.keys("keyBiomassTreat", len(fleets)) or [None] * len(fleets)
    for number, (name, ages) in enumerate(fleets[1:], 1):
        if ages is None:
            indices[name]["measures"] = "total" if treatments[number] == 5 else "spawning"
        elif len(plus) > 1 and plus[number]:
            indices[name]["plus_group"] = True
    return bool(plus[0])


def _fbar(stated: Configuration, ages: list[int], warnings: list[Problem], folder: Path) -> dict[str, Any]:
    span = stated.keys("fbarRange", 2)
    if span is None:
        cause = Text(
            "the ages of the mean F are not stated, so they are {ages}",
            "no se indican las edades de la F media, así que son {ages}",
            ages=spans(ages[1:-1]),
        )
        warnings.append(Problem(cause, Text("Set `fbar_ages`.", "Indique `fbar_ages`."), file=str(folder)))
        return {"fbar_ages": [ages[1], ages[-2]]} if len(ages) > 2 else {}
    if not all(age in ages for age in span) or (span[0] or 0) > (span[1] or 0):
        cause = Text("this is not a range within ages {ages}", "no es un rango de las edades {ages}", ages=spans(ages))
        raise stated.error("fbarRange", cause)
    return {"fbar_ages": span}


def _unseen_settings(stated: Configuration, folder: Path) -> Problem:
    if stated.path is None:
        cause = Text(
            "there is no model.cfg, so the model has SAM's default settings",
            "no hay un model.cfg, así que el modelo tiene las opciones predeterminadas de SAM",
        )
        return Problem(cause, file=str(folder))
    if any(stated.keys("fixVarToWeight") or ()):
        cause = Text(
            "this suggests that the R script gave the observations weights, which are not imported",
            "esto sugiere que el script de R ponderaba las observaciones, y esas ponderaciones no se importan",
        )
        return stated.problem("fixVarToWeight", cause)
    cause = Text(
        "observation weights, tags and fixed parameters are set in an R script, and are not imported",
        "las ponderaciones, las marcas y los parámetros fijos se definen en un script de R, y no se importan",
    )
    return Problem(cause, file=str(stated.path))
