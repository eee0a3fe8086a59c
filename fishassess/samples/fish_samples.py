"""Sampled fish: the age, length, weight and maturity of each, as far as they were recorded."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fishassess.common import limits
from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
from fishassess.reading.account import Account, some_lines
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import bracketed_unit, meaning
from fishassess.reading.numbers import code_matcher
from fishassess.reading.record_columns import Column, Records
from fishassess.reading.records import Reading, read_records
from fishassess.reading.unit_names import Dimension, Unit, units_in_heading
from fishassess.samples.maturity_stages import maturity_of

MOST_FISH = 200_000
ROLES = ("age", "length", "weight", "maturity")
CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0}
_KILOGRAMS = {"g": 1e-3, "kg": 1.0}
_LENGTHS = ("total length", "fork length", "standard length", "talla total", "longitud total", "largo total")
_WEIGHTS = ("total weight", "peso total")
_ALIASES = {
    "length": ("tl", "fl", "sl", "len", "lt", "lh", "lf", "ls", "lngt", "longitud horquilla", *_LENGTHS),
    "weight": ("wt", "wgt", "tw", "pt", "mass", *_WEIGHTS),
    "maturity": ("mat", "stage", "maturity stage", "estadio", "estadio de madurez", "madurez sexual"),
}
_CORRECT_IT = Text(
    "Correct it. If it is missing, leave it empty or name its code with --missing.",
    "Corríjalo. Si el dato falta, déjelo vacío o indique su código con --missing.",
)


@dataclass(frozen=True)
class FishSamples:
    """`values` has the roles that the file has: one entry a fish, NaN where it is missing.

    Ages are in years, and maturity is 0 or 1. `checks` say what was assumed to make them so.
    """

    values: dict[str, Array]
    lines: Integers
    skipped: list[int]
    length_unit: str | None
    weight_unit: str | None
    account: Account
    checks: list[Check]


def read_fish(
    path: Path,
    columns: Mapping[str, str],
    reading: Reading,
    length_unit: str | None,
    mature_from: int | str | None,
    mature: Sequence[str] = (),
) -> FishSamples:
    """`columns` gives the heading of any role that is not headed by its own name, in English or Spanish."""
    headings = {meaning(role): heading for role, heading in columns.items()}
    for role in headings.keys() - ROLES:
        cause = Text("--column has no role '{role}'", "--column no admite '{role}'", role=role)
        raise bad_input(cause, suggest(role, ROLES))
    usual = [role for role in ROLES if role not in headings]
    aliases = {role: [*names, *(name.replace(" ", "_") for name in names)] for role, names in _ALIASES.items()}
    # A column of stages is of no use without saying which are mature.
    aliases["maturity"] = aliases["maturity"] if mature or mature_from is not None else []
    records = read_records(path, list(headings.values()), usual, reading, MOST_FISH, aliases)
    names = {role: name for role in ROLES if (name := headings.get(role, role)) in records.columns}
    if len(names) < 2 or not names.keys() & {"age", "length"}:
        cause = Text(
            "no curve can be fitted from the columns found ({names})",
            "con las columnas halladas ({names}) no se puede ajustar ninguna curva",
            names=list(names),
        )
        fix = Text(
            "Head them age, length, weight and maturity, or name each like --column length=LT.",
            "Encabécelas edad, talla, peso y madurez, o indique cada una como --column length=LT.",
        )
        raise file_error(path, cause, fix)
    found = {role: records.columns[name] for role, name in names.items()}
    values = {role: _measure(records, role, name) for role, name in names.items() if role in ("length", "weight")}
    checks = list(_zero_codes(records, reading, names))
    if "age" in names:
        values["age"], notes = _ages(records, names["age"])
        checks += notes
    if "maturity" in names:
        values["maturity"], notes = maturity_of(records, names["maturity"], mature_from, mature)
        checks += notes
    headed = _unit_name(found["length"], "length", CENTIMETRES) if "length" in found else None
    if headed and length_unit and headed != length_unit:
        cause = Text(
            "the heading gives lengths in {headed}, not {stated}",
            "el encabezado da las tallas en {headed}, no en {stated}",
            headed=headed,
            stated=length_unit,
        )
        raise file_error(path, cause, Text("Remove --length-unit.", "Quite --length-unit."))
    weight_unit = None
    if "weight" in found:
        weight_unit = bracketed_unit(found["weight"].heading) or _unit_name(found["weight"], "mass", _KILOGRAMS)
    return FishSamples(
        values, records.lines, records.skipped, headed or length_unit, weight_unit, records.account, checks
    )


def _unit(column: Column, dimension: Dimension) -> Unit | None:
    units = (unit for text in (column.heading, column.unit) for unit in units_in_heading(text))
    return next((unit for unit in units if unit.dimension == dimension), None)


def _unit_name(column: Column, dimension: Dimension, sizes: Mapping[str, float]) -> str | None:
    unit = _unit(column, dimension)
    return next((name for name, size in sizes.items() if unit and unit.has_size(size)), None)


def _ages(records: Records, name: str) -> tuple[Array, list[Check]]:
    """In years, from the months, weeks or days that the heading may name."""
    column = records.columns[name]
    unit, written = _unit(column, "time"), bracketed_unit(column.heading)
    if unit is None and (written not in (None, "a", "y") or _unit(column, "length")):
        cause = Text(
            "the heading gives ages in '{unit}'",
            "el encabezado da las edades en '{unit}'",
            unit=written or column.heading,
        )
        fix = Text("Head them as years, months, weeks or days.", "Indique en él años, meses, semanas o días.")
        raise file_error(records.path, cause, fix)
    years = (unit and unit.size) or 1.0
    ages = records.numbers(name) * years
    cause = Text("is not an age from 0 to {most} years", "no es una edad de 0 a {most} años", most=limits.AGES)
    records.refuse(name, (ages < 0) | (ages > limits.AGES), cause, _CORRECT_IT)
    finding = Text(
        "The ages in '{heading}' were divided by {count} to give years.",
        "Las edades de '{heading}' se dividieron por {count} para llevarlas a años.",
        heading=column.heading,
        count=1 / years,
    )
    return ages, [] if years == 1 else [Check("ages_converted", "note", finding)]


def _measure(records: Records, role: str, name: str) -> Array:
    values = records.numbers(name)
    records.refuse(name, values <= 0, Text("is not above zero", "no es mayor que cero"), _CORRECT_IT)
    cause = Text("is not a possible {role}", "no es un valor posible de {role}", role=role)
    records.refuse(name, (values < 1e-12) | (values > 1e12), cause, _CORRECT_IT)
    return values


def _zero_codes(records: Records, reading: Reading, names: Mapping[str, str]) -> Iterator[Check]:
    """A code of 0 for every column also blanks the youngest fish and the immature ones."""
    for name in (names[role] for role in ("age", "maturity") if role in names):
        if name in records.coded and code_matcher(reading.missing)(0.0):
            finding = Text(
                "--missing 0 also holds for '{heading}', where 0 may be a true value (lines {lines}).",
                "--missing 0 vale también para '{heading}', donde 0 puede ser un valor verdadero (líneas {lines}).",
                heading=records.columns[name].heading,
                lines=some_lines(records.coded[name]),
            )
            step = Text(
                "Name the code's column, like --missing weight=0.",
                "Indique la columna del código, como --missing peso=0.",
            )
            yield Check("zero_code", "caution", finding, step)
