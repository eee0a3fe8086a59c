"""Many stocks in one run, in parallel, with an index page, a summary and a check against a baseline."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishassess.api.core import ProfileSource, profile_of
from fishassess.api.locations import stock_files
from fishassess.api.reporting import run_steps
from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS
from fishassess.common.errors import FishassessError, FitError, bad_input
from fishassess.common.progress import listening, report_progress
from fishassess.common.text import Text
from fishassess.output.atomic import write_files
from fishassess.output.baseline import baseline_of, differences, headline
from fishassess.output.document import Document, plain, stamped, to_json
from fishassess.output.files import RESULTS_FILE, write_results
from fishassess.output.names import REPORT_FILES, file_name
from fishassess.output.pages import page
from fishassess.output.report import write_report
from fishassess.reading.decoding import file_error, read_text
from fishassess.stock.manifest import BatchEntry, Manifest, StepName, Tolerance, load_manifest
from fishassess.stock.run import Profile
from fishassess.stock.schema import load_stock

INDEX_PAGE, SUMMARY_FILE = "index.html", "summary.json"
BASELINE_EXIT_CODE = 5
_TASK = Text("Stocks", "Stocks")


@dataclass(frozen=True)
class BatchResults:
    """`summary` is what summary.json holds."""

    summary: Document
    index_page: Path

    @property
    def exit_code(self) -> int:
        """That of the first stock that failed; or else 5 if the baseline is not met; or else 0."""
        failed = [stock["exit_code"] for stock in self.summary["stocks"] if stock["exit_code"]]
        differs = self.summary["baseline"] and self.summary["baseline"]["differences"]
        return failed[0] if failed else BASELINE_EXIT_CODE if differs else 0


def _run_stock(path: Path, models: list[str], steps: list[StepName], profile: Profile, out: Path) -> dict[str, Any]:
    entry: dict[str, Any] = {"file": path.name, "name": None, "notice": None, "models": {}, "files": []}
    errors: list[FishassessError] = []
    try:
        with listening(lambda task, fraction: None):
            stock = load_stock(path)
            entry |= {
                "name": stock.words(stock.name),
                "unit": stock.units.biomass_label,
                "input_checksum": stock.checksum,
            }
            entry["notice"] = terms.ILLUSTRATIVE if stock.illustrative else None
            results = run_steps(stock, models, steps, profile)
            errors += results.failures.values()
            if results.models:
                (write_report if "report" in steps else write_results)(results, out, profile)
                entry["models"] = {name: headline(model) for name, model in results.models.items()}
                entry |= {
                    "folder": file_name(stock.stem),
                    "files": list(REPORT_FILES) * ("report" in steps) + [RESULTS_FILE],
                }
    except FishassessError as error:
        errors.append(error)
    except Exception as error:  # Not even a fault of this program may cost the other stocks their results.
        fault = Text(
            "{path}: an unexpected fault ({error}); run this stock alone to see where",
            "{path}: una falla inesperada ({error}); corra este stock solo para ver dónde",
            path=str(path),
            error=repr(error),
        )
        errors.append(FitError(fault))
    return plain(
        entry
        | {
            "errors": [error.render(profile.lang) for error in errors],
            "exit_code": errors[0].exit_code if errors else 0,
        },
        profile.lang,
    )


def _entries(manifest: Manifest, folder: Path) -> dict[Path, BatchEntry]:
    """A later entry for the same file replaces an earlier one, so a folder can be followed by its exceptions."""
    entries = {
        path.resolve(): (path, entry) for entry in manifest.stocks for path in stock_files([folder / entry.file])
    }
    stock_files(path for path, _ in entries.values())
    return dict(entries.values())


def _stored_baseline(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(read_text(path))["stocks"]
        list(differences(stored, stored, Tolerance()))
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError):
        cause = Text("this is not a baseline", "esto no es una línea de base")
        raise file_error(
            path, cause, Text("Write one with --save-baseline.", "Escriba una con --save-baseline.")
        ) from None
    return stored


def batch(
    manifest: str | Path,
    out: str | Path = "results",
    *,
    workers: int | None = None,
    baseline: str | Path | None = None,
    save_baseline: bool = False,
    config: ProfileSource = None,
) -> BatchResults:
    """Run a manifest. The numbers do not depend on `workers`, and one bad stock does not stop the rest.

    `config` overrides the manifest's run profile. With `save_baseline` the baseline is written, not checked.
    """
    import joblib

    folder, out, plan = Path(manifest).parent, Path(out), load_manifest(Path(manifest))
    profile = profile_of(plan.config and folder / plan.config).overridden(profile_of(config))
    baseline = baseline or (plan.baseline and folder / plan.baseline)
    if save_baseline and not baseline:
        fix = Text(
            "Add --baseline FILE, or `baseline:` to the manifest.",
            "Agregue --baseline ARCHIVO, o `baseline:` al manifiesto.",
        )
        raise bad_input(Text("no baseline file is named", "no se indica un archivo de línea de base"), fix)
    if workers is not None and workers < 1:
        cause = Text("there must be at least one worker", "debe haber al menos un proceso")
        raise bad_input(cause, Text("Raise --workers.", "Aumente --workers."))
    stored = _stored_baseline(Path(baseline)) if baseline and not save_baseline else None
    entries = _entries(plan, folder)
    jobs = (
        joblib.delayed(_run_stock)(path, entry.models, entry.steps or plan.steps, profile, out)
        for path, entry in entries.items()
    )
    stocks = []
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        for stock in joblib.Parallel(
            min(workers or plan.workers or joblib.cpu_count(), len(entries)), return_as="generator", batch_size=1
        )(jobs):
            stocks.append(stock)
            report_progress(_TASK, len(stocks) / len(entries))
    found = None if stored is None else {"differences": list(differences(baseline_of(stocks), stored, plan.tolerance))}
    summary = stamped({"stocks": stocks, "baseline": found})
    write_files(
        out,
        {
            INDEX_PAGE: page("batch.html", profile.lang, summary=summary, verdicts=VERDICT_WORDS),
            SUMMARY_FILE: to_json(summary).encode(),
        },
    )
    results = BatchResults(summary, out / INDEX_PAGE)
    if save_baseline and baseline and not results.exit_code:
        write_files(
            Path(baseline).parent, {Path(baseline).name: to_json(stamped({"stocks": baseline_of(stocks)})).encode()}
        )
    return results
