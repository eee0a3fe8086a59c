import numpy as np
import pytest
from scipy import optimize, stats

import fishassess
from fishassess.engines.dispatcher import prepare
from fishassess.engines.production.surface import joint_surface
from fishassess.stock.case import Case
from tests.support import (
    by_year,
    codes,
    fit_document,
    noisy,
    peer_case,
    production_document,
    schaefer_truth,
    shipped,
    shipped_fit,
    simulated_document,
    value,
)

PEER_CASES = [
    *(f"{stock}_{form}" for stock in ("albacore", "hake", "ling") for form in ("schaefer", "fox", "pella_tomlinson")),
    *("abdat_fox_free_b1", "abdat_schaefer_free_b1", "albacore_pella_tomlinson_p0.5", "hake_pella_tomlinson_p2"),
    *("lobster_fox", "lobster_schaefer"),
]


def ling(**model):
    return shipped("ling").document() | {"models": {"model": {"engine": "production", **model}}}


@pytest.mark.parametrize(
    ("model", "expected", "squares"),
    [
        ("schaefer", {"r": 0.170223, "K": 361_710, "MSY": 15_393, "depletion": 0.5220}, 0.202103),
        ("published", {"K": 302_746, "MSY": 17_695, "depletion": 0.5207}, 0.202457),
        ("fox", {"r": 0.10744, "K": 410_661, "MSY": 16_232}, 0.202490),
    ],
)
def test_ling_matches_the_independent_recalculation(model, expected, squares):
    fit = shipped_fit("ling", model)
    assert {name: value(fit, name) for name in expected} == pytest.approx(expected, rel=1e-3)
    assert np.nansum(fit.solution.indices[0].residuals ** 2) == pytest.approx(squares, rel=1e-5)


def test_ling_likelihood_aicc_and_verdict():
    fit = shipped_fit("ling", "schaefer")
    assert fit.nll == pytest.approx(-7.47604, abs=1e-5)
    assert fit.aicc == pytest.approx(2 * fit.nll + 2 * 4 + 2 * 4 * 5 / (12 - 4 - 1))
    assert (fit.verdict, codes(fit) - {"input_unused"}) == ("caution", {"poorly_determined"})
    assert shipped_fit("ling", "published").verdict == "ok"


def test_ling_bootstrap_is_as_wide_as_the_recalculation():
    fit = fit_document(ling(uncertainty="narrow"), 1000)
    depletion, r = fit.estimates["depletion"], fit.estimates["r"]
    assert (depletion.lower, depletion.upper) == pytest.approx((0.41, 0.66), abs=0.025)
    assert r.lower < 0.005 and r.upper > 1
    assert 250 < fit.replicates.at_bound < 400
    assert len(fit.draws) == 1000
    assert "short_series" in codes(fit)
    assert fit.replicates.not_converged == 0


def test_common_zone_hake():
    free, published = shipped_fit("hake_zcpau", "schaefer"), shipped_fit("hake_zcpau", "published")
    assert free.verdict == "unreliable"
    assert "at_bound" in codes(free)
    assert published.series["biomass"][2000] == pytest.approx(289_190, rel=1e-4)
    assert value(published, "q_cpue") == pytest.approx(3.52e-6, rel=2e-3)
    assert "not_estimated" in codes(published)


@pytest.mark.parametrize("name", PEER_CASES)
def test_peer_cases_from_default_starts(name):
    folder, case = peer_case(f"production_{name}")
    parameters = {"initial_depletion": {}} if "B1" in case["estimated"] else {}
    if case["form"] == "pella_tomlinson" and "p" not in case["estimated"]:
        parameters["p"] = case["expected"]["p"]
    data = str(folder / "data.csv")
    fit = fit_document(
        {
            "name": name,
            "catch": {"file": data, "column": "catch"},
            "indices": {"cpue": {"file": data, "column": "cpue"}},
            "models": {"model": {"engine": "production", "form": case["form"], "parameters": parameters}},
        }
    )
    assert fit.nll == pytest.approx(case["expected"]["nll"], abs=1e-6)
    assert value(fit, "depletion") == pytest.approx(case["expected"]["B_next_over_K"], rel=1e-3)


def test_exact_data_give_back_the_truth():
    fit = fit_document(simulated_document(sd=0))
    assert [value(fit, name) for name in ("r", "K", "q_cpue")] == pytest.approx([0.4, 100_000, 1e-3], rel=1e-5)
    assert value(fit, "effort_msy_cpue") == pytest.approx(0.2 / 1e-3, rel=1e-5)
    last = value(fit, "B_last")
    assert value(fit, "replacement_yield") == pytest.approx(0.4 * last * (1 - last / 100_000), rel=1e-4)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("r", [0.15, 0.4, 0.9])
def test_the_narrow_valley_of_a_stock_fished_to_three_percent(r, seed):
    top = optimize.brentq(lambda top: schaefer_truth(r, 1.0, np.linspace(0.02, top, 35))[0][-1] - 0.03, 0.03, 1.3)
    biomass, catch = schaefer_truth(r, 1e5, np.linspace(0.02, top, 35))
    index = noisy(biomass[:-1], 0.15, seed)

    def nll(logs):
        # An independent search, on r and final biomass, with K solved for.
        rate, final = np.exp(np.clip(logs, np.log([0.001, 1]), np.log([2, 1e6])))

        def history(capacity):
            path = [capacity]
            for removed in catch:
                path.append(max(path[-1] * (1 + rate * (1 - path[-1] / capacity)) - removed, 1e-9))
            return np.array(path)

        path = history(optimize.brentq(lambda capacity: history(capacity)[-1] - final, 1e3, 1e7, xtol=1e-10))
        return len(index) / 2 * (np.log(2 * np.pi * np.var(np.log(index / path[:-1]))) + 1)

    best = optimize.minimize(nll, np.log([r, biomass[-1]]), method="Nelder-Mead", options={"fatol": 1e-8}).fun
    fit = fit_document(production_document(catch, index, uncertainty="narrow"), replicates=20)
    assert fit.nll <= best + 1e-4
    assert value(fit, "depletion") < 0.06
    assert "not_converged" not in codes(fit)
    assert fit.replicates.not_converged == 0


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_the_unit_of_catch_changes_only_the_scale(factor):
    document = ling(uncertainty="narrow")
    plain = fit_document(document, 200)
    document["catch"] = {year: catch * factor for year, catch in document["catch"].items()}
    scaled = fit_document(document, 200)
    assert scaled.nll == pytest.approx(plain.nll, abs=1e-8)
    assert value(scaled, "K") == pytest.approx(factor * value(plain, "K"), rel=1e-3)
    assert scaled.estimates["depletion"].lower == pytest.approx(plain.estimates["depletion"].lower, rel=1e-3)


def test_the_residual_bootstrap_agrees_with_the_parametric_one():
    profiles = (fishassess.Profile(bootstrap=method) for method in ("parametric", "residual"))
    normal, resampled = (
        fit_document(simulated_document(), 1000, config=each).estimates["depletion"] for each in profiles
    )
    assert resampled.cv == pytest.approx(normal.cv, rel=0.1)
    assert resampled.cv != normal.cv


@pytest.mark.parametrize("method", ["likelihood", "bayes"])
def test_stating_the_default_years_keeps_an_index_of_the_next_january(method):
    def last_year(**model):
        document = simulated_document(method=method, **model)
        document["indices"]["cpue"]["values"][2020] = 70.0
        return prepare(Case(fishassess.stock_from(document), "model")).observations[0].years[-1]

    assert last_year() == last_year(years=[1980, 2019]) == last_year(years=[1990, 2019]) == 2020
    assert last_year(years=[1980, 2018]) == 2018


def test_the_joint_surface_is_the_likelihood_with_r_and_k_held():
    fit = fit_document(ling())
    surface = joint_surface(fit.model, fit.solution.point)
    row, column = np.argwhere((surface.rise > 1) & (surface.rise < 3))[100]
    held = fit_document(ling(parameters={"r": float(surface.r[column]), "K": float(surface.capacity[row])}))
    assert surface.rise[row, column] == pytest.approx(held.nll - fit.nll)
    assert joint_surface(held.model, held.solution.point) is None


def test_what_the_model_cannot_honour_is_said():
    document = simulated_document()
    assert not codes(fit_document(document)) & {"index_scope", "index_years_unused", "catch_above_biomass"}
    document["indices"]["cpue"] |= {"measures": "spawning", "exclude": [1990]}
    assert {"index_scope", "index_years_unused"} <= codes(fit_document(document))
    fast = production_document([10, 55], [1, 1], parameters={"r": 1.5, "K": 100, "initial_depletion": 0.25})
    assert "catch_above_biomass" in codes(fit_document(fast))


def test_several_indices_with_gaps_timing_cvs_and_an_exponent():
    biomass, catch = schaefer_truth()
    late = by_year(0.5 * (0.25 * biomass[:-1] + 0.75 * biomass[1:]))
    document = production_document(catch, noisy(2 * biomass[:-1] ** 0.6, 0.01, 1))
    document["indices"]["cpue"]["power"] = "estimated"
    years = list(late)[5::3]
    values = dict(zip(years, noisy(np.array([late[year] for year in years]), 0.01, 2).tolist(), strict=True))
    cvs = {year: 0.1 + 0.1 * (year % 2) for year in years}
    document["indices"]["survey"] = {"values": values, "timing": 0.75, "cv": cvs}
    fit = fit_document(document)
    assert [value(fit, name) for name in ("r", "power_cpue", "q_survey")] == pytest.approx([0.4, 0.6, 0.5], rel=0.03)
    densities = [stats.norm.logpdf(index.residuals, 0, index.log_sd) for index in fit.solution.indices]
    assert fit.nll == pytest.approx(-sum(map(np.nansum, densities)))
    survey = fit.solution.indices[1]
    assert np.nansum(survey.residuals / survey.log_sd**2) == pytest.approx(0, abs=1e-6)
    assert np.ptp(survey.log_sd[survey.used] / np.sqrt(np.log1p(np.square(list(cvs.values()))))) < 1e-12


def test_a_known_q_sets_the_scale():
    document = simulated_document()
    document["indices"]["cpue"]["q"] = 0.9e-3
    fit = fit_document(document)
    assert value(fit, "q_cpue") == 0.9e-3
    assert value(fit, "K") > value(fit_document(simulated_document()), "K")
    assert fit.solution.parameter_count == 3


@pytest.mark.parametrize("uncertainty", ["full", "narrow"])
def test_a_prior_alone_sets_the_estimate_and_the_spread(uncertainty):
    prior = {"distribution": "lognormal", "median": 0.25, "sd": 0.1}
    r = fit_document(ling(uncertainty=uncertainty, parameters={"r": {"prior": prior}}), 1000).estimates["r"]
    assert (r.lower, r.value, r.upper) == pytest.approx(0.25 * np.exp([-0.1645, 0, 0.1645]), rel=0.02)


def test_a_prior_on_catchability_leaves_it_room_however_small_it_is():
    prior = {"distribution": "lognormal", "median": 1e-6, "sd": 0.2}
    document = shipped("ling").document() | {
        "models": {"model": {"engine": "production", "parameters": {"q": {"prior": prior}}}}
    }
    assert value(fit_document(document), "q_cpue") == pytest.approx(1e-6, rel=0.02)


def test_a_bound_that_binds_is_reported():
    fit = fit_document(simulated_document(parameters={"r": {"max": 0.3}}))
    assert value(fit, "r") == pytest.approx(0.3)
    assert fit.verdict == "unreliable"
    assert "at_bound" in codes(fit)


def test_catch_the_stock_could_not_have_yielded():
    fit = fit_document(simulated_document(parameters={"r": 0.4, "K": 60_000}))
    assert fit.verdict == "unreliable"
    assert "catch_not_taken" in codes(fit)


def test_more_parameters_than_data_gives_no_interval():
    biomass, catch = schaefer_truth()
    fit = fit_document(production_document(catch, biomass[:3]), 100)
    assert "too_many_parameters" in codes(fit)
    assert fit.draws is None


def test_the_profile_interval_ends_where_a_fixed_fit_is_worse_by_the_cutoff():
    fit = fit_document(simulated_document())
    for limit in fit.profiles[0].interval:
        assert fit_document(simulated_document(parameters={"r": float(limit)})).nll - fit.nll == pytest.approx(
            1.92, abs=0.03
        )


@pytest.mark.parametrize("uncertainty", ["full", "narrow"])
def test_surveys_that_found_nothing_enter_as_below_the_limit(uncertainty):
    document = simulated_document(sd=0.3, uncertainty=uncertainty)
    index = document["indices"]["cpue"]
    index["values"] = {year: each if each > 30 else 0 for year, each in index["values"].items()}
    index["detection_limit"] = 30
    fit = fit_document(document, 300)
    fitted = fit.solution.indices[0]
    empty = fitted.observed == 0
    censored = stats.norm.logcdf(np.log(30 / fitted.predicted) / fitted.log_sd)[empty].sum()
    assert empty.sum() >= 4
    assert fit.nll == pytest.approx(-censored - np.nansum(stats.norm.logpdf(fitted.residuals, 0, fitted.log_sd)))
    assert value(fit, "r") == pytest.approx(0.4, rel=0.25)
    assert fit.replicates.not_converged == 0 and "few_effective_draws" not in codes(fit)
    uncensored = fit_document(simulated_document(sd=0.3, uncertainty=uncertainty), 300).estimates["MSY"]
    assert (fit.estimates["MSY"].lower, fit.estimates["MSY"].upper) == pytest.approx(
        (uncensored.lower, uncensored.upper), rel=0.12
    )


def test_unknown_and_impossible_parameters_are_refused():
    with pytest.raises(fishassess.InputError) as error:
        fit_document(simulated_document(parameters={"k": 5, "r": -1}))
    assert "Did you mean 'K'?" in str(error.value)
    assert "r must be above 0" in str(error.value)
