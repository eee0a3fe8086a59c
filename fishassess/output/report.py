"""The report: one self-contained page, and a workbook of all its tables."""

import base64
from dataclasses import dataclass, field, replace
from pathlib import Path

from fishassess.analysis.fit import Estimate
from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS
from fishassess.common.exhibits import Cell, Chart, Exhibit, Table, Topic
from fishassess.common.progress import report_progress
from fishassess.common.text import Text, Words, joined, with_unit
from fishassess.common.version import __version__
from fishassess.output.data_tables import data_tables
from fishassess.output.files import claim_folder, write_results
from fishassess.output.pages import page
from fishassess.output.results import ModelResults, StockResults
from fishassess.output.risk_tables import cba_table
from fishassess.output.summary import advice_sentences, headline, status_sentences
from fishassess.output.workbook import workbook_bytes
from fishassess.stock.run import Profile
from fishassess.stock.schema import Stock

REPORT_FILE, WORKBOOK_FILE = "report.html", "tables.xlsx"
REPORT_FILES = (REPORT_FILE, WORKBOOK_FILE)
_TOPICS: dict[Topic, Words] = {
    "data": Text("Data", "Datos"),
    "fit": Text("Fit", "Ajuste"),
    "diagnostics": Text("Diagnostics", "Diagnósticos"),
    "reference": Text("Reference points", "Puntos de referencia"),
    "risk": Text("Risk", "Riesgo"),
    "mse": Text("Closed-loop evaluation", "Evaluación de estrategias de manejo"),
    "methods": Text("Methods and provenance", "Métodos y procedencia"),
}
_TASK = Text("Report", "Informe")


@dataclass
class _Group:
    """What one model, or the stock as a whole, has to show on one topic."""

    model: str
    paragraphs: list[Words] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: list[tuple[Chart, str]] = field(default_factory=list)


def _provenance(results: StockResults) -> Table:
    stock, run = results.stock, results.run
    rows: list[list[Cell]] = [
        [Text("Source of the data", "Fuente de los datos"), stock.source],
        [Text("Notes", "Notas"), stock.notes],
        [Text("Stock file", "Archivo del stock"), stock.origin.path.name if stock.origin.path else None],
        [Text("Input checksum (SHA-256)", "Suma de control de los datos (SHA-256)"), stock.checksum],
        [Text("Program", "Programa"), f"fishassess {__version__}"],
        [Text("Seed", "Semilla"), str(run.seed)],
        [Text("Replicates", "Réplicas"), str(run.replicates)],
    ]
    return Table(
        "provenance", Text("Provenance", "Procedencia"), ["", ""], [row for row in rows if row[1]], (), "methods"
    )


def _checks_table(results: StockResults) -> Table:
    rows: list[list[Cell]] = []
    for name, model in results.models.items():
        rows.append([name, Text("verdict", "veredicto"), VERDICT_WORDS[model.verdict], VERDICT_MEANINGS[model.verdict]])
        rows += [[name, check.code, VERDICT_WORDS[check.severity], check.message] for check in model.checks]
    rows += [["", check.code, VERDICT_WORDS[check.severity], check.message] for check in results.checks]
    headers = [terms.MODEL, Text("Check", "Control"), Text("Level", "Nivel"), Text("Message", "Mensaje")]
    return Table("verdict", Text("Verdict and caveats", "Veredicto y salvedades"), headers, rows)


def _sections(
    results: StockResults, exhibits: list[tuple[str, Exhibit]], look: Profile, notice: Words
) -> dict[Topic, list[_Group]]:
    groups = {(topic, model): _Group(model) for topic in _TOPICS for model in ("", *results.models)}
    for name, model in results.models.items():
        case = model.fit.model.case
        groups["methods", name].paragraphs += filter(None, [model.fit.model.method, case.settings.notes])
        groups["risk", name].paragraphs += [
            joined(": ", label, each.notes)
            for label, each in case.risk.scenarios.items()
            if each.notes and model.advice
        ]
    for number, (name, exhibit) in enumerate(exhibits):
        report_progress(_TASK, number / len(exhibits))
        if isinstance(exhibit, Table):
            groups[exhibit.topic, name].tables.append(exhibit)
        elif look.plots:
            from fishassess.output.plots import draw

            image = draw(exhibit, look.lang, ["png"], look.dpi, warning=notice, titled=False)["png"]
            groups[exhibit.topic, name].figures.append((exhibit, base64.b64encode(image).decode()))
    filled = [
        (topic, group) for (topic, _), group in groups.items() if group.paragraphs or group.tables or group.figures
    ]
    # Methods are read before the provenance that closes the page.
    filled.sort(key=lambda each: each[0] == "methods" and not each[1].model)
    return {
        topic: [group for its_topic, group in filled if its_topic == topic]
        for topic in _TOPICS
        if topic in dict(filled)
    }


def _other_models(models: dict[str, ModelResults], stock: Stock) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            model.fit.engine,
            VERDICT_WORDS[model.verdict],
            *(model.fit.estimates.get(key, Estimate(None)).value for key in ("depletion", "MSY")),
        ]
        for name, model in models.items()
    ]
    headers = [
        terms.MODEL,
        terms.ENGINE,
        terms.VERDICT,
        terms.DEPLETION,
        with_unit(terms.MSY, stock.units.biomass_label),
    ]
    return Table("other_models", Text("Other models, fitted only", "Otros modelos, solo ajustados"), headers, rows)


def report_files(everything: StockResults, look: Profile) -> dict[str, bytes]:
    """Models that were only fitted, beside others that were assessed, get one line on the page."""
    stock = everything.stock
    assessed = {name: model for name, model in everything.models.items() if model.advice or model.findings}
    results = replace(everything, models=assessed or everything.models)
    others = _other_models(
        {name: model for name, model in everything.models.items() if name not in results.models}, stock
    )
    notice = terms.ILLUSTRATIVE if stock.illustrative else ""
    exhibits: list[tuple[str, Exhibit]] = [("", table) for table in data_tables(stock)]
    exhibits += [(part.model or "", exhibit) for part in results.parts for exhibit in part.exhibits]
    exhibits.append(("", _provenance(results)))
    summaries = [
        {
            "name": name,
            "verdict": model.verdict,
            "status": list(status_sentences(model.fit)),
            "advice": [headline(model.advice), *(advice_sentences(model.advice) if model.advice else ())],
            "table": cba_table(model.advice) if model.advice and len(model.advice.advice) > 1 else None,
            "checks": model.checks,
        }
        for name, model in results.models.items()
    ]
    words = {"topics": _TOPICS, "verdicts": VERDICT_WORDS, "meanings": VERDICT_MEANINGS, "workbook": WORKBOOK_FILE}
    sections = _sections(results, exhibits, look, notice)
    exhibits += [
        (part.model, exhibit)
        for part in everything.parts
        if part.model and part.model not in results.models
        for exhibit in part.exhibits
    ]
    tables = [("", _checks_table(everything)), *((name, each) for name, each in exhibits if isinstance(each, Table))]
    return {
        REPORT_FILE: page(
            "report.html",
            look.lang,
            results=results,
            notice=notice,
            summaries=summaries,
            sections=sections,
            others=others,
            **words,
        ),
        WORKBOOK_FILE: workbook_bytes(tables, stock.name, notice, look.lang),
    }


def write_report(results: StockResults, out: str | Path = "results", look: Profile | None = None) -> Path:
    """Write report.html and tables.xlsx beside results.json and the CSV tables, and return the report's path."""
    look = look or Profile()
    claim_folder(results, out)
    files = report_files(results, look)
    return write_results(results, out, look.model_copy(update={"plots": False}), files) / REPORT_FILE
