"""Fit a model, and analyse its risk."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishassess.advice.outcomes import Advice
from fishassess.advice.risk import assess_risk
from fishassess.analysis.fit import Fit, fit_case
from fishassess.common.errors import InputError, bad_input
from fishassess.stock.case import Case
from fishassess.stock.risk import Control, Criterion, Risk
from fishassess.stock.run import Profile, Run, load_profile
from fishassess.stock.schema import Stock, load_stock

StockSource = Stock | str | Path
ProfileSource = Profile | str | Path | None
Amounts = str | float | Sequence[str | float] | None


def as_stock(source: StockSource) -> Stock:
    return source if isinstance(source, Stock) else load_stock(source)


def profile_of(config: ProfileSource = None, **arguments: Any) -> Profile:
    """A run profile, overridden by each argument that is not None."""
    profile = config if isinstance(config, Profile) else Profile() if config is None else load_profile(config)
    return profile.overridden(Profile.read(arguments))


def run_of(stock: Stock, profile: Profile) -> Run:
    """The stock file's run settings under those of the profile."""
    return (stock.run or Run()).overridden(profile)


def fit(
    stock: StockSource,
    model: str | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    config: ProfileSource = None,
) -> Fit:
    """Fit one model of a stock, by default its first.

    Arguments override the run profile in `config`, which overrides the stock file.
    Raises InputError for bad input, and FitError if the model cannot be fitted.
    """
    stock = as_stock(stock)
    case = Case(stock, next(iter(stock.models)) if model is None else model)
    return fit_case(case, run_of(stock, profile_of(config, replicates=replicates, seed=seed)))


def risk(
    subject: Fit | StockSource | Sequence[tuple[Fit, float]],
    target: Amounts = None,
    *,
    model: str | None = None,
    max_risk: float | None = None,
    horizon: int | Sequence[int] | None = None,
    criterion: Criterion | None = None,
    control: Control | None = None,
    catch: Amounts = None,
    f: Amounts = None,
    f_multiplier: float | Sequence[float] | None = None,
    options: Sequence[Mapping[str, Any]] | None = None,
    scenario: str | Sequence[str] | None = None,
    simulations: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    config: ProfileSource = None,
) -> Advice:
    """Project a fit under each option, and solve for the CBA of each scenario, target and horizon.

    `subject` is a fit; a stock, which is fitted first; or pairs of fit and weight, whose simulations are pooled.
    The other arguments are the keys of the stock file's `risk` block, and override it.
    """
    stated = {
        "target": target,
        "max_risk": max_risk,
        "horizon": horizon,
        "criterion": criterion,
        "control": control,
        "catch": catch,
        "f": f,
        "f_multiplier": f_multiplier,
        "options": options,
        "simulations": simulations,
    }
    profile = profile_of(config, replicates=replicates, seed=seed)
    overrides = (profile.risk or Risk()).overridden(Risk.read(stated))
    if isinstance(subject, Stock | str | Path):
        members = [(fit(subject, model, config=profile), 1.0)]
    elif model is not None or replicates is not None:
        raise bad_input("`model` and `replicates` cannot change a fit that is already made", "Pass the stock instead.")
    else:
        members = _pool([(subject, 1.0)] if isinstance(subject, Fit) else subject, seed)
    names = [scenario] if isinstance(scenario, str) else scenario or ()
    try:
        return assess_risk(members, overrides, names)
    except InputError as error:
        # A value that came as an argument has no line in the stock file.
        is_argument = any(set(problem.path[1:2]) & overrides.model_fields_set for problem in error.problems)
        raise (error if is_argument else members[0][0].stock.origin.locate(error)) from None


def _pool(members: Sequence[tuple[Fit, float]], seed: int | None) -> list[tuple[Fit, float]]:
    total = sum(weight for _, weight in members)
    if not members or not all(0 < weight < float("inf") for _, weight in members):
        raise bad_input("each pooled model needs a weight above zero", "Write it like schaefer=2.")
    if len({(each.model.years[-1], each.stock.units.catch) for each, _ in members}) > 1:
        raise bad_input("pooled models must end in the same year and share a unit", "Give them the same `years`.")
    reseeded = Run.read({"seed": seed})
    return [(replace(each, run=each.run.overridden(reseeded)), weight / total) for each, weight in members]
