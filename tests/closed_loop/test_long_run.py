"""Stochastic reference points."""

import csv
import json

import numpy as np
import pytest

import fishassess
from fishassess.analysis.long_run.assumptions import curve_of, long_run_of
from fishassess.analysis.long_run.points import crossing, located, long_run_points, peak
from fishassess.analysis.long_run.simulation import LongRun
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.age.schedule import Schedule
from fishassess.stock.models.age_based import StatedCurve, StochasticPoints
from tests.closed_loop.loops import age_document
from tests.support import codes, reference, shipped_fit

QUICK = {"simulations": 20, "run_years": 60}
GRID = [0.0, 0.1, 0.2, 0.4, 0.8]


@pytest.fixture(scope="module")
def aspm():
    return fishassess.fit(fishassess.stock_from(age_document()), "aspm", replicates=0)


def stochastic(fit, **keys):
    return fishassess.reference_points(fit, stochastic=QUICK | keys)


@pytest.mark.parametrize(("name", "form"), [("eqsim_hake", "ricker"), ("eqsim_plaice", "hockey_stick")])
def test_the_points_are_those_of_a_program_that_reproduces_eqsim(name, form):
    folder = reference("mse", "cases", name)
    case = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    rows = list(csv.DictReader((folder / "ages.csv").read_text(encoding="utf-8").splitlines()))
    by_age, given = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}, case["settings"]
    weight, none = by_age["stock_weight"], np.zeros(len(rows))
    landed = by_age["landed_share"] * by_age["landings_weight"] if "landed_share" in by_age else None
    life = LifeTable(
        True,
        by_age["natural_mortality"],
        weight,
        by_age["catch_weight"],
        weight * by_age["maturity"],
        none,
        none,
        landed,
    )
    curve = curve_of(StatedCurve(form=form, alpha=given["curve"]["alpha"], beta=given["curve"]["beta"]))
    schedule = Schedule((0, 0), life, Continuous(), [""], [by_age["selectivity"]], [1.0], [1.0], curve, 1)
    recruitment = given["sigma"], given["autocorrelation"], given["start_recruits"]
    run = LongRun(schedule, StochasticPoints(run_years=98, simulations=1000), *recruitment, given["Blim"], 1)
    found = long_run_points(run, 0.3, given["runs"]["advice_error_and_trigger"]["Btrigger"])
    for key, expected in case["expected"].items():
        if key.startswith("F"):
            by_catch = landed is not None and key in ("Fmsy", "F_lower", "F_upper")
            ours = found[f"{key}_catch" if by_catch else key.removesuffix("_landings")]
            assert ours.value == pytest.approx(expected["value"], abs=0.005), key
            # Each program's error is itself estimated from a few groups of simulations.
            assert 0.5 < ours.se / (expected["se"] * np.sqrt(6)) < 2, key


def test_without_noise_the_points_are_those_of_equilibrium(aspm):
    found = stochastic(aspm, sigma=0, advice_cv=0, run_years=120).values["stochastic"]["points"]
    schedule, best = aspm.model.schedule(aspm.solution.point), aspm.estimates["MSY"].value
    assert found["Fmsy"] == pytest.approx({"value": aspm.estimates["Fmsy"].value, "se": 0}, rel=5e-3, abs=1e-9)
    assert found["MSY"]["value"] == pytest.approx(best, rel=1e-4)
    ends = np.array([found[name]["value"] for name in ("F_lower", "F_upper")])
    assert schedule.equilibrium(ends).catch == pytest.approx(0.95 * best, rel=1e-3)
    assert ends[0] < found["Fmsy"]["value"] < ends[1]


def test_the_limits_carry_the_risks_that_define_them_and_cap_the_range(aspm):
    keys = {"blim": "0.3B0", "sigma": 0.5, "simulations": 100}
    values = stochastic(aspm, **keys).values["stochastic"]
    found, trigger = {name: each["value"] for name, each in values["points"].items()}, values["settings"]["trigger"]
    run = long_run_of(aspm, StochasticPoints.read(QUICK | keys), None, None)
    assert trigger == pytest.approx(1.3896 * 0.3 * aspm.estimates["SSB0"].value, rel=1e-4)
    assert run.at(found["Fp05"], True, trigger)["risk"][0] == pytest.approx(0.05, abs=0.003)
    assert run.at(found["Fp05_without_trigger"], True)["risk"][0] == pytest.approx(0.05, abs=0.003)
    assert run.at(found["Flim"], False)["risk"][0] == pytest.approx(0.5, abs=0.01)
    assert (
        found["Fp05_without_trigger"] < found["Fp05"] == found["Fmsy_capped"] == found["F_upper_capped"] < found["Fmsy"]
    )


def test_the_errors_have_their_stated_distributions(aspm):
    run = long_run_of(
        aspm, StochasticPoints(sigma=0.4, autocorrelation=0.5, simulations=1000, bias_correction=False), None, None
    )
    advice, recruitment = np.log(run.advice_factors), np.log(run.recruitment_factors)
    assert (advice.mean(), advice.std(), recruitment.mean(), recruitment.std()) == pytest.approx(
        (0, 0.234, 0, 0.4), abs=0.005
    )
    assert np.abs(recruitment).max() == pytest.approx(1.2)
    links = [np.corrcoef(each[1:].ravel(), each[:-1].ravel())[0, 1] for each in (advice, recruitment)]
    assert links == pytest.approx([0.423, 0.5], abs=0.01)
    # Fitted without deviations, the curve is by default the mean of recruits.
    corrected = long_run_of(aspm, StochasticPoints(sigma=0.4, simulations=1000), None, None)
    assert corrected.recruitment_factors.mean() == pytest.approx(1, abs=0.01)


def test_the_trigger_cuts_f_in_proportion_to_the_spawners(aspm):
    run = long_run_of(aspm, StochasticPoints.read(QUICK), None, None)
    years = run.years_at(0.4, False, trigger := 0.3 * aspm.estimates["SSB0"].value)
    assert years["F"] == pytest.approx(0.4 * np.minimum(years["ssb"] / trigger, 1))
    assert (years["F"].shape, years["F"].max(), years["F"].min() < 0.3) == ((50, 20), 0.4, True)


def test_a_peak_and_a_crossing_with_the_scatter_of_their_groups():
    shifts = np.array([0, -0.01, 0.01])
    rate, height = peak(lambda rate: 2 - 10 * (rate - 0.27 - shifts) ** 2, GRID)
    assert (rate, height[0]) == (pytest.approx(0.27 + shifts), pytest.approx(2))
    assert crossing(lambda rate: 3 * (rate - 0.33 - shifts), GRID) == pytest.approx(0.33 + shifts)
    assert located(rate) == pytest.approx((0.27, 0.01))
    assert peak(lambda rate: rate + shifts, GRID) is crossing(lambda rate: rate - 1 + shifts, GRID) is None


@pytest.mark.parametrize("form", ["beverton_holt", "ricker", "hockey_stick"])
def test_a_stated_curve_is_written_as_the_fits_are(form):
    assert np.ravel(curve_of(StatedCurve(form=form, alpha=3, beta=7)).conventional()) == pytest.approx([3, 7])


def test_the_defaults_come_from_the_fit():
    fit = shipped_fit("hake_south", "xsa")
    run, series = long_run_of(fit, StochasticPoints(), None, None), fit.solution.point.series
    spawners, (alpha, beta) = series["ssb"].values[0, :-2], (fit.estimates[name].value for name in ("alpha", "beta"))
    gaps = np.log(series["recruits"].values[0, 1:] / (alpha * spawners * np.exp(-spawners / beta)))
    assert (run.sigma, run.autocorrelation) == pytest.approx((0.368, gaps[1:] @ gaps[:-1] / (gaps @ gaps)), abs=1e-3)
    assert run.settings.bias_correction is False
    yearly = fit.solution.point.state["pressure"][0, -5:] / series["F"].values[0, -5:, None]
    assert run.schedule.selectivity[0] == pytest.approx(yearly.mean(axis=0))


def test_recruits_of_age_three_and_a_year_without_fishing():
    document = age_document(sd=0.05)
    document["biology"]["ages"] = document["catch_at_age"]["ages"] = [3, 8]
    document["indices"]["survey"]["at_age"]["ages"] = [3, 7]
    document["catch"][1998], document["catch_at_age"]["values"][1998] = 0, [0] * 6
    document["models"]["xsa"] |= {"fbar_ages": [5, 7], "q_plateau_age": 5, "tolerance": 1e-9, "f_shrinkage": True}
    fit = fishassess.fit(fishassess.stock_from(document), "xsa", replicates=0)
    run = long_run_of(fit, StochasticPoints(sigma=0, simulations=20, run_years=150), None, None)
    assert (run.schedule.lag, run.schedule.selectivity[0, 2:5].mean()) == (3, pytest.approx(1))
    assert run.at(0.2, False)["ssb"][0] == pytest.approx(
        run.schedule.equilibrium(np.array([0.2])).spawners[0], rel=1e-4
    )


def test_caveats(aspm):
    bare, full = stochastic(aspm), stochastic(aspm, blim="0.2B0", sigma=0.3)
    assert codes(bare) - codes(full) == {"no_blim", "sigma_assumed"}
    assert "point_off_grid" not in codes(full)
    unsafe = stochastic(aspm, blim="2B0")
    assert "point_off_grid" in codes(unsafe)
    assert unsafe.values["stochastic"]["points"]["Fmsy_capped"]["value"] == 0
    drawn = stochastic(shipped_fit("hake_south", "xsa", 20), draws=True)
    assert "curve_taken_as_known" in codes(full) - codes(drawn)
    for keys, words in (({"trigger": "0.3B0"}, "without a limit"), ({"draws": True}, "needs a fit with replicates")):
        with pytest.raises(fishassess.InputError, match=words):
            stochastic(aspm, **keys)
    assert "stochastic" not in fishassess.reference_points(aspm).values
