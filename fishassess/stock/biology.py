"""Biology by age, and the fleets that fish it."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.stock.section import Fraction, Positive, Section, Span
from fishassess.stock.table_fields import (
    TABLE_SCHEMA,
    AmountsByAge,
    AmountsByYear,
    ProportionsByAge,
    proportions,
    read_age_table,
)
from fishassess.stock.tables import AgeTable, DataTable, Provenance

# Far above any stock's yearly natural mortality, and far below a percentage.
_HIGHEST_MORTALITY = 10


class Curve(Section):
    """A proportion by age: logistic (`a50` with `slope` or `a95`), or all from `knife_edge` up."""

    merges_by_key = False

    a50: float | None = None
    slope: Positive | None = None
    a95: float | None = None
    knife_edge: float | None = None

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.model_fields_set not in ({"a50", "slope"}, {"a50", "a95"}, {"knife_edge"}):
            raise bad_input("the curve is not complete", "Give a50 and slope, a50 and a95, or knife_edge alone.")
        if self.a95 is not None and self.a50 is not None and self.a95 <= self.a50:
            raise bad_input("`a95` is not above `a50`", "Correct it.", "a95")
        return self


def _read_ogive(written: Any, info: ValidationInfo) -> Curve | DataTable:
    if isinstance(written, Curve) or (isinstance(written, dict) and written.keys() & Curve.model_fields.keys()):
        return Curve.read(written)
    return proportions(read_age_table(written, info))


def _write_ogive(ogive: Curve | AgeTable) -> Any:
    return ogive.model_dump(exclude_none=True) if isinstance(ogive, Curve) else ogive.written()


def _mortalities(table: DataTable) -> DataTable:
    fault = f"is not a yearly rate above 0 and up to {_HIGHEST_MORTALITY}"
    return table.require(lambda rate: 0 < rate <= _HIGHEST_MORTALITY, fault, "Give M per year, like 0.2.")


Ogive = Annotated[Curve | AgeTable, PlainValidator(_read_ogive), PlainSerializer(_write_ogive), TABLE_SCHEMA]


class Growth(Section):
    """Von Bertalanffy growth. Weight is `a` × length^`b`, or `W_inf` × (length / `L_inf`)^`b`."""

    merges_by_key = False

    k: Positive
    t0: float = 0.0
    L_inf: Positive | None = None
    a: Positive | None = None
    b: Positive = 3.0
    W_inf: Positive | None = None

    @model_validator(mode="after")
    def _gives_weight(self) -> Self:
        if (self.W_inf is None) == (self.a is None) or (self.a is not None and self.L_inf is None):
            raise bad_input("weight does not follow from these values", "Give L_inf with a and b, or else W_inf.")
        return self

    @property
    def asymptotic_weight(self) -> float:
        return self.W_inf or (self.a or 0.0) * (self.L_inf or 0.0) ** self.b


class Biology(Section):
    """Each table is a number, a list by age, or rows by year or by block of years."""

    ages: Span | None = None
    plus_group: bool = True
    natural_mortality: Annotated[AmountsByAge, AfterValidator(_mortalities)] | None = None
    weight: AmountsByAge | None = None
    weight_at: dict[Fraction, AmountsByAge] = {}
    interpolate_weight: bool = False
    catch_weight: AmountsByAge | None = None
    landings_weight: AmountsByAge | None = None
    discard_weight: AmountsByAge | None = None
    growth: Growth | None = None
    maturity: Ogive | None = None
    selectivity: Ogive | None = None
    spawning_time: Annotated[float, Field(ge=0, lt=1)] = 0.0
    f_before_spawning: ProportionsByAge | None = None
    m_before_spawning: ProportionsByAge | None = None
    source: str | None = None
    provenance: Provenance | None = None

    def overridden(self, other: Section | None) -> Self:
        """A growth curve takes the place of the weights beneath it, which would otherwise hide it."""
        stated = other.model_fields_set if other else set()
        base = self.model_copy(update={"weight": None, "weight_at": {}}) if "growth" in stated else self
        return super(Biology, base).overridden(other)

    @model_validator(mode="after")
    def _has_workable_ages(self) -> Self:
        if self.ages is not None and not (self.ages[0] < self.ages[1] <= limits.AGES):
            cause = f"there must be at least two ages, and none past the limit of {limits.AGES}"
            raise bad_input(cause, "Give the first and the last age, like [1, 15].", "ages")
        return self


class Fleet(Section):
    """A fleet without a catch fishes only in projections. Without a selectivity it takes the biology's."""

    catch: AmountsByYear | None = None
    selectivity: Ogive | None = None
    notes: str | None = None
