from math import exp, log

import numpy as np
import pytest
from pytest import approx

from fishassess.dynamics import production
from fishassess.dynamics.production import surplus_production

BIOMASS = np.array([40.0, 350, 1300])


@pytest.mark.parametrize("shape", [-0.6, 0.0, 2e-5, 0.01, 1.0, 2.5])
def test_the_slopes_are_those_of_the_production_curve(shape):
    def grown(biomass=BIOMASS, shape=shape):
        return surplus_production(biomass, 0.4, 900.0, shape)

    in_biomass = (grown(BIOMASS + 1e-3) - grown(BIOMASS - 1e-3)) / 2e-3
    in_shape = (grown(shape=shape + 1e-5) - grown(shape=shape - 1e-5)) / 2e-5
    assert production.production_slope_in_biomass(BIOMASS, grown(), 0.4, shape) == approx(in_biomass, rel=1e-7)
    assert production.production_slope_in_shape(BIOMASS, 0.4, 900.0, shape) == approx(in_shape, rel=1e-7)


def test_a_collapsed_stock_keeps_its_floor_and_owes_no_more_than_the_catch():
    # 200 grows by 60, and 3,000 shrinks by 3,300.
    biomass, catch = np.array([200.0, 200, 3000]), np.array([70.0, 300, 25])
    following, lacking = production.next_biomass(biomass, catch, 0.4, 800.0, 1.0, floor=0.01)
    assert (following, lacking) == (approx([190, 8, 8]), approx([0, 48, 25]))


def test_each_set_may_have_its_own_catches():
    catch = np.array([[70.0, 10, 0], [100, 30, 500]])
    biomass, lacking = production.biomass_history(np.array([200.0, 400]), catch, 0.4, 800.0, 1.0)
    assert biomass[:, :3] == approx(np.array([[200, 190, 237.95], [400, 380, 429.8]]))
    assert lacking.shape == (2, 3)


def test_biomass_within_a_year_lies_between_its_ends():
    found = production.biomass_within_year(np.array([[100.0, 60, 80, 40]]), 0.25)
    assert found.tolist() == [[90, 65, 70]]


def test_msy_of_three_shapes():
    found = production.maximum_sustainable_yield(np.full(3, 0.6), np.full(3, 900.0), np.array([0, 2, -0.5]))
    assert np.array(found[1:]) == approx(np.array([[900 / exp(1), 900 / 3**0.5, 225], [0.6, 0.2, 1.2]]))


@pytest.mark.parametrize("steepness", [0.25, 0.6, 0.99])
def test_the_intrinsic_rate_is_the_growth_of_a_scarce_stock(steepness):
    spawning, matrix = np.array([3.0, 5, 20, 30, 12]), np.eye(4, k=-1)
    matrix[0] = np.array([8, 20, 30, 12]) / 70 * 4 * steepness / (1 - steepness)
    growth = np.linalg.eigvals(matrix).real.max()
    assert log(1 + production.intrinsic_rate(np.arange(5), spawning, steepness)) == approx(log(growth), rel=1e-10)
