"""The commands that help to write a stock file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from fishassess.cli.messages import print_note
from fishassess.cli.options import Force, OneStock, Seed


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


COMMANDS = (simulate,)
