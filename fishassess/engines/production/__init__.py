"""The `production` engine: Schaefer, Fox and Pella-Tomlinson biomass dynamics."""

from fishassess.engines.model import Model
from fishassess.engines.production.observation_error import ProductionModel
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings


def prepare(case: Case) -> Model:
    assert isinstance(case.settings, ProductionSettings)
    if case.settings.method == "bayes":
        # Imported here because it loads SciPy, which takes longer than a maximum-likelihood fit.
        from fishassess.engines.production.bayes.model import BayesianProductionModel

        return BayesianProductionModel(case)
    return ProductionModel(case)
