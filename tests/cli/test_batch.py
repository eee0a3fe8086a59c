import json

import pytest

from tests.support import STOCKS, run_cli


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "ling.yaml").write_bytes((STOCKS / "ling.yaml").read_bytes())
    entries = f"  - {{file: ling.yaml, models: published}}\n  - {json.dumps(str(STOCKS / 'hake_zcpau.yaml'))}\n"
    (tmp_path / "batch.yaml").write_text("stocks:\n" + entries)
    return tmp_path


def batch(folder, *arguments):
    return run_cli("batch", "batch.yaml", "--replicates", 100, "--no-plots", *arguments, cwd=folder)


def test_the_numbers_do_not_depend_on_the_workers(folder):
    for workers in (1, 2):
        assert batch(folder, "--workers", workers, "--out", workers).returncode == 0
    for name in ("summary.json", "ling/results.json", "hake_zcpau/results.json"):
        assert (folder / "1" / name).read_bytes() == (folder / "2" / name).read_bytes()
    assert 'href="./ling/results.json"' in (folder / "1/index.html").read_text(encoding="utf-8")


def test_one_bad_stock_does_not_stop_the_rest(folder):
    (folder / "ling.yaml").write_text("name: broken\ncacth: 1\n")
    done = batch(folder, "--json", "--workers", 1)
    broken, hake = json.loads(done.stdout)["stocks"]
    assert (done.returncode, broken["exit_code"], hake["exit_code"]) == (2, 2, 0)
    assert "ling.yaml:2" in broken["errors"][0]
    assert (folder / "results/hake_zcpau/results.json").exists()


def test_a_baseline_catches_a_changed_result(folder):
    checked = ("--baseline", "baseline.json", "--workers", 1, "--replicates", 0)
    assert batch(folder, *checked, "--save-baseline").returncode == 0
    assert batch(folder, *checked).returncode == 0
    assert batch(folder, *checked, "--strict").returncode == 4
    (folder / "ling.yaml").write_bytes((STOCKS / "ling.yaml").read_bytes().replace(b"1990: 35349", b"1990: 45349"))
    done = batch(folder, *checked)
    assert done.returncode == 5
    assert "ling.yaml, published: K was" in done.stderr
