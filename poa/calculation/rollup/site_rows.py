"""The rows of readings that belong to each batch."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from poa.calculation.timeline import EPOCH_MONTH
from poa.readings.frame import ROLLED, reading_names, runs_of

_MOST_SLICES = 2000
"""Beyond so many stretches of one CPA's rows, gathering them is faster than joining slices."""


class SiteRows:
    """Current readings, cut by the position of their CPA in a list."""

    def __init__(self, readings: pl.DataFrame, codes: Sequence[str]) -> None:
        self.names = reading_names(readings)
        if readings["step"].max() == ROLLED:
            self.names += [name for name in readings.columns if name.startswith("_")]
        found, starts = runs_of(readings["cpa"])
        positions = found.cast(pl.Enum(codes), strict=False).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
        lengths = np.diff(starts, append=readings.height)
        self._rows = readings.select(pl.Series("site", positions.repeat(lengths)), "time", "step", *self.names)
        order = np.argsort(positions, kind="stable")
        self._starts, self._lengths = starts[order], lengths[order]
        self._first_stretch = np.searchsorted(positions[order], np.arange(len(codes) + 1))

    def of(self, first: int, count: int) -> pl.DataFrame:
        """The rows of `count` CPAs, numbered anew from 0, without the readings that none of them has."""
        at = slice(self._first_stretch[first], self._first_stretch[first + count])
        rows = self._joined(self._starts[at], self._lengths[at])
        kept = (column for column in rows if column.name not in self.names or column.null_count() < rows.height)
        return pl.DataFrame([column - first if column.name == "site" else column for column in kept])

    def _joined(self, starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> pl.DataFrame:
        if not starts.size:
            return self._rows.clear()
        breaks = np.flatnonzero(np.append(True, starts[1:] != (starts + lengths)[:-1]))
        if breaks.size > min(_MOST_SLICES, 1 + lengths.sum() // 1000):
            positions = np.repeat(starts - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())
            return self._rows[pl.Series(positions)]
        stretches = zip(starts[breaks].tolist(), np.add.reduceat(lengths, breaks).tolist(), strict=True)
        return pl.concat([self._rows.slice(start, length) for start, length in stretches])


def months_of(times: NDArray[np.datetime64]) -> NDArray[np.int32]:
    """Looked up by day, which is several times as fast as working each one out."""
    days = times.astype("datetime64[ms]").view(np.int64) // 86_400_000
    first = days.min(initial=0)
    known = np.arange(first, days.max(initial=0) + 1).astype("datetime64[D]").astype("datetime64[M]")
    return (known.astype(np.int32) + EPOCH_MONTH)[days - first]  # type: ignore[no-any-return]


def last_months(rows: pl.DataFrame, count: int) -> NDArray[np.int32]:
    """Each CPA's last month with a reading, or 0. The rows are in order of CPA."""
    last, site = np.zeros(count, dtype=np.int32), rows["site"].to_numpy()
    if (firsts := np.flatnonzero(np.diff(site, prepend=-1))).size:
        last[site[firsts]] = months_of(np.maximum.reduceat(rows["time"].to_numpy(), firsts))
    return last
