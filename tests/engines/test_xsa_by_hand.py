"""XSA's iteration and diagnostics against plain loops, and its rules on both sides of their limits."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fishassess import FitError, InputError
from fishassess.engines.replicate_checks import replicate_checks
from fishassess.engines.results import Draws
from fishassess.engines.xsa import iteration, replicates
from fishassess.engines.xsa.calibration import constant_catchability, power_series, tapered_sum, with_power_model
from fishassess.engines.xsa.diagnostics import XsaDiagnostics
from fishassess.engines.xsa.index_errors import ErrorPattern, drawn_errors, error_pattern
from fishassess.engines.xsa.iteration import DataSets, Xsa, leap
from fishassess.engines.xsa.later_years import carried_survivors, lengthened_catches
from fishassess.engines.xsa.plus_group import with_plus_group
from fishassess.engines.xsa.sensitivity import Sensitivity, Variant, sensitivity_checks, variants_of
from fishassess.engines.xsa.shrinkage import f_shrinkage, mean_fishing, p_shrinkage
from fishassess.stock.run import Run
from tests.engines.xsa_by_hand import AGES, FIRST_AGE, FIRST_YEAR, YEARS, SmallStock, xsa_by_hand, xsa_model

STOCK = SmallStock()
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def outcome_of(model):
    return model.xsa.run(model.tuning.log_index[None])


@cache
def worked():
    model = STOCK.model(power_max_age=3, taper_range=12, max_iterations=9)
    outcome = outcome_of(model)
    return model, outcome, XsaDiagnostics(model.xsa, outcome), xsa_by_hand(STOCK, model.settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"max_iterations": 1},
        {"tolerance": 1e-6},
        {"tolerance": 0.5},
        {"tolerance": 0.02},
        {"power_max_age": 2, "max_iterations": 5},
        {"power_max_age": 3, "max_iterations": 6, "taper_range": 7, "taper_power": 2},
        {"power_max_age": 3, "max_iterations": 7, "p_shrinkage": False, "taper_range": 5},
        {"max_iterations": 3, "f_shrinkage": False},
        {"max_iterations": 3, "f_shrink_se": 0},
        {"max_iterations": 3, "f_shrink_years": 0, "f_shrink_ages": 9},
        {"max_iterations": 3, "f_shrink_years": 20, "f_shrink_ages": 0},
    ],
    ids=str,
)
def test_each_iteration_is_that_of_the_plain_loops(settings):
    model = STOCK.model(**settings)
    found, expected = outcome_of(model), xsa_by_hand(STOCK, model.settings)
    assert (found.iterations, found.converged[0]) == (expected.iterations, expected.converged)
    assert found.numbers[0] == approx(expected.numbers, rel=1e-9) and found.fishing[0] == approx(expected.rates)
    ends = zip(model.xsa.terminal_row, model.xsa.terminal_column, strict=True)
    assert found.survivors[0] == approx([expected.survivors[end] for end in ends], rel=1e-9)


def test_cohorts_of_less_than_one_fish_start_from_one():
    stock = SmallStock()
    stock.catch /= 100
    model = stock.model(max_iterations=1)
    assert outcome_of(model).numbers[0] == approx(xsa_by_hand(stock, model.settings).numbers)


def test_under_slight_fishing_the_survivors_must_settle_too():
    stock = SmallStock(noise=0.1)
    stock.catch[-1] *= 0.02
    model = stock.model(tolerance=1e-5, f_shrink_years=0)
    found = outcome_of(model)
    before = [outcome_of(stock.model(f_shrink_years=0, max_iterations=found.iterations - back)) for back in (2, 1)]
    drifts = np.mean(np.diff(np.log([each.survivors[0] for each in (*before, found)]), axis=0) ** 2, axis=1)
    assert found.iterations > xsa_by_hand(stock, model.settings).iterations and drifts[0] > 1e-5 >= drifts[1]


def test_sets_worked_in_blocks_each_stop_as_they_would_alone(monkeypatch):
    model = STOCK.model(tolerance=1e-6, power_max_age=2)
    observed = model.tuning.log_index + np.random.default_rng(0).normal(0, 0.15, (5, len(model.tuning.row)))
    observed[1, 0] = np.nan
    alone, xsa = [model.xsa.run(each[None]) for each in observed], model.xsa
    assert alone[1].iterations == 2 and len({each.iterations for each in alone}) > 2
    monkeypatch.setattr(iteration, "_BLOCK_CELLS", 2 * len(model.tuning.row))
    monkeypatch.setattr(iteration, "_FEWEST_SETS", 1)
    together, sound = xsa.run(observed), [0, 2, 3, 4]
    assert together.numbers[sound] == approx(np.concatenate([each.numbers for each in alone])[sound])
    assert (together.iterations, len(together.last.numbers)) == (max(each.iterations for each in alone), 1)
    settled = xsa.settle(DataSets(observed, xsa.catch[None]), alone[0].survivors)
    assert np.flatnonzero(settled.converged).tolist() == sound and together.converged[sound].all()
    again = xsa._round(settled.survivors[sound], DataSets(observed[sound], xsa.catch[None]), True)
    assert again.survivors == approx(settled.survivors[sound], rel=2e-6)
    monkeypatch.setattr(iteration, "_MOST_LEAPS", 2)
    stopped = xsa.settle(DataSets(observed[:1], xsa.catch[None]), 3 * alone[0].survivors)
    assert (stopped.iterations, stopped.converged[0]) == (4, False)
    assert stopped.survivors == approx(stopped.last.survivors)


def test_settling_takes_up_a_cohort_without_survivors_and_leaves_one_without_information():
    xsa = STOCK.model(taper_range=6, f_shrink_ages=0, tolerance=1e-16).xsa
    sets, plain = DataSets(xsa.tuning.log_index[None], xsa.catch[None]), xsa.run(xsa.tuning.log_index[None])
    assert (plain.survivors[0] == 0).tolist() == [True] * 3 + [False] * 10
    start = np.where(np.arange(13) == 10, 0, plain.survivors + 5)
    settled = xsa.settle(sets, start)
    assert settled.converged[0] and settled.survivors == approx(plain.survivors, rel=1e-4)


def test_a_leap_is_as_long_as_the_step_over_the_bend_and_at_most_half_a_log_unit():
    start, step, bend = np.array([[1.0, 2]]), np.array([[0.03, 0.04]]), np.array([[-0.02, 0.015]])
    assert leap(start, start + step, start + 2 * step + bend) == approx(start + 4 * step + 4 * bend)
    assert leap(start, start + step, start + 2 * step) == approx(start + np.array([0.75, 1]))


@pytest.mark.parametrize(("error", "weights"), [(0.5, [4, 1]), (2, [0.25, 0.25])])
def test_a_borrowed_pattern_of_f_has_an_error_of_at_least_one(error, weights):
    xsa = STOCK.model(f_shrink_se=error).xsa
    free = Xsa(xsa.catch, xsa.mortality, xsa.tuning, xsa.settings, keeps_level=False)
    assert free.f_weights == approx(np.repeat(weights, [YEARS, AGES - 1]))


def test_survivors_by_source_have_their_internal_and_external_errors():
    _, _, diagnostics, hand = worked()
    expected = []
    for age in range(AGES):
        terms = hand.terms[YEARS - 1, age]
        for source in [*dict.fromkeys(term[0] for term in terms), "Combined"]:
            logs, weights, fishing = np.array([term[1:] for term in terms if source in (term[0], "Combined")]).T
            mean, count = np.average(logs, weights=weights), len(logs)
            external = np.sqrt(np.cov(logs, aweights=weights, ddof=0) / (count - 1)) if count > 1 else np.nan
            internal = np.sqrt(np.sum(weights / np.exp(fishing))) / weights.sum()
            share = weights.sum() / sum(term[2] for term in terms)
            expected.append(approx([age + 2, source, np.exp(mean), internal, external, count, share], nan_ok=True))
    found = diagnostics.values()["survivors"]
    assert [list((each | {"source": str(each["source"])}).values()) for each in found] == expected


def test_residuals_regressions_and_fitted_indices_are_those_of_the_last_iteration():
    _, _, diagnostics, hand = worked()
    values = diagnostics.values()
    assert (values["iterations"], values["converged"]) == (9, False)
    for (name, year, age), residual in hand.residuals.items():
        assert values["residuals"][name][FIRST_YEAR + year][FIRST_AGE + age] == approx(residual)
    assert len(values["regressions"]) == 8
    for row, fit in zip(values["regressions"], diagnostics.index_fits(), strict=True):
        name, age = row["fleet"], row["age"] - FIRST_AGE
        (start, end), index = STOCK.document()["indices"][name]["period"], STOCK.indices[name][:, age]
        total, seen = hand.rates[:, age] + STOCK.mortality[:, age], np.isfinite(index)
        moved = np.log(index * (end - start) * total / (np.exp(-start * total) - np.exp(-end * total)))[seen]
        logs, taper = np.log(hand.numbers[seen, age]), hand.taper[seen]
        rise, origin = np.polyfit(logs, moved, 1, w=np.sqrt(taper))
        assert (row["model"], row["points"]) == ("power" if age < 2 else "constant", seen.sum())
        assert [row["slope"], row["intercept"]] == approx([1 / rise, -origin / rise])
        assert row["mean_log_q"] == approx(np.average(moved - logs, weights=taper))
        misfit = np.array([hand.residuals[name, year, age] for year in np.flatnonzero(seen)]) * (rise if age < 2 else 1)
        assert fit.observed == approx(index, nan_ok=True) and np.log(index / fit.predicted)[seen] == approx(misfit)
        assert fit.log_sd == approx(np.sqrt(np.mean(misfit**2)))


def test_a_series_needs_two_points_and_a_lender_and_the_power_model_five():
    stock = SmallStock()
    stock.indices["trawl"][:4, 0] = stock.indices["trawl"][:4, 1] = np.nan
    stock.indices["trawl"][:7, 2] = stock.indices["trawl"][:8, 3] = stock.indices["sonar"][:8, 2] = np.nan
    tuning = stock.model(power_max_age=3).tuning
    assert tuning.points.tolist() == [5, 4, 2, 1, 9, 6, 1, 6]
    assert power_series(tuning).tolist() == [True, False, False, False, False, True, False, False]
    assert tuning.usable.tolist() == [True, True, True, False, True, True, False, False]
    assert not power_series(stock.model().tuning).any()
    stock.indices["sonar"][:, 2] = np.nan
    assert stock.model().tuning.usable[5:].tolist() == [True, False]
    assert [STOCK.model(q_plateau_age=age).tuning.plateau for age in (0, 5, 30)] == [0, 3, 4]
    with pytest.raises(InputError, match="must end below the q plateau"):
        STOCK.model(power_max_age=4)


@pytest.mark.parametrize(("first", "is_refused"), [(4, False), (5, True), (6, True), (7, False)])
def test_an_index_may_not_start_among_the_true_ages_above_the_plateau(first, is_refused):
    document = STOCK.document()
    document["indices"]["old"] = {"at_age": {"ages": [first, first + 1], "values": {2007: [3, 2], 2008: [4, 1]}}}
    if is_refused:
        with pytest.raises(InputError, match="above the q plateau"):
            xsa_model(document)
    else:
        assert "old" in xsa_model(document).tuning.fleets


def test_values_outside_the_taper_add_nothing_and_an_absurd_estimate_loses_its_weight():
    tuning = STOCK.model(taper_range=6, taper_power=0, power_max_age=2).tuning
    assert tapered_sum(tuning, np.where(tuning.row < 3, np.nan, 2.0)[None])[0] == approx([12, 10, *[12] * 6])
    assert tuning.counted.tolist() == (tuning.row >= 3).tolist()
    index = (tuning.row + 0.5 * (tuning.row == 5))[None]
    numbers = 8.0 * tuning.row[None] - 22
    constant = constant_catchability(tuning, index, numbers)
    found = with_power_model(tuning, index, numbers, constant, constant.error)
    assert found.predicted[0, 7:9].tolist() == [30, 30] and found.error[0, 7:9].tolist() == [99.99, 99.99]
    assert found.predicted[0, 6] < 30 and found.error[0, 6] < 5


@pytest.mark.parametrize(("weight", "stands"), [(0.25, True), (0.3, False)])
def test_a_regression_without_degrees_of_freedom_keeps_the_earlier_error(weight, stands):
    tuning = STOCK.model(power_max_age=2).tuning
    tuning.taper = np.where(tuning.row > 0, weight, 0)
    tuning.taper_sum = np.bincount(tuning.series, tuning.taper)
    index, numbers = np.sqrt(tuning.row)[None], tuning.row[None] / 2
    found = with_power_model(tuning, index, numbers, constant_catchability(tuning, index, numbers), index + 7)
    assert (found.error[0, 4] == 9) == stands


def test_shrinkage_on_small_numbers_and_unfished_ages():
    found = p_shrinkage(np.exp([[[-1.0, -np.inf], [-4, 2], [-np.inf, -np.inf]]]), np.array([1, 0.5, 1]))
    assert (found.values[0], found.weights[0]) == (approx([-2, 0]), approx([0.5 / 3, 0]))
    fishing = np.array([[[0.2, 0.1, 0.3, 9], [0.4, 0.8, 0, 9]]])
    assert mean_fishing(fishing, 1, 3, keeps_level=False)[0, 2:] == approx([0.8, 0.4, 1.2])
    assert f_shrinkage(np.array([0.5]), np.array([70]), 0.2, np.array([0.3])).weights == approx([0.3])


def test_the_plus_group_of_each_set_takes_the_f_and_m_of_the_oldest_true_age():
    generator, mortality = np.random.default_rng(1), np.array([0.2, 0.3, 0.4, 0.25])
    numbers, fishing = generator.uniform(0.2, 3, (2, 4, 3)), generator.uniform(0.1, 0.9, (2, 4, 3))
    survivors, catch = generator.uniform(1, 9, (2, 6)), generator.uniform(1, 9, (2, 4))
    fishing[0, 0, 1:] = fishing[1, 2, 1:] = fishing[0, 1, 2] = numbers[0, 1, 0] = 0
    whole, rates = with_plus_group(numbers, fishing, survivors, catch, mortality)
    for each in range(2):
        plus = left = 0
        for year in range(4):
            rate = fishing[each, year, 2] or fishing[each, year, 1]
            total = rate + mortality[year]
            plus = catch[each, year] * total / rate / (1 - np.exp(-total)) if rate else left
            left = (plus + numbers[each, year, 2]) * np.exp(-total)
            assert (whole[each, year, 3], rates[each, year, 3]) == approx((plus, rate))
        recruits = [count for count in numbers[each, :, 0] if count]
        usual = np.prod(recruits) ** (1 / len(recruits))
        assert whole[each, 4] == approx([usual, *survivors[each, 4:], survivors[each, 3] + plus * np.exp(-total)])


def test_added_years_take_the_mean_catch_and_the_mean_biology():
    added = np.arange(36.0).reshape(3, 2, 6)
    longer = lengthened_catches(STOCK.model().catches, added, slice(5, 8))
    assert longer.years.tolist() == list(range(2000, 2011)) and longer.numbers == approx(
        np.vstack([STOCK.catch, added[1]])
    )
    assert longer.life.mortality == approx(np.vstack([STOCK.mortality, *[sum(STOCK.mortality[5:8]) / 3] * 3]))
    assert longer.weight[8:] == approx([STOCK.catch[8] @ STOCK.weight[8], *(added[1] @ sum(STOCK.weight[5:8]) / 3)])


def test_carried_survivors_follow_pope_keep_a_tenth_and_else_start_from_the_catch():
    numbers = np.array([[[80, 40, 9], [100, 0.5, 9]], [[0, np.nan, 9], [np.nan, np.nan, 9]]])
    previous = Draws({}, {}, {"numbers": numbers, "survival": np.full((2, 1, 3), 0.7)})
    cells = {"terminal_row": np.array([0, 1, 2, 2]), "terminal_column": np.array([1, 1, 1, 0])}
    xsa = SimpleNamespace(mortality=-2 * np.log([[0.1, 0.1], [0.9, 0.5], [0.6, 0.8]]), **cells)
    catch = np.tile([[7, 0.3], [20, 30], [15, 12.4]], (2, 1, 1))
    assert carried_survivors(previous, catch, xsa) == approx(np.array([[28, 0.0125, 30.4, 27], [1, 30, 12.4, 15]]))
    previous.state["survival"][0] = 0
    assert carried_survivors(previous, catch, xsa)[0, 0] == 1


def test_the_error_pattern_of_a_tapered_table_with_gaps():
    generator, taper = np.random.default_rng(3), np.linspace(0.3, 1, 7)
    residuals = generator.normal(0, 0.1, (7, 3)) + 0.2 * np.sin(np.arange(7))[:, None]
    residuals[2, 0] = residuals[3, :2] = residuals[1:, 2] = np.nan
    cells = [tuple(cell) for cell in np.argwhere(np.isfinite(residuals))]
    squares = np.array([sum(taper[y] * residuals[y, a] ** 2 for y, a in cells if a == age) for age in range(3)]) / 0.8
    freedom = np.array([taper[[0, 1, 4, 5, 6]].sum() - 1, taper[[0, 1, 2, 4, 5, 6]].sum() - 1, 0])
    sd = np.sqrt((squares + 4 * squares.sum() / freedom.sum()) / (freedom + 4))
    scores = residuals / sd / np.sqrt(np.nanmean((residuals / sd) ** 2))
    ages = np.mean(
        [scores[one] * scores[other] for one in cells for other in cells if one[0] == other[0] and one < other]
    )
    years = np.nanmean(scores[1:] * scores[:-1]) + 3 / 12
    found = error_pattern(residuals, taper, 0.2)
    assert (found.sd, found.freedom) == (approx(sd), approx(freedom + 4))
    assert 0 < min(ages, years) < max(ages, years) < 0.8 and found[2:4] == approx((ages, years))
    assert found.scores == approx(np.array([scores[cell] for cell in cells]) - np.nanmean(scores))


@pytest.mark.parametrize(
    ("residuals", "expected"),
    [
        ([[1, -1], [-1, 1], [1, -1], [-1, 1]], (0, 0)),
        ([[1, 1]] * 5 + [[-1, -1]] * 5, (0.8, 0.8)),
        ([[1], [np.nan], [-1]], (0, 0.5)),
    ],
)
def test_correlations_of_errors_stay_between_none_and_strong(residuals, expected):
    assert error_pattern(np.array(residuals, dtype=float), np.ones(len(residuals)), 0)[2:4] == approx(expected)


def test_known_scores_give_known_errors():
    fresh = np.array([[[1, 2, 3], [-1, 0.5, 2], [0, 0, 0]]])
    known = SimpleNamespace(standard_normal=fresh.reshape, chisquare=lambda freedom, shape: freedom / np.full(shape, 4))
    errors = drawn_errors(
        ErrorPattern(np.array([0.5, 2]), np.array([5, 7]), 0.36, 0.6, None), 3, "parametric", 1, known
    )
    assert errors[0] / [1, 4] == approx(np.array([[2.6, 3.4], [1.88, 3.32], [1.128, 1.992]]))


def test_simulated_indices_replace_each_residual_with_an_error_of_its_own_index(monkeypatch):
    model, outcome, diagnostics, hand = worked()
    fit, tuning, given = Variant(model.xsa, outcome, 1.0), model.tuning, []
    leverages = {"trawl": [], "sonar": []}
    for (year, age), terms in hand.terms.items():
        for name, own in leverages.items():
            seen = [back for back in range(min(year, age), -1, -1) if (name, year - back, age - back) in hand.residuals]
            shares = [term[2] / sum(each[2] for each in terms) for term in terms if term[0] == name]
            own += zip(shares, hand.taper[[year - back for back in seen]], strict=True)
    shares = [np.average(np.array(own)[:, 0], weights=np.array(own)[:, 1]) for own in leverages.values()]
    assert replicates.fitted_shares(fit) == approx(shares)

    def marked(pattern, years, method, count, generator):
        return np.tile(np.arange(years)[:, None] + np.arange(len(pattern.sd)) / 10, (count, 1, 1))

    monkeypatch.setattr(replicates, "error_pattern", lambda *each: given.append(each) or error_pattern(*each))
    monkeypatch.setattr(replicates, "drawn_errors", marked)
    simulated = replicates.simulated_indices(fit, "residual", 2, None)
    for series, index in enumerate(diagnostics.index_fits()):
        is_sonar, seen = index.name == "sonar", np.flatnonzero(index.used)
        misfit, column = np.log(index.observed / index.predicted), index.age - FIRST_AGE - is_sonar
        lasting, (table, taper, share) = np.average(misfit[seen], weights=hand.taper[seen]), given[is_sonar]
        assert table[:, column] == approx(misfit[3 * is_sonar :] - lasting, nan_ok=True)
        assert (taper, share) == (approx(hand.taper[3 * is_sonar :]), approx(shares[is_sonar]))
        expected = np.log(index.predicted[seen]) + lasting + seen - 3 * is_sonar + column / 10
        assert simulated[1, tuning.series == series] == approx(expected)
    assert [each[0].shape for each in given] == [(9, 5), (6, 3)]


@pytest.mark.parametrize(("power_max_age", "young"), [(None, 1), (3, 2)])
def test_replicates_move_the_targets_of_shrinkage_and_come_in_chunks(monkeypatch, power_max_age, young):
    xsa, given = STOCK.model(power_max_age=power_max_age, max_iterations=7).xsa, []
    fit = Variant(xsa, xsa.run(xsa.tuning.log_index[None]), 1.0)
    xsa.settle = lambda sets, start: given.append(sets) or SimpleNamespace(survivors=sets.f_factors, converged=[True])
    monkeypatch.setattr(replicates, "_CHUNK", 150)
    logs = np.log(replicates.refitted_survivors(fit, "parametric", 250, np.random.default_rng(0))[0])
    assert [each.p_scores.shape for each in given] == [(150, young), (100, young)]
    assert (logs.mean(), logs.std()) == approx((0, 0.3), abs=0.02)


def test_centring_sets_the_median_of_a_skewed_sum_and_leaves_empty_cohorts():
    survivors = np.random.default_rng(0).lognormal(0, 0.8, (201, 4)) * [0.2, 0.5, 0, 0.3]
    estimate, free = np.array([[0.3, 0.6, 0.4, 0]]), np.array([[0.33, 0.66, 0, 0.3]])
    moved = replicates.centred(survivors, estimate, free, lambda each: each[:, :2].sum(axis=1) + 0.02)
    assert np.median(moved[:, :2].sum(axis=1)) == approx(0.9, rel=1e-3) and not moved[:, 3].any()
    scaled = moved[:, :2] / survivors[:, :2] * np.median(survivors[:, :2], axis=0) / estimate[:, :2]
    order = np.argsort(moved[:, :2].sum(axis=1))
    assert scaled[order[:100]] == approx(moved[0, 2] / 0.4) and scaled[order[-50:]] == approx(1.1 * moved[0, 2] / 0.4)


@pytest.mark.parametrize(
    ("suited", "free", "basis", "expected"),
    [
        (0.5, 0.55, 0.55, {}),
        (0.5, 0.6, 0.6, {"f_shrinkage": "caution"}),
        (0.5, 0.3, 0.3, {"f_shrinkage": "unreliable"}),
        (0.4, 0.41, 0.41, {"default_settings": "caution"}),
        (0.8, np.nan, 0.8, {"default_settings": "unreliable", "shrinkage_alone": "unreliable"}),
        (0, 0, 0.5, {"shrinkage_alone": "unreliable"}),
    ],
)
def test_the_change_between_fits_sets_the_finding(suited, free, basis, expected):
    fits = [Variant(None, SimpleNamespace(converged=[True]), each) for each in (0.5, suited, free)]
    found = Sensitivity(*fits, {"q_plateau_age": 3}, True)
    assert found.basis.spawners == basis
    assert {each.code: each.severity for each in sensitivity_checks(found, worked()[0].labels["B_last"])} == expected


@pytest.mark.parametrize(
    ("settings", "gone", "expected"),
    [
        ({}, None, {"q_plateau_age": 4, "f_shrink_ages": 2}),
        ({"f_shrink_ages": 2}, None, {"q_plateau_age": 4}),
        ({"f_shrinkage": False, "power_max_age": 4}, None, {"q_plateau_age": 5}),
        ({"f_shrinkage": False, "power_max_age": 5}, None, {}),
        ({"f_shrinkage": False}, np.s_[:, 2], {}),
        ({"f_shrinkage": False}, np.s_[:, 2:], {"q_plateau_age": 4}),
    ],
)
def test_suited_settings_keep_above_the_power_model_and_to_an_age_that_can_lend(monkeypatch, settings, gone, expected):
    stock = SmallStock()
    if gone:
        stock.indices["sonar"][gone] = np.nan
    monkeypatch.setattr("fishassess.engines.xsa.sensitivity.first_full_column", lambda catch: 2)
    monkeypatch.setattr("fishassess.engines.xsa.sensitivity.suited_plateau", lambda full_age, *_: full_age)
    monkeypatch.setattr(iteration, "_MOST_LEAPS", 1)
    model = xsa_model(stock.document() | {"models": {"xsa": {"engine": "xsa", "max_iterations": 1} | settings}})
    found = variants_of(model.case, model.xsa, outcome_of(model), model._present_spawners)
    assert found.changes == expected and np.isnan(found.free.spawners)


def test_the_solution_counts_its_parameters_and_a_replicate_without_an_answer(monkeypatch):
    model = STOCK.model()
    solution = model.solve(Run())
    assert solution.parameter_count == 2 * 8 + AGES and solution.at_age["F"].first_year == FIRST_YEAR
    assert np.argwhere(np.isnan(solution.at_age["numbers"].values[0])).tolist() == [[YEARS, 0]]
    survivors = outcome_of(model).survivors * np.array([[0.9], [np.nan], [1], [1.2]])
    ends = iter([(survivors, np.array([False, False, False, True])), (np.nan * survivors, np.zeros(4, dtype=bool))])
    monkeypatch.setattr("fishassess.engines.xsa.model.refitted_survivors", lambda *_: next(ends))
    some, none = (solution.sample(4, np.random.default_rng(0)) for _ in range(2))
    assert (len(some.draws), some.counts) == (3, {"requested": 4, "at_bound": 0, "not_converged": 2, "failed": 1})
    assert (none.draws, none.failed) == (None, 4)
    assert [each.code for each in none.checks] == [each.code for each in replicate_checks(4, 0, 0, 4)]
    observed = model.tuning.log_index + np.array([[0], [np.nan]])
    refits = model.refit_sets(None, observed)
    assert (refits.failed.tolist(), refits.at_bound.tolist()) == ([False, True], [False, False])


def test_a_later_cell_counts_if_it_is_positive_in_every_set():
    model, added = STOCK.model(), np.array([[[0.5, 0, 3, np.nan, 2, 9]], [[0.25, 1, 4, 1, 5, 9]]])
    longer, observed = model.tuning.lengthened(model.settings, np.arange(2000, 2010), {"trawl": added}, 2)
    new = longer.row == YEARS
    assert longer.column[new].tolist() == [0, 2, 4] and np.exp(observed[:, new]) == approx(added[:, 0, ::2])
    assert np.array_equal(longer.log_index, observed[0]) and observed[1, ~new] == approx(model.tuning.log_index)


def test_moved_targets_of_shrinkage():
    model, outcome, _, _ = worked()
    xsa, last = model.xsa, outcome.last
    sets = DataSets(model.tuning.log_index[None], xsa.catch[None], np.full((1, 1), 1.5), np.array([[2, -1]]))
    xsa = Xsa(xsa.catch, xsa.mortality, xsa.tuning, xsa.settings)
    by_f, by_p = xsa._shrinkage(last.numbers**3, last.fishing, sets)
    young, rate = np.s_[0, YEARS : YEARS + 2], 1.5 * last.fishing[0, 3, 2:4].mean()
    mean, sd = 3 * last.by_p_shrinkage.values[young], 3 / np.sqrt(last.by_p_shrinkage.weights[young])
    assert sd.min() > 1 and by_p.values[young] == approx(mean + [2, -1] * sd)
    total = rate + STOCK.mortality[3, 4]
    assert np.exp(by_f.values[0, 3]) == approx(STOCK.catch[3, 4] * total / rate / np.expm1(total))


@pytest.mark.parametrize("broken", ["numbers", "survivors"])
def test_a_breakdown_names_the_series_without_an_estimate(broken):
    model = STOCK.model(max_iterations=2)
    outcome = outcome_of(model)
    getattr(outcome, broken)[0, 2] = outcome.last.by_index.values[0, model.tuning.series == 6] = np.nan
    outcome.last.by_index.weights[0, 0] = np.inf
    model.xsa.run = lambda observed: outcome
    with pytest.raises(FitError, match=r"iteration 2; look at trawl at age 2(,| and) sonar at age 4, and try"):
        model.solve(Run())


def test_reference_years_move_along_only_when_years_are_added():
    model = STOCK.model(reference_years=[2002, 2005], max_iterations=2)
    spans = [model.reassess(np.full((1, added, 6), 20.0), {})[0].reference_rows(None)[0] for added in (0, 1)]
    assert spans == [(2002, 2005), (2006, 2009)]


def test_cohorts_born_since_an_earlier_fit_start_from_its_last_recruits():
    model = STOCK.model()
    numbers = np.arange(1000.0, 1048).reshape(1, 8, 6)
    previous = Draws({}, {}, {"numbers": numbers, "survival": np.full((1, 7, 6), 0.5)})
    found = carried_survivors(previous, np.zeros((1, YEARS, AGES)), model.xsa)[0]
    assert found[:7] == approx(numbers[0, :7, 4] / 2)
    deaths = [STOCK.mortality[8, 0], STOCK.mortality[7, 0] + STOCK.mortality[8, 1]]
    assert found[9:11] == approx(1042 * np.exp(-np.array(deaths)))
