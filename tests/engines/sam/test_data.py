"""Which years, ages and weights of a stock's tables reach the state-space model."""

import numpy as np
import pytest
from pytest import approx

from fishassess import FitError, InputError
from fishassess.engines.closed_loop.interface import NewData, SeriesName
from fishassess.engines.model import Harvest
from fishassess.engines.sam.closed_loop import SamAssessor
from fishassess.engines.sam.model import StateSpaceModel
from tests.engines.sam.simulated import Truth, model_of, rows
from tests.engines.sam.test_checks import noted
from tests.support import fit_document

TRUTH = Truth(2, 6)


def with_survey(first_year, ages, values, biology=None, **model):
    document = TRUTH.document(**model)
    document["indices"]["other"] = {"at_age": {"ages": ages, "values": rows(values, first_year)}}
    document["biology"] |= biology or {}
    return document


@pytest.mark.parametrize(
    ("covered", "model", "expected"),
    [
        ((1988, 1999), {}, (1988, 1998)),
        ((1988, 1997), {}, (1988, 1998)),
        ((1990, 1997), {}, (1990, 1998)),
        ((1988, 1996), {}, (1988, 1996)),
        ((1990, 1995), {}, (1990, 1996)),
        ((1988, 1999), {"years": [1990, 1995]}, (1990, 1995)),
    ],
)
def test_states_reach_as_far_as_the_indices_and_the_biology_allow(covered, model, expected):
    mortality = {"ages": [1, 5], "values": rows(np.full((covered[1] + 1 - covered[0], 5), 0.2), covered[0])}
    found = model_of(with_survey(1988, [1, 2], np.ones((11, 2)), {"natural_mortality": mortality}, **model))
    assert found.structure.years.tolist() == list(range(expected[0], expected[1] + 1))
    assert (len(found.structure.life.mortality), len(found.life.mortality)) == (
        len(found.structure.years),
        1997 - expected[0],
    )


def test_an_unsampled_cell_takes_the_nearest_weight_of_its_age_and_a_sampled_one_needs_its_own():
    truth, weights = Truth(2, 6), np.arange(10, 40).reshape(6, 5) / 100
    truth.catch = truth.catch / 1e5
    truth.catch[[1, 2], 1] = truth.catch[:, 0] = weights[[1, 2], 1] = weights[:, 0] = np.nan
    document = truth.document()
    document["biology"]["catch_weight"] = {"ages": [1, 5], "values": rows(weights)}
    model = model_of(document)
    assert model.life.catch_weight[:4, :2] == approx(np.array([[0, 0.11], [0, 0.11], [0, 0.26], [0, 0.26]]))
    assert model.last_catch == approx(truth.catch[-1, 1:] @ weights[-1, 1:])
    assert "In 1991-1992," in noted(document)["catch_weights_borrowed", "note"]
    document["biology"]["catch_weight"]["values"][1994][2] = None
    with pytest.raises(InputError, match="missing in 1994 at age 3"):
        model_of(document)


@pytest.mark.parametrize(
    ("ages", "plus_group", "expected", "left_out"),
    [
        ([0, 2], True, [2, 4], "age 0,"),
        ([3, 5], True, [1, 2, 4], None),
        ([4, 6], True, [1, 6], None),
        ([5, 7], True, [7], None),
        ([4, 6], False, [1, 2], "age 6,"),
        ([6, 8], True, None, "age 6-8,"),
    ],
)
def test_a_surveys_ages_are_kept_merged_or_named_as_left_out(ages, plus_group, expected, left_out):
    document = with_survey(1990, ages, np.tile([1.0, 2, 4], (5, 1)), {"plus_group": plus_group})
    fleets, note = model_of(document).structure.fleets, noted(document).get(("index_cells_unused", "note"))
    assert len(fleets) == 2 if expected is None else np.exp(fleets[2].log_values[0]) == approx(expected)
    assert note is None if left_out is None else left_out in note


def test_a_fleet_whose_oldest_ages_are_blank_keeps_their_columns():
    truth = Truth(2, 6)
    truth.catch[:, -1] = np.nan
    estimates = fit_document(truth.document(f_correlation="none")).solution.sample.__self__.estimates
    assert [each.shape for each in estimates.one_step_ahead] == [(6, 5), (6, 4)]


def test_a_small_effort_divides_and_none_leaves_a_gap():
    document = TRUTH.document()
    document["indices"]["survey"]["effort"] = dict(enumerate([0.5, 0, 2, 1, 1, 1], 1990))
    found = np.exp(model_of(document).structure.fleets[1].log_values[:3])
    assert found == approx(TRUTH.survey[:3] * [[2], [np.nan], [0.5]], nan_ok=True)


@pytest.mark.parametrize(("keys", "power"), [({}, 1), ({"power": 0.7}, 0.7)])
def test_cvs_that_are_not_scaled_stand_and_years_without_one_take_their_typical_size(keys, power):
    index = {"values": {1991: 4, 1993: 5}, "cv": {1991: 0.1, 1993: 0.4}, "scale_cv": False, "measures": "total"}
    document = TRUTH.document() | {"indices": {"eggs": index | keys}}
    document["biology"]["weight"] = (TRUTH.weight / 100).tolist()
    eggs, (low, high) = model_of(document).structure.fleets[1], np.sqrt(np.log([1.01, 1.16]))
    assert np.exp(eggs.known_log_sd[1:4]) == approx([low, np.sqrt(low * high), high])
    assert (eggs.estimates_sd, eggs.estimates_power, eggs.known_power) == (False, False, power)


@pytest.mark.parametrize(
    ("blank", "survey_plus", "stock_plus", "unseen"),
    [
        (np.s_[:1], False, True, (4,)),
        (np.s_[:1], True, True, (3, 4)),
        (np.s_[:1], True, False, (4,)),
        (np.s_[:2], True, True, (3, 4)),
        (np.s_[:0], True, True, ()),
    ],
)
def test_a_first_cohort_is_unseen_until_some_fleet_counts_it_apart(blank, survey_plus, stock_plus, unseen):
    truth = Truth(2, 6)
    truth.catch[blank] = np.nan
    document = truth.document()
    document["indices"]["survey"]["plus_group"], document["biology"]["plus_group"] = survey_plus, stock_plus
    assert model_of(document).structure.unseen_cohorts() == unseen


def test_a_correlation_is_estimated_only_across_ages_that_some_year_spans():
    values = np.array([[np.nan, 1, np.nan, 1, np.nan], [1, np.nan, np.nan, np.nan, np.nan], [np.nan] * 4 + [1]])
    structure = model_of(with_survey(1990, [1, 5], values, surveys={"other": {"correlation": "each"}})).structure
    assert (structure.keys[2].distance >= 0).tolist() == [False, True, True, False]
    single = model_of(TRUTH.document(f_states="all")).structure
    assert (single.f_correlation, model_of(TRUTH.document(f_plateau_age=2)).structure.f_correlation) == (
        "none",
        "by_distance",
    )


def test_a_reassessment_fits_each_simulations_longer_data_and_flags_one_that_fails(monkeypatch):
    truth, fit = Truth(2, 10), StateSpaceModel.point_fit
    settings = {"plus_group": 3, "fbar_ages": [1, 2], "f_correlation": "none"}
    document, seen = truth.document(**settings), []
    for table in (document["catch_at_age"], document["indices"]["survey"]["at_age"]):
        del table["values"][1999]
    model = model_of(document)
    assessor = SamAssessor(model, model.point_fit()[0])

    def failing_first(self):
        seen.append(self)
        if len(seen) == 1:
            raise FitError("no answer")
        return fit(self)

    monkeypatch.setattr(StateSpaceModel, "point_fit", failing_first)
    survey = [*truth.survey[9, :2], truth.survey[9, 2:].sum()]
    indices = {SeriesName("survey", age): np.full((2, 1), each) for age, each in enumerate(survey, 1)}
    catch = truth.catch[9] * np.array([2, 1])[:, None, None]
    refits, forecast = assessor.reassess(NewData(1999, catch @ truth.weight, indices, catch, np.arange(1, 6)), None, 1)
    assert (refits.failed.tolist(), refits.converged.tolist()) == ([True, False], [False, True])
    for found, whole in zip(
        seen[1].structure.fleets, model_of(truth.document(**settings)).structure.fleets, strict=True
    ):
        assert found.log_values == approx(whole.log_values)
    assert seen[1].reference_rows(None)[0] == (1996, 1998)
    usual = np.exp(np.log(refits.draws.series["recruits"].values).mean(axis=1))
    assert forecast.advance(forecast.start, 0, Harvest()).at_age.numbers[:, 0] == approx(usual)
