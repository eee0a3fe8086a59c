"""The `mse` block: operating models that hold the truth, and procedures that set quotas from simulated data."""

from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fishassess.common import limits
from fishassess.common.errors import KeyPath, Problem, bad_input, suggest
from fishassess.common.text import Text
from fishassess.stock.amounts import CatchAmount, Target
from fishassess.stock.procedures import PERFECT, Procedure
from fishassess.stock.risk import OPTION_KEYS, Criterion, Option, Scenario
from fishassess.stock.section import Positive, Probability, Section, Year, word_or

# Names under `observation` that are not indices.
CATCH, CATCH_AT_AGE = "catch", "catch_at_age"
_KEYS_OF = {CATCH: {"sd", "autocorrelation", "reported"}, CATCH_AT_AGE: {"sd", "autocorrelation"}}
_LARGEST_SD = 3
_REMOVE = Text("Remove it.", "Quítela.")


class Monitoring(Section):
    """How one index, or the catch, is observed in the future. `sd` is on the log scale.

    `trend` is the yearly change in catchability, `every` the years between surveys, and `until` the year of the
    last. `reported` is the share of the true catch that is declared.
    """

    sd: Annotated[
        Literal["fit"] | float, word_or(("fit",), lambda sd: 0 <= sd <= _LARGEST_SD, "a log-scale s.d. from 0 to 3")
    ] = "fit"
    autocorrelation: Annotated[
        Literal["fit"] | float, word_or(("fit",), lambda link: -1 < link < 1, "a number between −1 and 1")
    ] = "fit"
    power: Annotated[float, Field(gt=0, le=5)] | None = None
    trend: Annotated[float, Field(gt=-0.5, lt=0.5)] = 0.0
    every: Annotated[int, Field(ge=1, le=limits.PROJECTION_YEARS)] = 1
    until: Year | None = None
    reported: Annotated[float, Field(gt=0, le=10)] = 1.0


class Implementation(Section):
    """The catch is the quota × `bias` on average, with log-scale s.d. `sd`, and never takes F above `max_rate`."""

    bias: Annotated[float, Field(gt=0, le=10)] = 1.0
    sd: Annotated[float, Field(ge=0, le=_LARGEST_SD)] = 0.0
    max_rate: Positive | None = None


class Conditions(Scenario):
    """The assumptions of a risk scenario, with the errors of observation and implementation."""

    observation: dict[str, Monitoring] = {}
    implementation: Implementation | None = None

    @model_validator(mode="after")
    def _states_only_conditions(self) -> Self:
        for key in sorted(self.model_fields_set & {*OPTION_KEYS, "control"}):
            cause = Text("here the procedures decide the fishing", "aquí los procedimientos deciden la pesca")
            raise bad_input(cause, Text("State it under `procedures`.", "Indíquelo en `procedures`."), key)
        for name, monitoring in self.observation.items():
            allowed = _KEYS_OF.get(name, Monitoring.model_fields.keys() - {"reported"})
            for key in sorted(monitoring.model_fields_set - allowed):
                cause = Text("this key does not apply to '{name}'", "esta clave no se aplica a '{name}'", name=name)
                raise bad_input(cause, _REMOVE, "observation", name, key)
        return self

    def overridden(self, other: Section | None) -> Self:
        """`observation` is merged name by name."""
        merged = super().overridden(other)
        if not isinstance(other, Conditions) or not other.observation:
            return merged
        stated = {
            name: self.observation.get(name, Monitoring()).overridden(each) for name, each in other.observation.items()
        }
        return merged.model_copy(update={"observation": self.observation | stated})


class OperatingModelSettings(Conditions):
    """A model of the file taken as the truth. A `robustness` case is shown apart, and never pooled or tuned on."""

    model: str | None = None
    like: str | None = None
    weight: Positive = 1.0
    robustness: bool = False

    @model_validator(mode="after")
    def _has_no_interim(self) -> Self:
        if self.interim is not None:
            cause = Text("all operating models share one interim quota", "los modelos operativos comparten este cupo")
            raise bad_input(
                cause, Text("State it directly under `mse`.", "Indíquelo directamente en `mse`."), "interim"
            )
        return self


class Mse(Conditions):
    """A closed-loop evaluation. What is not stated of the question is taken from `risk`."""

    target: Target | None = None
    max_risk: Probability | None = None
    min_green: Probability | None = None
    criterion: Criterion | None = None
    horizon: Year | None = None
    simulations: Annotated[int, Field(ge=1, le=limits.SIMULATIONS)] | None = None
    data_lag: Annotated[int, Field(ge=1, le=10)] | None = None
    interval: Annotated[int, Field(ge=1, le=limits.PROJECTION_YEARS)] = 1
    last_quota: CatchAmount | None = None
    operating_models: dict[str, OperatingModelSettings] = {}
    procedures: dict[str, Procedure] = {}

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """A bare amount under `interim` is a catch."""
        if isinstance(written, dict) and isinstance(written.get("interim"), str | float | int):
            return written | {"interim": {"catch": written["interim"]}}
        return written

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.interim is not None and not is_quota(self.interim):
            cause = Text("interim years are fished with a quota", "los años intermedios se pescan con un cupo")
            raise bad_input(cause, Text("Write {{catch: 19000}}.", "Escriba {{catch: 19000}}."), "interim")
        cases = self.inherited_operating_models().values()
        if cases and all(case.robustness for case in cases):
            cause = Text("every operating model is a robustness case", "todos los modelos operativos son de robustez")
            fix = Text("Leave `robustness` off at least one.", "Quite `robustness` de al menos uno.")
            raise bad_input(cause, fix, "operating_models")
        return self

    def inherited_operating_models(self) -> dict[str, OperatingModelSettings]:
        """Each with the keys of the earlier one that it is `like`."""
        filled: dict[str, OperatingModelSettings] = {}
        for name, case in self.operating_models.items():
            if case.like is not None and case.like not in filled:
                cause = Text(
                    "there is no operating model '{name}' above this one",
                    "no hay un modelo operativo '{name}' antes de este",
                    name=case.like,
                )
                raise bad_input(cause, suggest(case.like, filled), "operating_models", name, "like")
            filled[name] = case if case.like is None else filled[case.like].overridden(case)
        return filled

    def unknown_names(self, models: Collection[str], indices: Collection[str]) -> Iterator[Problem]:
        """The models and indices that it names but the stock lacks."""
        observed = [*indices, CATCH, CATCH_AT_AGE]
        named: list[tuple[str | None, Collection[str], KeyPath]] = [
            (name, observed, ("observation", name)) for name in self.observation
        ]
        for key, case in self.operating_models.items():
            named.append((case.model, models, ("operating_models", key, "model")))
            named += [(name, observed, ("operating_models", key, "observation", name)) for name in case.observation]
        for key, procedure in self.procedures.items():
            named.append((procedure.assess, [*models, PERFECT], ("procedures", key, "assess")))
            if procedure.index_rule is not None:
                named.append((procedure.index_rule.index, indices, ("procedures", key, procedure.kind, "index")))
        for name, known, path in named:
            if name is not None and name not in known:
                cause = (
                    Text("there is no model '{name}'", "no hay un modelo '{name}'", name=name)
                    if known is not observed and known is not indices
                    else Text("there is no index '{name}'", "no hay un índice '{name}'", name=name)
                )
                yield Problem(cause, suggest(name, known), ("mse", *path))


def is_quota(option: Option) -> bool:
    return option.catch is not None and not option.extra_catch
