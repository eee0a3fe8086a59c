"""Settings of the `aspm` engine."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.section import Fraction, Positive, Probability, Section, Span, Year


class PulseFishing(Section):
    """The catch is taken at once, at this fraction of the year, and never above `max_rate`."""

    time: Annotated[float, Field(ge=0, lt=1)] = 0.0
    max_rate: Probability = 0.95


class Deviations(Section):
    """Log deviations of recruitment from the curve: penalised by `sigma`, bounded, or both."""

    sigma: Positive | None = None
    min: Annotated[float, Field(lt=0)] | None = None
    max: Positive | None = None
    years: Span | None = None

    @model_validator(mode="after")
    def _is_restrained(self) -> Self:
        if self.sigma is None and (self.min is None or self.max is None):
            raise bad_input(
                Text("free deviations would fit anything", "unos desvíos libres ajustarían cualquier cosa"),
                Text("Give `sigma`, or both `min` and `max`.", "Indique `sigma`, o bien `min` y `max`."),
            )
        return self


class Effect(Section):
    """A covariate's effect, `lag` years later. The `power` form divides it by `divisor`, by default its mean."""

    covariate: str
    form: Literal["log_linear", "logit", "power"] = "log_linear"
    lag: Annotated[int, Field(ge=0, le=50)] = 0
    divisor: float | None = None


class Environment(Section):
    survival: Effect | None = None
    recruitment: Effect | None = None


class AspmSettings(AgeBasedSettings):
    """An age-structured production model. Its size is whichever of K, SSB0 and R0 `parameters` names (default K)."""

    ignores: ClassVar[frozenset[str]] = frozenset({"catch_at_age", "indices.at_age"})

    engine: Literal["aspm"]
    recruitment: Literal["beverton_holt", "ricker"] = "beverton_holt"
    recruitment_lag: Annotated[int, Field(ge=0, le=50)] | None = None
    deviations: Deviations | None = None
    pulse: PulseFishing | None = None
    max_f: Positive = 5.0
    environment: Environment | None = None
    mass_mortality: dict[Year, Fraction] = {}
    parameters: dict[str, ParameterSetting] = {}
