"""The posterior of a stock-recruit curve, drawn with known random numbers."""

from types import SimpleNamespace

import numpy as np
import pytest

from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age.stock_recruit import (
    _drawn_crowding,
    _Pairs,
    draw_curve,
    fit_curve,
    is_on_bound,
    residual_correlation,
)
from tests.engines.test_stock_recruit import ALTERNATING, IN_RUNS, SHAPES, SPAWNERS


def known_numbers(count, score=0.0, cell=None):
    """Set by set, a Gumbel draw that picks its own cell of the grid, or none at all."""
    return SimpleNamespace(
        gumbel=lambda size: np.zeros(size) if cell is None else 1e6 * (np.arange(size[0])[:, None] == cell),
        random=lambda size: np.full(size, 0.25),
        chisquare=lambda freedom: freedom / 4,
        standard_normal=lambda size: np.full(count, score),
    )


def test_known_random_numbers_give_a_known_curve():
    spawners, recruits = SPAWNERS[None] / 2000, 0.003 * (SHAPES["ricker"] * np.exp(IN_RUNS))[None]
    spawners[0, 3] = 0
    best, used = fit_curve("ricker", spawners, recruits), spawners > 0
    found = draw_curve("ricker", spawners, recruits, known_numbers(1, 1.5))
    correlation = residual_correlation(best.curve, spawners, recruits)[0]
    gaps = np.log(recruits[used] / spawners[used]) + found.curve.crowding * spawners[used]
    assert correlation > 0.3 and best.sigma == pytest.approx(np.sqrt(best.squares / 21))
    assert (found.sigma, found.squares) == (pytest.approx(2 * best.sigma), pytest.approx(23 * gaps.var()))
    error = found.sigma * np.sqrt((1 + correlation) / (1 - correlation) / 23)
    assert np.log(found.curve.slope) == pytest.approx(gaps.mean() + 1.5 * error)


def test_two_pairs_keep_one_degree_of_freedom():
    spawners, recruits = np.array([[1.0, 2]]), np.array([[1.0, 8]])
    assert fit_curve("hockey_stick", spawners, recruits).sigma == pytest.approx(np.log(4) / np.sqrt(2), rel=1e-4)
    sigma = draw_curve("hockey_stick", spawners, recruits, known_numbers(1)).sigma
    assert sigma == pytest.approx(2 * np.log(4) / np.sqrt(2), rel=1e-4)


@pytest.mark.parametrize("form", SHAPES)
@pytest.mark.parametrize("scatter", [0.02, 0.3, 3])
def test_the_grid_of_crowding_holds_the_posterior_closely(form, scatter):
    """Each of 20 sets is made to pick one cell, which shows the grid and the log density on it."""
    spawners, recruits = SPAWNERS[::3], 3 * SHAPES[form][::3] * np.exp(scatter * ALTERNATING[:8])
    pairs = _Pairs(form, np.tile(spawners, (20, 1)), np.tile(recruits, (20, 1)))
    best = fit_curve(form, pairs.spawners, np.exp(pairs.log_recruits))
    crowding = _drawn_crowding(pairs, best, np.full(20, 0.6), known_numbers(20, cell=np.arange(20)))
    shares = {
        "ricker": crowding * spawners.mean(),
        "beverton_holt": 1 - 1 / (1 + crowding * spawners.mean()),
        "hockey_stick": np.log(crowding * spawners[-1]) / np.log(spawners[-1] / spawners[0]),
    }[form]

    def density(share):
        squares = 8 * _Pairs(form, spawners[None], recruits[None]).gaps(pairs.prior_crowding(share)).var(axis=1)
        return -3.5 * np.log(0.6 * squares / best.squares + 0.4)

    lower, width = 0, (4 + 2 * best.curve.crowding[0] * spawners.mean() if form == "ricker" else 1) / 20
    for _ in range(6):
        logs = density(lower + (np.arange(20) + 0.5) * width)
        cells = np.flatnonzero(logs >= logs.max() - 9)
        kept = range(20)[max(cells[0] - 1, 0) : cells[-1] + 2]
        if len(kept) >= 12:
            break
        lower, width = lower + kept[0] * width, width * len(kept) / 20
    assert shares == pytest.approx(lower + (np.arange(20) + 0.25) * width)
    seen = []

    class Watching:
        __array_ufunc__ = None

        def __radd__(self, values):
            seen.append(values[:, 0])
            return values

    _drawn_crowding(pairs, best, np.full(20, 0.6), SimpleNamespace(gumbel=lambda size: Watching(), random=np.zeros))
    assert seen[0] - seen[0].max() == pytest.approx(logs - logs.max())


def test_the_search_for_crowding_spans_six_orders_and_its_bounds_are_its_last_hundredth():
    spawners, recruits = np.tile([100.0, 500], (4, 1)), np.ones((4, 2))
    crowding = 10 ** np.array([-2.95, -2.93, 2.93, 2.95]) / 500
    straight, flat = is_on_bound(RecruitmentCurve("ricker", np.ones(4), crowding), spawners, recruits)
    assert (straight.tolist(), flat.tolist()) == ([True, False, False, False], [False, False, False, True])


def test_a_drawn_crowding_stays_within_the_range_of_the_search():
    spawners = np.tile(np.linspace(499, 501, 8), (2, 1))
    pairs = _Pairs("beverton_holt", spawners, np.tile(np.exp(ALTERNATING[:8]), (2, 1)))
    ends = known_numbers(2, cell=np.array([0, 19]))
    ends.random = lambda size: np.array([1e-9, 1 - 1e-9])
    best = fit_curve("beverton_holt", spawners, np.exp(pairs.log_recruits))
    assert 501 * _drawn_crowding(pairs, best, np.ones(2), ends) == pytest.approx([1e-3, 1e3])
