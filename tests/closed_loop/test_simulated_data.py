"""How indices are tied to the truth, what is observed of it, and how a stock file grows with the new data."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.advice.closed_loop.world import Observer, World
from fishassess.engines.closed_loop import index_lines
from fishassess.engines.closed_loop.index_lines import IndexLine, index_line, real_values
from fishassess.engines.closed_loop.interface import Measured, NewData, SeriesName, TrueYear
from fishassess.engines.closed_loop.longer_case import longer_case
from fishassess.engines.leslie.closed_loop import CensusGauge
from fishassess.engines.model import Harvest
from fishassess.engines.production.closed_loop import PoolGauge
from fishassess.engines.results import Draws, IndexFit, Series
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from tests.closed_loop.loops import WEIGHT, age_document, set_up
from tests.support import by_year

NAN = np.nan
YEARS, CPUE = np.arange(2000, 2005), SeriesName("cpue")
SIZE, SHARE = np.array([0.9, 0.7, 0.4, 0.5, 0.6]), np.array([0.5, 0.6, 0.7, 0.8, 0.3])
GAUGE = SimpleNamespace(past=lambda draws: Measured(draws.state["size"], draws.state["share"]))


def stocks(sizes, shares=1.0, **estimates):
    """Each has these multiples of the sizes and shares of the point estimate."""
    sizes = np.array(sizes, dtype=float)[:, None]
    values = {name: np.array(each) for name, each in estimates.items()}
    return Draws({"K": sizes[:, 0]} | values, {}, {"size": sizes * SIZE, "share": shares * SHARE + 0 * sizes})


@pytest.fixture
def line_of(monkeypatch):
    def line(draws, point=None, observed=SIZE, fit=None):
        index = Index.read({"values": {year: value for year, value in by_year(observed, 2000).items() if value >= 0}})
        model = SimpleNamespace(years=YEARS, case=SimpleNamespace(stock=SimpleNamespace(indices={"cpue": index})))
        return index_line(model, SimpleNamespace(point=point or stocks([1]), indices=[fit] if fit else []), draws, CPUE)

    monkeypatch.setattr(index_lines, "gauge_of", lambda model, name: GAUGE)
    return line


def fit_of(predicted, observed=SIZE):
    return IndexFit("cpue", YEARS, np.array(observed), predicted, np.array([0.1, 0.7, 0.5, 0.5, 0.5]))


def test_an_index_that_was_not_fitted_has_the_mean_and_spread_of_its_log_ratios(line_of):
    observed = 0.3 * SIZE * SHARE * np.exp([0.2, NAN, -0.2, 0, NAN])
    line = line_of(stocks([1, 2], 0.5), observed=observed)
    assert (np.exp(line.log_q), line.power, line.sd) == (approx([0.6, 0.3]), approx(1), approx(0.2))
    assert (np.exp(line.last_log_size), line.autocorrelation.tolist()) == (approx([0.6, 1.2]), [0, 0])
    assert line_of(stocks([1]), observed=[0.2, NAN, NAN, NAN, 0.4]) is None


def test_a_fitted_index_has_the_power_behind_its_predictions(line_of):
    line = line_of(stocks([1, 4]), fit=fit_of(0.3 * SIZE**0.5 * SHARE))
    assert (np.exp(line.log_q), line.power, line.sd) == (approx([0.3, 0.15]), approx(0.5), approx(0.5))


def test_a_power_needs_three_observed_years_on_one_line(line_of):
    predicted = 0.3 * SIZE**0.5 * SHARE
    bent = predicted * [1, 1, 1, 1, 1.1]
    for fit, power in (
        (fit_of(bent), 1),
        (fit_of(bent, [1, 1, 1, NAN, NAN]), 0.5),
        (fit_of(predicted, [1, 1, NAN, NAN, NAN]), 1),
        (fit_of(predicted * [0, 1, 1, 1, 1], [NAN] * 5), 0.5),
    ):
        assert line_of(stocks([1]), fit=fit).power == approx(power)
    assert index_lines._exact_slope(np.full(4, 2.0), np.full(4, 3.0)) == 1


def test_a_draw_keeps_its_own_catchability_power_and_error(line_of):
    fit, point = fit_of(0.3 * SIZE**0.8 * SHARE), stocks([1], power_cpue=[0.8], sigma_cpue=[0.4])
    line = line_of(stocks([1, 2], q_cpue=[5, 7], power_cpue=[0.6, 1.2], sigma_cpue=[0.2, 0.8]), point, fit=fit)
    assert (np.exp(line.log_q), line.power, line.sd) == (approx([5, 7]), approx([0.6, 1.2]), approx([0.25, 1]))
    line = line_of(stocks([2], power_cpue=[1.5], sigma_cpue=[0.2]), fit=fit)
    assert (np.exp(line.log_q) * (2 * SIZE) ** 1.5 * SHARE).prod() == approx(fit.predicted.prod())
    assert line.sd == approx(0.5)


def test_a_line_with_another_power_still_passes_through_the_last_year():
    gauge = SimpleNamespace(during=lambda size: Measured(np.array([size]), 0.25))
    line = IndexLine(gauge, np.log([3.0]), np.array([2.0]), 0, 0, np.log([4.0]))
    assert [np.exp(line.log_expected(size)[0]) for size in (4, 16)] == approx([12, 192])
    assert [np.exp(line.with_power(0.5).log_expected(size)[0]) for size in (4, 16)] == approx([12, 24])


def test_real_values_are_for_each_unit_of_effort():
    at_age = {"ages": [0, 1], "values": {2000: [6, 8], 2001: [3, 5], 2002: [1, 2]}}
    index = Index.read({"at_age": at_age, "effort": {2000: 2, 2001: 0.5, 2002: 4}, "exclude": [2002]})
    np.testing.assert_equal([real_values(index, age, YEARS[:3]) for age in (0, 1)], [[3, 6, NAN], [4, 10, NAN]])


def test_what_a_census_and_a_pool_measure():
    series = {"births": Series(2000, np.array([[1.0, 2, 3]])), "biomass": Series(2000, np.array([[40.0, 80, 20]]))}
    draws = Draws({}, series, {"female_share": np.array([0.4])})
    year = TrueYear(draws, np.array([[6.0, 9]]), SimpleNamespace(biomass=np.array([15.5]), state=np.array([10.0])))
    assert [CensusGauge(pups).past(draws).size.tolist() for pups in (True, False)] == [[[1, 2]], [[40, 80]]]
    assert [CensusGauge(pups).during(year).size[0] for pups in (True, False)] == [15, 15.5]
    assert PoolGauge(0.25).during(year._replace(start=np.array([50.0]))).size == [40]


class Constant(World):
    """Every standard normal number is 2, but those of the catch at age 1, which are 7."""

    def generator(self, *purpose):
        score = 7.0 if purpose[1:] == ("catch_at_age", "1") else 2.0
        return SimpleNamespace(standard_normal=lambda shape: np.full(shape, score))


def test_errors_from_known_random_numbers():
    observation = {"cpue": {"sd": 0.1, "trend": 0.25}, "catch": {"sd": 0.05, "reported": 0.8}}
    document = age_document(unit=1e-6, observation=observation, implementation={"bias": 1.2, "sd": 0.4})
    world = Constant(**vars(next(set_up(document)[0].main.worlds())))
    assert world.overshoot() == approx(1.2 * np.exp(0.72))
    assert world.errors("survey", 0.3, 2, 0.6)[:2, 0] == approx([0.6, 0.3 * (1.2 + 1.6)])
    population = world.model.population(world.draws, world.conditions, 2, np.random.default_rng(0))
    step, observer = population.advance(population.start, 0, Harvest(rate=0.3)), Observer(world, True)
    observer.observe(1, TrueYear(world.draws, population.start, step))
    numbers, rate, _ = step.at_age
    caught = numbers * rate / (rate + 0.25) * (1 - np.exp(-rate - 0.25))
    sampled = observer.records.catch_at_age[:, 1]
    assert sampled @ WEIGHT == approx(0.8 * np.exp(0.1) * caught @ WEIGHT)
    assert (sampled / caught)[0, 0] / (sampled / caught)[0, 1:] == approx(np.e)
    exploitable = np.sum(numbers * rate / 0.3 * WEIGHT, axis=1)
    assert observer.records.indices[CPUE][:, 1] == approx(1e-6 * 1.25**2 * np.exp(0.2) * exploitable, rel=1e-4)
    exact = replace(world, conditions=type(world.conditions)())
    observer = Observer(exact, False)
    observer.observe(0, TrueYear(world.draws, population.start, step))
    assert (observer.records.catch[:, 0], exact.overshoot()) == (approx(step.catch), approx(1))


def test_a_case_some_years_on():
    at_age = {"ages": [1, 2], "values": {year: [5, 6] for year in range(2000, 2005)}}
    weights = {2000: [9, 9], 2001: [1, 4], 2002: [2, 8], 2003: [9, 9], 2004: [3, 3]}
    document = {
        "name": "Invented",
        "fleets": {name: {"catch": by_year([10, 20, 30, 40], 2000)} for name in ("trawl", "line")},
        "biology": {"ages": [1, 2], "weight": {"ages": [1, 2], "values": weights}},
        "covariates": {"warmth": by_year([1, 2, 3, 10], 2000)},
        "indices": {
            "cpue": {"values": by_year([4, 3, 2, 1], 2000), "cv": by_year([0.1, 0.7, 0.1, 0.7], 2000)},
            "survey": {"at_age": at_age, "effort": by_year([7] * 5, 2000)},
        },
        "models": {"model": {"engine": "production", "indices": "cpue", "years": [2001, 2003]}},
    }
    new = np.array([[0.0, 0, 0], [100, 200, 300]])
    records = NewData(2004, new, {CPUE: new / 100, SeriesName("survey", 2): new * [NAN, 1, 1]})
    case = longer_case(Case(fishassess.stock_from(document), "model"), records, 1, np.array([0.25, 0.75]), (2001, 2002))
    stock, years = case.stock, np.arange(2003, 2007)
    assert case.settings.years == (2001, 2006)
    assert case.catch_by_fleet[2:].T.tolist() == [[40, 25, 50, 75], [40, 75, 150, 225]]
    assert stock.biology.weight.array(years.tolist(), [1, 2]).tolist() == [[9, 9], [3, 3], [1.5, 6], [1.5, 6]]
    assert stock.covariates["warmth"].array(years).tolist() == [10, 4, 4, 4]
    assert stock.indices["cpue"].cv.array(years) == approx([0.7, 0.5, 0.5, 0.5])
    assert real_values(stock.indices["cpue"], None, years).tolist() == [1, 1, 2, 3]
    np.testing.assert_equal(real_values(stock.indices["survey"], 2, years), [6 / 7, NAN, 200, 300])
