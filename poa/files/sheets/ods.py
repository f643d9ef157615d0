"""OpenDocument spreadsheets.

One element can stand for a million repeated cells, and only the XML tells a percentage or an error from a number. So
the walk that checks the limits also takes the values.
"""

import io
import re
import zipfile
from datetime import datetime, timedelta

from poa.files import limits
from poa.files.sheets.workbook import UNCOMPUTED, Cells, Load, Survey, Workbook
from poa.files.sheets.xlsx import local_name, walk_xml
from poa.files.table import Merge
from poa.files.unpack import SourceFile

_DURATION = re.compile(r"PT(\d{1,4})H(\d+)M([\d.]+)S")
_CELLS = ("table-cell", "covered-table-cell")
_Tag = dict[str, str]


class Ods(Workbook):
    def __init__(self, source: SourceFile) -> None:
        self.name, self.sheets, self.hidden = source.name, [], set()
        self._read: dict[str, Cells] = {}
        self._style = ""
        self._hiding: set[str] = set()
        self._row = self._rows = self._position = self._width = self._notes = self._text_bytes = 0
        self._cell: _Tag | None = None
        self._paragraphs: list[list[str]] = []
        self._in_paragraph = False
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive, archive.open("content.xml") as stream:
            walk_xml(stream, self._start, self._content, self._end)

    def read(self, sheets: list[str]) -> dict[str, tuple[Survey, Load]]:
        return {name: (self._read[name].survey, self._read[name].load) for name in sheets}

    def _start(self, element: str, tag: _Tag) -> None:
        name = local_name(element)
        if self._cell is not None:
            self._start_in_cell(name, tag)
        elif name in _CELLS:
            self._cell, self._paragraphs = tag, []
        elif name == "table-row":
            self._row, self._position = self._row + self._rows, 0
            self._rows = _count(tag, "table:number-rows-repeated")
        elif name == "table":
            self._start_sheet(tag)
        elif name == "style":
            self._style = tag.get("style:name", "")
        elif tag.get("table:display") == "false":
            self._hiding.add(self._style)

    def _start_sheet(self, tag: _Tag) -> None:
        self.cells += self._read[self.sheets[-1]].height * self._width if self.sheets else 0
        self.sheets.append(sheet := tag.get("table:name", str(len(self.sheets) + 1)))
        limits.check(len(self.sheets), 200_000, "styles or sheets", self.name)
        if sheet in self._read:
            raise ValueError("two sheets have one name")
        self._read[sheet] = Cells()
        self.hidden.update([sheet] * (tag.get("table:style-name") in self._hiding))
        self._row, self._rows, self._width = 1, 0, 0

    def _start_in_cell(self, name: str, tag: _Tag) -> None:
        if name == "annotation":
            self._notes += 1
        elif name == "p" and not self._notes:
            self._paragraphs.append([])
            self._in_paragraph = True
        elif name in ("s", "tab", "line-break"):
            self._content(" ")

    def _content(self, text: str) -> None:
        if self._in_paragraph:
            self._paragraphs[-1].append(text)

    def _end(self, element: str) -> None:
        name = local_name(element)
        if name == "p":
            self._in_paragraph = False
        elif name == "annotation" and self._notes:
            self._notes -= 1
        elif name in _CELLS and self._cell is not None:
            tag, self._cell = self._cell, None
            columns = _count(tag, "table:number-columns-repeated")
            shown = "\n".join(map("".join, self._paragraphs)) if self._paragraphs else None
            if (value := _value(tag, shown)) != "":
                self._add(tag, value, columns)
            self._position += columns

    def _add(self, tag: _Tag, value: str | float, columns: int) -> None:
        cells, row, first = self._read[self.sheets[-1]], self._row, self._position
        self._width = max(self._width, first + columns)
        self.check_size((row + self._rows - 1) * self._width, self._width)
        self._text_bytes += len(str(value)) * self._rows * columns
        limits.check(self._text_bytes, limits.MAX_UNPACKED_BYTES, "bytes once unpacked", self.name)
        for position in range(first, first + columns):
            cells.add(row, position, value, tag.get("office:value-type") == "percentage", self._rows)
        down, across = (_count(tag, f"table:number-{way}-spanned") for way in ("rows", "columns"))
        if down > 1 or across > 1:
            cells.survey.merges.append(Merge(row, row + down - 1, first, first + across - 1))


def _count(tag: _Tag, name: str) -> int:
    return max(1, int(tag.get(name, 1)))


def _value(tag: _Tag, shown: str | None) -> str | float:
    """Dates and times are written as those of an XLSX workbook are."""
    kind = tag.get("office:value-type")
    if tag.get("calcext:value-type") == "error":
        return shown or "#ERROR"
    if kind in ("float", "percentage", "currency"):
        return float(tag["office:value"])
    if kind == "date":
        return str(datetime.fromisoformat(tag["office:date-value"]))
    if kind == "time" and (parts := _DURATION.fullmatch(tag["office:time-value"])):
        return str(datetime(1899, 12, 31) + timedelta(0, int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3])))
    if kind == "boolean":
        return tag["office:boolean-value"]
    return UNCOMPUTED if "table:formula" in tag and shown is None else shown or ""
