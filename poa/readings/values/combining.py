"""Adds up, or averages, the values that a map's `combine` says belong together."""

from collections.abc import Sequence

import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.readings.checks.consistency import ROW_MARKS, at
from poa.readings.file_report import FileReport
from poa.readings.frame import OTHERS, SOURCE, reading_names, without_empty_rows
from poa.readings.upload_warnings import WarningList, months_of

INTERVAL = ("cpa", "time", "step")


def merged(name: str, values: pl.Expr) -> pl.Expr:
    """In a group. Sorted, so that the order of a file's rows cannot change the last digit."""
    rollup = READINGS[family_of(name)].rollup
    return values.sort().sum() if rollup == "sum" else values.max() if rollup == "any" else values.sort().mean()


def other_sources() -> pl.Expr:
    """In a group: every row after the first."""
    return pl.struct(SOURCE).unique(maintain_order=True).slice(1).alias(OTHERS)


def combine_rows(readings: pl.DataFrame, files: Sequence[FileReport], warnings: WarningList) -> pl.DataFrame:
    willing = [index for index, file in enumerate(files) if file.combines]
    if not willing:
        return readings
    names, sums = reading_names(readings), []
    positioned = readings.with_row_index("position").filter(pl.col("file").is_in(willing))
    for name in names:
        cells = positioned.drop(set(names) - {name}).drop_nulls(name).filter(pl.len().over(INTERVAL) > 1)
        if cells.is_empty():
            continue
        _warn_of_twins(cells, name, files, warnings)
        for index in cells["file"].unique():
            files[index].applied["combine"] = True
        groups = cells.group_by(INTERVAL, maintain_order=True)
        sums.append(groups.agg(pl.col(SOURCE).first(), merged(name, pl.col(name)).alias(name), other_sources()))
        readings = readings.with_columns(readings[name].clone().scatter(cells["position"], None))
    return without_empty_rows(pl.concat([readings, *sums], how="diagonal")) if sums else readings


def _warn_of_twins(cells: pl.DataFrame, name: str, files: Sequence[FileReport], warnings: WarningList) -> None:
    """A row that was pasted twice, or is in two exports, now counts twice."""
    if READINGS[family_of(name)].rollup != "sum":
        return
    alike = pl.struct(*INTERVAL, name, *(column for column in ROW_MARKS if column in cells.columns))
    twins = cells.filter(~alike.is_first_distinct(), pl.col(name) > 0).group_by("cpa", maintain_order=True)
    found = twins.agg(pl.col("file", "row").first(), months_of(pl.col("time")), count=pl.len(), reading=pl.lit(name))
    mend = "and was added to it, as `combine` says; if it is a duplicate, remove it"
    warnings.add_rows(
        "combined",
        found,
        lambda row: at(
            row,
            files,
            f"repeats an earlier row {mend}" + f" (so do {row['count'] - 1} more)" * (row["count"] > 1),
            name,
        ),
    )
