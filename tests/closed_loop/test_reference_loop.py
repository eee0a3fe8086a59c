"""Against a plain program's closed loop on a Schaefer stock."""

import csv
import json
from dataclasses import dataclass

import numpy as np
import pytest

import fishassess
from fishassess.advice.closed_loop.loop import run_loop
from fishassess.advice.closed_loop.world import World
from tests.closed_loop.loops import RULE, run, set_up
from tests.support import reference

BLOCK = {
    "target": "0.3B0",
    "criterion": "worst_year",
    "horizon": 2041,
    "data_lag": 2,
    "interim": {"catch": 9000},
    "implementation": {"sd": 0.1, "max_rate": 0.7},
    "operating_models": {"truth": {"process_sd": 0.1}},
    "procedures": {
        "constant": {"catch": 8500},
        "two_over_three": {"two_over_three": {"index": "survey"}},
        "chr": {"chr": {"index": "survey", "harvest_rate": 200, "index_trigger": 35, "multiplier": 1}},
        "perfect": {"assess": "perfect", "rule": RULE},
        "refit": {"assess": "assessment", "rule": RULE},
    },
}
OUR_NAMES = {
    "aav_catch_mean": "aav",
    "aav_catch_median": "aav_median",
    "aav_quota_mean": "aav_quota",
    "share_of_refits_on_a_bound": "p_refit_at_bound",
    "perceived_over_true_biomass_last_refit_median": "perceived_over_true_median",
}


def file(name):
    return reference("mse", "cases", "schaefer_loop", name)


def rows_of(name):
    return list(csv.DictReader(file(name).read_text(encoding="utf-8").splitlines()))


def document(**changes):
    return fishassess.load_stock(file("stock.yaml")).document() | {"mse": BLOCK | changes}


@dataclass
class Given:
    scores: np.ndarray

    def standard_normal(self, shape):
        return self.scores if shape == self.scores.shape else np.zeros(shape)


class GivenWorld(World):
    def generator(self, *purpose):
        column = {"population": "process", "implementation": "implementation", "observation": "index"}[purpose[0]]
        return Given(np.array([float(row[column]) for row in rows_of("deviates.csv")]).reshape(4, -1).T)


@pytest.mark.parametrize("name", BLOCK["procedures"])
def test_its_random_numbers_give_its_paths(name):
    quiet = {
        "implementation": {"max_rate": 0.7},
        "operating_models": {"truth": {}},
        "observation": {"survey": {"sd": 0}},
    }
    found = []
    for changes, kind in ((quiet | {"simulations": 1}, World), ({"simulations": 4}, GivenWorld)):
        study, contenders = set_up(document(**changes, procedures={name: BLOCK["procedures"][name]}))
        world = kind(**vars(next(study.main.worlds())))
        found.append(run_loop(world, contenders[name].strategy, study.timetable))
    rows = [row for row in rows_of("paths.csv") if row["procedure"] == name]
    for measure in ("biomass", "quota", "catch"):
        ours = np.concatenate([paths[measure] for paths in found]).ravel()
        assert ours == pytest.approx([float(row[measure]) for row in rows], rel=2e-3 if name == "refit" else 1e-8)


@pytest.mark.parametrize("name", BLOCK["procedures"])
def test_every_statistic_is_within_four_combined_errors(name):
    expected = json.loads(file("expected.json").read_text(encoding="utf-8"))["monte_carlo"][name]
    count, theirs = 500 if name == "refit" else 2500, expected.pop("simulations")
    found = run(document(), procedure=name, simulations=count).values["procedures"][name]["operating_models"]["truth"]
    for key, other in expected.items():
        ours, scaled = found[OUR_NAMES.get(key, key)], other["se"] * np.sqrt(theirs / count)
        # An event too rare to be seen has no error of its own.
        error = np.hypot(ours["se"] or scaled, other["se"])
        assert abs(ours["value"] - other["value"]) <= 4 * error + 1e-4 * other["value"], key
        if key in ("prob1", "p_green", "mean_catch", "aav_catch_median") and other["value"] > 0.01:
            assert ours["se"] == pytest.approx(scaled, rel=0.3), key


def test_the_tuned_catch():
    procedures = {"constant": {"catch": 8500, "tune": "catch"}}
    tuning = run(document(procedures=procedures), simulations=4000).values["procedures"]["constant"]["tuning"]
    assert abs(tuning["value"] - 8610) < 4 * np.hypot(tuning["se"], 11.2)
    assert tuning["se"] == pytest.approx(11.2 * np.sqrt(100_000 / 4000), rel=0.6)
