"""Options that several commands share, declared once as dataclasses.

This module is imported by `--help`, so it imports nothing heavy.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fishassess.cli.messages import speak
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.common.workers import using_cores


class Lang(StrEnum):
    en = "en"
    es = "es"


Stocks = Annotated[list[Path] | None, Argument(help="Stock files, or folders of them.", show_default=False)]
OneStock = Annotated[Path, Argument(help="A stock file.", show_default=False)]
Seed = Annotated[int | None, Option(metavar="N", help="Every random stream derives from it. Default 1.")]
Force = Annotated[bool, Option("--force", help="Replace a file that already exists.")]


@dataclass
class OutputOptions:
    out: Annotated[Path, Option(metavar="DIR", help="Results go to DIR/<file stem>/.")] = Path("results")
    json: Annotated[bool, Option("--json", help="Print the result document and nothing else.")] = False
    plots: Annotated[bool | None, Option("--plots/--no-plots", help="Draw plots.", show_default=False)] = None
    lang: Annotated[Lang | None, Option(help="Language of tables, messages, plots and the report.")] = None
    config: Annotated[Path | None, Option(metavar="FILE", help="A run profile. Flags override it.")] = None


@dataclass
class RunOptions(OutputOptions):
    model: Annotated[list[str] | None, Option(metavar="NAME", help="A model of the stock file. Repeatable.")] = None
    replicates: Annotated[
        int | None, Option(metavar="N", help="Bootstrap or posterior draws; 0 for point estimates. Default 1000.")
    ] = None
    bootstrap: Annotated[str | None, Option(metavar="parametric|residual", help="How replicates are made.")] = None
    seed: Seed = None
    strict: Annotated[bool, Option("--strict", help="Exit with 4 on an unreliable verdict.")] = False
    details: Annotated[bool, Option("--details", help="Print every model's full tables and caveats.")] = False
    workers: Annotated[int | None, Option(metavar="N", help="Processes at once. Default: one for each core.")] = None


@dataclass
class RiskOptions:
    target: Annotated[
        list[str] | None, Option(metavar="AMOUNT", help="0.3B0, 30%B0, 0.3K, 0.5Bmsy, 400000t or 400kt. Repeatable.")
    ] = None
    max_risk: Annotated[str | None, Option(metavar="P", help="The largest acceptable risk: 0.1 (default) or 10%.")] = (
        None
    )
    horizon: Annotated[list[int] | None, Option(metavar="YEAR", help="A calendar year. Repeatable.")] = None
    criterion: Annotated[
        str | None, Option(metavar="NAME", help="horizon (default), any_year, worst_year or mean.")
    ] = None
    control: Annotated[
        str | None, Option(metavar="NAME", help="What the CBA holds constant: catch, F or F_multiplier.")
    ] = None
    catch: Annotated[
        list[str] | None,
        Option(metavar="AMOUNT", help="A constant catch: 23400, 23.4kt, 0.9MSY or 1.1last. Repeatable."),
    ] = None
    f: Annotated[list[str] | None, Option("--f", metavar="RATE", help="A constant F: 0.2 or 0.8Fmsy. Repeatable.")] = (
        None
    )
    f_multiplier: Annotated[list[float] | None, Option(metavar="X", help="A multiple of present F. Repeatable.")] = None
    rule: Annotated[
        list[str] | None,
        Option(
            metavar="KEYS", help="A control rule: 'f=Fmsy trigger=0.5Bmsy limit=0.3Bmsy max_change=0.15'. Repeatable."
        ),
    ] = None
    scenario: Annotated[list[str] | None, Option(metavar="NAME", help="Only this scenario. Repeatable.")] = None
    simulations: Annotated[int | None, Option(metavar="N", help="Projected futures. Default 1000.")] = None


def key_and_value(text: str) -> tuple[str, str]:
    key, sign, value = text.rpartition("=")
    if not (key and sign and value):
        cause = Text("'{text}' is not of the form key=value", "'{text}' no tiene la forma clave=valor", text=text)
        raise bad_input(cause, Text("See --help for an example.", "Vea un ejemplo con --help."))
    return key.strip(), value.strip(" ,")


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one parameter, which Typer sees as its fields."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in parameters.items() if dataclasses.is_dataclass(each.annotation)
    }
    flat = [each for name, each in parameters.items() if name not in groups]
    flat += [each for group in groups.values() for each in inspect.signature(group).parameters.values()]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        speak("es" if arguments.get("lang") == "es" else "en")
        workers = arguments.get("workers")
        if workers is not None and workers < 1:
            cause = Text("there must be at least one worker", "debe haber al menos un proceso")
            raise bad_input(cause, Text("Raise --workers.", "Aumente --workers."))
        for name, group in groups.items():
            arguments[name] = group(**{field.name: arguments.pop(field.name) for field in dataclasses.fields(group)})
        with using_cores(workers):
            command(**arguments)

    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run
