import csv
import json

import numpy as np
import pytest

import fishassess
from fishassess.engines.age.stock_recruit import fit_curve
from tests.support import codes, fit_document, reference, shipped, shipped_fit, value

AGES = np.arange(1, 7)


def simulated_vpa(exact=True, sd=0.0, drift=0.0, closed=None, **settings):
    """A stock with known numbers, fished by Baranov's equation, with F flat over the old ages."""
    generator, selectivity = np.random.default_rng(2), np.array([0.1, 0.5, 1, 1, 1, 1])
    numbers, catch, survey = [1e5 * np.exp(-0.5 * AGES)], {}, {}
    for year, rate in zip(range(2000, 2020), 0.4 + 0.2 * np.sin(np.arange(20) / 3), strict=True):
        total = 0.2 + rate * selectivity * (year != closed)
        catch[year] = (numbers[-1] * (1 - 0.2 / total) * (1 - np.exp(-total))).tolist()
        mean_alive = (np.exp(-0.5 * total) - np.exp(-0.75 * total)) / (0.25 * total)
        error = np.exp(sd * generator.standard_normal(6) + drift * max(year - 2008, 0))
        survey[year] = (0.01 * numbers[-1] * mean_alive * error)[:5].tolist()
        alive = numbers[-1] * np.exp(-total)
        numbers.append(np.array([6e4 * generator.lognormal(0, 0.4), *alive[:-2], alive[-2:].sum()]))
    model = {
        "engine": "xsa",
        "exact_vpa": exact,
        "f_shrink_years": 0,
        "f_shrink_ages": 2,
        "q_plateau_age": 3,
        "tolerance": 1e-20,
    }
    return np.array(numbers), {
        "name": "Simulated",
        "provenance": "illustrative",
        "catch_at_age": {"ages": [1, 6], "values": catch},
        "biology": {"natural_mortality": 0.2, "weight": (0.2 * AGES).tolist(), "maturity": {"knife_edge": 3}},
        "indices": {"survey": {"period": [0.5, 0.75], "at_age": {"ages": [1, 5], "values": survey}}},
        "models": {"xsa": model | settings},
    }


def numbers_of(fit):
    return fit.solution.at_age["numbers"].values[0]


def table(*parts):
    with reference("xsa", *parts).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(("exact", "tolerance"), [(True, 1e-6), (False, 0.03)])
def test_known_numbers_are_recovered(exact, tolerance):
    truth, document = simulated_vpa(exact)
    found = numbers_of(fit_document(document))
    assert found[:-1] == pytest.approx(truth[:-1], rel=tolerance)
    assert found[-1, 1:] == pytest.approx(truth[-1, 1:], rel=tolerance)


def test_a_younger_plus_group_sums_the_catch():
    truth, document = simulated_vpa(plus_group=5, f_shrink_ages=1)
    assert numbers_of(fit_document(document))[:-1, -1] == pytest.approx(truth[:-1, 4:].sum(axis=1), rel=1e-5)


def test_the_units_of_numbers_and_indices_change_only_the_scale():
    _, document = simulated_vpa(sd=0.2, power_max_age=1)
    plain = fit_document(document)
    for rows, factor in ((document["catch_at_age"], 1000), (document["indices"]["survey"]["at_age"], 0.07)):
        rows["values"] = {year: [factor * each for each in row] for year, row in rows["values"].items()}
    scaled = fit_document(document | {"units": {"numbers": "individuals"}})
    assert scaled.series["ssb"] == pytest.approx(plain.series["ssb"], rel=1e-6)


def test_hake_matches_the_printed_summary():
    fit = shipped_fit("hake_south", "xsa")
    assert [fit.series["recruits"][1986], fit.series["ssb"][2007]] == pytest.approx([1_039_238, 363_768], rel=0.002)
    assert fit.series["F"][2007] == pytest.approx(0.732, abs=0.003)
    assert [value(fit, "alpha"), value(fit, "beta")] == pytest.approx([7.311, 605_534], rel=0.002)
    assert fit.verdict == "ok"


def test_hake_matches_table_12_and_annex_1():
    fit = shipped_fit("hake_south", "xsa")
    printed = np.array(
        [[float(row[str(age)]) for age in range(1, 8)] for row in table("hake-report", "table12_n_thousands.csv")]
    )
    assert numbers_of(fit)[:-1] == pytest.approx(printed[:22], rel=0.002)
    assert numbers_of(fit)[-1, 1:] == pytest.approx(printed[22, 1:], rel=0.005)
    details = fit.solution.details["xsa"]
    for row in table("hake-report", "annex1_residuals.csv"):
        assert details["residuals"][row["fleet"]][int(row["year"])][int(row["age"])] == pytest.approx(
            float(row["residual"]), abs=0.01
        )
    ours = {(row["fleet"], row["age"]): row for row in details["regressions"]}
    for row in table("hake-report", "annex1_regressions.csv"):
        found = [ours[row["fleet"], int(row["age"])][name] for name in ("slope", "r_square", "error", "mean_log_q")]
        assert found == pytest.approx(
            [float(row[name]) for name in ("slope", "r_square", "reg_se", "mean_log_q")], abs=0.01
        )


@pytest.mark.parametrize("case", ["hake/constant_q", "ple4_default", "ple4_power"])
def test_flxsa_cases_by_way_of_import(case, tmp_path):
    folder = reference("xsa", "cases", case)
    settings = json.loads((folder / "settings.json").read_text())
    imported = fishassess.import_lowestoft(folder / settings.pop("index_file"), folder / settings.pop("tuning_file"))
    fishassess.save_stock(imported.stock, tmp_path / "stock.yaml")
    document = fishassess.load_stock(tmp_path / "stock.yaml").document()
    document["models"]["xsa"] |= settings | {"short_series": "constant_q"}
    fit = fit_document(document)
    for name, file in (("numbers", "n.csv"), ("F", "f.csv")):
        expected = np.loadtxt(folder / file, delimiter=",", skiprows=1)[:, 1:]
        assert fit.solution.at_age[name].values[0, : len(expected)] == pytest.approx(expected, rel=1e-6)
    combined = [
        each["survivors"] for each in fit.solution.details["xsa"]["survivors"] if str(each["source"]) == "Combined"
    ]
    assert combined == pytest.approx(
        [float(list(row.values())[2]) for row in table("cases", case, "survivors.csv")], rel=1e-6
    )
    assert ("not_converged" in codes(fit)) == (case == "ple4_default")


def test_survivor_errors_on_a_cohort_with_one_index_point_and_shrinkage():
    estimates = [
        each
        for each in fit_document(simulated_vpa(sd=0.1, f_shrink_years=3)[1]).solution.details["xsa"]["survivors"]
        if each["age"] == 1
    ]
    survey, shrinkage, combined = estimates
    assert [survey["internal_se"], shrinkage["internal_se"]] == pytest.approx([0.3, 0.5])
    assert survey["weight"] + shrinkage["weight"] == pytest.approx(1)
    gap = np.log(survey["survivors"] / shrinkage["survivors"])
    assert combined["external_se"] == pytest.approx(abs(gap) * np.sqrt(survey["weight"] * shrinkage["weight"]))


def test_hake_cbas_match_the_independent_recalculation():
    # By scenario, then target, then horizon.
    multipliers = [
        0.674,
        0.761,
        0.808,
        0.533,
        0.649,
        0.697,
        0.653,
        0.751,
        0.807,
        0.513,
        0.640,
        0.697,
        0.546,
        0.702,
        0.803,
        0.414,
        0.593,
        0.696,
    ]
    catches = [222, 245, 257, 182, 215, 228, 215, 241, 255, 175, 211, 226, 184, 227, 253, 145, 197, 225]
    advice = fishassess.risk(shipped_fit("hake_south", "xsa"))
    assert [each.level for each in advice.advice] == pytest.approx(multipliers, abs=0.03)
    assert [each.cba / 1000 for each in advice.advice] == pytest.approx(catches, rel=0.04)
    half = next(option for option in advice.options if option.level == 0.5)
    # The report's "catch 2008" column is our 2009.
    assert [half.catch_by_year[year] for year in (2008, 2009, 2025)] == pytest.approx(
        [172_356, 217_916, 364_455], rel=0.02
    )


def test_bootstrap_replicates_are_each_a_full_refit():
    fit = shipped_fit("hake_south", "xsa", 200)
    assert (fit.replicates.method, fit.replicates.not_converged, fit.replicates.failed) == ("residual", 0, 0)
    assert fit.estimates["B_last"].lower < value(fit, "B_last") < fit.estimates["B_last"].upper
    observed = [
        np.log(index.observed[index.used]) + np.array([[0.0], [0.5]]) * np.arange(index.used.sum())
        for index in fit.solution.indices
    ]
    same, changed = fit.solution.refit(observed, np.random.default_rng(1)).draws.estimates["B_last"]
    assert same == pytest.approx(value(fit, "B_last"))
    assert changed > same


def test_excluding_a_cell_is_like_leaving_it_empty():
    _, excluded = simulated_vpa(sd=0.2)
    _, emptied = simulated_vpa(sd=0.2)
    whole = value(fit_document(excluded), "B_last")
    excluded["indices"]["survey"]["exclude"] = [{"years": 2019, "ages": 3}]
    emptied["indices"]["survey"]["at_age"]["values"][2019][2] = None
    assert value(fit_document(excluded), "B_last") == value(fit_document(emptied), "B_last") != whole


def test_units_off_by_a_thousand_are_caught_by_the_sum_of_products():
    document = shipped("hake_south").document() | {"units": {"numbers": "millions"}}
    with pytest.raises(fishassess.InputError, match=r"far from the catch[\s\S]*read as millions"):
        fit_document(document)


@pytest.mark.parametrize("form", ["ricker", "beverton_holt", "hockey_stick"])
def test_each_curve_is_recovered(form):
    spawners = np.linspace(50, 900, 12)
    shape = {
        "ricker": spawners * np.exp(-spawners / 400),
        "beverton_holt": spawners / (1 + spawners / 400),
        "hockey_stick": np.minimum(spawners, 400),
    }
    curve = fit_curve(form, spawners[None], 3 * shape[form][None]).curve
    assert (curve.slope[0], 1 / curve.crowding[0]) == pytest.approx((3, 400), rel=1e-4)


def test_an_unfished_biomass_far_outside_the_data_is_a_caution():
    assert "b0_extrapolated" in codes(fit_document(simulated_vpa(recruitment="hockey_stick")[1]))


def test_a_cohort_without_information_is_named():
    _, document = simulated_vpa(f_shrinkage=False, taper_range=5)
    check = next(check for check in fit_document(document).checks if check.code == "cohort_without_information")
    assert "age 5 in 2000-2014" in str(check.message)


@pytest.mark.parametrize("closed", [2012, 2019])
def test_a_year_without_catch_neither_stops_the_iteration_nor_empties_the_plus_group(closed):
    truth, document = simulated_vpa(closed=closed)
    assert numbers_of(fit_document(document))[:-1] == pytest.approx(truth[:-1], rel=0.01)
