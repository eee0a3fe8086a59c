"""The `sam` engine: state-space statistical catch at age (Nielsen & Berg 2014; Berg & Nielsen 2016)."""

from fishassess.engines.model import Model
from fishassess.engines.sam.model import StateSpaceModel
from fishassess.stock.case import Case


def prepare(case: Case) -> Model:
    return StateSpaceModel(case)
