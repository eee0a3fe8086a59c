"""The charts of a risk analysis."""

from collections.abc import Iterator

import numpy as np

from fishassess.advice.outcomes import Advice, OptionRisk, Recommendation
from fishassess.advice.policies import level_label
from fishassess.common import terms
from fishassess.common.exhibits import Band, Chart, Layer, Line, Panel, Rule
from fishassess.common.text import Text, joined, with_unit
from fishassess.output.fit_charts import history_layers
from fishassess.output.fit_tables import label_of
from fishassess.output.risk_tables import CONTROL_WORDS, by_scenario

_RISK_AXIS = with_unit(terms.RISK, "%")

_MOST_LINES = 7


def risk_charts(advice: Advice) -> Iterator[Chart]:
    for suffix, scenario, options, answers in by_scenario(advice):
        targets = list(dict.fromkeys(each.target for each in answers))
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
    shown = options[:: -(-len(options) // _MOST_LINES)]
    layers: list[Layer] = [
        Line(list(each.risk_by_year), 100 * np.array(list(each.risk_by_year.values())), each.label, colour)
        for colour, each in enumerate(shown)
    ]
    layers.append(Rule("y", 100 * advice.settings.max_risk))
    return Panel(terms.YEAR, _RISK_AXIS, layers, joined(" ", terms.TARGET, options[0].target.label))


def _fan(advice: Advice, answer: Recommendation) -> Panel:
    fit, years = advice.fit, list(answer.catch_by_year)
    lowest, lower, median, upper, highest = answer.future.biomass_quantiles
    name = fit.model.status_series
    own = (
        Text("(each simulation has its own)", "(cada simulación tiene el suyo)")
        if fit.draws and answer.target.reference
        else ""
    )
    has_history = len(advice.members) == 1 and name in fit.solution.point.series
    layers: list[Layer] = [
        *(history_layers(fit, name) if has_history else []),
        Band(years, lowest, highest, colour=1),
        Band(years, lower, upper, Text("Middle half", "Mitad central"), 1),
        Line(years, median, Text("Projected median", "Mediana proyectada"), 1),
        Rule("y", answer.limit, joined(" ", terms.TARGET, answer.target.label, own), "black"),
    ]
    level = (
        Text("the highest level tried", "el mayor nivel probado")
        if answer.level is None
        else level_label(answer.control, answer.level)
    )
    return Panel(
        terms.YEAR,
        label_of(fit, name).heading,
        layers,
        joined(", ", level, joined(" ", Text("horizon", "horizonte"), answer.horizon)),
    )
