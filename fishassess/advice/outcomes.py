"""What a risk analysis finds."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishassess.advice.projection import Projection
from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array
from fishassess.common.checks import Check, Verdict, verdict_of
from fishassess.common.text import Words
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Control, Risk

ByYear = dict[int, float]


@dataclass(frozen=True)
class Future:
    """A projection summarised by year. All are means over the simulations, but `biomass_quantiles`.

    `capped` is the share of simulations that could not take the harvest asked for. `kobe` holds the
    probabilities of F ≤ Fmsy, of B ≥ Bmsy, and of both, where the model has these points.
    """

    catch: ByYear
    biomass: ByYear
    total_biomass: ByYear
    rate: ByYear
    capped: ByYear
    biomass_quantiles: Array
    kobe: dict[str, ByYear] | None

    @classmethod
    def of(cls, paths: dict[str, Array], projection: Projection) -> "Future":
        interval = projection.members[0][0].run.interval
        levels = [(1 - interval) / 2, 0.25, 0.5, 0.75, (1 + interval) / 2]
        kobe = None
        if np.isfinite([projection.point_reference("Fmsy"), projection.point_reference("Bmsy")]).all():
            # Ties are green; the allowance keeps rounding from deciding a stock fished at exactly Fmsy.
            gentle = paths["rate"] <= projection.reference("Fmsy")[:, None] * (1 + 1e-9)
            plentiful = paths["biomass"] >= projection.reference("Bmsy")[:, None] * (1 - 1e-9)
            shares = {"not_overfishing": gentle, "not_overfished": plentiful, "green": gentle & plentiful}
            kobe = {name: yearly_mean(values.astype(float), projection) for name, values in shares.items()}
        means = {name: yearly_mean(values, projection) for name, values in paths.items()}
        return cls(**means, biomass_quantiles=np.quantile(paths["biomass"], levels, axis=0), kobe=kobe)


def yearly_mean(values: Array, projection: Projection) -> ByYear:
    return dict(zip(projection.years.tolist(), values.mean(axis=0).tolist(), strict=True))


@dataclass(frozen=True)
class OptionRisk:
    """One option against one target. `risk_by_horizon` follows the criterion."""

    scenario: str
    target: Amount
    label: Words
    control: Control
    level: float | None
    risk_by_year: ByYear
    risk_by_horizon: ByYear
    requested_catch_by_year: ByYear | None
    future: Future

    @property
    def catch_by_year(self) -> ByYear:
        return self.future.catch


@dataclass(frozen=True)
class Recommendation:
    """The largest level within the allowed risk, and the CBA: its mean catch in `catch_year`.

    With `outcome` "unreachable" even no fishing is too risky, and both are zero. With "unbounded" no level
    that was tried is too risky, and both are None. `curve` pairs levels with their risk.
    """

    scenario: str
    target: Amount
    limit: float
    horizon: int
    max_risk: float
    control: Control
    outcome: Literal["found", "unreachable", "unbounded"]
    level: float | None
    level_error: float | None
    catch_year: int
    cba: float | None
    cba_error: float | None
    median_catch: float
    risk: float
    future: Future
    curve: dict[float, float]

    @property
    def catch_by_year(self) -> ByYear:
        return self.future.catch


@dataclass(frozen=True)
class Advice:
    """A risk analysis of one fit, or of several pooled by weight. Its checks include those of the fits."""

    members: list[tuple[Fit, float]]
    settings: Risk
    simulations: int
    options: list[OptionRisk]
    advice: list[Recommendation]
    checks: list[Check]

    @property
    def fit(self) -> Fit:
        return self.members[0][0]

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @property
    def cba(self) -> float | None:
        """The CBA of the first scenario, target and horizon."""
        return self.advice[0].cba
