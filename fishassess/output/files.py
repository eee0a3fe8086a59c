"""The results folder of a stock: results.json, and a CSV file or image for each exhibit."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS
from fishassess.common.exhibits import Exhibit, Table
from fishassess.common.progress import report_progress
from fishassess.common.text import Text, Words, joined
from fishassess.output.atomic import write_files
from fishassess.output.csv_tables import csv_bytes
from fishassess.output.document import Document, result_document, to_json
from fishassess.output.names import UniqueNames, file_name
from fishassess.output.results import Part, StockResults
from fishassess.stock.run import Profile

RESULTS_FILE = "results.json"
# Which analysis wrote each file, so that outdated ones can be removed and users' own files left alone.
_LEDGER_FILE = ".written.json"
_STAMP = ("version", "input_checksum", "settings")
_TASK = Text("Plots", "Gráficos")


def exhibit_files(
    exhibits: Iterable[Exhibit], look: Profile, caption: Words = "", notice: Words = "", warning: Words = ""
) -> dict[str, bytes]:
    """`notice` is repeated on every table and chart; `warning` only on charts."""
    files, names = {}, {"table": UniqueNames(), "chart": UniqueNames()}
    for exhibit in exhibits:
        if isinstance(exhibit, Table):
            files[f"{names['table'].claim(file_name(exhibit.name))}.csv"] = csv_bytes(exhibit, look.lang, notice)
        elif look.plots:
            from fishassess.output.plots import draw

            footer = joined(" ", notice, warning) if notice or warning else ""
            stem = names["chart"].claim(file_name(exhibit.name))
            images = draw(exhibit, look.lang, look.plot_formats, look.dpi, caption, footer)
            files |= {f"{stem}.{kind}": image for kind, image in images.items()}
    return files


def write_results(
    results: StockResults, out: str | Path = "results", look: Profile | None = None, extra: Mapping[str, bytes] = {}
) -> Path:
    """Write into `out`/<file stem>/, which is returned. `extra` files go beside results.json.

    Earlier analyses of the very same inputs and settings are kept; any others are replaced or removed.
    """
    look = look or Profile()
    folder = Path(out) / file_name(results.stock.stem)
    document = result_document([results], look.lang)
    entry, earlier = document["stocks"][0], _earlier_entry(folder)
    files: dict[str, bytes] = dict(extra)
    ledger = {name: ["report", ""] for name in extra}
    parts, names = results.parts, UniqueNames(RESULTS_FILE, *extra)
    folders = {name: f"{names.claim(file_name(name))}/" for name in results.stock.models}
    for number, part in enumerate(parts):
        report_progress(_TASK, number / len(parts))
        written = {
            folders.get(part.model or "", "") + name: data for name, data in _files_of(part, results, look).items()
        }
        files |= written
        ledger |= dict.fromkeys(written, _signature(part, entry))
    report_progress(_TASK, 1.0)
    old_ledger = _read_json(folder / _LEDGER_FILE)
    if all(earlier.get(key) == entry[key] for key in _STAMP):
        _keep_earlier(entry, earlier)
        redone = dict(_signature(part, document["stocks"][0]) for part in parts)
        ledger = {name: mark for name, mark in old_ledger.items() if redone.get(mark[0], mark[1]) == mark[1]} | ledger
    files |= {_LEDGER_FILE: to_json(ledger).encode(), RESULTS_FILE: to_json(document).encode()}
    write_files(folder, files, old_ledger.keys() - ledger.keys())
    return folder


def _files_of(part: Part, results: StockResults, look: Profile) -> dict[str, bytes]:
    verdict = results.models[part.model].verdict if part.model else "ok"
    caption = joined(" · ", results.stock.name, part.model or "")
    warning = joined(": ", VERDICT_WORDS[verdict], VERDICT_MEANINGS[verdict]) if verdict == "unreliable" else ""
    return exhibit_files(
        part.exhibits, look, caption, terms.ILLUSTRATIVE if results.stock.illustrative else "", warning
    )


def _signature(part: Part, entry: Document) -> list[str]:
    """The analysis that a file belongs to, and a digest of its results."""
    holder = entry if part.model is None else entry["models"][part.model]
    return [f"{part.model}/{part.key}", hashlib.sha256(json.dumps(holder.get(part.key)).encode()).hexdigest()[:16]]


def _read_json(path: Path) -> dict[str, Any]:
    """A missing or damaged earlier file only means that there is nothing to keep."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _earlier_entry(folder: Path) -> Document:
    stocks = _read_json(folder / RESULTS_FILE).get("stocks")
    return stocks[0] if isinstance(stocks, list) and stocks and isinstance(stocks[0], dict) else {}


def _keep_earlier(entry: Document, earlier: Document) -> None:
    for key, value in earlier.items():
        entry.setdefault(key, value)
    for name, old in earlier.get("models", {}).items():
        model = entry["models"].setdefault(name, old)
        for key in [key for key in old if key not in model]:
            model[key] = old[key]
        # Diagnostics that are kept go on counting towards the verdict, of the model and of its advice.
        found = [
            check
            for key, value in model.items()
            if key != "risk" and isinstance(value, dict)
            for check in value.get("checks", [])
        ]
        for judged in (model, *([model["risk"]] if "risk" in model else [])):
            judged["checks"] += [check for check in found if check not in judged["checks"]]
            severities = {check["severity"] for check in judged["checks"]}
            judged["verdict"] = next((word for word in ("unreliable", "caution") if word in severities), "ok")
    order = list(entry["inputs"]["models"])
    entry["models"] = {name: entry["models"][name] for name in order if name in entry["models"]}


def write_analysis(folder: Path, document_name: str, document: Document, files: Mapping[str, bytes]) -> None:
    """Write an analysis that is not of one stock, in place of all that its last run wrote in this folder."""
    ledger = f".{Path(document_name).stem}{_LEDGER_FILE}"
    outdated = _read_json(folder / ledger).keys() - files.keys()
    write_files(
        folder,
        {**files, ledger: to_json(dict.fromkeys(files)).encode(), document_name: to_json(document).encode()},
        outdated,
    )
