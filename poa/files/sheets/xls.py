"""Workbooks of Excel 97 to 2003."""

import io

import xlrd

from poa.errors import Problem, Refused
from poa.files.sheets.workbook import Cells, Load, Survey, Workbook, shows_percent
from poa.files.table import Merge
from poa.files.unpack import SourceFile


class Xls(Workbook):
    def __init__(self, source: SourceFile) -> None:
        self.name = source.name
        try:
            self._book = xlrd.open_workbook(
                file_contents=source.data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
            )
        except xlrd.XLRDError as error:
            message = "has a password, or is not a workbook; save the table as XLSX or CSV, with no password"
            raise Refused(Problem(message, source.name)) from error
        self.sheets = self._book.sheet_names()
        # The public way to ask loads each sheet.
        self.hidden = {name for name, state in zip(self.sheets, self._book._sheet_visibility, strict=True) if state}
        formats = (self._book.format_map[style.format_key].format_str for style in self._book.xf_list)
        self._is_percent = [shows_percent(each or "") for each in formats]

    def read(self, sheets: list[str]) -> dict[str, tuple[Survey, Load]]:
        found = {name: self._cells(name) for name in sheets}
        return {name: (cells.survey, cells.load) for name, cells in found.items()}

    def _cells(self, name: str) -> Cells:
        sheet, cells = self._book.sheet_by_name(name), Cells()
        self.check_size(sheet.nrows * sheet.ncols, sheet.ncols)
        self.cells += sheet.nrows * sheet.ncols
        for row in range(1, sheet.nrows + 1):
            for position, cell in enumerate(sheet.row(row - 1)):
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    cells.add(row, position, float(cell.value), self._is_percent[cell.xf_index])
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    cells.add(row, position, self._date(cell.value))
                elif cell.ctype == xlrd.XL_CELL_TEXT:
                    cells.add(row, position, cell.value)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    cells.add(row, position, "true" if cell.value else "false")
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    cells.add(row, position, xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        cells.survey.merges = [Merge(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells]
        self._book.unload_sheet(name)
        return cells

    def _date(self, serial: float) -> str:
        """Written as an XLSX date is."""
        try:
            return str(xlrd.xldate_as_datetime(serial, self._book.datemode * (serial > 1)) if serial >= 0 else serial)
        except OverflowError:
            return "#NUM!"
