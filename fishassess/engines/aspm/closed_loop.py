"""An age-structured production model in a closed loop."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.age.biology import AgeBiology
from fishassess.engines.age.forecast import age_forecast
from fishassess.engines.age.gauges import BiomassGauge, numbers_gauge
from fishassess.engines.aspm.model import AgeStructuredProduction
from fishassess.engines.aspm.surveys import Survey
from fishassess.engines.closed_loop.interface import Assessor, Gauge, NewData, SeriesName
from fishassess.engines.closed_loop.longer_case import longer_case
from fishassess.engines.likelihood.model import LikelihoodModel
from fishassess.engines.likelihood.reassessment import LikelihoodAssessor
from fishassess.engines.model import Model, Population
from fishassess.engines.observations import Observations
from fishassess.engines.results import Draws, Solution


class AspmAssessor(LikelihoodAssessor):
    def lengthened(self, records: NewData) -> tuple[LikelihoodModel, Array]:
        """New catches are divided among the fleets as in the reference years, which stay as they are."""
        assert isinstance(self.model, AgeStructuredProduction)
        case, schedule = self.model.case, self.model.schedule(self.point)
        shares = np.array(schedule.catch_shares)
        longer = longer_case(case, records, 0, shares, schedule.years).with_settings(reference_years=schedule.years)
        real = np.tile(case.catch_by_fleet, (len(records.catch), 1, 1))
        return AgeStructuredProduction(longer), np.hstack([real, records.catch[:, :, None] * shares])

    def forecast(self, model: LikelihoodModel, draws: Draws, steps: int) -> Population:
        assert isinstance(model, AgeStructuredProduction)
        return age_forecast(model, draws, steps, recruits_from_curve=True)


def gauge(model: Model, name: SeriesName) -> Gauge | None:
    assert isinstance(model, AgeStructuredProduction)
    if name.age is not None:
        return numbers_gauge(model, name)
    case, index = model.case, model.case.stock.indices[name.survey]
    if index.ages and not model.ages[0] <= index.ages[0] <= index.ages[1] <= model.ages[-1]:
        return None
    unobserved = Observations(name.survey, index, model.years, np.full(len(model.years), np.nan), None)
    survey = Survey(unobserved, case, AgeBiology(case, model.years, model.ages), model.fishery)
    selectivity = None if survey.fleet is None else model.dynamics.fleets[survey.fleet].by_year
    return BiomassGauge(model, survey.weight, index.year_fraction, selectivity)


def assessor(model: Model, solution: Solution) -> Assessor:
    assert isinstance(model, AgeStructuredProduction)
    return AspmAssessor(model, solution.point)
