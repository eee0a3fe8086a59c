"""What is settled before a loop runs: operating models, their truths and surveys, and the procedures."""

import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.advice.closed_loop import charts, evaluation, findings, jobs, operating
from fishassess.advice.closed_loop.index_setup import index_history, shared_series, usable_indices
from fishassess.advice.closed_loop.jobs import run_locally
from fishassess.advice.closed_loop.operating import OperatingModel
from fishassess.advice.closed_loop.study import operating_settings
from fishassess.advice.closed_loop.wording import model_name, name_of
from fishassess.common import limits
from fishassess.common.exhibits import Intervals
from fishassess.common.progress import listening
from fishassess.engines.closed_loop.interface import SeriesName
from fishassess.stock.amounts import parse_target
from fishassess.stock.mse import Conditions
from tests.advice.known import known_fit
from tests.closed_loop.loops import RULE, WEIGHT, age_document, age_history, beverton_holt, schaefer_document, set_up
from tests.support import by_year, schaefer_truth

CPUE = SeriesName("cpue")


def truth_of(fit, simulations=5, **conditions):
    return OperatingModel("truth", fit, Conditions.read(conditions), 1.0, np.arange(2000, 2004), simulations)


def test_each_simulation_is_judged_by_its_own_draw():
    fit = known_fit([300, 400, 500], K=np.array([900.0, 1100, 0]), Fmsy=np.array([0.1, 0.3, 0]))
    found = truth_of(fit).truths(parse_target("0.5B0"))
    np.testing.assert_allclose(found.limit, [450, 550, np.nan, 450, 550])
    np.testing.assert_allclose(found.rate_at_msy, [0.1, 0.3, np.nan, 0.1, 0.3])
    assert (found.last_catch, truth_of(fit).truths(parse_target("250t")).limit) == (approx(100), approx(250))
    assert truth_of(fit, 2).draws.estimates["K"].tolist() == [900, 1100]
    assert replace(truth_of(fit, 2), for_tuning=True).draws.estimates["K"].tolist() == [0, 1100]
    assert len(truth_of(fit, start={"cv": 0.1}).draws) == 1


def test_blocks_take_the_draws_in_turn_each_with_random_numbers_of_its_own(monkeypatch):
    monkeypatch.setattr(operating, "BLOCK", 2)
    worlds = list(truth_of(known_fit([300, 400, 500])).worlds())
    assert [world.draws.estimates["B_last"].tolist() for world in worlds] == [[300, 400], [500, 300], [400]]
    assert len({world.generator("population").random() for world in worlds}) == 3


@pytest.mark.parametrize(("rates", "expected"), [([0.1, 0.2], 0.7), ([0.8, 0.1], 1), ([0.8, 2], 1)])
def test_the_usual_ceiling_is_a_quarter_above_any_plausible_past_rate(rates, expected):
    fit = known_fit()
    point = fit.solution.point.take(np.zeros(1, dtype=int))
    point.series["F"].values[0, :2] = rates
    assert truth_of(replace(fit, solution=replace(fit.solution, point=point))).max_rate == approx(expected)


@pytest.mark.parametrize("value", [0, np.inf, None])
def test_a_reference_point_must_exist_to_be_a_target(value):
    fit = known_fit()
    point = replace(fit.solution.point, estimates={} if value is None else {"K": np.array([value])})
    with pytest.raises(fishassess.InputError, match="does not estimate"):
        operating.point_amount(parse_target("0.5B0"), fit.model, point, 0)
    small = replace(point, estimates={"K": np.array([0.5])})
    assert operating.point_amount(parse_target("0.5B0"), fit.model, small, 0) == 0.25


def test_an_index_goes_on_at_its_own_rhythm_if_it_has_a_value_in_the_last_three_years():
    document = schaefer_document(observation={"cpue": {"every": 3, "until": 2025}, "recent": {"every": 2}})
    for name, first in (("recent", 2013), ("ended", 2012), ("excluded", 2013), ("ahead", 2017)):
        document["indices"][name] = {"values": by_year([50, 60, 55, 70, 65], first)}
    document["indices"]["excluded"]["exclude"] = [2017]
    document["indices"]["ahead"]["values"][2010] = 40
    document["models"]["truth"]["indices"] = "cpue"
    study, _ = set_up(document)
    plans = {name.survey: plan for name, plan in study.main.surveys.items()}
    assert usable_indices(study) == ["cpue", "ahead", "recent"]
    assert study.years[plans["cpue"].taken].tolist() == [2022, 2025]
    assert study.years[plans["recent"].taken].tolist() == [2021, 2023, 2025, 2027]
    np.testing.assert_equal(plans["ahead"].known[:2], [70, np.nan])


def test_an_index_at_age_is_read_in_weight():
    document = age_document()
    document["indices"]["cpue"]["detection_limit"] = 1e-3
    study, _ = set_up(document)
    (numbers, _, total), history = age_history(beverton_holt), index_history(study, "survey")
    assert history.real == approx((numbers * np.exp(-total / 2))[:, :5] @ WEIGHT[:5])
    assert (list(history.weights.values()), history.floor) == (approx(WEIGHT[:5]), 0)
    assert (usable_indices(study), index_history(study, "cpue").floor, study.main.max_rate) == (
        ["cpue", "survey"],
        1e-3,
        2,
    )


def test_what_the_rules_take_from_the_real_data_by_default():
    document = schaefer_document(0, procedures={"target": {"itarget": {}}, "chr": {"chr": {}}})
    document["indices"]["cpue"]["values"].pop(2019)
    (biomass, catch), contenders = schaefer_truth(), set_up(document)[1]
    index, target, ratio = 1e-3 * biomass[:39], contenders["target"].strategy, contenders["chr"].strategy
    assert (target.usual_index, target.catch) == approx((index[29:].mean(), catch[35:].mean()))
    assert (ratio.trigger, ratio.harvest_rate) == approx((1.4 * index.min(), np.mean(catch[:39] / index)))


def test_the_defaults_of_the_question():
    study, _ = set_up(schaefer_document(horizon=None, simulations=None, data_lag=3))
    assert (study.first_advice_year, study.years[-1], study.main.simulations) == (2022, 2032, 1000)
    assert (study.goal.max_risk, study.goal.criterion, evaluation._cba(study)) == (0.1, "horizon", None)
    latest = 2020 + limits.PROJECTION_YEARS
    assert set_up(schaefer_document(horizon=latest))[0].years[-1] == latest
    with pytest.raises(fishassess.InputError, match="out of range"):
        set_up(schaefer_document(horizon=latest + 1))


def test_the_cba_beside_a_loop_follows_its_interim_quota():
    biomass = schaefer_truth()[0][-1]
    for catch in (4000, 0):
        biomass += 0.4 * biomass * (1 - biomass / 1e5) - catch
    answer = evaluation._cba(set_up(schaefer_document(interim=4000, horizon=2022))[0])
    assert (answer.catch_year, answer.cba) == (2021, approx(biomass - 30_000, rel=2e-4))


def test_the_limit_on_work_counts_models_and_procedures(monkeypatch):
    study, _ = set_up(schaefer_document(operating_models={"a": {}, "b": {}}))
    monkeypatch.setattr(limits, "SIMULATED_YEARS", 10 * 8 * 2 * 3)
    evaluation._require_room(study, 3)
    with pytest.raises(fishassess.InputError, match="pass the limit"):
        evaluation._require_room(study, 4)


@pytest.mark.parametrize(
    ("stated", "names", "models", "expected"),
    [
        ({}, [], [], {"truth": "truth"}),
        ({}, ["fitted"], [], {"fitted": "fitted"}),
        ({"fitted": {}, "a": {"like": "fitted"}, "b": {}}, [], [], {"fitted": "fitted", "a": "fitted", "b": "truth"}),
        ({"a": {"model": "fitted"}, "b": {}}, [], ["fitted"], {"a": "fitted"}),
        ({"a": {"model": "fitted"}}, [], ["fitted", "truth"], {"a": "fitted", "truth": "truth"}),
    ],
)
def test_the_model_behind_each_operating_model(stated, names, models, expected):
    stock = fishassess.stock_from(schaefer_document(operating_models=stated))
    assert {name: each.model for name, each in operating_settings(stock, stock.mse, names, models).items()} == expected


PERFECT, REFIT = {"assess": "perfect", "rule": RULE}, {"assess": "truth", "rule": RULE}


@pytest.mark.parametrize(
    ("procedures", "added"),
    [
        ({"shut": {"catch": 0}, "c": {"catch": 5}}, []),
        ({"no_fishing": {"catch": 0, "tune": "catch"}, "c": {"catch": 5}}, ["no_fishing_"]),
        ({"r": REFIT, "p": PERFECT}, ["no_fishing"]),
        ({"r": REFIT | {"tune": "f"}, "p": PERFECT}, ["r_perfect", "no_fishing"]),
        ({"r": REFIT, "p": PERFECT | {"tune": "f"}}, ["r_perfect", "no_fishing"]),
        ({"r": REFIT, "p": PERFECT | {"interval": 2}}, ["r_perfect", "no_fishing"]),
    ],
)
def test_a_yardstick_is_added_unless_it_is_stated(procedures, added):
    contenders = set_up(schaefer_document(procedures=procedures))[1]
    assert [name for name, each in contenders.items() if each.added] == added
    shown = [str(name_of(SimpleNamespace(name=name, contender=each))) for name, each in contenders.items()]
    assert set(shown) - set(procedures) == {"r, perfect" if "perfect" in name else "no fishing" for name in added}


def test_the_amounts_of_a_rule():
    rule = {"f": "1.5last", "trigger": "0.4B0"}
    strategy = set_up(schaefer_document(procedures={"r": REFIT | {"rule": rule}}))[1]["r"].strategy
    assert (strategy.level, strategy.rule.rate, strategy.failure_cut) == (1.5, (approx(0.08), None), 0)
    assert (strategy.rule.trigger, strategy.rule.limit) == ((0.4, "K"), (0, None))
    with pytest.raises(fishassess.InputError, match="not below its trigger"):
        set_up(schaefer_document(procedures={"r": REFIT | {"rule": rule | {"limit": "0.4B0"}}}))


def test_simulations_of_one_number_are_one_unit_across_operating_models():
    models = {"a": {"weight": 3}, "b": {}, "harsh": {"robustness": True}}
    study, contenders = set_up(
        schaefer_document(operating_models=models, simulations=4, procedures={"c": {"catch": 1}})
    )
    assert [str(model_name(study, name)) for name in models] == ["a", "b", "harsh (robustness)"]
    bench, shares = evaluation._Bench(study, run_locally), []
    with listening(lambda task, share: shares.append(share)):
        paths = bench.paths([contenders["c"]], study.operating_models, "")[0]
    assert shares == approx(np.arange(24) / 24)
    pooled = bench.performance(paths, study.reference_set).simulations
    assert (pooled.weights.tolist(), pooled.cluster.tolist()) == ([0.75] * 4 + [0.25] * 4, [0, 1, 2, 3] * 2)
    drawn = [replace(each, fit=known_fit([500] * (2 + n))) for n, each in enumerate(study.reference_set)]
    assert bench.performance(paths, drawn).simulations.cluster.tolist() == [0, 1] * 4


@pytest.mark.parametrize(("last_quota", "usual"), [(3000, 3000), (0, 0.1 * schaefer_truth()[0][-1])])
def test_a_catch_of_zero_is_tuned_around_the_last_quota_on_futures_of_its_own(last_quota, usual):
    procedures = {"c": {"catch": 0, "tune": "catch"}}
    study, contenders = set_up(schaefer_document(procedures=procedures, last_quota=last_quota, simulations=1))
    purposes = set()

    def runner(jobs, task):
        purposes.update(pickle.loads(job.world).purpose[0] for job in jobs)
        return run_locally(jobs, task)

    assert list(evaluation._Bench(study, runner).tuned(contenders["c"]).curve)[:3] == approx([0, usual / 2, usual])
    assert purposes == {"mse tuning"}


def test_workers_are_asked_for_by_the_mean_cost_of_a_job(monkeypatch):
    study, contenders = set_up(schaefer_document(procedures={"r": REFIT, "c": {"catch": 1}}))
    bench, asked = evaluation._Bench(study, run_locally), []
    work = [job for name in ("r", "c") for job in bench._jobs(contenders[name], study.main)]
    assert [job.seconds for job in work] == approx([8 * 0.1, 8 * 0.001])
    monkeypatch.setattr(jobs, "worker_count", lambda *given: asked.append(given) or 2)
    monkeypatch.setattr(jobs, "run_jobs", lambda work, jobs, task, seconds: seconds)
    assert (run_locally(work, ""), asked) == (approx(0.404), [(2, approx(0.404))])


def test_what_is_shown_of_an_evaluation():
    models = {"a": {"process_sd": 0.3}, "b": {"process_sd": 0.1}, "harsh": {"robustness": True}}
    block = {"operating_models": models, "procedures": {"c": {"catch": 9000}}, "target": "0.4B0", "data_lag": 3}
    study, contenders = set_up(schaefer_document(**block))
    found = evaluation.evaluate(study, list(contenders.values()), run_locally)
    statistics = found.trials[0].pooled.statistics
    assert len(found.trials[0].pooled.simulations.weights) == 20
    (bars,) = (each for each in next(charts.charts_of(found)).panels[0].layers if isinstance(each, Intervals))
    (risk, risk_error), (catch, catch_error) = statistics["risk"], statistics["mean_catch"]
    ends = [max(risk - 1.96 * risk_error, 0), risk + 1.96 * risk_error]
    expected = [100 * risk, catch, *(100 * np.array(ends)), catch - 1.96 * catch_error, catch + 1.96 * catch_error]
    assert (np.ravel(list(vars(bars).values())[:6]), risk_error > 0) == (approx(expected), True)
    described = [findings._operating_model(each, study) for each in study.operating_models]
    assert [(each["robustness"], each["weight"]) for each in described] == [(False, 0.5), (False, 0.5), (True, 0)]
    assert findings._procedure(found.trials[0], found)["settings"].keys().isdisjoint({"rule", "tune"})


def test_a_rule_reads_only_the_series_that_every_operating_model_gives():
    young, old = SeriesName("survey", 1), SeriesName("survey", 2)
    models = [SimpleNamespace(surveys=each) for each in ([CPUE, young, old], [CPUE, young])]
    assert shared_series(SimpleNamespace(main=models[0], operating_models=models), "survey") == [young]
