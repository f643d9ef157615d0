"""Notices amounts that only ever rise, as the readings of a meter's register do."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.files.problem_list import quoted
from poa.readings.checks.consistency import at
from poa.readings.file_report import FileReport
from poa.readings.frame import reading_names, runs_of
from poa.readings.upload_warnings import WarningList, months_of

MEND = "to use the differences, list the column under `cumulative` in a map, or else set `cumulative: []`"
_GLANCES = 8
FEWEST_RISES, SMALL_SHARE = 3, 0.1
MANY_RISES = 12
"""With this many, most need to be small: a new meter's first rises are large shares of what it shows."""


def warn_of_registers(
    readings: pl.DataFrame, files: Sequence[FileReport], in_order: bool, warnings: WarningList
) -> None:
    """Only where no map has said whether the column is one."""
    unanswered = {
        name: [
            i for i, file in enumerate(files) if any(c.cumulative is None and not c.rate for c in file.columns_of(name))
        ]
        for name in reading_names(readings)
        if READINGS[family_of(name)].rollup == "sum"
    }
    codes, starts = runs_of(readings["cpa"]) if in_order and readings.height else (None, np.zeros(0, np.int64))
    headers: dict[int, list[str]] = {}
    for name, indexes in unanswered.items():
        cells = readings.select("cpa", "time", "file", "row", value=name)
        if codes is not None:
            suspects = _may_rise(cells["value"], starts)
            cells = (
                cells.filter(np.repeat(suspects, np.diff(starts, append=cells.height)))
                if suspects.any()
                else cells.clear()
            )
        if not indexes or cells.is_empty():
            continue
        found = _rising(cells.filter(pl.col("file").is_in(indexes)).drop_nulls("value"), in_order)
        _warn(found, name, files, warnings)
        for index in {index for each in found["files"] for index in each}:
            headers.setdefault(index, []).extend(
                column.header or str(column.position) for column in files[index].columns_of(name)
            )
    for index, names in headers.items():
        ask_if_registers(files[index], names)


def ask_if_registers(file: FileReport, headers: list[str]) -> None:
    file.ask(
        "cumulative",
        f"These look like meter readings that count up: {', '.join(map(quoted, headers))}. Use the differences?",
        ("Yes, use the differences", {"cumulative": headers}),
        ("No, each value is an amount", {"cumulative": []}),
    )


def _may_rise(values: pl.Series, starts: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each CPA's run of rows, by a glance at a few of them. That clears nearly all."""
    lengths = np.diff(starts, append=len(values))
    glances = starts[:, None] + (lengths[:, None] - 1) * np.arange(_GLANCES) // (_GLANCES - 1)
    seen = values.gather(glances.ravel()).to_numpy().reshape(glances.shape)
    falls = (seen < np.fmax.accumulate(seen, axis=1)).any(axis=1)
    return np.asarray((lengths > FEWEST_RISES) & ~falls & (seen[:, 0] != seen[:, -1]))


def _rising(cells: pl.DataFrame, in_order: bool) -> pl.DataFrame:
    value = pl.col("value")
    cells = (cells if in_order else cells.sort("cpa", "time")).with_columns(
        rise=pl.when(pl.col("cpa") == pl.col("cpa").shift()).then(value.diff() / value.shift()).fill_nan(0)
    )
    rise = pl.col("rise")
    found = cells.group_by("cpa", maintain_order=True).agg(
        pl.first("file", "row"), rises=(rise > 0).sum(), least=rise.min(), most=rise.max(), usual=rise.median()
    )
    rises = pl.col("rises")
    is_steady = ((rises >= FEWEST_RISES) & (pl.col("most") < SMALL_SHARE)) | (
        (rises >= MANY_RISES) & (pl.col("usual") < SMALL_SHARE)
    )
    found = found.filter(pl.col("least") >= 0, pl.col("usual") > 0, is_steady)
    about = (
        cells.join(found, "cpa", "semi").group_by("cpa").agg(months_of(pl.col("time")), files=pl.col("file").unique())
    )
    return found.join(about, "cpa", maintain_order="left")


def _warn(found: pl.DataFrame, name: str, files: Sequence[FileReport], warnings: WarningList) -> None:
    cause = "only ever rises, by a small share of itself, as a meter's register does"
    message = f"{cause}, yet each value was taken as an amount; {MEND}"
    warnings.add_rows("cumulative", found.with_columns(reading=pl.lit(name)), lambda row: at(row, files, message, name))
