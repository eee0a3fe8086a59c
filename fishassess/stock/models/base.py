"""The settings every model has, whatever its engine."""

from fishassess.stock.biology import Biology
from fishassess.stock.risk import Risk
from fishassess.stock.section import OneOrMore, Section, Span


class ModelSettings(Section):
    """A model may narrow the years or indices, and override the stock's biology and risk settings."""

    engine: str
    like: str | None = None
    notes: str | None = None
    years: Span | None = None
    indices: OneOrMore[str] | None = None
    biology: Biology | None = None
    risk: Risk | None = None
