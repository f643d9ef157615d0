"""From rows of readings to month x CPA grids.

`within_months` looks at one CPA-month at a time: its result rests on that month's rows and the CPA's meters alone.
So it can be kept, as `rolled_rows` says. `across_months` then adds what a month takes from earlier ones.
"""

import numpy as np
import polars as pl

from poa.calculation.groups import Group
from poa.calculation.rollup.carrying import across_months
from poa.calculation.rollup.months import Months
from poa.calculation.rollup.site_rows import SiteRows, last_months, months_of
from poa.calculation.rollup.summing import within_months
from poa.calculation.timeline import Timeline
from poa.readings.frame import DAY, ROLLED

__all__ = ["Months", "SiteRows", "last_months", "roll_up"]


def roll_up(rows: pl.DataFrame, timeline: Timeline, group: Group) -> Months:
    if rows["step"].max() == ROLLED:
        is_rolled = rows["step"] == ROLLED
        others = rows.filter(~is_rolled).select(pl.exclude("^_.*$"))
        months = within_months(others, timeline, group)
        _place(months, rows.filter(is_rolled), timeline)
    else:
        months = within_months(rows, timeline, group)
    across_months(months, timeline, group)
    return months


def _place(months: Months, rolled: pl.DataFrame, timeline: Timeline) -> None:
    """Puts in the months that were rolled up before."""
    site, time = rolled["site"].to_numpy(), rolled["time"]
    row, credited = timeline.rows_of_days(site, months_of(time.to_numpy()), time.dt.epoch("s").to_numpy() // DAY)
    cells = row[credited], site[credited]
    for column in rolled.drop("site", "time", "step").filter(credited):
        name, is_detail = column.name.removeprefix("_"), column.name.endswith(")")
        grids, absent = (months.details, 0.0) if is_detail else (months.reported, np.nan)
        if column.count():
            grids[name] = np.array(np.broadcast_to(grids.get(name, absent), timeline.shape))
            grids[name][cells] = column.fill_null(absent).to_numpy()
