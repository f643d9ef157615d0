"""The table in which a user sees how each column was understood, and says what it means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from api.console.drafts import Choice, Draft
from poa.errors import Problem
from poa.files.file_map import FileMap
from poa.readings.columns.headers import Quantity, understand
from poa.readings.file_report import ColumnReport, FileReport
from poa.uploads.column_meanings import Meaning


@dataclass(frozen=True)
class ColumnRow:
    column: ColumnReport
    key: str | None
    """What a map calls it. None if another table's column of this header is asked about instead."""
    choice: Choice
    is_open: bool
    """Its controls are shown without a click."""


def tables_of(files: Sequence[FileReport]) -> list[FileReport]:
    """Sheets that were read together are shown once."""
    tables: list[FileReport] = []
    for file in files:
        book = file.name.removesuffix(f" [{file.sheet}]")
        if book != file.name and tables and tables[-1].name == book:
            tables[-1] = replace(tables[-1], sheet=f"{tables[-1].sheet}, {file.sheet}")
        else:
            tables.append(replace(file, name=book))
    return tables


def column_rows(
    files: list[FileReport], draft: Draft, meanings: Sequence[Meaning], problems: Sequence[Problem]
) -> list[list[ColumnRow]]:
    keys = _column_keys(files, draft.base)
    stems = {meaning.reading.name: meaning.stem for meaning in meanings}

    def row(index: int, file: FileReport, column: ColumnReport) -> ColumnRow:
        key = keys.get((index, column.position))
        is_doubted = any(each.column == column.header and each.row in (None, file.header_row) for each in problems)
        likely = Choice(stems.get(column.understood_as or "", "") if is_doubted else "")
        if key in draft.base.columns and draft.base.columns[key] in (None, "ignore"):
            likely = Choice("ignore")
        return ColumnRow(
            column, key, draft.choices.get(key or "", likely), column.ignored or is_doubted or key in draft.choices
        )

    return [[row(index, file, column) for column in file.columns] for index, file in enumerate(files)]


def fuel_by_volume(column: ColumnReport) -> str | None:
    family, _, fuel = (column.understood_as or "").partition(".")
    meant = understand(f"fuel.{fuel} ({column.unit})") if family == "fuel_t" else None
    return fuel if isinstance(meant, Quantity) and meant.unit.basis else None


def _column_keys(files: list[FileReport], base: FileMap) -> dict[tuple[int, int], str]:
    """By table and position, what the map calls each column that the form asks about. A header is asked once."""
    keys: dict[str, tuple[int, int]] = {}
    for index, file in enumerate(files):
        for column in file.columns:
            is_name = column.position > (file.width or len(file.columns))
            if is_name or (_has_own_header(column, file) and str(column.position) not in base.columns):
                keys.setdefault(column.header, (index, column.position))
            elif len(files) == 1:  # a position would mean another column in another table
                keys[str(column.position)] = (index, column.position)
    return {place: key for key, place in keys.items()}


def _has_own_header(column: ColumnReport, file: FileReport) -> bool:
    header = column.header
    is_plain = 0 < len(header) <= 300 and header.isprintable() and not header.isdigit()
    return is_plain and sum(other.header == header for other in file.columns) == 1
