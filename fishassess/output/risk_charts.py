"""The charts of a risk analysis."""

from collections.abc import Iterator

import numpy as np

from fishassess.advice.outcomes import Advice, Future, OptionRisk, Recommendation
from fishassess.advice.policies import level_label
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.exhibits import Band, Chart, Layer, Line, Panel, Rule
from fishassess.common.text import Text, Words, joined, with_unit
from fishassess.output.fit_charts import ratio_label, track_layers
from fishassess.output.fit_tables import interval_words, label_of
from fishassess.output.risk_tables import CONTROL_WORDS, by_scenario
from fishassess.output.rounding import rounded
from fishassess.output.standing import Track, track_of
from fishassess.stock.amounts import Amount

_RISK_AXIS = with_unit(terms.RISK, "%")
_MEDIAN = 2


def risk_charts(advice: Advice) -> Iterator[Chart]:
    for suffix, scenario, options, answers in by_scenario(advice):
        targets = list(dict.fromkeys(each.target for each in answers))
        distinct = [each for each in options if each.target == targets[0]]
        title = Text("Projected biomass under each option", "Biomasa proyectada con cada opción de manejo")
        panels = [
            _every_option(advice, distinct, [each for each in answers if each.target.reference == reference])
            for reference in dict.fromkeys(target.reference for target in targets)
        ]
        yield Chart(f"options{suffix}", joined(", ", title, scenario), panels, "risk", 1)
        panels = []
        for target in targets:
            panels.append(_by_level(advice, [each for each in answers if each.target == target]))
            panels.append(_by_year(advice, [each for each in options if each.target == target]))
        yield Chart(
            f"risk_curves{suffix}", joined(", ", Text("Risk curves", "Curvas de riesgo"), scenario), panels, "risk"
        )
        farthest = [each for each in answers if each.horizon == answers[-1].horizon]
        title = joined(", ", Text("Projection at the CBA", "Proyección con la CBA"), scenario)
        yield Chart(f"projection{suffix}", title, [_fan(advice, each) for each in farthest], "risk")


def _by_level(advice: Advice, answers: list[Recommendation]) -> Panel:
    layers: list[Layer] = []
    for colour, answer in enumerate(answers):
        curve = dict(sorted((answer.curve | ({} if answer.level is None else {answer.level: answer.risk})).items()))
        layers.append(Line(list(curve), 100 * np.array(list(curve.values())), str(answer.horizon), colour))
    layers.append(Rule("y", 100 * advice.settings.max_risk, terms.ALLOWED_RISK))
    control = answers[0].control
    axis = with_unit(CONTROL_WORDS[control], advice.fit.stock.units.biomass_label if control == "catch" else "")
    return Panel(axis, _RISK_AXIS, layers, joined(" ", terms.TARGET, answers[0].target.label))


def _by_year(advice: Advice, options: list[OptionRisk]) -> Panel:
    layers: list[Layer] = [
        Line(list(each.risk_by_year), 100 * np.array(list(each.risk_by_year.values())), each.label, colour)
        for colour, each in enumerate(options)
    ]
    layers.append(Rule("y", 100 * advice.settings.max_risk))
    return Panel(terms.YEAR, _RISK_AXIS, layers, joined(" ", terms.TARGET, options[0].target.label))


def _quantiles(future: Future, target: Amount) -> Array:
    """In the target's own terms, so that what is seen under its line is what counts as risk."""
    return future.relative_quantiles[target.reference] if target.reference else future.biomass_quantiles


def target_rule(fit: Fit, target: Amount, number: int = 0) -> Rule:
    level = target.value if target.reference else target.absolute(fit.stock.units)
    label = joined(" ", terms.TARGET, target.label)
    return Rule("y", level, label, "grey" if number % 4 > 1 else "black", "dotted" if number % 2 else "dashed")


def _history(advice: Advice, target: Amount) -> Track | None:
    fit = advice.fit
    return track_of(fit, fit.model.status_series, target.reference) if len(advice.members) == 1 else None


def _axis(advice: Advice, target: Amount) -> Words:
    fit = advice.fit
    return ratio_label(fit, target.reference) if target.reference else label_of(fit, fit.model.status_series).heading


def _every_option(advice: Advice, options: list[OptionRisk], answers: list[Recommendation]) -> Panel:
    """`answers` are those whose targets share one scale."""
    target, years = answers[0].target, list(options[0].catch_by_year)
    history = _history(advice, target)
    layers = track_layers(advice.fit, history._replace(band=None), colour="grey") if history else []
    layers += [
        Line(years, _quantiles(option.future, target)[_MEDIAN], option.label, colour)
        for colour, option in enumerate(options)
    ]
    if len(answers) == 1 and answers[0].outcome == "found":
        quantiles = _quantiles(answers[0].future, target)
        spread = joined(", ", "CBA", interval_words(advice.fit))
        layers += [
            Line(years, quantiles[_MEDIAN], "CBA", "black"),
            Band(years, quantiles[0], quantiles[-1], spread, "grey"),
        ]
    layers += [
        target_rule(advice.fit, each, at) for at, each in enumerate(dict.fromkeys(each.target for each in answers))
    ]
    return Panel(terms.YEAR, _axis(advice, target), layers, Text("Medians", "Medianas"))


def _fan(advice: Advice, answer: Recommendation) -> Panel:
    years, history = list(answer.catch_by_year), _history(advice, answer.target)
    lowest, lower, median, upper, highest = _quantiles(answer.future, answer.target)
    layers: list[Layer] = [
        *(track_layers(advice.fit, history) if history else []),
        Band(years, lowest, highest, "" if history and history.band is not None else interval_words(advice.fit), 1),
        Band(years, lower, upper, Text("Middle half", "50% central"), 1),
        Line(years, median, Text("Projected median", "Mediana proyectada"), 1),
        target_rule(advice.fit, answer.target),
    ]
    level = (
        Text("the highest level tried", "el mayor nivel probado")
        if answer.level is None
        else level_label(answer.control, rounded(answer.level))
    )
    title = joined(", ", level, joined(" ", Text("horizon", "horizonte"), answer.horizon))
    return Panel(terms.YEAR, _axis(advice, answer.target), layers, title)
