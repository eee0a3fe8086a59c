"""XSA's default uncertainty, and the refits that say when a result hangs on its settings."""

import numpy as np
import pytest

import fishassess
from benchmarks.simulated.trials import advised, mean_of, trial
from fishassess.engines.xsa.replicates import fitted_shares, simulated_indices
from tests.engines.test_xsa import severities, simulated_vpa
from tests.support import codes, fit_document, shipped, value

HANGS = {"f_shrinkage", "default_settings", "shrinkage_ages", "shrinkage_alone", "plateau_too_young"}


def true_spawners(numbers):
    return numbers[-1] @ [0, 0, 0.6, 0.8, 1.0, 1.2]


def hake(uncertainty):
    document = shipped("hake_south").document()
    document["models"] = {"xsa": document["models"]["xsa"] | {"uncertainty": uncertainty}}
    return fit_document(document, 200)


def test_hake_replicates_centre_on_the_estimate_unless_narrow():
    full, narrow = hake("full"), hake("narrow")
    assert {name: each.value for name, each in full.estimates.items()} == {
        name: each.value for name, each in narrow.estimates.items()
    }
    shifts = [np.median(fit.draws.estimates["B_last"]) / value(fit, "B_last") for fit in (full, narrow)]
    assert shifts == [pytest.approx(1, abs=0.002), pytest.approx(1.08, abs=0.03)]
    assert all(each.lower < each.value < each.upper for each in full.estimates.values())
    assert full.estimates["alpha"].upper / full.estimates["alpha"].lower > 2
    left_out = [{each.key for each in fit.solution.sources if each.needed and not each.held} for fit in (full, narrow)]
    assert left_out == [set(), {"index_autocorrelation", "shrinkage", "stock_recruit"}]
    assert not HANGS & codes(full)


@pytest.mark.parametrize(
    ("last_f", "severity"), [(0.001, "unreliable"), (0.05, "unreliable"), (0.3, "caution"), (3, "unreliable")]
)
def test_a_change_in_last_year_f_that_shrinkage_resists_is_named_and_covered(last_f, severity):
    truth, document = simulated_vpa(sd=0.03, exact=False, last_f=last_f, f_shrink_years=5)
    fit = fit_document(document, 60)
    assert {code: level for code, level in severities(fit).items() if code in HANGS} == {"f_shrinkage": severity}
    assert fit.solution.details["xsa"]["sensitivity"]["ssb_without_shrinkage"] == pytest.approx(
        true_spawners(truth), rel=0.06
    )
    assert fit.estimates["B_last"].lower < true_spawners(truth) < fit.estimates["B_last"].upper
    document["models"]["xsa"]["f_shrink_years"] = 0
    assert not HANGS & codes(fit_document(document))


def test_default_settings_that_decide_the_result_are_named_with_better_ones():
    truth, document = simulated_vpa(sd=0.03)
    document["models"]["xsa"] = {"engine": "xsa", "f_shrink_years": 0}
    fit = fit_document(document)
    check = next(check for check in fit.checks if check.code == "default_settings")
    assert check.severity == "unreliable"
    assert "`q_plateau_age: 3, f_shrink_ages: 2`" in str(check.message)
    assert value(fit, "B_last") > 1.5 * true_spawners(truth)
    document["models"]["xsa"] |= {"q_plateau_age": 3, "f_shrink_ages": 2}
    mended = fit_document(document)
    assert value(mended, "B_last") == pytest.approx(true_spawners(truth), rel=0.05)
    quoted = fit.solution.details["xsa"]["sensitivity"]["ssb_with_suited_settings"]
    assert quoted == pytest.approx(value(mended, "B_last"), rel=0.005)
    assert not HANGS & codes(mended)


def test_stated_shrinkage_to_partly_selected_ages_is_named_and_a_stated_plateau_stands():
    fit = fit_document(simulated_vpa(sd=0.03, q_plateau_age=5, f_shrink_ages=4, tolerance=1e-9)[1])
    assert HANGS & codes(fit) == {"shrinkage_ages"}
    assert fit.solution.details["xsa"]["sensitivity"]["suited_settings"] == {"f_shrink_ages": 2}


@pytest.mark.parametrize(("plateau", "young_q", "is_named"), [(2, 0.6, True), (3, 0.6, False), (2, 1, False)])
def test_a_stated_plateau_below_full_selection_is_named_where_it_matters(plateau, young_q, is_named):
    settings = {"sd": 0.03, "exact": False, "f_shrink_se": 1.5, "q_plateau_age": plateau, "tolerance": 1e-9}
    truth, document = simulated_vpa(survey_q=[0.2, young_q, 1, 1, 1, 1], **settings)
    fit = fit_document(document)
    named = [(each.severity, str(each.message)) for each in fit.checks if each.code == "plateau_too_young"]
    assert [(severity, "`q_plateau_age: 3`" in words) for severity, words in named] == [("caution", True)] * is_named
    assert (abs(value(fit, "B_last") / true_spawners(truth) - 1) > 0.15) == is_named


def test_indices_that_the_catch_cannot_explain_leave_the_result_to_shrinkage_alone():
    _, document = simulated_vpa(sd=0.03, drift=0.6, exact=False, f_shrink_years=5, f_shrink_se=0.1, tolerance=1e-9)
    assert severities(fit_document(document))["shrinkage_alone"] == "unreliable"


def test_simulated_indices_scatter_about_the_fit_as_the_true_errors_do():
    fit = fit_document(simulated_vpa(sd=0.3, exact=False, taper_power=0, f_shrink_se=100)[1])
    basis = fit.solution.sample.args[-1]
    # With next to no shrinkage, each of the 24 cohorts takes one degree of freedom from the 100 observations.
    assert fitted_shares(basis) == pytest.approx([0.24], rel=1e-3)
    simulated = simulated_indices(basis, "parametric", 2000, np.random.default_rng(1))
    assert simulated.std(axis=0).mean() == pytest.approx(0.3, rel=0.15)
    gaps = (simulated.mean(axis=0) - np.log(np.concatenate([each.predicted for each in fit.solution.indices]))).reshape(
        5, 20
    )
    assert gaps.std(axis=1) == pytest.approx(0, abs=0.015)


def test_the_curve_s_notes_give_its_bound_and_the_reference_points_on_mean_recruitment():
    _, document = simulated_vpa(recruitment="beverton_holt", tolerance=1e-9)
    assert "curve_is_median" not in codes(fit_document(document))
    for year, row in document["catch_at_age"]["values"].items():
        for rows in (row, document["indices"]["survey"]["at_age"]["values"][year]):
            rows[:] = [each * 3 ** ((year - age + 1) % 2) for age, each in enumerate(rows)]
    fit = fit_document(document)
    notes = {check.code: str(check.message) for check in fit.checks}
    assert "do not depend on spawners" in notes["curve_on_bound"]
    quoted = float(notes["curve_is_median"].split("biomass is ")[1].split()[0].replace(",", ""))
    assert quoted == pytest.approx(value(fit, "SSB0") * np.exp(value(fit, "sigma_R") ** 2 / 2), rel=1e-3)
    assert "curve_on_bound" not in codes(fishassess.fit(shipped("hake_south"), "xsa", replicates=0))


@pytest.mark.parametrize("truth", ["flat", "rising"])
def test_a_stated_risk_of_ten_percent_is_near_the_true_one(truth):
    trials = advised([trial("xsa", truth, seed, replicates=60, simulations=120) for seed in range(6)])
    assert len(trials) >= 5
    assert mean_of(trials, "risk")[0] <= 0.2
    assert mean_of(trials, "covered")[0] >= 0.75
    assert mean_of(trials, "yield_share")[0] >= 0.5
