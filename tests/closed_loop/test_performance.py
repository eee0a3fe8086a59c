"""Statistics, their errors, pooling and tuning."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishassess
from fishassess.advice.closed_loop.loop import Paths, Timetable
from fishassess.advice.closed_loop.performance import Goal, Performance, Truths
from fishassess.advice.closed_loop.sampling import Simulations, weighted_quantiles
from fishassess.advice.closed_loop.tuning import tune
from fishassess.advice.criteria import margin
from tests.closed_loop.loops import RULE, paths_of, run, schaefer_document, set_up, statistic

CRITERIA = ("horizon", "any_year", "worst_year", "mean")


def performance(biomass, goal=None, weights=None, **measures):
    """The limit is 30, B0 100, Bmsy 50 and Fmsy 0.2. The first year is an interim one."""
    biomass = np.array(biomass, dtype=float)
    same = np.ones(len(biomass))
    usual = {"rate": 0.1 + 0 * biomass, "catch": 1 + 0 * biomass, "quota": 1 + 0 * biomass, "capped": 0 * biomass}
    return Performance(
        Paths(
            usual | {"biomass": biomass} | {name: np.array(each, dtype=float) for name, each in measures.items()}, {}
        ),
        Truths(30 * same, 100 * same, 50 * same, 0.2 * same, 99 * same),
        Simulations(same if weights is None else np.array(weights, dtype=float), np.arange(len(same))),
        2020 + np.arange(biomass.shape[1]),
        Timetable(2, 1, 77.0, 10.0),
        goal or Goal("worst_year", 0.3, None),
    )


def test_each_statistic_by_hand():
    found = performance(
        [[1, 1, 20, 25, 60], [1, 1, 20, 50, 40], [1, 1, 60, 70, 10], [1, 40, 30, 55, 80]],
        rate=[[0.1] * 5, [0.1, 0.1, 0.1, 0.2, 0.1], [0.3] * 5, [0.1] * 5],
        catch=[[10, 20, 0, 10, 10], [10] * 5, [10, 0, 0, 0, 0], [10] * 5],
        quota=[[10, 20, 0, 20, 20], [10] * 5, [10, 0, 0, 0, 0], [10] * 5],
        capped=[[1, 0, 0, 1, 1]] + [[0] * 5] * 3,
    )
    expected = {
        "prob1": 4 / 12,
        "prob2": 3 / 4,
        "prob3": 2 / 4,
        "risk": 2 / 4,
        "risk_at_horizon": 1 / 4,
        "p_green": 4 / 12,
        "p_green_at_horizon": 2 / 4,
        "mean_catch": 7.5,
        "aav": (40 / 40) / 3,
        "aav_quota": (50 / 60) / 3,
        "p_closed": 5 / 16,
        "p_capped": 2 / 16,
        "depletion_at_horizon_mean": 0.475,
        "lowest_depletion_p05": 0.1,
        "recovery_year": 2023,
    }
    assert {name: found.statistics[name].value for name in expected} == pytest.approx(expected)
    assert found.statistics["prob2"].se == pytest.approx(np.sqrt(0.75 * 0.25 / 4))
    assert [found.kobe[name][:, 2].sum() for name in ("green", "yellow", "orange", "red")] == [0, 3, 1, 0]
    assert found.first_quota.value == 10


def test_short_and_long_windows():
    biomass, catch = np.full((1, 20), 50), np.arange(20)[None]
    for low, expected in ((6, [1, 0]), (7, [0, 0]), (9, [0, 0]), (10, [0, 1])):
        found = performance(np.where(np.arange(20) == low, 10, biomass), catch=catch).statistics
        assert [found[name].value for name in ("prob3_first_5", "prob3_last_10")] == expected
    assert [found[name].value for name in ("mean_catch_first_5", "mean_catch_last_10")] == [3, 14.5]


def test_the_worst_year_is_that_of_the_weighted_pool():
    biomass = [[50, 50, 10, 50], [50, 50, 50, 10], [50, 50, 50, 10]]
    assert performance(biomass, weights=[6, 1, 1]).statistics["prob3"].value == 0.75


def test_simulations_that_share_a_draw_count_once():
    values = np.random.default_rng(0).standard_normal(50)
    once = Simulations(np.ones(50), np.arange(50)).mean(values)
    assert once == pytest.approx((values.mean(), values.std() / np.sqrt(50)))
    assert Simulations(np.ones(200), np.arange(200) % 50).mean(np.tile(values, 4)) == pytest.approx(once)


def test_the_error_of_a_median_is_that_of_theory():
    values = np.random.default_rng(0).standard_normal(20_000)
    found = Simulations(np.ones(20_000), np.arange(20_000)).quantile(values, 0.5)
    assert found.se == pytest.approx(np.sqrt(np.pi / 2 / 20_000), rel=0.15)


def test_a_weight_counts_as_repeats():
    values, shares = np.array([3.0, 1, 2]), np.array([0, 0.2, 0.25, 0.74, 0.75, 1])
    assert weighted_quantiles(values, np.array([1.0, 1, 2]), shares).tolist() == [1, 1, 2, 2, 3, 3]


@given(st.integers(0, 99), st.sampled_from(CRITERIA), st.sampled_from([0.05, 0.1, 0.37, 0.5]))
def test_the_margin_is_the_cbas_and_has_the_sign_of_the_goal(seed, criterion, allowed):
    biomass = np.random.default_rng(seed).uniform(20, 90, (20, 5))
    found = performance(biomass, Goal(criterion, allowed, None))
    assert found.margin() == pytest.approx(margin(biomass[:, 2:] / 30, criterion, allowed))
    assert (found.margin() >= 0) == (found.statistics["risk"].value <= allowed + 1e-9)


def sizes_at(size):
    return lambda level: performance(
        np.linspace(0.5, 1.5, 101)[:, None] * [1, 1, size(level)], Goal("horizon", 0.1, None)
    )


def test_tuning_finds_the_first_crossing():
    found = tune(sizes_at(lambda level: 100 - 10 * level if level < 9 else 100), 4.0, 1.0)
    assert found.outcome == "found"
    assert 4.96 < found.level <= 5
    assert found.curve[found.level] <= 0.1
    # One error of the risk, 0.03, moves the deciding simulation by 0.03 of 0.6.
    assert found.se == pytest.approx(50 * 0.05 / 10, rel=0.3)


def test_tuning_says_when_no_level_or_every_level_meets_the_goal():
    assert tune(sizes_at(lambda level: 10), 4.0, 1.0).outcome == "unreachable"
    found = tune(sizes_at(lambda level: 100), 0.0, 2.0)
    assert (found.outcome, found.level, max(found.curve)) == ("unbounded", 0, 200)


def test_a_tuned_catch_without_noise_is_the_cba():
    found = run(schaefer_document(procedures={"c": {"catch": 5000, "tune": "catch"}})).values
    assert found["procedures"]["c"]["level"] == pytest.approx(found["cba"]["value"], rel=0.006)
    assert found["procedures"]["c"]["quota"] == {"year": 2020, "value": found["procedures"]["c"]["level"], "se": 0}


def test_a_goal_for_green_binds_beside_the_risk():
    document = schaefer_document(process_sd=0.1, simulations=300, procedures={"c": {"catch": 9000, "tune": "catch"}})
    plain, green = run(document), run(document, min_green=0.95)
    assert statistic(plain, "c", "p_green") < 0.85
    assert statistic(green, "c", "p_green") == pytest.approx(0.95, abs=0.03)


def test_tuning_has_futures_and_draws_of_its_own():
    study, _ = set_up(schaefer_document(operating_models={"fitted": {}}), replicates=40)
    shown, tuning = (next(each.worlds()) for each in (study.main, replace(study.main, for_tuning=True)))
    assert shown.generator("population").random() != tuning.generator("population").random()
    assert shown.draws.estimates["K"].tolist() != tuning.draws.estimates["K"].tolist()


def test_the_reference_set_is_pooled_by_weight_and_robustness_cases_stay_out():
    models = {
        "calm": {"model": "truth", "process_sd": 0.05, "weight": 3},
        "rough": {"like": "calm", "process_sd": 0.25, "weight": 1},
    }
    harsh = {"harsh": {"like": "rough", "robustness": True, "implementation": {"bias": 2}}}
    document = schaefer_document(simulations=100, procedures={"c": {"catch": 9000, "tune": "catch"}})
    found, without = run(document, operating_models=models | harsh), run(document, operating_models=models)
    assert found.values["procedures"]["c"]["reference_set"] == without.values["procedures"]["c"]["reference_set"]
    calm, rough, worst = (statistic(found, "c", "prob2", name) for name in ("calm", "rough", "harsh"))
    assert calm < rough < worst
    assert statistic(found, "c", "prob2") == pytest.approx(0.75 * calm + 0.25 * rough)


def test_procedures_meet_the_same_futures_whichever_are_run():
    procedures = {"a": {"catch": 9000}, "b": {"catch": 9100}, "trend": {"islope": {}}}
    document = schaefer_document(process_sd=0.15, simulations=200, procedures=procedures)
    found, alone = run(document, paths=5), run(document, procedure="trend", paths=5)
    assert (paths_of(found, "trend", "catch") == paths_of(alone, "trend", "catch")).all()
    both = found.values["procedures"]
    paired = both["a"]["differences"]["b"]["p_green"]
    assert paired["value"] == pytest.approx(statistic(found, "a", "p_green") - statistic(found, "b", "p_green"))
    assert 0 < paired["se"] < both["a"]["reference_set"]["p_green"]["se"] / 3


def test_perfect_knowledge_follows_the_tuned_refit():
    procedures = {"refit": {"assess": "fitted", "rule": RULE | {"max_change": None}, "tune": "f"}}
    found = run(schaefer_document(procedures=procedures, target="0.5B0", horizon=2022, simulations=2)).values
    assert list(found["procedures"]) == ["refit", "refit_perfect", "no_fishing"]
    assert found["procedures"]["refit"]["level"] == found["procedures"]["refit_perfect"]["level"] > 1


def test_the_cba_is_that_of_the_risk_analysis():
    document = schaefer_document(operating_models={"fitted": {}}, simulations=60, procedures={"c": {"catch": 0}})
    fit = fishassess.fit(fishassess.stock_from(document), "fitted", replicates=30)
    assert fishassess.mse(fit).values["cba"]["value"] == fishassess.risk(fit, "0.3B0", horizon=2027, simulations=60).cba
