"""The invariants of a loop, for the engines that can only be its truth."""

import numpy as np
import pytest

import fishassess
from fishassess.advice.closed_loop.contenders import contenders_of
from fishassess.advice.closed_loop.loop import run_loop
from fishassess.advice.closed_loop.study import operating_settings, study_of
from fishassess.stock.mse import Mse
from tests.engines.test_contract import document, scaled, usual

RULES = ("two_over_three", "chr", "rb", "islope", "itarget")


def loops(fit, **block):
    settings = Mse.read({"target": "0.3B0", "simulations": 6} | block)
    study = study_of(settings, operating_settings(fit.stock, settings), {"model": fit})
    world, contenders = next(study.main.worlds()), contenders_of(study, settings.procedures)
    return world, {each.name: run_loop(world, each.strategy, study.timetable) for each in contenders if not each.added}


@pytest.mark.parametrize("method", ["bayes", "mssim", "leslie"])
def test_nothing_depends_on_the_unit_of_an_index(method):
    written, fit = document(method), usual(method)
    for index in written["indices"].values():
        key = "at_age" if "at_age" in index else "values"
        index[key] = scaled(index[key], 1024)
        index |= {"q": 1024 * index["q"]} if "q" in index else {}
    other = fishassess.fit(fishassess.stock_from(written), replicates=fit.run.replicates, seed=fit.run.seed)
    procedures = {kind: {kind: {"index": next(iter(written["indices"]))}} for kind in RULES}
    first, second = (loops(each, procedures=procedures)[1] for each in (fit, other))
    for name in RULES:
        assert first[name]["quota"] == pytest.approx(second[name]["quota"], rel=1e-3)
        assert np.ptp(first[name]["quota"][:, -1]) > 0


def test_without_noise_fmsy_ends_at_bmsy_for_mssim():
    procedures = {"msy": {"rule": {"f": "Fmsy", "trigger": "0.001B0"}, "assess": "perfect"}}
    world, found = loops(usual("mssim"), procedures=procedures, horizon=2120, recruitment={"sigma": 0})
    for measure, point in (("biomass", "Bmsy"), ("rate", "Fmsy"), ("catch", "MSY")):
        assert found["msy"][measure][:, -1] == pytest.approx(world.draws.estimates[point], rel=1e-3)
