"""What the commands on stocks have in common: resolve options, run each stock, write, print and exit."""

import sys
from collections.abc import Callable, Collection
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from fishassess.api.assessment import Analysis, assess
from fishassess.api.core import profile_of
from fishassess.api.locations import DEFAULT_FOLDER, last_fit, remember_last_fit, stock_files
from fishassess.cli.messages import print_error, print_note, speak
from fishassess.cli.options import OutputOptions, RiskOptions, RunOptions, key_and_value
from fishassess.common import terms
from fishassess.common.checks import verdict_of
from fishassess.common.errors import FishassessError, bad_input
from fishassess.common.text import Text
from fishassess.common.workers import while_waiting
from fishassess.output.document import result_document, to_json
from fishassess.output.exhibit_files import exhibit_files, prepare_to_draw
from fishassess.output.files import RESULTS_FILE, write_analysis, write_results
from fishassess.output.names import file_name
from fishassess.output.results import StockResults
from fishassess.output.terminal import Terminal, progress_bar
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock, load_stock

if TYPE_CHECKING:
    from fishassess.api.comparing import Comparison

STRICT_EXIT_CODE = 4


def profile_from(options: OutputOptions, risk: RiskOptions | None = None) -> Profile:
    flags = {name: value for name, value in asdict(options).items() if name in Profile.model_fields}
    flags["lang"] = options.lang and options.lang.value
    if risk is not None:
        stated = {
            name: value for name, value in asdict(risk).items() if name not in ("scenario", "rule") and value != []
        }
        flags["risk"] = stated | {
            "options": [{"rule": dict(map(key_and_value, rule.split()))} for rule in risk.rule or ()] or None
        }
    profile = profile_of(options.config, **flags)
    speak(profile.lang)
    return profile


def named_or_default(
    paths: list[Path] | None, out: Path, profile: Profile, quiet: bool, use_last: bool = True
) -> list[Path]:
    if paths:
        return stock_files(paths)
    if use_last and (last := last_fit(out)) is not None:
        files, reason = (
            [last],
            Text("the stock last fitted into {out}", "el último stock ajustado en {out}", out=str(out)),
        )
    elif DEFAULT_FOLDER.is_dir():
        files, reason = stock_files([DEFAULT_FOLDER]), Text("every file in ./stocks", "todos los archivos de ./stocks")
    else:
        fix = Text(
            "Name one. `fishassess init --example ling` writes an example.",
            "Indique uno. `fishassess init --example ling` escribe un ejemplo.",
        )
        raise bad_input(Text("no stock file is named", "no se indicó un archivo de stock"), fix)
    note = Text(
        "Using {reason}: {files}", "Se usa {reason}: {files}", reason=reason, files=[str(each) for each in files]
    )
    print_note(note, to_stderr=quiet)
    return files


def say_written(terminal: Terminal, path: Path) -> None:
    terminal.console.print()
    terminal.say(Text("Written to {path}", "Escrito en {path}", path=str(path)))


def run_stocks(
    paths: list[Path] | None,
    options: RunOptions,
    profile: Profile,
    work: Callable[[Stock], StockResults],
    shown: Collection[str] | None = None,
    write: Callable[[StockResults, Path, Profile], Path] | None = write_results,
    use_last: bool = True,
) -> None:
    """One stock's failure does not stop the others; the exit code tells of the first."""
    terminal, finished, errors = Terminal(profile.lang), [], []
    for path in named_or_default(paths, options.out, profile, options.json, use_last):
        failures: list[FishassessError] = []
        try:
            with progress_bar(profile.lang), while_waiting(partial(prepare_to_draw, profile)):
                results = work(load_stock(path))
                failures += results.failures.values()
                has_results = bool(results.models or results.findings)
                written = write(results, options.out, profile) if write and has_results else None
            finished += [results] if has_results else []
            if written is not None:
                remember_last_fit(options.out, path)
            if not options.json:
                _show(terminal, results, shown, written, options.details)
            for remark in results.remarks if options.json else ():
                print_note(remark, to_stderr=True)
        except FishassessError as error:
            failures.append(error)
        for failure in {str(each): each for each in failures}.values():
            print_error(failure)
        errors += failures
    if options.json and finished:
        sys.stdout.write(to_json(result_document(finished, profile.lang)))
    finish(errors[0].exit_code if errors else 0, [results.verdict for results in finished], options)


def _show(
    terminal: Terminal, results: StockResults, shown: Collection[str] | None, written: Path | None, details: bool
) -> None:
    """The advice comes last, where the eye rests when the command ends."""
    if shown is None and len(results.models) > 1 and not details:
        terminal.overview(results)
    elif shown == ["mse"] and results.findings and not details:
        terminal.closed_loop(results)
    else:
        terminal.results(results, None if details else shown)
    if written is not None:
        say_written(terminal, written)
        if written.is_file() and (word := written.with_suffix(".docx")).exists():
            terminal.say(Text("For Word: {path}", "Para Word: {path}", path=str(word)))
    for remark in results.remarks:
        terminal.say(remark)
    terminal.conclusions(results)


def run_step(
    paths: list[Path] | None,
    options: RunOptions,
    profile: Profile,
    step: Analysis,
    shown: str,
    usual_models: Callable[[Stock], list[str]] = lambda stock: list(stock.models)[:1],
) -> None:
    """Fit the chosen models of each stock, run one step on them, and print that step's tables."""
    run_stocks(
        paths,
        options,
        profile,
        lambda stock: assess(stock, options.model or usual_models(stock), [step], config=profile),
        [shown],
    )


def show_comparison(comparison: "Comparison", stem: str, options: RunOptions, profile: Profile) -> None:
    document, findings = comparison.document(profile.lang), comparison.findings
    folder, notice = (
        options.out / f"{file_name(stem)}-comparison",
        terms.ILLUSTRATIVE if comparison.illustrative else "",
    )
    caption = " · ".join(dict.fromkeys(stock["name"] for stock in comparison.stocks))
    write_analysis(folder, RESULTS_FILE, document, exhibit_files(findings.exhibits, profile, caption, notice))
    if options.json:
        sys.stdout.write(to_json(document))
        return
    terminal = Terminal(profile.lang)
    terminal.heading(caption, notice)
    terminal.tables(findings.exhibits)
    terminal.checks(findings.checks)
    if comparison.pooled is not None:
        terminal.verdict(comparison.pooled.checks)
    say_written(terminal, folder)
    if comparison.pooled is not None:
        terminal.conclusion(comparison.pooled, verdict_of(comparison.pooled.checks))


def finish(exit_code: int, verdicts: list[str], options: RunOptions) -> None:
    if not exit_code and options.strict and "unreliable" in verdicts:
        print_note(
            Text("--strict: a verdict is unreliable.", "--strict: hay un veredicto no confiable."), to_stderr=True
        )
        exit_code = STRICT_EXIT_CODE
    raise typer.Exit(exit_code)
