"""Cautions on the size of a CBA. Each speaks once, of the largest CBA that it applies to."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishassess.advice.outcomes import Recommendation
from fishassess.analysis.fit import Fit
from fishassess.common.checks import Check
from fishassess.common.text import Text, Words, joined

# Ratios of mean to median catch; a lognormal with a CV of 0.5 has 1.12.
_SKEW, _WILD_SKEW = 1.15, 2.0
_RECENT_YEARS = 3
_FAR_ABOVE = 1.5
# A usual stand-in for Bmsy, as a share of the unfished level.
_DEPLETED = 0.4


def size_caveats(answers: Sequence[Recommendation], members: Sequence[tuple[Fit, float]]) -> Iterator[Check]:
    unit = members[0][0].stock.units.biomass_label
    found = sorted((each for each in answers if each.cba), key=lambda each: -each.median_catch)
    sustainable = _pooled_estimate(members, "MSY")
    if above := [each for each in found if each.median_catch > sustainable]:
        finding = Text(
            "{which} is above MSY ({msy} {unit}): it cannot be held for ever.",
            "{which} supera el RMS ({msy} {unit}): no puede mantenerse para siempre.",
            which=_named(above[0], answers, unit),
            msy=sustainable,
            unit=unit,
        )
        next_step = Text(
            "It spends a surplus that the model may overrate: consider MSY as a ceiling, or a later horizon.",
            "Consume un excedente que el modelo puede sobrestimar: considere el RMS como tope, o un horizonte más "
            "lejano.",
        )
        yield Check("cba_above_msy", "caution", joined(" ", finding, _others(above, answers)), next_step)
    recent = sum(weight * recent_catch(fit) for fit, weight in members)
    is_low = _pooled_estimate(members, "B_over_Bmsy") < 1 or _pooled_estimate(members, "depletion") < _DEPLETED
    if jumps := [
        each for each in found if each.median_catch > _FAR_ABOVE * recent and (is_low or (each.present_risk or 0) > 0.5)
    ]:
        finding = Text(
            "{which} is far above the mean catch of the last {years} years ({recent} {unit}), though the stock is "
            "depleted.",
            "{which} supera ampliamente la captura media de los últimos {years} años ({recent} {unit}), aunque el "
            "stock está reducido.",
            which=_named(jumps[0], answers, unit),
            years=_RECENT_YEARS,
            recent=recent,
            unit=unit,
        )
        next_step = Text(
            "It counts on a recovery that has yet to be seen: raise the catch in steps, as the indices confirm it.",
            "Supone una recuperación aún no observada: aumente la captura por etapas, a medida que los índices la "
            "confirmen.",
        )
        yield Check("cba_above_recent_catch", "caution", joined(" ", finding, _others(jumps, answers)), next_step)
    if skewed := [each for each in found if (each.mean_catch or 0) > _SKEW * each.median_catch]:
        finding = Text(
            "{which} is the median catch; a few very large stocks among the simulations pull the mean up to {mean} "
            "{unit}.",
            "{which} es la mediana de la captura; unos pocos stocks muy grandes entre las simulaciones elevan la media "
            "a {mean} {unit}.",
            which=_named(skewed[0], answers, unit),
            mean=skewed[0].mean_catch,
            unit=unit,
        )
        next_step = Text(
            "Mean catches and biomasses overstate what to expect; for a fixed quota use the constant-catch CBA.",
            "Las capturas y biomasas medias exageran lo esperable; para un cupo fijo use la CBA a captura constante.",
        )
        is_wild = any((each.mean_catch or 0) > _WILD_SKEW * each.median_catch for each in skewed)
        yield Check("cba_skewed", "caution" if is_wild else "note", finding, next_step)


def recent_catch(fit: Fit) -> float:
    taken = fit.solution.point.series.get("catch")
    if taken is None or not taken.values.size:
        return fit.model.last_catch
    return float(taken.values[0, -_RECENT_YEARS:].mean())


def _pooled_estimate(members: Sequence[tuple[Fit, float]], name: str) -> float:
    """The weighted point estimate among the models that have one; NaN if none has."""
    pairs = [
        (value, weight)
        for fit, weight in members
        if name in fit.estimates and (value := fit.estimates[name].value) is not None
    ]
    return (
        float(np.average([value for value, _ in pairs], weights=[weight for _, weight in pairs])) if pairs else np.nan
    )


def _named(answer: Recommendation, answers: Sequence[Recommendation], unit: Words) -> Text:
    several = len({each.scenario for each in answers}) > 1
    return Text(
        "The CBA for {target} by {horizon}{where}, {cba} {unit},",
        "La CBA para {target} en {horizon}{where}, {cba} {unit},",
        target=answer.target.label,
        horizon=answer.horizon,
        where=Text(" (scenario {name})", " (escenario {name})", name=answer.scenario) if several else "",
        cba=answer.cba,
        unit=unit,
    )


def _others(affected: Sequence[Recommendation], answers: Sequence[Recommendation]) -> Words:
    if len(affected) == 1:
        return ""
    return Text(
        "This holds for {count} of the {total} CBAs.",
        "Esto vale para {count} de las {total} CBA.",
        count=len(affected),
        total=len(answers),
    )
