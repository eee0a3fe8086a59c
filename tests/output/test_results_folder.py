import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

import fishassess
from fishassess.common.checks import Check
from tests.support import ROOT, run_cli, simulated_document

LOOK = fishassess.Profile(replicates=20, bootstrap="parametric", plots=False)
REPORT = {"report.html": b"page", "figures/one.png": b"figure"}


def saved(path, name="Simulated", seed=0):
    document = simulated_document(seed=seed) | {"name": name}
    document["models"]["fox"] = {"engine": "production", "form": "fox"}
    fishassess.save_stock(fishassess.stock_from(document), path, overwrite=True)
    return path


def write(stock, out, steps=(), model="model", extra=None):
    results = fishassess.assess(stock, [model], steps, config=LOOK)
    fishassess.write_results(results, out, LOOK, extra or {})
    return results


def stored(out):
    return json.loads((out / "stock/results.json").read_text())["stocks"][0]


def advice(target):
    return partial(fishassess.risk, target=target, simulations=100)


@pytest.fixture
def stock(tmp_path):
    return saved(tmp_path / "stock.yaml")


def test_a_report_stays_while_it_is_true_and_goes_when_the_advice_changes(stock, tmp_path):
    write(stock, tmp_path, [advice("0.3B0")], extra=REPORT)
    (tmp_path / "stock/mine.txt").write_text("a user's own")
    assert not write(stock, tmp_path, [advice("0.3B0")]).remarks
    assert not write(stock, tmp_path, model="fox").remarks
    assert all((tmp_path / "stock" / name).exists() for name in REPORT)
    assert "report" in str(write(stock, tmp_path, [advice("0.6B0")]).remarks)
    assert not any((tmp_path / "stock" / name).exists() for name in (*REPORT, "figures"))
    assert (tmp_path / "stock/mine.txt").exists()


def test_a_new_report_leaves_no_figure_of_the_last(stock, tmp_path):
    write(stock, tmp_path, extra=REPORT)
    write(stock, tmp_path, extra={"report.html": b"page", "figures/two.png": b"figure"})
    assert [path.name for path in (tmp_path / "stock/figures").iterdir()] == ["two.png"]


@pytest.mark.parametrize("name", ["Simulated", "Another"])
def test_a_stock_file_of_the_same_name_elsewhere_cannot_delete_results(name, stock, tmp_path):
    write(stock, tmp_path, [advice("0.3B0")])
    before = stored(tmp_path)
    with pytest.raises(fishassess.InputError, match="another stock file"):
        write(saved(tmp_path / "2024/stock.yaml", name, seed=1), tmp_path)
    assert stored(tmp_path) == before


def test_a_file_that_is_edited_or_moved_keeps_its_folder(stock, tmp_path):
    write(stock, tmp_path)
    write(saved(stock, "Renamed", seed=1), tmp_path)
    stock.unlink()
    results = write(saved(tmp_path / "moved/stock.yaml", "Renamed", seed=2), tmp_path)
    assert stored(tmp_path)["input_checksum"] == results.stock.checksum


def test_runs_at_the_same_moment_add_up(stock, tmp_path):
    runs = [fishassess.assess(stock, [name], config=LOOK) for name in ("model", "fox")]
    for trial in range(4):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(partial(fishassess.write_results, out=tmp_path / str(trial), look=LOOK), runs))
        assert list(stored(tmp_path / str(trial))["models"]) == ["model", "fox"]


def test_kept_diagnostics_count_in_every_verdict_until_they_are_redone(stock, tmp_path):
    failed = fishassess.Findings("diagnostics", {}, [], [Check("made_up", "unreliable", "Made up.")])
    write(stock, tmp_path, [lambda fit: failed])
    results = write(stock, tmp_path, [advice("0.3B0")])
    model = stored(tmp_path)["models"]["model"]
    assert {results.verdict, model["verdict"], model["risk"]["verdict"]} == {"unreliable"}
    write(stock, tmp_path, [lambda fit: replace(failed, checks=[])])
    model = stored(tmp_path)["models"]["model"]
    assert "unreliable" not in (model["verdict"], model["risk"]["verdict"])


@pytest.mark.parametrize("name", [".written.json", ".stock.json", "results.json"])
@pytest.mark.parametrize(
    "damage", ["{", '{"a": 1, "file": "\\u0000", "stocks": [{"models": [1]}], "../stock.yaml": ["", ""]}']
)
def test_damaged_records_give_whole_new_results_and_no_stale_report(name, damage, stock, tmp_path):
    write(stock, tmp_path, extra=REPORT)
    (tmp_path / "stock" / name).write_text(damage)
    results = write(saved(stock, seed=1), tmp_path)
    assert stored(tmp_path)["input_checksum"] == results.stock.checksum
    assert stock.exists() and not (tmp_path / "stock/report.html").exists()


@pytest.mark.parametrize(
    "arguments", [["x" * 300], ["stock.yaml", "--replicates", "0", "--no-plots", "--out", "x" * 300]]
)
def test_a_name_that_is_too_long_is_a_plain_error(arguments, stock, tmp_path):
    done = run_cli("fit", *arguments, cwd=tmp_path)
    assert (done.returncode, "too long" in done.stderr) == (2, True)


def test_a_legacy_code_page_gets_symbols_spelled_out():
    code = "from fishassess.cli.encoding import *; spell_out_missing_characters()"
    code += "; print('\\u03c3 \\u2264 a\\xf1o \\u0394')"
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=True).stdout
    assert printed.decode("cp1252").strip() == "sigma <= año Delta"
