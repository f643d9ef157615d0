"""Turns a table whose dates run across the columns into one with a value a row."""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from poa.files.file_map import FileMap
from poa.files.table import TOTAL, Row, Table, misshapen
from poa.readings.columns.column import Column, columns_of, named_columns
from poa.readings.shapes.heading import NUMBER, Heading, LongColumns, unit_column
from poa.readings.shapes.reshaped import Reshaped
from poa.readings.times.stamps import is_month_name, read_stamp

_MOST_TITLE_LINES = 20
_NOT_A_DATE = re.compile(r"(?i)(notes?|remarks?|comments?|units?|uom|ytd|annual|year)\b")


def across_heading(table: Table, file_map: FileMap) -> Heading | None:
    """Under the row with most dates, as a title may hold one too."""
    found = []
    for at, row in enumerate(table.head[:_MOST_TITLE_LINES]):
        first = next((position for position, cell in enumerate(row.cells) if _is_date(cell, file_map)), None)
        if first == 0 and any(NUMBER.fullmatch(cell[:40]) for cell in row.cells[1:]):
            break  # the dates run down
        if first and (heading := _heading(table, row, table.head[at + 1 :], first, file_map)):
            found.append(heading)
    return max(found, key=lambda heading: len(heading.across), default=None)


def _is_date(cell: str, file_map: FileMap) -> bool:
    if NUMBER.fullmatch(cell[:40]) and not re.fullmatch(r"\d\d?\.\d\d?\.\d+|(19|20)\d\d[01]\d", cell):
        return False
    return bool(read_stamp({"date": cell}, file_map.date_format)) or is_month_name(cell, file_map.language)


def _heading(table: Table, row: Row, below: list[Row], first: int, file_map: FileMap) -> Heading | None:
    def known_names(position: int) -> int:
        names = [(each.cell(position), "") for each in below]
        return sum(bool(column.meaning) for column in named_columns(names, first, file_map))

    left = columns_of(row.cells[:first], file_map)
    unit = unit_column(columns_of(row.cells, file_map))
    free = [each.position for each in left if each.meaning not in ("cpa", "site", "year") and each.position != unit]
    name = max(free, key=lambda at: (known_names(at), len({each.cell(at) for each in below})), default=None)
    # Any other header is taken for a date, so that a misspelt one is refused and not passed over.
    dates = {
        position: cell
        for position, cell in enumerate(row.cells[first:], first)
        if cell and not re.search(TOTAL, cell) and not _NOT_A_DATE.match(cell)
    }
    if name is None or not dates or not below or not (known_names(name) or len(dates) > 2):
        return None
    figures = [cell for cell in dates.values() if NUMBER.fullmatch(cell[:40]) and not _is_date(cell, file_map)]
    if figures or any(_is_date(each.cell(first), file_map) for each in below):
        return None
    keys = [each if each.meaning in ("cpa", "site", "year") else replace(each, meaning=None) for each in left]
    role = "month" if any(each.meaning == "year" for each in keys) else "date"
    added = [Column(first, "(the headers)", role), Column(first + 1, "", None), Column(first + 2, "", None)]
    turned = _Turned(table, row, first, dates, unit)
    long = LongColumns(name, first + 1, None if unit is None else first + 2)
    columns = [replace(each, target="ignore") if each.position == unit else each for each in keys] + added
    return Heading(turned, row.number, below[0].number, columns, long, across=list(dates.values()))


class _Turned(Reshaped):
    """The columns before the dates, and then a date, a value and a unit."""

    def __init__(self, source: Table, header: Row, first: int, dates: dict[int, str], unit: int | None) -> None:
        super().__init__(source)
        self._width, self._first, self._dates, self._unit = len(header.cells), first, dates, unit

    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        cells = self.source.body(first_row, self._width, list(self._dates) if numeric else ())
        date, value, unit = (str(self._first + more) for more in range(3))
        kept = [pl.col("row", *map(str, range(self._first)))]
        if "cells" in cells.columns:  # whether a row has shifted can be told only in its own shape
            wrong = pl.col("row").is_in(misshapen(cells, self._width, max(self._dates) + 1)["row"].implode())
            kept += [pl.when(wrong).then("cells").otherwise(width).alias("cells"), wrong.alias("spill")]
        units = (pl.lit(None, pl.String) if self._unit is None else pl.col(str(self._unit))).alias(unit)
        return pl.concat(
            cells.select(*kept, pl.lit(text).alias(date), pl.col(str(position)).alias(value), units)
            for position, text in self._dates.items()
        )
