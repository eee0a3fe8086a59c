"""The `production` engine: Schaefer, Fox and Pella-Tomlinson biomass dynamics."""

from fishassess.engines.model import Model
from fishassess.engines.production.observation_error import ProductionModel
from fishassess.stock.case import Case


def prepare(case: Case) -> Model:
    return ProductionModel(case)
