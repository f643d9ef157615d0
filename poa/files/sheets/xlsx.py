"""XLSX workbooks. fastexcel reads the values, and a walk through the XML learns what it does not tell.

That is: how far each sheet reaches, before memory is allotted for it; which cells are text or shown as a
percentage; and which hold an error or a formula with no result, both of which it would give as empty.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from functools import cache, partial
from typing import IO, Literal
from xml.parsers import expat

import fastexcel
import polars as pl

from poa.files import limits
from poa.files.large_upload_gate import weigh
from poa.files.sheets.workbook import UNCOMPUTED, Load, Survey, Workbook, shows_percent
from poa.files.table import Merge
from poa.files.unpack import WORKBOOK_PART, SourceFile

_BUILT_IN_PERCENT = {"9", "10"}
_MOST_MERGES = 100_000
_Attributes = dict[str, str]


class Xlsx(Workbook):
    def __init__(self, source: SourceFile) -> None:
        self.name, self._data = source.name, source.data
        self._archive = zipfile.ZipFile(io.BytesIO(source.data))
        self._parts = {member.filename.replace("\\", "/").lower(): member for member in self._archive.infolist()}
        self._verify()
        book = self._elements(WORKBOOK_PART, "sheet", "calcPr")
        # Libraries that write formulas without computing them store 0, and ask for a calculation on opening.
        self.zero_is_uncomputed = any(tag.get("fullCalcOnLoad") in ("1", "true") for _, tag in book)
        links = {tag["Id"]: tag["Target"] for _, tag in self._elements("xl/_rels/workbook.xml.rels", "Relationship")}
        sheets = [tag for name, tag in book if name == "sheet"]
        self._sheet_parts = {tag["name"]: _part(links[_link(tag)]) for tag in sheets}
        self.sheets = list(self._sheet_parts)
        self.hidden = {tag["name"] for tag in sheets if tag.get("state", "visible") != "visible"}
        self.percent_styles = self._percent_styles()
        self.string_lengths = self._string_lengths()
        self.text_bytes = 0

    def read(self, sheets: list[str]) -> dict[str, tuple[Survey, Load]]:
        surveys = {name: self._survey(name) for name in sheets if "chartsheets/" not in self._sheet_parts[name]}
        reader = fastexcel.read_excel(self._data)
        return {name: (survey, partial(_load, reader, name)) for name, survey in surveys.items()}

    def _survey(self, sheet: str) -> Survey:
        walker = _SheetWalker(self)
        self._walk(self._sheet_parts[sheet], walker.start, walker.content)
        walker.finish_cell()
        self.cells += walker.height * walker.width
        return walker.survey

    def _verify(self) -> None:
        """zipfile stops at a part's stated size and then checks its sum, so an understated size shows here."""
        if len(self._parts) < len(self._archive.infolist()):
            raise ValueError("two parts have one name")
        for member in self._parts.values():
            with self._archive.open(member) as stream:
                while stream.read(limits.MIB):
                    pass

    def _walk(
        self, part: str, start: Callable[[str, _Attributes], None], content: Callable[[str], None] | None = None
    ) -> None:
        if (member := self._parts.get(part.lower())) is not None:
            with self._archive.open(member) as stream:
                walk_xml(stream, start, content)

    def _elements(self, part: str, *names: str) -> list[tuple[str, _Attributes]]:
        found: list[tuple[str, _Attributes]] = []

        def start(name: str, attributes: _Attributes) -> None:
            if local_name(name) in names:
                found.append((local_name(name), attributes))
                limits.check(len(found), 200_000, "styles or sheets", self.name)

        self._walk(part, start)
        return found

    def _percent_styles(self) -> set[str]:
        formats = set(_BUILT_IN_PERCENT)
        styles: list[bool] = []
        for name, tag in self._elements("xl/styles.xml", "numFmt", "cellXfs", "xf", "dxfs"):
            if name == "dxfs":
                break
            if name == "cellXfs":
                styles.clear()  # those before it are named styles, which cells do not point to
            elif name == "xf":
                styles.append(tag.get("numFmtId") in formats)
            elif shows_percent(tag.get("formatCode", "")):
                formats.add(tag["numFmtId"])
        return {str(index) for index, is_percent in enumerate(styles) if is_percent}

    def _string_lengths(self) -> list[int]:
        lengths = [0]

        def start(name: str, attributes: _Attributes) -> None:
            if local_name(name) == "si":
                lengths.append(0)
            claimed = int(attributes.get("uniqueCount", 0))
            limits.check(max(len(lengths), claimed), limits.MAX_SHEET_CELLS, "cells in a workbook", self.name)
            if claimed:
                weigh(cells=claimed)

        def content(text: str) -> None:
            lengths[-1] += len(text)

        self._walk("xl/sharedStrings.xml", start, content)
        return lengths[1:]


class _SheetWalker:
    def __init__(self, book: Xlsx) -> None:
        self.book, self.survey = book, Survey()
        self.row = self.column = self.height = self.width = self.seen = 0
        self.cell: _Attributes | None = None
        self.value: str | None = None
        self.inside, self.has_formula = "", False

    def start(self, name: str, attributes: _Attributes) -> None:
        self.inside = name = local_name(name)
        if name == "c":
            self.finish_cell()
            self.cell, self.value, self.has_formula = attributes, None, False
            if reference := attributes.get("r"):
                self.row, self.column = _place(reference)
            else:
                self.column += 1
        elif name in ("v", "is"):
            self.value = ""
        elif name == "f":
            self.has_formula = True
        elif name == "row":
            self.finish_cell()
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif name == "mergeCell" and ":" in attributes.get("ref", "") and len(self.survey.merges) < _MOST_MERGES:
            (top, left), (bottom, right) = map(_place, attributes["ref"].split(":"))
            self.survey.merges.append(Merge(top, bottom, left - 1, right - 1))

    def content(self, text: str) -> None:
        if self.inside == "v":
            self.value = (self.value or "")[:100] + text.strip()

    def finish_cell(self) -> None:
        cell, self.cell = self.cell, None
        if cell is None or (self.value is None and not self.has_formula):
            return
        self._measure()
        kind, position = cell.get("t", "n"), self.column - 1
        if self.has_formula and self._is_uncomputed(kind):
            self.survey.faults[position][self.row] = UNCOMPUTED
        elif kind == "e":
            self.survey.faults[position][self.row] = self.value or "#ERROR"
        elif kind != "n":
            self.survey.text[position].append(self.row)
        elif cell.get("s", "0") in self.book.percent_styles:
            self.survey.percent[position].append(self.row)
        if kind == "s" and self.value:
            self.book.text_bytes += self.book.string_lengths[int(self.value)]
            limits.check(self.book.text_bytes, limits.MAX_UNPACKED_BYTES, "bytes once unpacked", self.book.name)

    def _is_uncomputed(self, kind: str) -> bool:
        if self.value:
            return self.value == "0" and self.book.zero_is_uncomputed
        return self.value is None or kind != "str"  # a formula may well result in empty text

    def _measure(self) -> None:
        self.seen += 1
        if self.row < 1:
            raise ValueError("a cell is above the first row")
        if self.row > self.height or self.column > self.width or self.seen > limits.MAX_SHEET_CELLS:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            self.book.check_size(max(self.height * self.width, self.seen), self.width)


def _load(reader: fastexcel.ExcelReader, name: str, kind: Literal["string", "float"]) -> pl.DataFrame:
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)
    cells = sheet.to_polars() if sheet.width else pl.DataFrame()
    cells.columns = [str(column.absolute_index) for column in sheet.selected_columns]
    return cells


def walk_xml(
    stream: IO[bytes],
    start: Callable[[str, _Attributes], None],
    content: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, content, end
    parser.StartDoctypeDeclHandler = _refuse_doctype
    while chunk := stream.read(limits.MIB):
        parser.Parse(chunk)
    parser.Parse(b"", True)


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum((ord(letter) - ord("@")) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def local_name(name: str) -> str:
    return name.rpartition(":")[2] if ":" in name else name


def _link(sheet: _Attributes) -> str:
    return next(value for key, value in sheet.items() if local_name(key) == "id")


def _part(target: str) -> str:
    return target.lstrip("/") if target.startswith(("/", "xl/")) else posixpath.join("xl", target)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook declares no entities")
