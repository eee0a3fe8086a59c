"""Tables as people save them give the same values as the clean file, or a clear refusal."""

import openpyxl
import pytest

import fishassess

CATCH = {1980: 6561, 1981: 4346.5, 1982: 18820}
CLEAN = "year,catch\n1980,6561\n1981,4346.5\n1982,18820\n"
AT_AGE = {(2000, 1): 10, (2000, 2): 20.5, (2000, 3): 30, (2001, 1): 11, (2001, 2): 21, (2001, 3): 31}


def read(folder, content, key="catch", name="data.csv", **keys):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    table = {"file": str(folder / name), **keys}
    stated = {"indices": {"cpue": {"values": table}}} if key == "index" else {key: table}
    stock = fishassess.stock_from({"name": "x", "models": {"m": {"engine": "production"}}} | stated)
    return stock.indices["cpue"].values if key == "index" else getattr(stock, key)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r"),
        "Año;Captura (t)\r\n1980;6.561\r\n1981;4.346,5\r\n1982;18.820\r\n".encode("cp1252"),
        'YEAR , Catch \n1982,"18,820"\n1980,"6,561"\n\n1981,"4,346.5"\nTotal,"29,727.5"\n,\n',
        "Capturas de abadejo\nAño: 2024\n\nAÑO\tCAPTURAS\n\tt\n1980\t6\u00a0561\n1981\t4\u00a0346,5\n1982\t18 "
        "820\nFuente: INIDEP\n",
        "sep=;\nnotes;catch;year\na;6561;1980.0\nb;4.3465e3;1981\n;18820;1982\n",
        "Año,1980,1981,1982,Total\nEsfuerzo,1,2,3,6\nCaptura,6561,4346.5,18820,29727.5\n",
        "1980,1981,1982\n6561,4346.5,18820\n",
        "1980,6561\n1981,4346.5\n1982,18820\n",
        "Período;1980;1982\nAño;Captura;\n1980;6561;\n1981;4346,5;\n1982;18820;\nPromedio 1980-82;9909,2;\n",
        "Año Captura (t)\n1980 6561,0\n1981 4346,5\n1982 18820,0\n",
        "year  catch\n1980  6561\n1981  4346.5\n1982  18820\n",
        "```csv\n" + CLEAN + "```\n",
        "| year | catch |\n|---|---|\n| 1980 | 6561 |\n| 1981 | 4346.5 |\n| 1982 | 18820 |\n",
    ],
)
def test_a_series_in_many_forms(tmp_path, content):
    assert read(tmp_path, content).values == CATCH


@pytest.mark.parametrize(
    "content",
    [
        "year,1,2,3\n2000,10,20.5,30\n2001,11,21,31\n",
        "Edad/Año;1;2;3+;Total\n2001;11;21;31;63\n2000;10;20,5;30;60,5\nTotal;21;41,5;61;123,5\n",
        ";Edad 1;Edad 2;Edad 3+\n2000;10;20,5;30\n2001;11;21;31\n",
        "Edad,2000,2001\n1,10,11\n2,20.5,21\n3+,30,31\nTotal,60.5,63\n",
        "Año,Edad,N\n2000,1,10\n2000,2,20.5\n2000,3+,30\n2001,3+,31\n2001,2,21\n2001,1,11\n",
        "year,1e0,2.0E+00,3e0\n2e3,10,20.5,30\n2.001e3,11,21,31\n",
        "age3,age2,age1,year\n30,20.5,10,2000\n31,21,11,2001\n",
    ],
)
def test_catch_at_age_wide_and_long(tmp_path, content):
    assert read(tmp_path, content, "catch_at_age").cells == AT_AGE


@pytest.mark.parametrize("sign", ["-", "s/d", "S/D", "NA", "n/a", ""])
def test_signs_for_a_missing_value(tmp_path, sign):
    assert read(tmp_path, f"year,cpue\n1980,0.5\n1981,{sign}\n1982,0.4\n", "index").values == {1980: 0.5, 1982: 0.4}


def test_rows_of_a_long_table_are_chosen_by_label(tmp_path):
    content = "year,fleet,cpue\n1980,A,1\n1980,B,2\n1981,B,3\n"
    assert read(tmp_path, content, "index", where={"flota": "b"}).values == {1980: 2, 1981: 3}


def test_a_point_that_may_be_a_thousands_mark_must_be_settled(tmp_path):
    doubtful = "year;catch\n1980;6.561\n1981;243\n"
    with pytest.raises(
        fishassess.InputError, match=r"data.csv:2: .*B2: '6.561' may mean 6.561 or 6561[\s\S]*thousands"
    ):
        read(tmp_path, doubtful)
    assert read(tmp_path, doubtful, thousands=".").values[1980] == 6561
    assert read(tmp_path, doubtful, decimal=".").values[1980] == 6.561
    assert read(tmp_path, "year;catch;cpue\n1980;6.561;0,338\n1981;243;0,2\n").values[1980] == 6561


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,catch\n1980,5\n1982,6\n", "no catch for 1981"),
        ("year,catch\n1980,5\n1981,-\n1982,6\n", "cell B3: there is no catch for 1981"),
        ("year,catch\n1980,5\n1981,-6\n", r"cell B3: -6 \(year 1981\) is negative"),
        ("year,catch\n1980,5\n1981,about 6\n", "cell B3: 'about 6' is not a number"),
        ("year,catch\n1980,5\n198O,6\n", "'198O' is not a year"),
        ("year,catch\n1980,5\n1980,6\n", "year 1980 is given twice"),
        ("year,catch\n1980,5,25\n1981,6,5\n", "more values than the table has headings"),
        ("year;catch\n1980;5,25\n1981;6.5\n", "different decimal marks"),
        ("year,a,b\n1980,5,2\n", "more than one column holds numbers"),
        ("year,catch (kg)\n1980,5\n", "unit of catch is t"),
        ("Año;Captura en kg\n1980;5\n", "unit of catch is t"),
        ("Año;Captura\n;(miles de t)\n1980;5\n", "unit of catch is t"),
        ("Año;Captura;;Año;CPUE\n1980;5;;1992;1\n", "cell D1: more than one column is headed as the year"),
        ("Año;Captura;Esfuerzo\n1980;5;7\nAño;Esfuerzo;Captura\n1981;7;5\n", "cell A3: a second table"),
        ("Año;1980;1981\nCaptura;5;6\nAño;1992;1993\nCPUE;1;2\n", "cell A3: a second row of years"),
        ("year catch effort\n1980 5 7\n1981   7\n", "only spaces separate them"),
        ("Año;Captura;;Notas\n;Argentina;Uruguay;\n1980;5;7;\n", "may span more than one"),
        ("Año,Captura,Observaciones\n1980,10,500\n", "notes column"),
        ("year,catch,cpue\n1980,980,0.5\n1981,1.250,0.4\n", "1.250 stands next to 980"),
        ("Año;Captura;Calidad\n1980;5;alta\n1981 (p);6;media\n", "is not a year"),
        ("Año;Captura\n1980/81;5\n", "each season or date one calendar year"),
        ("year,catch\n", "no data"),
        ("", "empty"),
        ("год,улов\n1980,5\n".encode("cp1251"), "UTF-8"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(fishassess.InputError, match=message):
        read(tmp_path, content)


def test_an_age_column_without_a_readable_heading_is_not_passed_over(tmp_path):
    with pytest.raises(fishassess.InputError, match="cell B1: '' is not an age"):
        read(tmp_path, "year,,2,3\n2000,10,20,30\n", "catch_at_age")


def test_labels_that_would_lose_or_swap_data_are_refused(tmp_path):
    with pytest.raises(fishassess.InputError, match=r"'\+gp' is not an age"):
        read(tmp_path, "year,1,2,+gp\n2000,10,20,30\n", "catch_at_age")
    with pytest.raises(fishassess.InputError, match="no column"):
        read(tmp_path, "Año;Captura (Argentina)\n1980;5\n", column="Captura (Uruguay)")
    with pytest.raises(fishassess.InputError, match="cell A3: this row has no label"):
        read(tmp_path, "Flota;Año;CPUE\nA;1980;5\n;1981;6\n", "index", where={"Flota": "A"})


def test_a_blank_catch_at_either_end_is_told():
    stock = fishassess.stock_from(
        {"name": "x", "catch": {1980: None, 1981: 5}, "models": {"m": {"engine": "production"}}}
    )
    assert "blank in 1980" in stock.doubts()[0].cause


def test_a_zero_in_a_log_index_is_named_with_the_fix(tmp_path):
    with pytest.raises(fishassess.InputError, match=r"data.csv:3: .*no logarithm[\s\S]*detection_limit"):
        read(tmp_path, "year,cpue\n1980,1\n1981,0\n", "index")


def test_workbook_sheets_ranges_and_formulas(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes only"])
    sheet = workbook.create_sheet("Capturas")
    for row in [
        ["Abadejo"],
        [],
        ["Año", "Captura", None, "Año", "Captura"],
        [1980, 6561, None, 1980, 1],
        [1981, "4.346,5", None, 1981, "=1+1"],
        [1982, 18820],
    ]:
        sheet.append(row)
    workbook.save(tmp_path / "data.xlsx")
    assert read(tmp_path, None, name="data.xlsx", range="A3:B6").values == CATCH
    for keys, message in (
        ({}, "more than one column"),
        ({"sheet": "Capturs"}, "Did you mean 'Capturas'"),
        ({"range": "D3:E5"}, "cell E5: '=1"),
    ):
        with pytest.raises(fishassess.InputError, match=message):
            read(tmp_path, None, name="data.xlsx", **keys)
