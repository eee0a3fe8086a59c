"""The draws of a production model that hold process error and autocorrelated index errors."""

import pickle

import numpy as np
import pytest

import fishassess
from benchmarks.simulated.trials import advised, mean_of, median_yield, trial
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Harvest
from fishassess.engines.production.state_space import account
from fishassess.engines.production.state_space.indices import LinearIndices
from fishassess.engines.production.state_space.laplace import Histories, expected_log_depletion
from fishassess.engines.production.state_space.priors import PROCESS_SD, typical_value, yield_prior
from fishassess.engines.production.state_space.sampling import Sampled
from fishassess.engines.results import Draws
from fishassess.stock.case import Case
from fishassess.stock.risk import Scenario
from tests.support import CONTRAST, ROOT, by_year, codes, fit_document, production_document, shipped, simulated_document

TRUTH = {"r": 0.4, "K": 100_000.0}


def ling(**model):
    return shipped("ling").document() | {"models": {"model": {"engine": "production", **model}}}


def held(result):
    return {source.key for source in result.sources if source.held}


def varying_document(process_sd, correlation, seed, **model):
    """80 years of a stock with a precise index."""
    generator, rates = np.random.default_rng(seed), np.tile(0.7 * CONTRAST, 2)
    biomass, error = [TRUTH["K"]], [0.0]
    for rate in rates:
        now = biomass[-1]
        biomass.append(now * (1 + TRUTH["r"] * (1 - now / TRUTH["K"]) - rate) * generator.lognormal(0, process_sd))
        error.append(correlation * error[-1] + np.sqrt(1 - correlation**2) * generator.normal(0, 0.08))
    return production_document(rates * biomass[:-1], (biomass * np.exp(error))[:-1], **model)


@pytest.mark.parametrize("shape", [1.0, 0.0, 2.5])
def test_expected_depletion_and_its_slope(shape):
    states, removed, r = np.log([[0.8, 0.3, 0.1]]), np.array([[0.1, 0.2, 0.3]]), np.full(3, 0.4)
    expected, slope, possible = expected_log_depletion(states, removed, r, shape)
    room = -np.log([0.8, 0.3]) if shape == 0 else (1 - np.array([0.8, 0.3]) ** shape) / shape
    assert np.exp(expected[0, :2]) == pytest.approx([0.8, 0.3] * (1 + 0.4 * room) - [0.1, 0.2])
    assert slope == pytest.approx(
        (expected_log_depletion(states + 1e-7, removed, r, shape)[0] - expected) / 1e-7, rel=1e-5
    )
    assert possible.tolist() == [True, True, False] and expected[0, 2] < -10


def test_without_growth_or_catch_the_likelihood_and_the_draws_are_those_of_a_normal_random_walk():
    first = {"values": {1981: 2.0, 1982: 1.5, 1984: 1.9, 1985: 1.2}, "timing": 0.25}
    second = {"values": {1980: 900, 1981: 700, 1985: 650}, "cv": {1980: 0.1, 1981: 0.3, 1985: 0.2}}
    document = production_document(np.ones(6), []) | {"indices": {"a": first, "b": second}}
    observations = prepare(Case(fishassess.stock_from(document), "model")).observations
    indices = LinearIndices(observations, ["b"], {"depletion_1983": 3}, added=False)
    histories = Histories(np.zeros(6), indices, np.ones(7), 1.0, (2, 0.05))
    fixed = {"r": 1e-12, "K": 1000, "q_b": 0.9, "power_a": 0.7, "sigma_a": 0.15, "sigma_b": 0.25, "depletion_1983": 0.7}

    def exact(start, sd, rho):
        walk = np.tri(7) * [0.05, 0.05, *[sd] * 5]
        design = np.vstack([0.7 * (0.75 * np.eye(7) + 0.25 * np.eye(7, k=1))[[1, 2, 4, 5]], np.eye(7)[[0, 1, 5, 3]]])
        relative = np.sqrt(np.log1p(np.square([0.1, 0.3, 0.2])))
        sds = np.array([*[0.15] * 4, *(0.25 * relative / np.sqrt(np.mean(relative**2))), 1e-3])
        times = np.array([1, 2, 4, 5, 1000, 1001, 2000, 3000])
        level = 1e6 * np.outer(times < 10, times < 10)
        errors = np.outer(sds, sds) * rho ** np.abs(times[:, None] - times)
        covariance = design @ walk @ walk.T @ design.T + errors + level
        gaps = np.log([2, 1.5, 1.9, 1.2, 1, 700 / 900, 650 / 900, 0.7]) - design.sum(axis=1) * np.log(start)
        gain = np.linalg.solve(covariance, design @ walk @ walk.T).T
        density = -(gaps @ np.linalg.solve(covariance, gaps) + np.linalg.slogdet(covariance)[1]) / 2
        return density, np.log(start) + gain @ gaps, np.diag(walk @ walk.T - gain @ design @ walk @ walk.T)

    def values(rows):
        varied = dict(zip(("initial_depletion", "process_sd", "index_autocorrelation"), np.array(rows).T, strict=True))
        return {name: np.full(len(rows), float(each)) for name, each in fixed.items()} | varied

    sets = [(0.9, 0.1, 0.6), (1.0, 0.3, 0.0), (0.7, 0.05, 0.3)]
    assert np.diff(histories.log_likelihood(values(sets))) == pytest.approx(
        np.diff([exact(*each)[0] for each in sets]), abs=1e-4
    )
    depletion, drawn = histories.draw(values(sets[:1] * 8000), np.random.default_rng(0))
    assert np.log(depletion).mean(axis=0) == pytest.approx(exact(*sets[0])[1], abs=0.005)
    assert np.log(depletion).var(axis=0) == pytest.approx(exact(*sets[0])[2], rel=0.06, abs=2e-6)
    middles = 1000 * depletion[:, [1, 2, 4, 5]] ** 0.75 * depletion[:, [2, 3, 5, 6]] ** 0.25
    predicted = np.log(drawn["q_a"][:, None] * middles**0.7).mean()
    assert drawn.keys() == {"q_a"} and predicted == pytest.approx(np.log([2, 1.5, 1.9, 1.2]).mean(), abs=0.03)


@pytest.mark.parametrize(("process_sd", "correlation"), [(0.2, 0.0), (0.01, 0.7)])
def test_each_kind_of_variability_is_recovered(process_sd, correlation):
    # The two are hard to tell apart, so each is estimated with the other known.
    truth = {"process_sd": process_sd, "index_autocorrelation": correlation}
    known, sought = sorted(truth, key=truth.get)
    fit = fit_document(
        varying_document(process_sd, correlation, 3, parameters=TRUTH | {"r": {}, known: truth[known]}), 200
    )
    assert np.median(fit.draws.state[sought]) == pytest.approx(truth[sought], rel=0.2)


def test_the_prior_on_yield():
    values = {"r": np.full(3, 0.4), "K": np.full(3, 1000.0), "initial_depletion": np.array([1, 0.5, 0.2])}
    scores = np.log(np.array([100, 100, 64]) / 200 / 0.4) / 0.5
    assert yield_prior(200.0, 1.0, values) == pytest.approx(-(scores**2) / 2)
    assert yield_prior(200.0, None, values | {"p": np.ones(3)}) == pytest.approx(-(scores**2) / 2)
    assert typical_value(PROCESS_SD) == pytest.approx(0.1, rel=0.01)


def test_full_uncertainty_keeps_the_estimates_and_widens_the_intervals():
    full, narrow = fit_document(ling(), 400), fit_document(ling(uncertainty="narrow"), 400)
    assert [each.value for each in full.estimates.values()] == [each.value for each in narrow.estimates.values()]
    wide, tight = full.estimates["depletion"], narrow.estimates["depletion"]
    assert wide.lower < tight.lower and wide.upper > tight.upper
    assert (full.replicates.method, narrow.replicates.method) == ("posterior", "parametric")
    assert {"past_process", "index_autocorrelation", "future_process"} == held(fishassess.risk(full)) - held(
        fishassess.risk(narrow)
    )
    assert "sources_left_out" in codes(fishassess.risk(narrow)) - codes(fishassess.risk(full))
    assert not codes(full) & {"estimate_outside_interval", "few_effective_draws", "draws_failed", "catch_not_taken"}
    again = pickle.loads(pickle.dumps(full))
    assert {"variability", "joint_likelihood"} <= {each.name for each in again.solution.exhibits()}


def test_variability_can_be_stated_piece_by_piece():
    stated = fit_document(ling(uncertainty="narrow", parameters={"process_sd": 0.2}), 400)
    assert (stated.draws.state["process_sd"] == 0.2).all() and not stated.draws.state["index_autocorrelation"].any()
    assert held(stated.solution) == {"parameters", "past_process"}
    correlated = fit_document(ling(parameters={"process_sd": 0, "index_autocorrelation": [0.4, 0.6]}), 400)
    assert np.median(correlated.draws.state["index_autocorrelation"]) == pytest.approx(0.5, abs=0.03)
    assert held(fishassess.risk(correlated)) == {"parameters", "index_autocorrelation"}
    neither = fit_document(ling(parameters={"process_sd": 0, "index_autocorrelation": 0}), 20)
    asked = fit_document(ling(), 20, config=fishassess.Profile(bootstrap="residual"))
    assert (neither.replicates.method, asked.replicates.method) == ("parametric", "residual")
    with pytest.raises(fishassess.InputError, match="index_autocorrelation must be above -1 and at most"):
        fit_document(ling(parameters={"index_autocorrelation": 60}))


@pytest.mark.parametrize(("scenario", "expected"), [(Scenario(), 0.1), (Scenario(process_sd=0.2), 0.2)])
def test_the_future_varies_even_without_draws(scenario, expected):
    fit = fit_document(ling())
    draws = fit.solution.point.take(np.zeros(4000, dtype=int))
    population = fit.model.population(draws, scenario, 1, np.random.default_rng(0))
    assert np.log(population.advance(population.start, 0, Harvest()).state).std() == pytest.approx(expected, rel=0.04)
    assert str(fit.model.future_sources(fit.solution.point, scenario)[0].name).endswith(f"{expected})")


def test_the_unit_of_catch_changes_only_the_scale_of_the_draws():
    scaled = ling()
    scaled["catch"] = {year: 1000 * catch for year, catch in scaled["catch"].items()}
    one, other = (fit_document(each, 400).estimates for each in (ling(), scaled))
    assert (other["MSY"].lower, other["r"].upper) == pytest.approx((1000 * one["MSY"].lower, one["r"].upper), rel=0.02)


def test_a_wave_in_the_residuals_no_longer_misleads():
    fit = fishassess.fit(ROOT / "tests/faults/advice/wave_in_residuals.yaml")
    assert fit.estimates["MSY"].lower < 7500 < fit.estimates["MSY"].upper
    biomass, quota = 53_000.0, fishassess.risk(fit, target="0.3B0").advice[0].cba
    for _ in range(10):
        biomass += 0.3 * biomass * (1 - biomass / 100_000) - quota
    assert biomass > 30_000
    assert fit.verdict == "caution" and "estimate_outside_interval" in codes(fit)


def test_a_survey_of_known_q_is_free_of_the_prior_on_yield():
    document = production_document(np.full(12, 100.0), 50_000 * np.exp(0.1 * (-1) ** np.arange(12)))
    document["indices"]["cpue"]["q"] = 1.0
    fit = fit_document(document, 200)
    assert fit.solution.details["variability"]["parameters"]["K"]["prior"] == "flat in its logarithm"
    assert np.median(fit.draws.estimates["B_last"]) == pytest.approx(50_000, rel=0.1)


def test_checks_on_the_sample():
    def found(size, survival=1.0):
        sampled = Sampled({}, np.empty(0), size, survival) if size else None
        return [(check.code, check.severity) for check in account.sampling_checks(sampled)]

    assert found(150, 0.5) == []
    assert found(149) == found(30) == [("few_effective_draws", "caution")]
    assert found(29) == [("few_effective_draws", "unreliable")]
    assert found(500, 0.49) == [("catch_not_taken", "caution")]
    assert found(0) == [("draws_failed", "unreliable")]


@pytest.mark.parametrize(
    ("size", "sigma", "severities"), [(6.0, 94.0, []), (4.0, 50.0, ["caution"]), (50.0, 96.0, ["note"])]
)
def test_an_estimate_outside_its_interval_is_named(size, sigma, severities):
    draws = Draws({"depletion": np.arange(101.0), "sigma_cpue": np.arange(101.0)})
    point = Draws({"depletion": np.array([size]), "sigma_cpue": np.array([sigma])})
    assert [check.severity for check in account.interval_checks(point, draws, 0.9, "")] == severities


def test_catches_that_no_stock_could_yield_leave_the_bootstrap_and_say_so():
    document = simulated_document(parameters={"K": {"max": 200_000}})
    document["catch"] |= by_year([1e7], 2020)
    document["models"]["model"]["parameters"]["K"]["min"] = 50_000
    fit = fit_document(document, 20)
    assert "draws_failed" in codes(fit) and fit.replicates.method == "parametric"
    assert held(fit.solution) == {"parameters"}


@pytest.mark.parametrize("truth", ["process", "ar"])
def test_a_few_simulated_stocks_keep_the_stated_risk_without_giving_up_the_yield(truth):
    # Short series with a recovery, which are quick and seldom refused. benchmarks/calibration.py has the full table.
    trials = advised([trial("production", truth, seed) for seed in range(2002, 2022, 4)])
    assert len(trials) >= 4 and mean_of(trials, "risk")[0] < 0.2
    assert mean_of(trials, "covered")[0] > 0.75 and median_yield(trials)[0] > 0.55
