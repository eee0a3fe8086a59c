"""What a user may say of any parameter: fix it, bound it, suggest a start, or give it a prior."""

from typing import Any, Literal, Self

from pydantic import model_validator

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.section import Positive, Section

Family = Literal["normal", "lognormal", "uniform", "log_uniform", "beta", "gamma", "inverse_gamma"]

_ARGUMENTS: dict[str, list[tuple[str, str]]] = {
    "normal": [("mean", "sd")],
    "lognormal": [("median", "sd"), ("median", "cv")],
    "uniform": [("min", "max")],
    "log_uniform": [("min", "max")],
    "beta": [("a", "b")],
    "gamma": [("shape", "rate")],
    "inverse_gamma": [("shape", "rate")],
}
_BACKWARDS = Text("`min` is not below `max`", "`min` no es menor que `max`")


class Prior(Section):
    """A prior distribution. For a lognormal, `sd` is on the log scale."""

    distribution: Family
    mean: float | None = None
    median: Positive | None = None
    sd: Positive | None = None
    cv: Positive | None = None
    min: float | None = None
    max: float | None = None
    a: Positive | None = None
    b: Positive | None = None
    shape: Positive | None = None
    rate: Positive | None = None
    source: str | None = None

    @model_validator(mode="after")
    def _has_its_arguments(self) -> Self:
        choices = _ARGUMENTS[self.distribution]
        if self.model_fields_set - {"distribution", "source"} not in [set(choice) for choice in choices]:
            wanted = [" + ".join(choice) for choice in choices]
            cause = Text(
                "a {family} prior takes {wanted}",
                "una previa {family} lleva {spanish}",
                family=self.distribution,
                wanted=", or ".join(wanted).replace("+", "and"),
                spanish=", o ".join(wanted).replace("+", "y"),
            )
            raise bad_input(cause, Text("Give exactly those.", "Indique exactamente esos."))
        if self.min is not None and self.max is not None:
            if self.min >= self.max:
                raise bad_input(_BACKWARDS, Text("Swap or widen them.", "Inviértalos o sepárelos."), "min")
            if self.distribution == "log_uniform" and self.min <= 0:
                cause = Text(
                    "a log_uniform prior needs `min` above zero", "una previa log_uniform necesita `min` mayor que cero"
                )
                raise bad_input(cause, Text("Raise it.", "Auméntelo."), "min")
        return self


class ParameterSetting(Section):
    """A bare number is short for {fixed: number}, and two numbers for a `range`: the central 95% of a prior.

    Naming a parameter with {} or `estimated` frees it.
    """

    fixed: float | None = None
    start: float | None = None
    min: float | None = None
    max: float | None = None
    prior: Prior | None = None
    range: tuple[float, float] | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if written == "estimated":
            return {}
        if isinstance(written, list | tuple):
            written = {"range": written}
        ends = written.get("range") if isinstance(written, dict) else None
        if ends is not None and (not isinstance(ends, list | tuple) or len(ends) != 2):
            cause = Text("a range is two numbers", "un rango son dos números")
            fix = Text(
                "Write it like [0.2, 0.6], with decimal points.", "Escríbalo como [0.2, 0.6], con punto decimal."
            )
            raise bad_input(cause, fix)
        return {"fixed": written} if isinstance(written, int | float) else written

    @property
    def stated_prior(self) -> Prior | tuple[float, float] | None:
        return self.prior or self.range

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        remove_one = Text("Remove one of them.", "Quite uno de los dos.")
        if self.fixed is not None and (others := sorted(self.model_fields_set - {"fixed"})):
            cause = Text(
                "a fixed parameter has no use for `{key}`", "un parámetro fijo no admite `{key}`", key=others[0]
            )
            raise bad_input(cause, remove_one, others[0])
        if self.range is not None and self.prior is not None:
            cause = Text("`range` and `prior` both give a prior", "tanto `range` como `prior` dan una previa")
            raise bad_input(cause, remove_one, "range")
        fix = Text("Swap or widen them, or use `fixed`.", "Inviértalos o sepárelos, o use `fixed`.")
        if self.range is not None and self.range[0] >= self.range[1]:
            cause = Text("the range's first number is not below its second", "el rango no va de menor a mayor")
            raise bad_input(cause, fix)
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise bad_input(_BACKWARDS, fix, "min")
        return self
