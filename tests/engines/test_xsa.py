import copy
import csv
import json
import pickle

import numpy as np
import pytest

import fishassess
from tests.support import codes, fit_document, reference, shipped, shipped_fit, value

AGES = np.arange(1, 7)


def simulated_vpa(exact=True, sd=0.0, drift=0.0, closed=None, last_f=1.0, survey_q=1.0, **settings):
    """A stock with known numbers, fished by Baranov's equation, with F flat over the old ages."""
    generator, selectivity = np.random.default_rng(2), np.array([0.1, 0.5, 1, 1, 1, 1])
    numbers, catch, survey = [1e5 * np.exp(-0.5 * AGES)], {}, {}
    for year, rate in zip(range(2000, 2020), 0.4 + 0.2 * np.sin(np.arange(20) / 3), strict=True):
        total = 0.2 + rate * selectivity * (year != closed) * (last_f if year == 2019 else 1)
        catch[year] = (numbers[-1] * (1 - 0.2 / total) * (1 - np.exp(-total))).tolist()
        mean_alive = (np.exp(-0.5 * total) - np.exp(-0.75 * total)) / (0.25 * total)
        error = np.exp(sd * generator.standard_normal(6) + drift * max(year - 2008, 0))
        survey[year] = (0.01 * np.array(survey_q) * numbers[-1] * mean_alive * error)[:5].tolist()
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


@pytest.mark.parametrize("name", ["cod4", "her4"])
def test_the_stored_runs_are_met(name):
    folder = reference("xsa", "stored-runs", name)
    document = fishassess.import_lowestoft(folder / "index.dat").stock.document()
    runs = table("stored-runs", name, "expected.csv")
    common = {"taper_range": 100, "taper_power": 0, "max_iterations": 30, "fbar_ages": runs[0]["fbar_ages"]}
    keys = ("f_shrink_se", "q_plateau_age", "f_shrink_years", "f_shrink_ages")
    models = {run["run"]: document["models"]["xsa"] | common | {key: float(run[key]) for key in keys} for run in runs}
    stock = fishassess.stock_from(document | {"models": models})
    assert len(runs) == 16
    for run in runs:
        fit, year = fishassess.fit(stock, run["run"], replicates=0), int(run["year"])
        found = [fit.series["ssb"][year], fit.series["F"][year]]
        assert found == pytest.approx([float(run["ssb"]), float(run["fbar"])], rel=2e-4)
        if run["run"] in ("1", "16"):
            expected = np.loadtxt(folder / f"n_run{run['run']}.csv", delimiter=",", skiprows=1)[:, 1:]
            assert numbers_of(fit)[: len(expected)] == pytest.approx(expected, rel=2e-4)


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
    _, excluded = simulated_vpa(sd=0.2, max_iterations=10)
    _, emptied = simulated_vpa(sd=0.2, max_iterations=10)
    whole = value(fit_document(excluded), "B_last")
    excluded["indices"]["survey"]["exclude"] = [{"years": 2019, "ages": 3}]
    emptied["indices"]["survey"]["at_age"]["values"][2019][2] = None
    assert value(fit_document(excluded), "B_last") == value(fit_document(emptied), "B_last") != whole


def test_units_off_by_a_thousand_are_caught_by_the_sum_of_products():
    document = shipped("hake_south").document() | {"units": {"numbers": "millions"}}
    with pytest.raises(fishassess.InputError, match=r"far from the catch[\s\S]*read as millions"):
        fit_document(document)


def test_an_unfished_biomass_far_outside_the_data_is_a_caution():
    assert "b0_extrapolated" in codes(fit_document(simulated_vpa(recruitment="hockey_stick")[1]))
    assert "b0_extrapolated" not in codes(shipped_fit("hake_south", "xsa"))


def test_a_cohort_without_information_is_named():
    _, document = simulated_vpa(f_shrinkage=False, taper_range=5, max_iterations=10)
    check = next(check for check in fit_document(document).checks if check.code == "cohort_without_information")
    assert "age 5 in 2000-2014" in str(check.message)


@pytest.mark.parametrize("closed", [2012, 2019])
def test_a_year_without_catch_neither_stops_the_iteration_nor_empties_the_plus_group(closed):
    truth, document = simulated_vpa(closed=closed)
    assert numbers_of(fit_document(document))[:-1] == pytest.approx(truth[:-1], rel=0.01)


def test_a_last_year_without_old_fish_in_the_catch_keeps_the_plus_group():
    truth, document = simulated_vpa(last_f=1e-4)
    document["catch_at_age"]["values"][2019][3:] = [0, 0, 0]
    assert numbers_of(fit_document(document))[-2:, -1] == pytest.approx(truth[-2:, -1], rel=0.01)


@pytest.mark.parametrize(("factor", "severity"), [(1, None), (2, "caution"), (20, "unreliable")])
def test_a_plus_group_that_its_last_catch_throws_off_is_flagged(factor, severity):
    _, document = simulated_vpa(last_f=1e-3)
    document["catch_at_age"]["values"][2019][-1] *= factor
    assert severities(fit_document(document)).get("plus_group_jumps") == severity


def severities(result):
    return {check.code: check.severity for check in result.checks}


def test_a_survey_plus_group_is_not_tuned_as_one_age():
    truth, document = simulated_vpa()
    survey = document["indices"]["survey"]
    rows = survey["at_age"]["values"]
    survey["at_age"] = {"ages": [1, 4], "values": {year: [*row[:3], sum(row[3:])] for year, row in rows.items()}}
    as_one_age = fit_document(document | {"models": {"xsa": document["models"]["xsa"] | {"tolerance": 1e-9}}})
    survey["plus_group"] = True
    fit = fit_document(document)
    assert numbers_of(fit)[:-1] == pytest.approx(truth[:-1], rel=1e-4)
    assert numbers_of(as_one_age)[:-1] != pytest.approx(truth[:-1], rel=0.1)
    assert any("age 4+, its own plus group" in str(check.message) for check in fit.checks)
    assert "index_cells_unused" not in codes(as_one_age)


def test_an_index_without_ages_is_named_as_unused():
    _, document = simulated_vpa()
    document["indices"]["eggs"] = {"values": {2010: 5, 2015: 4}}
    assert any("eggs" in str(check.message) for check in fit_document(document).checks)


@pytest.mark.parametrize(
    ("usual", "ours"), [("qage", "q_plateau_age"), ("fse", "f_shrink_se"), ("shk.yrs", "f_shrink_y")]
)
def test_the_usual_name_of_a_setting_leads_to_ours(usual, ours):
    with pytest.raises(fishassess.InputError, match=ours):
        fit_document(simulated_vpa(**{usual: 3})[1])


def test_each_fault_of_the_tuning_has_its_check():
    _, document = simulated_vpa(sd=0.1, power_max_age=1)
    faults = {"series_unused", "power_slope", "not_converged", "cohort_without_information"}
    assert not faults & codes(fit_document(document))
    for year, row in document["indices"]["survey"]["at_age"]["values"].items():
        row[0], row[1] = row[0] ** 0.1, row[1] if year == 2019 else None
    document["models"]["xsa"]["max_iterations"] = 8
    found = severities(fit_document(document))
    assert [found.get(code) for code in ("series_unused", "power_slope", "not_converged")] == [
        "note",
        "caution",
        "unreliable",
    ]


def test_the_index_is_predicted_in_years_without_a_survey():
    _, document = simulated_vpa()
    rows = document["indices"]["survey"]["at_age"]["values"]
    missing = rows.pop(2012)
    assert [index.predicted[12] for index in fit_document(document).solution.indices] == pytest.approx(missing)


def test_a_pickled_fit_gives_the_same_exhibits_and_replicates():
    fit = shipped_fit("hake_south", "xsa")
    copied = pickle.loads(pickle.dumps(fit))
    assert [each.name for each in copied.solution.exhibits()] == [each.name for each in fit.solution.exhibits()]
    first, second = (each.solution.refit(observed_logs(fit), None).draws.estimates["B_last"] for each in (fit, copied))
    assert first == second == pytest.approx(value(fit, "B_last"))


def observed_logs(fit):
    return [np.log(index.observed[index.used])[None] for index in fit.solution.indices]


def test_means_totals_and_composition_by_age():
    truth, document = simulated_vpa()
    document["indices"]["survey"]["at_age"]["values"][2005][0] = None
    exhibits = {each.name: each for each in fit_document(document).solution.exhibits()}
    past, rates = truth[:-1, 2], 0.4 + 0.2 * np.sin(np.arange(20) / 3)
    expected = [3, past.mean(), np.exp(np.log(past).mean()), rates.mean(), rates[-3:].mean()]
    assert exhibits["means_by_age"].rows[2] == pytest.approx(expected)
    caught = document["catch_at_age"]["values"][2000]
    assert exhibits["totals_by_year"].rows[0] == pytest.approx((2000, truth[0].sum(), sum(caught)))
    catch, survey = (panel.layers[0] for panel in exhibits["age_composition"].panels)
    assert catch.size[:6] == pytest.approx(np.divide(caught, sum(caught)))
    assert set(range(2000, 2020)) - set(survey.x) == {2005}


def shortened(document, last):
    cut = copy.deepcopy(document)
    for rows in (cut["catch_at_age"], cut["indices"]["survey"]["at_age"]):
        rows["values"] = {year: row for year, row in rows["values"].items() if year <= last}
    return cut


def test_a_batch_of_later_years_equals_single_fits_with_or_without_a_warm_start():
    settings = {"sd": 0.2, "f_shrink_years": 3, "power_max_age": 1, "exact": False, "tolerance": 1e-15}
    documents = [simulated_vpa(**settings, **change)[1] for change in ({}, {"closed": 2018}, {"last_f": 2})]
    model, years = fit_document(shortened(documents[0], 2016)).model, (2017, 2018, 2019)
    catch = np.array([[each["catch_at_age"]["values"][year] for year in years] for each in documents])
    rows = [each["indices"]["survey"]["at_age"]["values"] for each in documents]
    survey = np.array([[[*each[year], np.nan] for year in years] for each in rows])
    earlier = model.reassess(catch[:, :1], {"survey": survey[:, :1]})[1].draws
    singles = [fit_document(each).solution.point for each in documents]
    for previous in (None, earlier):
        later, refits = model.reassess(catch, {"survey": survey}, previous)
        assert (later.years[-1], refits.converged.all(), refits.failed.any()) == (2019, True, False)
        for row, single in enumerate(singles):
            assert refits.draws.state["numbers"][row] == pytest.approx(single.state["numbers"][0], rel=1e-4)
            assert refits.draws.series["catch"].values[row] == pytest.approx(single.series["catch"].values[0])
            assert refits.draws.estimates["MSY"][row] == pytest.approx(single.estimates["MSY"][0], rel=1e-3)
    assert model.years[-1] == 2016


def test_a_set_closed_through_its_reference_years_keeps_the_former_selectivity():
    model = fit_document(simulated_vpa()[1]).model
    later, refits = model.reassess(np.zeros((1, 3, 6)), {})
    assert later.schedule(refits.draws).selectivity[0] == pytest.approx(
        np.array([0.1, 0.5, 1, 1, 1, 1]) / 0.875, rel=1e-3
    )
