"""What a results folder already holds: whose it is, and which of its analyses still stand."""

import json
import os
from pathlib import Path
from typing import Any

from fishassess.common.checks import Check, verdict_of
from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text
from fishassess.common.version import __version__
from fishassess.output.document import Document, plain
from fishassess.output.results import StockResults
from fishassess.stock.schema import Stock

RESULTS_FILE = "results.json"
# The stock file that the folder's results came from, as a path from the folder, so that the two can move together.
OWNER_FILE = ".stock.json"
_SEVERITIES = ("note", "caution", "unreliable")


def read_json(path: Path) -> dict[str, Any]:
    """A missing or damaged earlier file only means that there is nothing to keep."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _checks_in(holder: Any) -> list[Check]:
    """Raises TypeError or KeyError where they are not as they were written."""
    checks = [Check(each["code"], each["severity"], each["message"]) for each in holder.get("checks", [])]
    if any(check.severity not in _SEVERITIES or not isinstance(check.finding, str) for check in checks):
        raise TypeError
    return checks


def _analyses(model: Document) -> dict[str, Document]:
    return {key: value for key, value in model.items() if isinstance(value, dict) and "checks" in value}


def stored_entry(folder: Path) -> Document:
    """The stock's entry in the folder's document; empty if there is none, or it is damaged."""
    try:
        entry = read_json(folder / RESULTS_FILE)["stocks"][0]
        for model in entry["models"].values():
            for holder in (model, *_analyses(model).values()):
                _checks_in(holder)
    except (KeyError, IndexError, TypeError, AttributeError):
        return {}
    return entry


def owner_record(stock: Stock, folder: Path) -> Document:
    path = stock.origin.path
    if path is None:
        return {"file": None}
    try:
        return {"file": Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()}
    except ValueError:
        # On Windows there is no relative path to another drive.
        return {"file": path.resolve().as_posix()}


def require_own_folder(stock: Stock, folder: Path, earlier: Document) -> None:
    """Two stock files of one name, such as 2023/corvina.yaml and 2024/corvina.yaml, must not share results."""
    if not earlier or earlier.get("input_checksum") == stock.checksum:
        return
    owner, path = read_json(folder / OWNER_FILE).get("file"), stock.origin.path
    other = Path(os.path.normpath(folder.resolve() / owner)) if isinstance(owner, str) else None
    if other is not None and path is not None and os.path.exists(other):  # noqa: PTH110 (this one never raises)
        is_same = other.samefile(path) if path.exists() else True
    else:
        is_same = earlier.get("name") == stock.name
    if not is_same:
        cause = Text(
            "this folder holds the results of another stock file, '{name}' ({file}), and they would be lost",
            "esta carpeta tiene los resultados de otro archivo de stock, '{name}' ({file}), y se perderían",
            name=str(earlier.get("name")),
            file=str(other or earlier.get("file")),
        )
        fix = Text(
            "Choose another --out, or rename one of the files. To replace them, delete the folder.",
            "Elija otro --out, o cambie el nombre de uno de los archivos. Para reemplazarlos, borre la carpeta.",
        )
        raise InputError(Problem(cause, fix, file=str(folder)))


def still_stands(earlier: Document, results: StockResults) -> bool:
    """Whether earlier results came from the very same inputs, settings and version."""
    stamp = {
        "version": __version__,
        "input_checksum": results.stock.checksum,
        "settings": plain(results.run.model_dump()),
    }
    return all(earlier.get(key) == value for key, value in stamp.items())


def count_kept_checks(results: StockResults, earlier: Document) -> None:
    """Analyses that are kept go on counting towards the verdict, wherever it is shown."""
    kept = earlier["models"] if still_stands(earlier, results) else {}
    for name, model in results.models.items():
        redone = {"risk", *(each.key for each in model.findings)}
        analyses = _analyses(kept.get(name, {}))
        model.kept_checks = [check for key in analyses if key not in redone for check in _checks_in(analyses[key])]


def keep_earlier(entry: Document, earlier: Document) -> None:
    """Add to a new entry the earlier analyses that it did not repeat."""
    for key, value in earlier.items():
        entry.setdefault(key, value)
    for name, old in earlier["models"].items():
        model = entry["models"].setdefault(name, old)
        if "risk" in old and "risk" not in model:
            own = [check for check in old["risk"].get("checks", []) if check not in old.get("checks", [])]
            checks = sorted([*model["checks"], *own], key=lambda check: -_SEVERITIES.index(check["severity"]))
            model["risk"] = old["risk"] | {"checks": checks, "verdict": verdict_of(_checks_in({"checks": checks}))}
        for key, value in old.items():
            model.setdefault(key, value)
    entry["models"] = {name: entry["models"][name] for name in entry["inputs"]["models"] if name in entry["models"]}


def is_contradicted(earlier: Document, entry: Document) -> bool:
    """Whether anything that the earlier entry says is no longer so. Further models and analyses contradict nothing."""
    if any(entry.get(key) != value for key, value in earlier.items() if key not in ("models", "failures")):
        return True
    return not earlier or any(
        entry["models"].get(name, {}).get(key) != value
        for name, model in earlier["models"].items()
        for key, value in model.items()
    )
