from dataclasses import replace

import numpy as np
import pytest

import fishassess
from fishassess.advice.scenarios import in_fixed_order
from fishassess.stock.case import Case
from tests.advice.known import FAULTS, NEXT, grown, known_fit, severities, with_risk


def model_with(name, **risk):
    """The known fit under another name, with risk settings of its own."""
    fit = known_fit(np.full(100, 500.0))
    settings = fit.model.case.settings.model_copy(update={"risk": with_risk(**risk).risk})
    case = Case(fit.stock.model_copy(update={"models": {name: settings}}), name)
    return replace(fit, model=type(fit.model)(case))


def test_each_pooled_model_keeps_its_own_assumptions():
    pool = [(model_with("hopeful"), 3), (model_with("gloomy", start={"scale": 0.8}), 1)]
    for members in (pool, pool[::-1]):
        advice = fishassess.risk(members, horizon=NEXT, simulations=100)
        assert advice.options[0].future.biomass[2000] == pytest.approx(0.75 * 500 + 0.25 * 400)
        assert advice.cba == pytest.approx(grown(400) - 300, rel=1e-4)
        assert advice.fit.name == members[0][0].name
        assert "mixed_measures" not in severities(advice)


def test_what_one_model_asks_is_asked_of_all_and_options_are_joined():
    first = model_with("first", catch=10, simulations=30, scenarios={"low": {"start": {"scale": 0.5}}})
    second = model_with("second", catch=[10, 20], horizon=2005, simulations=50, process_sd=0.1)
    advice = fishassess.risk([(first, 1), (second, 1)])
    assert [option.level for option in advice.options] == [0, 10, 20]
    assert (advice.simulations, advice.advice[0].scenario, advice.advice[0].horizon) == (50, "low", 2005)
    assert advice.options[0].future.biomass[2000] == pytest.approx(375)
    named = {str(source.name).split(":")[0]: source.held for source in advice.sources if source.key == "future_process"}
    assert named == {"first": False, "second": True}


def test_models_that_ask_different_questions_are_refused_unless_the_caller_settles_it():
    pool = [(model_with("bold", max_risk=0.3), 1), (model_with("wary", max_risk=0.05), 1)]
    with pytest.raises(fishassess.InputError, match="different values of `max_risk`"):
        fishassess.risk(pool)
    assert fishassess.risk(pool, max_risk=0.2, simulations=10).advice[0].max_risk == 0.2


def test_the_order_of_pooled_models_changes_nothing():
    written = fishassess.load_stock(FAULTS / "pooled_order.yaml").document()
    for name in ("aspm", "schaefer"):
        written["models"][name]["uncertainty"] = "narrow"
    pool = [(fishassess.fit(fishassess.stock_from(written), name, replicates=6), 1) for name in ("aspm", "published")]
    one, other = (fishassess.risk(members, horizon=2000, catch=0, simulations=40) for members in (pool, pool[::-1]))
    assert [(each.scenario, each.cba) for each in one.advice] == [(each.scenario, each.cba) for each in other.advice]
    assert [each.risk_by_year for each in one.options] == [each.risk_by_year for each in other.options]
    assert any(source.key == "future_natural_mortality" and source.held for source in other.sources)
    assert severities(one)["mixed_measures"] == "caution"


def test_pooled_models_are_ordered_by_name_and_then_weight_and_keep_the_usual_simulations():
    first, second = model_with("a"), model_with("b")
    ordered = in_fixed_order([(second, 0.1), (first, 0.6), (first, 0.3)])
    assert [(fit.name, weight) for fit, weight in ordered] == [("a", 0.3), ("a", 0.6), ("b", 0.1)]
    assert fishassess.risk([(second, 1), (first, 1)], horizon=NEXT, catch=0).simulations == 1000
