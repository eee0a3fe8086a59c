"""A report as a list of blocks, which the web page and the Word file both show."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from fishassess.common.checks import Verdict
from fishassess.common.exhibits import Chart, Grid, Table
from fishassess.common.text import Language, Text, Words, render
from fishassess.output.names import printable
from fishassess.output.rounding import shown_rows

TABLE, FIGURE = Text("Table", "Tabla"), Text("Figure", "Figura")
# What fits across a printed page: characters in small type, with two between columns.
_PAGE_CHARACTERS = 114


@dataclass(frozen=True)
class Heading:
    """Level 0 is a title. A heading with an `anchor` is listed in the contents."""

    kind: ClassVar = "heading"
    level: int
    words: Words
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    """`lead` is set in bold before the rest, in the colour of `tone`."""

    kind: ClassVar = "paragraph"
    words: Words
    style: Literal["plain", "small", "byline", "headline", "bullet", "code"] = "plain"
    lead: Words = ""
    tone: Verdict | None = None


@dataclass(frozen=True)
class TableBlock:
    """Without a `number` it has its title alone. One that is not `printed` is too long for paper."""

    kind: ClassVar = "table"
    table: Table
    number: int | None = None
    printed: bool = True


@dataclass(frozen=True)
class FigureBlock:
    """`stem` names its files, and `warning` is drawn on it. A figure without a `number` is an advice sheet's."""

    kind: ClassVar = "figure"
    chart: Chart
    stem: str
    number: int | None = None
    warning: Words = ""

    @property
    def is_wide(self) -> bool:
        has_grid = any(isinstance(layer, Grid) for panel in self.chart.panels for layer in panel.layers)
        return self.number is None or has_grid or (self.chart.columns > 1 and len(self.chart.panels) > 1)


Passage = Heading | Paragraph | TableBlock | FigureBlock


@dataclass(frozen=True)
class AdviceSheet:
    """One page, which fits in type of `font_size` points."""

    blocks: list[Passage]
    font_size: float


@dataclass(frozen=True)
class Report:
    """`notice` is repeated on every page and under every table."""

    title: Words
    authors: list[str]
    notice: Words
    sheets: list[AdviceSheet]
    body: list[Passage]

    @property
    def figures(self) -> list[FigureBlock]:
        blocks = [*(block for sheet in self.sheets for block in sheet.blocks), *self.body]
        return [block for block in blocks if isinstance(block, FigureBlock)]


class PrintedPart(NamedTuple):
    """Columns that fit across a page. `widths` are in characters, once headings and long texts are wrapped."""

    headers: list[str]
    rows: list[list[str]]
    is_text: list[bool]
    widths: list[int]


def printed_parts(table: Table, language: Language, whole: bool = False) -> Iterator[PrintedPart]:
    """Unless it is kept `whole`, a table wider than the page is cut into even parts that repeat its labels."""
    headers, rows = [printable(render(each, language)) for each in table.headers], shown_rows(table, language)
    is_text = [table.is_text(at) and not (whole and at) for at in range(len(headers))]
    widths = [_width(header, [row[at] for row in rows], is_text[at]) for at, header in enumerate(headers)]
    for group in [list(range(len(headers)))] if whole else _column_groups(widths, table.keys):
        part_headers, *part_rows = ([cells[at] for at in group] for cells in (headers, *rows))
        yield PrintedPart(part_headers, part_rows, [is_text[at] for at in group], [widths[at] for at in group])


def _width(header: str, cells: list[str], is_text: bool) -> int:
    longest = max(map(len, cells), default=1)
    # Bold headings are wider than the figures under them.
    word = min(round(1.15 * max(map(len, header.split()), default=1)), 18)
    return 2 + max(word, min(len(header) // 3, 16), min(longest, 28 if is_text else 20))


def _column_groups(widths: list[int], keys: int) -> list[list[int]]:
    labels, rest = list(range(min(keys, len(widths)))), list(range(keys, len(widths)))
    room = _PAGE_CHARACTERS - sum(widths[:keys])
    for parts in range(1, len(rest) + 1):
        size = -(-len(rest) // parts)
        groups = [rest[first : first + size] for first in range(0, len(rest), size)]
        if len(rest) < 4 or size == 1 or all(sum(widths[at] for at in group) <= room for group in groups):
            return [labels + group for group in groups]
    return [labels]
