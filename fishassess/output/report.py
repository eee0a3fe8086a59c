"""The report as files: a self-contained page, a Word document, a workbook of all its tables, and its figures."""

import base64
from pathlib import Path

from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text
from fishassess.output.blocks import FIGURE, TABLE, Report
from fishassess.output.exhibit_files import Drawing, images_of
from fishassess.output.files import claim_folder, write_results
from fishassess.output.names import REPORT_FILE, WORD_FILE, WORKBOOK_FILE
from fishassess.output.pages import page
from fishassess.output.results import StockResults
from fishassess.output.sheet import advice_sheet
from fishassess.output.technical_report import Body, models_side_by_side, provenance_table
from fishassess.stock.run import Profile

_FIGURES = "figures"


def _checks_table(results: StockResults) -> Table:
    rows: list[list[Cell]] = []
    for name, model in results.models.items():
        rows.append([name, Text("verdict", "veredicto"), VERDICT_WORDS[model.verdict], VERDICT_MEANINGS[model.verdict]])
        rows += [[name, check.code, VERDICT_WORDS[check.severity], check.message] for check in model.checks]
    rows += [["", check.code, VERDICT_WORDS[check.severity], check.message] for check in results.checks]
    headers = [terms.MODEL, Text("Check", "Verificación"), Text("Level", "Nivel"), Text("Message", "Mensaje")]
    return Table("verdict", Text("Verdict and caveats", "Veredicto y salvedades"), headers, rows)


def _workbook_tables(results: StockResults, body: Body) -> list[tuple[str, Table]]:
    """With those of the models that were only fitted, which the report gives one line each."""
    fitted = [part for name, model in results.models.items() if name not in body.models for part in model.parts]
    exhibits = [
        ("", _checks_table(results)),
        *body.exhibits,
        ("", models_side_by_side(results)),
        ("", provenance_table(results)),
        *((part.model or "", exhibit) for part in fitted for exhibit in part.exhibits),
    ]
    return [(name, exhibit) for name, exhibit in exhibits if isinstance(exhibit, Table)]


def report_files(results: StockResults, look: Profile) -> dict[str, bytes]:
    """Each model that was assessed gets an advice sheet; one technical report covers them all."""
    from fishassess.output.word import word_bytes
    from fishassess.output.workbook import workbook_bytes

    stock, body = results.stock, Body(results, look.lang, look.plots)
    sheets = [
        advice_sheet(results, name, look.lang, look.plots, "advice_sheet" + (f"_{number}" if number > 1 else ""))
        for number, name in enumerate(body.models, 1)
    ]
    report = Report(results.title, stock.authors, terms.ILLUSTRATIVE if stock.illustrative else "", sheets, body.blocks)
    drawings = [Drawing(each.chart, "", each.warning, False, each.number is None) for each in report.figures]
    formats = list(dict.fromkeys(["png", *look.plot_formats]))
    drawn = images_of(drawings, look.model_copy(update={"plot_formats": formats}))
    images = {figure.stem: kinds for figure, kinds in zip(report.figures, drawn, strict=True)}
    pictures = {stem: kinds["png"] for stem, kinds in images.items()}
    embedded = {stem: base64.b64encode(picture).decode() for stem, picture in pictures.items()}
    return {
        REPORT_FILE: page("report.html", look.lang, report=report, images=embedded, TABLE=TABLE, FIGURE=FIGURE),
        WORD_FILE: word_bytes(report, pictures, look.lang),
        WORKBOOK_FILE: workbook_bytes(_workbook_tables(results, body), results.title, report.notice, look.lang),
        **{f"{_FIGURES}/{stem}.{kind}": kinds[kind] for stem, kinds in images.items() for kind in look.plot_formats},
    }


def write_report(results: StockResults, out: str | Path = "results", look: Profile | None = None) -> Path:
    """Write the report's files beside results.json and the CSV tables, and return the path of report.html."""
    look = look or Profile()
    claim_folder(results, out)
    files = report_files(results, look)
    return write_results(results, out, look.model_copy(update={"plots": False}), files) / REPORT_FILE
