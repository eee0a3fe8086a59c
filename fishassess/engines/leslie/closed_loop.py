"""A matrix model in a closed loop, where it can only be the operating model: it has no MSY for a rule to use."""

from dataclasses import dataclass

from fishassess.engines.closed_loop.interface import Gauge, Measured, SeriesName, TrueYear
from fishassess.engines.leslie.fitted import FittedLeslie
from fishassess.engines.model import Model
from fishassess.engines.results import Draws


@dataclass(frozen=True)
class CensusGauge:
    """All females, or the pups of both sexes at the usual share of females."""

    counts_pups: bool

    def past(self, draws: Draws) -> Measured:
        return Measured(draws.series["births" if self.counts_pups else "biomass"].values[:, :-1])

    def during(self, year: TrueYear) -> Measured:
        pups = year.start[:, 0] / year.draws.state["female_share"]
        return Measured(pups if self.counts_pups else year.step.biomass)


def gauge(model: Model, name: SeriesName) -> Gauge | None:
    if name.age is not None or not isinstance(model, FittedLeslie):
        return None
    return CensusGauge(model.case.stock.indices[name.survey].measures is None)
