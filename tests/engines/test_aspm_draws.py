"""The default draws of `aspm`: their parts against exact results, and the whole against simulated truths."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import fishassess
from benchmarks.simulated.trials import stock_of
from fishassess.analysis.fit import Fit, solve_case
from fishassess.engines.aspm.history import HISTORY
from fishassess.engines.aspm.linearised import IndexErrors, LinearModel, Variances, draw_posterior
from fishassess.engines.aspm.priors import Quantiles, VariabilityPriors
from fishassess.engines.aspm.sources import draw_checks
from fishassess.engines.parameters import Parameter
from fishassess.numerics.distributions import Distribution
from fishassess.stock.case import Case
from fishassess.stock.run import Run
from tests.engines.test_age_projection import fault
from tests.engines.test_aspm import document, simulated
from tests.support import codes, fit_document, value

YEARS, SPREAD = np.array([0, 1, 3, 4, 7]), np.array([1, 2, 1, 0.5, 1])
GENERATOR = np.random.default_rng(5)
LINEAR = LinearModel(
    np.column_stack([np.ones(5), GENERATOR.normal(size=(5, 4))]),
    GENERATOR.normal(size=5),
    [IndexErrors(slice(0, 5), np.diff(YEARS), SPREAD, np.array([0.3]), np.zeros(1))],
    levels=1,
    scores=1,
)
NARROW = {"engine": "aspm", "parameters": {"h": 0.7}, "uncertainty": "narrow"}
VARIANCES = Variances(np.array([[0.5, 0.4]]), np.array([[0.3]]), np.array([[0.6]]))


def covariances(sd, correlation):
    """Of the unknowns and of the errors of `LINEAR`."""
    prior = np.diag([1e6, 1, 0, 0, 0])
    prior[2:, 2:] = sd**2 * correlation ** np.abs(np.subtract.outer(range(3), range(3)))
    return prior, 0.09 * np.outer(SPREAD, SPREAD) * 0.6 ** np.abs(np.subtract.outer(YEARS, YEARS))


def test_priors_map_normal_scores_to_their_quantiles():
    scores = np.array([-1.0, 0.0, 2.0])
    lognormal = Quantiles(Parameter("K", 1e-3, 1e3, prior=Distribution("lognormal", 2, 0.5)))
    assert lognormal.value(scores) == approx(2 * np.exp(0.5 * scores), rel=1e-3)
    assert lognormal.score(2 * np.exp(0.5 * scores)) == approx(scores, abs=2e-3)
    below = np.array([0.158655, 0.5, 0.977250])
    assert Quantiles(Parameter("K", 1, 100)).value(scores) == approx(100**below, rel=1e-4)
    assert Quantiles(Parameter("h", 0.3, 1, domain=(0.2, 1))).value(scores) == approx(0.3 + 0.7 * below, rel=1e-4)
    cut = Quantiles(Parameter("K", 2, 1e3, prior=Distribution("lognormal", 2, 0.5)))
    assert cut.value(np.zeros(1)) == approx(2 * np.exp(0.5 * 0.67449), rel=1e-3)


def test_the_likelihood_of_recruitments_variability_is_that_of_the_marginal_normal():
    def marginal(sd, correlation):
        prior, errors = covariances(sd, correlation)
        total = LINEAR.slopes @ prior @ LINEAR.slopes.T + errors
        return -(np.linalg.slogdet(total)[1] + LINEAR.data @ np.linalg.solve(total, LINEAR.data)) / 2

    information = LINEAR.information(VARIANCES).repeat(2, axis=0)
    first, second = LINEAR.factored(information, np.array([[0.5, 0.4], [1.2, -0.2]]))[1]
    assert first - second == approx(marginal(0.5, 0.4) - marginal(1.2, -0.2), abs=1e-6)


def test_with_known_variances_the_draws_are_the_normal_posterior():
    prior, errors = covariances(0.5, 0.4)
    weighted = LINEAR.slopes.T @ np.linalg.inv(errors)
    covariance = np.linalg.inv(weighted @ LINEAR.slopes + np.linalg.inv(prior))
    mean = covariance @ weighted @ LINEAR.data
    assert LINEAR.mode(VARIANCES) == approx(mean)
    priors = VariabilityPriors(*(Quantiles(Parameter("known", 0.1, 1, each)) for each in (0.5, 0.4, 0.6)))
    unknowns, _ = draw_posterior(LINEAR, priors, VARIANCES, 20_000, np.random.default_rng(1))
    standard = np.linalg.solve(np.linalg.cholesky(covariance), (unknowns - mean).T)
    assert standard @ standard.T / 20_000 == approx(np.eye(5), abs=0.04)


def test_an_indexs_error_and_its_persistence_are_recovered():
    generator, errors = np.random.default_rng(1), np.zeros((50, 400))
    for year in range(1, 400):
        errors[:, year] = 0.6 * errors[:, year - 1] + 0.8 * 0.3 * generator.standard_normal(50)
    sds = np.geomspace(0.1, 1, 60)
    index = IndexErrors(slice(0, 400), np.ones(399, dtype=int), np.ones(400), sds, np.zeros(60))
    assert np.mean(index.draw(errors, np.linspace(0, 0.9, 10), generator), axis=1) == approx([0.3, 0.6], abs=0.02)


def test_a_history_multiplies_each_cohort_once():
    fit = fit_document(document(np.zeros(3), parameters={"K": 100_000, "h": 1}))
    history = np.log(np.arange(2.0, 15))[None]
    varied = fit.model.describe(fit.solution.point.state | {HISTORY: history}).state["numbers"][0]
    factors = varied / fit.solution.point.state["numbers"][0]
    assert factors[0] == approx([11, 10, 9, 8, 7, 6, 5, 4, 3, 1])
    assert factors[:, 0] == approx([11, 12, 13, 14])


@cache
def variable(**model):
    stock = fault("aspm_exact_recruitment")
    stock["models"]["aspm"] |= model
    return fit_document(stock, 300)


def test_the_default_advice_allows_for_recruitment():
    """A true risk of 10% needs F = 0.174 and a catch of 13,611 t, and the true SSB is 86,238 t."""
    fit = variable()
    advice = fishassess.risk(fit, f=0, simulations=600)
    assert (advice.advice[0].level, advice.advice[0].cba) == approx((0.174, 13_611), rel=0.15)
    assert fit.estimates["B_last"].lower < 86_238 < fit.estimates["B_last"].upper
    assert all(source.held for source in advice.sources if source.needed)
    assert not {"replicates_failed", "bootstrap_unused"} & codes(fit)


def test_narrow_uncertainty_is_the_bootstrap_with_exact_recruitment():
    narrow = fit_document(fault("aspm_exact_recruitment") | {"models": {"aspm": NARROW}}, 200)
    advice = fishassess.risk(narrow, f=0, simulations=200)
    assert (narrow.estimates["B_last"].lower, narrow.estimates["B_last"].upper) == approx((57_385, 108_732), abs=1)
    assert advice.advice[0].level == approx(0.260, abs=5e-4)
    assert "sources_left_out" in codes(advice)
    assert narrow.series == variable().series


def test_each_draw_takes_the_catches_and_fits_the_index_as_its_own_error_says():
    fit = variable()
    state, index = fit.draws.state, fit.solution.indices[0]
    assert fit.draws.series["catch"].values == approx(np.tile(fit.model.case.catch, (300, 1)))
    residuals = np.log(index.observed / (state["q_survey"][:, None] * fit.model.simulate(state).abundance["survey"]))
    assert residuals.mean() == approx(0, abs=0.02)
    assert np.mean((residuals / state["sigma_survey"][:, None]) ** 2) == approx(1, abs=0.15)
    assert np.exp(state[HISTORY]).mean() == approx(1, abs=0.05)


def unprofiled(stock, replicates, **run):
    """A fit without the likelihood profiles, which take most of its time."""
    settings = Run(replicates=replicates, **run)
    model, solution = solve_case(Case(stock, next(iter(stock.models))), settings)
    drawn = solution.sample(replicates, np.random.default_rng(1))
    return Fit(model, settings, solution, drawn, checks=[*solution.checks, *drawn.checks])


def test_a_stated_risk_is_the_true_one_when_the_variability_is_known():
    known = {"h": 0.7, "recruitment_sd": 0.5, "recruitment_autocorrelation": 0, "index_autocorrelation": 0}
    risks, scores = [], []
    for seed in range(4):
        true, stock = stock_of("aspm", "flat", seed, parameters=known)
        fit = unprofiled(stock, 100)
        answer = fishassess.risk(fit, catch=0, simulations=200).advice[0]
        risks.append(true.outcome(answer.control, answer.level)[0])
        errors = np.log(fit.draws.estimates["B_last"] / true.value)
        scores.append(errors.mean() / errors.std())
    assert 0.03 < np.mean(risks) < 0.2
    # The central 99% of a chi-square with 4 degrees of freedom.
    assert 0.21 < np.sum(np.square(scores)) < 14.9


@pytest.mark.usefixtures("few_starts")
def test_a_range_on_the_initial_depletion_is_a_prior():
    truth = document(parameters={"K": 200_000, "h": 0.7, "initial_depletion": 0.55})
    stock = simulated(truth, 0.3, parameters={"h": 0.7, "initial_depletion": [0.5, 0.6]})
    fit = unprofiled(fishassess.stock_from(stock), 200)
    start = fit.estimates["initial_depletion"]
    assert (start.lower, value(fit, "initial_depletion"), start.upper) == approx((0.508, 0.548, 0.591), abs=0.02)


def test_a_short_weak_index_puts_no_ceiling_on_the_size_unless_a_prior_does():
    def fit(**size):
        stock = simulated(document(parameters={"K": 200_000, "h": 0.7}), 0.05, parameters={"h": 0.7} | size)
        stock["models"]["model"]["years"] = [1980, 1992]
        return unprofiled(fishassess.stock_from(stock), 100, bootstrap="residual")

    open_ended = fit()
    assert {"size_without_ceiling", "bootstrap_unused"} <= codes(open_ended)
    assert "size_without_ceiling" not in codes(fit(K=[150_000, 250_000]))


@pytest.mark.parametrize(("failed", "severity"), [(10, "note"), (11, "caution"), (51, "unreliable")])
def test_missing_histories_are_reported(failed, severity):
    assert [(each.code, each.severity) for each in draw_checks(failed, 100, 0, "K")] == [
        ("replicates_failed", severity)
    ]
