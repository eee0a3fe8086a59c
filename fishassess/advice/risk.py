"""The risk analysis: every option and the CBA, for each scenario, target and horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fishassess.advice.caveats import projection_caveats, recommendation_caveats, source_caveats
from fishassess.advice.cba import LevelSearch, Question
from fishassess.advice.constant_catch import with_constant_catch
from fishassess.advice.criteria import risk_of
from fishassess.advice.outcomes import Advice, Future, OptionRisk, yearly_mean
from fishassess.advice.policies import Plan, constant, plan_of
from fishassess.advice.projection import Projection
from fishassess.advice.scenarios import DEFAULT_SCENARIO, PooledScenario, general_settings, in_fixed_order, scenarios_of
from fishassess.advice.size_caveats import size_caveats
from fishassess.advice.sources import projection_sources
from fishassess.analysis.fit import Fit
from fishassess.common import limits
from fishassess.common.checks import Check, worst_first
from fishassess.common.errors import bad_input
from fishassess.common.progress import report_progress
from fishassess.common.text import Text, joined
from fishassess.stock.amounts import parse_catch, parse_rate
from fishassess.stock.risk import Control, Option, Risk

__all__ = ["DEFAULT_SCENARIO", "assess_risk"]

_DEFAULT_YEARS_AHEAD = 10
_DEFAULT_SIMULATIONS = 1000
_TASK = Text("Projections", "Proyecciones")


def assess_risk(
    members: Sequence[tuple[Fit, float]], overrides: Risk | None = None, scenario_names: Sequence[str] = ()
) -> Advice:
    """Project fits whose weights sum to 1, each with its own risk settings under `overrides`."""
    ordered = in_fixed_order(members)
    fits = [fit for fit, _ in ordered]
    scenarios, settings = scenarios_of(fits, overrides, scenario_names), general_settings(fits, overrides)
    simulations = settings.simulations or max(_DEFAULT_SIMULATIONS, *(fit.run.replicates for fit in fits))
    advice = Advice(list(members), settings, simulations, [], [], _fit_checks(ordered))
    for number, (name, pooled) in enumerate(scenarios.items()):
        report_progress(_TASK, number / len(scenarios))
        scenario = advice.settings_by_scenario[name] = pooled.question
        projection, questions = _set_up(ordered, pooled, simulations)
        control = scenario.control or _default_control(fits)
        advised = projection.years[int(scenario.interim is not None) :].tolist()
        for plan in _plans(scenario, control, projection, advised):
            advice.options.extend(_option_risks(name, plan, projection, questions, scenario))
        unfished = projection.run(constant("catch", 0.0), measures=("biomass",))["biomass"][:, -1]
        advice.checks.extend(projection_caveats(projection, scenario, unfished))
        advice.sources_by_scenario[name] = projection_sources(projection)
        answers = list(LevelSearch(projection, name, control, scenario, questions).recommendations())
        if control != "catch":
            answers = with_constant_catch(answers, questions, projection, scenario)
        advice.advice.extend(answers)
        for answer in answers:
            advice.checks.extend(recommendation_caveats(answer, projection, len(scenarios) > 1))
    advice.checks.extend(size_caveats(advice.advice, ordered))
    advice.checks.extend(source_caveats(advice.sources_by_scenario, fits))
    report_progress(_TASK, 1.0)
    return replace(advice, checks=worst_first(advice.checks))


def _default_control(fits: Sequence[Fit]) -> Control:
    """Among models that differ, only a catch means the same in all."""
    controls = {fit.model.default_control for fit in fits}
    return controls.pop() if len(controls) == 1 else "catch"


def _fit_checks(members: Sequence[tuple[Fit, float]]) -> list[Check]:
    if len(members) == 1:
        return list(members[0][0].checks)
    return [replace(check, finding=joined(": ", fit.name, check.finding)) for fit, _ in members for check in fit.checks]


def _horizons(scenario: Risk, first_year: int, catch_year: int, simulations: int) -> list[int]:
    horizons = sorted(set(scenario.horizon)) or [catch_year + _DEFAULT_YEARS_AHEAD]
    latest = first_year + limits.PROJECTION_YEARS
    if horizons[0] <= catch_year or horizons[-1] > latest:
        cause = Text(
            "the horizon {horizon} is out of range for advice on {year}",
            "el horizonte {horizon} está fuera de rango para una recomendación sobre {year}",
            horizon=horizons[0] if horizons[0] <= catch_year else horizons[-1],
            year=catch_year,
        )
        fix = Text(
            "Give a calendar year from {first} to {last}.",
            "Indique un año calendario entre {first} y {last}.",
            first=catch_year + 1,
            last=latest,
        )
        raise bad_input(cause, fix, "risk", "horizon")
    if simulations * (horizons[-1] - first_year) > limits.SIMULATED_YEARS:
        cause = Text(
            "simulations × years pass the limit of {limit}",
            "simulaciones × años supera el límite de {limit}",
            limit=float(limits.SIMULATED_YEARS),
        )
        fix = Text("Use fewer simulations or a nearer horizon.", "Use menos simulaciones o un horizonte más cercano.")
        raise bad_input(cause, fix, "risk", "simulations")
    return horizons


def _set_up(
    members: Sequence[tuple[Fit, float]], pooled: PooledScenario, simulations: int
) -> tuple[Projection, list[Question]]:
    fit, scenario = members[0][0], pooled.question
    first_year = int(fit.model.years[-1]) + 1
    catch_year = first_year + (scenario.interim is not None)
    if not scenario.target:
        fix = Text(
            "Add `--target 0.3B0`, or `risk: {{target: 0.3B0}}`.",
            "Agregue `--target 0.3B0`, o `risk: {{target: 0.3B0}}`.",
        )
        raise bad_input(Text("no target is stated", "no se indica un objetivo"), fix, "risk")
    horizons = _horizons(scenario, first_year, catch_year, simulations)
    projection = Projection(members, scenario, horizons[-1], simulations, fit.run.seed, pooled.assumptions)
    if scenario.interim is not None:
        projection.interim = plan_of(scenario.interim, projection, [first_year]).policy
    questions = []
    for target in {target.text: target for target in scenario.target}.values():
        # Raises if the model lacks the target's reference point.
        projection.amount(target)
        windows = {horizon: slice(catch_year + 1 - first_year, horizon + 1 - first_year) for horizon in horizons}
        questions += [Question(target, horizon, projection.limits(target), windows[horizon]) for horizon in horizons]
    return projection, questions


def _plans(scenario: Risk, control: Control, projection: Projection, years: list[int]) -> list[Plan]:
    """No fishing always comes first, as the baseline of what can be reached."""
    options = [
        *(Option(catch=catch) for catch in scenario.catch),
        *(Option(f=rate) for rate in scenario.f),
        *(Option(f_multiplier=multiplier) for multiplier in scenario.f_multiplier),
        *scenario.options,
    ] or _usual_options(control, projection)
    plans = [plan_of(option, projection, years) for option in options]
    if any(plan.level == 0 and not option.extra_catch for plan, option in zip(plans, options, strict=True)):
        return plans
    return [Plan(Text("No fishing", "Sin pesca"), control, 0.0, constant(control, 0.0)), *plans]


def _usual_options(control: Control, projection: Projection) -> list[Option]:
    multiples = (0.5, 0.75, 1.0, 1.25)
    if control == "F_multiplier":
        return [Option(f_multiplier=multiple) for multiple in (0.25, *multiples)]
    last, sustainable = ("catch", "MSY") if control == "catch" else ("rate", "Fmsy")
    texts = [f"{multiple}last" for multiple in multiples if projection.point_reference(last) > 0]
    texts += [sustainable] if projection.point_reference(sustainable) > 0 else []
    return [Option(catch=parse_catch(text)) if control == "catch" else Option(f=parse_rate(text)) for text in texts]


def _option_risks(
    name: str, plan: Plan, projection: Projection, questions: list[Question], settings: Risk
) -> Iterator[OptionRisk]:
    paths = projection.run(plan.policy)
    future = Future.of(paths, projection, settings.target)
    for target in dict.fromkeys(question.target for question in questions):
        own = [question for question in questions if question.target == target]
        by_year = yearly_mean((paths["biomass"] < own[0].limits).astype(float), projection)
        by_horizon = {each.horizon: risk_of(each.ratio(paths["biomass"]), settings.criterion) for each in own}
        yield OptionRisk(
            name, target, plan.label, plan.control, plan.level, by_year, by_horizon, plan.requested, future
        )
