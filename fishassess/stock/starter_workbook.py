"""A template whose tables stand in an Excel workbook to fill in."""

import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fishassess.common.errors import KeyPath
from fishassess.common.text import Language, Text, Words, joined, render, with_unit
from fishassess.reading.yaml_document import parse_yaml
from fishassess.stock.schema import Stock, stock_from
from fishassess.stock.tables import AgeTable, DataTable

_YEAR, _AGE = Text("Year", "Año"), Text("Age", "Edad")
_NAMES = {
    "catch": Text("Catch", "Captura"),
    "catch_at_age": Text("Catch at age", "Captura por edad"),
    "weight": Text("Weight", "Peso"),
    "maturity": Text("Maturity", "Madurez"),
    "selectivity": Text("Selectivity", "Selectividad"),
    "natural_mortality": Text("Natural mortality", "Mortalidad natural"),
}
_NOTICE = Text(
    "ILLUSTRATIVE numbers: replace them with your own, and then delete this line.",
    "Números ILUSTRATIVOS: reemplácelos por los suyos, y luego borre esta línea.",
)
_INSTRUCTIONS = (
    Text(
        "Each sheet is one table. Type or paste your numbers over the illustrative ones.",
        "Cada hoja es una tabla. Escriba o pegue sus números sobre los ilustrativos.",
    ),
    Text(
        "Add or delete rows for years, and columns for ages. Keep the names of the sheets and the headings.",
        "Agregue o quite filas de años y columnas de edades. Conserve los nombres de las hojas y los encabezados.",
    ),
    Text(
        "Give a catch for every year, with a zero for no fishing. Leave an index blank where there was no survey.",
        "Dé una captura para cada año, con un cero si no hubo pesca. Deje en blanco el índice si no hubo campaña.",
    ),
    Text(
        "End the last age with + if it holds all older fish. Remarks may go in a column headed Notes.",
        "Termine la última edad con + si incluye a las mayores. Las aclaraciones pueden ir en una columna Notas.",
    ),
    Text(
        "Units, ages, the timing of each index and the models are stated in the stock file. Remove its `provenance`.",
        "Las unidades, las edades, la época de cada índice y los modelos van en el archivo de stock. "
        "Quite su `provenance`.",
    ),
    Text(
        "Save the workbook, and run `fishassess check` on the stock file to see how it is read.",
        "Guarde el libro y ejecute `fishassess check` sobre el archivo de stock para ver cómo se lee.",
    ),
)


@dataclass(frozen=True)
class _Tab:
    """The sheet for the table at `path`. `rows` start with the headings."""

    path: KeyPath
    name: str
    title: str
    rows: list[list[Any]]


def with_workbook(template: str, file_name: str, language: Language) -> tuple[str, bytes]:
    """The template with each table of data replaced by a pointer to its sheet, and the workbook."""
    stock = stock_from(parse_yaml(template, Path(file_name))[0])
    tabs = [
        _tab(stock, path, table, language)
        for path, table, _ in stock.tables()
        if path[0] in ("catch", "catch_at_age", "indices", "biology") and len(table.cells) > 1
    ]
    root = yaml.compose(template, Loader=yaml.SafeLoader)
    for (start, end), tab in sorted(((_extent(root, tab.path), tab) for tab in tabs), key=lambda each: -each[0][0]):
        pointer = f": {{file: {_quoted(file_name)}, sheet: {_quoted(tab.name)}}}"
        # A comment on the line of the key stays with it.
        comment = re.match(r":( +# .*)\n", template[start:end])
        template = template[:start] + pointer + (comment[1] if comment else "") + template[end:]
    return template, _workbook(tabs, language)


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[^\W\d][\w. -]*\w", text) else json.dumps(text, ensure_ascii=False)


def _extent(node: Any, path: KeyPath) -> tuple[int, int]:
    """From the colon of the key at `path` to the end of its value."""
    for part in path:
        key, node = next(pair for pair in node.value if pair[0].value == str(part))
    while isinstance(node, yaml.MappingNode) and not node.flow_style:
        node = node.value[-1][1]
    return key.end_mark.index, node.end_mark.index


def _tab(stock: Stock, path: KeyPath, table: DataTable, language: Language) -> _Tab:
    key, units = str(path[-1]), stock.units
    name: Words = _NAMES.get(key, key)
    if path[0] == "indices":
        name = joined(" ", Text("Index", "Índice") if key in ("values", "at_age") else key, path[1])
    unit = {"catch": units.biomass_label, "catch_at_age": units.numbers_label, "weight": units.weight}.get(key, "")
    title = render(with_unit(name, unit), language)
    year, age = render(_YEAR, language), render(_AGE, language)
    if not isinstance(table, AgeTable) or not table.ages:
        rows: list[list[Any]] = [[year, title], *([each, table.cells[each, None]] for each in table.years)]
        return _Tab(path, render(name, language)[:31], title, rows)
    table = table.starting_at(stock.biology.ages[0] if stock.biology and stock.biology.ages else 0)
    labels: list[int | str] = list(table.ages)
    if key == "catch_at_age" or (key == "at_age" and stock.indices[str(path[1])].plus_group):
        labels[-1] = f"{labels[-1]}+"
    if years := sorted({each for each, _ in table.cells if each is not None}):
        rows = [[year, *labels], *([each, *(table.cells.get((each, at)) for at in table.ages)] for each in years)]
    else:
        rows = [[age, title], *([at, table.cells[None, at]] for at in table.ages)]
    return _Tab(path, render(name, language)[:31], title, rows)


def _workbook(tabs: list[_Tab], language: Language) -> bytes:
    import openpyxl
    from openpyxl.styles import Alignment, Font, PatternFill

    book = openpyxl.Workbook()
    first = book.worksheets[0]
    first.title = render(Text("Read me", "Léame"), language)
    first.column_dimensions["A"].width = 115
    for line in _INSTRUCTIONS:
        first.append([render(line, language)])
    for tab in tabs:
        sheet = book.create_sheet(tab.name)
        for row in ([tab.title], [render(_NOTICE, language)], *tab.rows):
            sheet.append(row)
        sheet["A1"].font, sheet["A2"].font = (
            Font(name="Calibri", bold=True, size=13),
            Font(name="Calibri", italic=True, color="B00020"),
        )
        for cell in sheet[3]:
            cell.font, cell.fill = Font(name="Calibri", bold=True), PatternFill("solid", fgColor="DDE6F0")
            cell.alignment = Alignment(horizontal="right")
            sheet.column_dimensions[cell.column_letter].width = max(10, len(str(cell.value)) + 4)
        sheet.freeze_panes = "B4"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
