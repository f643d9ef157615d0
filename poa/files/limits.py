"""How much the reader takes. Each limit is far above real use, and docs/files.md states it."""

from poa.errors import Problem, TooLarge

MIB = 2**20

MAX_BYTES = 1024 * MIB
"""All the files of an upload, as sent."""
MAX_UNPACKED_BYTES = 256 * MIB
"""All that the ZIP, gzip, XLSX and ODS files of an upload unpack to."""
MAX_ZIP_FILES = 2_000
MAX_ROWS = 15_000_000
MAX_RECORDS = 1_000_000
"""Rows in a list of CPAs."""
MAX_DISTINCT = 1_000_000
"""Different times, or different codes, in one file. Each is read by itself."""
MAX_COLUMNS = 1_000
MAX_CELLS = 200_000_000
MAX_SPARSE_CELLS = 50_000_000
"""Past this many, cells must average BYTES_PER_CELL as sent, or a small file could take many gigabytes."""
BYTES_PER_CELL = 3
MAX_SHEET_CELLS = 10_000_000
"""Counted from A1 to the last cell of each sheet, since the spreadsheet library allots them all."""
MAX_SHEETS = 2_000
"""That are read together."""
MAX_LINE_BYTES = MIB
HEAD_ROWS = 100
"""The header is looked for among this many rows that are not empty."""

LARGE_BYTES = 16 * MIB
LARGE_CELLS = 2_000_000
"""Past either of these, an upload is large, and is read while no other large one is."""
MAX_LARGE_UPLOADS = 4
"""The one that is being read, and those that wait."""

MAX_DOCUMENT_BYTES = 64 * MIB
MAX_DOCUMENT_VALUES = 5_000_000
"""With YAML's aliases expanded."""
MAX_NESTING = 32


def check(amount: int, limit: int, what: str, file: str | None) -> None:
    if amount > limit:
        raise TooLarge(Problem(f"more than the limit of {limit:,} {what}", file))


def check_cells(cells: int, plain_bytes: int, what: str, file: str | None) -> None:
    """`plain_bytes` leaves out what was unpacked."""
    check(cells, MAX_CELLS, what, file)
    if cells > plain_bytes // BYTES_PER_CELL:
        mend = "that is packed or mostly empty; send it unpacked and without empty columns, or in parts"
        check(cells, MAX_SPARSE_CELLS, f"{what} {mend}", file)
