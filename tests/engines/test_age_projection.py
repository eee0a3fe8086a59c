"""The projection that age-based engines share: recruitment, fleets, and the reference points that go with them."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.engines.age import variability
from fishassess.engines.age.future_recruitment import autoregression, future_recruitment, lognormal_noise
from fishassess.engines.age.population import AgePopulation, Drivers
from fishassess.engines.age.variability import Variability
from fishassess.engines.model import Harvest
from fishassess.engines.results import Draws, Series
from fishassess.stock.risk import Recruitment, Scenario
from tests.engines.test_aspm import CATCH, document
from tests.engines.test_environment import with_effect
from tests.support import ROOT, codes, fit_document, shipped_fit, value

EXACT = {"recruitment": {"sigma": 0}}


def fault(name):
    return fishassess.load_stock(ROOT / "tests/faults/advice" / f"{name}.yaml").document()


@cache
def fixed():
    return fit_document(document())


def population(fit, count=1, steps=3, **scenario):
    draws = fit.solution.point.take(np.zeros(count, dtype=int))
    return fit.model.population(draws, Scenario.read(scenario), steps, np.random.default_rng(1))


def first_year(fit, harvest=None, count=1, **scenario):
    stocks = population(fit, count, **scenario)
    return stocks.advance(stocks.start, 0, harvest or Harvest())


def test_an_autoregression_starts_afresh_or_from_the_last_year():
    shocks = np.array([[1.0], [2.0]])
    assert autoregression(shocks, 0.6).ravel() == approx([1, 0.6 + 1.6])
    assert autoregression(shocks, 0.6, np.array([-1.0])).ravel() == approx([0.2, 0.12 + 1.6])


@pytest.mark.parametrize(
    ("stated", "median_share", "corrections"),
    [
        ({}, 0, [1, 1]),
        ({}, 1, [0, 0]),
        ({}, 0.25, [0.75, 0.75]),
        ({"fixed": {2001: 5}}, 1, [1, 0]),
        ({"model": "mean", "sigma": "fit"}, 1, [1, 1]),
        ({"bias_correction": True}, 1, [1, 1]),
        ({"bias_correction": False}, 0, [0, 0]),
    ],
)
def test_half_the_variance_comes_off_a_mean_and_not_off_a_median(stated, median_share, corrections):
    draws = Draws({"h": np.ones(1)}, {"recruits": Series(1999, np.array([[2.0, 4.0]]))})
    fitted = Variability(np.array([0.8]), median_share=median_share)
    factors = future_recruitment(draws, Recruitment.read(stated), 2001, 2, np.random.default_rng(1), fitted)[1]
    plain = Recruitment(bias_correction=False)
    uncorrected = lognormal_noise(fitted.sd, plain, 2, np.random.default_rng(1).spawn(2)[0])
    assert np.log(uncorrected / factors).ravel() == approx(0.32 * np.array(corrections))


def test_a_stated_sigma_comes_without_the_fits_autocorrelation():
    draws = Draws({"h": np.ones(4000)}, {"recruits": Series(1999, np.ones((4000, 2)))})
    fitted = Variability(np.full(4000, 0.5), 0.8, np.full(4000, 2.0), 1.0)

    def first_logs(**stated):
        return np.log(future_recruitment(draws, Recruitment(**stated), 2001, 1, np.random.default_rng(1), fitted)[1])

    assert (first_logs().mean(), first_logs().std()) == approx((0.8, 0.3), abs=0.02)
    assert (first_logs(sigma=0.2).mean(), first_logs(sigma=0.2).std()) == approx((0, 0.2), abs=0.02)
    assert first_logs(autocorrelation=0).mean() == approx(0, abs=0.03)


def test_the_posterior_of_variability_is_the_restricted_likelihood_times_the_prior():
    residuals = np.array([0.3, -0.2, 0.9, 0.4, -0.6])
    grid = variability.log_posterior(residuals[None])[0]

    def dense(row, column):
        rho, sd = np.linspace(-0.3, 0.9, 13)[row], np.geomspace(0.02, 2.5, 80)[column]
        inverse = np.linalg.inv(sd**2 * rho ** np.abs(np.subtract.outer(range(5), range(5))))
        centred = residuals - inverse.sum(axis=0) @ residuals / inverse.sum()
        restricted = np.linalg.slogdet(inverse)[1] - np.log(inverse.sum()) - centred @ inverse @ centred
        return (restricted - ((rho - 0.3) / 0.25) ** 2 - (np.log(sd / 0.6) / 0.4) ** 2) / 2 + np.log(sd)

    assert grid[10, 50] - grid[1, 62] == approx(dense(10, 50) - dense(1, 62))


def test_variability_is_learnt_from_a_long_series_and_assumed_without_one():
    generator = np.random.default_rng(2)
    series = 0.25 * autoregression(generator.standard_normal((300, 40)), 0.7).T
    assert np.mean(variability.posterior_draws(series, generator), axis=1) == approx([0.25, 0.7], abs=0.03)
    sd, correlation = variability.posterior_draws(np.full((1000, 3), np.nan), generator)
    assert (np.median(sd), np.log(sd).std(), correlation.mean()) == approx((0.6, 0.4, 0.3), abs=0.04)


def test_a_steady_stock_keeps_its_past_mean_under_its_past_f():
    advice = fishassess.risk(fit_document(fault("recruitment_bias_twice")), simulations=500)
    future = advice.options[1].future
    later = range(2041, 2051)
    means = [np.mean([path[year] for year in later]) for path in (future.biomass, future.catch)]
    assert means == approx([219_913, 39_430], rel=0.08)


def test_fitted_deviations_keep_their_mean_in_the_future():
    true = {f"deviation_{year}": 0.6 * (-1) ** year for year in range(1980, 2010)}
    fit = fit_document(document(deviations={"sigma": 0.8}, parameters={"K": 100_000, "h": 0.7} | true))
    expected = first_year(fit, **EXACT).at_age.numbers[0, 0]
    recruits = first_year(fit, count=20_000).at_age.numbers[:, 0]
    assert (recruits.mean() / expected, np.log(recruits).std()) == approx((np.exp(0.18), 0.8), rel=0.02)


def test_future_recruitment_varies_by_default_and_the_sources_say_so():
    def held(fit, **scenario):
        return {each.key for each in fit.model.future_sources(fit.solution.point, Scenario.read(scenario)) if each.held}

    narrow = fit_document(document(uncertainty="narrow"))
    exact, varied = first_year(narrow, count=2).at_age.numbers[:, 0], first_year(fixed(), count=20_000).at_age.numbers
    assert exact[0] == exact[1] == approx(varied[:, 0].mean(), rel=0.02)
    assert held(fixed()) == {"future_recruitment", "recruitment_autocorrelation"}
    assert held(narrow) == held(fixed(), **EXACT) == set()
    assert (
        held(narrow, recruitment={"sigma": 0.3})
        == held(narrow, recruitment={"model": "resample"})
        == {"future_recruitment"}
    )
    assert held(narrow, natural_mortality_cv=0.1) == {"future_natural_mortality"}


def test_the_start_factor_scales_the_numbers_and_the_parents_of_the_first_recruits():
    fit = fixed()
    usual, halved = (first_year(fit, start={"scale": scale}, **EXACT).at_age.numbers[0] for scale in (1, 0.5))
    parents = 0.5 * fit.series["ssb"][2009]
    assert halved[1:] == approx(usual[1:] / 2)
    assert halved[0] == approx(parents / (value(fit, "alpha") + value(fit, "beta") * parents))


def test_uncertain_natural_mortality_acts_under_a_covariate_too():
    fit = fit_document(with_effect("survival", "logit", {"survival_effect": -0.8}))
    mortality = first_year(fit, count=4000, natural_mortality_cv=0.2).at_age.mortality[:, 3]
    assert (mortality.mean(), mortality.std()) == approx((0.3, 0.06), rel=0.04)


def test_an_engine_can_vary_survival_and_fishing_and_know_the_first_recruits():
    model, point, scenario = fixed().model, fixed().solution.point, Scenario.read({"recruitment": {"sigma": 0.5}})

    def year(rate, **drivers):
        drivers = Drivers(first_recruits=np.array([7.0]), **drivers)
        stocks = AgePopulation(point, model.schedule(point), scenario, 2010, 1, np.random.default_rng(1), drivers)
        return stocks.advance(stocks.start, 0, Harvest(rate=rate))

    plain, varied = year(0.4), year(0.2, survival=np.full((1, 1, 10), 0.9), selectivity=np.full((1, 1, 10), 2.0))
    assert (plain.at_age.numbers[0, 0], varied.catch) == (7, approx(plain.catch))
    assert varied.state.numbers == approx(0.9 * plain.state.numbers)


def test_the_quota_of_a_fleet_that_catch_at_age_cannot_tell_apart_is_taken():
    stock = fault("extra_catch_dropped")
    fit, harvest = fit_document(stock), Harvest(15_000, extra={"longline": 10_000})
    both, one = first_year(fit, harvest), first_year(fit, Harvest(25_000))
    assert (both.catch, both.state.numbers) == (approx([25_000]), approx(one.state.numbers))
    assert first_year(fit, Harvest(25_000), fleet_shares={"longline": 1}).state.numbers == approx(one.state.numbers)
    stock["fleets"]["longline"]["selectivity"] = {"knife_edge": 7}
    own = first_year(fit_document(stock), Harvest(extra={"longline": 5000}))
    assert (own.catch, own.at_age.pressure[0, :6].sum()) == (approx([5000]), 0)
    assert own.rate == approx(own.at_age.pressure[0, 5:9].mean())


def test_reference_points_follow_the_fleets_and_years_of_the_scenario():
    fit = fit_document(fault("fleet_shares_reference_points"))
    point = fit.solution.point
    found = fit.model.under_scenario(point, fit.model.case.risk).estimates
    assert [found[name][0] for name in ("Fmsy", "MSY", "Bmsy")] == approx([0.2614, 13_045, 64_838], rel=2e-4)
    assert fit.model.under_scenario(point, Scenario()) is point
    advice = fishassess.risk(fit, horizon=2012, simulations=20)
    assert (advice.options[1].level, advice.advice[0].limit) == approx((0.2614, 64_838), rel=2e-4)
    ling = shipped_fit("ling", "aspm")
    early = ling.model.under_scenario(ling.solution.point, Scenario(average_years=(1980, 1980)))
    assert early.estimates["MSY"][0] / value(ling, "MSY") == approx(1.25, abs=0.05)


@pytest.mark.parametrize(
    ("shares", "message"), [({"t": 0.5}, "add up to 0.5"), ({"trawl": 1}, "there is no fleet 'trawl'")]
)
def test_wrong_fleet_shares_are_refused(shares, message):
    with pytest.raises(fishassess.InputError, match=message):
        population(fit_document(fault("fleet_shares_reference_points")), fleet_shares=shares)


def test_reference_points_say_what_they_rest_on():
    ling = shipped_fit("ling", "aspm")
    assert {"reference_years", "reference_bases_differ"} <= codes(ling)
    # With h = 0.5, equilibrium spawners are (4 x - 1) / 3 of SSB0 when spawners per recruit change by a factor x.
    fecundity = ling.model.life.fecundity @ np.exp(-0.2 * np.arange(15))
    settled = value(ling, "SSB0") * (4 * fecundity[-1] / fecundity[0] - 1) / 3
    assert f"{settled:,.0f}" in next(str(each.finding) for each in ling.checks if each.code == "reference_bases_differ")
    assert not {"reference_bases_differ", "no_msy"} & codes(fixed())
    late = document(CATCH / 9, {"selectivity": {"knife_edge": 9}, "natural_mortality": 0.8})
    assert "no_msy" in codes(fit_document(late))


def test_reference_points_give_total_biomass_and_f_over_z():
    fit = fixed()
    found = fishassess.reference_points(fit).values
    assert found["curves"]["equilibrium_biomass"][0] == approx(100_000)
    assert value(fit, "Bmsy") < found["points"]["Fmsy"]["equilibrium_biomass"] < 100_000
    rate = fit.series["F"][1995]
    assert found["F_over_Z"][1995] == approx(rate / (rate + 0.3))
    assert "equilibrium_landings" not in found["curves"]


def test_reference_points_give_landings_where_there_are_discards():
    stock = fault("extra_catch_dropped")
    table = stock.pop("catch_at_age")

    def share(part):
        return table | {"values": {year: [part * x for x in row] for year, row in table["values"].items()}}

    fit = fit_document(stock | {"landings_at_age": share(0.75), "discards_at_age": share(0.25)})
    point = fishassess.reference_points(fit).values["points"]["F0.1"]
    assert point["equilibrium_landings"] == approx(0.75 * point["equilibrium_yield"])
    assert point["landings_per_recruit"] == approx(0.75 * point["yield_per_recruit"])
