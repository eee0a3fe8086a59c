"""Each equation of the age-based dynamics against a value worked by hand."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from pytest import approx

from fishassess.dynamics import environment, matrix
from fishassess.dynamics.cohort import LifeTable, a_year_older, fish_year, spawning_biomass, survivorship
from fishassess.dynamics.fishing import Continuous, Pulse, fishing_share_of_deaths, pressure_of, sum_over_ages
from fishassess.dynamics.per_recruit import beverton_holt_yield, landings_per_recruit, per_recruit
from fishassess.dynamics.recruitment import RecruitmentCurve


def array(*values):
    return np.array(values, dtype=float)


LIFE = LifeTable(True, array(0.4, 0.2), array(1, 3), array(2, 4), array(0.5, 5), array(0, 0), array(0, 0))
NUMBERS, SELECTIVITY = array(100, 50)[None], array(0.5, 1)


def baranov(numbers, mortality, rate):
    return numbers * rate / (rate + mortality) * (1 - np.exp(-rate - mortality))


def test_fleets_add_up_at_each_age():
    assert sum_over_ages(NUMBERS, array(2, 3)) == approx([350])
    pressure = pressure_of([array(0.2, 0.4), 0.1], [SELECTIVITY, array(1, 0)])
    assert pressure == approx(np.array([[0.2, 0.2], [0.3, 0.4]]))


def test_survival_to_a_date():
    assert Continuous().survival(array(0.4), 0.6, 0.25, 0.5) == approx([exp(-0.4)])
    assert Pulse(0.9, 0.5).survival(array(0.4), 0.6, 0.25, 0.5) == approx([0.7 * exp(-0.1)])
    assert (Continuous().fishing_part(0.3), Continuous().catch_time, Continuous().highest_rate) == (0.3, 0.5, 5)


def test_what_is_seen_at_the_time_of_a_pulse_comes_before_it():
    assert [Pulse(0.9, 0.5).fishing_part(time) for time in (0.49, 0.5, 0.51)] == [0, 0, 1]


def test_a_year_at_a_stated_rate():
    year = fish_year(NUMBERS, LIFE, Continuous(), [SELECTIVITY], [0.6], [0.0])
    assert year.catches[0] == approx([2 * baranov(100, 0.4, 0.3) + 4 * baranov(50, 0.2, 0.6)])
    assert year.survival == approx(np.exp([-0.7, -0.8]))
    year = fish_year(NUMBERS, LIFE, Pulse(0.9, 0.25), [SELECTIVITY], [0.6], [0.0])
    assert year.catches[0] == approx([200 * 0.3 * exp(-0.1) + 200 * 0.6 * exp(-0.05)])
    assert year.survival == approx([0.7 * exp(-0.4), 0.4 * exp(-0.2)])


@pytest.mark.parametrize("fishery", [Continuous(), Pulse(0.9, 0.25)])
@pytest.mark.parametrize("rates", [[0.01], [0.8], [0.3, 0.5]])
def test_the_rates_that_gave_a_catch_are_found_from_it(fishery, rates):
    fleets, none = [SELECTIVITY, array(1, 0.2)][: len(rates)], [0.0] * len(rates)
    catches = fish_year(NUMBERS, LIFE, fishery, fleets, rates, none).catches
    assert np.ravel(fish_year(NUMBERS, LIFE, fishery, fleets, none, catches).rates) == approx(rates, rel=1e-11)


@pytest.mark.parametrize("fishery", [Continuous(), Pulse(0.9, 0.25)])
def test_a_catch_is_taken_on_top_of_a_rate(fishery):
    fleets = [SELECTIVITY, array(1, 0.2)]
    assert fish_year(NUMBERS, LIFE, fishery, fleets, [0.2, 0.0], [0.0, 30.0]).catches[1] == approx([30], rel=1e-11)
    year = fish_year(NUMBERS, LIFE, fishery, fleets[:1], [0.2], [30.0])
    assert year.catches[0] * (1 - 0.2 / year.rates[0]) == approx([30], rel=1e-11)


def test_a_catch_out_of_reach_stops_at_the_highest_rate():
    fleets = [array(1, 0), array(0, 1)]
    year = fish_year(NUMBERS, LIFE, Continuous(2.0), fleets, [0.0, 0.0], [1e6, 20.0])
    assert (year.rates[0][0], year.catches[1][0]) == approx((2, 20))
    assert fish_year(NUMBERS, LIFE, Pulse(0.9, 0.0), [SELECTIVITY], [0.2], [1e6]).rates[0] == approx([0.9])
    assert np.ravel(fish_year(NUMBERS, LIFE, Pulse(0.9, 0.0), fleets, [0.0, 0.0], [400.0, 200.0]).rates) == approx(
        [0.6, 0.3]
    )


def test_the_share_of_deaths_due_to_fishing():
    assert fishing_share_of_deaths(Continuous(), array(0.3), array(exp(-0.5))) == approx([0.6])
    assert fishing_share_of_deaths(Pulse(0.9, 0.5), array(0.5), array(0.32)) == approx([0.8 * 0.5 / 0.68])


def test_spawners_are_counted_when_they_spawn():
    assert spawning_biomass(NUMBERS, LIFE, Continuous(), 0.6) == approx([300])
    late = replace(LIFE, natural_before_spawning=array(0.5, 0.5))
    assert spawning_biomass(NUMBERS, late, Continuous(), 0.6) == approx([50 * exp(-0.2) + 250 * exp(-0.1)])
    fished = replace(LIFE, fishing_before_spawning=array(0.5, 0.5))
    assert spawning_biomass(NUMBERS, fished, Continuous(), 0.6) == approx([300 * exp(-0.3)])


def test_ageing_and_survivorship():
    assert a_year_older(array(5, 3, 2), True).tolist() == [0, 5, 5]
    assert a_year_older(array(5, 3, 2), False).tolist() == [0, 5, 3]
    assert survivorship(array(0.5, 0.4, 0.75), True) == approx([1, 0.5, 0.8])
    assert survivorship(array(0.5, 0.4, 0.75), False) == approx([1, 0.5, 0.2])


def test_a_life_table_by_year():
    table = LifeTable(False, *(number * np.array([[1.0], [2.0], [6.0]]) for number in range(1, 8)))
    assert (table.in_year(1).catch_weight, table.in_year(2).landed_weight) == ([6], [42])
    assert (table.averaged(slice(1, 3)).fecundity, table.averaged(slice(1, 3)).plus_group) == ([16], False)
    assert table.with_mortality(array(9)).mortality == [9]


def test_yield_and_biomass_per_recruit():
    older = exp(-0.7) / (1 - exp(-0.8))
    caught = baranov(array(1, older), array(0.4, 0.2), array(0.3, 0.6))
    each = per_recruit(array(0.6), SELECTIVITY, LIFE, Continuous())
    assert np.ravel(each[1:]) == approx([caught @ [2, 4], 0.5 + 5 * older, 1 + 3 * older])
    assert landings_per_recruit(array(0.6), SELECTIVITY, LIFE, Continuous()) == approx(each.catch)
    discarding = replace(LIFE, landed_weight=array(0, 3))
    assert landings_per_recruit(array(0.6), SELECTIVITY, discarding, Continuous()) == approx([3 * caught[1]])


def test_the_analytic_yield_is_the_integral_over_age():
    ages = 2 + (np.arange(80_000) + 0.5) / 1000
    alive = exp(-0.2 * 1.5) * np.exp(-0.5 * (ages - 2))
    integral = np.sum(0.3 * alive * 7 * (1 - np.exp(-0.25 * (ages + 0.4))) ** 3) / 1000
    assert beverton_holt_yield(array(0.3), 0.2, 7, 0.25, -0.4, 2, 0.5) == approx([integral], rel=1e-6)


@pytest.mark.parametrize(
    ("form", "recruits", "conventional"),
    [
        ("beverton_holt", [8 / 1.2, 80 / 3], [0.25, 0.025]),
        ("ricker", [8 * exp(-0.2), 80 * exp(-2)], [4, 10]),
        ("hockey_stick", [8, 40], [4, 10]),
    ],
)
def test_recruitment_curves(form, recruits, conventional):
    curve = RecruitmentCurve(form, array(4), array(0.1))
    assert curve.recruits(array(2, 20)) == approx(recruits)
    assert np.ravel(curve.conventional()) == approx(conventional)
    steady, *none = curve.equilibrium_recruits(array(0.7, 0.25, 0.2))
    assert (curve.recruits(0.7 * steady)[0], none) == (approx(steady), [0, 0])
    assert steady > 0


@pytest.mark.parametrize(("form", "steepness"), [("beverton_holt", 0.6), ("beverton_holt", 1), ("ricker", 1.4)])
def test_steepness_is_recruitment_at_a_fifth_of_the_spawners(form, steepness):
    curve = RecruitmentCurve.from_steepness(form, steepness, array(50), array(800))
    assert curve.recruits(array(160, 800)) == approx([50 * steepness, 50])


def test_effects_of_the_environment():
    assert environment.power_response(3, 0.1, 0.5, 2) == approx(4.6)
    assert environment.mortality_of(array(0.5, 0, 2)) == approx([log(2), -log(1e-4), -log(0.999)])
    # Odds of survival of 4 are tripled to 12.
    assert environment.logit_mortality(array(-log(0.8)), 0.5, 2 * log(3)) == approx([-log(12 / 13)])
    assert environment.log_linear_mortality(array(0.6), 0.5, 2 * log(3)) == approx([0.2])
    assert environment.recruitment_factor("log_linear", 0.5, 2 * log(3)) == approx(3)
    assert environment.recruitment_factor("logit", 0.5, 2 * log(3)) == approx(1.5)
    assert [environment.mass_mortality(share) for share in (0, 0.75, 1)] == approx([0, log(4), -log(1e-6)])


def test_a_projection_matrix():
    matrices = np.array([[[1, 4], [0.5, 0]], [[0.5, 1], [0.5, 0]], [[0, 8], [0.5, 0]]], dtype=float)
    growth, structure = matrix.dominant(matrices)
    assert (growth, structure[0]) == (approx([2, 1, 2]), approx([0.8, 0.2]))
    net = matrix.net_reproductive_rate(matrices)
    assert net == approx([3, 1, 4])
    assert matrix.generation_time(matrices, growth, net) == approx([log(3) / log(2), 1.5, 2])
    value, sensitivities, elasticities = (each[0] for each in matrix.perturbation(matrices))
    assert value == approx([1, 2])
    assert sensitivities == approx(np.array([[4, 1], [8, 2]]) / 6)
    assert elasticities == approx(np.array([[1, 1], [1, 0]]) / 3)
    lasting, endless = matrix.net_reproductive_rate(np.array([[[0, 1], [0.5, 0.75]], [[0, 1], [0.5, 1]]]))
    assert (lasting, np.isnan(endless)) == (approx(2), True)
