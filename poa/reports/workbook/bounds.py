"""The Bounds sheet: each month in which a reading was in doubt, the side that was taken, and why."""

from collections import defaultdict

import polars as pl

from cpa_types.engine.nodes import Derived, split_view
from cpa_types.engine.terms import Ref
from poa.calculation.losses import losses_of
from poa.months import month_text
from poa.reports.bounds_text import causes, coverage
from poa.reports.workbook.months import Months
from poa.reports.workbook.style import (
    TONNES,
    Formats,
    Worksheet,
    fit_row,
    number_format,
    set_up,
    write_header,
    write_text,
)

_SIDES = ("low", "best", "high")
_TEXTS = {"month": 10, "reading": 28, "taken": 14, "why": 44, "coverage": 28}


def bounded_terms(months: Months) -> dict[str, dict[str, Derived]]:
    """The terms with bounds of their own, each with its node for every side that is used."""
    found: defaultdict[str, dict[str, Derived]] = defaultdict(dict)
    for node in months.trace.graph.nodes.values():
        if isinstance(node, Derived) and node.doubt and node.side:
            found[split_view(node.name)[1]][node.side] = node
    return found


def write_bounds(sheet: Worksheet, formats: Formats, months: Months) -> None:
    trace = months.trace
    write_header(sheet, formats, [*_TEXTS, *_SIDES, "lost_t"], _TEXTS)
    set_up(sheet)
    for column, width in enumerate(_TEXTS.values()):
        sheet.set_column(column, column, width)
    losses = (
        losses_of(trace.computed, trace.computed.timeline.active).group_by("month", "reading").agg(pl.sum("lost_t"))
    )
    lost = {(month, reading): tonnes for month, reading, tonnes in losses.iter_rows()}
    terms = bounded_terms(months)
    values = {node.name: trace.values(Ref(node.name)) for sides in terms.values() for node in sides.values()}
    at = 0
    for row, month in enumerate(trace.months):
        for name, sides in terms.items():
            first = next(iter(sides.values()))
            if len({values[node.name][row] for node in sides.values()}) == 1:
                continue
            at += 1
            taken = " and ".join(side for side in ("low", "high") if side in sides)
            why = ", ".join(causes(trace, first, row)) or first.meaning
            texts = month_text(month), name, taken, why, coverage(trace, name, row)
            for column, text in enumerate(texts):
                write_text(sheet, at, column, text, formats("text", align="left"))
            fit_row(sheet, at, zip(texts, _TEXTS.values(), strict=True))
            for column, node in enumerate(map(sides.get, _SIDES), len(_TEXTS)):
                if node:
                    form = formats("formula", number_format(values[node.name], node.unit))
                    sheet.write_formula(at, column, months.cells(node.name, row), form, values[node.name][row])
            if first.doubt and (key := (month, first.doubt.reading)) in lost:
                sheet.write_number(at, len(_TEXTS) + len(_SIDES), lost.pop(key), formats("fixed", TONNES))
