"""Reads one file of readings, given its map."""

import re
from datetime import datetime

import polars as pl

from poa.errors import Refused, TooLarge
from poa.files.file_map import FileMap
from poa.files.numbers import read_numbers
from poa.files.problem_list import quoted
from poa.files.sources import open_tables
from poa.files.table import trimmed
from poa.files.unpack import SourceFile
from poa.readings.checks.consistency import OTHER_CELLS
from poa.readings.columns.headers import Quantity, squash
from poa.readings.columns.layout import Layout, find_layout
from poa.readings.columns.map_conflicts import check_positions
from poa.readings.columns.units import is_metered, is_weighed
from poa.readings.file_job import KEPT, Context, FileJob, Outcome, counted
from poa.readings.file_report import ColumnReport, FileReport
from poa.readings.frame import MONTH
from poa.readings.rows import data_rows
from poa.readings.shapes.long import NAME
from poa.readings.times.grid import snapped
from poa.readings.times.intervals import Timing
from poa.readings.times.row_times import Written, read_times
from poa.readings.values.selection import ask_about_codes, select_rows, warn_of_ignored
from poa.readings.values.series import Series
from poa.readings.values.standard import as_written, spell_flags

_ANSWERS = ("decimal", "day_first", "date_format", "step")
_VALUE_HEADER = re.compile(r"(measured|reading|avg|average)?(val|values?|reading|result|wert|valor|valeur|nilai)")
_NAME_HEADER = re.compile(
    r"(tag|parameter|variable|point|signal|sensor|reading|item|channel|measurement|meter|)(name|id)?"
)


def read_file(source: SourceFile, file_map: FileMap | None, context: Context, is_saved: bool = False) -> Outcome:
    """A saved map was written for an earlier file, so its answers serve only where this one leaves a doubt."""
    outcome = Outcome(FileReport(source.name, map=file_map))
    options = file_map or FileMap()
    try:
        layout = find_layout(open_tables(source, options), options, bool(context.default_cpa or options.cpa))
        _describe(layout, options, outcome)
        check_positions(layout, options)
        outcome.problems.add(*layout.problems)
        outcome.warnings.merge(layout.warnings)
        stated = options.model_copy(update=dict.fromkeys(_ANSWERS)) if is_saved else options
        job = FileJob(layout, options, stated, context, outcome.report, outcome.problems, outcome.warnings)
        if layout.time_column and layout.quantities:
            _read_rows(job, outcome)
        elif not layout.quantities and not layout.plain.heading.long:
            _ask_if_long(layout, outcome)
    except TooLarge:
        raise
    except Refused as refusal:
        outcome.problems.add(*refusal.problems, unlisted=refusal.unlisted)
    return outcome


def _describe(layout: Layout, file_map: FileMap, outcome: Outcome) -> None:
    table, report, long = layout.table, outcome.report, layout.plain.heading.long
    report.encoding, report.delimiter, report.sheet = table.encoding, table.delimiter, table.sheet
    report.header_row, report.width = layout.header_row, layout.plain.width
    report.combines = file_map.combine if layout.is_about("combine", file_map) else None
    outcome.sheets = {name: each.table.sheet for name, each in zip(layout.names, layout.plain.sheets, strict=True)}
    roles = {column.position: role for role, column in layout.roles.items()}
    roles |= {column.position: "keep" for column in layout.columns if any(map(column.is_named, file_map.keep))}
    if long:
        roles |= {position: role for role, position in long._asdict().items() if position is not None}
        report.value_column = layout.columns[long.value].header or None
    for column in layout.columns:
        name, unit, is_rate = roles.get(column.position), None, False
        if isinstance(meant := column.meaning, Quantity):
            name, unit, is_rate = meant.name, meant.unit_text or None, meant.unit.per is not None
        is_register = layout.cumulative.get(column.position)
        report.columns.append(
            ColumnReport(
                column.position + 1, column.header, name, unit, not name, is_register, is_rate, column.group or None
            )
        )


def _ask_if_long(layout: Layout, outcome: Outcome) -> None:
    free = [column.header for column in layout.columns if squash(column.header) and not column.meaning]
    value = next((header for header in reversed(free) if _VALUE_HEADER.fullmatch(squash(header))), None)
    name = next((header for header in free if header != value and _NAME_HEADER.fullmatch(squash(header))), None)
    if name and value:
        question = f"Does each row hold one value, with {quoted(name)} saying what it is?"
        outcome.report.ask("long", question, ("Yes, list the names", {"long": {"name": name, "value": value}}))
        mend = (
            f"set `long: {{name: {quoted(name)}, value: {quoted(value)}}}` in a map, and map the names under `columns`"
        )
        outcome.problems.add(layout.problem(f"seems to hold one value a row; {mend}", layout.header_row))


def _read_rows(job: FileJob, outcome: Outcome) -> None:
    layout, problems = job.layout, job.problems
    body = select_rows(_body(job), job)
    try:
        rows, written = _parsed(body, job)
        placed = rows.drop_nulls(["cpa", "time"]) if rows["cpa"].has_nulls() or rows["time"].has_nulls() else rows
        if written.has_seconds:
            placed = snapped(placed)
        amounts = [
            q for column, q in layout.quantities if is_metered(q.reading) and not layout.cumulative.get(column.position)
        ]
        series = Series(placed, Timing.of(job, written, bool(amounts)))
        try:
            outcome.rows, outcome.registers = series.values(), series.registers()
        except Refused:
            if placed.height == rows.height or not problems:
                raise  # or else the doubt may come from the rows that were refused
    finally:
        if problems:
            ask_about_codes(body, job)
    if outcome.registers is not None:
        _check_future(outcome.registers.select("row", pl.col("time") - pl.duration(seconds=1)), job)
    if outcome.rows is not None:
        _check_future(outcome.rows, job)
    if layout.plain.heading.across and layout.time_column:
        _note_headers(body.with_columns(rows["time"]), layout.time_column.key, job.report)


def _parsed(body: pl.DataFrame, job: FileJob) -> tuple[pl.DataFrame, Written]:
    layout = job.layout
    numbers = read_numbers(
        spell_flags(body, layout),
        {column.key: column.label for column, _ in layout.quantities},
        mark=job.stated.decimal,
        fallback=job.map.decimal,
        comma_delimited=layout.table.delimiter == ",",
        file=layout.table.name,
        problems=job.problems,
        place=layout.placed,
    )
    job.report.rows, job.report.decimal = body.height, numbers.mark
    values = as_written(body["row"], numbers, layout, job.problems)
    cpas = _cpas(body, job)
    times, written = read_times(body, job)
    working = [body[name] for name in (KEPT, NAME) if name in body.columns]
    return pl.DataFrame([body["row"], cpas, *times, *values, *working, *_other_cells(body, job)]), written


def _body(job: FileJob) -> pl.DataFrame:
    layout = job.layout
    if layout.first_row:
        is_literal = job.stated.decimal != "," or layout.table.sheet
        numeric = [column.position for column, _ in layout.quantities if is_literal]
        body = layout.table.body(layout.first_row, layout.plain.width, numeric)
        warn_of_ignored(body, job)
        body = data_rows(body, layout, job.context.codes, job.problems, job.warnings)
        if body.height:
            return body
    raise Refused([] if job.problems else layout.problem("has a header but no readings"))


def _other_cells(body: pl.DataFrame, job: FileJob) -> list[pl.Series]:
    """A hash of the cells that are not read, such as a ticket's number. It tells two equal loads from one."""
    layout = job.layout
    keys = [
        column.key for column in layout.columns[: layout.plain.width] if job.report.columns[column.position].ignored
    ]
    has_amounts = any(is_weighed(q.reading) or job.report.combines for _, q in layout.quantities)
    if not keys or not has_amounts:
        return []
    text = pl.concat_str([trimmed(pl.col(key).cast(pl.String)).fill_null("") for key in keys], separator="\x1f")
    cells = body.select(text.str.strip_chars("\x1f").alias(OTHER_CELLS)).to_series()
    return [cells.hash().set(cells == "", None)]


def _note_headers(body: pl.DataFrame, key: str, report: FileReport) -> None:
    for time, header in body.select("time", key).drop_nulls().unique(maintain_order=True).iter_rows():
        report.across[(time.replace(day=1) if report.step == MONTH else time).isoformat()] = header


def _cpas(body: pl.DataFrame, job: FileJob) -> pl.Series:
    layout, codes = job.layout, job.context.codes
    if (column := layout.roles.get("cpa")) is None:
        return pl.repeat(_sole_cpa(layout, job.map, job.context), body.height, eager=True).alias("cpa")
    cells = body[column.key].alias("cpa")
    found = {text: codes.find(text) for text in cells.unique().drop_nulls().to_list()}
    cpas = cells
    if any(text != code for text, code in found.items()):
        cpas = cells.replace_strict(found, default=None, return_dtype=pl.String)
    if cpas.has_nulls():
        unknown = counted(body.with_columns(cells), cpas.is_null())
        job.problems.add_rows(unknown, lambda row: layout.problem(codes.fault(row["cpa"]), row["row"], column))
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


def _check_future(rows: pl.DataFrame, job: FileJob) -> None:
    layout, today = job.layout, job.context.today
    next_month = datetime(today.year + today.month // 12, today.month % 12 + 1, 1)
    future = rows.select("row", "time").filter(pl.col("time") >= next_month)
    if not job.context.forecast:
        job.problems.add_rows(
            future,
            lambda row: layout.problem(
                f"{row['time']:%Y-%m} is in the future; check the date", row["row"], layout.time_column
            ),
        )
    elif future.height:
        message = f"{future.height} rows, from this one on, are in future months and are taken as a forecast"
        job.warnings.add("forecast", layout.problem(message, future["row"][0]))
