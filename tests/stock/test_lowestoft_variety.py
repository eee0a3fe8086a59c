"""Lowestoft and SAM files as institutes write them. Each is made from one made-up set, and must give its numbers."""

import re
import shutil

import numpy as np
import pytest

import fishassess
from tests.support import ROOT, reference, run_cli

FAULTS = ROOT / "tests/faults/input"
NAMES = ["la", "cn", "cw", "sw", "nm", "mo", "pf", "pm"]


def data(source, tuning=None, **files):
    document = fishassess.import_lowestoft(source, tuning, files=files).stock.document()
    return {key: value for key, value in document.items() if key != "name"}


def warnings(source, tuning=None):
    return " ".join(map(str, fishassess.import_lowestoft(source, tuning).warnings))


def edit(path, change):
    path.write_text("\n".join(change(path.read_text().splitlines())) + "\n")


def index(folder, *names):
    (folder / "set.ind").write_text("\n".join(["Title", "1", *names]))
    return folder / "set.ind"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FAULTS / "lowestoft_file_order", tmp_path / "set", ignore=shutil.ignore_patterns("*.ind"))


@pytest.fixture
def discards(tmp_path):
    return shutil.copytree(
        FAULTS / "lowestoft_discards", tmp_path / "set", ignore=shutil.ignore_patterns("*.ind", "right")
    )


@pytest.fixture(scope="module")
def right():
    return data(FAULTS / "lowestoft_file_order/right.ind", FAULTS / "lowestoft_file_order/survey.dat")


@pytest.mark.parametrize("seed", range(4))
def test_roles_follow_the_quantity_codes_in_any_order_and_under_any_name(seed, folder, right):
    names = np.random.default_rng(seed).permutation([*NAMES, "survey"])
    for number, name in enumerate(names):
        (folder / f"{name}.dat").rename(folder / f"{number}.txt")
    assert data(folder) == right
    assert data(index(folder, *(f"{number}.txt" for number in range(9)))) == right


def test_a_copied_code_gives_way_to_the_name_or_the_place(folder, right):
    edit(folder / "sw.dat", lambda lines: [lines[0], "1 3", *lines[2:]])
    assert data(index(folder, *(f"{name}.dat" for name in reversed(NAMES))), folder / "survey.dat") == right
    for name in NAMES:
        (folder / f"{name}.dat").rename(folder / f"x{name}x")
    assert data(index(folder, *(f"x{name}x" for name in NAMES)), folder / "survey.dat") == right
    (folder / "set.ind").unlink()
    with pytest.raises(fishassess.InputError, match="--file"):
        data(folder)
    assert data(folder, cw=folder / "xcwx", sw=folder / "xswx") == right


@pytest.mark.parametrize("pattern", ["GOMCOD_{}.dat", "{}_raw.dat", "had-{}-2024.TXT", "hake.{}"])
def test_names_may_have_a_prefix_or_a_suffix(pattern, folder, right):
    for name in NAMES:
        edit(folder / f"{name}.dat", lambda lines: [lines[0], "1 2", *lines[2:]])
    for name in (*NAMES, "survey"):
        (folder / f"{name}.dat").rename(folder / pattern.format(name))
    assert data(folder) == right


def test_of_two_files_for_one_role_only_the_plain_name_is_taken_unasked(folder, right):
    shutil.copy(folder / "mo.dat", folder / "mo_raw.dat")
    assert (data(folder), "mo_raw.dat: this file is not read" in warnings(folder)) == (right, True)
    (folder / "mo.dat").rename(folder / "mo_smooth.dat")
    with pytest.raises(fishassess.InputError, match=r"mo_raw.dat, mo_smooth.dat(.|\n)*--file mo=FILE"):
        data(folder)
    done = run_cli("import", "lowestoft", ".", "--out", "s.yaml", "--file", "mo=mo_raw.dat", cwd=folder)
    assert done.returncode == 0
    assert fishassess.load_stock(folder / "s.yaml").document()["biology"] == right["biology"]


def test_an_index_file_may_leave_out_the_landings_or_list_a_file_twice(folder, right):
    seven = [f"{name}.dat" for name in NAMES[1:]]
    assert data(index(folder, *seven), folder / "survey.dat") | {"catch": right["catch"]} == right
    twice = index(folder, "la.dat", *(name.replace("sw", "cw") for name in seven))
    biology = data(twice, folder / "survey.dat")["biology"]
    assert biology["weight"] == biology["catch_weight"] == right["biology"]["catch_weight"]


def test_seven_entries_without_codes_go_by_their_place(folder, right):
    for number, name in enumerate(NAMES[1:]):
        edit(folder / f"{name}.dat", lambda lines: [lines[0], "1 2", *lines[2:]])
        (folder / f"{name}.dat").rename(folder / f"f{number}")
    listed = index(folder, *(f"'f{number}'  (archivo)" for number in range(7)), "survey.dat")
    assert data(listed) | {"catch": right["catch"]} == right


def test_two_files_that_changed_names_are_pointed_out(folder):
    assert "nm.dat" not in warnings(folder)
    for old, new in (("nm", "x"), ("mo", "nm"), ("x", "mo")):
        (folder / f"{old}.dat").rename(folder / f"{new}.dat")
    assert "nm.dat: read as 'Natural mortality', though" in warnings(folder)


def with_years(lines, first=5):
    return [*lines[:first], *(f"{2005 + row} {line}" for row, line in enumerate(lines[first:]))]


LAYOUTS = {
    "leading years": ("cn", with_years),
    "years beside landings": ("la", with_years),
    "years before effort": ("survey", lambda lines: with_years(lines, 6)),
    "years for effort": ("survey", lambda lines: with_years([*lines[:6], *(line[2:] for line in lines[6:])], 6)),
    "commas": ("cn", lambda lines: [line.replace(" ", ",") for line in lines]),
    "wrapped rows": ("cn", lambda lines: [*lines[:5], *(line.replace(" ", "\n", 1) for line in lines[5:])]),
    "landings on one line": ("la", lambda lines: [*lines[:5], " ".join(lines[5:])]),
    "a row of ages": ("cn", lambda lines: [*lines[:5], "1 2 3 4 5 6", *lines[5:]]),
    "row totals": ("cn", lambda lines: [*lines[:5], *(f"{line} {sum(map(int, line.split()))}" for line in lines[5:])]),
    "semicolons": ("cn", lambda lines: [line.replace(" ", ";") + ";;" for line in lines]),
    "two-digit years": ("survey", lambda lines: [*lines[:6], *(line[2:] for line in with_years(lines, 6)[6:])]),
    "a year before the only row": ("sw", with_years),
    "trailing years": ("cn", lambda lines: [*lines[:5], *(f"{row} {2005 + at}" for at, row in enumerate(lines[5:]))]),
    "headings in words": ("cn", lambda lines: [*lines[:5], "Año 1 2 3 4 5 6+", *with_years(lines)[5:]]),
    "too many fleets declared": ("survey", lambda lines: [lines[0], "103", *lines[2:]]),
    "a bare fleet count": ("survey", lambda lines: [lines[0], "1", *lines[2:]]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_give_the_same_numbers(layout, folder, right):
    name, change = LAYOUTS[layout]
    edit(folder / f"{name}.dat", change)
    assert data(folder) == right


REFUSED = {
    "rows of catch follow 2017": lambda lines: [*lines[:2], "2005 2017", *lines[3:]],
    "part of the catch would be lost": lambda lines: [*lines[:3], "1 5", *lines[4:]],
    "after the year": lambda lines: with_years([*lines[:5], *(line.split(" ", 1)[1] for line in lines[5:])]),
    "labelled 2005-2018": lambda lines: with_years([*lines[:2], "2004 2017", *lines[3:]]),
    "more values than the 6": lambda lines: [*lines[:-1], "1 " + lines[-1]],
    "labelled 2018…2005": lambda lines: [*lines[:5], *with_years(lines)[:4:-1]],
    "1.554 may be 1554": lambda lines: [*lines[:5], *["135 1.554 3.485 3.191 2.127 921"] * 14],
    "decimal points": lambda lines: [*lines[:5], *(line.replace(" ", ",5 ") for line in lines[5:])],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_catch_that_the_header_would_lose_or_shift_is_refused(cause, folder):
    edit(folder / "cn.dat", REFUSED[cause])
    with pytest.raises(fishassess.InputError, match=re.compile(rf"cn.dat:\d+: .*{cause}", re.DOTALL)):
        data(folder)


def test_a_fleet_that_the_count_leaves_out_is_read(folder):
    edit(folder / "survey.dat", lambda lines: [*lines, "2", *lines[3:]])
    assert (list(data(folder)["indices"]), "holds 2" in warnings(folder)) == (["Survey", "2"], True)


def test_na_is_missing():
    assert data(FAULTS / "lowestoft_na") == data(FAULTS / "lowestoft_na/right")


def test_a_fleet_without_ages_is_an_index_of_biomass():
    document = data(FAULTS / "lowestoft_biomass_fleet")
    eggs = document["indices"].pop("Egg survey")
    assert eggs["values"] == {2005: 449.0, 2008: 412.6, 2011: 301.1, 2014: 220.3, 2017: 229.2}
    assert document == data(FAULTS / "lowestoft_biomass_fleet/right")


def test_a_unit_in_a_title_is_taken(folder):
    edit(folder / "cn.dat", lambda lines: ["Catch numbers (millions)", *lines[1:]])
    edit(folder / "sw.dat", lambda lines: ["Stock weights (kilograms)", *lines[1:]])
    assert data(folder)["units"] == {"catch": "t", "weight": "kg", "numbers": "millions"}
    edit(folder / "cn.dat", lambda lines: ["Captura (x10^6)", *lines[1:]])
    edit(folder / "cw.dat", lambda lines: ["Peso medio en g", *lines[1:]])
    assert data(folder)["units"] == {"catch": "t", "weight": "g", "numbers": "millions"}


def assert_total_with_landings(stock, landed_at_age_1=135):
    fit, total = (
        fishassess.fit(each, replicates=0)
        for each in (stock, fishassess.import_lowestoft(FAULTS / "lowestoft_discards/right").stock)
    )
    assert fit.series["ssb"] == pytest.approx(total.series["ssb"], rel=1e-3)
    life = fit.model.life
    assert life.landed_weight[0, 0] == pytest.approx(0.074 * landed_at_age_1 / 1352)
    assert life.landed_weight[0, -1] == pytest.approx(life.catch_weight[0, -1])


@pytest.mark.parametrize("without", ["", "ta tn tw", "da dn dw", "tw ta dw", "ta tn tw da dw"])
def test_discards_are_part_of_the_catch_whichever_files_state_them(without, discards):
    for name in without.split():
        (discards / f"{name}.dat").unlink()
    stock = fishassess.import_lowestoft(discards).stock
    assert_total_with_landings(stock)
    assert stock.catch is None or stock.catch.values[2005] == 13046
    assert_total_with_landings(fishassess.import_lowestoft(fishassess.export_lowestoft(stock, discards / "out")).stock)


@pytest.mark.parametrize("keeps_landings", [True, False])
def test_discards_are_not_added_to_a_file_that_is_the_total_already(keeps_landings, discards):
    for old, new in (("cn", "ln"), ("cw", "lw"), ("tn", "cn"), ("tw", "cw")):
        (discards / f"{old}.dat").rename(discards / f"{new}.dat")
    if keeps_landings:
        edit(discards / "cn.dat", lambda lines: [lines[0], "1 2", *lines[2:]])
    else:
        (discards / "ln.dat").unlink()
    assert_total_with_landings(fishassess.import_lowestoft(discards).stock)


def test_a_biomass_index_and_a_sam_model_come_back_from_an_export(tmp_path):
    document = data(FAULTS / "lowestoft_biomass_fleet") | {"name": "x", "models": {"m": {"engine": "sam"}}}
    stock = fishassess.stock_from(document)
    back = fishassess.import_lowestoft(fishassess.export_lowestoft(stock, tmp_path)).stock
    assert (back.document(), list(back.indices)) == (stock.document(), ["Egg survey", "Survey"])


def test_the_listed_discards_are_read_and_unlisted_ones_are_named(discards):
    listed = FAULTS / "lowestoft_discards"
    assert_total_with_landings(fishassess.import_lowestoft(listed / "stock.ind", listed / "survey.dat").stock)
    short = index(discards, *(f"{name}.dat" for name in NAMES))
    assert "dn.dat: this file is not read" in warnings(short, discards / "survey.dat")


def test_a_landed_fraction_splits_the_total(tmp_path):
    folder = shutil.copytree(FAULTS / "lowestoft_discards/right", tmp_path / "set")
    (folder / "lf.dat").write_text("Landed fraction\n1 1\n2005 2018\n1 6\n2\n0.25 0.5 1 1 1 1\n")
    assert_total_with_landings(fishassess.import_lowestoft(folder).stock, 1352 / 4)


def test_every_reference_set_imports_unedited():
    folders = [
        path.parent
        for path in reference().rglob("*")
        if path.name in ("cn.dat", "catch_n.dat", "canum.txt", "hadivcn.dat")
    ]
    assert len(folders) >= 22
    assert all(len(fishassess.import_lowestoft(folder).stock.catch_at_age.years) > 15 for folder in folders)
