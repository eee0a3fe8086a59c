"""Settings of the `leslie` engine."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.section import Fraction, NonNegative, Positive, Section, Span

_CLASSES = Field(min_length=1, max_length=limits.AGES)


class YearlyVariation(Section):
    """Penalised yearly deviations on the logit scale, shared by the given ages (by default all)."""

    sigma: Positive
    ages: Span | None = None


class RateDeviations(Section):
    survival: YearlyVariation | None = None
    pregnancy: YearlyVariation | None = None
    female_share: YearlyVariation | None = None


class LeslieSettings(ModelSettings):
    """A matrix model of females: a `matrix`, or `survival` from age 0 with `fertility` or `pregnancy`.

    `harvest_ages` are those that the catch is taken from, and `harvest_female_share` is the females in it.
    """

    ignores: ClassVar[frozenset[str]] = frozenset({"biology", "catch_at_age", "indices.at_age", "fleets.selectivity"})

    engine: Literal["leslie"]
    matrix: Annotated[list[list[NonNegative]], _CLASSES] | None = None
    survival: Annotated[list[Fraction], _CLASSES] | None = None
    fertility: list[NonNegative] | None = None
    pregnancy: list[Fraction] | None = None
    plus_group: bool = True
    harvest_ages: Span | None = None
    harvest_female_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    deviations: RateDeviations | None = None
    parameters: dict[str, ParameterSetting] = {}

    @model_validator(mode="after")
    def _gives_one_matrix(self) -> Self:
        stated = {name for name in ("matrix", "survival", "fertility", "pregnancy") if getattr(self, name) is not None}
        if stated not in ({"matrix"}, {"survival", "fertility"}, {"survival", "pregnancy"}):
            raise bad_input(
                Text("the rates are not complete", "las tasas están incompletas"),
                Text(
                    "Give `matrix`, or `survival` with `fertility` or `pregnancy`.",
                    "Indique `matrix`, o `survival` con `fertility` o `pregnancy`.",
                ),
            )
        for number, row in enumerate(self.matrix or []):
            if len(row) != len(self.matrix or []):
                cause = Text(
                    "the matrix has {rows} rows, but this one has {count} values",
                    "la matriz tiene {rows} filas, pero esta tiene {count} valores",
                    rows=len(self.matrix or []),
                    count=len(row),
                )
                raise bad_input(cause, Text("Make it square.", "Hágala cuadrada."), "matrix", number)
        births = self.fertility or self.pregnancy or []
        # Without a plus group nothing survives the last age, so its survival may be left out.
        if self.survival is not None and len(births) - len(self.survival) not in ((0,) if self.plus_group else (0, 1)):
            cause = Text(
                "there are {count} survivals for {ages} ages",
                "hay {count} supervivencias para {ages} edades",
                count=len(self.survival),
                ages=len(births),
            )
            raise bad_input(
                cause,
                Text(
                    "Give one for each age from 0; the last is that of the plus group.",
                    "Indique una para cada edad desde 0; la última es la del grupo plus.",
                ),
                "survival",
            )
        return self
