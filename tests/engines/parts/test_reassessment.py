"""The steps of refitting many futures at once, on a model whose fit is a linear regression."""

import numpy as np
import pytest
from pytest import approx

from fishassess.engines.closed_loop.interface import NewData, SeriesName
from fishassess.engines.likelihood import reassessment
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.production.closed_loop import ProductionAssessor
from fishassess.engines.results import Draws
from fishassess.numerics.optimiser import Minima
from fishassess.stock.run import Run
from tests.engines.parts.known import DESIGN, LOGS, TREND, LogLinear, batch, biomass_document, prepared, regression

EXACT = DESIGN @ np.log([0.3, 2000])


def many_sets(model, logs):
    model.space = reassessment._SetSpace(model.space.all, np.arange(6.0 * len(logs)).reshape(-1, 6))
    return IndexObjective.of(model).with_data([np.array(logs)], np.zeros((len(logs), 0))), model.space


def values_at(objective, points):
    return objective.score(objective.predict(points), points[:, -1].astype(int))[0]


def test_a_point_carries_its_own_catches_and_cannot_leave_its_set():
    _, space = many_sets(regression(), [EXACT] * 3)
    points = reassessment._points(space, Draws(batch(r=[0.3, 5, 0.2])))
    assert points == approx(np.array([[np.log(r), np.log(60), row] for row, r in enumerate([0.3, 2, 0.2])]))
    assert space.values(points[[2, 0]])["catch_by_set"][:, 1].tolist() == [13, 1]
    lower, upper = space.bounds(points)
    assert np.exp([lower[1, :2], upper[1, :2]]) == approx(np.array([[0.001, 60], [2, 100 * np.exp(LOGS.max())]]))
    assert lower[:, 2].tolist() == upper[:, 2].tolist() == [0, 1, 2]


@pytest.mark.parametrize(("limit", "least"), [(None, 0.1), (0.25, 0.25)])
def test_simulated_observations_follow_the_real_ones(limit, least):
    index = {"values": {1980: 0.9, 1982: 0.8, 1983: 7, 1985: 7}, "detection_limit": limit}
    records = NewData(1983, np.ones((2, 3)), {SeriesName("a"): np.array([[0.5, np.nan, 0.1], [0.6, np.nan, 0.7]])})
    logs = reassessment._log_observed(prepared(biomass_document({"a": index})).observations[0], records)
    assert np.exp(logs) == approx(np.array([[0.9, 0.8, 0.5, least], [0.9, 0.8, 0.6, 0.7]]))


def test_a_later_search_wins_if_it_is_better_or_as_good_and_settled():
    before, after = [False, False, True, False, True], [True, True, True, False, False]
    found = Minima(np.column_stack([np.zeros(5), range(5)]), np.full(5, 2.0), np.array(before))
    values = 2 + np.array([5e-5, 2e-4, 5e-5, 0, -0.1])
    reassessment._keep_better(found, Minima(np.column_stack([np.ones(5), range(5)]), values, np.array(after)))
    assert found.points[:, 0].tolist() == [1, 0, 0, 0, 1]
    assert found.converged.tolist() == [True, False, True, False, False]


def test_only_a_search_that_is_still_gaining_goes_on_to_the_slower_methods(monkeypatch):
    objective, space = many_sets(regression(), [EXACT] * 4)
    script = [([5, 5, 5, 5, 4], [1, 0, 0, 0, 1]), ([4, 4.998, 4.996], [1, 0, 0]), ([3], [1])]
    calls = []

    def search(objective, points, lower, upper, sets, central, *rest, **keys):
        values, converged = script[len(calls)]
        calls.append((sets.tolist(), central))
        return Minima(points.copy(), np.array(values, dtype=float), np.array(converged, dtype=bool))

    monkeypatch.setattr(reassessment, "minimise", search)
    monkeypatch.setattr(reassessment, "descend", search)
    found = reassessment._search(objective, space, np.column_stack([np.zeros((5, 2)), [0, 1, 2, 3, 0]]))
    assert calls == [([0, 1, 2, 3, 0], False), ([1, 2, 3], True), ([3], True)]
    assert (found.values.tolist(), found.converged.tolist()) == ([4, 4, 4.998, 3], [True, True, False, True])


@pytest.mark.parametrize(
    ("away", "left", "runs"), [(0.07, 0, 2), (-0.09, 0, 5), (0.6, 0, 5), (-2.5, 0, 7), (4.2, 1.2, 7), (-3.4, -0.4, 7)]
)
def test_resizing_takes_three_steps_of_at_most_one_and_trusts_a_small_one(monkeypatch, away, left, runs):
    # The standard error of ln K is 0.2 / √6 = 0.082, and a step of one standard error gains a half.
    model = regression()
    objective, _ = many_sets(model, [EXACT])
    counted, simulate = [], model.simulate
    monkeypatch.setattr(model, "simulate", lambda values: counted.append(1) or simulate(values))
    points, values = reassessment._resized(objective, np.array([[np.log(0.3), np.log(2000) + away, 0]]), 1)
    assert len(counted) <= runs
    assert points[0, 1] - np.log(2000) == approx(left, abs=1e-6)
    assert values == approx(values_at(objective, points), abs=1e-6)


def test_resizing_enlarges_a_collapsed_stock_and_refuses_a_step_into_collapse():
    model = regression()
    model.least = 2500
    objective, _ = many_sets(model, [EXACT])
    starts = np.array([[np.log(0.3), np.log(size), 0] for size in (2001, 2600, 2000 * np.e**1.24)])
    points, values = reassessment._resized(objective, starts, 1)
    assert points[:, 1] - starts[:, 1] == approx([0.06, 0, -1])
    assert values == approx(values_at(objective, points))


@pytest.mark.parametrize(
    ("rises", "rivals"),
    [
        ([4.9, 6, 3, 4, 5, 4.5], [0, 0.96]),
        ([5.1, 6, 3, 4, 3.5, 3.8], [0.87]),
        ([4, 2, 3, 1, 2, 2.5], [0.6, 0.76]),
        ([4.5, 4, 3, 4, 4.5, 4.8], []),
    ],
)
def test_a_rival_is_a_dip_along_productivity_not_far_behind_the_last_optimum(rises, rivals):
    shares = [0, 0.6, 0.7, 0.76, 0.87, 0.96]
    scatter = np.sum((TREND - TREND.mean()) ** 2)

    class Hilly(LogLinear):
        def effect(self, r):
            return np.sqrt(0.08 * np.interp(np.log(r / 0.001) / np.log(2000), shares, rises) / scatter)

    def best_size(share, level):
        return level - TREND.mean() * np.sqrt(0.08 * rises[shares.index(share)] / scatter)

    levels = [7.5, 8.0]
    objective, space = many_sets(regression(kind=Hilly), [np.full(6, level) for level in levels])
    last = np.array([[np.log(0.001 * 2000**0.7), 7.7, row] for row in range(2)])
    starts, sizes = reassessment._starts(objective, space, last, None)
    wanted = [(0.7, 0), (0.7, 1), *((share, row) for row in range(2) for share in rivals)]
    expected = [[np.log(0.001 * 2000**share), best_size(share, levels[row]), row] for share, row in wanted]
    assert starts == approx(np.array(expected), abs=1e-5)
    assert sizes == approx(np.array([[best_size(each, level) for each in shares if each != 0.7] for level in levels]))


def test_followed_sizes_start_at_the_last_depletion_and_then_where_they_were_left(monkeypatch):
    monkeypatch.setattr(reassessment, "_resized", lambda objective, points, at: (points, np.zeros(len(points))))
    objective, space = many_sets(regression(), [EXACT] * 2)
    last = np.array([[-1, np.log(3000), 0], [-1, np.log(100), 1]])
    sizes = reassessment._starts(objective, space, last, None)[1]
    assert np.exp(sizes) == approx(np.outer([3000, 500], np.ones(5)), rel=0.05)
    assert reassessment._starts(objective, space, last, sizes + 1)[1] == approx(sizes + 1)
    fixed, space = many_sets(regression(r=0.3), [EXACT] * 2)
    assert reassessment._starts(fixed, space, last[:, 1:], None)[1] is None


def test_a_reassessment_marks_the_refits_that_end_on_a_bound():
    rates = np.array([0.1 * 1.0009, 0.1 * 1.0012, 0.5 / 1.0012, 0.5 / 1.0009])

    class Assessor(ProductionAssessor):
        def lengthened(self, records):
            return regression(), records.catch

    model = regression(r={"min": 0.1, "max": 0.5})
    index = {SeriesName("cpue"): 2000 * rates[:, None] ** TREND}
    assessor = Assessor(model, model.solve(Run(replicates=0)).point)
    refits = assessor.reassess(NewData(1980, np.ones((4, 6)), index), None, 1).refits
    assert refits.draws.estimates["r"] == approx(rates, rel=1e-4)
    assert refits.at_bound.tolist() == [True, False, False, True] and not refits.failed.any()
