import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishassess
from fishassess.advice.criteria import margin, risk_of
from fishassess.advice.policies import hockey_stick
from tests.advice.known import known_fit
from tests.support import codes, fit_document, shipped_fit, simulated_document, value

CRITERIA = ["horizon", "any_year", "worst_year", "mean"]


def option_at(advice, level):
    return next(option for option in advice.options if option.level == pytest.approx(level))


def test_risk_statistics_on_a_hand_worked_case():
    below = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]])
    assert [risk_of(1.5 - below, criterion) for criterion in CRITERIA] == pytest.approx([0.25, 0.75, 0.5, 1 / 3])


@given(st.integers(0, 1000), st.sampled_from(CRITERIA), st.sampled_from([0.05, 0.1, 0.3, 0.5]))
def test_the_margin_is_non_negative_exactly_when_the_risk_is_allowed(seed, criterion, allowed):
    ratio = np.random.default_rng(seed).normal(1.3, 0.3, (20, 4))
    assert (margin(ratio, criterion, allowed) >= 0) == (risk_of(ratio, criterion) <= allowed + 1e-12)


def test_ling_risks_match_the_recalculation():
    advice = fishassess.risk(shipped_fit("ling", "published", 1000))
    for catch, expected in {23_400: [0.20, 0.51, 0.68], 19_000: [0.04, 0.14, 0.23]}.items():
        risks = option_at(advice, catch).risk_by_year
        assert [risks[year] for year in (2004, 2009, 2013)] == pytest.approx(expected, abs=0.07)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_cba_is_the_largest_catch_within_the_risk(criterion):
    fit = shipped_fit("ling", "published", 1000)
    cba = fishassess.risk(fit, criterion=criterion).cba
    around = fishassess.risk(fit, criterion=criterion, catch=[cba * 0.9999, cba * 1.001])
    risks = [option.risk_by_horizon[2013] for option in around.options[1:]]
    assert risks[0] <= 0.1 < risks[1]


def test_the_monte_carlo_error_matches_the_spread_between_seeds():
    fits = [known_fit(np.random.default_rng(seed).lognormal(6.2, 0.2, 400)) for seed in range(30)]
    answers = [fishassess.risk(fit, horizon=2004, catch=0, simulations=800).advice[0] for fit in fits]
    assert np.mean([each.cba_error for each in answers]) == pytest.approx(
        np.std([each.cba for each in answers]), rel=0.25
    )


def test_without_uncertainty_the_cba_lands_on_the_target_and_says_so():
    fit = shipped_fit("ling", "published")
    advice = fishassess.risk(fit)
    assert advice.advice[0].future.biomass[2013] == pytest.approx(0.3 * value(fit, "K"), rel=1e-3)
    assert "no_uncertainty" in codes(advice)


def test_even_no_fishing_misses_the_target():
    advice = fishassess.risk(shipped_fit("ling", "published", 1000), "0.9B0", horizon=2000)
    assert (advice.advice[0].outcome, advice.cba) == ("unreachable", 0)
    assert "target_unreachable" in codes(advice)


def test_the_verdict_of_the_fit_stands_beside_the_advice():
    assert fishassess.risk(shipped_fit("hake_zcpau", "schaefer", 100)).verdict == "unreliable"


def test_every_kind_of_option():
    fit = shipped_fit("ling", "published")
    by_year = {"catch": {1998: 20_000, 2000: "10kt"}}
    advice = fishassess.risk(fit, horizon=2200, catch=["0.5MSY", "90%last", 90_000], f="Fmsy", options=[by_year])
    _, half, recent, huge, at_fmsy, scheduled = advice.options
    assert (half.level, recent.level) == pytest.approx((value(fit, "MSY") / 2, 0.9 * 23_423))
    assert huge.requested_catch_by_year[2005] == 90_000
    assert huge.catch_by_year[2005] < 1
    assert huge.future.capped[2005] == 1
    assert at_fmsy.catch_by_year[2200] == pytest.approx(value(fit, "MSY"), rel=1e-6)
    assert [scheduled.catch_by_year[year] for year in (1998, 1999, 2000, 2001)] == [20_000, 20_000, 10_000, 10_000]


@pytest.mark.parametrize("target", ["0.3B0", "30%B0", "0.3K", "0,3 B0", "0.6Bmsy", "30000t", "30kt", "3e7kg", 30_000])
def test_ways_to_write_one_target(target):
    fit = fit_document(simulated_document(parameters={"r": 0.4, "K": 100_000}))
    assert fishassess.risk(fit, target).advice[0].limit == pytest.approx(30_000)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"target": "30B0"}, "30%B0"),
        ({"target": "0.3"}, "0.3B0"),
        ({"target": "400.000t"}, "thousands mark"),
        ({"catch": "23,400"}, "thousands mark"),
        ({"horizon": 10}, "calendar year"),
        ({"max_risk": 10}, "less than 1"),
        ({"scenario": "bass"}, "Did you mean 'base'"),
        ({"simulations": 10**9}, "1000000"),
    ],
)
def test_unclear_questions_are_refused(keys, message):
    with pytest.raises(fishassess.InputError, match=message):
        fishassess.risk(shipped_fit("ling", "published"), **keys)


def test_hockey_stick():
    assert hockey_stick(np.array([10.0, 20, 35, 50, 90]), 0.4, 50, 20) == pytest.approx([0, 0, 0.2, 0.4, 0.4])


def test_a_control_rule_with_a_cap_on_yearly_change():
    fit = shipped_fit("ling", "published")
    rule = {"f": 0.1, "trigger": "0.8B0", "limit": "0.2B0"}
    _, free, capped = fishassess.risk(fit, options=[{"rule": rule}, {"rule": rule | {"max_change": 0.15}}]).options
    assert free.catch_by_year[1998] == pytest.approx(0.1 * (value(fit, "depletion") - 0.2) / 0.6 * value(fit, "B_last"))
    assert [capped.catch_by_year[year] for year in (1998, 1999)] == pytest.approx(23_423 * 0.85 ** np.array([1, 2]))


def test_the_kobe_matrix_counts_both_conditions_jointly():
    fit = shipped_fit("ling", "published", 1000)
    kobe = fishassess.risk(fit, catch=17_000).options[1].future.kobe
    draws = fit.draws.estimates
    gentle, plentiful = 17_000 / draws["B_last"] <= draws["Fmsy"], draws["B_over_Bmsy"] >= 1
    expected = [gentle.mean(), plentiful.mean(), (gentle & plentiful).mean()]
    assert [kobe[name][1998] for name in ("not_overfishing", "not_overfished", "green")] == pytest.approx(expected)


def test_pooled_risk_is_the_weighted_mean():
    pool = [(known_fit([200, 500]), 1), (known_fit([200, 500, 500, 500, 500]), 3)]
    pooled = fishassess.risk(pool, catch=100, simulations=40)
    assert option_at(pooled, 100).risk_by_year[2005] == pytest.approx(0.25 * 0.5 + 0.75 * 0.2)


def test_an_interim_year_moves_the_advice_on():
    document = simulated_document()
    document["risk"]["interim"] = {"catch": 5000}
    answer = fishassess.risk(fit_document(document, 200)).advice[0]
    assert (answer.catch_year, answer.catch_by_year[2020]) == (2021, 5000)
    assert answer.cba == pytest.approx(answer.level)


def test_a_scenarios_interim_year_replaces_the_usual_one_whole():
    document = simulated_document()
    document["risk"] |= {"interim": {"catch": 5000}, "scenarios": {"by_rate": {"interim": {"f": 0.3}}}}
    fit = fit_document(document)
    assert fishassess.risk(fit).advice[0].catch_by_year[2020] == pytest.approx(0.3 * value(fit, "B_last"))


def test_a_capped_rule_with_a_quota_on_top_settles_where_the_uncapped_one_does():
    rule = {"f": 0.05, "trigger": "0.2B0"}
    options = [{"rule": each, "extra_catch": 3000} for each in (rule, rule | {"max_change": 0.15})]
    _, free, capped = fishassess.risk(shipped_fit("ling", "published"), horizon=2060, options=options).options
    assert capped.catch_by_year[2060] == pytest.approx(free.catch_by_year[2060], rel=1e-3)


def test_doubtful_questions_get_a_caveat():
    assert "target_tiny" in codes(fishassess.risk(shipped_fit("ling", "published"), 30))
    mixed = [(shipped_fit("ling", name), 1) for name in ("published", "aspm")]
    assert fishassess.risk(mixed, "100kt", horizon=2000, catch=0, simulations=20).verdict == "unreliable"
    with pytest.raises(fishassess.InputError, match="looks like a list"):
        fishassess.risk(mixed[0][0], catch="19000,23400")
