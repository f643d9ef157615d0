"""Loops over finer rows. Each CPA-month is added up by itself in order of time, so no batch changes its figures."""

import numpy as np
from numpy.typing import NDArray

from cpa_types.engine.terms import Grid
from cpa_types.kernels.compiling import kernel

Index = NDArray[np.int64]
Rows = NDArray[np.int32]
_DAY, _HOUR = 86_400, 3600
TALLIES = 6


@kernel
def tally(first: Index, stop: Index, start: Index, step: Index, values: Grid, out: Grid) -> None:
    """For each range of rows: the total, count, zeros, days, hours covered, and highest daily rate of its values."""
    for cell in range(first.size):
        total = count = zeros = days = seconds = peak = 0.0
        row, last = first[cell], stop[cell]
        while row < last:
            midnight = (start[row] // _DAY + 1) * _DAY
            of_day, covered = 0.0, 0
            while row < last and start[row] < midnight:
                value = values[row]
                if not np.isnan(value):
                    total += value
                    of_day += value
                    count += 1
                    zeros += value == 0
                    covered += step[row]
                row += 1
            if covered:
                covered = min(covered, _DAY)
                days += 1
                seconds += covered
                peak = max(peak, of_day * _HOUR / covered)
        out[0, cell], out[1, cell], out[2, cell] = total, count, zeros
        out[3, cell], out[4, cell], out[5, cell] = days, seconds / _HOUR, peak


@kernel
def squares(first: Index, stop: Index, values: Grid, mean: Grid, out: Grid) -> None:
    """For each range of rows: the sum of its values' squared distances from their mean."""
    for cell in range(first.size):
        total = 0.0
        for row in range(first[cell], stop[cell]):
            if not np.isnan(values[row]):
                total += (values[row] - mean[cell]) ** 2
        out[cell] = total


@kernel
def rising(first: Index, stop: Index, values: Grid, most: float, out: Grid) -> None:
    """For each range of rows whose every value is above the one before, by less than the factor `most`: their count,
    the first and the last. Any other range gets zeros, and is left at its first value that does not rise."""
    for cell in range(first.size):
        count = earliest = latest = 0.0
        for row in range(first[cell], stop[cell]):
            value = values[row]
            if np.isnan(value):
                continue
            if count and not latest < value < latest * most:
                count = earliest = latest = 0.0
                break
            earliest = earliest if count else value
            count, latest = count + 1, value
        out[0, cell], out[1, cell], out[2, cell] = count, earliest, latest


@kernel
def cut(
    spans: Index, start: Index, step: Index, has: NDArray[np.bool_], edges: Index, seconds: Grid, out: Rows
) -> None:
    """Cuts time wherever a row of any of several readings begins or ends.

    A row of `spans` is a cell's range of rows, and its first and last second. `has` says for each reading which rows
    hold a value. `edges` gets the number of pieces before each cell, and in all. For each piece, `seconds` gets its
    length, and `out` for each reading the row that covers it, or -1.
    """
    pieces = 0
    next_row = np.empty(len(has), np.int64)
    for span in range(len(spans)):
        stop, time, end = spans[span, 1], spans[span, 2], spans[span, 3]
        next_row[:] = spans[span, 0]
        edges[span] = pieces
        while time < end:
            until = end
            for reading in range(len(has)):
                row = next_row[reading]
                while row < stop and (not has[reading, row] or start[row] + step[row] <= time):
                    row += 1
                next_row[reading] = row
                covers = row < stop and start[row] <= time
                out[reading, pieces] = row if covers else -1
                if row < stop:
                    until = min(until, start[row] + step[row] if covers else start[row])
            seconds[pieces] = until - time
            pieces += 1
            time = until
    edges[-1] = pieces


@kernel
def totals(edges: Index, values: Grid, out: Grid) -> None:
    """From each edge to the next, leaving out NaN."""
    for at in range(out.size):
        total = 0.0
        for value in values[edges[at] : edges[at + 1]]:
            total += 0.0 if np.isnan(value) else value
        out[at] = total


@kernel
def pick(rows: Rows, values: Grid, out: Grid) -> None:
    """NaN for the row -1."""
    for at, row in enumerate(rows):
        out[at] = np.nan if row < 0 else values[row]


@kernel
def parts(rows: Rows, seconds: Grid, step: Index, amounts: Grid, out: Grid) -> None:
    """Each piece's part of its row's amount; NaN for the row -1."""
    for at, row in enumerate(rows):
        out[at] = np.nan if row < 0 else amounts[row] * (seconds[at] / step[row])


@kernel
def add_failures(edges: Index, shares: Grid, for_blanks: Grid, counts: NDArray[np.bool_], failed: Grid) -> None:
    """Adds the share of each piece in which a signal fails, in the cells in which it `counts`."""
    for cell in np.flatnonzero(counts):
        own, total = shares[edges[cell] : edges[cell + 1]], failed[edges[cell] : edges[cell + 1]]
        for at in range(own.size):
            total[at] += 1 - (for_blanks[cell] if np.isnan(own[at]) else own[at])


@kernel
def rejected(first: Index, stop: Index, start: Index, step: Index, amounts: Grid, fails: Grid, out: Grid) -> None:
    """For each range of rows: its amounts under a sample that fails. `fails` is 1, 0, or NaN for no sample.

    An amount is judged by the samples in its interval; with none there, by the next one; with no next, by the last.
    """
    for cell in range(first.size):
        samples = first[cell] + np.flatnonzero(~np.isnan(fails[first[cell] : stop[cell]]))
        total, at = 0.0, 0
        for row in range(first[cell], stop[cell] if samples.size else 0):
            if np.isnan(amounts[row]):
                continue
            while at + 1 < samples.size and start[samples[at]] + step[samples[at]] <= start[row]:
                at += 1
            failed, later = fails[samples[at]], at + 1
            while later < samples.size and start[samples[later]] < start[row] + step[row]:
                failed = max(failed, fails[samples[later]])
                later += 1
            total += amounts[row] * failed
        out[cell] = total
