"""The one reader of tables: any text file or workbook as sheets, whose rows come in blocks with their lines.

A stock's tables gather the rows into a `CellGrid`. Trips and fish stream them, since there may be millions.
"""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fishassess.common import limits
from fishassess.common.errors import suggest
from fishassess.common.text import Text, Words
from fishassess.reading.decoding import file_error, read_bytes, text_and_encoding
from fishassess.reading.numbers import is_number, resembles_value
from fishassess.reading.spelling import plain
from fishassess.reading.workbooks import Field, is_workbook, read_pages

# Larger blocks live long enough to wake the garbage collector.
BLOCK_ROWS = 200

FieldRow = Sequence[Field]


class RowBlock(NamedTuple):
    """Some rows, and the line on which each starts."""

    lines: Sequence[int]
    rows: Sequence[FieldRow]


@dataclass(frozen=True)
class DataSheet:
    """A text file is one sheet without a name, and only it has a `delimiter` and an `encoding`."""

    path: Path
    name: str | None
    blocks: Iterator[RowBlock]
    length: int
    hidden: bool = False
    delimiter: str | None = None
    encoding: str | None = None


def read_sheets(
    path: Path, name: str | None, most_bytes: int = limits.FILE_BYTES
) -> tuple[list[DataSheet], list[DataSheet]]:
    """The sheets in which to look for a table, and the others.

    A hidden sheet is looked in only if it is named, or if no visible one holds a number.
    """
    content = read_bytes(path, limits.FILE_BYTES if path.suffix.lower().startswith((".xls", ".ods")) else most_bytes)
    if not is_workbook(path, content):
        text, encoding = text_and_encoding(content, path)
        del content
        delimiter = find_delimiter(text) or " "
        blocks = _text_blocks(path, text, delimiter)
        return [DataSheet(path, None, blocks, text.count("\n"), False, delimiter, encoding)], []
    pages = read_pages(path, content, lambda title: name is None or plain(title) == plain(name))
    if name is None:
        shown = (field for page in pages if not page.hidden for row in page.rows for field in row)
        any_shown = any(resembles_value(text_of(field)) for field in shown)
        chosen = [page.name for page in pages if not (page.hidden and any_shown)]
    else:
        alike = [page.name for page in pages if plain(page.name) == plain(name)]
        chosen = [name] if name in alike else alike
        if not chosen:
            cause = Text("there is no sheet '{name}'", "no hay una hoja '{name}'", name=name)
            raise file_error(path, cause, suggest(name, [page.name for page in pages]))
    sheets = [sheet_of(path, page.name, page.rows, page.hidden) for page in pages]
    return [each for each in sheets if each.name in chosen], [each for each in sheets if each.name not in chosen]


def sheet_of(path: Path, name: str | None, rows: Sequence[FieldRow], hidden: bool = False) -> DataSheet:
    width = max(map(len, rows), default=0)
    numbered = [(line, [*row, *[""] * (width - len(row))]) for line, row in enumerate(rows, 1) if set(row) - {""}]
    starts = range(0, len(numbered), BLOCK_ROWS)
    blocks = (RowBlock(*zip(*numbered[start : start + BLOCK_ROWS], strict=True)) for start in starts)
    return DataSheet(path, name, blocks, len(numbered), hidden)


def text_form(sheet: DataSheet) -> list[Words]:
    """How a file was found to be written."""
    if sheet.delimiter is None and sheet.path.suffix.lower() in (".xls", ".ods"):
        # calamine does not tell them from empty cells.
        return [Text("formula errors count as blanks", "los errores de fórmula cuentan como celdas vacías")]
    if sheet.delimiter is None or sheet.encoding is None:
        return []
    marks = {"\t": Text("tabs", "tabuladores"), " ": Text("spaces", "espacios")}
    mark = marks.get(sheet.delimiter, f"'{sheet.delimiter}'")
    return [sheet.encoding, Text("separated by {mark}", "separado por {mark}", mark=mark)]


def text_of(value: Field) -> str:
    return value.strip() if isinstance(value, str) else f"{value:.15g}"


def find_delimiter(text: str) -> str | None:
    """The separator that cuts the opening lines most evenly, or None if only spaces do."""
    if declared := re.match(r'\s*"?sep=(.)', text):
        return declared[1]
    lines = [line for line in text[:20_000].split("\n")[:80] if line.strip()]
    evenness = {}
    for delimiter in "\t;|,":
        # Line by line, so that a quote left open does not hide the rest.
        widths = Counter(width for line in lines if (width := len(next(csv.reader([line], delimiter=delimiter)))) > 1)
        evenness[delimiter] = max(widths.values(), default=0)
    best = max(evenness.values())
    # Where every line has the same number of words and the first has no comma, commas are decimal marks.
    by_spaces = {len(re.sub(r" +\(", "(", line).split()) for line in lines}
    is_spaced = len(by_spaces) == 1 and by_spaces != {1} and not any(mark in lines[0] for mark in evenness)
    if (is_spaced and evenness["\t"] + evenness[";"] < 2) or best < min(2, len(lines)):
        return None
    # Commas come last because decimal commas also cut lines evenly.
    return next(delimiter for delimiter, count in evenness.items() if 2 * count > best)


def _text_blocks(path: Path, text: str, delimiter: str) -> Iterator[RowBlock]:
    if delimiter == " " and "(" in text:
        # A unit belongs to the heading before it.
        text = re.sub(r" +\(", "(", text)
    if '"' in text and (at := text.find(f'{delimiter}"{delimiter}"{delimiter}')) >= 0:
        cause = Text("two lone quotes hide the separator between them", "dos comillas sueltas ocultan un separador")
        fix = Text("Replace ditto marks by what they stand for.", "Reemplace las comillas de ídem por su valor.")
        raise file_error(path, cause, fix, text.count("\n", 0, at) + 1)
    texts = text.split("\n")
    del text
    reader, done = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), 0
    try:
        while rows := list(itertools.islice(reader, BLOCK_ROWS)):
            lines = range(done + 1, reader.line_num + 1)
            is_plain = len(lines) == len(rows)
            yield RowBlock(lines, rows) if is_plain else _with_long_cells(path, texts, lines, delimiter)
            done = reader.line_num
    except csv.Error as error:
        cause = Text("this is not a table ({error})", "esto no es una tabla ({error})", error=str(error))
        fix = Text(
            "Look for a quote that is not closed, on this line or above.",
            "Busque una comilla sin cerrar, en esta línea o más arriba.",
        )
        raise file_error(path, cause, fix, reader.line_num) from None


def _with_long_cells(path: Path, texts: list[str], lines: range, delimiter: str) -> RowBlock:
    """A quoted note may run over several lines, but one that holds a row has swallowed it."""
    reader = csv.reader((texts[line - 1] + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    starts, rows = [lines[0]], []
    for fields in reader:
        is_row = partial(_is_row, delimiter=delimiter, width=len(fields))
        for field in (each for each in fields if reader.line_num + lines[0] - starts[-1] > 1 and "\n" in each):
            first, *others = field.split("\n")
            is_lone_quote = is_row(first) if first.startswith(delimiter) else not first and resembles_value(others[0])
            if is_lone_quote or any(map(is_row, others)):
                cause = Text(
                    "a quote opened here runs on into the next rows",
                    "una comilla abierta aquí se extiende a las filas siguientes",
                )
                fix = Text(
                    "Close it or remove it, and replace ditto marks by what they stand for.",
                    "Ciérrela o quítela, y reemplace las comillas de ídem por su valor.",
                )
                raise file_error(path, cause, fix, starts[-1])
        rows.append(fields)
        starts.append(lines[0] + reader.line_num)
    return RowBlock(starts[:-1], rows)


def _is_row(line: str, delimiter: str, width: int) -> bool:
    fields = [field.strip() for field in line.split(delimiter)]
    opens_like_row = len(fields) > 1 and (not fields[0] or resembles_value(fields[0]))
    has_shape = opens_like_row or len(fields) >= max(width - 1, 2)
    numbers = sum(map(is_number, fields))
    return numbers > 1 or (has_shape and (numbers > 0 or sum(map(resembles_value, fields)) > 1))
