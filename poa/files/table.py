"""What text files and sheets have in common: numbered rows of cells."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import NamedTuple

import polars as pl

EXACT = "\ue000"
"""Marks a number that a spreadsheet held as a number, so that no decimal mark need be decided for it."""
MISSING = frozenset({"", "-", "--", "–", "—", "?", "n/a", "n.a.", "na", "nan", "null", "#n/a", "#na", "<na>", "\\n"})
BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
TIME_FIELD = (
    r'(^|[,;\t|\n])[" ]*(\d{1,4}[-/]\d[-/\d]*|\d\d?\.\d\d?\.\d+|[A-Za-z]{3,9}[- ]\d\d(\d\d)?|(19|20)\d{2,6})'
    r'([ T][\d:]+)?[" ]*[,;\t|]'
)
"""A date or a year as a field of its own, which a row of readings has and a note has not."""
_TOTALS = r"(grand |sub-? ?)?totals?|sum|average|avg|mean|min(imum)?|max(imum)?|summe|gesamt|totale|totaal"
TOTAL = rf"(?i)(^|[\s(])({_TOTALS})($|[\s:.)/])"


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class Merge(NamedTuple):
    """Cells that a sheet shows as one: rows from 1, positions from 0, and both ends included."""

    top: int
    bottom: int
    left: int
    right: int


class Table(ABC):
    name: str
    head: list[Row]
    """The first rows that are not empty, with their cells trimmed."""
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    hidden_sheets: Sequence[str] = ()
    """Of its workbook, if they were passed over for being hidden."""
    merges: Sequence[Merge] = ()

    @abstractmethod
    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        """`row`, and a column for each position, named "0", "1" and so on.

        Those in `numeric` are Float64 if every cell is plainly a number; all others are text. Where rows may
        differ in length there are also `cells`, a row's count, and `spill`, true if it has text past `width`.
        """


def trimmed(text: pl.Expr) -> pl.Expr:
    return text.str.strip_chars(BLANKS)


def is_filled(text: pl.Expr) -> pl.Expr:
    return (~trimmed(text).str.to_lowercase().is_in(sorted(MISSING))).fill_null(False)


def has_value(body: pl.DataFrame, key: str) -> pl.Expr:
    return pl.col(key).is_not_null() if body[key].dtype == pl.Float64 else is_filled(pl.col(key))


def misshapen(body: pl.DataFrame, width: int, named: int) -> pl.DataFrame:
    """The rows whose cells may have shifted, for a header of `width` cells whose last name is in cell `named`."""
    if "cells" not in body.columns:
        return body.clear()
    cells = pl.col("cells")
    all_end_alike = (cells > width) & (cells.min() > width) & (cells == cells.min())
    return body.filter(pl.col("spill") | ~(cells.is_between(named, width) | all_end_alike))


def shape_fault(cells: int, width: int) -> str:
    mend = (
        "put quotes round a cell that holds the delimiter" if cells > width else "keep a delimiter for each empty cell"
    )
    return f"has {cells} cells where the table has {width}, so its values may be in the wrong columns; {mend}"
