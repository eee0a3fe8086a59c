import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishassess.advice.closed_loop import index_rules
from tests.closed_loop.loops import paths_of, run, schaefer_document
from tests.support import by_year, reference

NAN = np.nan


def row(*values):
    return np.array([values], dtype=float)


def first_quotas(index, catch, procedures, first=2011, last_quota=1000):
    document = {
        "name": "Invented",
        "catch": by_year(catch, first),
        "indices": {"index": {"values": {year: value for year, value in by_year(index, first).items() if value > 0}}},
        "models": {"truth": {"engine": "production", "parameters": {"r": 0.4, "K": 1e5}}},
        "mse": {"target": "0.3B0", "horizon": 2022, "simulations": 1, "last_quota": last_quota},
    }
    found = run(document, procedures=procedures).values["procedures"]
    return {name: found[name]["quota"]["value"] for name in procedures}


def test_the_ratio_is_two_years_over_the_three_before_and_skips_gaps():
    assert index_rules.index_ratio(row(99, 1, 2, 3, 5, 7)) == [3]
    assert index_rules.index_ratio(row(1, NAN, 3, NAN, 8)) == [4]
    assert index_rules.index_ratio(row(9, NAN, NAN, NAN, 5, 7)) == [1]


def test_the_slope_is_on_the_log_scale_and_counts_calendar_years():
    index = 5 * np.exp(0.1 * np.arange(7))[None]
    index[0, [0, 1, 4]] = 100, 100, NAN
    assert index_rules.log_slope(index, 5) == pytest.approx(0.1)
    assert index_rules.log_slope(row(3, NAN, 4), 2) == [0]


def test_the_target_share_is_a_line_above_the_threshold_and_a_parabola_below():
    index = np.array([[99, 2, 2], [99, 4, 4], [99, 9, 11], [99, 16, 16]], dtype=float)
    assert index_rules.target_share(index, 2, 4, 10).tolist() == [0.125, 0.5, 1, 1.5]


def test_a_limit_on_change_holds_only_where_it_applies_and_the_fishery_is_open():
    wanted, last = np.array([50.0, 200, 110, 200, 200]), np.array([100.0, 100, 100, 0, 100])
    applies = np.array([True, True, True, True, False])
    assert index_rules.within_change(wanted, last, 0.3, 0.2, applies).tolist() == [70, 120, 110, 200, 200]


def test_each_rule_by_hand():
    index, catch = [10, 10, 10, 5, 10, 8, 8, 8, 9, 9], [900] * 5 + [1200] * 5
    slope = np.polyfit(range(5), np.log(index[-5:]), 1)[0]
    procedures = {
        "ratio": {"two_over_three": {}},
        "held": {"two_over_three": {"max_change": 0.1, "buffer": 0.8}},
        "scaled": {"two_over_three": {"multiplier": 0.8}},
        "rb": {"rb": {"multiplier": 0.8}},
        "chr": {"chr": {"years": [2016, 2018], "multiplier": 0.8}},
        "chr_stable": {"chr": {"harvest_rate": 100}},
        "chr_unsafe": {"chr": {"harvest_rate": 100, "index_trigger": 18}},
        "islope": {"islope": {"gain": 2, "multiplier": 0.5}},
        "itarget": {"itarget": {}},
        "stated": {"itarget": {"years": [2014, 2014], "catch": 700, "window": 2, "multiplier": 2}},
    }
    expected = [1125, 880, 900, 900, 9 * 150 * 0.8, 700, 9 * 100 * 0.5 * 0.5, 500 * (1 + 2 * slope)]
    expected += [600 * (1 + (8.4 - 0.8 * 8.7) / (0.7 * 8.7)), 700 * (1 + 5 / 3.5)]
    assert list(first_quotas(index, catch, procedures).values()) == pytest.approx(expected, rel=1e-12)


def test_the_default_trigger_is_fixed_at_1_4_times_the_lowest_real_index():
    found = first_quotas([10] * 9 + [5], [1000] * 10, {"chr": {"chr": {"harvest_rate": 100, "multiplier": 1}}})
    assert found["chr"] == pytest.approx(500 / 1.4)


@pytest.mark.parametrize("name", ["steady", "rising", "falling", "dropping"])
def test_the_rules_give_what_other_programs_give(name):
    folder = reference("mse", "cases", "empirical_rules")
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["expected"][name]
    rows = list(csv.DictReader((folder / "series.csv").read_text(encoding="utf-8").splitlines()))
    index, catch = ([float(each[key]) for each in rows] for key in (name, "catch"))
    safe = {"index_trigger": 1.4 * min(index[:7])}
    procedures = {
        "two_over_three": {"two_over_three": {}},
        "two_over_three_with_buffer": {"two_over_three": {"buffer": 0.8}},
        # rfb is rb with its ratio of lengths, 38 / 40, in the multiplier.
        "rfb": {"rb": safe | {"multiplier": 0.95 * 38 / 40}},
        "rb": {"rb": safe},
        "chr": {"chr": safe | {"harvest_rate": 200}},
        "islope_later": {"islope": {"window": 5, "gain": 0.4}},
        "itarget": {"itarget": {}},
    }
    found = first_quotas(index, catch, procedures)
    found |= first_quotas(index, catch, {"islope_first": {"islope": {}}}, last_quota=0.8 * float(np.mean(catch[-5:])))
    assert found == pytest.approx({key: expected[key] for key in found}, rel=1e-9)


@given(st.lists(st.floats(0.1, 10), min_size=5, max_size=8), st.floats(1e-6, 1e6))
def test_no_formula_depends_on_the_unit_of_the_index(values, unit):
    def results(index, size):
        shares = index_rules.safeguard(index, 2 * size), index_rules.target_share(index, 5, size, 3 * size)
        return np.concatenate([index_rules.index_ratio(index), index_rules.log_slope(index, 5), *shares])

    assert results(unit * row(*values), unit) == pytest.approx(results(row(*values), 1), abs=1e-9)


def test_a_quota_stays_until_the_index_has_a_new_value():
    block = {"observation": {"cpue": {"every": 2, "until": 2023}}, "procedures": {"trend": {"islope": {}}}}
    quotas = paths_of(run(schaefer_document(**block), paths=1), "trend", "quota")[0]
    # Surveys in 2021 and 2023 move the quotas of 2022 and 2024.
    assert (np.diff(quotas) != 0).tolist() == [False, True, False, True, False, False, False]
