"""A CPA-month's roll-up as one row of readings, which can be kept and used in place of thousands.

Its `step` is ROLLED, and its `time` is the first credited day. A month that a renewal splits has two. Beside the
readings it has a column for each detail and derived reading, whose name starts with _.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

import numpy as np
import polars as pl

from cpa_types.engine.conditions import Features
from cpa_types.engine.methodology import Methodology, surely
from cpa_types.rules import methodology_under
from poa.calculation.groups import group_sites
from poa.calculation.rollup.site_rows import SiteRows
from poa.calculation.rollup.summing import within_months
from poa.calculation.site import Site
from poa.calculation.timeline import Timeline
from poa.months import first_day, month_of
from poa.readings.frame import DAY, KEYS, ROLLED, combine

CONDITIONS = pl.Schema({"cpa": pl.String(), "first_day": pl.Date(), "day_after": pl.Date(), "what": pl.String()})


def within(site: Site, first_month: int, last_month: int) -> Site | None:
    """The site as if it were credited in those months only; None if it is in none of them."""
    first, last = (
        max(site.first_day, first_day(first_month)),
        min(site.last_day, first_day(last_month + 1) - timedelta(days=1)),
    )
    if last < first:
        return None
    in_force = [span for span in site.spans if span.first_day <= first][-1]
    later = (span for span in site.spans if first < span.first_day <= last)
    return replace(site, spans=(replace(in_force, first_day=first, opens_period=True), *later), last_day=last)


def roll(sites: Sequence[Site], rows: pl.DataFrame) -> pl.DataFrame:
    """A row for every credited month of the sites. `rows` hold no superseded value."""
    groups = group_sites(sites)
    by_site, frames, first = SiteRows(rows, [site.code for group in groups for site in group.sites]), [], 0
    for group in groups:
        timeline = Timeline(group.sites, np.array([month_of(site.last_day) for site in group.sites]))
        months = within_months(by_site.of(first, len(group.sites)), timeline, group)
        first += len(group.sites)
        cpa, row = np.nonzero(timeline.active.T)
        derived = {use.reading.name for use in group.methodology.readings if use.reading.derived}
        columns = {"_" * (name in derived) + name: grid[row, cpa] for name, grid in months.reported.items()}
        for name, grid in months.details.items():
            columns[f"_{name}"] = np.where((values := grid[row, cpa]) == 0, np.nan, values)
        keys = {
            "cpa": pl.Series([site.code for site in group.sites])[cpa],
            "time": pl.Series(timeline.first_day[row, cpa].astype(np.int64) * DAY * 1000).cast(KEYS["time"]),
        }
        frames.append(as_rolled(pl.DataFrame(keys | columns, nan_to_null=True)))
    return combine(frames)


def as_rolled(rows: pl.DataFrame) -> pl.DataFrame:
    """It comes from no one row of a file."""
    return rows.with_columns(
        pl.lit(ROLLED if name == "step" else 0, KEYS[name]).alias(name) for name in ("step", "upload", "file", "row")
    )


def conditions_of(sites: Sequence[Site]) -> pl.DataFrame:
    """All that a month's roll-up rests on besides its rows, each with the days for which it holds."""
    found = []
    for site in sites:
        of = methodology_under(site.rules, site.methodology)
        ends = [*(span.first_day for span in site.spans[1:]), site.last_day + timedelta(days=1)]
        for span, end in zip(site.spans, ends, strict=True):
            found.append((site.code, span.first_day, end, f"{site.rules} {_counted(of, of.features(span.parameters))}"))
        for meter in site.meters:
            for each in meter.overdue(site.first_day, site.last_day):
                found.append(
                    (
                        site.code,
                        each.first_day,
                        each.day_after,
                        f"{meter.code} {meter.readings} {each.error_pct} {each.error}",
                    )
                )
            if meter.uncertainty:
                days = meter.in_service(site.first_day, site.last_day)
                found.append((site.code, *days, f"{meter.code} {meter.readings} {meter.uncertainty}"))
    return pl.DataFrame(found, CONDITIONS, orient="row")


@lru_cache(maxsize=1024)
def _counted(of: Methodology, features: Features) -> str:
    """Of the parameters, a roll-up knows only which readings count and which have a limit."""
    tests = ((use.required | use.optional, use.optional, *(use.at_most or ())[:1]) for use in of.readings)
    return of.id + "".join(str(int(surely(test, features))) for each in tests for test in each)
