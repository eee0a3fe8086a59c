"""Starts, searches, profiles and refits, on a model whose fit is a linear regression."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fishassess.engines.likelihood import profile, solver, valley
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.starts import candidate_starts
from fishassess.engines.parameters import Parameter, ParameterSpace
from fishassess.numerics.optimiser import Minima
from fishassess.stock.run import Run
from tests.engines.parts.known import DESIGN, LOGS, LogLinear, Steady, lognormal, regression

BEST = np.linalg.lstsq(DESIGN, LOGS)[0]
UNIT_SDS = np.sqrt(np.diag(np.linalg.inv(DESIGN.T @ DESIGN)))


def profiles_of(model, optimum=BEST):
    objective = IndexObjective.of(model)
    best = objective.score(objective.predict(optimum[None]), np.zeros(1, dtype=int))[0][0]
    return profile.profiles(objective, optimum, best, optimum[None])


def test_starts_end_at_each_depletion_with_q_and_sigma_at_their_best():
    model = regression(q="estimated", sigma="estimated", K={"min": 1})
    starts = candidate_starts(IndexObjective.of(model), Steady(share=0.75))
    assert starts.shape == (24, 14, 4)
    r, capacity, q, sigma = np.exp(starts[5]).T
    assert r == approx(np.full(14, 0.001 * 2000**0.75))
    assert capacity / 1e4 == approx(model.start_depletions, rel=0.01)
    gaps = LOGS - starts[5, :, :2] @ DESIGN.T
    assert (np.log(q), sigma) == (approx(gaps.mean(axis=1)), approx(gaps.std(axis=1)))


def test_a_stated_start_is_the_first_of_the_even_starts_only():
    objective = IndexObjective.of(regression(r={"start": 0.123}, K={"start": 4567}))
    even, random = candidate_starts(objective), candidate_starts(objective, Steady())
    assert np.exp(even[0, 0]) == approx([0.123, 4567])
    assert np.isclose(np.exp(even[..., 1]), 4567).sum() == 1 and not np.isclose(np.exp(random[..., 0]), 0.123).any()


def test_more_free_parameters_get_more_starts_and_deviations_start_at_zero():
    model = regression()
    deviation = Parameter("deviation", -2, 2, domain=(-np.inf, np.inf), deviation=True)
    for extra, count in ((1, 64), (2, 96), (3, 96)):
        others = [Parameter(f"other_{number}", 1, 2) for number in range(extra)]
        model.space = ParameterSpace([*regression().space.all, *others, deviation])
        starts = candidate_starts(IndexObjective.of(model))
        assert len(starts) == count and not starts[..., -1].any()


def test_the_fit_is_the_regression_and_reports_its_penalty_apart():
    solution = regression(r=lognormal(0.2, 0.25)).solve(Run(replicates=0))
    expected = np.linalg.lstsq(np.vstack([DESIGN / 0.2, [4, 0]]), [*LOGS / 0.2, 4 * np.log(0.2)])[0]
    assert np.log([solution.point.estimates[name][0] for name in ("r", "K")]) == approx(expected, abs=1e-5)
    assert solution.nll == approx(-stats.norm.logpdf(LOGS, DESIGN @ expected, 0.2).sum(), abs=1e-4)
    assert solution.details["penalty"] == approx((4 * (expected[0] - np.log(0.2))) ** 2 / 2, abs=1e-4)
    assert solution.parameter_count == 2
    assert solution.indices[0].log_sd == approx(np.full(6, 0.2))
    assert solution.restarts(np.random.default_rng(0)).objective == approx(np.zeros(24), abs=1e-6)


def test_a_refit_draws_the_centre_of_a_prior_around_the_estimate():
    solution = regression(r=lognormal(0.2, 0.25)).solve(Run(replicates=0))
    data = LOGS + np.random.default_rng(1).normal(0, 0.2, (3, 6))
    refits = solution.refit([data], Steady(score=0.7))
    centre = 4 * np.log(solution.point.estimates["r"][0]) + 0.7
    expected = np.linalg.lstsq(np.vstack([DESIGN / 0.2, [4, 0]]), np.vstack([data.T / 0.2, [centre] * 3]))[0]
    assert np.log([refits.draws.estimates[name] for name in ("r", "K")]) == approx(expected, abs=1e-5)
    assert refits.converged.all() and not refits.at_bound.any() and not refits.failed.any()


def test_refits_within_a_thousandth_of_a_bound_or_without_an_answer_are_marked():
    solution = regression(r={"min": 0.1, "max": 0.5}).solve(Run(replicates=0))
    rates = [0.1 * 1.0009, 0.1 * 1.0012, 0.5 / 1.0012, 0.5 / 1.0009, np.nan]
    refits = solution.refit([np.log([[rate, 2000] for rate in rates]) @ DESIGN.T], Steady())
    assert refits.at_bound[:4].tolist() == [True, False, False, True]
    assert refits.failed.tolist() == [False] * 4 + [True]


def stalling(monkeypatch, module, answer):
    """Puts `answer` in the place of the search, and returns the arguments that it is called with."""
    calls = []

    def search(objective, starts, *arguments, **keys):
        calls.append((starts.copy(), arguments, keys))
        return answer(starts.copy())

    monkeypatch.setattr(module, "descend", search)
    return calls


def unmoved(starts):
    return Minima(starts, np.zeros(len(starts)), np.zeros(len(starts), dtype=bool))


def test_only_refits_that_do_not_settle_get_the_slower_exact_slopes(monkeypatch):
    solution = regression().solve(Run(replicates=0))
    calls = stalling(
        monkeypatch, solver, lambda starts: replace(unmoved(starts), converged=np.arange(len(starts)) == 0)
    )
    monkeypatch.setattr(solver, "_BATCH", 9)
    refits = solution.refit([np.tile(LOGS, (5, 1))], Steady())
    asked = [(rows.tolist(), central) for _, (_, _, rows, central, _), _ in calls]
    assert asked == [([0, 1, 2], False), ([3, 4], False), ([1, 2], True), ([4], True)]
    assert refits.converged.tolist() == [True, True, False, True, True]
    assert calls[0][0] == approx(np.tile(BEST, (3, 1)), abs=1e-5)


@pytest.mark.parametrize(("deviations", "searches"), [(8, 24), (9, 8)])
def test_searches_begin_at_the_best_size_of_different_starts(monkeypatch, deviations, searches):
    model, calls = regression(), stalling(monkeypatch, solver, unmoved)
    extra = [Parameter(f"deviation_{number}", 0.5, 2, deviation=True) for number in range(deviations)]
    model.space = ParameterSpace([*model.space.all, *extra])
    model.solve(Run(replicates=0))
    starts, every = calls[0][0], candidate_starts(IndexObjective.of(model))
    squares = np.sort(((every[..., :2] @ DESIGN.T - LOGS) ** 2).sum(axis=2).min(axis=1))
    assert ((starts[:, :2] @ DESIGN.T - LOGS) ** 2).sum(axis=1) == approx(squares[:searches])
    assert calls[0][2] == {"rivals": True}


def test_a_stated_start_is_searched_from_however_poor_it_is(monkeypatch):
    calls = stalling(monkeypatch, solver, unmoved)
    regression(K={"start": 200_000}).solve(Run(replicates=0))
    assert np.isclose(np.exp(calls[0][0][:, 1]), 200_000).sum() == 1


def test_of_equal_optima_the_one_that_converged_is_reported_and_a_near_rival_is_named(monkeypatch):
    def solved(rival):
        points = BEST + np.array([[0.01, 0], [0, 0], [-3, 0], [0, 4]])
        best = -stats.norm.logpdf(LOGS, DESIGN @ BEST, 0.2).sum().round(6)
        values = best + np.array([0, 2e-8, rival, 0.1])
        stalling(monkeypatch, solver, lambda _: Minima(points, values, np.array([False, True, True, False])))
        return regression().solve(Run(replicates=0))

    assert solved(1.9).point.estimates["r"] == approx(np.exp(BEST[:1]))
    assert "not_converged" not in {check.code for check in solved(1.9).checks}
    assert [str(check.message)[:11] for check in solved(1.9).profiles()[1]] == ["r is poorly"]
    assert solved(1.95).profiles()[1] == []


@pytest.mark.parametrize("sd", [0.2, 0.01])
def test_a_profile_is_the_parabola_of_the_regression(sd):
    for found, centre, error in zip(profiles_of(regression(sd)), BEST, sd * UNIT_SDS, strict=True):
        assert np.log(found.values) == approx(centre + max(3.5 * error, 0.1) * np.linspace(-1, 1, 25), abs=1e-4)
        assert found.rise == approx((np.log(found.values) - centre) ** 2 / (2 * error**2), abs=1e-5)
        assert np.log(found.interval) == approx(centre + np.array([-1, 1]) * 3.84**0.5 * error)
        assert found.shares["cpue"] == approx(found.rise) and found.open_ends == (False, False)


@pytest.mark.parametrize(("side", "open_ends"), [("min", (True, False)), ("max", (False, True))])
def test_a_profile_that_meets_a_bound_is_open_there(monkeypatch, side, open_ends):
    error, sign = 0.2 * UNIT_SDS[0], 1 if side == "max" else -1
    bound = float(np.exp(BEST[0] + sign * 1.9 * error))
    searches = []
    monkeypatch.setattr(profile, "descend", lambda *given, **keys: searches.append(1) or valley.descend(*given, **keys))
    found = profiles_of(regression(r={side: bound}))[0]
    assert found.open_ends == open_ends
    assert found.interval[::sign] == approx((np.exp(BEST[0] - sign * 3.84**0.5 * error), bound))
    assert len(searches) == 4


def test_a_profile_widens_on_the_side_where_it_flattens():
    class Flattening(LogLinear):
        def effect(self, r):
            offset = np.log(r) - BEST[0]
            return BEST[0] + np.where(offset < -0.1, -0.1 + (offset + 0.1) / 5, offset)

    found, error = profiles_of(regression(kind=Flattening))[0], 0.2 * UNIT_SDS[0]
    assert np.log(found.values[[0, -1]]) - BEST[0] == approx([-14 * error, 3.5 * error], rel=1e-3)
    assert np.log(found.interval[0]) - BEST[0] == approx(-0.1 - 5 * (3.84**0.5 * error - 0.1))


def test_each_value_of_a_profile_starts_on_the_ridge_from_a_known_point_and_from_its_neighbours(monkeypatch):
    objective = IndexObjective.of(regression())
    calls = stalling(monkeypatch, profile, lambda starts: replace(unmoved(starts), values=np.full(len(starts), 9.0)))
    known = np.array([[BEST[0] - 0.3, 7.0], [BEST[0] + 0.32, 8.0]])
    profile.profiles(objective, BEST, 0.0, known)
    ridge, nearest = np.split(calls[0][0], 2)
    assert ridge[:, 0] == approx(BEST[0] + 0.7 * UNIT_SDS[0] * np.linspace(-1, 1, 25), abs=1e-4)
    assert ridge[:, 1] == approx(LOGS.mean() - ridge[:, 0] * DESIGN[:, 0].mean(), abs=1e-5)
    assert nearest[:, 1].tolist() == [7] * 13 + [8] * 12
    neighbours = [0, *range(24), *range(25), *range(1, 25), 24]
    assert calls[1][0] == approx(ridge[neighbours])
    assert calls[0][2]["depletion"] == approx(np.full(50, np.exp(BEST[1]) / 1e4))


def test_a_size_is_solved_for_each_depletion_and_never_one_that_collapses():
    model = regression()
    model.least = 1000
    solved = valley.with_depletion(IndexObjective.of(model), np.zeros((3, 2)), 1, np.array([0.3, 0.65, 0.02]), 1e-11)
    assert np.exp(solved) == approx(np.array([[1, 3000], [1, 6500], [1, 1000]]), rel=1e-6)


@pytest.mark.parametrize(
    ("steepness", "converged", "gain", "is_moved"),
    [
        (49, False, 1, False),
        (51, False, 1, True),
        (4900, True, 1, False),
        (5100, True, 1, True),
        (51, False, -5e-7, True),
        (51, False, -1e-5, False),
    ],
)
def test_a_narrow_valley_is_searched_again_by_depletion(monkeypatch, steepness, converged, gain, is_moved):
    class Steep(LogLinear):
        def simulate(self, values):
            return (
                super()
                .simulate(values)
                ._replace(depletion=0.2 * np.exp(np.minimum(steepness * np.log(values["K"] / 2000), 99)))
            )

    def search(objective, starts, lower, upper, *arguments, **keys):
        if isinstance(objective, IndexObjective):
            return Minima(starts.copy(), np.array([3.0]), np.array([converged]))
        assert np.exp([starts[0, 1], lower[0, 1], upper[0, 1]]) == approx([0.2, 1e-6, 10])
        return Minima(np.log([[0.4, 0.5]]), np.array([3.0 - gain]), np.array([True]))

    monkeypatch.setattr(valley, "minimise", search)
    model = regression(kind=Steep, K={"min": 1900, "max": 2100})
    found = valley.descend(IndexObjective.of(model), np.log([[0.3, 2000]]), model.space.lower, model.space.upper)
    assert np.exp(found.points[0]) == approx([0.4, 2000 * 2.5 ** (1 / steepness)] if is_moved else [0.3, 2000])
    assert (found.values[0], found.converged[0]) == (3 - gain * is_moved, converged or is_moved)


def test_only_stalled_searches_move_to_the_given_depletion_by_whichever_parameter_is_free(monkeypatch):
    class ByRate(LogLinear):
        def simulate(self, values):
            return super().simulate(values)._replace(depletion=values["r"] ** 60)

    def search(objective, starts, *arguments, **keys):
        calls.append(starts.copy())
        return Minima(starts.copy(), np.zeros(len(starts)), np.arange(len(starts)) == 0)

    calls, model = [], regression(kind=ByRate)
    monkeypatch.setattr(valley, "minimise", search)
    lower, upper = np.log([[0.5, 2000], [1.1, 2000]])
    valley.descend(IndexObjective.of(model), np.log([[0.95, 2000]] * 2), lower, upper, depletion=np.array([0.2, 0.4]))
    assert np.exp(calls[1]) == approx(np.array([[0.4, 2000]]), rel=1e-5)


def test_restarts_are_measured_from_the_best_fit(monkeypatch):
    points = BEST + np.array([[0, 0], [0.5, 0]])
    stalling(monkeypatch, solver, lambda _: Minima(points, np.array([3.0, 7.0]), np.array([True, True])))
    assert regression().solve(Run(replicates=0)).restarts(np.random.default_rng(0)).objective.tolist() == [0, 4]
