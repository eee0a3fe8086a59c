"""The short forecast with which an age-based assessment turns an F into a catch."""

from dataclasses import replace

import numpy as np

from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age.model import AgeModel
from fishassess.engines.age.population import AgePopulation, Drivers
from fishassess.engines.model import Population
from fishassess.engines.results import Draws
from fishassess.stock.risk import Recruitment, Scenario

# A hockey stick that bends this close to zero is a constant.
_AT_ONCE = 1e100


def age_forecast(
    model: AgeModel, draws: Draws, steps: int, recruits_from_curve: bool, first_seen: bool = False
) -> Population:
    """Recruits not yet seen come from the model's curve, or are the geometric mean of those estimated.

    With `first_seen`, a survey has counted those of the first year, and the draws' own numbers stand.
    """
    schedule = model.schedule(draws)
    if not recruits_from_curve:
        recruits = draws.series["recruits"].values[:, : len(model.years)]
        usual = np.exp(np.mean(np.log(np.maximum(recruits, 1e-300)), axis=1, where=recruits > 0))
        curve = RecruitmentCurve("hockey_stick", usual * _AT_ONCE, np.full(len(usual), _AT_ONCE))
        schedule = replace(schedule, curve=curve)
    drivers = Drivers(first_recruits=draws.state["numbers"][:, -1, 0] if first_seen else None)
    certain = Scenario(recruitment=Recruitment(sigma=0.0))
    return AgePopulation(draws, schedule, certain, int(model.years[-1]) + 1, steps, np.random.default_rng(0), drivers)
