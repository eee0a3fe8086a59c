"""Fits and advice as HTML, data frames and matplotlib figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeVar

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS
from fishassess.common.errors import bad_input, suggest
from fishassess.common.exhibits import Cell, Chart, Exhibit, Table
from fishassess.common.text import Language, Text, Words, joined, render
from fishassess.stock.run import Profile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind = TypeVar("Kind", Table, Chart)
_HEADLINE_TABLES = ("estimates", "cba")


@dataclass(frozen=True)
class Notebook:
    """The presenter of everything that `fishassess.fit` makes. What draws is imported only when it is used."""

    language: Language = "en"

    def html(self, result: Fit | Advice) -> str:
        from fishassess.output.pages import table_html

        def tagged(tag: str, words: Words) -> str:
            return f"<{tag}>{escape(render(words, self.language))}</{tag}>" if words else ""

        fits = _fits_of(result)
        verdict = joined(
            ". ", joined(": ", terms.VERDICT, VERDICT_WORDS[result.verdict]), VERDICT_MEANINGS[result.verdict]
        )
        tables = [table for name, table in _chosen(result, Table, None).items() if name in _HEADLINE_TABLES]
        checks = [tagged("li", joined(": ", VERDICT_WORDS[check.severity], check.message)) for check in result.checks]
        return "".join(
            [
                "<div>",
                tagged("h3", joined(": ", fits[0].stock.words(fits[0].stock.name), [fit.name for fit in fits])),
                tagged("strong", _notice(result)),
                tagged("p", verdict),
                *(table_html(table, self.language) for table in tables),
                f"<ul>{''.join(checks)}</ul></div>",
            ]
        )

    def tables(self, result: Fit | Advice, name: str | None, language: Language | None) -> dict[str, Any]:
        language = self._language(language)
        return {key: _frame(table, language, result) for key, table in _chosen(result, Table, name).items()}

    def plots(self, result: Fit | Advice, name: str | None, language: Language | None) -> dict[str, "Figure"]:
        from fishassess.output.plots import figure_of

        language, notice = self._language(language), _notice(result)
        return {key: figure_of(chart, language, "", notice) for key, chart in _chosen(result, Chart, name).items()}

    def _language(self, language: Language | None) -> Language:
        return Profile.read({"lang": language or self.language}).lang


def _fits_of(result: Fit | Advice) -> list[Fit]:
    return [fit for fit, _ in result.members] if isinstance(result, Advice) else [result]


def _notice(result: Fit | Advice) -> Words:
    return terms.ILLUSTRATIVE if any(fit.stock.illustrative for fit in _fits_of(result)) else ""


def _exhibits(result: Fit | Advice) -> Iterable[Exhibit]:
    from fishassess.output.results import ModelResults, advice_exhibits

    return advice_exhibits(result) if isinstance(result, Advice) else ModelResults(result).parts[0].exhibits


def _chosen(result: Fit | Advice, kind: type[Kind], name: str | None) -> dict[str, Kind]:
    found = {each.name: each for each in _exhibits(result) if isinstance(each, kind)}
    if name is None:
        return found
    if not isinstance(name, str) or name not in found:
        cause = Text("this result has no '{name}'", "este resultado no tiene '{name}'", name=str(name))
        raise bad_input(cause, suggest(name, found))
    return {name: found[name]}


def _value(cell: Cell, language: Language) -> object:
    """Numbers stay numbers, in full precision, with shares as fractions."""
    if isinstance(cell, str | Text):
        return render(cell, language)
    return float(cell) if isinstance(cell, float) else cell


def _frame(table: Table, language: Language, result: Fit | Advice) -> Any:
    headings = [_value(heading, language) for heading in table.headers]
    rows = [[_value(cell, language) for cell in row] for row in table.rows]
    if find_spec("pandas") is None:
        return [dict(zip(headings, row, strict=True)) for row in rows]
    import pandas

    frame = pandas.DataFrame(rows, columns=headings)
    frame.attrs = {
        "title": render(table.title, language),
        "notes": [render(note, language) for note in table.notes],
        "verdict": result.verdict,
        "notice": render(_notice(result), language),
    }
    return frame
