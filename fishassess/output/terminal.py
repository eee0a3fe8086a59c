"""Tables, verdicts and progress on the terminal. Users' text is never read as markup."""

import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS, Check, verdict_of
from fishassess.common.exhibits import Exhibit, Table
from fishassess.common.progress import listening
from fishassess.common.text import Language, Text, Words, joined, render
from fishassess.output.names import printable
from fishassess.output.results import StockResults

_STYLES = {"ok": "bold green", "note": "cyan", "caution": "bold yellow", "unreliable": "bold red"}
_PIPED_WIDTH = 120
_WIDEST_LABEL = 44
_SECONDS_BEFORE_BAR = 0.5


class Terminal:
    def __init__(self, language: Language = "en") -> None:
        self.language = language
        self.console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)

    def _text(self, value: object, style: str = "") -> RichText:
        return RichText(printable(render(value, self.language)), style)

    def say(self, words: Words, style: str = "") -> None:
        self.console.print(self._text(words, style), soft_wrap=True)

    def heading(self, words: Words, notice: Words = "") -> None:
        self.console.print()
        self.say(words, "bold underline")
        if notice:
            self.say(notice, _STYLES["caution"])

    def results(self, results: StockResults, keys: Collection[str] | None = None) -> None:
        """Each model's tables from the parts named in `keys` (by default all), then its verdict."""
        notice = terms.ILLUSTRATIVE if results.stock.illustrative else ""
        for name, model in results.models.items():
            self.heading(joined(" · ", results.stock.name, f"{name} ({model.fit.engine})"), notice)
            self.tables(each for part in model.parts if keys is None or part.key in keys for each in part.exhibits)
            self.verdict(model.checks)
        if results.findings:
            self.heading(results.stock.name, notice)
            self.tables(exhibit for each in results.findings for exhibit in each.exhibits)
            self.checks(results.checks)

    def tables(self, exhibits: Iterable[Exhibit]) -> None:
        for exhibit in exhibits:
            if isinstance(exhibit, Table) and not exhibit.detail:
                self.table(exhibit)

    def table(self, table: Table) -> None:
        """A table too wide for the window is continued below, so that no number is ever cut."""
        headers = [self._text(header) for header in table.headers]
        cells = [[self._text(cell) for cell in row] for row in table.rows]
        is_text = [table.is_text(at) for at in range(len(headers))]
        widths = []
        for at, header in enumerate(headers):
            longest = max((cell_len(row[at].plain) for row in cells), default=0)
            words = max(map(cell_len, header.plain.split()), default=0)
            roomy = min(cell_len(header.plain), 11)
            widths.append(
                max(
                    min(longest, _WIDEST_LABEL, self.console.width // 2) if is_text[at] else longest,
                    min(words, 30),
                    roomy,
                )
            )
        self.console.print()
        self.say(table.title, "bold")
        for columns in _column_groups(widths, self.console.width):
            grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for at in columns:
                grid.add_column(
                    headers[at], width=widths[at], justify="left" if is_text[at] else "right", overflow="fold"
                )
            for row in cells:
                grid.add_row(*(row[at] for at in columns))
            self.console.print(grid)
        for note in table.notes:
            self._paragraph(self._text(note, "dim"))

    def verdict(self, checks: list[Check]) -> None:
        verdict = verdict_of(checks)
        line = Text(
            "Verdict: {word}. {meaning}",
            "Veredicto: {word}. {meaning}",
            word=VERDICT_WORDS[verdict],
            meaning=VERDICT_MEANINGS[verdict],
        )
        self.console.print()
        self.say(line, _STYLES[verdict])
        self.checks(checks)

    def checks(self, checks: list[Check]) -> None:
        for check in checks:
            line = self._text(joined("", VERDICT_WORDS[check.severity], f" ({check.code}): "), _STYLES[check.severity])
            self._paragraph(RichText.assemble(line, self._text(check.message)), "- ")

    def _paragraph(self, text: RichText, bullet: str = "") -> None:
        for number, line in enumerate(text.wrap(self.console, self.console.width - len(bullet))):
            line.rstrip()
            self.console.print(RichText.assemble(" " * len(bullet) if number else bullet, line), soft_wrap=True)


def _column_groups(widths: list[int], available: int) -> Iterator[list[int]]:
    """Columns that fit side by side; each group starts with the first column."""
    group = [0]
    for at in range(1, len(widths)):
        if len(group) > 1 and sum(widths[each] + 2 for each in [*group, at]) > available:
            yield group
            group = [0]
        group.append(at)
    yield group


@contextmanager
def progress_bar(language: Language) -> Iterator[None]:
    """Show a bar while long work runs, but only when a person is watching."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield
        return
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task, began = bar.add_task("", total=1.0), time.monotonic()

    def show(name: Text, fraction: float) -> None:
        bar.update(task, description=render(name, language), completed=fraction)
        if time.monotonic() - began > _SECONDS_BEFORE_BAR:
            bar.start()

    try:
        with listening(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()
