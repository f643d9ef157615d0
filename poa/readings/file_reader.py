"""Reads one file of readings, given its map."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date, datetime

import polars as pl

from poa.errors import Refused, TooLarge
from poa.files.file_map import FileMap
from poa.files.numbers import read_numbers
from poa.files.problem_list import ProblemList
from poa.files.sources import open_tables
from poa.files.table import is_filled
from poa.files.unpack import SourceFile
from poa.readings.codes import Codes
from poa.readings.columns.headers import Quantity, nearest_name
from poa.readings.columns.layout import Column, Layout, find_layout
from poa.readings.columns.map_conflicts import check_positions, check_units
from poa.readings.file_report import ColumnReport, FileReport
from poa.readings.frame import DAY, MONTH, start_of
from poa.readings.rows import data_rows
from poa.readings.times.row_times import read_times, settle_step
from poa.readings.times.steps import describe_step
from poa.readings.upload_warnings import WarningList
from poa.readings.values import as_written, spell_flags, standardise

_ANSWERS = ("decimal", "day_first", "date_format", "step")


@dataclass(frozen=True)
class Context:
    """What holds for every file of an upload."""

    codes: Codes
    today: date
    forecast: bool
    default_cpa: str | None
    usual_step: Callable[[Collection[str]], int | None] | None


@dataclass
class Outcome:
    report: FileReport
    rows: pl.DataFrame | None = None
    """`row`, `cpa`, `time`, `step` and the readings, of the rows whose CPA and time could be read."""
    problems: ProblemList = field(default_factory=ProblemList)
    warnings: WarningList = field(default_factory=WarningList)


def read_file(source: SourceFile, file_map: FileMap | None, context: Context, is_saved: bool = False) -> Outcome:
    """A saved map was written for an earlier file, so its answers serve only where this one leaves a doubt."""
    outcome = Outcome(FileReport(source.name, map=file_map))
    options = file_map or FileMap()
    try:
        layout = find_layout(open_tables(source, options), options, bool(context.default_cpa or options.cpa))
        _describe(layout, outcome.report)
        check_positions(layout, options)
        outcome.problems.add(*layout.problems)
        outcome.warnings.extend(layout.warnings)
        if layout.time_column and layout.quantities:
            stated = options.model_copy(update=dict.fromkeys(_ANSWERS)) if is_saved else options
            outcome.rows = _read_rows(layout, stated, options, context, outcome)
    except TooLarge:
        raise
    except Refused as refusal:
        outcome.problems.add(*refusal.problems, unlisted=refusal.unlisted)
    return outcome


def _describe(layout: Layout, report: FileReport) -> None:
    table = layout.table
    report.encoding, report.delimiter, report.sheet = table.encoding, table.delimiter, table.sheet
    report.header_row = layout.header_row
    roles = {column.position: role for role, column in layout.roles.items()}
    for column in layout.columns:
        name, unit = roles.get(column.position), None
        if isinstance(column.meaning, Quantity):
            name, unit = column.meaning.name, column.meaning.unit_text or None
        report.columns.append(ColumnReport(column.position + 1, column.header, name, unit, ignored=name is None))


def _read_rows(
    layout: Layout, file_map: FileMap, fallback: FileMap, context: Context, outcome: Outcome
) -> pl.DataFrame | None:
    problems = outcome.problems
    body = _body(layout, file_map, context, outcome)
    numbers = read_numbers(
        spell_flags(body, layout),
        {column.key: column.label for column, _ in layout.quantities},
        mark=file_map.decimal,
        fallback=fallback.decimal,
        comma_delimited=layout.table.delimiter == ",",
        file=layout.table.name,
        problems=problems,
    )
    outcome.report.rows, outcome.report.decimal = body.height, numbers.mark
    values = as_written(body["row"], numbers, layout, problems)
    cpas = _cpas(body, layout, file_map, context, problems)
    times, stamps = read_times(body, layout, file_map, fallback, problems)
    rows = pl.DataFrame([body["row"], cpas, times, *values])
    placed = _placed(rows)
    try:
        step = settle_step(placed, stamps, layout, file_map, fallback, lambda: _usual_step(placed, context))
    except Refused:
        if placed.height == rows.height:
            raise
        return None  # the doubt may come from the rows that were refused
    outcome.report.step = step
    check_units(layout, file_map, step, problems, outcome.warnings)
    rows = _placed(standardise(rows, step, layout, problems))
    _check_future(rows, layout, context, outcome)
    if any(stamp.seconds or (step == MONTH and stamp.day) for stamp in stamps):
        rows = _to_interval_starts(rows, step, layout, problems)
    if step == DAY and not file_map.step:
        _warn_if_sparse(rows, layout, outcome.warnings)
    return rows.with_columns(step=pl.lit(step, pl.UInt32))


def _placed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.drop_nulls(["cpa", "time"]) if rows["cpa"].has_nulls() or rows["time"].has_nulls() else rows


def _usual_step(rows: pl.DataFrame, context: Context) -> int | None:
    return context.usual_step(sorted(rows["cpa"].unique())) if context.usual_step else None


def _body(layout: Layout, file_map: FileMap, context: Context, outcome: Outcome) -> pl.DataFrame:
    if layout.first_row:
        is_literal = file_map.decimal != "," or layout.table.sheet
        numeric = [column.position for column, _ in layout.quantities if is_literal]
        body = layout.table.body(layout.first_row, len(layout.columns), numeric)
        _warn_of_ignored(body, layout, outcome)
        body = data_rows(body, layout, context.codes, outcome.problems, outcome.warnings)
        if body.height:
            return body
    raise Refused([] if outcome.problems else layout.problem("has a header but no readings"))


def _warn_of_ignored(body: pl.DataFrame, layout: Layout, outcome: Outcome) -> None:
    def is_news(column: Column) -> bool:
        if column.mapped or not outcome.report.columns[column.position].ignored:
            return False
        return bool(column.header or body.select(is_filled(pl.col(column.key)).any()).item())

    ignored = list(filter(is_news, layout.columns))
    if unnamed := [column.label for column in ignored if not column.header]:
        outcome.warnings.add(
            "ignored_column", layout.problem(f"columns with no header were ignored: {', '.join(unnamed)}")
        )
    for column in ignored:
        if column.header:
            cause = "" if column.meaning else f": it is not a known reading{nearest_name(column.header)}"
            outcome.warnings.add("ignored_column", layout.problem(f"was ignored{cause}", column=column))


def _cpas(body: pl.DataFrame, layout: Layout, file_map: FileMap, context: Context, problems: ProblemList) -> pl.Series:
    codes = context.codes
    if (column := layout.roles.get("cpa")) is None:
        return pl.repeat(_sole_cpa(layout, file_map, context), body.height, eager=True).alias("cpa")
    cells = body[column.key].alias("cpa")
    found = {text: codes.find(text) for text in cells.unique().drop_nulls().to_list()}
    cpas = cells
    if any(text != code for text, code in found.items()):
        cpas = cells.replace_strict(found, default=None, return_dtype=pl.String)
    if cpas.has_nulls():
        unknown = pl.DataFrame([body["row"], cells]).filter(cpas.is_null())
        problems.add_rows(unknown, lambda row: layout.problem(codes.fault(row["cpa"]), row["row"], column))
    return cpas


def _sole_cpa(layout: Layout, file_map: FileMap, context: Context) -> str:
    codes = context.codes
    named = [text for text in (context.default_cpa, file_map.cpa) if text]
    for text in named:
        if not codes.find(text):
            raise Refused(layout.problem(codes.fault(text)))
    if len(set(map(codes.find, named))) > 1:
        raise Refused(layout.problem(f"was sent for CPA {named[0]}, but its map says {named[1]}; make them agree"))
    if code := codes.find(named[0]) if named else codes.only:
        return code
    raise Refused(layout.problem("does not name its CPA; add a `cpa` column, or set `cpa` in a map"))


def _check_future(rows: pl.DataFrame, layout: Layout, context: Context, outcome: Outcome) -> None:
    today = context.today
    next_month = datetime(today.year + today.month // 12, today.month % 12 + 1, 1)
    future = rows.select("row", "time").filter(pl.col("time") >= next_month)
    if not context.forecast:
        outcome.problems.add_rows(
            future,
            lambda row: layout.problem(
                f"{row['time']:%Y-%m} is in the future; check the date", row["row"], layout.time_column
            ),
        )
    elif future.height:
        message = f"{future.height} rows, from this one on, are in future months and are taken as a forecast"
        outcome.warnings.add("forecast", layout.problem(message, future["row"][0]))


def _to_interval_starts(rows: pl.DataFrame, step: int, layout: Layout, problems: ProblemList) -> pl.DataFrame:
    """Equal amounts at two times in one interval are refused here, before they can pass for duplicates."""
    moved = rows.with_columns(time=start_of(step), written=pl.col("time"))
    if moved["time"].equals(moved["written"]):
        return rows
    for column, quantity in layout.quantities:
        if quantity.reading.rollup == "sum":
            amounts = moved.select("row", "cpa", "time", "written", quantity.name).filter(pl.col(quantity.name) > 0)
            again = amounts.filter(pl.col("written") != pl.col("written").first().over("cpa", "time", quantity.name))
            message = f"is a second amount in one {describe_step(step)}; add them up, or set a finer `step` in a map"
            problems.add(*(layout.problem(message, row, column) for row in again["row"].head(1)))
    return moved.drop("written")


def _warn_if_sparse(rows: pl.DataFrame, layout: Layout, warnings: WarningList) -> None:
    days = rows["time"].unique().sort()
    if len(days) > 1 and (days.diff().dt.total_days().drop_nulls() > 1).all():
        message = (
            "no two dates are consecutive, yet each row was taken as one day; if rows are months, set `step` in a map"
        )
        warnings.add("sparse_days", layout.problem(message, column=layout.time_column))
