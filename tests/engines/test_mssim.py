from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import fishassess
from fishassess.engines.dispatcher import prepare
from fishassess.engines.model import Harvest
from fishassess.engines.mssim.diagnostics import overlap
from fishassess.engines.mssim.model import _medians
from fishassess.engines.mssim.sampling import screen
from fishassess.engines.mssim.target import CohortPosterior
from fishassess.engines.results import Draws
from fishassess.numerics.tempering import temper
from fishassess.stock.case import Case
from fishassess.stock.risk import Scenario
from tests.support import codes, fit_document, shipped

FIRST, YEARS, AGES = 2000, 5, 4
WEIGHT = np.array([0.1, 0.3, 0.6, 1.0])


def simulate():
    """A stock run forwards by Baranov's equation. The plus group has the rates of the age before it."""
    generator = np.random.default_rng(3)
    natural, fishing = (generator.uniform(*ends, (YEARS, AGES)) for ends in ((0.3, 0.8), (0.2, 0.6)))
    natural[:, -1], fishing[:, -1] = natural[:, -2], fishing[:, -2]
    survival, numbers = np.exp(-natural - fishing), np.zeros((YEARS + 1, AGES))
    numbers[0], numbers[1:, 0] = [9000, 4000, 1500, 800], generator.uniform(5000, 15000, YEARS)
    for year in range(YEARS):
        numbers[year + 1, 1:] = numbers[year, :-1] * survival[year, :-1]
        numbers[year + 1, -1] += numbers[year, -1] * survival[year, -1]
    dying = (1 - survival) / (natural + fishing)
    return numbers, survival, natural, fishing, natural * dying, fishing * dying * numbers[:-1]


NUMBERS, SURVIVAL, M, F, DEATHS, CATCH = simulate()
MIDYEAR = NUMBERS[:-1] * np.sqrt(SURVIVAL)


def by_year(values):
    return {FIRST + row: each.tolist() for row, each in enumerate(values)}


def document(catch=CATCH, **model):
    anchor = {"year": FIRST + 1, "time": 0.5, "biomass": float(MIDYEAR[1] @ WEIGHT), "biomass_tolerance": 0.3}
    anchor |= {"structure": MIDYEAR[1].tolist(), "structure_tolerance": 0.2}
    return {
        "name": "Simulated",
        "catch_at_age": {"ages": [1, AGES], "values": by_year(catch)},
        "biology": {"ages": [1, AGES], "weight": WEIGHT.tolist(), "maturity": [0, 0.5, 1, 1]},
        "indices": {
            "survey": {"timing": 0.5, "at_age": {"ages": [1, AGES], "values": by_year(MIDYEAR * [0.1, 1, 2, 3])}},
            "biomass": {"timing": 0.5, "cv": 0.3, "values": by_year(0.01 * MIDYEAR @ WEIGHT)},
        },
        "models": {"model": {"engine": "mssim", "anchors": anchor, "particles": 800, **model}},
        "risk": {"target": "1000t"},
    }


def model_of(written):
    return prepare(Case(fishassess.stock_from(written), "model"))


def target_of(model):
    return CohortPosterior(model.layout, model.settings.priors, model.criteria.all, model.observations.surveys)


def test_true_rates_give_back_the_simulated_population():
    model = model_of(document())
    state = model.state_of(DEATHS[None, :, :-1], SURVIVAL[None, -1, :-1])
    np.testing.assert_allclose(state["numbers"][0, :-1], NUMBERS[:-1], rtol=1e-12)
    np.testing.assert_allclose(state["numbers"][0, -1, 1:], NUMBERS[-1, 1:], rtol=1e-12)
    for name, truth in (("survival", SURVIVAL), ("mortality", M), ("pressure", F)):
        np.testing.assert_allclose(state[name][0], truth, rtol=1e-12)


def test_the_truth_fits_exact_indices_and_meets_the_tightest_anchors():
    written = document()
    written["models"]["model"]["anchors"] |= {"biomass_tolerance": 1e-9, "structure_tolerance": 1e-9}
    model = model_of(written)
    grid = model.layout.grid(NUMBERS[None, :-1], SURVIVAL[None, :, :-1])
    np.testing.assert_allclose(model.layout.parameters(grid)[0][0], DEATHS[:, :-1], rtol=1e-12)
    assert target_of(model).log_likelihood(grid) == pytest.approx(0, abs=1e-20)
    assert all(criterion.met_by(model.layout.cohorts(grid)).all() for criterion in model.criteria.all)
    grid[1, 0] += 0.01
    assert not any(criterion.met_by(model.layout.cohorts(grid)).all() for criterion in model.criteria.all[:2])


@pytest.mark.parametrize("indices", [[], ["survey", "biomass"]])
def test_the_moves_sample_the_same_posterior_as_importance_resampling(indices):
    """SIR works on the parameters and the moves on log numbers, so a wrong Jacobian or neighbour would part them."""
    model = model_of(document(indices=indices, index_sd=0.8, sampler="sir", prior_draws=600_000, particles=4000))
    target = target_of(model)
    screening = screen(target, model.settings, 20_000, seed=1)
    assert screening.reservoir.effective_size > 5000
    expected = screening.reservoir.sample
    moved = temper(target, screening.accepted, np.random.default_rng(0), lambda temperature: None).particles
    assert np.max(np.abs(moved.mean(axis=2) - expected.mean(axis=2)) / expected.std(axis=2)) < 0.08
    np.testing.assert_allclose(moved.std(axis=2), expected.std(axis=2), rtol=0.08)


@cache
def precise_fit():
    return fit_document(document(index_sd=0.1, extraction_pattern=[0.02, 0.05, 0.1, 0.1]), replicates=1000)


def test_precise_indices_recover_the_stock():
    fit = precise_fit()
    assert fit.solution.details["mssim"]["sampler"] == "tempering"
    assert len(np.unique(fit.draws.estimates["B_last"])) == 1000
    lower, upper = fit.band("biomass")[:, :-1]
    assert np.all((lower < NUMBERS[:-1] @ WEIGHT) & (upper > NUMBERS[:-1] @ WEIGHT))


def test_a_stated_pattern_is_projected_with_natural_deaths_held():
    fit, pattern = precise_fit(), np.array([0.02, 0.05, 0.1, 0.1])
    population = fit.model.population(fit.draws, Scenario(), 1, np.random.default_rng(0))
    step = population.advance(population.start, 0, Harvest(rate=fit.model.current_rate(fit.draws, Scenario())))
    before, survival = fit.draws.state["numbers"][:, -1], 1 - fit.draws.state["natural_deaths"][:, -1] - pattern
    np.testing.assert_allclose(step.state.numbers[:, 2], before[:, 1] * survival[:, 1])
    recruits = step.state.numbers[:, 1] / survival[:, 0]
    np.testing.assert_allclose(step.catch, np.column_stack([recruits, before[:, 1:]]) @ (pattern * WEIGHT))
    assert "extraction_pattern" in codes(fit)


def test_risk_rises_with_fishing():
    advice = fishassess.risk(precise_fit(), f_multiplier=[0, 4, 12], horizon=2010)
    risks = [option.risk_by_year[2010] for option in advice.options]
    assert risks[0] < risks[1] < risks[2]


def test_collapsed_importance_resampling_is_unreliable():
    fit = fit_document(document(index_sd=0.05, sampler="sir", prior_draws=20_000))
    assert fit.verdict == "unreliable"
    assert {"low_effective_sample", "heavy_weight"} <= codes(fit)


def test_a_fit_without_indices_says_that_it_is_the_prior():
    assert {"no_index", "prior_dominates"} <= codes(fit_document(document(indices=[])))


def test_an_index_that_cannot_be_fitted_is_reported():
    written = document(indices=["biomass"], particles=200)
    written["indices"]["biomass"] |= {"cv": 0.1, "q": 1e-4}
    assert "index_misfit" in codes(fit_document(written))


def test_overlap_is_one_for_like_samples_and_least_for_unlike_ones():
    draws = np.random.default_rng(0).standard_normal((2, 50_000))
    assert overlap(draws[0], draws[1]) > 0.98
    assert overlap(draws[0], draws[1] + 20) == pytest.approx(0.1)


def test_an_anchor_in_the_wrong_unit_names_the_criterion():
    with pytest.raises(fishassess.FitError, match="Biomass of 2001"):
        fit_document(document(anchors={"year": 2001, "biomass": 3}, prior_draws=5000))


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (document(CATCH * [1, 1, 1, 0]), "both of its last ages"),
        (document(CATCH * [0, 1, 1, 1]), "every age in 2004"),
        (document(anchors={"year": 1990, "biomass": 3000}), "has none in 2000-2004"),
        (document(anchors={"year": 2001, "biomass": 3000, "structure": [1, 2]}), "ages 1-4 need 4"),
        (document(priors={"natural_deaths": [0.8, 0.15]}), "is empty"),
        (document(priors={"survival": [0.9, 1]}), "no fish to catch"),
        (document(extraction_pattern=[0.1, 0, 0, 0]), "takes nothing"),
    ],
)
def test_unusable_input_is_refused(written, message):
    with pytest.raises(fishassess.InputError, match=message):
        model_of(written)


@cache
def hake():
    written = shipped("hake_south").document()
    return fit_document(written | {"models": {"mssim": written["models"]["mssim"] | {"particles": 400}}})


def test_hake_prior_matches_table_8_and_the_independent_acceptance():
    sampling = hake().solution.details["mssim"]
    assert sampling["acceptance"] == pytest.approx(0.0015, rel=0.15)
    medians = [row[2] for row in sampling["prior"]["last_survival"].values()]
    assert medians == pytest.approx([0.3258, 0.3298, 0.3163, 0.3064, 0.3161, 0.3038, 0.3038], abs=0.04)


def test_hake_is_tempered_and_mostly_prior():
    fit = hake()
    sampling = fit.solution.details["mssim"]
    assert sampling["sir"]["effective_sample"] < 50
    assert sampling["effective_sample"] > 2 * sampling["sir"]["effective_sample"]
    assert {"prior_dominates", "few_recruitments"} <= codes(fit)
    assert not {"prior_overlap", "curve_at_edge"} & codes(fit)


def test_the_estimate_of_msy_is_the_median_of_the_draws_that_have_one():
    yields = np.array([0.0, 0.0, 1.0, 2.0, 6.0])
    assert _medians(Draws(dict.fromkeys(("MSY", "Bmsy", "Fmsy", "F_last"), yields))).estimates == {
        "MSY": 2,
        "Bmsy": 2,
        "Fmsy": 2,
        "F_last": 1,
    }


def test_two_seeds_agree():
    fits = precise_fit(), fit_document(document(index_sd=0.1), replicates=800, seed=2)
    first, second = (np.log(fit.draws.state["numbers"]) for fit in fits)
    # Four standard errors of a difference between two effective samples of 200.
    assert 0 < np.max(np.abs(first.mean(axis=0) - second.mean(axis=0)) / first.std(axis=0)) < 4 * np.sqrt(2 / 200)


def test_checks_on_sampling_and_anchors():
    assert {"tempered", "median_recruitment"} <= codes(precise_fit())
    assert "anchor_unused" not in codes(precise_fit())
    written = document(indices=[], sampler="sir", prior_draws=20_000)
    model = written["models"]["model"]
    model["anchors"] = [model["anchors"], {"year": 1950, "biomass": 10}]
    assert {"tempered", "anchor_unused"} & codes(fit_document(written)) == {"anchor_unused"}


def test_indices_that_outweigh_the_prior_are_only_noted():
    written = document(index_sd=0.03, particles=200)
    written["indices"]["biomass"] |= {"cv": 0.03, "q": 0.01}
    assert {"prior_overlap", "prior_dominates"} & codes(fit_document(written)) == {"prior_overlap"}


def test_a_curve_at_the_edge_of_the_data_or_without_replacement_is_flagged():
    fit = precise_fit()
    lowest, count = fit.draws.series["ssb"].values[:, : YEARS - 1].min(axis=1), len(fit.draws)

    def raised(bend, unfished):
        estimates = fit.draws.estimates | {"SSB0": np.full(count, unfished)}
        draws = replace(fit.draws, estimates=estimates, state=fit.draws.state | {"crowding": 1 / (bend * lowest)})
        return {check.code for check in fit.model._projection_checks(draws)} & {"curve_at_edge", "no_replacement"}

    assert raised(1, np.nan) == {"curve_at_edge", "no_replacement"}
    assert raised(1.5, 100.0) == set()


def test_the_projection_takes_a_second_fleets_quota_and_lists_its_sources():
    fit = precise_fit()
    population = fit.model.population(fit.solution.point, Scenario(), 1, np.random.default_rng(0))
    assert population.advance(population.start, 0, Harvest(100, extra={"line": 50})).catch == pytest.approx([150])
    sources = [*fit.solution.sources, *fit.model.future_sources(fit.solution.point, Scenario())]
    assert {"past_recruitment", "future_recruitment"} <= {source.key for source in sources if source.held}
