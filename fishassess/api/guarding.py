"""Turns the misuse of any public function into an InputError that names the argument.

Arguments are held to their annotations only once a call has failed, so whatever works goes on working, and a
fault of the package's own still shows as itself.
"""

import inspect
from collections import abc
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from fishassess.api.arguments import A_PATH, is_path, wrong_kind
from fishassess.common.errors import FishassessError, InputError, Problem, suggest
from fishassess.common.text import Text, Words, joined

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_LISTS = (abc.Sequence, abc.Iterable, list, tuple)
_KINDS: dict[Any, Words] = {
    str: Text("a text", "un texto"),
    int: Text("a whole number", "un número entero"),
    float: Text("a number", "un número"),
    Path: A_PATH,
    abc.Mapping: Text("a dict", "un dict"),
    abc.Callable: Text("a function", "una función"),
}


class CallError(InputError, TypeError):
    """A TypeError too, as Python would have raised."""


def guarded(function: Callable[Arguments, Result], module: str) -> Callable[Arguments, Result]:
    """`module` is where the result will stand under the function's name, which is how pickle finds it."""

    @wraps(function)
    def call(*positional: Any, **named: Any) -> Result:
        bound = _bound(function, positional, named)
        hints = {name: parameter.annotation for name, parameter in bound.signature.parameters.items()}
        for name, given in bound.arguments.items():
            if isinstance(given, str) and hints[name] == Sequence[str] and given:
                bound.arguments[name] = [given]
        try:
            return function(*bound.args, **bound.kwargs)
        except FishassessError:
            raise
        except (TypeError, AttributeError, ValueError, LookupError):
            for name, given in bound.arguments.items():
                if not suits(given, hints[name]):
                    raise CallError(*wrong_kind(name, given, described(hints[name])).problems) from None
            raise

    call.__module__ = module
    return call


def _bound(function: Callable[..., Any], positional: Sequence[Any], named: Mapping[str, Any]) -> inspect.BoundArguments:
    signature = inspect.signature(function)
    try:
        return signature.bind(*positional, **named)
    except TypeError as error:
        cause = Text(
            "`{name}` cannot be called like this ({error})",
            "no se puede llamar así a `{name}` ({error})",
            name=function.__name__,
            error=str(error),
        )
        unknown = [name for name in named if name not in signature.parameters]
        fix: Words = Text(
            "Its arguments are: {names}.", "Sus argumentos son: {names}.", names=list(signature.parameters)
        )
        raise CallError(Problem(cause, suggest(unknown[0], signature.parameters) if unknown else fix)) from None


def suits(given: Any, hint: Any) -> bool:
    """Whether a value is of the annotated kind. An annotation that names no class suits everything."""
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return any(suits(given, part) for part in parts)
    if origin is Literal:
        return isinstance(given, str) and given in parts
    if origin in _LISTS:
        if isinstance(given, str | Mapping) or not isinstance(given, abc.Iterable):
            return False
        return origin is tuple or not parts or all(suits(each, parts[0]) for each in given)
    if origin is Path:
        return is_path(given)
    if origin in (Any, inspect.Parameter.empty) or not isinstance(origin, type):
        return True
    return isinstance(given, {int: Integral, float: Real, dict: Mapping}.get(origin, origin))


def described(hint: Any) -> Words:
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        choices = [described(part) for part in parts if part is not NoneType and not (part is str and Path in parts)]
        return (
            Text("{first}, or {last}", "{first}, o {last}", first=choices[:-1], last=choices[-1])
            if choices[1:]
            else choices[0]
        )
    if origin is Literal:
        return joined(" / ", *parts)
    if origin in _LISTS and parts:
        return Text("a list, each item {item}", "una lista, con cada elemento {item}", item=described(parts[0]))
    name = getattr(origin, "__name__", str(origin))
    return _KINDS.get(origin) or Text("an object of type {name}", "un objeto de tipo {name}", name=name)
