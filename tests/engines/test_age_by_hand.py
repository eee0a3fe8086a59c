"""What the age-based engines share, on numbers small enough to work by hand."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fishassess import InputError
from fishassess.dynamics.fishing import Pulse
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age import model as age_model
from fishassess.engines.age.biology import curve_by_age
from fishassess.engines.age.forecast import age_forecast
from fishassess.engines.age.future_recruitment import future_recruitment, lognormal_noise, under_settings
from fishassess.engines.age.gauges import catch_at_age_gauge
from fishassess.engines.age.population import AgePopulation, Drivers
from fishassess.engines.age.stock_recruit import CurveFit
from fishassess.engines.age.variability import Variability, log_posterior, pick
from fishassess.engines.closed_loop.interface import SeriesName, TrueYear
from fishassess.engines.model import AtAge, Harvest
from fishassess.engines.results import Draws, Series
from fishassess.stock.biology import Curve, Growth, LengthCurve
from fishassess.stock.risk import Recruitment, Scenario
from tests.engines.xsa_by_hand import SmallStock, by_year, xsa_model

STOCK, MATURITY = SmallStock(), np.array([0, 0.3, 0.8, 1, 1, 1])
NUMBERS, RATES = (
    np.random.default_rng(0).uniform(20, 90, (2, 10, 6)),
    np.random.default_rng(1).uniform(0.1, 0.6, (2, 9, 6)),
)
CURVE = RecruitmentCurve("ricker", np.array([2.0, 3.0]), np.array([0.004, 0.006]))
CERTAIN = {"recruitment": {"sigma": 0}}
WEIGHT = np.vstack([STOCK.weight, STOCK.weight[-1]])
SPAWNERS = (NUMBERS * WEIGHT) @ MATURITY


def with_biology(stock=None, model=None, **biology):
    document = STOCK.document(**model or {}) | (stock or {})
    document["biology"] = {key: each for key, each in (document["biology"] | biology).items() if each is not None}
    return xsa_model(document)


def table(values):
    return {"ages": [2, 7], "values": by_year(values)}


@cache
def described():
    model = STOCK.model()
    return model, model.described(NUMBERS, RATES, fitted=CurveFit(CURVE, np.ones(2), np.array([0.3, 0.5])))


def with_catch(factors, **model):
    stated = np.sum(STOCK.catch * STOCK.weight, axis=1) * [1, 1, 1, 1, 1, 1, 1, *factors]
    return with_biology({"catch": {2000 + row: each for row, each in enumerate(stated) if each > 0}}, model).catches


@pytest.mark.parametrize(
    ("factors", "severity"),
    [
        ((1.04, 0.96), None),
        ((1, 1.06), "note"),
        ((0.81, np.nan), "note"),
        ((1.21, 1), "caution"),
        ((29, 0.035), "caution"),
    ],
)
def test_a_catch_that_differs_from_the_sum_of_products_is_named(factors, severity):
    catches = with_catch(factors)
    assert {check.code: check.severity for check in catches.checks()}.get("sum_of_products") == severity
    assert catches.factors[-2:] == approx(factors, nan_ok=True) and catches.numbers == approx(STOCK.catch)


def test_the_correction_scales_the_numbers_says_so_and_needs_every_year():
    catches = with_catch((0.8, 1.5), sum_of_products="correct")
    assert catches.numbers[-3:] == approx(STOCK.catch[-3:] * [[1], [0.8], [1.5]]) and catches.weight == approx(
        catches.landings
    )
    assert [check.severity for check in catches.checks() if check.code == "sum_of_products"] == ["note"]
    with pytest.raises(InputError, match="needs `catch` in 2008"):
        with_catch((1, np.nan), sum_of_products="correct")
    for factor in (31, 1 / 31):
        with pytest.raises(InputError, match="in 2007 numbers × weights are far"):
            with_catch((factor, 1))


def test_fleets_add_up_and_a_year_without_numbers_has_no_factor():
    stock = SmallStock()
    stock.catch = stock.catch / 2000 * (np.arange(9) != 4)[:, None]
    weight = np.sum(stock.catch * stock.weight, axis=1)
    fleets = {name: {"catch": dict(enumerate(share * weight, 2000))} for name, share in (("a", 0.4), ("b", 0.7))}
    document = stock.document(sum_of_products="correct") | {"fleets": fleets}
    catches = xsa_model(document).catches
    assert catches.factors == approx([1.1] * 4 + [np.nan] + [1.1] * 4, nan_ok=True)
    assert catches.numbers == approx(1.1 * stock.catch)
    del fleets["a"]["catch"][2000], fleets["b"]["catch"][2000]
    with pytest.raises(InputError, match="2000"):
        xsa_model(document)


def test_a_younger_plus_group_weights_its_biology_by_the_catch():
    stock = SmallStock()
    stock.catch[2, 3:], stock.catch[3, 3:] = 0, [0, 0.25, 0.75]
    model = stock.model(plus_group=5)
    expected = np.sum((stock.catch * stock.weight)[:, 3:], axis=1) / np.maximum(stock.catch[:, 3:].sum(axis=1), 1e-9)
    expected[2] = stock.weight[2, 3]
    assert model.life.weight[:, -1] == approx([*expected, expected[-1]]) and model.ages.tolist() == [2, 3, 4, 5]
    assert stock.model(plus_group=4).fbar_ages == (3, 3) and STOCK.model().fbar_ages == (3, 6)
    assert STOCK.model(fbar_ages=[2, 7]).last_catch == approx(STOCK.catch[-1] @ STOCK.weight[-1])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"plus_group": 3}, "catch ages from 4 to 7"),
        ({"plus_group": 8}, "catch ages from 4 to 7"),
        ({"fbar_ages": [1, 4]}, "ages are 2-7"),
        ({"fbar_ages": [4, 8]}, "ages are 2-7"),
        ({"years": [2007, 2008]}, "at least three years"),
        ({"years": [2006, 2008]}, "at least 5 years"),
        ({"years": [2005, 2008]}, "at least 5 years"),
        ({"reference_years": [1999, 2003]}, "not all among"),
        ({"reference_years": [2005, 2009]}, "not all among"),
    ],
)
def test_ages_and_years_just_out_of_range_are_refused(model, message):
    with pytest.raises(InputError, match=message):
        STOCK.model(**model)


def test_reference_years_are_the_last_three_unless_stated():
    model = STOCK.model(years=[2004, 2008])
    assert model.reference_rows(None) == ((2006, 2008), slice(2, 5))
    assert model.reference_rows((2004, 2005)) == ((2004, 2005), slice(0, 2))


def test_curves_pass_through_their_stated_points():
    ages, growth = np.arange(1, 6), Growth(k=np.log(2), t0=-0.5, L_inf=64)
    assert curve_by_age(Curve(a50=2, a95=4), ages)[[1, 3]] == approx([0.5, 0.95])
    assert curve_by_age(Curve(a50=3, slope=np.log(3)), ages) == approx([0.1, 0.25, 0.5, 0.75, 0.9])
    assert curve_by_age(Curve(knife_edge=3), ages).tolist() == [0, 0, 1, 1, 1]
    assert curve_by_age(LengthCurve(L50=48, L95=60), ages, growth, 0.5)[[0, 2]] == approx([0.5, 0.95])
    assert curve_by_age(LengthCurve(L50=56, slope=np.log(3) / 4), ages, growth, 0.5)[:3] == approx([0.1, 0.5, 0.75])


def test_weights_come_from_their_date_or_from_growth_in_the_unit_of_the_catch():
    growth, in_june = {"k": np.log(4), "t0": 2.5, "W_inf": 8, "b": 3}, [1, 2, 3, 4, 5, 6]
    units = {"units": {"numbers": "millions"}}
    model = with_biology(units, weight=None, growth=growth, weight_at={0.25: in_june}, spawning_time=0.252)
    assert model.life.weight[0, :3] == approx([0, 1000, 8000 * (7 / 8) ** 3])
    assert model.life.catch_weight[0, :2] == approx([0, 8000 * (3 / 4) ** 3])
    assert model.life.fecundity == approx(np.tile(1000 * MATURITY * in_june, (10, 1)))
    assert model.catches.biology.weight_at(0.254)[0, 0] == 0 and model.last_spawning_year == 2008
    life = with_biology(units, catch_weight=in_june, weight=table(np.vstack([STOCK.weight, in_june]))).life
    assert life.catch_weight[3] == approx(1000 * np.array(in_june))
    assert life.weight[-2:] == approx(1000 * np.array([STOCK.weight[-1], in_june]))


def test_a_missing_cell_and_a_year_without_spawners_are_refused():
    weight = STOCK.weight.copy()
    with pytest.raises(InputError, match="no age has both weight and maturity"):
        with_biology(maturity=table(np.outer(np.arange(9) != 3, MATURITY)))
    weight[4] = [1, 1, np.nan, 1, 1, 1]
    with pytest.raises(InputError, match="missing in 2004 at age 4"):
        with_biology(weight=table(weight))
    with pytest.raises(InputError, match="5 values a row, but ages 2-7 need 6"):
        with_biology(weight=[1, 2, 3, 4, 5])


@pytest.mark.parametrize(
    ("biology", "whole", "landed"),
    [
        ({"landings_weight": 2, "discard_weight": 0.4}, 1.6, 1.5),
        ({"catch_weight": 1.8, "landings_weight": 2, "discard_weight": 0.4}, 1.8, 1.5),
        ({"catch_weight": 0.8, "discard_weight": 0.4}, 0.8, 0.7),
        ({"catch_weight": 0.8, "discard_weight": 4}, 0.8, 0),
        ({"catch_weight": 0.8}, 0.8, 0.6),
    ],
)
def test_the_landed_weight_of_a_fish_caught_when_a_quarter_are_discarded(biology, whole, landed):
    life = with_biology({"discards_at_age": table(STOCK.catch / 4), "units": {"numbers": "millions"}}, **biology).life
    assert (life.catch_weight, life.landed_weight) == (approx(1000 * whole), approx(np.full((10, 6), 1000 * landed)))


def test_series_and_unfished_estimates_from_numbers_and_f():
    model, draws = described()
    series = {name: each.values for name, each in draws.series.items()}
    assert series["ssb"] == approx(SPAWNERS) and series["biomass"] == approx((NUMBERS * WEIGHT).sum(axis=2))
    assert series["F"] == approx(RATES[:, :, 1:5].sum(axis=2) / 4) and series["recruits"] == approx(NUMBERS[:, :9, 0])
    assert draws.state["survival"] == approx(np.exp(-RATES - STOCK.mortality))
    mortality = STOCK.mortality[6:].mean(axis=0)
    alive = np.exp(-np.cumsum([0, *mortality[:-1]])) / [1, 1, 1, 1, 1, 1 - np.exp(-mortality[-1])]
    each = alive @ (MATURITY * STOCK.weight[6:].mean(axis=0))
    unfished = np.log(CURVE.slope * each) / CURVE.crowding
    expected = [unfished, unfished / each, 0.2 * (CURVE.slope * each) ** 0.8, SPAWNERS[:, -1]]
    assert np.array([draws.estimates[name] for name in ("SSB0", "R0", "h", "B_last")]) == approx(np.array(expected))
    assert model.current_rate(draws, Scenario(average_years=(2001, 2002))) == approx(
        RATES[:, 1:3, 1:5].mean(axis=(1, 2))
    )
    pattern = RATES[:, 6:].sum(axis=1)
    assert model.schedule(draws).selectivity == approx(4 * pattern / pattern[:, 1:5].sum(axis=1)[:, None])


def test_spawners_after_some_fishing_end_with_the_catch_and_parent_the_recruits_of_their_lag():
    model = with_biology(f_before_spawning=0.5, m_before_spawning=0.25)
    expected = (NUMBERS[:, :9] * np.exp(-RATES / 2 - STOCK.mortality / 4) * STOCK.weight) @ MATURITY
    assert model.spawners(NUMBERS, RATES) == approx(expected)
    numbers = NUMBERS.copy()
    numbers[:, 2:9, 0] = 0.05 * expected[:, :7] * np.exp(-expected[:, :7] / 300)
    estimates = model.described(numbers, RATES).estimates
    assert estimates["alpha"] == approx(0.05, rel=1e-3) and estimates["beta"] == approx(300, rel=1e-3)
    assert np.isnan(estimates["SSB0"]).all() and not estimates["MSY"].any()


def test_variability_comes_from_each_draws_own_residuals(monkeypatch):
    (model, draws), given, sd = described(), [], np.array([0.2, 0.4])
    residuals = (
        np.log(NUMBERS[:, 2:9, 0] / SPAWNERS[:, :7] / CURVE.slope[:, None]) + CURVE.crowding[:, None] * SPAWNERS[:, :7]
    )
    monkeypatch.setattr(age_model, "posterior_draws", lambda each, _: given.append(each) or (sd, 0.1))
    found = model.recruitment_variability(draws, None)
    assert given[0] == approx(residuals) and found.last == approx(residuals[:, -1] / sd) and found.median_share == 1
    recruits = Series(2000, NUMBERS[:, :9, 0] * [[1], [0]])
    own = Draws(draws.estimates, draws.series | {"recruits": recruits}, draws.state | {"recruitment_correlation": sd})
    assert model.recruitment_variability(own, None).last == approx([residuals[0, -1] / 0.3, 0])
    own.series.update(recruits=draws.series["recruits"], ssb=Series(2000, 0 * SPAWNERS))
    assert model.recruitment_variability(own, None).last.tolist() == [0, 0]


@pytest.mark.parametrize(("from_curve", "first_seen"), [(True, False), (False, False), (False, True)])
def test_a_forecast_has_recruits_without_error(from_curve, first_seen):
    model, draws = described()
    if not from_curve:
        draws = replace(draws, series=draws.series | {"recruits": Series(2000, np.array([[0.5, 0, 8], [1, 3, 9]]))})
    stocks = age_forecast(model, draws, 3, from_curve, *[True] * first_seen)
    state, spawners = stocks.start, list(SPAWNERS[:, 7:9].T)
    for step in range(3):
        year = stocks.advance(state, step, Harvest())
        parents = spawners[step]
        expected = CURVE.slope * parents * np.exp(-CURVE.crowding * parents) if from_curve else [2, 3]
        assert year.at_age.numbers[:, 0] == approx(NUMBERS[:, -1, 0] if first_seen and not step else expected)
        state, spawners = year.state, [*spawners, year.biomass]


def projected(harvest, drivers=None, scenario=None, **schedule):
    model, draws = described()
    schedule, scenario = replace(model.schedule(draws), **schedule), Scenario.read(CERTAIN | (scenario or {}))
    stocks = AgePopulation(draws, schedule, scenario, 2009, 2, np.random.default_rng(0), drivers or Drivers())
    return stocks.advance(stocks.start, 0, harvest), schedule


def test_recruits_of_age_zero_come_from_the_spawners_left_in_their_own_year():
    life = described()[0].schedule(described()[1]).life
    life = replace(life, fecundity=np.full(6, 0.5), fishing_before_spawning=np.array([0, 0.4, 0.4, 0.4, 0.4, 0.4]))
    year, schedule = projected(Harvest(rate=0.3), Drivers(recruitment=1.5), lag=0, life=life)
    parents = (NUMBERS[:, -1] * np.exp(-0.12 * schedule.selectivity))[:, 1:].sum(axis=1) / 2
    assert year.at_age.numbers[:, 0] == approx(1.5 * CURVE.slope * parents * np.exp(-CURVE.crowding * parents))
    assert year.state.spawners == ()


def test_known_first_recruits_follow_the_start_factor_unless_they_are_fixed():
    drivers, scenario = Drivers(recruitment=2.0, first_recruits=np.array([7.0, 9])), {"start": {"scale": 0.5}}
    assert projected(Harvest(), drivers, scenario)[0].at_age.numbers[:, 0] == approx([3.5, 4.5])
    fixed = {"recruitment": {"sigma": 0, "fixed": {2009: 11}}}
    assert projected(Harvest(), drivers, fixed)[0].at_age.numbers[:, 0] == approx([22, 22])


def test_fleets_divide_a_rate_and_a_catch_by_their_shares_and_a_shortfall_is_marked():
    patterns = [np.array([1.0, 1, 1, 0, 0, 0]), np.array([0.0, 0, 0, 1, 1, 1])]
    fleets = {"fleets": ["a", "b"], "selectivities": patterns, "rate_shares": [0.25, 0.75], "catch_shares": [0.4, 0.6]}
    year = projected(Harvest(rate=0.4), **fleets)[0]
    assert year.at_age.pressure[1] == approx([0.1] * 3 + [0.3] * 3) and year.rate == approx([0.4, 0.4])
    year, schedule = projected(Harvest(20, extra={"b": 3, "other": 10}), **fleets)
    numbers, rates, mortality = year.at_age
    caught = numbers * rates / (rates + mortality) * -np.expm1(-rates - mortality) * schedule.life.catch_weight
    assert caught.reshape(2, 2, 3).sum(axis=2) == approx(np.array([[12, 21]] * 2)) and not year.capped.any()
    assert not projected(Harvest(np.array([0, 0.5]), 0.3))[0].capped.any()
    assert projected(Harvest(np.array([5, 1e4]), 0.3))[0].capped.tolist() == [False, True]
    assert projected(Harvest(np.array([0, 0.5])), selectivities=[np.zeros(6)])[0].capped.tolist() == [False, True]
    pulse = projected(Harvest(rate=np.array([0.2, 3])), fishery=Pulse(0.9, 0.5), selectivities=[np.ones(6)])[0]
    assert pulse.capped.tolist() == [False, True] and pulse.rate == approx([0.2, 0.9])
    landed = projected(Harvest(30), life=replace(schedule.life, landed_weight=0.8 * schedule.life.catch_weight))[0]
    assert landed.landings == approx([24, 24])


def test_an_added_fleet_takes_nothing_until_it_is_given_a_share():
    model, draws = described()
    schedule = model.schedule(draws).with_fleet("b", np.ones(6))
    assert (schedule.rate_shares, schedule.catch_shares) == ([1, 0], [1, 0])
    assert schedule.with_shares({"b": 1}).catch_shares == [0, 1]
    own = with_biology({"fleets": {"a": {}, "b": {"selectivity": table(RATES[0])}}})
    stocks = own.population(draws, Scenario(), 1, np.random.default_rng(0))
    assert stocks.schedule.selectivities[1] == approx(RATES[0, 6:].mean(axis=0) / RATES[0, 6:, 1:5].mean())


def test_the_sustainable_yield_is_the_highest_on_a_fine_grid():
    model, draws = described()
    schedule, rates = model.schedule(draws.take(np.zeros(1500, dtype=int))), np.linspace(0, 1.5, 1500)
    found = schedule.equilibrium(rates)
    best = np.argmax(found.catch)
    expected = [found.catch[best], found.spawners[best], rates[best]]
    assert [draws.estimates[name][0] for name in ("MSY", "Bmsy", "Fmsy")] == approx(expected, rel=2e-3)


def gauge_of(age=None, **index):
    values = {"values": {2003: 4, 2005: 5}} if age is None else {"at_age": {"ages": [1, 5], "values": {2003: [1] * 5}}}
    document = STOCK.document()
    document["indices"]["new"] = values | index
    return catch_at_age_gauge(xsa_model(document), SeriesName("new", age))


def next_year():
    return TrueYear(described()[1], None, SimpleNamespace(at_age=AtAge(NUMBERS[:, 9], RATES[:, 0], np.full(6, 0.2))))


@pytest.mark.parametrize(("age", "plus_group", "ages"), [(2, True, [0]), (5, False, [3]), (5, True, [3, 4, 5])])
def test_an_index_at_age_measures_its_numbers_and_their_mean_survival(age, plus_group, ages):
    gauge, total = gauge_of(age, period=[0.2, 0.7], plus_group=plus_group), (RATES + STOCK.mortality)[:, :, ages]
    numbers, found = NUMBERS[:, :9, ages], gauge.past(described()[1])
    alive = np.mean([np.exp(-time * total) for time in np.arange(0.2025, 0.7, 0.005)], axis=0)
    assert found.size == approx(numbers.sum(axis=2))
    assert found.size * found.share == approx((numbers * alive).sum(axis=2), rel=1e-5)
    midway = replace(gauge, at_midpoint=True).during(next_year())
    assert midway == (approx((NUMBERS[:, 9] * np.exp(-0.45 * (RATES[:, 0] + 0.2)))[:, ages].sum(axis=1)), 1)
    assert [gauge_of(each) is None for each in (1, 7, 8)] == [True, False, True]


@pytest.mark.parametrize(
    ("index", "seen"),
    [
        ({"ages": [3, 5]}, np.array([0, 1, 1, 1, 0, 0])),
        ({"measures": "spawning"}, MATURITY),
        ({"measures": "exploitable"}, RATES / RATES.max(axis=2)[:, :, None]),
    ],
)
def test_an_index_by_year_measures_its_part_of_the_biomass(index, seen):
    gauge, seen = gauge_of(timing=0.3, **index), np.broadcast_to(seen, RATES.shape)
    past = NUMBERS[:, :9] * np.exp(-0.3 * (RATES + STOCK.mortality)) * STOCK.weight * seen
    assert gauge.past(described()[1]).size == approx(past.sum(axis=2))
    future = (
        NUMBERS[:, 9] * np.exp(-0.3 * (RATES[:, 0] + 0.2)) * STOCK.weight[6:].mean(axis=0) * seen[:, 6:].mean(axis=1)
    )
    assert gauge.during(next_year()).size == approx(future.sum(axis=1))


HISTORY = Draws({"h": np.ones(2)}, {"recruits": Series(1990, np.array([[1.0, 2, 4, 8], [0.9, 0.3, 0.1, 2.7]]))})


def future(steps=3, **settings):
    return future_recruitment(HISTORY, Recruitment.read(settings), 1994, steps, np.random.default_rng(1))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [0.7, 0.7]),
        ({"model": "mean"}, np.log([2, 3]) * np.sqrt(5 / 3)),
        ({"model": "mean", "years": [1991, 1992]}, np.log([2, 3]) / np.sqrt(2)),
        ({"model": "mean", "years": [1993, 1993]}, [0, 0]),
        ({"sigma": "range", "years": [1990, 1992]}, np.log([4, 9]) / 3.919928),
        ({"model": "resample"}, [0, 0]),
    ],
)
def test_each_source_of_the_spread_of_future_recruits(settings, expected):
    assert under_settings(Variability(np.full(2, 0.7)), Recruitment.read(settings), HISTORY).sd == approx(expected)


def test_future_recruits_are_a_mean_a_past_value_or_as_fixed():
    expected, noise = future(fixed={1995: {"mean_of": [1990, 1992]}, 1996: 6, 1997: 9})
    assert expected == [None, approx([7 / 3, 1.3 / 3]), approx([6, 6])] and noise == approx(np.ones((3, 2)))
    assert future(model="mean", years=[1991, 1992])[0] == [approx([3, 0.2])] * 3
    assert [set(each) for each in np.transpose(future(30, model="resample", years=[1991, 1993])[0])] == [
        {2, 4, 8},
        {0.3, 0.1, 2.7},
    ]
    for settings in ({"years": [1989, 1992]}, {"years": [1991, 1994]}, {"fixed": {1993: 5}}):
        with pytest.raises(InputError, match="1993"):
            future(**settings)
    known = SimpleNamespace(standard_normal=np.array([1.0, -2]).reshape)
    noise = lognormal_noise(np.array([0.5]), Recruitment(autocorrelation=0.6), 2, known)
    assert np.log(noise[:, 0]) == approx([0.5 - 0.125, -0.5 - 0.125])


def test_a_pick_inverts_the_cumulative_chances():
    known = SimpleNamespace(random=np.array([0.09, 0.11, 0.39, 0.41, 0.99]).reshape)
    assert pick(np.log([1, 3, 6]) + np.linspace(-900, 900, 5)[:, None], known).tolist() == [0, 1, 1, 2, 2]


def test_a_gap_in_the_residuals_starts_the_autoregression_afresh():
    residuals, runs = np.array([[0.3, -0.2, np.nan, 0.9, 0.4, -0.6], [np.nan] * 5 + [2]]), np.array([0, 0, 1, 1, 1])
    grid, known = log_posterior(residuals), residuals[0, [0, 1, 3, 4, 5]]

    def dense(row, column):
        rho, sd = -0.3 + row / 10, 0.02 * 125 ** (column / 79)
        inverse = np.linalg.inv(sd**2 * rho ** np.abs(np.subtract.outer(range(5), range(5))) * (runs[:, None] == runs))
        centred = known - inverse.sum(axis=0) @ known / inverse.sum()
        likelihood = (np.linalg.slogdet(inverse)[1] - np.log(inverse.sum()) - centred @ inverse @ centred) / 2 + np.log(
            sd
        )
        prior = -(((rho - 0.3) / 0.25) ** 2 + (np.log(sd / 0.6) / 0.4) ** 2) / 2
        return np.array([likelihood + prior, prior])

    assert grid[:, 11, 45] - grid[:, 2, 66] == approx(dense(11, 45) - dense(2, 66))


def test_status_and_its_labels_are_of_the_last_year():
    model, draws = described()
    assert draws.estimates["F_last"] == approx(RATES[:, 8, 1:5].mean(axis=1))
    assert ["2009" in str(model.labels["B_last"].name), "2008" in str(model.labels["F_last"].name)] == [True, True]
    assert model.under_scenario(draws, Scenario(average_years=(2006, 2008))) is draws
    early = model.schedule(draws, (2000, 2001)).maximum_sustainable_yield()["MSY"]
    assert model.under_scenario(draws, Scenario(average_years=(2000, 2001))).estimates["MSY"] == approx(early)
    assert early != approx(draws.estimates["MSY"])
    assert with_biology(weight=[0.01] * 6).life.fecundity[0] == approx(MATURITY / 100)


def test_spare_years_lend_their_selectivity_only_to_a_set_that_was_not_fished_at_all():
    model, rates = STOCK.model(), RATES.copy()
    model.spare_rows, rates[0, 6:], rates[1, 6:, 0] = slice(1, 3), 0, 0
    patterns = np.array([rates[0, 1] + rates[0, 2], rates[1, 6:].sum(axis=0)])
    found = model.schedule(Draws({}, {}, described()[1].state | {"pressure": rates})).selectivity
    assert found == approx(patterns / patterns[:, 1:5].mean(axis=1)[:, None])


def test_recruits_of_age_zero_spawned_after_natural_deaths_alone():
    life = described()[0].schedule(described()[1]).life
    life = replace(life, natural_before_spawning=np.full(6, 0.5))
    parents = NUMBERS[:, -1] @ (life.fecundity * np.exp(-life.mortality / 2))
    year = projected(Harvest(rate=0.3), lag=0, life=life)[0]
    assert year.at_age.numbers[:, 0] == approx(CURVE.slope * parents * np.exp(-CURVE.crowding * parents))


def test_the_level_of_a_short_persistent_series_is_integrated_out():
    grid, sd = log_posterior(np.array([[0.3, -0.1]]))[0], 0.02 * 125 ** (50 / 79)
    rho = np.linspace(-0.3, 0.9, 13)
    # With the level unknown, two residuals tell only their difference, of variance 2 σ² (1 − ρ).
    expected = -np.log(1 - rho) / 2 - 0.4**2 / (4 * sd**2 * (1 - rho)) - ((rho - 0.3) / 0.25) ** 2 / 2
    assert np.diff(grid[:, 50]) == approx(np.diff(expected))
