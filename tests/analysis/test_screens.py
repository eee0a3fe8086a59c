from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import fishassess
from fishassess.analysis.screens.indices import index_checks
from fishassess.analysis.screens.measures import autocorrelation, excess_scatter, explained_share
from fishassess.analysis.screens.start import starts_developed
from fishassess.engines.results import IndexFit
from tests.advice.known import FAULTS, severities
from tests.support import by_year, codes, fit_document, simulated_document

# Signs with no pattern: 13 runs, and a lag-1 autocorrelation of −0.05.
SCATTER = 0.1 * np.tile([1.0, 1, -1, -1], 6)
WAVE = 0.1 * np.repeat([1.0, -1, 1, -1], 6)


def index_with(residuals, trend=0.05, sd=0.1, name="survey", age=None):
    years = np.arange(2021 - len(residuals), 2021)
    predicted = np.exp(trend * (years - 2000))
    return IndexFit(name, years, predicted * np.exp(residuals), predicted, np.full(len(years), sd), age)


def screened(*indices, last_year=2020):
    return {check.code: check.severity for check in index_checks(indices, last_year)}


def test_autocorrelation_by_hand():
    # About their mean of 3: −2, 0, 2, 0 and, in the second series, −1, 1.
    first, second = np.array([1, 3, np.nan, 5, 3]), np.array([10.0, 12])
    assert autocorrelation([np.array([1.0, 2, 3, 4])]) == pytest.approx(1.25 / 5)
    assert autocorrelation([first, second, np.array([np.nan])]) == pytest.approx(-1 / 10)
    assert autocorrelation([np.ones(4)]) == 0


def test_the_explained_share_by_hand():
    logs, residuals = [np.array([1, 3, np.nan, 5]), np.array([7.0, 9])], [np.array([1, 0, np.nan, -1]), np.ones(2)]
    assert explained_share(logs, residuals) == pytest.approx(1 - 4 / 10)
    assert np.isnan(explained_share([np.ones(3)], [np.ones(3)]))


@pytest.mark.parametrize(("count", "size"), [(5, 1.7), (30, 1.3), (30, 0.9)])
def test_excess_scatter_follows_chi_squared(count, size):
    assert excess_scatter(np.full(count, -size)) == pytest.approx((size, chi2.sf(count * size**2, count)), rel=0.03)


def test_a_sound_index_passes_every_screen():
    assert screened(index_with(SCATTER)) == screened(index_with(SCATTER), last_year=2022) == screened() == {}


def test_patterned_residuals_unless_they_are_few_or_rounding_or_so_by_design():
    wave = index_with(WAVE)
    assert screened(wave, index_with(SCATTER, name="other")) == {"residuals_patterned": "caution"}
    assert screened(index_with(WAVE / 200)) == screened(index_with(WAVE[3:8], trend=1)) == {}
    assert screened(replace(wave, one_step_ahead=SCATTER * 10)) == {}


def test_residuals_all_on_one_side_are_a_pattern():
    assert screened(index_with(SCATTER / 2 + 0.06)) == {"residuals_patterned": "caution"}


def test_a_moderate_autocorrelation_counts_only_over_enough_points():
    # Runs of three have an autocorrelation of about 0.38.
    ages = [index_with(0.1 * np.tile([1.0, 1, 1, -1, -1, -1], 4), age=age) for age in (1, 2, 3)]
    assert (screened(ages[0]), screened(*ages)) == ({}, {"residuals_patterned": "caution"})


@pytest.mark.parametrize(("trend", "expected"), [(0.004, {"index_unexplained": "caution"}), (0.012, {})])
def test_an_index_that_the_model_does_not_explain(trend, expected):
    assert screened(index_with(SCATTER, trend)) == expected


@pytest.mark.parametrize(
    ("points", "ratio", "severity"), [(24, 1.38, None), (24, 1.45, "caution"), (4, 1.7, None), (4, 3.1, "unreliable")]
)
def test_residuals_larger_than_the_stated_error(points, ratio, severity):
    assert screened(index_with(SCATTER[:points], sd=0.1 / ratio)).get("residuals_exceed_cv") == severity


@pytest.mark.parametrize(("last_year", "severity"), [(2023, "caution"), (2029, "caution"), (2030, "unreliable")])
def test_years_without_an_index_count_from_the_latest_of_all(last_year, severity):
    old = index_with(np.append(SCATTER[:12], np.full(12, np.nan)), trend=0.1, name="old")
    assert screened(old, index_with(SCATTER), last_year=last_year) == {"index_ends_early": severity}


@pytest.mark.parametrize(
    ("catch", "developed"),
    [([30, 40, 50, 100, 90, 80], False), ([35, 40, 50, 100, 90, 80], True), ([5, 90, 100, 70, 70, 70], True)],
)
def test_catches_that_begin_as_a_developed_fishery(catch, developed):
    assert starts_developed(np.array(catch, dtype=float)) == developed


@pytest.mark.parametrize(
    ("catch", "start", "raised"), [(100, 1, True), (100, 0.6, False), (18, 1, False), (20, 1, True)]
)
def test_an_unfished_start_is_doubted_unless_the_catches_are_harmless(catch, start, raised):
    model = {"engine": "production", "parameters": {"r": 0.4, "K": 1000, "initial_depletion": start}}
    fit = fit_document({"name": "Steady", "catch": by_year([catch] * 5), "models": {"model": model}})
    assert ("unfished_start_doubtful" in codes(fit)) == raised


@pytest.mark.parametrize(
    ("name", "model", "code", "severity", "words"),
    [
        ("wave_in_residuals", "m", "residuals_patterned", "caution", "autocorrelation 0.65"),
        ("started_fished", "m", "unfished_start_doubtful", "caution", "initial_depletion: [0.2, 0.6]"),
        ("index_ends_early", "m", "index_ends_early", "unreliable", "13 years"),
        ("stated_cv_too_small", "published", "residuals_exceed_cv", "unreliable", "4.3 times"),
    ],
)
def test_misleading_fits_are_named(name, model, code, severity, words):
    fit = fishassess.fit(FAULTS / f"{name}.yaml", model, replicates=0)
    assert severities(fit)[code] == severity
    assert any(words in str(check.message) for check in fit.checks if check.code == code)


def test_a_well_behaved_stock_is_ok():
    assert fit_document(simulated_document()).verdict == "ok"


def test_a_model_without_years_has_nothing_to_screen():
    model = {"engine": "leslie", "matrix": [[0, 1.2, 1.5], [0.5, 0, 0], [0, 0.7, 0.3]]}
    fit = fit_document({"name": "Dateless", "units": {"catch": "individuals"}, "models": {"model": model}}, 10)
    assert "lambda 1.1" in repr(fit)
    assert "<table" in fit._repr_html_()
    assert codes(fishassess.diagnose(fit)) == {"diagnostics_limited"}
    with pytest.raises(fishassess.InputError):
        fishassess.risk(fit, "0.5B0")
