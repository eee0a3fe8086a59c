from dataclasses import replace

import numpy as np
import pytest

import fishassess
from fishassess.advice.constant_catch import next_level
from fishassess.advice.criteria import median_error, risk_error
from fishassess.advice.projection import Projection
from fishassess.engines.production.population import BiomassPopulation
from tests.advice.known import NEXT, K, R, grown, known_fit, severities, with_risk
from tests.support import codes

# Ten may fail, so the eleventh, 350, sets every answer.
SIZES = np.arange(300.0, 800, 5)
ROOM = grown(350) - 300


def ask(fit, **keys):
    return fishassess.risk(fit, **{"horizon": NEXT, "simulations": len(fit.draws or [0])} | keys)


def test_the_constant_catch_leaves_the_marginal_draw_on_the_target():
    answer = ask(known_fit(SIZES)).advice[0]
    assert [answer.level, answer.cba, answer.mean_catch] == pytest.approx([ROOM] * 3, rel=1e-4)
    assert (answer.risk, answer.constant_catch_cba, answer.landings) == (0.1, None, None)


@pytest.mark.parametrize(("control", "unit"), [("F", 1), ("F_multiplier", 0.2)])
def test_under_constant_f_the_cba_is_the_median_catch_with_the_constant_catch_beside_it(control, unit):
    sizes = np.append(SIZES[:-1], 30_000)
    fit = known_fit(sizes, K=np.append(np.full(99, K), 50_000))
    advice = ask(fit, control=control)
    answer, rate = advice.advice[0], ROOM / 350
    assert answer.level * unit == pytest.approx(rate, rel=1e-4)
    assert [answer.cba, answer.median_catch, answer.future.median_catch[2000]] == pytest.approx(
        [rate * 547.5] * 3, rel=1e-4
    )
    assert answer.mean_catch == pytest.approx(rate * sizes.mean(), rel=1e-4)
    assert answer.constant_catch_cba == pytest.approx(ROOM, rel=2e-3)
    assert severities(advice)["cba_skewed"] == "note"


@pytest.mark.parametrize("criterion", ["horizon", "any_year", "mean"])
def test_the_constant_catch_beside_an_f_is_the_answer_under_catch_control(criterion):
    keys = {"horizon": [2003, 2020], "criterion": criterion, "config": with_risk(interim={"catch": 80})}
    by_rate, by_catch = (ask(known_fit(SIZES), control=control, **keys).advice for control in ("F", "catch"))
    assert [each.constant_catch_cba for each in by_rate] == pytest.approx([each.cba for each in by_catch], rel=2e-3)


@pytest.mark.parametrize("guess", [3, 90, 104, 5000])
@pytest.mark.parametrize(
    ("margin", "most_runs"),
    [
        (lambda level: 1 - level / 100, 8),
        (lambda level: max(1 - (level / 100) ** 4, -1), 18),
        (lambda level: 0.5 if level <= 100 else -1, 22),
    ],
)
def test_the_search_for_a_catch_ends_just_on_the_safe_side(guess, margin, most_runs):
    known, level, done = {}, None, False
    while not done:
        level, done = next_level(known, guess, len(known) < 8)
        known[level] = margin(level)
        assert len(known) <= most_runs
    assert 99.8 <= level <= 100


def test_a_target_out_of_reach_or_never_broken():
    none = ask(known_fit(SIZES), target="0.9B0", control="F").advice[0]
    assert (none.outcome, none.cba, none.mean_catch, none.constant_catch_cba) == ("unreachable", 0, 0, 0)
    free = ask(known_fit(SIZES), target="1e-30t", control="F")
    assert (free.cba, free.advice[0].mean_catch, free.advice[0].constant_catch_cba) == (None, None, None)
    assert "target_not_limiting" in codes(free)


def test_with_discards_the_advice_is_also_given_as_landings(monkeypatch):
    advance = BiomassPopulation.advance
    monkeypatch.setattr(
        BiomassPopulation, "advance", lambda *given: (step := advance(*given))._replace(landings=0.8 * step.catch)
    )
    answer = ask(known_fit(SIZES), control="F").advice[0]
    assert [answer.landings, answer.constant_catch_landings] == pytest.approx([0.8 * answer.cba, 0.8 * ROOM], rel=2e-3)
    assert answer.future.landings[NEXT] == pytest.approx(0.8 * answer.future.catch[NEXT])


def test_errors_of_a_share_and_of_a_median_by_hand():
    ratio, apart = np.repeat([0.5, 2.0], [20, 80])[:, None], np.arange(100)
    assert risk_error(ratio, "horizon", apart) == pytest.approx(np.sqrt(0.2 * 0.8 / 100))
    assert risk_error(ratio, "horizon", apart // 4) == pytest.approx(np.sqrt(0.2 * 0.8 / 25))
    assert median_error(np.linspace(0, 1, 100), apart) == pytest.approx(0.05)
    assert median_error(np.linspace(0, 1, 100), apart // 2) == pytest.approx(0.05 * np.sqrt(2))


def test_the_error_of_the_cba_follows_the_draws_and_not_their_repeats():
    once, repeated = (ask(known_fit(SIZES), simulations=count).advice[0] for count in (100, 900))
    # The risk's error of 0.03 is three draws, or 15 t of stock, which grow by 1 + r (1 − 2 B / K).
    assert [once.cba_error, repeated.cba_error] == pytest.approx([15 * (1 + R * 0.3)] * 2, rel=0.01)


def test_under_constant_f_the_error_of_the_median_stock_is_added():
    answer = ask(known_fit(SIZES), control="F").advice[0]
    assert answer.cba_error == pytest.approx(np.hypot(547.5 * answer.level_error, answer.level * 0.05 * 495))


def test_the_interval_sets_the_bands_of_estimates_and_projections():
    fit = known_fit(np.linspace(300, 800, 101))
    fit = replace(fit, run=fit.run.model_copy(update={"interval": 0.6}))
    assert (fit.estimates["B_last"].lower, fit.estimates["B_last"].upper) == pytest.approx((400, 700))
    assert fit.band("biomass")[:, -1] == pytest.approx([400, 700])
    future = ask(fit).advice[0].future
    assert future.biomass_quantiles[:, 0] == pytest.approx([400, 425, 550, 675, 700])
    assert future.relative_quantiles["B0"] == pytest.approx(future.biomass_quantiles / K)


def test_a_scale_on_the_start_multiplies_every_draw():
    answer = ask(known_fit(SIZES), config=with_risk(start={"scale": 0.9})).advice[0]
    assert answer.cba == pytest.approx(grown(0.9 * 350) - 300, rel=1e-4)
    assert answer.present_risk == 0.07


def test_a_cap_on_yearly_change_keeps_no_fishery_open_below_the_limit():
    rule = {"f": 0.3, "trigger": "0.6B0", "limit": "0.4B0", "max_change": 0.1}
    catches = [
        ask(known_fit([size]), options=[{"rule": rule}]).options[1].catch_by_year[2000] for size in (399, 401, 900)
    ]
    assert catches == pytest.approx([0, 90, 110])


def test_a_draw_that_can_yield_nothing_misses_its_target_and_is_never_green():
    barren = np.arange(100) < 5
    fit = known_fit(np.full(100, 600), Bmsy=np.where(barren, 0, 500.0), Fmsy=np.where(barren, 0, 0.2))
    advice = ask(fit, target="0.5Bmsy")
    unfished = advice.options[0]
    assert unfished.risk_by_horizon[NEXT] == 0.05
    assert [shares[2000] for shares in unfished.future.kobe.values()] == [0.95] * 3
    assert "reference_missing" in codes(advice) - codes(ask(fit))


def test_simulations_in_several_chunks_keep_their_own_draws():
    projection = Projection(
        [(known_fit(SIZES[:7], K=np.arange(7) + K), 1.0)], with_risk(process_sd=0).risk, NEXT, 4100, 1
    )
    assert projection.reference("B0").tolist() == (np.arange(4100) % 7 + K).tolist()
    assert projection.draw.tolist() == (np.arange(4100) % 7).tolist()
