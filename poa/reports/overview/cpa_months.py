"""One CPA month by month, from the readings that stand today: what it sent, what it lacks, and what that comes to."""

import math
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

import numpy as np
import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.details import AGE
from cpa_types.engine.reading import Reading, family_of
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.batch import Computed, compute, needs
from poa.calculation.groups import group_sites
from poa.calculation.notes import GAP, faults, remarks
from poa.calculation.rollup import SiteRows
from poa.calculation.site import Site
from poa.errors import Refused
from poa.months import month_of, month_ranges, month_text, today
from poa.programmes.resolver import Resolver
from poa.readings.frame import month_number, reading_names
from poa.reports.overview.series import Series, series_of
from poa.store import Store
from poa.uploads.rollups import standing_readings

_NOTHING = "no readings"
_NEEDS_A_PARAMETER = needs("").partition(",")[0]


@dataclass(frozen=True)
class Missing:
    months: str
    count: int
    lacks: str


@dataclass(frozen=True)
class Monitoring:
    last_month: str | None = None
    """With a reading."""
    missing: list[Missing] = field(default_factory=list)
    """Among the credited months that have ended."""
    readings: dict[str, Reading] = field(default_factory=dict)
    months: list[tuple[str, list[float | None]]] = field(default_factory=list)
    """Credited months, newest first, with a value for each of `readings`. One that a renewal splits is there twice."""
    series: list[Series] = field(default_factory=list)
    """Only for those who may read results."""
    faults: list[str] = field(default_factory=list)
    """Why there are no series. An operator gets only those that lie in the readings."""

    @property
    def missing_months(self) -> int:
        return sum(each.count for each in self.missing)


def monitoring_of(store: Store, who: Caller, programme_code: str, code: str, on: date | None = None) -> Monitoring:
    is_operator = not who.may(Right.READ)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        cpa = find_cpa(session, who, programme, code)
        try:
            site = Resolver(session, programme).of(cpa).site
        except Refused as refused:
            return Monitoring(faults=[str(problem) for problem in refused.problems if not is_operator])
    rows = standing_readings(store, programme, cpa.shard, {cpa.id: cpa.code}, [site])
    sent = _months_sent(rows)
    ended = month_of(min(on or today(), cpa.excluded_on or date.max)) - 1
    last_month = month_text(max(sent)) if sent else None
    lacks = {month: _NOTHING for month in _credited(site, ended) if month not in sent}
    try:
        computed = compute(group_sites([site])[0], SiteRows(rows, [site.code]).of(0, 1), max([ended, *sent]))
    except Refused as refused:
        return Monitoring(last_month, _grouped(lacks), faults=[] if is_operator else [str(refused)])
    lacks = {month: lack for month, lack in _gaps(computed) if month <= ended} | lacks
    timeline = computed.timeline
    months = [month for month in timeline.month[timeline.active[:, 0], 0].tolist() if month <= max(sent, default=0)]
    found = [message for _, message in faults(computed)] if months else []
    series = series_of(computed, months) if months and not found and not is_operator else []
    found = [message for message in found if not (is_operator and message.startswith(_NEEDS_A_PARAMETER))]
    return Monitoring(last_month, _grouped(lacks), *_table(computed, months), series, found)


def _months_sent(rows: pl.DataFrame) -> set[int]:
    if not (names := reading_names(rows)):
        return set()
    filled = rows.filter(pl.any_horizontal(pl.col(names).is_not_null()))
    return set(filled.select(month_number(pl.col("time")).unique()).to_series())


def _credited(site: Site, through: int) -> range:
    return range(month_of(site.first_day), min(month_of(site.last_day), through) + 1)


def _gaps(computed: Computed) -> list[tuple[int, str]]:
    notes = remarks(computed, np.ones(1, dtype=bool))
    return [row for table in notes for row in table.filter(kind=GAP).select("month", "message").iter_rows()]


def _grouped(lacks: dict[int, str]) -> list[Missing]:
    by_lack = groupby(sorted(lacks, key=lambda month: (lacks[month], month)), lacks.__getitem__)
    groups = sorted((list(months), lack) for lack, months in by_lack)
    return [Missing(month_ranges(months), len(months), lack) for months, lack in groups]


def _table(computed: Computed, months: list[int]) -> tuple[dict[str, Reading], list[tuple[str, list[float | None]]]]:
    batch = computed.evaluation.batch
    carried = batch.of_kind(AGE)
    reported = {name: np.where(carried.get(name, 0), np.nan, grid) for name, grid in batch.reported.items()}
    order = {key: place for place, key in enumerate(computed.group.methodology.use)}
    names = sorted(reported, key=lambda name: (order.get(family_of(name), len(order)), name))
    readings = {name: each for name in names if (each := READINGS.get(family_of(name)))}

    def values(row: int) -> list[float | None]:
        found = (float(reported[name][row, 0]) for name in readings)
        return [None if math.isnan(value) else value for value in found]

    return readings, [(month_text(month), values(row)) for row, month in enumerate(months)][::-1]
