import json

import pytest
from pytest import approx

import fishassess
from fishassess.api.samples import life_history, standardise_cpue
from fishassess.output.sample_results import write_sample_results
from tests.samples.simulated import FORMULA, fish, trips, write_table
from tests.support import run_cli


@pytest.mark.parametrize(("lang", "notice"), [("en", "Illustrative data"), ("es", "Datos ilustrativos")])
def test_a_stock_file_reads_the_index_that_cpue_writes(tmp_path, lang, notice):
    write_table(tmp_path / "trips.csv", trips())
    options = ("--json", "--no-plots", "--illustrative", "--lang", lang)
    document = json.loads(run_cli("cpue", "trips.csv", "--formula", FORMULA, *options, cwd=tmp_path).stdout)
    assert [row["term"] for row in document["anova"]] == ["year", "area", "quarter", "area:quarter"]
    written = [*(tmp_path / "results/trips").glob("*.csv"), tmp_path / "results/trips/cpue.json"]
    assert len(written) == 4
    assert all(notice in path.read_text(encoding="utf-8") for path in written)
    (tmp_path / "stock.yaml").write_text(
        "name: Example\n"
        "catch: {2001: 100, 2002: 120, 2003: 90, 2004: 80}\n"
        "indices:\n"
        "  cpue:\n"
        "    values: {file: results/trips/index.csv, column: index}\n"
        "    cv: {file: results/trips/index.csv, column: cv}\n"
        "models: {schaefer: {engine: production}}\n"
    )
    index = fishassess.load_stock(tmp_path / "stock.yaml").indices["cpue"]
    for table, name in ((index.values, "value"), (index.cv, "cv")):
        assert table.values == approx({int(year): entry[name] for year, entry in document["index"].items()}, rel=1e-10)


def test_a_refusal_exits_with_2_and_writes_nothing(tmp_path):
    write_table(tmp_path / "trips.csv", trips())
    done = run_cli("cpue", "trips.csv", "--formula", "log(cpue) ~ year + aera", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean 'area'?" in done.stderr
    assert not (tmp_path / "results").exists()


def test_life_history_prints_its_caveat_in_spanish(tmp_path):
    columns = fish()
    columns["LT"] = columns.pop("length (cm)")
    write_table(tmp_path / "fish.csv", columns)
    options = ("--column", "talla=LT", "--length-unit", "cm", "--max-age", 20, "--lang", "es", "--no-plots")
    printed = " ".join(run_cli("life-history", "fish.csv", *options, cwd=tmp_path).stdout.split())
    assert "Omiten el error de predicción" in printed
    assert "Alagaraja 0,2303" in printed
    assert json.loads((tmp_path / "results/fish/life_history.json").read_text())["growth"]["determined"]


def test_plots_are_written_and_a_later_run_removes_only_its_own(tmp_path):
    look = fishassess.Profile(dpi=50)
    index = standardise_cpue(write_table(tmp_path / "data.csv", trips()), FORMULA)
    folder = write_sample_results(index, tmp_path, look)
    write_sample_results(life_history(write_table(tmp_path / "data.csv", fish())), tmp_path, look)
    curves = {"growth", "length_weight", "maturity_at_length", "maturity_at_age", "natural_mortality"}
    assert {path.stem for path in folder.glob("*.png")} == curves | {"cpue_index", "cpue_residuals", "cpue_effects"}
    write_sample_results(index, tmp_path, fishassess.Profile(plots=False))
    assert {path.stem for path in folder.glob("*.png")} == curves
