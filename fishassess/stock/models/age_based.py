"""Settings that every age-based engine has."""

from typing import Annotated

from pydantic import Field

from fishassess.stock.amounts import CatchAmount
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.section import OneOrMore, Positive, Section, Span


class AnalyticYield(Section):
    """Ages, in years, for Beverton and Holt's yield per recruit. It also needs `biology.growth`."""

    age_at_capture: float
    age_at_recruitment: float


class ReferencePoints(Section):
    """`spr` is in percent. `recruits` is the constant recruitment behind yields; by default the estimated mean."""

    spr: OneOrMore[Annotated[float, Field(ge=1, lt=100)]] = [30, 40]
    yields: OneOrMore[CatchAmount] = []
    recruits: Positive | None = None
    beverton_holt: AnalyticYield | None = None


class AgeBasedSettings(ModelSettings):
    """`reference_years` are those whose biology and selectivity are averaged for reference points and projections."""

    reference_years: Span | None = None
    reference_points: ReferencePoints | None = None
