"""What a user may say of any parameter: fix it, bound it, suggest a start, or give it a prior."""

from typing import Any, Literal, Self

from pydantic import model_validator

from fishassess.common.errors import bad_input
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
            wanted = ", or ".join(" and ".join(choice) for choice in choices)
            raise bad_input(f"a {self.distribution} prior takes {wanted}", "Give exactly those.")
        if self.min is not None and self.max is not None:
            if self.min >= self.max:
                raise bad_input("`min` is not below `max`", "Swap or widen them.", "min")
            if self.distribution == "log_uniform" and self.min <= 0:
                raise bad_input("a log_uniform prior needs `min` above zero", "Raise it.", "min")
        return self


class ParameterSetting(Section):
    """A bare number is short for {fixed: number}; naming a parameter with {} or `estimated` frees it."""

    fixed: float | None = None
    start: float | None = None
    min: float | None = None
    max: float | None = None
    prior: Prior | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if written == "estimated":
            return {}
        return {"fixed": written} if isinstance(written, int | float) else written

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.fixed is not None and (others := sorted(self.model_fields_set - {"fixed"})):
            raise bad_input(f"a fixed parameter has no use for `{others[0]}`", "Remove one of them.", others[0])
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise bad_input("`min` is not below `max`", "Swap or widen them, or use `fixed`.", "min")
        return self
