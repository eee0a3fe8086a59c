"""Closed-loop evaluation of management procedures."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from fishassess.advice.closed_loop.contenders import USUAL_RULE, contenders_of, usual_assessor, usual_procedures
from fishassess.advice.closed_loop.evaluation import evaluate
from fishassess.advice.closed_loop.findings import findings_of
from fishassess.advice.closed_loop.jobs import runner_for
from fishassess.advice.closed_loop.study import Study, chosen, operating_settings, question_in, study_of
from fishassess.analysis.fit import Fit
from fishassess.api import assessment
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, run_of
from fishassess.common.errors import InputError, bad_input, raise_if_any
from fishassess.common.findings import Findings
from fishassess.common.text import Text
from fishassess.common.workers import using_cores
from fishassess.output.results import ModelResults, StockResults
from fishassess.stock.mse import Mse
from fishassess.stock.procedures import PERFECT, Procedure
from fishassess.stock.risk import Risk
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock

Names = str | Sequence[str] | None


def mse(subject: Fit | StockSource, target: str | float | None = None, **arguments: Any) -> Findings:
    """Test management procedures in closed loop. `values` of the result is what the JSON has under `mse`.

    `subject` is a stock, or a fit, which also stands for `model`. The arguments are those of `assess_mse`.
    """
    return assess_mse(subject, target, **arguments).findings[0]


def assess_mse(
    subject: Fit | StockSource,
    target: str | float | None = None,
    *,
    model: Names = None,
    operating_model: Names = None,
    procedure: Names = None,
    assess: str | None = None,
    rule: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    catch: str | float | Sequence[str | float] | None = None,
    tune: bool | None = None,
    paths: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    config: ProfileSource = None,
    fits: Sequence[Fit] = (),
    **keys: Any,
) -> StockResults:
    """As `mse`, with the fits behind it, ready for `write_results`.

    `keys` are those of the `mse` block, and override it. `operating_model` and `procedure` choose among the block's.
    `model` keeps those that rest on the named models of the file, or else takes these as they are. `assess`, `rule`
    and `catch` give other procedures.
    `tune` tunes every procedure, or none. `paths` simulations are written out one by one. The work runs
    on `workers` processes, or on the Dask cluster at `scheduler`. `fits` already made are not made again.
    """
    if paths < 0 or (workers is not None and workers < 1):
        cause = Text(
            "the number of paths or workers is out of range", "el número de trayectorias o procesos no es válido"
        )
        raise bad_input(cause, Text("Use 0 paths and 1 worker, or more.", "Use 0 trayectorias y 1 proceso, o más."))
    profile = profile_of(config, replicates=replicates, seed=seed)
    if isinstance(subject, Fit):
        fits, model, subject = [replace(subject, run=subject.run.overridden(profile))], subject.name, subject.stock
    stock = as_stock(subject)
    overrides = question_in(profile.risk or Risk()).overridden(Mse.read({"target": target} | keys))
    raise_if_any(overrides.unknown_names(stock.models, stock.indices))
    settings = (stock.mse or Mse()).overridden(overrides)
    with stock.origin.locating():
        raise_if_any(settings.unknown_names(stock.models, stock.indices))
    cases = operating_settings(stock, settings, _listed(operating_model), _listed(model))
    with using_cores(workers) if workers else nullcontext(), runner_for(scheduler) as runner:
        results = _fitted(stock, [each.model or "" for each in cases.values()], fits, profile)
        try:
            study = study_of(settings, cases, {name: each.fit for name, each in results.models.items()})
            stated = _from_arguments(study, assess, rule, catch) or settings.procedures or usual_procedures(study)
            procedures = _tuned(chosen(stated, _listed(procedure), Text("procedure", "procedimiento")), tune)
            if all(each.robustness for each in cases.values()):
                _require_untuned(procedures)
            evaluation = evaluate(study, contenders_of(study, procedures), runner)
        except InputError as error:
            # A value that came as an argument has no line in the stock file.
            given = overrides.model_fields_set | ({"procedures"} if assess or rule or catch is not None else set())
            is_argument = any(set(problem.path[:2]) & given for problem in error.problems)
            raise (error if is_argument else stock.origin.locate(error)) from None
    results.findings.append(findings_of(evaluation, paths))
    return results


def _listed(items: Any) -> list[Any]:
    return [] if items is None else [items] if isinstance(items, str | int | float | Mapping) else list(items)


def _fitted(stock: Stock, names: list[str], fits: Sequence[Fit], profile: Profile) -> StockResults:
    models = {fit.name: ModelResults(fit) for fit in fits}
    if lacking := [name for name in names if name not in models]:
        results = assessment.assess(stock, lacking, config=profile)
        for error in results.failures.values():
            raise error
        models |= results.models
    run = fits[0].run if fits else run_of(stock, profile)
    return StockResults(stock, run, {name: models[name] for name in stock.models if name in names})


def _from_arguments(study: Study, assess: str | None, rule: Any, catch: Any) -> dict[str, Procedure]:
    written = [("constant", {"catch": each}) for each in _listed(catch)]
    if assess or rule:
        model = assess or usual_assessor(study) or PERFECT
        kind = PERFECT if model == PERFECT else "refit"
        written += [(kind, {"assess": model, "rule": each}) for each in _listed(rule) or [USUAL_RULE]]
    procedures: dict[str, Any] = {}
    for kind, each in written:
        earlier = sum(name.startswith(kind) for name in procedures)
        procedures[f"{kind}_{earlier + 1}" if earlier else kind] = each
    stated = Mse.read({"procedures": procedures})
    raise_if_any(stated.unknown_names(study.stock.models, study.stock.indices))
    return stated.procedures


def _tuned(procedures: dict[str, Procedure], tune: bool | None) -> dict[str, Procedure]:
    if tune is None:
        return procedures
    return {name: each.model_copy(update={"tune": each.tunable if tune else None}) for name, each in procedures.items()}


def _require_untuned(procedures: dict[str, Procedure]) -> None:
    if any(each.tune for each in procedures.values()):
        cause = Text(
            "procedures are tuned on the reference set, and only robustness cases are chosen",
            "los procedimientos se calibran con el conjunto de referencia, y solo se eligieron casos de robustez",
        )
        fix = Text(
            "Choose a reference model too, or add --no-tune.", "Elija también uno de referencia, o use --no-tune."
        )
        raise bad_input(cause, fix)
