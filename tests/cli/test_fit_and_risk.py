import json
import shutil

import pytest

from tests.support import ROOT, STOCKS, run_cli

QUICK = ("--replicates", 100, "--no-plots")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "stocks").mkdir()
    shutil.copy(STOCKS / "ling.yaml", tmp_path / "stocks")
    return tmp_path


def strict_json(text):
    return json.loads(text, parse_constant=lambda constant: pytest.fail(f"{constant} is not JSON"))


def document_of(*arguments, cwd):
    done = run_cli(*arguments, "--json", cwd=cwd)
    assert done.returncode == 0, done.stderr
    return strict_json(done.stdout)


def test_fit_then_risk_write_tables_plots_and_one_document(folder):
    assert run_cli("fit", "stocks/ling.yaml", "--model", "schaefer", "--model", "fox", cwd=folder).returncode == 0
    done = run_cli("risk", "--target", "0.3B0", cwd=folder)
    assert "last fitted" in done.stdout
    assert "CBA 1998" in done.stdout
    assert "Verdict: caution" in done.stdout
    assert "\x1b" not in done.stdout
    assert done.stderr == ""
    written = {path.name for path in (folder / "results/ling/schaefer").iterdir()}
    plots = ("catch", "index_fit", "biomass", "production_curve", "kobe", "profiles", "projection", "risk_curves")
    assert {"estimates.csv", "series.csv", "cba.csv", *(f"{name}.png" for name in plots)} <= written
    models = strict_json((folder / "results/ling/results.json").read_text())["stocks"][0]["models"]
    assert list(models) == ["schaefer", "fox"]
    assert models["schaefer"]["risk"]["advice"][0]["catch_year"] == 1998


def test_the_document_has_the_public_names(folder):
    document = document_of("risk", "stocks", "--catch", 23400, "--f", 0.1, *QUICK, cwd=folder)
    assert document == strict_json((folder / "results/ling/results.json").read_text())
    stock = document["stocks"][0]
    model = stock["models"]["schaefer"]
    assert (document["format"], stock["seed"], len(stock["input_checksum"])) == (1, 1, 64)
    assert {"value", "lower", "upper"} <= model["estimates"]["depletion"].keys()
    assert list(model["series"]["biomass"])[-1] == "1998"
    assert [(each["control"], each["level"]) for each in model["risk"]["options"]][1:] == [("catch", 23400), ("F", 0.1)]
    names = {
        "scenario",
        "target",
        "limit",
        "horizon",
        "max_risk",
        "control",
        "level",
        "catch_year",
        "cba",
        "catch_by_year",
    }
    assert names <= model["risk"]["advice"][0].keys()


def test_the_same_seed_repeats_and_another_does_not(folder):
    first, again, other = (document_of("risk", "stocks", "--seed", seed, *QUICK, cwd=folder) for seed in (5, 5, 6))
    assert first == again
    assert first["stocks"][0]["models"] != other["stocks"][0]["models"]


def test_a_changed_csv_is_never_answered_from_an_earlier_fit(tmp_path):
    text = "name: x\ncatch: {file: catch.csv}\nrisk: {target: 0.3B0}\nmodels:\n"
    models = "".join(f"  {name}: {{engine: production, parameters: {{r: 0.4, K: 1000}}}}\n" for name in "ab")
    (tmp_path / "x.yaml").write_text(text + models)
    (tmp_path / "catch.csv").write_text("year,catch\n2000,50\n2001,60\n")
    before = document_of("fit", "x.yaml", *QUICK, cwd=tmp_path)["stocks"][0]
    (tmp_path / "results/x/notes.txt").write_text("mine")
    (tmp_path / "catch.csv").write_text("year,catch\n2000,50\n2001,260\n")
    after = document_of("risk", *QUICK, cwd=tmp_path)["stocks"][0]
    assert after["input_checksum"] != before["input_checksum"]
    biomass = [each["models"]["a"]["series"]["biomass"]["2002"] for each in (before, after)]
    assert biomass[0] - biomass[1] == pytest.approx(200)
    assert {path.name for path in (tmp_path / "results/x").glob("[!.]*")} == {"a", "notes.txt", "results.json"}


def test_flags_override_the_profile_which_overrides_the_file(folder):
    with (folder / "stocks/ling.yaml").open("a") as file:
        file.write("run: {replicates: 30, seed: 9, interval: 0.8}\n")
    arguments = ("--config", ROOT / "configs/quick.yaml", "--simulations", 300)
    stock = document_of("risk", "stocks", *arguments, cwd=folder)["stocks"][0]
    assert [stock["settings"][name] for name in ("replicates", "seed", "interval")] == [200, 9, 0.8]
    assert stock["models"]["schaefer"]["risk"]["simulations"] == 300


def test_exit_codes(folder):
    hake = STOCKS / "hake_zcpau.yaml"
    point = ("--replicates", 0, "--no-plots")
    assert run_cli("fit", hake, *point, cwd=folder).returncode == 0
    assert run_cli("fit", hake, "--strict", *point, cwd=folder).returncode == 4
    assert run_cli("fit", hake, "--replicates", -1, cwd=folder).returncode == 2
    done = run_cli("fit", "stocks/lign.yaml", hake, "--model", "schaefer", *point, cwd=folder)
    assert done.returncode == 2
    assert "Did you mean 'ling.yaml'?" in done.stderr
    assert "Common Fishing Zone" in done.stdout


def test_spanish(folder):
    output = run_cli("fit", "stocks", "--model", "published", "--lang", "es", *QUICK, cwd=folder).stdout
    for expected in ("RMS", "Captura de reemplazo", "302.746", "0,2338", "Veredicto"):
        assert expected in output
    assert "0,2338" in (folder / "results/ling/published/estimates.csv").read_text(encoding="utf-8-sig")
