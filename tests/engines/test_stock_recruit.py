import numpy as np
import pytest

from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age.stock_recruit import draw_curve, fit_curve, is_on_bound, residual_correlation

SPAWNERS = np.linspace(50, 900, 24)
SHAPES = {
    "ricker": SPAWNERS * np.exp(-SPAWNERS / 400),
    "beverton_holt": SPAWNERS / (1 + SPAWNERS / 400),
    "hockey_stick": np.minimum(SPAWNERS, 400),
}
ALTERNATING, IN_RUNS = np.tile([0.3, -0.3], 12), np.repeat([0.3, -0.3, -0.3, 0.3], 6)


def drawn(form, recruits, count=4000):
    return draw_curve(form, np.tile(SPAWNERS, (count, 1)), np.tile(recruits, (count, 1)), np.random.default_rng(1))


@pytest.mark.parametrize("form", SHAPES)
def test_each_curve_is_recovered_and_a_zero_is_passed_over(form):
    recruits = 3 * SHAPES[form] * (np.arange(24) != 5)
    for curve, tolerance in (
        (fit_curve(form, SPAWNERS[None], recruits[None]).curve, 1e-4),
        (drawn(form, recruits, 5).curve, 1e-3),
    ):
        assert curve.slope == pytest.approx(3, rel=tolerance)
        assert 1 / curve.crowding == pytest.approx(400, rel=tolerance)


@pytest.mark.parametrize("errors", [ALTERNATING, IN_RUNS], ids=["independent", "autocorrelated"])
def test_a_ricker_curve_has_the_errors_of_its_regression(errors):
    recruits = 3 * SHAPES["ricker"] * np.exp(errors)
    (slope, intercept), covariance = np.polyfit(SPAWNERS, np.log(recruits / SPAWNERS), 1, cov=True)
    residuals = np.log(recruits / SPAWNERS) - intercept - slope * SPAWNERS
    best, draws = fit_curve("ricker", SPAWNERS[None], recruits[None]), drawn("ricker", recruits)
    assert (best.squares[0], best.sigma[0]) == pytest.approx((residuals @ residuals, residuals.std(ddof=2)))
    sample = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    correlation = np.clip(sample + (1 + 3 * sample) / 24, 0, 0.8)
    # Student's t with 22 degrees of freedom, of which 90% lies within 1.717.
    reach = 1.717 * np.sqrt(np.diag(covariance) * (1 + correlation) / (1 - correlation))
    for values, centre, half in zip(
        (draws.curve.crowding, np.log(draws.curve.slope)), (-slope, intercept), reach, strict=True
    ):
        assert np.quantile(values, [0.05, 0.5, 0.95]) == pytest.approx(
            [centre - half, centre, centre + half], abs=0.1 * half
        )
    assert np.mean(draws.sigma**-2) == pytest.approx(best.sigma[0] ** -2, rel=0.015)


def test_residual_correlation_is_corrected_for_its_bias_and_kept_in_range():
    curve = RecruitmentCurve("ricker", np.full(3, 3.0), np.full(3, 1 / 400))
    errors = np.array([np.tile(np.repeat([0.3, -0.3], 3), 4), ALTERNATING, np.full(24, 0.3)])
    found = residual_correlation(curve, np.tile(SPAWNERS, (3, 1)), 3 * SHAPES["ricker"] * np.exp(errors))
    assert found == pytest.approx([9 / 24 + (1 + 27 / 24) / 24, 0, 0.8])


def test_without_contrast_the_elasticity_of_a_beverton_holt_curve_follows_its_prior():
    spawners = np.tile(np.linspace(499, 501, 24), (3000, 1))
    curve = draw_curve(
        "beverton_holt", spawners, np.tile(np.exp(ALTERNATING), (3000, 1)), np.random.default_rng(1)
    ).curve
    assert np.quantile(1 / (1 + 500 * curve.crowding), [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.03)


def test_a_straight_or_flat_curve_is_on_a_bound():
    spawners, recruits = np.tile(SPAWNERS, (3, 1)), np.array([SPAWNERS, SHAPES["beverton_holt"], np.ones(24)])
    straight, flat = is_on_bound(fit_curve("beverton_holt", spawners, recruits).curve, spawners, recruits)
    assert (straight.tolist(), flat.tolist()) == ([True, False, False], [False, False, True])
