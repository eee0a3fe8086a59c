"""The `risk` block: what to project, under which assumptions, and what counts as too risky."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.amounts import CatchAmount, Rate, Target
from fishassess.stock.section import (
    Fraction,
    NonNegative,
    OneOrMore,
    Positive,
    Probability,
    Section,
    Span,
    Year,
    word_or,
)
from fishassess.stock.table_fields import NumberOrByYear

Control = Literal["catch", "F", "F_multiplier"]
Criterion = Literal["horizon", "any_year", "worst_year", "mean"]
_KEEP_ONE = Text("Keep one.", "Deje solo una.")


class ControlRule(Section):
    """A hockey stick: F is `f` from `trigger` up, and falls in a line to zero at `limit` (or at no biomass)."""

    f: Rate
    trigger: Target
    limit: Target | None = None
    max_change: Positive | None = None


class Option(Section):
    """One way to fish. `extra_catch` is a quota on top of it, by fleet; a bare amount goes to the present fleets."""

    merges_by_key = False

    name: str | None = None
    catch: CatchAmount | None = None
    catch_by_year: dict[Year, CatchAmount] | None = None
    f: Rate | None = None
    f_multiplier: NonNegative | None = None
    rule: ControlRule | None = None
    extra_catch: dict[str, CatchAmount] = {}

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        written = dict(written)
        if isinstance(written.get("catch"), dict):
            written["catch_by_year"] = written.pop("catch")
        if not isinstance(written.get("extra_catch") or {}, dict):
            written["extra_catch"] = {"": written["extra_catch"]}
        return written

    @model_validator(mode="after")
    def _has_one_control(self) -> Self:
        if len(self.model_fields_set - {"name", "extra_catch"}) != 1 or self.catch_by_year == {}:
            cause = Text(
                "an option takes exactly one of catch, f, f_multiplier and rule",
                "una opción lleva exactamente una de estas claves: catch, f, f_multiplier y rule",
            )
            raise bad_input(cause, _KEEP_ONE)
        return self


class StartingNumbers(Section):
    """A stated uncertainty, in place of the fit's draws: all ages are multiplied by one positive factor."""

    cv: NonNegative | None = None
    distribution: Literal["lognormal", "normal"] = "lognormal"
    scale: Positive = 1.0


class FixedRecruitment(Section):
    """A number of recruits, or the mean of those estimated for a span of years."""

    value: NonNegative | None = None
    mean_of: Span | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) else {"value": written}

    @model_validator(mode="after")
    def _is_one_or_other(self) -> Self:
        if len(self.model_fields_set) != 1:
            cause = Text("give a number of recruits or `mean_of`", "indique un número de reclutas o `mean_of`")
            fix = Text("Write 1000000 or {{mean_of: [2005, 2007]}}.", "Escriba 1000000 o {{mean_of: [2005, 2007]}}.")
            raise bad_input(cause, fix)
        return self


class Recruitment(Section):
    """Future recruitment in age-based models. `years` is the history that is averaged or resampled."""

    model: Literal["curve", "mean", "resample"] = "curve"
    sigma: (
        Annotated[
            Literal["fit", "history", "range"] | float,
            word_or(("fit", "history", "range"), lambda sigma: 0 <= sigma <= 3, "a log-scale s.d. from 0 to 3"),
        ]
        | None
    ) = None
    bias_correction: bool = True
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    years: Span | None = None
    fixed: dict[Year, FixedRecruitment] = {}


class CovariateFuture(Section):
    """Future values of a covariate: stated (the last is held), or resampled from the past and shifted."""

    values: NumberOrByYear | None = None
    resample: bool = False
    shift: float = 0.0

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if written == "resample":
            return {"resample": True}
        is_long_form = isinstance(written, dict) and (not written or written.keys() & cls.model_fields.keys())
        return written if is_long_form else {"values": written}

    @model_validator(mode="after")
    def _is_one_or_other(self) -> Self:
        if self.values is not None and self.resample:
            cause = Text("`values` and `resample` exclude each other", "`values` y `resample` se excluyen entre sí")
            raise bad_input(cause, _KEEP_ONE, "resample")
        return self


class Scenario(Section):
    """Assumptions about the future, and the options to try under them."""

    notes: str | None = None
    control: Control | None = None
    catch: OneOrMore[CatchAmount] = []
    f: OneOrMore[Rate] = []
    f_multiplier: OneOrMore[NonNegative] = []
    options: OneOrMore[Option] = []
    interim: Option | None = None
    start: StartingNumbers | None = None
    recruitment: Recruitment | None = None
    natural_mortality_cv: NonNegative | None = None
    average_years: Span | None = None
    fleet_shares: dict[str, Fraction] | None = None
    covariates: dict[str, CovariateFuture] | None = None
    mass_mortality: dict[Year, Fraction] | None = None
    process_sd: NonNegative | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """A catch by year is an option of its own."""
        if isinstance(written, dict) and isinstance(written.get("catch"), dict) and "options" not in written:
            return written | {"catch": [], "options": [{"catch": written["catch"]}]}
        return written

    def overridden(self, other: Section | None) -> Self:
        """Options are replaced as one list, whichever of their keys states them."""
        merged = super().overridden(other)
        stated = other.model_fields_set & OPTION_KEYS if other else set()
        return merged.model_copy(update={key: [] for key in OPTION_KEYS - stated}) if stated else merged


OPTION_KEYS = {"catch", "f", "f_multiplier", "options"}


class Risk(Scenario):
    """The question asked, the default assumptions, and named scenarios that change some of them."""

    target: OneOrMore[Target] = []
    max_risk: Probability = 0.1
    horizon: OneOrMore[Year] = []
    criterion: Criterion = "horizon"
    simulations: Annotated[int, Field(ge=1, le=limits.SIMULATIONS)] | None = None
    scenarios: dict[str, Scenario] = {}
