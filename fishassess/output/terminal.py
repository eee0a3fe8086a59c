"""Tables, verdicts and progress on the terminal. Users' text is never read as markup."""

import math
import os
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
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
from fishassess.output.source_words import sources_sentence
from fishassess.output.summary import cba_sentence, verdict_sentence
from fishassess.output.text_tables import line_breaks, table_lines

_STYLES = {"ok": "bold green", "note": "cyan", "caution": "bold yellow", "unreliable": "bold red"}
_DETAILS_HINT = Text(
    "--details prints each model's own results, and its caveats with what to do.",
    "--details muestra los resultados de cada modelo, y qué hacer con sus salvedades.",
)
_PIPED_WIDTH = 80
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
            if model.advice and keys is not None and "risk" not in keys:
                self.say(sources_sentence(model.advice.sources), "dim")
            self.verdict(model.checks)
        own = [exhibit for each in results.findings for exhibit in each.exhibits if keys is None or keys]
        if own or results.checks:
            self.heading(results.title, notice)
            self.tables(own)
            self.checks(results.checks)

    def overview(self, results: StockResults) -> None:
        """All the models in one table, and each kind of caveat once."""
        self.heading(results.title, terms.ILLUSTRATIVE if results.stock.illustrative else "")
        self.table(models_table(results))
        self.console.print()
        self.checks(shared_checks(results))
        self.say(_DETAILS_HINT, "dim")

    def closed_loop(self, results: StockResults) -> None:
        """Its own tables and verdict, which already weigh the verdicts of the models behind it."""
        self.heading(results.title, terms.ILLUSTRATIVE if results.stock.illustrative else "")
        self.tables(exhibit for each in results.findings for exhibit in each.exhibits)
        self.console.print()
        self.say(verdict_sentence(results.verdict), _STYLES[results.verdict])
        self.checks(results.checks)
        self.say(_DETAILS_HINT, "dim")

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
        self.console.print()
        self.say(table.title, "bold")
        for line in table_lines(table, self.language, self.console.width):
            self.console.print(RichText(line), soft_wrap=True)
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
            line for part in text.split(allow_blank=True) for line in part.divide(list(line_breaks(part.plain, width)))
        ]
        for number, line in enumerate(lines):
            line.rstrip()
            self.console.print(RichText.assemble(" " * len(bullet) if number else bullet, line), soft_wrap=True)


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
