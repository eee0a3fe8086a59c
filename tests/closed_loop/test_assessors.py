"""What each engine's refit is given, and what it hands back."""

from dataclasses import replace
from statistics import geometric_mean
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.common.text import Text
from fishassess.engines.closed_loop.dispatcher import assessor_of, gauge_of
from fishassess.engines.closed_loop.index_lines import real_values
from fishassess.engines.closed_loop.interface import NewData, SeriesName
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Harvest
from fishassess.engines.results import Draws
from fishassess.engines.sam import closed_loop as sam
from fishassess.stock.case import Case
from tests.closed_loop.loops import age_document, beverton_holt, schaefer_document

YEARS, CATCH = np.array([2000, 2001]), np.array([[300.0, 500], [100, 200]])
RECORDS = NewData(2000, CATCH, {SeriesName("cpue"): CATCH / 10})


def in_two_fleets(document):
    catch = document.pop("catch")
    shares = {"trawl": 0.75, "line": 0.25}
    fleets = {name: {"catch": {year: share * each for year, each in catch.items()}} for name, share in shares.items()}
    return document | {"fleets": fleets}


def model_of(document, name):
    return prepare(Case(fishassess.stock_from(document), name))


def test_a_production_refit_has_each_simulations_total_catch_and_a_forecast_without_error():
    document = in_two_fleets(schaefer_document())
    fit = fishassess.fit(fishassess.stock_from(document), "truth", replicates=0)
    assessor = assessor_of(fit.model, fit.solution)
    later, catch = assessor.lengthened(replace(RECORDS, first_year=2020))
    assert (catch[:, :40], catch[:, 40:]) == (approx(np.tile(fit.model.case.catch, (2, 1))), approx(CATCH))
    assert later.case.catch == approx(catch[0])
    forecast = assessor.forecast(fit.model, replace(fit.solution.point, state={"process_sd": np.ones(1)}), 1)
    size = forecast.start
    assert forecast.advance(size, 0, Harvest()).state == approx(size + 0.4 * size * (1 - size / 1e5))


def test_an_aspm_refit_divides_new_catches_as_the_last_and_takes_recruits_from_its_curve():
    document = in_two_fleets(age_document())
    document["indices"]["cpue"]["fleet"] = "trawl"
    fit = fishassess.fit(fishassess.stock_from(document), "aspm", replicates=0)
    assessor = assessor_of(fit.model, fit.solution)
    later, catch = assessor.lengthened(RECORDS)
    assert catch[:, 20:].tolist() == [[[225, 75], [375, 125]], [[75, 25], [150, 50]]]
    assert (later.case.catch_by_fleet, catch[1, :20]) == (approx(catch[0]), approx(catch[0, :20]))
    forecast = assessor.forecast(fit.model, fit.solution.point, 1)
    recruits = forecast.advance(forecast.start, 0, Harvest()).at_age.numbers[0, 0]
    assert recruits == approx(beverton_holt(fit.series["ssb"][1999] / fit.estimates["SSB0"].value))


@pytest.mark.parametrize(("ages", "known"), [([1, 6], True), ([2, 2], True), ([0, 3], False), ([3, 7], False)])
def test_an_aspm_can_give_an_index_only_of_ages_that_it_has(ages, known):
    document = age_document()
    document["indices"]["other"] = {"values": {1990: 1}, "measures": "total", "ages": ages}
    assert (gauge_of(model_of(document, "aspm"), SeriesName("other")) is not None) == known


@pytest.fixture
def sam_refits(monkeypatch):
    """Three simulations under a plus group at age 4. The first refit fails, and the second does not converge."""
    document, cases = in_two_fleets(age_document()), []
    document["models"]["sam"] |= {"plus_group": 4, "fbar_ages": [2, 3]}
    model = model_of(document, "sam")

    def fitted(case):
        cases.append(case)
        if len(cases) == 1:
            raise fishassess.FitError(Text("no", "no"))
        answer = Draws({"B_last": np.array([10.0 * len(cases)])}), len(cases) == 3
        return SimpleNamespace(point_fit=lambda: answer, sees_next_recruits=len(cases))

    monkeypatch.setattr(sam, "StateSpaceModel", fitted)
    monkeypatch.setattr(sam, "age_forecast", lambda model, draws, *settings: settings)
    at_age, survey = np.arange(1.0, 37).reshape(3, 2, 6), np.array([[5, np.nan]] * 3)
    indices = {SeriesName("survey", age): age * survey for age in (1, 2, 4)}
    records = NewData(2000, np.array([[1.0, 1], [2, 2], [30, 50]]), indices, at_age, np.arange(1, 7))
    return sam.SamAssessor(model, Draws({"B_last": np.ones(1)})).reassess(records, None, 7), cases[-1], model


def test_a_failed_sam_refit_is_flagged_and_borrows_the_numbers_of_the_first_that_answered(sam_refits):
    refits, forecast = sam_refits[0]
    assert (refits.failed.tolist(), refits.converged.tolist()) == ([True, False, False], [False, False, True])
    assert (refits.draws.estimates["B_last"].tolist(), forecast) == ([20, 20, 30], (7, False, 2))


def test_a_sam_refit_finds_the_older_ages_in_its_plus_group(sam_refits):
    _, case, model = sam_refits
    numbers = case.stock.catch_at_age.array([1999, 2000, 2001], range(1, 7))
    assert numbers[1:].tolist() == [[25, 26, 27, 87, 0, 0], [31, 32, 33, 105, 0, 0]]
    assert numbers[0].tolist() == model.case.stock.catch_at_age.array([1999], range(1, 7))[0].tolist()
    survey = [real_values(case.stock.indices["survey"], age, YEARS) for age in (3, 4, 5)]
    np.testing.assert_equal(survey, [[np.nan, np.nan], [20, np.nan], [0, np.nan]])
    assert (case.catch[-2:].tolist(), case.settings.reference_years) == ([30, 50], model.reference_rows(None)[0])


def test_an_xsa_forecast_expects_the_geometric_mean_of_past_recruits():
    document = age_document()
    document["models"]["xsa"]["tolerance"] = 1e-4
    fit = fishassess.fit(fishassess.stock_from(document), "xsa", replicates=0)
    forecast = assessor_of(fit.model, fit.solution).reassess(NewData(2000, np.ones((1, 0))), None, 1).forecast
    past = [fit.series["recruits"][year] for year in range(1980, 2000)]
    assert forecast.advance(forecast.start, 0, Harvest()).at_age.numbers[0, 0] == approx(geometric_mean(past))
