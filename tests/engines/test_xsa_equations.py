"""Each of XSA's equations against values worked out apart from it."""

import numpy as np
import pytest

from fishassess.engines.xsa.calibration import constant_catchability, regression, with_power_model
from fishassess.engines.xsa.index_errors import ErrorPattern, drawn_errors, error_pattern
from fishassess.engines.xsa.iteration import DataSets, leap
from fishassess.engines.xsa.later_years import carried_survivors
from fishassess.engines.xsa.plus_group import with_plus_group
from fishassess.engines.xsa.replicates import centred, share_of_gap
from fishassess.engines.xsa.shrinkage import f_shrinkage, mean_fishing, p_shrinkage
from tests.engines.test_xsa import shortened, simulated_vpa
from tests.support import fit_document

FISHING = np.array([[[0.9, 0.9, 0.9], [0.1, 0.0, 0.7], [0.3, 0.4, 0.7], [0.4, 3.2, 0.7]]])


@pytest.fixture(scope="module")
def xsa():
    settings = {"sd": 0.3, "exact": False, "power_max_age": 1, "f_shrink_years": 3, "taper_range": 15, "min_se": 0.25}
    return fit_document(simulated_vpa(**settings)[1]).model.xsa


def test_the_mean_f_is_of_younger_ages_or_earlier_years_and_skips_zeros():
    assert mean_fishing(FISHING, 2, 5)[0] == pytest.approx([0.9, 0.1, 0.35, 1.8, 0.2, 0.4])
    assert mean_fishing(FISHING[:, 2:], 9, 1)[0] == pytest.approx([0.4, 3.2, 0.3, 0.4])


def test_without_its_level_the_mean_f_is_scaled_to_the_last_year():
    assert mean_fishing(FISHING, 2, 5, keeps_level=False)[0, 3:] == pytest.approx([1.8, 0.8, 1.6])


def test_f_shrinkage_gives_the_survivors_of_the_catch_equation():
    with np.errstate(all="ignore"):
        found = f_shrinkage(np.array([0.5, np.nan, 0.5, 0.5]), np.array([70, 70, 0, 70]), 0.2, np.array([4, 4, 4, 0]))
    assert found.values == pytest.approx([np.log(70 * 0.7 / (0.5 * np.expm1(0.7))), 0, 0, 0])
    assert found.weights.tolist() == [4, 0, 0, 0]


def test_p_shrinkage_divides_its_squares_by_one_less_than_the_weights():
    numbers = np.array([[[0, 0], [np.e, 0], [np.e**2, 0], [np.e**4.5, 5]]])
    with np.errstate(all="ignore"):
        found = p_shrinkage(numbers, np.array([1, 0.5, 1, 1]))
    assert found.values[0] == pytest.approx([2.8, 0])
    assert found.weights[0] == pytest.approx([1.5 / (0.5 * 1.8**2 + 0.8**2 + 1.7**2), 0])


def test_calibration_agrees_with_weighted_least_squares(xsa):
    tuning, generator = xsa.tuning, np.random.default_rng(1)
    numbers = generator.normal(9, 1, (1, len(tuning.row)))
    index = 0.7 * numbers + generator.normal(0, 0.2, numbers.shape)
    young, plateau, oldest = (tuning.column == column for column in (0, 2, 4))
    taper = tuning.taper[young]
    total, constant = taper.sum(), constant_catchability(tuning, index, numbers)
    borrowed = index[0, oldest] - np.average((index - numbers)[0, plateau], weights=taper)
    assert constant.predicted[0, oldest] == pytest.approx(borrowed)
    variance = taper @ (borrowed - numbers[0, oldest]) ** 2 / (total - 1)
    assert constant.error[0, oldest] == pytest.approx(np.sqrt(variance * (1 + 1 / total)))
    x, u = numbers[0, young], index[0, young]
    rise, start = np.polyfit(x, u, 1, w=np.sqrt(taper))
    power, inverted = with_power_model(tuning, index, numbers, constant, constant.error), (u - start) / rise
    assert power.predicted[0, young] == pytest.approx(inverted)
    assert power.predicted[0, ~young] == pytest.approx(constant.predicted[0, ~young])
    error, moments = np.sqrt(taper @ (inverted - x) ** 2 / (total - 2)), total * np.cov(x, u, aweights=taper, ddof=0)
    leverage = 1 + 1 / total + (u - np.average(u, weights=taper)) ** 2 / moments[1, 1]
    assert power.error[0, young] == pytest.approx(error * np.sqrt(leverage))
    fitted = regression(tuning, index, numbers)
    assert fitted.r_square[0, 0] == pytest.approx(moments[0, 1] ** 2 / moments[0, 0] / moments[1, 1])
    assert fitted.t_value[0, 0] == pytest.approx((1 - 1 / rise) * np.sqrt(moments[0, 0]) / error)


def test_survivors_are_the_weighted_mean_of_a_cohort_s_estimates(xsa):
    tuning, last = xsa.tuning, xsa.run(xsa.tuning.log_index[None]).last
    for column in (0, 2):
        terms = [(last.by_f_shrinkage.values[0, 20 + column], 4)]
        if column == 0:
            terms.append(tuple(each[0, 0] for each in p_shrinkage(last.numbers[:, :, 1:2], tuning.year_taper)))
        for back in range(column + 1):
            cell = np.flatnonzero((tuning.row == 19 - back) & (tuning.column == column - back))[0]
            later = sum(last.fishing[0, 19 - step, column - step] for step in range(back + 1))
            weight = (1 - (back / 15) ** 3) ** 3 / max(last.calibration.error[0, cell], 0.25) ** 2 / np.exp(later)
            terms.append((last.calibration.predicted[0, cell] - later - 0.2 * (back + 1), weight))
        values, weights = zip(*terms, strict=True)
        assert np.log(last.survivors[0, 20 + column]) == pytest.approx(np.average(values, weights=weights), rel=1e-12)


def test_a_leap_lands_on_the_limit_of_a_geometric_series_but_not_on_a_point_it_leaves():
    rates = np.array([[0.9], [0.999], [1.1], [-0.5]])
    found = leap(*(0.1 * rates**step for step in range(3)))[:, 0]
    assert found == pytest.approx([0, 0, 0.4, 0.025], abs=1e-9)
    assert leap(*(np.full((1, 1), 0.1 * step) for step in range(3)))[0, 0] == pytest.approx(1)


def test_settling_reaches_the_same_point_in_fewer_iterations_and_heeds_moved_targets(xsa):
    observed = xsa.tuning.log_index[None]
    plain = xsa.run(observed)
    settled = xsa.settle(DataSets(observed, xsa.catch[None]), 2 * plain.survivors)
    assert settled.survivors == pytest.approx(plain.survivors, rel=1e-4)
    assert settled.converged[0]
    assert settled.iterations < plain.iterations / 2
    last = xsa.settle(DataSets(observed, xsa.catch[None], np.full((1, 1), 2), np.ones((1, 1))), plain.survivors).last
    mean, weight = p_shrinkage(last.numbers[:, :, 1:2], xsa.tuning.year_taper)
    assert last.by_p_shrinkage.values[0, 20] == pytest.approx((mean + weight**-0.5)[0, 0])
    doubled = f_shrinkage(2 * last.fishing[0, 0, 2:4].mean(), xsa.catch[0, -1], 0.2, 1)
    assert last.by_f_shrinkage.values[0, 0] == pytest.approx(doubled.values)


def test_the_plus_group_and_the_next_year():
    numbers, fishing = np.array([[[100, 40], [400, 50], [1600, 60.0]]]), np.array([[[0.1, 0.3], [0, 0], [0.8, 0]]])
    whole, rates = with_plus_group(numbers, fishing, np.array([[1, 2, 3, 4.0]]), np.array([[9, 0, 8]]), np.full(3, 0.2))
    first, last = 9 * 0.5 / (0.3 * -np.expm1(-0.5)), 8 / (0.8 * -np.expm1(-1))
    assert whole[0, :, -1] == pytest.approx([first, (first + 40) * np.exp(-0.5), last, 3 + last / np.e])
    assert whole[0, -1, :2] == pytest.approx([400, 4])
    assert rates[0, :, -1] == pytest.approx([0.3, 0, 0.8])


def test_survivors_are_carried_through_later_catches():
    _, document = simulated_vpa(exact=False)
    whole = fit_document(document).model.xsa
    earlier = fit_document(shortened(document, 2017)).solution.point
    start, answer = carried_survivors(earlier, whole.catch[None], whole), whole.run(whole.tuning.log_index[None])
    born_before = np.r_[:20, 22:24]
    assert start[0, born_before] == pytest.approx(answer.survivors[0, born_before], rel=0.02)


def test_the_error_pattern_of_a_small_table():
    residuals = np.array([[1, 2], [1, -2], [1, 2], [-1, 2], [-1, -2], [-1, -2.0]]) / 10
    pattern = error_pattern(residuals, np.ones(6), 0.5)
    variance = (np.array([0.12, 0.48]) + 4 * 0.06) / 9
    assert (pattern.sd, pattern.freedom) == (pytest.approx(np.sqrt(variance)), pytest.approx([9, 9]))
    sizes = np.array([0.1, 0.2]) / np.sqrt(variance)
    sizes /= np.sqrt(np.mean(sizes**2))
    assert pattern.among_ages == pytest.approx(sizes.prod() / 3)
    assert pattern.among_years == pytest.approx((3 * sizes[0] ** 2 - sizes[1] ** 2) / 10 + 1 / 6)
    assert np.abs(pattern.scores[:2]) == pytest.approx(sizes)


@pytest.mark.parametrize("method", ["residual", "parametric"])
def test_drawn_errors_have_the_pattern(method):
    pattern = ErrorPattern(np.array([0.2, 0.4]), np.array([12, 1e6]), 0.3, 0.6, np.array([-1.0, 1.0]))
    errors = drawn_errors(pattern, 3, method, 20_000, np.random.default_rng(1))
    assert errors[:, 2].var(axis=0) == pytest.approx([0.04 * 12 / 10, 0.16], rel=0.04)
    assert np.corrcoef(errors[:, 2].T)[0, 1] == pytest.approx(0.3, abs=0.03)
    assert np.corrcoef(errors[:, 1:, 1].T)[0, 1] == pytest.approx(0.6, abs=0.02)
    assert (len(np.unique(errors[:, 0, 1].round(1))) <= 4) == (method == "residual")


def test_only_the_replicates_on_the_side_of_the_free_fit_move():
    moving = [0, 0, 0, 0, 0, 0.25, 0.75, 1, 1, 1]
    assert share_of_gap(np.arange(10), 1) == pytest.approx(moving)
    assert share_of_gap(np.arange(10), -1) == pytest.approx(moving[::-1])


@pytest.mark.parametrize(("level", "expected"), [(0.5, [0.5 / 1.2, 1, 1.2]), (3, [1 / 1.2, 1, 3.6])])
def test_centred_replicates_span_the_intervals_of_both_fits(level, expected):
    estimate = np.array([[30.0, 70, 0]])
    survivors = 1.1 * level * estimate * 1.2 ** np.linspace(-1, 1, 101)[:, None]
    moved = centred(survivors, estimate, level * estimate, lambda each: each.sum(axis=1))
    assert moved[[0, 50, 100]] == pytest.approx(np.outer(expected, estimate))
