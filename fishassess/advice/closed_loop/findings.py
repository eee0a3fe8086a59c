"""An evaluation as plain values, tables, charts and checks."""

from typing import Any

import numpy as np

from fishassess.advice.closed_loop.caveats import caveats_of
from fishassess.advice.closed_loop.charts import charts_of
from fishassess.advice.closed_loop.comparisons import by_year, paired_differences
from fishassess.advice.closed_loop.evaluation import Evaluation, Trial
from fishassess.advice.closed_loop.operating import OperatingModel
from fishassess.advice.closed_loop.performance import Performance
from fishassess.advice.closed_loop.rule_charts import rule_charts
from fishassess.advice.closed_loop.study import Study
from fishassess.advice.closed_loop.tables import paths_table, tables_of
from fishassess.common.checks import verdict_of
from fishassess.common.exhibits import Exhibit
from fishassess.common.findings import Findings

KEY = "mse"


def findings_of(evaluation: Evaluation, paths: int = 0) -> Findings:
    """`paths` is the number of single simulations to write out."""
    study, cba, checks = evaluation.study, evaluation.cba, caveats_of(evaluation)
    values = {
        "verdict": verdict_of(checks),
        "target": study.target.text,
        **vars(study.goal),
        "horizon": int(study.years[-1]),
        "simulations": study.main.simulations,
        "first_advice_year": study.first_advice_year,
        **study.timetable._asdict(),
        "cba": cba
        and {
            "value": cba.cba,
            "se": cba.cba_error,
            "year": cba.catch_year,
            "control": cba.control,
            "outcome": cba.outcome,
            "operating_model": study.main.name,
        },
        "operating_models": {each.name: _operating_model(each, study) for each in study.operating_models},
        "procedures": {trial.name: _procedure(trial, evaluation) for trial in evaluation.trials},
    }
    exhibits: list[Exhibit] = [*tables_of(evaluation), *charts_of(evaluation), *rule_charts(evaluation)]
    return Findings(KEY, values, exhibits + ([paths_table(evaluation, paths)] if paths else []), checks)


def _operating_model(truth: OperatingModel, study: Study) -> dict[str, Any]:
    return {
        "model": truth.fit.name,
        "weight": truth.weight,
        "robustness": not truth.weight,
        "measured_on": truth.model.status_series,
        "limit": truth.amount(study.target),
        "max_rate": truth.max_rate,
        "settings": truth.conditions.model_dump(exclude_unset=True, exclude_none=True),
        "indices": [
            {"name": name.survey, "age": name.age, "fitted_sd": float(np.median(plan.line.sd))}
            for name, plan in truth.surveys.items()
        ],
    }


def _statistics(performance: Performance) -> dict[str, Any]:
    return {name: each._asdict() for name, each in performance.statistics.items()}


def _procedure(trial: Trial, evaluation: Evaluation) -> dict[str, Any]:
    contender, tuned, years = trial.contender, trial.tuned, evaluation.study.years.tolist()
    return {
        "settings": contender.settings.model_dump(exclude_none=True),
        "added": contender.added,
        "interval": contender.interval,
        "level": contender.strategy.level,
        "tuning": tuned
        and {
            "parameter": contender.settings.tunable,
            "outcome": tuned.outcome,
            "value": tuned.level,
            "se": tuned.se,
            "curve": list(tuned.curve.items()),
        },
        "quota": {"year": evaluation.study.first_advice_year} | trial.pooled.first_quota._asdict(),
        "reference_set": _statistics(trial.pooled),
        "operating_models": {name: _statistics(each) for name, each in trial.by_model.items()},
        "differences": {
            other.name: {name: each._asdict() for name, each in paired_differences(trial, other).items()}
            for other in evaluation.trials
            if other is not trial
        },
        "by_year": {
            name: {key: dict(zip(years, values.tolist(), strict=True)) for key, values in by_year(each).items()}
            for name, each in trial.by_model.items()
        },
    }
