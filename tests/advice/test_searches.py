"""Which levels the searches for a CBA try."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.advice import constant_catch
from fishassess.advice.cba import LevelSearch, Question
from fishassess.advice.constant_catch import next_level
from fishassess.advice.criteria import margin, risk_of
from fishassess.stock.risk import Risk
from tests.advice.known import NEXT, grown, known_fit, with_risk

SIZES = np.arange(300.0, 800, 5)
# A secant is aimed an eighth of the tolerance, 0.2%, short of its root.
SHORT = 0.99975


def ask(fit, target="0.3B0", **keys):
    return fishassess.risk(fit, target, **{"horizon": NEXT, "simulations": 100, "catch": 0} | keys).advice[0]


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ({}, 70),
        ({100: 0.2}, 106),
        ({100: 0.0}, 106),
        ({100: -0.2}, 94),
        ({0.5: -0.2}, 0.47),
        ({100: 0.2, 106: 0.14}, 120 * SHORT),
        ({100: -0.2, 94: -0.14}, 80 * SHORT),
        ({10: 5, 100: 0.2, 130: -0.1, 140: -3}, 120 * SHORT),
        ({100: 0.0, 110: -0.1}, 100.2),
        ({100: 0.1, 100.3: -0.1}, 100.2),
        ({100: 0.2, 110: 0.18}, 200 * SHORT),
        # A root too far off, behind a safe level, or nowhere: double, or halve.
        ({100: 0.2, 110: 0.187}, 220),
        ({100: 0.2, 106: 0.3}, 212),
        ({100: -0.2, 94: -0.2}, 47),
    ],
)
def test_the_next_catch_to_try(margins, expected):
    assert next_level(margins, 70) == (approx(expected, rel=1e-12), False)


def test_a_closed_bracket_is_the_answer_and_without_interpolation_it_is_halved():
    assert next_level({100: 0.1, 100.19: -0.1}, 70) == (100, True)
    assert next_level({100: 0.2, 130: -0.1}, 70, False) == (115, False)


def test_the_first_guess_is_the_mean_catch_scaled_down_to_a_stock_on_the_target():
    def guess(median):
        quantiles = np.array([[1, 2, 3], [4, 5, 6], [7, median, 9], [10, 11, 12]])
        future = SimpleNamespace(median_catch={1: 99, 2: 30, 3: 50, 4: 99}, biomass=[3, 4, 5])
        future.biomass_quantiles = quantiles
        return constant_catch._guess(SimpleNamespace(future=future, catch_year=2, horizon=4, limit=200))

    assert [guess(median) for median in (100, 500, 5000)] == approx([40, 16, 40 / 3])


@pytest.mark.parametrize(("edge", "expected"), [(-1, 0), (12_000, approx(12_000, rel=2e-3)), (40_000, None)])
def test_a_catch_that_nothing_limits_is_none_and_one_that_nothing_allows_is_zero(edge, expected):
    def run(policy, *_):
        return {"biomass": np.array([[2.0 if policy(None).catch <= edge else 0.5]])}

    question = Question(None, 2001, np.ones((1, 1)), slice(None))
    assert constant_catch._Search(SimpleNamespace(run=run), Risk(), [question]).level(0, 10.0) == expected


def test_a_smooth_margin_takes_few_runs_and_a_run_serves_every_nearer_horizon():
    tried = []

    def run(policy, *_):
        tried.append(policy(None).catch)
        return {"biomass": 2 - tried[-1] / np.array([[150, 100]])}

    questions = [Question(None, 2001 + each, np.ones((1, 1)), slice(each + 1)) for each in range(2)]
    search = constant_catch._Search(SimpleNamespace(run=run), Risk(), questions)
    assert (search.level(1, 80), len(tried)) == (approx(100, rel=2e-3), 4)
    assert (search.level(0, 80), len(tried)) == (approx(150, rel=2e-3), 6)


@pytest.mark.parametrize(
    ("control", "target", "step", "others"),
    [
        # The answers are 141 t, 31 t, an F of 0.089 and 0.44 times the present F. The usual levels are 100, 0.2 and 1.
        ("catch", "300t", 25, []),
        ("catch", "410t", 6.25, [100]),
        ("F", "410t", 0.0125, [0.2]),
        ("F_multiplier", "410t", 0.0625, [1]),
        ("catch", "900t", 12.5, []),
    ],
)
def test_the_risk_curve_runs_from_no_fishing_to_a_little_past_the_answer(control, target, step, others):
    curve = ask(known_fit(SIZES), target, control=control).curve
    assert list(curve) == approx([*(step * np.arange(11)), *others])
    taken = np.array(list(curve))[:, None] * {"catch": 1, "F": SIZES, "F_multiplier": 0.2 * SIZES}[control]
    assert list(curve.values()) == approx(np.mean(grown(SIZES) - taken < float(target[:-1]), axis=1))


@pytest.mark.parametrize(
    ("control", "known", "expected"),
    [
        ("catch", {"catch": 0.3, "MSY": 0.7, "rate": 9}, 0.7),
        ("F", {"rate": 0.3, "catch": 9}, 0.3),
        ("catch", {"catch": 0}, 40),
        ("F", {}, 0.1),
    ],
)
def test_the_scan_starts_from_the_larger_of_last_year_and_msy_or_else_a_tenth_of_the_stock(control, known, expected):
    def run(policy, through, _):
        return {"biomass": np.array([[300], [500]]) * (through - 1999) - policy(None).catch}

    projection = SimpleNamespace(interim=None, years=[2000, 2001], run=run)
    projection.point_reference = lambda name: known.get(name, np.nan)
    assert LevelSearch(projection, "", control, Risk(), [])._usual_level() == approx(expected)


def test_an_answer_out_of_reach_or_unlimited_has_no_error():
    none, free = ask(known_fit(SIZES), "900t"), ask(known_fit(SIZES), "1e-30t")
    assert (none.level, none.level_error, none.cba_error) == (0, None, None)
    assert (free.level, free.level_error, free.outcome, max(free.curve)) == (None, None, "unbounded", 32_000)


def test_after_an_interim_year_the_cba_and_its_error_are_of_the_second_year():
    answer = ask(known_fit(SIZES), horizon=2002, control="F", config=with_risk(interim={"catch": 80}))
    sizes = grown(SIZES) - 80
    rates = (grown(sizes) - 300) / sizes
    assert (answer.level, answer.cba) == approx((rates[10], rates[10] * np.median(sizes)), rel=2e-4)
    # The risk's error is three draws, and that of the median's rank five.
    assert answer.level_error == approx((rates[13] - rates[7]) / 2, rel=0.2)
    of_median = answer.level * np.ptp(np.quantile(sizes, [0.45, 0.55])) / 2
    assert answer.cba_error == approx(np.hypot(answer.level_error * np.median(sizes), of_median))
    assert answer.present_risk == 0


def test_the_worst_year_is_where_most_fail_and_the_target_itself_is_no_failure():
    ratio = np.array([[0.5, 0.6, 1.1], [1.2, 1.3, 0.7], [1.4, 1.0, 0.8], [1.5, 1.6, 0.9], [1.7, 1.8, 1.9]])
    assert [risk_of(ratio[:, :2], "mean"), risk_of(ratio[:, ::-1], "worst_year")] == [0.2, 0.6]
    criteria = ("horizon", "any_year", "worst_year", "mean")
    assert [margin(ratio, each, 0.4) for each in criteria] == approx([-0.1, -0.2, -0.1, 0.1])
    assert [margin(ratio, "horizon", allowed) for allowed in (-0.3, 0.1, 1.2)] == approx([-0.3, -0.3, 0.9])


def test_a_stock_exactly_on_the_target_passes():
    """Unfished, 500 grows to 600."""
    answer = ask(known_fit(), "600t", simulations=1)
    assert (answer.outcome, answer.cba, answer.risk) == ("found", approx(0, abs=1e-9), 0)
    assert ask(known_fit(), "500t", simulations=1).curve.keys() >= {100, 125, 250}


def test_the_risk_curve_reaches_past_the_largest_of_several_answers():
    answers = fishassess.risk(known_fit(SIZES), ["300t", "410t"], horizon=NEXT, simulations=100, catch=0).advice
    assert [list(each.curve) for each in answers] == [approx(25 * np.arange(11))] * 2
