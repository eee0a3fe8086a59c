"""Defaults, limits and ways of fishing, on stocks whose next years can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.advice import risk
from fishassess.advice.projection import Projection
from fishassess.advice.size_caveats import recent_catch
from fishassess.advice.sources import distinct
from fishassess.common import limits
from fishassess.common.sources import Source
from fishassess.stock.amounts import parse_catch, parse_rate
from fishassess.stock.risk import Risk
from tests.advice.known import NEXT, grown, known_fit, with_risk


def options_of(fit, **keys):
    return fishassess.risk(fit, **{"horizon": NEXT, "simulations": len(fit.draws or [0])} | keys).options


@pytest.mark.parametrize(
    ("control", "depletion", "levels"),
    [
        ("catch", 0.3, [0, 42, 63, 84, 105, 100]),
        ("F", 0.3, [0, 0.14, 0.21, 0.28, 0.35, 0.2]),
        ("F_multiplier", 0.3, [0, 0.25, 0.5, 0.75, 1, 1.25]),
        ("catch", 1.0, [0, 100]),
    ],
)
def test_the_usual_options_are_multiples_of_last_year_and_msy(control, depletion, levels):
    assert [each.level for each in options_of(known_fit(depletion=depletion), control=control)] == approx(levels)


def test_no_fishing_is_added_unless_it_is_there_and_takes_nothing():
    fit = known_fit()
    assert [each.level for each in options_of(fit, catch=[5, 0])] == [5, 0]
    assert [each.catch_by_year[2000] for each in options_of(fit, options=[{"f_multiplier": 0}])] == [0]
    on_top = options_of(fit, options=[{"catch": 0, "extra_catch": 7}, {"catch": 20, "extra_catch": 7}])
    assert [each.catch_by_year[2000] for each in on_top] == [0, 7, 27]
    assert on_top[2].requested_catch_by_year == {2000: 27, 2001: 27}


def test_by_default_a_thousand_simulations_look_ten_years_past_the_advice():
    advice = fishassess.risk(known_fit(), catch=0, config=with_risk(interim={"catch": 1}))
    assert (advice.simulations, advice.advice[0].horizon) == (1000, 2011)


def test_the_range_of_horizons():
    latest, most = 2000 + limits.PROJECTION_YEARS, limits.SIMULATED_YEARS // 10

    def horizons(*years, simulations=1):
        return risk._horizons(Risk.read({"horizon": list(years)}), 2000, 2001, simulations)

    assert horizons(latest, 2002, 2005) == [2002, 2005, latest]
    assert horizons(2002, 2003, 2010, simulations=most) == [2002, 2003, 2010]
    for years, simulations in (((2001, 2005), 1), ((2002, 2003, latest + 1), 1), ((2002, 2003, 2010), most + 1)):
        with pytest.raises(fishassess.InputError):
            horizons(*years, simulations=simulations)


@pytest.mark.parametrize(("interim", "failures"), [(None, [1 / 4, 2 / 6]), ({"catch": 0}, [0, 1 / 4])])
def test_the_risk_counts_the_years_that_the_advice_can_affect(interim, failures):
    """Unfished, the smaller stock is 200, 264, 342 and 432 in 2000-2003; 200 t are taken in 2002."""
    first = 2000 if interim is None else 2001
    keys = {"horizon": [2002, 2003], "criterion": "mean", "config": with_risk(interim=interim)}
    option = options_of(known_fit([200, 900]), options=[{"catch": {first: 0, 2002: 200}}], **keys)[1]
    assert list(option.risk_by_horizon.values()) == approx(failures)
    assert list(option.risk_by_year.values()) == [0.5, 0.5, 0, 0.5]


def test_each_target_has_its_own_risks_and_a_stock_on_it_is_not_below():
    found = options_of(known_fit([300, 400, 500, 600]), target=["400t", "550t"], catch=0)
    assert [(each.target.text, each.risk_by_year[2000]) for each in found] == [("400t", 0.25), ("550t", 0.75)]


def test_a_rule_is_capped_against_its_own_catches_without_the_quota_on_top():
    rule = {"f": 0.3, "trigger": "0.2B0", "max_change": 0.1}
    option = options_of(known_fit([900]), options=[{"rule": rule, "extra_catch": 30}])[1]
    assert list(option.catch_by_year.values()) == approx([110 + 30, 121 + 30])


@pytest.mark.parametrize(
    ("depletion", "size", "rule", "catch"),
    [
        (0.5, 400, {"trigger": 800}, 0.2 * 0.5 * 400),
        (0.5, 400, {"trigger": 800, "limit": 400, "max_change": 0.1}, 0),
        (0.5, 520, {"trigger": 400, "max_change": 0.1}, 104),
        # After a year without catch there is nothing to cap against, but any catch at all is something.
        (1.0, 900, {"trigger": 400, "max_change": 0.1}, 180),
        (0.999, 900, {"trigger": 400, "max_change": 0.1}, 1.1 * 0.3996),
    ],
)
def test_a_rule_by_hand(depletion, size, rule, catch):
    option = options_of(known_fit([size], depletion), options=[{"rule": rule | {"f": 0.2}}])[1]
    assert option.catch_by_year[2000] == approx(catch)


def test_a_rule_needs_room_between_its_limit_and_its_trigger():
    with pytest.raises(fishassess.InputError, match="not below its trigger"):
        options_of(known_fit(), options=[{"rule": {"f": 0.2, "trigger": 400, "limit": 400}}])


def test_the_kobe_shares_on_each_side_of_msy_and_on_it():
    kobe = options_of(known_fit([400, 499, 500, 501, 900]), catch=100)[1].future.kobe
    assert [shares[2000] for shares in kobe.values()] == [0.6, 0.6, 0.6]
    kobe = options_of(known_fit([400, 499, 500, 501, 900]), catch=150)[1].future.kobe
    assert [shares[2000] for shares in kobe.values()] == [0.2, 0.6, 0.2]


def without(fit, **estimates):
    point = replace(fit.solution.point, estimates=fit.solution.point.estimates | estimates)
    return replace(fit, solution=replace(fit.solution, point=point))


@pytest.mark.parametrize("name", ["Fmsy", "Bmsy"])
def test_there_is_no_kobe_plot_without_both_points(name):
    assert options_of(without(known_fit(), **{name: np.zeros(1)}), catch=0)[0].future.kobe is None
    assert options_of(without(known_fit(), **{name: np.full(1, 0.5)}), catch=0)[0].future.kobe is not None


def test_amounts_follow_the_weighted_point_estimates():
    members = [(known_fit(depletion=0.3), 0.25), (known_fit(depletion=0.6), 0.75)]
    projection = Projection(members, Risk(), NEXT, 8, 1)
    assert projection.amount(parse_catch("0.5last")) == approx(0.5 * (0.25 * 84 + 0.75 * 96))
    assert projection.amount(parse_rate("0.5Fmsy")) == approx(0.1)
    assert projection.reference("catch") == approx([84] * 2 + [96] * 6)
    assert Projection([(known_fit(depletion=1.0), 1)], Risk(), NEXT, 1, 1).amount(parse_catch("2last")) == 0
    for lacking in (0, np.inf):
        with pytest.raises(fishassess.InputError, match="does not estimate"):
            Projection([(without(known_fit(), MSY=np.full(1, lacking)), 1)], Risk(), NEXT, 1, 1).amount(
                parse_catch("MSY")
            )


def test_pooled_draws_are_taken_in_turn_and_each_is_a_cluster_of_its_own():
    members = [(known_fit([310, 320]), 0.3), (known_fit([410, 420, 430, 440]), 0.5), (known_fit(), 0.2)]
    projection = Projection(members, Risk(), 2003, 10, 1)
    assert projection.draw.tolist() == [0, 1, 0, 3, 4, 5, 6, 3, 8, 9]
    sizes = np.array([310, 320, 310, 410, 420, 430, 440, 410, 500, 500])
    found = projection.run(risk.constant("catch", 20.0), NEXT)
    assert found["biomass"] == approx(np.column_stack([sizes, grown(sizes) - 20]))
    assert "landings" not in found


def test_the_recent_catch_is_the_mean_of_three_years():
    fit = known_fit()
    point = fit.solution.point.take(np.zeros(1, dtype=int))
    point.series["catch"].values[0] = [900, 800, 10, 20, 60]
    assert recent_catch(replace(fit, solution=replace(fit.solution, point=point))) == 30
    assert recent_catch(replace(fit, solution=replace(fit.solution, point=replace(point, series={})))) == approx(100)


def test_sources_that_are_held_come_first_and_then_those_that_are_needed():
    sources = [Source("c", "c", False, False), Source("b", "b", False, True), Source("a", "a", True, False)]
    assert distinct(sources * 2) == sources[::-1]
