"""Sampled fish: the age, length, weight and maturity of each, as far as they were recorded."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fishassess.common import limits
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import bad_input, suggest
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import bracketed_unit, meaning, plain
from fishassess.reading.records import Reading, Records, read_records

MOST_FISH = 200_000
ROLES = ("age", "length", "weight", "maturity")
CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0}
_MATURE = ("1", "yes", "si", "true", "verdadero", "mature", "maduro", "madura")
_IMMATURE = ("0", "no", "false", "falso", "immature", "inmaduro", "inmadura")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_YEARS = ("a", "y", "yr", "yrs", "year")


@dataclass(frozen=True)
class FishSamples:
    """`values` has the roles that the file has: one entry a fish, NaN where it is missing. Maturity is 0 or 1."""

    values: dict[str, Array]
    lines: Integers
    skipped: list[int]
    length_unit: str | None
    weight_unit: str | None


def read_fish(
    path: Path, columns: Mapping[str, str], reading: Reading, length_unit: str | None, mature_from: int | None
) -> FishSamples:
    """`columns` gives the heading of any role that is not headed by its own name, in English or Spanish."""
    headings = {meaning(role): heading for role, heading in columns.items()}
    for role in headings.keys() - ROLES:
        raise bad_input(f"--column has no role '{role}'", suggest(role, ROLES))
    usual = [role for role in ROLES if role not in headings]
    records = read_records(path, list(headings.values()), usual, reading, MOST_FISH)
    names = {role: name for role in ROLES if (name := headings.get(role, role)) in records.columns}
    if len(names) < 2 or not names.keys() & {"age", "length"}:
        fix = "Head them age, length, weight and maturity, or name each like --column length=LT."
        raise file_error(path, f"no curve can be fitted from the columns found ({', '.join(names)})", fix)
    values = {
        role: _maturity(records, name, mature_from) if role == "maturity" else _measure(records, role, name)
        for role, name in names.items()
    }
    units = {role: bracketed_unit(records.columns[name].heading) for role, name in names.items()}
    if (unit := units.get("age")) and meaning(unit) not in _YEARS:
        raise file_error(path, f"the heading gives ages in '{unit}'", "Give ages in years, with decimals if need be.")
    headed = units.get("length") if units.get("length") in CENTIMETRES else None
    if headed and length_unit and headed != length_unit:
        raise file_error(path, f"the heading gives lengths in {headed}, not {length_unit}", "Remove --length-unit.")
    return FishSamples(values, records.lines, records.skipped, headed or length_unit, units.get("weight"))


def _measure(records: Records, role: str, name: str) -> Array:
    values, fix = records.numbers(name), "Correct it, or leave it empty if it is missing."
    if role == "age":
        records.refuse(name, (values < 0) | (values > limits.AGES), f"is not an age from 0 to {limits.AGES} years", fix)
    else:
        records.refuse(name, values <= 0, "is not above zero", fix)
        records.refuse(name, (values < 1e-12) | (values > 1e12), f"is not a possible {role}", fix)
    return values


def _maturity(records: Records, name: str, mature_from: int | None) -> Array:
    column = records.columns[name]
    states = np.array([np.nan if label is None else _state(plain(label), mature_from) for label in column.labels()])
    if mature_from is None:
        cause = "is neither immature (0, no) nor mature (1, yes)"
        fix = "If the column holds stages, name the first mature one with --mature-from."
    else:
        cause, fix = "is not a stage", "Write whole or Roman numbers, or remove --mature-from."
    records.refuse(name, states[column.codes] < 0, cause, fix)
    return states[column.codes]


def _state(label: str, mature_from: int | None) -> float:
    """1 for mature, 0 for immature, and −1 for a label that is neither."""
    if mature_from is None:
        return 1 if label in _MATURE else 0 if label in _IMMATURE else -1
    if label in _ROMAN:
        return _ROMAN.index(label) + 1 >= mature_from
    return int(label) >= mature_from if label.isdecimal() and len(label) < 3 else -1
