"""Each step of the sustainability analysis on a stock of a few ages."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.advice.sustainability import extraction
from fishassess.advice.sustainability.adaptive import accessibility, most_likely_accessibility
from fishassess.advice.sustainability.extraction import PatternTest, RecentMortality, largest_multiple
from fishassess.advice.sustainability.history import YearlyIndicators
from fishassess.advice.sustainability.indicators import Limits, exceeded, extreme_survival, result_of
from fishassess.advice.sustainability.productivity import (
    Productivity,
    curve_productivity,
    require_ages_of,
    stated_productivity,
)
from fishassess.dynamics.fishing import Continuous, Pulse
from fishassess.engines.results import Draws
from fishassess.stock.sustainability import Adaptive, FromCurve, MaxRisks, Sustainability
from tests.closed_loop.loops import MATURITY, WEIGHT, age_document, beverton_holt
from tests.support import simulated_document

# At a survival of one half a recruit is 1, 0.5 and 0.5 fish, and leaves one recruit.
THREE_AGES = Productivity("betas", "", np.arange(2, 5), True, np.array([0.1, 0.4, 1.4]), np.array([1.0, 2, 4]))
LIMITS = Limits.of(THREE_AGES, Sustainability())


def productivity_of(block, biology, **changes):
    stock = fishassess.stock_from(simulated_document() | {"sustainability": block, "biology": biology} | changes)
    return stated_productivity(stock, stock.sustainability)


def test_the_limits_are_the_indicators_at_the_extreme_survival():
    expected = {"phi": 1, "omega1": 0.5, "omega1_star": 0.5, "survival_norm": 0.5, "juvenile_share": 0.75}
    assert LIMITS.values == approx(expected)
    assert not any(LIMITS.failures(LIMITS.extreme[None] + 1e-12)[name][0] for name in ("phi", "omega1_star"))
    assert not any(LIMITS.failures(LIMITS.extreme[None])[name][0] for name in ("omega1", "survival_norm"))
    assert all(each[0] for each in LIMITS.failures(LIMITS.extreme[None] - 1e-6).values())


@pytest.mark.parametrize(
    ("betas", "stated", "counts"),
    [
        ([0, 1, 2, 3, 4], {}, (1, 1)),
        ([0, 0.2, 0.5, 0.8, 0.9], {}, (4, 4)),
        ([0, 0.2, 1.5, 3, 4], {"juvenile_age": 2, "split_age": 5}, (1, 4)),
    ],
)
def test_the_young_ages_end_before_the_first_that_replaces_itself(betas, stated, counts):
    limits = Limits.of(replace(THREE_AGES, ages=np.arange(2, 7), betas=np.array(betas)), Sustainability.read(stated))
    assert (limits.juveniles, limits.young) == counts


def test_betas_at_the_edges_of_having_limits():
    for first, message, origin in ((1.0, "Check the values", "betas"), (1.0, "min_depletion", "curve")):
        with pytest.raises(fishassess.InputError, match=message):
            extreme_survival(replace(THREE_AGES, origin=origin, betas=np.array([first, 0, 0])))
    closed = replace(THREE_AGES, plus_group=False)
    assert extreme_survival(replace(closed, betas=np.array([0, 0, 1.21]))) == approx(1 / 1.1)
    with pytest.raises(fishassess.InputError, match="even if no fish ever dies"):
        extreme_survival(replace(closed, betas=np.array([0, 0, 0.99])))


def test_a_risk_at_its_maximum_is_accepted():
    at_most = MaxRisks().model_dump()
    assert exceeded(at_most | {"omega1": 0.11}, MaxRisks()) == ["omega1"]
    cases = at_most, at_most | {"phi": 0.06}, dict.fromkeys(at_most, 0.2)
    assert [result_of(risks, MaxRisks()) for risks in cases] == ["accepted", "mixed", "rejected"]


def test_merged_ages_are_weighted_by_their_numbers():
    """At a survival of 0.6 the last three ages are as 1, 0.6 and 0.9."""
    five = replace(THREE_AGES, ages=np.arange(2, 7), betas=np.array([0.0, 1, 2, 5, 10]), spawners=np.arange(5.0))
    merged = five.merged(4, 0.6)
    assert (merged.ages.tolist(), merged.ages_merged) == ([2, 3, 4], 2)
    assert (merged.betas, merged.spawners) == (approx([0, 1, 14 / 2.5]), approx([0, 1, 7.4 / 2.5]))
    for pattern in ([0.1, 0.2, 0.3, 0.4, 0.5], [0.1, 0.2, 0.3]):
        assert merged.for_its_ages(Sustainability.read({"pattern": pattern}).pattern).tolist() == [0.1, 0.2, 0.3]
    with pytest.raises(fishassess.InputError):
        merged.for_its_ages(Sustainability.read({"pattern": [0.1] * 4}).pattern)


def test_betas_take_the_best_year_of_the_biology():
    biology = {"ages": [2, 4], "weight": {1980: [1, 4, 5], 1981: [2, 3, 6]}}
    biology["maturity"] = {1980: [0.2, 0.5, 1], 1981: [0.1, 0.75, 1]}
    assert productivity_of({"betas": [0, 1, 2]}, biology).spawners == approx([0.4, 3, 6])
    stated = {"mature_females": [0.1, 0.3, 0.5], "relative_fecundity": 200, "egg_survival": 0.01}
    assert productivity_of({"reproduction": stated}, biology).betas == approx([0.4, 2.4, 6])
    assert productivity_of({"reproduction": stated | {"spawnings": 3}}, biology).betas == approx([1.2, 7.2, 18])
    del biology["maturity"]
    assert productivity_of({"betas": [0, 1, 2]}, biology).spawners is None


def test_without_ages_in_the_biology_they_are_those_of_the_betas_or_the_catch():
    assert productivity_of({"betas": {"ages": [3, 4], "values": [0, 2]}}, {}).ages.tolist() == [3, 4]
    catch = {"ages": [2, 4], "values": {1980: [1, 2, 3]}}
    assert productivity_of({"betas": [0, 1, 2]}, {}, catch_at_age=catch).ages.tolist() == [2, 3, 4]
    with pytest.raises(fishassess.InputError, match="are not stated"):
        productivity_of({"betas": [0, 1, 2]}, {})


def test_betas_from_a_curve_are_its_recruits_for_each_spawner():
    document = age_document()
    document["biology"]["spawning_time"] = 0.4
    fit = fishassess.fit(fishassess.stock_from(document), "aspm", replicates=0)
    spawners = WEIGHT * MATURITY * np.exp(-0.1)
    for depletion, share in ((0.35, beverton_holt(0.35) / 0.35), (0, 2800 / 0.3)):
        found = curve_productivity(fit, fit.model, FromCurve(min_depletion=depletion))
        assert found.betas == approx(share / fit.estimates["SSB0"].value * spawners)
        assert (found.spawners, found.ages_merged) == (approx(spawners), 0)


@pytest.mark.parametrize(
    ("ages", "plus_groups", "fits"),
    [
        ((2, 4), (True, True), True),
        ((2, 3), (True, True), True),
        ((2, 4), (False, False), True),
        ((2, 3), (False, False), False),
        ((2, 5), (True, True), False),
        ((3, 4), (True, True), False),
        ((2, 4), (True, False), False),
    ],
)
def test_a_model_may_differ_from_the_betas_only_by_a_younger_plus_group(ages, plus_groups, fits):
    model = SimpleNamespace(ages=np.arange(ages[0], ages[1] + 1), life=SimpleNamespace(plus_group=plus_groups[0]))
    model.case = SimpleNamespace(error=lambda cause, fix: ValueError(cause))
    productivity = replace(THREE_AGES, plus_group=plus_groups[1])
    if fits:
        assert require_ages_of(model, productivity) is None
    else:
        with pytest.raises(ValueError, match="the betas are for ages 2-4"):
            require_ages_of(model, productivity)


def test_recent_mortality_averages_m_and_f_over_the_years():
    mortality, rate = np.array([[[9.0, 9], [0.2, 0.5], [0.4, 0.3]]]), np.array([[[9.0, 9], [0.1, 0.9], [0.3, 0.3]]])
    draws = Draws({}, {}, {"pressure": rate, "survival": np.exp(-mortality - rate)})
    found = RecentMortality.of(draws, Continuous(), (2001, 2002), slice(1, 3))
    survival = np.exp([-0.5, -1])
    assert (found.mortality[0], found.survival[0]) == (approx([0.3, 0.4]), approx(survival))
    assert found.extraction[0] == approx([0.4, 0.6] * (1 - survival))
    assert found.natural_deaths_held(np.array([0.1, 0.9]))[0] == approx([0.9 - 0.6 * (1 - survival[0]), 0])


def pulsed(natural_survival, taken):
    """Fish are taken on 1 January, and then die naturally. Both have shape (draws, ages)."""
    natural_survival, taken = np.broadcast_arrays(natural_survival, taken)
    survival = natural_survival * (1 - taken)
    return RecentMortality((2001, 2003), Pulse(0.95, 0.0), -np.log(natural_survival), taken, survival)


def test_the_largest_multiple_is_found_on_the_passing_side():
    assert 1.3 - 4 / 65_000 < largest_multiple(lambda multiple: multiple <= 1.3, 4) <= 1.3
    assert 0 < largest_multiple(lambda multiple: multiple <= 0.3, 4) <= 0.3
    assert [largest_multiple(lambda multiple, edge=edge: multiple <= edge, 4) for edge in (-1, 0, 5)] == [None, 0, 4]


def test_a_pattern_may_grow_until_survival_falls_to_the_extreme():
    """Of each 100 fish 20 are caught and 16 die naturally; 80 would survive unfished, and 50 must."""
    conditions = pulsed(np.full((1, 3), 0.8), 0.2)
    test = PatternTest(conditions, LIMITS, MaxRisks(), None)
    assert test.multiples == approx({"natural_deaths_held": 1.7, "mortality_held": 1.875}, abs=1e-4)
    assert [test.multiple, *test.range] == approx([1.7] * 3, abs=1e-4)
    values = PatternTest(conditions, LIMITS, MaxRisks(), np.full(3, 0.36)).findings().values["pattern"]
    assert [values[held]["result"] for held in test.multiples] == ["rejected", "accepted"]
    assert values["natural_deaths_held"]["risk_at_largest"] == dict.fromkeys(MaxRisks.model_fields, 0)
    assert values["mortality_held"]["cannot_be_taken"] == 0


def test_a_pattern_is_never_raised_past_taking_a_whole_age():
    generous = SimpleNamespace(risks=lambda survival: {"phi": 0})
    conditions = pulsed(np.full((3, 3), 0.8), np.array([[0.1, 0.2, 0], [0.1, 0.25, 0], [0.1, 0.9, 0]]))
    assert PatternTest(conditions, generous, MaxRisks(), None).multiple == approx(4)
    assert PatternTest(conditions, generous, MaxRisks(), np.zeros(3)).multiple == 0


def test_the_range_of_the_multiple_spans_two_errors_of_the_risk_each_way():
    """Of 100 draws 20 may fail, give or take 8."""
    natural = np.linspace(0.6, 0.9, 100)
    maxima = MaxRisks(phi=0.205, omega1=0.9, omega1_star=0.9, survival_norm=0.9)
    test = PatternTest(pulsed(natural[:, None] * np.ones(3), 0.5), LIMITS, maxima, np.full(3, 0.1))
    assert [test.range[0], test.multiple, test.range[1]] == approx(10 * (1 - 0.5 / natural[[12, 20, 28]]), abs=2e-4)
    assert extraction._shifted(MaxRisks(phi=0.01), -2, 100).phi == 0
    assert extraction._least([0.0, None, 2.0]) is None


def test_accessibility_scales_deaths_to_the_target_and_says_nothing_of_an_age_not_fished():
    last = pulsed(np.array([[0.8] * 3, [0.8] * 3, [0.5] * 3]), np.array([0.5, 0.0, 0.25]))
    test = PatternTest(last, LIMITS, MaxRisks(), None)
    found = accessibility(last, test, Adaptive.read({"target_survival": 0.7, "accessibility": [0.8, 0.5, 0]}))
    assert (found.year, found.survival) == (2003, approx([0.4, 0.8, 0.6]))
    columns = np.array([found.by_formula, found.next_accessibility, found.probability, found.expected_survival])
    assert columns[:, 0] == approx([0.4, 0.4, 2 / 3, 0.6])
    assert np.isnan(columns[:, 1:]).all()
    # The third draw would need 0.32, and each draw reaches 1.6 times the tolerance.
    for tolerance, chance in ((0.024, 2 / 3), (0.026, 1)):
        settings = Adaptive.read({"target_survival": 0.7, "accessibility": 0.8, "tolerance": tolerance})
        assert accessibility(last, test, settings).probability[0] == approx(chance)


@pytest.mark.parametrize(("taken", "target"), [(0.2, 0.64), (0.5, 0.5), (0.2, None)])
def test_the_usual_target_is_the_present_survival_or_the_least_that_passes(taken, target):
    last = pulsed(np.array([[0], [0], [0.15]]) + np.full(3, 0.8 if target else 0.45), taken)
    found = accessibility(last, PatternTest(last, LIMITS, MaxRisks(), None), Adaptive())
    assert found.target_survival == approx(target or 0.45, abs=1e-4)
    assert found.accessibility.tolist() == [1, 1, 1]


def test_the_likeliest_accessibility_stays_within_0_and_1_and_nearest_the_median():
    assert most_likely_accessibility(np.array([1.5, 1.6, 3.0]), np.full(3, 0.1)) == (1, 0)
    assert most_likely_accessibility(np.array([0.1, 0.41234, 0.42]), np.full(3, 0.05)) == (0.41234, 2 / 3)
    assert most_likely_accessibility(np.array([0.1, 0.1, 0.5, 0.7, 0.9]), np.full(5, 0.0505)) == approx((0.15, 0.4))


def test_yearly_shares_count_the_draws():
    """In the first year two draws pass, one fails ω1 alone and one φ alone."""
    survival = np.full((4, 2, 3), 0.6)
    survival[2:, 0] = [[0.2, 0.7, 0.8], [0.9, 0.1, 0.2]]
    numbers = np.array([[[6.0, 3, 1], [3, 3, 2], [9, 9, 9]]] * 4)
    numbers[0, 0] = 0.02, 0.02, 0.06
    fit = SimpleNamespace(model=SimpleNamespace(years=np.array([2000, 2001])))
    found = YearlyIndicators(fit, Draws({}, {}, {"survival": survival, "numbers": numbers}), LIMITS, MaxRisks())
    values = found._values()
    assert values["disagreement"] == {"omega1_not_phi": {2000: 0.25, 2001: 0}, "phi_not_omega1": {2000: 0.25, 2001: 0}}
    assert values["age_structure"][2000] == approx({2: 0.5, 3: 0.275, 4: 0.225})
    assert values["stable_structure"][2001] == approx({2: 0.4, 3: 0.24, 4: 0.36})
    assert values["juvenile_share"] == {"mean": approx({2000: 0.775, 2001: 0.75}), "risk": {2000: 0.75, 2001: 0}}
    assert values["indicators"]["survival_norm"] == approx({2000: 0.7, 2001: 0.6})
    assert values["omega1_star_above_its_limit"] == {2000: 0.25, 2001: 0}


def test_unfished_survival_is_that_of_the_mean_natural_mortality():
    """A survival of 0.8 makes a recruit 1, 0.8 and 3.2 fish, which weigh 15.4."""
    mortality = {1980: [-np.log(0.8) - 0.1] * 3, 1981: [-np.log(0.8) + 0.1] * 3}
    biology = {"ages": [2, 4], "natural_mortality": mortality, "maturity": 1, "weight": [1, 2, 4]}
    block = {"sustainability": {"betas": [0.2, 0.4, 0.8]}, "biology": biology}
    found = fishassess.sustainability_limits(fishassess.stock_from(simulated_document() | block))
    assert found.values["steepness"]["unfished_recruits"] == approx(1 / 15.4)
