"""The verifier's workbook of one CPA, whose formulas are made from the graph that gave its results."""

from collections.abc import Mapping
from io import BytesIO
from types import MappingProxyType

from poa.calculation.trace import Trace
from poa.reports.workbook.about import write_about
from poa.reports.workbook.bounds import bounded_terms, write_bounds
from poa.reports.workbook.months import Months
from poa.reports.workbook.parameters import Parameters
from poa.reports.workbook.readings import Readings
from poa.reports.workbook.style import Formats, new_workbook
from poa.reports.workbook.totals import write_vintages, write_years

SHEETS = ("About", "Parameters", "Readings", "Months", "Years", "Vintages")


def write_workbook(trace: Trace, about: Mapping[str, str] = MappingProxyType({})) -> bytes:
    """`about` holds more lines for the About sheet. The same input gives the same bytes."""
    out = BytesIO()
    book = new_workbook(out, f"CPA {trace.site.code}")
    formats = Formats(book)
    sheets = {name: book.add_worksheet(name) for name in SHEETS}
    parameters, readings = Parameters(trace), Readings(trace)
    months = Months(trace, parameters, readings)
    parameters.write(book, sheets["Parameters"], formats)
    readings.write(sheets["Readings"], formats)
    months.write(book, sheets["Months"], formats)
    write_years(sheets["Years"], formats, months)
    totals = write_vintages(sheets["Vintages"], formats, months)
    if bounded_terms(months):
        write_bounds(book.add_worksheet("Bounds"), formats, months)
    write_about(sheets["About"], formats, months, totals, about)
    book.close()
    return out.getvalue()
