"""From rows of readings to month x CPA grids.

`within_months` looks at one CPA-month at a time: its result rests on that month's rows and the CPA's meters alone.
`across_months` then adds what a month takes from earlier ones.
"""

import polars as pl

from poa.calculation.groups import Group
from poa.calculation.rollup.carrying import across_months
from poa.calculation.rollup.months import Months
from poa.calculation.rollup.site_rows import SiteRows, last_months
from poa.calculation.rollup.summing import within_months
from poa.calculation.timeline import Timeline

__all__ = ["Months", "SiteRows", "last_months", "roll_up"]


def roll_up(rows: pl.DataFrame, timeline: Timeline, group: Group) -> Months:
    months = within_months(rows, timeline, group)
    across_months(months, timeline, group)
    return months
