from functools import partial

import numpy as np
import pytest

import fishassess
from fishassess.analysis.diagnostics.estimator import Recovery, optima, relative_errors
from fishassess.analysis.diagnostics.estimator_findings import gain_checks, recovery_checks
from fishassess.analysis.diagnostics.indices import beyond_chance
from fishassess.analysis.diagnostics.retrospective_findings import pattern_checks, skill_checks
from fishassess.analysis.diagnostics.statistics import mase, mohns_rho, runs_test
from fishassess.common.text import render
from fishassess.engines.labels import Label
from fishassess.engines.results import Draws, Restarts, Series
from tests.engines.test_xsa import simulated_vpa
from tests.support import (
    by_year,
    codes,
    fit_document,
    noisy,
    peer_case,
    production_document,
    schaefer_truth,
    shipped_fit,
    simulated_document,
)


def cautions(findings):
    return {check.code for check in findings.checks if check.severity != "note"}


def test_mohns_rho_and_mase_by_hand():
    assert mohns_rho(np.array([110.0, 90, 130]), np.array([100.0, 100, 100])) == pytest.approx(0.1)
    # Errors of 0.1 and 0.3 against naive errors of 0.5 and 0.3.
    assert mase(np.exp([1.1, 0.4]), np.exp([1.0, 0.7]), np.exp([1.5, 1.0])) == pytest.approx(0.5)


def test_the_runs_test_by_hand():
    # Four of each sign in two runs: E = 5, V = 12 / 7, z = -2.2913. The gap and the zero do not break a run.
    test = runs_test(np.array([1, 1, np.nan, 2, 0, 1, -1, -2, -1, -1.0]))
    assert (test.points, test.runs, test.p) == (8, 2, pytest.approx(0.01097, abs=1e-5))
    assert test.band == pytest.approx(3 * (6 / 7) / 1.128)
    assert runs_test(np.array([1.0, 2, 3, 4])).p == 0.001


def test_the_runs_test_matches_jabba():
    _, case = peer_case("bayes_jabba_swordfish")
    assert len(case["runs_test"]["by_index"]) == 7
    for expected in case["runs_test"]["by_index"]:
        test = runs_test(np.array(expected["residuals"]))
        assert (test.runs, round(test.p, 3)) == (expected["runs"], expected["p"])
        assert test.band == pytest.approx(expected["band"], rel=1e-5)


def test_each_peel_is_the_fit_of_the_data_as_they_stood():
    biomass, catch = schaefer_truth()
    index = noisy(biomass[:-1], 0.1, 1)
    fit = fit_document(production_document(catch, index))
    found = fishassess.diagnose(fit, peels=2, self_tests=0).values
    earlier = fit_document(production_document(catch[:-2], index[:-2]))
    peel = found["retrospective"]["biomass"]["peels"][2017]
    assert peel == pytest.approx({"peel": earlier.series["biomass"][2017], "full": fit.series["biomass"][2017]})
    predicted = earlier.estimates["q_cpue"].value * earlier.series["biomass"][2018]
    assert found["hindcast"]["cpue"]["points"][2018] == pytest.approx(
        {"predicted": predicted, "observed": index[-2], "previous": index[-3]}, rel=1e-4
    )


def test_drifting_catchability_raises_a_flag_that_the_same_noise_alone_does_not():
    biomass, catch = schaefer_truth()
    drift = np.exp(0.06 * np.maximum(np.arange(40) - 27, 0))
    clean, drifting = (
        fishassess.diagnose(
            fit_document(production_document(catch, noisy(biomass[:-1] * creep, 0.1, 0), parameters={"r": 0.4})),
            peels=3,
            self_tests=0,
        )
        for creep in (1, drift)
    )
    assert (cautions(clean), "residual_runs" in cautions(drifting)) == (set(), True)


def test_one_failure_among_many_series_needs_a_stricter_level():
    assert beyond_chance([0.04]) == [True]
    assert beyond_chance([0.04, 0.004, *[0.5] * 8])[:3] == [False, True, False]
    assert beyond_chance([0.04, 0.04, 0.04, *[0.5] * 7])[:4] == [True, True, True, False]


@pytest.mark.parametrize(
    ("checks", "code", "severities"),
    [
        (pattern_checks, "retrospective_pattern", {-0.16: "caution", -0.14: None, 0.19: None, 0.21: "caution"}),
        (partial(skill_checks, "cpue"), "poor_prediction", {0.99: None, 1.01: "note", 1.49: "note", 1.51: "caution"}),
        (gain_checks, "better_optimum", {0.009: None, 0.011: "unreliable"}),
    ],
)
def test_where_each_diagnostic_begins_to_count(checks, code, severities):
    for value, severity in severities.items():
        assert [(each.code, each.severity) for each in checks(value)] == ([(code, severity)] if severity else [])


@pytest.mark.parametrize(
    ("count", "bias", "failed", "expected"),
    [(20, -0.16, 0, {"self_test_bias"}), (19, -0.16, 0, set()), (20, 0.14, 1, {"diagnostic_run_failed"})],
)
def test_a_self_test_reports_bias_from_enough_refits_and_any_that_fail(count, bias, failed, expected):
    truth = Draws({"MSY": np.array([50.0]), "F_last": np.zeros(1)})
    draws = Draws({"MSY": np.append(50 * (1 + bias + np.linspace(-0.1, 0.1, 21)), np.nan), "F_last": np.ones(22)})
    errors = relative_errors(truth, draws)
    assert errors == {"MSY": pytest.approx((bias - 0.09, bias, bias + 0.09))}
    assert {each.code for each in recovery_checks(Recovery(count, errors, failed), {"MSY": Label("MSY")})} == expected


def test_restarts_that_agree_are_one_optimum():
    draws = Draws({"depletion": np.array([0.5, 0.501, 0.2, 0.5])}, {"ssb": Series(2000, np.arange(8.0).reshape(4, 2))})
    found = optima(Restarts(np.array([-0.001, 0.001, 0.002, 3]), np.array([True, True, True, False]), draws), "ssb")
    assert found == [(1, 0, 5, 0.2, True), (2, 0, 1, 0.5, True), (1, 3, 7, 0.5, False)]


def test_a_fixed_model_has_only_its_residuals_tested():
    found = fishassess.diagnose(fit_document(simulated_document(parameters={"r": 0.4, "K": 1e5})))
    assert (codes(found), list(found.values)) == ({"diagnostics_limited"}, ["runs_test"])


def test_xsa_shows_a_retrospective_pattern_only_with_drift():
    clean, drifting = (
        fishassess.diagnose(fit_document(simulated_vpa(sd=0.1, drift=drift)[1]), self_tests=0) for drift in (0, -0.1)
    )
    assert "retrospective_pattern" in cautions(drifting) - cautions(clean)
    assert "hindcast" not in clean.values


def test_an_index_that_disagrees_is_found_by_leaving_it_out():
    document = simulated_document(sd=0.2)
    biomass = schaefer_truth()[0][:-1]
    document["indices"]["gloomy"] = {"values": by_year(noisy(biomass * np.exp(-0.04 * np.arange(40)), 0.05, 5))}
    found = fishassess.diagnose(fit_document(document), peels=1, self_tests=0)
    assert "index_influence" in cautions(found)
    assert found.values["leave_one_out"]["gloomy"]["last"] == pytest.approx(
        fit_document(simulated_document(sd=0.2)).series["biomass"][2020]
    )
    preferred = found.values["profiles"]["preferred"]["r"]
    assert preferred["cpue"] > preferred["gloomy"]


def test_restarts_and_self_test_on_an_informative_stock():
    findings = fishassess.diagnose(fit_document(simulated_document()), peels=1)
    found = findings.values
    assert not codes(findings)
    assert found["restarts"]["at_optimum"] > found["restarts"]["starts"] / 2
    assert abs(found["self_test"]["errors"]["depletion"]["median"]) < 0.01


def test_a_peel_without_an_answer_is_left_out_and_said():
    found = fishassess.diagnose(shipped_fit("corvina", "schaefer"), self_tests=0)
    assert list(found.values["retrospective"]["biomass"]["peels"]) == [2007, 2006]
    notes = [render(check.finding, "en") for check in found.checks if check.code == "diagnostic_run_failed"]
    assert sum("Retrospective: the runs for 2005, 2004, 2003 are left out" in note for note in notes) == 1


def test_diagnostics_feed_the_verdict():
    stock = fishassess.stock_from(simulated_vpa(sd=0.1, drift=-0.1)[1])
    results = fishassess.assess(stock, steps=[fishassess.diagnose], config=fishassess.Profile(replicates=0))
    model = fishassess.result_document([results])["stocks"][0]["models"]["xsa"]
    assert model["verdict"] == "caution"
    assert "retrospective_pattern" in {check["code"] for check in model["checks"]}


def test_a_posterior_is_diagnosed_without_replicates_too():
    found = fishassess.diagnose(shipped_fit("ling", "bayes"), peels=1)
    assert list(found.values["retrospective"]["biomass"]["peels"]) == [1996]
    assert "self_test_skipped" in codes(found)
