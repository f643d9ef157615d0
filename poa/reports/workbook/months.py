"""The Months sheet: a column for each term, and a row for each month."""

import re
from itertools import groupby

from xlsxwriter.utility import xl_col_to_name

from cpa_types.engine.scope import COMPLETE
from cpa_types.engine.spreadsheet import ABOVE, TOP
from poa.calculation.trace import Trace
from poa.reports.workbook.calendar import FIRST_DAY, LABEL, calendar_columns, changing_parameters
from poa.reports.workbook.columns import Column, Equations
from poa.reports.workbook.parameters import Parameters
from poa.reports.workbook.readings import Readings
from poa.reports.workbook.style import (
    DATE,
    GENERAL,
    Formats,
    Workbook,
    Worksheet,
    fit_row,
    mark_rows,
    number_format,
    set_up,
    write_text,
)

HEADER_ROWS = 3
_CELL = re.compile(r"\[([^\]|]+)(\|\w+)?\]")
_ROWS = {None: "{0}", ABOVE: "{1}", TOP: f"${HEADER_ROWS + 1}"}
_ALWAYS = (LABEL, FIRST_DAY, "vintage", "year", "credited_days", "share")
_FIRST = (LABEL, "BE", "PE", "LE", "ER")
_TITLES = {LABEL: "month", "month": "month_number"}


def title(column: Column) -> str:
    return _TITLES.get(column.name, column.name)


class Months:
    def __init__(self, trace: Trace, parameters: Parameters, readings: Readings) -> None:
        self.trace, self.parameters, self.readings = trace, parameters, readings
        equations = Equations(trace).columns.values()
        formulas = {formula for column in equations for formula in set(column.formulas)}
        needed = {match[1] for formula in formulas for match in _CELL.finditer(formula)}.union(_ALWAYS)
        calendar = calendar_columns(trace, parameters, readings.rows, needed)
        columns = {c.name: c for c in (*calendar, *changing_parameters(trace, parameters), *equations)}
        self.columns = {name: columns[name] for name in _FIRST if name in columns} | columns
        self.letters = {name: xl_col_to_name(index) for index, name in enumerate(self.columns)}

    def cells(self, name: str, first: int, last: int | None = None) -> str:
        """A column's cell or range, as another sheet addresses it. Rows count from 0."""
        rows = (first,) if last is None else (first, last)
        return "Months!" + ":".join(f"{self.letters[name]}{HEADER_ROWS + 1 + row}" for row in rows)

    @property
    def broken_checks(self) -> str | None:
        """A formula that counts the cells for which the engine would refuse the CPA."""
        rules = [name for name, column in self.columns.items() if column.kind == "refuse"]
        return f"SUM({','.join(self.cells(name, 0, len(self.trace.months) - 1) for name in rules)})" if rules else None

    def _address(self, match: re.Match[str]) -> str:
        """With {0} for this row, {1} for the one above and {2} for the row of Readings."""
        name, row = match[1], match[2]
        if name in self.letters:
            return f"{self.letters[name]}{_ROWS[row]}"
        if name in self.parameters.names:
            return self.parameters.names[name][0]
        if row:
            raise NotImplementedError(f"{name} is read in another month than its own")
        columns = sorted(self.readings.columns[each] for each in name.split(","))
        ranges = []
        for _, pairs in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
            run = [xl_col_to_name(column) + "{2}" for _, column in pairs]
            ranges.append("Readings!" + ":".join(dict.fromkeys([run[0], run[-1]])))
        return ",".join(ranges)

    def write(self, book: Workbook, sheet: Worksheet, formats: Formats) -> None:
        set_up(sheet, HEADER_ROWS, one_page_wide=False)
        last = HEADER_ROWS + len(self.trace.months) - 1
        mark_rows(book, sheet, HEADER_ROWS, last, f"${self.letters[COMPLETE]}{HEADER_ROWS + 1}=0")
        columns = self.columns.values()
        fit_row(sheet, 0, ((title(column), _width(column)) for column in columns))
        fit_row(sheet, 2, ((column.source, _width(column) * 1.25) for column in columns), line_height=11)
        rows = [(HEADER_ROWS + row, at + 1) for row, at in enumerate(self.readings.rows)]
        for index, column in enumerate(columns):
            align = "left" if column.name == LABEL else "right"
            unit, source = ("unit", "equation") if column.name == LABEL else (column.unit, column.source)
            write_text(sheet, 0, index, title(column), formats("header", align=align))
            write_text(sheet, 1, index, unit, formats("subheader", align=align))
            write_text(sheet, 2, index, source, formats("subheader", align=align))
            sheet.set_column(index, index, _width(column))
            form = formats("result" if column.kind == "result" else "formula", _number_format(column), align)
            templates = {formula: _CELL.sub(self._address, formula) for formula in set(column.formulas)}
            for (row, reading_row), formula, value in zip(rows, column.formulas, column.values, strict=True):
                sheet.write_formula(row, index, templates[formula].format(row + 1, row, reading_row), form, value)


def _width(column: Column) -> int:
    return max(12 if column.kind == "calendar" else 15, *(len(word) + 4 for word in title(column).split()))


def _number_format(column: Column) -> str:
    if column.kind == "calendar":
        return {FIRST_DAY: DATE, "share": "0.0000", "month_part": "0.0000"}.get(column.name, GENERAL)
    return number_format(column.values, column.unit)
