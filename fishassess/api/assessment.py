"""Several steps on several models of one stock: what each command of the command line runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.api.core import ProfileSource, StockSource, as_stock, fit, profile_of, run_of
from fishassess.common.errors import FishassessError, bad_input
from fishassess.common.findings import Findings
from fishassess.output.results import ModelResults, StockResults
from fishassess.stock.case import Case
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock

# `risk`, `diagnose`, `reference_points` and `sustainability` are steps; `functools.partial` sets their options.
Step = Callable[[Fit], Advice | Findings]


def assess(
    stock: StockSource, models: Sequence[str] = (), steps: Sequence[Step] = (), *, config: ProfileSource = None
) -> StockResults:
    """Fit the named models (by default all), and run each step on each fit.

    A model that fails is recorded in `failures`, and does not stop the others.
    """
    stock, profile = as_stock(stock), profile_of(config)
    results = StockResults(stock, run_of(stock, profile))
    for case in [Case(stock, name) for name in dict.fromkeys(models or stock.models)]:
        try:
            results.models[case.name] = with_steps(ModelResults(fit(stock, case.name, config=profile)), steps)
        except FishassessError as error:
            results.failures[case.name] = error
    return results


def with_steps(model: ModelResults, steps: Sequence[Step]) -> ModelResults:
    for step in steps:
        found = step(model.fit)
        model = (
            replace(model, advice=found)
            if isinstance(found, Advice)
            else replace(model, findings=[*model.findings, found])
        )
    return model


def age_based_models(stock: Stock) -> list[str]:
    names = [name for name, settings in stock.models.items() if isinstance(settings, AgeBasedSettings)]
    if not names:
        raise stock.origin.locate(
            bad_input("the stock has no age-based model", "Add an `aspm`, `xsa` or `mssim` model.", "models")
        )
    return names


def can_advise(stock: Stock, model: str, profile: Profile) -> bool:
    """Whether a target is stated anywhere for this model."""
    return bool(Case(stock, model).risk.overridden(profile.risk).target)
