"""Checks on what a program passes to the public functions, so that a slip is an InputError and names its argument."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from fishassess.common.errors import InputError, bad_input
from fishassess.common.text import Text, Words

Kind = TypeVar("Kind")
A_PATH = Text("a path", "una ruta")
A_NAME = Text("a name", "un nombre")


def wrong_kind(argument: str, given: object, wanted: Words) -> InputError:
    cause = Text(
        "`{argument}` cannot be of type {kind}",
        "`{argument}` no puede ser de tipo {kind}",
        argument=argument,
        kind=type(given).__name__,
    )
    return bad_input(cause, Text("Pass {wanted}.", "Pase {wanted}.", wanted=wanted))


def required(argument: str, given: object, kind: type[Kind], wanted: Words) -> Kind:
    if not isinstance(given, kind):
        raise wrong_kind(argument, given, wanted)
    return given


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def as_list(argument: str, given: Any, wanted: Words) -> list[Any]:
    """Any collection as a list. One text or path stands for a list of one, never for its letters."""
    if given is None:
        return []
    if is_path(given):
        return [given]
    if not isinstance(given, Iterable) or isinstance(given, bytes) or getattr(given, "ndim", 1) == 0:
        raise wrong_kind(argument, given, wanted)
    return list(given)


def as_names(argument: str, given: object) -> list[str]:
    wanted = Text("a name, or a list of names", "un nombre, o una lista de nombres")
    return [required(argument, each, str, wanted) for each in as_list(argument, given, wanted)]


def as_plain(given: Any) -> Any:
    """NumPy and pandas values, ranges and tuples as the plain values that a stock file holds."""
    if isinstance(given, Mapping):
        return {as_plain(key): as_plain(value) for key, value in given.items()}
    if hasattr(given, "tolist"):
        return given.tolist()
    return [as_plain(each) for each in given] if isinstance(given, list | tuple | range) else given
