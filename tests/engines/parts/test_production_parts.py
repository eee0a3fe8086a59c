"""The production model's quantities, projection, joint surface and state-space draws, by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

from fishassess.engines.model import Harvest
from fishassess.engines.parameters import Parameter
from fishassess.engines.production import quantities
from fishassess.engines.production.population import BiomassPopulation, carried_forward
from fishassess.engines.production.resilience import rate_factor
from fishassess.engines.production.state_space import account, laplace, priors, sampling
from fishassess.engines.production.state_space.indices import LinearIndices
from fishassess.engines.production.state_space.laplace import Histories, expected_log_depletion
from fishassess.engines.production.surface import joint_surface
from fishassess.engines.results import Draws, Series
from fishassess.numerics.bordered import Solved
from fishassess.numerics.distributions import Distribution
from fishassess.numerics.importance import Weighted
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run
from tests.engines.parts.known import (
    DESIGN,
    LOGS,
    Steady,
    batch,
    biomass_document,
    bounds,
    case_of,
    prepared,
    regression,
)

CPUE = {"cpue": {"values": {1981: 0.9, 1982: 0.8, 1984: 0.55, 1985: 0.6}}}


def test_the_default_bounds():
    found = bounds(prepared(biomass_document(CPUE, form="pella_tomlinson")).space.all)
    assert list(found.items()) == [
        ("r", (0.001, 2)),
        ("K", (60, 240_000)),
        ("p", (-0.9, 10)),
        ("initial_depletion", (0.03, 2)),
    ]


def test_the_reported_quantities_of_a_short_history():
    model = prepared(biomass_document(CPUE, catch=[30, 80]))
    values = batch(r=0.5, K=1000, initial_depletion=0.8, q_cpue=0.02, power_cpue=0.5)
    draws = model.describe(values)
    assert draws.series["biomass"].values[0] == approx([800, 850, 833.75])
    assert (draws.series["F"].first_year, draws.series["F"].values[0]) == (1980, approx([30 / 800, 80 / 850]))
    expected = {"depletion": 0.83375, "F_over_Fmsy": 320 / 850, "replacement_yield": 833.75 * 0.083125}
    expected["effort_msy_cpue"] = 125 / (0.02 * 500**0.5)
    assert {name: draws.estimates[name][0] for name in expected} == approx(expected)
    assert model.simulate(values).depletion == approx([0.83375])
    assert quantities.depletion_year("depletion_1997") == 1997


@pytest.mark.parametrize(
    ("own", "taken"), [({}, [0, 0.5, 0]), ({"catch_by_set": np.array([[0, 2, 0.0]])}, [0, 0.5, 0])]
)
def test_catch_beyond_the_stock_is_a_share_of_the_catch_asked_for(own, taken):
    model = prepared(biomass_document(CPUE, catch=[0, 0.8, 0]))
    values = batch(r=0.3, K=0.5, initial_depletion=1) | own
    assert model.simulate(values).shortfall[0] == approx([0, 0.75 if own else 0.375, 0])
    assert model.describe(values).series["catch"].values[0] == approx(taken)


@pytest.mark.parametrize(("shapes", "grown"), [([1, 1], [120, 45]), ([1, 2], [120, 24.75]), ([2, 2], [84, 24.75])])
def test_one_projected_year(shapes, grown):
    estimates = batch(r=[0.5, 0.5], K=[1000, 1000], p=shapes, process_sd=[0.2, 0])
    draws = Draws(estimates, {"biomass": Series(1980, np.array([[1, 1, 800.0], [1, 1, 200]]))})
    population = BiomassPopulation(draws, Scenario(start={"scale": 0.5}), 1, Steady(score=0.7))
    step = population.advance(population.start, 0, Harvest(catch=100, rate=0.1, extra={"line": 50}))
    assert step.state == approx([(400 + grown[0] - 190) * np.exp(0.14), 0], abs=1e-5)
    assert (step.catch, step.rate) == (approx([190, 100 + grown[1]]), approx([0.475, 1 + grown[1] / 100]))
    assert step.capped.tolist() == [False, True]


def test_the_years_after_the_last_index_are_simulated_and_failures_marked():
    values = batch(r=[0.5, 0.5], K=[1000, 100], process_sd=[0.2, 0.2])
    biomass, survives = carried_forward(np.array([9.0, 70]), values, 1.0, np.array([[0.9, 0.4]] * 2), Steady(0.7))
    assert biomass[0] == approx([900, 400, 450 * np.exp(0.14)]) and survives.tolist() == [True, False]


@pytest.mark.parametrize(("shape", "factor"), [(-0.5, 0.25), (3, 2), ("estimated", 1)])
def test_r_is_scaled_to_keep_fmsy(shape, factor):
    assert (
        rate_factor(prepared(biomass_document(CPUE, form="pella_tomlinson", parameters={"p": shape})).settings)
        == factor
    )


def test_the_joint_surface_covers_the_95_percent_region_closely():
    best = np.linalg.lstsq(DESIGN, LOGS)[0]
    point = Draws(batch(r=np.exp(best[0]), K=np.exp(best[1])))
    surface = joint_surface(regression(0.3), point)
    offsets = np.stack(np.meshgrid(np.log(surface.r), np.log(surface.capacity)), axis=-1) - best
    cutoff = stats.chi2.ppf(0.95, 2) / 2
    assert surface.rise == approx(np.minimum(((offsets @ DESIGN.T) ** 2).sum(axis=2) / 0.18, 4 * cutoff))
    # Twice the cutoff is at √12 standard errors, and the margin is two cells of the coarse grid.
    reach = (4 * cutoff * 0.09 * np.diag(np.linalg.inv(DESIGN.T @ DESIGN))) ** 0.5
    cells = np.array([np.log(2000), 6]) / 50
    for corner in (-offsets[0, 0], offsets[-1, -1]):
        assert np.all((reach + 0.7 * cells < corner) & (corner < reach + 2 * cells))
    assert joint_surface(regression(0.003), point) is None


def test_a_steep_fall_goes_on_as_a_straight_line_in_the_logarithm():
    removed = np.array([[0.1, 0.1, 0.1], [0.44, 0.52, 0.56]])
    expected, _, possible = expected_log_depletion(np.log(np.full((2, 3), 0.4)), removed, np.full(3, 0.5), 1.0)
    assert expected[1] == approx([np.log(0.08), np.log(0.02) - 1, np.log(0.02) - 3])
    assert possible[[0, 2]].tolist() == [True, False]


def test_laplaces_method_reaches_the_likeliest_history_from_a_poor_guess(monkeypatch):
    monkeypatch.setattr("fishassess.engines.production.state_space.laplace._SETTLED", 1e-8)
    catch, observed = np.array([130.0, 180, 170, 60, 40]), np.array([0.9, 0.8, 0.55, 0.6])
    indices = LinearIndices(prepared(biomass_document(CPUE)).observations, [], {}, added=False)
    values = batch(r=[0.4, 0.3, 0.6], K=[1000, 2500, 800], process_sd=[0.1, 0.05, 0.2], sigma_cpue=[0.15, 0.3, 0.1])
    values |= batch(initial_depletion=[0.9, 1, 0.7], index_autocorrelation=[0, 0, 0])
    expected, modes = [], []
    for r, capacity, process, sigma, start, _ in zip(*values.values(), strict=True):

        def scores(unknowns, r=r, capacity=capacity, process=process, sigma=sigma, start=start):
            depletion = np.exp(unknowns[:5])
            following = np.log([start, *(depletion + r * depletion * (1 - depletion) - catch / capacity)])
            misfit = np.log(observed) - unknowns[[1, 2, 4, 5]] - unknowns[6]
            return np.append((unknowns[:6] - following) / process, misfit / sigma)

        best = optimize.least_squares(scores, np.zeros(7))
        modes.append(np.exp(best.x[:6]))
        volume = np.linalg.slogdet(best.jac.T @ best.jac)[1] / 2
        expected.append(-best.cost - volume - 6 * np.log(process) - 4 * np.log(sigma))
    for guess in (1.0, 0.3):
        histories = Histories(catch, indices, np.full(6, guess), 1.0, (0, 1.0))
        assert histories.log_likelihood(values) == approx(expected, abs=1e-3)
        assert histories.draw(values, Steady(score=0))[0] == approx(np.array(modes), rel=1e-3)
    assert histories.log_likelihood(values | batch(K=[1000, 2500, np.nan]))[2] == -np.inf


def test_first_levels_leave_each_index_a_mean_residual_of_zero():
    other = {"b": {"values": {1980: 5, 1983: 7}}}
    indices = LinearIndices(prepared(biomass_document(CPUE | other)).observations, [], {}, added=False)
    evidence = indices.evidence(batch(K=900, sigma_cpue=0.2, sigma_b=0.3, power_b=0.5, index_autocorrelation=0))
    levels = indices.first_levels(evidence, -0.1 * np.arange(6.0)[:, None])
    assert levels[:, 0] == approx([np.log([0.9, 0.8, 0.55, 0.6]).mean() + 0.3, np.log(35) / 2 + 0.075])


def test_weak_priors_fill_only_what_is_not_stated():
    own, observations = Distribution("normal", 1, 2), prepared(biomass_document(CPUE)).observations
    stated = [Parameter("r", 0.1, 2), Parameter("K", 1, 9), Parameter("initial_depletion", 0.2, 0.9)]
    found = priors.with_weak_priors([*stated, Parameter("p", 1, 2, prior=own)], observations, 0.5)
    assert {each.name: each.prior for each in found} == {
        "r": Distribution("lognormal", 0.125, 1),
        "K": None,
        "initial_depletion": Distribution("uniform", 0.2, 0.9),
        "p": own,
        "sigma_cpue": Distribution("lognormal", 0.2, 0.8),
    }
    cut = Parameter("process_sd", 0.1, 50, prior=Distribution("lognormal", 0.1, 0.7))
    assert priors.typical_value(cut) == approx(0.1 * np.exp(0.7 * 0.67449), rel=0.005)


@pytest.mark.parametrize(("least", "has_prior"), [(-0.3, False), (0, True), (0.2, True)])
def test_a_correlation_that_may_be_negative_loses_its_default_prior(least, has_prior):
    case, stated = prepared(biomass_document(CPUE)).case, ParameterSetting(min=least)
    assert (priors.variability_parameter(case, priors.AUTOCORRELATION, stated, True).prior is not None) == has_prior


def sampler(*extra, indices=CPUE, joint_prior=None, **settings):
    model = prepared(biomass_document(indices))
    parameters = [
        Parameter("r", 0.001, 20, prior=Distribution("lognormal", 0.15, 0.5)),
        Parameter("K", 60, 240_000),
        Parameter("sigma_cpue", 0.001, 10),
        Parameter("process_sd", 0.001, 1),
        *(Parameter(name, 0, 1, fixed) for name, fixed in (("initial_depletion", 1), ("index_autocorrelation", 0))),
        *extra,
    ]
    case = case_of(biomass_document(indices, method="bayes", **settings))
    point = model.describe(batch(r=0.4, K=2000, initial_depletion=1))
    point.estimates["sigma_cpue"] = np.array([0.2])
    return sampling.StateSpaceSampler(case, model.observations, parameters, point, joint_prior)


def test_the_density_of_a_logit_is_likelihood_times_priors_times_its_jacobian():
    drawing = sampler(joint_prior=lambda values: -values["K"] / 500)
    points = np.array([[0.2, -0.5, 0.4, 0.6], [0.5, -0.3, 0.1, 0.9], [-0.1, 0.2, 0.3, 0.2]])
    lower, upper = np.array([0.001, 60, 0.001, 0.001]), np.array([20, 240_000, 10, 1])
    values = drawing.space.values(np.log(lower * (upper / lower) ** special.expit(points)))
    expected = stats.logistic.logpdf(points).sum(axis=1) + stats.norm.logpdf(np.log(values["r"]), np.log(0.15), 0.5)
    expected += drawing.histories.log_likelihood(values) - values["K"] / 500
    assert np.diff(drawing._log_density(points)) == approx(np.diff(expected))


def test_the_first_proposal_lies_around_the_estimate_and_around_what_is_usual():
    drawing = sampler(Parameter("other", 0.01, 5), Parameter("narrow", 2, 3))
    mixture = drawing._first_mixture()
    sds = np.einsum("cii->ci", mixture.factors)
    ends = np.array([drawing._positions(mixture.centres + sign * sds) for sign in (-1, 1)])
    centres = np.log([[0.4, 2000, 0.2, 0.1, 5, 2], [0.15, 1200, 0.2, 0.1, 5, 2]])
    narrow = np.log(1.5) * np.array([0.15, 0.7])
    near = [(-0.25, 0.25), (-0.25, 0.25), (-0.5, 0.2), (-0.9, 0.9), (-0.85, -0.3), narrow]
    far = [(-0.9, 0.9), (-0.9, 0.9), *near[2:]]
    assert (ends - centres).transpose(1, 2, 0) == approx(np.array([near, far]))


def test_an_empty_survey_is_an_unknown_under_its_limit_and_early_years_have_their_own_error():
    indices = {"cpue": {"values": {1982: 0.9, 1983: 0, 1985: 0.6}, "detection_limit": 0.5}}
    drawing = sampler(indices=indices, early_process_sd=0.02)
    assert bounds(drawing.space.free)["unseen 1983 cpue"] == (5e-5, 0.5)
    values = drawing.space.values(np.log([[0.3, 1000, 0.2, 0.1, 0.25]]))
    sets = drawing.histories._sets(values)
    assert sets.weight[:, 0] == approx([2500, 2500, 100, 100, 100, 100])
    assert np.exp(sets.evidence.logs[:, 0]) == approx([0.9, 0.25, 0.6])
    assert sampler(indices=indices).histories._sets(values).weight == approx(100)


@pytest.mark.parametrize(("every", "batches", "distinct"), [(1, 1, 40), (4, 4, 40), (40, 20, 20)])
def test_histories_are_drawn_until_enough_yield_the_last_catches(monkeypatch, every, batches, distinct):
    drawing, asked = sampler(), []

    def weighted(density, mixture, wanted, generator):
        assert wanted == 400
        return Weighted(np.zeros((1, 4)), np.ones(1), 600.0)

    def survivors(points, generator):
        asked.append(len(points))
        numbers = 100.0 * len(asked) + np.arange(len(points) // every)
        return {"K": numbers}, numbers[:, None]

    monkeypatch.setattr(sampling, "importance_sample", weighted)
    monkeypatch.setattr(drawing, "_with_histories", survivors)
    sampled = drawing.sample(40, np.random.default_rng(0))
    assert asked == [40] * batches
    assert (sampled.survival, sampled.effective_size) == approx((1 / every, 600 / every))
    assert len(set(sampled.values["K"])) == distinct and sampled.biomass[:, 0].tolist() == sampled.values["K"].tolist()


def test_batches_hold_every_point_once():
    batches = sampling.StateSpaceSampler._batches(SimpleNamespace(_batch=4), np.arange(9))
    assert [each.tolist() for each in batches] == [[0, 1, 2], [3, 4, 5], [6, 7, 8]]


def test_f_now_is_the_last_years_and_effort_is_in_proportion_without_an_exponent():
    draws = prepared(biomass_document(CPUE)).describe(batch(r=0.5, K=1000, initial_depletion=1, q_cpue=0.02))
    assert draws.estimates["F_last"] == approx(20 / draws.series["biomass"].values[:, 5])
    assert draws.estimates["effort_msy_cpue"] == approx([12.5])
    population = BiomassPopulation(draws, Scenario(), 1, Steady())
    step = population.advance(np.array([0.4]), 0, Harvest(catch=0.9))
    assert step.capped.tolist() == [True] and population.advance(np.array([500.0]), 0, Harvest()).state == [625]


@pytest.mark.parametrize(
    ("model", "replicates", "drawn", "future"),
    [
        ({}, 5, (None, None), None),
        ({}, 0, None, 0.1),
        ({"uncertainty": "narrow"}, 5, None, None),
        ({"uncertainty": "narrow", "parameters": {"process_sd": 0.2}}, 5, (0.2, 0), None),
        ({"parameters": {"process_sd": 0}}, 5, (0, None), None),
    ],
)
def test_which_variability_the_draws_and_the_future_hold(monkeypatch, model, replicates, drawn, future):
    asked, model = [], model | {"parameters": {"r": 0.3} | model.get("parameters", {})}

    def varied(solution, model, observations, parameters, run, next_step):
        asked.append((parameters[-2].fixed, parameters[-1].fixed))
        assert "initial_depletion" in str(next_step)
        return solution

    monkeypatch.setattr("fishassess.engines.production.observation_error.with_variability", varied)
    production = prepared(biomass_document(CPUE, **model))
    state = production.solve(Run(replicates=replicates)).point.state
    assert asked == ([drawn] if drawn else [])
    assert state == ({"process_sd": approx([future], rel=0.01)} if future else {})
    assert (str(account.METHOD) in str(production.method)) == ("uncertainty" not in model)
    assert "initial_depletion" in str(production.remedy("K")) and "initial_depletion" not in str(production.remedy("p"))


def test_the_draws_are_summarised_by_their_medians():
    parameters, skewed = [priors.PROCESS_SD, Parameter("K", 1, 9)], np.array([0.1, 0.234, 0.9])
    sampled = sampling.Sampled({"process_sd": skewed, "K": skewed}, np.empty(0), 500, 1)
    details = account.variability_details(parameters, sampled, True)["variability"]["parameters"]
    assert [(each["median"], each["prior"][:3]) for each in details.values()] == [(0.234, "log"), (0.234, "MSY")]


def test_life_history_without_maturity_takes_the_median_mortality_of_the_last_year():
    mortality = {"1980-1984": [0.9, 0.9, 0.9], "1985": [0.8, 0.3, 0.2]}
    document = biomass_document(CPUE, resilience="life_history") | {
        "biology": {"ages": [1, 3], "natural_mortality": mortality}
    }
    assert prepared(document).space.all[0].prior.first == approx(2 * 0.87 * 0.3)


def test_a_search_halves_its_stride_after_a_rise_and_counts_only_a_gain_that_has_settled(monkeypatch):
    histories, seen = sampler().histories, []

    def step(sets, unknowns):
        seen.append(unknowns[:2, 0].copy())
        solution = np.zeros_like(unknowns)
        solution[:2] = [[4 if len(seen) == 1 else 0.4], [0.2]]
        answer = {"solution": solution, "gain": np.array([0.5]), "log_determinant": np.array([3.0])}
        return np.array([6.0 if len(seen) == 3 else 5.0]), Solved(**answer), np.array([True])

    monkeypatch.setattr(histories, "_step", step)
    values = sampler().space.values(np.log([[0.3, 1000, 0.2, 0.1]]))
    assert histories.log_likelihood(values) == [-6.5] and len(seen) == laplace._MOST_STEPS
    assert np.diff(seen[:5], axis=0) == approx(np.array([[1, 0.05], [0.4, 0.2], [0.2, 0.1], [0.2, 0.1]]))
    biomass = prepared(biomass_document(CPUE)).describe(batch(r=0.4, K=2000, initial_depletion=1)).series["biomass"]
    assert np.exp(seen[0]) == approx(biomass.values[0, :2] / 2000)


def test_a_drawn_q_goes_with_its_history_and_a_stated_depletion_is_kept():
    drawing = sampler(Parameter("depletion_1983", 0.1, 1, 0.6))
    values = drawing.space.values(np.log([[0.3, 1000, 0.2, 0.1]]))
    depletion, found = drawing.histories.draw(values, Steady(score=0))
    assert depletion[0, 3] == approx(0.6)
    predicted = found["q_cpue"] * 1000 * depletion[0, [1, 2, 4, 5]]
    assert np.log(predicted / [0.9, 0.8, 0.55, 0.6]).mean() == approx(0, abs=1e-6)


def test_with_every_parameter_fixed_only_the_histories_are_drawn():
    model = prepared(biomass_document(CPUE))
    values = {
        "r": 0.4,
        "K": 2000,
        "initial_depletion": 1,
        "sigma_cpue": 0.2,
        "process_sd": 0.1,
        "index_autocorrelation": 0,
    }
    parameters = [Parameter(name, 0, 1, each) for name, each in values.items()]
    drawing = sampling.StateSpaceSampler(model.case, model.observations, parameters, model.describe(batch(**values)))
    sampled = drawing.sample(50, np.random.default_rng(0))
    assert (len(np.unique(sampled.biomass[:, -1])), sampled.effective_size, sampled.survival) == (50, 400, 1)
