"""The marginal likelihood, its gradient and the covariances, against a small case worked by other means."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from fishassess.dynamics.state_space import log_crowding_loss, log_share_caught, pair_precision
from fishassess.engines.sam.covariance import flat_parameters
from fishassess.engines.sam.joint import JointDensity
from fishassess.engines.sam.laplace import marginal_at
from fishassess.engines.sam.residuals import YearlyBlocks
from fishassess.engines.sam.search import starting_states
from tests.engines.sam.simulated import density_of, every_feature, every_feature_density

PARAMETERS = np.array([-5.6, -6.1, 0.1, -1.9, -2.2, -1.0, -2.0, -2.1, -1.6, -1.2, 0.3, -0.4, 1.9, -10.4, 0.6, 0.2])
FORMS = [("ricker", "by_distance"), ("beverton_holt", "equal")]


def laplace_of_every_feature(curve, f_correlation):
    truth, document = every_feature(curve, f_correlation)
    density = density_of(document)
    return truth, marginal_at(density, PARAMETERS, starting_states(density.structure), 1e-20)


small_case = cache(laplace_of_every_feature)


def dense_hessian(function, centre, step=1e-3):
    shifts = step * np.eye(len(centre))
    corners = (centre + one * shifts[:, None] + other * shifts for one in (1, -1) for other in (1, -1))
    values = [function(each.reshape(-1, len(centre))).reshape(len(centre), -1) for each in corners]
    return (values[0] - values[1] - values[2] + values[3]) / (4 * step**2)


@pytest.mark.parametrize("forms", FORMS)
def test_the_likelihood_is_laplaces_approximation_to_the_integral(forms):
    truth, found = small_case(*forms)

    def joint(states):
        return every_feature_density(truth, *forms, PARAMETERS, states)

    shifts = 1e-5 * np.eye(35)
    assert (joint(found.states + shifts) - joint(found.states - shifts)) / 2e-5 == pytest.approx(0, abs=1e-5)
    hessian = dense_hessian(joint, found.states)
    laplace = joint(found.states)[0] + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2
    assert found.value == pytest.approx(laplace, abs=1e-4)
    assert found.inverse[:, 0] == pytest.approx(np.diag(np.linalg.inv(hessian)), rel=1e-3)

    proposal = multivariate_normal(found.states, np.linalg.inv(hessian))
    draws = proposal.rvs(20_000, random_state=np.random.default_rng(1))
    integral = logsumexp(-joint(draws) - proposal.logpdf(draws)) - np.log(len(draws))
    assert found.value == pytest.approx(-integral, abs=0.15)


@pytest.mark.parametrize("forms", FORMS)
def test_the_gradient_and_the_drift_of_the_states_are_exact(forms):
    found = small_case(*forms)[1]
    for key, shift in enumerate(1e-5 * np.eye(len(PARAMETERS))):
        above, below = (marginal_at(found.density, PARAMETERS + each, found.states, 1e-20) for each in (shift, -shift))
        assert found.gradient[key] == pytest.approx((above.value - below.value) / 2e-5, rel=1e-5, abs=1e-6)
        drift = found.drift_and_information[0][:, key]
        assert drift == pytest.approx((above.states - below.states) / 2e-5, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("forms", FORMS)
def test_the_information_is_built_from_the_columns_of_its_definition(forms):
    found = small_case(*forms)[1]
    density, joint = found.density, found.joint
    matrix = np.zeros((density.rows.count, density.rows.count))
    matrix[density.precision.left, density.precision.right] = joint.weights.entries
    moved = PARAMETERS + 1e-7 * np.eye(len(PARAMETERS))
    nudges = np.array([density.at(joint.states, each, density.precision.at(each)).pull for each in moved]) - joint.pull
    square = density.information.products(joint.rows, joint.weights, joint.pull, *found.slots)[1]
    assert square == pytest.approx(nudges @ np.linalg.solve(matrix, nudges.T) / 1e-14, rel=1e-4, abs=1e-4)


def test_a_newton_step_not_taken_is_corrected_to_first_order():
    found = small_case(*FORMS[0])[1]
    start = found.states + 1e-3 * np.random.default_rng(0).standard_normal(35)
    rough = marginal_at(found.density, PARAMETERS, start, 1.0)
    assert np.array_equal(rough.joint.states, start)
    assert rough.states == pytest.approx(found.states, abs=2e-5)
    assert rough.value == pytest.approx(found.value, abs=2e-5)
    assert rough.gradient == pytest.approx(found.gradient, abs=0.03)


@pytest.mark.parametrize("first_age", [0, 1, 2])
def test_one_step_ahead_residuals_are_those_of_the_joint_normal_of_the_observations(first_age):
    found = small_case(*FORMS[0])[1]
    structure, shift = found.density.structure, first_age - 1
    fleets = [each if each.ages is None else replace(each, ages=each.ages + shift) for each in structure.fleets]
    older = JointDensity(replace(structure, ages=structure.ages + shift, fleets=fleets))
    found = marginal_at(older, PARAMETERS, found.states, 1e-20)
    parents = older.rows.term_state[np.isin(older.rows.term_row, older.rows.curves)] // 7
    assert parents[::3].tolist() == [max(year - first_age, 0) for year in range(1, 5)]
    density, rows = found.density, found.density.rows
    slopes, weights = np.zeros((rows.count, 35)), np.zeros((rows.count, rows.count))
    np.add.at(slopes, (density.slot_row, density.slot_state), found.slots.outer)
    weights[density.precision.left, density.precision.right] = found.joint.weights.entries
    steps, seen, residuals = rows.processes, rows.observations, found.joint.rows.residuals
    process, first = slopes[steps].T @ weights[np.ix_(steps, steps)], np.arange(35) < 7
    prior = np.linalg.inv(process @ slopes[steps] + np.diag(first / 100))
    mean = -prior @ (process @ residuals[steps] + first * found.states / 100)
    covariance = slopes[seen] @ prior @ slopes[seen].T + np.linalg.inv(weights[np.ix_(seen, seen)])
    expected = np.linalg.solve(np.linalg.cholesky(covariance), residuals[seen] + slopes[seen] @ mean)
    ahead = YearlyBlocks(found).one_step_ahead()
    assert ahead[seen] == pytest.approx(expected, abs=1e-6)
    assert np.isnan(ahead[steps]).all()


@pytest.mark.parametrize(
    ("function", "value"),
    [
        (lambda x: log_share_caught(x, 0.2), lambda f: np.log(f / (f + 0.2) * (1 - np.exp(-f - 0.2)))),
        (lambda x: log_crowding_loss("ricker", x), lambda crowding: crowding),
        (lambda x: log_crowding_loss("beverton_holt", x), np.log1p),
    ],
)
def test_each_equation_has_its_closed_form_and_its_derivatives(function, value):
    logs = np.array([-6.0, -1.0, 0.3, 1.5])
    assert function(logs)[0] == pytest.approx(value(np.exp(logs)))
    slopes = (function(logs + 1e-5) - function(logs - 1e-5)) / 2e-5
    assert function(logs)[1:] == pytest.approx(slopes[:-1], abs=1e-8)


@pytest.mark.parametrize("members", [2, 5])
def test_pairs_add_up_to_the_inverse_of_an_equal_correlation(members):
    own, between, own_slope, between_slope, log_determinant = pair_precision(np.array([0.4, 0.4 + 1e-7]), members)
    matrix = 0.4 + 0.6 * np.eye(members)
    assert np.linalg.inv(matrix)[0, :2] == pytest.approx([1 + (members - 1) * own[0], between[0]])
    assert np.linalg.slogdet(matrix)[1] == pytest.approx(members * (members - 1) / 2 * log_determinant[0])
    slopes = np.diff([own, between, log_determinant])[:, 0] / 1e-7
    assert slopes == pytest.approx([own_slope[0], between_slope[0], 2 * between[0]], rel=1e-5)


@pytest.mark.parametrize(
    ("hessian", "flat", "is_saddle"),
    [
        ([[4, 1, 0], [1, 3, 0], [0, 0, 0.02]], [], False),
        ([[4, 1, 0], [1, 3, 0], [0, 0, -1e-4]], [2], False),
        ([[4, 2, 0], [2, 1, 0], [0, 0, 5]], [1], False),
        ([[4, 0, 0], [0, -1, 0], [0, 0, 5]], [1], True),
        ([[np.nan] * 3, [np.nan, 1, 0], [np.nan, 0, 5]], [0], True),
    ],
)
def test_ridges_and_saddles_are_told_apart(hessian, flat, is_saddle):
    found = flat_parameters(np.array(hessian), np.ones(3, dtype=bool))
    assert (np.flatnonzero(found[0]).tolist(), found[1]) == (flat, is_saddle)
