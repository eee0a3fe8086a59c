"""A batch manifest: which stocks to run, and which steps on each. Paths are relative to the manifest."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from fishassess.reading.yaml_document import read_yaml
from fishassess.stock.section import NonNegative, OneOrMore, Section

StepName = Literal["fit", "risk", "diagnose", "refpoints", "sustainability", "mse", "report"]


class BatchEntry(Section):
    """A stock file or a folder of them. Without `models`, all are fitted and the first gets the other steps."""

    file: str
    models: OneOrMore[str] = []
    steps: OneOrMore[StepName] | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        return {"file": written} if isinstance(written, str) else written


class Tolerance(Section):
    """Relative differences allowed from the baseline. `sampled` is for every figure of a sampled posterior."""

    estimates: NonNegative = 0.005
    cba: NonNegative = 0.02
    sampled: NonNegative = 0.15


class Manifest(Section):
    stocks: Annotated[OneOrMore[BatchEntry], Field(min_length=1)]
    steps: OneOrMore[StepName] = ["fit", "risk"]
    config: str | None = None
    workers: Annotated[int, Field(ge=1)] | None = None
    baseline: str | None = None
    tolerance: Tolerance = Field(default_factory=Tolerance)


def load_manifest(path: Path) -> Manifest:
    content, origin = read_yaml(path)
    with origin.locating():
        return Manifest.read(content)
