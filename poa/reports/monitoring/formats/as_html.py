"""One page that needs no script, loads nothing and prints on A4."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from html import escape
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from poa.reports.charts import bar_chart, line_chart
from poa.reports.monitoring.document import Chart, Document, pieces
from poa.reports.monitoring.tables import Table, whole

_STYLE = (files(__package__) / "report.css").read_text("utf-8")
_IN_PAGE = f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'"
REPORT_POLICY = f"{_IN_PAGE}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
"""The report's Content-Security-Policy. It allows its own style sheet and nothing else."""
_CELL = {"words": "<td class=w>", "code": "<td class=c>", "number": "<td>"}


def as_html(document: Document) -> str:
    return _template().render(document=document, style=Markup(_STYLE), policy=_IN_PAGE)


def _rows(table: Table, first: int, stop: int) -> Markup:
    """Not in the template, which is slow over a million cells."""
    columns = []
    for column, cells in zip(table.columns, table.cells(first, stop), strict=True):
        tag = _CELL[column.kind]
        columns.append([tag + escape(cell) for cell in cells])
    return Markup("\n".join("<tr>" + "".join(row) for row in zip(*columns, strict=True)))


def _svg(chart: Chart) -> Markup:
    if chart.shape == "line":
        return line_chart(chart.title, chart.labels, chart.series)
    return bar_chart(chart.title, chart.labels, chart.series, stacked=chart.shape == "stacked")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    kind = {"kind": lambda block: type(block).__name__}
    environment.filters |= {"whole": whole, "rows": _rows, "svg": _svg, "pieces": pieces, **kind}
    return environment.get_template("report.html")
