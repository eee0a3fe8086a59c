"""All tables in one .xlsx workbook. Numbers stay numbers, and text is never a formula."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Language, Share, Text, Words, joined, render
from fishassess.output.names import UniqueNames, printable

_FIRST_ROW = 5
_BOLD = Font(bold=True)
# Excel allows 31 characters; the rest is room for a suffix that makes the name unique.
_LONGEST_SHEET_NAME = 27
_DISPENSABLE = {"de", "del", "la", "las", "el", "los", "en", "a", "por", "y", "con", "escenario", "estar"}


def _put(sheet: Any, row: int, column: int, value: Cell, language: Language) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, str | Text):
        cell.value = printable(render(value, language))[:32_000]
        cell.data_type = "s"
    elif value is not None and math.isfinite(value):
        cell.value = float(value) if isinstance(value, float) else value
        if isinstance(value, float):
            cell.number_format = "0.0%" if isinstance(value, Share) else "#,##0" if abs(value) >= 1000 else "General"
    return cell


def _fill(sheet: Any, table: Table, caption: Words, notice: Words, language: Language) -> None:
    _put(sheet, 1, 1, table.title, language).font = _BOLD
    _put(sheet, 2, 1, caption, language)
    _put(sheet, 3, 1, notice or None, language).font = Font(bold=True, color="B3261E")
    for column, header in enumerate(table.headers, 1):
        cell = _put(sheet, _FIRST_ROW, column, header, language)
        cell.font, cell.alignment = _BOLD, Alignment(wrap_text=True, vertical="bottom")
        longest = max((len(render(row[column - 1], language)) for row in table.rows), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 2, 15), 90)
    for number, row in enumerate(table.rows, _FIRST_ROW + 1):
        for column, value in enumerate(row, 1):
            _put(sheet, number, column, value, language)
    for number, note in enumerate(table.notes, _FIRST_ROW + len(table.rows) + 2):
        _put(sheet, number, 1, note, language)
    sheet.freeze_panes = sheet.cell(_FIRST_ROW + 1, 2)


def _letters(word: str) -> int:
    return len(word) if word.isalpha() else 0


def _sheet_name(table: Table, language: Language) -> str:
    """In English the name of the table's CSV file; in Spanish its title, without what is in brackets."""
    if language == "en":
        return re.sub(r"[^\w .+-]", "_", table.name)[:_LONGEST_SHEET_NAME]
    words = re.sub(r"\(.*?\)|[^\w .+-]", " ", render(table.title, language)).split()
    if len(" ".join(words)) > _LONGEST_SHEET_NAME:
        words = [word for word in words if word not in _DISPENSABLE]
    # The end of a title tells it from its fellows (a year, a scenario), so the longest words give way.
    while (
        len(" ".join(words)) > _LONGEST_SHEET_NAME
        and len(longest := max(words, key=_letters)) > 5
        and _letters(longest)
    ):
        words[words.index(longest)] = longest[:4] + "."
    return " ".join(words)[:_LONGEST_SHEET_NAME].strip() or "Tabla"


def workbook_bytes(tables: Sequence[tuple[str, Table]], stock_name: Words, notice: Words, language: Language) -> bytes:
    """Each table comes with the name of its model, or "". The first sheet lists the others."""
    workbook, contents = Workbook(), Text("Contents", "Contenido")
    first = workbook.worksheets[0]
    first.title = render(contents, language)
    names, listed = UniqueNames(first.title), []
    for model, table in tables:
        name = names.claim(_sheet_name(table, language))
        _fill(workbook.create_sheet(name), table, joined(" · ", stock_name, model), notice, language)
        listed.append([name, model, table.title])
    headers = [Text("Sheet", "Hoja"), Text("Model", "Modelo"), Text("Table", "Tabla")]
    _fill(first, Table("contents", contents, headers, listed), stock_name, notice, language)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
