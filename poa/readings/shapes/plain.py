"""From the tables that a file may hold to the one plain table that it does."""

from dataclasses import dataclass

from poa.files.file_map import FileMap
from poa.files.sources import pick_table
from poa.files.table import Table
from poa.readings.shapes.across import across_heading
from poa.readings.shapes.heading import NUMBER, WHOLE_TABLE, Heading, find_heading, has_date
from poa.readings.shapes.long import widened
from poa.readings.shapes.stacked import are_alike, stacked


@dataclass(frozen=True)
class Plain:
    heading: Heading
    width: int
    """Of the table as the file has it."""
    sheets: list[Heading]
    """Those that were read together, or the one table."""
    unread: list[str]
    """Other sheets that may hold readings."""


def plain_table(tables: list[Table], file_map: FileMap) -> Plain:
    headings = {table: _heading(table, file_map) for table in tables}
    whole = [heading for table, heading in headings.items() if table.sheet and heading.merit >= WHOLE_TABLE]
    if len(whole) < 2 or not are_alike(whole):
        mend = "give them one header to read them together, or send the workbook once for each, with `sheet` in a map"
        whole = [headings[pick_table(tables, lambda table: headings[table].merit, WHOLE_TABLE, mend)]]
    read = {heading.table.sheet for heading in whole}
    unread = [str(t.sheet) for t in tables if t.sheet not in read and _may_hold_readings(t, headings[t])]
    heading = stacked(whole)
    width = len(heading.columns)
    sheets = [each for each in whole if each.first_row] or whole[:1]
    return Plain(widened(heading, heading.long, file_map) if heading.long else heading, width, sheets, unread)


def _heading(table: Table, file_map: FileMap) -> Heading:
    heading = find_heading(table, file_map)
    return heading if heading.merit >= WHOLE_TABLE else across_heading(table, file_map) or heading


def _may_hold_readings(table: Table, heading: Heading) -> bool:
    rows = [row for row in table.head if any(NUMBER.fullmatch(cell[:40]) for cell in row.cells)]
    has_dates = any(has_date(cell) and not NUMBER.fullmatch(cell[:40]) for row in rows for cell in row.cells)
    return has_dates or (bool(rows) and heading.merit > 1)
