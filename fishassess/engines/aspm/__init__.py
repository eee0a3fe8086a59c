"""The `aspm` engine: an age-structured production model."""

from fishassess.engines.aspm.model import AgeStructuredProduction
from fishassess.engines.model import Model
from fishassess.stock.case import Case


def prepare(case: Case) -> Model:
    return AgeStructuredProduction(case)
