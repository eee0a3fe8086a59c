import numpy as np
import pytest

from fishassess.numerics.autoregression import autoregressive_precision
from fishassess.numerics.bordered import BlockedMatrix, Bordered, solve_bordered


@pytest.mark.parametrize(("size", "width", "extra"), [(6, 1, 1), (7, 3, 3), (5, 2, 0), (1, 1, 2)])
def test_a_bordered_band_against_dense_algebra(size, width, extra):
    generator, total = np.random.default_rng(size), size + extra
    band, border = generator.uniform(-1, 1, (size, width + 1, 1)), generator.uniform(-1, 1, (size, extra, 1))
    band[:, 0] += 8
    corner, dense = generator.uniform(6, 9, (extra, 1)), np.zeros((total, total))
    for offset in range(min(width + 1, size)):
        dense[:size, :size] += np.diag(band[: size - offset, offset, 0], offset)
    dense[:size, size:], dense[size:, size:] = border[..., 0], np.diag(corner[:, 0])
    dense += np.triu(dense, 1).T
    matrix = Bordered(*(np.repeat(each, total, axis=-1) for each in (band, border, corner)))
    right = generator.standard_normal((total, total))
    solved = solve_bordered(matrix, right)
    assert solved.solution == pytest.approx(np.linalg.solve(dense, right))
    assert solved.gain == pytest.approx(np.diag(right.T @ np.linalg.solve(dense, right)) / 2)
    assert solved.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    errors = solve_bordered(matrix, right, np.eye(total)).solution - solved.solution
    assert errors @ errors.T == pytest.approx(np.linalg.inv(dense))


def test_the_precision_of_two_autoregressive_series_with_a_gap():
    sd, years = np.array([0.1, 0.2, 0.3, 0.4, 0.5]), np.array([0, 1, 3, 1000, 1001])
    covariance = np.outer(sd, sd) * 0.6 ** np.abs(years[:, None] - years)
    precision = autoregressive_precision(sd[:, None], np.array([[0.6], [0.36], [0], [0.6]]))
    assert precision.times(np.eye(5)) == pytest.approx(np.linalg.inv(covariance))
    assert precision.log_determinant == pytest.approx(-np.linalg.slogdet(covariance)[1])


def test_a_blocked_matrix_multiplies_as_the_whole_one_does():
    matrix, columns = np.eye(100, 70, -20) + 2 * np.eye(100, 70, 3), np.random.default_rng(0).random((70, 4))
    assert BlockedMatrix(matrix) @ columns == pytest.approx(matrix @ columns)
