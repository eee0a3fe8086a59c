"""A production model in a closed loop."""

from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.production import biomass_within_year
from fishassess.engines.closed_loop.interface import Assessor, Gauge, Measured, NewData, SeriesName, TrueYear
from fishassess.engines.closed_loop.longer_case import longer_case
from fishassess.engines.likelihood.model import LikelihoodModel
from fishassess.engines.likelihood.reassessment import LikelihoodAssessor
from fishassess.engines.model import Model, Population
from fishassess.engines.production.observation_error import ProductionModel
from fishassess.engines.results import Draws, Solution
from fishassess.stock.risk import Scenario


@dataclass(frozen=True)
class PoolGauge:
    """The one pool of biomass, at a fraction of the year."""

    fraction: float

    def past(self, draws: Draws) -> Measured:
        return Measured(biomass_within_year(draws.series["biomass"].values, self.fraction))

    def during(self, year: TrueYear) -> Measured:
        return Measured(biomass_within_year(np.column_stack([year.start, year.step.state]), self.fraction)[:, 0])


class ProductionAssessor(LikelihoodAssessor):
    def lengthened(self, records: NewData) -> tuple[LikelihoodModel, Array]:
        case, last = self.model.case, int(self.model.years[-1])
        fished = np.array([catch is not None for catch in case.catches.values()])
        later = ProductionModel(longer_case(case, records, 0, fished / fished.sum(), (last, last)))
        return later, np.hstack([np.tile(case.catch, (len(records.catch), 1)), records.catch])

    def forecast(self, model: LikelihoodModel, draws: Draws, steps: int) -> Population:
        return model.population(draws, Scenario(process_sd=0.0), steps, np.random.default_rng(0))


def gauge(model: Model, name: SeriesName) -> Gauge | None:
    return PoolGauge(model.case.stock.indices[name.survey].year_fraction) if name.age is None else None


def assessor(model: Model, solution: Solution) -> Assessor:
    assert isinstance(model, ProductionModel)
    return ProductionAssessor(model, solution.point)
