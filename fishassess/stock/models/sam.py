"""Settings of the `sam` engine. Their names in SAM's `model.cfg` are in docs/engines/sam.md."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fishassess.common.errors import KeyPath, bad_input, suggest
from fishassess.common.text import Text
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.models.age_groups import ALL, EACH, NONE, AgeGroups, read_groups, read_range
from fishassess.stock.section import Section, Span

StatedAge = Annotated[int, Field(ge=0, le=1000)]


def _years(written: str) -> str:
    read_range(written)
    return written


class FleetErrors(Section):
    """Ages that share a log s.d., and a correlation with the next age. By default one s.d., and no correlation."""

    sd: AgeGroups = None
    correlation: AgeGroups = None


class CatchErrors(FleetErrors):
    """`scaling` gives, for years of doubtful reporting, the ages that share an estimated factor on the catch."""

    scaling: dict[Annotated[str, AfterValidator(_years)], AgeGroups] = {}


class SurveySettings(FleetErrors):
    """`q` and `power` are the ages that share a catchability, and an exponent on abundance."""

    q: AgeGroups = None
    q_plateau_age: StatedAge | None = None
    power: AgeGroups = None


class SamSettings(AgeBasedSettings):
    """State-space catch at age."""

    ignores: ClassVar[frozenset[str]] = frozenset({"biology.selectivity", "indices.fleet", "indices.detection_limit"})

    engine: Literal["sam"]
    fbar_ages: Span | None = None
    plus_group: StatedAge | None = None
    sum_of_products: Literal["none", "correct"] = "none"
    f_plateau_age: StatedAge | None = None
    f_states: AgeGroups = None
    f_sd: AgeGroups = None
    f_correlation: Literal["by_distance", "equal", "none"] = "by_distance"
    n_sd: AgeGroups = None
    q_plateau_age: StatedAge | None = None
    power_max_age: StatedAge | None = None
    catch: CatchErrors = Field(default_factory=CatchErrors)
    surveys: dict[str, SurveySettings] = {}
    recruitment: Literal["ricker", "beverton_holt", "hockey_stick"] = "beverton_holt"
    recruitment_process: Literal["random_walk", "curve"] = "random_walk"
    peel: Literal["by_year", "by_fleet"] = "by_year"

    @model_validator(mode="after")
    def _shares_each_name(self) -> Self:
        """A name for all of a fleet's ages that nothing else has is most likely a mistyped word."""
        blocks: dict[KeyPath, Section] = {(): self, ("catch",): self.catch}
        blocks |= {("surveys", name): survey for name, survey in self.surveys.items()}
        for key in ("f_states", "f_sd", "n_sd", "sd", "correlation", "q", "power"):
            stated = {path: getattr(block, key, None) for path, block in blocks.items()}
            named = [(path, group) for path, each in stated.items() if each is not None for group in read_groups(each)]
            names = [group.name for _, group in named]
            for path, group in named:
                if group.ages is None and group.name not in (None, EACH, NONE) and names.count(group.name) == 1:
                    cause = Text(
                        "nothing else shares the name '{name}'", "nada más comparte el nombre '{name}'", name=group.name
                    )
                    others = [name for name in names if name and name != group.name]
                    raise bad_input(cause, suggest(group.name, [EACH, ALL, NONE, *others]), *path, key)
        return self

    @model_validator(mode="after")
    def _has_smooth_curve(self) -> Self:
        if self.recruitment_process == "curve" and self.recruitment == "hockey_stick":
            raise bad_input(
                Text(
                    "a hockey stick cannot be fitted inside the model",
                    "el palo de hockey no puede ajustarse dentro del modelo",
                ),
                Text(
                    "Use ricker or beverton_holt, or remove `recruitment_process`.",
                    "Use ricker o beverton_holt, o quite `recruitment_process`.",
                ),
                "recruitment",
            )
        return self
