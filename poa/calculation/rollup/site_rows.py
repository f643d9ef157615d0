"""The rows of readings that belong to each batch."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from poa.readings.frame import month_number, reading_names, runs_of


class SiteRows:
    """Current readings, cut by the position of their CPA in a list."""

    def __init__(self, readings: pl.DataFrame, codes: Sequence[str]) -> None:
        self.names = reading_names(readings)
        found, starts = runs_of(readings["cpa"])
        positions = found.cast(pl.Enum(codes), strict=False).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
        sites = pl.Series("site", positions.repeat(np.diff(starts, append=readings.height)))
        rows = readings.select(sites, month_number(pl.col("time")).alias("month"), "time", "step", *self.names)
        self._rows = rows.filter(pl.col("site") >= 0) if (positions < 0).any() else rows
        site = self._rows["site"]
        self._order = None if site.is_sorted() else site.arg_sort()
        self._bounds = np.concatenate([[0], np.bincount(site.to_numpy(), minlength=len(codes)).cumsum()])

    def of(self, first: int, count: int) -> pl.DataFrame:
        """The rows of `count` CPAs, numbered anew from 0, without the readings that none of them has."""
        span = slice(int(self._bounds[first]), int(self._bounds[first + count]))
        rows = self._rows[span] if self._order is None else self._rows[self._order[span]]
        kept = (column for column in rows if column.name not in self.names or column.null_count() < rows.height)
        return pl.DataFrame([column - first if column.name == "site" else column for column in kept])


def last_months(rows: pl.DataFrame, count: int) -> NDArray[np.int32]:
    """Each CPA's last month with a reading, or 0."""
    last = np.zeros(count, dtype=np.int32)
    np.maximum.at(last, rows["site"].to_numpy(), rows["month"].to_numpy())
    return last
