"""The About sheet: what the workbook covers, how to read it, and what each column of Months means."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version

from poa.months import month_text
from poa.reports.workbook.calendar import LABEL
from poa.reports.workbook.months import Months, title
from poa.reports.workbook.parameters import NOT_SET, status
from poa.reports.workbook.style import TONNES, WHOLE, Formats, Look, TextPage, Worksheet
from poa.reports.workbook.totals import Totals

_LEGEND: tuple[tuple[Look, str, str], ...] = (
    ("input", "Input", "A reading or a parameter. Change, add or clear one, and every figure follows."),
    ("formula", "Formula", "Worked out from other cells. A name that starts with p_ is a row of Parameters."),
    ("result", "Result", "A formula that gives a column of the programme's results."),
    ("fixed", "For information", "No formula reads it, or it does not apply to this CPA."),
)
_GUIDE = {
    "Readings": "A row a month, as reported, in the unit that ends the name. Blank is absent, which is not 0: a blank "
    "required reading makes its month a gap. Daily or finer rows are rolled up over the credited days, and the "
    "columns after the readings say how: days(…) counts the days that have a value, hours(…) the hours that they "
    "cover, and age(…) the months since a sample that is carried forward.",
    "Months": "BE, PE, LE and ER, and then every term, from the readings on the left to the results. The month of a "
    "gap is orange. A month in which a crediting period is renewed may take two rows.",
    "Years": "The sums of Months for each year y of the methodology. A ratio is that of the year's last month.",
    "Vintages": "ER of each calendar year is rounded to six decimals and then down (whole_tonnes). A deficit is made "
    "good first: credits_to_date is the lowest running_total from that vintage on, and not below 0. Credits are "
    "before any deduction, and take no account of what has been issued.",
    "Bounds": "Present only if a reading was in doubt, for silent time or a late calibration for instance. Such a "
    "reading has a low, a best and a high value, and each formula takes the side that lowers ER. The sheet says "
    "which and why, with the tonnes that this cost when the workbook was written. Columns of Months named best(…) "
    "serve only lost_to_monitoring.",
    "Errors": f'A parameter that is "{NOT_SET}" does no harm while it is multiplied by 0. Once a reading needs it, '
    "the results show #VALUE!. They show an error too if a parameter is cleared or put outside what it may be, "
    "and credits do if a check fails.",
}


@cache
def _version() -> str:
    return version("poa-portfolio")


def write_about(sheet: Worksheet, formats: Formats, months: Months, totals: Totals, about: Mapping[str, str]) -> None:
    trace = months.trace
    site, methodology = trace.site, trace.graph.methodology
    page = TextPage(sheet, formats, f"Emission reductions of CPA {site.code}")
    page.line("CPA", site.code)
    page.line("Methodology", f"{methodology.label}: {methodology.title}")
    page.line("Version of the rules", str(site.rules))
    page.line("Crediting period", f"{site.first_day} to {site.last_day}")
    page.line("Months computed", f"{month_text(trace.months[0])} to {month_text(trace.months[-1])}")
    for label, text in about.items():
        page.line(label, text)
    page.line("Written by", f"poa-portfolio {_version()}")

    page.section("Totals")
    page.figure("Emission reductions (t CO2e)", f"SUM(Vintages!C2:C{totals.vintages + 1})", totals.reductions, TONNES)
    page.figure("Credits", f"SUM(Vintages!D2:D{totals.vintages + 1})", totals.credits, WHOLE)
    if checks := months.broken_checks:
        page.figure("Failed checks (last columns of Months)", checks, 0, WHOLE)

    page.section("How to read it")
    for look, label, text in _LEGEND:
        page.line(label, text, look)
    for label, text in _GUIDE.items():
        page.line(label, text)

    page.section("Choices, and the readings of the text that were chosen")
    for entry in months.parameters.choices:
        when = "" if entry.months == "all" else f", {entry.months}"
        source = f"default: {entry.origin.source}" if status(entry) == "default" else entry.origin.source
        page.line(entry.parameter, f"{entry.value}{when} — {entry.meaning.rstrip('.')} ({source})")

    if methodology.departures:
        page.section("Where the calculation departs from the printed text")
    for number, departure in enumerate(methodology.departures, 1):
        page.line(f"Departure {number}", departure.replace("`", ""))

    page.section("The columns of Months")
    for name, column in months.columns.items():
        if name != LABEL:
            symbols = f"\n{title(column)} = {column.symbols}" if column.symbols else ""
            page.line(f"{months.letters[name]}: {title(column)}", column.meaning + symbols)
