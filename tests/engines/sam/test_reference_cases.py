"""The results of the program SAM 0.12.0 on 13 stocks and configurations."""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

import fishassess
from fishassess.analysis.diagnostics.retrospective import retrospective
from fishassess.engines.sam.joint import JointDensity
from fishassess.engines.sam.laplace import marginal_at
from fishassess.engines.sam.search import starting_states
from fishassess.stock.sam_folder.importing import import_sam
from tests.support import codes, reference

WITH_RETROSPECTIVE = [
    *("greenland_cod", "mackerel", "north_sea_herring", "norwegian_herring"),
    *("nscod", "nscod_plus_group", "nscod_ricker", "nscod_unscaled"),
]
CASES = [*WITH_RETROSPECTIVE, "bluefin", "hake_alt", "hake_default", "nea_haddock", "north_sea_herring_bevholt"]
NAMES = {"ssb": "ssb", "F": "fbar", "recruits": "recruitment", "catch": "catch"}


@cache
def fitted(case):
    folder = reference("sam", "cases", case)
    with TemporaryDirectory() as scratch:
        fishassess.save_stock(import_sam(folder).stock, Path(scratch) / "stock.yaml")
        fit = fishassess.fit(Path(scratch) / "stock.yaml", replicates=0)
    return fit, json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def flat(by_name):
    return np.concatenate([np.atleast_1d(np.array(values, dtype=float)) for values in by_name.values()])


@pytest.mark.parametrize("case", CASES)
def test_estimates_and_standard_errors_are_sams(case):
    fit, expected = fitted(case)
    details = fit.solution.details["sam"]
    assert fit.nll == pytest.approx(expected["nll"], abs=1e-4)
    assert (fit.solution.parameter_count, fit.verdict != "unreliable") == (expected["n_parameters"], True)
    for name, theirs in NAMES.items():
        stated = expected[theirs]
        for key in ("estimate", "low", "high"):
            assert details["series"][name][key] == pytest.approx(stated[key], rel=1e-3)
        by_year = dict(zip(stated["years"], stated["estimate"], strict=True))
        shared = [year for year in fit.series[name] if year in by_year]
        assert len(shared) >= len(fit.model.years)
        assert [fit.series[name][year] for year in shared] == pytest.approx(
            [by_year[year] for year in shared], rel=1e-3
        )
    for name, theirs in (("numbers", "N"), ("F", "F")):
        stated = np.array(expected[theirs], dtype=float)[: len(fit.model.years)]
        assert fit.solution.at_age[name].values[0, : len(stated)] == pytest.approx(np.nan_to_num(stated), rel=1e-3)
    errors, ours = flat(expected["standard_errors"]), np.array([each["se"] for each in details["parameters"]], float)
    assert ours[errors < 10] == pytest.approx(errors[errors < 10], rel=0.01)
    assert np.isnan(ours[errors >= 10]).all()
    assert bool(codes(fit) & {"variance_at_zero", "parameter_on_ridge"}) == (errors >= 10).any()


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_and_gradient_away_from_the_optimum_are_sams(case):
    fit, expected = fitted(case)
    structure, point = fit.model.structure, expected["check_point"]
    found = marginal_at(JointDensity(structure), flat(point["parameters"]), starting_states(structure), 1e-18)
    assert found.value == pytest.approx(point["nll"], abs=1e-6)
    assert found.gradient == pytest.approx(flat(point["gradient"]), abs=1e-4)


@pytest.mark.parametrize("case", WITH_RETROSPECTIVE)
def test_retrospectives_are_sams(case):
    fit, expected = fitted(case)
    (found, reruns), stated = retrospective(fit, 5), expected["retro"]
    assert [each.nll for each in reruns.solutions.values()] == pytest.approx(stated["nll"], abs=1e-4)
    for name in ("ssb", "F", "recruits"):
        assert list(found[name].pairs) == stated["last_year"]
        assert [peel for peel, _ in found[name].pairs.values()] == pytest.approx(stated[NAMES[name]], rel=1e-3)
        assert found[name].rho == pytest.approx(stated["mohn_rho"][NAMES[name]], abs=1e-4)


def test_one_step_ahead_residuals_are_close_to_sams():
    """SAM refits the states for each observation, where we linearise once."""
    fit, expected = fitted("nscod")
    stated, ours = expected["one_step_ahead"], fit.solution.details["sam"]["one_step_ahead"]
    cells = zip(stated["fleet"], stated["year"], stated["age"], strict=True)
    gaps = np.abs(
        [ours[fleet]["residuals"][year][age - 1] for fleet, year, age in cells] - np.array(stated["residual"])
    )
    assert np.median(gaps) < 0.03 and np.quantile(gaps, 0.95) < 0.25
