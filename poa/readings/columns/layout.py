"""Finds a table's header, units row and first row of data, and gives each column its meaning."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from poa.errors import Problem
from poa.files.file_map import FileMap
from poa.files.problem_list import quoted
from poa.files.sources import pick_table
from poa.files.table import Row, Table
from poa.readings.columns.headers import Quantity, header_key, nearest_name, understand, unit_in_brackets
from poa.readings.columns.units import is_unit
from poa.readings.upload_warnings import UploadWarning, warning

_NUMBER = re.compile(r"[-+]?[\d.,' \u00a0\u202f]*\d[\d.,]*([eE][-+]?\d+)? ?%?")
_DATE = re.compile(r"\d[-/.]\d|[A-Za-z]{3}[-/ ]\d\d")
_WHOLE_TABLE = 1000
"""Added to the merit of a header that has both a time and a reading."""


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    meaning: str | Quantity | None
    target: str = ""
    """What the map makes of it."""
    unit_cell: str = ""

    @property
    def mapped(self) -> bool:
        return bool(self.target)

    @property
    def key(self) -> str:
        """Its name in the table's body."""
        return str(self.position)

    @property
    def label(self) -> str:
        return quoted(self.header)[1:-1] or str(self.position + 1)


@dataclass
class Layout:
    table: Table
    header_row: int | None
    first_row: int
    columns: list[Column]
    roles: dict[str, Column] = field(default_factory=dict)
    """The key columns that are used."""
    quantities: list[tuple[Column, Quantity]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[UploadWarning] = field(default_factory=list)

    @property
    def time_column(self) -> Column | None:
        return self.roles.get("date") or self.roles.get("month")

    def problem(self, message: str, row: int | None = None, column: Column | None = None) -> Problem:
        return Problem(message, self.table.name, row, column.label if column else None)

    def fault(self, message: str, column: Column | None = None) -> None:
        self.problems.append(self.problem(message, self.header_row, column))


def find_layout(tables: list[Table], file_map: FileMap, cpa_is_given: bool) -> Layout:
    table = pick_table(tables, lambda table: _merit(table, file_map), _WHOLE_TABLE, "name one with `sheet` in a map")
    header, below = _split(table, file_map)
    width = len(header.cells) if header else Counter(len(row.cells) for row in below).most_common(1)[0][0]
    columns = _columns(header or Row(0, [""] * width), file_map)
    if header and below and _is_units_row(below[0], columns):
        columns, below = _columns(header, file_map, below[0]), below[1:]
    first_row = below[0].number if below else 0
    layout = Layout(table, header.number if header else None, first_row, columns)
    _check_targets(layout, file_map)
    _assign_roles(layout, cpa_is_given)
    _assign_quantities(layout)
    for row in table.head:
        if header and row.number < header.number and _is_data(row, columns, all) and layout.quantities:
            layout.problems.append(layout.problem("holds readings but is above the header; move it below", row.number))
    unread = [other.sheet for other in tables if other.sheet != table.sheet and _may_hold_readings(other, file_map)]
    if unread := [*unread, *(f"{name} (hidden)" for name in table.hidden_sheets)]:
        message = f"only the sheet {table.sheet} was read, and not {', '.join(map(str, unread))}"
        problem = layout.problem(f"{message}; to read another, name it with `sheet` in a map")
        layout.warnings.append(warning("unread_sheet", problem))
    return layout


def _may_hold_readings(table: Table, file_map: FileMap) -> bool:
    rows = [row for row in table.head if any(_NUMBER.fullmatch(cell[:40]) for cell in row.cells)]
    has_dates = any(_DATE.search(cell[:40]) and not _NUMBER.fullmatch(cell[:40]) for row in rows for cell in row.cells)
    return has_dates or (bool(rows) and _merit(table, file_map) > 1)


def _columns(header: Row, file_map: FileMap, units: Row | None = None) -> list[Column]:
    exact, by_position = file_map.by_header, file_map.by_position
    loose = {header_key(key): target for key, target in exact.items() if key not in header.cells}
    columns = []
    for position, text in enumerate(header.cells):
        target = by_position.get(position) or exact.get(text) or (loose.get(header_key(text)) if loose else None)
        unit_cell = units.cell(position) if units else ""
        meaning = understand(target or text, unit_cell)
        if target and isinstance(meaning, Quantity) and meaning.fault and not unit_cell:
            meaning = understand(target, unit_in_brackets(text) or "")  # the map may leave the unit to the header
        if target and isinstance(meaning, Quantity) and meaning.foreign:
            meaning = understand(target)  # the map explains a unit that we cannot read
        columns.append(Column(position, text, meaning, target or "", unit_cell))
    return columns


def _row_merit(row: Row, file_map: FileMap) -> int:
    meanings = [column.meaning for column in _columns(row, file_map) if column.meaning]
    has_time = any(meaning in ("date", "month", "day", "time") for meaning in meanings)
    return len(meanings) + _WHOLE_TABLE * (has_time and any(isinstance(meaning, Quantity) for meaning in meanings))


def _merit(table: Table, file_map: FileMap) -> int:
    header, below = _split(table, file_map)
    return _row_merit(header or below[0], file_map)


def _split(table: Table, file_map: FileMap) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it."""
    head = table.head
    by_name = file_map.model_copy(update={"columns": file_map.by_header})
    merits = [0 if _is_mostly_numbers(row) else _row_merit(row, by_name) for row in head]
    at = merits.index(max(merits))
    if file_map.by_position and max(merits) < _WHOLE_TABLE:
        placed = _columns(Row(0, [""] * max(len(row.cells) for row in head)), file_map)
        first = next((at for at, row in enumerate(head) if _is_data(row, placed, any)), 0)
        at = first - 1 - (first > 1 and _is_units_row(head[first - 1], placed) and _filled(head[first - 2]) > 1)
        if at < 0 or _filled(head[at]) < 2:
            return None, head[first:]
    elif not merits[at]:
        at = max(range(len(head)), key=lambda at: _filled(head[at]))
    return head[at], head[at + 1 :]


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_mostly_numbers(row: Row) -> bool:
    return 2 * sum(bool(_NUMBER.fullmatch(cell[:40])) for cell in row.cells) > _filled(row) + 1


def _is_data(row: Row, columns: list[Column], combine: Callable[[list[bool]], bool]) -> bool:
    cells = [(column.meaning, row.cell(column.position)[:40]) for column in columns]
    has_date = any(_DATE.search(cell) for meaning, cell in cells if meaning in ("date", "month", "day", "time"))
    has_number = any(_NUMBER.fullmatch(cell) for meaning, cell in cells if isinstance(meaning, Quantity))
    return combine([has_date, has_number])


def _is_units_row(row: Row, columns: list[Column]) -> bool:
    under = [row.cell(column.position) for column in columns if isinstance(column.meaning, Quantity)]
    return not _is_data(row, columns, any) and any(is_unit(cell[:40]) for cell in under)


def _check_targets(layout: Layout, file_map: FileMap) -> None:
    for key, target in file_map.columns.items():
        if target and target.lower() != "ignore" and not understand(target):
            message = f"the map's target {quoted(target)} is no reading, nor cpa, date or month{nearest_name(target)}"
            layout.problems.append(Problem(message, layout.table.name, field=f"columns.{key}"))


def _assign_roles(layout: Layout, cpa_is_given: bool) -> None:
    found: dict[str, Column] = {}
    for column in sorted(layout.columns, key=lambda column: not column.mapped):
        if isinstance(column.meaning, str):
            first = found.setdefault(column.meaning, column)
            if first is not column and first.mapped == column.mapped and column.meaning != "site":
                layout.fault(f"column {first.position + 1} gives the {column.meaning} too; map one to ignore", column)
    site = found.pop("site", None)
    if site and (site.mapped or not cpa_is_given):
        found.setdefault("cpa", site)
    if "date" not in found and "day" not in found and "time" in found:
        found["date"] = found.pop("time")
    if "date" not in found and "month" not in found and "day" in found:
        found["date"] = found.pop("day")
    clock = "time" if "time" in found else "hour"
    used = ("cpa", "date", clock) if "date" in found else ("cpa", "year", "month", "day", clock)
    layout.roles = {role: found[role] for role in used if role in found}
    if not layout.time_column:
        layout.fault("has no `month` or `date` column; add one, or name it in a map")


def _assign_quantities(layout: Layout) -> None:
    found = [(column, column.meaning) for column in layout.columns if isinstance(column.meaning, Quantity)]
    sound = {quantity.name for _, quantity in found if not quantity.fault}
    first: dict[str, Column] = {}
    for column, quantity in found:
        if quantity.foreign and quantity.name in sound and not column.mapped:
            layout.columns[column.position] = replace(column, meaning=None)
        elif quantity.fault:
            layout.fault(quantity.fault, column)
        elif (other := first.setdefault(quantity.name, column)) is not column:
            place = f'column {other.position + 1}, "{other.label}"'
            layout.fault(f"two columns give {quantity.name}: this and {place}; remove one, or map it to ignore", column)
        else:
            layout.quantities.append((column, quantity))
    if not found:
        layout.fault("no header is the name of a reading; rename the columns, or send a map that says what they are")
