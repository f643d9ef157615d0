"""How the product's workbooks look, and how text gets into them as text."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import IO, Any, Literal, TypeAlias

import xlsxwriter

Workbook: TypeAlias = Any
Worksheet: TypeAlias = Any
Format: TypeAlias = Any

Look = Literal["title", "section", "header", "subheader", "text", "note", "input", "fixed", "formula", "result"]
GENERAL, TONNES, WHOLE, DATE = "General", "#,##0.00", "#,##0", "yyyy-mm-dd"

_DARK, _PALE, _GREY = "#1F3864", "#DDE4F0", "#595959"
_WRAPPED = {"text_wrap": True, "valign": "top"}
_LOOKS: dict[Look, dict[str, object]] = {
    "title": {"bold": True, "font_size": 15, "font_color": _DARK},
    "section": {"bold": True, "font_color": _DARK, "bg_color": _PALE},
    "header": {**_WRAPPED, "bold": True, "font_color": "#FFFFFF", "bg_color": _DARK},
    "subheader": {**_WRAPPED, "font_size": 8, "font_color": _DARK, "bg_color": _PALE},
    "text": _WRAPPED,
    "note": {**_WRAPPED, "font_color": _GREY},
    "input": {"valign": "top", "font_color": "#0000FF", "bg_color": "#FFF9E5", "border": 1, "border_color": "#E0DAC4"},
    "fixed": {**_WRAPPED, "italic": True, "font_color": _GREY},
    "formula": {"valign": "top"},
    "result": {"valign": "top", "bg_color": "#E8F3E4"},
}
_LONGEST_TEXT = 32_767
_A4 = 9


def new_workbook(out: IO[bytes], title: str, spill_to: str | None = None) -> Workbook:
    """With a folder to spill to, it holds one row in memory, so each sheet must be written from the top down."""
    place = {"constant_memory": True, "tmpdir": spill_to} if spill_to else {"in_memory": True}
    book = xlsxwriter.Workbook(out, {**place, "strings_to_formulas": False, "strings_to_urls": False})
    book.set_properties({"title": title, "created": datetime(2000, 1, 1)})  # the clock would change the bytes
    return book


class Formats:
    """A workbook's cell formats, each made once: `formats("input")`, `formats("result", TONNES)`."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._made: dict[tuple[str, str, str], Format] = {}

    def __call__(self, look: Look, number: str = GENERAL, align: str = "") -> Format:
        if (key := (look, number, align)) not in self._made:
            properties = _LOOKS[look] | {"num_format": number} | ({"align": align} if align else {})
            if align == "left" and number == GENERAL:  # clear of a number in the cell before
                properties["indent"] = 1
            if look in ("text", "note"):
                properties["quote_prefix"] = True  # so that `=1+1` is still text after the cell is edited
            self._made[key] = self._book.add_format(properties)
        return self._made[key]


def write_text(sheet: Worksheet, row: int, column: int, text: str, form: Format = None) -> None:
    """Never a formula, a link, a number or markup."""
    text = text.encode(errors="replace").decode()[: _LONGEST_TEXT - 1]
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this into the file as XML
        text += " "
    if text:
        sheet.write_string(row, column, text, form)
    else:
        sheet.write_blank(row, column, None, form)


def fit_row(sheet: Worksheet, row: int, cells: Iterable[tuple[str, float]], line_height: float = 15) -> None:
    """From pairs of text and column width. Not every viewer makes room for wrapped text by itself."""
    lines = (sum(math.ceil(len(line) / width) or 1 for line in text.split("\n")) for text, width in cells)
    sheet.set_row(row, min(409, max(lines) * line_height + 2))


def write_header(sheet: Worksheet, formats: Formats, names: Sequence[str], text: Iterable[str] = ()) -> None:
    """Row 1. A name stands to the right like its numbers, unless it is among those of `text`."""
    left = set(text)
    for column, name in enumerate(names):
        write_text(sheet, 0, column, name, formats("header", align="left" if name in left else "right"))
        sheet.set_column(column, column, max(15, len(name) + 3))


def set_up(sheet: Worksheet, rows: int = 1, columns: int = 1, one_page_wide: bool = True) -> None:
    """Freezes the headers, and repeats them on each printed page."""
    sheet.freeze_panes(rows, columns)
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.set_footer("&L&A&RPage &P of &N")
    sheet.repeat_rows(0, rows - 1)
    if one_page_wide:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.repeat_columns(0, columns - 1)
        sheet.set_print_scale(70)
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)


class TextPage:
    """A sheet of labelled lines in sections, written from the top down."""

    _WIDTHS = (40, 110)

    def __init__(self, sheet: Worksheet, formats: Formats, title: str) -> None:
        self.sheet, self.formats, self.row = sheet, formats, 0
        sheet.hide_gridlines(2)
        for index, width in enumerate(self._WIDTHS):
            sheet.set_column(index, index, width)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.freeze_panes(1, 0)
        write_text(sheet, 0, 0, title, formats("title"))

    def section(self, heading: str) -> None:
        self.row += 2
        self.sheet.merge_range(self.row, 0, self.row, 1, heading, self.formats("section"))

    def line(self, label: str, text: str, look: Look = "text") -> None:
        self.row += 1
        write_text(self.sheet, self.row, 0, label, self.formats(look))
        write_text(self.sheet, self.row, 1, text, self.formats("text"))
        fit_row(self.sheet, self.row, zip((label, text), self._WIDTHS, strict=True))

    def figure(self, label: str, formula: str, value: float, number: str) -> None:
        self.line(label, "")
        self.sheet.write_formula(self.row, 1, formula, self.formats("formula", number, "left"), value)


def mark_rows(book: Workbook, sheet: Worksheet, first: int, last: int, test: str) -> None:
    """Colours column A wherever the formula holds. It is written for the first of the rows."""
    form = book.add_format({"bg_color": "#F8CBAD"})
    sheet.conditional_format(first, 0, last, 0, {"type": "formula", "criteria": f"={test}", "format": form})


def number_format(values: Iterable[object], unit: str = "") -> str:
    """Enough decimals for a column of these values."""
    numbers = [abs(value) for value in values if isinstance(value, float | int)]
    largest = max(numbers, default=0)
    if unit == "t" or (unit.startswith("t ") and "/" not in unit) or largest >= 1000:
        return TONNES
    if all(number == int(number) for number in numbers):
        return GENERAL
    return TONNES if largest >= 100 else "0.0000" if largest >= 0.1 else "0.000000"
