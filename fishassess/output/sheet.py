"""Page one of the report: the status and the advice, for whoever decides."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fishassess.advice.outcomes import Advice
from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS
from fishassess.common.errors import FishassessError
from fishassess.common.exhibits import Chart, Panel, Rule
from fishassess.common.text import Language, Text, Words, joined, render, with_unit
from fishassess.output.assumptions import scenario_settings, stated_differences
from fishassess.output.blocks import AdviceSheet, FigureBlock, Heading, Paragraph, Passage, TableBlock, printed_parts
from fishassess.output.exhibit_files import figure_warning
from fishassess.output.fit_charts import catch_panel, ratio_panel, series_panel
from fishassess.output.results import ModelResults, StockResults
from fishassess.output.risk_charts import target_rule
from fishassess.output.risk_tables import CONTROL_WORDS
from fishassess.output.rounding import percent
from fishassess.output.sheet_caveats import decision_caveats
from fishassess.output.sheet_tables import cba_matrix, options_table
from fishassess.output.source_words import sources_sentence
from fishassess.output.standing import estimate_of
from fishassess.output.summary import (
    advice_sentences,
    cba_range,
    further_sentences,
    headline,
    status_sentences,
    verdict_sentence,
)
from fishassess.stock.amounts import Amount

_MOST_CAVEATS, _MOST_SCENARIOS, _MOST_MODELS, _MOST_TARGETS = 7, 6, 12, 4
_MOST_MODELS_LISTED, _LONGEST_NOTE = 7, 220
# The printed area of A4, in points; and the mean width of a character in a wide typeface, as a share of its size.
_PAGE_WIDTH, _PAGE_HEIGHT, _CHARACTER = 515, 742, 0.53
_PANEL_ROW_HEIGHT = 102
_GLOSS = Text("(CBA: biologically acceptable catch.)", "(CBA: captura biológicamente aceptable.)")
_FONT_SIZES = (10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5)


def advice_sheet(results: StockResults, name: str, language: Language, plots: bool, stem: str = "sheet") -> AdviceSheet:
    """`stem` names the files of its figure."""
    blocks = list(_blocks(results, name, plots, stem))
    fitting = (size for size in _FONT_SIZES if sum(_height(each, size, language) for each in blocks) <= _PAGE_HEIGHT)
    return AdviceSheet(blocks, next(fitting, _FONT_SIZES[-1]))


def _blocks(results: StockResults, name: str, plots: bool, stem: str) -> Iterator[Passage]:
    stock, model = results.stock, results.models[name]
    advice, notice = model.advice, terms.ILLUSTRATIVE if stock.illustrative else ""
    targets = list(dict.fromkeys(each.target for each in advice.advice)) if advice else []
    yield Heading(0, results.title)
    assessment = Text("Assessment with model {name}", "Evaluación con el modelo {name}", name=name)
    byline = (stock.species or "", assessment, "; ".join(stock.authors), stock.words(stock.institution or ""))
    yield Paragraph(joined(" · ", *byline), "byline")
    if notice:
        yield Paragraph("", lead=notice, tone="unreliable")
    if name in results.failures:
        failed = Text("This model could not be run in full.", "No se pudo completar este modelo.")
        yield Paragraph(
            Text("The technical report says why.", "El informe técnico dice por qué."), "plain", failed, "unreliable"
        )
    yield Heading(2, Text("Status of the stock", "Estado del stock"))
    yield Paragraph(joined(" ", *status_sentences(model.fit, targets[:_MOST_TARGETS])))
    warning = VERDICT_WORDS["unreliable"] if model.verdict == "unreliable" else ""
    yield Paragraph("", "headline", with_unit(headline(advice), warning), "unreliable" if warning else None)
    if advice:
        yield Paragraph(joined(" ", *advice_sentences(advice), *further_sentences(advice), _GLOSS))
    yield Paragraph("", lead=verdict_sentence(model.verdict), tone=model.verdict)
    if plots and (chart := _chart(model, targets[:_MOST_TARGETS])).panels:
        yield FigureBlock(chart, stem, warning=figure_warning(stock, model.verdict))
    if advice:
        yield from [TableBlock(cba_matrix(advice))] if len(advice.advice) > 1 else []
        yield TableBlock(options_table(advice))
        yield from _scenarios(advice)
    yield from _caveats(model)
    if others := other_models(results, name):
        yield Heading(2, Text("The other models of this stock", "Los otros modelos de este stock"))
        lines = [_other_model(other, outcome) for other, outcome in others.items()]
        if len(lines) <= _MOST_MODELS_LISTED:
            yield from (Paragraph(line, "bullet") for line in lines)
        else:
            yield Paragraph(joined(" ", *_at_most(lines, _MOST_MODELS)))


def _at_most(lines: list[Words], most: int) -> list[Words]:
    more = Text(
        "And {count} more, in the technical report.",
        "Y {count} más, en el informe técnico.",
        count=len(lines) - most + 1,
    )
    return lines if len(lines) <= most else [*lines[: most - 1], more]


def _chart(model: ModelResults, targets: list[Amount]) -> Chart:
    """Catch, recruitment, fishing mortality and stock size. Each target is drawn on the scale it is stated in."""
    fit, series = model.fit, model.fit.solution.point.series
    status, references = fit.model.status_series, dict.fromkeys(target.reference for target in targets)
    panels = [catch_panel(fit)] if "catch" in series else []
    panels += [series_panel(fit, "recruits")] if "recruits" in series else []
    if "F" in series:
        panels.append(ratio_panel(fit, "Fmsy") or series_panel(fit, "F"))
    sizes: list[Panel] = []
    for reference in references | dict.fromkeys([None] if fit.model.target_note else ["B0", None]):
        panel = ratio_panel(fit, reference) if reference else series_panel(fit, status, with_indices=False)
        if panel is not None and status in series:
            own = [target for target in targets if target.reference == reference]
            rules = [target_rule(fit, target, number) for number, target in enumerate(own)]
            drawn = [layer for layer in panel.layers if not (rules and isinstance(layer, Rule))]
            sizes.append(replace(panel, layers=[*drawn, *rules]))
    panels += sizes[: max(4 - len(panels), len(references))]
    # A label in the title's place leaves the whole width to the data.
    panels = [replace(panel, title=panel.y_label, x_label="", y_label="") for panel in panels]
    title = joined(", ", *(panel.title for panel in panels))
    return Chart("sheet", title, panels, columns=3 if len(panels) in (3, 5, 6) else 2)


def _scenarios(advice: Advice) -> Iterator[Passage]:
    stock, settings = advice.fit.stock, scenario_settings(advice)
    if len(settings) < 2:
        return
    yield Heading(2, Text("Scenarios", "Escenarios"))
    controls = {each.scenario: each.control for each in advice.advice}
    lines: list[Words] = []
    for name, scenario in settings.items():
        notes = scenario.notes if scenario.notes and len(scenario.notes) <= _LONGEST_NOTE else None
        control = CONTROL_WORDS[controls[name]] if len(set(controls.values())) > 1 else ""
        described = joined("; ", control, *stated_differences(advice, name))
        general = Text("The general assumptions.", "Los supuestos generales.")
        words = stock.words(notes) if notes else joined("", described, ".") if str(described) else general
        lines.append(joined(": ", stock.words(name), words))
    yield from (Paragraph(line, "bullet") for line in _at_most(lines, _MOST_SCENARIOS))


def _caveats(model: ModelResults) -> Iterator[Passage]:
    caveats, sources = decision_caveats(model), model.advice.sources if model.advice else []
    if caveats or sources:
        yield Heading(2, Text("To bear in mind when deciding", "A tener en cuenta al decidir"))
    yield from (Paragraph(line, "bullet") for line in _at_most(caveats, _MOST_CAVEATS))
    if sources:
        yield Paragraph(sources_sentence(sources, brief=True), "small")


def other_models(results: StockResults, name: str) -> dict[str, ModelResults | FishassessError]:
    known = {**results.failures, **results.models, **results.alternatives}
    return {other: known[other] for other in results.stock.models if other != name and other in known}


def _other_model(name: str, outcome: ModelResults | FishassessError) -> Words:
    if isinstance(outcome, FishassessError):
        return Text("{name}: could not be fitted.", "{name}: no se pudo ajustar.", name=name)
    depletion, figures = estimate_of(outcome.fit, "depletion"), outcome.advice and cba_range(outcome.advice)
    facts = joined(
        ", ",
        "" if depletion is None else Text("{share} of unfished", "{share} del nivel virgen", share=percent(depletion)),
        joined(" ", "CBA", figures, outcome.fit.stock.units.biomass_label) if figures else Text("no CBA", "sin CBA"),
    )
    return joined(
        "", name, ": ", with_unit(facts, VERDICT_WORDS[outcome.verdict] if outcome.verdict != "ok" else ""), "."
    )


def _height(block: Passage, size: float, language: Language) -> float:
    """In points, as the page's style sheet and the Word file set it, and a little on the safe side."""

    def lines(words: Words, scale: float = 1.0) -> float:
        across = _PAGE_WIDTH / (_CHARACTER * size * scale)
        return math.ceil(len(render(words, language)) / across) * 1.22 * size * scale

    match block:
        case Heading():
            return lines(block.words, 1.8 if block.level == 0 else 1.15) + 0.8 * size
        case Paragraph():
            scale = {"headline": 1.7, "small": 0.9}.get(block.style, 1.0)
            return lines(joined(" ", block.lead, block.words), scale) + (0.9 if scale > 1 else 0.25) * size
        case TableBlock(table=table):
            (part,) = printed_parts(table, language, whole=True)
            stretch = _PAGE_WIDTH / (_CHARACTER * 0.9 * size) / sum(part.widths)
            rows = sum(
                max(
                    math.ceil((len(cell) + 1) / (stretch * width)) for cell, width in zip(row, part.widths, strict=True)
                )
                for row in (part.headers, *part.rows)
            )
            return lines(table.title) + size + rows * (1.1 * size + 2) + sum(lines(note) for note in table.notes)
        case FigureBlock(chart=chart):
            return _PANEL_ROW_HEIGHT * math.ceil(len(chart.panels) / chart.columns) + 20
