"""Tables, verdicts and progress on the terminal. Users' text is never read as markup."""

import math
import os
import re
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from fishassess.advice.outcomes import Advice
from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS, Check, Verdict, verdict_of
from fishassess.common.exhibits import Exhibit, Table
from fishassess.common.progress import listening
from fishassess.common.text import Language, Text, Words, joined, render
from fishassess.output.names import printable
from fishassess.output.overview import models_table, shared_checks
from fishassess.output.results import StockResults
from fishassess.output.rounding import shown_rows
from fishassess.output.summary import cba_sentence, verdict_sentence

_STYLES = {"ok": "bold green", "note": "cyan", "caution": "bold yellow", "unreliable": "bold red"}
_PIPED_WIDTH = 80
_LONGEST_WORD, _NARROWEST_LABEL = 30, 14
_SECONDS_BETWEEN_FRAMES = 0.1


class Terminal:
    def __init__(self, language: Language = "en") -> None:
        self.language = language
        is_sized = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit()
        self.console = Console(highlight=False, width=None if is_sized else _PIPED_WIDTH)

    def _text(self, value: object, style: str = "") -> RichText:
        return RichText(printable(render(value, self.language)), style)

    def say(self, words: Words, style: str = "") -> None:
        self._paragraph(self._text(words, style))

    def heading(self, words: Words, notice: Words = "") -> None:
        self.console.print()
        self.say(words, "bold underline")
        if notice:
            self.say(notice, _STYLES["caution"])

    def results(self, results: StockResults, keys: Collection[str] | None = None) -> None:
        """Each model's tables from the parts named in `keys` (by default all), then its verdict."""
        notice = terms.ILLUSTRATIVE if results.stock.illustrative else ""
        for name, model in results.models.items():
            self.heading(joined(" · ", results.title, f"{name} ({model.fit.engine})"), notice)
            self.tables(each for part in model.parts if keys is None or part.key in keys for each in part.exhibits)
            self.verdict(model.checks)
        if results.findings:
            self.heading(results.title, notice)
            self.tables(exhibit for each in results.findings for exhibit in each.exhibits)
            self.checks(results.checks)

    def overview(self, results: StockResults) -> None:
        """All the models in one table, and each kind of caveat once."""
        self.heading(results.title, terms.ILLUSTRATIVE if results.stock.illustrative else "")
        self.table(models_table(results))
        self.console.print()
        self.checks(shared_checks(results))
        hint = Text(
            "--details prints each model's tables, and its caveats with what to do.",
            "--details muestra las tablas de cada modelo, y sus salvedades con qué hacer.",
        )
        self.say(hint, "dim")

    def conclusions(self, results: StockResults) -> None:
        for name, model in results.models.items():
            if model.advice is not None:
                self.conclusion(model.advice, model.verdict, name if len(results.models) > 1 else "")

    def conclusion(self, advice: Advice, verdict: Verdict, name: str = "") -> None:
        self.console.print()
        notice = terms.ILLUSTRATIVE if advice.fit.stock.illustrative else ""
        self.say(joined(" ", notice, joined(": ", name, cba_sentence(advice, verdict))), _STYLES[verdict])

    def tables(self, exhibits: Iterable[Exhibit]) -> None:
        for exhibit in exhibits:
            if isinstance(exhibit, Table) and not exhibit.detail:
                self.table(exhibit)

    def table(self, table: Table) -> None:
        """A table too wide for the window is continued below with its labels, so that no number is ever cut."""
        headers = [self._text(header) for header in table.headers]
        cells = shown_rows(table, self.language)
        is_text = [table.is_text(at) for at in range(len(headers))]
        spans = [_span(header.plain, [row[at] for row in cells], is_text[at]) for at, header in enumerate(headers)]
        self.console.print()
        self.say(table.title, "bold")
        for columns in _column_groups([least for least, _ in spans], table.keys, self.console.width):
            widths, gap = _widths([spans[at] for at in columns], self.console.width)
            grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=0, show_header=any(map(len, headers)))
            widths[1:] = [width + gap - 1 for width in widths[1:]]
            for at, width in zip(columns, widths, strict=True):
                grid.add_column(headers[at], width=width, justify="left" if is_text[at] else "right", overflow="fold")
            for row in cells:
                grid.add_row(*(RichText(row[at]) for at in columns))
            self.console.print(grid)
        for note in table.notes:
            self.say(note, "dim")

    def verdict(self, checks: list[Check]) -> None:
        verdict = verdict_of(checks)
        self.console.print()
        self.say(verdict_sentence(verdict), _STYLES[verdict])
        self.checks(checks)

    def checks(self, checks: list[Check]) -> None:
        for check in checks:
            line = self._text(joined("", VERDICT_WORDS[check.severity], f" ({check.code}): "), _STYLES[check.severity])
            self._paragraph(RichText.assemble(line, self._text(check.message)), "- ")

    def _paragraph(self, text: RichText, bullet: str = "") -> None:
        """A word longer than the line, such as a path, is left whole so that it can be copied."""
        width = self.console.width - len(bullet)
        lines = [
            line for part in text.split(allow_blank=True) for line in part.divide(list(_breaks(part.plain, width)))
        ]
        for number, line in enumerate(lines):
            line.rstrip()
            self.console.print(RichText.assemble(" " * len(bullet) if number else bullet, line), soft_wrap=True)


def _breaks(text: str, width: int) -> Iterator[int]:
    start = 0
    for word in re.finditer(r"[^ ]+", text):
        if word.start() > start and cell_len(text[start : word.end()]) > width:
            yield (start := word.start())


def _span(header: str, cells: list[str], is_text: bool) -> tuple[int, int]:
    """The least width of a column, with its words wrapped, and the width at which it reads best."""
    longest = max(map(cell_len, cells), default=0)
    words = header.split() + [word for cell in cells for word in (cell.split() if is_text else [cell])]
    least = max(min(max(map(cell_len, words), default=1), _LONGEST_WORD), min(longest, _NARROWEST_LABEL))
    return least, max(least, longest, min(cell_len(header), 11))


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


@contextmanager
def progress_bar(language: Language) -> Iterator[None]:
    """Show a bar on the error stream while work runs, but only when a person is watching it."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    # It has no thread to refresh it, since forking a process that has threads is not safe.
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
    task, drawn = bar.add_task("", total=1.0), -math.inf

    def show(name: Text, fraction: float) -> None:
        nonlocal drawn
        description = printable(render(name, language))
        if description != bar.tasks[0].description or time.monotonic() - drawn > _SECONDS_BETWEEN_FRAMES:
            bar.update(task, description=description, completed=fraction)
            bar.start()
            bar.refresh()
            drawn = time.monotonic()

    try:
        with listening(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()
