"""Biology that cannot be meant, curves at length, and discards."""

import numpy as np
import pytest

import fishassess
from fishassess.engines.age.biology import AgeBiology
from fishassess.engines.dispatcher import prepare
from fishassess.stock.case import Case
from tests.support import ROOT

FAULTS = ROOT / "tests/faults/input"
WEIGHTS = [0.064, 0.235, 0.472, 0.723, 0.959, 1.162]
GROWTH = {"L_inf": 60, "k": 0.25, "t0": -0.5}


def with_catch_at_age(**biology):
    document = fishassess.load_stock(FAULTS / "zero_weights/right.yaml").document()
    return document | {"biology": document["biology"] | biology}


def without_catch_at_age(**biology):
    document = fishassess.load_stock(FAULTS / "maturity_as_length/stock.yaml").document()
    return document | {"biology": document["biology"] | {"maturity": {"a50": 3, "slope": 2}} | biology}


def model(document):
    stock = fishassess.stock_from(document)
    return prepare(Case(stock, next(iter(stock.models))))


def cautions(document):
    return {check.code for check in AgeBiology(model(document).case, np.arange(2005, 2019), np.arange(1, 7)).checks()}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("zero_weights", "0 at age 5-6 in 2018"), ("weight_in_grams", "grams"), ("maturity_as_length", "L50")],
)
def test_the_reported_files_are_refused_at_their_line(name, cause):
    with pytest.raises(fishassess.InputError, match=cause) as refusal:
        fishassess.fit(FAULTS / name / "stock.yaml", replicates=0)
    assert refusal.value.problems[0].line > 20


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (with_catch_at_age(catch_weight=[0.064, 0, *WEIGHTS[2:]]), "0 at age 2"),
        (with_catch_at_age(weight={"2005-2017": WEIGHTS, 2018: [1000 * each for each in WEIGHTS]}), "one unit"),
        (with_catch_at_age(weight={"2005-2017": WEIGHTS, 2018: [each / 1000 for each in WEIGHTS]}), "one unit"),
        (with_catch_at_age(weight={"2005-2017": WEIGHTS, 2018: [64, *WEIGHTS[1:]]}), "age 1 is 64 kg in 2018"),
        (with_catch_at_age(maturity={"L50": 32, "L95": 40}), "length at each age"),
        (without_catch_at_age(weight=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0]), "0 at age 10"),
        (without_catch_at_age(selectivity={"a50": 35, "a95": 45}), "35 is past the oldest, 10"),
        (without_catch_at_age(maturity={"knife_edge": 11}), "is an age"),
        (without_catch_at_age(maturity={"L50": 320, "L95": 400}), "unit of `L_inf`"),
        (without_catch_at_age(maturity={"L50": 3, "L95": 4}), "unit of `L_inf`"),
        (without_catch_at_age(growth=GROWTH), "needs `weight`"),
    ],
)
def test_biology_that_cannot_be_meant_is_refused(document, cause):
    with pytest.raises(fishassess.InputError, match=cause):
        model(document)


def test_an_immature_age_may_weigh_nothing_in_the_stock():
    life = model(with_catch_at_age(weight=[0, *WEIGHTS[1:]], maturity=[0, 0.2, 0.6, 1, 1, 1])).life
    assert life.weight[0, :2] == pytest.approx([0, 0.235])


def test_biology_that_is_hard_to_believe_gets_a_caution():
    assert cautions(with_catch_at_age()) == set()
    assert cautions(with_catch_at_age(weight=WEIGHTS[::-1])) == {"weights_decline"}
    assert cautions(with_catch_at_age(maturity=[1, 1, 1, 0.6, 0.2, 0])) == {"maturity_implausible"}
    grams = with_catch_at_age(weight=[6, 14, 22, 29, 34, 38], catch_weight=None)
    assert cautions(grams) == {"units_implausible"}
    assert cautions(grams | {"units": {"weight": "g"}}) == set()
    assert cautions(with_catch_at_age() | {"units": {"weight": "g"}}) == {"units_implausible"}


@pytest.mark.parametrize("time", [0, 0.75])
def test_maturity_at_length_is_a_half_and_95_percent_at_the_ages_of_those_lengths(time):
    half, most = (60 * (1 - np.exp(-0.25 * (age + time + 0.5))) for age in (3, 5))
    for curve in ({"L50": half, "L95": most}, {"L50": half, "slope": np.log(19) / (most - half)}):
        life = model(with_catch_at_age(maturity=curve, growth=GROWTH, spawning_time=time)).life
        assert (life.fecundity / life.weight)[0, [2, 4]] == pytest.approx([0.5, 0.95])


def test_selectivity_at_length_acts_at_midyear_and_survives_saving():
    document = without_catch_at_age(selectivity={"L50": 60 * (1 - np.exp(-0.25 * 4)), "slope": 0.4})
    fit = fishassess.fit(fishassess.stock_from(fishassess.stock_from(document).document()), replicates=0)
    assert np.ravel(fit.model.schedule(fit.solution.point).selectivity)[2] == pytest.approx(0.5)


def split(landed, **biology):
    """The same catch as landings and discards, with this share of each age landed."""
    document = with_catch_at_age(**biology)
    total = document.pop("catch_at_age")
    for key, shares in (("landings_at_age", np.array(landed)), ("discards_at_age", 1 - np.array(landed))):
        document[key] = total | {"values": {year: (shares * row).tolist() for year, row in total["values"].items()}}
    return document


def test_f_comes_from_landings_plus_discards_and_the_advice_gives_both():
    whole, parts = (
        fishassess.risk(fishassess.fit(fishassess.stock_from(document), replicates=20), simulations=50).advice[0]
        for document in (with_catch_at_age(), split([0.75] * 6))
    )
    assert (whole.landings, parts.cba) == (None, pytest.approx(whole.cba, rel=1e-3))
    assert parts.landings == pytest.approx(0.75 * parts.cba)


def test_the_catch_weighs_what_its_parts_do():
    weights = {"catch_weight": None, "landings_weight": [1] * 6, "discard_weight": [0.2, 0.4, None, None, None, None]}
    life = model(split([0.25, 0.5, 1, 1, 1, 1], **weights)).life
    assert life.catch_weight[0, :3] == pytest.approx([0.25 + 0.75 * 0.2, 0.5 + 0.5 * 0.4, 1])
    assert life.landed_weight[-1, :3] == pytest.approx([0.25, 0.5, 1])
    weights |= {"catch_weight": [0.4, 0.7, 1, 1, 1, 1], "landings_weight": None}
    assert model(split([0.25, 0.5, 1, 1, 1, 1], **weights)).life.landed_weight == pytest.approx(life.landed_weight)


def test_parts_of_the_catch_must_be_whole_and_agree():
    document = split([0.75] * 6)
    shorter = document["discards_at_age"] | {"values": {2018: [1] * 6}}
    for change, cause in (
        ({"discards_at_age": None}, "only a part"),
        ({"discards_at_age": shorter}, "same years and ages"),
        ({"catch_at_age": document["landings_at_age"]}, "total of 2005 at age 1 is 1,014"),
    ):
        with pytest.raises(fishassess.InputError, match=cause):
            fishassess.stock_from(document | change)


def weighed_by(growth, unit="kg"):
    document = with_catch_at_age(weight=None, catch_weight=None, growth=growth)
    return {key: value for key, value in document.items() if key != "catch"} | {"units": {"weight": unit}}


@pytest.mark.parametrize("growth", [GROWTH | {"a": 0.0073}, {"W_inf": 2500, "k": 0.3}])
def test_a_growth_curve_in_grams_is_refused_as_kilograms(growth):
    with pytest.raises(fishassess.InputError, match="seem to be grams"):
        model(weighed_by(growth))
    assert not cautions(weighed_by(growth, "g"))


@pytest.mark.parametrize(
    ("growth", "expected"),
    [
        ({"L_inf": 18, "k": 0.9, "a": 0.0073}, {"units_implausible"}),
        ({"W_inf": 42, "k": 0.9}, {"units_implausible"}),
        ({"L_inf": 18, "k": 0.9, "a": 0.0000073}, set()),
        ({"W_inf": 600, "k": 0.1}, set()),
    ],
)
def test_the_growth_of_a_small_fish_in_grams_gets_a_caution(growth, expected):
    assert cautions(weighed_by(growth)) == expected


def test_two_tables_of_weights_in_different_units_are_refused():
    with pytest.raises(fishassess.InputError, match="those in `weight`"):
        model(with_catch_at_age(weight=[value / 1000 for value in WEIGHTS], catch_weight=WEIGHTS))
