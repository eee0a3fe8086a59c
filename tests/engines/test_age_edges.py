"""Which year or age a rule reads, on a stock whose years and ages all differ."""

import numpy as np
import pytest

import fishassess
from tests.engines.parts.test_leslie_parts import leslie
from tests.support import ROOT, fit_document


def stock(**biology):
    document = fishassess.load_stock(ROOT / "tests/faults/input/zero_weights/right.yaml").document()
    return document | {"biology": document["biology"] | biology}


def test_the_plus_group_yields_its_catch_under_the_oldest_true_ages_mortality():
    document = stock(natural_mortality=[0.9, 0.7, 0.5, 0.4, 0.2, 0.2])
    at_age = fit_document(document).solution.at_age
    numbers, rate = at_age["numbers"].values[0, :-1, -1], at_age["F"].values[0, :, -1]
    caught = [row[-1] for row in document["catch_at_age"]["values"].values()]
    assert numbers * rate / (rate + 0.2) * (1 - np.exp(-rate - 0.2)) == pytest.approx(caught)


@pytest.mark.parametrize(("before", "last", "known"), [(0.3, 0.0, 2019), (0.0, 0.3, 2018)])
def test_next_years_spawners_are_known_by_that_years_timing(before, last, known):
    fit = fit_document(stock(f_before_spawning={"2005-2018": before, 2019: last}))
    assert max(fit.series["ssb"]) == known


def test_catch_in_plain_lists_runs_over_the_ages_of_the_biology():
    document = stock()
    plain = document | {"catch_at_age": document["catch_at_age"]["values"]}
    assert fit_document(plain).series == fit_document(document).series


def test_deviations_without_ages_move_the_youngest_too():
    everywhere, stated = (
        leslie(deviations={"survival": {"sigma": 0.3, **ages}}).cycle._varied["survival"]
        for ages in ({}, {"ages": [1, 2]})
    )
    assert (everywhere.tolist(), stated.tolist()) == ([1, 1, 1], [0, 1, 1])
