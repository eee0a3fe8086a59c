"""Priors from resilience, life history and ranges, and the next steps that lead to them."""

import numpy as np
import pytest
from scipy import optimize

import fishassess
from fishassess.dynamics.production import intrinsic_rate
from fishassess.engines.dispatcher import prepare
from fishassess.stock.case import Case
from tests.support import codes, fit_document, noisy, production_document, shipped, value


def ling(**model):
    return shipped("ling").document() | {"models": {"model": {"engine": "production", **model}}}


def parameter(document, name):
    model = prepare(Case(fishassess.stock_from(document), "model"))
    return next(
        each for each in (model.priors.parameters if model.samples_posterior else model.space.all) if each.name == name
    )


def central(prior):
    return prior.first * np.exp(1.959964 * prior.second * np.array([-1, 1]))


@pytest.mark.parametrize("method", ["likelihood", "bayes"])
@pytest.mark.parametrize(
    ("name", "ends"), [("Very low", (0.015, 0.1)), ("low", (0.05, 0.5)), ("medium", (0.2, 0.8)), ("high", (0.6, 1.5))]
)
def test_a_class_of_resilience_is_the_central_range_of_r(method, name, ends):
    assert central(parameter(ling(method=method, resilience=name), "r").prior) == pytest.approx(ends)


@pytest.mark.parametrize(
    ("model", "median"),
    [
        ({"form": "fox"}, 0.2),
        ({"form": "pella_tomlinson"}, 0.4),
        ({"form": "pella_tomlinson", "parameters": {"p": 2}}, 0.6),
    ],
)
def test_resilience_means_the_same_fmsy_in_every_form(model, median):
    assert parameter(ling(resilience="medium", **model), "r").prior.first == pytest.approx(median)


def test_a_stated_r_takes_the_place_of_resilience_and_bounds_do_not():
    assert "prior_unused" in codes(fit_document(ling(resilience="high", parameters={"r": 0.2})))
    bounded = fit_document(ling(resilience="medium", parameters={"r": {"max": 1}}))
    assert "prior_unused" not in codes(bounded) and value(bounded, "r") == pytest.approx(0.4, rel=0.06)


def test_the_intrinsic_rate_of_fish_that_spawn_once():
    assert intrinsic_rate(np.array([2, 3]), np.array([0.0, 7]), 0.5) == pytest.approx(4 ** (1 / 3) - 1)
    assert intrinsic_rate(np.array([0]), np.array([1.0]), 0.5) == pytest.approx(3)


@pytest.mark.parametrize("plus_group", [False, True])
def test_life_history_gives_r_by_euler_and_lotka(plus_group):
    biology = {"ages": [1, 3], "natural_mortality": [0.5, 0.3, 0.2], "maturity": [0, 0.5, 1], "weight": [1, 2, 4]}
    document = ling(resilience="life_history") | {"biology": biology | {"plus_group": plus_group}}

    def excess(growth):
        def total(factor):
            return np.exp(-0.5) / factor**2 + 4 * np.exp(-0.8) / factor**3 / (1 - plus_group * np.exp(-0.2) / factor)

        return total(growth) / total(1) - 0.3 / 2.8

    prior = parameter(document, "r").prior
    assert (prior.first, prior.second) == pytest.approx((optimize.brentq(excess, 1, 9) - 1, 0.5))


def test_life_history_may_be_natural_mortality_alone():
    document = ling(resilience="life_history") | {"biology": {"natural_mortality": 0.25}}
    assert parameter(document, "r").prior.first == pytest.approx(2 * 0.87 * 0.25)
    with pytest.raises(fishassess.InputError, match="needs natural mortality"):
        parameter(document | {"biology": None}, "r")


@pytest.mark.parametrize("method", ["likelihood", "bayes"])
@pytest.mark.parametrize("written", [[0.01, 0.2], {"range": [0.01, 0.2]}])
def test_a_range_frees_a_parameter_with_a_prior_and_room_for_it(method, written):
    start = parameter(ling(method=method, parameters={"initial_depletion": written}), "initial_depletion")
    assert start.fixed is None and start.lower < 0.01
    assert central(start.prior) == pytest.approx((0.01, 0.2))


def test_a_range_of_a_parameter_that_may_be_negative_is_normal():
    prior = parameter(ling(form="pella_tomlinson", parameters={"p": [-0.5, 1.5]}), "p").prior
    assert (prior.family, prior.first, prior.second) == ("normal", 0.5, pytest.approx(1 / 1.959964))


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ([20, 60], "no higher than 2"),
        ([0, 0.5], "must lie above 0"),
        ([0.6, 0.2], "not below its second"),
        ([0, 2, 0, 6], "two numbers"),
        ({"range": [0.2, 0.6], "prior": {"distribution": "beta", "a": 2, "b": 2}}, "both give a prior"),
    ],
)
def test_a_bad_range_is_refused(written, words):
    with pytest.raises(fishassess.InputError, match=words):
        fit_document(ling(parameters={"initial_depletion": written}))


def test_the_next_step_shows_the_lines_that_rescue_a_stock_fished_before_its_data():
    biomass, rates = [25_000.0], np.linspace(0.14, 0.09, 18)
    for rate in rates:
        biomass.append(biomass[-1] * (1 + 0.35 * (1 - biomass[-1] / 100_000) - rate))

    def fitted(**model):
        fit = fit_document(production_document(rates * biomass[:-1], noisy(np.array(biomass[:-1]), 0.15, 1), **model))
        return fit, " ".join(str(check.next_step) for check in fit.checks if check.severity == "unreliable")

    plain, steps = fitted()
    assert (
        plain.verdict == "unreliable" and "`resilience: medium`" in steps and "initial_depletion: [0.2, 0.6]" in steps
    )
    _, steps = fitted(resilience="medium")
    assert "resilience" not in steps and "initial_depletion" in steps
    rescued, _ = fitted(resilience="medium", parameters={"initial_depletion": [0.15, 0.4]})
    assert rescued.verdict != "unreliable"
    assert value(rescued, "depletion") == pytest.approx(biomass[-1] / 100_000, rel=0.2)
