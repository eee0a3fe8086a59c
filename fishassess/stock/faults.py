"""The wording of faults in a stock file's values, pydantic's own findings included."""

from collections.abc import Mapping

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fishassess.common.errors import InputError, KeyPath, Problem, suggest
from fishassess.common.text import Text, Words
from fishassess.reading.frames import FrameRows
from fishassess.reading.numbers import is_ambiguous, is_number, parse_number


def problems_in(error: ValidationError) -> list[Problem]:
    problems = []
    for detail in error.errors():
        path = tuple(part for part in detail["loc"] if part != "[key]")
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            problems += [problem.under(path) for problem in cause.problems]
        else:
            problems.append(Problem(*_explained(detail), path))
    return problems


def two_readings(text: str, path: KeyPath) -> Problem:
    cause = Text(
        "{text} may mean {small} or {large}",
        "{text} puede significar {small} o {large}",
        text=text,
        small=f"{float(text):g}",
        large=text.replace(".", ""),
    )
    fix = Text(
        "Leave out thousands marks, and give a decimal number other than three decimals.",
        "No use separador de miles, y dé a un número decimal más o menos de tres decimales.",
    )
    return Problem(cause, fix, path)


_EXPECTED = {
    "greater_than": ("greater than {gt}", "mayor que {gt}"),
    "greater_than_equal": ("greater than or equal to {ge}", "mayor o igual que {ge}"),
    "less_than": ("less than {lt}", "menor que {lt}"),
    "less_than_equal": ("less than or equal to {le}", "menor o igual que {le}"),
    "finite": ("a finite number", "un número finito"),
    "float": ("a number", "un número"),
    "int": ("an integer", "un número entero"),
    "bool": ("true or false", "true o false"),
    "string_too_short": ("a text that is not empty", "un texto no vacío"),
    "string": ("a text", "un texto"),
    "dict": ("a block of keys", "un bloque de claves"),
    "list": ("a list", "una lista"),
    "tuple": ("a list", "una lista"),
    "too_long": ("a list of at most {max_length}", "una lista de {max_length} como máximo"),
    "too_short": ("a list of at least {min_length}", "una lista de {min_length} como mínimo"),
}


def _explained(detail: ErrorDetails) -> tuple[Words, Words]:
    kind, written, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "missing":
        return Text("a value is needed here", "aquí falta un valor"), Text("Add it.", "Agréguelo.")
    if kind == "literal_error":
        choices = str(context["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
        cause = Text(
            "{text} is not one of {english}",
            "{text} no es ninguno de {spanish}",
            text=shown(written),
            english=context["expected"],
            spanish=str(context["expected"]).replace(" or ", " o "),
        )
        return cause, suggest(written, choices)
    if kind in ("float_parsing", "int_parsing") and is_number(str(written).rstrip("% ")):
        return not_plain(written)
    wording = _EXPECTED.get(kind) or _EXPECTED.get(kind.split("_")[0])
    limits = {name: f"{limit:.10g}" for name, limit in context.items() if isinstance(limit, int | float)}
    expected = Text(*wording, **limits) if wording else detail["msg"].replace("Input should be ", "")
    return not_valid(written), Text("It should be {expected}.", "Debe ser {expected}.", expected=expected)


def not_valid(written: object) -> Text:
    return Text("{text} is not valid here", "{text} no es válido aquí", text=shown(written))


def not_plain(written: object) -> tuple[Text, Text]:
    text = str(written).rstrip("% ")
    cause = Text("{text} is not a plain number", "{text} no es un número simple", text=shown(written))
    value = None if is_ambiguous(text) else parse_number(text, ".") or parse_number(text, ",")
    if value is None:
        return cause, Text("Use a decimal point and no thousands marks.", "Use punto decimal, sin separador de miles.")
    return cause, Text(
        "Write {number}, with a decimal point and no thousands marks.",
        "Escriba {number}, con punto decimal y sin separador de miles.",
        number=f"{value / (100 if '%' in str(written) else 1):.12g}",
    )


def shown(written: object) -> Words:
    if isinstance(written, Mapping):
        return Text("a block of keys", "un bloque de claves")
    if isinstance(written, list | FrameRows):
        return Text("this list", "esta lista") if isinstance(written, list) else Text("this table", "esta tabla")
    return f"'{str(written)[:60]}'"
