"""What a risk analysis finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fishassess.advice.projection import Projection
from fishassess.advice.sources import distinct
from fishassess.analysis.estimates import interval_levels
from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array, Flags
from fishassess.common.checks import Check, Verdict, verdict_of
from fishassess.common.notebook import Presentable, Presenter
from fishassess.common.sources import Source
from fishassess.common.text import Words, render
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Control, Risk

YearlyValues = dict[int, float]


@dataclass(frozen=True)
class Future:
    """A projection summarised by year. All are means over the simulations, but the quantiles and `median_catch`.

    `capped` is the share of simulations that could not take the harvest asked for. `kobe` holds the
    probabilities of F ≤ Fmsy, of B ≥ Bmsy, and of both, where the model has these points. `landings` is None without
    discards. `relative_quantiles` are of biomass over each simulation's own B0 or Bmsy, where a target uses it.
    """

    catch: YearlyValues
    biomass: YearlyValues
    total_biomass: YearlyValues
    rate: YearlyValues
    capped: YearlyValues
    biomass_quantiles: Array
    kobe: dict[str, YearlyValues] | None
    landings: YearlyValues | None = None
    relative_quantiles: dict[str, Array] = field(default_factory=dict)
    median_catch: YearlyValues = field(default_factory=dict)

    @classmethod
    def of(cls, paths: dict[str, Array], projection: Projection, targets: Iterable[Amount] = ()) -> "Future":
        lower, upper = interval_levels(projection.members[0][0].run.interval)
        levels = [lower, 0.25, 0.5, 0.75, upper]
        relative = {
            name: np.quantile(paths["biomass"] / projection.own_level(name), levels, axis=0)
            for name in dict.fromkeys(target.reference for target in targets if target.reference)
        }
        return cls(
            **{name: yearly_mean(values, projection) for name, values in paths.items()},
            biomass_quantiles=np.quantile(paths["biomass"], levels, axis=0),
            kobe=_kobe(paths, projection),
            relative_quantiles=relative,
            median_catch=dict(zip(projection.years.tolist(), np.median(paths["catch"], axis=0).tolist(), strict=True)),
        )


def _kobe(paths: dict[str, Array], projection: Projection) -> dict[str, YearlyValues] | None:
    """A simulation that can yield nothing, or lacks these points, meets neither."""
    if not (projection.point_reference("Fmsy") > 0 and projection.point_reference("Bmsy") > 0):
        return None
    rate = projection.reference("Fmsy")[:, None]
    # Ties are green; the allowance keeps rounding from deciding a stock fished at exactly Fmsy.
    gentle = (rate > 0) & (paths["rate"] <= rate * (1 + 1e-9))
    plentiful = paths["biomass"] >= projection.own_level("Bmsy") * (1 - 1e-9)
    shares = {"not_overfishing": gentle, "not_overfished": plentiful, "green": gentle & plentiful}
    return {name: yearly_mean(values, projection) for name, values in shares.items()}


def yearly_mean(values: Array | Flags, projection: Projection) -> YearlyValues:
    return dict(zip(projection.years.tolist(), values.mean(axis=0).tolist(), strict=True))


@dataclass(frozen=True)
class OptionRisk:
    """One option against one target. `risk_by_horizon` follows the criterion."""

    scenario: str
    target: Amount
    label: Words
    control: Control
    level: float | None
    risk_by_year: YearlyValues
    risk_by_horizon: YearlyValues
    requested_catch_by_year: YearlyValues | None
    future: Future = field(repr=False)

    @property
    def catch_by_year(self) -> YearlyValues:
        return self.future.catch


@dataclass(frozen=True)
class Recommendation:
    """The largest level within the allowed risk, and the CBA: its median catch in `catch_year`.

    With `outcome` "unreachable" even no fishing is too risky, and both are zero. With "unbounded" no level
    that was tried is too risky, and both are None. `curve` pairs levels with their risk.

    The CBA of a constant F holds only if later catches follow the stock; `constant_catch_cba` is then the catch
    that can be held to the horizon at the same risk. Where fish are discarded, `landings` and
    `constant_catch_landings` are the landed parts of the two. `present_risk` is that of the first projected year.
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
    future: Future = field(repr=False)
    curve: dict[float, float] = field(repr=False)
    mean_catch: float | None = None
    constant_catch_cba: float | None = None
    landings: float | None = None
    constant_catch_landings: float | None = None
    present_risk: float | None = None

    @property
    def catch_by_year(self) -> YearlyValues:
        return self.future.catch


@dataclass(frozen=True, repr=False)
class Advice(Presentable):
    """A risk analysis of one fit, or of several pooled by weight. Its checks include those of the fits."""

    members: list[tuple[Fit, float]]
    settings: Risk
    simulations: int
    options: list[OptionRisk]
    advice: list[Recommendation]
    checks: list[Check]
    sources_by_scenario: dict[str, list[Source]] = field(default_factory=dict)
    settings_by_scenario: dict[str, Risk] = field(default_factory=dict)

    @property
    def sources(self) -> list[Source]:
        """The uncertainty that the risk holds, and that it leaves out, in any scenario."""
        return distinct(source for sources in self.sources_by_scenario.values() for source in sources)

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

    def _presenter(self) -> Presenter | None:
        return self.fit.presenter

    def __repr__(self) -> str:
        first, unit = self.advice[0], render(self.fit.stock.units.biomass_label, "en")
        models = " + ".join(repr(fit.name) for fit, _ in self.members)
        cba = "no CBA" if first.cba is None else f"CBA {render(first.cba, 'en')} {unit}"
        others = f" (and {len(self.advice) - 1} more)" if len(self.advice) > 1 else ""
        return (
            f"<Advice for {self.fit.stock_label}, model {models}: {cba} in {first.catch_year} for {first.target.text} "
            f"by {first.horizon}{others}; {self.verdict}>"
        )
