"""The age-structured production model's parameters, history and surroundings, against plain loops."""

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.engines.age.population import Drivers
from fishassess.engines.aspm.history import HISTORY
from fishassess.engines.results import Draws
from fishassess.stock.risk import CovariateFuture, Scenario
from fishassess.stock.run import Run
from tests.engines.parts.known import Steady, batch, bounds, prepared
from tests.support import by_year

WEIGHT, MATURITY, SELECTIVITY = np.array([[0.5, 1.2, 2, 3], [0.2, 0.6, 0.9, 1], [0.1, 0.5, 1, 0.8]])
CATCH, SST = np.array([40.0, 90, 70, 20]), np.array([15.0, 17, 22, 18])
PER_RECRUIT = np.exp(-0.3 * np.arange(4)) / [1, 1, 1, 1 - np.exp(-0.3)]
VALUES = batch(R0=100, h=0.7, initial_depletion=1)


def aspm(first_age=1, biology=None, stock=None, **model):
    stated = {"weight": WEIGHT.tolist(), "maturity": MATURITY.tolist(), "selectivity": SELECTIVITY.tolist()}
    model["parameters"] = {"R0": "estimated"} | model.get("parameters", {})
    document = {
        "name": "Simulated",
        "catch": by_year(CATCH),
        "biology": {"ages": [first_age, first_age + 3], "natural_mortality": 0.3} | stated | (biology or {}),
        "indices": {"cpue": {"values": {1980: 3, 1982: 2}}},
        "covariates": {"sst": by_year(SST)},
        "models": {"model": {"engine": "aspm", "pulse": {"time": 0}} | model},
    }
    return prepared(document | (stock or {}))


@pytest.mark.parametrize(("first_age", "lag"), [(0, 0), (0, 1), (1, 1), (2, 2)])
def test_the_history_against_a_plain_loop(first_age, lag):
    model = aspm(first_age, recruitment_lag=lag, deviations={"sigma": 0.4, "years": [1981, 1982]})
    values = VALUES | batch(deviation_1981=0.3, deviation_1982=-0.5)
    fecundity = WEIGHT * MATURITY * [lag > 0, 1, 1, 1]
    numbers, unfished = [100 * PER_RECRUIT], 100 * PER_RECRUIT @ fecundity
    for year, deviation in enumerate([0.3, -0.5, 0, 0]):
        left = numbers[-1] * (1 - SELECTIVITY * CATCH[year] / (numbers[-1] @ (WEIGHT * SELECTIVITY))) * np.exp(-0.3)
        numbers.append(np.array([0, left[0], left[1], left[2] + left[3]]))
        share = numbers[max(year + 1 - lag, 0)] @ fecundity / unfished
        numbers[-1][0] = 280 * share / (0.3 + 2.5 * share) * np.exp(deviation)
    numbers, draws, trajectory = np.array(numbers), model.describe(values), model.simulate(values)
    exploitable = numbers[:-1] @ (WEIGHT * SELECTIVITY)
    assert draws.state["numbers"][0] == approx(numbers)
    assert draws.series["exploitation_rate"].values[0] == approx(CATCH / exploitable)
    assert trajectory.abundance["cpue"][0] == approx(exploitable)
    assert trajectory.depletion == approx([numbers[-1] @ fecundity / unfished])
    assert [draws.estimates[name][0] for name in ("K", "SSB0", "sigma_R")] == approx(
        [numbers[0] @ WEIGHT, unfished, 0.4]
    )
    assert "deviation_1981" not in draws.estimates
    own = model.simulate(values | {"catch_by_set": np.array([[[40.0], [90], [70], [1e6]]])})
    assert own.shortfall[0] == approx([0, 0, 0, 1 - 0.95 * exploitable[3] / 1e6])
    at_age = model.at_age(draws)["F"]
    assert (at_age.first_year, at_age.first_age) == (1980, first_age)


@pytest.mark.parametrize(("first_age", "time", "lag"), [(0, 0, 0), (0, 0.5, 1), (1, 0, 1), (3, 0.5, 3)])
def test_recruits_come_from_the_year_of_their_birth(first_age, time, lag):
    assert aspm(first_age, {"spawning_time": time}).dynamics.lag == lag
    if lag:
        with pytest.raises(fishassess.InputError, match="only at age 0"):
            aspm(first_age, {"spawning_time": time}, recruitment_lag=0)


def test_a_fished_start_is_the_equilibrium_of_the_stated_depletion():
    survival = np.exp(-0.3) * (1 - 0.2 * SELECTIVITY)
    fished = np.cumprod([1, *survival[:3]]) / [1, 1, 1, 1 - survival[3]]
    ratio = fished @ (WEIGHT * MATURITY) / (PER_RECRUIT @ (WEIGHT * MATURITY))
    depletion = (2.8 * ratio - 0.3) / 2.5
    values = batch(R0=[100, 100], h=[0.7, 0.7], initial_depletion=[depletion, 1])
    assert aspm().dynamics.run(values).numbers[0] == approx(100 * np.array([depletion / ratio * fished, PER_RECRUIT]))


@pytest.mark.parametrize(("curve", "steepest", "ceiling"), [("beverton_holt", 1, 1), ("ricker", 5, np.inf)])
def test_the_default_bounds(curve, steepest, ceiling):
    model = aspm(recruitment=curve, deviations={"sigma": 0.4, "years": [1981, 1981]})
    found = bounds(model.space.all)
    assert found.pop("R0") == approx(np.array([45, 180_000]) / (PER_RECRUIT @ WEIGHT))
    assert found == {"h": (0.201, steepest), "initial_depletion": (0.03, 1), "deviation_1981": (-2, 2)}
    assert [each.domain for each in model.space.all[1:3]] == [(0.2, ceiling), (0, 1)]
    assert model.space.all[-1].prior.normal_score(np.array([0.6])) == approx([1.5])
    assert list(model.space.position) == ["R0", "h", "deviation_1981"]
    with pytest.raises(fishassess.InputError, match="K and R0 each set"):
        aspm(parameters={"K": 900})


def test_fitted_deviations_lift_mean_recruitment_and_keep_their_bounds_in_the_draws():
    model = aspm(deviations={"min": -1, "max": 2}, parameters={"deviation_1983": 0.1, "recruitment_sd": 0.5})
    fitted = [0.3, -0.5, 0.1, 0.1]
    point = model.describe(VALUES | batch(**{f"deviation_{1980 + row}": each for row, each in enumerate(fitted)}))
    assert point.estimates["sigma_R"] == approx([0.3])
    history, inf = model._history_of(point), np.inf
    assert (history.fitted.tolist(), history.lift) == ([0, 0, 0, *fitted, 0], approx(0.045))
    assert history.lower.tolist() == [-inf] * 3 + [-1, -1, -1, 0.1, -inf]
    assert history.upper.tolist() == [inf] * 3 + [2, 2, 2, 0.1, inf]
    sd, _, last, share = model.recruitment_variability(point, Steady())
    assert (sd, last, share) == (approx([0.5]), None, approx([0.36]))
    state = batch(recruitment_sd=[0.4, 0.2], recruitment_autocorrelation=[0.3, 0.6], last_deviation=[0.1, -0.3])
    drawn = model.recruitment_variability(Draws(state, state=state | batch(recruitment_lift=[0.02, 0.03])), Steady())
    assert np.array(drawn) == approx(np.array([[0.4, 0.2], [0.3, 0.6], [0.25, -1.5], [0.25, 1]]))
    assert aspm().recruitment_variability(Draws(VALUES, state=VALUES), Steady())[3] == approx([0])


def test_deviations_that_only_a_penalty_restrains_are_unbounded_in_the_draws():
    model = aspm(deviations={"sigma": 0.4, "years": [1981, 1981]})
    history = model._history_of(Draws({}, state=batch(deviation_1981=0.2)))
    assert (history.lower == -np.inf).all() and (history.upper == np.inf).all()


def test_without_a_plus_group_the_oldest_cohort_has_its_own_deviation():
    model = aspm(biology={"plus_group": False})
    numbers = model.dynamics.run(VALUES | {HISTORY: np.log(np.arange(2.0, 10))[None]}).numbers[0]
    assert numbers[0] == approx(100 * np.exp(-0.3 * np.arange(4)) * [5, 4, 3, 2])


@pytest.mark.parametrize(
    ("trawl", "line", "years", "rows", "shares"),
    [
        ([5, 9, 30, 20], [40, 30, 10, 20], (1982, 1983), [2, 3], [0.625, 0.375]),
        ([5, 15, 0, 0], [40, 20, 0, 0], (1982, 1983), [0, 1], [0.25, 0.75]),
        ([0] * 4, [0] * 4, None, None, [1, 0]),
    ],
)
def test_fleets_share_the_fishing_as_in_the_reference_years_or_else_as_they_ever_did(trawl, line, years, rows, shares):
    fleets = {"trawl": {"catch": by_year(trawl)}, "line": {"catch": by_year(line), "selectivity": [0, 0, 1, 1]}}
    model = aspm(stock={"catch": None, "fleets": fleets})
    draws = model.describe(VALUES)
    schedule = model.schedule(draws, years)
    assert schedule.catch_shares == approx(shares)
    if rows:
        exploitable = draws.state["numbers"][0, :4] @ (WEIGHT * [SELECTIVITY, [0, 0, 1, 1]]).T
        rates = np.array([trawl, line]).T / exploitable
        shares = rates[rows].sum(axis=0) / rates[rows].sum()
        assert draws.series["F"].values[0] == approx(rates.sum(axis=1))
        assert model.simulate(VALUES).abundance["cpue"][0] == approx(exploitable[:, 1])
    assert np.ravel(schedule.rate_shares) == approx(shares)
    assert np.vstack(schedule.selectivities) == approx(np.array([SELECTIVITY, [0, 0, 1, 1]]))


def test_an_index_sees_its_ages_weights_and_date():
    one = {"values": {1980: 3}}
    indices = {"young": one | {"ages": [1, 2]}, "old": one | {"ages": [3, 4], "timing": 0.5, "measures": "spawning"}}
    indices |= {"fishery": one, "later": one | {"timing": 0.5}}
    model = aspm(biology={"catch_weight": (2 * WEIGHT).tolist()}, stock={"indices": indices})
    found, start = model.simulate(VALUES).abundance, 100 * PER_RECRUIT * WEIGHT
    midyear = start * np.exp(-0.15) * (1 - SELECTIVITY * 40 / (2 * start @ SELECTIVITY))
    expected = [start[:2].sum(), midyear[2:] @ MATURITY[2:], 2 * start @ SELECTIVITY, midyear @ SELECTIVITY]
    assert [found[name][0, 0] for name in indices] == approx(expected)


def surroundings(target, form, sst=SST, parameters=None, mass_mortality=None, **effect):
    environment = {target: {"covariate": "sst", "form": form, **effect}}
    stock = {"covariates": {"sst": sst if isinstance(sst, dict) else by_year(sst)}}
    model = aspm(stock=stock, environment=environment, parameters=parameters or {}, mass_mortality=mass_mortality or {})
    return model.dynamics.surroundings


def test_the_bounds_of_an_effect_follow_the_scale_of_its_covariate():
    def found(*arguments, **keys):
        listed = surroundings(*arguments, **keys).parameters
        return np.array(
            [[each.lower, each.upper, each.step, np.nan if each.fixed is None else each.fixed] for each in listed]
        )

    nan, sd = np.nan, 6.5**0.5
    assert found("survival", "logit") == approx(np.array([[-3 / sd, 3 / sd, 1 / sd, nan]]), nan_ok=True)
    expected = np.array([[-1, 1, 1, nan], [-0.4, 0.4, 0.2, nan], [-10, 10, 1, nan]])
    assert found("survival", "power", divisor=4.4) == approx(expected, nan_ok=True)
    expected = np.array([[-2, 2, 1, 0], [-2, 2, 1, 1], [0, 10, 1, nan]])
    assert found("recruitment", "power", parameters={"recruitment_gamma": 0}) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("sst", "gamma", "words"),
    [
        ([3, 0, 2, 1], 1.5, "not above zero in 1981"),
        ([3, 2, 2, -1], -1, "not above zero in 1983"),
        ([3, 2, 2, 1, -1], 0.5, "not above zero in 1984"),
        ([3, -1, -4, 2], 2, "divide by zero"),
        ([3, 3, 3, 3], 2, "never changes"),
        ([3, 2, 1], 2, "needs a value for 1983"),
    ],
)
def test_a_covariate_that_cannot_be_used_is_refused_with_its_years(sst, gamma, words):
    with pytest.raises(fishassess.InputError, match=words):
        surroundings("survival", "power", sst, {"survival_gamma": gamma})


def test_each_form_of_effect_by_hand():
    usual, effect = np.array([0.3, 0.5]), batch(survival_effect=0.2, recruitment_effect=0.2)
    killing = surroundings("survival", "log_linear", mass_mortality={1982: 0.25})
    assert killing.mortality(usual, 2, effect)[0] == approx(usual * np.exp(-0.8) - np.log(0.75))
    assert killing.usual_mortality(usual, effect)[0] == approx(usual) and killing.recruitment_factor(2, effect) == 1
    odds = np.exp(0.8) / np.expm1(usual)
    assert np.exp(-surroundings("survival", "logit").mortality(usual, 2, effect)[0]) == approx(odds / (1 + odds))
    assert surroundings("recruitment", "log_linear").recruitment_factor(0, effect) == approx([np.exp(-0.6)])
    power = batch(survival_alpha=0.1, survival_beta=0.02, survival_gamma=2)
    survival = np.exp(
        -surroundings("survival", "power", [-2, 3, 1, 5], {"survival_gamma": 2}, divisor=0.5).mortality(usual, 0, power)
    )
    assert survival == approx(np.array([[0.42, 0.42]]))
    power = batch(recruitment_alpha=[-1, -3], recruitment_beta=[2, 2], recruitment_gamma=[1, 1])
    assert surroundings("recruitment", "power", divisor=10).recruitment_factor(0, power) == approx([2 / 2.6, 0])


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({}, [30, 18, 18, 18]),
        ({"shift": 2}, [30, 20, 20, 20]),
        ({"values": {1984: 11, 1985: 12}, "shift": 1}, [30, 12, 13, 13]),
        ({"values": {1985: 11, 1986: 12, 1987: 13}}, [30, 11, 11, 12]),
        ({"values": 9}, [30, 9, 9, 9]),
    ],
)
def test_a_lagged_covariate_is_observed_first_and_then_as_stated(stated, expected):
    driver = surroundings("survival", "logit", by_year([*SST, 30], 1979), lag=1).survival
    assert driver.history.tolist() == [*SST, 30]
    assert driver.future(CovariateFuture(**stated), 4, 2, None).T.tolist() == [expected] * 2


def test_the_future_resamples_only_past_years_and_refuses_a_gap():
    driver = surroundings("survival", "logit", [*SST, 30]).survival
    assert set(driver.future(CovariateFuture(resample=True), 2, 60, np.random.default_rng(0))[1]) == set(SST)
    with pytest.raises(fishassess.InputError, match="skips a year"):
        driver.future(CovariateFuture(values={1985: 3, 1987: 4}), 4, 1, None)


def test_the_projection_meets_the_stated_covariate_and_mass_mortalities():
    environment = {target: {"covariate": "sst"} for target in ("survival", "recruitment")}
    model, generator = aspm(environment=environment, mass_mortality={1984: 0.5}), np.random.default_rng(0)
    values = VALUES | batch(survival_effect=0.2, recruitment_effect=-0.1)
    scenario = Scenario(covariates={"sst": {1984: 19, 1985: 20, 1986: 21}}, mass_mortality={1986: 0.25})
    drivers = model.drivers(Draws(values, state=values), scenario, 3, generator)
    assert np.ravel(drivers.recruitment) == approx(np.exp([-0.1, -0.2, -0.3]))
    expected = 0.3 * np.exp([-0.2, -0.4, -0.6]) - np.log([0.5, 1, 0.75])
    assert [drivers.mortality(step)[0, 0] for step in range(3)] == approx(expected)
    assert aspm().drivers(Draws(values, state=values), Scenario(), 3, generator) == Drivers(None, 1.0)
    assert aspm().drivers(Draws(values, state=values), scenario, 3, generator).mortality(2) == approx(
        0.3 - np.log(0.75)
    )
    with pytest.raises(fishassess.InputError, match="no covariate 'ssh'"):
        model.drivers(Draws(values, state=values), Scenario(covariates={"ssh": 1}), 3, generator)


def test_the_unfished_state_has_the_first_years_biology_and_the_stated_size():
    later = {"1980": WEIGHT.tolist(), "1981-1983": (2 * WEIGHT).tolist()}
    mortality = {"1980": [0.3] * 4, "1981-1983": [0.5] * 4}
    document = aspm(biology={"weight": later, "natural_mortality": mortality}).case.stock.document()
    document["models"]["model"]["parameters"] = {"SSB0": "estimated"}
    model, spawners = prepared(document), PER_RECRUIT @ (WEIGHT * MATURITY)
    assert model.dynamics.unfished(batch(SSB0=900, h=0.7)).recruits == approx([900 / spawners])
    assert model.space.all[0].lower == approx(45 * spawners / (PER_RECRUIT @ WEIGHT))


def test_covariates_and_mass_mortalities_act_on_the_history():
    plain = aspm().dynamics.run(VALUES).numbers
    varied = aspm(environment={"recruitment": {"covariate": "sst"}}).dynamics.run(
        VALUES | batch(recruitment_effect=0.2)
    )
    assert (varied.numbers[0] / plain[0])[0] == approx([np.exp(-0.6), 1, 1, 1])
    assert (aspm(mass_mortality={1980: 0.25}).dynamics.run(VALUES).numbers[1] / plain[1])[0, 1:] == approx([0.75] * 3)


def test_two_fleets_take_their_sum_even_in_small_units_and_with_one_idle():
    fleets = {"trawl": {"catch": by_year([0.05, 0.09, 0, 0])}, "line": {"catch": by_year([0.04, 0.03, 0.02, 0])}}
    model, values = aspm(stock={"catch": None, "fleets": fleets}), VALUES | batch(R0=0.2)
    draws, exploitable = model.describe(values), model.simulate(values).abundance["cpue"][0]
    total = np.array([0.09, 0.12, 0.02, 0])
    assert draws.series["catch"].values[0] == approx(total)
    assert draws.series["exploitation_rate"].values[0] == approx(total / exploitable)
    assert exploitable[0] == approx(0.2 * PER_RECRUIT @ (WEIGHT * SELECTIVITY))
    assert model.schedule(draws, (1982, 1983)).catch_shares == approx([0, 1])
    for ages in ([0, 2], [2, 5]):
        with pytest.raises(fishassess.InputError, match="the index covers ages"):
            aspm(stock={"indices": {"cpue": {"values": {1980: 3}, "ages": ages}}})


def test_the_year_named_for_a_base_that_cannot_be_raised_allows_for_the_lag():
    with pytest.raises(fishassess.InputError, match=r"not above zero in 1983\b"):
        surroundings("survival", "power", by_year([3, 2, 2, 1, -1], 1979), lag=1)
    driver = surroundings("survival", "power").survival
    with pytest.raises(fishassess.InputError, match=r"not above zero in 1984\b"):
        driver.future(CovariateFuture(resample=True, shift=-16), 1, 40, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("model", "is_open"),
    [({}, True), ({"R0": {"min": 50, "start": 90}}, True), ({"R0": {"max": 5000}}, False), (None, None)],
)
def test_histories_are_drawn_unless_uncertainty_is_narrow_and_only_a_ceiling_closes_the_size(model, is_open):
    index = {"values": by_year([3, 2.9, 2.5, 2.3]), "cv": 0.2}
    settings = {"parameters": {"h": 0.7} | (model or {}), "uncertainty": "narrow" if model is None else "full"}
    sample = aspm(stock={"indices": {"cpue": index}}, **settings).solve(Run(replicates=0)).sample
    assert (sample and sample.args[1]) == is_open
