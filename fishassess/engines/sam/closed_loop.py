"""The state-space model in a closed loop. It is refitted one simulation at a time."""

from dataclasses import dataclass, replace

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import FishassessError
from fishassess.engines.age.forecast import age_forecast
from fishassess.engines.age.gauges import NumbersGauge, catch_at_age_gauge
from fishassess.engines.closed_loop.index_lines import series_of
from fishassess.engines.closed_loop.interface import Assessor, Gauge, NewData, Reassessment, SeriesName, repeated
from fishassess.engines.closed_loop.longer_case import followed_by, longer_case
from fishassess.engines.model import Model
from fishassess.engines.results import Draws, Refits, Solution
from fishassess.engines.sam.model import StateSpaceModel


@dataclass(frozen=True)
class SamAssessor:
    model: StateSpaceModel
    point: Draws
    batched = False

    @property
    def catch_ages(self) -> Integers:
        return self.model.ages

    def reassess(self, records: NewData, previous: Refits | None, steps: int) -> Reassessment:
        model, refits = self.model, repeated(self.point, len(records.catch))
        if len(records.years):
            records = self._with_merged_ages(records)
            fits = [self._refit(records, row) for row in range(len(records.catch))]
            answered = [fit for fit in fits if fit is not None]
            # A failed refit is flagged, and holds another's numbers only so that the batch keeps its shape.
            model, stand_in, _ = answered[0] if answered else (model, self.point, False)
            refits = Refits(
                Draws.concatenate([fit[1] if fit else stand_in for fit in fits]),
                np.array([bool(fit and fit[2]) for fit in fits]),
                refits.at_bound,
                np.array([fit is None for fit in fits]),
            )
        return Reassessment(refits, age_forecast(model, refits.draws, steps, False, model.sees_next_recruits))

    def _with_merged_ages(self, records: NewData) -> NewData:
        """The model sums an index over the ages of its plus group, and a blank would lose the sum."""
        oldest = int(self.model.ages[-1])
        merged: dict[SeriesName, Array] = {}
        for survey, index in self.model.case.stock.indices.items():
            none = 0 * records.index(SeriesName(survey, oldest))
            merged |= {name: none for name in series_of(survey, index) if (name.age or 0) > oldest}
        return replace(records, indices=merged | dict(records.indices))

    def _refit(self, records: NewData, row: int) -> tuple[StateSpaceModel, Draws, bool] | None:
        """The reference years stay as they are, so that a closure leaves a selectivity to advise with."""
        case, stated, usual = self.model.case, self.model.catches.stated_ages, self.model.reference_rows(None)[0]
        fished = np.array([catch is not None for catch in case.catches.values()])
        longer = longer_case(case, records, row, fished / max(fished.sum(), 1), usual)
        numbers = np.pad(records.catch_at(self.model.ages)[row], [(0, 0), (0, len(stated) - len(self.model.ages))])
        assert case.stock.catch_at_age is not None
        table = case.stock.catch_at_age.starting_at(int(stated[0]))
        table = followed_by(table, records.years, dict(zip(stated.tolist(), numbers.T, strict=True)))
        longer = replace(longer, stock=longer.stock.model_copy(update={"catch_at_age": table}))
        try:
            model = StateSpaceModel(longer.with_settings(reference_years=usual))
            return model, *model.point_fit()
        except FishassessError:
            return None


def gauge(model: Model, name: SeriesName) -> Gauge | None:
    found = catch_at_age_gauge(model, name)
    return replace(found, at_midpoint=True) if isinstance(found, NumbersGauge) else found


def assessor(model: Model, solution: Solution) -> Assessor:
    assert isinstance(model, StateSpaceModel)
    return SamAssessor(model, solution.point)
