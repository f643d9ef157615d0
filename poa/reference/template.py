"""A CPA type's blank readings file."""

import io
from collections.abc import Iterator, Sequence
from typing import Literal

from cpa_types.engine.conditions import Features
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.reading import family_of
from poa.calculation.site import Site
from poa.portfolio.resolving import CpaType
from poa.reference.columns import features_of, may_hold, reading_columns
from poa.reference.description import describe_reading
from poa.reference.page import when_needed

_KEYS = {"cpa": "The code of the CPA", "month": "Written as YYYY-MM. For daily rows, rename it to date: YYYY-MM-DD"}
_ADVICE = (
    "Leave a cell empty only if it was not measured, and write 0 for none.",
    "To add a column, type its name in the first row. Replace a <placeholder> with a name of your own.",
)


def blank_readings(cpa_type: CpaType, sites: Sequence[Site], form: Literal["csv", "xlsx"]) -> bytes:
    """`sites` are the type's CPAs, whose own choices and family members may add columns."""
    of, every = cpa_type.methodology, features_of(cpa_type, sites)
    required = [name for name in cpa_type.plan.required_readings if not name.endswith(".")]
    columns = list(dict.fromkeys([*reading_columns(of, every), *required]))
    if form == "csv":
        return (",".join([*_KEYS, *columns]) + "\n").encode()
    title = f"Readings of type {cpa_type.spec.code}, under {of.label}"
    return _workbook(title, [*_KEYS, *columns], list(_guide(of, every, columns)))


def _guide(of: Methodology, every: Sequence[Features], columns: Sequence[str]) -> Iterator[Sequence[str]]:
    """The file's own columns, then those that a site may add."""
    yield "Column", "Unit", "In this file", "When", "Meaning"
    for name, meaning in _KEYS.items():
        yield name, "", "yes", "required", meaning
    counted = [use for use in of.readings if any(may_hold(use.required | use.optional, f) for f in every)]
    others = [use.reading.name for use in counted if use.reading.name not in columns and not use.reading.derived]
    for name in [*columns, *others]:
        reading = describe_reading(of.use[family_of(name)])
        yield name, reading.unit, "yes" if name in columns else "no", when_needed(reading), reading.meaning


def _workbook(title: str, header: Sequence[str], guide: Sequence[Sequence[str]]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        sheet = book.add_worksheet("Readings")
        for column, name in enumerate(header):
            # As text, so that a spreadsheet keeps the code 007, and does not guess at 2015-01.
            sheet.set_column(column, column, max(12, len(name) + 3), text if name in _KEYS else None)
        sheet.write_row(0, 0, header, bold)
        sheet.freeze_panes(1, len(_KEYS))

        sheet = book.add_worksheet("Guide")
        sheet.write(0, 0, title, bold)
        sheet.write_column(1, 0, _ADVICE)
        for index, row in enumerate(guide):
            sheet.write_row(len(_ADVICE) + 2 + index, 0, row, None if index else bold)
        for column, width in enumerate((34, 8, 11, 70, 70)):
            sheet.set_column(column, column, width)
    return data.getvalue()
