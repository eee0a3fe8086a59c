import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishassess.common.exhibits import Table
from fishassess.common.text import Share, listed, render
from fishassess.output.rounding import change, digits_known, percent, rounded, shown_rows
from fishassess.output.text_tables import table_lines


@pytest.mark.parametrize(
    ("words", "english", "spanish"),
    [
        (rounded(108_513.2), "109,000", "109.000"),
        (rounded(0.99961, 2), "1.0", "1,0"),
        (rounded(1.004, 2, apart_from=1), "1.004", "1,004"),
        (rounded(399_700.0, 2, apart_from=400_000), "399,700", "399.700"),
        (rounded(87.64, whole=True), "88", "88"),
        (rounded(0.0), "0", "0"),
        (rounded(math.inf), "∞", "∞"),
        (rounded(None), "–", "–"),
        (percent(0.004), "<1%", "<1%"),
        (percent(0.996), ">99%", ">99%"),
        (percent(0.104, apart_from=0.1), "10.4%", "10,4%"),
        (percent(0.096, apart_from=0.1), "10%", "10%"),
        (change(70.0, 100.0), "−30%", "−30%"),
        (change(100.2, 100.0), "0%", "0%"),
        (change(5.0, 0.0), "–", "–"),
        (listed([2012, 2015, 2025], "or"), "2012, 2015 or 2025", "2012, 2015 o 2025"),
    ],
)
def test_numbers_are_rounded_without_changing_what_they_say(words, english, spanish):
    assert (render(words, "en"), render(words, "es")) == (english, spanish)


def test_a_third_digit_is_shown_only_if_the_second_is_known():
    assert [digits_known(7800.0, error) for error in (None, 99.0, 100.0)] == [3, 3, 2]


@given(st.floats(1e-3, 1e9), st.floats(1e-3, 1e9))
def test_a_rounded_number_stays_on_its_side_of_a_limit(value, limit):
    shown = float(str(rounded(value, 2, apart_from=limit)).replace(",", ""))
    assert shown == pytest.approx(value, rel=0.05)
    assert math.isclose(value, limit, rel_tol=1e-5) or (shown < limit) == (value < limit)


def test_a_column_shares_its_decimals_unless_its_numbers_are_unlike():
    by_year = Table(
        "t", "", ["y", "a", "b", "c"], [[2000, 0.5, 950.25, Share(0.1)], [2001, 0.12345, 12000.0, Share(0.125)]]
    )
    assert shown_rows(by_year, "en") == [["2000", "0.5000", "950", "10.0%"], ["2001", "0.1235", "12,000", "12.5%"]]
    assert shown_rows(Table("t", "", ["", ""], [["K", 302_746.0], ["r", 0.2338]]), "es") == [
        ["K", "302.746"],
        ["r", "0,2338"],
    ]


@pytest.mark.parametrize("width", [40, 80])
def test_a_wide_table_is_continued_with_its_labels_and_loses_no_number(width):
    rows = [["first scenario", 2012 + row, *(1e6 + 100.0 * row + column for column in range(12))] for row in range(2)]
    table = Table("t", "", ["Scenario", "Horizon", *["A long heading (t)"] * 12], rows, keys=2)
    lines = list(table_lines(table, "en", width))
    assert max(map(len, lines)) <= width
    for row in rows:
        own = [line.split() for line in lines if line.startswith("first scenario") and line.split()[2] == str(row[1])]
        assert [word for words in own for word in words[3:]] == [f"{value:,.0f}" for value in row[2:]]
