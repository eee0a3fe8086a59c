"""The status and the advice in plain words, for the top of a report."""

from collections.abc import Iterator

from fishassess.advice.criteria import CRITERION_WORDS
from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.common.text import Share, Text, Words, joined
from fishassess.output.fit_tables import label_of


def _whole(fraction: float) -> Share:
    return Share(round(fraction, 2))


def status_sentences(fit: Fit) -> Iterator[Words]:
    values = {name: estimate.value for name, estimate in fit.estimates.items()}
    if (series := fit.solution.point.series.get(fit.model.status_series)) is not None:
        label, band = label_of(fit, fit.model.status_series), fit.band(fit.model.status_series)
        slots = {
            "label": label.name,
            "year": int(series.years[-1]),
            "size": float(series.values[0, -1]),
            "unit": label.unit,
        }
        sentence: Words = Text("{label}, {year}: {size} {unit}", "{label}, {year}: {size} {unit}", **slots)
        if band is not None:
            limits = {"share": Share(fit.run.interval), "lower": float(band[0, -1]), "upper": float(band[1, -1])}
            sentence = joined(
                " ",
                sentence,
                Text("({share} interval: {lower} to {upper})", "(intervalo del {share}: {lower} a {upper})", **limits),
            )
        yield joined("", sentence, ".")
    if (depletion := values.get("depletion")) is not None and not fit.model.target_note:
        yield Text("That is {share} of the unfished level.", "Es el {share} del nivel virgen.", share=_whole(depletion))
    if (biomass := values.get("B_over_Bmsy")) is not None and (rate := values.get("F_over_Fmsy")) is not None:
        yield Text(
            "Biomass is {biomass} times the level that gives the maximum sustainable yield (MSY), and fishing in "
            "{year} was {rate} times the rate that gives it.",
            "La biomasa es {biomass} veces la que da el rendimiento máximo sostenible (RMS), y la pesca de {year} "
            "fue {rate} veces la tasa que lo da.",
            biomass=round(biomass, 2),
            rate=round(rate, 2),
            year=int(fit.model.years[-1]),
        )
    if (growth := values.get("lambda")) is not None:
        yield Text(
            "At its average rates and without harvest, the population changes by {change} a year.",
            "Con sus tasas medias y sin extracción, la población cambia un {change} por año.",
            change=Share(growth - 1),
        )


def advice_sentences(advice: Advice | None) -> Iterator[Words]:
    """The first is the headline."""
    if advice is None:
        yield Text("No CBA: no target is stated.", "Sin CBA: no se indicó un objetivo.")
        return
    fit, first = advice.fit, advice.advice[0]
    unit, amounts = fit.stock.units.biomass_label, [each.cba for each in advice.advice if each.cba is not None]
    slots = {
        "year": first.catch_year,
        "unit": unit,
        "lowest": min(amounts, default=None),
        "highest": max(amounts, default=None),
    }
    if not amounts:
        yield Text(
            "No CBA for {year}: the target does not limit fishing.",
            "Sin CBA para {year}: el objetivo no limita la pesca.",
            **slots,
        )
        return
    if len(advice.advice) == 1 and first.outcome == "unreachable":
        yield Text("CBA for {year}: no catch", "CBA para {year}: sin captura", **slots)
        yield Text("The target is missed even without fishing.", "El objetivo no se cumple ni aun sin pesca.")
    elif len(advice.advice) == 1:
        yield Text("CBA for {year}: {lowest} {unit}", "CBA para {year}: {lowest} {unit}", **slots)
        yield Text(
            "The biologically acceptable catch (CBA) is the largest that keeps within {risk} the risk of being below "
            "{target} ({limit} {unit}) {criterion}, {horizon}.",
            "La captura biológicamente aceptable (CBA) es la mayor que limita al {risk} el riesgo de estar bajo "
            "{target} ({limit} {unit}) {criterion}, {horizon}.",
            risk=Share(first.max_risk),
            target=first.target.label,
            limit=first.limit,
            unit=unit,
            criterion=CRITERION_WORDS[advice.settings.criterion],
            horizon=first.horizon,
        )
    else:
        yield Text(
            "CBA for {year}: {lowest} to {highest} {unit}", "CBA para {year}: {lowest} a {highest} {unit}", **slots
        )
        yield Text(
            "The biologically acceptable catch (CBA) depends on the choices in the table below. The allowed risk of "
            "missing a target is {risk}.",
            "La captura biológicamente aceptable (CBA) depende de las alternativas de la tabla. El riesgo admitido "
            "de no cumplir un objetivo es del {risk}.",
            risk=Share(first.max_risk),
        )
    last = {"year": int(fit.model.years[-1]), "catch": fit.model.last_catch, "unit": unit}
    yield Text("The catch of {year} was {catch} {unit}.", "La captura de {year} fue de {catch} {unit}.", **last)
