"""The matrix model's rates, parameters and years, by hand."""

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.engines.leslie.analysis import matrix_estimates
from fishassess.engines.model import Harvest
from fishassess.stock.risk import Scenario
from tests.engines.parts.known import Steady, batch, bounds, prepared
from tests.support import by_year

RATES = {"survival": [0.6, 0.8, 0.9], "pregnancy": [0, 0.04, 0.7]}
STATED = batch(female_share=0.4, pups=1000)


def leslie(catch=(50, 0, 80), index=None, rates=RATES, **model):
    indices = {"counts": {"values": {1980: 400, 1983: 450}} | (index or {})}
    document = {"name": "Simulated", "units": {"catch": "individuals"}, "indices": indices}
    document["models"] = {"model": {"engine": "leslie", **rates, **model}}
    return prepared(document | ({"catch": by_year(catch)} if catch else {}))


def shifted(rate, deviation):
    odds = np.divide(rate, 1 - np.array(rate)) * np.exp(deviation)
    return odds / (1 + odds)


def test_the_default_parameters():
    model = leslie(index={"q": 0.5}, deviations={"survival": {"sigma": 0.3}})
    by_name, found = {each.name: each for each in model.space.all}, bounds(model.space.all)
    expected = {"pups": (0.9, 900_000), "female_share": (0.2, 0.8), "survival_1": (0.05, 0.999)}
    expected |= {"pregnancy_1": (0.002, 0.8), "pregnancy_2": (0.035, 1), "survival_deviation_1982": (-1.5, 1.5)}
    assert {name: found[name] for name in expected} == {name: approx(each) for name, each in expected.items()}
    assert "pregnancy_0" not in found and by_name["female_share"].fixed == 0.5
    assert {by_name[name].domain for name in ("female_share", "survival_1", "pregnancy_1")} == {(0, 1)}
    deviation = by_name["survival_deviation_1982"]
    assert deviation.deviation and deviation.prior.normal_score(np.array([0.6])) == approx([2])
    assert bounds(leslie(catch=[2000, 5]).space.all)["pups"] == (2, 2e6)
    assert bounds(leslie(rates={"survival": [0.5, 0.6], "fertility": [0, 3]}).space.all)["fertility_1"] == (0.15, 60)


def test_a_matrix_is_taken_apart_and_put_together_again():
    matrix = [[0, 0.5, 1.5], [0.3, 0.2, 0], [0.1, 0.6, 0]]
    cycle = leslie(rates={"matrix": matrix}).cycle
    assert cycle.matrices(cycle.rates(STATED))[0] == approx(np.array(matrix))
    assert cycle.survival == approx([0.4, 0.8, 0])
    (share,) = cycle.parameters()
    assert (share.lower, share.upper, share.fixed, share.domain) == (0.2, 0.8, 0.5, (0, 1))
    cycle = leslie(rates={"survival": [0.5], "fertility": [0.2, 3]}, plus_group=False).cycle
    assert cycle.matrices(cycle.rates(STATED))[0].tolist() == [[0.2, 3], [0.5, 0]] and cycle.survival[1] == 0


def test_the_history_with_deviations_against_a_plain_loop():
    varied = {"survival": {"sigma": 0.3, "ages": [0, 1]}, "pregnancy": {"sigma": 0.2}, "female_share": {"sigma": 0.1}}
    model = leslie(deviations=varied, harvest_ages=[1, 1], harvest_female_share=0.25, index={"measures": "total"})
    deviations = np.array([[0.3, -0.2, 0.1], [-0.4, 0.5, 0.2], [0.1, 0.2, -0.3]])
    names = [f"{name}_deviation_{year}" for year in range(1980, 1983) for name in varied]
    values = STATED | batch(**dict(zip(names, deviations.ravel(), strict=True)))
    roots, vectors = np.linalg.eig([[0, 0.016, 0.28], [0.6, 0, 0], [0, 0.8, 0.9]])
    structure = vectors[:, np.argmax(roots.real)].real
    females, pups = [400 * structure / structure[0]], [1000]
    for catch, (survival, pregnancy, share) in zip((50, 0, 80), deviations, strict=True):
        left = females[-1] - [0, catch / 4, 0]
        pups.append(left @ shifted(RATES["pregnancy"], pregnancy))
        young = left[:2] * shifted([0.6, 0.8], survival)
        females.append(np.array([pups[-1] * shifted(0.4, share), young[0], young[1] + 0.9 * left[2]]))
    females, draws, trajectory = np.array(females), model.describe(values), model.simulate(values)
    total = females.sum(axis=1)
    assert draws.state["females"][0] == approx(females) and draws.series["births"].values[0] == approx(pups)
    assert draws.series["F"].values[0] == approx([12.5, 0, 20] / females[:3, 1])
    assert draws.series["catch"].values[0] == approx([50, 0, 80]) and model.last_catch == 80
    assert (draws.estimates["present"][0], draws.estimates["depletion"][0]) == approx((total[3], total[3] / total[0]))
    assert set(draws.estimates) & set(values) == {"pups"}
    assert trajectory.abundance["counts"][0] == approx(total) and trajectory.depletion == approx([pups[-1] / 4500])
    assert draws.series["biomass"].first_year == model.at_age(draws)["numbers"].first_year == 1980

    population = model.population(draws, Scenario(start={"scale": 2}, process_sd=0.1), 1, Steady(score=0.5))
    step = population.advance(population.start, 0, Harvest(catch=30, rate=0.1, extra={"line": 10}))
    left = 2 * females[3] * [1, 0.9, 1] - [0, 10, 0]
    born = left @ shifted(RATES["pregnancy"], 0.1) * shifted(0.4, 0.05)
    young = left[:2] * shifted([0.6, 0.8], 0.15)
    assert step.state[0] == approx(np.exp(0.05) * np.array([born, young[0], young[1] + 0.9 * left[2]]))
    assert (step.biomass[0], step.catch[0], step.capped[0]) == approx((2 * total[3], 0.8 * females[3, 1] + 40, False))
    emptied = population.advance(population.start, 0, Harvest(rate=3))
    assert (emptied.rate[0], emptied.capped[0]) == (approx(0.99), True)


def test_each_set_has_the_stable_structure_and_growth_of_its_own_rates():
    model = leslie(catch=None, parameters={"survival_0": "estimated"})
    assert model.years.tolist() == [1980, 1981, 1982, 1983] and model.last_catch == 0
    draws = model.describe(batch(female_share=[0.4] * 3, pups=[1000] * 3, survival_0=[0.7, 0.3, 0.7]))
    growth = draws.estimates["lambda"]
    assert draws.state["females"][:, 1] == approx(growth[:, None] * draws.state["females"][:, 0])
    assert growth[0] == growth[2] > growth[1]
    found = matrix_estimates(np.array([[[1, 4], [0.5, 0]]] * 2))
    assert (found["lambda"], found["first_class_share"]) == (approx([2, 2]), approx([0.8, 0.8]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"harvest_ages": [1, 3]}, "ages run from 0 to 2"),
        ({"index": {"timing": 0.5}}, "only its census"),
        ({"index": {"ages": [0, 1]}}, "only its census"),
        ({"index": {"measures": "spawning"}}, "only its census"),
        ({"rates": {"matrix": [[1]]}, "deviations": {"survival": {"sigma": 1}}}, "not on a matrix"),
        ({"rates": {"survival": [0.5], "fertility": [1]}, "deviations": {"pregnancy": {"sigma": 1}}}, "needs `pregn"),
    ],
)
def test_what_a_matrix_model_cannot_hold_is_refused(keys, words):
    with pytest.raises(fishassess.InputError, match=words):
        leslie(**keys)
