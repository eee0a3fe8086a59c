"""Every cell with a digit is read, is listed with the reason, or refuses the file."""

import io
import zipfile

import pytest

import fishassess
from fishassess.reading.account import CellLedger
from fishassess.reading.grid import grid_of
from fishassess.reading.sheets import read_sheets
from tests.reading.tables import load, passed, stock_with, table_of, write
from tests.support import ROOT, codes

HEAD = "Año;Captura;Notas\n2000;4000;\n2001;6600;\n"
CATCH = {2000: 4000, 2001: 6600}
ROWS = [["Año", "Captura"], [2000, 4000], [2001, 6600]]


def test_the_account_names_each_cell_passed_over(tmp_path):
    content = "Informe 12\nAño;Captura;CPUE\n2000;4000;1,5\n2001;6600;1,2\nTotal;10600;\nFuente: informe 12\n"
    stock = load(tmp_path, content)
    assert passed(stock) == [("total", "B5"), ("note", "A6"), ("other_column", "C3:C4"), ("title", "A1")]
    assert table_of(stock).as_read.account.read == "A3:B4"


def test_a_cell_without_an_account_refuses_the_file(tmp_path):
    write(tmp_path, HEAD)
    grid = grid_of(read_sheets(tmp_path / "data.csv", None)[0][0])
    ledger = CellLedger(grid)
    ledger.read(grid.rows[1])
    with pytest.raises(fishassess.InputError, match="cell A3: this cell holds a digit"):
        ledger.close([], [])
    ledger.pass_over("note", grid.rows[2])
    assert ledger.close([], []).read == "A2:B2"


@pytest.mark.parametrize(
    "last",
    [
        "2002 (prov.);4800*;",
        "2002¹;4800 t;",
        "*2002;aprox. 4800;",
        "Zafra 2002;<4800;",
        ";4800*;",
        "2002;4800*;",
        "2002,4800",
        "2002 4800",
        ";;2002;4800",
        "Total 2002;4800;",
        "Nota 2002;4800;",
        "2002;;4800 t",
        "=A3+1;=B3;",
        "#REF!;#REF!;",
        '2002;4800;"red nueva\n2003;5000;',
        '2002;4800;"\n2003;5000;"',
    ],
)
def test_a_row_that_may_hold_data_is_never_passed_over(tmp_path, last):
    with pytest.raises(fishassess.InputError, match=r"data.csv:4: "):
        load(tmp_path, HEAD + last + "\n")


@pytest.mark.parametrize(
    "last",
    [
        "Fuente: INIDEP; 2021;",
        "* 2001: dato provisional",
        "(1) Incluye 3 buques;según el informe 12;",
        ";Datos del informe 12;",
        "Promedio 2000-2001;5300;",
        "2002 (prov.);s/d;",
        'Nota;;"dos líneas,\n3 buques"',
    ],
)
def test_notes_and_totals_are_listed(tmp_path, last):
    stock = load(tmp_path, HEAD + last + "\n")
    assert stock.catch.values == CATCH
    assert passed(stock)[0][0] in ("note", "total")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2000,2001,2002 (p)\n5,6,7\n", r"'2002 \(p\)' is not a year"),
        ("1999;3000\nAño;Captura\n2000;4000\n", "above the headings"),
        ("Año;Esfuerzo\n2000;40\n", "another quantity"),
        ("Año;Horas de arrastre\n2000;40\n", "another quantity"),
        ("Año;Captura por hora\n2000;40\n", "another quantity"),
        ("Año;Desembarque;Días\n2000;4000 t;40\n", "more than one column holds numbers"),
        ("year,catch,cpue\n2000,980,1.5\n2001,990,1.4\n2002,4,600,\n", "more values than"),
        ('Año,Captura,Esfuerzo,,"\n,1982,2715,"66,7"\n1983,7771,"15,8",\n1984,5737,"35,5",\n', "a quote opened here"),
        ('Año,1970,1971,\nCaptura,5,6,,,,"\n,,,1972\n,,,"1,5"\n', "a quote opened here"),
        ('Año;Captura;"\n"2000 5";\n2001;6\n2002;7\n', "a quote opened here"),
        ('Año;A;B;Captura\n1999;;;1\n2000;";";4000\n', "two lone quotes"),
    ],
)
def test_columns_are_not_swapped_or_lost(tmp_path, content, message):
    with pytest.raises(fishassess.InputError, match=message):
        load(tmp_path, content)


@pytest.mark.parametrize("heading", ["GP", "Mayores", "Viejos", "3 y +?", "3¹", ">2", "2-5", "Total 3+"])
def test_a_column_beside_the_ages_may_be_one(tmp_path, heading):
    for content in (f"Año;1;2;{heading}\n2000;10;20;7\n", f"Edad;2000;2001\n1;10;11\n2;20;21\n{heading};7;8\n"):
        with pytest.raises(fishassess.InputError, match="is not an age"):
            load(tmp_path, content, "catch_at_age")
        assert load(tmp_path, content, "catch_at_age", ignore=heading).catch_at_age.ages == [1, 2]


def test_recruits_before_the_ages_are_not_the_years(tmp_path):
    for content in ("Año;Reclutas;1;2\n2000;5;10;20\n", "Reclutas;1;2\n5;10;20\n"):
        with pytest.raises(fishassess.InputError, match="'Reclutas' is not an age"):
            load(tmp_path, content, "catch_at_age")


@pytest.mark.parametrize("other", ["Total;30", "Esfuerzo;7", "Nº de lances;7", "Todo;30", "Total;Otra;30;7"])
def test_columns_that_are_plainly_no_age_are_passed_over(tmp_path, other):
    half = other.count(";") // 2 + 1
    headings, values = ";".join(other.split(";")[:half]), ";".join(other.split(";")[half:])
    assert load(tmp_path, f"Año;1;2;{headings}\n2000;10;20;{values}\n", "catch_at_age").catch_at_age.ages == [1, 2]


@pytest.mark.parametrize(
    ("ages", "plus"),
    [
        ("AAge1;AAge2;AAge3", False),
        ("N_age_1;N_age_2;N_age_3plus", True),
        ("1 año;2 años;3 años o más", None),
        ("1;2;+3", True),
        ("Edad 1;Edad 2;Edad 3 y más", True),
        ("1;2;≥3", True),
        ("1+;2+;3+", False),
    ],
)
def test_ages_however_they_are_headed(tmp_path, ages, plus):
    index = load(tmp_path, f"Año;{ages}\n2000;10;20;30\n", "survey").indices["cpue"]
    assert (index.at_age.ages, index.plus_group) == ([1, 2, 3], plus is not False)


def test_a_plus_group_is_the_last_age_and_a_stated_key_wins():
    at_age = {"ages": [1, "2+"], "values": {2000: [5, 3]}}
    assert stock_with("survey", at_age).indices["cpue"].plus_group
    assert (
        not stock_with("catch", {2000: 1}, indices={"s": {"at_age": at_age, "plus_group": False}})
        .indices["s"]
        .plus_group
    )
    with pytest.raises(fishassess.InputError, match="age 2 is marked as a plus group"):
        stock_with("survey", {2000: {1: 5, "2+": 3}, 2001: {1: 5, 2: 2, "3+": 1}})


def test_ages_in_months_are_not_taken_for_years(tmp_path):
    with pytest.raises(fishassess.InputError, match="not in years"):
        load(tmp_path, "Edad (meses);Peso\n1;0,1\n2;0,2\n", "weight")


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
def test_code_pages_are_told_apart(tmp_path, encoding):
    content = "Año;Zona;Captura\n2000;Río;4000\n2001;Río;6600\n2001;Océano;1\n"
    assert load(tmp_path, content.encode(encoding), where={"Zona": "Río"}).catch.values == CATCH


def test_labels_are_matched_as_typed(tmp_path):
    write(tmp_path, "Año;Zona;Captura\n2000;01;4000\n2000;1.10;5\n2000;1.1;6\n")
    for label, catch in (("01", 4000), ("1.10", 5)):
        text = f"name: x\ncatch: {{file: data.csv, where: {{Zona: {label}}}}}\nmodels: {{m: {{engine: production}}}}"
        assert fishassess.load_stock(write(tmp_path, text, "s.yaml")).catch.values == {2000: catch}


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    book = {".Vieja": ROWS[:2], "Índices": ROWS}
    stock = load(tmp_path, book)
    assert (stock.catch.values, passed(stock)) == (CATCH, [("hidden_sheet", "Vieja")])
    assert load(tmp_path, book, sheet="vieja").catch.values == {2000: 4000}
    assert load(tmp_path, book, sheet="Indices").catch.values == CATCH


def test_an_old_sheet_is_not_read_because_the_new_one_is_headed_otherwise(tmp_path):
    with pytest.raises(fishassess.InputError, match="more than one sheet"):
        load(tmp_path, {"Vieja": ROWS, "Nueva": [["Zafra", "Captura"], *ROWS[1:], [2002, 1]]})


def test_a_formula_that_was_never_calculated_is_not_a_zero(tmp_path):
    path = write(tmp_path, {"Datos": [*ROWS, [2002, "=B3*2"]]})
    with zipfile.ZipFile(io.BytesIO((tmp_path / "data.xlsx").read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"<v />", b"<v>0</v>")
                .replace(b"<v></v>", b"<v>0</v>")
                .replace(b"<v/>", b"<v>0</v>"),
            )
    assert b"<v>0</v>" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    with pytest.raises(fishassess.InputError, match=r"(?s)cell B4: '=B3\*2'.*save it"):
        stock_with("catch", {"file": path})


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_and_open_workbooks(suffix):
    path = ROOT / "tests" / "reading" / f"illustrative.{suffix}"
    stock = stock_with("catch", {"file": path})
    assert stock.catch.values == {2000: 4000, 2001: 6600.5, 2002: 13201}
    assert (table_of(stock).as_read.account.read, passed(stock)) == ("B4:C6", [("hidden_sheet", "Vieja")])


def test_text_exported_under_the_name_of_a_workbook(tmp_path):
    assert stock_with("catch", {"file": write(tmp_path, HEAD, "data.xls")}).catch.values == CATCH


def test_a_range_that_the_table_has_outgrown_is_a_caution(tmp_path):
    for cells, expected in (("A1:B2", {"doubtful_input"}), ("A1:B3", set())):
        assert codes(fishassess.check(load(tmp_path, HEAD, range=cells))) == expected


@pytest.mark.parametrize("code", [0, -99, "sin campaña"])
def test_a_code_for_no_survey(tmp_path, code):
    written = f"{code},0" if code != "sin campaña" else "Sin campaña"
    stock = load(tmp_path, f"Año;CPUE\n2000;1,5\n2001;{written}\n2002;2\n", "index", missing=code)
    assert (table_of(stock).values, passed(stock)) == (
        {2000: 1.5, 2002: 2},
        [("missing_code", "B3")] * (code != "sin campaña"),
    )
    index = {"values": {2000: 1.5, 2001: code}, "cv": {2000: 0.2, 2001: code}, "missing": [code]}
    assert stock_with("catch", {2000: 1}, indices={"s": index}).indices["s"].cv.values == {2000: 0.2}


def test_a_row_by_age_is_found_by_its_label(tmp_path):
    weights = {(None, 1): 0.1, (None, 2): 0.3}
    assert table_of(load(tmp_path, "Edad;1;2\nMean weight;0,1;0,3\n", "weight")).cells == weights
    both = "Edad;1;2\nMadurez;0;1\nPeso (kg);0,1;0,3\n"
    assert table_of(load(tmp_path, both, "weight", column="Peso")).cells == weights
    for content, keys, message in (
        (both, {}, "given twice"),
        (both, {"column": "Talla"}, "no row is labelled 'Talla'"),
        (both.replace("kg", "g"), {"column": "Peso"}, "unit of weight is kg"),
        ("Edad;Talla\n1;20\n2;30\n", {}, "another quantity"),
    ):
        with pytest.raises(fishassess.InputError, match=message):
            load(tmp_path, content, "weight", **keys)


def test_unrelated_sheets_stop_nothing(tmp_path):
    fleet = [["Año", "Buques", "Días"], [2000, 3, 40]]
    assert load(tmp_path, {"Flota": fleet, "Datos": [["Año", "Toneladas"], *ROWS[1:]]}).catch.values == CATCH
    book = {"Flota": [row * 2 for row in fleet], "Edades": [["Año", 1, 2], [2000, 5, 6]]}
    assert load(tmp_path, book, "catch_at_age").catch_at_age.ages == [1, 2]


@pytest.mark.parametrize(("text", "encoding"), [("Бибу", "cp1251"), ("槻碧表", "cp932"), ("슴싫병", "cp949")])
def test_another_script_is_not_taken_for_spanish(tmp_path, text, encoding):
    with pytest.raises(fishassess.InputError, match="UTF-8"):
        load(tmp_path, f"year,catch,notes\n2000,5,{text}\n".encode(encoding))
