"""Ways of fishing: constant catch or F, a catch by year, or a hockey-stick control rule."""

from dataclasses import dataclass, replace

import numpy as np

from fishassess.advice.projection import Policy, Projection, Situation
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input, spans, suggest
from fishassess.common.text import Text, Words, joined
from fishassess.engines.model import Harvest
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Control, ControlRule, Option


@dataclass(frozen=True)
class Plan:
    """An option with its amounts resolved. `requested` is the catch asked for in each year, where it is one."""

    label: Words
    control: Control
    level: float | None
    policy: Policy
    requested: dict[int, float] | None = None


def hockey_stick(biomass: Array, rate: float, trigger: float, limit: float) -> Array:
    """F = `rate` × (B − limit) / (trigger − limit), held between 0 and `rate`. Biomasses share one unit.

    With limit 0 this is the ICES advice rule.
    """
    return rate * np.clip((biomass - limit) / (trigger - limit), 0, 1)


def constant(control: Control, level: float) -> Policy:
    if control == "catch":
        return lambda situation: Harvest(catch=level)
    if control == "F":
        return lambda situation: Harvest(rate=level)
    return lambda situation: Harvest(rate=level * situation.current_rate)


def level_label(control: Control, level: object) -> Text:
    if control == "catch":
        return joined(" ", terms.CATCH, level)
    return joined(" ", "F =" if control == "F" else "F ×", level)


def plan_of(option: Option, projection: Projection, years: list[int]) -> Plan:
    """`years` are those in which the option applies."""
    plan = _basic_plan(option, projection, years)
    if option.extra_catch:
        plan = _with_extra_catch(plan, option.extra_catch, projection, years[0])
    return replace(plan, label=joined(": ", option.name, plan.label)) if option.name else plan


def _basic_plan(option: Option, projection: Projection, years: list[int]) -> Plan:
    if option.catch is not None:
        catch = projection.amount(option.catch)
        label = level_label("catch", option.catch.label)
        return Plan(label, "catch", catch, constant("catch", catch), dict.fromkeys(years, catch))
    if option.catch_by_year is not None:
        schedule = _schedule(option.catch_by_year, projection, years)
        label = Text("Catch by year", "Captura por año")
        return Plan(label, "catch", None, lambda situation: Harvest(catch=schedule[situation.year]), schedule)
    if option.f is not None:
        rate = projection.amount(option.f, last="rate")
        return Plan(level_label("F", option.f.label), "F", rate, constant("F", rate))
    if option.rule is not None:
        return _rule_plan(option.rule, projection)
    multiplier = option.f_multiplier or 0.0
    return Plan(
        level_label("F_multiplier", multiplier), "F_multiplier", multiplier, constant("F_multiplier", multiplier)
    )


def _schedule(stated: dict[int, Amount], projection: Projection, years: list[int]) -> dict[int, float]:
    """Each stated catch holds until the next."""
    if min(stated) != years[0]:
        cause = Text(
            "the catches are for {years}, but they must start in {first}",
            "las capturas son de {years}, pero deben empezar en {first}",
            years=spans(stated),
            first=years[0],
        )
        fix = Text("Start with the first year of advice.", "Empiece por el primer año de la recomendación.")
        raise bad_input(cause, fix, "risk")
    return {year: projection.amount(stated[max(since for since in stated if since <= year)]) for year in years}


def _rule_plan(rule: ControlRule, projection: Projection) -> Plan:
    rate, trigger = projection.amount(rule.f, last="rate"), projection.amount(rule.trigger)
    limit = projection.amount(rule.limit) if rule.limit else 0.0
    if limit >= trigger:
        cause = Text(
            "the rule's limit ({limit}) is not below its trigger ({trigger})",
            "el límite de la regla ({limit}) no es menor que su umbral ({trigger})",
            limit=limit,
            trigger=trigger,
        )
        raise bad_input(cause, Text("Lower it.", "Redúzcalo."), "risk")

    def policy(situation: Situation) -> Harvest:
        biomass = situation.attempt(Harvest()).biomass
        harvest = Harvest(rate=hockey_stick(biomass, rate, trigger, limit))
        if rule.max_change is None:
            return harvest
        wanted, previous = situation.attempt(harvest).catch, situation.previous_catch
        held = np.clip(wanted, previous * (1 - rule.max_change), previous * (1 + rule.max_change))
        # The cap must not keep a fishery open below the limit, nor closed for ever after a year without catch.
        binds = (biomass > limit) & (previous > 0) & (held != wanted)
        return Harvest(catch=np.where(binds, held, 0), rate=np.where(binds, 0, harvest.rate))

    label = Text(
        "Rule: F {rate} from {trigger}",
        "Regla: F {rate} desde {trigger}",
        rate=rule.f.label,
        trigger=rule.trigger.label,
    )
    return Plan(label, "F", rate, policy)


def _with_extra_catch(plan: Plan, stated: dict[str, Amount], projection: Projection, first_year: int) -> Plan:
    fleets = projection.members[0][0].stock.fleets
    for fleet in stated.keys() - {"", *fleets}:
        cause = Text(
            "`extra_catch` names a fleet '{fleet}' that the stock lacks",
            "`extra_catch` nombra una flota '{fleet}' que el stock no tiene",
            fleet=fleet,
        )
        raise bad_input(cause, suggest(fleet, fleets), "risk")
    extra = {fleet: projection.amount(amount) for fleet, amount in stated.items()}
    total, shared = sum(extra.values()), extra.pop("", 0.0)

    def policy(situation: Situation) -> Harvest:
        # A cap on yearly change must compare the plan's own catches, without the quota on top.
        own = np.maximum(situation.previous_catch - total * (situation.year > first_year), 0)
        harvest = plan.policy(situation._replace(previous_catch=own))
        return Harvest(harvest.catch + shared, harvest.rate, extra)

    requested = plan.requested and {year: catch + total for year, catch in plan.requested.items()}
    return replace(plan, label=joined(" + ", plan.label, total), policy=policy, requested=requested)
