"""Finds a table's header, with the labels above it and the units and other lines below it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from poa.files.file_map import FileMap
from poa.files.table import Row, Table
from poa.readings.columns.column import Column, columns_of
from poa.readings.columns.headers import ZONE_IN_HEADER, Quantity
from poa.readings.columns.units import is_unit

NUMBER = re.compile(r"[-+]?[\d.,' \u00a0\u202f]*\d[\d.,]*([eE][-+]?\d+)? ?%?")
_DATE = re.compile(r"\d[-/.]\d|[A-Za-z]{3}[-/ ]\d\d")
_TIMES = ("date", "month", "day", "time")
_UNIT_HEADERS = ("unit", "units", "uom", "eng units", "engineering units")
_MOST_EXTRA_LINES = 4
WHOLE_TABLE = 1000
"""Added to the merit of a header that has both a time and a reading."""


class LongColumns(NamedTuple):
    """Positions, in a table with one value a row."""

    name: int
    value: int
    unit: int | None


@dataclass(frozen=True)
class Heading:
    table: Table
    row: int | None
    """None if the table has no header."""
    first_row: int
    """Of data, or 0 if there is none."""
    columns: list[Column]
    long: LongColumns | None = None
    extra_lines: Sequence[Row] = ()
    """Between the header and the data, and not of units."""
    across: list[str] = field(default_factory=list)
    """The headers of the dates, if those run across the columns."""

    @property
    def merit(self) -> int:
        return _merit(self.columns, self.long)


def find_heading(table: Table, file_map: FileMap) -> Heading:
    header, below = _split(table, file_map)
    if header is None:
        width = Counter(len(row.cells) for row in below).most_common(1)[0][0]
        columns = columns_of([""] * width, file_map)
        return Heading(table, None, below[0].number, columns, _long(columns, file_map))
    upper = next((row for row in table.head if row.number == header.number - 1), None)
    is_group_row = below and below[0].number == header.number + 1 and _is_lower_header(header, below[0], file_map)
    if is_group_row:
        upper, header, below = header, below[0], below[1:]
    cells, groups = _joined(table, upper, header, file_map, bool(is_group_row))
    columns = columns_of(cells, file_map, (), groups)
    long = _long(columns, file_map)
    lines = _lines_before_data(below, columns, long)
    if units := next((row for row in lines if _is_units_row(row, columns)), None):
        columns = columns_of(cells, file_map, units.cells, groups)
    first_row = below[len(lines)].number if below[len(lines) :] else 0
    return Heading(table, header.number, first_row, columns, long, [row for row in lines if row is not units])


def unit_column(columns: Sequence[Column]) -> int | None:
    return next((column.position for column in columns if any(map(column.is_named, _UNIT_HEADERS))), None)


def _long(columns: list[Column], file_map: FileMap) -> LongColumns | None:
    """None if the file lacks the columns, as a site's other files will."""
    if not (long := file_map.long):
        return None
    name, value, unit = (
        next((column.position for column in columns if text and column.is_named(text)), None)
        for text in (long.name, long.value, long.unit)
    )
    if name is None or value is None or name == value:
        return None
    return LongColumns(name, value, unit_column(columns) if unit is None else unit)


def _merit(columns: list[Column], long: LongColumns | None) -> int:
    meanings = [column.meaning for column in columns if column.meaning]
    has_time = any(meaning in _TIMES for meaning in meanings)
    has_readings = bool(long) or any(isinstance(meaning, Quantity) for meaning in meanings)
    return len(meanings) + 2 * bool(long) + WHOLE_TABLE * (has_time and has_readings)


def _split(table: Table, file_map: FileMap) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it."""
    head = table.head
    long = None if file_map.long and file_map.long.name.isdigit() else file_map.long
    by_name = file_map.model_copy(update={"columns": file_map.by_header, "long": long})

    def merit(row: Row) -> int:
        columns = [] if _is_mostly_numbers(row) else columns_of(row.cells, by_name)
        return _merit(columns, _long(columns, by_name))

    merits = list(map(merit, head))
    at = merits.index(max(merits))
    if file_map.by_position and max(merits) < WHOLE_TABLE:
        placed = columns_of([""] * max(len(row.cells) for row in head), file_map)
        first = next((at for at, row in enumerate(head) if is_data(row, placed, any)), 0)
        has_units = first > 1 and _is_units_row(head[first - 1], placed) and _filled(head[first - 2]) > 1
        at = first - 1 - has_units
        if first > 3 and is_campbell(table):
            at = 1
        if at < 0 or _filled(head[at]) < 2:
            return None, head[first:]
    elif not merits[at]:
        at = max(range(len(head)), key=lambda at: _filled(head[at]))
    return head[at], head[at + 1 :]


def is_campbell(table: Table) -> bool:
    """A Campbell Scientific logger writes four header lines, and stamps each row with the end of its interval."""
    return table.head[0].cell(0) == "TOA5"


def _is_lower_header(header: Row, lower: Row, file_map: FileMap) -> bool:
    """What was taken for the header is the upper of two rows."""
    columns = columns_of(header.cells, file_map)
    keys = [column.position for column in columns if isinstance(column.meaning, str)]
    if not keys or any(map(lower.cell, keys)) or any(NUMBER.fullmatch(cell[:40]) for cell in lower.cells):
        return False
    if _is_units_row(lower, columns):
        return False
    spans = any(cell and not header.cell(position) for position, cell in enumerate(lower.cells))
    names_readings = any(column.meaning for column in columns_of(lower.cells, file_map, (), header.cells))
    return spans or names_readings


def _joined(
    table: Table, upper: Row | None, lower: Row, file_map: FileMap, is_group_row: bool
) -> tuple[list[str], list[str]]:
    """Each column's header and group. A header that is merged over both rows stands in the upper."""
    if upper is None or is_campbell(table) or any(NUMBER.fullmatch(cell[:40]) for cell in upper.cells):
        return lower.cells, []
    cells = [lower.cell(at) for at in range(max(len(lower.cells), len(upper.cells) * is_group_row))]
    above = columns_of(upper.cells, file_map.model_copy(update={"columns": file_map.by_header}))
    lends_header = any(column.meaning and not lower.cell(column.position) for column in above)
    first = next(position for position, cell in enumerate(cells) if cell)
    is_title = not any(upper.cells[first + 1 :]) or any(cell.endswith(":") for cell in upper.cells)
    if is_title and not is_group_row and not lends_header:
        return cells, []
    ends = {merge.left: merge.right for merge in table.merges if merge.top == upper.number}
    groups, label, end = [], "", 0
    for position in range(len(cells)):
        if text := upper.cell(position):
            # Without merged cells to show its reach, a label runs on to the next.
            label, end = text, ends.get(position, position if ends else len(cells))
            if not cells[position] and (is_group_row or above[position].meaning):
                cells[position], label = text, ""
        groups.append(label if position <= end else "")
    return cells, groups


def _lines_before_data(below: list[Row], columns: list[Column], long: LongColumns | None) -> list[Row]:
    if long:
        columns = [replace(each, meaning="date") if each.position == long.value else each for each in columns]
    if not any(isinstance(column.meaning, Quantity) for column in columns) and not long:
        return []
    lines: list[Row] = []
    for row in below[:_MOST_EXTRA_LINES]:
        keys = "".join(row.cell(each.position) for each in columns if each.meaning in (*_TIMES, "year"))
        has_figures = re.search(r"\d", keys) or any(re.match(r"\W*\d", row.cell(each.position)) for each in columns)
        if has_figures and (lines or not _is_units_row(row, columns)):
            break
        lines.append(row)
    return lines


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_mostly_numbers(row: Row) -> bool:
    return 2 * sum(bool(NUMBER.fullmatch(cell[:40])) for cell in row.cells) > _filled(row) + 1


def has_date(cell: str) -> bool:
    return bool(_DATE.search(ZONE_IN_HEADER.sub("", cell[:40])))


def is_data(row: Row, columns: list[Column], combine: Callable[[list[bool]], bool]) -> bool:
    cells = [(column.meaning, row.cell(column.position)[:40]) for column in columns]
    is_dated = any(has_date(cell) for meaning, cell in cells if meaning in _TIMES)
    has_number = any(NUMBER.fullmatch(cell) for meaning, cell in cells if isinstance(meaning, Quantity))
    return combine([is_dated, has_number])


def _is_units_row(row: Row, columns: list[Column]) -> bool:
    under = [row.cell(column.position) for column in columns if isinstance(column.meaning, Quantity)]
    return not is_data(row, columns, any) and any(is_unit(cell[:40]) for cell in under)
