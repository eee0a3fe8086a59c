import numpy as np
import pytest

from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Continuous
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age.schedule import Schedule


def test_under_a_hockey_stick_fmsy_can_be_the_rate_past_which_the_stock_crashes():
    """With one age and a plus group, a recruit is 1 / (1 − e^(−Z)) spawners, and its yield rises with F for ever."""
    crash, one = np.geomspace(0.05, 1.5, 200), np.ones(1)
    curve = RecruitmentCurve("hockey_stick", 1 - np.exp(-0.3 - crash), np.full(200, 0.01))
    life = LifeTable(True, 0.3 * one, one, one, one, 0 * one, 0 * one)
    found = Schedule((0, 0), life, Continuous(), [""], [one], [1.0], [1.0], curve, 1).maximum_sustainable_yield()
    assert found["Fmsy"] == pytest.approx(crash, rel=1e-4)
    assert found["Bmsy"] == pytest.approx(100, rel=1e-4)
