"""The first columns of Months: each row's place in time, and the parameters that change with it."""

from collections.abc import Container, Iterator, Sequence
from itertools import accumulate

import numpy as np

from cpa_types.engine.nodes import CALENDAR
from cpa_types.engine.terms import Ref
from poa.calculation.trace import Trace
from poa.months import first_day, month_text
from poa.reports.workbook.columns import Column
from poa.reports.workbook.limits import serial
from poa.reports.workbook.parameters import NOT_SET, Parameters

LABEL, FIRST_DAY = "month_label", "first_day"
_SOURCE = "calendar"
_NEXT_MONTH = f"DATE(YEAR([{FIRST_DAY}]),MONTH([{FIRST_DAY}])+1,1)"
_FORMULAS = {
    "month": f"12*YEAR([{FIRST_DAY}])+MONTH([{FIRST_DAY}])-1",
    "month_of_year": f"MONTH([{FIRST_DAY}])",
    "vintage": f"YEAR([{FIRST_DAY}])",
    "share": f"[credited_days]/({_NEXT_MONTH}-[{FIRST_DAY}])",
}


def calendar_values(trace: Trace, name: str) -> list[float]:
    timeline = trace.computed.timeline
    return list(np.broadcast_to(timeline.calendar[name], timeline.shape)[: len(trace.months), 0].tolist())


def calendar_columns(
    trace: Trace, parameters: Parameters, reading_rows: Sequence[int], needed: Container[str]
) -> Iterator[Column]:
    months = trace.months
    labels = [f"Readings!A{row + 1}" for row in reading_rows]
    yield Column(LABEL, "calendar", "", "", "", labels, [month_text(month) for month in months])
    formulas = [f"DATE(VALUE(LEFT([{LABEL}],4)),VALUE(RIGHT([{LABEL}],2)),1)"] * len(months)
    days: list[float | str] = [serial(first_day(month)) for month in months]
    yield Column(FIRST_DAY, "calendar", "date", _SOURCE, "The first day of the month", formulas, days)
    for name in filter(needed.__contains__, CALENDAR):
        node, values = CALENDAR[name], calendar_values(trace, name)
        if name == "credited_days":
            formulas = _credited_days(trace, parameters)
        elif name == "split":
            formulas = ["0"] + [f"IF([{FIRST_DAY}]=[{FIRST_DAY}|above],1,0)"] * (len(months) - 1)
        elif name == "month_part":
            formulas = ["[share]" if months.count(month) > 1 else "1" for month in months]
        elif name in ("year", "period", "span"):  # counts that fix which rows belong together
            steps = (f"[{name}|above]" + f"+{step:g}" * bool(step) for step in np.diff(values))
            formulas = [f"{values[0]:g}", *steps]
        else:
            formulas = [_FORMULAS[name]] * len(months)
        yield Column(name, "calendar", node.unit, _SOURCE, node.meaning, formulas, list(values))


def _credited_days(trace: Trace, parameters: Parameters) -> list[str]:
    *starts, end = (entry.name for entry in parameters.dates)
    ends = [*starts[1:], f"{end}+1"]
    of_period = [f"MIN({_NEXT_MONTH},{to})-MAX([{FIRST_DAY}],{since})" for since, to in zip(starts, ends, strict=True)]
    periods = list(accumulate(int(span.opens_period) for span in trace.site.spans))
    return [of_period[periods[trace.span_index(row)] - 1] for row in range(len(trace.months))]


def changing_parameters(trace: Trace, parameters: Parameters) -> Iterator[Column]:
    for name, names in parameters.names.items():
        if names[0] != names[-1]:
            node = trace.graph.nodes[name]
            values = [NOT_SET if np.isnan(value) else value for value in trace.values(Ref(name))]
            yield Column(name, "parameter", node.unit, "Parameters", node.meaning, names, list(values))
