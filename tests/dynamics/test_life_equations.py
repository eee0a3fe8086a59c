"""Growth, natural mortality, cohorts in probabilities and the ergodic indicators, against values worked by hand."""

from math import log

import numpy as np
import pytest
from pytest import approx

from fishassess.dynamics import ergodic, growth, matrix, natural_mortality, sequential


def test_curves_of_age():
    assert growth.von_bertalanffy(5.5, 80, log(2) / 3, -0.5) == approx(60)
    assert natural_mortality.age_at_share_of_asymptote(0.75, log(2) / 3, -0.5) == approx(5.5)
    assert growth.weight_at_length(20, 0.01, 3) == approx(80)
    assert growth.logistic(np.array([1, 3, 7]), 3, log(3) / 2) == approx([0.25, 0.5, 0.9])
    assert growth.mean_of_successive_ages(np.array([[2.0, 6, 14, 18]]), 0.25).tolist() == [[3, 8, 15, 18]]


@pytest.mark.parametrize(
    ("method", "given", "expected"),
    [
        ("hoenig_fish", [20], 4.30596 / 20.6082),
        ("hoenig_all_taxa", [20], 4.22070 / 18.9501),
        ("alagaraja", [20], 4.60517 / 20),
        ("then_longevity", [20], 4.899 / 15.5504),
        # The logarithms of the three are 2, −2 and 1.30103.
        ("pauly", [100, 0.01, 20], 10**-1.270303),
        ("then_growth", [100, 0.1], 4.118 * 10**-1.39),
        ("taylor", [0.2, -0.5], 2.99573 / 14.47866),
        ("jensen_growth", [0.2], 0.3),
        ("jensen_maturity", [3], 0.55),
        ("rikhter_efanov", [10], 1.521 / 5.24807 - 0.155),
    ],
)
def test_natural_mortality(method, given, expected):
    assert getattr(natural_mortality, method)(*given) == approx(expected, rel=2e-5)


def test_the_backward_recursion_rebuilds_a_stock_run_forwards():
    generator = np.random.default_rng(0)
    survival, deaths = generator.uniform(0.3, 0.5, (4, 4)), generator.uniform(0.1, 0.3, (4, 4))
    lived, died = (each[:, [0, 1, 2, 3, 3]] for each in (survival, deaths))
    numbers = generator.uniform(100, 900, (4, 5))
    for year in range(3):
        alive = numbers[year] * lived[year]
        numbers[year + 1, 1:] = [*alive[:3], alive[3] + alive[4]]
    found = sequential.backward_recursion(numbers * (1 - lived - died), np.array([deaths] * 2), survival[[-1, -1]])
    assert (found[0], found[1]) == (approx(np.array([numbers] * 2)), approx(np.array([survival] * 2)))
    assert (sequential.for_every_age(survival) == lived).all()


def test_probabilities_and_rates():
    survival = np.exp([-0.8])
    assert np.ravel(sequential.instantaneous_rates(survival, 0.625 * (1 - survival))) == approx([0.5, 0.3])
    assert sequential.survival_at_extraction(np.array([0.3]), 0.25) == approx([0.45])


# With a plus group a recruit is 1, 0.5, 0.2 and 0.6 fish.
SURVIVAL, BETAS = np.array([[0.5, 0.4, 0.6, 0.8]]), np.array([0.1, 0.6, 5, 3])


def test_ergodic_indicators():
    assert ergodic.stable_structure(SURVIVAL, True)[0] == approx(np.array([1, 0.5, 0.2, 0.6]) / 2.3)
    assert ergodic.compensation(SURVIVAL, BETAS, True) == approx([3.2])
    assert [ergodic.survival_norm(SURVIVAL, plus_group)[0] for plus_group in (True, False)] == [0.8, 0.6]
    assert ergodic.safe_recruit_share(SURVIVAL, BETAS, 2, True) == approx([3 / (1 + 2.9 + 1.2)])
    assert ergodic.recruits_by_balance(np.full((1, 1, 3), 0.8), np.full((1, 1, 3), 0.5), True).tolist() == [
        [approx(5 / 2.6)]
    ]
    assert ergodic.next_accessibility(0.5, np.array([0.4]), np.array([0.7])) == approx([0.25])


@pytest.mark.parametrize(("second", "expected"), [(5.5, 4), (6.5, np.inf), (8, np.inf)])
def test_no_share_of_recruits_is_unsafe_if_the_young_ages_are_enough(second, expected):
    assert ergodic.safe_recruit_share(SURVIVAL, np.array([0.75, second, 3, 2]), 2, True) == approx([expected])


def test_spawners_at_replacement_when_an_age_just_reaches_it():
    """A recruit leaves 0.25, 1 and 2 recruits, and 1, 3 and 7 of weight, by the end of each age."""
    found = ergodic.spawners_at_replacement(np.full(3, 0.5), np.array([0.25, 1.5, 4]), np.array([1.0, 4, 16]), False)
    assert found == approx((3, 1 + 6 * 0.75 / 1.75))


def test_steepness_bounds_are_those_of_curves_with_that_slope():
    """Four times the unfished recruits per spawner: R = 4 S / (1 + 3 S), 4 S / 4^S, and 4 S."""
    assert ergodic.steepness_bounds(10, 2.5, 0.2) == approx((0.8 / 1.6, 0.8 / 4**0.2, 0.8))


def test_perturbing_a_matrix_of_three_classes():
    matrices = np.array([[[0.1, 0.9, 2.5], [0.4, 0.2, 0], [0, 0.6, 0.7]], [[0, 0, 9], [0.3, 0, 0], [0, 0.5, 0.1]]])
    (rate, _), found = matrix.dominant(matrices), matrix.perturbation(matrices)
    for row, column in np.ndindex(3, 3):
        nudged = matrices.copy()
        nudged[:, row, column] += 1e-7
        slope = (np.abs(np.linalg.eigvals(nudged)).max(axis=1) - rate) / 1e-7
        assert found.sensitivities[:, row, column] == approx(slope, rel=1e-5)
    assert found.elasticities.sum(axis=(1, 2)) == approx(1)
    assert matrix.net_reproductive_rate(matrices) == approx([0.1 + 0.45 + 2.5, 1.5])
