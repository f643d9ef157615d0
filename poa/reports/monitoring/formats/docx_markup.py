"""Paragraphs and tables as WordprocessingML. python-docx fills a table cell by cell, which is far too slow here."""

import re
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape

from poa.reports.monitoring.document import Facts, Heading, Headline, Text, link, pieces
from poa.reports.monitoring.formats.docx_styles import CELL_MARGIN, CELL_PT
from poa.reports.monitoring.tables import Table

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_OPEN, _BOLD = '<w:t xml:space="preserve">', "<w:rPr><w:b/></w:rPr>"
_MARKS = {"strong": _BOLD, "code": '<w:rPr><w:rStyle w:val="Literal"/></w:rPr>', "link": ""}
_LETTER = CELL_PT * 20 * 0.65
"""The width of a digit in a cell, in twips, with room for a wider font where Arial is lacking."""
_LONGEST_WORD, _LONGEST_LINE, _LABELS = 22, 70, 2300
_LONG_ROW = 2500
"""In characters of markup. A longer row may break across pages, since Word cuts off one that does not fit."""


def _run(text: str, properties: str = "") -> str:
    safe = escape(_NOT_XML.sub("\ufffd", text), quote=False).replace("\r", "")
    lines = safe.replace("\n", f"</w:t><w:br/>{_OPEN}")
    return f"<w:r>{properties}{_OPEN}{lines}</w:t></w:r>" if text else ""


def runs(text: Text) -> str:
    written = []
    for piece in pieces(text):
        if isinstance(piece, str):
            written.append(_run(piece))
        elif piece.target:
            written.append(f'<w:hyperlink w:anchor="{_anchor(piece.target)}">{_run(piece.text)}</w:hyperlink>')
        else:
            written.append(_run(piece.text, _MARKS[piece.mark]))
    return "".join(written)


def _anchor(name: str) -> str:
    """Word takes only a short name of letters and digits."""
    return f"_Ref{sha256(name.encode()).hexdigest()[:16]}"


def bookmark(name: str, number: int) -> str:
    return f'<w:bookmarkStart w:id="{number}" w:name="{_anchor(name)}"/><w:bookmarkEnd w:id="{number}"/>'


def paragraph(content: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def contents_line(chapter: Heading) -> str:
    return paragraph(runs(link(chapter.text, chapter.name)), "Contents")


def _table(widths: Sequence[int], rows: Iterable[Iterable[str]], has_head: bool) -> str:
    """From each cell's paragraph. A head is repeated on each page."""
    openings = [f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>' for width in widths]
    grid, written = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths), []
    for at, row in enumerate(rows):
        cells = "".join(f"{opening}{cell}</w:tc>" for opening, cell in zip(openings, row, strict=True))
        properties = "<w:cantSplit/>" * (len(cells) < _LONG_ROW) + "<w:tblHeader/>" * (has_head and not at)
        written.append(f"<w:tr><w:trPr>{properties}</w:trPr>{cells}</w:tr>")
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{0x20 * has_head:04X}" w:firstRow="{has_head:d}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(written)}</w:tbl>"
    )


def facts(block: Facts, width: int) -> str:
    rows = ([paragraph(runs(text), "Fact") for text in pair] for pair in block.pairs)
    return _table([_LABELS, width - _LABELS], rows, has_head=False)


def headline(block: Headline, width: int) -> str:
    labels, figures = zip(*block.figures, strict=True)
    rows = [[paragraph(_run(each), style) for each in row] for row, style in ((labels, "Cell"), (figures, "Headline"))]
    return _table([width // len(labels)] * len(labels), rows, has_head=True)


def data_table(table: Table, width: int, mark: str) -> str:
    """`mark` is its bookmark."""
    styles = ["CellNumber" if column.kind == "number" else "Cell" for column in table.columns]
    cells, foot = table.cells(0, table.shown), table.foot

    def written(texts: Sequence[str], look: str = "", properties: str = "") -> list[str]:
        return [paragraph(_run(text, look), style, properties) for text, style in zip(texts, styles, strict=True)]

    head = written([column.heading for column in table.columns], _BOLD, "<w:keepNext/>")
    head[0] = head[0].replace("</w:pPr>", f"</w:pPr>{mark}", 1)
    rows = [head, *map(written, zip(*cells, strict=True))]
    if foot:
        rows.append(written(foot, _BOLD))
        cells = [[*column, total] for column, total in zip(cells, foot, strict=True)]
    return _table(_widths(table, cells, width), rows, has_head=True)


def _widths(table: Table, cells: list[list[str]], whole: int) -> list[int]:
    """Numbers, codes and single words get the room that they need, and running text shares what is left."""
    least, wanted = [], []
    for column, texts in zip(table.columns, cells, strict=True):
        distinct = set(texts)
        longest = max(map(len, distinct))
        word = max((len(each) for text in distinct for each in text.split()), default=0)
        need = min(word if column.kind == "words" else longest, _LONGEST_WORD)
        need = max(need, *(len(each) + 1 for each in column.heading.split()))
        least.append(need * _LETTER + 2 * CELL_MARGIN)
        wanted.append(max(min(longest, _LONGEST_LINE) - need, 0) + 0.5)
    spare = whole - sum(least)
    if spare < 0:
        return [int(each * whole / sum(least)) for each in least]
    stretch = min(spare, sum(wanted) * _LETTER)
    even = (spare - stretch) / len(least)
    return [int(each + stretch * more / sum(wanted) + even) for each, more in zip(least, wanted, strict=True)]
