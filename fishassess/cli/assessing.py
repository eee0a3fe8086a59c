"""The commands that fit models. Each imports what it needs when it runs."""

from functools import partial
from typing import Annotated

from typer import Option

from fishassess.cli.options import RiskOptions, RunOptions, Stocks


def fit(options: RunOptions, stocks: Stocks = None) -> None:
    """Fit every model of each stock, with intervals and a verdict."""
    from fishassess.api.assessment import assess
    from fishassess.cli.runner import profile_from, run_stocks

    profile = profile_from(options)
    run_stocks(
        stocks, options, profile, lambda stock: assess(stock, options.model or (), config=profile), use_last=False
    )


def risk(options: RunOptions, question: RiskOptions, stocks: Stocks = None) -> None:
    """Project the first model under each option, and find the CBA.

    With no stock named, takes the one last fitted into --out, or else every file in ./stocks.
    """
    from fishassess.api import core
    from fishassess.cli.runner import profile_from, run_step

    profile = profile_from(options, question)
    run_step(stocks, options, profile, partial(core.risk, scenario=question.scenario, config=profile), "risk")


def refpoints(
    options: RunOptions,
    stocks: Stocks = None,
    spr: Annotated[list[float] | None, Option(metavar="PERCENT", help="Find F at this %SPR. Repeatable.")] = None,
    yields: Annotated[
        list[str] | None, Option("--yield", metavar="AMOUNT", help="Find the F that gives it. Repeatable.")
    ] = None,
    recruits: Annotated[
        float | None, Option(metavar="N", help="Constant recruitment. Default: the estimated mean.")
    ] = None,
    years: Annotated[str | None, Option(metavar="FIRST-LAST", help="The years behind weights and selectivity.")] = None,
) -> None:
    """Per-recruit and equilibrium reference points of every age-based model."""
    from fishassess.api.analyses import reference_points
    from fishassess.api.assessment import age_based_models
    from fishassess.cli.runner import profile_from, run_step

    step = partial(reference_points, spr=spr or None, yields=yields or None, recruits=recruits, years=years)
    run_step(stocks, options, profile_from(options), step, "reference_points", age_based_models)


COMMANDS = (fit, risk, refpoints)
