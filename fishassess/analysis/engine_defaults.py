"""The values that an engine works out for the settings that a stock file leaves unset."""

from dataclasses import replace
from typing import Any

from fishassess.common.errors import KeyPath
from fishassess.engines.age.model import AgeModel
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.model import Model
from fishassess.stock.assumptions import Assumption


def with_engine_defaults(assumptions: list[Assumption], model: Model) -> list[Assumption]:
    """What is still None after this is off, or can be told only by fitting."""
    values = _worked_out(model)
    return [replace(each, value=values.get(each.path)) if each.value is None else each for each in assumptions]


def _worked_out(model: Model) -> dict[KeyPath, Any]:
    values: dict[KeyPath, Any] = {("risk", "control"): model.default_control}
    if len(model.years):
        values["years",] = [int(model.years[0]), int(model.years[-1])]
    if isinstance(model, AgeModel):
        values["reference_years",] = values["risk", "average_years"] = list(model.reference_rows(None)[0])
    if isinstance(model, CatchAtAgeModel):
        values["fbar_ages",] = list(model.fbar_ages)
        values["plus_group",] = int(model.ages[-1]) if model.case.biology.plus_group else None
    values["recruitment_lag",] = getattr(getattr(model, "dynamics", None), "lag", None)
    return values
