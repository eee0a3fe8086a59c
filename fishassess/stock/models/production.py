"""Settings of the `production` engine."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.section import Positive, Section

_BAYES_KEYS = ("index_error", "early_process_sd", "sampler")


class SamplerSettings(Section):
    """`warmup` and `max_iterations` count iterations of each chain. Sampling stops sooner once the chains agree."""

    chains: Annotated[int, Field(ge=8, le=256)] = 32
    warmup: Annotated[int, Field(ge=100, le=10_000)] = 150
    max_iterations: Annotated[int, Field(ge=20, le=20_000)] = 1200
    acceptance: Annotated[float, Field(ge=0.6, le=0.99)] = 0.9


class ProductionSettings(ModelSettings):
    """A surplus-production model: by maximum likelihood with observation error, or Bayesian with process error too."""

    engine: Literal["production"]
    form: Literal["schaefer", "fox", "pella_tomlinson"] = "schaefer"
    method: Literal["likelihood", "bayes"] = "likelihood"
    parameters: dict[str, ParameterSetting] = {}
    # A prior on r: one of FishBase's classes, or worked out from the stock's biology.
    resilience: Literal["very_low", "low", "medium", "high", "life_history"] | None = None
    # Whether an index's σ scales its stated CVs, as by default, or is a further error added to them.
    index_error: Literal["scaled", "added"] | None = None
    # The process error before the first year with an index, if it is not `process_sd`.
    early_process_sd: Positive | None = None
    sampler: SamplerSettings | None = None

    @property
    def ignores(self) -> frozenset[str]:  # type: ignore[override]
        unused = frozenset({"catch_at_age", "indices.at_age", "fleets.selectivity"})
        return unused if self.resilience == "life_history" else unused | {"biology"}

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """`resilience` may be spelt as FishBase does ("Very low")."""
        if not isinstance(written, dict):
            return written
        written = dict(written)
        if isinstance(written.get("resilience"), str):
            written["resilience"] = written["resilience"].strip().lower().replace(" ", "_")
        return written

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        for key in _BAYES_KEYS:
            if self.method != "bayes" and getattr(self, key) is not None:
                cause = Text("this key applies only to the Bayesian model", "esta clave es solo del modelo bayesiano")
                fix = Text("Add `method: bayes`, or remove it.", "Agregue `method: bayes`, o quítela.")
                raise bad_input(cause, fix, key)
        return self
