"""The procedures to compare: those stated or a usual set, with no fishing and perfect knowledge beside them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fishassess.advice.closed_loop.index_setup import index_strategy, not_simulated, shared_series, usable_indices
from fishassess.advice.closed_loop.operating import OperatingModel, estimate_behind, point_amount
from fishassess.advice.closed_loop.strategies import (
    ConstantCatch,
    HockeyStick,
    Multiple,
    PerfectKnowledge,
    RefitStrategy,
    Strategy,
)
from fishassess.advice.closed_loop.study import Study, require_same_end
from fishassess.analysis.fit import solve_case
from fishassess.common.errors import FishassessError, InputError, bad_input, spans
from fishassess.common.text import Text
from fishassess.engines.age.model import AgeModel
from fishassess.engines.closed_loop.dispatcher import assessor_of, can_reassess
from fishassess.engines.closed_loop.interface import Assessor
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Model
from fishassess.engines.results import Draws, Solution
from fishassess.stock.amounts import Amount
from fishassess.stock.case import Case
from fishassess.stock.procedures import PERFECT, Procedure

NO_FISHING = "no_fishing"
USUAL_RULE = {"f": "0.8Fmsy", "trigger": "0.4B0", "limit": "0.1B0", "max_change": 0.2}


@dataclass(frozen=True)
class Contender:
    """A procedure with its strategy under each operating model, which differ only for perfect knowledge.

    One that was `added` is a yardstick, and one that `follows` another takes that one's tuned level.
    """

    name: str
    settings: Procedure
    interval: int
    strategies: Mapping[str, Strategy | PerfectKnowledge]
    added: bool = False
    follows: str | None = None

    @property
    def strategy(self) -> Strategy | PerfectKnowledge:
        return next(iter(self.strategies.values()))

    def at(self, level: float) -> "Contender":
        return replace(self, strategies={name: replace(each, level=level) for name, each in self.strategies.items()})


def usual_assessor(study: Study) -> str | None:
    """The first model that estimates something, in batches, from what the operating models give; theirs first."""
    for name in dict.fromkeys([*(each.fit.name for each in study.reference_set), *study.stock.models]):
        try:
            model, solution, assessor = _assessment(study, name)
            _hockey_stick(Procedure.read({"assess": name, "rule": USUAL_RULE}), model, solution.point)
        except FishassessError:
            continue
        if assessor.batched and (solution.refit or solution.sample):
            return name
    return None


def usual_procedures(study: Study) -> dict[str, Procedure]:
    """A constant catch, three rules on the best index, and a control rule. The quick ones are tuned."""
    written: dict[str, dict[str, Any]] = {"constant": {"catch": study.timetable.last_quota, "tune": "catch"}}
    for index in usable_indices(study)[:1]:
        # Rules that multiply the last quota would never open a closed fishery.
        if study.timetable.last_quota:
            written["two_over_three"] = {"two_over_three": {"index": index}}
            written["islope"] = {"islope": {"index": index}}
        written["chr"] = {"chr": {"index": index}, "tune": "multiplier"}
    if (model := usual_assessor(study)) is not None:
        written["refit"] = {"assess": model, "rule": USUAL_RULE}
    return {name: Procedure.read(each) for name, each in written.items()}


def contenders_of(study: Study, procedures: Mapping[str, Procedure]) -> list[Contender]:
    stated = [_contender(study, name, each) for name, each in procedures.items()]
    found = [each for contender in stated for each in (contender, *_perfect_twin(study, contender, stated))]
    if any(each.settings.catch and not each.strategy.level and not each.settings.tune for each in stated):
        return found
    closed = _contender(study, _unused(NO_FISHING, stated), Procedure.read({"catch": 0}))
    return [*found, replace(closed, added=True)]


def _unused(name: str, stated: list[Contender]) -> str:
    return _unused(f"{name}_", stated) if any(each.name == name for each in stated) else name


def _perfect_twin(study: Study, contender: Contender, stated: list[Contender]) -> Iterator[Contender]:
    """The same rule on the true stock, unless it is stated already or an operating model lacks what it needs."""
    if not isinstance(contender.strategy, RefitStrategy):
        return
    settings = contender.settings
    same = (each for each in stated if each.settings.rule == settings.rule and each.interval == contender.interval)
    if not settings.tune and any(each.settings.assess == PERFECT and not each.settings.tune for each in same):
        return
    name = _unused(f"{contender.name}_{PERFECT}", stated)
    try:
        twin = _contender(study, name, settings.model_copy(update={"assess": PERFECT, "tune": None, "notes": None}))
    except InputError:
        return
    yield replace(twin, added=True, follows=contender.name)


def _contender(study: Study, name: str, settings: Procedure) -> Contender:
    path, interval = ("mse", "procedures", name), settings.interval or study.timetable.interval

    def perfect(truth: OperatingModel) -> PerfectKnowledge:
        assert settings.rule is not None
        return PerfectKnowledge(settings.rule.f.value, _hockey_stick(settings, truth.model, truth.point, *path))

    if settings.assess == PERFECT:
        return Contender(name, settings, interval, {each.name: perfect(each) for each in study.operating_models})
    strategy: Strategy
    if settings.catch is not None:
        strategy = ConstantCatch(study.main.amount(settings.catch, *path, "catch"))
    elif settings.index_rule is not None:
        strategy = index_strategy(study, settings.index_rule, *path, settings.kind)
    else:
        assert settings.rule is not None and settings.assess is not None
        model, solution, assessor = _assessment(study, settings.assess, *path, "assess")
        cut = 0.0 if settings.on_failure == "keep" else settings.on_failure
        rule = _hockey_stick(settings, model, solution.point, *path)
        strategy = RefitStrategy(settings.rule.f.value, rule, assessor, cut)
    return Contender(name, settings, interval, {each.name: strategy for each in study.operating_models})


def _hockey_stick(settings: Procedure, model: Model, point: Draws, *path: str) -> HockeyStick:
    """Reference points follow each new estimate, or stay at `point`."""
    rule, last_rate = settings.rule, float(model.current_rate(point, model.case.risk)[0])
    assert rule is not None

    def multiple(amount: Amount | None, key: str) -> Multiple:
        if amount is None:
            return Multiple(0.0)
        today = point_amount(amount, model, point, last_rate, *path, "rule", key)
        if settings.reference_points == "fixed" or amount.reference is None or amount.reference == "last":
            return Multiple(today)
        return Multiple(amount.value, estimate_behind(amount.reference, model))

    trigger, limit = multiple(rule.trigger, "trigger"), multiple(rule.limit, "limit")
    if limit.of(point) >= trigger.of(point):
        cause = Text("the rule's limit is not below its trigger", "el límite de la regla no es menor que su umbral")
        raise bad_input(cause, Text("Lower it.", "Redúzcalo."), *path, "rule", "limit")
    return HockeyStick(multiple(replace(rule.f, value=1.0), "f"), trigger, limit, rule.max_change)


def _assessment(study: Study, name: str, *path: str) -> tuple[Model, Solution, Assessor]:
    """The model's fit to the real data, once it is known that the operating models can feed it."""
    fit = next((each.fit for each in study.operating_models if each.fit.name == name), None)
    case = Case(study.stock, name)
    if not can_reassess(fit.model if fit else prepare(case)):
        cause = Text(
            "model '{name}' can only be an operating model: sampling a posterior in every simulated year would take "
            "hours to days, and a matrix model has no MSY",
            "el modelo '{name}' solo puede ser modelo operativo: muestrear una posterior en cada año simulado llevaría "
            "horas o días, y un modelo matricial no tiene RMS",
            name=name,
        )
        fix = Text(
            "Assess with a `production` (by likelihood), `aspm`, `xsa` or `sam` model.",
            "Evalúe con un modelo `production` (por verosimilitud), `aspm`, `xsa` o `sam`.",
        )
        raise bad_input(cause, fix, *path)
    model, solution = (fit.model, fit.solution) if fit else solve_case(case, study.main.fit.run)
    require_same_end(model.years, name, int(study.years[0]) - 1, *path[1:])
    assessor = assessor_of(model, solution)
    if (ages := assessor.catch_ages) is not None:
        for each in study.operating_models:
            if not (isinstance(each.model, AgeModel) and set(ages) <= set(each.model.ages)):
                cause = Text(
                    "model '{name}' needs the catch at ages {ages}, which operating model '{truth}' does not have",
                    "el modelo '{name}' necesita la captura a las edades {ages}, que el modelo operativo '{truth}' no "
                    "tiene",
                    name=name,
                    ages=spans(ages),
                    truth=each.name,
                )
                raise bad_input(cause, Text("Change one of the two.", "Cambie uno de los dos."), *path)
    for survey in dict.fromkeys(index.name for index in solution.indices if index.name in study.stock.indices):
        if all(each.goes_on(survey) for each in study.operating_models) and not shared_series(study, survey):
            raise not_simulated(study, survey, *path)
    return model, solution, assessor
