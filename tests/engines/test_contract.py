"""What every engine must hold to, tried on the file that `init` writes for it."""

import pickle
from functools import cache

import numpy as np
import pytest

import fishassess
from fishassess.engines.model import Harvest
from fishassess.stock.models.registry import SETTINGS
from fishassess.stock.risk import Scenario
from tests.support import ROOT

REPLICATES = 30
METHODS = {name: (name, {}) for name in SETTINGS} | {
    "bayes": ("production", {"method": "bayes", "resilience": "medium"})
}
METHODS["mssim"] = ("mssim", {"particles": 200, "prior_draws": 20_000})
pytestmark = pytest.mark.parametrize("method", METHODS)


def document(method):
    engine, settings = METHODS[method]
    written = fishassess.load_stock(ROOT / f"fishassess/templates/{engine}.yaml").document()
    return written | {"models": {"model": next(iter(written["models"].values())) | settings}}


def fitted(written, seed=1):
    return fishassess.fit(fishassess.stock_from(written), replicates=REPLICATES, seed=seed)


@cache
def usual(method):
    return fitted(document(method))


def values(fit):
    return {name: estimate.value for name, estimate in fit.estimates.items()}


def advice(fit):
    return fishassess.risk(fit, "0.3B0", simulations=60).advice[0]


def shifted(value, years):
    """Every whole number that can only be a year."""
    if isinstance(value, dict):
        return {shifted(key, years): item if is_data(key) else shifted(item, years) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [shifted(item, years) for item in value]
    return value + years if is_data(value) else value


def is_data(key):
    return type(key) is int and 1900 < key < 2100


def test_a_seed_repeats_and_the_calendar_does_not_matter(method):
    fit, moved = usual(method), fitted(shifted(document(method), 100))
    assert values(moved) == values(fit)
    assert moved.series == {name: {year + 100: x for year, x in each.items()} for name, each in fit.series.items()}
    np.testing.assert_equal(moved.draws.estimates, fit.draws.estimates)
    assert (advice(moved).cba, advice(moved).catch_year) == (advice(fit).cba, advice(fit).catch_year + 100)


def scaled(table, factor):
    if isinstance(table, dict):
        return {key: scaled(item, factor) if key == "values" or is_data(key) else item for key, item in table.items()}
    return [scaled(item, factor) for item in table] if isinstance(table, list) else table and table * factor


def test_the_units_of_an_index_do_not_matter_and_another_seed_gives_other_draws(method):
    written, fit = document(method), usual(method)
    for index in written["indices"].values():
        key = "at_age" if "at_age" in index else "values"
        index[key] = scaled(index[key], 1024)
        index |= {"q": 1024 * index["q"]} if "q" in index else {}
    other = fitted(written, seed=2)
    tolerance = 0.15 if fit.model.samples_posterior else 1e-4
    size = fit.model.status_series
    assert other.series[size] == pytest.approx(fit.series[size], rel=tolerance)
    assert np.ptp(other.draws.series[size].values[:, -1] / fit.draws.series[size].values[:, -1]) > 0.01


def test_a_fit_survives_pickling_whole(method):
    fit = usual(method)
    copy = pickle.loads(pickle.dumps(fit))
    assert (values(copy), copy.verdict, advice(copy).cba) == (values(fit), fit.verdict, advice(fit).cba)
    assert len(copy.solution.exhibits()) == len(fit.solution.exhibits())


def test_a_projection_takes_what_is_asked_and_more_fishing_leaves_less(method):
    fit = usual(method)
    population = fit.model.population(fit.draws, Scenario(), 3, np.random.default_rng(1))

    def two_years(harvest):
        first = population.advance(population.start, 0, harvest)
        return first, population.advance(first.state, 1, Harvest())

    catch = 0.3 * fit.model.last_catch
    (unfished, most), (light, more), (_, least) = (two_years(Harvest(catch=each * catch)) for each in (0, 1, 2))
    assert not unfished.catch.any()
    assert light.catch[~light.capped] == pytest.approx(catch) and light.capped.mean() < 0.2
    assert (most.biomass > more.biomass).all() and (more.biomass >= least.biomass).all()
    assert two_years(Harvest(rate=light.rate))[0].catch == pytest.approx(light.catch)
    np.testing.assert_array_equal(two_years(Harvest())[1].biomass, most.biomass)


def test_the_cba_has_the_stated_risk_and_says_what_that_holds(method):
    found = fishassess.risk(usual(method), "0.3B0", simulations=60)
    assert found.advice[0].outcome == "found" and 0.1 - 2 / 60 <= found.advice[0].risk <= 0.1
    assert any(source.held for source in found.sources)
