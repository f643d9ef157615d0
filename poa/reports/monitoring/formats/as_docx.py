"""A Word document to edit: real headings, styles, tables and charts, so that its parts paste into a registry's form."""

import zipfile
from datetime import datetime
from io import BytesIO

import docx
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, Twips

from poa.errors import TooLarge
from poa.reports.monitoring.document import (
    Block,
    Bullets,
    Chart,
    Contents,
    Document,
    Facts,
    Heading,
    Headline,
    Notice,
    Paragraph,
    Text,
)
from poa.reports.monitoring.formats import docx_markup as markup
from poa.reports.monitoring.formats.docx_charts import add_chart
from poa.reports.monitoring.formats.docx_styles import set_styles
from poa.reports.monitoring.tables import Table

MOST_ROWS = 30_000
"""Of all tables together. That is already some 600 pages."""
_PAGE_MM, _MARGIN_MM = (210, 297), 16
_WIDTH = Mm(_PAGE_MM[0] - 2 * _MARGIN_MM).twips


def check_length(document: Document) -> None:
    if (rows := sum(block.shown for block in document.body if isinstance(block, Table))) > MOST_ROWS:
        raise TooLarge(
            f"this report has {rows:,} rows in its tables, and a DOCX holds up to {MOST_ROWS:,}; "
            "ask for it without rows=all, or as HTML"
        )


def as_docx(document: Document, dated: datetime) -> bytes:
    """The same document always gives the same bytes."""
    blocks = [*document.front, *document.body]
    writer = _Writer(document, dated)
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        writer.add(block, introduces=isinstance(following, Table))
    return writer.finish()


class _Writer:
    def __init__(self, document: Document, dated: datetime) -> None:
        self.file, self._dated, self._marks = docx.Document(), dated, 0
        set_styles(self.file)
        about = self.file.core_properties
        about.title, about.author, about.comments, about.last_modified_by = document.label, "", "", ""
        about.created = about.modified = dated
        parts = self.file.part.package.rels
        for name in [name for name, each in parts.items() if each.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
            del parts[name]  # a picture of python-docx's blank template
        (self._section,) = self.file.sections
        self._lay_out_page(document.label)
        self._paragraph(document.title, "Title")
        self._paragraph(document.subtitle, "Subtitle")

    def _lay_out_page(self, label: str) -> None:
        page = self._section
        page.page_width, page.page_height = map(Mm, _PAGE_MM)
        page.left_margin = page.right_margin = page.top_margin = Mm(_MARGIN_MM)
        page.bottom_margin, page.footer_distance = Mm(20), Mm(10)
        foot = page.footer.paragraphs[0]
        foot.style = self.file.styles["Note"]
        foot.paragraph_format.tab_stops.add_tab_stop(Twips(_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
        for words, field in ((f"{label}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
            foot.add_run(words)
            foot._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="{field}">{markup.runs("1")}</w:fldSimple>'))

    def add(self, block: Block, introduces: bool) -> None:
        match block:
            case Heading():
                properties = "<w:pageBreakBefore/>" * block.new_page
                self._paragraph(block.text, f"Heading{block.level}", properties, block.name)
            case Paragraph():
                self._paragraph(block.text, "Note" if block.quiet else "Normal", "<w:keepNext/>" * introduces)
            case Notice():
                for line in block.lines:
                    self._paragraph(line, "Notice")
            case Bullets():
                for item in block.items:
                    self._paragraph(item, "ListBullet")
            case Contents():
                for chapter in block.chapters:
                    self._append(markup.contents_line(chapter))
            case Facts():
                self._table(markup.facts(block, _WIDTH))
            case Headline():
                self._table(markup.headline(block, _WIDTH))
            case Chart():
                self._paragraph(block.title, "Caption", "<w:keepNext/>")
                self._append(add_chart(self.file, block, Twips(_WIDTH), Pt(170), self._dated))
            case Table():
                self._table(markup.data_table(block, _WIDTH, self._bookmark(block.name)), _cut_note(block))

    def _bookmark(self, name: str) -> str:
        self._marks += 1
        return markup.bookmark(name, self._marks) if name else ""

    def _paragraph(self, text: Text, style: str, properties: str = "", name: str = "") -> None:
        self._append(markup.paragraph(self._bookmark(name) + markup.runs(text), style, properties))

    def _table(self, xml: str, note: str = "") -> None:
        """A paragraph follows, since Word would join two tables that touch."""
        self._append(xml)
        self._paragraph(note, "Note" if note else "Gap")

    def _append(self, xml: str) -> None:
        (element,) = parse_xml(f"<w:body {nsdecls('w', 'wp', 'a', 'c', 'r')}>{xml}</w:body>")
        self._section._sectPr.addprevious(element)

    def finish(self) -> bytes:
        """python-docx stamps each member with the clock, so they are packed again."""
        saved, packed = BytesIO(), BytesIO()
        self.file.save(saved)
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(packed, "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        return packed.getvalue()


def _cut_note(table: Table) -> str:
    cut = f"The first {table.shown} of {len(table):,} rows. The HTML page and the report with every row have the rest."
    return cut * table.folds
