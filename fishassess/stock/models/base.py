"""The settings every model has, whatever its engine."""

from typing import ClassVar, Literal

from fishassess.stock.biology import Biology
from fishassess.stock.risk import Risk
from fishassess.stock.section import OneOrMore, Section, Span


class ModelSettings(Section):
    """A model may narrow the years or indices, and override the stock's biology and risk settings.

    `uncertainty: narrow` leaves out natural variability and whatever else is not stated, as most published
    analyses do. It never changes a point estimate.
    """

    # Keys of the stock file that the engine has no use for, like "fleets.selectivity". `check` and each fit name them.
    ignores: ClassVar[frozenset[str]] = frozenset()

    engine: str
    like: str | None = None
    notes: str | None = None
    years: Span | None = None
    indices: OneOrMore[str] | None = None
    biology: Biology | None = None
    risk: Risk | None = None
    uncertainty: Literal["full", "narrow"] = "full"
