"""What is read off a state-space fit, against finite differences, dense algebra and known random numbers."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fishassess.engines.sam import laplace, search, solution
from fishassess.engines.sam.altering import multiplied
from fishassess.engines.sam.covariance import JointNormal, centred_directions, flat_parameters
from fishassess.engines.sam.details import details_of
from fishassess.engines.sam.estimates import Estimates, summarised
from fishassess.engines.sam.joint import JointDensity
from fishassess.engines.sam.laplace import marginal_at
from fishassess.engines.sam.naming import natural_scale, scope_of
from fishassess.engines.sam.residuals import YearlyBlocks
from fishassess.engines.sam.search import Search, optimum_of, starting_states
from fishassess.engines.sam.solution import FittedStateSpace
from fishassess.engines.sam.structure import Structure, Unknown
from fishassess.numerics.trust_region import Descent
from fishassess.stock.risk import Scenario
from tests.engines.sam.simulated import MORTALITY, Truth, every_feature, model_of, rows
from tests.engines.sam.test_likelihood import FORMS, PARAMETERS, laplace_of_every_feature

TRUTH = Truth(2, 12, ages=4)
small_case = cache(laplace_of_every_feature)


@cache
def fitted():
    """Twelve years of ages 1-4 with an exponent at age 1 and spawning after some of the year's deaths."""
    document = TRUTH.document(power_max_age=1, f_correlation="none", n_sd="all")
    document["biology"] |= {"f_before_spawning": 0.6, "m_before_spawning": 0.4, "catch_weight": [0.3, 0.5, 0.8, 0.9]}
    model = model_of(document)
    return FittedStateSpace(model, Estimates(*optimum_of(model.structure), model._fbar, 1), 0.9)


def dense(optimum):
    """dr/du and W as full matrices."""
    density = optimum.density
    slopes, weights = np.zeros((density.rows.count, density.size)), np.zeros((density.rows.count,) * 2)
    np.add.at(slopes, (density.slot_row, density.slot_state), optimum.slots.outer)
    weights[density.precision.left, density.precision.right] = optimum.joint.weights.entries
    return slopes, weights


@cache
def covariances():
    """The Hessian by central differences, and the covariance of the parameters and of the states."""
    optimum = fitted().estimates.optimum
    shifts = 1e-5 * np.eye(len(optimum.parameters))
    above, below = (
        [marginal_at(optimum.density, optimum.parameters + sign * each, optimum.states, 1e-20) for each in shifts]
        for sign in (1, -1)
    )
    hessian = np.array([one.gradient - other.gradient for one, other in zip(above, below, strict=True)]) / 2e-5
    drift = np.array([one.states - other.states for one, other in zip(above, below, strict=True)]).T / 2e-5
    given = np.array([optimum.factor.solve(each) for each in np.eye(len(drift))])
    return hessian, np.linalg.inv(hessian), given + drift @ np.linalg.solve(hessian, drift.T)


def quantities(states):
    numbers, rates = np.exp(states.reshape(12, 7)[:, :4]), np.exp(states.reshape(12, 7)[:, [4, 5, 6, 6]])
    total = rates + MORTALITY
    spawners = (numbers * np.exp(-0.6 * rates - 0.4 * MORTALITY)) @ (TRUTH.weight * TRUTH.maturity)
    caught = (numbers * rates / total * (1 - np.exp(-total))) @ [0.3, 0.5, 0.8, 0.9]
    return np.log([spawners, (rates[:, 1] + rates[:, 2]) / 2, numbers[:, 0], caught])


def test_standard_errors_are_those_of_the_hessian_and_the_delta_method():
    estimates, (hessian, of_parameters, of_states) = fitted().estimates, covariances()
    details, states = details_of(estimates, 11), estimates.optimum.states
    assert [each["se"] for each in details["parameters"]] == approx(np.sqrt(np.diag(of_parameters)), rel=0.01)
    assert estimates.normal.remainder + estimates.optimum.information == approx(hessian, rel=0.01, abs=0.05)
    assert details["aic"] == approx(2 * estimates.optimum.value + 2 * 7) and details["hessian_positive_definite"]
    slopes = np.stack([quantities(states + each) - quantities(states) for each in 1e-6 * np.eye(84)], axis=2) / 1e-6
    errors = np.sqrt(np.sum(slopes @ of_states * slopes, axis=2))
    for (name, found), logs, sd in zip(details["series"].items(), quantities(states), errors, strict=True):
        count = 11 if name == "catch" else 12
        assert np.log(found["estimate"]) == approx(logs[:count]) and found["log_se"] == approx(sd[:count], rel=0.01)
        assert np.log([found["low"], found["high"]]) == approx((logs + np.outer([-2, 2], sd))[:, :count], abs=0.01)
    assert [each["value"] for each in details["parameters"]] == approx(np.exp(estimates.optimum.parameters))
    assert [each["index"] for each in details["one_step_ahead"]] == [None, "survey"]
    assert list(details["process_residuals"]["F"]) == list(range(1991, 2002))
    steps = estimates.process_residuals[estimates.rows.fleet == -1].reshape(11, 4)
    assert np.array(list(details["process_residuals"]["N"].values())) == approx(steps)
    assert np.shape(list(details["process_residuals"]["F"].values())) == (11, 3)


def test_draws_from_unit_scores_have_the_joint_covariance():
    estimates, scores = fitted().estimates, iter(np.split(np.eye(91), [7], axis=1))
    parameters, states = estimates.normal.draw(91, SimpleNamespace(standard_normal=lambda shape: next(scores)))
    parameters, states = parameters - estimates.optimum.parameters, states - estimates.optimum.states
    assert parameters.T @ parameters == approx(covariances()[1], rel=0.02, abs=2e-3)
    assert states.T @ states == approx(covariances()[2], abs=5e-4)
    assert states[:7] == approx(parameters[:7] @ estimates.normal.drift.T)


def test_parameters_on_either_bound_are_held_and_the_rest_are_conditional_on_them():
    optimum, keys = fitted().estimates.optimum, np.arange(7)
    normal = JointNormal(optimum, optimum.parameters - (keys != 4), optimum.parameters + (keys != 6))
    free = [0, 1, 2, 3, 5]
    assert np.flatnonzero(np.isnan(normal.standard_errors)).tolist() == [4, 6] and not normal.flat.any()
    assert normal.standard_errors[free] ** 2 == approx(
        np.diag(np.linalg.inv(covariances()[0][free][:, free])), rel=0.02
    )


def test_q_follows_its_exponent_so_that_the_mean_prediction_stands():
    optimum = small_case(*FORMS[0])[1]
    directions, own = centred_directions(optimum), optimum.density.rows.fleet == 1
    moved = optimum.density.rows.evaluate(optimum.joint.states, PARAMETERS + 1e-7 * directions[:, 2]).residuals
    assert (moved - optimum.joint.rows.residuals)[own].mean() / 1e-7 == approx(0, abs=1e-4)
    assert np.argwhere(directions != np.eye(16)).tolist() == [[0, 2]]


@pytest.mark.parametrize(
    ("lowest", "highest", "is_saddle"), [(-0.009, 1, False), (-0.012, 1, True), (-0.1, 1e4, False), (-0.12, 1e4, True)]
)
def test_a_downward_bend_counts_once_it_passes_the_error_of_the_differences(lowest, highest, is_saddle):
    flat, found = flat_parameters(np.diag([highest, lowest, 0.5]), np.ones(3, dtype=bool))
    assert (flat.tolist(), found) == ([False, True, False], is_saddle)


def test_the_average_information_halves_the_part_of_the_variances():
    found = small_case(*FORMS[0])[1]
    cross, square = found.density.information.products(
        found.joint.rows, found.joint.weights, found.joint.pull, *found.slots
    )
    profiled = square - cross.T @ np.array([found.factor.solve(each) for each in cross.T]).T
    is_spread = np.isin(np.arange(16), [*range(3, 12), 14])
    expected = profiled / np.sqrt(np.outer(1 + is_spread, 1 + is_spread)) + np.diag(is_spread * np.abs(found.gradient))
    assert found.information == approx(expected, abs=1e-8)


def test_a_move_starts_from_the_predicted_states_at_most_two_units_away(monkeypatch):
    found = small_case(*FORMS[0])[1]
    monkeypatch.setattr(laplace, "marginal_at", lambda density, parameters, states, _, weights: (states, weights))
    drift, change = found.drift_and_information[0], np.eye(16)
    states, weights = found.moved(PARAMETERS + 0.1 * change[0], 0)
    assert states == approx(found.states + 0.1 * drift[:, 0]) and weights is found.joint.weights
    states, weights = found.moved(PARAMETERS + 500 * change[5], 0)
    assert states - found.states == approx(2 * drift[:, 5] / np.abs(drift[:, 5]).max()) and weights is None


@pytest.mark.parametrize(("seed", "scatter", "survival_sd"), [(0, 2, -2), (1, 1, -6), (2, 0.1, -8)])
def test_newtons_method_descends_to_the_states_from_far_and_along_a_tight_valley(
    monkeypatch, seed, scatter, survival_sd
):
    found, parameters, path = small_case(*FORMS[0])[1], np.where(np.arange(16) == 6, survival_sd, PARAMETERS), []
    nearby, slots = marginal_at(found.density, parameters, found.states, 1e-12), JointDensity.slots
    monkeypatch.setattr(JointDensity, "slots", lambda self, at: path.append(at) or slots(self, at))
    start = found.states + np.random.default_rng(seed).normal(0, scatter, 35)
    assert marginal_at(found.density, parameters, start, 0).states == approx(nearby.states, abs=1e-6)
    assert len(path) <= 14 and (np.diff([each.value for each in path]) < 1e-6).all()


def test_predictions_fill_the_gaps_and_hold_the_stated_cv():
    truth, found = small_case(*FORMS[0])
    estimates = Estimates(Search(found.density), Descent(found, True, 0), slice(1, 3), 1)
    numbers, rates = np.exp(found.states.reshape(5, 7)[:, :4]), np.exp(found.states.reshape(5, 7)[:, [4, 5, 6, 6]])
    survey, eggs = estimates.fleet_fits(1)[1], estimates.fleet_fits(2)[0]
    assert survey.predicted == approx(np.exp(-5.6) * (numbers * np.exp(-(rates + MORTALITY) / 2))[:, 1] ** np.exp(0.1))
    assert (survey.age, survey.observed) == (2, approx(truth.survey[:, 1], nan_ok=True))
    assert (survey.log_sd, eggs.log_sd) == (approx(np.exp(-1.6)), approx(np.sqrt(np.log(1.09))))
    assert np.isnan(eggs.one_step_ahead).tolist() == [True, True, True, False, True]


def test_process_residuals_whiten_the_steps_of_one_draw_of_the_states():
    found, scores = small_case(*FORMS[0])[1], np.random.default_rng(0).standard_normal((1, 35))
    (slopes, weights), own = dense(found), found.density.rows.processes
    steps = (found.joint.rows.residuals + slopes @ found.factor.correlate(scores)[0])[own]
    residuals = YearlyBlocks(found).of_processes(SimpleNamespace(standard_normal=scores.reshape))
    assert residuals[own] == approx(np.linalg.solve(np.linalg.cholesky(np.linalg.inv(weights[own][:, own])), steps))
    assert np.isnan(residuals[found.density.rows.observations]).all()


def test_summaries_scale_by_the_mean_square_and_need_two_points():
    assert summarised(np.array([[0.1, 0.2], [0.3, -0.4]])) == approx((4, 0.05, np.sqrt(0.29 / 3), -2 / 3, 2, -1 / 3))
    assert summarised(np.array([[1.0, 3]])) == approx((2, 2, np.sqrt(2), 0.6, 1, np.nan), nan_ok=True)
    assert summarised(np.array([[1.0]])) == approx((1, np.nan, np.nan, np.nan, 0, np.nan), nan_ok=True)


def test_parameters_are_shown_on_their_natural_scale_with_what_they_serve():
    shown = [natural_scale(kind, np.log([3.0]))[0] for kind in ("q", "distance", "f_correlation")]
    assert shown == approx([3, 0.125, 0.8])
    served = [[("", None, 2)], [("", 1991, 2), ("", 1992, 3), ("eggs", None, None)]]
    assert [str(scope_of(Unknown("scaling", each))) for each in served] == ["age 2", "1991-1992, ages 2-3; eggs"]


def test_the_year_after_the_catch_has_the_survivors_with_their_process_error():
    model, optimum = fitted().model, fitted().estimates.optimum
    narrow, states = (
        model_of(
            model.case.stock.document()
            | {
                "models": {
                    "sam": {
                        "engine": "sam",
                        "uncertainty": "narrow",
                        "n_sd": "all",
                        "power_max_age": 1,
                        "f_correlation": "none",
                    }
                }
            }
        ),
        optimum.states.reshape(12, 7),
    )
    known = SimpleNamespace(standard_normal=lambda shape: np.full(shape, 1.5))
    draws = narrow.around(optimum, optimum.parameters[None], optimum.states[None], known)
    left, sd = np.exp(states[-1, :4] - np.exp(states[-1, [4, 5, 6, 6]]) - MORTALITY), np.exp(optimum.parameters[4])
    expected = [np.exp(states[:, 0].mean()), *(np.exp(1.5 * sd) * np.array([left[0], left[1], left[2] + left[3]]))]
    assert draws.state["numbers"][0, -1] == approx(expected) and draws.state["process_sd"] == approx(
        np.full((1, 4), sd)
    )
    assert np.log(draws.series["catch"].values[0]) == approx(quantities(optimum.states)[3])
    drivers = model.drivers(fitted().point, Scenario(), 2, known)
    assert drivers.survival == approx(np.full((2, 1, 4), np.exp(1.5 * sd))) and drivers.first_recruits is None


@pytest.mark.parametrize("forms", FORMS)
def test_a_drawn_curve_keeps_the_recruits_that_the_tangent_gives_at_the_usual_spawners(forms):
    (truth, found), model = small_case(*forms), model_of(every_feature(*forms)[1])
    states, parameters = found.states.reshape(5, 7), PARAMETERS + 0.7 * np.eye(16)[13]
    alive = np.exp(states[:3, :4] - 0.2 * np.exp(states[:3, [4, 5, 6, 6]]) - 0.3 * MORTALITY)
    spawners = alive @ (truth.weight * truth.maturity)
    usual = spawners.prod() ** (1 / 3)

    def log_recruits(size, alpha=1.9, beta=-10.4):
        return alpha + np.log(size) - (np.exp(beta) * size if forms[0] == "ricker" else np.log1p(np.exp(beta) * size))

    best, drawn = (
        model.inner_curve(PARAMETERS[None], found.states[None], None),
        model.inner_curve(parameters[None], found.states[None], found),
    )
    assert best.squares == approx(np.sum((states[1:4, 0] - log_recruits(spawners)) ** 2)) and best.sigma == approx(
        np.exp(-1)
    )
    tangent = (log_recruits(usual, beta=-10.4 + 1e-7) - log_recruits(usual)) / 1e-7
    assert np.log(drawn.curve.recruits(usual)) == approx(log_recruits(usual) + 0.7 * tangent)


@pytest.mark.parametrize(("blank", "seen"), [(np.s_[-1, 1:], True), (np.s_[-1, 0], False), (np.s_[-2, 0], True)])
def test_next_years_recruits_are_seen_only_at_the_first_age_in_that_year(blank, seen):
    truth = Truth(2, 6)
    truth.survey[blank] = np.nan
    document = truth.document(ahead=True)
    document["indices"]["old"] = {"at_age": {"ages": [2, 4], "values": rows(Truth(2, 6).survey[:, 1:])}}
    assert model_of(document).sees_next_recruits == seen


def test_samples_come_in_chunks_and_count_the_draws_that_overflow(monkeypatch):
    monkeypatch.setattr(solution, "_CHUNK", 3)
    normal, sizes = fitted().estimates.normal, []

    def overflowing(count, generator):
        parameters, states = JointNormal.draw(normal, count, generator)
        states[0, 0 if sizes else 4] = np.inf
        sizes.append(count)
        return parameters, states

    monkeypatch.setattr(normal, "draw", overflowing)
    some, none = (fitted().sample(count, np.random.default_rng(0)) for count in (5, 1))
    assert (sizes, len(some.draws), some.failed, none.draws, none.failed) == ([3, 2, 1], 3, 2, None, 1)


def test_restarts_are_ranked_and_one_that_finds_nothing_comes_last(monkeypatch):
    estimates = fitted().estimates
    worse = estimates.optimum.moved(estimates.optimum.parameters + 0.01, 1e-9)
    ends = iter([None, Descent(worse, False, 3), estimates.found])
    monkeypatch.setattr(estimates.search, "run", lambda start: next(ends))
    found = fitted().restarts(np.random.default_rng(0), 3)
    assert found.objective == approx([0, worse.value - estimates.optimum.value, np.inf])
    assert found.converged.tolist() == [True, False, False]


def test_the_self_test_refits_the_predictions_plus_new_errors(monkeypatch):
    estimates, data, ends = fitted().estimates, [], iter([fitted().estimates.found._replace(converged=False), None])
    monkeypatch.setattr(Search, "run", lambda self, *_: data.append(self.density.rows.datum) or next(ends))
    monkeypatch.setattr(Search, "best", lambda self: estimates.found if len(data) == 1 else None)
    refits = fitted().self_test(2, SimpleNamespace(standard_normal=lambda shape: np.full(shape, 0.5)))
    assert np.array([refits.converged, refits.failed, refits.at_bound]).tolist() == [[1, 0], [0, 1], [0, 0]]
    for fleet, (predicted, sd) in enumerate(estimates.predictions):
        assert estimates.by_year_and_age(fleet, data[0]) == approx(np.log(predicted) + sd / 2)
    assert not data[0][estimates.rows.processes].any()


def test_a_stated_sigma_applies_to_the_indices_and_not_to_the_catch():
    stock = fitted().simulate(SimpleNamespace(standard_normal=lambda shape: np.full(shape, 0.5)), 0.8)
    (catch, sd), (survey, _) = fitted().estimates.predictions
    assert stock.catch_at_age.array(range(1990, 2002), range(1, 5)) == approx(catch * np.exp(sd / 2))
    assert stock.indices["survey"].at_age.array(range(1990, 2002), range(1, 4)) == approx(survey * np.exp(0.4))


def test_factors_reach_merged_ages_and_the_catch_in_weight_but_no_other_cell():
    truth = Truth(2, 5)
    truth.catch, years = truth.catch / 1e5 * (np.arange(5) != 2)[:, None], range(1990, 1995)
    document = truth.document(plus_group=4, fbar_ages=[2, 3])
    document["indices"]["survey"]["at_age"]["values"][1980] = [1, 2, 3, 4]
    document["catch"] = dict(zip(years, truth.catch @ truth.weight + 0.01, strict=True))
    model, factors = (
        model_of(document | {"models": {"sam": document["models"]["sam"] | {"years": [1990, 1994]}}}),
        np.arange(2.0, 22).reshape(5, 4),
    )
    factors[1, 1] = np.nan
    stock = multiplied(model.case, model.catches, model.structure, [factors, factors / 2])
    scaled = truth.catch * np.nan_to_num(factors, nan=1)[:, [0, 1, 2, 3, 3]]
    assert stock.catch_at_age.array(years, range(1, 6)) == approx(scaled)
    ratios = (scaled @ truth.weight + 1e-12) / (truth.catch @ truth.weight + 1e-12)
    assert stock.catch.array(years) == approx((truth.catch @ truth.weight + 0.01) * ratios)
    assert stock.indices["survey"].at_age.array([1980, 1990], range(1, 5)) == approx(
        np.array([[1, 2, 3, 4], truth.survey[0] * factors[0] / 2])
    )


def test_the_start_gives_back_the_catches_and_bridges_their_gaps():
    truth = Truth(2, 5)
    caught, truth.catch[2, 1], truth.catch[:, [0, 4]] = truth.catch.copy(), np.nan, 0
    states = np.exp(starting_states(model_of(truth.document()).structure)).reshape(5, -1)
    caught[2, 1] = np.sqrt(caught[1, 1] * caught[3, 1])
    caught[:, 0], caught[:, 4] = caught[:, 1] * np.exp(MORTALITY), caught[:, 3] / np.exp(MORTALITY)
    assert states[:, :5] * 0.3 / 0.55 * (1 - np.exp(-0.55)) == approx(caught) and states[:, 5:] == approx(0.3)


def test_starts_and_bounds_of_the_parameters():
    truth, found = small_case(*FORMS[1])
    search, rows = Search(found.density), found.density.rows
    states = starting_states(found.density.structure)
    spawners = np.exp(states.reshape(5, 7)[:, :4] - 0.06 - 0.3 * MORTALITY) @ (truth.weight * truth.maturity)
    assert search.start[2:12] == approx([0, -1.4, -1.4, -0.5, -1.4, -0.8, -0.8, -0.8, 0, 0])
    assert np.exp([search.lower[13] + 16, search.start[13], search.upper[13] - 16]) == approx(1 / spawners.mean())
    assert np.tanh(search.lower[14]) == approx(-0.4995) and Search(small_case(*FORMS[0])[1].density).lower[14] == -6
    assert (search.lower[0], search.upper[0]) == (-np.inf, np.inf)
    jittered = search.jittered(SimpleNamespace(standard_normal=lambda count: np.full(count, 0.4)))
    assert (jittered - search.start)[2:] == approx([0.1] + [0.2] * 13)
    for start, shift in ((search.start, 0), (jittered, 0.2)):
        residuals = rows.evaluate(states, start).residuals
        assert [residuals[rows.level == key].mean() for key in (0, 1)] == approx([-shift] * 2, abs=1e-9)
    assert search.freed(np.where(np.arange(16) == 4, -8, PARAMETERS)) == approx(
        np.where(np.arange(16) == 4, -3, PARAMETERS)
    )


@pytest.mark.parametrize(
    ("ends", "chosen", "tried"),
    [
        ([(5, True)], 0, 1),
        ([(5, False), (5.0005, True)], 1, 2),
        ([(5, False), None, (5.1, True), (4, False), (4.0005, False)], 3, 5),
    ],
)
def test_a_stalled_search_is_tried_from_four_more_starts_and_a_converged_end_wins_a_tie(ends, chosen, tried):
    search, starts = Search(small_case(*FORMS[0])[1].density), []
    ends = [each and Descent(SimpleNamespace(value=each[0]), each[1], 1) for each in ends]
    search.run = lambda start: starts.append(tuple(start)) or ends[len(starts) - 1]
    assert search.best() is ends[chosen] and len(set(starts)) == tried


@pytest.mark.parametrize(
    ("variances", "converged", "tied"), [((3.9, 1), True, ()), ((4.1, 1), True, (2, 3)), ((1, 1), False, (2, 3))]
)
def test_unseen_cohorts_are_tied_only_if_the_fit_leaves_them_open(monkeypatch, variances, converged, tied):
    end = SimpleNamespace(inverse=np.column_stack([[9, 9, *variances], np.full(4, 9)]))
    monkeypatch.setattr(Structure, "unseen_cohorts", lambda self: (2, 3))
    monkeypatch.setattr(Search, "run", lambda self, start: Descent(end, converged, 1))
    monkeypatch.setattr(Search, "best", lambda self: Descent(end, True, 1))
    assert optimum_of(small_case(*FORMS[0])[1].density.structure)[0].density.structure.tied == tied


def test_a_search_has_converged_only_if_its_states_can_be_made_exact(monkeypatch):
    found = small_case(*FORMS[0])[1]
    points = iter([found, found, found, None, SimpleNamespace(gradient=np.array([1, np.nan]))])
    monkeypatch.setattr(search, "marginal_at", lambda *_: next(points))
    monkeypatch.setattr(search, "descend", lambda first, *_: Descent(first, True, 7))
    ends = [Search(found.density).run(PARAMETERS) for _ in range(3)]
    assert [each and each[1:] for each in ends] == [(True, 7), (False, 7), None] and ends[1].end is found


def test_the_solution_leaves_only_unseen_recruits_blank_and_the_exhibits_end_with_the_catch():
    solved = fitted().solution()
    assert np.argwhere(np.isnan(solved.at_age["numbers"].values[0])).tolist() == [[12, 0]] and solved.terminal is None
    assert [each.age for each in solved.indices] == [1, 2, 3]
    shown = {(type(each).__name__, each.name): each for each in solved.exhibits()}
    band = shown["Chart", "sam_summary"].panels[0].layers[0]
    values, log_sd = fitted().estimates.series["ssb"]
    assert np.log([band.lower / values, band.upper / values]) == approx(np.outer([-1.64485, 1.64485], log_sd), rel=1e-4)
    assert len(shown["Chart", "one_step_ahead"].panels) == shown["Chart", "one_step_ahead"].columns == 2


def test_a_tie_is_a_unit_normal_about_the_survivors_of_the_next_younger_age():
    found = small_case(*FORMS[0])[1]
    density, states = JointDensity(replace(found.density.structure, tied=(2,))), found.joint.states
    weights = density.precision.at(PARAMETERS)
    gap = states[2] - (states[1] - np.exp(states[5]) - MORTALITY)
    assert density.at(states, PARAMETERS, weights).value - found.joint.value == approx(gap**2 / 2)
    assert weights.constant == approx(found.joint.weights.constant)
