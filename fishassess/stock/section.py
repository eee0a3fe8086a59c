"""The base of every block in a stock file: unknown keys are refused, and all faults are told at once."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from fishassess.common.errors import InputError, Problem, bad_input, suggest
from fishassess.reading.numbers import is_number

Item = TypeVar("Item")


class Section(BaseModel):
    """An immutable block of settings. A key left empty takes its default."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    # Off for blocks whose keys are alternatives to each other, where a merge would keep the one overridden.
    merges_by_key: ClassVar[bool] = True

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """Turn a short way of writing this block into its keys and values."""
        return written

    @model_validator(mode="wrap")
    @classmethod
    def _gather_problems(cls, written: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(written, cls):
            return written
        written = cls.expand_shorthand({} if written is None else written)
        if not isinstance(written, Mapping):
            example = next(iter(cls.model_fields))
            raise bad_input(f"expected keys and values, not {_shown(written)}", f"Write {{{example}: ...}}.")
        problems = [
            Problem("unknown key", suggest(key, cls.model_fields), (key,))
            for key in written
            if key not in cls.model_fields
        ]
        known = {key: value for key, value in written.items() if key in cls.model_fields and value is not None}
        try:
            section = validate(known)
        except ValidationError as error:
            raise InputError(*problems, *problems_in(error)) from None
        if problems:
            raise InputError(*problems)
        return section

    @classmethod
    def read(cls, written: Any, context: Any = None) -> Self:
        """Validate, raising InputError rather than pydantic's own error."""
        try:
            return cls.model_validate(written, context=context)
        except ValidationError as error:
            raise InputError(*problems_in(error)) from None

    def overridden(self, other: "Section | None") -> Self:
        """This block with every key that `other` states, nested blocks key by key."""
        if other is None:
            return self
        changes = {}
        for name in other.model_fields_set & type(self).model_fields.keys():
            mine, theirs = getattr(self, name), getattr(other, name)
            nested = isinstance(mine, Section) and type(mine) is type(theirs) and mine.merges_by_key
            changes[name] = mine.overridden(theirs) if nested else theirs
        return self.model_copy(update=changes)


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


def _explained(detail: ErrorDetails) -> tuple[str, str]:
    kind, written = detail["type"], detail["input"]
    if kind == "missing":
        return "a value is needed here", "Add it."
    if kind == "literal_error":
        choices = str(detail["ctx"]["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
        return f"{_shown(written)} is not one of {detail['ctx']['expected']}", suggest(written, choices)
    if kind in ("float_parsing", "int_parsing") and is_number(str(written)):
        return f"{_shown(written)} is not a plain number", "Use a decimal point and no thousands marks."
    expectation = detail["msg"].split(", unable")[0].replace("Input should be ", "").replace("a valid ", "a ")
    for python_word, word in (
        ("dictionary", "block of keys"),
        ("tuple", "list"),
        ("a integer", "an integer"),
    ):
        expectation = expectation.replace(python_word, word)
    return f"{_shown(written)} is not valid here", f"It should be {expectation}."


def _shown(written: object) -> str:
    if isinstance(written, Mapping | list):
        return "a block of keys" if isinstance(written, Mapping) else "this list"
    return f"'{str(written)[:60]}'"


def _as_list(written: Any) -> Any:
    return written if isinstance(written, list | tuple) else [written]


def _as_span(written: Any) -> Any:
    if isinstance(written, str) and written.count("-") == 1:
        return written.split("-")
    if not isinstance(written, list | tuple) or len(written) != 2:
        raise bad_input(f"{_shown(written)} is not a range", "Write the first and the last, like [3, 6].")
    return written


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise bad_input(f"the range runs backwards, from {span[0]} to {span[1]}", "Put the smaller first.")
    return span


OneOrMore = Annotated[list[Item], BeforeValidator(_as_list)]
Year = Annotated[int, Field(ge=0, le=9999)]
Span = Annotated[tuple[Year, Year], BeforeValidator(_as_span), AfterValidator(_ordered)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]


def word_or(words: tuple[str, ...], number: Callable[[float], bool], description: str) -> BeforeValidator:
    """For a key that takes a word or a number, one message in place of one for each alternative."""

    def check(written: Any) -> Any:
        is_numeric = isinstance(written, int | float) and not isinstance(written, bool)
        if written in words or (is_numeric and number(written)):
            return written
        raise bad_input(f"{_shown(written)} is not valid here", f"Use {', '.join(words)}, or {description}.")

    return BeforeValidator(check)
