"""Each strategy on data made by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fishassess.advice.closed_loop import index_rules, strategies
from fishassess.advice.closed_loop.loop import _measures, fished
from fishassess.advice.closed_loop.strategies import Decision, HockeyStick, IndexHistory, Knowledge, Multiple
from fishassess.engines.closed_loop.interface import NewData, Reassessment, SeriesName, repeated
from fishassess.engines.model import Step
from fishassess.engines.results import Draws, Refits
from fishassess.stock.procedures import IndexSlope, SafeguardedRule, TwoOverThree

NAN = np.nan
YOUNG, OLD = SeriesName("survey", 1), SeriesName("survey", 2)


def advance(state, step, harvest):
    """A stock that gains 10 for each year gone by."""
    catch = harvest.catch + harvest.rate * state
    return Step(state - catch + 10 * (step + 1), state, 2 * state, catch, catch / state, state < 0)


def test_an_index_is_its_real_values_and_then_the_weighted_series_up_to_the_last_survey():
    series = {YOUNG: np.array([[2, NAN, 0, NAN], [4, NAN, 6, NAN]]), OLD: np.array([[1, NAN, 0, NAN]] * 2)}
    history = IndexHistory(np.array([7, NAN]), {YOUNG: 0.5, OLD: 3}, 0.25)
    expected = [[7, NAN, 4, NAN, 0.25], [7, NAN, 5, NAN, 3]]
    np.testing.assert_equal(history.latest(NewData(2000, np.ones((2, 4)), series)), expected)


def test_the_buffer_is_for_the_first_advice_alone():
    strategy = strategies.RatioStrategy(
        1.0, IndexHistory(np.array([5.0, 5, 5, 5, 6]), {YOUNG: 1}), TwoOverThree(buffer=0.8)
    )
    records, quotas = NewData(2000, np.ones((1, 0))), np.array([[1.0, 2, 200]])
    decisions = [strategy.decide(Knowledge(2000, records, quotas, memory)) for memory in (None, 4, 5)]
    assert [each.quota[0] for each in decisions] == approx([176, 220, 200])


def test_rules_on_an_index_for_several_simulations():
    index, last = np.array([[9.0, 4, 4, 4, 2, 2], [9, 1, 1, 1, 4, 8], [9, 2, 2, 2, 2, 4]]), np.array([100, 0.5, 100])
    limits = SafeguardedRule(max_increase=0.25)
    assert strategies.SafeguardedStrategy(0.9, None, limits, 4, None).quota(index, last, False) == approx(
        [22.5, 0.625, 125]
    )
    steep = strategies.SlopeStrategy(0.5, None, IndexSlope(window=3, gain=4))
    assert steep.quota(index, last, False) == approx([0, 0.25 * (1 + 2 * np.log(8)), 50 * (1 + 2 * np.log(2))])
    assert index_rules.log_slope(index[:1, 3:5], 2) == approx([-np.log(2)])


def test_a_control_rule_on_each_stocks_own_reference_points():
    truths = Draws({"Fmsy": np.array([0.4, 0.2, 0.4, NAN, 0.4]), "K": np.array([1000, 400, 1000, 1000, 100])})
    sizes, last = np.array([300, 300, 100, 300, 101.0]), np.array([70, 70, 70, 70, 20.0])

    def quotas(max_change):
        rule = HockeyStick(Multiple(1.0, "Fmsy"), Multiple(0.5, "K"), Multiple(100), max_change)
        return strategies.PerfectKnowledge(0.5, rule).decide(truths, lambda each: advance(sizes, 0, each), last).quota

    assert quotas(None) == approx([30, 30, 0, 0, 20.2])
    assert quotas(0.1) == approx([63, 63, 0, 0, 20.2])


def test_a_refit_is_carried_through_the_quotas_already_set():
    asked, point = [], Draws({"Fmsy": np.array([0.2, NAN])})

    def reassess(records, previous, steps):
        asked.append((previous, steps))
        forecast = SimpleNamespace(start=np.full(2, 500.0), advance=advance)
        return Reassessment(Refits(point, *np.zeros((3, 2), dtype=bool)), forecast)

    rule = HockeyStick(Multiple(1.0, "Fmsy"), Multiple(1), Multiple(0), None)
    strategy = strategies.RefitStrategy(0.5, rule, SimpleNamespace(reassess=reassess), 0.25)
    decision = strategy.decide(Knowledge(2003, NewData(2000, np.ones((2, 1))), np.array([[1, 2, 30, 40.0]] * 2), "old"))
    assert (decision.quota, asked) == (approx([46, 30]), [("old", 3)])
    assert decision.refits.failed.tolist() == [False, True]


def test_each_refit_has_one_outcome_and_spawners_are_compared_only_where_both_know_them():
    true, seen = advance(np.full(3, 100.0), 0, SimpleNamespace(catch=0, rate=0)), Step(0, 50, 300, 0, 0, 0)
    refits = Refits(None, *np.array([[0, 0, 1], [1, 1, 0], [1, 0, 0]], dtype=bool))
    found = _measures(true, Decision(0, None, seen, refits))
    assert [found[name].tolist() for name in ("failed", "not_converged", "at_bound")] == [[1, 0, 0], *[[0, 1, 0]] * 2]
    aged = true._replace(at_age=())
    pairs = (true, seen), (aged, seen), (aged, seen._replace(at_age=()))
    assert [_measures(step, Decision(0, None, other))["perceived"][0] for step, other in pairs] == [1.5, 1.5, 0.5]


def test_only_the_stocks_over_the_ceiling_are_held_to_it():
    step, capped = fished(lambda each: advance(np.full(3, 100.0), 0, each), np.array([20, 50, 80.0]), 0.5)
    assert (step.catch.tolist(), capped.tolist()) == ([20, 50, 50], [False, False, True])


@pytest.mark.parametrize("year", [1999, 2001])
def test_records_through_a_year(year):
    values = np.arange(6.0).reshape(2, 3)
    cut = NewData(2000, values, {YOUNG: values}, values[:, :, None], np.array([3])).through(year)
    for each in (cut.catch, cut.index(YOUNG), cut.catch_at(np.array([3]))[:, :, 0]):
        assert each.tolist() == ([[0, 1], [3, 4]] if year == 2001 else [[], []])


def test_the_fit_to_the_real_data_is_sound_in_every_simulation():
    found = repeated(Draws({"K": np.array([7.0])}), 2)
    columns = found.draws.estimates["K"], found.converged, found.at_bound, found.failed
    assert np.array(columns).T.tolist() == [[7, 1, 0, 0]] * 2
