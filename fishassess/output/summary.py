"""The status and the advice in plain words, rounded to what is known."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from fishassess.advice.outcomes import Advice, Recommendation
from fishassess.analysis.fit import Fit
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS, Verdict
from fishassess.common.text import Share, Text, Words, joined, listed
from fishassess.output.fit_tables import label_of
from fishassess.output.rounding import change, digits_known, percent, rounded
from fishassess.output.standing import Standing, estimate_of, standing_against, track_of
from fishassess.stock.amounts import Amount

_WHEN = {
    "horizon": ("in {horizon}", "en {horizon}"),
    "any_year": ("in at least one year up to {horizon}", "en al menos un año hasta {horizon}"),
    "worst_year": ("in the worst year up to {horizon}", "en el peor año hasta {horizon}"),
    "mean": ("on average over the years up to {horizon}", "en promedio de los años hasta {horizon}"),
}


def amount(fit: Fit, value: float | None, digits: int = 3, apart_from: float | None = None) -> Words:
    """A catch or a stock size, without its unit."""
    return rounded(value, digits, apart_from, whole=fit.stock.units.catch == "individuals")


def cba_figure(fit: Fit, answer: Recommendation) -> Words:
    return amount(fit, answer.cba, digits_known(answer.cba or 0.0, answer.cba_error))


def target_words(fit: Fit, targets: Sequence[Amount], conjunction: Literal["and", "or"]) -> Words:
    """A relative target stays relative: each draw has its own reference point, so no one tonnage stands for it."""
    phrases: list[Words] = []
    for reference, alike in groupby(targets, key=lambda target: target.reference):
        if reference is None:
            phrases += [joined(" ", each.label, "" if each.unit else fit.stock.units.biomass_label) for each in alike]
        else:
            phrases.append(_share_of(fit, listed([Share(each.value) for each in alike], conjunction), reference))
    return listed(phrases, conjunction)


def _share_of(fit: Fit, share: object, reference: str) -> Words:
    if reference == "Bmsy":
        return Text("{share} of Bmsy", "{share} de Brms", share=share)
    if fit.model.target_note:
        return Text("{share} of the present level", "{share} del nivel actual", share=share)
    return Text("{share} of the unfished level", "{share} del nivel virgen", share=share)


def when(advice: Advice, horizon: object) -> Words:
    return Text(*_WHEN[advice.settings.criterion], horizon=horizon)


def status_sentences(fit: Fit, targets: Sequence[Amount] = ()) -> Iterator[Words]:
    standings = [each for target in targets if (each := standing_against(fit, target))]
    yield from _size(fit, standings)
    # Where the present level is itself the reference, the stock cannot be anywhere but on it.
    told = [each for each in standings if not (each.target.reference and fit.model.target_note)]
    for is_below in (True, False):
        if alike := [each for each in told if (each.value < each.limit) == is_below]:
            yield _against(fit, alike, is_below)
    if (pressure := track_of(fit, "F", "Fmsy")) is not None:
        ratio = float(pressure.point[pressure.last])
        yield Text(
            "Fishing mortality in {year} was {side} the level of maximum sustainable yield (F/Fmsy {ratio}).",
            "La mortalidad por pesca de {year} estuvo {side} del nivel de rendimiento máximo sostenible "
            "(F/Frms {ratio}).",
            year=int(pressure.years[pressure.last]),
            side=Text("above", "por encima") if ratio > 1 else Text("below", "por debajo"),
            ratio=rounded(ratio, 2, apart_from=1),
        )
    if (growth := estimate_of(fit, "lambda")) is not None:
        yield Text(
            "At its average rates and without harvest, the population changes by {change} a year.",
            "Con sus tasas medias y sin extracción, la población varía un {change} por año.",
            change=Share(growth - 1),
        )


def _size(fit: Fit, standings: list[Standing]) -> Iterator[Words]:
    if (track := track_of(fit, fit.model.status_series)) is None:
        return
    label, size = label_of(fit, fit.model.status_series), float(track.point[track.last])
    ends = None if track.band is None else track.band[:, track.last].tolist()
    digits = digits_known(size, ends and (ends[1] - ends[0]) / 2)
    figure = amount(fit, size, digits, _nearest_limit(standings, None, size))
    words: Words = joined(" ", joined(": ", joined(", ", label.name, int(track.years[track.last])), figure), label.unit)
    if ends:
        words = Text(
            "{words} ({share} interval: {lower} to {upper})",
            "{words} (intervalo del {share}: {lower} a {upper})",
            words=words,
            share=Share(fit.run.interval),
            lower=amount(fit, ends[0], 2),
            upper=amount(fit, ends[1], 2),
        )
    if (depletion := estimate_of(fit, "depletion")) is not None:
        words = joined(
            ", ", words, _share_of(fit, percent(depletion, _nearest_limit(standings, "B0", depletion)), "B0")
        )
    yield joined("", words, ".")


def _nearest_limit(standings: list[Standing], reference: str | None, value: float) -> float | None:
    limits = [each.limit for each in standings if each.target.reference == reference]
    return min(limits, key=lambda limit: abs(limit - value), default=None)


def _against(fit: Fit, standings: list[Standing], is_below: bool) -> Words:
    words: Words = Text(
        "The stock is {side} {noun} of {targets}",
        "El stock {side} {noun} de {targets}",
        side=Text("already below", "ya está por debajo") if is_below else Text("above", "está por encima"),
        noun=Text("the target", "del objetivo") if len(standings) == 1 else Text("the targets", "de los objetivos"),
        targets=target_words(fit, [each.target for each in standings], "and"),
    )
    # A sample of draws cannot show that anything is certain.
    chances = [
        percent(min(max(each.chance_below, 1e-9), 1 - 1e-9)) for each in standings if each.chance_below is not None
    ]
    if len(chances) == len(standings):
        words = Text(
            "{words} (probability of being below: {chances})",
            "{words} (probabilidad de estar por debajo: {chances})",
            words=words,
            chances=listed(chances),
        )
    return joined("", words, ".")


def cba_range(advice: Advice) -> Words | None:
    """The lowest to the highest CBA, without the unit. None if no target limits fishing."""
    found = sorted((each for each in advice.advice if each.cba is not None), key=lambda each: each.cba or 0.0)
    return span(*(cba_figure(advice.fit, each) for each in (found[0], found[-1]))) if found else None


def span(lowest: Words, highest: Words) -> Words:
    return (
        lowest if str(lowest) == str(highest) else Text("{low} to {high}", "{low} a {high}", low=lowest, high=highest)
    )


def headline(advice: Advice | None) -> Words:
    if advice is None:
        return Text("No CBA: no risk analysis was made", "Sin CBA: no se hizo un análisis de riesgo")
    years = listed(sorted({each.catch_year for each in advice.advice}), "or")
    if (figures := cba_range(advice)) is None:
        return Text("No CBA for {year}", "Sin CBA para {year}", year=years)
    if all(each.outcome == "unreachable" for each in advice.advice):
        return Text("CBA for {year}: no catch", "CBA para {year}: sin captura", year=years)
    figures = joined(" ", figures, advice.fit.stock.units.biomass_label)
    return Text("CBA for {year}: {figures}", "CBA para {year}: {figures}", year=years, figures=figures)


def advice_sentences(advice: Advice) -> Iterator[Words]:
    """What the headline rests on, and how it compares with the last catch."""
    yield _basis(advice)
    fit, amounts = advice.fit, [each.cba for each in advice.advice if each.cba is not None]
    last = fit.model.last_catch
    slots = {"year": int(fit.model.years[-1]), "catch": amount(fit, last), "unit": fit.stock.units.biomass_label}
    if amounts and last > 0:
        yield Text(
            "Change from the catch of {year} ({catch} {unit}): {change}.",
            "Variación respecto de la captura de {year} ({catch} {unit}): {change}.",
            change=span(change(min(amounts), last), change(max(amounts), last)),
            **slots,
        )
    else:
        yield Text("The catch of {year} was {catch} {unit}.", "La captura de {year} fue de {catch} {unit}.", **slots)


def _basis(advice: Advice) -> Words:
    fit, answers = advice.fit, advice.advice
    targets = dict.fromkeys(each.target for each in answers)
    slots = {
        "risk": Share(advice.settings.max_risk),
        "target": target_words(fit, list(targets), "or"),
        "when": when(advice, listed(sorted({each.horizon for each in answers}), "or")),
    }
    outcomes = {each.outcome for each in answers}
    if outcomes == {"unbounded"}:
        return Text(
            "At no level of fishing tried does the risk of being below {target} {when} pass {risk}.",
            "Con ningún nivel de pesca probado supera el {risk} el riesgo de quedar por debajo de {target} {when}.",
            **slots,
        )
    if outcomes == {"unreachable"}:
        risks = [percent(pick(each.risk for each in answers), advice.settings.max_risk) for pick in (min, max)]
        return Text(
            "Even without fishing, the risk of being below {target} {when} is {found}, where {risk} is allowed.",
            "Aun sin pesca, el riesgo de quedar por debajo de {target} {when} es de {found}, y se admite un {risk}.",
            found=span(*risks),
            **slots,
        )
    sentence = Text(
        "{subject} keeps within {risk} the risk of being below {target} {when}.",
        "{subject} limita al {risk} el riesgo de quedar por debajo de {target} {when}.",
        subject=_subject(advice),
        **slots,
    )
    choices = [
        words
        for words, values in (
            (Text("the target", "del objetivo"), targets),
            (Text("the horizon", "del horizonte"), {each.horizon for each in answers}),
            (Text("the scenario", "del escenario"), {each.scenario for each in answers}),
        )
        if len(values) > 1
    ]
    depends = Text("The figure depends on {choices}.", "La cifra depende {choices}.", choices=listed(choices))
    zero = Text(
        "Where it is 0, the risk is higher even without fishing.", "Donde es 0, el riesgo es mayor aun sin pesca."
    )
    return joined(" ", sentence, depends if choices else "", zero if "unreachable" in outcomes else "")


def _subject(advice: Advice) -> Words:
    """The risk is that of holding the level to the horizon, which under an F is not the same catch every year."""
    controls, first = {each.control for each in advice.advice}, advice.advice[0]
    if controls == {"catch"}:
        return Text("It is the largest constant catch that", "Es la mayor captura constante que")
    if "catch" in controls:
        return Text(
            "It is the first year's catch at the highest constant catch or F that",
            "Es la captura del primer año con la mayor captura o F constante que",
        )
    level = joined(" ", "F =" if first.control == "F" else "F ×", rounded(first.level))
    return Text(
        "It is the first year's catch at the highest constant fishing mortality{level} that",
        "Es la captura del primer año con la mayor mortalidad por pesca constante{level} que",
        level=joined("", " (", level, ")") if len(advice.advice) == 1 else "",
    )


def further_sentences(advice: Advice) -> Iterator[Words]:
    """The landed part of the CBA, and the constant catch that has the same risk."""
    fit = advice.fit
    landings = [each.landings for each in advice.advice if each.landings is not None]
    constant = [each.constant_catch_cba for each in advice.advice if each.constant_catch_cba is not None]
    digits = min(digits_known(each.cba or 0.0, each.cba_error) for each in advice.advice)
    for values, english, spanish in (
        (
            landings,
            "Of that, {span} {unit} would be landed and the rest discarded.",
            "De ella se desembarcarían {span} {unit} y el resto se descartaría.",
        ),
        (
            constant,
            "As a quota held every year, {span} {unit} has the same risk.",
            "Como cupo fijo todos los años, {span} {unit} tiene el mismo riesgo.",
        ),
    ):
        if any(values):
            figures = span(amount(fit, min(values), digits), amount(fit, max(values), digits))
            yield Text(english, spanish, span=figures, unit=fit.stock.units.biomass_label)


def verdict_sentence(verdict: Verdict) -> Words:
    return Text(
        "Verdict: {word}. {meaning}",
        "Veredicto: {word}. {meaning}",
        word=VERDICT_WORDS[verdict],
        meaning=VERDICT_MEANINGS[verdict],
    )


def cba_sentence(advice: Advice, verdict: Verdict) -> Words:
    """The CBA, its target, horizon and risk, the change from the last catch, and the verdict."""
    opening = joined("", headline(advice), ".")
    return joined(" ", opening, *advice_sentences(advice), *further_sentences(advice), verdict_sentence(verdict))
