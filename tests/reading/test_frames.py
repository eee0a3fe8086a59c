"""Series, arrays, data frames, tuples and NaN as tables."""

import numpy as np
import pandas as pd
import pytest

import fishassess
from tests.reading.tables import stock_with, table_of

YEARS, VALUES = [2000, 2001, 2002], [6.561, np.nan, 4000.0]
SERIES = pd.Series(VALUES, YEARS)
WIDE = pd.DataFrame([[10, 20.5], [11, 21]], [2000, 2001], [1, 2])


@pytest.mark.parametrize(
    "table",
    [
        SERIES,
        SERIES.astype("Float64"),
        pd.Series(VALUES, pd.date_range("2000", periods=3, freq="YS")),
        dict(zip(np.array(YEARS), np.array(VALUES), strict=True)),
        {"years": (2000, 2002), "values": np.array(VALUES)},
        SERIES.to_frame("cpue"),
        pd.DataFrame({"Año": YEARS, "cpue": VALUES}),
        {"values": pd.DataFrame({"year": YEARS, "a": 1, "b": VALUES}, [5, 7, 9]), "column": "b"},
    ],
    ids=range(8),
)
def test_a_series_by_year(table):
    assert table_of(stock_with("index", table)).values == {2000: 6.561, 2002: 4000}


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        WIDE.T,
        WIDE.stack(),
        WIDE.rename(columns={2: "2+"}).rename_axis("year").reset_index(),
        {"years": (2000, 2001), "ages": (1, 2), "values": WIDE.to_numpy()},
        {"ages": np.array([1, 2]), "values": {2000: (10, 20.5), 2001: np.array([11, 21])}},
    ],
    ids=range(6),
)
def test_a_table_by_year_and_age(table):
    stock = stock_with("catch_at_age", table)
    assert stock.catch_at_age.cells == {(2000, 1): 10, (2000, 2): 20.5, (2001, 1): 11, (2001, 2): 21}
    assert fishassess.stock_from(stock.document()).checksum == stock.checksum


def test_a_series_by_age_keeps_its_ages_and_a_bare_one_takes_the_stock_s():
    assert table_of(stock_with("weight", pd.Series([0.1, 0.3], [1, 2]))).cells == {(None, 1): 0.1, (None, 2): 0.3}
    assert table_of(stock_with("weight", pd.Series([0.1, 0.3]))).positional


def test_an_index_may_be_its_series_alone():
    assert stock_with("catch", {2000: 1}, indices={"cpue": SERIES}).indices["cpue"].values.years == [2000, 2002]


@pytest.mark.parametrize(
    ("key", "table", "message"),
    [
        ("catch", np.array(VALUES), "(?s)one number for each year.*years:"),
        ("catch_at_age", WIDE.to_numpy(), "these rows have no years"),
        ("catch", pd.Series([1, 2], [2000, 2000]), "year 2000 is given twice"),
        ("catch", pd.DataFrame({"year": [2000], "catch (kg)": [1]}), "unit of catch is t"),
    ],
    ids=range(4),
)
def test_they_are_held_to_the_rules_of_files(key, table, message):
    with pytest.raises(fishassess.InputError, match=message):
        stock_with(key, table)
