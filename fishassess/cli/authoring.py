"""The commands that help to write a stock file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from fishassess.cli.messages import print_note
from fishassess.cli.options import Force, Lang, OneStock, OutputOptions, RunOptions, Seed, Stocks
from fishassess.common.text import Text


def simulate(
    stock: OneStock,
    out: Annotated[Path, Option(metavar="STOCK.yaml", help="The stock file to write.")],
    model: Annotated[
        str | None, Option(metavar="NAME", help="The model taken as the truth. Default: the first.")
    ] = None,
    sigma: Annotated[
        float | None, Option(metavar="SD", help="Log-scale error of every index. Default: the model's.")
    ] = None,
    seed: Seed = None,
    force: Force = False,
) -> None:
    """Write an illustrative stock file whose indices are drawn around a fitted or fully fixed model."""
    from fishassess.api import exchange, simulation

    simulated = simulation.simulate(stock, model, seed=seed, sigma=sigma)
    comment = f"Illustrative: the indices are simulated from {stock.name}, and `truth` holds the values behind them."
    exchange.save_stock(simulated, out, comment=comment, overwrite=force)
    print_note(f"Written to {out}. Its data are illustrative.")


def check(options: OutputOptions, stocks: Stocks = None) -> None:
    """Validate stock files, and show the data as read, every assumption, and the usable engines. Writes nothing."""
    from fishassess.api import authoring
    from fishassess.cli.runner import profile_from, run_stocks

    run_stocks(stocks, RunOptions(**vars(options)), profile_from(options), authoring.check, write=None, use_last=False)


def init(
    engine: Annotated[
        str | None, Option(metavar="NAME", help="Default: production. A wrong name lists them all.")
    ] = None,
    example: Annotated[str | None, Option(metavar="NAME", help="Copy a shipped stock instead, such as ling.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: <name>.yaml, here.")] = None,
    workbook: Annotated[bool, Option("--workbook", help="Put the tables in an Excel workbook to fill in.")] = False,
    lang: Annotated[Lang, Option(help="Language of the comments, the names and the workbook.")] = Lang.en,
    force: Force = False,
) -> None:
    """Write a commented, runnable stock file to start from."""
    from fishassess.api import authoring

    path = authoring.init(out, engine=engine, example=example, overwrite=force, lang=lang.value, workbook=workbook)
    note = Text(
        "Written to {files}. Try: fishassess fit {path}",
        "Escrito en {files}. Pruebe: fishassess fit {path} --lang es",
        files=[str(path), *([str(path.with_suffix(".xlsx"))] if workbook else [])],
        path=str(path),
    )
    print_note(note.render(lang.value))


def schema() -> None:
    """Print JSON Schema of the stock file, for editors."""
    from fishassess.api.authoring import json_schema
    from fishassess.output.document import to_json

    print(to_json(json_schema()), end="")


COMMANDS = (check, init, schema, simulate)
