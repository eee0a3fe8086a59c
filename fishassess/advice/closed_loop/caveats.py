"""What a reader must know before trusting a closed-loop evaluation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishassess.advice.caveats import source_caveats
from fishassess.advice.closed_loop.evaluation import Evaluation, Trial
from fishassess.advice.closed_loop.loop import REFIT_OUTCOMES
from fishassess.advice.closed_loop.operating import OperatingModel
from fishassess.advice.closed_loop.strategies import RefitStrategy
from fishassess.advice.closed_loop.study import ASSUMPTION_KEYS, Study
from fishassess.advice.closed_loop.world import ASSUMED_CATCH_AT_AGE_SD
from fishassess.advice.projection import Projection, replaces_draws
from fishassess.advice.sources import projection_sources
from fishassess.common.checks import VERDICT_WORDS, Check, Severity, worst_first
from fishassess.common.text import Share, Text, joined
from fishassess.engines.model import Harvest
from fishassess.stock.mse import CATCH_AT_AGE, Monitoring

_MANY, _MOST = 0.1, 0.5
_OFTEN_CAPPED = 0.05
# The Monte Carlo error of the allowed risk, as a share of it, past which procedures cannot be told apart.
_COARSE = 0.25
_PROBE_YEARS = 6


def caveats_of(evaluation: Evaluation) -> list[Check]:
    study = evaluation.study
    return worst_first(
        [
            *(check for model in study.reference_set for check in _realism(model)),
            *_settings(study),
            *(check for trial in evaluation.trials for check in _assessment(trial, study)),
            *(check for trial in evaluation.trials for check in (*_refits(trial), *_tuning(trial))),
            *_ceiling(evaluation.trials),
            *_precision(study),
        ]
    )


def _varies(truth: OperatingModel) -> bool:
    """Whether the same stock, started twice, meets different futures."""
    twice = truth.draws.take(np.zeros(2, dtype=np.int64))
    alike = truth.conditions.model_copy(update={"start": None, "natural_mortality_cv": None})
    steps = len(truth.years) + _PROBE_YEARS
    population = truth.model.population(twice, alike, steps, np.random.default_rng(0))
    state = population.start
    for number in range(steps):
        step = population.advance(state, number, Harvest())
        state = step.state
    return bool(step.total_biomass[0] != step.total_biomass[1])


def _realism(truth: OperatingModel) -> Iterator[Check]:
    fit = truth.fit
    if fit.verdict != "ok":
        finding = Text(
            "Operating model {name} rests on model {model}, whose verdict is '{verdict}'.",
            "El modelo operativo {name} se basa en el modelo {model}, cuyo veredicto es '{verdict}'.",
            name=truth.name,
            model=fit.name,
            verdict=VERDICT_WORDS[fit.verdict],
        )
        yield Check("operating_model_doubtful", fit.verdict, finding)
    if not _varies(truth):
        finding = Text(
            "Operating model {name} has no natural variability, which flatters every procedure, and most of all an "
            "assessment that assumes none.",
            "El modelo operativo {name} no tiene variabilidad natural, lo que favorece a todos los procedimientos, y "
            "sobre todo a una evaluación que no la supone.",
            name=truth.name,
        )
        next_step = Text(
            "State `process_sd` or `recruitment: {{sigma: ...}}` for it.",
            "Indique para él `process_sd` o `recruitment: {{sigma: ...}}`.",
        )
        yield Check("no_process_error", "caution", finding, next_step)
    elif fit.draws is not None or replaces_draws(truth.conditions):
        sources = projection_sources(Projection([(fit, 1.0)], truth.conditions, int(truth.years[0]), 1, fit.run.seed))
        for check in source_caveats({truth.name: sources}, [fit]):
            yield replace(check, finding=joined(": ", truth.name, check.finding))
    if fit.draws is None and not replaces_draws(truth.conditions):
        finding = Text(
            "Every simulation of operating model {name} starts from the same stock, without error in the fit.",
            "Todas las simulaciones del modelo operativo {name} parten del mismo stock, sin error del ajuste.",
            name=truth.name,
        )
        yield Check("no_estimation_error", "note" if fit.run.replicates else "caution", finding)
    if truth.model.target_note:
        yield Check("target_meaning", "note", truth.model.target_note)


def _settings(study: Study) -> Iterator[Check]:
    if study.settings.interim is not None and study.timetable.data_lag == 1:
        finding = Text(
            "With `data_lag: 1` the first year is advised, so `interim` is not used.",
            "Con `data_lag: 1` el primer año ya tiene recomendación, así que `interim` no se usa.",
        )
        yield Check("settings_unused", "note", finding)
    for truth in study.operating_models:
        unused = sorted(truth.conditions.model_fields_set & ASSUMPTION_KEYS - truth.model.scenario_keys)
        simulated = {name.survey for name in truth.surveys}
        unused += [name for name in truth.conditions.observation if name in study.stock.indices.keys() - simulated]
        if unused:
            finding = Text(
                "These settings have no meaning for operating model {name}: {keys}.",
                "Estas opciones no se aplican al modelo operativo {name}: {keys}.",
                name=truth.name,
                keys=unused,
            )
            yield Check("settings_unused", "note", finding)


def _assessment(trial: Trial, study: Study) -> Iterator[Check]:
    strategy, assess = trial.contender.strategy, trial.contender.settings.assess
    if not isinstance(strategy, RefitStrategy):
        return
    unstated = [each.conditions.observation.get(CATCH_AT_AGE, Monitoring()).sd == "fit" for each in study.reference_set]
    if strategy.assessor.catch_ages is not None and any(unstated):
        finding = Text(
            "The sampling error of the catch at age is not stated; a log s.d. of {sd} is assumed.",
            "No se indica el error de muestreo de la captura por edad; se supone un d.e. logarítmico de {sd}.",
            sd=ASSUMED_CATCH_AT_AGE_SD,
        )
        line = "`observation: {catch_at_age: {sd: 0.2}}`"
        yield Check(
            "catch_error_assumed", "caution", finding, Text("State it: {line}.", "Indíquelo: {line}.", line=line)
        )
    if all(each.fit.name == assess for each in study.reference_set):
        finding = Text(
            "Model {model} is tested only against itself, so the risk leaves out its being the wrong model.",
            "El modelo {model} se prueba solo contra sí mismo: el riesgo no incluye que sea el modelo equivocado.",
            model=assess,
        )
        next_step = Text("Add other `operating_models`.", "Agregue otros `operating_models`.")
        yield Check("assessment_is_truth", "note", finding, next_step)
    fitted = study.stock.models[assess or ""].indices or study.stock.indices
    if not any(name.survey in fitted for name in study.main.surveys):
        finding = Text(
            "No index of model {model} goes on, so its refits learn only the catch.",
            "Ningún índice del modelo {model} continúa, así que sus reajustes solo conocen la captura.",
            model=assess,
        )
        next_step = Text("Name those that will under `observation`.", "Nombre en `observation` los que continuarán.")
        yield Check("no_future_index", "caution", finding, next_step)


def _refits(trial: Trial) -> Iterator[Check]:
    """Graded as bootstrap replicates are, on the reference set."""
    if trial.pooled.refit_counts is None:
        return
    outcomes = {
        "failed": Text("failed, and the fallback set the quota", "fallaron, y el cupo siguió la regla de respaldo"),
        "not_converged": Text("did not converge, and were used", "no convergieron, y se usaron"),
        "at_bound": Text("ended on a bound, and were used", "terminaron en una cota, y se usaron"),
    }
    for outcome in REFIT_OUTCOMES:
        if share := round(trial.pooled.statistics[f"p_refit_{outcome}"].value, 12):
            severity: Severity = "unreliable" if share > _MOST else "caution" if share > _MANY else "note"
            finding = Text(
                "Procedure {name}: {count} of {total} refits {outcome}.",
                "Procedimiento {name}: {count} de {total} reajustes {outcome}.",
                name=trial.name,
                count=int(trial.pooled.refit_counts[outcome].sum()),
                total=int(trial.pooled.refit_counts["refits"].sum()),
                outcome=outcomes[outcome],
            )
            yield Check(f"refits_{outcome}", severity, finding)


def _tuning(trial: Trial) -> Iterator[Check]:
    if trial.tuned is None or trial.tuned.outcome == "found":
        return
    slots = {"name": trial.name, "key": trial.contender.settings.tunable}
    if trial.tuned.outcome == "unreachable":
        finding = Text(
            "Procedure {name} misses the goal even with `{key}` at zero, and is shown there.",
            "El procedimiento {name} no cumple la meta ni con `{key}` en cero, y se muestra con ese valor.",
            **slots,
        )
        next_step = Text(
            "Try another target, horizon or criterion, or allow larger cuts.",
            "Pruebe otro objetivo, horizonte o criterio, o permita recortes mayores.",
        )
        yield Check("target_unreachable", "caution", finding, next_step)
    else:
        finding = Text(
            "No value of `{key}` makes procedure {name} miss the goal, so it is shown untuned.",
            "Ningún valor de `{key}` hace que el procedimiento {name} incumpla la meta, y se muestra sin calibrar.",
            **slots,
        )
        next_step = Text(
            "Use a higher target or a later horizon.", "Use un objetivo más alto o un horizonte más lejano."
        )
        yield Check("target_not_limiting", "caution", finding, next_step)


def _ceiling(trials: list[Trial]) -> Iterator[Check]:
    shares = {trial.name: trial.pooled.statistics["p_capped"].value for trial in trials}
    if often := [joined(" ", name, Share(share)) for name, share in shares.items() if share > _OFTEN_CAPPED]:
        finding = Text(
            "The ceiling on F, not the quota, set the catch in many years: {shares}. A fleet that fishes harder would "
            "leave less.",
            "El tope de F, y no el cupo, fijó la captura en muchos años: {shares}. Una flota que pesque más dejaría "
            "menos.",
            shares=joined("; ", *often),
        )
        yield Check("ceiling_binds", "note", finding)


def _precision(study: Study) -> Iterator[Check]:
    risk, count = study.goal.max_risk, study.main.simulations
    error = float(np.sqrt(risk * (1 - risk) / count))
    if error > _COARSE * risk:
        finding = Text(
            "With {count} simulations a risk of {risk} is known only to ± {error}.",
            "Con {count} simulaciones, un riesgo de {risk} se conoce solo con ± {error}.",
            count=count,
            risk=Share(risk),
            error=Share(error),
        )
        yield Check("few_simulations", "caution", finding, Text("Raise --simulations.", "Aumente --simulations."))
