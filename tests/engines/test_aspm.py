import copy

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import fishassess
from fishassess.analysis.fit import Fit, solve_case
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.stock.case import Case
from fishassess.stock.run import Run
from tests.support import by_year, codes, fit_document, peer_case, shipped, shipped_fit, value

BIOLOGY = {
    "ages": [1, 10],
    "natural_mortality": 0.3,
    "growth": {"L_inf": 60, "k": 0.25, "t0": -0.5, "a": 1e-5, "b": 3},
    "maturity": {"a50": 3, "slope": 2},
    "selectivity": {"a50": 2.5, "slope": 2},
}
CATCH = np.concatenate([np.linspace(1000, 13_000, 14), np.linspace(11_000, 3000, 6), np.full(10, 4000)])


def document(catch=CATCH, biology=None, **model):
    return copy.deepcopy(
        {
            "name": "Simulated",
            "provenance": "illustrative",
            "catch": by_year(catch),
            "biology": BIOLOGY | (biology or {}),
            "models": {"model": {"engine": "aspm", "parameters": {"K": 100_000, "h": 0.7}} | model},
            "risk": {"target": "0.3B0", "recruitment": {"sigma": 0}},
        }
    )


def simulated(truth, sigma=0.0, seed=1, **model):
    """Data drawn around the fixed model in `truth`, with these settings in its place."""
    drawn = fishassess.simulate(fishassess.stock_from(truth), sigma=sigma, seed=seed).document()
    for index in drawn["indices"].values():
        index.pop("q", None)
        index.pop("cv", None)
    drawn["models"]["model"] |= model
    return drawn


def point_fit(written):
    """Without the likelihood profiles, which take most of a fit's time."""
    model, solution = solve_case(Case(fishassess.stock_from(written), "model"), Run())
    return Fit(model, Run(), solution)


# Shrinking a failure would take minutes of projections.
UNSHRUNK = [Phase.generate]
MODELS = st.fixed_dictionaries(
    {
        "recruitment": st.sampled_from(["beverton_holt", "ricker"]),
        "pulse": st.sampled_from([None, {"time": 0}, {"time": 0.5}]),
        "parameters": st.fixed_dictionaries({"K": st.just(200_000), "h": st.floats(0.35, 0.9)}),
    }
)
BIOLOGIES = st.fixed_dictionaries(
    {
        "ages": st.sampled_from([[0, 8], [1, 10], [2, 12]]),
        "plus_group": st.booleans(),
        "natural_mortality": st.floats(0.15, 0.5),
        "spawning_time": st.sampled_from([0, 0.3, 0.8]),
    }
)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("aspm_m015", [475.6, 307.1, 261.9, 0.551, 0.083, 17.7]),
        ("aspm", [440.1, 297.2, 240.3, 0.546, 0.090, 18.1]),
        ("aspm_m025", [403.1, 287.5, 218.0, 0.541, 0.099, 18.5]),
    ],
)
def test_ling_matches_the_independent_recalculation(model, expected):
    fit = shipped_fit("ling", model)
    masses = [value(fit, "SSB0"), fit.series["biomass"][1998], fit.series["ssb"][1998]]
    found = [*np.divide(masses, 1000), value(fit, "depletion"), fit.series["F"][1997], value(fit, "MSY") / 1000]
    assert found == pytest.approx(expected, rel=0.01)


def test_free_steepness_is_flagged():
    messages = [str(check.message) for check in shipped_fit("ling", "aspm_free_h").checks if check.severity != "note"]
    assert any(message.startswith("h is poorly determined") and "{h: [0.5, 0.9]}" in message for message in messages)


def test_the_years_behind_reference_points_matter():
    fit = shipped_fit("ling", "aspm")
    early = fishassess.reference_points(fit, years=(1980, 1980)).values["points"]["Fmsy"]["equilibrium_yield"]
    assert early / value(fit, "MSY") == pytest.approx(1.25, abs=0.05)


def test_mackerel_matches_the_independent_recalculation():
    fit = shipped_fit("mackerel", "published")
    expected = {
        "SSB0": 108_474.5,
        "alpha": 114.319,
        "beta": 0.0052694,
        "MSY": 10_715,
        "Fmsy": 0.266,
        "depletion": 0.715,
    }
    assert {name: value(fit, name) for name in expected} == pytest.approx(expected, rel=0.001)
    assert fit.series["biomass"][2009] / 132_041 == pytest.approx(0.801, rel=0.001)


def test_mackerel_per_recruit_points():
    found = fishassess.reference_points(shipped_fit("mackerel", "published")).values
    points, analytic = found["points"], found["beverton_holt"]
    assert [points[name]["F"] for name in ("F0.1", "F0.2", "F_yield_5720")] == pytest.approx(
        [0.393, 0.262, 0.072], rel=0.005
    )
    assert [points[name]["yield"] for name in ("F0.1", "F0.2")] == pytest.approx([14_623, 12_748], rel=0.001)
    assert [analytic[name]["F"] for name in ("F0.1", "F0.2")] == pytest.approx([0.5475, 0.3295], rel=0.001)
    assert analytic["Fmax"] is None
    assert points["F30%"]["spr"] == pytest.approx(0.3)
    # With Beverton-Holt the stock replaces itself down to an SPR of (1 - h) / 4h.
    assert points["Fcrash"]["spr"] == pytest.approx(0.4 / 2.4)


def test_mackerel_cbas_are_near_the_printed_ones():
    advice = fishassess.risk(shipped_fit("mackerel", "published"))
    assert [each.cba for each in advice.advice] == pytest.approx([22_000, 18_000, 16_500], rel=0.12)


def test_two_survey_points_cannot_tell_21_parameters():
    fit = shipped_fit("mackerel", "estimated", 100)
    assert (fit.verdict, fit.draws) == ("unreliable", None)
    assert "too_many_parameters" in codes(fit)


def test_steepness_gives_the_printed_pescadilla_curve():
    curve = RecruitmentCurve.from_steepness("beverton_holt", 0.6, np.array([68.32]), np.ones(1))
    assert np.ravel(curve.conventional()) == pytest.approx([0.0024, 0.0122], abs=5e-5)


@given(st.sampled_from(["beverton_holt", "ricker"]), st.floats(0.25, 0.99))
def test_steepness_means_what_it_says(form, steepness):
    curve = RecruitmentCurve.from_steepness(form, steepness, np.array([50.0]), np.array([800.0]))
    assert curve.recruits(np.array([160.0, 800.0])) == pytest.approx([50 * steepness, 50])


def test_the_datalowsa_case():
    folder, case = peer_case("aspm_dataspm")
    data, expected = str(folder / "data.csv"), case["expected"]
    columns = {"weight": "weight_kg", "maturity": "maturity", "selectivity": "selectivity"}
    biology = {key: {"file": str(folder / "ages.csv"), "column": column} for key, column in columns.items()}
    model = {"engine": "aspm", "pulse": {"time": 0.5, "max_rate": 0.85}, "recruitment_lag": 1}
    fit = fit_document(
        {
            "name": "dataspm",
            "units": {"numbers": "individuals"},
            "catch": {"file": data},
            "indices": {"cpue": {"file": data, "column": "cpue", "timing": 0.5}},
            "biology": biology | {"ages": [0, 20], "natural_mortality": 0.225},
            "models": {"model": model | {"parameters": {"h": 0.75, "R0": "estimated"}}},
        }
    )
    assert fit.nll == pytest.approx(expected["nll"], abs=1e-6)
    assert value(fit, "MSY") == pytest.approx(expected["equilibrium"]["MSY"], rel=1e-4)
    assert list(fit.series["ssb"].values()) == pytest.approx(expected["spawning_biomass"], rel=1e-4)


@settings(max_examples=12, phases=UNSHRUNK)
@given(MODELS, BIOLOGIES)
def test_an_unfished_stock_stays_at_equilibrium(model, biology):
    fit = fit_document(document(np.zeros(12), biology, **model))
    assert list(fit.series["biomass"].values()) == pytest.approx([200_000] * 13)
    assert value(fit, "depletion") == pytest.approx(1)


@settings(max_examples=12, phases=UNSHRUNK)
@given(MODELS, BIOLOGIES)
def test_the_catch_implied_by_numbers_and_f_is_the_observed_one(model, biology):
    fit = fit_document(document(CATCH / 2, biology, **model))
    numbers, rate = (fit.solution.at_age[name].values[0, : len(CATCH)] for name in ("numbers", "F"))
    mortality, time = biology["natural_mortality"], (model["pulse"] or {"time": 0.5})["time"]
    weight = 1e-5 * (60 * (1 - np.exp(-0.25 * (fit.model.ages + time + 0.5)))) ** 3
    total = rate + mortality
    caught = rate * np.exp(-mortality * time) if model["pulse"] else rate / total * (1 - np.exp(-total))
    assert (numbers * caught) @ weight == pytest.approx(CATCH / 2, rel=1e-9)


@settings(max_examples=4, phases=UNSHRUNK)
@given(MODELS, BIOLOGIES)
def test_a_long_projection_at_fmsy_ends_at_msy(model, biology):
    fit = fit_document(document(CATCH / 2, biology, **model))
    future = fishassess.risk(fit, f="Fmsy", horizon=2130, simulations=1).options[1].future
    assert (future.catch[2130], future.biomass[2130]) == pytest.approx(
        (value(fit, "MSY"), value(fit, "Bmsy")), rel=1e-3
    )


def test_size_steepness_and_selectivity_are_recovered():
    parameters = dict.fromkeys(("SSB0", "h", "a50"), "estimated")
    drawn = simulated(document(), parameters=parameters)
    fit = point_fit(drawn)
    assert [value(fit, name) for name in ("K", "h", "a50")] == pytest.approx([100_000, 0.7, 2.5], rel=2e-3)
    assert value(fit, "depletion") == pytest.approx(drawn["truth"]["depletion"], rel=1e-3)


@pytest.mark.usefixtures("few_starts")
def test_initial_depletion_is_an_equilibrium_and_is_recovered():
    truth = document(CATCH / 2, parameters={"K": 100_000, "h": 0.7, "initial_depletion": 0.6})
    fixed = fit_document(truth)
    assert fixed.series["ssb"][1980] == pytest.approx(0.6 * value(fixed, "SSB0"))
    numbers = fixed.solution.at_age["numbers"].values[0, 0]
    assert numbers[7] / numbers[6] == pytest.approx(numbers[8] / numbers[7], rel=1e-3)
    assert numbers[7] / numbers[6] < np.exp(-0.3)
    fit = point_fit(simulated(truth, parameters={"h": 0.7, "initial_depletion": "estimated"}))
    assert value(fit, "initial_depletion") == pytest.approx(0.6, rel=1e-3)


@pytest.mark.usefixtures("without_profiles")
def test_a_strong_year_class_is_found_by_the_deviations():
    deviations = {"sigma": 0.5, "years": [1990, 1994]}
    true = {f"deviation_{year}": 0.9 * (year == 1992) for year in range(1990, 1995)}
    drawn = simulated(
        document(deviations=deviations, parameters={"K": 100_000, "h": 0.7} | true),
        parameters={"h": 0.7, "sigma": 0.01},
    )
    fit = fit_document(drawn, 20)
    assert [fit.solution.point.state[name][0] for name in true] == pytest.approx(list(true.values()), abs=0.08)
    assert fit.replicates.not_converged == 0


def test_units_change_nothing_but_the_scale():
    changed = shipped("mackerel").document()
    changed["units"] = {"catch": "kg", "weight": "g", "numbers": "individuals"}
    changed["catch"] = {year: 1000 * catch for year, catch in changed["catch"].items()}
    changed["models"]["published"]["parameters"]["K"] = 132_041_000
    fit, plain = fit_document(changed), shipped_fit("mackerel", "published")
    assert value(fit, "depletion") == pytest.approx(value(plain, "depletion"))
    assert value(fit, "R0") == pytest.approx(1e6 * value(plain, "R0"))


@pytest.mark.parametrize("pulse", [None, {"time": 0.5}])
def test_two_fleets_each_take_their_own_catch(pulse):
    stock = document(pulse=pulse)
    del stock["catch"]
    stock["fleets"] = {
        "trawl": {"catch": by_year(CATCH / 2)},
        "line": {"catch": by_year(CATCH / 4), "selectivity": {"knife_edge": 6}},
    }
    fit = fit_document(stock)
    history = fit.model.dynamics.run(fit.solution.point.state)
    assert np.array([year.catches for year in history.fished])[:, :, 0] == pytest.approx(np.outer(CATCH, [0.5, 0.25]))
    options = [{"catch": 3000, "extra_catch": {"line": 500}}, {"f": 0.1}, {"f": 0.1, "extra_catch": {"line": 500}}]
    _, quota, at_f, on_top = fishassess.risk(fit, options=options, simulations=1).options
    assert quota.catch_by_year[2012] == pytest.approx(3500)
    assert on_top.catch_by_year[2010] - at_f.catch_by_year[2010] == pytest.approx(500, rel=0.06)
    assert not any(on_top.future.capped.values())


@pytest.mark.parametrize("pulse", [None, {"time": 0}])
def test_catch_that_cannot_be_taken_is_reported(pulse):
    fit = fit_document(document(3 * CATCH, pulse=pulse))
    assert "catch_not_taken" in codes(fit)
    huge = fishassess.risk(fit_document(document(pulse=pulse)), catch=500_000, simulations=1).options[1]
    assert huge.future.capped[2010] == 1
    assert huge.catch_by_year[2010] < 100_000


def test_an_index_sees_the_ages_date_and_kind_that_it_names():
    stock = document()
    one = {"values": {1990: 1}, "q": 1, "cv": 0.2}
    stock["indices"] = {"old": one | {"ages": [4, 6], "timing": 0.25}, "spawners": one | {"measures": "spawning"}}
    fit = fit_document(stock)
    numbers, rate = (fit.solution.at_age[name].values[0, 10, 3:6] for name in ("numbers", "F"))
    weight = 1e-5 * (60 * (1 - np.exp(-0.25 * (np.arange(4, 7) + 0.75)))) ** 3
    old, spawners = (index.predicted[10] for index in fit.solution.indices)
    assert old == pytest.approx(np.sum(numbers * np.exp(-0.25 * (0.3 + rate)) * weight))
    assert spawners == pytest.approx(fit.series["ssb"][1990])


def projected_recruits(recruitment, steps=6, count=20_000):
    from fishassess.engines.age.future_recruitment import future_recruitment
    from fishassess.stock.risk import Recruitment

    draws = shipped_fit("hake_south", "xsa").solution.point.take(np.zeros(count, dtype=int))
    return future_recruitment(draws, Recruitment.read(recruitment), 2008, steps, np.random.default_rng(1))


def test_future_recruitment_settings():
    past = np.array(list(shipped_fit("hake_south", "xsa").series["recruits"].values()))
    _, corrected = projected_recruits({"sigma": 0.6, "autocorrelation": 0.7})
    assert corrected.mean() == pytest.approx(1, abs=0.02)
    assert np.log(corrected[-1]).std() == pytest.approx(0.6, abs=0.02)
    assert np.corrcoef(np.log(corrected[3:5]))[0, 1] == pytest.approx(0.7, abs=0.02)
    _, plain = projected_recruits({"sigma": "range", "bias_correction": False})
    assert (np.median(plain), np.log(plain).std()) == pytest.approx((1, 0.341), abs=0.005)
    expected, noise = projected_recruits({"model": "resample", "years": [2005, 2007], "fixed": {2009: 5}})
    assert (set(expected[0]), set(expected[1]), set(noise.ravel())) == (set(past[-3:]), {5}, {1})
    assert projected_recruits({"model": "mean"})[0][0][0] == pytest.approx(past.mean())


def test_uncertain_natural_mortality_widens_the_projection():
    stock = document()
    stock["risk"]["scenarios"] = {"known": {}, "unsure": {"natural_mortality_cv": 0.2}}
    known, unsure = (
        np.ptp(each.future.biomass_quantiles[:, -1]) for each in fishassess.risk(fit_document(stock)).advice
    )
    assert known == 0 < unsure


def test_ling_scenarios_run_through_the_common_risk_code():
    advice = fishassess.risk(shipped_fit("ling", "aspm", 200), simulations=200)
    assert [(each.scenario, each.control) for each in advice.advice] == [
        ("constant_f", "F"),
        ("constant_catch", "catch"),
    ]
    risks = [option.risk_by_year[2013] for option in advice.options]
    assert risks[:4] == sorted(risks[:4])
    assert risks[4:] == sorted(risks[4:])
    assert advice.options[-1].catch_by_year[1998] == pytest.approx(27_000)


def test_a_mean_catch_pulled_up_by_huge_draws_is_flagged():
    stock = document()
    stock["risk"]["start"] = {"cv": 1.5}
    assert "cba_skewed" in codes(fishassess.risk(fit_document(stock), horizon=2040))


@pytest.mark.parametrize(
    ("biology", "message"),
    [
        ({"maturity": [0, 0.5, 1]}, "3 values a row, but ages 1-10 need 10"),
        ({"maturity": {1: 0, 2: 1}}, "has ages 1-2, but the model needs 1-10"),
        ({"weight": {"1980-1990": [1] * 10}}, "missing in 1991-2009"),
        ({"selectivity": None}, "needs `selectivity`"),
        ({"maturity": [0, 50, *[100] * 8]}, "not a percentage"),
    ],
)
def test_biology_that_does_not_fit_the_model_is_named(biology, message):
    with pytest.raises(fishassess.InputError, match=message):
        fit_document(document(biology=biology))


@pytest.mark.parametrize(
    "override",
    [{"maturity": {"knife_edge": 5}}, {"selectivity": {"a50": 4, "a95": 8}}, {"growth": {"k": 0.5, "W_inf": 3}}],
)
def test_a_models_curve_replaces_whatever_form_the_stock_states(override):
    overriding = document(biology={"weight": [1] * 10})
    overriding["models"]["model"]["biology"] = override
    direct = document(biology=override if "growth" in override else override | {"weight": [1] * 10})
    assert fit_document(overriding).series == fit_document(direct).series


def test_a_cap_that_never_binds_changes_nothing_with_two_fleets():
    stock = document()
    del stock["catch"]
    stock["fleets"] = {
        "trawl": {"catch": by_year(CATCH / 2)},
        "line": {"catch": by_year(CATCH / 4), "selectivity": {"knife_edge": 6}},
    }
    rules = [{"rule": {"f": "Fmsy", "trigger": "0.1B0"} | cap} for cap in ({}, {"max_change": 100})]
    _, free, capped = fishassess.risk(fit_document(stock), options=rules, simulations=1).options
    assert capped.future.rate == pytest.approx(free.future.rate)
