"""The results folder of a stock: results.json, and a CSV file or image for each exhibit."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from fishassess.common.text import Text
from fishassess.output.atomic import locked, write_files
from fishassess.output.document import Document, result_document, to_json
from fishassess.output.exhibit_files import exhibit_files as exhibit_files
from fishassess.output.exhibit_files import part_files
from fishassess.output.names import REPORT_FILES, UniqueNames, file_name
from fishassess.output.results import Part, StockResults
from fishassess.output.stored import (
    OWNER_FILE,
    count_kept_checks,
    is_contradicted,
    keep_earlier,
    owner_record,
    read_json,
    require_own_folder,
    still_stands,
    stored_entry,
)
from fishassess.output.stored import RESULTS_FILE as RESULTS_FILE
from fishassess.stock.run import Profile

# Which analysis wrote each file, so that outdated ones can be removed and users' own files left alone.
_LEDGER_FILE = ".written.json"
_REPORT = "report"

Ledger = dict[str, list[str]]


def claim_folder(results: StockResults, out: str | Path) -> Path:
    """The stock's folder under `out`. The checks of the analyses that it will keep are added to `results`.

    Raises InputError if the folder is another stock's.
    """
    folder = Path(out) / file_name(results.stock.stem)
    _claim(results, folder)
    return folder


def _claim(results: StockResults, folder: Path) -> Document:
    """Returns the entry that the folder holds."""
    earlier = stored_entry(folder)
    require_own_folder(results.stock, folder, earlier)
    count_kept_checks(results, earlier)
    return earlier


def write_results(
    results: StockResults, out: str | Path = "results", look: Profile | None = None, extra: Mapping[str, bytes] = {}
) -> Path:
    """Write into `out`/<file stem>/, which is returned. `extra` files, a report, go beside results.json.

    Earlier analyses of the very same inputs and settings are kept; any others are replaced or removed. So is an
    earlier report, once the results no longer agree with it. `results.remarks` then says so.
    """
    look, folder = look or Profile(), claim_folder(results, out)
    names = UniqueNames(RESULTS_FILE, *{name.partition("/")[0] for name in extra})
    folders = {name: f"{names.claim(file_name(name))}/" for name in results.stock.models}
    made = [
        {folders.get(part.model or "", "") + name: data for name, data in files.items()}
        for part, files in zip(results.parts, part_files(results, look), strict=True)
    ]
    with locked(folder):
        # Again, since another run may have written while the plots were drawn.
        earlier = _claim(results, folder)
        document = result_document([results], look.lang)
        entry, old_ledger = document["stocks"][0], _read_ledger(folder, results)
        files, ledger = dict(extra), {name: [_REPORT, ""] for name in extra}
        for part, written in zip(results.parts, made, strict=True):
            files |= written
            ledger |= dict.fromkeys(written, _signature(part, entry))
        if still_stands(earlier, results):
            keep_earlier(entry, earlier)
            redone = dict(_signature(part, entry) for part in results.parts)
            if extra or is_contradicted(earlier, json.loads(to_json(entry))):
                redone[_REPORT] = "outdated"
            ledger = {
                name: mark for name, mark in old_ledger.items() if redone.get(mark[0], mark[1]) == mark[1]
            } | ledger
        outdated = sorted(old_ledger.keys() - ledger.keys())
        own = {OWNER_FILE: owner_record(results.stock, folder), _LEDGER_FILE: ledger, RESULTS_FILE: document}
        write_files(folder, files | {name: to_json(content).encode() for name, content in own.items()}, outdated)
    if not extra and any(old_ledger[name][0] == _REPORT for name in outdated):
        remark = Text(
            "The earlier report no longer matched these results, and was removed. `fishassess report` writes it anew.",
            "El informe anterior ya no coincidía con estos resultados y se quitó. `fishassess report` lo rehace.",
        )
        results.remarks.append(remark)
    return folder


def _read_ledger(folder: Path, results: StockResults) -> Ledger:
    """Without a whole ledger the folder's files cannot be told from a user's, so all but a report are left."""
    stored = read_json(folder / _LEDGER_FILE)
    ledger = {
        name: mark
        for name, mark in stored.items()
        if isinstance(mark, list) and len(mark) == 2 and all(isinstance(part, str) for part in mark)
    }
    if (folder / RESULTS_FILE).exists() and (not ledger or len(ledger) < len(stored)):
        remark = Text(
            "The list of earlier files in {folder} was damaged: those that this run did not write may be out of date.",
            "La lista de archivos previos de {folder} estaba dañada: los que esta corrida no escribió pueden estar "
            "desactualizados.",
            folder=str(folder),
        )
        results.remarks.append(remark)
        reports = [name for name in REPORT_FILES if (folder / name).exists()]
        return {name: [_REPORT, ""] for name in reports} | ledger
    return ledger


def _signature(part: Part, entry: Document) -> list[str]:
    """The analysis that a file belongs to, and a digest of its results."""
    holder = entry if part.model is None else entry["models"][part.model]
    return [f"{part.model}/{part.key}", hashlib.sha256(json.dumps(holder.get(part.key)).encode()).hexdigest()[:16]]


def write_analysis(folder: Path, document_name: str, document: Document, files: Mapping[str, bytes]) -> None:
    """Write an analysis that is not of one stock, in place of all that its last run wrote in this folder."""
    ledger = f".{Path(document_name).stem}{_LEDGER_FILE}"
    own = {ledger: to_json(dict.fromkeys(files)).encode(), document_name: to_json(document).encode()}
    with locked(folder):
        write_files(folder, {**files, **own}, read_json(folder / ledger).keys() - files.keys())
