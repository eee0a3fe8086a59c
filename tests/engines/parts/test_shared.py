"""What every engine shares: observations, parameters, draws and status."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.engines.likelihood.trajectory import untaken_share
from fishassess.engines.observations import observations_of, plausible_biomass, variance_parts
from fishassess.engines.parameters import UNBOUNDED, Parameter, with_settings
from fishassess.engines.results import Draws, IndexFit, Series
from fishassess.engines.status import ratio
from fishassess.engines.uncertainty import start_factors
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.risk import Scenario
from tests.engines.parts.known import Steady, biomass_document, bounds, case_of, prepared

CASE = case_of(biomass_document({"cpue": {"values": {1980: 0.4, 1982: 0.9}}}))
SHARE = Parameter("share", 0.1, 0.9, domain=(0.0, 1.0))


def changed(default, **setting):
    return with_settings([default], {default.name: ParameterSetting.model_validate(setting)}, CASE)[0]


def test_which_observations_fall_within_a_model():
    values = {1981: 0.4, 1983: 0.2, 1986: 0.3}
    indices = {
        "january": {"values": values, "exclude": [1983]},
        "june": {"values": values, "timing": 0.5},
        "early": {"values": {1981: 0.4}},
        "empty": {"values": {1982: 0, 1990: 2}, "detection_limit": 0.1},
    }
    case = case_of(biomass_document(indices))
    found = observations_of(case, case.years, sees_next_january=True)
    assert {each.name: (each.years[-1], each.positions.tolist()) for each in found} == {
        "january": (1986, [1, 6]),
        "june": (1985, [1, 3]),
        "early": (1985, [1]),
    }
    assert observations_of(case, case.years)[0].years.tolist() == list(range(1980, 1986))
    assert found[0].log_values == approx(np.log([0.4, 0.3]))


@pytest.mark.parametrize(
    ("catch", "known", "expected"),
    [(120, False, (60, 240_000)), (120, True, (60, 450_000)), (0, True, (40, 450_000)), (0, False, (1, 1e9))],
)
def test_default_bounds_on_size_are_wide_of_the_catch_and_of_a_survey(catch, known, expected):
    indices = {"a": {"values": {1980: 400, 1981: 900}, "q": 0.2}, "b": {"values": {1980: 2400}, "q": 0.6}}
    case = case_of(biomass_document(indices if known else {"a": {"values": {1980: 9}}}, catch=[catch / 4, catch]))
    assert plausible_biomass(case, observations_of(case, case.years), {}) == approx(expected, rel=1e-12)


def test_stated_cvs_are_added_to_the_variance_or_weigh_it():
    cvs = dict(zip((1980, 1982), np.sqrt(np.expm1([0.01, 0.07])).tolist(), strict=True))
    indices = {"a": {"values": {1980: 2, 1982: 3}, "cv": cvs}, "b": {"values": {1980: 2}}}
    stated, plain = prepared(biomass_document(indices, catch=[5, 6, 7])).observations
    assert np.array(variance_parts(stated, True)) == approx(np.array([[0.01, 0.04, 0.07], [1, 1, 1]]))
    assert np.array(variance_parts(stated, False)) == approx(np.array([[0, 0, 0], [0.25, 1, 1.75]]))
    assert np.array(variance_parts(plain, True)).tolist() == [[0, 0, 0], [1, 1, 1]]


def test_the_search_scale_is_a_logarithm_above_the_domain_or_a_number_of_steps():
    above, free = Parameter("h", 0.3, 1, domain=(0.2, 1)), Parameter("b", -9, 9, domain=UNBOUNDED, step=4)
    assert (above.to_search(0.7), above.from_search(np.log(0.5))) == approx((np.log(0.5), 0.7))
    assert (free.to_search(6), free.from_search(1.5)) == approx((1.5, 6))


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ({"prior": {"distribution": "uniform", "min": 0.2, "max": 0.95}}, (0.2, 0.95)),
        ({"prior": {"distribution": "uniform", "min": 0, "max": 0.6}}, (0.0006, 0.6)),
        ({"range": [0.06, 0.9]}, (0.02, 0.9)),
        ({"range": [0.6, 0.95], "max": 0.97}, (0.1, 0.97)),
        ({"min": 0, "max": 1}, (0.1, 1)),
        ({"min": 0.3, "start": 0.3}, (0.3, 0.9)),
        ({"start": 0.9}, (0.1, 0.9)),
    ],
)
def test_what_a_setting_does_to_the_bounds(setting, expected):
    assert bounds([changed(SHARE, **setting)])["share"] == approx(expected, rel=1e-12)


def test_bounds_stay_inside_a_prior():
    wide = changed(Parameter("r", 0.01, 2), prior={"distribution": "beta", "a": 2, "b": 3})
    assert wide.lower == 0.01 and 0.999999 < wide.upper < 1


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"fixed": 0}, "impossible"),
        ({"fixed": 1.01}, "impossible"),
        ({"min": 0.9}, "no room"),
        ({"start": 0.05}, "outside the bounds"),
        ({"start": 0.95}, "outside the bounds"),
        ({"range": [0.5, 0.95]}, "no higher than 0.9"),
    ],
)
def test_a_setting_that_cannot_hold_is_refused(setting, words):
    with pytest.raises(fishassess.InputError, match=words):
        changed(SHARE, **setting)


@pytest.mark.parametrize(
    ("name", "family"),
    [("process_sd", "root_inverse_gamma"), ("sigma_a", "root_inverse_gamma"), ("K", "inverse_gamma")],
)
def test_an_inverse_gamma_is_for_the_variance_only_of_an_error(name, family):
    prior = {"distribution": "inverse_gamma", "shape": 4, "rate": 0.3}
    assert changed(replace(SHARE, name=name), prior=prior).prior.family == family


def test_draws_are_summarised_quantity_by_quantity():
    skewed = np.array([1.0, 9.0, 2.0])
    table = np.outer(skewed, [1, 10])
    medians = Draws({"K": skewed}, {"F": Series(1990, table)}, {"numbers": 2 * table}).medians()
    assert medians.estimates["K"].tolist() == [2]
    assert (medians.series["F"].values.tolist(), medians.state["numbers"].tolist()) == ([[2, 20]], [[4, 40]])
    at_age = Series(1990, np.ones((4, 2, 3)), 5)
    assert (at_age.years.tolist(), at_age.ages.tolist()) == ([1990, 1991], [5, 6, 7])


def test_a_residual_needs_a_positive_observation():
    fit = IndexFit("a", np.arange(3), np.array([0.5, 0, np.nan]), np.full(3, 2.0), np.ones(3))
    assert fit.residuals == approx([np.log(0.25), np.nan, np.nan], nan_ok=True)


def test_a_ratio_over_a_reference_point_of_zero():
    found = ratio(np.array([0.3, 0.3, 0, 0.3, 0.3]), np.array([0.6, 0, 0, -0.5, np.nan]))
    assert found == approx([0.5, np.inf, np.nan, np.nan, np.nan], nan_ok=True)


def test_the_share_of_a_catch_that_was_not_taken():
    found = untaken_share(np.array([0.8, 0, 50, 50]), np.array([[0.6, 0, 50 - 1e-9, 51]]))
    assert found[0, 0] == approx(0.25) and found[0, 1:].tolist() == [0, 0, 0]


def test_a_stated_start_scales_every_simulation():
    assert start_factors(Scenario(), 2, Steady()).tolist() == [1, 1]
    assert start_factors(Scenario(start={"scale": 0.8}), 2, np.random.default_rng(0)) == approx([0.8, 0.8])
    factors = start_factors(Scenario(start={"scale": 0.8, "cv": 0.25}), 20_000, np.random.default_rng(0))
    assert factors.std() / factors.mean() == approx(0.25, rel=0.03)


def test_the_last_catch_the_present_rate_and_an_earlier_end():
    model = prepared(biomass_document({"cpue": {"values": {1980: 0.4}}}))
    assert model.last_catch == 20
    assert model.ending_in(1983).years.tolist() == [1980, 1981, 1982, 1983]
    draws = Draws({}, {"F": Series(1980, np.array([[0.1, 0.2, 0.3, 0.4]]))})
    assert model.current_rate(draws, Scenario()).tolist() == [0.4]


def test_draws_are_joined_in_order():
    parts = [
        Draws({"K": each}, {"F": Series(1990, each[:, None])}, {"n": -each}) for each in np.array([[1, 2], [3, 4]])
    ]
    joined = Draws.concatenate(parts).take(np.array([3, 0]))
    assert [joined.estimates["K"].tolist(), joined.series["F"].values.tolist(), joined.state["n"].tolist()] == [
        [4, 1],
        [[4], [1]],
        [-4, -1],
    ]
    assert len(Draws.concatenate(parts[:1])) == 2
