"""The reading of one file: what it is given, and what it gathers on the way."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from poa.files.file_map import FileMap
from poa.files.problem_list import ProblemList
from poa.readings.codes import Codes
from poa.readings.columns.layout import Layout
from poa.readings.file_report import FileReport
from poa.readings.upload_warnings import WarningList
from poa.readings.values.gas_basis import GasBases

KEPT = "_kept"
"""In a body: false for a row that the map's `keep` leaves out. It has no values, but still shows the step."""


@dataclass(frozen=True)
class Context:
    """What holds for every file of an upload."""

    codes: Codes
    today: date
    forecast: bool
    default_cpa: str | None
    usual_step: Callable[[Collection[str]], int | None] | None
    gas_bases: GasBases | None


@dataclass
class Outcome:
    report: FileReport
    rows: pl.DataFrame | None = None
    """`row`, `cpa`, `time`, `step` and the readings, of the rows whose CPA and time could be read."""
    registers: pl.DataFrame | None = None
    sheets: dict[str, str | None] = field(default_factory=dict)
    """Those that were read together, by the name that each goes by."""
    problems: ProblemList = field(default_factory=ProblemList)
    warnings: WarningList = field(default_factory=WarningList)


@dataclass(frozen=True)
class FileJob:
    layout: Layout
    map: FileMap
    stated: FileMap
    """The map, less those answers of a saved one that serve only where the file leaves a doubt."""
    context: Context
    report: FileReport
    problems: ProblemList
    warnings: WarningList

    def usual_step(self, rows: pl.DataFrame) -> int | None:
        return self.context.usual_step(sorted(rows["cpa"].unique())) if self.context.usual_step else None


def counted(body: pl.DataFrame, chosen: pl.Series) -> pl.DataFrame:
    """The chosen rows, but for those that the map leaves out."""
    return body.filter(chosen & body[KEPT] if KEPT in body.columns else chosen)
