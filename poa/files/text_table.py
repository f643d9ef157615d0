"""Delimited text. polars reads what is regular, and the csv module the rest."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
import polars as pl

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.encoding import to_utf8
from poa.files.file_map import FileMap
from poa.files.large_upload_gate import weigh
from poa.files.table import BLANKS, TIME_FIELD, Row, Table
from poa.files.unpack import SourceFile

DELIMITERS = "\t;|,"
"""The comma is last because it also turns up inside numbers and names."""
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[\t;, ]*\r?\n', re.IGNORECASE)
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_BATCH_CELLS = 500_000


def text_tables(source: SourceFile, options: FileMap) -> list[Table]:
    """The file as each likely delimiter would split it."""
    data, encoding = to_utf8(source.data, source.name, options.encoding, options.by_header)
    delimiter: str | None = options.delimiter
    if b"\r" in data and _LONE_RETURN.search(data):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if declared := _SEP_LINE.match(data):
        delimiter = delimiter or declared[1].decode().strip('"')
        data = b"\n" + data[declared.end() :]
    likely = delimiter or [mark for mark in DELIMITERS if mark.encode() in data[: limits.MIB]] or ","
    lines = _count(data, "\n")
    limits.check(lines, limits.MAX_ROWS, "rows", source.name)
    return [TextTable(source, data, encoding, mark, lines) for mark in likely]


class TextTable(Table):
    delimiter: str

    def __init__(self, source: SourceFile, data: bytes, encoding: str, delimiter: str, line_ends: int) -> None:
        self.name, self.encoding, self.delimiter = source.name, encoding, delimiter
        self._plain_bytes = 0 if source.was_packed else len(data)
        self._data, self._line_ends = data, line_ends
        # Lenient, since the wrong delimiter makes nonsense of quotes.
        rows = islice(self._rows(1, strict=False), limits.HEAD_ROWS)
        self.head = [Row(row.number, [cell.strip(BLANKS) for cell in row.cells]) for row in rows]

    def body(self, first_row: int, width: int, numeric: Collection[int] = ()) -> pl.DataFrame:
        limits.check_cells(self._line_ends * width, self._plain_bytes, "cells in a file", self.name)
        weigh(cells=self._line_ends * width)
        if self._has_odd_quotes():
            return self._read_irregular(first_row, width)
        # Beside any other delimiter, 1.234 may be a thousand and more.
        for floats in [numeric, ()] if numeric and self.delimiter == "," else [()]:
            if (body := self._read_regular(first_row, width, floats)) is not None:
                return body
        return self._read_irregular(first_row, width)

    def _has_odd_quotes(self) -> bool:
        """polars sees no quote after a space, and can panic on one that is not closed."""
        data = self._data
        return b'"' in data and (_count(data, '"') % 2 == 1 or f'{self.delimiter} "'.encode() in data)

    def _read_regular(self, first_row: int, width: int, floats: Collection[int]) -> pl.DataFrame | None:
        """None unless each line is one row of `width` cells."""
        schema = {str(position): pl.Float64 if position in floats else pl.String for position in range(width)}
        try:
            body = pl.read_csv(
                self._data, has_header=False, schema=schema, separator=self.delimiter, skip_lines=first_row - 1
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return None
        if body.height != self._line_ends + (not self._data.endswith(b"\n")) - (first_row - 1):
            return None
        body = body.head(body.height - self._blank_lines_at_end())
        if body[str(width - 1)].has_nulls() and self._has_short_rows(body, first_row):
            return None
        return body.with_row_index("row", first_row)

    def _blank_lines_at_end(self) -> int:
        tail = self._data[-1000:]
        return max(tail[len(tail.rstrip(b"\r\n")) :].count(b"\n") - 1, 0)

    def _has_short_rows(self, body: pl.DataFrame, first_row: int) -> bool:
        """polars refuses long rows but pads short ones, so count the delimiters."""
        marks = _count(self._data, self.delimiter)
        marks -= sum(line.count(self.delimiter.encode()) for line in islice(io.BytesIO(self._data), first_row - 1))
        if b'"' in self._data:
            texts = (column for column in body if column.dtype == pl.String)
            marks -= sum(int(text.str.count_matches(self.delimiter, literal=True).sum()) for text in texts)
        return marks != body.height * (body.width - 1)

    def _read_irregular(self, first_row: int, width: int) -> pl.DataFrame:
        schema = pl.Schema({"row": pl.UInt32(), "cells": pl.UInt32(), "spill": pl.Boolean()})
        schema.update({str(position): pl.String() for position in range(width)})
        padding = [""] * width
        rows = (
            (number, len(cells), bool("".join(cells[width:]).strip(BLANKS)), *cells[:width], *padding[len(cells) :])
            for number, cells in self._rows(first_row, strict=True)
        )
        batches = [schema.to_frame()]
        while batch := list(islice(rows, _BATCH_CELLS // width)):
            batches.append(pl.DataFrame(batch, schema, orient="row"))
        return pl.concat(batches, rechunk=True)

    def _rows(self, first_row: int, strict: bool) -> Iterator[Row]:
        """The rows that are not empty, each numbered by the line on which it starts."""
        lines = islice(self._lines(), first_row - 1, None)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        number = first_row
        try:
            for cells in reader:
                limits.check(len(cells), limits.MAX_COLUMNS, "columns", self.name)
                if strict and first_row + reader.line_num > number + 1 and self._swallows_rows(cells):
                    message = 'a quote (") opens a cell that takes in the rows below; remove it, or write it as """"'
                    raise Refused(Problem(message, self.name, number))
                if "".join(cells).strip(BLANKS):
                    yield Row(number, cells)
                number = first_row + reader.line_num
        except csv.Error as error:
            if strict:
                message = 'a quote (") is not closed, text follows a closing quote, or a cell is far too long'
                raise Refused(Problem(message, self.name, number)) from error

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Two ditto marks make one quoted cell of all between them, which then has a row's worth of delimiters."""
        return any(
            "\n" in cell and cell.count(self.delimiter) >= len(cells) - 1 and re.search(TIME_FIELD, cell)
            for cell in cells
        )

    def _lines(self) -> Iterator[str]:
        stream = io.BytesIO(self._data)
        padding = re.compile(f'(?<=") +(?=[{re.escape(self.delimiter)}\r\n]|$)')
        while line := stream.readline(limits.MAX_LINE_BYTES + 1):
            limits.check(len(line), limits.MAX_LINE_BYTES, "bytes in a line", self.name)
            yield padding.sub("", line.decode()) if b'" ' in line else line.decode()


def _count(data: bytes, letter: str) -> int:
    """Several times as fast as bytes.count."""
    view = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(view[at : at + 2**18] == ord(letter))) for at in range(0, len(view), 2**18))
