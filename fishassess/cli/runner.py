"""What the commands on stocks have in common: resolve options, run each stock, write, print and exit."""

import sys
from collections.abc import Callable, Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

from fishassess.api.core import profile_of
from fishassess.api.locations import DEFAULT_FOLDER, last_fit, remember_last_fit, stock_files
from fishassess.cli.messages import print_error, print_note
from fishassess.cli.options import OutputOptions, RiskOptions, RunOptions
from fishassess.common.errors import FishassessError, bad_input
from fishassess.common.text import Text, render
from fishassess.output.document import result_document, to_json
from fishassess.output.files import write_results
from fishassess.output.results import StockResults
from fishassess.output.terminal import Terminal, progress_bar
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock, load_stock

STRICT_EXIT_CODE = 4


def profile_from(options: OutputOptions, risk: RiskOptions | None = None) -> Profile:
    flags = {name: value for name, value in asdict(options).items() if name in Profile.model_fields}
    flags["lang"] = options.lang and options.lang.value
    if risk is not None:
        stated = {
            name: value for name, value in asdict(risk).items() if name not in ("scenario", "rule") and value != []
        }
        flags["risk"] = stated | {"options": [{"rule": keys_in(rule)} for rule in risk.rule or ()] or None}
    return profile_of(options.config, **flags)


def keys_in(text: str) -> dict[str, Any]:
    pairs = [pair.strip(",").partition("=") for pair in text.split()]
    if not all(sign for _, sign, _ in pairs):
        raise bad_input(f"'{text}' is not a list of key=value", "Write it like 'f=Fmsy trigger=0.5Bmsy'.")
    return {key: value for key, _, value in pairs}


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
        raise bad_input("no stock file is named", "Name one. `fishassess init --example ling` writes an example.")
    note = Text(
        "Using {reason}: {files}", "Se usa {reason}: {files}", reason=reason, files=[str(each) for each in files]
    )
    print_note(render(note, profile.lang), to_stderr=quiet)
    return files


def say_written(terminal: Terminal, path: Path) -> None:
    terminal.say(Text("\nWritten to {path}", "\nEscrito en {path}", path=str(path)))


def run_stocks(
    paths: list[Path] | None,
    options: RunOptions,
    profile: Profile,
    work: Callable[[Stock], StockResults],
    shown: Collection[str] | None = None,
    write: Callable[[StockResults, Path, Profile], Path] = write_results,
    use_last: bool = True,
) -> None:
    """One stock's failure does not stop the others; the exit code tells of the first."""
    terminal, finished, errors = Terminal(profile.lang), [], []
    for path in named_or_default(paths, options.out, profile, options.json, use_last):
        failures: list[FishassessError] = []
        try:
            with progress_bar(profile.lang):
                results = work(load_stock(path))
                failures += results.failures.values()
                written = write(results, options.out, profile) if results.models or results.findings else None
            if written is not None:
                remember_last_fit(options.out, path)
                finished.append(results)
            if written is not None and not options.json:
                terminal.results(results, shown)
                say_written(terminal, written)
        except FishassessError as error:
            failures.append(error)
        for failure in {str(each): each for each in failures}.values():
            print_error(failure)
        errors += failures
    if options.json and finished:
        sys.stdout.write(to_json(result_document(finished, profile.lang)))
    if errors:
        raise typer.Exit(errors[0].exit_code)
    if options.strict and any(results.verdict == "unreliable" for results in finished):
        print_note("--strict: a verdict is unreliable.", to_stderr=True)
        raise typer.Exit(STRICT_EXIT_CODE)
