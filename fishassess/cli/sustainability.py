"""The `sustainability` command."""

from typing import Annotated

from typer import Option

from fishassess.cli.options import RunOptions, Stocks
from fishassess.common.errors import bad_input
from fishassess.common.text import Text


def _shares(text: str | None, option: str) -> float | list[float] | None:
    if text is None:
        return None
    try:
        # Where spaces or semicolons part the values, a comma inside one is a decimal mark.
        parts = [part.strip(",").replace(",", ".") for part in text.replace(";", " ").split()]
        shares = [float(part) for part in (parts if len(parts) > 1 else text.split(","))]
    except ValueError:
        shares = []
    if not shares or not all(0 <= share <= 1 for share in shares):
        cause = Text(
            "{option}: '{text}' is not a list of proportions",
            "{option}: '{text}' no es una lista de proporciones",
            option=option,
            text=text[:80],
        )
        fix = Text(
            "Give a proportion from 0 to 1 for each age, like 0.04,0.05,0.07, or one for all, like 0.1.",
            "Indique una proporción de 0 a 1 para cada edad, como 0.04,0.05,0.07, o una para todas, como 0.1.",
        )
        raise bad_input(cause, fix)
    return shares if len(shares) > 1 else shares[0]


def sustainability(
    options: RunOptions,
    stocks: Stocks = None,
    pattern: Annotated[
        str | None, Option(metavar="SHARES", help="The share of each age to catch, like 0.04,0.05,0.07.")
    ] = None,
    target_survival: Annotated[
        str | None, Option(metavar="SHARES", help="The survival by age that next year's accessibility aims at.")
    ] = None,
) -> None:
    """Limits and risks of biological sustainability, from every age-based model."""
    from fishassess.api.sustainability import assess_sustainability
    from fishassess.cli.runner import profile_from, run_stocks

    profile = profile_from(options)
    shares, target = _shares(pattern, "--pattern"), _shares(target_survival, "--target-survival")
    run_stocks(
        stocks,
        options,
        profile,
        lambda stock: assess_sustainability(
            stock, options.model or (), pattern=shares, target_survival=target, config=profile
        ),
        ["sustainability"],
    )


COMMANDS = (sustainability,)
