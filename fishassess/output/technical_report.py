"""The body of the report: everything that a reviewer needs to judge the work and to repeat it."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS, Check
from fishassess.common.errors import FishassessError
from fishassess.common.exhibits import Cell, Chart, Exhibit, Table, Topic
from fishassess.common.text import Language, Text, Words, joined, with_unit
from fishassess.common.version import __version__
from fishassess.output.assumptions import (
    block_settings,
    index_settings,
    model_settings,
    projection_settings,
    risk_flags,
    scenario_settings,
    sources_table,
)
from fishassess.output.blocks import FigureBlock, Heading, Paragraph, Passage, TableBlock
from fishassess.output.data_tables import data_tables
from fishassess.output.exhibit_files import figure_warning
from fishassess.output.names import file_name
from fishassess.output.overview import ratio_of
from fishassess.output.results import ModelResults, StockResults
from fishassess.output.standing import estimate_of, track_of
from fishassess.output.summary import cba_range, verdict_sentence
from fishassess.stock.models.age_based import AgeBasedSettings

_TOPICS: dict[Topic, Words] = {
    "data": Text("Data", "Datos"),
    "methods": Text("Methods, settings and assumptions", "Métodos, configuración y supuestos"),
    "fit": Text("Fit", "Ajuste"),
    "diagnostics": Text("Diagnostics", "Diagnósticos"),
    "reference": Text("Reference points", "Puntos de referencia"),
    "risk": Text("Risk analysis", "Análisis de riesgo"),
    "mse": Text("Closed-loop evaluation", "Evaluación de estrategias de manejo"),
}
# A larger table is left to the screen and the workbook, unless it is by year.
_MOST_PRINTED_ROWS, _MOST_PRINTED_COLUMNS = 60, 24


class Body:
    """`exhibits` pairs each table and chart with the name of its model, or "" for the stock."""

    def __init__(self, results: StockResults, language: Language, plots: bool) -> None:
        self.results, self.models, self.language = results, results.assessed, language
        self.exhibits = [each for each in _distinct(self._gathered()) if plots or isinstance(each[1], Table)]
        self._sections, self._tables, self._figures = count(1), count(1), count(1)
        self.blocks = list(self._blocks())

    def _gathered(self) -> Iterator[tuple[str, Exhibit]]:
        by_age = any(isinstance(each.fit.model.case.settings, AgeBasedSettings) for each in self.models.values())
        yield from (("", table) for table in data_tables(self.results.stock, by_age))
        for name, model in self.models.items():
            fit, advice = model.fit, model.advice
            tables = [model_settings(fit), index_settings(fit), *([projection_settings(advice)] if advice else [])]
            yield from ((name, table) for table in (*tables, sources_table(fit, advice)) if table.rows)
            # The advice comes before any further analysis that shares its section.
            parts = sorted(model.parts, key=lambda part: part.key not in ("fit", "risk"))
            yield from ((name, self._translated(exhibit)) for part in parts for exhibit in part.exhibits)
        for findings in self.results.findings:
            if (table := block_settings(self.results.stock, findings.key)) is not None:
                yield "", table
            yield from (("", exhibit) for exhibit in findings.exhibits)

    def _translated(self, exhibit: Exhibit) -> Exhibit:
        """Engines name indices and fleets as the stock file's keys do."""

        def words(value: Any) -> Any:
            return self.results.stock.words(value) if isinstance(value, str) else value

        if isinstance(exhibit, Chart):
            return replace(exhibit, panels=[replace(panel, title=words(panel.title)) for panel in exhibit.panels])
        return replace(exhibit, rows=[[words(row[0]), *row[1:]] for row in exhibit.rows])

    def _blocks(self) -> Iterator[Passage]:
        yield Heading(0, Text("Technical report", "Informe técnico"))
        yield self._section(
            Text("Checks, and what to do about them", "Verificaciones, y qué hacer ante ellas"), "checks"
        )
        yield from self._checks()
        for topic, title in _TOPICS.items():
            if blocks := list(self._topic(topic)):
                yield self._section(title, topic)
                yield from blocks
        if (others := models_side_by_side(self.results)) is not None:
            yield self._section(Text("Other models", "Otros modelos"), "models")
            yield self._shown("", others)
        yield self._section(Text("Repeating this work", "Cómo repetir este trabajo"), "provenance")
        yield from self._provenance()
        if long := [(name, each) for name, each in self.exhibits if isinstance(each, Table) and each.detail]:
            yield self._section(Text("Detailed tables", "Tablas detalladas"), "tables")
            yield from (self._shown(name, table) for name, table in long if _is_printed(table))
            if rest := [(name, table) for name, table in long if not _is_printed(table)]:
                yield Paragraph(
                    Text(
                        "Too large to print, and in tables.xlsx: {titles}.",
                        "Demasiado grandes para imprimir, están en tables.xlsx: {titles}.",
                        titles=joined("; ", *(self._titled(name, table.title) for name, table in rest)),
                    ),
                    "small",
                )
                yield from (TableBlock(self._table(name, table), printed=False) for name, table in rest)

    def _section(self, title: Words, anchor: str) -> Heading:
        return Heading(1, joined(". ", next(self._sections), title), anchor)

    def _subheading(self, name: str) -> list[Passage]:
        title = Text("Model {name}", "Modelo {name}", name=name) if name else Text("The stock", "El stock")
        return [Heading(2, title)] if len(self.models) > 1 else []

    def _titled(self, name: str, title: Words) -> Words:
        return with_unit(title, name if len(self.models) > 1 else "")

    def _table(self, name: str, table: Table) -> Table:
        return replace(table, title=self._titled(name, table.title))

    def _shown(self, name: str, exhibit: Exhibit) -> Passage:
        if isinstance(exhibit, Table):
            return TableBlock(self._table(name, exhibit), next(self._tables))
        number = next(self._figures)
        warning = figure_warning(self.results.stock, self.models[name].verdict if name else "ok")
        chart = replace(exhibit, title=self._titled(name, exhibit.title))
        stem = file_name(f"figure_{number:02d}_{exhibit.name}")
        return FigureBlock(chart, stem, number, warning)

    def _checks(self) -> Iterator[Passage]:
        for name, model in self.models.items():
            yield from self._subheading(name)
            yield Paragraph("", lead=verdict_sentence(model.verdict), tone=model.verdict)
            yield from map(_listed, model.checks)
        if self.results.checks:
            yield Heading(2, Text("On the stock as a whole", "Sobre el stock en conjunto"))
            yield from map(_listed, self.results.checks)
        failed = {name: each for name, each in self.results.alternatives.items() if isinstance(each, FishassessError)}
        for name, error in (self.results.failures | failed).items():
            lead = Text("{name} could not be run in full:", "No se pudo completar {name}:", name=name)
            yield Paragraph(error.render(self.language), lead=lead, tone="unreliable")

    def _topic(self, topic: Topic) -> Iterator[Passage]:
        for name in ("", *self.models) if topic == "data" else (*self.models, ""):
            own = [each for owner, each in self.exhibits if owner == name and each.topic == topic]
            own = [each for each in own if isinstance(each, Chart) or not each.detail]
            if (paragraphs := [Paragraph(words) for words in self._prose(topic, name) if words]) or own:
                yield from self._subheading(name)
                yield from paragraphs
                yield from (self._shown(name, each) for each in own)

    def _prose(self, topic: Topic, name: str) -> Iterator[Words]:
        stock, model = self.results.stock, self.models.get(name)
        if topic == "data" and model is None:
            yield Text("Source: {text}", "Fuente: {text}", text=stock.words(stock.source)) if stock.source else ""
            yield stock.words(stock.notes or "")
            fleets = ((fleet, each.notes) for fleet, each in stock.fleets.items() if each.notes)
            yield from (joined(": ", stock.words(fleet), stock.words(notes)) for fleet, notes in fleets)
        if topic == "methods" and model is not None:
            yield from (model.fit.model.method, stock.words(model.fit.model.case.settings.notes or ""))
        if topic == "risk" and model is not None and model.advice is not None:
            for label, scenario in scenario_settings(model.advice).items():
                if scenario.notes:
                    yield joined(": ", joined(" ", terms.SCENARIO, stock.words(label)), stock.words(scenario.notes))

    def _provenance(self) -> Iterator[Passage]:
        stock, run = self.results.stock, self.results.run
        yield Paragraph(
            Text(
                "With the same stock file and version, and the settings listed under the methods, this command gives "
                "the same numbers. results.json holds every input and result.",
                "Con el mismo archivo, la misma versión y la configuración indicada en los métodos, este comando da "
                "los mismos números. results.json contiene todos los datos y resultados.",
            )
        )
        file = stock.origin.path.name if stock.origin.path else "STOCK.yaml"
        flags = [word for name in self.models for word in ("--model", name)]
        flags += ["--replicates", str(run.replicates), "--seed", str(run.seed)]
        flags += ["--bootstrap", run.bootstrap] if run.bootstrap else []
        flags += next((risk_flags(each.advice) for each in self.models.values() if each.advice), [])
        yield Paragraph(shlex.join(["fishassess", "report", file, *flags]), "code")
        yield self._shown("", provenance_table(self.results))


def _listed(check: Check) -> Paragraph:
    lead = joined("", VERDICT_WORDS[check.severity], f" ({check.code}):")
    return Paragraph(check.message, "bullet", lead, None if check.severity == "note" else check.severity)


def _is_printed(table: Table) -> bool:
    is_by_year = str(table.headers[0]) == str(terms.YEAR) and table.topic != "risk"
    return is_by_year or (len(table.rows) <= _MOST_PRINTED_ROWS and len(table.headers) <= _MOST_PRINTED_COLUMNS)


def _distinct(exhibits: Iterator[tuple[str, Exhibit]]) -> Iterator[tuple[str, Exhibit]]:
    """An engine may list again the data that it was given, and an analysis what it found for the whole stock."""
    owners: dict[str, str] = {}
    for name, exhibit in exhibits:
        if isinstance(exhibit, Table):
            content = repr(
                [[str(each) for each in exhibit.headers], [[str(cell) for cell in row] for row in exhibit.rows]]
            )
            if content in owners and (not name or not owners[content]):
                continue
            owners[content] = name
        yield name, exhibit


def provenance_table(results: StockResults) -> Table:
    stock, run = results.stock, results.run
    rows: list[list[Cell]] = [
        [Text("Authors", "Autores"), "; ".join(stock.authors)],
        [Text("Institution", "Institución"), stock.words(stock.institution or "")],
        [Text("Source of the data", "Fuente de los datos"), stock.words(stock.source or "")],
        [Text("Notes", "Notas"), stock.words(stock.notes or "")],
        [Text("Stock file", "Archivo del stock"), stock.origin.path.name if stock.origin.path else None],
        [Text("Input checksum (SHA-256)", "Suma de verificación de los datos (SHA-256)"), stock.checksum],
        [Text("Program", "Programa"), f"fishassess {__version__}"],
        [Text("Seed", "Semilla"), str(run.seed)],
        [Text("Replicates", "Réplicas"), str(run.replicates)],
    ]
    title = Text("Provenance", "Procedencia")
    return Table("provenance", title, ["", ""], [row for row in rows if row[1]], (), "methods")


def models_side_by_side(results: StockResults) -> Table | None:
    known = results.models | {
        name: each for name, each in results.alternatives.items() if isinstance(each, ModelResults)
    }
    if len(known) < 2:
        return None
    stock, rows = results.stock, list[list[Cell]]()
    for name, model in ((name, known[name]) for name in stock.models if name in known):
        fit, track = model.fit, track_of(model.fit, model.fit.model.status_series)
        rows.append(
            [
                with_unit(name, fit.engine if fit.engine != name else ""),
                track and float(track.point[track.last]),
                *(ratio_of(fit, key) for key in ("depletion", "F_over_Fmsy")),
                estimate_of(fit, "MSY"),
                cba_range(model.advice) if model.advice else None,
                VERDICT_WORDS[model.verdict],
            ]
        )
    unit = stock.units.biomass_label
    headers = [
        terms.MODEL,
        with_unit(Text("Stock size", "Tamaño del stock"), unit),
        terms.DEPLETION,
        terms.F_OVER_FMSY,
        *(with_unit(each, unit) for each in (terms.MSY, "CBA")),
        terms.VERDICT,
    ]
    note = Text(
        "Stock size is spawning biomass in age-based models. Each CBA follows that model's own risk settings. Only the "
        "verdict of a model assessed in full counts the diagnostics.",
        "El tamaño del stock es la biomasa reproductiva en los modelos por edades. Cada CBA sigue los supuestos de "
        "riesgo de su modelo. Solo el veredicto de un modelo evaluado por completo incluye los diagnósticos.",
    )
    notes = [joined(": ", name, stock.words(text)) for name in known if (text := stock.models[name].notes)]
    title = Text("The models of the stock file, side by side", "Comparación de los modelos del archivo")
    return Table("other_models", title, headers, rows, [note, *notes])
