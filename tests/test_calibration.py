"""The simulated truths, and a quick seeded run of benchmarks/calibration.py."""

import numpy as np
import pytest

from benchmarks.simulated.ages import UNFISHED_SPAWNERS, WEIGHT, AgeStock
from benchmarks.simulated.biomass import CAPACITY, BiomassStock
from benchmarks.simulated.trials import Trial, advised, mean_of, median_yield


@pytest.mark.parametrize("seed", range(4))
def test_a_biomass_truth_is_a_schaefer_stock_that_ends_where_it_should(seed):
    true = BiomassStock(seed)
    now = true.biomass[:-1]
    np.testing.assert_allclose(true.biomass[1:], now + true.r * now * (1 - now / CAPACITY) - true.catch)
    assert (len(true.index), len(true.catch)) == [(15, 25), (35, 45)][seed % 2]
    assert 0.24 < true.depletion < 0.6 if seed < 2 else 0.19 < true.biomass.min() / CAPACITY < 0.35
    best = true.best_catch("catch")
    assert [true.outcome("catch", share * best)[0] for share in (1, 1.01)] == [0, 1]


def test_an_age_truth_rests_unfished_and_takes_the_catch_it_is_asked_for():
    true = AgeStock(0, recruitment_sd=0, rising=True)
    assert true.spawners[0] == pytest.approx(UNFISHED_SPAWNERS)
    assert true.numbers[1, 0] == pytest.approx(true.numbers[0, 0])
    assert true.rate[-1] / true.rate[-6] == pytest.approx(1.9)
    survivors = true.numbers[1:, 1:-1] / true.numbers[:-1, :-2]
    deaths = true.numbers[:-1, :-2] * (1 - survivors)
    np.testing.assert_allclose(true.catch_at_age[:, :-2], deaths * (1 + 0.25 / np.log(survivors)))
    assert true.outcome("F", 0.1) == pytest.approx(true.outcome("F_multiplier", 0.1 / true.rate[-3:].mean()))
    assert [true.outcome("catch", catch)[0] for catch in (1, true.catch_at_age[-1] @ WEIGHT)] == [0, 1]


def test_figures_are_over_the_stocks_that_get_advice():
    verdicts = {"ok": 0.1, "caution": 0.3, "unreliable": 1, "failed": 1}
    used = advised([Trial("", "", 0, verdict, risk, yield_share=risk) for verdict, risk in verdicts.items()])
    assert (mean_of(used, "risk"), median_yield(used)[0]) == (pytest.approx((0.2, 0.1)), pytest.approx(0.2))
