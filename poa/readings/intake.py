"""Reads the files of one upload into one frame of readings, or refuses them all."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from types import MappingProxyType

import polars as pl

from poa.errors import Problem, Refused, TooLarge
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.large_upload_gate import weigh
from poa.files.problem_list import ProblemList
from poa.files.unpack import SourceFile, Unpacker, is_zip
from poa.readings import registers
from poa.readings.checks import consistency
from poa.readings.checks.plausibility import warn_of_implausible
from poa.readings.checks.rising import warn_of_registers
from poa.readings.codes import Codes
from poa.readings.columns.saved_maps import read_with_saved_map
from poa.readings.file_job import Context, Outcome
from poa.readings.file_reader import read_file
from poa.readings.file_report import ColumnReport, FileReport, RefusedUpload
from poa.readings.frame import KEYS, combine, reading_names, without_empty_rows
from poa.readings.shapes.stacked import SHEET_ROWS
from poa.readings.times.clock_changes import fit_clock_changes
from poa.readings.times.earlier_steps import StoredRows, keep_earlier_steps
from poa.readings.upload_warnings import WarningList
from poa.readings.values.combining import combine_rows
from poa.readings.values.gas_basis import GasBases

__all__ = ["ColumnReport", "FileReport", "Intake", "RefusedUpload", "SourceFile", "read_upload"]


@dataclass(frozen=True)
class Intake:
    readings: pl.DataFrame
    """With the amounts that its own readings of registers give."""
    files: list[FileReport]
    """In the order of the frame's `file`. Each of the sheets that were read together is one."""
    warned: WarningList
    values: pl.DataFrame
    registers: pl.DataFrame
    """These two are what is stored."""

    @property
    def warnings(self) -> list[Problem]:
        return list(self.warned.kept)

    @property
    def unlisted_warnings(self) -> int:
        return self.warned.unlisted


def read_upload(
    files: Sequence[SourceFile],
    cpas: Iterable[str],
    file_map: FileMap | None = None,
    *,
    today: date,
    forecast: bool = False,
    saved_maps: Mapping[str, FileMap] = MappingProxyType({}),
    default_cpa: str | None = None,
    usual_step: Callable[[Collection[str]], int | None] | None = None,
    stored_rows: StoredRows | None = None,
    gas_bases: GasBases | None = None,
) -> Intake:
    """Raises RefusedUpload with every problem found, or TooLarge at the first limit passed.

    `cpas` are the codes that the sender may write to. `forecast` makes a future month a warning. `usual_step`
    gives the step of what some CPAs stored before, and is asked only when a file leaves its own open.
    With `stored_rows`, the caller warns of registers that fall, as only it knows their other readings.
    """
    sent = sum(len(file.data) for file in files)
    limits.check(sent, limits.MAX_BYTES, "bytes in an upload", None)
    weigh(sent)
    context = Context(Codes(cpas), today, forecast, default_cpa, usual_step, gas_bases)
    problems, warnings = ProblemList(), WarningList()
    reports: list[FileReport] = []
    stack = _Stack(sum(len(file.data) for file in files if not file.was_packed))
    for outcome in _read_files(files, file_map, saved_maps, context):
        problems.add(*outcome.problems.listed, unlisted=outcome.problems.unlisted)
        first = len(reports)
        reports += _reports(outcome)
        if outcome.rows is not None:
            stack.add(_with_source(outcome.rows, first, outcome))
        if outcome.registers is not None:
            stack.add_registers(_with_source(outcome.registers, first, outcome))
        warnings.merge(_about_its_cpas(outcome) if len(files) > 1 or is_zip(files[0].data) else outcome.warnings)
    if not reports:
        problems.add(Problem("no file was sent"))
    values = fit_clock_changes(keep_earlier_steps(stack.combined(), stored_rows, reports, warnings))
    if not (in_order := consistency.is_in_order(values)):
        values = consistency.drop_duplicates(combine_rows(values, reports, warnings), reports, problems, warnings)
    readings = values = values.drop(name for name in values.columns if name.startswith("_"))
    counts = registers.COLUMNS.to_frame()
    if stack.registers:
        counts = consistency.drop_repeated_registers(pl.concat(stack.registers), reports, problems)
        rises = registers.rises(counts)
        readings = combine([values, registers.amounts(rises)])
        if stored_rows is None:
            registers.warn_of_silence(rises, 0, [report.name for report in reports], warnings)
    consistency.check_steps(readings, reports, problems)
    is_tidy = in_order and readings is values
    consistency.check_parts(readings, reports, is_tidy, problems)
    if problems:
        raise RefusedUpload(_in_file_order(problems.listed, reports), problems.unlisted, reports)
    warn_of_registers(values, reports, in_order, warnings)
    warn_of_implausible(readings, reports, is_tidy, warnings)
    return Intake(readings, reports, warnings.shortened(), values, counts)


def _reports(outcome: Outcome) -> list[FileReport]:
    if len(outcome.sheets) < 2:
        return [outcome.report]
    rows = pl.concat([KEYS.to_frame()["row"], *(f["row"] for f in (outcome.rows, outcome.registers) if f is not None)])
    counts = dict((rows.unique() // SHEET_ROWS).value_counts().iter_rows())
    report = outcome.report
    return [
        replace(report, name=name, sheet=sheet, rows=counts.get(at, 0), questions=[] if at else report.questions)
        for at, (name, sheet) in enumerate(outcome.sheets.items())
    ]


def _with_source(rows: pl.DataFrame, first: int, outcome: Outcome) -> pl.DataFrame:
    rows = rows.with_columns(upload=pl.lit(0, pl.UInt32), file=pl.lit(first, pl.UInt32))
    if len(outcome.sheets) < 2:
        return rows
    return rows.with_columns(pl.col("file") + pl.col("row") // SHEET_ROWS, pl.col("row") % SHEET_ROWS)


def _about_its_cpas(outcome: Outcome) -> WarningList:
    """A warning about one file of several is not about the other files' CPAs."""
    warnings = outcome.warnings
    if warnings.kept:
        frames = [frame for frame in (outcome.rows, outcome.registers) if frame is not None]
        cpas = tuple(sorted({code for frame in frames for code in frame["cpa"].unique()}))
        warnings.kept = [each if each.cpas else replace(each, cpas=cpas) for each in warnings.kept]
    return warnings


def _read_files(
    files: Sequence[SourceFile], file_map: FileMap | None, saved_maps: Mapping[str, FileMap], context: Context
) -> Iterator[Outcome]:
    unpacker = Unpacker()
    for file in files:
        try:
            for source in unpacker.files(file):
                if file_map is None:
                    yield read_with_saved_map(source, saved_maps, context)
                else:
                    yield read_file(source, file_map, context)
        except TooLarge:
            raise
        except Refused as refusal:
            yield Outcome(FileReport(file.name), problems=ProblemList(refusal.problems, refusal.unlisted))


@dataclass
class _Stack:
    """The files' rows so far. In the end each row gets a cell for every file's readings."""

    sent_bytes: int
    frames: list[pl.DataFrame] = field(default_factory=list)
    registers: list[pl.DataFrame] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    rows: int = 0

    def add(self, frame: pl.DataFrame) -> None:
        self.frames.append(frame)
        self.names.update(reading_names(frame))
        self._count(frame)

    def add_registers(self, frame: pl.DataFrame) -> None:
        self.registers.append(frame.select(registers.COLUMNS.names()))
        self._count(frame)

    def _count(self, frame: pl.DataFrame) -> None:
        self.rows += frame.height
        width = len(self.names) + 2  # and the CPA and the time
        limits.check(self.rows, limits.MAX_ROWS, "rows in an upload", None)
        limits.check(width, limits.MAX_COLUMNS, "columns in an upload", None)
        limits.check_cells(self.rows * width, self.sent_bytes, "cells in an upload", None)
        weigh(cells=self.rows * width)

    def combined(self) -> pl.DataFrame:
        return without_empty_rows(combine(self.frames))


def _in_file_order(problems: list[Problem], reports: list[FileReport]) -> list[Problem]:
    order: dict[str | None, int] = {report.name: index for index, report in enumerate(reports)}
    return sorted(problems, key=lambda problem: (order.get(problem.file, 0), problem.row or 0))
