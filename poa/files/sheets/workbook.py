"""What the kinds of workbook have in common."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from poa.files import limits
from poa.files.large_upload_gate import weigh
from poa.files.table import Merge

UNCOMPUTED = "=(a formula with no saved result)"
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')

Load = Callable[[Literal["string", "float"]], pl.DataFrame]
"""A sheet's cells from row 1, as text or as numbers, in columns that are named by their position from 0."""


@dataclass
class Survey:
    """Rows, from 1, by the position of their column, from 0."""

    text: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    percent: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    faults: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    merges: list[Merge] = field(default_factory=list)


class Workbook(ABC):
    name: str
    sheets: list[str]
    hidden: set[str]
    cells = 0

    @abstractmethod
    def read(self, sheets: list[str]) -> dict[str, tuple[Survey, Load]]:
        """Those of the sheets that hold cells rather than a chart."""

    def check_size(self, cells: int, width: int) -> None:
        """Of one more sheet, before memory is allotted for it."""
        what = "cells in a workbook, counted from A1 to each sheet's last cell"
        limits.check(self.cells + cells, limits.MAX_SHEET_CELLS, what, self.name)
        limits.check(width, limits.MAX_COLUMNS, "columns", self.name)
        weigh(cells=self.cells + cells)


def shows_percent(number_format: str) -> bool:
    return "%" in _LITERALS.sub("", number_format)


@dataclass
class Cells:
    """Gathers a sheet whose parser hands over one cell at a time, from the top down."""

    survey: Survey = field(default_factory=Survey)
    height: int = 0
    _columns: defaultdict[int, list[str | float | None]] = field(default_factory=lambda: defaultdict(list))

    def add(self, row: int, position: int, value: str | float, is_percent: bool = False, rows: int = 1) -> None:
        column = self._columns[position]
        column += [None] * (row - 1 - len(column)) + [value] * rows
        self.height = max(self.height, len(column))
        if is_percent:
            self.survey.percent[position] += range(row, row + rows)

    def load(self, kind: Literal["string", "float"]) -> pl.DataFrame:
        def series(position: int) -> pl.Series:
            cells = self._columns[position]
            if kind == "float":
                return pl.Series(str(position), [None if isinstance(v, str) else v for v in cells], pl.Float64)
            return pl.Series(str(position), [f"{v:.15g}" if isinstance(v, float) else v for v in cells], pl.String)

        columns = map(series, sorted(self._columns))
        return pl.DataFrame([column.extend_constant(None, self.height - len(column)) for column in columns])
