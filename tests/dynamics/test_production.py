import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishassess.dynamics.production import biomass_history, maximum_sustainable_yield, surplus_production


def test_the_three_forms_match_their_closed_forms():
    biomass = np.array([250.0])
    assert surplus_production(biomass, 0.4, 1000.0, 1.0) == pytest.approx(0.4 * 250 * 0.75)
    assert surplus_production(biomass, 0.4, 1000.0, 0.0) == pytest.approx(0.4 * 250 * np.log(4))
    assert surplus_production(biomass, 0.4, 1000.0, 2.0) == pytest.approx(0.2 * 250 * (1 - 1 / 16))


@pytest.mark.parametrize(
    ("r", "capacity", "shape", "msy", "bmsy"),
    [(0.2736, 264_120, 1, 18_064, 132_060), (0.19, 279_000, 0, 19_501, 102_638), (0.368, 460_271, 1, 42_345, 230_135)],
)
def test_msy_of_the_uruguayan_parameters(r, capacity, shape, msy, bmsy):
    found = maximum_sustainable_yield(np.array([r]), np.array([capacity]), float(shape))
    assert (found[0][0], found[1][0]) == pytest.approx((msy, bmsy), rel=2e-4)


@given(st.floats(0.01, 1.5), st.floats(-0.9, 8))
def test_msy_is_the_top_of_the_production_curve(r, shape):
    msy, bmsy, fmsy = maximum_sustainable_yield(np.array([r]), np.array([1000.0]), shape)
    around = surplus_production(bmsy * np.array([0.99, 1, 1.01]), r, 1000.0, shape)
    assert around[1] == pytest.approx(msy[0])
    assert around.argmax() == 1
    assert fmsy * bmsy == pytest.approx(msy)


def test_catch_that_is_not_there_is_returned_as_shortfall():
    biomass, shortfall = biomass_history(np.array([100.0]), np.array([50.0, 80.0]), 0.4, 100.0, 1.0)
    assert biomass[0, 1] == 50
    assert shortfall[0] == pytest.approx([0, 80 - 60])
