"""Each reading's value and details for a month, from that month's rows alone."""

from collections.abc import Callable

import numpy as np
import polars as pl

from cpa_types.engine.details import (
    ABOVE,
    BELOW,
    BLANKS,
    DAYS,
    HOURS,
    OMITTED,
    PEAK,
    SAMPLES,
    SILENT,
    SPREAD,
    UNCERTAINTY,
    ZEROS,
)
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.reading import Reading, family_of
from cpa_types.engine.terms import Grid
from poa.calculation.groups import Group
from poa.calculation.rollup.derived import add_derived
from poa.calculation.rollup.finer import Pieces, Tally
from poa.calculation.rollup.meter_errors import within_range
from poa.calculation.rollup.months import Months, quotient
from poa.calculation.rollup.rises import rise_details
from poa.calculation.rollup.signals import Signals
from poa.calculation.rollup.sources import Sources
from poa.calculation.timeline import Timeline

Mean = Callable[[Grid], Grid]
"""Of values that lie in the rows of one reading."""


def within_months(rows: pl.DataFrame, timeline: Timeline, group: Group) -> Months:
    sources = Sources(rows, timeline, group)
    months = Months(dict(sources.monthly))
    for name in sources.monthly:
        use = group.methodology.use.get(family_of(name))
        reading = use.reading if use else Reading(name, "t", "")
        if sources.errors.is_overdue(name):
            _monthly_errors(months, sources, name, reading)
        if sources.is_finer(name):
            _finer(months, sources, name, reading)
        if np.ndim(stated := sources.errors.uncertainty(name)):
            months.set_detail(UNCERTAINTY, name, stated * ~np.isnan(months.reported[name]))
    add_derived(months, sources)
    return months


def _monthly_errors(months: Months, sources: Sources, name: str, reading: Reading) -> None:
    values = sources.monthly[name]
    low, high = within_range(reading, values, sources.errors.of_months(name, values))
    share = sources.timeline.calendar["share"] if reading.rollup == "sum" else 1
    months.set_detail(BELOW, name, (values - low) * share)
    months.set_detail(ABOVE, name, (high - values) * share)


def _finer(months: Months, sources: Sources, name: str, reading: Reading) -> None:
    values = sources.finer.values(name)
    tally = sources.finer.tally(values)
    has = tally.rows > 0
    if not has.any():
        return
    bounds = None
    if sources.errors.is_overdue(name):
        bounds = within_range(reading, values, sources.errors.of_rows(name, sources.finer, values))
    if reading.rollup == "sum":
        value, details = _amount(sources, reading, tally, bounds)
        details |= rise_details(sources.finer, values)
    elif reading.rollup == "mean":
        value, details = _level(sources, name, reading, values, tally, bounds)
    else:
        value, details = (tally.total > 0).astype(np.float64), {}
    months.reported[name] = np.where(has, value, months.reported[name])
    for kind, grid in {DAYS: tally.days, **details}.items():
        months.set_detail(kind, name, np.where(has, grid, months.detail(kind, name)))


def _amount(
    sources: Sources, reading: Reading, tally: Tally, bounds: tuple[Grid, Grid] | None
) -> tuple[Grid, dict[str, Grid]]:
    details, highest = {}, tally
    if bounds:
        lowest, highest = map(sources.finer.tally, bounds)
        details = {BELOW: tally.total - lowest.total, ABOVE: highest.total - tally.total}
    if reading.metered:
        silent = sources.timeline.calendar["credited_days"] * 24 - tally.hours
        details |= {HOURS: tally.hours, SILENT: silent, PEAK: highest.peak}
    return tally.total, details


def _level(
    sources: Sources, name: str, reading: Reading, values: Grid, tally: Tally, bounds: tuple[Grid, Grid] | None
) -> tuple[Grid, dict[str, Grid]]:
    finer, details = sources.finer, {}
    samples = tally.rows
    if reading.sampled == "composition":
        samples = finer.samples([each for each in sources.monthly if family_of(each) == reading.key])
    if reading.sampled:
        plain = np.nan_to_num(quotient(tally.total, samples))
        squares = finer.squares(values, plain) + (samples - tally.rows) * plain**2
        details = {SAMPLES: samples, OMITTED: samples - tally.rows, SPREAD: np.sqrt(quotient(squares, samples - 1))}

    def plain_mean(of: Grid) -> Grid:
        found = tally if of is values else finer.tally(of)
        return quotient(found.total, samples if reading.sampled == "composition" else found.rows)

    mean: Mean = plain_mean
    valued_mean: Mean = plain_mean
    if reading.proves:
        mean, valued_mean = _proven_means(sources, name, reading, tally.rows > 0, plain_mean)
    elif reading.weighted and reading.describes and sources.is_finer(reading.describes):
        mean = valued_mean = _weighted_mean(sources, name, reading.describes, tally.rows > 0, plain_mean)

    value = best = mean(values)
    doubts_zeros = reading.sampled == "concentration" and tally.zeros.any()
    is_real = np.where(values == 0, np.nan, 1.0) if doubts_zeros else 1.0
    if doubts_zeros or reading.proves:
        best = np.where(tally.zeros < tally.rows, valued_mean(values * is_real), value)
        details[BLANKS if reading.proves else ZEROS] = best - value
    if bounds:
        low, high = bounds
        highest = valued_mean(high * is_real)
        details |= {BELOW: value - mean(low), ABOVE: np.where(np.isnan(highest), mean(high), highest) - best}
    return value, details


def _weighted_mean(sources: Sources, name: str, amount: str, cells: Mask, plain: Mean) -> Mean:
    """Plain where the amount's rows are coarser, or hold nothing."""
    pieces = Pieces(sources.finer, [name, amount], cells)
    weights = pieces.part_of(amount)
    is_coarser = pieces.total(pieces.step(amount) > pieces.step(name)) > 0

    def mean(values: Grid) -> Grid:
        levels = pieces.level(name, values)
        weighted = quotient(pieces.total(levels * weights), pieces.total(weights * ~np.isnan(levels)))
        return np.where(is_coarser | np.isnan(weighted), plain(values), weighted)

    return mean


def _proven_means(sources: Sources, name: str, reading: Reading, cells: Mask, plain: Mean) -> tuple[Mean, Mean]:
    """Over all of the amount that passed its signals, with 0 for no value; and over that with a value."""
    signals = Signals(sources, str(reading.proves), cells, also=[name])
    pieces, weights = signals.pieces, signals.amounts * signals.passes()
    at_most = sources.group.methodology.use[reading.key].at_most
    limit = pieces.of_month(np.where(sources.where(at_most[0].holds), at_most[1], np.inf)) if at_most else np.inf

    def mean_over(blanks_count: bool) -> Mean:
        def mean(values: Grid) -> Grid:
            levels = np.minimum(pieces.level(name, values), limit)
            proven = pieces.total(levels * weights)
            weighted = quotient(proven, pieces.total(weights * (blanks_count | ~np.isnan(levels))))
            return np.where(np.isnan(weighted), plain(values), weighted)

        return mean

    return mean_over(True), mean_over(False)
