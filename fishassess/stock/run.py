"""How a run is carried out, as stated in a stock file, in a run profile, or by flags."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from fishassess.common import limits
from fishassess.common.text import Language
from fishassess.reading.yaml_document import read_yaml
from fishassess.stock.risk import Risk
from fishassess.stock.section import OneOrMore, Probability, Section


class Run(Section):
    """The settings that decide the numbers."""

    replicates: Annotated[int, Field(ge=0, le=limits.REPLICATES)] = 1000
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    bootstrap: Literal["parametric", "residual"] | None = None
    inflate_residuals: bool = False
    interval: Probability = 0.9


class Profile(Run):
    """A file in `configs/`: run settings, risk settings and the look of the output."""

    risk: Risk | None = None
    lang: Language = "en"
    plots: bool = True
    plot_formats: OneOrMore[Literal["png", "pdf", "svg"]] = ["png"]
    dpi: Annotated[int, Field(ge=50, le=600)] = 150


def load_profile(path: str | Path) -> Profile:
    """Read a run profile such as `configs/quick.yaml`."""
    content, origin = read_yaml(Path(path))
    with origin.locating():
        return Profile.read(content, {"folder": Path(path).parent})
