"""Monthly or by-port landings summed to years."""

import pytest

import fishassess
from tests.reading.tables import load

HEAD = "Año;Mes;Captura\n"
MONTHS = "2000;1;10\n2000;2;25,5\n2001;1;7\n2001;2;1\n"
SUMS = {2000: 35.5, 2001: 8}


def cautions(stock):
    return " ".join(str(check.message) for check in fishassess.check(stock).checks)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (HEAD + MONTHS, {"sum": True}),
        (HEAD + MONTHS + "2000;Total;35,5\n2001;Anual;8\nTotal 2001;;8\n", {"sum": True}),
        ("Año;Mes;Toneladas\n" + MONTHS, {"sum": True}),
        ("Fecha;Captura\n2000-01;10\nfeb-2000;25,5\n15/01/2001;7\n2001-02-01;1\n", {"sum": True}),
        ("Año;Ene;Feb;Total\n2000;10;25,5;35,5\n2001;7;1;8\n", {"sum": True}),
        ("Puerto;2000;2001\nNorte;10;7\nSur;25,5;1\nTotal;35,5;8\n", {"column": ["Norte", "Sur"]}),
        (
            "Año;Puerto;Captura\n2000;A;10\n2000;B;25,5\n2000;C;9\n2001;A;8\n",
            {"sum": True, "where": {"Puerto": ["A", "B"]}},
        ),
    ],
)
def test_rows_and_columns_are_summed_when_asked(tmp_path, content, keys):
    stock = load(tmp_path, content, **keys)
    assert (stock.catch.values, cautions(stock)) == (SUMS, "")


def test_numbers_at_age_are_summed_over_quarters(tmp_path):
    stock = load(tmp_path, "Año;Trimestre;1;2\n2000;1;10;20\n2000;2;1;2\n", "catch_at_age", sum=True)
    assert stock.catch_at_age.cells == {(2000, 1): 11, (2000, 2): 22}


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (MONTHS, {}, "(?s)given twice.*sum: true"),
        (MONTHS + "2001;3;-1\n", {"sum": True}, "cell C6: -1 is negative"),
        (MONTHS + "2000;;35,5\n2001;;8\n", {"sum": True}, "counted twice"),
    ],
)
def test_sums_that_would_be_wrong_are_refused(tmp_path, rows, keys, message):
    with pytest.raises(fishassess.InputError, match=message):
        load(tmp_path, HEAD + rows, **keys)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2002;1;3\n", "the sums of 2002 have fewer months or quarters than the 2"),
        ("2002;1;3\n2002;2;s/d\n", "the sums of 2002 count missing values as nothing"),
        ("2001;2;1\n", "this row repeats the one at A5"),
        ("2001;Total;12\n", "add up to 8, not to their total of 12"),
    ],
)
def test_sums_that_may_be_wrong_are_a_caution(tmp_path, rows, message):
    assert message in cautions(load(tmp_path, HEAD + MONTHS + rows, sum=True))
