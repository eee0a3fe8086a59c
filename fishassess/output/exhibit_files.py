"""Exhibits as files: a CSV for each table, and an image of each chart in each format."""

from collections.abc import Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import NamedTuple

from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS, Verdict
from fishassess.common.exhibits import Chart, Exhibit, Table
from fishassess.common.text import Text, Words, joined
from fishassess.common.workers import run_jobs
from fishassess.output.csv_tables import csv_bytes
from fishassess.output.names import UniqueNames, file_name
from fishassess.output.results import StockResults
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock

_TASK = Text("Plots", "Gráficos")
_SECONDS_A_CHART = 0.03


class Drawing(NamedTuple):
    """A chart with the words around it: `caption` under its title, and `warning` under its panels."""

    chart: Chart
    caption: Words = ""
    warning: Words = ""
    titled: bool = True
    compact: bool = False


class _Labelled(NamedTuple):
    exhibits: Iterable[Exhibit]
    caption: Words
    notice: Words
    warning: Words


def prepare_to_draw(look: Profile) -> None:
    """Import matplotlib before any worker is forked to draw, so that each need not do it again."""
    if look.plots:
        import_module("fishassess.output.plots")


def images_of(drawings: Sequence[Drawing], look: Profile) -> list[dict[str, bytes]]:
    """Each drawing in each of the profile's formats."""
    if not drawings:
        return []
    prepare_to_draw(look)
    return run_jobs(partial(_images, look), drawings, _TASK, _SECONDS_A_CHART)


def _images(look: Profile, drawing: Drawing) -> dict[str, bytes]:
    from fishassess.output.plots import draw

    # The small type of a compact chart needs more dots.
    dpi = look.dpi * 3 // 2 if drawing.compact else look.dpi
    return draw(drawing.chart, look.lang, look.plot_formats, dpi, *drawing[1:])


def exhibit_files(
    exhibits: Iterable[Exhibit], look: Profile, caption: Words = "", notice: Words = "", warning: Words = ""
) -> dict[str, bytes]:
    """`notice` is repeated on every table and chart; `warning` only on charts."""
    return _files([_Labelled(exhibits, caption, notice, joined(" ", notice, warning))], look)[0]


def part_files(results: StockResults, look: Profile) -> list[dict[str, bytes]]:
    """The files of each of `results.parts`, in that order."""
    notice = terms.ILLUSTRATIVE if results.stock.illustrative else ""
    groups = []
    for part in results.parts:
        caption = joined(" · ", results.title, part.model or "")
        verdict = results.models[part.model].verdict if part.model else "ok"
        groups.append(_Labelled(part.exhibits, caption, notice, figure_warning(results.stock, verdict)))
    return _files(groups, look)


def figure_warning(stock: Stock, verdict: Verdict) -> Words:
    """What a figure must carry with it, wherever it is pasted."""
    unreliable = joined(": ", VERDICT_WORDS[verdict], VERDICT_MEANINGS[verdict]) if verdict == "unreliable" else ""
    return joined(" ", terms.ILLUSTRATIVE if stock.illustrative else "", unreliable)


def _files(groups: Sequence[_Labelled], look: Profile) -> list[dict[str, bytes]]:
    folders: list[dict[str, bytes]] = [{} for _ in groups]
    drawings, places = [], []
    for files, (exhibits, caption, notice, warning) in zip(folders, groups, strict=True):
        table_names, chart_names = UniqueNames(), UniqueNames()
        for exhibit in exhibits:
            if isinstance(exhibit, Table):
                files[f"{table_names.claim(file_name(exhibit.name))}.csv"] = csv_bytes(exhibit, look.lang, notice)
            elif look.plots:
                drawings.append(Drawing(exhibit, caption, warning))
                places.append((files, chart_names.claim(file_name(exhibit.name))))
    for (files, stem), images in zip(places, images_of(drawings, look), strict=True):
        files |= {f"{stem}.{kind}": image for kind, image in images.items()}
    return folders
