import math

import numpy as np
import pytest
from scipy.stats import norm

import fishassess
from fishassess.analysis.estimates import Estimate, estimates_of, quantile_cv, quantiles
from fishassess.analysis.screens.intervals import draw_checks, outside_checks
from fishassess.engines.results import Draws
from fishassess.engines.status import ratio
from fishassess.output.document import fit_document, plain
from tests.advice.known import FAULTS, severities


def summarised(point, **draws):
    return estimates_of(Draws({name: np.array([point]) for name in draws}), Draws(draws), 0.9)


def test_the_cv_is_that_of_a_normal_and_ignores_wild_draws():
    values = norm.ppf((np.arange(10_000) + 0.5) / 10_000, 50, 10)
    assert [quantile_cv(values), quantile_cv(-values)] == pytest.approx([0.2, 0.2], rel=1e-3)
    values[-20:] = 1e9
    assert quantile_cv(values) == pytest.approx(0.2, rel=1e-3)
    assert quantile_cv(np.zeros(5)) is None
    assert quantile_cv(np.array([1, 2, 3, np.inf])) is None


def test_infinite_draws_keep_their_rank():
    assert quantiles(np.array([-np.inf, 1, 2, 3, np.inf]), [0.1, 0.375, 0.75, 0.8]) == [-math.inf, 1.5, 3, math.inf]


def test_a_ratio_to_zero_is_unbounded():
    found = ratio(np.array([1.0, 1, 0, 1, 1]), np.array([4.0, 0, 0, np.nan, -1]))
    np.testing.assert_equal(found, [0.25, np.inf, np.nan, np.nan, np.nan])


def test_only_draws_without_a_value_are_passed_over():
    values = np.arange(101.0)
    found = summarised(50, plain=values, open=np.where(values > 90, np.inf, values), gaps=np.append(values, np.nan))
    assert [found["plain"].lower, found["plain"].upper, found["gaps"].upper] == pytest.approx([5, 95, 95])
    assert (found["open"].lower, found["open"].unbounded, found["plain"].unbounded) == (pytest.approx(5), True, False)
    assert summarised(np.nan, lone=np.array([1, np.nan]))["lone"] == Estimate(None)


@pytest.mark.parametrize(("code", "odd"), [("draws_without_yield", 0), ("undefined_draws", np.nan)])
@pytest.mark.parametrize(("count", "severity"), [(0, None), (4, "note"), (6, "caution")])
def test_odd_draws_are_a_caution_once_they_can_move_the_interval(code, odd, count, severity):
    values = np.where(np.arange(100) < count, odd, 7.0)
    checks = draw_checks(summarised(7, MSY=values), Draws({"MSY": values}), 0.9)
    assert [(check.code, check.severity) for check in checks] == ([(code, severity)] if severity else [])


def test_an_estimate_outside_its_interval_is_explained():
    inside = {"K": Estimate(2, 2, 3), "F_last": Estimate(3, 2, math.inf), "r": Estimate(9), "p": Estimate(None, 1, 2)}
    assert not list(outside_checks(inside, False))
    (minor,), (major,) = (
        outside_checks({name: Estimate(value, 2, 3)}, value < 2) for name, value in (("K", 1), ("B_last", 4))
    )
    assert (minor.code, minor.severity, major.severity) == ("estimate_outside_interval", "note", "caution")
    assert ("on a bound" in str(minor.finding), "on a bound" in str(major.finding)) == (True, False)


def test_draws_that_cannot_replace_themselves_stay_in_the_intervals():
    written = fishassess.load_stock(FAULTS / "undefined_draws_dropped.yaml").document()
    written["models"]["aspm_free_h"]["uncertainty"] = "narrow"
    fit = fishassess.fit(fishassess.stock_from(written), "aspm_free_h", replicates=40)
    found = plain(fit_document(fit))["estimates"]
    assert (found["MSY"]["lower"], found["Fmsy"]["lower"]) == (0, 0)
    assert (found["F_over_Fmsy"]["upper"], found["F_over_Fmsy"]["unbounded"]) == (None, True)
    assert severities(fit)["draws_without_yield"] == "caution"
