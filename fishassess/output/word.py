"""The report as a Word document, with Word's own headings, captions and tables, so that it can be edited."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.section import WD_SECTION
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from fishassess.common.text import Language, Text, Words, joined, render
from fishassess.common.version import __version__
from fishassess.output.blocks import FIGURE, TABLE, FigureBlock, Heading, Paragraph, Passage, Report, TableBlock
from fishassess.output.names import printable
from fishassess.output.word_tables import table_elements

_FONT, _BODY_SIZE = "Arial", 10.0
_TONES = {"ok": "1B7044", "caution": "8A5A00", "unreliable": "B3261E"}
_INK, _SOFT = "1D2429", "56626B"
_A4 = Mm(210), Mm(297)
_SHEET_MARGIN, _BODY_MARGIN = Mm(14), Mm(20)
_NARROW_FIGURE, _TALLEST_FIGURE = Mm(135), Mm(225)
_LOCALES = {"en": "en-GB", "es": "es-AR"}
_STYLES = {"plain": "Normal", "bullet": "List Bullet", "small": "Note", "byline": "Note", "code": "Command"}
# Each style's size as a multiple of the text's, its space before and after in points, and whether it is bold.
_LOOKS = {
    "Normal": (1, 0, 5, False),
    "Title": (1.8, 0, 6, True),
    "Heading 1": (1.3, 16, 5, True),
    "Heading 2": (1.1, 10, 3, True),
    "Caption": (0.9, 9, 4, True),
    "List Bullet": (1, 0, 3, False),
    "Note": (0.85, 3, 3, False),
    "Command": (0.85, 3, 6, False),
    "Table Text": (0.75, 1, 1, False),
    "Footer": (0.8, 0, 0, False),
}
# The same on an advice sheet, where both are multiples of that sheet's size.
_SHEET_LOOKS = {
    "title": (1.8, 0, 0.2),
    "heading": (1.15, 0.6, 0.1),
    "headline": (1.7, 0.5, 0.2),
    "small": (0.9, 0.2, 0),
    "caption": (1, 0.7, 0.1),
}


def word_bytes(report: Report, pictures: Mapping[str, bytes], language: Language) -> bytes:
    """`pictures` holds the PNG image of each figure, by its stem."""
    writer = _Writer(report, pictures, language)
    for sheet in report.sheets:
        writer.start_section(sheet.font_size)
        for block in sheet.blocks:
            writer.add(block)
    writer.start_section(None)
    for block in report.body:
        writer.add(block)
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()


def _add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date, such as a caption's or a page's."""
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


class _Writer:
    def __init__(self, report: Report, pictures: Mapping[str, bytes], language: Language) -> None:
        self.document: Any = docx.Document()
        self.report, self.pictures, self.language = report, pictures, language
        # The size of type on the advice sheet being written; None in the technical report.
        self.sheet_size: float | None = None
        self._styles = {name: self._style(name) for name in _LOOKS}
        properties = self.document.core_properties
        properties.title, properties.author = (
            self._text(each)[:255] for each in (report.title, "; ".join(report.authors))
        )
        properties.comments, properties.last_modified_by = f"fishassess {__version__}", ""
        properties.created = properties.modified = datetime.now(UTC)
        for element in self.document.styles.element.iter(qn("w:lang")):
            element.set(qn("w:val"), _LOCALES[language])
        footer = self.document.sections[0].footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer.add_run(self._text(joined(" · ", report.notice, report.title)) + " · ")
        _add_field(footer, "PAGE", "1")

    def _text(self, words: object) -> str:
        return printable(render(words, self.language))

    def _style(self, name: str) -> Any:
        styles, (scale, before, after, bold) = self.document.styles, _LOOKS[name]
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        # The template names its fonts by theme, which would override ours.
        for element in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:contextualSpacing"):
            element.getparent().remove(element)
        style.font.name = "Courier New" if name == "Command" else _FONT
        style.font.size, style.font.bold = Pt(scale * _BODY_SIZE), bold
        style.font.color.rgb = RGBColor.from_string(_SOFT if name in ("Note", "Footer") else _INK)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
        return style

    def start_section(self, sheet_size: float | None) -> None:
        is_first = not self.document.paragraphs
        section = self.document.sections[0] if is_first else self.document.add_section(WD_SECTION.NEW_PAGE)
        section.page_width, section.page_height = _A4
        margin = _BODY_MARGIN if sheet_size is None else _SHEET_MARGIN
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = margin
        section.footer_distance, section.header_distance = Mm(8), Mm(5)
        self.sheet_size, self.width = sheet_size, _A4[0] - 2 * margin

    def _paragraph(self, style: str, sheet_look: str, words: Words, lead: Words = "", tone: str | None = None) -> Any:
        paragraph = self.document.add_paragraph()
        # Looking a style up by its name, as python-docx would, takes longer than all the rest.
        paragraph._p.style = self._styles[style].style_id
        if lead:
            run = paragraph.add_run(self._text(lead) + (" " if words else ""))
            run.bold = True
            if tone:
                run.font.color.rgb = RGBColor.from_string(_TONES[tone])
        if words:
            paragraph.add_run(self._text(words))
        if (size := self.sheet_size) is not None:
            scale, before, after = _SHEET_LOOKS.get(sheet_look, (1, 0, 0.2))
            paragraph.paragraph_format.space_before = Pt(before * size)
            paragraph.paragraph_format.space_after = Pt(after * size)
            for run in paragraph.runs:
                run.font.size = Pt(scale * size)
        return paragraph

    def add(self, block: Passage) -> None:
        match block:
            case Heading(level=0):
                self._paragraph("Title", "title", block.words)
            case Heading():
                self._paragraph(f"Heading {1 if self.sheet_size else block.level}", "heading", block.words)
            case Paragraph():
                self._paragraph(_STYLES.get(block.style, "Normal"), block.style, block.words, block.lead, block.tone)
            case TableBlock(printed=True):
                self._table(block)
            case FigureBlock():
                self._figure(block)

    def _caption(self, kind: Text, number: int | None, title: Words) -> Any:
        if number is None:
            return self._paragraph("Caption", "caption", title)
        paragraph = self._paragraph("Caption", "caption", joined("", kind, " "))
        _add_field(paragraph, f"SEQ {self._text(kind)} \\* ARABIC", str(number))
        paragraph.add_run(f". {self._text(title)}")
        return paragraph

    def _table(self, block: TableBlock) -> None:
        last = self._caption(TABLE, block.number, block.table.title)
        last.paragraph_format.keep_with_next = True
        size = self.sheet_size and 0.9 * self.sheet_size
        for number, element in enumerate(table_elements(block.table, self.language, self.width, size)):
            if number:
                last = self._paragraph("Note", "small", Text("(continued)", "(continuación)"))
                last.paragraph_format.keep_with_next = True
            last._p.addnext(element)
        for note in (*block.table.notes, *([self.report.notice] if self.report.notice and block.number else [])):
            self._paragraph("Note", "small", note)

    def _figure(self, block: FigureBlock) -> None:
        paragraph = self._paragraph("Normal", "plain", "")
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, bool(block.number)
        width = self.width if block.is_wide else _NARROW_FIGURE
        picture = paragraph.add_run().add_picture(io.BytesIO(self.pictures[block.stem]), width=width)
        if picture.height > _TALLEST_FIGURE:
            picture.width, picture.height = int(width * _TALLEST_FIGURE / picture.height), _TALLEST_FIGURE
        picture._inline.docPr.set("descr", self._text(block.chart.title))
        if block.number:
            paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = Pt(10), Pt(0)
            self._caption(FIGURE, block.number, block.chart.title).paragraph_format.space_before = Pt(2)
