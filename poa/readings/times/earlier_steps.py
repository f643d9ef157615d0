"""Rows that lie further apart than a reading's earlier ones keep the earlier step.

A logger that drops three rows in four looks just like one that was set to a longer step. Only a map can say which.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.errors import Problem
from poa.readings.checks.consistency import at
from poa.readings.columns.units import is_weighed
from poa.readings.file_report import FileReport
from poa.readings.frame import DAY, MONTH, describe_step, month_number, reading_names, without_empty_rows
from poa.readings.times.intervals import INFERRED, start_of_written
from poa.readings.upload_warnings import WarningList, months_of

StoredRows = Callable[[Collection[str], int, tuple[int, int]], pl.DataFrame]
"""The standing rows of some CPAs in and around some months. It may give none if no row has a shorter step."""
_STEP = pl.col("step")


def keep_earlier_steps(
    readings: pl.DataFrame, stored_rows: StoredRows | None, files: Sequence[FileReport], warnings: WarningList
) -> pl.DataFrame:
    if INFERRED not in readings.columns or not readings[INFERRED].any():
        return readings
    timed = readings.select("cpa", "step", INFERRED).drop_nulls(INFERRED)
    shortest, longest = timed.select(least=_STEP.min(), most=_STEP.max()).row(0)
    months = readings.select(month_number(pl.col("time").min()), last=month_number(pl.col("time").max())).row(0)
    stored = stored_rows(sorted(timed["cpa"].unique()), longest, months) if stored_rows else readings.clear()
    stored = stored.filter(_STEP != MONTH)
    if shortest == longest and stored.filter(longest > _STEP).is_empty():
        return readings
    shortened = []
    for name in reading_names(readings):
        rates = [index for index, file in enumerate(files) if any(column.rate for column in file.columns_of(name))]
        reading = READINGS[family_of(name)]
        if (rates or not is_weighed(reading)) and (longer := _longer(readings, stored, name)).height:
            rows = readings[longer["position"]].drop(set(reading_names(readings)) - {name})
            rows = rows.with_columns(longer["kept"], was=_STEP)
            share = pl.when(pl.col("file").is_in(rates)).then(pl.col("kept") / _STEP).otherwise(1)
            if reading.rollup == "sum" or not reading.unit:  # a sample says the same for either step
                _warn(rows, name, files, warnings)
            rows = rows.with_columns(pl.col(name) * share, step="kept").with_columns(start_of_written())
            shortened.append(rows.drop("kept", "was"))
            readings = readings.with_columns(readings[name].clone().scatter(longer["position"], None))
    return without_empty_rows(pl.concat([readings, *shortened], how="diagonal")) if shortened else readings


def _longer(readings: pl.DataFrame, stored: pl.DataFrame, name: str) -> pl.DataFrame:
    """The `position` of each value whose step is too long, and the one that is `kept`."""
    cells = readings.select("cpa", "time", "step", INFERRED, name).with_row_index("position").drop_nulls()
    if name in stored.columns:
        firsts = cells.group_by("cpa").agg(first=pl.col("time").min())
        earlier = stored.select("cpa", "time", "step", name).drop_nulls().join(firsts, "cpa")
        earlier = earlier.filter(pl.col("time") < pl.col("first")).sort("time").group_by("cpa").tail(1)
        cells = pl.concat([cells, earlier.drop("first").filter(_STEP < DAY)], how="diagonal")
    # A step that a map states, or one that is stored, starts afresh.
    stretch = (~pl.col(INFERRED).fill_null(False)).cum_sum()
    cells = cells.sort("cpa", "time").with_columns(stretch=stretch)
    return cells.with_columns(kept=_STEP.cum_min().over("cpa", "stretch")).filter(pl.col("kept") < _STEP)


def _warn(rows: pl.DataFrame, name: str, files: Sequence[FileReport], warnings: WarningList) -> None:
    def describe(row: dict[str, Any]) -> Problem:
        was, kept = describe_step(row["was"]), describe_step(row["kept"])
        cause = f"from here, {name} has a row for each {was}, where it had one for each {kept}"
        mend = f"if the logger was set to the longer step, set `step: {was}` in a map"
        return at(row, files, f"{cause}; the time between is taken as silent; {mend}", name)

    firsts = rows.sort("time").group_by("cpa", maintain_order=True)
    found = firsts.agg(pl.col("file", "row", "was", "kept").first(), months_of(pl.col("time")))
    warnings.add_rows("step_kept", found.with_columns(reading=pl.lit(name)), describe)
