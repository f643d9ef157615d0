"""Reads the files of one upload into one frame of readings, or refuses them all."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from types import MappingProxyType

import polars as pl

from poa.errors import Problem, Refused, TooLarge
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.large_upload_gate import weigh
from poa.files.problem_list import ProblemList
from poa.files.unpack import SourceFile, Unpacker
from poa.readings.checks.consistency import check_parts, check_steps, drop_duplicates
from poa.readings.checks.plausibility import warn_of_implausible
from poa.readings.codes import Codes
from poa.readings.columns.saved_maps import read_with_saved_map
from poa.readings.file_reader import Context, Outcome, read_file
from poa.readings.file_report import ColumnReport, FileReport, RefusedUpload
from poa.readings.frame import combine, reading_names, without_empty_rows
from poa.readings.upload_warnings import WarningList

__all__ = ["ColumnReport", "FileReport", "Intake", "RefusedUpload", "SourceFile", "read_upload"]


@dataclass(frozen=True)
class Intake:
    readings: pl.DataFrame
    files: list[FileReport]
    """In the order of the frame's `file`."""
    warned: WarningList

    @property
    def warnings(self) -> list[Problem]:
        return list(self.warned.kept)

    @property
    def unlisted_warnings(self) -> int:
        return self.warned.unlisted


def read_upload(
    files: Sequence[SourceFile],
    cpas: Collection[str],
    file_map: FileMap | None = None,
    *,
    today: date,
    forecast: bool = False,
    saved_maps: Mapping[str, FileMap] = MappingProxyType({}),
    default_cpa: str | None = None,
    usual_step: Callable[[Collection[str]], int | None] | None = None,
) -> Intake:
    """Raises RefusedUpload with every problem found, or TooLarge at the first limit passed.

    `cpas` are the codes that the sender may write to. `forecast` makes a future month a warning. `usual_step`
    gives the step of what some CPAs stored before, and is asked only when a file leaves its own open.
    """
    sent = sum(len(file.data) for file in files)
    limits.check(sent, limits.MAX_BYTES, "bytes in an upload", None)
    weigh(sent)
    context = Context(Codes(cpas), today, forecast, default_cpa, usual_step)
    problems, warnings = ProblemList(), WarningList()
    reports: list[FileReport] = []
    stack = _Stack(sum(len(file.data) for file in files if not file.was_packed))
    for index, outcome in enumerate(_read_files(files, file_map, saved_maps, context)):
        reports.append(outcome.report)
        problems.add(*outcome.problems.listed, unlisted=outcome.problems.unlisted)
        warnings.merge(outcome.warnings)
        if outcome.rows is not None:
            rows = outcome.rows.with_columns(upload=pl.lit(0, pl.UInt32), file=pl.lit(index, pl.UInt32))
            stack.add(rows)
    if not reports:
        problems.add(Problem("no file was sent"))
    readings = drop_duplicates(stack.combined(), reports, problems, warnings)
    check_steps(readings, reports, problems)
    check_parts(readings, reports, problems)
    if problems:
        raise RefusedUpload(_in_file_order(problems.listed, reports), problems.unlisted, reports)
    warn_of_implausible(readings, reports, warnings)
    return Intake(readings, reports, warnings.shortened())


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
    names: set[str] = field(default_factory=set)
    rows: int = 0

    def add(self, frame: pl.DataFrame) -> None:
        self.frames.append(frame)
        self.names.update(reading_names(frame))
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
