"""How a table is written in a stock file: inline, or as a pointer to a CSV file or workbook."""

import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, PlainSerializer, PlainValidator, ValidationInfo, WithJsonSchema

from fishassess.common import limits
from fishassess.common.errors import InputError, KeyPath, Problem, bad_input, raise_if_any, spans
from fishassess.reading import numbers
from fishassess.reading.grid import Grid, read_grids
from fishassess.reading.headers import as_age, as_year
from fishassess.reading.layout import Found, Key, NoTableError, Wanted, describe_key, find_table
from fishassess.reading.yaml_document import Written
from fishassess.stock.section import Section, Span
from fishassess.stock.tables import AgeTable, DataTable, Provenance, YearSeries

_BLOCK = re.compile(r"(\d{4}) ?[-–] ?(\d{4})", re.ASCII)
# Halfway to a thousand on a log scale: past it, the other reading of a point makes the smoother series.
_SUSPECT_JUMP = math.sqrt(1000)


class TableSource(Section):
    """The long form of a table. It has `values` or `file`."""

    values: Any = None
    ages: Span | None = None
    file: str | None = None
    column: str | None = None
    year_column: str | None = None
    where: dict[str, str] = {}
    sheet: str | None = None
    range: str | None = None
    decimal: Literal[".", ","] | None = None
    thousands: Literal[".", ",", " "] | None = None
    provenance: Provenance | None = None
    source: str | None = None

    @property
    def mark(self) -> numbers.DecimalMark | None:
        return numbers.stated_mark(self.decimal, self.thousands)


def _read_table(written: Any, info: ValidationInfo, by_age: bool) -> AgeTable:
    is_long_form = isinstance(written, Mapping) and any(key in TableSource.model_fields for key in written)
    source = TableSource.read(written) if is_long_form else TableSource(values=written)
    if (source.values is None) == (source.file is None):
        raise bad_input("a table needs either `values` or `file`", "Give one of the two.")
    if source.decimal is not None and source.decimal == source.thousands:
        raise bad_input("`decimal` and `thousands` are the same mark", "Change one.", "thousands")
    if source.file is None:
        table = _inline_table(source, ("values",) if is_long_form else (), by_age)
    else:
        folder = (info.context or {}).get("folder", Path())
        wanted = Wanted(by_age, source.column, source.where, info.field_name or "value", source.year_column)
        table = _file_table(folder / source.file.replace("\\", "/"), source, wanted)
    _check_extent(table)
    return replace(table, provenance=source.provenance, source=source.source)


def _check_extent(table: AgeTable) -> None:
    years, ages = table.years, table.ages
    if all(value is None for value in table.cells.values()):
        raise InputError(table.problem(next(iter(table.cells), (None, None)), "the table has no values", "Fill it."))
    if years and years[-1] - years[0] >= limits.YEARS:
        cause = f"the years ({spans(years)[:80]}) span more than the limit of {limits.YEARS}"
        raise bad_input(cause, "Look for a mistyped year.")
    if ages and ages[-1] > limits.AGES:
        raise bad_input(f"age {ages[-1]} is past the limit of {limits.AGES}", "Look for a mistyped age.")
    if ages and (gaps := set(range(ages[0], ages[-1])) - set(ages)):
        raise bad_input(f"the table skips age {spans(gaps)}", "Give every age from the first to the last.")


def _file_table(path: Path, source: TableSource, wanted: Wanted) -> AgeTable:
    tables: list[tuple[Grid, Found]] = []
    failures = []
    for grid in read_grids(path, source.sheet, source.range):
        try:
            tables.append((grid, find_table(grid, wanted)))
        except NoTableError as failure:
            failures.append(failure)
    if not tables:
        # A failure that points at a cell comes from a sheet that has a heading row, and tells more.
        raise max(failures, key=lambda failure: "cell " in str(failure), default=bad_input("no sheet has data"))
    if len(tables) > 1:
        sheets = ", ".join(str(grid.sheet) for grid, _ in tables)
        raise bad_input(f"more than one sheet of {path.name} has such a table", f"Add `sheet:` with one of: {sheets}.")
    grid, found = tables[0]
    places = {key: grid.problem(cell, "", "") for key, cell in found.cells.items()}
    table = AgeTable(_file_values(grid, found, source.mark), places=places, heading=found.heading)
    if source.mark is None:
        # A workbook forgets trailing zeros, so 1.250 pasted from a Spanish table is stored as 1.25.
        stored = {
            key: f"{cell.number:.3f}"
            for key, cell in found.cells.items()
            if cell.number and cell.number % 1 and round(cell.number, 3) == cell.number
        }
        _checked_for_thousands(table, {key: cell.text for key, cell in found.cells.items()} | stored)
    return table


def _file_values(grid: Grid, found: Found, mark: numbers.DecimalMark | None) -> dict[Key, float | None]:
    typed = [cell for cell in found.cells.values() if cell.number is None]
    try:
        neighbours = (cell.text for row in grid.rows for cell in row if cell.number is None)
        mark = mark or numbers.settle_decimal_mark([cell.text for cell in typed], neighbours)
    except numbers.UnsettledMarkError as doubt:
        raise grid.error(
            next(cell for cell in typed if cell.text == doubt.text), str(doubt), numbers.MARK_FIX
        ) from None
    values = {
        key: numbers.parse_number(cell.text, mark) if cell.number is None else cell.number
        for key, cell in found.cells.items()
    }
    unread = [cell for key, cell in found.cells.items() if values[key] is None and not numbers.is_missing(cell.text)]
    fix = f"Write a number with '{mark}' as its decimal mark, or leave the cell empty if the value is missing."
    raise_if_any(grid.problem(cell, f"'{cell.text[:60]}' is not a number", fix) for cell in unread[:20])
    return values


def _inline_table(source: TableSource, path: KeyPath, by_age: bool) -> AgeTable:
    cells: dict[Key, float | None] = {}
    spellings: dict[Key, str] = {}
    places: dict[Key, Problem] = {}
    problems: list[Problem] = []
    listed = False
    for years, row, row_path in _inline_rows(source.values, path, by_age, problems):
        listed |= isinstance(row, list)
        for age, written, cell_path in _inline_cells(row, row_path, source.ages, by_age, problems):
            value = _inline_number(written, source.mark, cell_path, problems)
            for key in ((year, age) for year in years):
                if key in cells:
                    problems.append(Problem(f"{describe_key(key)} is given twice", "Keep one.", cell_path))
                cells[key], places[key] = value, Problem("", path=cell_path)
                spellings[key] = written.text if isinstance(written, Written) else str(written)
    if listed and not problems:
        problems += _uneven_rows(places)
    raise_if_any(list(dict.fromkeys(problems))[:20])
    table = AgeTable(cells, places=places, positional=listed and source.ages is None)
    return table if source.mark else _checked_for_thousands(table, spellings)


def _uneven_rows(places: dict[Key, Problem]) -> list[Problem]:
    lengths = Counter(path[:-1] for path in dict.fromkeys(place.path for place in places.values()))
    usual = statistics.mode(lengths.values() or [0])
    fix = "Give one value for each age, with a decimal point; write null where one is missing."
    odd = {row: length for row, length in lengths.items() if length != usual}
    return [Problem(f"this row has {length} values where others have {usual}", fix, row) for row, length in odd.items()]


def _inline_rows(
    values: Any, path: KeyPath, by_age: bool, problems: list[Problem]
) -> Iterator[tuple[list[int | None], Any, KeyPath]]:
    """Each row with the years it stands for; [None] is every year."""
    if not isinstance(values, Mapping) or (by_age and all(_is_age_entry(*entry) for entry in values.items())):
        yield [None], values, path
        return
    for key, row in values.items():
        block, year = _BLOCK.fullmatch(str(key)), as_year(str(key))
        if block and 0 <= int(block[2]) - int(block[1]) < limits.YEARS:
            yield list(range(int(block[1]), int(block[2]) + 1)), row, (*path, key)
        elif year is not None:
            yield [year], row, (*path, key)
        else:
            fix = "Use a year, a block of years like 1980-1990, or the keys `file` and `column`."
            problems.append(Problem(f"'{key}' is not a year", fix, (*path, key)))


def _is_age_entry(key: Any, value: Any) -> bool:
    return as_age(str(key)) is not None and not isinstance(value, Mapping | list)


def _inline_cells(
    row: Any, path: KeyPath, ages: tuple[int, int] | None, by_age: bool, problems: list[Problem]
) -> Iterator[tuple[int | None, Any, KeyPath]]:
    if not isinstance(row, Mapping | list):
        yield None, row, path
    elif not by_age:
        problems.append(Problem("expected one number for each year", "Write {1980: 6561, 1981: 4346}.", path))
    elif isinstance(row, Mapping):
        for key, written in row.items():
            if (age := as_age(str(key))) is None:
                problems.append(Problem(f"'{key}' is not an age", "Use whole ages, like 3 or 7+.", (*path, key)))
            else:
                yield age, written, (*path, key)
    elif ages is not None and len(row) != ages[1] - ages[0] + 1:
        cause = f"there are {len(row)} values for ages {ages[0]}-{ages[1]}"
        problems.append(Problem(cause, "Give one value for each age, with a decimal point.", path))
    else:
        for position, written in enumerate(row):
            yield position + (ages[0] if ages else 0), written, (*path, position)


def _inline_number(
    written: Any, mark: numbers.DecimalMark | None, path: KeyPath, problems: list[Problem]
) -> float | None:
    text = written.text if isinstance(written, Written) else str(written)
    if written is None or (isinstance(written, str) and numbers.is_missing(text)):
        return None
    if mark is None and "," in text and numbers.is_number(text):
        fix = 'Use a decimal point and no thousands marks, or state `decimal: ","` beside `values`.'
        problems.append(Problem(f"'{text}' has a comma", fix, path))
        return None
    value = numbers.parse_number(text, mark or ".")
    if value is None:
        problems.append(Problem(f"'{text[:60]}' is not a number", "Write a number, or null if it is missing.", path))
    return value


def _checked_for_thousands(table: AgeTable, spellings: dict[Key, str]) -> AgeTable:
    """Catch 2.153 typed for 2153: refuse it beside a far larger whole number, and doubt a table of nothing else."""
    values = {key: value for key, value in table.cells.items() if value}
    doubtful = {key for key in values if numbers.is_ambiguous(spellings[key])}
    fix = 'Remove the thousands marks, or state `thousands: "."` or `decimal: "."` beside `values` or `file`.'
    order = sorted((key for key in values if key[0] is not None), key=lambda key: (key[1] or 0, key[0] or 0))
    for pair in itertools.pairwise(order):
        small, large = sorted(pair, key=values.__getitem__)
        jumps = small[1] == large[1] and values[large] > _SUSPECT_JUMP * values[small]
        if jumps and small in doubtful and spellings[large].isdigit():
            meant = spellings[small].replace(".", "")
            cause = f"{spellings[small]} stands next to {spellings[large]}, a thousandfold jump if {meant} was meant"
            raise InputError(table.problem(small, cause, fix))
    if len(order) >= 5 and len(doubtful) == len(values):
        cause = f"every value has three decimals; {spellings[order[0]]} is read as a number below a thousand"
        return replace(table, doubts=(table.problem(order[0], cause, fix),))
    return table


def _read_series(written: Any, info: ValidationInfo) -> YearSeries:
    if isinstance(written, YearSeries):
        return written
    table = _read_table(written, info, by_age=False)
    return YearSeries(table.cells, table.provenance, table.source, table.places, table.heading, table.doubts)


def read_age_table(written: Any, info: ValidationInfo) -> AgeTable:
    return written if isinstance(written, AgeTable) else _read_table(written, info, by_age=True)


def _dated(series: YearSeries) -> YearSeries:
    if not series.years:
        raise bad_input("the values have no years", "Write {1980: 6561, 1981: 4346}, or {file: ..., column: ...}.")
    return series


def not_negative(table: DataTable) -> DataTable:
    return table.require(lambda value: value >= 0, "is negative", "Correct it, or leave it empty if it is missing.")


def proportions(table: DataTable) -> DataTable:
    return table.require(lambda value: 0 <= value <= 1, "is not a proportion", "Use 0 to 1, not a percentage.")


TABLE_SCHEMA = WithJsonSchema(
    {
        "type": ["number", "array", "object"],
        "description": "A table: inline values, or {file: ..., column: ...}.",
    }
)
_AS_WRITTEN = PlainSerializer(lambda table: table.written())

NumberOrByYear = Annotated[YearSeries, PlainValidator(_read_series), _AS_WRITTEN, TABLE_SCHEMA]
ByYear = Annotated[NumberOrByYear, AfterValidator(_dated)]
AmountsByYear = Annotated[ByYear, AfterValidator(not_negative)]
ByAge = Annotated[AgeTable, PlainValidator(read_age_table), _AS_WRITTEN, TABLE_SCHEMA]
AmountsByAge = Annotated[ByAge, AfterValidator(not_negative)]
ProportionsByAge = Annotated[ByAge, AfterValidator(proportions)]
