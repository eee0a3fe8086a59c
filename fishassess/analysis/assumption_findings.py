"""The assumptions of a stock's models as one table, each once with the models that share it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, Words, joined
from fishassess.engines.model import Model
from fishassess.engines.parameters import ParameterSpace
from fishassess.stock.assumptions import Assumption, assumptions_of

_ESTIMATED = Text("estimated", "estimado")
_TIMINGS = {
    "start": Text("start: on 1 January, before any catch", "start: el 1 de enero, antes de toda captura"),
    "mean": Text("mean: over the whole year", "mean: a lo largo del año"),
}
# What it means to leave these keys out.
_UNSET = {
    "cv": Text("none: the model sets the error", "ninguno: el modelo fija el error"),
    "q": _ESTIMATED,
    "years": Text("all with catch", "todos los que tienen captura"),
}


def model_assumptions(model: Model) -> list[Assumption]:
    """The settings in force, and the parameters that the engine fixes or gives a prior unasked."""
    settings = assumptions_of(model.case)
    stated = {each.path for each in settings}
    return settings + [each for each in _parameter_defaults(model) if each.path not in stated]


def _parameter_defaults(model: Model) -> Iterator[Assumption]:
    space = getattr(model, "space", None)
    for each in space.all if isinstance(space, ParameterSpace) else ():
        if not each.deviation:
            value: dict[str, Any] = (
                {"min": each.lower, "max": each.upper} if each.fixed is None else {"fixed": each.fixed}
            )
            prior = {"prior": each.prior.family} if each.prior and each.fixed is None else {}
            yield Assumption(("parameters", each.name), value | prior, stated=False)


def assumption_values(by_model: Mapping[str, list[Assumption]]) -> dict[str, Any]:
    return {
        name: {_key(each): {"value": each.value, "default": not each.stated} for each in assumptions}
        for name, assumptions in by_model.items()
    }


def assumption_table(by_model: Mapping[str, list[Assumption]]) -> Table:
    shared: dict[tuple[str, str, bool], tuple[Words, list[str]]] = {}
    unset: defaultdict[str, list[str]] = defaultdict(list)
    for name, assumptions in by_model.items():
        for each in assumptions:
            if (words := _worded(each)) is None:
                unset[_key(each)].append(name)
            else:
                shared.setdefault((_key(each), str(words), each.stated), (words, []))[1].append(name)

    def models(key: str, names: list[str]) -> Words:
        if len(names) == len(by_model) > 1:
            return Text("all", "todos")
        is_unanimous = key not in unset and sum(other[0] == key for other in shared) == 1
        return Text("all that use it", "los que lo usan") if is_unanimous and len(names) > 2 else ", ".join(names)

    blocks = {"units": 0, "indices": 1, "biology": 2, "parameters": 4, "risk": 5, "run": 6}
    order = {
        key: (blocks.get(key.split(".")[0], 3), at) for at, key in enumerate(dict.fromkeys(each[0] for each in shared))
    }
    rows: list[list[Cell]] = [
        [key, words, Text("stated", "indicado") if stated else Text("default", "por defecto"), models(key, names)]
        for (key, _, stated), (words, names) in sorted(shared.items(), key=lambda item: order[item[0][0]])
    ]
    note = Text(
        "Not set, and so off or left to the engine: {keys}.",
        "Sin indicar, y por eso desactivados o a criterio del motor: {keys}.",
        keys=list(unset),
    )
    headers = [Text("Key", "Clave"), Text("Value", "Valor"), Text("Origin", "Origen"), Text("Models", "Modelos")]
    return Table("assumptions", Text("Assumptions in force", "Supuestos vigentes"), headers, rows, [note], "methods")


def _key(assumption: Assumption) -> str:
    return ".".join(map(str, assumption.path))


def _worded(assumption: Assumption) -> Words | None:
    path, value = assumption.path, assumption.value
    if value is None:
        return _UNSET.get(str(path[-1])) if path[0] == "indices" or len(path) == 1 else None
    if path[-1] == "timing" and value in _TIMINGS:
        return _TIMINGS[value]
    return _as_typed(value)


def _as_typed(value: Any) -> Words:
    """As the stock file would have it, with a decimal point in either language."""
    if isinstance(value, dict):
        if "table" in value:
            return Text("a table of {count} values", "tabla de {count} valores", count=value["table"])
        items = [joined(": ", str(key), _as_typed(item)) for key, item in value.items()]
        return joined("", "{", joined(", ", *items), "}") if items else _ESTIMATED
    if isinstance(value, list):
        return joined("", "[", joined(", ", *map(_as_typed, value)), "]")
    return f"{value:.8g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
