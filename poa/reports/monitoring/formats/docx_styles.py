"""The DOCX's styles. All of its look is here, so that a manager can change it in one place in Word."""

from typing import Any

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

CELL_PT, CELL_MARGIN = 7.5, 75
"""The margin is in twips, of which a point has 20."""
_FONT, _BLUE, _GREY, _INK = "Arial", "1F3864", "555D66", "1B1F24"
_PARAGRAPHS = {
    # size, colour, bold, space before, space after
    "Normal": (9.5, _INK, False, 0, 5),
    "Title": (22, _BLUE, True, 0, 4),
    "Subtitle": (13, _INK, False, 0, 10),
    "Heading 1": (13, _BLUE, True, 16, 5),
    "Heading 2": (10.5, _INK, True, 10, 3),
    "Heading 3": (9.5, _INK, True, 8, 3),
    "Caption": (9, _INK, True, 6, 2),
    "List Bullet": (9.5, _INK, False, 0, 2),
    "Note": (8, _GREY, False, 4, 5),
    "Notice": (9.5, _INK, False, 0, 6),
    "Contents": (9.5, _INK, False, 0, 2),
    "Fact": (9.5, _INK, False, 1, 1),
    "Headline": (13, _INK, True, 1, 3),
    "Cell": (CELL_PT, _INK, False, 1.5, 1.5),
    "Cell Number": (CELL_PT, _INK, False, 1.5, 1.5),
    "Gap": (3, _INK, False, 0, 0),
}
_RULE = 'w:val="single" w:sz="4" w:space="0" w:color="C8CED6"'
_TABLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders><w:bottom {_RULE}/><w:insideH {_RULE}/></w:tblBorders>
    <w:tblCellMar><w:left w:w="{CELL_MARGIN}" w:type="dxa"/><w:right w:w="{CELL_MARGIN}" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E9EEF6"/><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""
_NOTICE = f'<w:pBdr {nsdecls("w")}><w:left w:val="single" w:sz="24" w:space="6" w:color="{_BLUE}"/></w:pBdr>'


def set_styles(file: Document) -> None:
    styles: Any = file.styles
    for name, (size, colour, bold, before, after) in _PARAGRAPHS.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for inherited in style.element.findall(qn("w:rPr")):  # the template's fonts follow a theme
            style.element.remove(inherited)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = _FONT, Pt(size), bold, RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    styles["Cell Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Notice"].paragraph_format.left_indent = Pt(9)
    styles["Notice"].element.pPr.insert(0, parse_xml(_NOTICE))
    styles.add_style("Literal", WD_STYLE_TYPE.CHARACTER).font.name = "Courier New"
    styles["Literal"].font.size = Pt(8.5)
    styles.element.append(parse_xml(_TABLE))
    for mode in file.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it as a document of 2010
