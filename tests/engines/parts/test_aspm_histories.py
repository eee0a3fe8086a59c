"""Drawing histories of recruitment, on a stock whose log indices are exactly linear in the unknowns."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import linalg, stats

from fishassess.engines.aspm import sampling
from fishassess.engines.aspm.history import HISTORY
from fishassess.engines.aspm.linearised import IndexErrors, LinearModel, Variances, draw_posterior
from fishassess.engines.aspm.priors import Quantiles, VariabilityPriors
from fishassess.engines.aspm.response import FittedDeviations, IndexResponse
from fishassess.engines.likelihood.trajectory import Trajectory
from fishassess.engines.parameters import Parameter, ParameterSpace
from fishassess.engines.results import Draws, IndexFit
from fishassess.numerics.distributions import Distribution
from tests.engines.parts.known import Steady, batch

# ln biomass in five years, by ln K, ln h and three deviations.
EFFECTS = np.array(
    [
        [1, 0, 0.5, 0, 0],
        [1.2, 0.3, 0.4, 0.3, 0],
        [1.5, 0.5, 0.2, 0.5, 0.1],
        [1.9, 0.6, 0.1, 0.4, 0.4],
        [2.4, 1, 0, 0.2, 0.7],
    ]
)
ROWS, POWERS = [0, 1, 3, 4, 1, 2], np.array([1, 1, 1, 1, 0.5, 0.5])
OBSERVED = np.log([2.3, 2.9, 3.4, 5.5, 0.7, 0.6])
LOG_Q, LEVELS = np.log([2, 2, 2, 2, 0.5, 0.5]), np.array([1.0, 1, 1, 1, 0, 0])
SLOPES = np.column_stack([LEVELS, POWERS[:, None] * EFFECTS[ROWS] * [0.5, 0.25, 1, 1, 1]])
SDS = np.array([0.2, 0.1, 0.2, 0.3, 0.15, 0.15])
GAPS = np.abs(np.subtract.outer(*[[0, 1, 3, 4, 101, 102]] * 2))
ERRORS = np.outer(SDS, SDS) * 0.3**GAPS
PRIOR = linalg.block_diag(1e6, 1, 1, 0.36 * 0.4 ** np.abs(np.subtract.outer(range(3), range(3))))


class LinearScore:
    """A lognormal prior of median 1 without bounds."""

    def __init__(self, name, sd):
        self.name, self.sd = name, sd

    def value(self, scores):
        return np.exp(self.sd * scores)

    def score(self, values):
        return np.log(values) / self.sd


class Stock:
    """It collapses where ln K is under `least`; `bent` changes how ln K acts."""

    scale, productivity = "K", "h"

    def __init__(self, least, bent):
        self.least, self.bent, self.runs = least, bent, 0
        known = [Parameter(name, 0, 1, fixed) for name, fixed in (("q_b", 0.5), ("sigma_b", 0.15), ("power_b", 0.5))]
        deviation = Parameter("deviation", 0.1, 9, deviation=True)
        self.space = ParameterSpace([Parameter("K", 0.01, 100), Parameter("h", 0.1, 10), deviation, *known])

    def simulate(self, values):
        self.runs += 1
        size = np.log(values["K"])
        biomass = np.exp(np.column_stack([self.bent(size), np.log(values["h"]), values[HISTORY]]) @ EFFECTS.T)
        return Trajectory({"a": biomass, "b": biomass}, np.outer(size < self.least, [0, 1]), size)

    def describe(self, values):
        return Draws({"K": values["K"]}, state=values)


def response_of(least=-np.inf, bent=np.positive, scatter=0.5, size=1.2, sigma=0.2):
    nan = np.nan
    first, spread = np.array([2.3, 2.9, nan, 3.4, 5.5]), np.array([1, 0.5, 1, 1, 1.5])
    fits = [
        IndexFit("a", np.arange(5), first, first * np.exp(scatter * sigma * spread), sigma * spread),
        IndexFit(
            "b",
            np.arange(5),
            np.array([nan, 0.7, 0, 0, nan]),
            np.array([9, 0.7, 0.65, 0.6, 9]),
            np.full(5, 0.15),
            None,
            0.6,
        ),
    ]
    state = batch(K=size, h=0.9, deviation=0.3, q_a=2, sigma_a=sigma, q_b=0.5, sigma_b=0.15, power_b=0.5)
    priors = VariabilityPriors(*(Quantiles(Parameter("known", 0.1, 1, each)) for each in (0.6, 0.4, 0.3)))
    deviations = FittedDeviations(
        {1: "deviation"}, np.array([0, 0.3, 0]), np.array([-9, -2, -9]), np.array([9, 3, 9]), 0.045
    )
    point = Draws({name: state[name] for name in ("K", "q_a", "sigma_a")}, state=state)
    response = IndexResponse(Stock(least, bent), point, fits, priors, deviations, ["q_a"])
    assert [each.name for each in response.parameters] == ["K", "h"] and response.pivot == 0
    response.parameters = [LinearScore("K", 0.5), LinearScore("h", 0.25)]
    return response


def test_the_observations_and_what_a_history_predicts():
    response, unknowns = response_of(least=0.0), np.array([[0.4, -1, 0.2, 0.1, -0.3], [-0.1, 2, 0.5, -2.5, 0.3]])
    assert response.observed == approx(OBSERVED) and response.level_slopes[:, 0].tolist() == LEVELS.tolist()
    logs, feasible = response.predicted(unknowns[:, :2], unknowns[:, 2:])
    unknowns[1, 3] = -2
    assert logs == approx(LOG_Q + unknowns @ SLOPES[:, 1:].T) and feasible.tolist() == [True, False]
    assert response.values(unknowns[:, :2], unknowns[:, 2:])["deviation"].tolist() == [0, 0]
    with np.errstate(all="ignore"):
        assert not response.predicted(np.array([[1.0, 0]]), np.array([[np.nan, 0, 0]]))[1][0]


@pytest.mark.parametrize(("sigma", "scatter", "typical"), [(0.2, 0.5, 0.2), (0.2, 3, 0.6), (0.01, 2, 0.05)])
def test_an_indexs_typical_error_is_its_sigma_or_its_scatter(sigma, scatter, typical):
    found = response_of(sigma=sigma, scatter=scatter).typical
    assert np.hstack(found)[0] == approx([0.6, 0.4, typical, 0.15, 0.3, 0.3])


def test_an_estimated_sigma_has_a_lognormal_prior_and_a_stated_one_half_the_weight():
    estimated, stated = response_of()._errors
    weights = np.exp(estimated.log_weights) / np.exp(estimated.log_weights).sum()
    assert (weights @ np.log(estimated.sds), weights @ np.log(estimated.sds / 0.2) ** 2) == approx(
        (np.log(0.2), 0.49), abs=2e-3
    )
    weights = np.exp(stated.log_weights) / np.exp(stated.log_weights).sum()
    assert (stated.sds[0], stated.sds[-1], weights[0], weights[1]) == approx((0.15, 1.5, 0.5, weights[-1]))


def test_whitening_levels_and_cost_are_those_of_generalised_least_squares():
    response, precision = response_of(least=0.0), np.linalg.inv(ERRORS)
    white = response.whitened(np.eye(6))
    assert white @ white.T == approx(precision, abs=1e-8)
    assert response.level_estimator[:, 0] == approx(precision @ LEVELS / (LEVELS @ precision @ LEVELS), abs=1e-10)
    trials = np.array([[0.2, 0.4, -1, 0.2, 0.1, -0.3], [-0.1, 0.9, 0.5, -0.4, 0.3, 0.2], [0, -0.1, 0, 0, 0, 0]])
    residuals = OBSERVED - LOG_Q - (trials + np.repeat([0, 0.1], 3)) @ SLOPES.T
    expected = np.diag(residuals @ precision @ residuals.T + trials @ np.linalg.inv(PRIOR) @ trials.T)
    assert response._cost(LinearModel(SLOPES, OBSERVED, [], 1, 2), trials, 0.1) == approx([*expected[:2], np.inf])


def exact_mode(data):
    return PRIOR @ SLOPES.T @ np.linalg.solve(SLOPES @ PRIOR @ SLOPES.T + ERRORS, data)


@pytest.mark.parametrize("size", [3.0, 1e-3])
def test_a_linear_stock_is_its_own_linearisation_with_mean_recruitment_kept(size):
    response = response_of(size=size)
    linear = response.linearised()
    assert linear.slopes == approx(SLOPES, abs=1e-6) and (linear.levels, linear.scores) == (1, 2)
    mode = exact_mode(linear.data)
    assert linear.mode(response.typical) == approx(mode, abs=1e-5)
    offset = 0.045 - np.mean(mode[3:] ** 2) / 2
    assert linear.data == approx(OBSERVED - LOG_Q - offset * SLOPES[:, 3:].sum(axis=1), abs=2e-4)
    assert response.model.runs == 4


@pytest.mark.parametrize(("size", "least"), [(4.0, -np.inf), (0.3, -0.5)])
def test_a_curved_stock_is_linearised_at_its_mode_even_from_a_collapsed_start(size, least):
    response = response_of(least, bent=lambda size: np.expm1(size), size=size)
    linear = response.linearised()
    at_mode = np.exp(0.5 * linear.mode(response.typical)[1])
    assert linear.slopes[:, 1] == approx(at_mode * SLOPES[:, 1], rel=0.03)


def test_a_collapsed_stock_is_raised_by_twice_the_first_doubling_that_saves_it():
    assert response_of(least=0.15)._raise_needed(np.array([0.2, 0, 0, 0, 0]), 0.0) == approx(2 * 0.1024)


def drawn(unknowns, sd=0.6):
    response, count = response_of(), len(unknowns)
    linear = LinearModel(SLOPES, OBSERVED - LOG_Q, [], 1, 2)
    variances = Variances(np.tile([sd, 0.4], (count, 1)), np.tile([0.33, 0.44], (count, 1)), np.zeros((count, 2)))
    return linear, sampling._histories(response, linear, np.array(unknowns), variances)


UNKNOWNS = np.array([[0.2, 0.4, -1, 0.2, 0.1, -0.3], [-0.1, 0.9, 0.5, -0.4, 0.3, 0.2], [0.1, -1.5, 0, 0, 0.5, 0]])


@pytest.mark.parametrize(("sd", "lift", "correction"), [(0.6, 0.045, -0.135), (0.2, 0.02, 0)])
def test_a_history_keeps_the_mean_recruitment_of_the_fit(sd, lift, correction):
    histories = drawn(UNKNOWNS, sd)[1]
    assert histories.log_factors == approx(UNKNOWNS[:, 3:] + correction) and histories.lift == approx([lift] * 3)
    assert histories.target == approx(LOG_Q + UNKNOWNS @ SLOPES.T) and histories.scores == approx(UNKNOWNS[:, 1:3])


def best_sizes(response, histories):
    """By brute force, the score at which the misfit has no part along the size; and that score's standard error."""
    precision, grid = np.linalg.inv(ERRORS), np.linspace(-4, 4, 4001)
    free = precision - np.outer(precision @ LEVELS, precision @ LEVELS) / (LEVELS @ precision @ LEVELS)
    found = []
    for scores, factors, target in zip(histories.scores, histories.log_factors, histories.target, strict=True):
        trials = np.column_stack([grid, np.full(len(grid), scores[1])])
        logs, feasible = response.predicted(trials, np.tile(factors, (len(grid), 1)))
        excess = (logs - target) @ free @ SLOPES[:, 1] + grid - scores[0]
        found.append(grid[np.argmin(np.where(feasible, np.abs(excess), np.inf))])
    return np.array(found), (SLOPES[:, 1] @ free @ SLOPES[:, 1] + 1) ** -0.5


@pytest.mark.parametrize(
    ("keys", "runs"),
    [
        ({}, 2),
        ({"bent": lambda size: 3 * size + 0.4}, 3),
        ({"bent": lambda size: 0.5 * size - 0.4}, 5),
        ({"bent": lambda size: np.expm1(2 * size)}, 6),
        ({"least": 0.1}, 20),
    ],
)
def test_each_history_gets_the_size_that_gives_its_indices_in_a_few_steps(keys, runs):
    response, (linear, histories) = response_of(**keys), drawn(UNKNOWNS)
    solver = sampling.SizeSolver(response, linear, 0)
    with np.errstate(all="ignore"):
        scores, logs, feasible = solver.solved(histories)
    assert response.model.runs <= runs
    expected, error = best_sizes(response, histories)
    assert solver._steepness == approx(1 / error)
    assert scores[:, 0] == approx(expected, abs=0.2 * error) and feasible.all()
    assert logs == approx(response.predicted(scores, histories.log_factors)[0])
    assert scores[:, 1].tolist() == UNKNOWNS[:, 2].tolist()


def test_a_history_that_no_size_can_match_or_save_is_told_apart():
    linear, histories = drawn(UNKNOWNS * [1, 1, 1, 0, 0, 0], sd=0.2)
    capped = sampling.SizeSolver(response_of(bent=lambda size: np.minimum(size, 0.3)), linear, 0)
    assert capped.is_reachable(histories).tolist() == [True, False, True]
    doomed = response_of(least=99)
    with np.errstate(all="ignore"):
        assert not sampling.SizeSolver(doomed, linear, 0).solved(histories)[2].any()
    assert doomed.model.runs <= 11


@pytest.mark.parametrize(("every", "tried", "kept"), [(1, [70], 40), (2, [70, 26], 40), (10, [70, 61, 19], 15)])
def test_histories_are_tried_a_few_more_than_are_missing_at_a_time(every, tried, kept):
    asked, histories = [], drawn(np.outer(range(150), np.ones(6)))[1]
    solver = SimpleNamespace(is_reachable=lambda part: asked.append(len(part.scores)) or part.scores[:, 0] % every == 0)
    rows, sizeless = sampling._with_a_size(solver, histories, 40)
    assert (asked, rows.tolist(), sizeless) == (tried, list(range(0, kept * every, every)), approx(1 - 1 / every))


def test_a_draw_holds_its_own_level_errors_and_last_deviation():
    response, histories = response_of(least=0.0), drawn(UNKNOWNS, sd=0.2)[1]
    draws = sampling._described(response, None, histories)
    expected = {"K": np.exp([0.2, 0.45]), "q_a": 2 * np.exp([0.2, -0.1]), "sigma_a": [0.33] * 2}
    assert draws.estimates == {name: approx(each) for name, each in expected.items()}
    names = ("sigma_b", "recruitment_sd", "recruitment_autocorrelation", "recruitment_lift", "last_deviation")
    assert [draws.state[name][1] for name in names] == approx([0.15, 0.2, 0.4, 0.02, 0.3])


def test_a_draw_over_two_standard_errors_from_its_target_is_dropped():
    histories = drawn(UNKNOWNS, sd=0.2)[1]
    unit = (1 - LEVELS) / np.sqrt((1 - LEVELS) @ np.linalg.inv(ERRORS) @ (1 - LEVELS) / 6)
    moved = histories._replace(target=histories.target + np.outer([1.95, 2.05, -2.05], unit))
    assert sampling._described(response_of(), None, moved).estimates["K"] == approx([np.exp(0.2)])
    assert sampling._described(response_of(least=99), None, histories) is None


@pytest.mark.parametrize("size_is_open", [False, True])
def test_histories_without_a_size_are_replaced_only_where_nothing_caps_it(monkeypatch, size_is_open):
    unknowns = np.tile(UNKNOWNS * [1, 1, 1, 0, 0, 0], (6, 1))

    def posterior(linear, priors, start, count, generator):
        return unknowns[:count], Variances(*(np.repeat(each, count, axis=0) for each in start))

    response = response_of(bent=lambda size: np.where(size > 0.4, 0.4, np.where(size < 0, np.nan, size)))
    monkeypatch.setattr(sampling, "draw_posterior", posterior)
    monkeypatch.setattr(sampling, "_BATCH", 4)
    monkeypatch.setattr(sampling, "draw_checks", lambda *arguments: arguments)
    monkeypatch.setattr(sampling, "_described", lambda response, solver, part: Draws({"K": part.scores[1:, 0]}))
    replicates = sampling.sample_histories(response, size_is_open, 6, None)
    assert replicates.draws.estimates["K"].tolist() == (
        [-1.5, 0.4, -1.5, -1.5] if size_is_open else [0.9, -1.5, 0.4, -1.5]
    )
    assert replicates.failed == 2 and replicates.checks == (2, 6, approx(1 / 3 * size_is_open, abs=0.05), "K")


def test_an_indexs_sigma_and_correlation_are_drawn_by_their_exact_posterior():
    sds, correlations, spread = np.array([0.15, 0.3, 0.5]), np.linspace(-0.2, 0.8, 10), np.array([1, 2, 0.5, 1])
    index = IndexErrors(slice(1, 5), np.array([1, 2, 1]), spread, sds, np.log([0.5, 0.3, 0.2]))
    residuals = np.array([9, 0.3, 0.5, -0.1, -0.25])
    chances = [
        stats.multivariate_normal.pdf(residuals[1:], cov=sd**2 * np.outer(spread, spread) * rho ** GAPS[:4, :4])
        * stats.norm.pdf(score)
        * weight
        for rho, score in zip(correlations, np.linspace(-2.25, 2.25, 10), strict=True)
        for sd, weight in zip(sds, [0.5, 0.3, 0.2], strict=True)
    ]
    shares = (np.arange(500)[:, None] + 0.5) / 500
    cell = np.searchsorted(np.cumsum(chances) / np.sum(chances), shares[:, 0])
    found = index.draw(np.tile(residuals, (500, 1)), correlations, Steady(share=shares))
    assert np.array(found).tolist() == [sds[cell % 3].tolist(), correlations[cell // 3].tolist()]


def test_recruitments_sigma_is_drawn_by_its_exact_posterior(monkeypatch):
    # These data lie far in the tail of the prior, which takes a longer warm-up to reach.
    monkeypatch.setattr("fishassess.engines.aspm.linearised._WARM_UP", 60)
    indices = [IndexErrors(slice(0, 6), np.ones(5, dtype=int), np.ones(6), np.array([0.05]), np.zeros(1))]
    linear = LinearModel(SLOPES, SLOPES @ [0, 0, 0, 2, -2.5, 2], indices, 1, 2)
    sd = Quantiles(Parameter("sd", 1e-3, 1e3, prior=Distribution("lognormal", 0.6, 0.5)))
    priors = VariabilityPriors(sd, *(Quantiles(Parameter("known", 0.1, 1, each)) for each in (0.4, 1e-9)))
    scores, weights = np.linspace(-4, 5, 46), []
    for score in scores:
        prior = linalg.block_diag(PRIOR[:3, :3], PRIOR[3:, 3:] * np.exp(score))
        total = SLOPES @ prior @ SLOPES.T + 0.0025 * np.eye(6)
        weights.append(
            np.exp(-(score**2 + linear.data @ np.linalg.solve(total, linear.data) + np.linalg.slogdet(total)[1]) / 2)
        )
    mean = np.average(scores, weights=weights)
    start, generator = Variances(None, np.array([[0.05]]), np.zeros((1, 1))), np.random.default_rng(0)
    parts = [draw_posterior(linear, priors, start, 300, generator)[1] for _ in range(3)]
    found = sd.score(np.concatenate([each.recruitment[:, 0] for each in parts]))
    assert len(found) == 900 and all((each.index_sd == 0.05).all() for each in parts)
    assert (found.mean(), found.var()) == approx((mean, np.average((scores - mean) ** 2, weights=weights)), abs=0.15)


def test_each_sweep_draws_an_indexs_sigma_from_the_residuals_of_its_unknowns():
    slopes = np.column_stack([np.ones(40), np.tile([1, -1], 20), np.zeros(40)])
    index = IndexErrors(slice(0, 40), np.ones(39, dtype=int), np.ones(40), np.array([0.01, 0.1, 1, 10]), np.zeros(4))
    linear = LinearModel(slopes, 5 + np.tile([0.1, 0.1, -0.1, -0.1], 10), [index], 1, 0)
    priors = VariabilityPriors(*(Quantiles(Parameter("known", 0.1, 1, each)) for each in (0.6, 0.4, 1e-9)))
    start = Variances(None, np.array([[1.0]]), np.zeros((1, 1)))
    unknowns, variances = draw_posterior(linear, priors, start, 600, np.random.default_rng(0))
    assert variances.index_sd.tolist() == [[0.1]] * 600
    assert (unknowns[:, 0].mean(), unknowns[:, 0].std()) == approx((5, 0.1 / 40**0.5), abs=0.002)


def test_a_stated_prior_that_is_flat_is_uniform_on_its_own_scale():
    scores = stats.norm.ppf([0.25, 0.75])
    for family, expected in (("uniform", [5, 13]), ("log_uniform", 17 ** np.array([0.25, 0.75]))):
        assert Quantiles(Parameter("K", 1, 17, prior=Distribution(family, 1, 17))).value(scores) == approx(
            expected, rel=1e-3
        )


def test_a_start_on_a_bound_and_in_collapse_is_first_brought_in_and_raised(monkeypatch):
    response, asked = response_of(least=-0.9, size=1e-3), []
    predicted = response.predicted
    monkeypatch.setattr(response, "predicted", lambda *given: asked.append(given) or predicted(*given))
    response.linearised()
    assert [each[0][0, 0] for each in asked[:3]] == approx([-3, -3, -3 + 2 * 1.6384])
    assert np.array([each[1][0] for each in asked[:3]]) == approx(np.tile([0.03, 0.33, 0.03], (3, 1)))


def test_a_collapsed_size_is_raised_in_doubling_steps_and_then_bisected(monkeypatch):
    response, (linear, histories), tried = response_of(least=0.23), drawn(UNKNOWNS[:1], sd=0.2), []
    solver, predicted = sampling.SizeSolver(response, linear, 0), response.predicted
    monkeypatch.setattr(response, "predicted", lambda *given: tried.append(given[0][0, 0]) or predicted(*given))
    with np.errstate(all="ignore"):
        solver.solved(histories._replace(target=histories.target - 0.3 * SLOPES[:, 1]))
    assert tried[:6] == approx([0.4, 0.41, 0.43, 0.47, 0.45, 0.46], abs=1e-9)
    assert len(tried) == 5 + np.ceil(np.log2(0.02 / (0.005 / solver._steepness)))
