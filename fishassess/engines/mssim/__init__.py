"""The `mssim` engine: the Bayesian simplified sequential model (Aubone 2015, chapters 4 and 5)."""

from fishassess.engines.model import Model
from fishassess.engines.mssim.model import SequentialModel
from fishassess.stock.case import Case


def prepare(case: Case) -> Model:
    return SequentialModel(case)
