"""Reads sheets that have one header as one table, so that what is decided once for a file is decided for all."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import polars as pl

from poa.files import limits
from poa.readings.columns.headers import header_key
from poa.readings.shapes.heading import Heading
from poa.readings.shapes.reshaped import Reshaped

SHEET_ROWS = 2**21
"""A stacked row's number is its own, plus this for each sheet before its own."""


def are_alike(headings: Sequence[Heading]) -> bool:
    def form(heading: Heading) -> tuple[tuple[str, str, object], ...]:
        named = [each.position for each in heading.columns if each.header]
        columns = heading.columns[: max(named, default=len(heading.columns)) + 1]
        return tuple((header_key(each.header), header_key(each.unit_cell), each.meaning) for each in columns)

    return len(set(map(form, headings))) == 1


def stacked(headings: Sequence[Heading]) -> Heading:
    filled = [heading for heading in headings if heading.first_row] or headings[:1]
    if len(filled) == 1:
        return filled[0]
    limits.check(len(filled), limits.MAX_SHEETS, "sheets that are read together", filled[0].table.name)
    across = [text for heading in filled for text in heading.across]
    return replace(filled[0], table=_Stack(filled), across=across)


class _Stack(Reshaped):
    def __init__(self, headings: Sequence[Heading]) -> None:
        super().__init__(headings[0].table)
        self._headings = headings

    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        bodies = [heading.table.body(heading.first_row, width, numeric) for heading in self._headings]
        for body in bodies:
            limits.check(body.height, SHEET_ROWS // 2, "rows in a sheet", self.name)
        return pl.concat(body.with_columns(pl.col("row") + at * SHEET_ROWS) for at, body in enumerate(bodies))
