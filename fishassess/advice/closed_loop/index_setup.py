"""Fixes, once and from the real data alone, what a rule on an index needs."""

import numpy as np

from fishassess.advice.closed_loop import strategies
from fishassess.advice.closed_loop.study import Study
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Text
from fishassess.engines.age.model import AgeModel
from fishassess.engines.closed_loop.index_lines import real_values
from fishassess.engines.closed_loop.interface import SeriesName
from fishassess.stock.procedures import (
    HarvestRatio,
    IndexRule,
    IndexSlope,
    IndexTarget,
    SafeguardedRule,
    TwoOverThree,
)

# ICES's default trigger, as a multiple of the lowest past index.
_TRIGGER_OVER_LOWEST = 1.4
_USUAL_INDEX_YEARS, _USUAL_CATCH_YEARS = 10, 5


def shared_series(study: Study, survey: str) -> list[SeriesName]:
    """The series of an index that every operating model simulates."""
    names = [name for name in study.main.surveys if name.survey == survey]
    return [name for name in names if all(name in each.surveys for each in study.operating_models)]


def usable_indices(study: Study) -> list[str]:
    """The indices that a rule can read, the best first: those by year, then those with the most values."""
    indices = study.stock.indices
    names = [name for name in indices if shared_series(study, name)]
    return sorted(names, key=lambda name: (indices[name].at_age is not None, -len(indices[name].table.cells)))


def not_simulated(study: Study, survey: str, *path: str) -> InputError:
    if not all(each.goes_on(survey) for each in study.operating_models):
        cause = Text(
            "index '{name}' has no value in the last three years, so it is taken to have ended",
            "el índice '{name}' no tiene valores en los últimos tres años, y se lo da por terminado",
            name=survey,
        )
        fix = Text(
            "If it will go on, name it under `mse.observation`.", "Si va a continuar, nómbrelo en `mse.observation`."
        )
        return bad_input(cause, fix, *path)
    lacking = [each.name for each in study.operating_models if not any(name[0] == survey for name in each.surveys)]
    cause = Text(
        "operating model '{model}' cannot simulate index '{name}': it lacks its ages, or has under three values",
        "el modelo operativo '{model}' no puede simular el índice '{name}': le faltan esas edades, o tiene menos de "
        "tres valores suyos",
        model=lacking or study.main.name,
        name=survey,
    )
    return bad_input(cause, Text("Use another index or model.", "Use otro índice u otro modelo."), *path)


def index_history(study: Study, survey: str) -> strategies.IndexHistory:
    """By the years of the main model. An index at age is weighed with the stock's usual weights."""
    index, model = study.stock.indices[survey], study.main.model
    weights = dict.fromkeys(shared_series(study, survey), 1.0)
    if isinstance(model, AgeModel) and index.at_age is not None:
        usual = model.life.weight[model.reference_rows(None)[1]].mean(axis=0) / study.stock.units.biomass_factor
        weights = {name: float(usual[model.ages == name.age][0]) for name in weights}
    real = np.sum([weight * real_values(index, name.age, model.years) for name, weight in weights.items()], axis=0)
    floor = index.detection_limit or 0.0
    return strategies.IndexHistory(np.maximum(real, floor), weights, floor)


def index_strategy(study: Study, rule: IndexRule, *path: str) -> strategies.Strategy:
    history = _history(study, rule, *path)
    years, catch = study.main.model.years, study.main.fit.solution.point.series["catch"].values[0]
    level, real = rule.multiplier, history.real
    if isinstance(rule, TwoOverThree):
        return strategies.RatioStrategy(level, history, rule)
    if isinstance(rule, IndexSlope):
        return strategies.SlopeStrategy(level, history, rule)
    if isinstance(rule, IndexTarget):
        last = int(years[np.isfinite(real)][-1])
        usual = _mean(real, years, rule.years or (last + 1 - _USUAL_INDEX_YEARS, last), *path)
        recent = float(catch[-_USUAL_CATCH_YEARS:].mean())
        at_target = recent if rule.catch is None else study.main.amount(rule.catch, *path, "catch")
        return strategies.TargetStrategy(level, history, rule, usual, at_target)
    assert isinstance(rule, SafeguardedRule)
    trigger, rate = rule.index_trigger or _TRIGGER_OVER_LOWEST * float(np.nanmin(real[real > 0])), None
    if isinstance(rule, HarvestRatio):
        rate = rule.harvest_rate or _mean(catch / real, years, rule.years or (years[0], years[-1]), *path)
    return strategies.SafeguardedStrategy(level, history, rule, trigger, rate)


def _history(study: Study, rule: IndexRule, *path: str) -> strategies.IndexHistory:
    usable = usable_indices(study)
    if rule.index is None and len(usable) != 1:
        cause = Text(
            "the rule names no index, and {count} go on",
            "la regla no nombra un índice, y continúan {count}",
            count=len(usable),
        )
        raise bad_input(cause, Text("Add `index: NAME`.", "Agregue `index: NOMBRE`."), *path)
    survey = rule.index or usable[0]
    if survey not in usable:
        raise not_simulated(study, survey, *path, "index")
    history = index_history(study, survey)
    if not (history.real > 0).any():
        cause = Text(
            "index '{name}' has no year with a value at every age",
            "el índice '{name}' no tiene ningún año con valores en todas las edades",
            name=survey,
        )
        raise bad_input(cause, Text("Use another index.", "Use otro índice."), *path, "index")
    return history


def _mean(values: Array, years: Integers, span: tuple[int, int], *path: str) -> float:
    within = values[(span[0] <= years) & (years <= span[1]) & np.isfinite(values)]
    if not len(within):
        cause = Text(
            "the index has no value in {first}-{last}",
            "el índice no tiene valores en {first}-{last}",
            first=span[0],
            last=span[1],
        )
        fix = Text("Choose among {years}.", "Elija entre {years}.", years=spans(years[np.isfinite(values)]))
        raise bad_input(cause, fix, *path, "years")
    return float(within.mean())
