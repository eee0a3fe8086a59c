"""The commands that fit models. Each imports what it needs when it runs."""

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
    from fishassess.api.assessment import assess
    from fishassess.cli.runner import profile_from, run_stocks

    profile = profile_from(options, question)
    run_stocks(
        stocks,
        options,
        profile,
        lambda stock: assess(
            stock, options.model or list(stock.models)[:1], ["risk"], scenarios=question.scenario or (), config=profile
        ),
        shown=["risk"],
    )
