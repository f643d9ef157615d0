"""Which stored values still stand, once later uploads have superseded earlier ones."""

import numpy as np
import polars as pl

from poa.readings.frame import DAY, MONTH, end_of_row, reading_names, start_of

_STEP = pl.col("step")


def current(readings: pl.DataFrame) -> pl.DataFrame:
    """The same rows in the same order, with every superseded value made null.

    A value is superseded when a later upload has a value for its CPA and reading in an interval that overlaps its own.
    """
    if readings["upload"].min() == readings["upload"].max():
        return readings
    on_one_grid = is_on_one_grid(readings)
    period = pl.col("time") if on_one_grid else start_of(MONTH if readings["step"].min() == MONTH else DAY)
    positions = _contested(readings, period)
    if positions.is_empty():
        return readings
    rivals = readings[positions].with_columns(_position=positions)
    columns = []
    for name in reading_names(readings):
        cells = rivals.select("cpa", "time", "step", "upload", "_position", name).drop_nulls(name)
        is_older = pl.col("upload") < pl.col("upload").max().over("cpa", "time")
        if cells.height and (dead := cells.filter(is_older if on_one_grid else overlapped_by_later(cells))).height:
            columns.append(readings[name].clone().scatter(dead["_position"], None))
    return readings.with_columns(columns)


def is_on_one_grid(rows: pl.DataFrame) -> bool:
    """Then two rows overlap only if they start together."""
    step = rows["step"].min()
    if step != rows["step"].max():
        return False
    return step in (None, MONTH, DAY) or rows.select((pl.col("time").dt.epoch("s") % _STEP == 0).all()).item() is True


def overlapped_by_later(cells: pl.DataFrame) -> pl.Series:
    """Cuts time at every row's start and end, and finds the latest upload on each stretch."""
    # The CPAs' times are laid end to end on one line, so that one sort serves them all.
    earliest, latest_end = cells.select(pl.col("time").min().dt.epoch("s"), end=end_of_row().max().dt.epoch("s")).row(0)
    position = pl.col("cpa").cast(pl.Enum(cells["cpa"].unique())).to_physical().cast(pl.Int64)
    base = position * (latest_end - earliest)
    edges = cells.select(start=base + pl.col("time").dt.epoch("s"), end=base + end_of_row().dt.epoch("s"))
    cuts, places = np.unique(np.concatenate([edges["start"].to_numpy(), edges["end"].to_numpy()]), return_inverse=True)
    first, counts = places[: cells.height], places[cells.height :] - places[: cells.height]
    offsets = counts.cumsum() - counts
    stretches = np.repeat(first - offsets, counts) + np.arange(counts.sum())
    uploads = cells["upload"].to_numpy()
    latest = np.zeros(len(cuts), uploads.dtype)
    np.maximum.at(latest, stretches, np.repeat(uploads, counts))
    return pl.Series(np.maximum.reduceat(latest[stretches], offsets) > uploads)


def _contested(readings: pl.DataFrame, period: pl.Expr) -> pl.Series:
    """Positions of the rows whose CPA and period are in several uploads. A hash collision only adds a few."""
    keys = readings.select("upload", key=pl.col("cpa").hash() ^ period.hash())
    if keys["key"].n_unique() == keys.height:
        return pl.Series(dtype=pl.UInt32)
    upload = pl.col("upload")
    return keys.select((upload.min().over("key") < upload.max().over("key")).arg_true()).to_series()
