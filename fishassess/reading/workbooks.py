"""The sheets of a workbook as rows of numbers and texts: .xlsx through openpyxl, .xls and .ods through calamine."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from fishassess.common import limits
from fishassess.common.errors import InputError
from fishassess.common.text import Text
from fishassess.reading.decoding import file_error

MOST_CELLS = 2_000_000
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AS_CSV = Text("Save the table as CSV.", "Guarde la tabla como CSV.")

# A float is a number stored by a workbook, whose decimal mark is not in doubt.
Field = str | float


class Page(NamedTuple):
    """A sheet from cell A1 on. The rows of one that was not asked for are left empty."""

    name: str
    hidden: bool
    rows: list[list[Field]]


def is_workbook(path: Path, content: bytes) -> bool:
    """By content, since databases export plain text under the name .xls."""
    return content.startswith((_ZIP, _COMPOUND_FILE)) or path.suffix.lower() in (".xlsx", ".xlsm", ".ods")


def read_pages(path: Path, content: bytes, is_wanted: Callable[[str], bool]) -> list[Page]:
    try:
        if not content.startswith(_COMPOUND_FILE):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(entry.file_size for entry in archive.infolist()) > 10 * limits.FILE_BYTES:
                cause = Text("the workbook is too large once unpacked", "el libro descomprimido es demasiado grande")
                raise file_error(path, cause, _SAVE_AS_CSV)
            if not {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                return _xlsx_pages(path, content, archive, is_wanted)
        return _calamine_pages(path, content, is_wanted)
    except InputError:
        raise
    except Exception as error:  # A damaged archive or XML part fails in many ways inside either library.
        cause = Text(
            "this is not a readable workbook ({error})", "no se puede leer este libro ({error})", error=str(error)
        )
        fix = Text("Save it again as .xlsx, without a password.", "Guárdelo de nuevo como .xlsx, sin contraseña.")
        raise file_error(path, cause, fix) from None


def as_field(value: object) -> Field:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return " ".join(("" if value is None else str(value)).split())


def _refuse_large(path: Path, cells: int) -> None:
    if cells > MOST_CELLS:
        cause = Text("a sheet has over {most} cells", "una hoja tiene más de {most} celdas", most=float(MOST_CELLS))
        raise file_error(path, cause, _SAVE_AS_CSV)


def _calamine_pages(path: Path, content: bytes, is_wanted: Callable[[str], bool]) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, pages = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        rows = []
        if is_wanted(about.name):
            sheet = book.get_sheet_by_name(about.name)
            _refuse_large(path, sheet.total_height * sheet.total_width)
            rows = [[as_field(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        pages.append(Page(about.name, about.visible != SheetVisibleEnum.Visible, rows))
    return pages


def _xlsx_pages(path: Path, content: bytes, archive: zipfile.ZipFile, is_wanted: Callable[[str], bool]) -> list[Page]:
    import openpyxl

    parts = [name for name in archive.namelist() if name.endswith(".xml")]
    has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", archive.read(name)) for name in parts if "sheet" in name)
    # A program that writes formulas without calculating them stores 0 for each, and asks Excel to calculate.
    zero_is_unknown = any(b'fullCalcOnLoad="1"' in archive.read(name) for name in parts if "workbook" in name)
    pages = []
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions it skips, none of which changes a value.
        warnings.simplefilter("ignore")
        values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
        for sheet in values.worksheets:
            typed = formulas[sheet.title] if formulas else None
            rows = _xlsx_rows(path, sheet, typed, zero_is_unknown) if is_wanted(sheet.title) else []
            pages.append(Page(sheet.title, sheet.sheet_state != "visible", rows))
    return pages


def _xlsx_rows(path: Path, values: Any, formulas: Any, zero_is_unknown: bool) -> list[list[Field]]:
    def result(stored: Any, typed: Any) -> object:
        """A formula that was never calculated gives its own text, which then shows up as "not a number"."""
        is_blank_text = stored.value is None and stored.data_type == "str"
        is_unknown = stored.value is None or (zero_is_unknown and stored.value == 0)
        if typed.data_type == "f" and is_unknown and not is_blank_text:
            return typed.value if isinstance(typed.value, str) else "=?"
        return stored.value

    # Exporters often record a wrong sheet size, which would cut the table short.
    values.reset_dimensions()
    contents: Iterable[Iterable[object]] = values.values
    if formulas is not None:
        formulas.reset_dimensions()
        contents = (map(result, *pair) for pair in zip(values.rows, formulas.rows, strict=True))
    rows, count = [], 0
    for row in contents:
        rows.append([as_field(value) for value in row])
        count += len(rows[-1]) + 1
        _refuse_large(path, count)
    return rows
