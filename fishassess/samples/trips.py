"""Fishing trips, as the response, factors and covariates that a formula asks for."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fishassess.common import limits
from fishassess.common.arrays import Array, Flags, Integers
from fishassess.reading.decoding import file_error
from fishassess.reading.headers import as_year, plain
from fishassess.reading.records import Column, Reading, Records, read_records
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
        for name, gap in gaps.items():
            records.refuse(name, gap, "is missing", "Fill it in, or leave such trips out with --drop-missing.")
    missing = np.any(list(gaps.values()), axis=0)
    zeros = (amounts[formula.catch] == 0) & ~missing
    if not drop_zeros and formula.constant == 0:
        fix = "Leave zero catches out with --drop-zeros, or add a constant, as in log(cpue + 1)."
        records.refuse(formula.catch, zeros, "is a zero catch, which has no logarithm", fix)
    zeros &= drop_zeros
    used = ~(missing | zeros)
    if not used.any():
        raise file_error(path, "no trip is left once missing values and zeros are left out", "Check the columns.")
    with np.errstate(over="ignore"):
        rate = amounts[formula.catch] / (1.0 if formula.effort is None else amounts[formula.effort])
    records.refuse(formula.catch, used & (rate > 1e100), "gives an impossibly large catch rate", "Correct it.")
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
    left_out = (_left_out(records, years, rows) for rows in (missing, zeros))
    trips = Trips(path, formula, rate[used], coded, covariates, records.lines[used], records.skipped, *left_out)
    _refuse_constants(trips)
    return trips


def _refuse_many_levels(records: Records, factors: list[Variable]) -> None:
    for variable in factors:
        if len(records.columns[variable.column].values) > MOST_LEVELS:
            cause = f"the factor '{variable}' has more than the limit of {MOST_LEVELS:,} levels"
            raise file_error(
                records.path, cause, f"If it is continuous, write number({variable}); or group its levels."
            )


def _years(records: Records, name: str) -> Integers:
    """The year of each row, and 0 where it is missing."""
    column = records.columns[name]
    years = np.array([0 if label is None else as_year(label) or -1 for label in column.labels()])[column.codes]
    records.refuse(name, years < 0, "is not a year", "Write whole years, like 2006.")
    if years.any():
        is_far = (years > 0) & (np.abs(years - np.median(years[years > 0])) > limits.YEARS / 2)
        records.refuse(name, is_far, "is centuries from the other years", "Write each year in full.")
    return years


def _amounts(records: Records, formula: Formula) -> dict[str, Array]:
    covariates = [variable for variable in formula.variables if variable.kind != "factor"]
    effort = [] if formula.effort is None else [formula.effort]
    names = dict.fromkeys([formula.catch, *effort, *(variable.column for variable in covariates)])
    amounts = {name: records.numbers(name) for name in names}
    fix = "Correct it, or leave it empty and add --drop-missing."
    records.refuse(formula.catch, amounts[formula.catch] < 0, "is negative", fix)
    for name in (*effort, *(variable.column for variable in covariates if variable.kind == "log")):
        records.refuse(name, amounts[name] <= 0, "is not above zero", fix)
    for name, values in amounts.items():
        records.refuse(name, np.abs(values) > 1e100, "is impossibly large", fix)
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
        fix = "An index needs two years or more." if variable == trips.formula.year else "Remove it from the formula."
        raise file_error(trips.path, f"'{variable}' is the same in every trip, so its effect cannot be estimated", fix)
