"""Reads a list of records, such as CPAs, from a CSV or XLSX file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import polars as pl

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.numbers import read_numbers
from poa.files.problem_list import ProblemList, quoted
from poa.files.sources import open_tables, pick_table
from poa.files.table import TOTAL, Row, Table, is_filled, misshapen, shape_fault, trimmed
from poa.files.unpack import SourceFile, Unpacker
from poa.readings.columns.units import words
from poa.readings.times.dates import Unsettled, settle_order
from poa.readings.times.stamps import read_stamp

_KEY = "code"
_UNIT_GLOSSES = {"per", "co2", "co2e", "cod"}


@dataclass(frozen=True)
class Records:
    rows: list[dict[str, str | float]]
    """By header in lower_snake_case, dots kept. Empty cells are left out."""
    row_numbers: list[int]


def read_records(
    file: SourceFile,
    *,
    is_number: Callable[[str], bool] = lambda _: False,
    is_date: Callable[[str], bool] = lambda _: False,
    is_share: Callable[[str], bool] = lambda _: True,
) -> Records:
    """The table under the row that holds `code`. Numbers come as floats, and dates as YYYY-MM-DD."""
    table, header = _find_table(file)
    names = _names(table, header)
    numeric = {key: name for key, name in names.items() if is_number(name)}
    problems = ProblemList()
    body = _body(table, header, names, list(map(int, numeric)), problems)
    columns = _numbers(body, numeric, is_share, table, problems)
    for key, name in names.items():
        if key not in numeric:
            text = _text(body, key, name)
            columns[key] = _dates(body["row"], text, table.name, problems) if is_date(name) else text
    if problems:
        raise Refused(sorted(problems.listed, key=lambda problem: problem.row or 0), problems.unlisted)
    rows = pl.DataFrame({name: columns[key] for key, name in names.items()}).iter_rows()
    records = [{name: cell for name, cell in zip(names.values(), row, strict=True) if cell is not None} for row in rows]
    return Records(records, body["row"].to_list())


def _snake(header: str) -> str:
    return ".".join("_".join(words(part)) for part in header[:300].split(".")).strip(".")


def _header(table: Table) -> Row | None:
    rows = [row for row in table.head if any(_snake(cell) == _KEY for cell in row.cells if _KEY in cell.lower())]
    return max(rows, key=lambda row: sum(map(bool, row.cells)), default=None)


def _find_table(file: SourceFile) -> tuple[Table, Row]:
    limits.check(len(file.data), limits.MAX_BYTES, "bytes", file.name)
    sources = Unpacker().files(file)
    tables = open_tables(next(sources), FileMap())
    if next(sources, None):
        raise Refused(Problem("holds several files; send the list by itself", file.name))
    table = pick_table(tables, lambda table: _header(table) is not None, 1, "keep the list on one")
    if (header := _header(table)) is None:
        raise Refused(Problem(f"has no header row with a `{_KEY}` column", file.name))
    return table, header


def _names(table: Table, header: Row) -> dict[str, str]:
    names = {str(position): name for position, cell in enumerate(header.cells) if (name := _snake(cell))}
    listed = list(names.values())
    if twice := sorted({name for name in listed if listed.count(name) > 1}):
        raise Refused(
            Problem("two columns have this name; keep one", table.name, header.number, name) for name in twice
        )
    return names


def _body(table: Table, header: Row, names: dict[str, str], numeric: list[int], problems: ProblemList) -> pl.DataFrame:
    width = len(header.cells)
    below = [row for row in table.head if row.number > header.number]
    if below and _is_units_row(below[0], names, numeric):
        problems.add(*_unit_faults(below.pop(0), names, numeric, table.name))
    if not below:
        raise Refused(Problem("has a header but no rows", table.name))
    body = table.body(below[0].number, width, numeric)
    limits.check(body.height, limits.MAX_RECORDS, "rows in a list", table.name)
    filled = {key: is_filled(pl.col(key).cast(pl.String)) for key in map(str, range(width))}
    texts = [filled[key] for key, name in names.items() if name != _KEY and int(key) not in numeric]
    is_total = pl.col(_key_of(names)).str.contains(TOTAL).fill_null(False) & ~pl.any_horizontal(not texts, *texts)
    body = body.filter(pl.any_horizontal(filled[key] for key in names) & ~is_total)
    for key in (key for key in filled if key not in names and not _counts_rows(body[key])):
        message = "has a value but no header; name the column, or empty it"
        problems.add(
            *(Problem(message, table.name, row, str(int(key) + 1)) for row in body.filter(filled[key])["row"][:1])
        )
    problems.add_rows(
        misshapen(body, width, max(map(int, names)) + 1),
        lambda row: Problem(shape_fault(row["cells"], width), table.name, row["row"]),
    )
    return body


def _key_of(names: dict[str, str]) -> str:
    return next(key for key, name in names.items() if name == _KEY)


def _counts_rows(cells: pl.Series) -> bool:
    """As the first column does that a data frame is saved with."""
    return cells.name == "0" and bool((cells.cast(pl.Int64, strict=False).diff()[1:] == 1).all(ignore_nulls=False))


def _is_units_row(row: Row, names: dict[str, str], numeric: list[int]) -> bool:
    has_numbers = any(re.match(r"[-+]?[.,]?\d", row.cell(position)) for position in numeric)
    return not row.cell(int(_key_of(names))) and not has_numbers and any(row.cell(position) for position in numeric)


def _unit_faults(row: Row, names: dict[str, str], numeric: list[int], file: str) -> Iterator[Problem]:
    """A name fixes its unit, so a units row can only repeat it."""
    for position in numeric:
        name, unit = names[str(position)], [word for word in words(row.cell(position)) if word not in _UNIT_GLOSSES]
        if unit and not f"_{name.partition('.')[0]}".endswith("_".join(["", *unit])):
            message = f"{quoted(row.cell(position))} is not the unit in this column's name, and a list converts none"
            yield Problem(message, file, row.number, name)


def _numbers(
    body: pl.DataFrame, names: dict[str, str], is_share: Callable[[str], bool], table: Table, problems: ProblemList
) -> dict[str, pl.Series]:
    numbers = read_numbers(
        body,
        names,
        mark=None,
        comma_delimited=table.delimiter == ",",
        file=table.name,
        problems=problems,
        mend="write it with no thousands separator, or with another count of decimals than three",
    )
    for key, name in names.items():
        values = numbers.values[key]
        if key in numbers.percent and not re.search(r"_pct($|\.)", name):  # every other share runs from 0 to 1
            numbers.values[key] = (values / 100).zip_with(numbers.percent[key], values)
            wrong = () if is_share(name) else body["row"].filter(numbers.percent[key])
            problems.add(*(Problem("is a percentage, but this is no share", table.name, row, name) for row in wrong))
        infinite = body["row"].filter(values.is_infinite())
        problems.add(*(Problem("is not a finite number", table.name, row, name) for row in infinite))
    return numbers.values


def _text(body: pl.DataFrame, key: str, name: str) -> pl.Series:
    """`NA` is a country and may be a code, so here it is not taken for missing."""
    text = trimmed(pl.col(key))
    return body.select(pl.when(is_filled(text) | (text == "NA")).then(text).alias(name)).to_series()


def _dates(rows: pl.Series, cells: pl.Series, file: str, problems: ProblemList) -> pl.Series:
    texts = cells.drop_nulls().unique(maintain_order=True)
    stamps = {text: stamp for text in texts if (stamp := read_stamp({"date": text})) and stamp.day}
    place = Problem("", file, column=cells.name)
    try:
        day_first = settle_order(stamps, None, are_months=False)
    except Unsettled as doubt:
        problems.add(
            replace(place, message=f"{doubt}; write dates as YYYY-MM-DD", row=rows.filter(cells == doubt.text)[0])
        )
        return cells
    found = {text: f"{time:%Y-%m-%d}" for text, stamp in stamps.items() if (time := stamp.time(day_first))}
    dates = pl.Series([found.get(text) for text in cells.to_list()], dtype=pl.String)
    problems.add_rows(
        pl.DataFrame({"row": rows, "text": cells}).filter(cells.is_not_null() & dates.is_null()),
        lambda cell: replace(place, message=f"{quoted(cell['text'])} is not a date; write YYYY-MM-DD", row=cell["row"]),
    )
    return dates
