"""Named steps on a stock, and the report that runs all of them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from fishassess.api.analyses import diagnose, reference_points
from fishassess.api.assessment import Analysis, age_based_models, assess, can_advise, with_alternatives, with_steps
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, risk, run_of
from fishassess.api.sustainability import sustainability, sustainability_limits
from fishassess.common.errors import FishassessError
from fishassess.common.text import Text
from fishassess.output.report import write_report
from fishassess.output.results import StockResults
from fishassess.stock.case import Case
from fishassess.stock.manifest import StepName
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock


def _models_by_step(
    stock: Stock, models: Sequence[str], names: Sequence[StepName], profile: Profile
) -> dict[StepName, list[str]]:
    """Without `models`, each step takes those that its own command would. `report` adds every step that applies."""
    first = [Case(stock, name).name for name in models or list(stock.models)[:1]]
    wanted: dict[StepName, list[str]] = {}
    if "report" in names:
        with_ages = [name for name in first if isinstance(stock.models[name], AgeBasedSettings)]
        wanted = {
            "diagnose": first,
            "refpoints": with_ages,
            "sustainability": with_ages if stock.sustainability else [],
        }
        wanted["risk"] = [name for name in first if can_advise(stock, name, profile)]
    for step in (name for name in names if name != "mse"):
        if models or step not in ("fit", "refpoints", "sustainability"):
            wanted[step] = first
        else:
            wanted[step] = list(stock.models) if step == "fit" else age_based_models(stock)
    return wanted


def run_steps(
    stock: Stock, models: Sequence[str], names: Sequence[StepName], profile: Profile, scenarios: Sequence[str] = ()
) -> StockResults:
    """A step that fails is recorded in `failures`; the fit and the other steps stand."""
    wanted = _models_by_step(stock, models, names, profile)
    fitted = [name for name in models or stock.models if any(name in each for each in wanted.values())]
    results = assess(stock, fitted, config=profile) if fitted else StockResults(stock, run_of(stock, profile))
    steps: dict[StepName, Analysis] = {
        "diagnose": diagnose,
        "refpoints": reference_points,
        "sustainability": sustainability,
        "risk": partial(risk, scenario=scenarios, config=profile),
    }
    for key, step in steps.items():
        for name in (name for name in wanted.get(key, ()) if name in results.models):
            try:
                results.models[name] = with_steps(results.models[name], [step])
                if key == "sustainability" and not results.findings:
                    results.findings.append(sustainability_limits(results.models[name].fit))
            except FishassessError as error:
                results.failures.setdefault(name, error)
    if "mse" in names or ("report" in names and stock.mse is not None):
        _add_closed_loop(results, models, profile, is_asked="mse" in names)
    return with_alternatives(results, profile) if "report" in names else results


def _add_closed_loop(results: StockResults, models: Sequence[str], profile: Profile, is_asked: bool) -> None:
    """A report that only came upon the `mse` block stands without it, and says why."""
    from fishassess.api.closed_loop import assess_mse

    try:
        found = assess_mse(
            results.stock, model=models, config=profile, fits=[each.fit for each in results.models.values()]
        )
    except FishassessError as error:
        if is_asked:
            results.failures.setdefault("mse", error)
        else:
            english, spanish = error.render("en"), error.render("es")
            words = "The closed loop is left out: {english}", "Se omite el ciclo cerrado: {spanish}"
            results.remarks.append(Text(*words, english=english, spanish=spanish))
        return
    results.findings += found.findings
    results.models = results.models or found.models


def report(
    stock: StockSource, out: str | Path = "results", models: Sequence[str] = (), *, config: ProfileSource = None
) -> Path:
    """Assess the models (by default the first) in full, write the report and its workbook, and return its path."""
    profile = profile_of(config)
    results = run_steps(as_stock(stock), models, ["report"], profile)
    for error in results.failures.values():
        raise error
    return write_report(results, out, profile)
