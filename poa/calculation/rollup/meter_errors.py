"""How far a batch's values may be off, by the calibrations and uncertainties of their meters."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np

from cpa_types.engine.reading import Reading
from cpa_types.engine.terms import Grid, Term
from poa.calculation.meters import Overdue
from poa.calculation.rollup.finer import FinerRows
from poa.calculation.site import Site
from poa.calculation.timeline import Timeline, day_number


def _error(values: Grid, period: Overdue) -> Grid:
    return np.maximum(np.abs(values) * (period.error_pct / 100), period.error)


def within_range(reading: Reading, values: Grid, error: Term) -> tuple[Grid, Grid]:
    """The low and the high of each value."""
    return np.maximum(values - error, np.minimum(values, reading.low)), np.minimum(values + error, reading.high)


class MeterErrors:
    def __init__(self, sites: Sequence[Site], timeline: Timeline) -> None:
        self._timeline = timeline
        self._overdue: defaultdict[str, list[tuple[int, Overdue]]] = defaultdict(list)
        self._uncertain: defaultdict[str, list[tuple[int, date, date, float]]] = defaultdict(list)
        for position, site in enumerate(sites):
            for meter in site.meters:
                for name in meter.readings:
                    self._overdue[name] += [(position, each) for each in meter.overdue(site.first_day, site.last_day)]
                    if meter.uncertainty:
                        days = meter.in_service(site.first_day, site.last_day)
                        self._uncertain[name].append((position, *days, meter.uncertainty))

    def is_overdue(self, name: str) -> bool:
        return bool(self._overdue.get(name))

    def _days_in(self, site: int, first_day: date, day_after: date) -> Grid:
        """For each of a CPA's months, its credited days in that time."""
        begin, end = self._timeline.first_day[:, site], self._timeline.day_after[:, site]
        return np.maximum(np.minimum(end, day_number(day_after)) - np.maximum(begin, day_number(first_day)), 0)  # type: ignore[no-any-return]

    def of_rows(self, name: str, rows: FinerRows, values: Grid) -> Grid:
        error = np.zeros(values.size)
        for site, period in self._overdue.get(name, ()):
            at = rows.on_days(site, day_number(period.first_day), day_number(period.day_after))
            error[at] = np.maximum(error[at], _error(values[at], period))
        return error

    def of_months(self, name: str, values: Grid) -> Grid:
        """A monthly value takes the error for the overdue share of its credited days."""
        error = np.zeros(values.shape)
        for site, period in self._overdue.get(name, ()):
            error[:, site] += _error(values[:, site], period) * self._days_in(site, period.first_day, period.day_after)
        return error / np.maximum(self._timeline.calendar["credited_days"], 1)

    def uncertainty(self, name: str) -> Term:
        """In a month in which a meter is replaced, the larger of the two."""
        if name not in self._uncertain:
            return 0.0
        grid = np.zeros(self._timeline.shape)
        for site, first_day, day_after, stated in self._uncertain[name]:
            grid[:, site] = np.maximum(grid[:, site], stated * (self._days_in(site, first_day, day_after) > 0))
        return grid
