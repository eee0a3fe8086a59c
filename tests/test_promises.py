"""A program written against an earlier release keeps working, and its stock files and results open whole."""

import json
import shutil
from functools import cache

import pytest

import fishassess
from tests.released.interface import interface
from tests.support import ROOT

RELEASED = ROOT / "tests/released"
ENGINES = ["production", "aspm", "xsa", "mssim", "leslie"]
LOOK = fishassess.Profile(replicates=50, plots=False, risk={"simulations": 200})


@cache
def stored(name):
    return json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def present():
    return json.loads(json.dumps(interface()))


@pytest.mark.parametrize("kind", ["members", "flags"])
def test_no_name_or_flag_is_gone(kind, present):
    gone = {owner: set(names) - set(present[kind].get(owner, ())) for owner, names in stored("interface")[kind].items()}
    assert {owner: names for owner, names in gone.items() if names} == {}


def test_every_call_means_what_it_did(present):
    for function, before in stored("interface")["arguments"].items():
        now = present["arguments"][function]
        positional = [each for each in before if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, function
        assert [each for each in before if each not in now] == [], function
        assert [each for each in now if each not in before and each[2] is None] == [], function


@pytest.mark.parametrize("label", stored("estimates"))
def test_released_stock_files_give_their_point_estimates(label):
    stem, model = label.split("/")
    fit = fishassess.fit(RELEASED / f"stocks/{stem}.yaml", model, replicates=0)
    before = stored("estimates")[label]
    # Along a ridge, where the fit is unreliable, the search may stop elsewhere on another machine.
    tolerance = 0.05 if fit.verdict == "unreliable" else 1e-4
    assert {name: fit.estimates[name].value for name in before} == pytest.approx(before, rel=tolerance)


def key_paths(value, path=()):
    if isinstance(value, list):
        return {each for item in value for each in key_paths(item, (*path, "[]"))}
    if isinstance(value, dict):
        named = {key if key[:1].isalpha() else "#": item for key, item in value.items()}
        return {path, *(each for key, item in named.items() for each in key_paths(item, (*path, key)))}
    return {path}


@pytest.mark.parametrize("engine", ENGINES)
def test_narrow_uncertainty_gives_the_former_risk_under_the_former_keys_and_names(engine, tmp_path):
    before = stored(f"results/{engine}")["stocks"][0]
    name = next(iter(before["models"]))
    document = fishassess.load_stock(RELEASED / f"stocks/{engine}.yaml").document()
    assert json.loads(json.dumps(document)) == before["inputs"]
    document["models"][name]["uncertainty"] = "narrow"
    results = fishassess.assess(
        fishassess.stock_from(document), [name], [lambda fit: fishassess.risk(fit, config=LOOK)], config=LOOK
    )
    folder = fishassess.write_results(results, tmp_path, LOOK)
    now = fishassess.load_results(folder / "results.json")["stocks"][0]
    assert key_paths(before) - key_paths(now) == set()
    assert [
        file for file in stored("results/files")[engine] if file.endswith("csv") and not (folder / file).exists()
    ] == []
    for old, new in zip(*(each["models"][name]["risk"]["advice"] for each in (before, now)), strict=True):
        assert (new["level"], new["mean_catch"]) == pytest.approx((old["level"], old["cba"]), rel=0.01)


@pytest.mark.parametrize("engine", ENGINES)
def test_stored_results_open_whole_and_their_inputs_are_a_stock(engine):
    path = RELEASED / f"results/{engine}.json"
    document = fishassess.load_results(path)
    assert document == stored(f"results/{engine}")
    assert fishassess.stock_from(document["stocks"][0]["inputs"]).name == document["stocks"][0]["name"]
    assert fishassess.compare_results([path, path]).findings.exhibits


def test_a_new_run_takes_over_a_folder_of_the_earlier_release(tmp_path):
    (tmp_path / "production").mkdir()
    shutil.copy(RELEASED / "results/production.json", tmp_path / "production/results.json")
    results = fishassess.assess(RELEASED / "stocks/production.yaml", config=LOOK)
    entry = fishassess.load_results(fishassess.write_results(results, tmp_path, LOOK) / "results.json")["stocks"][0]
    assert entry["version"] == fishassess.__version__
    assert not any("risk" in model for model in entry["models"].values())
