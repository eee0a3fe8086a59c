"""Gives a solution of either method its draws with natural variability. The point estimate stays as it is."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fishassess.common.exhibits import Exhibit
from fishassess.common.streams import stream
from fishassess.common.text import Words
from fishassess.engines.model import Model
from fishassess.engines.observations import Observations
from fishassess.engines.parameters import Parameter
from fishassess.engines.production import quantities
from fishassess.engines.production.state_space import account
from fishassess.engines.production.state_space.priors import VARIABILITY, is_surveyed, yield_prior
from fishassess.engines.production.state_space.sampling import StateSpaceSampler
from fishassess.engines.results import Solution
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.run import Run


def with_variability(
    solution: Solution,
    model: Model,
    observations: list[Observations],
    parameters: list[Parameter],
    run: Run,
    next_step: Words,
) -> Solution:
    """`parameters` are those of the draws, with their priors. A K that has none gets the one on MSY.

    `next_step` is what to do if the estimate and the draws disagree.
    """
    case, point, by_name = model.case, solution.point, {each.name: each for each in parameters}
    assert isinstance(case.settings, ProductionSettings)
    form, largest_catch = case.settings.form, float(case.catch.max())
    is_open = by_name["K"].prior is None and by_name["K"].fixed is None
    by_yield = is_open and largest_catch > 0 and not is_surveyed(case, observations, case.settings.parameters)
    joint_prior = partial(yield_prior, largest_catch, quantities.SHAPES.get(form)) if by_yield else None
    sampler = StateSpaceSampler(case, observations, parameters, point, joint_prior)
    sampled = sampler.sample(run.replicates, stream(run.seed, "variability"))
    checks = [*solution.checks, *account.sampling_checks(sampled)]
    if sampled is None:
        return replace(solution, checks=checks)
    described = quantities.production_draws(case, sampled.values, sampled.biomass, case.catch, form)
    known = described.estimates | sampled.values
    estimates = {name: known[name] for name in point.estimates}
    draws = replace(described, estimates=estimates, state={name: known[name] for name in VARIABILITY})
    listed = [each for each in sampler.space.all if each.name in by_name]
    table = account.variability_table(listed, sampled, model.labels, run.interval, by_yield)
    return replace(
        solution,
        point=replace(point, state=draws.medians().state),
        posterior=draws,
        checks=[*checks, *account.interval_checks(point, draws, run.interval, next_step)],
        exhibits=partial(_extended, solution.exhibits, table),
        details=solution.details | account.variability_details(listed, sampled, by_yield),
        sources=account.fit_sources(by_name["process_sd"], by_name["index_autocorrelation"], sampled.values),
    )


def _extended(exhibits: Callable[[], list[Exhibit]], further: Exhibit) -> list[Exhibit]:
    return [*exhibits(), further]
