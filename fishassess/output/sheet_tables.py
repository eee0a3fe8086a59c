"""The two small tables of the advice sheet."""

from collections.abc import Sequence
from typing import TypeVar

from fishassess.advice.criteria import CRITERION_WORDS
from fishassess.advice.outcomes import Advice, OptionRisk, Recommendation
from fishassess.common import terms
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import MISSING, Text, Words, joined, with_unit
from fishassess.output.risk_tables import OPTION
from fishassess.output.rounding import change, percent
from fishassess.output.summary import amount, cba_figure, when

Item = TypeVar("Item")
_MOST_COLUMNS, _MOST_ROWS = 6, 7


def _thinned(items: Sequence[Item], most: int) -> list[Item]:
    return list(items[:: -(-len(items) // most)])


def _part_note(shown: int, total: int) -> list[Words]:
    note = Text("The technical report has the rest.", "El resto está en el informe técnico.")
    return [note] if shown < total else []


def _question(answer: Recommendation) -> Words:
    return joined(", ", answer.target.label, answer.horizon)


def cba_matrix(advice: Advice) -> Table:
    """Each CBA with its change from the last catch: scenarios down, and targets and horizons across."""
    fit = advice.fit
    rows: dict[str, dict[str, Words]] = {}
    several = len({each.scenario for each in advice.advice}) > 1
    is_wide = len({(each.target, each.horizon) for each in advice.advice}) > _MOST_COLUMNS
    columns: dict[str, Words] = {}
    for each in advice.advice:
        label: Words = joined(
            ", ", fit.stock.words(each.scenario) if several else "", each.target.label if is_wide else ""
        )
        label = with_unit(label, str(each.catch_year) if len({one.catch_year for one in advice.advice}) > 1 else "")
        heading = str(each.horizon) if is_wide else _question(each)
        columns[str(heading)] = heading
        difference = change(each.cba, fit.model.last_catch)
        cell = with_unit(cba_figure(fit, each), "" if difference == MISSING else difference)
        rows.setdefault(str(label), {"": label if str(label) else "CBA"})[str(heading)] = cell
    kept = _thinned(list(columns), _MOST_COLUMNS)
    cells: list[list[Cell]] = [[row.get(key) for key in ("", *kept)] for row in list(rows.values())[:_MOST_ROWS]]
    since = Text(
        ", with the change from {year}", ", con la variación respecto de {year}", year=int(fit.model.years[-1])
    )
    title = Text(
        "CBA ({unit}) by target and horizon{change}",
        "CBA ({unit}) según objetivo y horizonte{change}",
        unit=fit.stock.units.biomass_label,
        change=since if fit.model.last_catch > 0 else "",
    )
    headers = [terms.SCENARIO if several else "", *(columns[key] for key in kept)]
    return Table("sheet_cba", title, headers, cells, _part_note(len(cells) * len(kept), len(rows) * len(columns)))


def _first_catch(option: OptionRisk, year: int) -> float:
    return option.requested_catch_by_year[year] if option.requested_catch_by_year else option.future.median_catch[year]


def options_table(advice: Advice) -> Table:
    """The options of the first scenario: their catch, its change, and the risk of missing each target."""
    fit, first = advice.fit, advice.advice[0]
    year, allowed = first.catch_year, advice.settings.max_risk
    answers = [each for each in advice.advice if each.scenario == first.scenario]
    questions = _thinned(answers, _MOST_COLUMNS)
    options = [each for each in advice.options if each.scenario == first.scenario]
    distinct = [each for each in options if each.target == first.target]
    rows: list[list[Cell]] = []
    for option in _thinned(distinct, _MOST_ROWS):
        by_target = {each.target: each for each in options if each.future is option.future}
        risks = [percent(by_target[each.target].risk_by_horizon[each.horizon], allowed) for each in questions]
        catch = _first_catch(option, year)
        rows.append([option.label, amount(fit, catch), change(catch, fit.model.last_catch), *risks])
    notes = _part_note(len(rows) * len(questions), len(distinct) * len(answers))
    if len(answers) == 1 and first.outcome == "found":
        rows.append(
            ["CBA", cba_figure(fit, first), change(first.cba, fit.model.last_catch), percent(first.risk, allowed)]
        )
    title = Text(
        "Catch options{scenario}, and the risk of being below the target {when}",
        "Opciones de captura{scenario}, y riesgo de quedar por debajo del objetivo {when}",
        scenario=Text(" in scenario “{name}”", " del escenario “{name}”", name=fit.stock.words(first.scenario))
        if len(answers) < len(advice.advice)
        else "",
        when=CRITERION_WORDS[advice.settings.criterion] if len(answers) > 1 else when(advice, first.horizon),
    )
    headers = [
        OPTION,
        with_unit(joined(" ", terms.CATCH, year), fit.stock.units.biomass_label),
        Text("Change", "Variación"),
        *(_question(each) if len(answers) > 1 else terms.RISK for each in questions),
    ]
    if fit.model.last_catch <= 0:
        headers, rows = headers[:2] + headers[3:], [row[:2] + row[3:] for row in rows]
    return Table("sheet_options", title, headers, rows, notes)
