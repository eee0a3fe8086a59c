"""The commands that fit models. Each imports what it needs when it runs."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

from typer import Option

from fishassess.cli.options import RiskOptions, RunOptions, Stocks, key_and_value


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


@dataclass
class StochasticOptions:
    """The keys of `reference_points.stochastic`. Each of them implies --stochastic."""

    blim: Annotated[str | None, Option(metavar="AMOUNT", help="The limit for Fp05 and Flim, like 400kt.")] = None
    trigger: Annotated[str | None, Option(metavar="AMOUNT", help="F is cut under it. Default 1.39 Blim.")] = None
    sigma: Annotated[float | None, Option(metavar="SD", help="Log s.d. of recruitment. Default: the fit's.")] = None
    autocorrelation: Annotated[float | None, Option(metavar="R", help="Of recruitment. Default: the fit's.")] = None
    bias_correction: Annotated[
        bool | None,
        Option(
            "--bias-correction/--no-bias-correction",
            help="Take the curve as the mean of recruits, or the median.",
            show_default=False,
        ),
    ] = None
    advice_cv: Annotated[float | None, Option(metavar="CV", help="Yearly error in F. Default 0.212.")] = None
    advice_autocorrelation: Annotated[float | None, Option(metavar="R", help="Of that error. Default 0.423.")] = None
    run_years: Annotated[int | None, Option(metavar="N", help="Years fished; the last 50 count. Default 200.")] = None
    simulations: Annotated[int | None, Option(metavar="N", help="At each F. Default 2000.")] = None


def refpoints(
    options: RunOptions,
    long_run: StochasticOptions,
    stocks: Stocks = None,
    spr: Annotated[list[float] | None, Option(metavar="PERCENT", help="Find F at this %SPR. Repeatable.")] = None,
    yields: Annotated[
        list[str] | None, Option("--yield", metavar="AMOUNT", help="Find the F that gives it. Repeatable.")
    ] = None,
    recruits: Annotated[
        float | None, Option(metavar="N", help="Constant recruitment. Default: the estimated mean.")
    ] = None,
    years: Annotated[str | None, Option(metavar="FIRST-LAST", help="The years behind weights and selectivity.")] = None,
    stochastic: Annotated[
        bool, Option("--stochastic", help="Also simulate the long run: Fmsy and its range, Fp05 and Flim.")
    ] = False,
) -> None:
    """Per-recruit and equilibrium reference points of every age-based model."""
    from fishassess.api.analyses import reference_points
    from fishassess.api.assessment import age_based_models
    from fishassess.cli.runner import profile_from, run_step

    stated = {key: value for key, value in asdict(long_run).items() if value is not None}
    step = partial(
        reference_points,
        spr=spr or None,
        yields=yields or None,
        recruits=recruits,
        years=years,
        stochastic=stated or stochastic,
    )
    run_step(stocks, options, profile_from(options), step, "reference_points", age_based_models)


@dataclass
class LoopOptions:
    """The flags of `mse`, named as the arguments of `fishassess.mse`."""

    target: Annotated[str | None, Option(metavar="AMOUNT", help="The limit: 0.3B0, 0.5Bmsy or 400kt.")] = None
    max_risk: Annotated[float | None, Option(metavar="P", help="The risk to tune to. Default 0.1.")] = None
    horizon: Annotated[int | None, Option(metavar="YEAR", help="The last simulated year.")] = None
    criterion: Annotated[str | None, Option(metavar="NAME", help="horizon, any_year, worst_year or mean.")] = None
    simulations: Annotated[int | None, Option(metavar="N", help="For each operating model. Default 1000.")] = None
    data_lag: Annotated[int | None, Option(metavar="N", help="The quota of year y uses data through y - N.")] = None
    interval: Annotated[int | None, Option(metavar="N", help="Years that a quota stands. Default 1.")] = None
    procedure: Annotated[list[str] | None, Option(metavar="NAME", help="Only this procedure. Repeatable.")] = None
    operating_model: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this operating model. Repeatable.")
    ] = None
    assess: Annotated[str | None, Option(metavar="MODEL", help="Refit this model for --rule; or `perfect`.")] = None
    rule: Annotated[
        list[str] | None, Option(metavar="KEYS", help="Test this rule: 'f=Fmsy trigger=0.5B0 limit=0.2B0'. Repeatable.")
    ] = None
    catch: Annotated[list[str] | None, Option(metavar="AMOUNT", help="Test this constant catch. Repeatable.")] = None
    tune: Annotated[
        bool | None, Option("--tune/--no-tune", help="Tune every procedure, or none.", show_default=False)
    ] = None
    paths: Annotated[int, Option(metavar="N", help="Write the first N simulations to paths.csv.")] = 0
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None


def mse(options: RunOptions, loop: LoopOptions, stocks: Stocks = None) -> None:
    """Test management procedures in closed loop, where each quota comes from simulated data.

    Runs the stock's `mse` block, or else a usual set of procedures on its first model.
    """
    from fishassess.api.closed_loop import assess_mse
    from fishassess.cli.runner import profile_from, run_stocks

    profile = profile_from(options)
    arguments: dict[str, Any] = asdict(loop) | {
        "rule": [dict(map(key_and_value, rule.split())) for rule in loop.rule or ()]
    }
    run_stocks(stocks, options, profile, partial(assess_mse, model=options.model, config=profile, **arguments), ["mse"])


COMMANDS = (fit, risk, mse, refpoints)
