"""A table that is typed in the stock file, or handed over as Python values."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from fishassess.common import limits
from fishassess.common.errors import KeyPath, Problem, raise_if_any
from fishassess.common.text import Text, Words
from fishassess.reading import numbers, thousands
from fishassess.reading.frames import is_blank
from fishassess.reading.headers import as_age, as_year
from fishassess.reading.layout import Key, describe_key
from fishassess.reading.tables import ReadTable
from fishassess.reading.yaml_document import Written
from fishassess.stock.key_hints import our_name
from fishassess.stock.table_source import TableSource

_BLOCK = re.compile(r"(\d{4}) ?[-–] ?(\d{4})", re.ASCII)
_FILE_NAME = re.compile(r".+\.(csv|tsv|txt|dat|xls[xm]?|ods)", re.IGNORECASE)


class InlineTable:
    """`path` leads from the table's key to its values. `listed` says that the rows were plain lists."""

    def __init__(self, source: TableSource, path: KeyPath, by_age: bool) -> None:
        self._source, self._path, self._by_age = source, path, by_age
        self._problems: list[Problem] = []
        self._age_labels: list[str] = []
        self._is_code = numbers.code_matcher(source.missing)
        self.listed = False

    def read(self) -> ReadTable:
        values: dict[Key, float | None] = {}
        places: dict[Key, Problem] = {}
        entries = []
        for years, row, row_path in self._rows():
            self.listed |= isinstance(row, list)
            for age, written, path in self._cells(row, row_path):
                value = self._number(written, path)
                for key in ((year, age) for year in years):
                    if key in values:
                        cause = Text("{key} is given twice", "{key} figura dos veces", key=describe_key(key))
                        self._fault(cause, Text("Keep one.", "Deje uno."), path)
                    values[key], places[key] = value, Problem("", path=path)
                    # A program's own float has no marks to doubt.
                    if value and type(written) is not float:
                        entries.append(thousands.Entry(key, value, _spelling(written), places[key]))
        if self.listed and not self._problems:
            self._check_lengths(places)
        raise_if_any(list(dict.fromkeys(self._problems))[:20])
        doubt = None
        if self._source.mark is None:
            thousands.refuse_jumps(entries)
            is_typed = len(entries) == sum(map(bool, values.values()))
            doubt = thousands.mark_doubt(entries) if is_typed else None
        return ReadTable(values, places, age_labels=tuple(dict.fromkeys(self._age_labels)), mark_doubt=doubt)

    def _fault(self, cause: Words, fix: Words, path: KeyPath) -> None:
        self._problems.append(Problem(cause, fix, path))

    def _rows(self) -> Iterator[tuple[list[int | None], Any, KeyPath]]:
        """Each row with the years it stands for; [None] is every year."""
        values, path = self._source.values, self._path
        if self._source.years is not None:
            yield from self._dated_rows(*self._source.years)
        elif not isinstance(values, Mapping) or (self._by_age and all(_is_age_entry(*each) for each in values.items())):
            yield [None], values, path
        else:
            for key, row in values.items():
                block, year = _BLOCK.fullmatch(str(key)), as_year(str(key))
                if block and 0 <= int(block[2]) - int(block[1]) < limits.YEARS:
                    yield list(range(int(block[1]), int(block[2]) + 1)), row, (*path, key)
                elif year is not None:
                    yield [year], row, (*path, key)
                else:
                    self._fault(*_not_a_year(key), (*path, key))

    def _dated_rows(self, first: int, last: int) -> Iterator[tuple[list[int | None], Any, KeyPath]]:
        rows = self._source.values
        if isinstance(rows, list) and len(rows) == last - first + 1:
            for at, row in enumerate(rows):
                yield [first + at], row, (*self._path, at)
        else:
            cause = Text(
                "the years {first}-{last} need a list of {count}",
                "los años {first}-{last} necesitan una lista de {count}",
                first=first,
                last=last,
                count=last - first + 1,
            )
            self._fault(cause, Text("Give one item for each year.", "Dé un elemento por año."), self._path)

    def _cells(self, row: Any, path: KeyPath) -> Iterator[tuple[int | None, Any, KeyPath]]:
        ages = self._source.ages
        if not isinstance(row, Mapping | list):
            yield None, row, path
        elif not self._by_age:
            fix = Text(
                "Write {{1980: 6561, 1981: 4346}}, or {{years: [1980, 1981], values: [6561, 4346]}}.",
                "Escriba {{1980: 6561, 1981: 4346}}, o {{years: [1980, 1981], values: [6561, 4346]}}.",
            )
            self._fault(Text("expected one number for each year", "se esperaba un número por año"), fix, path)
        elif isinstance(row, Mapping):
            for key, written in row.items():
                if (age := as_age(str(key))) is None:
                    cause = Text("'{text}' is not an age", "'{text}' no es una edad", text=str(key))
                    fix = Text("Use whole ages, like 3 or 7+.", "Use edades enteras, como 3 o 7+.")
                    self._fault(cause, fix, (*path, key))
                else:
                    self._age_labels.append(str(key))
                    yield age, written, (*path, key)
        elif any(isinstance(item, list) for item in row):
            fix = Text(
                "Write {{years: [2000, 2020], ages: [1, 6], values: ...}}.",
                "Escriba {{years: [2000, 2020], ages: [1, 6], values: ...}}.",
            )
            self._fault(Text("these rows have no years", "estas filas no tienen años"), fix, path)
        elif ages is not None and len(row) != ages[1] - ages[0] + 1:
            cause = Text(
                "there are {count} values for ages {first}-{last}",
                "hay {count} valores para las edades {first}-{last}",
                count=len(row),
                first=ages[0],
                last=ages[1],
            )
            fix = Text("Give one value for each age, with a decimal point.", "Dé un valor por edad, con punto decimal.")
            self._fault(cause, fix, path)
        else:
            for position, written in enumerate(row):
                yield position + (ages[0] if ages else 0), written, (*path, position)

    def _number(self, written: Any, path: KeyPath) -> float | None:
        text, mark = _spelling(written), self._source.mark
        if is_blank(written) or numbers.is_missing(text) or self._is_code(text):
            return None
        if mark is None and "," in text and numbers.is_number(text):
            fix = Text(
                'Use a decimal point and no thousands marks, or state `decimal: ","` beside `values`.',
                'Use punto decimal y ningún separador de miles, o indique `decimal: ","` junto a `values`.',
            )
            self._fault(Text("'{text}' has a comma", "'{text}' tiene una coma", text=text), fix, path)
            return None
        value = numbers.parse_number(text, "." if type(written) is float else mark or ".")
        if value is None:
            fix = Text("Write a number, or null if it is missing.", "Escriba un número, o null si falta.")
            if _FILE_NAME.fullmatch(text):
                fix = Text(
                    "To read a file, write {{file: {name}}}, adding `sheet:` and `column:` if it has several.",
                    "Para leer un archivo, escriba {{file: {name}}}, con `sheet:` y `column:` si tiene varias.",
                    name=text,
                )
            self._fault(Text("'{text}' is not a number", "'{text}' no es un número", text=text[:60]), fix, path)
        return value

    def _check_lengths(self, places: dict[Key, Problem]) -> None:
        lengths = Counter(path[:-1] for path in dict.fromkeys(place.path for place in places.values()))
        usual = statistics.mode(lengths.values() or [0])
        fix = Text(
            "Give one value for each age, with a decimal point; write null where one is missing.",
            "Dé un valor por edad, con punto decimal; escriba null donde falte uno.",
        )
        for row, length in lengths.items():
            if length != usual:
                cause = Text(
                    "this row has {length} values where others have {usual}",
                    "esta fila tiene {length} valores y las demás tienen {usual}",
                    length=length,
                    usual=usual,
                )
                self._fault(cause, fix, row)


def _spelling(written: Any) -> str:
    return written.text if isinstance(written, Written) else str(written)


def _is_age_entry(key: Any, value: Any) -> bool:
    return as_age(str(key)) is not None and not isinstance(value, Mapping | list)


def _not_a_year(key: Any) -> tuple[Text, Text]:
    if our_name(key) in TableSource.model_fields:
        return Text("unknown key", "clave desconocida"), Text(
            "Here it is called `{name}`. A table in a file is written {{file: ..., sheet: ..., column: ...}}.",
            "Aquí se llama `{name}`. Una tabla en un archivo se escribe {{file: ..., sheet: ..., column: ...}}.",
            name=our_name(key),
        )
    return Text("'{text}' is not a year", "'{text}' no es un año", text=str(key)), Text(
        "Use a year, a block of years like 1980-1990, or the keys `file` and `column`.",
        "Use un año, un bloque de años como 1980-1990, o las claves `file` y `column`.",
    )
