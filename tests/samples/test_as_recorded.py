"""Trips and fish as they are recorded: codes, stages in words, other headings and units, and curved effects."""

import numpy as np
import pytest
from pytest import approx

from fishassess import InputError, life_history, standardise_cpue
from fishassess.samples.cpue_formula import parse_formula, term_name
from tests.samples.simulated import check_codes, fish, message, trips, write_table


@pytest.fixture
def cpue(tmp_path):
    return lambda columns, formula, **keys: standardise_cpue(write_table(tmp_path / "t.csv", columns), formula, **keys)


@pytest.fixture
def history(tmp_path):
    return lambda columns, **keys: life_history(write_table(tmp_path / "f.csv", columns), replicates=0, **keys)


def estimates(results, curve):
    return [each["value"] for each in results.values[curve]["estimates"].values()]


@pytest.mark.parametrize(
    "written",
    [
        "poly(x, 2)",
        "number(x) + number(x)^2",
        "number(x) + I(x**2)",
        "number(x) + number(x):number(x)",
        "number(x)*number(x)",
    ],
)
def test_ways_to_write_a_square(written):
    terms = parse_formula(f"log(c) ~ year + {written}").terms
    assert list(map(term_name, terms)) == ["year", "number(x)", "number(x)^2"]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("number(x):number(x)", r"number\(x\)\^2 needs number\(x\) too"),
        ("x^2", "has no powers"),
        ("poly(x, 9)", "limit of 5"),
        ("poly(x, 1.5)", "a whole power"),
        ("poly(x)", r"needs poly\(x, 2\)"),
    ],
)
def test_powers_that_are_refused(written, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(f"log(c) ~ year + {written}")


def test_a_cubic_against_plain_least_squares(cpue):
    columns = trips()
    results = cpue(columns, "log(cpue) ~ year + poly(depth, 3)")
    distance = np.array(columns["depth"]) - np.mean(columns["depth"])
    years = np.equal.outer(columns["year"], range(2001, 2005))
    design = np.column_stack([years, distance, distance**2, distance**3])
    expected = np.linalg.lstsq(design, np.log(columns["cpue"]), rcond=None)[0]
    assert [year["mean"] for year in results.values["index"].values()] == approx(expected[:4], rel=1e-8)
    assert [slope["value"] for slope in results.values["slopes"].values()] == approx(expected[4:], rel=1e-6)


def test_a_code_holds_for_the_column_it_names(cpue):
    columns, formula = trips(), "log(catch/effort) ~ year"
    columns["effort"][3], columns["catch"][5] = 0, 0
    with pytest.raises(InputError, match=r"t\.csv:7: .*a zero catch"):
        cpue(columns, formula, missing="effort=0")
    assert "zero_code" not in check_codes(cpue(columns, formula, missing="esfuerzo=0", drop_zeros=True))
    assert "lines 7" in message(cpue(columns, formula, missing=0), "zero_code")
    with pytest.raises(InputError, match="Did you mean 'effort'"):
        cpue(columns, formula, missing="efort=0")


def test_the_account_of_a_file_of_trips(cpue):
    columns = trips(60)
    columns["cpue"][3] = "-99.0"
    account = cpue(columns, "log(cpue) ~ year + area + quarter", missing=-99).values["reading"]
    assert account["read"] == "60 rows of cpue, year, area, quarter"
    assert account["passed_over"][0] == {"reason": "missing_code", "cells": "lines 5 (1)", "text": "cpue"}
    assert [each["text"] for each in account["passed_over"][1:]] == ["fleet", "depth", "effort", "catch"]


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("2001 (p),A,5 kg\n", "", r"t.csv:2: .*is not a year"),
        ("", "2002;A;5\n", r"t.csv:6: .*is not a year"),
        ("", "year,cpue,area\n2002,7,8\n", "t.csv:6: a second table"),
    ],
)
def test_a_row_that_may_be_a_trip_is_not_a_note(tmp_path, before, after, cause):
    (tmp_path / "t.csv").write_text(f"year,area,cpue\n{before}2001,A,1\n2001,B,2\n2002,A,4\n2002,B,3\n{after}")
    with pytest.raises(InputError, match=cause):
        standardise_cpue(tmp_path / "t.csv", "log(cpue) ~ year + area")


@pytest.mark.parametrize(
    ("immature", "mature", "keys", "severity"),
    [
        (["Inmaduro", "virginal"], ["Maduro", "en puesta", "Desovado", "reposo"], {}, "note"),
        (["immature"], ["maturing", "spawning", "spent"], {}, "caution"),
        (["immature", "maturing"], ["ripe", "spent"], {"mature_from": "mature"}, "note"),
        (["I", "II - en desarrollo"], ["IIIa", "IV"], {"mature_from": "III"}, "note"),
        (["F1", "2"], ["3b", "estadio 4"], {"mature_from": 3}, "note"),
        (["verde"], ["pintón", "rojo"], {"mature": ["Pinton", "rojo"]}, "note"),
        (["no"], ["sí"], {}, None),
    ],
)
def test_stages_in_words_give_the_ogive_of_zeros_and_ones(history, immature, mature, keys, severity):
    plain = {name: values for name, values in fish(120).items() if name in ("length (cm)", "maturity")}
    words = [(stages := mature if state else immature)[at % len(stages)] for at, state in enumerate(plain["maturity"])]
    results = history(plain | {"maturity": words}, **keys)
    assert estimates(results, "maturity_at_length") == estimates(history(plain), "maturity_at_length")
    assert next((each.severity for each in results.findings.checks if each.code == "maturity_stages"), None) == severity


def test_an_unknown_stage_is_refused_until_it_is_named(history):
    columns = fish(60)
    columns["maturity"] = ["indeterminado", *columns["maturity"][1:]]
    with pytest.raises(InputError, match=r"(?s)'indeterminado' is neither.*--missing"):
        history(columns)
    assert history(columns, missing="indeterminado").values["maturity_at_length"]["fish"] == 59
    assert "zero_code" in check_codes(history(columns, missing=["indeterminado", 0]))
    with pytest.raises(InputError, match="'madura' is not a known stage"):
        history(columns, mature="madura")


@pytest.mark.parametrize(
    ("age", "per_year", "length", "unit"),
    [("Edad (meses)", 12, "tl", None), ("age_days", 365.25, "FL (mm)", "mm"), ("Edad (años)", 1, "len_cm", "cm")],
)
def test_other_headings_and_units_of_age(history, age, per_year, length, unit):
    plain = fish(80)
    results = history({age: per_year * plain["age"], length: plain["length (cm)"]})
    assert estimates(results, "growth") == approx(estimates(history(plain), "growth"))
    assert results.values["units"]["length"] == unit


def test_of_two_lengths_one_must_be_named(history):
    plain = fish(40)
    with pytest.raises(InputError, match="may be 'length': tl, fl"):
        history({"age": plain["age"], "tl": plain["length (cm)"], "fl": plain["length (cm)"]})
