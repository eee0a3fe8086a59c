"""The engine as a user meets it: recovery, units, uncertainty, projection and diagnostics."""

import pickle
from functools import cache

import numpy as np
import pytest

import fishassess
from fishassess.engines.model import Harvest
from fishassess.engines.sam.residuals import YearlyBlocks
from fishassess.stock.risk import Scenario
from tests.engines.sam.simulated import FIRST_YEAR, MORTALITY, Truth, model_of
from tests.support import codes, fit_document, value

YEARS = 20


@cache
def fitted(ahead=False, replicates=0, **model):
    return fit_document(Truth(2, YEARS).document(ahead, **model), replicates)


def parameters(fit, kind):
    return np.array([each["value"] for each in fit.solution.details["sam"]["parameters"] if each["kind"] == kind])


def estimates_of(fit):
    return fit.solution.sample.__self__.estimates


def test_a_long_series_gives_back_its_parameters_and_standard_residuals():
    truth = Truth(4, years=150)
    fit = fit_document(truth.document())
    assert parameters(fit, "q") == pytest.approx(0.01, rel=0.1)
    assert parameters(fit, "sd") == pytest.approx([0.15, 0.25], rel=0.15)
    assert parameters(fit, "n_sd")[1] == pytest.approx(0.15, rel=0.25)
    assert parameters(fit, "f_sd") == pytest.approx(np.hypot(0.12, 0.1), rel=0.15)
    ssb = fit.solution.details["sam"]["series"]["ssb"]
    assert np.std(np.log(ssb["estimate"] / truth.spawners[:-1]) / ssb["log_se"]) == pytest.approx(1, abs=0.25)
    estimates = estimates_of(fit)
    steps = YearlyBlocks(estimates.optimum).of_processes(np.random.default_rng(0))
    for residuals in (*estimates.settled, steps):
        assert (np.nanmean(residuals), np.nanstd(residuals)) == pytest.approx((0, 1), abs=0.1)
    assert not codes(fit) & {"variance_at_zero", "parameter_on_ridge", "not_converged", "ages_correlated"}


def test_results_do_not_depend_on_units():
    truth = Truth(2, YEARS)
    truth.catch, truth.survey = 1000 * truth.catch, truth.survey / 77
    other = fit_document(truth.document(power_max_age=1) | {"units": {"numbers": "individuals"}})
    assert other.nll == pytest.approx(fitted(power_max_age=1).nll, abs=1e-6)
    for name in ("ssb", "F", "catch"):
        assert other.series[name] == pytest.approx(fitted(power_max_age=1).series[name], rel=1e-4)
    errors = [each.solution.details["sam"]["series"]["ssb"]["log_se"] for each in (other, fitted(power_max_age=1))]
    assert errors[0] == pytest.approx(errors[1], rel=1e-3)


def test_a_loose_exponent_is_no_ridge_however_large_the_numbers():
    truth = Truth(2, 10, survey_sd=0.6)
    truth.catch = 1e9 * truth.catch
    fit = fit_document(truth.document(power_max_age=1))
    assert fit.solution.details["sam"]["parameters"][0]["se"] > 10 and "parameter_on_ridge" not in codes(fit)


@pytest.mark.parametrize("model", [{}, {"recruitment_process": "curve", "recruitment": "ricker"}])
def test_draws_have_the_standard_errors_of_the_delta_method(model):
    document = Truth(2, YEARS).document(uncertainty="narrow", **model)
    document["biology"] |= {"f_before_spawning": 0.6, "m_before_spawning": 0.4}
    fit = fit_document(document, 1500)
    assert fit.replicates.method == "hessian"
    for name, stated in fit.solution.details["sam"]["series"].items():
        assert list(fit.series[name].values()) == pytest.approx(stated["estimate"])
        assert np.log(fit.draws.series[name].values).std(axis=0) == pytest.approx(stated["log_se"], rel=0.08)
    if model:
        assert (value(fit, "alpha"), 1 / value(fit, "beta")) == pytest.approx(
            [*parameters(fit, "alpha"), *parameters(fit, "beta")]
        )
        assert value(fit, "sigma_R") == pytest.approx(parameters(fit, "n_sd")[0])
        usual = np.exp(np.log(fit.solution.point.series["ssb"].values[:, :-1]).mean())
        drawn, best = (
            np.log(fit.model.schedule(each).curve.recruits(usual)) for each in (fit.draws, fit.solution.point)
        )
        assert drawn.mean() == pytest.approx(best[0], abs=0.02)


def test_the_year_after_the_catch_holds_the_survivors_and_any_recruits_that_a_survey_saw():
    fit = fitted(replicates=400)
    numbers, rates = (fit.solution.at_age[name].values[0] for name in ("numbers", "F"))
    survivors = numbers[-2] * np.exp(-rates[-1] - MORTALITY)
    assert numbers[-1, 1:] == pytest.approx([*survivors[:3], survivors[3:].sum()])
    assert np.isnan(numbers[-1, 0]) and max(fit.series["ssb"]) == max(fit.series["F"]) + 1
    state = fit.draws.state
    noise = np.log(state["numbers"][:, -1, 1:4] / (state["numbers"][:, -2] * state["survival"][:, -1])[:, :3])
    assert noise.std() == pytest.approx(parameters(fit, "n_sd")[1], rel=0.08)

    ahead = fitted(True)
    assert max(ahead.series["F"]) == FIRST_YEAR + YEARS - 1 and ahead.observation_count == fit.observation_count + 4
    seen = ahead.solution.at_age["numbers"].values[0, -1]
    population = ahead.model.population(ahead.solution.point, Scenario(), 1, np.random.default_rng(0))
    assert population.advance(population.start, 0, Harvest()).total_biomass == pytest.approx(seen @ Truth().weight)


@pytest.mark.parametrize(("uncertainty", "share"), [("full", 1), ("narrow", 0)])
def test_projections_carry_the_fitted_error_in_survival(uncertainty, share):
    fit = fitted(uncertainty=uncertainty)
    draws = fit.solution.point.take(np.zeros(2000, dtype=int))
    population = fit.model.population(draws, Scenario(), 1, np.random.default_rng(0))
    older = population.advance(population.start, 0, Harvest()).state.numbers[:, 2]
    noise = np.log(older / draws.state["numbers"][:, -1, 1]) + MORTALITY
    assert parameters(fit, "n_sd")[1] > 0.05
    assert (noise.mean(), noise.std()) == pytest.approx((0, share * parameters(fit, "n_sd")[1]), abs=0.01)
    held = {source.key: source.held for source in (*fit.solution.sources, *fit.model.future_sources(draws, Scenario()))}
    assert held["future_survival"] == held["stock_recruit"] == bool(share)
    assert value(fit, "B_last") == value(fitted(replicates=400), "B_last")
    stated = fit.model.drivers(draws, Scenario(process_sd=0.3), 1, np.random.default_rng(0))
    assert np.log(stated.survival).std() == pytest.approx(0.3, rel=0.03)


@pytest.mark.parametrize(("peel", "ended"), [("by_year", 2002), ("by_fleet", 2000)])
def test_a_peel_keeps_a_surveys_lead_and_shortens_an_old_one_only_as_sam_does(peel, ended):
    document = Truth(2, YEARS).document(True, peel=peel)
    document["indices"] |= {"old": {"values": {1999: 5, 2000: 6, 2002: 5}}, "new": {"values": {2008: 3, 2009: 4}}}
    case = model_of(document).ending_in(2007)
    assert case.stock.catch_at_age.years[-1] == 2007 and case.settings.indices == ["survey", "old"]
    assert [case.stock.indices[name].table.years[-1] for name in ("survey", "old")] == [2008, ended]


def test_simulated_data_scatter_about_the_fit():
    truth = Truth(2, YEARS)
    document = truth.document(plus_group=4, fbar_ages=[2, 3], sum_of_products="correct")
    document["catch"] = dict(zip(document["catch_at_age"]["values"], 1.1 * truth.catch @ truth.weight, strict=True))
    fit, years = fit_document(document), list(range(FIRST_YEAR, FIRST_YEAR + YEARS))
    exact = fishassess.simulate(fit.stock, sigma=0)
    for index in fit.solution.indices:
        drawn = exact.indices["survey"].at_age.array(years, [index.age])[:, 0]
        assert drawn == pytest.approx(index.predicted, rel=1e-5)
    catches = model_of(exact.document()).catches
    assert exact.illustrative and catches.factors == pytest.approx(1.1, rel=0.02)
    errors = np.log(catches.numbers / estimates_of(fit).predictions[0][0])
    assert (errors.mean(), errors.std()) == pytest.approx((0, parameters(fit, "sd")[0]), abs=0.035)


def test_restarts_and_the_self_test_find_the_fit_again():
    fit = pickle.loads(pickle.dumps(fitted()))
    found = fit.solution.restarts(np.random.default_rng(0), 4)
    assert found.converged.all() and found.objective == pytest.approx(0, abs=1e-5)
    refits = fit.solution.self_test(8, np.random.default_rng(0))
    errors = np.log(refits.draws.estimates["B_last"] / value(fit, "B_last"))
    assert refits.converged.all() and abs(errors.mean()) < 0.12 and 0.02 < errors.std() < 0.25
    assert fit.model.point_fit()[0].estimates["B_last"] == pytest.approx(value(fit, "B_last"))


def test_exhibits_show_the_estimates():
    fit = fitted(True)
    shown = {(type(each).__name__, each.name): each for each in fit.solution.exhibits()}
    name, scope, q, lower, upper = shown["Table", "sam_parameters"].rows[2]
    error = fit.solution.details["sam"]["parameters"][2]["se"]
    assert (str(name), str(scope), q) == ("Catchability q", "survey, ages 3-4", pytest.approx(parameters(fit, "q")[2]))
    assert (lower, upper) == pytest.approx(q * np.exp([-1.645 * error, 1.645 * error]), rel=1e-4)
    band, line = shown["Chart", "sam_summary"].panels[1].layers
    assert line.y == pytest.approx(list(fit.series["F"].values())) and (band.lower < line.y).all()
    reach = 1.645 * np.array(fit.solution.details["sam"]["series"]["F"]["log_se"][:YEARS])
    assert np.log([line.y / band.lower, band.upper / line.y]) == pytest.approx(np.array([reach, reach]), rel=1e-3)
    selectivity = np.array([each.y for each in shown["Chart", "selectivity"].panels[0].layers])
    assert selectivity[1:4].mean(axis=0) == pytest.approx(1)
    assert [row[1] for row in shown["Table", "residual_summary"].rows] == [(YEARS - 3) * 5, (YEARS - 2) * 4]
