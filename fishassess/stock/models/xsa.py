"""Settings of the `xsa` engine. Their FLXSA names are in docs/engines/xsa.md."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.section import NonNegative, Positive, Span

Count = Annotated[int, Field(ge=0, le=1000)]


class XsaSettings(AgeBasedSettings):
    """Extended survivors analysis."""

    ignores: ClassVar[frozenset[str]] = frozenset({"indices.values", "biology.selectivity"})

    engine: Literal["xsa"]
    plus_group: Count | None = None
    fbar_ages: Span | None = None
    sum_of_products: Literal["none", "correct"] = "none"
    power_max_age: Annotated[int, Field(ge=-1)] | None = None
    q_plateau_age: Count = 10
    min_se: Positive = 0.3
    f_shrinkage: bool = True
    f_shrink_se: NonNegative = 0.5
    f_shrink_years: Count = 5
    f_shrink_ages: Count = 5
    p_shrinkage: bool = True
    taper_range: Annotated[int, Field(ge=1)] = 20
    taper_power: NonNegative = 3
    exact_vpa: bool = False
    short_series: Literal["constant_q"] = "constant_q"
    tolerance: NonNegative = 1e-9
    max_iterations: Annotated[int, Field(ge=1, le=100_000)] = 2000
    recruitment: Literal["ricker", "beverton_holt", "hockey_stick"] = "ricker"
