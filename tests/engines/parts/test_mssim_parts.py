"""MSSIM's grid, priors, criteria, indices, moves and diagnostics, on a stock simulated by Baranov's equation."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import fishassess
from fishassess.dynamics.sequential import backward_recursion
from fishassess.engines.mssim import sampling
from fishassess.engines.mssim.cohorts import CohortLayout
from fishassess.engines.mssim.diagnostics import Diagnostics, overlap
from fishassess.engines.mssim.model import _medians
from fishassess.engines.results import Draws, Series
from fishassess.stock.models.mssim import MssimPriors
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run
from tests.engines.parts.known import Steady
from tests.engines.test_mssim import (
    CATCH,
    DEATHS,
    MIDYEAR,
    NUMBERS,
    SURVIVAL,
    WEIGHT,
    F,
    M,
    by_year,
    document,
    model_of,
    target_of,
)

MODEL = model_of(document())
LAYOUT = MODEL.layout
GRID = LAYOUT.grid(NUMBERS[None, :-1], SURVIVAL[None, :, :-1])
MATURITY = np.array([0, 0.5, 1, 1])


def nudged(count=3, sd=0.02):
    return GRID + np.random.default_rng(1).normal(0, sd, (*GRID.shape[:2], count))


def test_a_grid_holds_the_numbers_the_survival_and_the_parameters():
    cohorts = LAYOUT.cohorts(GRID)
    assert np.exp(cohorts.log_numbers[..., 0]) == approx(np.add.reduceat(NUMBERS[:-1], [0, 1, 2], axis=1))
    assert np.exp(cohorts.log_survival[..., 0]) == approx(SURVIVAL[:, :-1])
    deaths, survival = LAYOUT.parameters(GRID)
    assert deaths[0] == approx(DEATHS[:, :-1]) and survival[0] == approx(SURVIVAL[-1, :-1])


def test_each_cell_gathers_the_terms_that_depend_on_it():
    terms, expected = np.random.default_rng(0).normal(size=(5, 3, 1)), np.zeros(GRID.shape)
    for cell in np.ndindex(GRID.shape):
        moved = GRID.copy()
        moved[cell] += 0.1
        expected[cell] = terms[LAYOUT.cohorts(moved).log_survival != LAYOUT.cohorts(GRID).log_survival].sum()
    assert LAYOUT.onto_grid(terms) == approx(expected)


def test_the_prior_on_the_grid_is_the_jacobian_of_the_parameters():
    def log_determinant(grid):
        steps = 1e-6 * np.eye(18).reshape(6, 3, 18)
        up, down = (
            np.hstack([each.reshape(18, -1) for each in LAYOUT.parameters(grid + step)]) for step in (steps, -steps)
        )
        return np.linalg.slogdet(up - down)[1]

    grids = nudged()
    found = LAYOUT.log_prior(LAYOUT.cohorts(grids), MssimPriors(natural_deaths=(0.01, 0.9))).sum(axis=(0, 1))
    assert np.diff(found) == approx(np.diff([log_determinant(grids[..., [each]]) for each in range(3)]), abs=1e-6)


def test_the_prior_is_zero_outside_its_ranges():
    deaths, last = DEATHS[:, :-1], np.sort(SURVIVAL[-1, :-1])
    priors = MssimPriors(natural_deaths=(0.25, 0.4), survival=(last[:2].mean(), last[1:].mean()))
    inside = (deaths > 0.25) & (deaths < 0.4)
    inside[-1] &= SURVIVAL[-1, :-1] == last[1]
    assert np.isfinite(LAYOUT.log_prior(LAYOUT.cohorts(GRID), priors)[..., 0]).tolist() == inside.tolist()
    wide = priors.model_copy(update={"natural_deaths": (0.01, 0.9)})
    assert (
        np.isfinite(LAYOUT.log_prior(LAYOUT.cohorts(GRID), wide)[-1, :, 0]).tolist()
        == (SURVIVAL[-1, :-1] == last[1]).tolist()
    )


def test_each_criterion_on_both_sides_of_its_limit():
    def met(key, numbers, **model):
        criterion = next(each for each in model_of(document(**model)).criteria.all if each.key == key)
        return criterion.holds(np.add.reduceat(numbers, [0, 1, 2], axis=1)).tolist()

    assert met("biomass_2001", MIDYEAR[[1], :, None] * [0.69, 0.71, 1.29, 1.31]) == [[False, True, True, False]]
    relative = MIDYEAR / (MIDYEAR @ WEIGHT)[:, None] * (MIDYEAR[1] @ WEIGHT)
    assert met("biomass_range", relative[..., None] * [0.09, 0.11, 3.9, 4.1]) == [[False, True, True, False]] * 5
    recruits = np.array([[[49.0, 51]] + [[900, 1]] * 3])
    assert met("max_recruits", recruits, max_recruits=50) == [[True, False]]
    most = 1e12 / MODEL.case.stock.units.individuals
    assert met("max_recruits", recruits * most / 50) == [[True, False]]
    shift = MIDYEAR[1].sum() * np.outer([-1, 1, 0, 0], [0.19, 0.21]) / 2**0.5
    assert met("structure_2001", 7 * (MIDYEAR[1, :, None] + shift)[None]) == [[True, False]]
    assert [(each.rows, each.time) for each in MODEL.criteria.all] == [(slice(1, 2), 0.5)] * 2 + [
        (slice(None), 0.5),
        (slice(None), 0),
    ]


def test_an_anchors_structure_is_pooled_into_the_plus_group():
    written = document(plus_group=3)
    written["models"]["model"]["anchors"]["structure_tolerance"] = 1e-9
    model = model_of(written)
    pooled = np.add.reduceat(MIDYEAR[1], [0, 1, 2])
    assert model.criteria.all[1].holds.args[2][:, 0] == approx(pooled / pooled.sum())


@pytest.mark.parametrize("q", [None, 0.02])
def test_an_index_of_biomass_by_hand(q):
    rows, sds, errors = [0, 2, 3], np.array([0.1, 0.3, 0.2]), np.array([0.2, -0.1, 0.4])
    biomass = (NUMBERS[:-1] * SURVIVAL**0.25)[:, 1:3] @ (WEIGHT * MATURITY)[1:3]
    years, observed = [2000, 2002, 2003], 0.02 * biomass[rows] * np.exp(errors)
    index = {"timing": 0.25, "measures": "spawning", "ages": [2, 3], "q": q}
    index["values"] = dict(zip(years, observed.tolist(), strict=True))
    index["cv"] = dict(zip(years, np.sqrt(np.expm1(sds**2)).tolist(), strict=True))
    model, cohorts = model_of(document() | {"indices": {"own": index}}), LAYOUT.cohorts(GRID)
    (survey,), shift = model.observations.surveys, 0 if q else np.average(errors, weights=1 / sds**2)
    assert target_of(model).log_likelihood(GRID) == approx([-np.sum((errors - shift) ** 2 / sds**2) / 2])
    assert survey.freedom == (3 if q else 2)
    spread = 0 if q else 2 / np.linalg.norm(1 / sds)
    assert survey.drawn_log_q(survey.gaps(cohorts), 0.25, Steady(0.7)) == approx([np.log(0.02) + shift + 0.7 * spread])
    fit = survey.fit(LAYOUT.cohorts(GRID + np.eye(6)[1, :, None, None] * [-0.1, 0, 0.5] * bool(q)), model.years)
    assert fit.predicted[[0, *rows]][2:] == approx(0.02 * np.exp(shift) * biomass[rows[1:]])
    assert fit.observed[rows] == approx(observed) and fit.log_sd == approx([0.1, 0.2, 0.3, 0.2, 0.2])


def test_an_index_at_age_is_one_series_for_each_age_that_the_model_has():
    surveys, cohorts = MODEL.observations.surveys[:4], LAYOUT.cohorts(GRID)
    assert [(each.age, each.group) for each in surveys] == [(1, 0), (2, 1), (3, 2), (4, 2)]
    assert np.exp([each.gaps(cohorts)[:, 0] for each in surveys]) == approx(np.outer([0.1, 1, 2, 3], np.ones(5)))
    longer = {"timing": 0.5, "at_age": {"ages": [2, 5], "values": by_year(MIDYEAR)}}
    assert [each.age for each in model_of(document() | {"indices": {"own": longer}}).observations.surveys] == [2, 3]


def test_what_follows_from_the_true_parameters():
    model = model_of(document(fbar_ages=[2, 3], recruitment="ricker"))
    draws = model._described(GRID)
    ending = np.array([NUMBERS[:-1, 0].prod() ** 0.2, *NUMBERS[-1, 1:]])
    spawners = np.vstack([NUMBERS[:-1], ending]) @ (WEIGHT * MATURITY)
    assert draws.state["numbers"][0, -1] == approx(ending) and draws.state["extraction"][0] == approx(
        CATCH / NUMBERS[:-1]
    )
    assert draws.series["ssb"].values[0] == approx(spawners)
    assert draws.series["F"].values[0] == approx(F[:, 1:3].mean(axis=1))
    assert (draws.series["M"].first_year, draws.series["M"].values[0]) == (2000, approx(M.mean(axis=1)))
    assert draws.estimates["M_mean"] == approx([M.mean()])
    slope, intercept = np.polyfit(spawners[:4], np.log(NUMBERS[1:5, 0] / spawners[:4]), 1)
    schedule, rows = model.schedule(draws, (2001, 2003)), slice(1, 4)
    assert schedule.curve.recruits(np.array([2500.0])) == approx(2500 * np.exp(intercept + 2500 * slope))
    assert schedule.selectivities[0][0] == approx(F[rows].mean(axis=0) / F[rows, 1:3].mean())
    assert (schedule.life.mortality[0], schedule.rate_shares, schedule.catch_shares) == (
        approx(M[rows].mean(axis=0)),
        [1],
        [1],
    )
    assert model.current_rate(draws, Scenario(average_years=[2001, 2003])) == approx([F[rows, 1:3].mean()])
    mortality = model.schedule(draws).life.mortality[0]
    per_recruit = np.exp(-np.cumsum([0, *mortality[:3]])) / [1, 1, 1, -np.expm1(-mortality[3])] @ (WEIGHT * MATURITY)
    unfished = -(intercept + np.log(per_recruit)) / slope
    assert (draws.estimates["SSB0"][0], draws.estimates["R0"][0]) == approx((unfished, unfished / per_recruit))


def test_a_pattern_that_asks_for_more_than_there_is_leaves_one_percent():
    model = model_of(document(extraction_pattern=[0.1, 0.2, 0.7, 0.3]))
    mortality = np.array([np.full((5, 4), 0.1), np.full((5, 4), 0.9), np.full((5, 4), 0.1), np.full((5, 4), 9)])
    fishing, natural, short = model._future_rates(
        Draws({}, state={"mortality": mortality, "pressure": 0 * mortality}), None
    )
    caught = fishing / (fishing + natural) * -np.expm1(-fishing - natural)
    assert caught[0] == approx([0.1, 0.2, 0.7, 0.3]) and caught[1, 2] == approx(np.exp(-0.9) - 0.01)
    assert short == 0.5 and not caught[3].any()


def test_the_point_has_median_series_and_mean_rates():
    skewed = np.array([0.1, 0.2, 0.9])
    table = np.tile(skewed[:, None, None], (1, 5, 4))
    estimates = dict.fromkeys(("MSY", "Bmsy", "Fmsy"), skewed) | {"R0": np.full(3, np.nan)}
    draws = Draws(
        estimates, {"F": Series(2000, table[..., 0])}, {"mortality": table, "pressure": 2 * table, "numbers": table}
    )
    point = MODEL._with_mean_rates(_medians(draws), draws)
    assert point.estimates["MSY"].tolist() == [0.2] and np.isnan(point.estimates["R0"]).tolist() == [True]
    assert point.series["F"].values.tolist() == [[0.2] * 5]
    for name, each in {"mortality": 0.4, "pressure": 0.8, "numbers": 0.2, "survival": np.exp(-1.2)}.items():
        assert point.state[name] == approx(np.full((1, 5, 4), each))


@pytest.mark.parametrize(
    ("survival", "deaths", "share", "means"),
    [
        ((0.2, 0.9), (0.1, 0.8), 0.5, (0.2 + 0.7 / 3, 0.1 + 0.7 / 3)),
        ((0.1, 0.3), (0.2, 0.5), 1, (0.2, 0.35)),
        ((0.55, 1), (0.42, 0.9), 0.00045 / 0.216, (0.56, 0.43)),
    ],
)
def test_the_last_years_prior_is_uniform_where_it_leaves_fish_to_catch(survival, deaths, share, means):
    priors = MssimPriors(survival=survival, natural_deaths=deaths)
    assert sampling._feasible_share(priors) == approx(share, rel=1e-4)
    generator, asked = np.random.default_rng(0), []
    counting = SimpleNamespace(uniform=lambda *given: asked.append(given) or generator.uniform(*given))
    natural, last = sampling._prior_draws(SimpleNamespace(layout=LAYOUT, priors=priors), 4000, counting)
    assert (natural.shape, last.shape) == ((4000, 5, 3), (4000, 3)) and (natural[:, -1] + last < 1).all()
    assert (last.mean(), natural[:, -1].mean(), natural[:, :-1].mean()) == approx((*means, np.mean(deaths)), abs=0.005)
    assert len(asked) <= (3 if share == 1 else 5)


@pytest.mark.parametrize(("sampler", "drawn", "passed"), [("auto", 400, 200), ("sir", 1050, 525)])
def test_the_prior_is_screened_until_each_particle_has_a_draw(monkeypatch, sampler, drawn, passed):
    def every_other(posterior, count, generator):
        deaths = np.tile(DEATHS[:, :-1], (count, 1, 1))
        deaths[::2] = 0.6
        deaths[:, -1] = DEATHS[-1, :-1]
        return deaths, np.tile(SURVIVAL[-1, :-1], (count, 1))

    monkeypatch.setattr(sampling, "_prior_draws", every_other)
    monkeypatch.setattr(sampling, "_BATCH_VALUES", 20)
    written = document(
        sampler=sampler, prior_draws=1050, particles=200, priors={"survival": [0.2, 0.9], "natural_deaths": [0.1, 0.8]}
    )
    written["models"]["model"]["anchors"]["biomass_tolerance"] = 1e-9
    model = model_of(written)
    screening = sampling.screen(target_of(model), model.settings, 300, 1)
    assert (screening.drawn, screening.passed, screening.acceptance) == (drawn, [passed] * 4, 0.5)
    assert screening.feasible == approx(1 / 8) and screening.accepted == approx(GRID.repeat(200, axis=2))
    assert sampling.Sample(screening, None, screening.reservoir.sample, None).effective_size == approx(
        300 * passed / (300 + passed)
    )


@pytest.mark.parametrize(("worth", "replicates", "rounds"), [(801, 500, None), (799, 800, [1]), (799, 1700, [1, 2, 3])])
def test_tempering_takes_over_under_400_effective_draws_and_moves_on_for_more(monkeypatch, worth, replicates, rounds):
    reservoir = SimpleNamespace(sample=np.zeros((1, 1, 800)), effective_size=worth)
    monkeypatch.setattr(
        sampling, "screen", lambda *given: sampling.Screening(1, 1, [1], np.zeros((1, 1, 80)), reservoir)
    )
    monkeypatch.setattr(sampling, "temper", lambda target, start, *rest: SimpleNamespace(particles=start + 1))
    monkeypatch.setattr(
        sampling, "decorrelate", lambda target, particles, temperature, generator: (particles + temperature, 0)
    )
    found = sampling.sample(None, MODEL.settings, replicates, 1)
    assert found.draws.ravel().tolist() == np.repeat(rounds or [0], 800)[:replicates].tolist()


def log_target(target, grid, drawn, temperature, groups):
    """The tempered log density of the indices at age and the prior if `groups`, and else of the indices of biomass."""
    cohorts = LAYOUT.cohorts(grid)
    parts = [
        -((each.gaps(cohorts) - log_q) ** 2).sum(axis=0) / 0.18
        for each, log_q in drawn
        if (each.age is not None) == groups
    ]
    return temperature * sum(parts) + groups * LAYOUT.log_prior(cohorts, target.priors).sum(axis=(0, 1))


@pytest.mark.parametrize("first", [0, 1])
def test_a_move_accepts_each_cell_and_then_each_year_by_metropolis_rule(first):
    written = document(priors={"natural_deaths": [0.01, 0.9]})
    written["indices"]["biomass"].pop("cv")
    written["models"]["model"]["anchors"]["biomass_tolerance"] = 0.05
    target, grid, generator = target_of(model_of(written)), nudged(40, 0.01), np.random.default_rng(3)
    drawn = [(each, np.log(q) + 0.6) for each, q in zip(target.surveys, (0.1, 1, 2, 3, 0.01), strict=True)]
    target._steps[:] = 0.15
    jump, by_cell, by_year = (
        0.15 * generator.uniform(-1, 1, (3, 3, 40)),
        *(generator.standard_exponential(each) for each in ((3, 3, 40), (3, 40))),
    )
    expected = grid.copy()
    for place, row in enumerate(range(first, 6, 2)):
        together = grid.copy()
        for group in range(3):
            alone = grid.copy()
            alone[row, group] += jump[place, group]
            gain = log_target(target, alone, drawn, 0.6, True) - log_target(target, grid, drawn, 0.6, True)
            together[row, group] = np.where(gain > -by_cell[place, group], alone[row, group], grid[row, group])
        gain = log_target(target, together, drawn, 0.6, False) - log_target(target, grid, drawn, 0.6, False)
        allowed = np.all([each.met_by(LAYOUT.cohorts(together)).all(axis=0) for each in target.criteria], axis=0)
        expected[row] = np.where(allowed & (gain > -by_year[place]), together[row], grid[row])
    assert 0.15 < np.mean(expected != grid) < 0.45
    assert target._move(grid, slice(first, None, 2), drawn, 0.6, np.random.default_rng(3)) == approx(expected)


def test_a_sweep_moves_every_row_once_and_tunes_each_step_towards_35_percent(monkeypatch):
    target, sizes = target_of(MODEL), []

    def move(grid, rows, drawn, temperature, generator):
        sizes.append(grid.shape[-1])
        moved = grid.copy()
        moved[rows, 0, 0] += 1
        return moved

    monkeypatch.setattr(target, "_move", move)
    monkeypatch.setattr("fishassess.engines.mssim.target._BLOCK_VALUES", 80)
    grid = nudged(8)
    assert (target.sweep(grid, 1.0, Steady()) - grid).sum(axis=2) == approx(np.tile([2, 0, 0], (6, 1)))
    assert sizes == [4] * 4
    assert target._steps[..., 0] == approx(np.tile(0.5 * np.exp([-0.1, -0.35, -0.35]), (6, 1)))


def test_overlap_by_deciles():
    prior = np.linspace(0, 1, 1000)
    posteriors = np.column_stack([prior, 0.25 + prior / 2, 0.8 + prior / 5])
    assert overlap(np.tile(prior[:, None], 3), posteriors) == approx([1, 0.6, 0.2], abs=0.005)


def test_the_diagnostics_by_hand():
    grid, target = nudged(), target_of(MODEL)
    values = np.linspace(0, 1, 101)[:, None, None] + np.arange(5)[:, None] / 10 + np.arange(4)
    state = dict.fromkeys(("numbers", "survival", "natural_deaths"), values) | {"mortality": values[:, :1]}
    found = Diagnostics(target, SimpleNamespace(particles=grid), state, state, MODEL.years, MODEL.ages)
    squares = sum(
        (each.gaps(LAYOUT.cohorts(grid)).var(axis=0) * 5 / each.log_sd[0] ** 2).mean() for each in target.surveys
    )
    assert found.misfit == approx(np.sqrt(squares / 20))
    assert found.observed.tolist() == [[1] * 4] * 5
    expected = np.add.outer(range(4), [0.05, 0.25, 0.5, 0.75, 0.95])
    assert found.percentiles(state, "survival") == approx(expected + 0.4)
    assert found.percentiles(state, "mortality") == approx(expected)
    screening = sampling.Screening(
        80, 0.1, [40, 30, 20, 10], grid, SimpleNamespace(effective_size=6, largest_weight=0.3)
    )
    listed = replace(found, sample=sampling.Sample(screening, None, grid, grid)).values()
    assert [listed[name] for name in ("particles", "effective_sample", "acceptance", "tempering")] == [
        3,
        2,
        0.125,
        None,
    ]
    assert listed["overlap"]["numbers"] == approx(1, abs=0.02)


def test_a_grid_of_many_ages_gives_back_its_parameters():
    generator = np.random.default_rng(0)
    catch, deaths, last = (
        generator.uniform(50, 90, (4, 7)),
        generator.uniform(0.2, 0.4, (2, 4, 6)),
        np.full((2, 6), 0.3),
    )
    layout = CohortLayout(catch)
    grid = layout.grid(*backward_recursion(catch, deaths, last))
    assert layout.parameters(grid) == (approx(deaths), approx(last))
    density = layout.log_prior(layout.cohorts(grid), MssimPriors(survival=(0.29, 0.31)))
    assert np.isfinite(density).all()
    assert (layout.log_prior(layout.cohorts(grid), MssimPriors(survival=(0.1, 0.29)))[-1] == -np.inf).all()


@pytest.mark.parametrize(
    ("year", "age", "words"), [(1, 2, "last ages"), (4, 1, "every age"), (3, 1, None), (1, 0, None)]
)
def test_which_catches_may_be_zero(year, age, words):
    catch = CATCH / 5000
    catch[year, age] = 0
    if words is None:
        assert model_of(document(catch)).layout.catch == approx(catch)
    else:
        with pytest.raises(fishassess.InputError, match=words):
            model_of(document(catch))


def test_later_spawning_follows_part_of_each_years_own_mortality():
    written = document()
    written["biology"]["spawning_time"] = 0.25
    model = model_of(written)
    found = model._described(GRID.repeat(2, axis=2))
    numbers = NUMBERS[:-1] * np.exp(-0.25 * (M + F))
    assert found.series["ssb"].values == approx(np.tile(numbers @ (WEIGHT * MATURITY), (2, 1)))


def test_an_index_is_predicted_by_the_median_and_counted_at_its_own_ages():
    written = document(indices=["survey", "biomass"])
    written["indices"]["survey"]["at_age"] = {"ages": [2, 3], "values": by_year(MIDYEAR[:3, 1:3])}
    written["indices"]["biomass"]["q"] = 0.01
    target = target_of(model_of(written))
    fit = target.surveys[-1].fit(
        LAYOUT.cohorts(GRID + np.array([-0.1, 0, 0.9]) * (np.arange(6) == 0)[:, None, None]), MODEL.years
    )
    assert fit.predicted == approx(0.01 * MIDYEAR @ WEIGHT)
    observed = Diagnostics(target, None, {}, {}, MODEL.years, MODEL.ages).observed
    assert observed.tolist() == [[0, 1, 1, 0]] * 3 + [[0] * 4] * 2


@pytest.mark.parametrize(("last", "is_enough"), [(40, True), (39, False)])
def test_screening_needs_40_draws_that_pass_in_every_year_and_names_the_hardest_criterion(last, is_enough):
    def first(count):
        def holds(numbers):
            return np.array([np.arange(numbers.shape[2]) < count, np.ones(numbers.shape[2], dtype=bool)])

        return replace(MODEL.criteria.all[-1], label=f"first {count}", holds=holds)

    target, settings = target_of(MODEL), MODEL.settings.model_copy(update={"prior_draws": 1000})
    target.criteria = [first(count) for count in (900, 450, 60, last)]
    if is_enough:
        assert sampling.screen(target, settings, 50, 1).passed == [900, 450, 60, 40]
    else:
        with pytest.raises(fishassess.FitError, match=r"only 39 of 1,000 .* hardest is 'first 60'"):
            sampling.screen(target, settings, 50, 1)


def test_numbers_at_age_are_dated_and_leave_out_only_the_recruits_that_nothing_has_seen():
    model = model_of(document(indices=[], sampler="sir", prior_draws=2000, particles=200))
    solution = model.solve(Run(replicates=0))
    numbers = solution.at_age["numbers"]
    assert (numbers.first_year, numbers.first_age) == (2000, 1)
    assert np.argwhere(np.isnan(numbers.values)).tolist() == [[0, 5, 0]]
    assert model._future_rates(solution.point, None)[2] == 0
    assert solution.details["mssim"]["particles"] == 200


def test_a_pattern_or_an_anchor_may_be_zero_at_some_ages():
    written = document(extraction_pattern=[0, 0, 0.1, 0.2], fbar_ages=[2, 3])
    written["models"]["model"]["anchors"]["structure"] = [6, 3, 1, 0]
    model = model_of(written)
    assert model._pattern.tolist() == [0, 0, 0.1, 0.2]
    assert model.criteria.all[1].holds(np.array([[[60.0], [30], [10]]])).all()
