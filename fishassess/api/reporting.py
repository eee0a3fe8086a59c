"""Named steps on a stock, and the report that runs all of them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from fishassess.api.analyses import diagnose, reference_points
from fishassess.api.assessment import Step, age_based_models, assess, can_advise, with_steps
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, risk
from fishassess.common.errors import FishassessError
from fishassess.output.report import write_report
from fishassess.output.results import StockResults
from fishassess.stock.manifest import StepName
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock


def run_steps(
    stock: Stock, models: Sequence[str], names: Sequence[StepName], profile: Profile, scenarios: Sequence[str] = ()
) -> StockResults:
    """Without `models`, each step takes those that its own command would. `report` adds every step that applies."""
    first = list(models) or list(stock.models)[:1]
    wanted: dict[StepName, list[str]] = {}
    if "report" in names:
        with_ages = (
            [name for name in first if isinstance(stock.models[name], AgeBasedSettings)]
            if set(first) <= stock.models.keys()
            else []
        )
        wanted = {
            "diagnose": first,
            "refpoints": with_ages,
            "risk": [name for name in first if can_advise(stock, name, profile)],
        }
    for step in names:
        if step in ("fit", "refpoints") and not models:
            wanted[step] = list(stock.models) if step == "fit" else age_based_models(stock)
        else:
            wanted[step] = first
    results = assess(
        stock,
        [*first, *(name for each in wanted.values() for name in each)],
        config=profile,
    )
    steps: dict[StepName, Step] = {
        "diagnose": diagnose,
        "refpoints": reference_points,
        "risk": partial(risk, scenario=scenarios, config=profile),
    }
    for name in list(results.models):
        try:
            results.models[name] = with_steps(
                results.models[name], [step for key, step in steps.items() if name in wanted.get(key, ())]
            )
        except FishassessError as error:
            results.failures[name] = error
    return results


def report(
    stock: StockSource, out: str | Path = "results", models: Sequence[str] = (), *, config: ProfileSource = None
) -> Path:
    """Assess the models (by default the first) in full, write the report and its workbook, and return its path."""
    profile = profile_of(config)
    results = run_steps(as_stock(stock), models, ["report"], profile)
    for error in results.failures.values():
        raise error
    return write_report(results, out, profile)
