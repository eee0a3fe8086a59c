"""Several steps on several models of one stock: what each command of the command line runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.api.core import ProfileSource, StockSource, as_stock, fit, profile_of, risk, run_of
from fishassess.common.errors import FishassessError, bad_input
from fishassess.common.findings import Findings
from fishassess.common.text import Text
from fishassess.common.workers import run_jobs
from fishassess.output.results import ModelResults, StockResults
from fishassess.stock.case import Case
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.models.registry import AGE_BASED_ENGINES
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock

# `risk`, `diagnose`, `reference_points` and `sustainability` are steps; `functools.partial` sets their options.
Analysis = Callable[[Fit], Advice | Findings]
_Outcome = ModelResults | FishassessError
_TASK = Text("Models", "Modelos")
_SECONDS_A_MODEL = 0.8


def assess(
    stock: StockSource, models: Sequence[str] = (), steps: Sequence[Analysis] = (), *, config: ProfileSource = None
) -> StockResults:
    """Fit the named models (by default all), and run each step on each fit.

    A model that fails is recorded in `failures`, and does not stop the others.
    """
    stock, profile = as_stock(stock), profile_of(config)
    results = StockResults(stock, run_of(stock, profile))
    names = [Case(stock, name).name for name in dict.fromkeys(models or stock.models)]
    for name, outcome in _each_model(partial(_assessed, stock, steps, profile), names).items():
        if isinstance(outcome, FishassessError):
            results.failures[name] = outcome
        else:
            results.models[name] = outcome
    return results


def with_alternatives(results: StockResults, profile: Profile) -> StockResults:
    """Also fit each model of the file that was not assessed, and find its CBA, for a report to set beside them."""
    stock, assessed = results.stock, results.assessed
    names = [name for name in stock.models if name not in assessed and name not in results.failures]
    if not assessed:
        return results
    fitted = {name: model.fit for name, model in results.models.items() if name in names}
    return replace(results, alternatives=_each_model(partial(_alternative, stock, fitted, profile), names))


def _each_model(work: Callable[[str], _Outcome], names: list[str]) -> dict[str, _Outcome]:
    # The slowest models tend to be added last, and a worker that starts one late keeps the others waiting.
    order = names[::-1]
    outcomes = dict(zip(order, run_jobs(work, order, _TASK, _SECONDS_A_MODEL), strict=True))
    return {name: outcomes[name] for name in names}


def _assessed(stock: Stock, steps: Sequence[Analysis], profile: Profile, name: str) -> _Outcome:
    try:
        return with_steps(ModelResults(fit(stock, name, config=profile)), steps)
    except FishassessError as error:
        return error


def _alternative(stock: Stock, fitted: dict[str, Fit], profile: Profile, name: str) -> _Outcome:
    try:
        model = ModelResults(fitted.get(name) or fit(stock, name, config=profile))
    except FishassessError as error:
        return error
    try:
        return with_steps(model, [partial(risk, config=profile)] if can_advise(stock, name, profile) else [])
    except FishassessError:
        # A question put to the assessed model, such as a multiple of Bmsy, may have no meaning for this one.
        return model


def with_steps(model: ModelResults, steps: Sequence[Analysis]) -> ModelResults:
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
        cause = Text("the stock has no age-based model", "el stock no tiene un modelo estructurado por edades")
        fix = Text(
            "Add a model with one of these engines: {names}.",
            "Agregue un modelo con uno de estos motores: {names}.",
            names=AGE_BASED_ENGINES,
        )
        raise stock.origin.locate(bad_input(cause, fix, "models"))
    return names


def can_advise(stock: Stock, model: str, profile: Profile) -> bool:
    """Whether a target is stated anywhere for this model."""
    return bool(Case(stock, model).risk.overridden(profile.risk).target)
