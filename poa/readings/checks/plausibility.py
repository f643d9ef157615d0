"""Warns of readings that could be true but are unlikely."""

from collections.abc import Sequence

import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from cpa_types.plausibility import CROSS_CHECKS
from poa.readings.checks.consistency import at
from poa.readings.checks.cross_checks import breaches, by_month, first_breaches
from poa.readings.checks.outliers import describe_outlier, outliers
from poa.readings.columns.units import is_metered
from poa.readings.file_report import FileReport
from poa.readings.frame import MONTH, reading_names, start_of
from poa.readings.upload_warnings import WarningList


def warn_of_implausible(
    readings: pl.DataFrame, files: Sequence[FileReport], in_order: bool, warnings: WarningList
) -> None:
    """`in_order` says that each CPA's rows are together, and that their times rise."""
    has_finer = readings["step"].max() != MONTH
    months = readings if in_order and not has_finer else by_month(readings)
    for check in CROSS_CHECKS:
        firsts = first_breaches(breaches(months, check), check)
        warnings.add_rows("cross_check", firsts, lambda row: at(row, files, row["message"]))
    warnings.add_rows(
        "outlier", outliers(readings, readings), lambda row: at(row, files, describe_outlier(row), row["reading"])
    )
    if has_finer:
        _few_days(readings, files, warnings)


def _few_days(readings: pl.DataFrame, files: Sequence[FileReport], warnings: WarningList) -> None:
    """Loads and samples need not come daily."""
    metered = [name for name in reading_names(readings) if is_metered(READINGS[family_of(name)])]
    has_metered = pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in metered))
    finer = readings.lazy().filter(pl.col("step") != MONTH, has_metered).select("cpa", "time", "file", "row").collect()
    day, cpa = pl.col("time").dt.date(), pl.col("cpa")
    finer = finer.filter(day.ne_missing(day.shift()) | (cpa != cpa.shift()))  # one row will do for a stretch of a day
    months = finer.with_columns(day=day).group_by("cpa", start_of(MONTH), maintain_order=True)
    days = months.agg(pl.col("file", "row").first(), days=pl.col("day").n_unique()).with_columns(
        length=pl.col("time").dt.days_in_month()
    )
    warnings.add_rows(
        "few_days",
        days.filter(pl.col("days") * 2 < pl.col("length")),
        lambda row: at(
            row,
            files,
            f"{row['time']:%Y-%m} has readings for only {row['days']} of {row['length']} days in this upload",
        ),
    )
