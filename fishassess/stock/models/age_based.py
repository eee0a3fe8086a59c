"""Settings that every age-based engine has."""

from typing import Annotated, Literal

from pydantic import Field

from fishassess.stock.amounts import CatchAmount, Target
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.section import OneOrMore, Positive, Section, Span

Correlation = Annotated[float, Field(gt=-1, lt=1)]


class AnalyticYield(Section):
    """Ages, in years, for Beverton and Holt's yield per recruit. It also needs `biology.growth`."""

    age_at_capture: float
    age_at_recruitment: float


class StatedCurve(Section):
    """R = S / (α + β S), α S exp(−S / β) or α min(S, β), in the stock's units."""

    merges_by_key = False

    form: Literal["beverton_holt", "ricker", "hockey_stick"]
    alpha: Positive
    beta: Positive


class StochasticPoints(Section):
    """Long-run reference points under random recruitment and error in the advice.

    `sigma`, `autocorrelation` and `curve` describe recruitment, and are by default the fit's. `advice_cv` is the
    s.d. of the yearly innovation in the log error of F. With `draws` each simulation takes one draw of the fit.
    """

    blim: Target | None = None
    trigger: Target | None = None
    sigma: Annotated[float, Field(ge=0, le=3)] | None = None
    autocorrelation: Correlation | None = None
    bias_correction: bool | None = None
    curve: StatedCurve | None = None
    advice_cv: Annotated[float, Field(ge=0, le=2)] = 0.212
    advice_autocorrelation: Correlation = 0.423
    run_years: Annotated[int, Field(ge=60, le=1000)] = 200
    simulations: Annotated[int, Field(ge=20, le=20_000)] = 2000
    draws: bool = False


class ReferencePoints(Section):
    """`spr` is in percent. `recruits` is the constant recruitment behind yields; by default the estimated mean."""

    spr: OneOrMore[Annotated[float, Field(ge=1, lt=100)]] = [30, 40]
    yields: OneOrMore[CatchAmount] = []
    recruits: Positive | None = None
    beverton_holt: AnalyticYield | None = None
    stochastic: StochasticPoints | None = None


class AgeBasedSettings(ModelSettings):
    """`reference_years` are those whose biology and selectivity are averaged for reference points and projections."""

    reference_years: Span | None = None
    reference_points: ReferencePoints | None = None
