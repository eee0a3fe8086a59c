"""The keys of a stock file that hold a table: inline, in a file, or as a data frame."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer, PlainValidator, ValidationInfo, WithJsonSchema

from fishassess.common import limits
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Text
from fishassess.reading.frames import FrameRows
from fishassess.reading.headers import as_age, is_plus_age
from fishassess.reading.table_files import read_table_file, table_among
from fishassess.stock.inline_tables import InlineTable
from fishassess.stock.table_source import TableSource, ends_in_plus, is_long_form
from fishassess.stock.tables import AgeTable, DataTable, YearSeries


def _read_table(written: Any, info: ValidationInfo, by_age: bool) -> AgeTable:
    source = TableSource.read(written if is_long_form(written) else {"values": written})
    wanted, positional = source.wanted(by_age, info.field_name or "value"), False
    if source.file is not None:
        path = (info.context or {}).get("folder", Path()) / source.file.replace("\\", "/")
        read = read_table_file(path, wanted, source.sheet, source.range)
    elif isinstance(source.values, FrameRows):
        read = table_among([source.values.sheet], [], replace(wanted, mark=wanted.mark or "."), source.range)
    else:
        inline = InlineTable(source, ("values",) if is_long_form(written) else (), by_age)
        read, positional = inline.read(), inline.listed and source.ages is None
    doubts = () if read.mark_doubt is None else (read.mark_doubt.problem,)
    heading = " ".join(read.headings)
    table = AgeTable(
        read.values, source.provenance, source.source, read.places, heading, doubts, positional, as_read=read
    )
    _check_extent(table)
    if source.ages is not None and table.ages and (table.ages[0], table.ages[-1]) != source.ages:
        cause = Text(
            "the table has ages {found}, not {first}-{last}",
            "la tabla tiene las edades {found}, no {first}-{last}",
            found=spans(table.ages),
            first=source.ages[0],
            last=source.ages[1],
        )
        fix = Text("Remove `ages`, since the table names its own.", "Quite `ages`: la tabla ya indica las suyas.")
        raise bad_input(cause, fix, "ages")
    return replace(table, ends_in_plus=ends_in_plus(written) or _has_plus_label(table, read.age_labels))


def _has_plus_label(table: AgeTable, labels: tuple[str, ...]) -> bool:
    """Some age readers write 0+, 1+, 2+ for every age, and mean no group by it."""
    marked = {age for label in labels if is_plus_age(label) and (age := as_age(label)) is not None}
    if len(marked) > 1 and marked == set(table.ages):
        return False
    for age in sorted(marked - {0, *table.ages[-1:]}):
        cause = Text(
            "age {age} is marked as a plus group, but the table has older ages",
            "la edad {age} figura como grupo plus, pero la tabla tiene edades mayores",
            age=age,
        )
        fix = Text(
            "Use one plus group, as the last age of every year.",
            "Use un solo grupo plus, como última edad de todos los años.",
        )
        raise InputError(table.problem(next(key for key in table.cells if key[1] == age), cause, fix))
    return bool(marked) and table.ages[-1] in marked


def _check_extent(table: AgeTable) -> None:
    years, ages = table.years, table.ages
    if all(value is None for value in table.cells.values()):
        cause, fix = Text("the table has no values", "la tabla no tiene valores"), Text("Fill it.", "Complétela.")
        raise InputError(table.problem(next(iter(table.cells), (None, None)), cause, fix))
    if years and years[-1] - years[0] >= limits.YEARS:
        cause = Text(
            "the years ({years}) span more than the limit of {most}",
            "los años ({years}) abarcan más que el límite de {most}",
            years=spans(years)[:80],
            most=limits.YEARS,
        )
        raise bad_input(cause, Text("Look for a mistyped year.", "Busque un año mal escrito."))
    if ages and ages[-1] > limits.AGES:
        cause = Text(
            "age {age} is past the limit of {most}",
            "la edad {age} supera el límite de {most}",
            age=ages[-1],
            most=limits.AGES,
        )
        raise bad_input(cause, Text("Look for a mistyped age.", "Busque una edad mal escrita."))
    if ages and (gaps := set(range(ages[0], ages[-1])) - set(ages)):
        cause = Text("the table skips age {ages}", "a la tabla le falta la edad {ages}", ages=spans(gaps))
        fix = Text("Give every age from the first to the last.", "Dé todas las edades, de la primera a la última.")
        raise bad_input(cause, fix)


def _read_series(written: Any, info: ValidationInfo) -> YearSeries:
    if isinstance(written, YearSeries):
        return written
    table = _read_table(written, info, by_age=False)
    return YearSeries(
        table.cells, table.provenance, table.source, table.places, table.heading, table.doubts, as_read=table.as_read
    )


def read_age_table(written: Any, info: ValidationInfo) -> AgeTable:
    return written if isinstance(written, AgeTable) else _read_table(written, info, by_age=True)


def _dated(series: YearSeries) -> YearSeries:
    if not series.years:
        fix = Text(
            "Write {{1980: 6561, 1981: 4346}}, or {{file: ..., column: ...}}.",
            "Escriba {{1980: 6561, 1981: 4346}}, o {{file: ..., column: ...}}.",
        )
        raise bad_input(Text("the values have no years", "los valores no tienen años"), fix)
    return series


def not_negative(table: DataTable) -> DataTable:
    fix = Text(
        "Correct it. If it is missing, leave it empty or state its code in `missing:`.",
        "Corríjalo. Si el dato falta, déjelo vacío o indique su código en `missing:`.",
    )
    return table.require(lambda value: value >= 0, Text("is negative", "es negativo"), fix)


def proportions(table: DataTable) -> DataTable:
    fix = Text("Use 0 to 1, not a percentage.", "Use valores de 0 a 1, no porcentajes.")
    return table.require(
        lambda value: 0 <= value <= 1, Text("is not a proportion", "no es una proporción"), fix, as_one=True
    )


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
