import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from typer.testing import CliRunner

import fishassess
from fishassess.advice.sustainability.adaptive import most_likely_accessibility
from fishassess.advice.sustainability.extraction import RecentMortality
from fishassess.advice.sustainability.indicators import Limits
from fishassess.advice.sustainability.productivity import stated_productivity
from fishassess.api.sustainability import assess_sustainability, sustainability, sustainability_limits
from fishassess.cli.main import app
from fishassess.dynamics.ergodic import recruits_by_balance, spawners_at_replacement, stable_structure
from fishassess.dynamics.fishing import Continuous, Pulse
from fishassess.engines.results import Draws, Replicates
from tests.support import STOCKS, codes, shipped, shipped_fit

PRINTED_BETAS = [0.00305, 0.18755, 1.57943, 4.02180, 7.05298, 9.75688, 15.22872]


def hake_with(block, **changes):
    return fishassess.stock_from(shipped("hake_south").document() | {"sustainability": block} | changes)


def limits_of(stock):
    return Limits.of(stated_productivity(stock, stock.sustainability), stock.sustainability)


def test_limits_from_the_reproductive_biology_are_those_of_table_2():
    limits = sustainability_limits(shipped("hake_south")).values["limits"]
    assert limits["survival_norm"] == pytest.approx(0.4045, abs=5e-5)
    assert limits["omega1"] == pytest.approx(0.5955, abs=5e-5)
    assert limits["juvenile_share"] == pytest.approx(0.8364, abs=5e-5)
    least, first, second, third = np.array(PRINTED_BETAS)[[3, 0, 1, 2]] / 1.0101
    by_hand = least / (1 + (least - first) + (least - second) * 0.4045 + (least - third) * 0.4045**2)
    assert limits["omega1_star"] == pytest.approx(by_hand, abs=1e-4)


def test_limits_from_the_printed_betas():
    limits = limits_of(hake_with({"betas": PRINTED_BETAS, "split_age": 3}))
    assert limits.values["survival_norm"] == pytest.approx(0.40331, abs=1e-5)
    assert limits.values["omega1_star"] == pytest.approx(0.57764, abs=1e-5)
    # The printed ω1* takes these betas, but the survival that follows from the biology.
    assert limits.indicators(np.full((1, 7), 0.4045))["omega1_star"][0] == pytest.approx(0.57707, abs=1e-5)


def test_counterexample_to_theorem_2_4():
    limits, survival = limits_of(hake_with({"betas": PRINTED_BETAS, "split_age": 3})), np.array([[0.08, *[0.8] * 6]])
    found = limits.indicators(survival)
    assert found["phi"][0] == pytest.approx(2.93, abs=0.005)
    assert found["omega1"][0] == pytest.approx(0.714, abs=0.0005)
    assert limits.values["omega1"] == pytest.approx(0.597, abs=0.0005)
    assert limits.risks(survival) == {"phi": 0, "omega1": 1, "omega1_star": 0, "survival_norm": 0}


def test_the_implications_that_do_hold():
    limits = limits_of(shipped("hake_south"))
    failed = limits.failures(np.random.default_rng(0).uniform(0.05, 0.7, (50_000, 7)))
    assert all(0 < each.mean() < 1 for each in failed.values())
    assert failed["omega1_star"][failed["phi"]].all()
    assert failed["phi"][failed["survival_norm"]].all()


@pytest.mark.parametrize("plus_group", [True, False])
def test_a_leslie_matrix_is_steady_at_the_extreme_survival(plus_group):
    biology = {"ages": [1, 7], "plus_group": plus_group}
    limits = limits_of(hake_with({"betas": PRINTED_BETAS}, biology=biology))
    matrix = np.diag(limits.extreme[:-1], -1)
    matrix[0], matrix[-1, -1] = PRINTED_BETAS, plus_group * limits.survival
    structure = stable_structure(limits.extreme, plus_group)
    np.testing.assert_allclose(matrix @ structure, structure, rtol=1e-12)


def test_steepness_bounds_of_section_3_2_5():
    spawners = [0.00027, 0.01649, 0.13890, 0.35368, 0.62025, 0.85803, 1.33923]
    mortality = [0.39472, 0.23168, 0.42862, 0.47058, 0.45976, 0.75485, 0.75485]
    biology = {"ages": [1, 7], "natural_mortality": mortality, "maturity": 1, "weight": spawners}
    stock = hake_with({"betas": [7.4841 * each for each in spawners]}, biology=biology)
    bounds = sustainability_limits(stock).values["steepness"]
    assert bounds["unfished_recruits"] == pytest.approx(1.60088, abs=2e-5)
    assert bounds["ricker_lower"] == pytest.approx(0.68684, abs=1e-5)
    assert bounds["upper"] == pytest.approx(0.93499, abs=1e-5)
    # The thesis prints 0.4539, which its own formula does not give.
    assert bounds["beverton_holt_lower"] == pytest.approx(0.5389, abs=5e-5)


def test_minimum_spr_agrees_with_linear_programming():
    generator = np.random.default_rng(1)
    for _ in range(10):
        unfished, spawners = generator.uniform(0.6, 0.9, 6), np.linspace(0, 2, 6)
        betas = spawners * generator.uniform(1, 6, 6)
        kept = np.eye(6)[1:] - np.eye(6)[:-1] * unfished[:-1, None]
        found = [
            sign * linprog(sign * spawners, kept, np.zeros(5), [betas, np.eye(6)[0]], [1, 1]).fun for sign in (1, -1)
        ]
        assert spawners_at_replacement(unfished, betas, spawners, False) == pytest.approx(found)


def test_minimum_spr_is_degenerate_only_if_every_age_is_as_productive():
    values = sustainability_limits(shipped("hake_south")).values
    assert values["minimum_spr"]["degenerate"]
    assert values["minimum_spr"]["value"] == pytest.approx(values["steepness"]["unfished_recruits"] / 11.25867)
    uneven = sustainability_limits(hake_with({"betas": [0, 0.01, 0.5, 3, 7, 10, 15]})).values["minimum_spr"]
    assert not uneven["degenerate"]
    assert uneven["value"] < uneven["always_enough"]


def test_the_balance_keeps_stock_plus_catch():
    # Unfished, a recruit is 1 / 0.2 fish. Fished, it is 1 / 0.5 fish, of which 0.3 are caught each year.
    assert recruits_by_balance(np.full(3, 0.8), np.full(3, 0.5), True) == pytest.approx(5 / (2 * 1.3))


def test_betas_from_a_curve_put_the_limit_at_the_stated_depletion():
    fit = shipped_fit("ling", "aspm")
    values = sustainability(fit).values
    assert values["minimum_ssb"]["degenerate"]
    assert values["minimum_ssb"]["by_curve"] == pytest.approx(0.2 * fit.estimates["SSB0"].value)
    # At a fifth of the spawners, recruitment is the steepness, 0.5, of the unfished.
    needed = 0.2 * fit.estimates["SSB0"].value / (0.5 * fit.estimates["R0"].value)
    unfished = fit.model.schedule(fit.solution.point).per_recruit(np.zeros(1)).spawners[0]
    assert values["minimum_spr"]["value"] == pytest.approx(needed / unfished)
    assert sustainability_limits(fit).values["limits"] == values["limits"]


@pytest.mark.parametrize("fishery", [Continuous(), Pulse(0.95, 0.4)])
def test_the_present_extraction_gives_the_present_survival(fishery):
    mortality, pressure = np.array([[[0.5, 0.3, 0.2]]]), np.array([[[0.0, 0.3, 0.7]]])
    survival = fishery.exposure(mortality, pressure)[1]
    conditions = RecentMortality.of(
        Draws({}, {}, {"pressure": pressure, "survival": survival}), fishery, (0, 0), slice(1)
    )
    np.testing.assert_allclose(conditions.natural_deaths_held(conditions.extraction), survival[0])
    np.testing.assert_allclose(conditions.mortality_held(conditions.extraction), survival[0])
    np.testing.assert_allclose(conditions.mortality_held(np.zeros(3)), np.exp(-mortality[0]))
    assert not conditions.mortality_held(np.ones(3)).any()


def test_the_largest_multiple_is_the_edge_of_acceptance():
    fit = shipped_fit("hake_south", "xsa", 200)
    found = sustainability(fit).values["pattern"]
    pattern = np.array(list(found["extraction"].values()))
    for held in ("natural_deaths_held", "mortality_held"):
        edge = found[held]["largest_multiple"] * pattern
        below, above = (sustainability(fit, pattern=each * edge).values["pattern"][held] for each in (1, 1.001))
        assert below["result"] == "accepted" != above["result"]
        assert found["largest_multiple"] <= found[held]["largest_multiple"]


def test_a_multiple_that_monte_carlo_error_could_move_far_is_flagged():
    fit = shipped_fit("hake_south", "xsa", 200)
    assert "multiple_uncertain" not in codes(sustainability(fit))
    survival = fit.draws.state["survival"].copy()
    # Four per cent of the draws fail even unfished, just under the 5% allowed for φ.
    survival[:8, -1] = 0.1
    draws = replace(fit.draws, state=fit.draws.state | {"survival": survival})
    found = sustainability(replace(fit, replicates=replace(fit.replicates, draws=draws)))
    assert found.values["pattern"]["largest_multiple"] > 1
    assert found.values["pattern"]["largest_multiple_range"][0] is None
    assert "multiple_uncertain" in codes(found)


def test_risks_count_the_draws_and_disagreement_is_told():
    fit = shipped_fit("hake_south", "xsa", 200)
    survival = fit.draws.state["survival"].copy()
    survival[:40, -1], survival[40:100, -1] = 0.3, [0.08, *[0.8] * 6]
    draws = replace(fit.draws, state=fit.draws.state | {"survival": survival})
    found = sustainability(replace(fit, replicates=replace(fit.replicates, draws=draws.take(np.arange(100)))))
    assert {name: risks[2007] for name, risks in found.values["risk_by_year"].items()} == {
        "phi": 0.4,
        "omega1": 1.0,
        "omega1_star": 0.4,
        "survival_norm": 0.4,
    }
    assert found.values["disagreement"]["omega1_not_phi"][2007] == 0.6
    assert {"not_sustainable", "few_draws", "betas_mismatch"} <= codes(found)


def test_accessibility_follows_the_formula_without_uncertainty():
    fit = shipped_fit("hake_south", "xsa")
    found = sustainability(fit, target_survival=0.6).values["adaptive"]["next_accessibility"]
    expected = np.minimum(0.4 / (1 - fit.solution.point.state["survival"][0, -1]), 1)
    assert list(found.values()) == pytest.approx(expected)


def test_accessibility_under_uncertainty_is_the_mode_and_not_the_median():
    ideal = np.concatenate([np.full(40, 0.3), np.linspace(0.5, 0.9, 60)])
    chosen, chance = most_likely_accessibility(ideal, np.full(100, 0.01))
    assert (chosen, chance) == (pytest.approx(0.3, abs=0.0101), 0.4)


def test_a_younger_plus_group_keeps_the_limit():
    written = shipped("hake_south").document()
    written["models"]["xsa"] |= {"plus_group": 6, "fbar_ages": [3, 5]}
    found = sustainability(fishassess.fit(fishassess.stock_from(written), "xsa", replicates=0))
    assert found.values["limits"]["survival_norm"] == pytest.approx(0.4045, abs=5e-5)
    assert "betas_merged" in codes(found)


def test_limits_need_no_age_based_model():
    results = assess_sustainability(hake_with({"betas": PRINTED_BETAS}, models={"one": {"engine": "production"}}))
    assert not results.models
    assert results.findings[0].values["limits"]["survival_norm"] == pytest.approx(0.40331, abs=1e-5)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"betas": PRINTED_BETAS, "curve": {"min_depletion": 0.1}}, "both give the betas"),
        ({"betas": 2}, "replaces itself at any survival"),
        ({"betas": 0}, "cannot replace itself"),
        ({"betas": [0, 1, 2]}, "ages 1-7 need 7"),
        ({"betas": PRINTED_BETAS, "split_age": 7}, "to leave older ages"),
        ({"betas": PRINTED_BETAS, "pattern": 12}, "not a proportion"),
        ({}, "need the curve of a fitted"),
    ],
)
def test_unusable_settings_are_refused(block, message):
    with pytest.raises(fishassess.InputError, match=message):
        sustainability_limits(hake_with(block))


def test_the_command(tmp_path):
    def invoke(*flags):
        common = "sustainability", STOCKS / "hake_south.yaml", "--model", "xsa", "--replicates", 0, "--no-plots"
        return CliRunner().invoke(app, [*map(str, (*common, "--out", tmp_path, *flags))], catch_exceptions=False)

    done = invoke("--json", "--pattern", "0,1; 0,2; 0,2; 0,2; 0,2; 0,2; 0,3")
    stock = json.loads(done.stdout)["stocks"][0]
    assert {"survival_norm", "omega1", "omega1_star"} <= stock["sustainability"]["limits"].keys()
    assert stock["models"]["xsa"]["sustainability"]["pattern"]["extraction"]["7"] == 0.3
    assert "Riesgo de no sostenibilidad" in invoke("--lang", "es").stdout
    with pytest.raises(fishassess.InputError, match="not a list of proportions"):
        invoke("--pattern", "4,5,7")


def with_last_survival(survival):
    """Hake's point estimate as 200 equal draws, with this survival in its last year."""
    fit = shipped_fit("hake_south", "xsa")
    draws = fit.solution.point.take(np.zeros(200, dtype=int))
    if survival is not None:
        draws.state["survival"][:, -1] = survival
    return replace(fit, replicates=Replicates("posterior", 200, draws))


@pytest.mark.parametrize(
    ("code", "survival", "keys"),
    [
        ("pattern_not_feasible", None, {"pattern": 0.99}),
        ("no_multiple_passes", 0.1, {}),
        ("target_survival_missed", None, {"target_survival": 0.7}),
        ("criteria_disagree", [0.08, *[0.8] * 6], {}),
    ],
)
def test_what_is_noted_of_a_pattern_or_a_year(code, survival, keys):
    def findings(found):
        return {str(check.finding) for check in found.checks if check.code == code}

    usual = sustainability(with_last_survival(None), pattern=0.05, target_survival=0.1)
    assert findings(sustainability(with_last_survival(survival), **keys)) - findings(usual)
    assert code == "criteria_disagree" or code not in codes(usual)


def test_a_pattern_between_the_two_edges_depends_on_the_assumption():
    fit = with_last_survival(None)
    found = sustainability(fit, pattern=0.05)
    edges = [found.values["pattern"][held]["largest_multiple"] for held in ("natural_deaths_held", "mortality_held")]
    assert "pattern_depends_on_assumption" in codes(sustainability(fit, pattern=0.05 * np.mean(edges))) - codes(found)


def test_betas_on_the_scale_of_the_recruits_are_only_noted():
    written = shipped("hake_south").document() | {"sustainability": {"betas": [0.64 * each for each in PRINTED_BETAS]}}
    found = sustainability(fishassess.fit(fishassess.stock_from(written), "xsa", replicates=0))
    assert found.values["recruits_over_betas"] == pytest.approx(1, abs=0.03)
    assert codes(found) & {"recruits_over_betas", "betas_mismatch", "betas_merged"} == {"recruits_over_betas"}


def test_betas_that_give_no_minimum_spr_say_why():
    assert codes(sustainability_limits(shipped("hake_south"))) == set()
    assert codes(sustainability_limits(hake_with({"betas": [0, 0, 0, 0, 0, 0, 1]}))) == {"unfished_unsustainable"}
    biology = {"ages": [1, 7], "natural_mortality": 0.3}
    assert codes(sustainability_limits(hake_with({"betas": PRINTED_BETAS}, biology=biology))) == {"no_spawning_weight"}
