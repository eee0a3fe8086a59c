"""The question of a closed-loop evaluation, with every default settled and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from fishassess.advice.closed_loop.loop import Timetable
from fishassess.advice.closed_loop.operating import OperatingModel
from fishassess.advice.closed_loop.performance import Goal
from fishassess.analysis.fit import Fit
from fishassess.common import limits
from fishassess.common.arrays import Integers
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
from fishassess.stock.amounts import Amount
from fishassess.stock.case import Case
from fishassess.stock.mse import Conditions, Mse, OperatingModelSettings, is_quota
from fishassess.stock.risk import OPTION_KEYS, Risk, Scenario
from fishassess.stock.schema import Stock

Item = TypeVar("Item")
ASSUMPTION_KEYS = frozenset(Scenario.model_fields) - {*OPTION_KEYS, "control", "interim", "notes"}
_DEFAULT_YEARS_AHEAD = 10
_DEFAULT_SIMULATIONS = 1000


@dataclass(frozen=True)
class Study:
    """`timetable.interval` is that of a procedure which states none."""

    settings: Mse
    target: Amount
    goal: Goal
    timetable: Timetable
    operating_models: list[OperatingModel]

    @property
    def reference_set(self) -> list[OperatingModel]:
        return [each for each in self.operating_models if each.weight]

    @property
    def main(self) -> OperatingModel:
        """The one whose point estimates settle amounts such as 0.9MSY, and whose CBA is shown."""
        return self.reference_set[0]

    @property
    def stock(self) -> Stock:
        return self.main.fit.stock

    @property
    def years(self) -> Integers:
        return self.main.years

    @property
    def first_advice_year(self) -> int:
        return int(self.years[0]) + self.timetable.data_lag - 1


def chosen(available: Mapping[str, Item], names: Sequence[str], what: Text) -> dict[str, Item]:
    for name in names:
        if name not in available:
            cause = Text("there is no {what} '{name}'", "no hay un {what} '{name}'", what=what, name=name)
            raise bad_input(cause, suggest(name, available))
    return {name: item for name, item in available.items() if name in names or not names}


def operating_settings(
    stock: Stock, settings: Mse, names: Sequence[str] = (), models: Sequence[str] = ()
) -> dict[str, OperatingModelSettings]:
    """Those with these `names` and `models`, if any are given. A model that none rests on becomes one itself.

    Each has its `model`: the one stated, or that of its own name, or the stock's first.
    """
    first, stated = next(iter(stock.models)), settings.inherited_operating_models()
    if not stated:
        stated = {name: OperatingModelSettings() for name in (stock.models if names or models else [first])}
    cases = {
        name: each.model_copy(update={"model": each.model or _model_of(name, stated, stock) or first})
        for name, each in stated.items()
    }
    if models:
        cases = {name: each for name, each in cases.items() if each.model in models}
        lacking = [Case(stock, name).name for name in models if all(each.model != name for each in cases.values())]
        cases |= {name: OperatingModelSettings(model=name) for name in lacking}
    return chosen(cases, names, Text("operating model", "modelo operativo"))


def _model_of(name: str, stated: Mapping[str, OperatingModelSettings], stock: Stock) -> str | None:
    if (parent := stated[name].like) is not None:
        return _model_of(parent, stated, stock)
    return name if name in stock.models else None


def question_in(risk: Risk) -> Mse:
    """What a `risk` block states of the question: its first target and its last horizon."""
    stated = {key: getattr(risk, key) for key in risk.model_fields_set & {"max_risk", "criterion", "simulations"}}
    return Mse.read(stated | {"target": next(iter(risk.target), None), "horizon": max(risk.horizon, default=None)})


def study_of(settings: Mse, cases: Mapping[str, OperatingModelSettings], fits: Mapping[str, Fit]) -> Study:
    """If only robustness cases are given, they stand as the reference set."""
    pooled = {name: each.weight for name, each in cases.items() if not each.robustness}
    pooled = pooled or {name: each.weight for name, each in cases.items()}
    main = fits[cases[next(iter(pooled))].model or ""]
    risk = main.model.case.risk
    asked = question_in(risk).overridden(settings)
    if asked.target is None:
        fix = Text(
            "Add `--target 0.3B0`, or `mse: {{target: 0.3B0}}`.",
            "Agregue `--target 0.3B0`, o `mse: {{target: 0.3B0}}`.",
        )
        raise bad_input(Text("no target is stated", "no se indica un objetivo"), fix, "mse")
    data_lag = asked.data_lag or (1 if asked.interim is None and risk.interim is None else 2)
    years = _years(main, data_lag, asked.horizon)
    simulations = asked.simulations or max(_DEFAULT_SIMULATIONS, main.run.replicates)
    models = []
    for name, case in cases.items():
        fit = fits[case.model or ""]
        require_same_end(fit.model.years, fit.name, int(years[0]) - 1, "operating_models", name)
        weight = pooled.get(name, 0.0) / sum(pooled.values())
        models.append(OperatingModel(name, fit, _conditions(fit, settings, case), weight, years, simulations))
    first = next(each for each in models if each.weight)
    last_quota = first.amount(asked.last_quota, "mse", "last_quota") if asked.last_quota else main.model.last_catch
    interim = asked.interim or risk.interim
    interim_quota = last_quota
    if interim is not None and interim.catch is not None and is_quota(interim):
        interim_quota = first.amount(interim.catch, "mse", "interim")
    goal = Goal(asked.criterion or risk.criterion, asked.max_risk or risk.max_risk, asked.min_green)
    if goal.min_green is not None and not all("Fmsy" in each.point.estimates for each in models):
        cause = Text("an operating model has no MSY to be green by", "un modelo operativo no tiene RMS")
        raise bad_input(cause, Text("Remove it.", "Quítela."), "mse", "min_green")
    return Study(settings, asked.target, goal, Timetable(data_lag, asked.interval, last_quota, interim_quota), models)


def require_same_end(years: Integers, model: str, last_year: int, *path: str) -> None:
    if years[-1] != last_year:
        cause = Text(
            "model '{model}' ends in {own}, but the first operating model in {last}",
            "el modelo '{model}' termina en {own}, pero el primer modelo operativo en {last}",
            model=model,
            own=int(years[-1]),
            last=last_year,
        )
        raise bad_input(
            cause, Text("Make their `years` end together.", "Haga que sus `years` coincidan."), "mse", *path
        )


def _conditions(fit: Fit, settings: Mse, case: OperatingModelSettings) -> Conditions:
    """The model's own risk assumptions, under those of the block, under those of the operating model."""
    conditions = Conditions()
    for stated in (fit.model.case.risk, settings, case):
        keys = stated.model_fields_set & {*ASSUMPTION_KEYS, "observation", "implementation"}
        conditions = conditions.overridden(Conditions.model_construct(**{key: getattr(stated, key) for key in keys}))
    return conditions


def _years(main: Fit, data_lag: int, horizon: int | None) -> Integers:
    if "F" not in main.solution.point.series:
        cause = Text(
            "model '{model}' follows no stock through time", "el modelo '{model}' no sigue un stock", model=main.name
        )
        raise bad_input(cause, Text("Use a model fitted to an index.", "Use un modelo ajustado a un índice."), "mse")
    first = int(main.model.years[-1]) + 1
    advised, latest = first + data_lag - 1, first + limits.PROJECTION_YEARS
    horizon = advised + _DEFAULT_YEARS_AHEAD if horizon is None else horizon
    if not advised < horizon <= latest:
        cause = Text(
            "the horizon {horizon} is out of range for advice from {year}",
            "el horizonte {horizon} está fuera de rango para recomendaciones desde {year}",
            horizon=horizon,
            year=advised,
        )
        fix = Text(
            "Give a calendar year from {first} to {last}.",
            "Indique un año calendario entre {first} y {last}.",
            first=advised + 1,
            last=latest,
        )
        raise bad_input(cause, fix, "mse", "horizon")
    return np.arange(first, horizon + 1)
