"""YAML read into plain values with the line of each, and without YAML 1.1's surprises.

`010` is ten, `3e5` is a number, `no` is a word, and a repeated key is an error.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from fishassess.common import limits
from fishassess.common.errors import InputError, KeyPath, Problem, raise_if_any
from fishassess.common.text import Text, Words
from fishassess.reading.comma_lists import CutList, cut_number
from fishassess.reading.decoding import file_error, read_text
from fishassess.reading.numbers import is_ambiguous

_INTEGER = re.compile(r"[-+]?\d{1,30}", re.ASCII)
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
BACKSLASH = Text(
    "between double quotes, a backslash starts a special character",
    "entre comillas dobles, la barra invertida inicia un carácter especial",
)
BACKSLASH_FIX = Text(
    "Write the path with / or between single quotes.", "Escriba la ruta con / o entre comillas simples."
)
_QUOTE_IT = Text("Put it in quotes.", "Póngalo entre comillas.")


class Written(float):
    """A number that remembers its spelling, since 4.320 may have been meant as 4320."""

    text: str


@dataclass(frozen=True)
class Origin:
    """The file a document came from, the line of each key in it, and its numbers that are spelt like 4.320."""

    path: Path | None = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    ambiguous: dict[KeyPath, str] = field(default_factory=dict)

    def locate(self, error: InputError) -> InputError:
        """The same error, with a file and line on each problem that lacks them."""
        return InputError(*dict.fromkeys(self.placed(problem) for problem in error.problems))

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give a file and line to each input error raised inside."""
        try:
            yield
        except InputError as error:
            raise self.locate(error) from None

    def placed(self, problem: Problem) -> Problem:
        if problem.file is not None or self.path is None:
            return problem
        known = (problem.path[:length] for length in range(len(problem.path), 0, -1))
        line = next((self.lines[path] for path in known if path in self.lines), 1)
        return replace(problem, file=str(self.path), line=line)


def read_yaml(path: Path) -> tuple[dict[Any, Any], Origin]:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".csv", ".tsv"):
        cause = Text("a YAML file is needed here, not a table", "aquí se necesita un archivo YAML, no una tabla")
        fix = Text(
            "Write one with `fishassess init`, and point to the table from it: {{file: ..., column: ...}}.",
            "Cree uno con `fishassess init`, e indique en él la tabla: {{file: ..., column: ...}}.",
        )
        raise file_error(path, cause, fix)
    text = read_text(path)
    content, lines = parse_yaml(text, path)
    if not isinstance(content, dict):
        cause = Text("the file does not hold keys and values", "el archivo no contiene claves y valores")
        fix = Text(
            "Write `key: value` lines; `fishassess init` writes a stock file to start from.",
            "Escriba líneas `clave: valor`; `fishassess init` crea un archivo de stock para empezar.",
        )
        raise file_error(path, cause, fix, 1)
    return content, Origin(path, lines, dict(ambiguous_numbers(content)))


def ambiguous_numbers(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """The place and spelling of each number whose point may be a thousands mark."""
    if isinstance(value, Written) and is_ambiguous(value.text):
        yield path, value.text
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from ambiguous_numbers(item, (*path, key))


def parse_yaml(text: str, path: Path) -> tuple[Any, dict[KeyPath, int]]:
    builder = _Builder(yaml.parse(text, Loader=_LOADER), path)
    try:
        content = builder.document()
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, path) from None
    raise_if_any(builder.problems)
    return content, builder.lines


def _syntax_error(error: yaml.YAMLError, text: str, path: Path) -> InputError:
    mark = getattr(error, "problem_mark", None)
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1) if mark else text[: getattr(error, "position", 0)].count("\n")
    if re.match(r" *\t", lines[number]):
        cause = Text("the line is indented with a tab", "la línea tiene sangría con tabulador")
        return file_error(path, cause, Text("Indent with spaces.", "Use espacios para la sangría."), number + 1)
    if re.search(r'"[^"]*\\', lines[number]):
        return file_error(path, BACKSLASH, BACKSLASH_FIX, number + 1)
    detail = getattr(error, "problem", None) or getattr(error, "reason", "")
    cause = Text("this is not valid YAML: {detail}", "esto no es YAML válido ({detail})", detail=detail)
    fix = Text(
        "Check the indentation and brackets here and just above, and put text with : # [ or {{ in quotes.",
        "Revise la sangría y los corchetes aquí y justo arriba, y ponga entre comillas los textos con : # [ o {{.",
    )
    return file_error(path, cause, fix, number + 1)


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        number = Written(text)
        number.text = text
        return number
    return text


def is_plain_text(text: str) -> bool:
    """Whether `text` is still text when written without quotes."""
    return text.lower() not in _CONSTANTS and not _DECIMAL.fullmatch(text)


class _Builder:
    """Builds values from parser events, so that depth and alias limits apply before memory is spent."""

    def __init__(self, events: Iterator[Any], path: Path) -> None:
        self._events = events
        self._path = path
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._count = 0
        self._deepest = 0
        self.lines: dict[KeyPath, int] = {}
        self.problems: list[Problem] = []

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                content = self._value(next(self._events), ())
                if content is not None and documents:
                    cause = Text("a second YAML document starts here", "aquí empieza un segundo documento YAML")
                    raise self._error(event, cause, Text("Remove the `---` line.", "Quite la línea `---`."))
                documents += [] if content is None else [content]
        return documents[0] if documents else None

    def _error(self, event: Any, cause: Words, fix: Words) -> InputError:
        return file_error(self._path, cause, fix, event.start_mark.line + 1)

    def _grow(self, event: Any, count: int, depth: int) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > limits.YAML_DEPTH:
            cause = Text(
                "values are nested deeper than the limit of {most} levels",
                "los valores se anidan más que el límite de {most} niveles",
                most=limits.YAML_DEPTH,
            )
            fix = Text("Check the brackets and indentation.", "Revise los corchetes y la sangría.")
            raise self._error(event, cause, fix)
        if self._count > limits.YAML_VALUES:
            cause = Text(
                "the file, with its aliases expanded, passes the limit of {most} values",
                "el archivo, con sus alias expandidos, supera el límite de {most} valores",
                most=float(limits.YAML_VALUES),
            )
            raise self._error(event, cause, Text("Use fewer aliases.", "Use menos alias."))

    def _value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cause = Text(
                    "the alias *{name} has no finished anchor above it",
                    "el alias *{name} no tiene un ancla completa más arriba",
                    name=event.anchor,
                )
                fix = Text(
                    "Define the anchor first, or put the text in quotes.",
                    "Defina antes el ancla, o ponga el texto entre comillas.",
                )
                raise self._error(event, cause, fix)
            value, count, height = self._anchors[event.anchor]
            self._grow(event, count, len(path) + height)
            return value
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            cause = Text("YAML tags are not used here", "aquí no se usan etiquetas YAML")
            fix = Text("Remove the tag, or quote the text.", "Quite la etiqueta, o ponga el texto entre comillas.")
            raise self._error(event, cause, fix)
        count_before, deepest_before, self._deepest = self._count, self._deepest, 0
        self._grow(event, 1, len(path))
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(path)
        else:
            value = _scalar(event)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - count_before, self._deepest - len(path))
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _sequence(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        events = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.lines[*path, len(items)] = event.start_mark.line + 1
            items.append(self._value(event, (*path, len(items))))
            events.append(event)
        if (cut := cut_number(events)) is None:
            return items
        if cut.is_certain:
            self.problems.append(Problem(cut.cause, cut.fix, path, str(self._path), cut.line))
        return CutList(items, cut)

    def _mapping(self, path: KeyPath) -> dict[Any, Any]:
        items: dict[Any, Any] = {}
        merged: dict[Any, Any] = {}
        previous_end = None
        while not isinstance(key_event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key_event, yaml.ScalarEvent):
                cause = Text("a key must be a word or a number", "una clave debe ser una palabra o un número")
                raise self._error(key_event, cause, _QUOTE_IT)
            line = key_event.start_mark.line + 1  # type: ignore[union-attr]
            key: Any = _scalar(key_event)
            key = key_event.value if key is None or key is True or key is False else key
            value_event = next(self._events)
            value = self._value(value_event, (*path, key))
            blocks = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(block, dict) for block in blocks):
                # Of several blocks in one list, the first to state a key wins.
                for block in reversed(blocks):
                    merged |= block
            elif value is None and key_event.value[:1].isdigit() and _touches(previous_end, key_event):
                cause = Text(
                    "the comma before {text} ends the value, so the number is cut in two",
                    "la coma antes de {text} termina el valor, y parte el número en dos",
                    text=key_event.value,
                )
                fix = Text(
                    "Write decimals with a point (0.338) and leave out thousands marks (6561).",
                    "Escriba los decimales con punto (0.338) y sin separador de miles (6561).",
                )
                self.problems.append(Problem(cause, fix, path, str(self._path), line))
            elif key in items:
                cause = Text(
                    "'{key}' is given twice, first on line {line}",
                    "'{key}' figura dos veces, la primera en la línea {line}",
                    key=str(key),
                    line=self.lines[*path, key],
                )
                self.problems.append(
                    Problem(cause, Text("Keep one of them.", "Deje una."), path, str(self._path), line)
                )
            else:
                items[key] = value
                self.lines[*path, key] = line
            previous_end = value_event.end_mark
        return merged | items


def _touches(previous_end: Any, event: Any) -> bool:
    """Whether only a comma parts this event from the value before it, as in {1986: 0,338}."""
    start = event.start_mark
    return previous_end is not None and (start.line, start.column) == (
        previous_end.line,
        previous_end.column + 1,
    )
