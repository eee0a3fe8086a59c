"""Help with writing a stock file: check one, start one, and describe the format to an editor."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fishassess.analysis.assumption_findings import assumption_table, assumption_values, model_assumptions
from fishassess.analysis.engine_defaults import with_engine_defaults
from fishassess.analysis.input_checks import input_checks, usage_checks
from fishassess.api.core import StockSource, as_stock
from fishassess.common import terms
from fishassess.common.errors import InputError, Problem, bad_input, suggest
from fishassess.common.exhibits import Cell, Exhibit, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Language, Text, as_string, joined
from fishassess.engines.dispatcher import prepare
from fishassess.output.atomic import write_new_files
from fishassess.output.data_tables import data_tables
from fishassess.output.results import StockResults
from fishassess.reading.account_table import account_table, account_values
from fishassess.stock.case import Case
from fishassess.stock.json_schema import stock_json_schema
from fishassess.stock.models.registry import SETTINGS
from fishassess.stock.run import Run
from fishassess.stock.schema import Stock
from fishassess.stock.starter_spanish import in_spanish
from fishassess.stock.starter_workbook import with_workbook
from fishassess.stock.usage import unused_inputs

_PACKAGE = Path(__file__).parent.parent


def _obstacle(stock: Stock, engine: str) -> InputError | None:
    """Why the stock's data could not feed a model of this engine with its default settings."""
    try:
        prepare(Case(stock.model_copy(update={"models": {engine: SETTINGS[engine].read({"engine": engine})}}), engine))
    except InputError as error:
        return error
    return None


def _in_brief(problem: Problem) -> str:
    is_own_key = problem.file is None and len(problem.path) == 1
    return as_string(joined("", f"`{problem.path[0]}`: " if is_own_key else "", problem.cause, ". ", problem.fix))


def check(stock: StockSource) -> StockResults:
    """Validate a stock without fitting it.

    The findings show the data as understood, what became of each cell of its files, the assumptions in force, what
    each model leaves unused, and the engines the data can feed. `failures` holds the models they cannot.
    """
    stock = as_stock(stock)
    results, assumptions = StockResults(stock, stock.run or Run()), {}
    for name in stock.models:
        try:
            model = prepare(Case(stock, name))
            assumptions[name] = with_engine_defaults(model_assumptions(model), model)
        except InputError as error:
            results.failures[name] = error
    cases = [Case(stock, name) for name in stock.models]
    accounts = {
        ".".join(map(str, path)): table.as_read.account
        for path, table, _ in stock.tables()
        if table.as_read and table.as_read.account
    }
    engines, engine_table = _engines(stock, list(assumptions))
    values = {
        "engines": engines,
        "tables": {key: account_values(account) for key, account in accounts.items()},
        "assumptions": assumption_values(assumptions),
        "unused": {case.name: [".".join(map(str, path)) for path in unused_inputs(case)] for case in cases},
    }
    tables: list[Exhibit] = [replace(table, detail=False) for table in data_tables(stock)]
    tables += [account_table(accounts)] if accounts else []
    tables += [assumption_table(assumptions)] if assumptions else []
    checks = [*input_checks(stock), *usage_checks(cases)]
    results.findings.append(Findings("check", values, [*tables, engine_table], checks))
    return results


def _engines(stock: Stock, usable: list[str]) -> tuple[dict[str, Any], Table]:
    engines: dict[str, Any] = {}
    rows: list[list[Cell]] = []
    for engine in SETTINGS:
        ready = [name for name in usable if stock.models[name].engine == engine]
        obstacle = None if ready else _obstacle(stock, engine)
        reason = obstacle and _in_brief(obstacle.problems[0])
        engines[engine] = {"usable": obstacle is None, "models": ready, "reason": reason}
        rows.append([engine, terms.NO if obstacle else terms.YES, ", ".join(ready), reason or ""])
    headers = [
        terms.ENGINE,
        Text("Usable", "Utilizable"),
        Text("Models", "Modelos"),
        Text("What is lacking", "Qué falta"),
    ]
    return engines, Table("engines", Text("Engines", "Motores"), headers, rows)


def _shipped(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def examples() -> dict[str, Path]:
    """The shipped stock files by name. A wheel holds them inside the package, and a checkout beside it."""
    return _shipped(_PACKAGE / "examples") or _shipped(_PACKAGE.parent / "stocks")


def init(
    path: str | Path | None = None,
    *,
    engine: str | None = None,
    example: str | None = None,
    overwrite: bool = False,
    lang: Language = "en",
    workbook: bool = False,
) -> Path:
    """Write a commented, runnable template for an engine (by default production), or a copy of a shipped example.

    With `workbook`, the template's tables go into an Excel workbook of the same name beside it.
    """
    if example is not None and (engine is not None or workbook):
        cause = (
            Text("both an engine and an example are named", "se indicaron un motor y un ejemplo a la vez")
            if engine
            else Text("an example comes without a workbook", "un ejemplo no lleva libro de Excel")
        )
        raise bad_input(cause, Text("Choose one.", "Elija uno."))
    if lang not in ("en", "es"):
        raise bad_input(
            Text("there is no language '{name}'", "no hay un idioma '{name}'", name=lang), suggest(lang, ("en", "es"))
        )
    templates = {name: _PACKAGE / "templates" / f"{name}.yaml" for name in SETTINGS}
    choices, name = (templates, engine or "production") if example is None else (examples(), example)
    if name not in choices:
        kind = Text("template for", "plantilla para") if example is None else Text("example", "ejemplo")
        cause = Text("there is no {kind} '{name}'", "no hay {kind} '{name}'", kind=kind, name=name)
        raise bad_input(cause, Text("Use one of: {names}.", "Use uno de: {names}.", names=list(choices)))
    path = Path(path or ".")
    path = path / f"{name}.yaml" if path.is_dir() else path
    path = path.with_suffix(".yaml") if workbook and path.suffix.lower() == ".xlsx" else path
    text, files = choices[name].read_text(encoding="utf-8"), {}
    if lang == "es" and example is None:
        text = in_spanish(text, name)
    if workbook:
        text, files[f"{path.stem}.xlsx"] = with_workbook(text, f"{path.stem}.xlsx", lang)
    write_new_files(path.parent, {path.name: text.encode(), **files}, overwrite)
    return path


def json_schema() -> dict[str, Any]:
    """JSON Schema of the stock file, for completion and checking in editors."""
    return stock_json_schema()
