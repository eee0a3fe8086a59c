"""Timing, errors and fallbacks of the loop."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from fishassess.advice.closed_loop.loop import run_loop
from fishassess.advice.closed_loop.strategies import Decision, Strategy
from fishassess.advice.closed_loop.world import Observer
from fishassess.engines.closed_loop.interface import NewData, SeriesName, TrueYear
from fishassess.engines.model import Harvest
from fishassess.numerics.correlated import correlated
from tests.closed_loop.loops import EXACT, RULE, WEIGHT, age_document, paths_of, run, schaefer_document, set_up
from tests.support import schaefer_truth

CPUE = SeriesName("cpue")
START = schaefer_truth()[0][-1]


@dataclass(frozen=True)
class Spy(Strategy):
    seen: list = field(default_factory=list)

    def decide(self, knowledge):
        self.seen.append(knowledge)
        return Decision(np.full(len(knowledge.quotas), self.level + len(self.seen)), len(self.seen))


def spied(level=8000.0, **block):
    study, _ = set_up(schaefer_document(**block))
    spy = Spy(level)
    return run_loop(next(study.main.worlds()), spy, study.timetable), spy.seen


def test_a_procedure_sees_only_lagged_data_and_its_own_quotas():
    paths, seen = spied(data_lag=3, interval=2, last_quota=6000, interim=7000, implementation={"bias": 1.5})
    assert paths["quota"][0].tolist() == [7000, 7000, 8001, 8001, 8002, 8002, 8003, 8003]
    assert [(each.year, each.records.years.tolist(), each.memory) for each in seen] == [
        (2022, [], None),
        (2024, [2020, 2021], 1),
        (2026, [2020, 2021, 2022, 2023], 2),
    ]
    assert seen[1].quotas[0].tolist() == [6000, 7000, 7000, 8001, 8001]
    assert seen[1].records.catch[0].tolist() == [10500, 10500]
    assert seen[1].records.catch.base is None


def test_a_fixed_truth_starts_exactly_where_it_is_and_follows_its_equation():
    biomass = paths_of(
        run(schaefer_document(procedures={"c": {"catch": 5000}}), replicates=50, paths=9), "c", "biomass"
    )
    assert biomass[:, 0] == pytest.approx(START, rel=1e-12)
    assert biomass[:, 1] == pytest.approx(START + 0.4 * START * (1 - START / 1e5) - 5000, rel=1e-12)


def test_the_ceiling_holds_the_catch_and_is_counted():
    paths, _ = spied(30_000.0, implementation={"max_rate": 0.5})
    capped = paths["capped"][0] == 1
    assert 0 < capped.sum() < len(capped)
    assert paths["catch"][0] == pytest.approx(np.where(capped, 0.5 * paths["biomass"][0], paths["quota"][0]))


def test_the_ceiling_on_an_age_model_is_on_f():
    found = run(age_document(implementation={"max_rate": 0.4}, procedures={"c": {"catch": 1e5}}), paths=1)
    assert paths_of(found, "c", "F") == pytest.approx(0.4)


def test_implementation_error_has_the_stated_mean_and_spread():
    paths, _ = spied(1000.0, simulations=500, implementation={"bias": 1.2, "sd": 0.4})
    ratio = paths["catch"] / paths["quota"]
    assert (ratio.mean(), np.log(ratio).std()) == pytest.approx((1.2, 0.4), rel=0.03)


def test_index_errors_have_the_stated_spread_and_memory_and_no_bias_correction():
    paths, seen = spied(simulations=500, observation={"cpue": {"sd": 0.5, "autocorrelation": 0.6}})
    errors = np.log(seen[-1].records.indices[CPUE] / (1e-3 * paths["biomass"][:, :-1]))
    assert (errors.mean(), errors[:, 0].std(), errors[:, -1].std()) == pytest.approx((0, 0.5, 0.5), abs=0.04)
    assert np.corrcoef(errors[:, 1:].ravel(), errors[:, :-1].ravel())[0, 1] == pytest.approx(0.6, abs=0.04)


def test_by_default_an_index_has_the_error_of_the_fit():
    paths, seen = spied(simulations=500)
    assert np.log(seen[-1].records.indices[CPUE] / paths["biomass"][:, :-1]).std() == pytest.approx(0.1, rel=0.05)


def test_an_autoregression_by_hand():
    assert correlated(np.array([1.0, 2, -1]), 0.6) == pytest.approx([1, 2.2, 0.52])


def test_creep_hyperstability_and_unreported_catch():
    paths, seen = spied(observation={"cpue": EXACT | {"trend": 0.02, "power": 0.5}, "catch": {"reported": 0.8}})
    last, biomass = schaefer_truth()[0][-2], paths["biomass"][0, :-1]
    expected = 1e-3 * last * np.sqrt(biomass / last) * 1.02 ** np.arange(1, 8)
    assert seen[-1].records.indices[CPUE][0] == pytest.approx(expected)
    assert seen[-1].records.catch == pytest.approx(0.8 * paths["catch"][:, :-1])


def test_a_survey_already_made_keeps_its_real_value_and_one_below_its_limit_is_zero():
    document = schaefer_document(observation={"cpue": EXACT}, implementation={"max_rate": 0.9})
    document["indices"]["cpue"]["values"][2020] = 77.0
    document["indices"]["cpue"]["detection_limit"] = 5.0
    study, _ = set_up(document)
    index = run_loop(next(study.main.worlds()), Spy(60_000.0), study.timetable).indices[CPUE][0]
    assert (index[0], index[1] > 5, index[-1]) == (77, True, 0)


def test_catch_at_age_is_noisy_but_weighs_what_was_reported():
    observation = {"catch_at_age": {"sd": 0.3}, "catch": {"reported": 0.9}}
    study, _ = set_up(age_document(simulations=400, observation=observation, recruitment={"sigma": 0}))
    world = next(study.main.worlds())
    population = world.model.population(world.draws, world.conditions, 1, np.random.default_rng(0))
    step, observer = population.advance(population.start, 0, Harvest(catch=300.0)), Observer(world, True)
    observer.observe(0, TrueYear(world.draws, population.start, step))
    sampled, (numbers, fishing, mortality) = observer.records.catch_at_age[:, 0], step.at_age
    assert sampled @ WEIGHT == pytest.approx(270)
    errors = np.log(sampled / (numbers * fishing / (fishing + mortality) * (1 - np.exp(-fishing - mortality))))
    contrasts = errors[:, 1:] - errors[:, :1]
    assert (np.abs(contrasts.mean(axis=0)).max(), contrasts.std()) == pytest.approx((0, 0.3 * 2**0.5), abs=0.06)


def test_older_ages_are_summed_into_the_assessments_plus_group():
    records = NewData(2000, np.ones((1, 1)), {}, np.array([[[1.0, 2, 4, 8, 16]]]), np.arange(5))
    assert records.catch_at(np.array([1, 2, 3])).tolist() == [[[2, 4, 24]]]


@dataclass(frozen=True)
class Breaking:
    """Fails in the first simulation whenever it has new data."""

    assessor: object
    catch_ages = None

    def reassess(self, records, previous, steps):
        found = self.assessor.reassess(records, previous, steps)
        failed = (np.arange(len(records.catch)) == 0) & bool(len(records.years))
        return found._replace(refits=replace(found.refits, failed=failed))


@pytest.mark.parametrize(("fallback", "kept"), [("keep", 1), (0.25, 0.75)])
def test_a_failed_refit_follows_the_fallback_and_stays_in(fallback, kept):
    procedures = {"refit": {"assess": "fitted", "rule": RULE, "on_failure": fallback}}
    study, contenders = set_up(schaefer_document(simulations=2, horizon=2023, procedures=procedures))
    strategy, world = contenders["refit"].strategy, next(study.main.worlds())
    sound = run_loop(world, strategy, study.timetable)
    paths = run_loop(world, replace(strategy, assessor=Breaking(strategy.assessor)), study.timetable)
    assert paths["quota"][0] == pytest.approx(sound["quota"][0, 0] * kept ** np.arange(4))
    assert paths["quota"][1] == pytest.approx(sound["quota"][1])
    assert paths["failed"][:, 1:].tolist() == [[1, 1, 1], [0, 0, 0]]


def test_reference_points_follow_each_refit_or_stay_at_todays_estimate():
    rule = {"f": "0.5Fmsy", "trigger": "0.01B0"}
    procedures = {kind: {"assess": "fitted", "rule": rule, "reference_points": kind} for kind in ("refit", "fixed")}
    found = run(schaefer_document(procedures=procedures, process_sd=0.1, horizon=2024), paths=3)
    rates = {
        kind: paths_of(found, kind, "F") / paths_of(found, kind, "perceived_over_true") for kind in ("refit", "fixed")
    }
    assert rates["fixed"] == pytest.approx(rates["refit"][0, 0])
    assert np.ptp(rates["refit"]) > 1e-3


def test_the_rule_closes_under_its_limit_whatever_the_limit_on_change_and_opens_again():
    rule = {"f": 0.3, "trigger": 90_000, "limit": 85_000, "max_change": 0.1}
    found = run(schaefer_document(procedures={"p": {"assess": "perfect", "rule": rule}}), paths=1)
    biomass, quota = (paths_of(found, "p", name)[0] for name in ("biomass", "quota"))
    assert quota[0] == 0
    assert quota[1] == pytest.approx(0.3 * biomass[1] * min((biomass[1] - 85_000) / 5000, 1))
    assert quota[1] > 0
