"""The commands for reviewing an assessment: diagnose, compare, report and batch."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fishassess.cli.messages import print_error, print_note
from fishassess.cli.options import RiskOptions, RunOptions, Stocks, key_and_value
from fishassess.common.errors import bad_input
from fishassess.common.text import Text


def diagnose(
    options: RunOptions,
    stocks: Stocks = None,
    peels: Annotated[int, Option(metavar="N", help="Years taken off in the retrospective and hindcast.")] = 5,
    self_tests: Annotated[
        int | None, Option(metavar="N", help="Simulated data sets. Default 200; 0 for a posterior.")
    ] = None,
) -> None:
    """Test the first model: retrospective, hindcast, runs, restarts, profiles, leave-one-out and self-test."""
    from fishassess.api import analyses
    from fishassess.cli.runner import profile_from, run_step

    step = partial(analyses.diagnose, peels=peels, self_tests=self_tests)
    run_step(stocks, options, profile_from(options), step, "diagnostics")


def report(options: RunOptions, question: RiskOptions, stocks: Stocks = None) -> None:
    """Assess the first model in full, and write the report, as HTML and Word, and a workbook."""
    from fishassess.api.reporting import run_steps
    from fishassess.cli.runner import profile_from, run_stocks
    from fishassess.output.report import write_report

    profile = profile_from(options, question)
    work = partial(
        run_steps, models=options.model or (), names=["report"], profile=profile, scenarios=question.scenario or ()
    )
    run_stocks(stocks, options, profile, work, shown=(), write=write_report)


def compare(
    options: RunOptions,
    question: RiskOptions,
    sources: Annotated[list[Path], Argument(help="One stock file, or stored results (results.json or its folder).")],
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B", help="Run each value of a setting. Repeatable.")
    ] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="MODEL=W", help="Pool the risk of these models. Repeatable.")
    ] = None,
) -> None:
    """Set models of a stock, sensitivity runs, or stored results side by side."""
    from fishassess.api import comparing
    from fishassess.cli.runner import finish, profile_from, show_comparison
    from fishassess.output.terminal import progress_bar
    from fishassess.reading.yaml_document import parse_yaml

    profile = profile_from(options, question)
    if all(path.is_dir() or path.suffix.lower() == ".json" for path in sources):
        if vary or weight:
            raise bad_input(
                Text(
                    "stored results cannot be varied or pooled",
                    "los resultados guardados no se pueden variar ni combinar",
                ),
                Text("Name the stock file instead.", "Indique el archivo del stock."),
            )
        comparison, stem = comparing.compare_results(sources, options.model or ()), "stored"
    elif len(sources) > 1:
        raise bad_input(
            Text(
                "compare takes one stock file, or stored results",
                "compare recibe un solo archivo de stock, o resultados guardados",
            ),
            Text(
                "Fit the stocks first, and name their results.", "Ajuste primero los stocks e indique sus resultados."
            ),
        )
    else:
        values = {
            key: parse_yaml(f"[{text.replace(',', ', ')}]", Path("--vary"))[0]
            for key, text in map(key_and_value, vary or ())
        }
        try:
            weights = {name: float(text) for name, text in map(key_and_value, weight or ())}
        except ValueError:
            raise bad_input(
                Text("a weight is not a number", "una ponderación no es un número"),
                Text("Write it like schaefer=2.", "Escríbala así: schaefer=2."),
            ) from None
        with progress_bar(profile.lang):
            comparison = comparing.compare(
                sources[0],
                options.model or (),
                vary=values,
                weights=weights,
                scenario=question.scenario,
                config=profile,
            )
        stem = sources[0].stem
    show_comparison(comparison, stem, options, profile)
    for failure in comparison.failures:
        print_error(failure)
    verdicts = [
        model.get("risk", model)["verdict"] for stock in comparison.stocks for model in stock["models"].values()
    ]
    finish(comparison.failures[0].exit_code if comparison.failures else 0, verdicts, options)


def batch(
    options: RunOptions,
    manifest: Annotated[Path, Argument(help="A manifest such as configs/ci.yaml.")],
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Check against it; exit with 5 if it differs.")
    ] = None,
    save_baseline: Annotated[
        bool, Option("--save-baseline", help="Write the baseline instead of checking it.")
    ] = False,
) -> None:
    """Run the stocks and steps of a manifest in parallel, and write an index page and a summary."""
    from fishassess.api import batching
    from fishassess.cli.runner import finish, profile_from, say_written
    from fishassess.output.baseline import summary_table
    from fishassess.output.document import to_json
    from fishassess.output.overview import baseline_sentence
    from fishassess.output.terminal import Terminal, progress_bar

    if options.model:
        raise bad_input(
            Text("a batch takes its models from the manifest", "un lote toma sus modelos del manifiesto"),
            Text("List them there, under each stock.", "Indíquelos allí, bajo cada stock."),
        )
    profile = profile_from(options)
    with progress_bar(profile.lang):
        results = batching.batch(
            manifest,
            options.out,
            workers=options.workers,
            baseline=baseline,
            save_baseline=save_baseline,
            config=profile,
        )
    stocks = results.summary["stocks"]
    if options.json:
        sys.stdout.write(to_json(results.summary))
    else:
        terminal = Terminal(profile.lang)
        terminal.table(summary_table(stocks))
        say_written(terminal, results.index_page)
        differs = bool((results.summary["baseline"] or {}).get("differences"))
        sentence = baseline_sentence(results.summary["baseline"], save_baseline, bool(results.exit_code))
        terminal.say(sentence, "bold red" if differs else "bold")
    for error in (error for stock in stocks for error in stock["errors"]):
        print_note(f"Error: {error}", to_stderr=True)
    for difference in (results.summary["baseline"] or {}).get("differences", ()):
        print_note(Text("Baseline: {what}", "Línea de base: {what}", what=difference), to_stderr=True)
    finish(results.exit_code, [model["verdict"] for stock in stocks for model in stock["models"].values()], options)


COMMANDS = (diagnose, compare, report, batch)
