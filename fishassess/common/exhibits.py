"""Tables and charts as plain data.

Any layer may describe one; only `output` draws them, so each is written once for the terminal, CSV,
workbook, image files and report, in either language.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from fishassess.common.text import Text, Words

# The part of the report an exhibit belongs to.
Topic = Literal["data", "fit", "diagnostics", "reference", "risk", "mse", "methods"]
Cell = Words | int | float | None
Dashes = Literal["solid", "dashed", "dotted"]
# A position in the palette, or a colour with a meaning.
Colour = int | Literal["black", "grey", "red", "orange", "yellow", "green"]


@dataclass(frozen=True)
class Table:
    """`name` is the file stem. A `detail` table goes to files and the report, but not to the terminal.

    The first `keys` columns tell the rows apart, and are repeated where a wide table is continued.
    """

    name: str
    title: Words
    headers: Sequence[Words | int]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[Words] = ()
    topic: Topic = "fit"
    detail: bool = False
    keys: int = 1

    def is_text(self, column: int) -> bool:
        """Whether a column is mostly words, and so aligned to the left."""
        return 2 * sum(isinstance(row[column], str | Text) for row in self.rows) > len(self.rows)


@dataclass(frozen=True)
class Line:
    x: ArrayLike
    y: ArrayLike
    label: Words = ""
    colour: Colour = 0
    dashes: Dashes = "solid"
    faint: bool = False


@dataclass(frozen=True)
class Points:
    """`tags` writes a short text beside the points at the given positions. `lower` and `upper` are error bars."""

    x: ArrayLike
    y: ArrayLike
    label: Words = ""
    colour: Colour = "black"
    faint: bool = False
    tags: Sequence[tuple[int, Words]] = ()
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None


@dataclass(frozen=True)
class Band:
    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    label: Words = ""
    colour: Colour = 0


@dataclass(frozen=True)
class Bars:
    x: ArrayLike
    height: ArrayLike
    label: Words = ""
    colour: Colour = 0
    base: ArrayLike = 0.0


@dataclass(frozen=True)
class Bubbles:
    """Circles with area in proportion to |size|, filled where it is positive."""

    x: ArrayLike
    y: ArrayLike
    size: ArrayLike


@dataclass(frozen=True)
class Rule:
    """A line across the panel, where `axis` has the value `at`."""

    axis: Literal["x", "y"]
    at: float
    label: Words = ""
    colour: Colour = "grey"
    dashes: Dashes = "dashed"


@dataclass(frozen=True)
class Region:
    """A shaded rectangle behind the data."""

    x: tuple[float, float]
    y: tuple[float, float]
    colour: Colour
    label: Words = ""


@dataclass(frozen=True)
class Contours:
    """Lines where `height`, of shape (y, x), equals each of the rising `levels`; `labels` names them.

    What lies under each level is shaded, so the lowest part is the darkest.
    """

    x: ArrayLike
    y: ArrayLike
    height: ArrayLike
    levels: Sequence[float]
    labels: Sequence[Words] = ()
    colour: Colour = 0


@dataclass(frozen=True)
class Intervals:
    """Points with error bars both ways."""

    x: ArrayLike
    y: ArrayLike
    x_low: ArrayLike
    x_high: ArrayLike
    y_low: ArrayLike
    y_high: ArrayLike
    label: Words = ""
    colour: Colour = 0


@dataclass(frozen=True)
class Grid:
    """A table that fills its panel. `shade`, of shape (rows, columns), runs from 0 (worst) to 1; NaN is unshaded."""

    rows: Sequence[Words]
    columns: Sequence[Words]
    cells: Sequence[Sequence[Cell]]
    shade: ArrayLike


Layer = Line | Points | Band | Bars | Bubbles | Rule | Region | Contours | Intervals | Grid


@dataclass(frozen=True)
class Panel:
    """Axes whose values are all of integer type (years, ages) get whole ticks and no thousands mark.

    `x_names` labels the positions 0, 1, 2, ... instead. The y axis includes zero unless `from_zero` is off.
    """

    x_label: Words
    y_label: Words
    layers: Sequence[Layer]
    title: Words = ""
    from_zero: bool = True
    log_x: bool = False
    log_y: bool = False
    x_limits: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None
    x_names: Sequence[Words] = ()


@dataclass(frozen=True)
class Chart:
    """`name` is the file stem. Panels fill rows of `columns`."""

    name: str
    title: Words
    panels: Sequence[Panel]
    topic: Topic = "fit"
    columns: int = 2


Exhibit = Table | Chart
