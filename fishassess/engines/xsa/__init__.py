"""The `xsa` engine: extended survivors analysis (Darby & Flatman 1994; Shepherd 1999)."""

from fishassess.engines.model import Model
from fishassess.engines.xsa.model import ExtendedSurvivors
from fishassess.stock.case import Case


def prepare(case: Case) -> Model:
    return ExtendedSurvivors(case)
