"""A batch's daily and finer rows, by the credited month in which they lie."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cpa_types.engine.evaluation import Mask
from cpa_types.engine.terms import Grid, Term
from poa.calculation.timeline import Timeline
from poa.readings.frame import DAY


class Tally(NamedTuple):
    total: Grid
    rows: Grid
    zeros: Grid
    days: Grid
    hours: Grid
    peak: Grid
    """The highest of the days' totals, each over the hours that it covers."""


def _in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """A sum must not depend on the order of a file's rows. They come in order of CPA."""
    site, time = rows["site"].to_numpy(), rows["time"].to_physical().to_numpy()
    falls = np.flatnonzero(time[1:] < time[:-1])
    return rows if (site[falls] < site[falls + 1]).all() else rows.sort("site", "time")


class FinerRows:
    """A cell is a place in a month x CPA grid. Its rows are those from `first` up to `stop`."""

    def __init__(self, rows: pl.DataFrame, timeline: Timeline) -> None:
        from poa.calculation.rollup import kernels  # loads numba

        self.kernels, self.shape, self._rows = kernels, timeline.shape, _in_order(rows)
        self.start = self._rows["time"].dt.epoch("s").to_numpy(writable=True)
        self.step = self._rows["step"].to_numpy().astype(np.int64)
        self._values: dict[str, Grid] = {}
        begin, end = (day.astype(np.int64) * DAY for day in (timeline.first_day, timeline.day_after))
        self._of_site = np.searchsorted(self._rows["site"].to_numpy(), np.arange(self.shape[1] + 1))
        first, stop = np.zeros(self.shape, np.int64), np.zeros(self.shape, np.int64)
        for site, (low, high) in enumerate(pairwise(self._of_site)):
            if high > low:
                first[:, site], stop[:, site] = low + self.start[low:high].searchsorted([begin[:, site], end[:, site]])
        self.first, self.stop, self.begin, self.end = (each.ravel() for each in (first, stop, begin, end))

    def values(self, name: str) -> Grid:
        """One for each row, NaN where it has none."""
        if name not in self._values:
            has = name in self._rows.columns
            self._values[name] = self._rows[name].to_numpy(writable=True) if has else np.full(self._rows.height, np.nan)
        return self._values[name]

    @cached_property
    def seconds(self) -> Grid:
        return self.step.astype(np.float64)

    def on_days(self, site: int, first_day: int, day_after: int) -> slice:
        low, high = self._of_site[site : site + 2]
        return slice(*(low + self.start[low:high].searchsorted([first_day * DAY, day_after * DAY])))

    def of_month(self, grid: Term) -> Grid:
        """For each row, the value of its month; 0 on a day that is not credited."""
        spread = np.zeros(self._rows.height)
        for cell in np.flatnonzero(np.broadcast_to(grid, self.shape)):
            spread[self.first[cell] : self.stop[cell]] = grid.flat[cell]
        return spread

    def tally(self, values: Grid) -> Tally:
        out = np.empty((self.kernels.TALLIES, self.first.size))
        self.kernels.tally(self.first, self.stop, self.start, self.step, values, out)
        return Tally(*out.reshape(-1, *self.shape))

    def squares(self, values: Grid, mean: Grid) -> Grid:
        out = np.empty(self.first.size)
        self.kernels.squares(self.first, self.stop, values, mean.ravel(), out)
        return out.reshape(self.shape)

    def rising(self, values: Grid, most: float) -> Grid:
        out = np.empty((3, self.first.size))
        self.kernels.rising(self.first, self.stop, values, most, out)
        return out.reshape(3, *self.shape)

    def rejected(self, amounts: Grid, fails: Grid) -> Grid:
        out = np.empty(self.first.size)
        self.kernels.rejected(self.first, self.stop, self.start, self.step, amounts, fails, out)
        return out.reshape(self.shape)

    def samples(self, names: Sequence[str]) -> Grid:
        """How many different times have a value of any of these readings."""
        taken = self._rows.select(pl.any_horizontal(pl.col(names).is_not_null())).to_series().arg_true()
        firsts = taken.filter(self._rows.select("site", "time")[taken].to_struct().is_first_distinct())
        marks = np.full(self._rows.height, np.nan)
        marks[firsts.to_numpy()] = 1
        return self.tally(marks).rows


class Pieces:
    """The credited time of some cells, cut so that each of some readings has one row, or none, for every piece.

    That lets readings with different steps, or from different files, be compared interval by interval.
    """

    def __init__(self, rows: FinerRows, names: Sequence[str], cells: Mask) -> None:
        self._finer = rows
        at = np.flatnonzero(cells)
        spans = np.column_stack([rows.first[at], rows.stop[at], rows.begin[at], rows.end[at]])
        has = np.array([~np.isnan(rows.values(name)) for name in names])
        most = 2 * int((rows.stop - rows.first)[at].sum()) + at.size
        self._cells, self._edges = at, np.empty(at.size + 1, np.int64)
        seconds, covering = np.empty(most), np.empty((len(names), most), np.int32)
        rows.kernels.cut(spans, rows.start, rows.step, has, self._edges, seconds, covering)
        self.seconds: Grid = seconds[: self._edges[-1]]
        self._row: dict[str, NDArray[np.int32]] = dict(zip(names, covering[:, : self._edges[-1]], strict=True))
        self._steps: dict[str, Grid] = {}

    def level(self, name: str, values: Grid) -> Grid:
        """For each piece, what `values` holds in the reading's row that covers it; NaN with no such row."""
        out = np.empty(self.seconds.size)
        self._finer.kernels.pick(self._row[name], values, out)
        return out

    def step(self, name: str) -> Grid:
        if name not in self._steps:
            self._steps[name] = self.level(name, self._finer.seconds)
        return self._steps[name]

    def part_of(self, name: str) -> Grid:
        """Each piece's part of an amount, which is spread evenly over its row's interval."""
        out, rows = np.empty(self.seconds.size), self._finer
        rows.kernels.parts(self._row[name], self.seconds, rows.step, rows.values(name), out)
        return out

    def add_failures(self, failed: Grid, shares: Grid, for_blanks: Term, counts: Mask) -> None:
        """`shares` are those in which a signal passes. `for_blanks` and `counts` are by month."""
        usual = self._of_cells(np.asarray(for_blanks, dtype=np.float64))
        self._finer.kernels.add_failures(self._edges, shares, usual, self._of_cells(counts), failed)

    def _of_cells(self, grid: Term) -> Grid:
        return np.broadcast_to(grid, self._finer.shape).ravel()[self._cells]

    def of_month(self, grid: Term) -> Term:
        """For each piece; or one number, if it is the same for all."""
        values = self._of_cells(grid)
        is_same = values.size and np.array_equal(values, np.broadcast_to(values[0], values.shape), equal_nan=True)
        return values[0] if is_same else values.repeat(np.diff(self._edges))

    def total(self, values: Term) -> Grid:
        """For each cell, leaving out NaN."""
        grid, sums = np.zeros(self._finer.shape), np.empty(self._cells.size)
        self._finer.kernels.totals(self._edges, np.asarray(values, dtype=np.float64), sums)
        grid.flat[self._cells] = sums
        return grid
