"""Opens a file as the tables that it may hold, and picks the one that it does."""

from collections.abc import Callable

from poa.errors import Problem, Refused
from poa.files.file_map import FileMap
from poa.files.table import Table
from poa.files.text_table import text_tables
from poa.files.unpack import SourceFile, is_zip

_XLS = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "packed twice",
}


def open_tables(source: SourceFile, options: FileMap) -> list[Table]:
    """One table for each sheet, or for each delimiter that the text may have."""
    for signature, kind in _OTHER_FORMATS.items():
        if source.data.startswith(signature):
            raise Refused(Problem(f"is {kind}; save the table as CSV or as plain XLSX", source.name))
    if is_zip(source.data) or source.data.startswith(_XLS):
        from poa.files.sheets.sheet_table import sheet_tables

        tables = sheet_tables(source, options.sheet)
    else:
        tables = text_tables(source, options)
    if filled := [table for table in tables if table.head]:
        return filled
    raise Refused(Problem("is empty", source.name))


def pick_table(tables: list[Table], merit: Callable[[Table], int], enough: int, mend: str) -> Table:
    """The table of most merit. Two sheets with `enough` are refused, since either may be the one meant."""
    merits = [merit(table) for table in tables]
    rivals = [table.sheet for table, score in zip(tables, merits, strict=True) if table.sheet and score >= enough]
    if len(rivals) > 1:
        raise Refused(Problem(f"several sheets hold a table ({', '.join(rivals)}); {mend}", tables[0].name))
    best = [table for table, score in zip(tables, merits, strict=True) if score == max(merits)]
    return max(best, key=lambda table: sum(len(row.cells) > 1 for row in table.head))
