"""Fishing trips, as the response, factors and covariates that a formula asks for."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fishassess.common import limits
from fishassess.common.arrays import Array, Flags, Integers
from fishassess.common.text import Text
from fishassess.reading.account import Account
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import as_year
from fishassess.reading.numbers import code_matcher
from fishassess.reading.record_columns import Column, Records
from fishassess.reading.records import Reading, read_records
from fishassess.reading.spelling import plain
from fishassess.samples.cpue_formula import Formula, Variable

MOST_TRIPS = 2_000_000
MOST_LEVELS = 2_000


@dataclass(frozen=True)
class Factor:
    """`codes` index `levels`. `respelled` has the groups of spellings that were taken as one level."""

    levels: list[str]
    codes: Integers
    respelled: list[list[str]]


@dataclass(frozen=True)
class LeftOut:
    """The lines of the trips that the user asked to leave out, and how many fall in each year."""

    lines: Integers
    by_year: dict[int, int]


@dataclass(frozen=True)
class Trips:
    """Arrays have one entry for each trip in use. `rate` is the CPUE, in the file's units."""

    path: Path
    formula: Formula
    rate: Array
    factors: dict[Variable, Factor]
    covariates: dict[Variable, Array]
    lines: Integers
    skipped: list[int]
    missing: LeftOut
    zeros: LeftOut
    account: Account
    # The lines whose catch was taken as missing by a code that may have been a true zero.
    coded_catches: Integers

    @property
    def years(self) -> Integers:
        return np.array([int(level) for level in self.factors[self.formula.year].levels])

    @property
    def response(self) -> Array:
        return np.log(self.rate + self.formula.constant)


def read_trips(path: Path, formula: Formula, reading: Reading, drop_missing: bool, drop_zeros: bool) -> Trips:
    records = read_records(path, formula.columns, (), reading, MOST_TRIPS)
    factors = [variable for variable in formula.variables if variable.kind == "factor"]
    _refuse_many_levels(records, factors)
    years = _years(records, formula.year.column)
    amounts = _amounts(records, formula)
    gaps = {name: np.isnan(values) for name, values in amounts.items()}
    for variable in factors:
        column = records.columns[variable.column]
        gaps[variable.column] = np.array([label is None for label in column.labels()])[column.codes]
    if not drop_missing:
        # To name a code is to ask for its trips to be left out.
        is_coded = np.isin(records.lines, np.concatenate([[], *records.coded.values()])) if records.coded else False
        fix = Text(
            "Fill it in, or leave such trips out with --drop-missing.",
            "Complételo, o excluya esos viajes con --drop-missing.",
        )
        for name, gap in gaps.items():
            records.refuse(name, gap & np.logical_not(is_coded), Text("is missing", "falta"), fix)
    missing = np.any(list(gaps.values()), axis=0)
    zeros = (amounts[formula.catch] == 0) & ~missing
    if not drop_zeros and formula.constant == 0:
        fix = Text(
            "Leave zero catches out with --drop-zeros, or add a constant, as in log(cpue + 1).",
            "Excluya las capturas nulas con --drop-zeros, o sume una constante, como en log(cpue + 1).",
        )
        records.refuse(
            formula.catch,
            zeros,
            Text("is a zero catch, which has no logarithm", "es una captura nula, que no tiene logaritmo"),
            fix,
        )
    zeros &= drop_zeros
    used = ~(missing | zeros)
    if not used.any():
        cause = Text(
            "no trip is left once missing values and zeros are left out",
            "no queda ningún viaje al excluir los datos faltantes y los ceros",
        )
        raise file_error(path, cause, Text("Check the columns.", "Revise las columnas."))
    with np.errstate(over="ignore"):
        rate = amounts[formula.catch] / (1.0 if formula.effort is None else amounts[formula.effort])
    cause = Text("gives an impossibly large catch rate", "da una tasa de captura imposible de tan grande")
    records.refuse(formula.catch, used & (rate > 1e100), cause, Text("Correct it.", "Corríjalo."))
    distinct_years, year_codes = np.unique(years[used], return_inverse=True)
    coded = {
        variable: Factor([str(year) for year in distinct_years], year_codes, [])
        if variable == formula.year
        else _factor(records.columns[variable.column].only(used))
        for variable in factors
    }
    covariates = {
        variable: np.log(amounts[variable.column][used]) if variable.kind == "log" else amounts[variable.column][used]
        for variable in formula.variables
        if variable.kind != "factor"
    }
    incomplete, empty = (_left_out(records, years, rows) for rows in (missing, zeros))
    trips = Trips(
        path,
        formula,
        rate[used],
        coded,
        covariates,
        records.lines[used],
        records.skipped,
        incomplete,
        empty,
        records.account,
        _coded_zeros(records, reading, formula),
    )
    _refuse_constants(trips)
    return trips


def _coded_zeros(records: Records, reading: Reading, formula: Formula) -> Integers:
    """The lines lost only because a code of 0, named for every column, was found in the catch."""
    none = np.empty(0, dtype=np.int64)
    others = [lines for name, lines in records.coded.items() if name != formula.catch]
    coded = records.coded.get(formula.catch, none) if code_matcher(reading.missing)(0.0) else none
    return np.setdiff1d(coded, np.concatenate([none, *others]))


def _refuse_many_levels(records: Records, factors: list[Variable]) -> None:
    for variable in factors:
        if len(records.columns[variable.column].values) > MOST_LEVELS:
            cause = Text(
                "the factor '{name}' has more than the limit of {most} levels",
                "el factor '{name}' supera el límite de {most} niveles",
                name=str(variable),
                most=float(MOST_LEVELS),
            )
            fix = Text(
                "If it is continuous, write number({name}); or group its levels.",
                "Si es continuo, escriba number({name}); o agrupe sus niveles.",
                name=str(variable),
            )
            raise file_error(records.path, cause, fix)


def _years(records: Records, name: str) -> Integers:
    """The year of each row, and 0 where it is missing."""
    column = records.columns[name]
    years = np.array([0 if label is None else as_year(label) or -1 for label in column.labels()])[column.codes]
    fix = Text("Write whole years, like 2006.", "Escriba años enteros, como 2006.")
    records.refuse(name, years < 0, Text("is not a year", "no es un año"), fix)
    if years.any():
        is_far = (years > 0) & (np.abs(years - np.median(years[years > 0])) > limits.YEARS / 2)
        cause = Text("is centuries from the other years", "está a siglos de los demás años")
        records.refuse(name, is_far, cause, Text("Write each year in full.", "Escriba cada año completo."))
    return years


def _amounts(records: Records, formula: Formula) -> dict[str, Array]:
    covariates = [variable for variable in formula.variables if variable.kind != "factor"]
    effort = [] if formula.effort is None else [formula.effort]
    names = dict.fromkeys([formula.catch, *effort, *(variable.column for variable in covariates)])
    amounts = {name: records.numbers(name) for name in names}
    fix = Text(
        "Correct it. If it stands for no data, name it like --missing 0, or leave it empty and add --drop-missing.",
        "Corríjalo. Si significa sin dato, indíquelo como --missing 0, o déjelo vacío y agregue --drop-missing.",
    )
    records.refuse(formula.catch, amounts[formula.catch] < 0, Text("is negative", "es negativo"), fix)
    for name in (*effort, *(variable.column for variable in covariates if variable.kind == "log")):
        records.refuse(name, amounts[name] <= 0, Text("is not above zero", "no es mayor que cero"), fix)
    for name, values in amounts.items():
        records.refuse(name, np.abs(values) > 1e100, Text("is impossibly large", "es imposible de tan grande"), fix)
    return amounts


def _factor(column: Column) -> Factor:
    """Labels that differ only in case or accents are one level, under its commonest spelling."""
    labels = [str(label) for label in column.labels()]
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for label, count in zip(labels, np.bincount(column.codes), strict=True):
        spellings[plain(label)][label] += count
    keys = sorted(spellings, key=_natural_order)
    code_of = {key: code for code, key in enumerate(keys)}
    return Factor(
        [spellings[key].most_common(1)[0][0] for key in keys],
        np.array([code_of[plain(label)] for label in labels])[column.codes],
        [sorted(spellings[key]) for key in keys if len(spellings[key]) > 1],
    )


def _natural_order(label: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label)


def _left_out(records: Records, years: Integers, rows: Flags) -> LeftOut:
    return LeftOut(records.lines[rows], dict(sorted(Counter(years[rows & (years > 0)].tolist()).items())))


def _refuse_constants(trips: Trips) -> None:
    constant = [variable for variable, factor in trips.factors.items() if len(factor.levels) == 1]
    constant += [variable for variable, values in trips.covariates.items() if np.ptp(values) == 0]
    for variable in constant:
        cause = Text(
            "'{name}' is the same in every trip, so its effect cannot be estimated",
            "'{name}' es igual en todos los viajes, y no se puede estimar su efecto",
            name=str(variable),
        )
        fix = Text("Remove it from the formula.", "Quítelo de la fórmula.")
        if variable == trips.formula.year:
            fix = Text("An index needs two years or more.", "Un índice necesita dos años o más.")
        raise file_error(trips.path, cause, fix)
