"""Tables as lines of text of a given width."""

import re
from collections.abc import Iterator
from itertools import pairwise

from rich.cells import cell_len, chop_cells

from fishassess.common.exhibits import Table
from fishassess.common.text import Language, render
from fishassess.output.names import printable
from fishassess.output.rounding import shown_rows

_LONGEST_WORD, _NARROWEST_LABEL = 30, 14


def line_breaks(text: str, width: int) -> Iterator[int]:
    """Where each line after the first starts. No word is cut."""
    start = 0
    for word in re.finditer(r"[^ ]+", text):
        if word.start() > start and cell_len(text[start : word.end()]) > width:
            yield (start := word.start())


def table_lines(table: Table, language: Language, available: int) -> Iterator[str]:
    """A table that is too wide is continued below with its labels, so that no number is ever cut."""
    headers = [printable(render(header, language)) for header in table.headers]
    rows, is_text = shown_rows(table, language), [table.is_text(at) for at in range(len(headers))]
    spans = [_span(header, [row[at] for row in rows], is_text[at]) for at, header in enumerate(headers)]
    for number, columns in enumerate(_column_groups([least for least, _ in spans], table.keys, available)):
        widths, gap = _widths([spans[at] for at in columns], available)
        layout = [(at, width, is_text[at]) for at, width in zip(columns, widths, strict=True)]
        yield from [""] * (number > 0)
        if any(headers):
            yield from _row_lines(headers, layout, gap, hangs=False)
            yield "─" * (sum(widths) + gap * (len(widths) - 1))
        for row in rows:
            yield from _row_lines(row, layout, gap, hangs=True)


def _row_lines(row: list[str], layout: list[tuple[int, int, bool]], gap: int, hangs: bool) -> Iterator[str]:
    """Wrapped cells hang from the top of a row, and wrapped headings stand on its bottom."""
    cells = [_wrapped(row[at], width) for at, width, _ in layout]
    height = max(map(len, cells))
    filled = [lines + blank if hangs else blank + lines for lines in cells for blank in [[""] * (height - len(lines))]]
    for parts in zip(*filled, strict=True):
        padded = (
            part + " " * (width - cell_len(part)) if is_text else " " * (width - cell_len(part)) + part
            for part, (_, width, is_text) in zip(parts, layout, strict=True)
        )
        yield (" " * gap).join(padded).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    text = re.sub(r"[\t\n]", " ", text)
    lines = (text[start:end].rstrip() for start, end in pairwise([0, *line_breaks(text, width), len(text)]))
    return [piece for line in lines for piece in chop_cells(line, width) or [""]]


def _span(header: str, cells: list[str], is_text: bool) -> tuple[int, int]:
    """The least width of a column, with its words wrapped, and the width at which it reads best."""
    longest = max(map(cell_len, cells), default=0)
    words = header.split() + [word for cell in cells for word in (cell.split() if is_text else [cell])]
    least = max(min(max(map(cell_len, words), default=1), _LONGEST_WORD), min(longest, _NARROWEST_LABEL))
    return least, max(least, longest, min(cell_len(header), max(11, cell_len(header) // 2 + 3)))


def _widths(spans: list[tuple[int, int]], available: int) -> tuple[list[int], int]:
    """Each column's width, and the gap between them. What room is left goes to those that are most cramped."""
    widths, gaps = [least for least, _ in spans], len(spans) - 1
    gap = 2 if sum(widths) + 2 * gaps <= available else 1
    for _ in range(available - sum(widths) - gap * gaps):
        at = max(range(len(spans)), key=lambda each: spans[each][1] - widths[each])
        widths[at] = min(widths[at] + 1, spans[at][1])
    return widths, gap


def _column_groups(widths: list[int], keys: int, available: int) -> Iterator[list[int]]:
    """Columns that fit side by side; each group starts with the first `keys` columns."""
    labels = list(range(min(keys, len(widths))))
    group = list(labels)
    for at in range(len(labels), len(widths)):
        if group != labels and sum(widths[each] + 1 for each in [*group, at]) - 1 > available:
            yield group
            group = list(labels)
        group.append(at)
    yield group
