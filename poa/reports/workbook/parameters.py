"""The Parameters sheet. Formulas reach a value by name, through a cell that checks it."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from xlsxwriter.utility import xl_col_to_name

from cpa_types.engine.nodes import Missing, Setting
from cpa_types.engine.parameter import Number
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Ref
from poa.calculation.trace import Origin, Trace
from poa.months import first_day, month_text
from poa.reports.workbook.limits import Limits, date_limits, number_limits, serial, start_limits
from poa.reports.workbook.style import (
    DATE,
    GENERAL,
    Formats,
    Workbook,
    Worksheet,
    fit_row,
    set_up,
    write_header,
    write_text,
)

NOT_SET = "not set"
_WIDTHS = {
    "parameter": 30,
    "value": 18,
    "unit": 15,
    "default or set": 16,
    "source": 46,
    "months": 22,
    "meaning": 52,
    "may be": 28,
    "name in formulas": 32,
    "checked value": 15,
}
_CHECKED = len(_WIDTHS) - 1


@dataclass(frozen=True)
class Entry:
    """A row: one value of a parameter, for the months in which it holds."""

    parameter: str
    value: float | str
    unit: str
    origin: Origin
    meaning: str
    months: str = "all"
    name: str = ""
    """By which formulas know it, if they do."""
    limits: Limits | None = None
    """None if it cannot be changed in the workbook."""


class Parameters:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self._taken: set[str] = set()
        self.names: dict[str, list[str]] = {}
        """For each Setting, the name of its value in each row of Months."""
        self.dates = list(self._dates())
        settings = [node for node in trace.graph.nodes.values() if isinstance(node, Setting)]
        order = {key: index for index, key in enumerate(trace.graph.methodology.parameter)}
        settings.sort(key=lambda node: (order[family_of(node.parameter)], node.parameter))
        self.numbers = [entry for node in settings for entry in self._numbers(node)]
        self._span_rows = [next(rows) for _, rows in groupby(range(len(trace.months)), trace.span_index)]
        self.choices = self._by_span([self._choices(row) for row in self._span_rows])
        used = {node.parameter for node in settings}
        self.others = self._by_span([self._others(row, used) for row in self._span_rows])

    def _name(self, stem: str) -> str:
        """The prefix keeps a name such as `b1` or `r` from reading as an address."""
        name = "p_" + re.sub(r"\W+", "_", stem).strip("_")
        while name.lower() in self._taken:
            name += "_"
        self._taken.add(name.lower())
        return name

    def _months(self, first: int, last: int) -> str:
        months = self.trace.months
        if last - first + 1 == len(months):
            return "all"
        return f"{month_text(months[first])} to {month_text(months[last])}"

    def _dates(self) -> Iterator[Entry]:
        """The first day of each crediting period, then the last day of the last."""
        site, last_month = self.trace.site, self.trace.months[-1]
        beyond = first_day(last_month + 1)

        def entry(parameter: str, day: date, meaning: str, limits: Limits) -> Entry:
            origin = Origin(False, "set on the CPA")
            return Entry(parameter, serial(day), "date", origin, meaning, "", self._name(parameter), limits)

        starts = [span.first_day for span in site.spans if span.opens_period]
        yield entry("crediting_start", starts[0], "First credited day", start_limits(starts[0], False))
        for index, day in enumerate(starts[1:], 1):
            limits = start_limits(day, True) if day < beyond else date_limits(beyond)
            yield entry(f"renewal_{index}_start", day, "First day of a further crediting period", limits)
        earliest = max(first_day(last_month), *(day for day in starts if day < beyond))
        yield entry("crediting_end", site.last_day, "Last credited day", date_limits(earliest))

    def _numbers(self, node: Setting) -> Iterator[Entry]:
        trace = self.trace
        values = [None if math.isnan(value) else value for value in trace.values(Ref(node.name))]
        origins = [trace.origin(node, row) for row in range(len(values))]

        def key(row: int) -> Hashable:
            return values[row], origins[row].is_default and origins[row].source

        stretches = [list(rows) for _, rows in groupby(range(len(values)), key)]
        parameter = trace.graph.methodology.parameter[family_of(node.parameter)]
        names = self.names[node.name] = []
        for rows in stretches:
            value, origin = values[rows[0]], origins[rows[0]]
            since = f"_from_{month_text(trace.months[rows[0]])}" * (len(stretches) > 1)
            names += [self._name(node.parameter + since)] * len(rows)
            missing = node.origins[trace.span_index(rows[0])]
            if isinstance(missing, Missing) and missing.name != node.parameter:
                origin = Origin(False, f"{origin.source}; its default needs {missing.name}")
            # What stands in for an unmade choice, or for a family with no member, is no number to be typed.
            typed = "<" not in node.parameter and "?" not in node.name
            limits = number_limits(trace.graph, parameter, value) if typed and isinstance(parameter, Number) else None
            shown, months = NOT_SET if value is None else value, self._months(rows[0], rows[-1])
            yield Entry(node.parameter, shown, node.unit, origin, node.meaning, months, names[-1], limits)

    def _choices(self, row: int) -> list[Entry]:
        return [Entry(c.name, value, "", origin, c.meaning) for c, value, origin in self.trace.choices(row)]

    def _others(self, row: int, used: set[str]) -> list[Entry]:
        span = self.trace.site.spans[self.trace.span_index(row)]
        entries = []
        for name, value in sorted(span.parameters.items()):
            parameter = self.trace.graph.methodology.parameter[family_of(name)]
            if isinstance(parameter, Number) and isinstance(value, float) and name not in used:
                origins = tuple("set" for _ in self.trace.site.spans)
                node = Setting(name, parameter.unit, parameter.meaning, name, origins)  # type: ignore[arg-type]
                entries.append(Entry(name, value, node.unit, self.trace.origin(node, row), node.meaning))
        return entries

    def _by_span(self, spans: Sequence[list[Entry]]) -> list[Entry]:
        """One row for as long as a value stays."""
        bounds = [*self._span_rows, len(self.trace.months)]
        named = [{entry.parameter: entry for entry in entries} for entries in spans]
        merged = []
        for name in dict.fromkeys(name for entries in named for name in entries):
            values = [entries[name].value if name in entries else None for entries in named]
            for value, group in groupby(range(len(spans)), values.__getitem__):
                run = list(group)
                if value is not None:
                    months = self._months(bounds[run[0]], bounds[run[-1] + 1] - 1)
                    merged.append(replace(named[run[0]][name], months=months))
        return merged

    def write(self, book: Workbook, sheet: Worksheet, formats: Formats) -> None:
        write_header(sheet, formats, list(_WIDTHS), _WIDTHS.keys() - {"value", "checked value"})
        for column, width in enumerate(_WIDTHS.values()):
            sheet.set_column(column, column, width)
        set_up(sheet)
        sections = {
            "Crediting dates": self.dates,
            "Numbers that the formulas read": self.numbers,
            "Choices, which picked the equations and defaults; another choice needs a new workbook": self.choices,
            "Numbers that no formula reads; some picked an equation, a default or the start of a year": self.others,
        }
        row = 1
        for title, entries in sections.items():
            if entries:
                sheet.merge_range(row, 0, row, _CHECKED, title, formats("section"))
                row += 1
            for entry in entries:
                _write_entry(sheet, formats, row, entry)
                if entry.name:
                    book.define_name(entry.name, f"=Parameters!${xl_col_to_name(_CHECKED)}${row + 1}")
                row += 1


def status(entry: Entry) -> str:
    if entry.value == NOT_SET and entry.name:
        return NOT_SET
    return "default" if entry.origin.is_default else "set"


def _write_entry(sheet: Worksheet, formats: Formats, row: int, entry: Entry) -> None:
    limits, cell = entry.limits, f"B{row + 1}"
    texts = [entry.parameter, "", entry.unit, status(entry), entry.origin.source, entry.months, entry.meaning]
    texts += [str(limits or ""), entry.name]
    for column, text in enumerate(texts):
        write_text(sheet, row, column, text, formats("text", align="left"))
    texts[1] = entry.value if isinstance(entry.value, str) else ""
    fit_row(sheet, row, zip(texts, (width - 2 for width in _WIDTHS.values()), strict=False))
    number = DATE if limits and limits.dates else GENERAL
    form = formats("input" if limits else "fixed", number, "right")
    if isinstance(entry.value, str):
        write_text(sheet, row, 1, entry.value, form)
    else:
        sheet.write_number(row, 1, entry.value, form)
    if not entry.name:
        return
    # Read directly, a cleared cell would count as 0.
    if limits is None:
        checked = f'"{NOT_SET}"'
    elif entry.value == NOT_SET:
        checked = f'IF(ISNUMBER({cell}),IF(AND({limits.test(cell)}),{cell},NA()),"{NOT_SET}")'
    else:
        checked = f"IF(AND(ISNUMBER({cell}),{limits.test(cell)}),{cell},NA())"
    sheet.write_formula(row, _CHECKED, checked, formats("formula", number, "right"), entry.value)
