"""The one table shape that readings have, from intake to the archive.

A row is a row of a user's file: the key columns below, then one nullable Float64 column for each reading,
in its standard unit and named in full (`flow_m3`, `fuel_t.diesel`). A row is monthly or lies within one day, and
one upload's rows of one reading do not overlap.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

MONTH = 0
"""The `step` of a monthly row, since months have no fixed length."""
DAY = 86_400
ROLLED = 2**32 - 1
"""The `step` of a row that stands for a month of finer ones, which `poa.calculation.rollup` has rolled up."""

KEYS = pl.Schema(
    {
        "cpa": pl.String(),  # the code as registered
        "time": pl.Datetime("ms"),  # the start of the row's interval, on the site's clock
        "step": pl.UInt32(),  # the interval's length in seconds, or MONTH
        "upload": pl.UInt32(),  # the upload's sequence number in its programme
        "file": pl.UInt32(),  # position among the upload's files, from 0
        "row": pl.UInt32(),  # as an editor or spreadsheet numbers it, from 1
    }
)
SOURCE = ("upload", "file", "row")
OTHERS = "others"
"""An optional column: the further rows that a value came from, each a SOURCE in which upload 0 is the row's own."""


def month_number(time: pl.Expr) -> pl.Expr:
    """As `poa.months` counts them."""
    return (time.dt.year() * 12 + time.dt.month() - 1).cast(pl.Int32)


def start_of(step: int) -> pl.Expr:
    """Of the interval of that length in which a row's `time` lies."""
    return pl.col("time").dt.truncate("1mo" if step == MONTH else f"{step}s")


def month_start(rows: pl.DataFrame) -> pl.Expr:
    """`start_of(MONTH)` for these rows. Most uploads lie in one month, and then no row need be looked at."""
    time = pl.col("time")
    first, last = rows.select(time.min().dt.truncate("1mo"), last=time.max().dt.truncate("1mo")).row(0)
    return pl.repeat(first, pl.len(), dtype=KEYS["time"]).alias("time") if first == last else start_of(MONTH)


def describe_step(step: int) -> str:
    """As a map's `step` takes it."""
    if named := {MONTH: "month", DAY: "day", 3600: "hour"}.get(step):
        return named
    size, unit = next(each for each in ((3600, "hour"), (60, "minute"), (1, "second")) if step % each[0] == 0)
    return f"{step // size} {unit}{'s' * (step > size)}"


def end_of_row() -> pl.Expr:
    time, step = pl.col("time"), pl.col("step")
    return pl.when(step == MONTH).then(time.dt.offset_by("1mo")).otherwise(time + seconds(step))


def seconds(count: pl.Expr) -> pl.Expr:
    return (count.cast(pl.Int64) * 1000).cast(pl.Duration("ms"))


def reading_names(readings: pl.DataFrame) -> list[str]:
    """A column that starts with _ is a working one, which intake drops."""
    return [name for name in readings.columns if name not in KEYS and name != OTHERS and not name.startswith("_")]


def with_every_source(rows: pl.DataFrame) -> pl.DataFrame:
    """A row once for each row of a file that it came from. This is for naming places: its values would count twice."""
    if OTHERS not in rows.columns:
        return rows
    more = rows.filter(pl.col(OTHERS).list.len() > 0).explode(OTHERS)
    upload, *place = (pl.col(OTHERS).struct.field(name) for name in SOURCE)
    more = more.with_columns(pl.when(upload > 0).then(upload).otherwise("upload"), *place)
    return pl.concat([rows.drop(OTHERS), more.drop(OTHERS)])


def runs_of(cpas: pl.Series) -> tuple[pl.Series, NDArray[np.int64]]:
    """The code and first position of each stretch of one CPA's rows. Most files have few, which makes checks cheap."""
    runs = cpas.rle().struct.unnest()
    lengths = runs["len"].to_numpy().astype(np.int64)
    return runs["value"].alias("cpa"), lengths.cumsum() - lengths


def combine(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Stacks frames whose readings differ."""
    return pl.concat([KEYS.to_frame(), *frames], how="diagonal")


def without_empty_columns(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.drop(name for name in reading_names(rows) if not rows[name].count())


def without_empty_rows(rows: pl.DataFrame) -> pl.DataFrame:
    """One full column means that no row is empty, which spares the filter."""
    if (names := reading_names(rows)) and all(rows[name].has_nulls() for name in names):
        return rows.filter(pl.any_horizontal(pl.col(names).is_not_null()))
    return rows
