"""The Bayesian production model's priors, density, starts, stopping rule and summaries, by hand."""

from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fishassess
from fishassess.engines.parameters import Parameter
from fishassess.engines.production.bayes import checks, exhibits, posterior
from fishassess.engines.results import Draws, Series
from fishassess.numerics.bounded_priors import BoundedPrior
from fishassess.numerics.chain_diagnostics import Mixing
from fishassess.numerics.distributions import Distribution
from fishassess.stock.models.production import SamplerSettings
from fishassess.stock.run import Run
from tests.engines.parts.known import Steady, batch, biomass_document, bounds, lognormal, prepared

CATCH = np.array([30.0, 80, 120, 60, 40, 20])
CPUE = {"values": {1982: 8.0, 1983: 4, 1985: 2}}


def bayes(index=CPUE, catch=CATCH, **model):
    return prepared(biomass_document({"cpue": index}, catch, method="bayes", **model))


def test_default_priors_and_bounds():
    priors = bayes(parameters={"depletion_1986": "estimated", "depletion_1980": "estimated"}).priors
    found = bounds(priors.parameters)
    assert found.pop("q_cpue") == approx((4 / 240_000e3, 4 / 60e-6), rel=1e-9, abs=0)
    assert found == {
        "r": (0.001, 2),
        "K": (60, 240_000),
        "initial_depletion": (0.03, 2),
        "process_sd": (0.001, 1),
        "sigma_cpue": (0.001, 10),
        "depletion_1986": (1e-4, 10),
        "depletion_1980": (1e-4, 10),
    }
    assert priors.bounded["K"].distribution == Distribution("lognormal", 1200, 1)
    assert (priors.bounded["r"].lower, priors.bounded["r"].upper) == approx(np.log([0.001, 2]))
    assert priors.bounded["sigma_cpue"].distribution.first == 0.2
    assert bayes(index_error="added").priors.bounded["sigma_cpue"].distribution.first == 0.1
    powered = bounds(bayes(parameters={"power": "estimated"}).priors.parameters)
    assert powered["power_cpue"] == (0.1, 5)
    assert np.log(powered["q_cpue"]) == approx(np.log(4) - 5 * np.log([240_000e3, 60e-6]))


@pytest.mark.parametrize(
    ("index", "median"), [({"q": 0.002}, 4000), ({"q": 0.1}, 1200), ({"q": 0.002, "power": 0.5}, 1200)]
)
def test_a_survey_of_known_q_can_raise_the_prior_on_size(index, median):
    assert bayes(CPUE | index).priors.bounded["K"].distribution.first == median


@pytest.mark.parametrize(("year", "aside"), [(1980, True), (1981, False), (1985, False), (1986, True)])
def test_a_depletion_outside_the_models_years_is_set_aside(year, aside):
    assert bayes(years=[1981, 1984], parameters={f"depletion_{year}": 0.5}).priors.set_aside == [year] * aside


@pytest.mark.parametrize("year", [1979, 1987])
def test_a_depletion_outside_the_stocks_years_is_refused(year):
    with pytest.raises(fishassess.InputError, match="from 1980 to 1986"):
        bayes(parameters={f"depletion_{year}": 0.5})


@pytest.mark.parametrize("early", [None, 0.03])
@pytest.mark.parametrize("powered", [False, True])
def test_the_density_and_its_gradient_against_a_plain_loop(early, powered):
    index = {"values": {1982: 8.0, 1983: 0, 1984: 5}, "detection_limit": 4.5, "timing": 0.25, "cv": 0.2}
    parameters = {"initial_depletion": lognormal(0.8, 0.1)} | ({"power": lognormal(0.8, 0.05)} if powered else {})
    density = bayes(
        index, form="pella_tomlinson", index_error="added", early_process_sd=early, parameters=parameters
    ).density
    points = density.starts(3, np.random.default_rng(1))
    assert (density.state_count, density.dimensions, density.size) == (6, 13 + powered, 16 + powered)
    values, depletion = density.values(points)
    power = values.get("power_cpue", 1)
    logs = {"r": (0.25, 0.7), "K": (1200, 1), "process_sd": (0.07, 0.4), "sigma_cpue": (0.1, 0.6)}
    logs |= {"initial_depletion": (0.8, 0.1)} | ({"power_cpue": (0.8, 0.05)} if powered else {})
    total = sum(stats.norm.logpdf(np.log(values[name] / median), 0, sd) for name, (median, sd) in logs.items())
    total += stats.norm.logpdf(values["p"], 0.5, 0.6) + np.log1p(values["p"])
    expected = values["initial_depletion"]
    for year, now in enumerate(depletion.T):
        total += stats.norm.logpdf(np.log(now / expected), 0, early if early and year < 2 else values["process_sd"])
        expected = now + values["r"] / values["p"] * now * (1 - now ** values["p"]) - CATCH[year] / values["K"]
    error = stats.norm(0, np.sqrt(np.log(1.04) + values["sigma_cpue"] ** 2))
    for year, observed, term in ((2, 8, error.logpdf), (3, 4.5, error.logcdf), (4, 5, error.logpdf)):
        biomass = values["K"] * (0.75 * depletion[:, year] + 0.25 * depletion[:, year + 1])
        total += term(np.log(observed / (values["q_cpue"] * biomass**power)))
    value, gradient = density(points)
    assert np.diff(value) == approx(np.diff(total), abs=2e-3)
    steps = 1e-7 * np.eye(density.dimensions)[:, :, None]
    differences = [(density(points + step)[0] - density(points - step)[0]) / 2e-7 for step in steps]
    assert gradient == approx(np.array(differences), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(("share", "process", "sigma"), [(0.0, 0.05, 0.05), (1.0, 0.4, 0.4)])
def test_starts_follow_their_own_parameters_and_fit_the_level_of_the_index(share, process, sigma):
    parameters = {"r": lognormal(0.2, 0.3) | {"start": 0.4}, "K": lognormal(400, 0.5), "initial_depletion": 0.8}
    parameters |= {"power": 0.7, "process_sd": lognormal(0.1, 1.2) | {"max": 50}, "sigma": lognormal(0.15, 1.2)}
    density = bayes(parameters=parameters).density
    values, depletion = density.values(density.starts(2, Steady(score=0.7, share=share)))
    score = stats.norm.ppf(0.1 + 0.8 * share)
    r, capacity = 0.4 * np.exp(0.03 * score), 400 * np.exp(0.5 * score)
    found = [values[name][1] for name in ("r", "K", "process_sd", "sigma_cpue")]
    assert found == approx([r, capacity, process, sigma], rel=1e-3)
    expected, history = 0.8, []
    for catch in [*CATCH[:5], 0]:
        history.append(max(expected, 2 * catch / capacity, 0.1) * np.exp(0.014))
        expected = history[-1] * (1 + r * (1 - history[-1])) - catch / capacity
    assert depletion[1] == approx(history, rel=1e-3)
    assert np.mean(np.log(values["q_cpue"][1] * (capacity * depletion[1, [2, 3, 5]]) ** 0.7)) == approx(
        np.log(4), abs=1e-3
    )


def test_chains_start_from_the_better_half_of_the_usable_candidates():
    class Density:
        def starts(self, count, generator):
            assert count == 32
            return np.arange(8.0)[None]

        def __call__(self, points):
            gradients = np.array([[1, 1, 1, 1, 1, np.nan, 1, 1], [1] * 8])
            return np.array([-90, 5, -np.inf, 4, 1, 9, 3, np.nan]), gradients

    assert posterior._usable_starts(Density(), 4, None).tolist() == [[1, 3, 6, 1]]


def summary(r_hat=1.0, size=1e6, kept=1e5, **others):
    mixing = {"r": Mixing(r_hat, 2 * size, size), "K": Mixing(1.0, 3 * size, 4 * size)}
    found = posterior.Posterior({}, np.empty((int(kept), 0)), mixing, 1.0, 10, 150, 100, 0, 0.9, 0.1, 1)
    return replace(found, **others)


@pytest.mark.parametrize(
    ("found", "replicates", "done"),
    [
        (summary(r_hat=1.2), 0, 0.25),
        (summary(r_hat=1.2), 50, 0.05),
        (summary(size=100), 0, 0.25),
        (summary(size=100), 50, 0.1),
        (summary(size=100), 4000, 0.025),
        (summary(size=100), 50_000, 0.005),
        (summary(kept=30), 50, 0.6),
        (summary(kept=3), 0, 3),
    ],
)
def test_how_far_the_chains_are_from_their_goal(found, replicates, done):
    assert posterior._share_done(found, replicates) == approx(done)


@pytest.mark.parametrize(
    ("size", "replicates", "calls"), [(60, 500, 40_000), (1080, 1500, 20_000), (120, 3000, 120_000)]
)
def test_the_work_allowed_grows_with_the_draws_and_falls_with_the_model(size, replicates, calls):
    assert posterior._most_calls(SamplerSettings(), SimpleNamespace(size=size), replicates) == approx(calls, rel=1e-12)
    assert posterior._most_calls(SamplerSettings(warmup=100), SimpleNamespace(size=size), replicates) == np.inf


def run_scripted(monkeypatch, replicates=0, worth=1.0, diverging=0, affordable=10**6, model=None, **sampler):
    """Chains that stand still, and whose every iteration is `worth` that many effective draws."""
    lengths, model = [], model or bayes(parameters={"K": 5000}, sampler={"chains": 8} | sampler)

    class Chains:
        step_size, gradient_calls = 0.5, 0

        def __init__(self, density, starts, generator):
            self.starts = starts

        def warm_up(self, *settings):
            pass

        def affordable(self, calls):
            return affordable - sum(lengths)

        def sample(self, count):
            lengths.append(count)
            divergent = np.arange(8 * count).reshape(count, 8) < (5 if len(lengths) <= diverging else 4)
            points = np.tile(self.starts, (count, 1, 1))
            return SimpleNamespace(points=points, divergent=divergent, acceptance=np.resize([0.7, 0.9], count))

    monkeypatch.setattr(posterior, "HamiltonianChains", Chains)
    monkeypatch.setattr(posterior, "mixing_of", lambda draws: Mixing(1.0, worth * len(draws), 2 * worth * len(draws)))
    found = posterior.sample_posterior(
        model.case, model.settings, model.density, model.priors, Run(replicates=replicates)
    )
    return lengths, found


@pytest.mark.parametrize(
    ("settings", "lengths"),
    [
        ({"worth": 4}, [100]),
        ({"worth": 2}, [100, 130]),
        ({"worth": 0.5}, [100, 300, 520]),
        ({"worth": 0.5, "max_iterations": 250}, [100, 150]),
        ({"worth": 0.1, "max_iterations": 20, "replicates": 1000}, [125, 125]),
        ({"worth": 0.5, "affordable": 120}, [100, 20]),
        ({"worth": 0.5, "affordable": 119}, [100]),
        ({"affordable": 0, "replicates": 400}, [50]),
        ({"worth": 4, "diverging": 9, "affordable": 260}, [100]),
    ],
)
def test_chains_run_until_they_are_worth_enough_or_the_work_is_spent(monkeypatch, settings, lengths):
    assert run_scripted(monkeypatch, **settings)[0] == lengths


@pytest.mark.parametrize(("diverging", "retries", "left"), [(0, 0, 4), (1, 1, 4), (9, 2, 5)])
def test_divergent_chains_start_again_with_shorter_steps_twice_at_most(monkeypatch, diverging, retries, left):
    lengths, found = run_scripted(monkeypatch, worth=4, diverging=diverging)
    assert lengths == [100] * (1 + retries) and (found.iterations, found.divergences) == (100, left)
    assert (found.step_size, found.acceptance, found.survival) == approx((0.5 * 0.6**retries, 0.8, 1))
    assert set(found.mixing) == {"r", "process_sd", "q_cpue", "sigma_cpue", "MSY", "depletion_1985"}


@pytest.mark.parametrize(("form", "is_watched"), [("schaefer", False), ("pella_tomlinson", True)])
def test_msy_is_watched_only_if_it_can_vary(monkeypatch, form, is_watched):
    model = bayes(form=form, parameters={"K": 5000, "r": 0.3}, sampler={"chains": 8})
    assert ("MSY" in run_scripted(monkeypatch, worth=4, model=model)[1].mixing) == is_watched


def test_draws_that_fail_the_last_catches_lower_the_effective_size(monkeypatch):
    monkeypatch.setattr(posterior, "mixing_of", lambda draws: Mixing(1.02, *draws.shape))
    assert posterior._mixing(np.zeros(80), 8, 0.25) == (1.02, 2.5, 2)


def test_draws_that_fail_the_last_catches_are_dropped_and_the_last_state_is_watched(monkeypatch):
    def every_other(catch, values, shape, depletion, generator):
        return depletion, np.arange(len(depletion)) % 4 == 0

    monkeypatch.setattr(posterior, "carried_forward", every_other)
    monkeypatch.setattr(posterior, "_mixing", lambda draws, chains, share: Mixing(1.0, 1e6, 1e6 + draws[0]))
    found = run_scripted(monkeypatch)[1]
    assert (found.survival, len(found.biomass), len(found.values["r"])) == (0.25, 200, 200)
    assert found.mixing["depletion_1985"].tail_size - 1e6 == approx(found.biomass[0, -1])


def test_the_fitted_index_and_the_process_errors_of_a_posterior():
    model = bayes(CPUE | {"cv": 0.2}, index_error="added")
    values = batch(q_cpue=[0.1, 0.2, 0.9], power_cpue=[0.5] * 3, sigma_cpue=[0.1, 0.3, 0.9])
    fit = model._index_fit(model.observations[0], summary(values=values, biomass=np.full((3, 7), 900.0)))
    assert (fit.predicted, fit.log_sd) == (approx([6] * 6), approx([np.sqrt(np.log(1.04) + 0.09)] * 6))
    draws = Draws(batch(r=0.5, K=1000, p=1), {"biomass": Series(1980, np.array([[800.0, 400] * 3 + [800]]))})
    expected = np.array([400, 800] * 3) / (np.array([880, 520] * 3) - CATCH)
    assert np.exp(model._process_errors(draws)[0]) == approx(expected)


def test_full_uncertainty_replaces_only_the_default_priors_of_size_and_process_error():
    def replaced(index=CPUE, **model):
        found = bayes(index, **model)
        return {each.name for each in found.priors.parameters if found._for_draws(each) != each}

    assert replaced() == {"K", "process_sd"}
    assert replaced(uncertainty="narrow") == replaced(parameters={"K": 900, "process_sd": lognormal(0.2, 0.1)}) == set()
    assert replaced(CPUE | {"q": 0.01}) == {"process_sd"}


FLAT = BoundedPrior(Distribution("log_uniform", 1, np.e**4), 0.0, 4.0)


def marginal(lower, upper, name="K"):
    return checks.Marginal(Parameter(name, 1, np.e**4), FLAT, np.linspace(lower, upper, 2001))


def test_overlap_and_support_of_a_posterior_that_is_flat_on_part_of_its_prior():
    assert marginal(0, 4).overlap == approx(1)
    # The two outer bins each take a twentieth, and the 18 between them the prior's share of their width.
    assert marginal(1, 3).overlap == approx(0.1 + 0.9 * 0.5)
    assert checks._support_for_largest(marginal(0, 4)) == approx(1)
    assert checks._support_for_largest(marginal(1, 3)) == approx(0.05 / 1.05)
    assert checks._support_for_largest(marginal(4, 4)) == 0
    assert exhibits._prior_points(marginal(1, 3)) == approx(np.exp([0.1, 2, 3.9]))


def test_the_gradient_with_two_indices_and_priors_on_q():
    indices = {"a": CPUE, "b": {"values": {1980: 900, 1981: 700}}}
    parameters = {"q_a": lognormal(0.005, 0.3), "q_b": {"min": 0.6, "max": 0.9}, "power_a": 0.9}
    model = prepared(biomass_document(indices, method="bayes", parameters=parameters, early_process_sd=0.02))
    density = model.density
    points = density.starts(3, np.random.default_rng(1))
    steps = 1e-7 * np.eye(density.dimensions)[:, :, None]
    differences = [(density(points + step)[0] - density(points - step)[0]) / 2e-7 for step in steps]
    assert density(points)[1] == approx(np.array(differences), rel=1e-4, abs=1e-4)
    assert density._early == 0
    assert [
        bayes({"values": {1981: 3}}, parameters=each).density.state_count for each in ({}, {"depletion_1984": 0.5})
    ] == [2, 5]


@pytest.mark.parametrize(("fleets", "fleet", "is_refused"), [(1, "a", False), (2, "a", True), (2, None, False)])
def test_an_index_of_one_fleet_is_refused_only_among_several(fleets, fleet, is_refused):
    document = biomass_document({"cpue": CPUE | {"fleet": fleet}}, method="bayes")
    catch = document.pop("catch")
    document["fleets"] = {name: {"catch": catch} for name in "ab"[:fleets]}
    with pytest.raises(fishassess.InputError, match="one fleet's share") if is_refused else nullcontext():
        assert prepared(document).observations[0].name == "cpue"


@pytest.mark.parametrize(
    ("model", "replicates", "is_redrawn"),
    [
        ({}, 5, True),
        ({}, 0, False),
        ({"uncertainty": "narrow"}, 5, False),
        ({"parameters": {"index_autocorrelation": 0}}, 5, True),
        ({"uncertainty": "narrow", "parameters": {"index_autocorrelation": 0.3}}, 5, True),
    ],
)
def test_the_chains_give_the_draws_unless_another_prior_or_a_correlation_is_wanted(
    monkeypatch, model, replicates, is_redrawn
):
    found = bayes(**model)
    monkeypatch.setattr(found, "_with_independent_errors", lambda run: "chains")
    monkeypatch.setattr("fishassess.engines.production.bayes.model.with_variability", lambda *given: "redrawn")
    assert found.solve(Run(replicates=replicates)) == ("redrawn" if is_redrawn else "chains")
