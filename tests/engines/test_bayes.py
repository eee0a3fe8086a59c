"""The Bayesian production model as users and the other analyses meet it."""

import json
import pickle

import numpy as np
import pytest
import yaml
from scipy import optimize

import fishassess
from fishassess.analysis.fit import solve_case
from fishassess.engines.model import Harvest
from fishassess.stock.case import Case
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run
from tests.support import (
    STOCKS,
    codes,
    fit_document,
    noisy,
    production_document,
    run_cli,
    schaefer_truth,
    shipped,
    shipped_fit,
    simulated_document,
    value,
)


def ling(index=None, **model):
    document = shipped("ling").document()
    document["models"] = {"bayes": document["models"]["bayes"] | model}
    document["indices"]["cpue"] |= index or {}
    return document


def found(fit, code):
    return [(check.severity, str(check.message)) for check in fit.checks if check.code == code]


def test_ling_converges_and_says_what_rests_on_the_priors():
    fit = shipped_fit("ling", "bayes", 1000)
    mixing = fit.solution.details["sampler"]["mixing"].values()
    assert len(fit.draws) == 1000
    assert max(each["r_hat"] for each in mixing) <= 1.01
    assert min(each["bulk_size"] for each in mixing) >= 1000
    assert (fit.verdict, codes(fit) - {"input_unused"}) == ("caution", {"poorly_determined", "prior_dominated"})
    assert "hardly limit K" in found(fit, "poorly_determined")[0][1]
    assert "posterior of r is little more than its prior" in found(fit, "prior_dominated")[0][1]


def test_full_uncertainty_changes_the_draws_and_never_the_estimates():
    full, narrow = shipped_fit("ling", "bayes", 1000), fit_document(ling(uncertainty="narrow"), 1000)
    assert [each.value for each in full.estimates.values()] == [each.value for each in narrow.estimates.values()]
    assert value(narrow, "MSY") == pytest.approx(np.median(narrow.draws.estimates["MSY"]), rel=0.05)
    assert [each.key for each in narrow.solution.sources if each.needed and not each.held] == ["index_autocorrelation"]
    assert all(each.held for each in full.solution.sources if each.needed)
    priors = {name: each.get("prior") for name, each in full.solution.details["variability"]["parameters"].items()}
    assert priors["r"] == "lognormal, median 0.17, log s.d. 0.4" and priors["K"].startswith("MSY / largest catch")
    assert priors["process_sd"] == "lognormal, median 0.1, log s.d. 0.7"
    assert pickle.loads(pickle.dumps(full)).estimates == full.estimates


def test_the_work_of_the_chains_is_bounded_unless_their_length_is_stated(monkeypatch):
    monkeypatch.setattr("fishassess.engines.production.bayes.posterior._MOST_CALLS", 10)
    bounded, stated = (fit_document(ling(sampler=each)) for each in ({"chains": 8}, {"chains": 8, "warmup": 100}))
    assert bounded.solution.details["sampler"]["iterations"] == 20 and "not_converged" in codes(bounded)
    assert stated.solution.details["sampler"]["iterations"] >= 100


def test_the_ling_prior_on_r_follows_from_its_biology():
    biology = yaml.safe_load((STOCKS / "ling.yaml").read_text(encoding="utf-8"))["biology"]
    ages = np.arange(1, 16)

    def rate(steepness, mortality):
        eggs = np.exp(-mortality * ages) * biology["weight"]["1980-1990"] * biology["maturity"]
        replacement = (1 - steepness) / (4 * steepness)
        return optimize.brentq(lambda r: eggs @ (1 + r) ** -ages / eggs.sum() - replacement, 0.0, 2.0)

    prior = shipped("ling").models["bayes"].parameters["r"].prior
    assert prior.median == pytest.approx(rate(0.5, 0.2), abs=0.005)
    assert prior.sd == pytest.approx(np.log(rate(0.75, 0.25) / rate(0.5, 0.2)) / 1.96, abs=0.005)


def test_the_seed_alone_decides_the_draws():
    first = shipped_fit("ling", "bayes", 1000)
    again, other = (fishassess.fit(shipped("ling"), "bayes", seed=seed) for seed in (1, 2))
    assert np.array_equal(again.draws.series["biomass"].values, first.draws.series["biomass"].values)
    assert value(other, "K") != value(first, "K")
    assert value(other, "K") == pytest.approx(value(first, "K"), rel=0.04)


@pytest.mark.parametrize("timing", ["start", "mean"])
def test_process_error_enters_each_year_once_across_the_start_of_the_projection(timing):
    fit = fit_document(ling({"timing": timing}, parameters={"process_sd": 0.1}), 4000)
    draws, r, capacity = fit.draws, fit.draws.estimates["r"], fit.draws.estimates["K"]
    population = fit.model.population(draws, Scenario(), 1, np.random.default_rng(0))
    step = population.advance(population.start, 0, Harvest(catch=10_000))
    biomass = np.array([draws.series["biomass"].values[:, -2], step.biomass, step.state])
    expected = biomass[:-1] * (1 + r * (1 - biomass[:-1] / capacity)) - [[23_423], [10_000]]
    errors = np.log(biomass[1:] / expected)
    assert errors.std(axis=1) == pytest.approx(0.1, rel=0.08)
    assert abs(np.corrcoef(errors)[0, 1]) < 0.06


def test_risk_comes_from_the_draws_and_grows_with_the_catch():
    advice = fishassess.risk(shipped_fit("ling", "bayes", 1000))
    risks = [option.risk_by_year[2013] for option in advice.options]
    assert risks == sorted(risks) and risks[0] < 0.1 < risks[1] < risks[-1] < 1
    assert 0 < advice.advice[0].cba < 19_000


def test_a_hindcast_predicts_the_blanked_years_and_a_retrospective_keeps_the_priors():
    document = simulated_document(method="bayes", parameters={"depletion_2018": {"max": 1.5}})
    case = Case(fishassess.stock_from(document), "model")
    model, peeled = solve_case(case.with_settings(years=(1980, 1988)), Run(replicates=0))
    assert peeled.posterior is None
    assert peeled.indices[0].years.tolist() == list(range(1980, 1989))
    assert "prior_unused" in codes(peeled)
    assert model.priors.bounded["K"].distribution.first == 10 * case.catch.max() > 10 * model.case.catch.max()

    document = simulated_document(method="bayes")
    withheld = [document["indices"]["cpue"]["values"].pop(year) for year in (2017, 2018, 2019)]
    index = fit_document(document).solution.indices[0]
    assert index.years.tolist() == list(range(1980, 2020))
    assert np.isfinite([index.predicted, index.log_sd]).all() and not index.used[-3:].any()
    assert index.predicted[-3:] == pytest.approx(withheld, rel=0.25)


def test_an_index_on_the_january_after_the_last_catch_is_used():
    values = ling()["indices"]["cpue"]["values"] | {1998: 0.08}
    plain, extended = (fit_document(ling({"timing": "start"} | more)) for more in ({}, {"values": values}))
    assert extended.solution.indices[0].years[-1] == 1998
    assert value(extended, "depletion") < 0.85 * value(plain, "depletion")


def test_stated_cvs_and_a_known_q_are_taken_as_they_stand():
    fit = fit_document(ling({"cv": 0.1, "q": 1e-6}))
    assert {"q_cpue", "sigma_cpue"} <= fit.solution.fixed
    assert fit.solution.indices[0].log_sd == pytest.approx(np.sqrt(np.log(1.01)))
    assert fit.series["biomass"][1992] == pytest.approx(240_000, rel=0.1)


def test_a_prior_on_q_leaves_its_bounds_wide():
    prior = {"distribution": "lognormal", "median": 1e-9, "sd": 0.2}
    fit = fit_document(ling(parameters={"q": {"prior": prior}, "K": {"max": 1e10}}))
    assert value(fit, "q_cpue") == pytest.approx(1e-9, rel=0.4)
    assert "prior_conflict" in codes(fit) and "at_bound" not in codes(fit)


def test_depletion_may_be_fixed_and_a_bound_that_cuts_the_posterior_is_reported():
    fit = fit_document(ling(parameters={"depletion_1998": 0.4, "r": {"max": 0.15}}), 50)
    assert fit.draws.estimates["depletion"] == pytest.approx(np.full(50, 0.4))
    assert fit.draws.estimates["r"].max() <= 0.15
    assert "r is cut off by its bound (0.15)" in found(fit, "at_bound")[0][1]


def test_chains_cut_short_are_unreliable():
    fit = fit_document(ling(sampler={"chains": 8, "max_iterations": 20}))
    assert found(fit, "not_converged")[0][0] == fit.verdict == "unreliable"


def test_divergent_paths_feed_the_verdict(monkeypatch):
    monkeypatch.setattr("fishassess.engines.production.bayes.posterior._SHORTER", 1.0)
    monkeypatch.setattr("fishassess.numerics.hamiltonian._DIVERGENT_ENERGY", 0.0)
    monkeypatch.setattr("fishassess.numerics.hamiltonian._DIVERGENCE_WEIGHT", 0.0)
    severity, message = found(fit_document(ling()), "not_converged")[0]
    assert severity == "unreliable" and "paths diverged" in message


def test_a_flat_index_leaves_the_size_to_the_default_prior():
    fit = fit_document(ling({"values": dict.fromkeys(range(1986, 1998), 1.0), "cv": 0.2}))
    assert ("unreliable", True) in [(kind, "limit K" in text) for kind, text in found(fit, "poorly_determined")]


def test_an_index_that_only_falls_leaves_r_poorly_determined():
    biomass, catch = schaefer_truth(rates=np.linspace(0.02, 0.5, 35))
    fit = fit_document(production_document(catch, noisy(biomass[:-1], 0.15, 0), method="bayes"))
    assert fit.verdict == "caution"
    assert any("r is poorly determined" in text for _, text in found(fit, "poorly_determined"))


def test_last_catches_that_few_stocks_or_none_could_yield():
    document = ling({"timing": "start", "q": 1e-6})
    document["catch"][1997] = 200_000
    fit = fit_document(document, 200)
    assert "catch_not_taken" in codes(fit)
    assert fit.draws.estimates["depletion"].min() > 1e-8
    document["catch"][1997] = 2_000_000
    document["models"]["bayes"]["parameters"] |= {"K": 400_000}
    with pytest.raises(fishassess.FitError, match="could have yielded"):
        fit_document(document)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (ling({"measures": "spawning"}), "cannot measure spawning biomass"),
        (ling({"ages": [3, 6]}), "cannot measure some ages"),
        (ling({"cv": 0.2, "scale_cv": True}, index_error="added"), "does not scale CVs"),
        (ling(parameters={"process_sd": 0}), "method: likelihood"),
        (ling(parameters={"depletion": 0.5}), "depletion_1997"),
        (ling(parameters={"depletion_2005": 0.5}), "from 1980 to 1998"),
        (ling(parameters={"proces_sd": 0.1}), "Did you mean 'process_sd'?"),
        (ling(parameters={"p": 0.5}), "no such parameter"),
        (ling(parameters={"r": {"prior": {"distribution": "beta", "a": 2, "b": 2}, "max": 1.5}}), "outside the prior"),
        (ling(parameters={"r": 0.2, "K": 4e5, "q": 1e-6, "sigma": 0.2, "process_sd": 0.1}), "no posterior"),
        (ling() | {"catch": dict.fromkeys(range(1980, 1998), 0)}, "Give K a prior"),
        (ling(method="likelihood", index_error="added"), "Add `method: bayes`"),
    ],
)
def test_what_cannot_be_honoured_is_refused(document, words):
    with pytest.raises(fishassess.InputError) as error:
        fit_document(document)
    assert words in str(error.value)


def test_the_command_line_shows_priors_with_their_source_in_spanish(tmp_path):
    done = run_cli("fit", STOCKS / "ling.yaml", "--model", "bayes", "--replicates", 37, "--lang", "es", cwd=tmp_path)
    for words in ("mediana", "353.490", "Fuente: Euler-Lotka", "Convergencia de las cadenas"):
        assert words in " ".join(done.stdout.split())
    assert (tmp_path / "results/ling/bayes/prior_posterior.png").exists()
    model = json.loads((tmp_path / "results/ling/results.json").read_text())["stocks"][0]["models"]["bayes"]
    r, capacity = model["parameters"]["r"], model["parameters"]["K"]
    assert (r["default"], r["source"][:11]) == (False, "Euler-Lotka")
    assert (capacity["default"], capacity["prior"]) == (True, "lognormal, median 353,490, log s.d. 1")
    assert (model["replicates"]["method"], model["replicates"]["requested"]) == ("posterior", 37)
