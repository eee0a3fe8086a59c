"""Help with writing a stock file: check one, start one, and describe the format to an editor."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from fishassess.analysis.input_checks import input_checks
from fishassess.api.core import StockSource, as_stock
from fishassess.common import terms
from fishassess.common.errors import InputError, Problem, bad_input, suggest
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Text
from fishassess.engines.dispatcher import prepare
from fishassess.output.atomic import write_new_file
from fishassess.output.data_tables import data_tables
from fishassess.output.results import StockResults
from fishassess.stock.case import Case
from fishassess.stock.json_schema import stock_json_schema
from fishassess.stock.models.registry import SETTINGS
from fishassess.stock.run import Run
from fishassess.stock.schema import Stock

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
    return (f"`{problem.path[0]}`: " if is_own_key else "") + f"{problem.cause}. {problem.fix}"


def check(stock: StockSource) -> StockResults:
    """Validate a stock without fitting it.

    The findings show the data as understood and the engines they can feed; `failures` holds the models they cannot.
    """
    stock = as_stock(stock)
    results = StockResults(stock, stock.run or Run())
    for name in stock.models:
        try:
            prepare(Case(stock, name))
        except InputError as error:
            results.failures[name] = error
    engines: dict[str, Any] = {}
    rows: list[list[Cell]] = []
    for engine in SETTINGS:
        ready = [
            name for name, model in stock.models.items() if model.engine == engine and name not in results.failures
        ]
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
    tables = [
        *(replace(table, detail=False) for table in data_tables(stock)),
        Table("engines", Text("Engines", "Motores"), headers, rows),
    ]
    results.findings.append(Findings("check", {"engines": engines}, list(tables), input_checks(stock)))
    return results


def _shipped(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def examples() -> dict[str, Path]:
    """The shipped stock files by name. A wheel holds them inside the package, and a checkout beside it."""
    return _shipped(_PACKAGE / "examples") or _shipped(_PACKAGE.parent / "stocks")


def init(
    path: str | Path | None = None, *, engine: str | None = None, example: str | None = None, overwrite: bool = False
) -> Path:
    """Write a commented, runnable template for an engine (by default production), or a copy of a shipped example."""
    if engine is not None and example is not None:
        raise bad_input("both an engine and an example are named", "Choose one.")
    choices, name = (
        (_shipped(_PACKAGE / "templates"), engine or "production") if example is None else (examples(), example)
    )
    if name not in choices:
        raise bad_input(
            f"there is no {'template for' if example is None else 'example'} '{name}'", suggest(name, choices)
        )
    path = Path(path or ".")
    path = path / f"{name}.yaml" if path.is_dir() else path
    write_new_file(path, choices[name].read_bytes(), overwrite)
    return path


def json_schema() -> dict[str, Any]:
    """JSON Schema of the stock file, for completion and checking in editors."""
    return stock_json_schema()
