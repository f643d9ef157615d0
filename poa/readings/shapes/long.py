"""Gives each name in a table with one value a row a column of its own."""

from collections.abc import Collection
from dataclasses import replace
from weakref import WeakKeyDictionary

import polars as pl

from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.large_upload_gate import weigh
from poa.files.table import Table, has_value, trimmed
from poa.readings.columns.column import named_columns
from poa.readings.shapes.heading import Heading, LongColumns
from poa.readings.shapes.reshaped import Reshaped

NAME = "_name"
"""In the body: the position of the column that a row's name became."""
_bodies: WeakKeyDictionary[Table, tuple[object, pl.DataFrame]] = WeakKeyDictionary()
"""Each saved map that is tried on a file would otherwise read it anew."""


def widened(heading: Heading, long: LongColumns, file_map: FileMap) -> Heading:
    """The names follow the table's own columns. Each row keeps its number, and fills one of them."""
    table, width = heading.table, len(heading.columns)
    own = [replace(each, meaning=None, target="ignore") if each.position in long else each for each in heading.columns]
    if not heading.first_row:
        return replace(heading, columns=own)
    asked = (heading.first_row, width, [long.value] if file_map.decimal != "," or table.sheet else [])
    if table not in _bodies or _bodies[table][0] != asked:
        _bodies[table] = asked, table.body(*asked)
    body = _bodies[table][1]
    unit = pl.lit("") if long.unit is None else trimmed(pl.col(str(long.unit))).fill_null("")
    labels = body.select(name=trimmed(pl.col(str(long.name))).fill_null(""), unit=unit)
    names = labels.filter(body.select(has_value(body, str(long.value))).to_series()).unique(maintain_order=True)
    limits.check(width + names.height, limits.MAX_COLUMNS, "columns and names", table.name)
    named = named_columns(names.rows(), width, file_map)
    positions = labels.join(names.with_row_index(NAME, width), ["name", "unit"], "left", maintain_order="left")[NAME]
    wanted = {column.position for column in named if column.meaning}
    cells = body.height * (width + len(wanted))
    limits.check(cells, limits.MAX_SPARSE_CELLS, "cells, once each name has a column; send it in parts", table.name)
    weigh(cells=cells)
    return replace(heading, table=_Widened(table, body.with_columns(positions), long, wanted), columns=own + named)


class _Widened(Reshaped):
    def __init__(self, source: Table, body: pl.DataFrame, long: LongColumns, wanted: set[int]) -> None:
        super().__init__(source)
        self._body, self._value, self._wanted = body, str(long.value), wanted

    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        """A name that is no reading gets no column."""
        return self._body.with_columns(
            pl.when(pl.col(NAME) == position).then(self._value).alias(str(position)) for position in self._wanted
        )
