"""The `sustainability` block: how productive each age is at its best, and how much risk is accepted."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.section import Probability, Section, Span
from fishassess.stock.table_fields import AmountsByAge, ProportionsByAge
from fishassess.stock.tables import Provenance

Age = Annotated[int, Field(ge=0, le=limits.AGES)]


class Reproduction(Section):
    """Each is a number or a list by age. `relative_fecundity` is eggs in one spawning per unit of `units.weight`.

    `mature_females` is their share of all fish of the age, and `egg_survival` is from egg to recruit, at its best.
    """

    mature_females: ProportionsByAge
    relative_fecundity: AmountsByAge
    egg_survival: ProportionsByAge
    spawnings: AmountsByAge | None = None
    weight: AmountsByAge | None = None


class FromCurve(Section):
    """Betas from a model's stock-recruit curve, read at this share of its unfished spawning biomass."""

    min_depletion: Annotated[float, Field(ge=0, lt=1)] = 0.2


class MaxRisks(Section):
    """The defaults are those of Aubone (2015, 5.5)."""

    phi: Probability = 0.05
    omega1: Probability = 0.1
    omega1_star: Probability = 0.15
    survival_norm: Probability = 0.1


class Adaptive(Section):
    """`accessibility` is the share of each age that was open to fishing; `tolerance` is on the extraction."""

    target_survival: ProportionsByAge | None = None
    accessibility: ProportionsByAge | None = None
    tolerance: Probability = 0.01


class Sustainability(Section):
    """The betas come from one of `reproduction`, `betas` and `curve`; with none of them, from the curve."""

    reproduction: Reproduction | None = None
    betas: AmountsByAge | None = None
    curve: FromCurve | None = None
    juvenile_age: Age | None = None
    split_age: Age | None = None
    max_risk: MaxRisks = MaxRisks()
    pattern: ProportionsByAge | None = None
    years: Span | None = None
    adaptive: Adaptive = Adaptive()
    steepness_at: Probability = 0.2
    source: str | None = None
    provenance: Provenance | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if len(stated := sorted(self.model_fields_set & {"reproduction", "betas", "curve"})) > 1:
            cause = Text(
                "`{one}` and `{other}` both give the betas",
                "`{one}` y `{other}` dan ambos los betas",
                one=stated[0],
                other=stated[1],
            )
            raise bad_input(cause, Text("Keep one.", "Deje uno."), stated[1])
        return self

    @property
    def needs_curve(self) -> bool:
        return self.reproduction is None and self.betas is None
