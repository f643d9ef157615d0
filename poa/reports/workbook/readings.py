"""The Readings sheet: each month's values as reported, and the files that they came from."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import polars as pl
from xlsxwriter.utility import xl_col_to_name

from cpa_types.engine.details import AGE, DAYS, HOURS, SAMPLES, detail_name
from cpa_types.engine.nodes import Detail, Reported
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Grid
from poa.calculation.trace import FileRows, Trace
from poa.months import month_text
from poa.readings.frame import reading_names
from poa.reports.workbook.style import (
    GENERAL,
    Formats,
    Worksheet,
    fit_row,
    number_format,
    set_up,
    write_header,
    write_text,
)

_LONGEST_SOURCE = 200


class Readings:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        batch, nodes = trace.computed.evaluation.batch, trace.graph.nodes.values()
        height = len(trace.months)

        def column(grid: Grid) -> list[float]:
            return list(grid[:height, 0].tolist())

        self.counted = {node.reading: node.name for node in nodes if isinstance(node, Reported)}
        self.counted_details = [node.name for node in nodes if isinstance(node, Detail)]
        given = {name: column(grid) for name, grid in batch.reported.items() if not np.isnan(grid[:height]).all()}
        self.values = {name: given.get(name, [math.nan] * height) for name in self._in_order(list(given))}
        shown = [detail_name(kind, name) for kind in (DAYS, HOURS, SAMPLES, AGE) for name in self.values]
        self.details = {
            name: column(batch.details[name]) for name in (*shown, *self.counted_details) if name in batch.details
        }
        self.rows = self._rows()
        """For each row of Months, its row here, counted from 0."""
        self.columns = {self.counted[name]: at for at, name in enumerate(self.values, 1) if name in self.counted}
        """By the name of the graph's node."""
        self.columns |= {name: at for at, name in enumerate(self.details, 1 + len(self.values))}

    def _in_order(self, given: list[str]) -> list[str]:
        """Required readings side by side, so that one range tells whether a month is complete."""
        graph = self.trace.graph
        required = [name for scope in graph.scopes for _, names in scope.required() for name in names]
        order = {key: index for index, key in enumerate(graph.methodology.use)}
        rest = sorted(self.counted, key=lambda name: (name not in given, order[family_of(name)], name))
        return list(dict.fromkeys([*required, *rest, *sorted(given)]))

    def _rows(self) -> list[int]:
        """A month that a renewal splits takes two rows only if details tell its parts apart."""
        months, rows = self.trace.months, [1]
        for row in range(1, len(months)):
            apart = months[row] != months[row - 1] or any(d[row] or d[row - 1] for d in self.details.values())
            rows.append(rows[-1] + apart)
        return rows

    def write(self, sheet: Worksheet, formats: Formats) -> None:
        header = ["month", *self.values, *self.details, "source"]
        write_header(sheet, formats, header, ("month", "source"))
        set_up(sheet, one_page_wide=False)
        sources = _sources(self.trace, list(self.values))
        sheet.set_column(0, 0, 10)
        width = min(110, max(30, *(len(line) + 4 for source in sources for line in source.split("\n"))))
        sheet.set_column(len(header) - 1, len(header) - 1, width)
        own_rows = [row for row, at in enumerate(self.rows) if row == 0 or at != self.rows[row - 1]]
        for row in own_rows:
            write_text(sheet, self.rows[row], 0, month_text(self.trace.months[row]), formats("text", align="left"))
            write_text(sheet, self.rows[row], len(header) - 1, sources[row], formats("note", align="left"))
            fit_row(sheet, self.rows[row], [(sources[row], width - 2)])
        for column, name in enumerate(self.values, 1):
            self._write_values(sheet, formats, column, name, own_rows)
        for column, (name, detail) in enumerate(self.details.items(), 1 + len(self.values)):
            form = formats("input" if name in self.counted_details else "fixed", number_format(detail))
            for row in own_rows:
                sheet.write(self.rows[row], column, detail[row] or None, form)

    def _write_values(self, sheet: Worksheet, formats: Formats, column: int, name: str, rows: list[int]) -> None:
        months, values, days = self.trace.months, self.values[name], self.details.get(detail_name(DAYS, name))
        use = self.trace.graph.methodology.use.get(family_of(name))
        number = number_format(value for value in values if not math.isnan(value)) if days else GENERAL
        form = formats("input" if name in self.counted else "fixed", number)
        for row in rows:
            at, absent = self.rows[row], math.isnan(values[row])
            by_part = (days and (days[row] or days[row - 1])) or (use and use.reading.derived)
            differs = row and not (values[row] == values[row - 1] or (absent and math.isnan(values[row - 1])))
            if row and months[row] == months[row - 1] and not (by_part or differs):  # a monthly value is entered once
                above = f"{xl_col_to_name(column)}{at}"
                link = f'IF(ISNUMBER({above}),{above},"")'
                sheet.write_formula(at, column, link, formats("formula", number), "" if absent else values[row])
            elif absent:
                sheet.write_blank(at, column, None, form)
            else:
                sheet.write_number(at, column, values[row], form)
        if use and name in self.counted:
            reading = use.reading
            rule = {"validate": "decimal", "criteria": "between", "minimum": reading.low, "maximum": reading.high}
            tip = reading.meaning + f" ({reading.unit})" * bool(reading.unit)
            sheet.data_validation(1, column, self.rows[-1], column, rule | {"input_message": tip[:255]})


def _sources(trace: Trace, shown: Sequence[str]) -> list[str]:
    """For each row of Months, the files and rows behind it; with several files, the readings of each too."""
    placed = trace.placed_rows(trace.months[0], trace.months[-1])
    names = [name for name in shown if name in reading_names(placed)]
    if not names:
        return [""] * len(trace.months)
    groups = (
        placed.filter(pl.col("at").ne_missing(-1), pl.any_horizontal(pl.col(names).is_not_null()))
        .group_by("month", "at", "upload", "file")
        .agg(pl.col("row").unique().sort(), pl.col(names).is_not_null().any())
        .sort("upload", "file", "at")
    )
    found = defaultdict(list)
    for of_month, row, upload, file, rows, *has in groups.iter_rows():
        held = ", ".join(name for name, there in zip(names, has, strict=True) if there)
        found[of_month, row].append((_place(FileRows(upload, trace.file_name(upload, file), rows)), held))
    behind = [found[each, None] + found[each, row] for row, each in enumerate(trace.months)]
    return ["\n".join(f"{place} ({held})" if len(files) > 1 else place for place, held in files) for files in behind]


def _place(found: FileRows) -> str:
    if len(text := str(found)) <= _LONGEST_SOURCE + len(found.file):
        return text
    return f"{FileRows(found.upload, found.file, found.rows[:1])} to {found.rows[-1]}, {len(found.rows)} of them"
