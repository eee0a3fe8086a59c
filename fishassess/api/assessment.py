"""Several steps on several models of one stock: what each command of the command line runs."""

from collections.abc import Callable, Sequence

from fishassess.api.core import ProfileSource, StockSource, as_stock, fit, profile_of, risk, run_of
from fishassess.common.errors import FishassessError, bad_input, suggest
from fishassess.output.results import ModelResults, StockResults
from fishassess.stock.case import Case
from fishassess.stock.run import Profile


def _add_risk(results: ModelResults, profile: Profile, scenarios: Sequence[str]) -> None:
    results.advice = risk(results.fit, scenario=scenarios, config=profile)


STEPS: dict[str, Callable[[ModelResults, Profile, Sequence[str]], None]] = {"risk": _add_risk}


def assess(
    stock: StockSource,
    models: Sequence[str] = (),
    steps: Sequence[str] = (),
    *,
    scenarios: Sequence[str] = (),
    config: ProfileSource = None,
) -> StockResults:
    """Fit the named models (by default all), and run the further `steps` on each.

    A model that fails is recorded in `failures`, and does not stop the others.
    """
    stock, profile = as_stock(stock), profile_of(config)
    for step in steps:
        if step not in STEPS:
            raise bad_input(f"there is no step '{step}'", suggest(step, STEPS))
    cases = [Case(stock, name) for name in dict.fromkeys(models or stock.models)]
    results = StockResults(stock, run_of(stock, profile))
    for case in cases:
        try:
            model = ModelResults(fit(stock, case.name, config=profile))
            for step in steps:
                STEPS[step](model, profile, scenarios)
            results.models[case.name] = model
        except FishassessError as error:
            results.failures[case.name] = error
    return results
