import numpy as np
import pytest

from fishassess.dynamics.vpa import exact_step, mean_survival, pope_step, time_taper


def test_popes_step_takes_the_catch_at_midyear():
    left = (1000 * np.exp(-0.15) - 200) * np.exp(-0.15)
    numbers, fishing = pope_step(np.array([left, 0, 50]), np.array([200, 10, 0]), np.array(0.3))
    assert numbers == pytest.approx([1000, 10 * np.exp(0.15), 50 * np.exp(0.3)])
    assert fishing == pytest.approx([np.log(1000 / left) - 0.3, 0, 0])


def test_the_exact_step_inverts_the_catch_equation():
    rates = np.array([0, 0.01, 0.5, 3])
    survival = np.exp(-rates - 0.4)
    numbers, fishing = exact_step(800 * survival, 800 * rates / (rates + 0.4) * (1 - survival), np.array(0.4))
    assert numbers == pytest.approx(800, rel=1e-12)
    assert fishing == pytest.approx(rates, abs=1e-12)
    assert np.ravel(exact_step(np.zeros(1), np.array([10]), np.array(0.4))) == pytest.approx([10 * np.exp(0.2), 0])


def test_mean_survival_is_the_average_over_the_period():
    found = mean_survival(np.full(3, 0.8), np.array([0, 0.5, 0.25]), np.array([0, 0.5, 0.75]))
    assert found == pytest.approx([1, np.exp(-0.8 * 0.500005), (np.exp(-0.2) - np.exp(-0.6)) / 0.4], rel=1e-9)


def test_the_taper_is_tricubic_or_a_plain_window():
    back = np.array([0.0, 5, 10, 11])
    assert time_taper(back, 10, 3) == pytest.approx([1, (7 / 8) ** 3, 0, 0])
    assert time_taper(back, 10, 0) == pytest.approx([1, 1, 0, 0])
