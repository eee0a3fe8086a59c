import csv

import numpy as np
import pytest

import fishassess
from tests.support import by_year, codes, fit_document, peer_case, reference, shipped, shipped_fit, value

RATES = {"survival": [0.65, 0.8, 0.85, 0.88], "pregnancy": [0, 0, 0.5, 0.8]}


def matrix_fit(**model):
    return fit_document({"name": "Matrix", "models": {"model": {"engine": "leslie", **model}}})


def counted(catch, **model):
    return {
        "name": "Simulated",
        "provenance": "illustrative",
        "units": {"catch": "individuals"},
        "catch": by_year(catch),
        "models": {
            "model": {"engine": "leslie", **RATES, "harvest_ages": [1, 3], "parameters": {"pups": 10_000}, **model}
        },
        "risk": {"target": "0.8B0"},
    }


def test_a_two_class_matrix_by_hand():
    fit = matrix_fit(matrix=[[1, 4], [0.5, 0]])
    details = fit.solution.details["matrix"]
    expected = {"lambda": 2, "net_reproductive_rate": 3, "generation_time": np.log(3) / np.log(2)}
    assert {name: value(fit, name) for name in expected} == pytest.approx(expected)
    assert details["stable_structure"] == pytest.approx([0.8, 0.2])
    assert details["reproductive_value"] == pytest.approx([1, 2])
    assert details["elasticities"] == pytest.approx(np.array([[1, 1], [1, 0]]) / 3)


def test_generation_time_of_a_steady_population_is_the_mean_age_of_mothers():
    assert value(matrix_fit(matrix=[[0.5, 1], [0.5, 0]]), "generation_time") == pytest.approx(1.5)


def test_rates_build_the_matrix_with_and_without_a_plus_group():
    expected = np.array([[0, 0, 0.25, 0.4], [0.65, 0, 0, 0], [0, 0.8, 0, 0], [0, 0, 0.85, 0.88]])
    assert matrix_fit(**RATES).solution.details["matrix"]["projection_matrix"] == pytest.approx(expected)
    expected[3, 3] = 0
    assert matrix_fit(**RATES, plus_group=False).solution.details["matrix"]["projection_matrix"] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("name", ["matrix_killer_whale", "matrix_leslie_plus_group"])
def test_popbio_cases(name):
    folder, case = peer_case(name)
    with (folder / "matrix.csv").open() as file:
        fit = matrix_fit(matrix=[[float(cell) for cell in row[1:]] for row in list(csv.reader(file))[1:]])
    expected = case["expected"] | {"stable_structure": case["expected"]["stable_stage"]}
    for quantity in ("lambda", "net_reproductive_rate", "generation_time"):
        assert value(fit, quantity) == pytest.approx(expected[quantity], rel=1e-6)
    for quantity in ("stable_structure", "reproductive_value", "sensitivities", "elasticities"):
        assert fit.solution.details["matrix"][quantity] == pytest.approx(
            np.array(expected[quantity]), rel=1e-6, abs=1e-9
        )


def test_the_fur_seal_figures_with_the_published_adult_survival():
    with reference("uruguay", "fur_seal_vital_rates.csv").open() as file:
        adults = [float(row["survival"]) for row in csv.DictReader(file)][3:14]
    fit = matrix_fit(survival=[0.65, 0.73, 0.80, *adults], pregnancy=shipped("fur_seal").models["leslie"].pregnancy)
    found = [value(fit, name) for name in ("lambda", "net_reproductive_rate", "first_class_share")]
    assert found == pytest.approx([0.991, 0.923, 0.220], abs=0.001)


def test_suspect_matrices_are_flagged():
    assert "no_stable_structure" in codes(matrix_fit(matrix=[[0, 2], [0.5, 0]]))
    assert "survival_above_one" in codes(matrix_fit(matrix=[[0, 0.5], [2, 0.5]]))
    with pytest.raises(fishassess.InputError, match="no dates or numbers"):
        fishassess.risk(matrix_fit(**RATES), "0.5B0")


def test_the_history_is_the_matrix_applied_after_each_harvest():
    fit = fit_document(counted([500.0, 0, 800], harvest_female_share=0.5))
    matrix, numbers = fit.solution.details["matrix"]["projection_matrix"], fit.solution.at_age["numbers"].values[0]
    assert numbers[0, 0] == pytest.approx(5000)
    for year, females_taken in enumerate([250, 0, 400]):
        left = numbers[year] - females_taken * np.append(0, numbers[year, 1:]) / numbers[year, 1:].sum()
        assert numbers[year + 1] == pytest.approx(matrix @ left)


@pytest.mark.usefixtures("without_profiles")
def test_rates_are_recovered_from_counts():
    truth = fishassess.stock_from(counted(np.tile([0, 0, 900.0, 1500], 6)))
    free = {"parameters": {"pups": "estimated", "survival_0": "estimated", "pregnancy_3": "estimated"}}
    exact = fishassess.simulate(truth, sigma=0).document()
    exact["models"]["model"] |= free
    fit = fit_document(exact)
    assert [value(fit, name) for name in ("pups", "survival_0", "pregnancy_3")] == pytest.approx(
        [10_000, 0.65, 0.8], rel=1e-3
    )
    noisy = fishassess.simulate(truth, sigma=0.05).document()
    noisy["models"]["model"]["parameters"] = {"survival_0": "estimated", "sigma": 0.05}
    survival = fit_document(noisy, 200).estimates["survival_0"]
    assert survival.value == pytest.approx(0.65, abs=0.02)
    assert 0.002 < survival.upper - survival.lower < 0.05


@pytest.mark.usefixtures("without_profiles")
def test_a_bad_year_is_found_by_the_deviations():
    variation = {"deviations": {"pregnancy": {"sigma": 0.5}}}
    true = {f"pregnancy_deviation_{year}": -1.0 * (year == 1985) for year in range(1980, 1992)}
    drawn = fishassess.simulate(
        fishassess.stock_from(counted(np.zeros(12), parameters={"pups": 10_000} | true, **variation)), sigma=0
    ).document()
    drawn["models"]["model"]["parameters"] = {"sigma": 0.005}
    state = fit_document(drawn).solution.point.state
    assert [state[name][0] for name in true] == pytest.approx(list(true.values()), abs=0.02)


def test_projection_and_the_meaning_of_b0():
    fit = fit_document(counted(np.zeros(3)))
    advice = fishassess.risk(fit, horizon=1993)
    assert advice.options[0].future.biomass[1993] == pytest.approx(value(fit, "present") * value(fit, "lambda") ** 10)
    assert advice.advice[0].limit == pytest.approx(0.8 * value(fit, "present"))
    assert advice.advice[0].future.biomass[1993] == pytest.approx(advice.advice[0].limit, rel=1e-3)
    assert "target_meaning" in codes(advice)


def test_the_fur_seal_is_projected_for_10_and_100_years():
    advice = fishassess.risk(shipped_fit("fur_seal", "leslie"), simulations=200)
    unharvested = advice.options[0]
    assert unharvested.risk_by_horizon[2016] < unharvested.risk_by_horizon[2106]
    assert np.ptp(unharvested.future.biomass_quantiles[:, -1]) > 0


@pytest.mark.usefixtures("without_profiles")
def test_counts_alone_are_fitted_and_constant_rates_are_flagged():
    counts = by_year([1000, 1080, 960, 1010, 1050, 990, 1020, 1000])
    stock = {"name": "Counts", "indices": {"pups": {"values": counts, "q": 1}}, "risk": {"target": "0.5B0"}}

    def left_out(process_sd=None, **model):
        written = stock | {"models": {"model": {"engine": "leslie", **RATES, **model}}}
        written["risk"] = stock["risk"] | {"process_sd": process_sd}
        advice = fishassess.risk(fit_document(written, 10), catch=0, simulations=20)
        return {source.key for source in advice.sources if source.needed and not source.held}

    assert left_out() == {"past_process", "future_process"}
    assert left_out(0.1) == {"past_process"}
    assert left_out(deviations={"survival": {"sigma": 0.2}}, parameters={"sigma": 0.05}) == set()
