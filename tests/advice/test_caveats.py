from dataclasses import replace

import numpy as np
import pytest

import fishassess
from fishassess.common.checks import Check
from fishassess.output.results import ModelResults
from tests.advice.known import FAULTS, NEXT, K, known_fit, severities, with_risk
from tests.support import codes, shipped_fit

SIZES = np.linspace(450, 550, 100)


def left_out(advice):
    return {source.key for source in advice.sources if source.needed and not source.held}


def message(advice, code):
    return next(str(check.message) for check in advice.checks if check.code == code)


def test_plain_advice_has_no_caveat_but_what_it_leaves_out():
    assert codes(fishassess.risk(known_fit(SIZES), "0.5B0", horizon=2030, simulations=100)) == {"sources_left_out"}


@pytest.mark.parametrize("control", ["catch", "F", "F_multiplier"])
def test_a_cba_above_msy_is_a_caution_under_any_control(control):
    advice = fishassess.risk(known_fit(SIZES), ["0.3B0", "0.35B0", "0.55B0"], horizon=2003, control=control)
    assert [each.cba > 100 for each in advice.advice] == [True, True, False]
    assert severities(advice)["cba_above_msy"] == "caution"
    assert "0.3 B0 by 2003" in message(advice, "cba_above_msy")
    assert "2 of the 3" in message(advice, "cba_above_msy")
    assert "scenario" not in message(advice, "cba_above_msy")


@pytest.mark.parametrize(
    ("depletion", "target", "raised"),
    [
        # Recent catches are 84, 84 and 96; a year's CBA is 84 + 300 − target, 84 + 700 − target and 96 + 600 − target.
        (0.3, "255t", True),
        (0.3, "261t", False),
        (0.7, "400t", False),
        (0.6, "400t", False),
    ],
)
def test_a_cba_far_above_recent_catches_is_a_caution_only_for_a_depleted_stock(depletion, target, raised):
    advice = fishassess.risk(known_fit(depletion=depletion), target, horizon=NEXT, simulations=1)
    assert severities(advice).get("cba_above_recent_catch") == ("caution" if raised else None)


def test_a_mean_twice_the_median_is_a_caution():
    fit = known_fit(np.append(SIZES[:-1], 60_000), K=np.append(np.full(99, K), 1e5))
    assert severities(fishassess.risk(fit, control="F", simulations=100))["cba_skewed"] == "caution"


def test_too_few_draws_and_none():
    assert "few_simulations" in codes(fishassess.risk(known_fit(SIZES[:99]), simulations=200))
    advice = fishassess.risk(known_fit(), config=with_risk(process_sd=0.1), simulations=200)
    assert {"no_estimation_error", "no_uncertainty"} & codes(advice) == {"no_estimation_error"}
    assert "estimation" in left_out(advice)


def test_a_setting_without_meaning_and_a_target_with_another_are_noted():
    advice = fishassess.risk(known_fit(SIZES), config=with_risk(natural_mortality_cv=0.1), simulations=100)
    assert "natural_mortality_cv" in message(advice, "settings_unused")
    seals = fishassess.risk(shipped_fit("fur_seal", "published"), "0.5B0", horizon=2016, simulations=10)
    assert severities(seals)["target_meaning"] == "note"


def test_what_the_risk_leaves_out_is_named_with_its_scenario():
    scenarios = {"exact": {"process_sd": 0}, "variable": {"process_sd": 0.1}}
    advice = fishassess.risk(known_fit(SIZES), config=with_risk(scenarios=scenarios), simulations=100)
    held = {name: {each.key: each.held for each in sources} for name, sources in advice.sources_by_scenario.items()}
    assert [held[name]["future_process"] for name in scenarios] == [False, True]
    assert "(scenario exact)" in message(advice, "sources_left_out")
    assert "uncertainty: narrow" in message(advice, "sources_left_out")
    assert advice.verdict == "caution"


def test_a_risk_that_holds_every_needed_source_says_nothing_and_a_stated_start_does():
    fit = known_fit(SIZES, uncertainty="full")
    fit = replace(fit, solution=replace(fit.solution, sources=[]))
    whole = fishassess.risk(fit, config=with_risk(process_sd=0.1), simulations=100)
    assert (left_out(whole), "sources_left_out" in codes(whole)) == (set(), False)
    assert [source.key for source in whole.sources if source.held] == ["estimation", "future_process"]
    stated = fishassess.risk(fit, config=with_risk(process_sd=0.1, start={"cv": 0.2}), simulations=100)
    assert left_out(stated) == {"productivity"}
    assert "CV 0.2" in str(stated.sources[0].name)


@pytest.mark.parametrize(
    ("sizes", "run", "words"),
    [(None, {}, "Use replicates"), (SIZES, {"bootstrap": "residual"}, "`bootstrap`"), (SIZES, {}, "`parameters`")],
)
def test_the_way_to_hold_more_follows_the_cause(sizes, run, words):
    fit = known_fit(sizes, uncertainty="full")
    fit = replace(fit, run=fit.run.model_copy(update=run))
    assert words in message(fishassess.risk(fit, config=with_risk(process_sd=0), simulations=10), "sources_left_out")


def test_the_document_has_the_sources_and_one_verdict():
    fit = known_fit(SIZES)
    kept = Check("earlier", "unreliable", "Found by an earlier analysis.")
    model = ModelResults(fit, fishassess.risk(fit, control="F", simulations=100), kept_checks=[kept])
    document = fishassess.result_document([fishassess.StockResults(fit.stock, fit.run, {"model": model})], "es")
    found = document["stocks"][0]["models"]["model"]
    assert model.verdict == found["verdict"] == found["risk"]["verdict"] == "unreliable"
    assert found["sources"][0].keys() == {"key", "name", "held", "needed"}
    assert "error en la forma del modelo" in [source["name"] for source in found["risk"]["sources"]]
    assert found["risk"]["advice"][0].keys() >= {"cba", "mean_catch", "constant_catch_cba", "landings"}


def test_two_draws_on_a_bound_move_neither_the_cba_nor_a_cv():
    written = fishassess.load_stock(FAULTS / "cba_is_a_mean.yaml").document()
    written["models"]["aspm"]["uncertainty"] = "narrow"
    fit = fishassess.fit(fishassess.stock_from(written), "aspm")
    answer = fishassess.risk(fit, scenario="constant_f", f=0).advice[0]
    assert [answer.cba, answer.mean_catch, answer.constant_catch_cba] == pytest.approx(
        [21_922, 34_926, 13_315], rel=1e-3
    )
    assert 0.2 < fit.estimates["K"].cv < 0.36
