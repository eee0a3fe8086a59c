"""XSA in a closed loop."""

from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.engines.age.forecast import age_forecast
from fishassess.engines.age.gauges import catch_at_age_gauge
from fishassess.engines.closed_loop.interface import Assessor, NewData, Reassessment, SeriesName, repeated
from fishassess.engines.model import Model
from fishassess.engines.results import Draws, Refits, Solution
from fishassess.engines.xsa.model import ExtendedSurvivors

gauge = catch_at_age_gauge


@dataclass(frozen=True)
class XsaAssessor:
    model: ExtendedSurvivors
    point: Draws
    batched = True

    @property
    def catch_ages(self) -> Integers:
        return self.model.ages

    def reassess(self, records: NewData, previous: Refits | None, steps: int) -> Reassessment:
        model, refits = self.model, repeated(self.point, len(records.catch))
        if len(records.years):
            indices = {
                name: np.stack([records.index(SeriesName(name, age)) for age in model.ages.tolist()], axis=2)
                for name in model.case.indices(at_age=True)
            }
            model, refits = model.reassess(records.catch_at(model.ages), indices, previous.draws if previous else None)
        return Reassessment(refits, age_forecast(model, refits.draws, steps, recruits_from_curve=False))


def assessor(model: Model, solution: Solution) -> Assessor:
    assert isinstance(model, ExtendedSurvivors)
    return XsaAssessor(model, solution.point)
