"""The sheets of a workbook, as tables."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np
import polars as pl

from poa.errors import PoaError, Problem, Refused
from poa.files import limits
from poa.files.sheets.ods import Ods
from poa.files.sheets.workbook import Load, Survey, Workbook
from poa.files.sheets.xlsx import Xlsx
from poa.files.table import EXACT, Row, Table, trimmed
from poa.files.unpack import SourceFile, is_ods, is_zip


def sheet_tables(source: SourceFile, sheet: str | None) -> list[Table]:
    """The sheet asked for, or else every visible one."""
    with _reading(source.name):
        book = _open(source)
        names = [_find(book, sheet)] if sheet else [name for name in book.sheets if name not in book.hidden]
        hidden = [] if sheet else sorted(book.hidden)
        return [SheetTable(source.name, name, *found, hidden) for name, found in book.read(names).items()]


def _open(source: SourceFile) -> Workbook:
    if is_zip(source.data):
        return Ods(source) if is_ods(source.data) else Xlsx(source)
    from poa.files.sheets.xls import Xls

    return Xls(source)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (PoaError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is not an Exception
        raise Refused(Problem("is a damaged workbook; open it and save it again as XLSX", name)) from error


def _find(book: Workbook, sheet: str) -> str:
    choices = {str(number): name for number, name in enumerate(book.sheets, 1)}
    choices |= {name.strip().casefold(): name for name in book.sheets}
    if sheet.casefold() not in choices:
        raise Refused(Problem(f'has no sheet "{sheet}"; its sheets are {", ".join(book.sheets)}', book.name))
    return choices[sheet.casefold()]


class SheetTable(Table):
    sheet: str

    def __init__(self, name: str, sheet: str, survey: Survey, load: Load, hidden: list[str]) -> None:
        self.hidden_sheets, self.merges = hidden, survey.merges
        self.name, self.sheet, self._cells, self._survey = name, sheet, load, survey
        text = self._load("string")
        self._text = text.with_columns(
            _text_column(text, position, survey.faults.get(position, {}))
            for position in sorted({*survey.faults, *map(int, text.columns[1:])})
        )
        self.head = self._head()

    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        # As text, the library rounds numbers to nine decimals.
        with _reading(self.name):
            numbers = self._load("float") if numeric else pl.DataFrame()
        columns = [self._column(position, numbers if position in numeric else None) for position in range(width)]
        return self._unmerged(self._text.select("row", *columns), first_row, numeric).slice(first_row - 1)

    def _unmerged(self, cells: pl.DataFrame, first_row: int, numeric: Collection[int]) -> pl.DataFrame:
        """A year or a code that is merged down several rows belongs to each. An amount must not count twice."""
        tall = [merge for merge in self.merges if first_row <= merge.top < merge.bottom]
        for position in {merge.left for merge in tall if merge.left < cells.width - 1}.difference(numeric):
            source = np.arange(cells.height)
            for merge in tall:
                if merge.left == position:
                    source[merge.top : merge.bottom] = merge.top - 1
            cells = cells.with_columns(cells[str(position)].gather(source))
        return cells

    def _load(self, kind: Literal["string", "float"]) -> pl.DataFrame:
        cells = self._cells(kind)
        last_fault = max((row for rows in self._survey.faults.values() for row in rows), default=0)
        height = max(cells.height, last_fault)
        rows = pl.int_range(1, height + 1, dtype=pl.UInt32, eager=True).alias("row")
        return pl.DataFrame([rows, *(column.extend_constant(None, height - cells.height) for column in cells)])

    def _head(self) -> list[Row]:
        width = max(map(int, self._text.columns[1:]), default=0) + 1
        cells = self._text.select("row", *(trimmed(self._column(at, None)).fill_null("") for at in range(width)))
        filled = cells.filter(pl.any_horizontal(pl.exclude("row") != "")).head(limits.HEAD_ROWS)
        return [Row(number, cells) for number, *cells in filled.iter_rows()]

    def _column(self, position: int, numbers: pl.DataFrame | None) -> pl.Expr:
        name = str(position)
        if name not in self._text.columns:
            return pl.lit(None, pl.String).alias(name)
        if numbers is None or name not in numbers.columns:
            return pl.col(name)
        number = pl.lit(numbers[name])
        is_text = _in_rows([*self._survey.text[position], *self._survey.faults[position]])
        return (
            pl.when(is_text | number.is_null())
            .then(name)
            .when(_in_rows(self._survey.percent[position]))
            .then(EXACT + (number * 100).round(12).cast(pl.String) + "%")
            .otherwise(EXACT + number.cast(pl.String))
            .alias(name)
        )


def _in_rows(rows: list[int]) -> pl.Expr:
    return pl.col("row").is_in(pl.Series(rows, dtype=pl.UInt32).implode())


def _text_column(text: pl.DataFrame, position: int, faults: dict[int, str]) -> pl.Expr:
    name = str(position)
    cells = pl.col(name) if name in text.columns else pl.lit(None, pl.String)
    return (pl.col("row").replace_strict(faults, default=cells) if faults else cells).alias(name)
