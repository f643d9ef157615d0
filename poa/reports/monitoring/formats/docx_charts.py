"""Word's own charts, whose figures a manager can edit.

Word and Excel share one chart format, so XlsxWriter draws each in a workbook, which is then embedded as its data.
"""

import re
import zipfile
from datetime import datetime
from html import escape
from io import BytesIO
from typing import Any

import xlsxwriter
from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsmap

from poa.reports.charts import COLOURS
from poa.reports.monitoring.document import Chart

_KINDS = {"bars": {"type": "column"}, "stacked": {"type": "column", "subtype": "stacked"}, "line": {"type": "line"}}
_FONT = {"name": "Arial", "size": 8}
_MOST_LABELS = 10
_FIRST_ID = 100_000
# XlsxWriter leaves out what Excel 2007 took for granted, and in a Word document the opposite is the default.
_SPELT_OUT = [
    ("<c:chart>", r'<c:roundedCorners val="0"/>\g<0>'),
    ("<c:grouping [^>]*>", r'\g<0><c:varyColors val="0"/>'),
    ("</c:scaling>", r'\g<0><c:delete val="0"/>'),
    ("<c:tickLblPos ", r'<c:majorTickMark val="none"/><c:minorTickMark val="none"/>\g<0>'),
    ("<c:legendPos [^>]*><c:layout/>", r'\g<0><c:overlay val="0"/>'),
    ("</c:chart>", r'<c:dispBlanksAs val="gap"/>\g<0>'),
    ("<c:printSettings>", r'<c:externalData r:id="rId1"/>\g<0>'),  # the chart's only relationship
]
_OF_LINES = [("</c:val>", r'\g<0><c:smooth val="0"/>')]
_OF_BARS = [("<c:cat>", r'<c:invertIfNegative val="0"/>\g<0>')]


def add_chart(file: Document, chart: Chart, width: int, height: int, dated: datetime) -> str:
    """Gives the paragraph that shows it."""
    package = file.part.package
    number = 1 + sum(each.reltype == RELATIONSHIP_TYPE.CHART for each in file.part.rels.values())
    workbook = _workbook(chart, dated)
    with zipfile.ZipFile(BytesIO(workbook)) as members:
        drawn = members.read("xl/charts/chart1.xml").decode()
    for pattern, spelt_out in _SPELT_OUT + (_OF_LINES if chart.shape == "line" else _OF_BARS):
        drawn = re.sub(pattern, spelt_out, drawn)
    part = Part(PackURI(f"/word/charts/chart{number}.xml"), CONTENT_TYPE.DML_CHART, drawn.encode(), package)
    data = Part(PackURI(f"/word/embeddings/chart{number}.xlsx"), CONTENT_TYPE.SML_SHEET, workbook, package)
    part.relate_to(data, RELATIONSHIP_TYPE.PACKAGE)
    return (
        f'<w:p><w:r><w:drawing><wp:inline><wp:extent cx="{width}" cy="{height}"/>'
        f'<wp:docPr id="{_FIRST_ID + number}" name="Chart {number}" descr="{escape(chart.title)}"/><a:graphic>'
        f'<a:graphicData uri="{nsmap["c"]}"><c:chart r:id="{file.part.relate_to(part, RELATIONSHIP_TYPE.CHART)}"/>'
        "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>"
    )


def _workbook(chart: Chart, dated: datetime) -> bytes:
    written, count = BytesIO(), len(chart.labels)
    with xlsxwriter.Workbook(written, {"in_memory": True, "strings_to_formulas": False}) as book:
        book.set_properties({"created": dated})
        sheet, drawn = book.add_worksheet("Data"), book.add_chart(_KINDS[chart.shape])
        sheet.write_column(1, 0, chart.labels)
        for at, (name, values) in enumerate(chart.series.items(), 1):
            sheet.write_column(0, at, [name, *values])
            cells = {
                "name": ["Data", 0, at],
                "categories": ["Data", 1, 0, count, 0],
                "values": ["Data", 1, at, count, at],
            }
            drawn.add_series(cells | _look(chart, COLOURS[at - 1]))
        drawn.set_title({"none": True})
        drawn.set_legend({"position": "bottom", "font": _FONT, "none": len(chart.series) == 1})
        drawn.set_x_axis({"num_font": _FONT, "interval_unit": -(-count // _MOST_LABELS), "label_position": "low"})
        grid = {"visible": True, "line": {"color": "#dde1e6"}}
        lowest = None if any((value or 0) < 0 for values in chart.series.values() for value in values) else 0
        drawn.set_y_axis({"num_font": _FONT, "num_format": "#,##0", "major_gridlines": grid, "min": lowest})
        drawn.set_chartarea({"border": {"none": True}})
        sheet.insert_chart(1, len(chart.series) + 2, drawn)
    return written.getvalue()


def _look(chart: Chart, colour: str) -> dict[str, Any]:
    fill = {"fill": {"color": colour}}
    if chart.shape != "line":
        return fill | {"gap": 60}
    marker = {"type": "circle", "size": 3, "border": {"color": colour}, **fill}
    return {"line": {"color": colour, "width": 1.5}, "marker": marker}
