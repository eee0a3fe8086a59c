import json
from dataclasses import replace

import numpy as np
import pytest
import yaml
from typer.testing import CliRunner

import fishassess
from fishassess.advice.closed_loop.caveats import caveats_of
from fishassess.advice.closed_loop.evaluation import evaluate
from fishassess.advice.closed_loop.jobs import run_locally
from fishassess.api.reporting import run_steps
from fishassess.cli.main import app
from fishassess.common.progress import listening
from tests.closed_loop.loops import RULE, age_document, run, schaefer_document, set_up
from tests.support import by_year, codes

CONSTANT = {"c": {"catch": 5000}}
REFIT = {"r": {"assess": "fitted", "rule": RULE}}


def saved(document, folder):
    (folder / "stock.yaml").write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return folder / "stock.yaml"


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"target": None}, "no target is stated"),
        ({"horizon": 2021, "data_lag": 2}, "from 2022 to"),
        ({"simulations": 1_000_000, "horizon": 2100}, "pass the limit"),
        ({"catch": 100}, "under `procedures`"),
        ({"interim": {"f": 0.2}}, "with a quota"),
        ({"observation": {"cpeu": {}}}, "Did you mean 'cpue'"),
        ({"observation": {"cpue": {"reported": 0.8}}}, "does not apply to 'cpue'"),
        ({"observation": {"catch": {"trend": 0.1}}}, "does not apply to 'catch'"),
        ({"operating_models": {"a": {"model": "thruth"}}}, "Did you mean 'truth'"),
        ({"operating_models": {"a": {"like": "b"}, "b": {}}}, "above this one"),
        ({"operating_models": {"a": {"robustness": True}}}, "every operating model"),
        ({"operating_models": {"a": {"interim": {"catch": 1}}}}, "share one interim"),
        ({"operating_models": {"truth": {}, "short": {}}}, "ends in 2015"),
        ({"procedures": {"p": {}}}, "exactly one of"),
        ({"procedures": {"p": {"catch": 1, "chr": {}}}}, "exactly one of"),
        ({"procedures": {"p": {"rule": RULE}}}, "Add `assess:`"),
        ({"procedures": {"p": {"catch": 1, "assess": "fitted"}}}, "only to a `rule`"),
        ({"procedures": {"p": {"catch": 1, "tune": "f"}}}, "Write `tune: catch`"),
        ({"procedures": {"p": {"rule": RULE, "assess": "bayes"}}}, "hours to days"),
        ({"procedures": {"p": {"rule": RULE, "assess": "short"}}}, "ends in 2015"),
        ({"procedures": {"p": {"rule": RULE | {"limit": "0.5B0"}, "assess": "perfect"}}}, "not below its trigger"),
        ({"procedures": {"p": {"chr": {"index": "old"}}}}, "taken to have ended"),
        ({"procedures": {"p": {"chr": {}}}, "observation": {"old": {}}}, "names no index, and 2 go on"),
        ({"procedures": {"p": {"chr": {"years": [1900, 1910]}}}}, "no value in 1900-1910"),
        ({"procedures": {"p": {"chr": {"years": [1990, 1991], "harvest_rate": 1}}}}, "exclude each other"),
        ({"procedures": {"p": {"itarget": {"threshold": 2}}}}, "not below `target`"),
    ],
)
def test_a_fault_in_the_block_is_told_with_its_line_in_both_languages(block, words, tmp_path):
    document = schaefer_document(**({"procedures": CONSTANT} | block))
    document["indices"]["old"] = {"values": by_year([90, 80, 85, 70])}
    document["models"]["short"] = {"like": "truth", "years": [1980, 2015]}
    document["models"]["bayes"] = {"engine": "production", "method": "bayes"}
    with pytest.raises(fishassess.InputError, match=words) as caught:
        fishassess.mse(saved(document, tmp_path), replicates=0)
    problem = caught.value.problems[0]
    assert (problem.path[0], problem.line is not None) == ("mse", True)
    assert problem.cause not in caught.value.render("es")


@pytest.mark.parametrize(
    ("procedure", "words"),
    [({"assess": "xsa", "rule": RULE}, "needs the catch at ages 1-6"), ({"chr": "survey"}, "cannot simulate index")],
)
def test_a_truth_without_ages_cannot_feed_what_needs_them(procedure, words):
    document = age_document(operating_models={"pool": {}}, procedures={"p": procedure})
    document["models"]["pool"] = {"engine": "production", "indices": "cpue"}
    with pytest.raises(fishassess.InputError, match=words):
        run(document)


def test_faults_in_arguments():
    models = {"truth": {}, "harsh": {"like": "truth", "robustness": True}}
    document = schaefer_document(operating_models=models, procedures={"c": {"catch": 1, "tune": "catch"}})
    for arguments, words in (
        ({"procedure": "d"}, "no procedure 'd'"),
        ({"operating_model": "hars"}, "Did you mean 'harsh'"),
        ({"operating_model": "harsh"}, "only robustness cases"),
        ({"model": "fited"}, "Did you mean 'fitted'"),
        ({"assess": "fited"}, "Did you mean 'fitted'"),
        ({"horizont": 2030}, "Did you mean 'horizon'"),
        ({"workers": 0}, "out of range"),
    ):
        with pytest.raises(fishassess.InputError, match=words):
            run(document, **arguments)
    assert list(run(document, operating_model="harsh", tune=False).values["operating_models"]) == ["harsh"]


def test_what_the_block_leaves_out_comes_from_risk():
    document = schaefer_document() | {"mse": None}
    document["risk"] = {"target": ["0.25B0", "0.4B0"], "horizon": [2023, 2024], "max_risk": 0.2, "simulations": 4}
    document["risk"] |= {"interim": {"catch": "1.5last"}, "process_sd": 0.05}
    found = run(document).values
    assert [found[key] for key in ("target", "horizon", "max_risk", "simulations", "data_lag")] == [
        "0.25B0",
        2024,
        0.2,
        4,
        2,
    ]
    assert found["interim_quota"] == pytest.approx(1.5 * found["last_quota"])
    assert found["operating_models"]["truth"]["settings"] == {"process_sd": 0.05}
    assert list(found["procedures"]) == [
        "constant",
        "two_over_three",
        "islope",
        "chr",
        "refit",
        "refit_perfect",
        "no_fishing",
    ]


@pytest.mark.parametrize(
    ("code", "raising", "quiet"),
    [
        ("no_process_error", {}, {"process_sd": 0.1}),
        ("few_simulations", {}, {"simulations": 200}),
        ("settings_unused", {"interim": 5000, "data_lag": 1}, {"interim": 5000}),
        ("settings_unused", {"recruitment": {"sigma": 0.3}}, {}),
        ("ceiling_binds", {"procedures": {"c": {"catch": 40_000}}}, {}),
        ("target_unreachable", {"target": "1.2B0", "tune": True}, {"tune": True}),
        ("target_not_limiting", {"implementation": {"max_rate": 0.01}, "tune": True}, {"tune": True}),
        ("assessment_is_truth", {"procedures": REFIT, "model": "fitted"}, {"procedures": REFIT}),
        ("no_estimation_error", {"model": "fitted"}, {"model": "fitted", "replicates": 20}),
        ("operating_model_doubtful", {}, {"model": "fitted"}),
        (
            "sources_left_out",
            {"model": "narrow", "replicates": 20, "process_sd": 0.1},
            {"model": "fitted", "replicates": 20},
        ),
        ("no_future_index", {"procedures": {"r": REFIT["r"] | {"assess": "old"}}}, {"procedures": REFIT}),
    ],
)
def test_each_caveat_is_raised_only_when_it_applies(code, raising, quiet):
    document = schaefer_document(procedures=CONSTANT, horizon=2022)
    if code == "no_future_index":
        document["indices"]["old"] = {"values": dict(list(document["indices"]["cpue"]["values"].items())[:30])}
        document["models"]["old"] = {"engine": "production", "indices": "old"}
    document["models"]["narrow"] = {"like": "fitted", "uncertainty": "narrow"}
    assert code in codes(run(document, **raising))
    assert code not in codes(run(document, **quiet))


def test_an_unstated_error_of_the_catch_at_age_is_a_caution():
    document = age_document(sd=0.1, horizon=2001, procedures={"r": {"assess": "xsa", "rule": RULE}})
    document["models"]["xsa"]["tolerance"] = 1e-6
    document["mse"] |= {"simulations": 1, "data_lag": 3, "horizon": 2003}
    assert "catch_error_assumed" in codes(run(document))
    assert "catch_error_assumed" not in codes(run(document, observation={"catch_at_age": {"sd": 0.2}}))


@pytest.mark.parametrize("code", ["refits_failed", "refits_not_converged", "refits_at_bound"])
def test_troubled_refits_are_counted_and_graded(code):
    study, contenders = set_up(schaefer_document(procedures=REFIT, horizon=2021))
    evaluation = evaluate(study, [contenders["r"]], run_locally)
    trial, measure, grades = evaluation.trials[0], code.removeprefix("refits_"), []
    for count in (0, 1, 2, 6):
        flags = np.column_stack([np.full(10, np.nan), np.arange(10) < count])
        paths = replace(trial.pooled.paths, measures=trial.pooled.paths.measures | {measure: flags})
        changed = replace(trial, pooled=replace(trial.pooled, paths=paths))
        grades += [each.severity for each in caveats_of(replace(evaluation, trials=[changed])) if each.code == code]
        assert changed.pooled.refit_counts[measure].tolist() == [0, count]
    assert grades == ["note", "caution", "unreliable"]


def invoke(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--replicates", "0"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_command_prints_each_quota_beside_the_cba_and_writes_its_tables(tmp_path):
    path = saved(schaefer_document(process_sd=0.1, horizon=2022), tmp_path)
    flags = ["--assess", "fitted", "--rule", "f=Fmsy trigger=0.5B0", "--catch", "8kt", "--out", tmp_path, "--no-plots"]
    printed = invoke("mse", path, *flags, "--paths", 2, "--workers", 1)
    assert all(words in printed for words in ("Quota", "refit, perfect", "no fishing", "CBA", "8,000"))
    found = json.loads((tmp_path / "stock/results.json").read_text(encoding="utf-8"))["stocks"][0]["mse"]
    statistics = found["procedures"]["refit"]["operating_models"]["truth"]
    assert {"prob1", "prob2", "prob3", "p_green", "mean_catch", "aav"} <= statistics.keys()
    assert all(each.keys() == {"value", "se"} for each in statistics.values())
    assert {"performance.csv", "by_year.csv", "paths.csv"} <= {each.name for each in (tmp_path / "stock").iterdir()}


def test_every_chart_is_there_and_can_be_drawn(tmp_path):
    procedures = REFIT | {"c": {"catch": 9000, "tune": "catch"}}
    models = {"truth": {"process_sd": 0.1}, "creep": {"like": "truth", "robustness": True}}
    stock = fishassess.stock_from(schaefer_document(procedures=procedures, operating_models=models, horizon=2022))
    results = replace(fishassess.assess_mse(stock, replicates=0), models={})
    folder = fishassess.write_results(results, tmp_path, fishassess.Profile(lang="es", dpi=50))
    names = "trajectories trade_offs scorecard risk_by_year kobe_by_year kobe rules assessment_error indices tuning"
    assert {each.stem for each in folder.glob("*.png")} == {f"mse_{name}" for name in names.split()}


def test_a_batch_step_and_the_report_run_the_block(tmp_path):
    saved(schaefer_document(procedures=CONSTANT, horizon=2022), tmp_path)
    (tmp_path / "batch.yaml").write_text("stocks: stock.yaml\nsteps: mse\n", encoding="utf-8")
    quick = fishassess.Profile(replicates=0, plots=False)
    assert fishassess.batch(tmp_path / "batch.yaml", tmp_path / "out", config=quick).exit_code == 0
    assert "c" in json.loads((tmp_path / "out/stock/results.json").read_bytes())["stocks"][0]["mse"]["procedures"]
    page = fishassess.report(tmp_path / "stock.yaml", tmp_path / "report", config=quick).read_text(encoding="utf-8")
    assert "Management procedures in closed loop" in page


def test_a_block_that_cannot_run_does_not_cost_the_report():
    stock = fishassess.stock_from(schaefer_document(operating_models={"gone": {"model": "gone"}}))
    quick = fishassess.Profile(replicates=0, plots=False)
    found = run_steps(stock, (), ["report"], quick)
    assert (found.failures, "no model 'gone'" in str(found.remarks[-1])) == ({}, True)
    assert "mse" in run_steps(stock, (), ["mse"], quick).failures


def test_the_usual_refit_is_of_a_model_that_estimates_something_and_progress_only_rises():
    shares = []
    with listening(lambda task, share: shares.append(share) if str(task) == "Closed loop" else None):
        found = run(schaefer_document(horizon=2022), tune=False).values["procedures"]
    assert found["refit"]["settings"]["assess"] == "fitted"
    assert (shares == sorted(shares), len(shares), shares[-1] < 1) == (True, 3 * len(found), True)
    assert run(schaefer_document(horizon=2022), assess="truth").values["procedures"]["refit"]["quota"]["value"] > 0
