"""The rows of a batch's grids: each CPA's months from its own crediting start.

A month in which a crediting period is renewed, other than on its first day, takes two rows.
"""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpa_types.engine.terms import Grid
from poa.calculation.site import Site
from poa.months import month_of

Whole = NDArray[np.int32]
_EPOCH = date(1970, 1, 1)
EPOCH_MONTH = month_of(_EPOCH)


def day_number(day: date) -> int:
    """As NumPy and polars count days."""
    return (day - _EPOCH).days


def _by_span(sites: Sequence[Site], values: list[Any]) -> Whole:
    return np.array(values, dtype=np.int32).reshape(len(sites), -1).T


def _year_starts(site: Site) -> list[float]:
    starts: list[Any] = []
    for span in site.spans:
        starts.append(
            span.parameters.get("year_start_month", span.first_day.month) if span.opens_period else starts[-1]
        )
    return starts


def _count_down(flags: NDArray[np.bool_]) -> Grid:
    """Row by row, since NumPy's cumsum does not use vector instructions on this axis."""
    counts = flags.astype(np.float64)
    for above, row in pairwise(counts):
        row += above
    return counts


class Timeline:
    def __init__(self, sites: Sequence[Site], last_month: NDArray[np.integer]) -> None:
        """The sites have equally many spans. One whose last month is before its first gets no active row."""
        spans = [span for site in sites for span in site.spans]
        epoch = _EPOCH.toordinal()
        self.starts = _by_span(sites, [span.first_day.toordinal() - epoch for span in spans])
        self.end = np.array([site.last_day.toordinal() - epoch + 1 for site in sites], dtype=np.int32)
        start_months = _by_span(sites, [month_of(span.first_day) for span in spans])
        opens = _by_span(sites, [span.opens_period for span in spans])
        self.splits = _by_span(sites, [span.first_day.day != 1 for span in spans])
        self.splits[0] = 0
        self.first_month = start_months[0]
        self.last_month = np.minimum(last_month, [month_of(site.last_day) for site in sites])

        counted_splits = (self.splits * (start_months <= self.last_month)).sum(axis=0)
        height = max(1, int((self.last_month - self.first_month + 1 + counted_splits).max()))
        rows = np.arange(height, dtype=np.int32)[:, None]
        month = rows + self.first_month
        span = np.zeros((1, len(sites)), dtype=np.int32)
        split, new_period = np.False_, rows == 0
        first_rows = start_months - self.first_month + self.splits.cumsum(axis=0, dtype=np.int32)
        for index in range(1, len(first_rows)):
            reached, first = rows >= first_rows[index], rows == first_rows[index]
            span = span + reached
            month = month - reached * self.splits[index]
            split = split | (first & (self.splits[index] != 0))
            new_period = new_period | (first & (opens[index] != 0))

        def of_span(values: Whole) -> Whole:
            return np.take_along_axis(values, span, axis=0)

        earliest = int(self.first_month.min())
        known = np.arange(earliest, int(month.max()) + 2)
        first_days = (known - EPOCH_MONTH).astype("datetime64[M]").astype("datetime64[D]").astype(np.int32)
        offset = month - earliest
        begins, ends = first_days.take(offset), first_days[1:].take(offset)
        span_ends = of_span(np.vstack([self.starts[1:], self.end]))
        self.first_day = np.maximum(begins, of_span(self.starts))
        days = np.maximum(np.minimum(ends, span_ends) - self.first_day, 0) * (month <= self.last_month)
        self.day_after = self.first_day + days
        """With `first_day`, the credited days of each row."""
        month_of_year = (known % 12 + 1.0).take(offset)
        new_year = new_period | (month_of_year == of_span(_by_span(sites, [_year_starts(site) for site in sites])))

        share = days / (ends - begins)
        in_parts = (begins < span_ends) & (span_ends < np.minimum(ends, self.end))

        self.month = month
        self.calendar: dict[str, Grid] = {
            "month": month.astype(np.float64),
            "month_of_year": month_of_year,
            "vintage": (known // 12 * 1.0).take(offset),
            "year": _count_down(new_year),
            "period": np.broadcast_to(of_span(opens.cumsum(axis=0, dtype=np.int32)) * 1.0, month.shape),
            "credited_days": days.astype(np.float64),
            "share": share,
            "span": (span + 1).astype(np.float64),
            "split": np.asarray(split * 1.0),
            "month_part": np.where(split | in_parts, share, 1.0) if self.splits.any() else np.ones((1, 1)),
        }
        self.active = days > 0

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.month.shape)

    def rows_of_days(self, cpa: Whole, month: Whole, day: Whole) -> tuple[Whole, NDArray[np.bool_]]:
        """The row of each day, and whether that day counts."""
        row = month - self.first_month[cpa]
        for splits, starts in zip(self.splits[1:], self.starts[1:], strict=True):
            row = row + splits[cpa] * (day >= starts[cpa])
        return row, (day >= self.starts[0][cpa]) & (day < self.end[cpa]) & (month <= self.last_month[cpa])
