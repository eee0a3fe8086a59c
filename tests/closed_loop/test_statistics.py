"""Every statistic against a plain loop over the years, on unequal weights and truths."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fishassess.advice.closed_loop import tuning
from fishassess.advice.closed_loop.comparisons import by_year
from fishassess.advice.closed_loop.loop import Paths, Timetable
from fishassess.advice.closed_loop.performance import Goal, Performance, Truths, variability
from fishassess.advice.closed_loop.sampling import Simulations, Statistic

COUNT, YEARS, LAG = 40, 16, 3
RANDOM = np.random.default_rng(7)
REPEATS = RANDOM.integers(1, 4, COUNT)
TRUTHS = Truths(*(RANDOM.uniform(low, 1.2 * low, COUNT) for low in (0.3, 1.0, 0.5, 0.2, 0.02)))
MEASURES = {name: RANDOM.uniform(0.1, 0.9, (COUNT, YEARS)) for name in ("biomass", "landings", "perceived")}
MEASURES |= {"rate": RANDOM.uniform(0, 0.4, (COUNT, YEARS)), "catch": RANDOM.uniform(0, 0.04, (COUNT, YEARS))}
MEASURES |= {
    name: RANDOM.integers(0, 2, (COUNT, YEARS)) * 1.0 for name in ("capped", "failed", "not_converged", "at_bound")
}
MEASURES["quota"] = RANDOM.integers(0, 4, (COUNT, YEARS)) * RANDOM.random((COUNT, YEARS))
for name in ("perceived", "failed", "not_converged", "at_bound"):
    MEASURES[name][:, 1::2] = np.nan
MEASURES["perceived"][0, 14] = np.nan
SIMULATIONS = Simulations(1.0 * REPEATS, np.arange(COUNT))
GOAL = Goal("mean", 0.3, None)
FOUND = Performance(Paths(MEASURES, {}), TRUTHS, SIMULATIONS, 2020 + np.arange(YEARS), Timetable(LAG, 1, 7.0, 9), GOAL)


def quantile(values, share):
    ranked = sorted(value for value in np.repeat(values, REPEATS) if not np.isnan(value))
    return ranked[int(share * len(ranked) + 1e-9)]


def one_simulation(row):
    own = {name: values[row].tolist() for name, values in MEASURES.items()}
    biomass, rates, catch = own["biomass"][LAG:], own["rate"][LAG:], own["catch"][LAG - 1 :]
    below = [size < TRUTHS.limit[row] for size in biomass]
    green = [
        size > TRUTHS.biomass_at_msy[row] and rate < TRUTHS.rate_at_msy[row]
        for size, rate in zip(biomass, rates, strict=True)
    ]

    def change(amounts):
        return sum(abs(now - before) for before, now in pairwise(amounts)) / sum(amounts[1:])

    return {
        "prob1": fmean(below),
        "prob2": any(below),
        "risk_at_horizon": below[-1],
        "p_green": fmean(green),
        "p_green_at_horizon": green[-1],
        "mean_catch": fmean(catch),
        "mean_catch_first_5": fmean(catch[:5]),
        "mean_catch_last_10": fmean(catch[4:]),
        "mean_landings": fmean(own["landings"][LAG - 1 :]),
        "aav": change(own["catch"][LAG - 2 :]),
        "aav_quota": change(own["quota"][LAG - 2 :]),
        "depletion_at_horizon_mean": biomass[-1] / TRUTHS.unfished[row],
        "p_closed": own["quota"][LAG - 1 :].count(0) / len(catch),
        "p_capped": fmean(own["capped"][LAG - 1 :]),
        "p_refit_at_bound": fmean(own["at_bound"][::2]),
        "lowest": min(biomass) / TRUTHS.unfished[row],
    }


def test_means_and_quantiles():
    rows = [one_simulation(row) for row in range(COUNT)]
    each = {name: [row[name] for row in rows] for name in rows[0]}
    spread = {
        "catch_p05": (each["mean_catch"], 0.05),
        "catch_p95": (each["mean_catch"], 0.95),
        "aav_median": (each["aav"], 0.5),
        "aav_quota_median": (each["aav_quota"], 0.5),
        "depletion_at_horizon_median": (each["depletion_at_horizon_mean"], 0.5),
        "lowest_depletion_median": (each.pop("lowest"), 0.5),
        "perceived_over_true_median": (MEASURES["perceived"][:, 14], 0.5),
    }
    expected = {name: fmean(values, REPEATS) for name, values in each.items()}
    expected |= {name: quantile(*given) for name, given in spread.items()}
    assert {name: FOUND.statistics[name].value for name in expected} == approx(expected)
    assert FOUND.first_quota.value == quantile(MEASURES["quota"][:, LAG - 1], 0.5)


def test_each_year():
    found, year = by_year(FOUND), {name: values[:, 4] for name, values in MEASURES.items()}
    large, gentle = year["biomass"] > TRUTHS.biomass_at_msy, year["rate"] < TRUTHS.rate_at_msy
    means = {"risk": year["biomass"] < TRUTHS.limit, "p_closed": year["quota"] == 0, "catch": year["catch"]}
    means |= {"p_yellow": gentle > large, "p_orange": large > gentle, "p_red": ~(large | gentle)}
    expected = {name: fmean(values, REPEATS) for name, values in means.items()}
    expected |= {"F_p95": quantile(year["rate"], 0.95), "refits": COUNT, "failed": year["failed"].sum()}
    expected["risk_se"] = np.linalg.norm(REPEATS * (means["risk"] - expected["risk"])) / REPEATS.sum()
    assert {name: found[name][4] for name in expected} == approx(expected)
    assert found["perceived_over_true_median"][14] == quantile(MEASURES["perceived"][:, 14], 0.5)
    assert (found["refits"][5], np.isnan(found["perceived_over_true_median"][5])) == (0, True)


def test_without_an_interim_year_change_is_counted_from_the_last_real_catch_and_quota():
    found = replace(FOUND, timetable=Timetable(1, 1, 7.0, 9)).by_simulation
    for name, measure, last in (("aav", "catch", TRUTHS.last_catch[3]), ("aav_quota", "quota", 7)):
        amounts = MEASURES[measure][3]
        assert found[name][3] == approx(np.abs(amounts - [last, *amounts[:-1]]).sum() / amounts.sum())
    assert np.isnan(variability(np.array([[5.0, 0, 0]]))).all()


def test_a_simulation_without_reference_points_fails_them_and_one_exactly_on_them_passes():
    on_them = {
        "biomass": np.tile(TRUTHS.biomass_at_msy[:, None], YEARS),
        "rate": np.tile(TRUTHS.rate_at_msy[:, None], YEARS),
    }
    first = np.where(np.arange(COUNT) == 0, np.nan, 1)
    truths = replace(TRUTHS, limit=first * TRUTHS.biomass_at_msy, rate_at_msy=first * TRUTHS.rate_at_msy)
    found = replace(FOUND, paths=Paths(MEASURES | on_them, {}), truths=truths)
    share = REPEATS[0] / REPEATS.sum()
    assert [found.statistics[name].value for name in ("risk", "p_green")] == approx([share, 1 - share])
    assert found.yearly_risk[:, 0] == approx(share)
    assert np.isnan(replace(FOUND, truths=replace(TRUTHS, rate_at_msy=np.nan * first)).kobe["red"]).all()


def test_the_year_of_recovery_and_its_error():
    """With 40 simulations, a risk near 0.3 has an error of about 0.07."""
    failing = np.array([40, 30, 18, 15, 13, 12, 12, 11, 11, 10, 9, 8, 0, 0, 0, 0])
    biomass = np.where(np.arange(COUNT)[:, None] < failing, 0.1, 0.9)
    found = replace(FOUND, paths=Paths(MEASURES | {"biomass": biomass}, {}))
    found = replace(found, simulations=Simulations(np.ones(COUNT), np.arange(COUNT)))
    assert found.statistics["recovery_year"] == (2025, (2030 - 2023) / 2)


@pytest.mark.parametrize(("max_risk", "min_green"), [(0.4, None), (0.4, 0.9), (0.05, 0.01)])
def test_the_slack_is_that_of_the_tighter_part_of_the_goal(max_risk, min_green):
    found = replace(FOUND, goal=Goal("mean", max_risk, min_green))
    risk, green = found.statistics["risk"], found.statistics["p_green"]
    expected = (green.value - 0.9, green.se) if min_green == 0.9 else (max_risk - risk.value, risk.se)
    assert found.slack == approx(expected)
    assert (found.margin() == found.slack.value) == (min_green == 0.9)


def test_the_error_of_a_quantile_of_evenly_spaced_values():
    """The share below the quantile, 0.2, has an error of 0.02, which is 8 values."""
    values = np.append(3.0 * np.arange(400), np.nan)
    assert Simulations(np.ones(401), np.arange(401)).quantile(values, 0.2) == approx((240, 24))


def tuned_on_a_line(stated, edge):
    """Each unit of the level costs 0.01 of risk, whose error is 0.004."""
    tried = []

    def performance_at(level):
        tried.append(level)
        risk = 0.1 + 0.01 * (level - edge)
        found = SimpleNamespace(margin=lambda: edge - level, slack=Statistic(0.1 - risk, 0.004))
        found.simulations, found.by_simulation = Simulations(np.ones(1), np.arange(1)), {"risk": np.array([risk])}
        return found

    return tuning.tune(performance_at, stated, 1.0), tried


def test_tuning_scans_upwards_and_refines_only_the_first_step_that_fails():
    found, tried = tuned_on_a_line(4.0, 7.0)
    assert tried[:5] == [0, 2, 4, 6, 9]
    assert tried[5] == approx(7) and len(tried) <= 8
    assert (found.level, found.se) == (approx(7, rel=0.005), approx(0.4))
    assert found.curve[9] == approx(0.12)


@pytest.mark.parametrize(("edge", "outcome", "level"), [(0.0, "found", 0), (-1.0, "unreachable", 0), (1, "found", 1)])
def test_tuning_near_a_level_of_zero(edge, outcome, level):
    found, tried = tuned_on_a_line(4.0, edge)
    assert (found.outcome, found.level) == (outcome, approx(level, abs=0.005))
    assert min(tried) == 0 and len(tried) <= 8
