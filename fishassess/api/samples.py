"""Standardise CPUE from trips, and estimate life-history parameters from sampled fish."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from fishassess.api.core import ProfileSource, profile_of
from fishassess.common.errors import bad_input, suggest
from fishassess.common.exhibits import Table
from fishassess.common.findings import Findings
from fishassess.common.text import Text, joined
from fishassess.output.sample_results import SampleResults
from fishassess.reading.account import Account
from fishassess.reading.account_table import account_note, account_values
from fishassess.reading.records import Reading
from fishassess.samples.cpue import standardise
from fishassess.samples.cpue_findings import cpue_findings
from fishassess.samples.cpue_formula import parse_formula
from fishassess.samples.fish_samples import CENTIMETRES, read_fish
from fishassess.samples.life_history import analyse_life_history
from fishassess.samples.life_history_findings import life_history_findings
from fishassess.samples.mortality import METHODS
from fishassess.samples.mortality_inputs import stated_inputs
from fishassess.samples.trips import read_trips
from fishassess.stock.run import Profile

# The level at which indices and life-history parameters are usually published.
_INTERVAL = 0.95
_GROWTH_ERRORS = ("normal", "lognormal")

Codes = str | float | Iterable[str | float] | None


def standardise_cpue(
    trips: str | Path,
    formula: str,
    *,
    year_column: str = "year",
    drop_zeros: bool = False,
    drop_missing: bool = False,
    skip_empty_cells: bool = False,
    decimal: str | None = None,
    thousands: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, str] | None = None,
    missing: Codes = None,
    illustrative: bool = False,
    config: ProfileSource = None,
) -> SampleResults:
    """Fit a formula like `log(cpue) ~ year + area*quarter` to a file of trips; `.values["index"]` is by year.

    Raises InputError for bad input, which includes zero catches, missing values and empty cells unless the
    argument for each is set, and FitError if the model gives no index. `missing` has codes for a missing value,
    like -99 or "hours=0", whose trips are left out.
    """
    path, reading = Path(trips), Reading(decimal, thousands, sheet, dict(where or {}), _texts(missing))
    interval = _profile(config).interval
    data = read_trips(path, parse_formula(formula, year_column), reading, drop_missing, drop_zeros)
    findings = _with_account(cpue_findings(standardise(data, interval, skip_empty_cells)), data.account)
    settings = vars(reading) | {
        "year_column": year_column,
        "drop_zeros": drop_zeros,
        "drop_missing": drop_missing,
        "skip_empty_cells": skip_empty_cells,
        "interval": interval,
    }
    return SampleResults(findings, path, _checksum(path), _subject(reading, formula), settings, illustrative)


def life_history(
    samples: str | Path | None = None,
    *,
    max_age: float | None = None,
    max_age_cv: float | None = None,
    temperature: float | None = None,
    temperature_cv: float | None = None,
    linf: float | None = None,
    linf_cv: float | None = None,
    k: float | None = None,
    k_cv: float | None = None,
    t0: float | None = None,
    t0_sd: float | None = None,
    age_at_maturity: float | None = None,
    age_at_maturity_cv: float | None = None,
    length_at_maturity: float | None = None,
    length_at_maturity_cv: float | None = None,
    length_unit: str | None = None,
    growth_error: str = "normal",
    mature_from: int | str | None = None,
    mature: Codes = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, str] | None = None,
    missing: Codes = None,
    replicates: int | None = None,
    seed: int | None = None,
    illustrative: bool = False,
    config: ProfileSource = None,
) -> SampleResults:
    """Fit growth, length-weight and maturity to a file of fish; `.values["M"]` has natural mortality by method.

    Stated values come before fitted ones, and are enough without a file. Ages are in years and temperature in °C.
    Stated lengths are in the unit of the file, or without a file in `length_unit`, by default cm.
    """
    stated = {
        "max_age": max_age,
        "max_age_cv": max_age_cv,
        "temperature": temperature,
        "temperature_cv": temperature_cv,
        "linf": linf,
        "linf_cv": linf_cv,
        "k": k,
        "k_cv": k_cv,
        "t0": t0,
        "t0_sd": t0_sd,
        "age_at_maturity": age_at_maturity,
        "age_at_maturity_cv": age_at_maturity_cv,
        "length_at_maturity": length_at_maturity,
        "length_at_maturity_cv": length_at_maturity_cv,
    }
    if growth_error not in _GROWTH_ERRORS:
        cause = Text("--growth-error is '{text}'", "--growth-error es '{text}'", text=growth_error)
        raise bad_input(cause, suggest(growth_error, _GROWTH_ERRORS))
    if length_unit is not None and length_unit not in CENTIMETRES:
        cause = Text("--length-unit is '{text}'", "--length-unit es '{text}'", text=length_unit)
        raise bad_input(cause, Text("Use one of: {names}.", "Use una de: {names}.", names=list(CENTIMETRES)))
    run, reading = (
        _profile(config, replicates, seed),
        Reading(decimal, thousands, sheet, dict(where or {}), _texts(missing)),
    )
    inputs = stated_inputs(stated, run.seed, run.replicates)
    path = None if samples is None else Path(samples)
    if path is None and (columns or mature or mature_from is not None or reading != Reading()):
        cause = Text(
            "options for reading a file are given, but no file",
            "hay opciones para leer un archivo, pero no hay archivo",
        )
        raise bad_input(cause, Text("Name the file of samples.", "Indique el archivo de muestras."))
    fish = None if path is None else read_fish(path, columns or {}, reading, length_unit, mature_from, _texts(mature))
    unit = (length_unit or "cm") if fish is None else fish.length_unit
    result = analyse_life_history(fish, inputs, unit, growth_error == "lognormal", run)
    if not result.curves and len(result.mortality.lacking) == len(METHODS):
        fix = Text(
            "Name a file of sampled fish, or give --max-age, --k or --age-at-maturity.",
            "Indique un archivo de ejemplares muestreados, o bien --max-age, --k o --age-at-maturity.",
        )
        raise bad_input(Text("there is nothing to estimate from", "no hay datos con qué estimar"), fix)
    settings = vars(reading) | {name: value for name, value in stated.items() if value is not None}
    settings |= {"growth_error": growth_error, "mature_from": mature_from, "columns": dict(columns or {})}
    settings |= {"mature": _texts(mature), "replicates": run.replicates, "seed": run.seed, "interval": run.interval}
    subject = _subject(reading, Text("Life history", "Historia de vida"))
    checksum = None if path is None else _checksum(path)
    findings = life_history_findings(result)
    findings = findings if fish is None else _with_account(findings, fish.account)
    return SampleResults(findings, path, checksum, subject, settings, illustrative)


def _texts(codes: Codes) -> tuple[str, ...]:
    return () if codes is None else tuple(map(str, [codes] if isinstance(codes, str | int | float) else codes))


def _with_account(findings: Findings, account: Account) -> Findings:
    """The account of the file goes into the document, and under the first table."""
    first = next((each for each in findings.exhibits if isinstance(each, Table)), None)
    exhibits = [
        replace(first, notes=[*first.notes, account_note(account)]) if first and each is first else each
        for each in findings.exhibits
    ]
    return replace(findings, values=findings.values | {"reading": account_values(account)}, exhibits=exhibits)


def _profile(config: ProfileSource, replicates: int | None = None, seed: int | None = None) -> Profile:
    return Profile(interval=_INTERVAL).overridden(profile_of(config, replicates=replicates, seed=seed))


def _subject(reading: Reading, analysis: Text | str) -> Text:
    return joined(" · ", *(f"{name}={label}" for name, label in reading.where.items()), analysis)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
