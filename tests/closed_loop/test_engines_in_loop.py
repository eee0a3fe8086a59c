"""Each engine as the truth, and as the assessment."""

from dataclasses import replace

import numpy as np
import pytest

import fishassess
from fishassess.advice.closed_loop.loop import run_loop
from fishassess.engines.closed_loop.index_lines import index_line
from fishassess.engines.closed_loop.interface import NewData, SeriesName
from tests.closed_loop.loops import EXACT, RULE, age_document, paths_of, run, schaefer_document, set_up, statistic
from tests.support import by_year, shipped

QUIET = {"process_sd": 0, "recruitment": {"sigma": 0}}
AT_FMSY = {"rule": {"f": "Fmsy", "trigger": "0.001B0"}, "assess": "perfect"}


def document_of(model, **keys):
    if model in ("truth", "fitted", "fox", "bayes"):
        document = schaefer_document(**keys)
        sampler = {"chains": 8, "warmup": 100, "max_iterations": 20}
        document["models"]["fox"] = {"engine": "production", "form": "fox"}
        document["models"]["bayes"] = {"engine": "production", "method": "bayes", "sampler": sampler}
        return document
    return age_document(**({"sd": 0.1} | keys))


@pytest.mark.parametrize("model", ["truth", "fox", "bayes", "aspm", "xsa", "sam"])
def test_without_noise_fmsy_ends_at_bmsy(model):
    block = {"horizon": 2120, "simulations": 2, "operating_models": {model: QUIET}, "procedures": {"msy": AT_FMSY}}
    study, contenders = set_up(document_of(model, **block), replicates=2 if model == "bayes" else 0)
    paths = run_loop(next(study.main.worlds()), contenders["msy"].strategy, study.timetable)
    truth = study.main.draws.take(study.main.rows).estimates
    for measure, point in (("biomass", "Bmsy"), ("rate", "Fmsy"), ("catch", "MSY")):
        assert paths[measure][:, -1] == pytest.approx(truth[point], rel=1e-4)
    assert paths["catch"] == pytest.approx(paths["quota"], rel=1e-9)


def assert_refit_is_perfect(document, model, tolerance, **procedure):
    procedures = {"refit": {"assess": model, "rule": RULE} | procedure}
    found = run(document, procedures=procedures, simulations=1, data_lag=2, paths=1, **QUIET)
    quotas = paths_of(found, "refit", "quota")
    assert quotas == pytest.approx(paths_of(found, "refit_perfect", "quota"), rel=tolerance)
    assert np.ptp(quotas[0, 1:]) > 0.005 * quotas.mean()
    assert statistic(found, "refit", "perceived_over_true_median") == pytest.approx(1, rel=tolerance)
    assert statistic(found, "refit", "p_refit_failed") == 0


@pytest.mark.parametrize("timing", ["start", "mean"])
def test_a_production_refit_on_exact_data_advises_as_perfect_knowledge(timing):
    assert_refit_is_perfect(schaefer_document(0, timing=timing, observation={"cpue": EXACT}), "fitted", 1e-5)


def test_an_aspm_refit_on_exact_data_advises_as_perfect_knowledge():
    document = age_document(observation={"cpue": EXACT}, operating_models={"aspm": {}})
    document["models"]["free"] = {"engine": "aspm", "indices": "cpue"}
    assert_refit_is_perfect(document, "free", 1e-5)


def test_an_xsa_refit_on_exact_data_advises_as_perfect_knowledge():
    """Recruitment is constant, so that the geometric mean is the truth."""
    block = {"observation": {"survey": EXACT, "catch_at_age": EXACT}, "operating_models": {"xsa": {}}}
    document = age_document(lambda depletion: 1000, **block)
    document["models"]["xsa"]["recruitment"] = "hockey_stick"
    assert_refit_is_perfect(document, "xsa", 1e-3, rule={"f": 0.3, "trigger": 1500})


def test_a_sam_refit_on_nearly_exact_data_advises_as_perfect_knowledge():
    block = {"observation": {"survey": EXACT, "catch_at_age": EXACT}, "operating_models": {"sam": {}}}
    document = age_document(lambda depletion: 1000, sd=0.005, **block)
    document["models"]["sam"]["recruitment"] = "hockey_stick"
    assert_refit_is_perfect(document, "sam", 0.01, rule={"f": 0.25, "trigger": 1500})


@pytest.mark.parametrize("model", ["fitted", "aspm", "xsa", "sam"])
def test_nothing_depends_on_the_unit_of_an_index(model):
    index = "cpue" if model in ("fitted", "aspm") else "survey"
    procedures = {kind: {kind: {"index": index}} for kind in ("two_over_three", "chr", "rb", "islope", "itarget")}
    procedures["refit"] = {"assess": model, "rule": RULE}
    horizon = 2021 if model == "fitted" else 2001
    found = []
    for unit in (1e-3, 1e4):
        document = document_of(model, unit=unit, procedures=procedures, operating_models={model: {}})
        document["models"].get("xsa", {}).pop("tolerance", None)
        document["models"].get("aspm", {}).get("parameters", {}).pop("R0", None)
        found.append(run(document, simulations=2, horizon=horizon, paths=2))
    for name in procedures:
        assert paths_of(found[0], name, "quota") == pytest.approx(paths_of(found[1], name, "quota"), rel=1e-3)


def test_each_simulation_is_refitted_as_a_stock_file_of_its_own_data_would_be():
    """With priors, CVs by year and a gap, and whatever the other simulations' catches are."""
    document = schaefer_document(procedures={"refit": {"assess": "fitted", "rule": RULE}})
    document["indices"]["cpue"]["cv"] = by_year(np.full(40, 0.2))
    document["models"]["fitted"]["parameters"] = {
        "r": {"prior": {"distribution": "lognormal", "median": 0.3, "sd": 0.2}}
    }
    catch, index = np.array([[9e3, 3e4, 2e4], [0, 500, 100]]), np.array([[80, np.nan, 30], [70, np.nan, 110]])
    assessor = set_up(document)[1]["refit"].strategy.assessor
    refits = assessor.reassess(NewData(2020, catch, {SeriesName("cpue"): index}), None, 1).refits
    assert refits.converged.all()
    for row in range(2):
        own = schaefer_document() | {"models": document["models"]}
        own["catch"] |= by_year(catch[row], 2020)
        own["indices"]["cpue"]["values"] |= {2020: float(index[row, 0]), 2022: float(index[row, 2])}
        alone = fishassess.fit(fishassess.stock_from(own), "fitted", replicates=0)
        for name in ("r", "K", "B_last"):
            assert refits.draws.estimates[name][row] == pytest.approx(alone.estimates[name].value, rel=5e-4)


def test_a_refit_leaves_last_years_peak_for_a_higher_one():
    document = shipped("ling").document()
    block = {"target": "0.3B0", "operating_models": {"published": {}}, "simulations": 1, "horizon": 2003}
    study, contenders = set_up(
        document | {"mse": block | {"procedures": {"refit": {"assess": "schaefer", "rule": RULE}}}}
    )
    generator, assessor = np.random.default_rng(4), contenders["refit"].strategy.assessor
    catch = generator.uniform(1e4, 2.5e4, (60, 6))
    records = NewData(1998, catch, {SeriesName("cpue"): 0.18 * generator.lognormal(0, 0.3, (60, 6))})
    refits = None
    for year in records.years:
        refits = assessor.reassess(records.through(year), refits, 1).refits
    rates = refits.draws.estimates["r"]
    for row in np.argsort(rates)[[0, -1]]:
        own = document | {"catch": study.stock.catch.values | by_year(catch[row], 1998), "mse": None}
        values = study.stock.indices["cpue"].values.values | by_year(records.indices[SeriesName("cpue")][row], 1998)
        own["indices"] = {"cpue": {"timing": "mean", "values": values}}
        alone = fishassess.fit(fishassess.stock_from(own), "schaefer", replicates=0)
        assert refits.draws.state["sigma_cpue"][row] == pytest.approx(alone.estimates["sigma_cpue"].value, rel=1e-4)


@pytest.mark.parametrize("model", ["aspm", "xsa", "sam"])
def test_the_line_of_a_fitted_index_gives_back_the_fits_predictions(model):
    document = age_document(sd=0.1)
    document["models"]["xsa"] |= {"power_max_age": 1, "tolerance": 1e-9}
    document["models"]["sam"] |= {"power_max_age": 1}
    fit = fishassess.fit(fishassess.stock_from(document), model, replicates=0)
    for index in fit.solution.indices:
        line = index_line(fit.model, fit.solution, fit.solution.point, SeriesName(index.name, index.age))
        size, share = line.gauge.past(fit.solution.point)
        expected = np.ravel(np.exp(line.log_q) * size**line.power * share)
        assert expected[index.used] == pytest.approx(index.predicted[index.used], rel=1e-4)
        assert (abs(line.power[0] - 1) > 1e-3) == (index.age == 1)


def test_each_draw_keeps_its_own_catchability():
    fit = fishassess.fit(fishassess.stock_from(age_document()), "aspm", replicates=0)
    point = fit.solution.point
    doubled = replace(point, state=point.state | {"numbers": 2 * point.state["numbers"]})
    lines = [index_line(fit.model, fit.solution, each, SeriesName("survey", 3)) for each in (point, doubled)]
    assert np.exp([line.log_q[0] for line in lines]) == pytest.approx([1, 0.5], rel=1e-4)
    assert lines[0].sd == pytest.approx(0, abs=1e-4)


def test_one_kind_of_model_can_assess_another():
    document = age_document(sd=0.05, operating_models={"aspm": {}}, observation={"catch_at_age": {"sd": 0.05}})
    document["models"] |= {"pool": {"engine": "production", "indices": "cpue"}}
    document["models"]["xsa"] |= {"plus_group": 5, "fbar_ages": [3, 4], "tolerance": 1e-9}
    rule = {"f": 0.2, "trigger": 500}
    found = run(document, procedures={name: {"assess": name, "rule": rule} for name in ("xsa", "pool")}, **QUIET)
    assert statistic(found, "xsa", "perceived_over_true_median") == pytest.approx(1, abs=0.15)
    assert statistic(found, "pool", "perceived_over_true_median") == pytest.approx(1, abs=0.6)


def test_a_matrix_model_is_observed_by_its_pups():
    stock = shipped("fur_seal")
    block = {"horizon": 2012, "simulations": 200, "procedures": {"none": {"catch": 0}}, "target": "0.5B0"}
    study, contenders = set_up(stock.document() | {"mse": block})
    name = next(iter(study.main.surveys))
    world = next(study.main.worlds())
    exact = replace(world, conditions=type(world.conditions).read({"observation": {name.survey: EXACT}}))
    simulated = run_loop(exact, contenders["none"].strategy, study.timetable).indices[name][:, 0]
    fitted = next(each for each in study.main.fit.solution.indices if each.name == name.survey)
    assert simulated == pytest.approx(fitted.predicted[-1], rel=0.1)
