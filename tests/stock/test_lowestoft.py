import pytest

import fishassess
from tests.support import STOCKS, codes, fit_document, reference, run_cli, shipped, value

REAL = {
    "herring": "herring-6a-7bc/index.txt",
    "haddock": "haddock-north-sea/hadividx.dat",
    "whiting": "blue-whiting",
    "cod": "cod-west-greenland-inshore",
}


def real(name):
    return fishassess.import_lowestoft(reference("xsa", "lowestoft", REAL[name]))


def cells(stock):
    """Every value by table, year and age, however the file laid it out."""
    tables = {path: table for path, table, _ in stock.tables()}
    return {
        path: (table.starting_at(1) if hasattr(table, "positional") else table).cells for path, table in tables.items()
    }


@pytest.fixture
def exported(tmp_path):
    return fishassess.export_lowestoft(shipped("hake_south"), tmp_path).parent


def test_export_then_import_keeps_data_settings_and_results(tmp_path):
    assert run_cli("export", "lowestoft", STOCKS / "hake_south.yaml", "--out", "vpa", cwd=tmp_path).returncode == 0
    assert run_cli("import", "lowestoft", "vpa/index.dat", "--out", "back.yaml", cwd=tmp_path).returncode == 0
    before, after = shipped("hake_south"), fishassess.load_stock(tmp_path / "back.yaml")
    assert cells(before).items() <= cells(after).items()
    assert (after.name, after.models, after.risk) == (before.name, before.models, before.risk)
    assert fishassess.fit(after, replicates=0).series == fishassess.fit(before, replicates=0).series


def test_other_programs_see_excluded_cells_as_missing(exported):
    (exported / "fishassess.settings").unlink()
    juveniles = fishassess.import_lowestoft(exported).stock.indices["Juvenile survey 2001-2007"].at_age.cells
    assert (juveniles[2007, 1], juveniles[2007, 2]) == (None, 320)


def test_untidy_files_are_read_with_warnings(exported):
    path = exported / "cn.dat"
    lines = path.read_text().splitlines()
    lines[5] += "\t99\t# checked"
    path.write_bytes("\r\n".join([*lines, "1 2 3 4 5 6 7", "", ""]).encode())
    path.rename(exported / "CN.DAT")
    imported = fishassess.import_lowestoft(exported / "index.dat")
    assert imported.stock.catch_at_age.cells == shipped("hake_south").catch_at_age.cells
    assert [warning.line for warning in imported.warnings] == [6, 28]


def test_a_short_row_is_named_by_file_and_line(exported):
    path = exported / "cn.dat"
    path.write_text(path.read_text().replace(" 12353\n", "\n"))
    with pytest.raises(fishassess.InputError, match=r"cn.dat:6: expected 7 number\(s\) for year 1986"):
        fishassess.import_lowestoft(exported)


def test_import_does_not_replace_an_edited_stock_file(exported):
    (exported / "mine.yaml").write_text("name: edited")
    done = run_cli("import", "lowestoft", ".", "--out", "mine.yaml", cwd=exported)
    assert (done.returncode, (exported / "mine.yaml").read_text()) == (2, "name: edited")


@pytest.mark.parametrize("name", REAL)
def test_real_stocks_survive_a_round_trip(name, tmp_path):
    stock = real(name).stock
    assert (
        fishassess.import_lowestoft(fishassess.export_lowestoft(stock, tmp_path)).stock.document() == stock.document()
    )


def test_real_stocks_fit_or_say_what_is_in_the_way():
    assert value(fishassess.fit(real("whiting").stock, replicates=0), "B_last") > 1e6
    with pytest.raises(fishassess.InputError, match="--tuning"):
        fishassess.fit(real("herring").stock)
    with pytest.raises(fishassess.InputError, match="missing in 1998, 2001"):
        fishassess.fit(real("cod").stock)
    haddock = real("haddock").stock.document()
    assert fit_document(haddock).verdict != "unreliable"
    haddock["models"]["xsa"] = {"engine": "xsa"}
    assert "cohort_without_information" in codes(fit_document(haddock))
