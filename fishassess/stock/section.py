"""The base of every block in a stock file: unknown keys are refused, and all faults are told at once."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from fishassess.common.errors import InputError, Problem, bad_input
from fishassess.common.text import Text, Words
from fishassess.reading.comma_lists import CutList
from fishassess.reading.frames import plain_values
from fishassess.reading.numbers import is_ambiguous, is_number, parse_number
from fishassess.reading.yaml_document import Written, ambiguous_numbers
from fishassess.stock.faults import not_plain, not_valid, problems_in, shown, two_readings
from fishassess.stock.key_hints import key_hint, states_size

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

Item = TypeVar("Item")


class _RaisesInputError(ModelMetaclass):
    """A block that a program makes with keywords fails as one in a file does. `__init__` would lose the context."""

    def __call__(cls, *arguments: Any, **keys: Any) -> Any:
        try:
            return super().__call__(*arguments, **plain_values(keys))
        except ValidationError as error:
            raise InputError(*problems_in(error)) from None


class Section(BaseModel, metaclass=_RaisesInputError):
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
            if is_number(str(written)) and "fixed" in cls.model_fields:
                raise bad_input(*not_plain(written))
            cause = Text(
                "expected keys and values, not {text}", "se esperaban claves y valores, no {text}", text=shown(written)
            )
            example = f"{{{next(iter(cls.model_fields))}: ...}}"
            raise bad_input(cause, Text("Write {example}.", "Escriba {example}.", example=example))
        problems = [
            Problem(Text("unknown key", "clave desconocida"), key_hint(key, cls.model_fields), (key,))
            for key in written
            if key not in cls.model_fields
        ]
        problems += cls._thousands_marks(written)
        known = {key: value for key, value in written.items() if key in cls.model_fields and value is not None}
        try:
            section = validate(known)
        except ValidationError as error:
            raise InputError(*problems, *problems_in(error)) from None
        if problems:
            raise InputError(*problems)
        return section

    @classmethod
    def _thousands_marks(cls, written: Mapping[Any, Any]) -> Iterator[Problem]:
        """10.000 for a count, and 400.000 for the size of a stock, were not meant as 10 and 400."""
        for key in written.keys() & cls.model_fields.keys():
            value = written[key]
            if isinstance(value, Written) and is_ambiguous(value.text) and _is_whole(cls.model_fields[key].annotation):
                yield two_readings(value.text, (key,))
            elif key in ("parameters", "biomass", "recruits", "fixed"):
                spelt = ambiguous_numbers(value, (key,))
                yield from (two_readings(text, at) for at, text in spelt if text.endswith("0") and states_size(at))

    @classmethod
    def read(cls, written: Any, context: Any = None) -> Self:
        """Validate, raising InputError rather than pydantic's own error."""
        try:
            return cls.model_validate(plain_values(written), context=context)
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


def _is_whole(annotation: Any) -> bool:
    return annotation is int or any(_is_whole(part) for part in get_args(annotation) if not isinstance(part, str))


def as_list(written: Any) -> Any:
    if isinstance(written, CutList):
        raise bad_input(written.cut.cause, written.cut.fix)
    return written if isinstance(written, list | tuple) else [written]


def _as_span(written: Any) -> Any:
    if isinstance(written, str) and (text := written.replace("–", "-")).count("-") == 1:
        return text.split("-")
    if not isinstance(written, list | tuple) or len(written) != 2:
        cause = Text("{text} is not a range", "{text} no es un rango", text=shown(written))
        fix = Text("Write the first and the last, like [3, 6].", "Escriba el primero y el último, como [3, 6].")
        raise bad_input(cause, fix)
    return written


def ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        cause = Text(
            "the range runs backwards, from {first} to {last}",
            "el rango va al revés, de {first} a {last}",
            first=span[0],
            last=span[1],
        )
        raise bad_input(cause, Text("Put the smaller first.", "Ponga primero el menor."))
    return span


def _without_percent(written: Any) -> Any:
    if isinstance(written, str) and written.endswith("%"):
        share = parse_number(written[:-1].replace(",", "."), ".")
        return written if share is None else share / 100
    return written


OneOrMore = Annotated[list[Item], BeforeValidator(as_list)]
Year = Annotated[int, Field(ge=0, le=9999)]
Span = Annotated[tuple[Year, Year], BeforeValidator(_as_span), AfterValidator(ordered)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(_without_percent)]
Probability = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_without_percent)]


def word_or(words: tuple[str, ...], number: Callable[[float], bool], description: Words) -> BeforeValidator:
    """For a key that takes a word or a number, one message in place of one for each alternative."""

    def check(written: Any) -> Any:
        is_numeric = isinstance(written, int | float) and not isinstance(written, bool)
        if isinstance(written, str) and written.lower() in words:
            return written.lower()
        if written in words or (is_numeric and number(written)):
            return written
        fix = Text("Use {words}, or {other}.", "Use {words}, o {other}.", words=words, other=description)
        raise bad_input(not_valid(written), fix)

    return BeforeValidator(check)
