"""Every setting that the numbers depend on, defaults included, under the key that sets it."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.exhibits import Cell, Table
from fishassess.common.sources import Source
from fishassess.common.text import Text, Words, joined, with_unit
from fishassess.output.setting_words import meaning_of
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.risk import OPTION_KEYS, Recruitment, Risk
from fishassess.stock.schema import Stock
from fishassess.stock.tables import DataTable

_SETTING, _KEY, _ORIGIN = Text("Setting", "Opción"), Text("Key", "Clave"), Text("From", "Origen")
_STATED, _DEFAULT = Text("stated", "indicado"), Text("default", "por defecto")
_LONGEST_VALUE = 240
# What an empty entry means under these keys.
_UNSTATED = {"parameters": "estimated"}
# Each has a table or a paragraph of its own.
_TOLD_ELSEWHERE = {"notes", "risk", "scenarios", "provenance", "values", "at_age", "effort", "catch_at_age"}


def written(value: Any) -> str:
    """A plain value as it would be typed in a stock file."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {written(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(written, value)) + "]"
    return (
        str(value).lower() if isinstance(value, bool) else f"{value:.12g}" if isinstance(value, float) else str(value)
    )


def settings_in(section: BaseModel, prefix: str = "", tables: bool = True) -> Iterator[tuple[str, Words, bool]]:
    """Each key that has a value, with that value and whether it was stated. Nested keys are joined by points."""
    values, stated = section.model_dump(), section.model_dump(exclude_unset=True)
    for name, value in section:
        if name in _TOLD_ELSEWHERE or value is None or values[name] in ([], {}):
            continue
        if isinstance(value, BaseModel):
            yield from settings_in(value, f"{prefix}{name}.", tables)
        elif isinstance(value, dict) and all(isinstance(each, BaseModel) for each in value.values()):
            for key in value:
                yield (
                    f"{prefix}{name}.{key}",
                    _value(stated.get(name, values[name])[key] or _UNSTATED.get(name, {})),
                    True,
                )
        elif tables or not _is_data(value):
            yield f"{prefix}{name}", _value(stated.get(name, values[name])), name in section.model_fields_set


def _is_data(value: object) -> bool:
    return isinstance(value, DataTable) or (isinstance(value, dict) and any(map(_is_data, value.values())))


def _value(value: Any) -> Words:
    text = written(value)
    too_long = Text("a table: see `inputs` in results.json", "una tabla: vea `inputs` en results.json")
    return text if len(text) <= _LONGEST_VALUE else too_long


def model_settings(fit: Fit) -> Table:
    case = fit.model.case
    found = list(settings_in(case.settings))
    if isinstance(case.settings, AgeBasedSettings):
        own = {key for key, _, _ in found}
        found += [each for each in settings_in(case.biology, "biology.", tables=False) if each[0] not in own]
    found += [(f"run.{key}", value, is_stated) for key, value, is_stated in settings_in(fit.run)]
    rows: list[list[Cell]] = [
        [meaning_of(key), key, value, _STATED if mine else _DEFAULT] for key, value, mine in found
    ]
    note = Text(
        "Values are written as in a stock file. A key that is not listed is off, or is set from the data as the text "
        "says.",
        "Los valores se escriben como en el archivo del stock. Una clave que no figura está inactiva, o se "
        "deduce de los datos como indica el texto.",
    )
    title = Text("Settings of the model", "Configuración del modelo")
    return Table("settings", title, [_SETTING, _KEY, terms.VALUE, _ORIGIN], rows, [note], "methods")


def block_settings(stock: Stock, key: str) -> Table | None:
    """Those of an analysis of the whole stock, if the stock file has a block of that name."""
    if not isinstance(block := getattr(stock, key, None), BaseModel):
        return None
    rows: list[list[Cell]] = [
        [f"{key}.{name}", value, _STATED if is_stated else _DEFAULT]
        for name, value, is_stated in settings_in(block, tables=False)
    ]
    title = Text("Settings of `{key}`", "Configuración de `{key}`", key=key)
    return Table(f"{key}_settings", title, [_KEY, terms.VALUE, _ORIGIN], rows, (), "methods") if rows else None


def index_settings(fit: Fit) -> Table:
    used, rows = {index.name for index in fit.solution.indices}, list[list[Cell]]()
    for name, index in fit.stock.indices.items():
        unneeded = {"unit", "timing" if index.period else "", "scale_cv" if index.cv is None else ""}
        unneeded |= set() if index.at_age else {"plus_group"}
        settings = [joined(": ", key, value) for key, value, _ in settings_in(index) if key not in unneeded]
        years = f"{index.table.years[0]}-{index.table.years[-1]}" if index.table.years else None
        rows.append([fit.stock.words(name), years, terms.YES if name in used else terms.NO, joined("; ", *settings)])
    note = Text(
        "`timing` and `period` are fractions of the year; `start` is 1 January and `mean` the whole year.",
        "`timing` y `period` son fracciones del año; `start` es el 1 de enero y `mean`, el año entero.",
    )
    headers = [terms.INDEX, Text("Years", "Años"), Text("Fitted", "Ajustado"), Text("Settings", "Opciones")]
    return Table("index_settings", Text("Abundance indices", "Índices de abundancia"), headers, rows, [note], "methods")


def scenario_settings(advice: Advice) -> dict[str, Risk]:
    """The full settings of each scenario that was run."""
    return {name: advice.settings_by_scenario[name] for name in dict.fromkeys(each.scenario for each in advice.advice)}


def _assumed(advice: Advice, scenario: Risk) -> dict[str, Words]:
    acted_on = advice.fit.model.scenario_keys | {"interim"}
    if "recruitment" in acted_on and scenario.recruitment is None:
        scenario = scenario.model_copy(update={"recruitment": Recruitment()})
    return {key: value for key, value, _ in settings_in(scenario) if key.split(".")[0] in acted_on}


def stated_differences(advice: Advice, name: str) -> list[Words]:
    """In words, what this scenario assumes that some other does not."""
    assumed = {label: _assumed(advice, each) for label, each in scenario_settings(advice).items()}
    return [
        with_unit(meaning_of(key) or key, f"{key.rpartition('.')[2]} = {re.sub('[{}]', '', str(value))}")
        for key, value in assumed[name].items()
        if any(str(other.get(key)) != str(value) for other in assumed.values())
    ]


def projection_settings(advice: Advice) -> Table:
    fit, scenarios = advice.fit, scenario_settings(advice)
    columns: list[dict[str, Cell]] = []
    for name, scenario in scenarios.items():
        answers = [each for each in advice.advice if each.scenario == name]
        asked = scenario.model_dump(include=OPTION_KEYS, exclude_defaults=True)
        columns.append(
            {
                "target": written(list(dict.fromkeys(each.target.text for each in answers))),
                "horizon": written(sorted({each.horizon for each in answers})),
                "max_risk": written(scenario.max_risk),
                "criterion": scenario.criterion,
                "control": answers[0].control,
                "simulations": str(advice.simulations),
                **{key: _value(value) for key, value in asked.items()},
                **_assumed(advice, scenario),
                "": float(fit.model.current_rate(fit.solution.point, scenario)[0]),
            }
        )
    keys = sorted(dict.fromkeys(key for column in columns for key in column), key=lambda key: not key)
    present = Text("Present F, which F × 1 stands for", "F actual, que corresponde a F × 1")
    rows: list[list[Cell]] = []
    for key in keys:
        alike: dict[str, tuple[Cell, list[Words]]] = {}
        for name, column in zip(scenarios, columns, strict=True):
            if key in column:
                alike.setdefault(str(column[key]), (column[key], []))[1].append(fit.stock.words(name))
        for value, names in alike.values():
            where = joined(", ", *names) if len(names) < len(scenarios) else Text("all", "todos")
            rows.append([meaning_of(f"risk.{key}") if key else present, key, value, *[where] * (len(scenarios) > 1)])
    headers = [_SETTING, _KEY, terms.VALUE, *[terms.SCENARIO] * (len(scenarios) > 1)]
    title = Text("Assumptions of the projection", "Supuestos de la proyección")
    return Table("projection_settings", title, headers, rows, (), "methods")


def sources_table(fit: Fit, advice: Advice | None) -> Table:
    """With advice, those of its risk in each scenario; without, those of the fit's intervals."""
    groups: dict[str, list[Source]] = advice.sources_by_scenario if advice else {"": fit.sources}
    names = {str(source.name): source.name for sources in groups.values() for source in sources}
    held = [{str(source.name): terms.YES if source.held else terms.NO for source in each} for each in groups.values()]
    rows: list[list[Cell]] = [[name, *(each.get(key) for each in held)] for key, name in names.items()]
    included = [Text("Included", "Incluida")] if len(groups) == 1 else map(fit.stock.words, groups)
    title = Text("Sources of uncertainty", "Fuentes de incertidumbre")
    return Table("sources", title, [Text("Source", "Fuente"), *included], rows, (), "methods")


def risk_flags(advice: Advice) -> list[str]:
    """The flags that ask again what was asked beyond the stock file."""
    stated, asked, flags = advice.fit.model.case.risk, advice.settings, []
    keys = ("target", "max_risk", "horizon", "criterion", "control", "catch", "f", "f_multiplier", "simulations")
    for key, value in asked.model_dump(include=set(keys)).items():
        if getattr(asked, key) != getattr(stated, key):
            for each in value if isinstance(value, list) else [value]:
                flags += [f"--{key.replace('_', '-')}", written(each)]
    for option in asked.options if asked.options != stated.options else ():
        if option.rule is not None:
            rule = option.rule.model_dump(exclude_none=True)
            flags += ["--rule", " ".join(f"{key}={written(value)}" for key, value in rule.items())]
    if len(names := scenario_settings(advice)) < len(asked.scenarios):
        flags += [word for name in names for word in ("--scenario", name)]
    return flags
