"""What a reader of an age-structured production model must be told of its reference points and its curve."""

from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Band, Layer, Line, Panel, Rule
from fishassess.common.text import Share, Text
from fishassess.engines.age.model import AgeModel
from fishassess.engines.results import Draws

_NOTABLE, _LARGE = 0.01, 0.25


def basis_checks(model: AgeModel, point: Draws) -> list[Check]:
    """SSB0 has the first year's biology, while Bmsy and the projections have that of the reference years."""
    schedule, stated = model.schedule(point), float(point.estimates["SSB0"][0])
    unfished = float(schedule.equilibrium(np.zeros(1)).spawners[0])
    if not abs(change := unfished / stated - 1) > _NOTABLE:
        return []
    finding = Text(
        "Unfished spawning biomass (SSB0, {stated}) uses the biology of {first}, while Bmsy, MSY and projections use "
        "that of {years}. With the latter an unfished stock would settle at {unfished} ({change}); depletion and "
        "targets such as 0.3B0 stay on the first basis.",
        "La biomasa reproductiva virgen (BRV, {stated}) usa la biología de {first}, mientras que Brms, el RMS y las "
        "proyecciones usan la de {years}. Con esta, un stock sin pesca se estabilizaría en {unfished} ({change}); "
        "BR/BRV y objetivos como 0,3B0 siguen referidos a la primera.",
        stated=stated,
        first=int(model.years[0]),
        years=spans(range(schedule.years[0], schedule.years[1] + 1)),
        unfished=unfished,
        change=Share(change),
    )
    return [Check("reference_bases_differ", "caution" if abs(change) > _LARGE else "note", finding)]


def assumed_curve_panel(panel: Panel, spawners: Array, sd: float) -> Panel:
    """Without deviations the fit's recruits lie on the curve by construction, so they are not drawn as data.

    The band holds 90% of yearly recruits at a log s.d. of `sd`, about a curve that is their mean.
    """
    curve = next(layer for layer in panel.layers if isinstance(layer, Line))
    past = Text("Range of past spawners", "Rango de la biomasa reproductiva pasada")
    layers: list[Layer] = [curve, Rule("x", float(spawners.min()), past), Rule("x", float(spawners.max()))]
    if sd:
        lower, upper = (np.multiply(curve.y, np.exp(score * sd - sd**2 / 2)) for score in (-1.645, 1.645))
        name = Text(
            "90% of years at a log s.d. of {sd}", "90% de los años con desvío logarítmico {sd}", sd=round(sd, 2)
        )
        layers.insert(0, Band(curve.x, lower, upper, name))
    title = Text("Assumed curve: no recruits are observed", "Curva supuesta: no se observan reclutas")
    return replace(panel, layers=layers, title=title)


def remedy_for(parameter: str) -> Text | None:
    """The line that gives a prior to a parameter which an index seldom tells."""
    example = {"h": "[0.5, 0.9]", "initial_depletion": "[0.4, 0.8]"}.get(parameter)
    if example is None:
        return None
    return Text(
        "Give the range that you find plausible, like `parameters: {{{name}: {example}}}`; it becomes a prior.",
        "Indique el rango que considere plausible, como `parameters: {{{name}: {example}}}`; se toma como previa.",
        name=parameter,
        example=example,
    )
