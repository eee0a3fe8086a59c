"""Each finding on a state-space fit, from data that call for it."""

import numpy as np
import pytest

from fishassess import FitError
from fishassess.engines.sam import covariance, search
from fishassess.engines.sam.estimates import summarised
from fishassess.numerics import trust_region
from tests.engines.sam.simulated import FIRST_YEAR, Truth, model_of, rows
from tests.support import fit_document, value

OWN_CODES = {
    *("not_converged", "hessian_not_positive_definite", "too_many_parameters", "f_implausible", "size_undetermined"),
    *("first_cohorts_unseen", "ages_correlated", "variance_at_zero", "correlation_at_bound", "parameter_on_ridge"),
    *("catch_gaps", "closure_as_gap", "catch_ages_unused", "ages_not_fished", "catch_weights_borrowed"),
    *("index_cells_unused", "index_taken_as_total"),
}


def found(document):
    return {(check.code, check.severity) for check in fit_document(document).checks if check.code in OWN_CODES}


def noted(document):
    return {(check.code, check.severity): str(check.finding) for check in model_of(document).data_checks}


def test_sound_data_raise_none():
    assert found(Truth(2, 20).document()) == set()


@pytest.mark.parametrize(
    ("truth", "model", "expected"),
    [
        ({"survival_sd": 0.0}, {}, ("variance_at_zero", "note")),
        ({"survey_sd": 0.0, "survival_sd": 0.0}, {}, ("variance_at_zero", "caution")),
        ({"year_effect": 0.5}, {}, ("ages_correlated", "caution")),
        (
            {"year_effect": 0.5, "survey_sd": 0, "catch_sd": 0, "survival_sd": 0},
            {"surveys": {"survey": {"correlation": "all"}}},
            ("correlation_at_bound", "note"),
        ),
        ({"rate": 9, "ages": 4, "years": 12}, {}, ("f_implausible", "unreliable")),
        ({}, {"catch": {"scaling": {"1990+": "always"}}}, ("parameter_on_ridge", "unreliable")),
        ({"years": 4}, {"catch": {"sd": "each", "scaling": {"1990+": "each"}}}, ("too_many_parameters", "unreliable")),
    ],
)
def test_faults_of_the_fit_are_named(monkeypatch, truth, model, expected):
    monkeypatch.setattr(search, "_FURTHER_TRIES", 0)
    assert expected in found(Truth(2, **{"years": 20} | truth).document(**model))


def test_a_stalled_search_and_a_saddle_are_unreliable(monkeypatch):
    monkeypatch.setattr(trust_region, "_ITERATIONS", 1)
    monkeypatch.setattr(
        covariance, "hessian_at", lambda optimum, directions, free: np.diag([-1.0] + [1.0] * (len(free) - 1))
    )
    assert found(Truth(2, 8).document()) >= {
        ("not_converged", "unreliable"),
        ("hessian_not_positive_definite", "unreliable"),
    }
    monkeypatch.setattr(search, "marginal_at", lambda *arguments: None)
    with pytest.raises(FitError, match="do not determine"):
        fit_document(Truth(2, 8).document())


def test_a_plus_group_that_nothing_sees_leaves_the_size_open():
    truth = Truth(1)
    truth.catch[:, 4] = 0
    assert ("size_undetermined", "unreliable") in found(truth.document())


def test_a_survey_before_the_catch_starts_the_model_with_a_prior_on_the_cohorts_that_it_misses():
    truth = Truth(2, 20)
    whole = fit_document(truth.document())
    truth.survey[:, 3] = np.nan
    document = truth.document()
    document["catch_at_age"]["values"] = rows(truth.catch[3:], FIRST_YEAR + 3)
    fit = fit_document(document)
    assert fit.model.years[0] == FIRST_YEAR and fit.model.structure.unseen_cohorts() == (3, 4)
    assert {"first_cohorts_unseen", "catch_gaps"} <= {check.code for check in fit.checks}
    assert value(fit, "B_last") == pytest.approx(value(whole, "B_last"), rel=0.2)

    document["biology"]["natural_mortality"] = {"ages": [1, 5], "values": rows(np.full((17, 5), 0.25), FIRST_YEAR + 3)}
    assert "in 1990-1992, outside the years" in noted(document)["index_cells_unused", "note"]


def test_gaps_and_zeros_are_counted_and_unsampled_fish_borrow_a_weight():
    truth = Truth(2, 8)
    truth.catch[3], truth.catch[5, 0], truth.survey[2, :2] = np.nan, 0, 0
    weights = np.outer(np.arange(8) ** 2 / 100 + 1, truth.weight)
    weights[3] = np.nan
    document = truth.document()
    document["biology"]["catch_weight"] = {"ages": [1, 5], "values": rows(weights)}
    notes, model = noted(document), model_of(document)
    assert "5 blank cell(s) and 1 zero(s), in 1993, 1995" in notes["catch_gaps", "note"]
    assert "2 cell(s) where it is zero" in notes["index_cells_unused", "note"]
    assert "In 1993" in notes["catch_weights_borrowed", "note"]
    assert model.life.catch_weight[3] == pytest.approx(weights[2])
    assert np.isnan(model.catches.weight[3]) and model.last_catch == pytest.approx(truth.catch[-1] @ weights[-1])


@pytest.mark.parametrize(
    ("cells", "model", "expected"),
    [
        (np.s_[3], {}, ("closure_as_gap", "caution")),
        (np.s_[-1], {}, ("closure_as_gap", "unreliable")),
        (np.s_[:, 0], {}, ("ages_not_fished", "note")),
        (np.s_[:, 2], {}, ("ages_not_fished", "caution")),
        (np.s_[:0], {"f_states": [{"none": 1}]}, ("catch_ages_unused", "note")),
    ],
)
def test_zero_catches_are_never_passed_over(cells, model, expected):
    truth = Truth(2, 8)
    truth.catch[cells] = 0
    assert expected in noted(truth.document(**model))


def test_an_index_that_does_not_say_what_it_measures_is_taken_as_total():
    truth = Truth(2, 8)
    assert ("index_taken_as_total", "note") in noted(truth.document() | {"indices": {"eggs": truth.egg_index()}})
    assert noted(truth.document() | {"indices": {"eggs": truth.egg_index(measures="total")}}) == {}


def test_residuals_are_summarised_along_ages_and_years():
    summary = summarised(np.array([[1, 1, np.nan], [-1, -1, 1]]))
    assert summary == pytest.approx((5, 0.2, np.sqrt(1.2), 1 / 3, 3, -1))


def test_a_gap_in_the_last_year_does_not_shrink_the_last_catch():
    truth = Truth(2, 12)
    truth.catch[-1, 2:] = np.nan
    fit = fit_document(truth.document())
    assert fit.model.last_catch == pytest.approx(fit.series["catch"][FIRST_YEAR + 11])
    stated = dict.fromkeys(range(FIRST_YEAR, FIRST_YEAR + 12), 20_000)
    assert model_of(truth.document() | {"catch": stated}).last_catch == 20_000
