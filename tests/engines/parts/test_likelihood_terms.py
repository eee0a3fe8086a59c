"""The likelihood of an index, its slopes and the objective, against SciPy's normal distribution."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fishassess.engines.likelihood.index_term import IndexTerm
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.stock.run import Run
from tests.engines.parts.known import DESIGN, LOGS, batch, biomass_document, bounds, lognormal, prepared, regression

YEARS, SDS = [0, 1, 3, 4], np.array([0.1, 0.3, 0.2, 0.4])
SPREAD = SDS / np.sqrt(0.075)
BIOMASS = np.array([[900.0, 700, 650, 400, 450, 500], [1500, 1400, 900, 800, 300, 350]])
VALUES = batch(q_a=[0.02, 0.015], sigma_a=[0.25, 0.6], power_a=[0.8, 0.9])


def index_model(observed, limit=None):
    years = [1980 + each for each in YEARS]
    cvs = dict(zip(years, np.sqrt(np.expm1(SDS**2)).tolist(), strict=True))
    index = {"values": dict(zip(years, observed, strict=True)), "cv": cvs, "detection_limit": limit}
    return prepared(biomass_document({"a": index}))


def scored(term, predictions, shift=0.0):
    slope, curvature = np.empty_like(predictions), np.empty_like(predictions)
    data = term.standardised(term.observations.log_values[None])
    return term.score(predictions + shift, data, slope, curvature), slope, curvature


def differences(term, predictions, part):
    steps = 1e-6 * np.eye(predictions.shape[1])
    changes = [scored(term, predictions, step)[part] - scored(term, predictions, -step)[part] for step in steps]
    return np.array(changes) / 2e-6


@pytest.mark.parametrize("given", [(), ("q_a",), ("sigma_a",), ("q_a", "sigma_a", "power_a")])
def test_the_likelihood_its_slope_and_the_closed_forms(given):
    observed, values = np.array([5.0, 3.2, 2.9, 2.1]), {name: VALUES[name] for name in given}
    term = IndexTerm(index_model(observed.tolist()).observations[0], set(given))
    measured = BIOMASS ** values.get("power_a", np.ones(2))[:, None]
    gaps = np.log(observed / measured[:, YEARS])
    q = values.get("q_a", np.exp(np.average(gaps, axis=1, weights=1 / SDS**2)))
    residuals = gaps - np.log(q)[:, None]
    sigma = values.get("sigma_a", np.linalg.norm(residuals / SPREAD, axis=1) / 2)
    predictions = term.predictions(BIOMASS, values)
    value, slope, curvature = scored(term, predictions)
    assert predictions.shape == (2, term.width)
    assert value == approx(-stats.norm.logpdf(residuals, 0, np.outer(sigma, SPREAD)).sum(axis=1))
    assert slope == approx(differences(term, predictions, 0).T, rel=1e-5)
    assert curvature[:, :4] == approx(np.outer(1 / sigma**2, np.ones(4)))
    if "sigma_a" in given:
        assert curvature[:, 4] == approx(differences(term, predictions, 1)[4, :, 4], rel=1e-5)
        assert scored(term, predictions, 5 * np.eye(5)[4])[2][:, 4].tolist() == [1, 1]
    closed = term.closed_forms(BIOMASS, values, np.log(observed)[None])
    assert np.array([closed["q_a"], closed["sigma_a"]]) == approx(np.array([q, sigma]))
    assert term.expected(BIOMASS, values | closed) == approx(q[:, None] * measured)
    assert term.spread_by_year == approx([*SPREAD[:2], 1, *SPREAD[2:], 1])


def test_a_perfect_fit_has_the_smallest_sigma_and_a_finite_likelihood():
    term = IndexTerm(index_model((BIOMASS[0, YEARS] / 100).tolist()).observations[0], set())
    value = scored(term, term.predictions(BIOMASS[:1], {}))[0]
    assert value == approx(-stats.norm.logpdf(0, 0, 1e-6 * SPREAD).sum())


def test_empty_surveys_enter_by_the_probability_of_falling_under_the_limit():
    term = IndexTerm(index_model([5.0, 0, 2.9, 0], limit=2.5).observations[0], set(VALUES))
    expected = VALUES["q_a"][:, None] * BIOMASS[:, YEARS] ** VALUES["power_a"][:, None]
    error = stats.norm(np.log(expected), np.outer(VALUES["sigma_a"], SPREAD))
    logs = np.where([1, 0, 1, 0], error.logpdf(np.log([5, 1, 2.9, 1])), error.logcdf(np.log(2.5)))
    predictions = term.predictions(BIOMASS, VALUES)
    value, slope, curvature = scored(term, predictions)
    assert value == approx(-logs.sum(axis=1))
    assert slope == approx(differences(term, predictions, 0).T, rel=1e-5)
    assert curvature[:, :4] == approx(np.einsum("psp->sp", differences(term, predictions, 1))[:, :4], rel=1e-5)


def test_a_detection_limit_makes_q_and_sigma_parameters_with_wide_bounds():
    found = bounds(index_model([16.0, 0, 8, 0], limit=2**0.5).space.all)
    assert found["q_a"] == approx((4e-30, 4e15), rel=1e-9, abs=0) and found["sigma_a"] == (1e-6, 10)
    assert "power_a" not in found
    assert bounds(regression(power="estimated").space.all)["power_cpue"] == (0.1, 5)


def test_the_objective_adds_the_indices_the_priors_and_the_catch_not_taken():
    model = regression(r=lognormal(0.2, 0.5), K=lognormal(1500, 0.8))
    model.least = 1000
    points, centres = np.log([[0.3, 2000], [0.5, 900]]), np.array([[0.4, -0.3], [1.2, 0.6]])
    data = np.array([LOGS, LOGS - 0.3])
    objective = IndexObjective.of(model).with_data([data], centres)
    value, slope, curvature = objective.score(objective.predict(points), np.array([1, 0]))
    scores = (points - np.log([0.2, 1500])) / [0.5, 0.8] - centres[::-1]
    misfit = -stats.norm.logpdf(data[::-1], points @ DESIGN.T, 0.2).sum(axis=1)
    # Leaving 0.1% untaken in one year costs a half, and six times that 36 times as much.
    assert value == approx(misfit + (scores**2).sum(axis=1) / 2 + [0, 18])
    assert slope[:, -3:] == approx(np.column_stack([scores, [0, 6]]))
    assert (curvature[:, -3:] == 1).all()


def test_each_replicate_starts_from_the_candidate_that_fits_it_best():
    generator = np.random.default_rng(2)
    objective = IndexObjective.of(regression(0.6, r=lognormal(0.2, 0.3))).with_data(
        [LOGS + generator.normal(0, 0.5, (40, 6))], generator.normal(1, 1, (40, 1))
    )
    predictions = objective.predict(np.log([0.3, 2000]) + generator.normal(0, 0.3, (60, 2)))
    values = [objective.score(predictions, np.full(60, problem))[0] for problem in range(40)]
    assert objective.best_candidates(predictions).tolist() == np.argmin(values, axis=1).tolist()


def test_each_index_has_its_own_columns_and_years_have_their_own_error():
    cvs = {1980: 0.1, 1981: 0.3, 1983: 0.2}
    first = {"values": {1980: 5, 1981: 4, 1983: 2}, "cv": cvs}
    indices = {"a": first, "b": {"values": {1982: 7, 1984: 6}}, "c": first | {"scale_cv": False}}
    parameters = {"r": lognormal(0.2, 0.5), "K": 900}
    model = prepared(biomass_document(indices, parameters=parameters))
    solution, stated = model.solve(Run(replicates=0)), np.sqrt(np.log1p(np.square(list(cvs.values()))))
    assert solution.nll == approx(
        -sum(np.nansum(stats.norm.logpdf(each.residuals, 0, each.log_sd)) for each in solution.indices)
    )
    assert solution.details["penalty"] == approx(2 * np.log(solution.point.estimates["r"][0] / 0.2) ** 2)
    assert solution.indices[2].log_sd[[0, 1, 3]] == approx(stated) and "sigma_a" not in solution.fixed
    objective = IndexObjective.of(model)
    predictions = objective.predict(np.log(np.geomspace(0.02, 1, 30))[:, None])
    values, slopes, _ = objective.score(predictions, np.zeros(30, dtype=int))
    assert objective.best_candidates(predictions) == [np.argmin(values)]
    assert slopes[:, -2:] == approx(predictions[:, -2:])
