"""Calibrations that are overdue or were late, and metered readings with no meter on record."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Grid
from poa.calculation.meters import Meter, Overdue
from poa.calculation.site import Site
from poa.findings.inspection import Inspection
from poa.findings.kinds import CALIBRATION
from poa.findings.table import Finding
from poa.months import first_day, month_of, month_text

_ONE_DAY = timedelta(days=1)


def check_calibrations(batch: Inspection) -> None:
    sites, lost = batch.computed.group.sites, dict[str, Grid]()
    for at, (_, last_month) in batch.periods.items():
        site = sites[at]
        for meter in site.meters:
            last_day = min(site.last_day, first_day(last_month + 1) - _ONE_DAY)
            if periods := list(meter.overdue(site.first_day, last_day)):
                lost |= {name: batch.lost(name, "calibration") for name in meter.readings if name not in lost}
                tonnes = max(0.0, sum(float(lost[name][at]) for name in meter.readings))
                batch.singles += _of_meter(batch, site, meter, periods, tonnes)
    if batch.wants(CALIBRATION):
        _unmetered(batch)


def _months(periods: Sequence[Overdue]) -> list[int]:
    return [m for each in periods for m in range(month_of(each.first_day), month_of(each.day_after - _ONE_DAY) + 1)]


def _of_meter(batch: Inspection, site: Site, meter: Meter, periods: list[Overdue], tonnes: float) -> Iterator[Finding]:
    """The tonnes are what the correction costs the meter's readings, shared between the two findings by days."""

    def days(some: Sequence[Overdue]) -> int:
        return sum((each.day_after - each.first_day).days for each in some)

    def finding(state: str, some: Sequence[Overdue], message: str) -> Finding:
        months, share = _months(some), tonnes * days(some) / days(periods)
        basis = [f"{month_text(month)} {each.error_pct:g} {each.error:g}" for each in some for month in _months([each])]
        subject, blocks = f"{meter.code}.{state}", state == "overdue"
        return Finding(site.code, CALIBRATION, subject, message, months, meter.readings, share, blocks, basis)

    late, still = [each for each in periods if each.made_up], [each for each in periods if not each.made_up]
    if still:
        since: date = still[0].first_day
        state = f"has been overdue for calibration since {since}" if meter.calibrations else "was never calibrated"
        yield finding("overdue", still, f"Meter {meter.code} {state}, so its real error is not known.")
    if late and batch.wants(CALIBRATION):
        error = ", ".join(
            dict.fromkeys(f"{each.error_pct:g}%" if each.error_pct else f"{each.error:g}" for each in late)
        )
        message = f"Meter {meter.code} was calibrated late. The values of {days(late):,} days are corrected by {error}."
        yield finding("late", late, message)


def _unmetered(batch: Inspection) -> None:
    scopes, sites = batch.computed.evaluation.graph.scopes, batch.computed.group.sites
    required = {family_of(name) for scope in scopes for _, names in scope.required() for name in names}
    names = [name for name, reading in batch.readings.items() if reading.metered and reading.key in required]
    given = np.array([(batch.batch.reported[name] > 0) & batch.counted for name in names]).reshape(
        -1, *batch.counted.shape
    )
    for at, site in enumerate(sites):
        if site.meters:
            metered = {name for meter in site.meters for name in meter.readings}
            given[[name in metered for name in names], :, at] = False
    lacks = given.any(axis=1).T
    for lacking in np.unique(lacks, axis=0) if names else ():
        listed = [name for name, is_lacking in zip(names, lacking, strict=True) if is_lacking]
        cells = given[lacking].any(axis=0) & (lacks == lacking).all(axis=1)
        batch.add(CALIBRATION, "no_meter", cells, f"No meter is on record for {', '.join(listed)}.", listed)
