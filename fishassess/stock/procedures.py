"""The management procedures of the `mse` block. Their formulas are in docs/mse.md."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.amounts import CatchAmount
from fishassess.stock.risk import ControlRule
from fishassess.stock.section import Fraction, NonNegative, Positive, Section, Span, word_or

# Under `assess`, in place of a model: the rule sees the true stock.
PERFECT = "perfect"
INDEX_RULES = ("two_over_three", "chr", "rb", "islope", "itarget")
_KINDS = ("catch", *INDEX_RULES, "rule")
Window = Annotated[int, Field(ge=2, le=100)]


class IndexRule(Section):
    """A rule on one index, which may be left unnamed if only one goes on. An index at age is summed as biomass."""

    index: str | None = None
    multiplier: NonNegative = 1.0

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        return {"index": written} if isinstance(written, str) else written


class TwoOverThree(IndexRule):
    """The last quota times the trend of the index. `buffer` multiplies the first advice only."""

    max_change: Positive = 0.2
    buffer: Annotated[float, Field(gt=0, le=1)] = 1.0


class SafeguardedRule(IndexRule):
    """Cuts the quota while the index is under `index_trigger`, by default 1.4 × its lowest past value."""

    multiplier: NonNegative = 0.5
    index_trigger: Positive | None = None
    max_increase: NonNegative = 0.2
    max_decrease: Fraction = 0.3


class HarvestRatio(SafeguardedRule):
    """The index times `harvest_rate`, or else times the mean of catch / index over `years` (by default all)."""

    harvest_rate: Positive | None = None
    years: Span | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.harvest_rate is not None and self.years is not None:
            cause = Text("`harvest_rate` and `years` exclude each other", "`harvest_rate` y `years` se excluyen")
            raise bad_input(cause, Text("Keep one.", "Deje uno solo."), "years")
        return self


class IndexSlope(IndexRule):
    window: Window = 5
    gain: NonNegative = 0.4


class IndexTarget(IndexRule):
    """`target` and `threshold` are multiples of the mean index of `years`, by default the last ten.

    `catch` is the quota at the target, by default the mean catch of the last five years.
    """

    window: Annotated[int, Field(ge=1, le=100)] = 5
    target: Positive = 1.5
    threshold: Positive = 0.8
    years: Span | None = None
    catch: CatchAmount | None = None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.threshold >= self.target:
            cause = Text("`threshold` is not below `target`", "`threshold` no es menor que `target`")
            raise bad_input(cause, Text("Lower it.", "Redúzcalo."), "threshold")
        return self


class Procedure(Section):
    """One way of setting the quota. `on_failure` is `keep`, or the share cut from the quota when a refit fails."""

    merges_by_key = False

    notes: str | None = None
    catch: CatchAmount | None = None
    two_over_three: TwoOverThree | None = None
    chr: HarvestRatio | None = None
    rb: SafeguardedRule | None = None
    islope: IndexSlope | None = None
    itarget: IndexTarget | None = None
    rule: ControlRule | None = None
    assess: str | None = None
    reference_points: Literal["refit", "fixed"] = "refit"
    on_failure: Annotated[
        Literal["keep"] | float, word_or(("keep",), lambda share: 0 <= share <= 1, "a share from 0 to 1")
    ] = "keep"
    interval: Annotated[int, Field(ge=1, le=limits.PROJECTION_YEARS)] | None = None
    tune: Literal["catch", "multiplier", "f"] | None = None

    @model_validator(mode="after")
    def _is_one_procedure(self) -> Self:
        if len(self.model_fields_set & set(_KINDS)) != 1:
            cause = Text(
                "a procedure takes exactly one of {kinds}", "un procedimiento lleva solo uno de {kinds}", kinds=_KINDS
            )
            raise bad_input(cause, Text("Write one, like {{catch: 19000}}.", "Escriba uno, como {{catch: 19000}}."))
        if self.rule is None:
            for key in sorted(self.model_fields_set & {"assess", "reference_points", "on_failure"}):
                cause = Text("this key applies only to a `rule`", "esta clave solo se aplica a una `rule`")
                raise bad_input(cause, Text("Remove it.", "Quítela."), key)
        elif self.assess is None:
            cause = Text("the rule does not say what it knows of the stock", "la regla no dice qué conoce del stock")
            fix = Text(
                "Add `assess:` with a model of this file, or `perfect`.",
                "Agregue `assess:` con un modelo de este archivo, o `perfect`.",
            )
            raise bad_input(cause, fix)
        if self.tune not in (None, self.tunable):
            cause = Text("this procedure has no `{key}` to tune", "aquí no hay `{key}` que calibrar", key=self.tune)
            raise bad_input(cause, Text("Write `tune: {key}`.", "Escriba `tune: {key}`.", key=self.tunable), "tune")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def index_rule(self) -> IndexRule | None:
        return getattr(self, self.kind) if self.kind in INDEX_RULES else None

    @property
    def tunable(self) -> Literal["catch", "multiplier", "f"]:
        """The one number that sets how hard it fishes."""
        return "catch" if self.catch is not None else "f" if self.rule is not None else "multiplier"
