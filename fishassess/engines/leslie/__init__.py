"""The `leslie` engine: a matrix model of females, analysed alone or fitted to counts."""

from fishassess.engines.leslie.fitted import FittedLeslie
from fishassess.engines.leslie.static import StaticLeslie
from fishassess.engines.model import Model
from fishassess.stock.case import Case
from fishassess.stock.models.leslie import LeslieSettings


def prepare(case: Case) -> Model:
    assert isinstance(case.settings, LeslieSettings)
    return FittedLeslie(case) if case.indices() or "pups" in case.settings.parameters else StaticLeslie(case)
