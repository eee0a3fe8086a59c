"""Standardise CPUE from trips, and estimate life-history parameters from sampled fish."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from fishassess.api.core import ProfileSource, profile_of
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text, joined
from fishassess.output.sample_results import SampleResults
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
    illustrative: bool = False,
    config: ProfileSource = None,
) -> SampleResults:
    """Fit a formula like `log(cpue) ~ year + area*quarter` to a file of trips; `.values["index"]` is by year.

    Raises InputError for bad input, which includes zero catches, missing values and empty cells unless the
    argument for each is set, and FitError if the model gives no index.
    """
    path, reading = Path(trips), Reading(decimal, thousands, sheet, dict(where or {}))
    interval = _profile(config).interval
    data = read_trips(path, parse_formula(formula, year_column), reading, drop_missing, drop_zeros)
    findings = cpue_findings(standardise(data, interval, skip_empty_cells))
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
    mature_from: int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, str] | None = None,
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
        raise bad_input(f"--growth-error is '{growth_error}'", suggest(growth_error, _GROWTH_ERRORS))
    if length_unit is not None and length_unit not in CENTIMETRES:
        raise bad_input(f"--length-unit is '{length_unit}'", f"Use one of: {', '.join(CENTIMETRES)}.")
    run, reading = _profile(config, replicates, seed), Reading(decimal, thousands, sheet, dict(where or {}))
    inputs = stated_inputs(stated, run.seed, run.replicates)
    path = None if samples is None else Path(samples)
    if path is None and (columns or mature_from is not None or reading != Reading()):
        raise bad_input("options for reading a file are given, but no file", "Name the file of samples.")
    fish = None if path is None else read_fish(path, columns or {}, reading, length_unit, mature_from)
    unit = (length_unit or "cm") if fish is None else fish.length_unit
    result = analyse_life_history(fish, inputs, unit, growth_error == "lognormal", run)
    if not result.curves and len(result.mortality.lacking) == len(METHODS):
        fix = "Name a file of sampled fish, or give --max-age, --k or --age-at-maturity."
        raise bad_input("there is nothing to estimate from", fix)
    settings = vars(reading) | {name: value for name, value in stated.items() if value is not None}
    settings |= {"growth_error": growth_error, "mature_from": mature_from, "columns": dict(columns or {})}
    settings |= {"replicates": run.replicates, "seed": run.seed, "interval": run.interval}
    subject = _subject(reading, Text("Life history", "Historia de vida"))
    checksum = None if path is None else _checksum(path)
    return SampleResults(life_history_findings(result), path, checksum, subject, settings, illustrative)


def _profile(config: ProfileSource, replicates: int | None = None, seed: int | None = None) -> Profile:
    return Profile(interval=_INTERVAL).overridden(profile_of(config, replicates=replicates, seed=seed))


def _subject(reading: Reading, analysis: Text | str) -> Text:
    return joined(" · ", *(f"{name}={label}" for name, label in reading.where.items()), analysis)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
