"""What the searches for a rate promise: where they start, how fast they close in, and when they stop."""

import numpy as np
import pytest
from pytest import approx

from fishassess.dynamics import fishing
from fishassess.dynamics.cohort import LifeTable, fish_year
from fishassess.dynamics.fishing import Continuous, Pulse
from fishassess.dynamics.vpa import exact_step, mean_survival, pope_step

BIOMASS = np.array([[300.0, 200, 120], [90, 400, 250]])
MORTALITY = np.array([0.45, 0.3, 0.2])
FLEETS = [np.array([0.2, 0.7, 1.3]), np.array([1.1, 0.6, 0.3])]
BASE = np.array([0.05, 0.1, 0.15])


def catches_at(rates, biomass=BIOMASS):
    """Baranov's equation, for `rates` by fleet and set."""
    by_fleet = [np.outer(rate, fleet) for rate, fleet in zip(rates, FLEETS, strict=False)]
    total = MORTALITY + BASE + sum(by_fleet)
    return [(biomass * each / total * (1 - np.exp(-total))).sum(axis=1) for each in by_fleet]


def solved(catches, biomass=BIOMASS, fishery=None):
    return np.array((fishery or Continuous()).rates_for(biomass, MORTALITY, BASE, FLEETS[: len(catches)], catches))


@pytest.fixture
def steps(monkeypatch):
    taken, exposure = [], Continuous.exposure
    monkeypatch.setattr(Continuous, "exposure", lambda *given: taken.append(1) or exposure(*given))
    return taken


def test_the_search_starts_from_a_catch_taken_at_midyear(monkeypatch):
    monkeypatch.setattr(fishing, "_NEWTON_STEPS", 0)
    at_midyear = (BIOMASS * np.sqrt(np.exp(-MORTALITY - BASE))) @ FLEETS[0]
    assert solved([np.array([0.25, 3]) * at_midyear])[0] == approx(np.log([4 / 3, 10]))
    assert solved([3 * at_midyear], fishery=Continuous(1.5))[0] == approx(1.5)


def test_a_step_for_one_fleet_cubes_the_error(monkeypatch):
    monkeypatch.setattr(fishing, "_NEWTON_STEPS", 1)
    rate = np.array([0.6, 1.7])
    given = BIOMASS * FLEETS[0], MORTALITY + BASE, FLEETS[0], catches_at([rate])[0]
    far, near = (Continuous()._single_rate(rate + gap, *given) - rate for gap in (0.004, 0.002))
    assert far / near == approx(8, rel=0.01)


@pytest.mark.parametrize(
    ("rates", "most"),
    [
        ([[0.15, 0.3]], 2),
        ([[0.001, 2.5]], 3),
        ([[4.8, 3.5]], 4),
        ([[0.05, 0.02], [0.03, 0.04]], 3),
        ([[0.001, 0.9], [0.002, 1.4]], 6),
    ],
)
def test_rates_are_found_to_rounding_in_a_few_steps(rates, most, steps):
    assert solved(catches_at(rates)) == approx(np.array(rates), rel=1e-11, abs=0)
    assert len(steps) <= most


@pytest.mark.parametrize("fleets", [1, 2])
def test_the_rates_do_not_depend_on_the_unit_of_biomass(fleets, steps):
    rates, counts = np.array([[0.4, 0.2], [0.3, 0.7]])[:fleets], []
    for unit in (1, 1e-9, 1e9):
        assert solved(catches_at(rates, unit * BIOMASS), unit * BIOMASS) == approx(rates, rel=1e-11)
        counts.append(len(steps))
    assert counts == [counts[0], 2 * counts[0], 3 * counts[0]]
    present = 1e-9 * BIOMASS * np.exp(-0.3 * MORTALITY)
    shares = solved([0.25 * present @ fleet for fleet in FLEETS[:fleets]], 1e-9 * BIOMASS, Pulse(0.9, 0.3))
    assert shares == approx(0.25)


@pytest.mark.parametrize("fleets", [1, 2])
def test_a_search_with_nothing_to_catch_or_too_little_ends_at_once(fleets, steps):
    assert not solved([np.zeros(2)] * fleets).any()
    assert len(steps) == 1
    assert (solved([np.full(2, 1e5)] * fleets) == 5).all()
    assert len(steps) <= 5


def test_a_fleet_that_starts_at_the_highest_rate_comes_down_from_it():
    """The start for the first fleet is 0.82."""
    rates = np.array([[0.7, 0.7], [0.01, 0.01]])
    assert solved(catches_at(rates), fishery=Continuous(0.71)) == approx(rates, rel=1e-10)


def test_a_pulse_has_only_the_room_that_the_most_fished_age_leaves():
    assert solved([np.full(2, 1e5)], fishery=Pulse(0.9, 0.3)) == approx(0.75)
    assert not solved([np.full(2, 1e5)], fishery=Pulse(0.1, 0.3)).any()


def test_each_set_has_its_own_catch_and_an_idle_fleet_takes_nothing():
    none = np.zeros(3)
    life = LifeTable(True, MORTALITY + BASE, none, np.ones(3), none, none, none)
    rates = np.array([[0.0, 0.4], [0, 0]])
    year = fish_year(BIOMASS, life, Continuous(), FLEETS, [0.0, 0.0], [catches_at(rates)[0], 0.0])
    assert (year.rates[0], np.array(year.catches)) == (approx(rates[0]), approx(np.array(catches_at(rates))))
    year = fish_year(BIOMASS, life, Continuous(), FLEETS, [0.0, 1.0], [30.0, 0.0])
    assert np.array(year.catches) == approx(np.array(catches_at([year.rates[0], [1, 1]])))
    assert year.catches[0] == approx(30)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_step_back_does_not_depend_on_the_unit_of_numbers(unit):
    survival, mortality = np.exp(-np.array([0.5, 2.3])), np.array(0.3)
    catch = unit * np.array([0.2 / 0.5, 2 / 2.3]) * (1 - survival)
    assert np.array(exact_step(unit * survival, catch, mortality)) == approx(np.array([[unit, unit], [0.2, 2]]))
    numbers, rate = pope_step(unit * survival, catch, mortality)
    assert numbers * np.exp(-rate - 0.3) == approx(unit * survival)


def test_the_exact_step_needs_few_iterations(monkeypatch):
    rates, calls, expm1 = np.array([0, 0.4, 2.5]), [], np.expm1
    total = rates + 0.6
    monkeypatch.setattr(np, "expm1", lambda values: calls.append(1) or expm1(values))
    found = exact_step(np.exp(-total), rates / total * (1 - np.exp(-total)), np.array(0.6))[1]
    assert found == approx(rates, abs=1e-13)
    assert len(calls) <= 5


def test_survival_through_a_period_that_starts_the_year():
    assert mean_survival(np.array([0.8]), np.zeros(1), np.array([0.5])) == approx((1 - np.exp(-0.4)) / 0.4)
