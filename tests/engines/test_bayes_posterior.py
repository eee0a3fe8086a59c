"""The Bayesian production model's posterior, against calculations that share no code with it."""

import numpy as np
import pytest
from scipy import stats

import fishassess
from benchmarks.bayes import calibration_ranks, histories
from fishassess.engines.dispatcher import prepare
from fishassess.stock.case import Case
from tests.support import by_year, codes, fit_document, shipped, simulated_document, value


def prior(distribution, **arguments):
    return {"prior": {"distribution": distribution, **arguments}}


def lognormal(median, sd):
    return prior("lognormal", median=median, sd=sd)


CATCH = np.array([60.0, 110, 150, 170, 140, 90, 0, 120])


def every_option(**model):
    """Two indices with gaps, timing, CVs by year, an exponent and an empty survey; a prior on one year's depletion."""
    parameters = {
        "r": prior("gamma", shape=6, rate=20),
        "K": prior("uniform", min=500, max=2000),
        "p": prior("normal", mean=0.5, sd=0.4) | {"min": -0.3},
        "initial_depletion": prior("beta", a=16, b=4),
        "process_sd": prior("inverse_gamma", shape=4, rate=0.03),
        "q_cpue": lognormal(0.004, 0.3),
        "power_cpue": lognormal(0.8, 0.05),
        "q_survey": prior("log_uniform", min=0.4, max=1),
        "sigma": lognormal(0.3, 0.3),
        "depletion_1985": lognormal(0.45, 0.4),
    }
    cpue = {"values": {1980: 0.9, 1981: 0.8, 1983: 0.45, 1984: 0.5}, "timing": "mean"}
    survey = {"values": {1981: 600, 1984: 0, 1985: 390}, "timing": 0.8, "detection_limit": 300}
    survey["cv"] = {1981: 0.2, 1984: 0.4, 1985: 0.3}
    settings = {"engine": "production", "method": "bayes", "form": "pella_tomlinson", "parameters": parameters}
    settings["uncertainty"] = "narrow"
    indices = {"cpue": cpue, "survey": survey}
    return {"name": "All options", "catch": by_year(CATCH), "indices": indices, "models": {"model": settings | model}}


@pytest.mark.parametrize(("index_error", "sampler"), [("scaled", "chains"), ("added", "chains"), ("added", "laplace")])
def test_every_option_at_once_against_importance_sampling(index_error, sampler):
    generator, count = np.random.default_rng(4), 400_000
    drawn = {
        "r": generator.gamma(6, 1 / 20, count),
        "K": generator.uniform(500, 2000, count),
        "p": generator.normal(0.5, 0.4, count),
        "initial_depletion": generator.beta(16, 4, count),
        "process_sd": generator.gamma(4, 1 / 0.03, count) ** -0.5,
        "q_cpue": generator.lognormal(np.log(0.004), 0.3, count),
        "power_cpue": generator.lognormal(np.log(0.8), 0.05, count),
        "q_survey": np.exp(generator.uniform(np.log(0.4), 0, count)),
        "sigma_cpue": generator.lognormal(np.log(0.3), 0.3, count),
        "sigma_survey": generator.lognormal(np.log(0.3), 0.3, count),
    }
    biomass = histories(CATCH, *list(drawn.values())[:5], generator)
    drawn |= {"depletion_1985": biomass[5] / drawn["K"], "B_last": biomass[-1]}
    weight = (drawn["p"] > -0.3) * stats.norm.pdf(np.log(drawn["depletion_1985"] / 0.45), 0, 0.4)
    for at, observed in ((0, 0.9), (1, 0.8), (3, 0.45), (4, 0.5)):
        expected = drawn["q_cpue"] * ((biomass[at] + biomass[at + 1]) / 2) ** drawn["power_cpue"]
        weight *= stats.norm.pdf(np.log(observed / expected), 0, drawn["sigma_cpue"])
    stated = np.log1p(np.array([0.2, 0.4, 0.3]) ** 2)
    for at, observed, variance in zip((1, 4, 5), (600, 0, 390), stated, strict=True):
        own = drawn["sigma_survey"] ** 2
        error = stats.norm(0, np.sqrt(variance + own if index_error == "added" else own * variance / stated.mean()))
        expected = drawn["q_survey"] * (0.2 * biomass[at] + 0.8 * biomass[at + 1])
        weight *= error.pdf(np.log(observed / expected)) if observed else error.cdf(np.log(300 / expected))
    weight = np.where(np.isfinite(biomass[-1]), weight, 0)
    weight /= weight.sum()

    document = every_option(index_error=index_error)
    if sampler == "laplace":
        # Any autocorrelation at all hands the draws to the other sampler.
        document["models"]["model"]["parameters"]["index_autocorrelation"] = 1e-9
    fit = fit_document(document, 5000)
    assert ("variability" in fit.solution.details) == (sampler == "laplace")
    levels = np.array([0.05, 0.5, 0.95])
    error = np.sqrt(levels * (1 - levels) * (np.sum(weight**2) + 2 / 5000))
    assert error.max() < 0.013
    for name, values in drawn.items():
        shares = [weight[values < limit].sum() for limit in np.quantile(fit.draws.estimates[name], levels)]
        assert np.all(np.abs(shares - levels) < 4 * error), name


@pytest.mark.parametrize(
    "document",
    [
        every_option(),
        every_option(index_error="added", parameters={"power": "estimated", "p": 1e-7, "depletion_1988": 0.5}),
        every_option(parameters={"p": {"min": -1e-5, "max": 1e-5}, "K": 1500, "q_survey": 0.7, "power_cpue": 0.9}),
        every_option(form="fox", indices="survey", early_process_sd=0.02, parameters={}),
        every_option(form="schaefer", parameters={"process_sd": 0.1}),
        every_option(form="schaefer", indices=[], parameters={}),
    ],
)
def test_the_gradient_against_finite_differences(document):
    density, generator = prepare(Case(fishassess.stock_from(document), "model")).density, np.random.default_rng(0)
    points = density.starts(6, generator)
    points[-density.state_count + 1 :] += 0.02 * generator.standard_normal(points[-density.state_count + 1 :].shape)
    steps = 1e-8 * np.eye(density.dimensions)[:, :, None]
    differences = [(density(points + step)[0] - density(points - step)[0]) / 2e-8 for step in steps]
    assert density(points)[1] == pytest.approx(np.array(differences), rel=1e-4, abs=1e-3)


def test_without_data_the_priors_come_back():
    parameters = {"K": lognormal(1000, 0.5), "p": "estimated", "initial_depletion": "estimated"}
    document = every_option(indices=[], parameters=parameters) | {"catch": by_year([0, 0])}
    fit = fit_document(document, 4000)
    defaults = {
        "r": stats.lognorm(0.7, scale=0.25),
        "K": stats.lognorm(0.5, scale=1000),
        "p": stats.truncnorm(-1.4 / 0.6, np.inf, 0.5, 0.6),
        "initial_depletion": stats.lognorm(0.25, scale=0.9),
        "process_sd": stats.lognorm(0.4, scale=0.07),
    }
    for name, distribution in defaults.items():
        assert stats.kstest(fit.draws.estimates[name], distribution.cdf).statistic < 0.04
        assert any(f"posterior of {name} is little more than its" in str(check.message) for check in fit.checks)
    assert fit.verdict == "caution"


def test_informative_data_give_back_the_truth():
    fit = fit_document(simulated_document(sd=0.05, method="bayes", parameters={"process_sd": 0.02}), 1000)
    for name, truth in {"r": 0.4, "K": 100_000, "MSY": 10_000, "q_cpue": 1e-3}.items():
        assert value(fit, name) == pytest.approx(truth, rel=0.1)
    assert fit.verdict == "ok"


def test_the_truth_falls_evenly_within_the_posterior_of_simulated_stocks():
    ranks = np.array(list(calibration_ranks(30, chains=16, warmup=100, max_iterations=40).values()))
    assert ranks.shape == (6, 30)
    # Thirty stocks can judge only the pooled ranks; the benchmark tests each quantity on three hundred.
    assert ranks.mean() == pytest.approx(0.5, abs=0.08)
    assert 0.35 < np.mean(np.abs(ranks - 0.5) < 0.25) < 0.65
    assert 0.8 < np.mean(np.abs(ranks - 0.5) < 0.45) < 0.98


def test_units_change_only_the_scale():
    def ling(catch_factor, index_factor):
        document = shipped("ling").document()
        document["catch"] = {year: catch * catch_factor for year, catch in document["catch"].items()}
        index = document["indices"]["cpue"]
        index["values"] = {year: each * index_factor for year, each in index["values"].items()}
        return fit_document(document, 1000, model="bayes")

    plain, scaled = ling(1, 1), ling(1e-3, 1e6)
    for name, factor in {"K": 1e-3, "MSY": 1e-3, "q_cpue": 1e9, "r": 1, "depletion": 1, "process_sd": 1}.items():
        assert value(scaled, name) == pytest.approx(factor * value(plain, name), rel=0.04)
        if name in plain.model.priors.bounded:
            own, other = (fit.solution.details["parameters"][name]["prior_quantiles"] for fit in (plain, scaled))
            assert other == pytest.approx({level: factor * each for level, each in own.items()}, rel=1e-6)
    assert codes(scaled) == codes(plain)
