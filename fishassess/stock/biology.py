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
from fishassess.common.text import Text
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
_INCOMPLETE = Text("the curve is not complete", "la curva está incompleta")
_CORRECT = Text("Correct it.", "Corríjalo.")
_NO_WEIGHT = Text("weight does not follow from these values", "de estos valores no se obtiene el peso")
_GIVE_WEIGHT = Text("Give L_inf with a and b, or else W_inf.", "Indique L_inf con a y b, o bien W_inf.")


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
            fix = Text(
                "Give a50 and slope, a50 and a95, or knife_edge alone; at length, L50 and L95.",
                "Indique a50 y slope, a50 y a95, o solo knife_edge; por talla, L50 y L95.",
            )
            raise bad_input(_INCOMPLETE, fix)
        if self.a95 is not None and self.a50 is not None and self.a95 <= self.a50:
            raise bad_input(Text("`a95` is not above `a50`", "`a95` no supera a `a50`"), _CORRECT, "a95")
        return self


class LengthCurve(Section):
    """A logistic proportion by length, in the unit of `growth.L_inf`: `L50` with `L95`, or with `slope` per length."""

    merges_by_key = False

    L50: Positive
    L95: Positive | None = None
    slope: Positive | None = None

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if (self.L95 is None) == (self.slope is None):
            raise bad_input(
                _INCOMPLETE, Text("Give L50 and L95, or L50 and slope.", "Indique L50 y L95, o L50 y slope.")
            )
        if self.L95 is not None and self.L95 <= self.L50:
            raise bad_input(Text("`L95` is not above `L50`", "`L95` no supera a `L50`"), _CORRECT, "L95")
        return self


def _read_ogive(written: Any, info: ValidationInfo) -> Curve | LengthCurve | DataTable:
    at_length = isinstance(written, dict) and any(str(key).upper() in ("L50", "L95") for key in written)
    if at_length or isinstance(written, LengthCurve):
        return LengthCurve.read(written)
    if isinstance(written, Curve) or (isinstance(written, dict) and written.keys() & Curve.model_fields.keys()):
        return Curve.read(written)
    return proportions(read_age_table(written, info))


def _write_ogive(ogive: Curve | LengthCurve | AgeTable) -> Any:
    return ogive.written() if isinstance(ogive, AgeTable) else ogive.model_dump(exclude_none=True)


def _mortalities(table: DataTable) -> DataTable:
    fault = Text(
        "is not a yearly rate above 0 and up to {most}",
        "no es una tasa anual mayor que 0 y de hasta {most}",
        most=_HIGHEST_MORTALITY,
    )
    fix = Text("Give M per year, like 0.2.", "Indique M por año, como 0.2.")
    return table.require(lambda rate: 0 < rate <= _HIGHEST_MORTALITY, fault, fix)


Ogive = Annotated[
    Curve | LengthCurve | AgeTable, PlainValidator(_read_ogive), PlainSerializer(_write_ogive), TABLE_SCHEMA
]


class Growth(Section):
    """Von Bertalanffy growth. Weight is `a` × length^`b`, or `W_inf` × (length / `L_inf`)^`b`.

    With `L_inf` alone it gives only lengths, for a curve at length.
    """

    merges_by_key = False

    k: Positive
    t0: float = 0.0
    L_inf: Positive | None = None
    a: Positive | None = None
    b: Positive = 3.0
    W_inf: Positive | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        stated = self.model_fields_set - {"k", "t0"}
        if stated != {"L_inf"} and stated - {"b"} not in ({"L_inf", "a"}, {"W_inf"}, {"L_inf", "W_inf"}):
            raise bad_input(_NO_WEIGHT, _GIVE_WEIGHT)
        return self

    @property
    def gives_weight(self) -> bool:
        return self.W_inf is not None or self.a is not None

    @property
    def asymptotic_weight(self) -> float:
        if not self.gives_weight:
            raise bad_input(_NO_WEIGHT, _GIVE_WEIGHT, "biology", "growth")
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
        replaces = isinstance(other, Biology) and other.growth is not None and other.growth.gives_weight
        base = self.model_copy(update={"weight": None, "weight_at": {}}) if replaces else self
        return super(Biology, base).overridden(other)

    @model_validator(mode="after")
    def _has_workable_ages(self) -> Self:
        if self.ages is not None and not (self.ages[0] < self.ages[1] <= limits.AGES):
            cause = Text(
                "there must be at least two ages, and none past the limit of {most}",
                "debe haber al menos dos edades, y ninguna mayor que el límite de {most}",
                most=limits.AGES,
            )
            raise bad_input(
                cause,
                Text(
                    "Give the first and the last age, like [1, 15].",
                    "Indique la primera y la última edad, como [1, 15].",
                ),
                "ages",
            )
        return self


class Fleet(Section):
    """A fleet without a catch fishes only in projections. Without a selectivity it takes the biology's."""

    catch: AmountsByYear | None = None
    selectivity: Ogive | None = None
    notes: str | None = None
