"""Word tables. They are written as XML, since python-docx takes a millisecond or more for each cell."""

from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from fishassess.common.exhibits import Table
from fishassess.common.text import Language
from fishassess.output.blocks import PrintedPart, printed_parts

# Word measures in twentieths of a point, and python-docx in 635ths of those.
_EMU_PER_TWIP, _TWIPS_PER_CHARACTER = 635, 100
# A table of up to so many rows is kept on one page.
_SHORT = 30
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'
    for side, size, colour in (("top", 6, "1D2429"), ("bottom", 6, "1D2429"), ("insideH", 2, "D8DEE3"))
)
_MARGINS = '<w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/>'


def table_elements(table: Table, language: Language, page_width: int, font_size: float | None) -> Iterator[Any]:
    """One for each part of a table that is wider than the page. With a `font_size` it fills the page's width."""
    for part in printed_parts(table, language, whole=font_size is not None):
        room, needed = page_width // _EMU_PER_TWIP, _TWIPS_PER_CHARACTER * sum(part.widths)
        has_prose = any(len(cell) > 40 for row in part.rows for cell in row)
        total = room if font_size or has_prose else min(room, int(1.15 * needed))
        widths = [total * width // sum(part.widths) for width in part.widths]
        size = f'<w:sz w:val="{round(2 * font_size)}"/>' if font_size else ""
        rows = [_row(part, part.headers, widths, size, is_header=True, holds_next=True)] if any(part.headers) else []
        rows += [
            _row(part, row, widths, size, False, number < len(part.rows) <= _SHORT)
            for number, row in enumerate(part.rows, 1)
        ]
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        yield parse_xml(
            f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
            f'<w:tblBorders>{_RULES}</w:tblBorders><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{_MARGINS}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )


def _aligned(is_text: bool, column: int) -> str:
    """Words stand off from the figures to their left."""
    return f'<w:ind w:left="{80 if column else 0}"/><w:jc w:val="left"/>' if is_text else '<w:jc w:val="right"/>'


def _row(part: PrintedPart, cells: list[str], widths: list[int], size: str, is_header: bool, holds_next: bool) -> str:
    heading = '<w:shd w:val="clear" w:color="auto" w:fill="EEF1F3"/><w:vAlign w:val="bottom"/>' if is_header else ""
    font = ("<w:b/>" if is_header else "") + size
    spacing = ("<w:keepNext/>" if holds_next else "") + ('<w:spacing w:before="10" w:after="10"/>' if size else "")
    content = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{heading}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="TableText"/>{spacing}{_aligned(is_text, at)}</w:pPr>'
        f'<w:r><w:rPr>{font}</w:rPr><w:t xml:space="preserve">{escape(cell)}</w:t></w:r></w:p></w:tc>'
        for at, (cell, width, is_text) in enumerate(zip(cells, widths, part.is_text, strict=True))
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_header else ''}</w:trPr>{content}</w:tr>"
