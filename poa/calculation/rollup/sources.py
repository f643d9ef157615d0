"""All that a batch's months are rolled up from."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import polars as pl

from cpa_types.engine.conditions import Features, Unset
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.terms import Grid
from poa.calculation.groups import Group
from poa.calculation.rollup.finer import FinerRows
from poa.calculation.rollup.meter_errors import MeterErrors
from poa.calculation.rollup.site_rows import months_of
from poa.calculation.timeline import Timeline
from poa.readings.frame import MONTH

_KEYS = ("site", "time", "step")


class Sources:
    def __init__(self, rows: pl.DataFrame, timeline: Timeline, group: Group) -> None:
        self.timeline, self.group = timeline, group
        self.errors = MeterErrors(group.sites, timeline)
        is_monthly = rows["step"] == MONTH
        if is_monthly.all():
            monthly, self._finer = rows, rows.clear()
        else:
            monthly, self._finer = (
                (rows.filter(is_monthly), rows.filter(~is_monthly)) if is_monthly.any() else (rows.clear(), rows)
            )
        self.monthly = _grids(monthly, [name for name in rows.columns if name not in _KEYS], timeline)
        """Every reading of the batch, with the values that came as one for a whole month."""

    @cached_property
    def finer(self) -> FinerRows:
        return FinerRows(self._finer, self.timeline)

    def is_finer(self, name: str) -> bool:
        return name in self.monthly and self._finer[name].null_count() < self._finer.height

    def where(self, test: Callable[[Features], bool]) -> Mask:
        return holds_in(test, self.group, self.timeline)


def holds_in(test: Callable[[Features], bool], group: Group, timeline: Timeline) -> Mask:
    """The months whose parameters pass the test. A choice with no value is refused later, by name."""

    def holds(features: Features) -> bool:
        try:
            return test(features)
        except Unset:
            return False

    by_span = np.array([holds(features) for features in group.features])
    return np.broadcast_to(by_span[timeline.calendar["span"].astype(np.intp) - 1], timeline.shape)


def _grids(rows: pl.DataFrame, names: list[str], timeline: Timeline) -> dict[str, Grid]:
    height, width = timeline.shape
    site, month = rows["site"].to_numpy(), months_of(rows["time"].to_numpy())
    offset = month - timeline.first_month[site]
    outside = height * width  # one spare cell takes every row that does not count
    cell = np.where((offset >= 0) & (month <= timeline.last_month[site]), offset * np.int64(width) + site, outside)
    month_rows = timeline.month - timeline.first_month if timeline.splits.any() else None
    grids = {}
    for name in names:
        column, flat = rows[name], np.full(outside + 1, np.nan)
        if column.has_nulls():  # another file's row may hold the value
            flat[cell[column.is_not_null().to_numpy()]] = column.drop_nulls().to_numpy()
        else:
            flat[cell] = column.to_numpy()
        grid = flat[:outside].reshape(height, width)
        grids[name] = grid if month_rows is None else np.take_along_axis(grid, month_rows, axis=0)
    return grids
