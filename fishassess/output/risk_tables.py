"""The tables of a risk analysis."""

from collections.abc import Iterator, Sequence

from fishassess.advice.criteria import CRITERION_WORDS
from fishassess.advice.outcomes import Advice, Future, OptionRisk, Recommendation
from fishassess.advice.policies import level_label
from fishassess.common import terms
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Share, Text, Words, joined, with_unit
from fishassess.output.fit_tables import label_of
from fishassess.output.rounding import rounded
from fishassess.output.source_words import sources_sentence

OPTION = Text("Option", "Opción")
CONTROL_WORDS: dict[str, Words] = {
    "catch": Text("Constant catch", "Captura constante"),
    "F": Text("Constant F", "F constante"),
    "F_multiplier": Text("F multiplier", "F relativa"),
}
_KOBE_WORDS = {
    "not_overfishing": Text("F ≤ Fmsy", "F ≤ Frms"),
    "not_overfished": Text("B ≥ Bmsy", "B ≥ Brms"),
    "green": Text("Both", "Ambos"),
}
_TAKEN = Text("Catch taken", "Captura obtenida")
_MOST_YEARS_SHOWN = 25
_DECIMALS = 9


def by_scenario(advice: Advice) -> Iterator[tuple[str, Words, list[OptionRisk], list[Recommendation]]]:
    """For each scenario: a suffix for file names, one for titles, its options and its advice."""
    names = list(dict.fromkeys(each.scenario for each in advice.advice))
    for name in names:
        options = [each for each in advice.options if each.scenario == name]
        recommendations = [each for each in advice.advice if each.scenario == name]
        if len(names) == 1:
            yield "", "", options, recommendations
        else:
            title = Text("scenario {name}", "escenario {name}", name=advice.fit.stock.words(name))
            yield f"_{name}", title, options, recommendations


def risk_tables(advice: Advice) -> Iterator[Table]:
    is_brief = len(advice.advice) == 1
    for suffix, scenario, options, recommendations in by_scenario(advice):
        horizons = sorted({each.horizon for each in recommendations})
        for horizon in horizons:
            answers = [each for each in recommendations if each.horizon == horizon]
            yield _options(
                advice, f"risk_options{suffix}_{horizon}", scenario, options, answers, horizon != horizons[-1]
            )
        for number, target in enumerate(dict.fromkeys(each.target for each in options)):
            own = [each for each in options if each.target == target]
            name = f"risk_by_year{suffix}" + (f"_{target.text}" if number else "")
            yield _by_year(name, scenario, own, not is_brief or len(own[0].risk_by_year) > _MOST_YEARS_SHOWN)
        distinct = [each for each in options if each.target == options[0].target]
        yield _projection(advice, f"projection{suffix}", scenario, distinct, recommendations)
        if options[0].future.kobe:
            yield _kobe_matrix(f"kobe_matrix{suffix}", scenario, distinct)
    yield cba_table(advice)


def _mass(advice: Advice, label: Words, year: int | str = "") -> Words:
    return with_unit(joined(" ", label, year), advice.fit.stock.units.biomass_label)


def _counted(advice: Advice, amount: float | None) -> float | None:
    """Animals are whole. A collapsed stock decays without reaching zero: tables show 0, and `results.json` keeps it."""
    return amount and float(round(amount, 0 if advice.fit.stock.units.catch == "individuals" else _DECIMALS))


def _measured(advice: Advice) -> Words:
    names = {fit.model.status_series: label_of(fit, fit.model.status_series).name for fit, _ in advice.members}
    return joined(" / ", *names.values())


def cba_table(advice: Advice) -> Table:
    several = len({each.scenario for each in advice.advice}) > 1
    catch_years = {each.catch_year for each in advice.advice}
    year = min(catch_years) if len(catch_years) == 1 else None
    columns: list[tuple[Words, Sequence[Cell]]] = [
        (terms.SCENARIO, [advice.fit.stock.words(each.scenario) if several else None for each in advice.advice]),
        (terms.TARGET, [each.target.label for each in advice.advice]),
        (terms.HORIZON, [each.horizon for each in advice.advice]),
        (terms.YEAR, [None if year else each.catch_year for each in advice.advice]),
    ]
    supporting: list[tuple[Words, Sequence[Cell]]] = [
        *(
            (words, [each.level if each.control == control else None for each in advice.advice])
            for control, words in CONTROL_WORDS.items()
            if control != "catch"
        ),
        (_mass(advice, terms.LANDINGS, year or ""), [_counted(advice, each.landings) for each in advice.advice]),
        (
            _mass(advice, Text("Constant catch, same risk", "Cupo fijo de igual riesgo")),
            [_counted(advice, each.constant_catch_cba) for each in advice.advice],
        ),
    ]
    # The CBA comes straight after what it answers, so that a narrow screen shows it.
    columns, supporting = (
        [column for column in each if any(cell is not None for cell in column[1])] for each in (columns, supporting)
    )
    following = joined(" ", terms.CATCH, year + 1) if year else Text("Catch a year later", "Captura al año siguiente")
    keys = len(columns)
    later = [each.cba and each.future.median_catch[each.catch_year + 1] for each in advice.advice]
    columns += [
        (_mass(advice, "CBA", year or ""), [_counted(advice, each.cba) for each in advice.advice]),
        (_mass(advice, terms.MONTE_CARLO_ERROR), [_counted(advice, each.cba_error) for each in advice.advice]),
        (_mass(advice, following), [_counted(advice, catch) for catch in later]),
        *supporting,
        (terms.RISK, [Share(each.risk) for each in advice.advice]),
    ]
    note = Text(
        "{controls}: the CBA is the median catch at the largest level whose risk is at most {risk}. Risk is the "
        "share of {simulations} simulations below the target {criterion}. Measured on: {measured}.",
        "{controls}: la CBA es la mediana de la captura al mayor nivel cuyo riesgo no supera el {risk}. El "
        "riesgo es la proporción de {simulations} simulaciones bajo el objetivo {criterion}. Medido sobre: "
        "{measured}.",
        controls=[CONTROL_WORDS[control] for control in dict.fromkeys(each.control for each in advice.advice)],
        risk=Share(advice.settings.max_risk),
        simulations=advice.simulations,
        measured=_measured(advice),
        criterion=CRITERION_WORDS[advice.settings.criterion],
    )
    pooled = [joined(" ", fit.name, Share(weight)) for fit, weight in advice.members]
    title = joined(
        ", ", terms.CBA, Text("pooled: {models}", "combinada: {models}", models=pooled) if len(pooled) > 1 else ""
    )
    notes: list[Words] = [note, *([sources_sentence(advice.sources)] if advice.sources else [])]
    if any(each.target.reference for each in advice.advice):
        notes.append(
            Text(
                "A relative target is met or missed against each simulation's own reference point.",
                "Un objetivo relativo se evalúa con el punto de referencia propio de cada simulación.",
            )
        )
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return Table("cba", title, [heading for heading, _ in columns], rows, notes, "risk", keys=keys)


def _answer_label(answer: Recommendation) -> Words:
    return joined(
        ": ",
        joined(", ", "CBA", answer.target.label, answer.horizon),
        level_label(answer.control, rounded(answer.level)),
    )


def _options(
    advice: Advice, name: str, scenario: Words, options: list[OptionRisk], answers: list[Recommendation], detail: bool
) -> Table:
    horizon, year = answers[0].horizon, answers[0].catch_year
    targets = [answer.target for answer in answers]
    has_total = advice.fit.model.status_series != "biomass"
    has_request = any(each.requested_catch_by_year for each in options)

    def row(label: Words, requested: float | None, future: Future, risks: list[Cell]) -> list[Cell]:
        total = [future.total_biomass[horizon]] if has_total else []
        first = future.median_catch[year]
        landed = [first * future.landings[year] / (future.catch[year] or 1)] if future.landings else []
        amounts = [first, *landed, future.catch[horizon], *total, future.biomass[horizon]]
        return [label, *([requested] if has_request else []), *(_counted(advice, each) for each in amounts), *risks]

    rows = [
        row(
            option.label,
            (option.requested_catch_by_year or {}).get(year),
            option.future,
            [Share(each.risk_by_horizon[horizon]) for each in options if each.future is option.future],
        )
        for option in options
        if option.target == targets[0]
    ]
    rows += [
        row(
            joined(": ", "CBA", level_label(answer.control, rounded(answer.level))),
            answer.level if answer.control == "catch" else None,
            answer.future,
            [Share(answer.risk) if target == answer.target else None for target in targets],
        )
        for answer in answers
        if answer.outcome == "found"
    ]
    headers = [
        OPTION,
        *([_mass(advice, Text("Catch asked", "Captura fijada"), year)] if has_request else []),
        _mass(advice, _TAKEN, year),
        *([_mass(advice, terms.LANDINGS, year)] if options[0].future.landings else []),
        _mass(advice, _TAKEN, horizon),
        *([_mass(advice, terms.TOTAL_BIOMASS, horizon)] if has_total else []),
        _mass(advice, _measured(advice), horizon),
        *(Text("Risk < {target}", "Riesgo < {target}", target=target.label) for target in targets),
    ]
    title = joined(", ", Text("Options to {horizon}", "Opciones hasta {horizon}", horizon=horizon), scenario)
    note = Text(
        "The first year's catch is a median, as the CBA is; the rest are means over the simulations. Catches fall "
        "short of what is asked where the stock cannot yield it.",
        "La captura del primer año es una mediana, como la CBA; el resto son promedios de las simulaciones. La "
        "captura es menor que la fijada si el stock no alcanza.",
    )
    return Table(name, title, headers, rows, [note], "risk", detail)


def _by_year(name: str, scenario: Words, options: list[OptionRisk], detail: bool) -> Table:
    rows: list[list[Cell]] = [
        [year, *(Share(each.risk_by_year[year]) for each in options)] for year in options[0].risk_by_year
    ]
    title = Text(
        "Risk of being below {target}, by year",
        "Riesgo de estar bajo {target}, por año",
        target=options[0].target.label,
    )
    return Table(
        name, joined(", ", title, scenario), [terms.YEAR, *(each.label for each in options)], rows, (), "risk", detail
    )


def _projection(
    advice: Advice, name: str, scenario: Words, options: list[OptionRisk], answers: list[Recommendation]
) -> Table:
    futures = [(each.label, each.requested_catch_by_year or {}, each.future) for each in options]
    futures += [(_answer_label(each), {}, each.future) for each in answers if each.outcome == "found"]
    rows: list[list[Cell]] = [
        [
            label,
            year,
            requested.get(year),
            _counted(advice, catch),
            Share(future.capped[year]),
            future.rate[year],
            _counted(advice, future.biomass[year]),
        ]
        for label, requested, future in futures
        for year, catch in future.catch.items()
    ]
    headers = [
        OPTION,
        terms.YEAR,
        _mass(advice, Text("Catch asked", "Captura fijada")),
        _mass(advice, _TAKEN),
        Text("Simulations short of it", "Simulaciones que no la alcanzan"),
        label_of(advice.fit, "F").heading,
        _mass(advice, _measured(advice)),
    ]
    return Table(
        name,
        joined(", ", Text("Mean projections", "Proyecciones medias"), scenario),
        headers,
        rows,
        (),
        "risk",
        True,
        2,
    )


def _kobe_matrix(name: str, scenario: Words, options: list[OptionRisk]) -> Table:
    years = list(options[0].risk_by_year)
    rows: list[list[Cell]] = [
        [joined(": ", words, option.label), *(Share(share) for share in (option.future.kobe or {})[key].values())]
        for key, words in _KOBE_WORDS.items()
        for option in options
    ]
    title = joined(", ", Text("Kobe II strategy matrix", "Matriz de estrategias de Kobe II"), scenario)
    note = Text(
        "Probabilities, with each simulation set against its own reference points.",
        "Probabilidades, con cada simulación comparada con sus propios puntos de referencia.",
    )
    return Table(name, title, [OPTION, *years], rows, [note], "risk", True)
