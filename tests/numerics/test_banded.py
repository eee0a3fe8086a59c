import numpy as np
import pytest

from fishassess.numerics.banded import BandedCholesky, band_places, solve_band
from fishassess.numerics.scatter import matches


@pytest.mark.parametrize(("size", "width"), [(12, 3), (11, 4), (7, 0), (5, 1), (4, 6)])
def test_banded_algebra_agrees_with_dense(size, width):
    generator = np.random.default_rng(size)
    root = np.triu(np.tril(generator.standard_normal((size, size))), -width) + 3 * np.eye(size)
    matrix, band = root @ root.T, np.zeros((size, width + 1))
    rows, columns = np.nonzero(matrix)
    places = band_places(rows, columns, width)
    band.flat[places] = matrix[rows, columns]
    factor, inverse = BandedCholesky.of(band), np.linalg.inv(matrix)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert factor.solve(np.eye(size)) == pytest.approx(inverse)
    right = generator.standard_normal((size, 3))
    assert factor.solve_by_blocks(right) == pytest.approx(inverse @ right)
    assert solve_band(band, right) == pytest.approx(inverse @ right)
    assert factor.inverse_band().ravel()[places] == pytest.approx(inverse[rows, columns])
    draws = factor.correlate(np.eye(size))
    assert draws.T @ draws == pytest.approx(inverse)


@pytest.mark.parametrize("beside", [2.0, np.nan])
def test_a_matrix_that_is_not_positive_definite_has_no_factor(beside):
    assert BandedCholesky.of(np.array([[1.0, beside], [1.0, 0.0]])) is None


def test_matches_pair_every_equal_number():
    left, right = np.array([2, 0, 7, 2]), np.array([2, 1, 0, 2])
    assert np.transpose(matches(left, right)).tolist() == np.argwhere(left[:, None] == right).tolist()
