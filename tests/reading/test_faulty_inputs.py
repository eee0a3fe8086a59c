"""Files that once gave wrong numbers, or were refused without need."""

import pytest

import fishassess
from tests.support import ROOT, codes

INPUT = ROOT / "tests" / "faults" / "input"


def load(name, file="stock.yaml"):
    return fishassess.load_stock(INPUT / name / file)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("open_quote", "data.csv:16: .*a quote opened here"),
        ("age_dropped", "cell G1: 'GP' is not an age"),
        ("wrong_column", "more than one column holds numbers"),
        ("last_row_dropped", r"cell A22: .*'2020 \(prov.\)' is not a year"),
        ("unit_in_heading", r"(?s)'Captura \(kgs\)'.*units: \{catch: kg\}"),
        ("thousands_mark", '(?s)4.000 .* may be 4000.*thousands: "."'),
        ("comma_in_list", "stock.yaml:7: risk.catch: the comma in 6,000"),
        ("hidden_sheet", "(?s)sheet 'Datos': no heading row.*year_column"),
    ],
)
def test_refused_with_cause_and_fix_in_both_languages(name, message):
    with pytest.raises(fishassess.InputError, match=message) as error:
        load(name)
    assert "Solución" in error.value.render("es")
    assert error.value.problems[0].cause not in error.value.render("es")


@pytest.mark.parametrize("name", ["encoding", "other_sheet_blocks", "yaml_merge_and_keys", "formula_cells"])
def test_read_like_the_clean_file(name):
    stock, clean = load(name), load("clean/production")
    index = clean.indices["cpue"].values.values
    assert stock.catch.values == clean.catch.values
    blank = {2000} if name == "formula_cells" else set()
    assert stock.indices["cpue"].values.values == {year: index[year] for year in index.keys() - blank}


def test_of_merged_blocks_the_first_wins():
    assert load("yaml_merge_and_keys").models["c"].form == "fox"


def test_a_heading_with_a_plus_makes_a_plus_group():
    stock = load("survey_plus_group")
    assert [index.plus_group for index in stock.indices.values()] == [True]
    assert [index.plus_group for index in fishassess.stock_from(stock.document()).indices.values()] == [True]


def test_two_excluded_years_that_look_like_a_range_are_a_caution():
    assert "doubtful_input" in codes(fishassess.fit(load("exclude_range"), replicates=0))
    assert not fishassess.check(load("exclude_range", "right.yaml")).checks


def test_an_index_that_no_model_can_fit_is_a_caution():
    fit = fishassess.fit(load("xsa_index_ignored"), replicates=0)
    (check,) = [check for check in fit.checks if check.code == "index_unused"]
    assert (check.severity, "eggs" in str(check.message)) == ("caution", True)


def test_ages_in_months():
    found, right = (
        fishassess.life_history(INPUT / "age_in_months" / name, columns=columns, replicates=0)
        for name, columns in (("fish.csv", {"age": "age_months"}), ("right.csv", {}))
    )
    assert found.values["growth"]["estimates"]["k"]["value"] == pytest.approx(0.965, abs=5e-4)
    assert ("ages_converted" in codes(found.findings), "ages_converted" in codes(right.findings)) == (True, False)


@pytest.mark.parametrize(
    ("response", "missing"), [("catch/hours", 0), ("catch/hours", ["hours=0"]), ("cpue", ["-99", "#div/0!"])]
)
def test_placeholders_are_left_out_by_their_code(response, missing):
    trips = INPUT / "placeholder_values" / "trips.csv"
    results = fishassess.standardise_cpue(trips, f"log({response}) ~ year + area", missing=missing)
    index = [year["value"] for year in results.values["index"].values()]
    assert index == pytest.approx([96.644, 97.951, 98.609, 95.265], abs=3e-3)
    assert results.values["left_out"]["missing"]["trips"] == 8
    assert "zero_code" not in codes(results.findings)
    with pytest.raises(fishassess.InputError, match="--missing"):
        fishassess.standardise_cpue(trips, f"log({response}) ~ year + area")
