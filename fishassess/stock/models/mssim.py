"""Settings of the `mssim` engine. The defaults of priors and criteria are those of Aubone (2015, 5.3 and 5.4)."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.section import Fraction, OneOrMore, Positive, Probability, Section, Span, Year
from fishassess.stock.table_fields import AmountsByAge, ProportionsByAge


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise bad_input(
            Text(
                "the range from {lower} to {upper} is empty",
                "el rango de {lower} a {upper} está vacío",
                lower=f"{ends[0]:g}",
                upper=f"{ends[1]:g}",
            ),
            Text("Put the smaller first.", "Ponga primero el menor."),
        )
    return ends


class MssimPriors(Section):
    """The ends of uniform priors: on survival at age in the last year, and on dying naturally at any age and year."""

    survival: Annotated[tuple[Probability, Fraction], AfterValidator(_rising)] = (0.12, 1.0)
    natural_deaths: Annotated[tuple[Probability, Probability], AfterValidator(_rising)] = (0.15, 0.8)

    @model_validator(mode="after")
    def _leaves_fish_to_catch(self) -> Self:
        if self.survival[0] + self.natural_deaths[0] > 0.99:
            raise bad_input(
                Text(
                    "the lowest survival and natural deaths leave no fish to catch",
                    "la menor supervivencia y las menores muertes naturales no dejan peces para capturar",
                ),
                Text("Lower one of them.", "Baje una de las dos."),
            )
        return self


class Anchor(Section):
    """What is taken as known of the stock at one date: its total biomass, its age structure, or both.

    `time` is a fraction of the year. `structure` is numbers at age on any scale.
    """

    year: Year
    time: Fraction = 0.0
    biomass: Positive | None = None
    biomass_tolerance: Positive = 0.15
    structure: AmountsByAge | None = None
    structure_tolerance: Positive = 0.04
    source: str | None = None

    @model_validator(mode="after")
    def _states_something(self) -> Self:
        if self.biomass is None and self.structure is None:
            raise bad_input(
                Text("the anchor states nothing", "el anclaje no indica nada"),
                Text("Give `biomass`, `structure` or both.", "Indique `biomass`, `structure` o ambas."),
            )
        return self


class MssimSettings(AgeBasedSettings):
    """The simplified sequential model. `biomass_range` is in multiples of the first anchor's biomass."""

    ignores: ClassVar[frozenset[str]] = frozenset(
        {"biology.natural_mortality", "biology.selectivity", "indices.scale_cv"}
    )

    engine: Literal["mssim"]
    plus_group: Annotated[int, Field(ge=0, le=1000)] | None = None
    fbar_ages: Span | None = None
    sum_of_products: Literal["none", "correct"] = "none"
    priors: MssimPriors = MssimPriors()
    anchors: OneOrMore[Anchor]
    biomass_range: Annotated[tuple[Positive, Positive], AfterValidator(_rising)] = (0.1, 4.0)
    max_recruits: Positive | None = None
    index_sd: Annotated[float, Field(ge=0.01, le=10)] = 0.3
    sampler: Literal["auto", "sir"] = "auto"
    prior_draws: Annotated[int, Field(ge=1000, le=10**9)] = 2_000_000
    particles: Annotated[int, Field(ge=200, le=50_000)] = 1600
    recruitment: Literal["hockey_stick", "ricker", "beverton_holt"] = "hockey_stick"
    extraction_pattern: ProportionsByAge | None = None
