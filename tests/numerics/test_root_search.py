import numpy as np
import pytest

from fishassess.numerics.search import bracketed_root


def test_bisecting_ahead_finds_the_same_roots_in_fewer_calls():
    roots, calls = np.array([0.123456, 7.5, 20.0]), []

    def rising(points, rows):
        calls.append(len(points))
        gap = 1e6 * (points - roots[rows])
        return np.where(gap < -1, -np.inf, gap + 0.1 * np.tanh(gap))

    plain = bracketed_root(rising, np.zeros(3), np.full(3, 10.0), 1e-8)
    plain_calls, calls[:] = len(calls), []
    ahead = bracketed_root(rising, np.zeros(3), np.full(3, 10.0), 1e-8, batch=512)
    assert ahead == pytest.approx([0.123456, 7.5, 10], abs=1e-12) and ahead == pytest.approx(plain, abs=1e-12)
    assert len(calls) < plain_calls / 2 and max(calls) <= 512
