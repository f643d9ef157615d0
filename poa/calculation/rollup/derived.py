"""Readings that no file holds, since they come from comparing the rows of others."""

import numpy as np

from cpa_types.engine.details import ABOVE, BELOW, BLANKS, DAYS, PASSING_HOURS, PEAK, SILENT
from cpa_types.engine.reading import Blackout, Passing, Screen
from cpa_types.engine.terms import Grid
from poa.calculation.rollup.finer import Pieces
from poa.calculation.rollup.months import Months, quotient
from poa.calculation.rollup.signals import Signals
from poa.calculation.rollup.sources import Sources


def add_derived(months: Months, sources: Sources) -> None:
    blackouts: dict[tuple[str, ...], Grid] = {}
    for use in sources.group.methodology.readings:
        name, derived = use.reading.name, use.reading.derived
        if not derived or not sources.where(use.optional.holds).any():
            continue
        match derived:
            case Screen() if sources.is_finer(derived.sample):
                _screen(months, sources, name, derived)
            case Passing() if any(signal in sources.monthly for signal, _ in derived.signals):
                _passing(months, sources, name, derived)
            case Blackout() if np.ndim(months.detail(SILENT, derived.meters[0])):
                if derived.meters not in blackouts:
                    blackouts[derived.meters] = _blackout_hours(months, sources, derived.meters)
                _blackout(months, sources, name, derived, blackouts[derived.meters])


def _screen(months: Months, sources: Sources, name: str, screen: Screen) -> None:
    finer, errors = sources.finer, sources.errors
    samples, amounts = finer.values(screen.sample), finer.values(screen.amount)
    total = finer.tally(amounts).total

    def share(values: Grid) -> Grid:
        fails = np.where(np.isnan(values), np.nan, values < screen.minimum)
        tally = finer.tally(fails)
        # A monthly amount cannot be shared among samples, so one that fails rejects it all.
        rejected = np.where(total > 0, quotient(finer.rejected(amounts, fails), total), tally.total > 0)
        return np.where(tally.rows > 0, rejected, np.nan)

    months.reported[name] = share(samples)
    stated = errors.uncertainty(screen.sample)
    if errors.is_overdue(screen.sample) or np.ndim(stated):
        lowest = samples - errors.of_rows(screen.sample, finer, samples) - finer.of_month(stated)
        months.set_detail(ABOVE, name, share(lowest) - months.reported[name])


def _passing(months: Months, sources: Sources, name: str, passing: Passing) -> None:
    logged = [signal for signal, _ in passing.signals if signal in months.reported]
    cells = np.any([~np.isnan(months.reported[signal]) for signal in logged], axis=0) & sources.timeline.active
    signals = Signals(sources, name, cells)
    total = signals.pieces.total(signals.amounts)

    def share(passes: Grid) -> Grid:
        return quotient(signals.pieces.total(signals.amounts * passes), total)

    passes = signals.passes(low=False)
    value = months.reported[name] = share(passes)
    months.set_detail(PASSING_HOURS, name, signals.pieces.total(signals.pieces.seconds * passes) / 3600)
    months.set_detail(BLANKS, name, share(signals.passes(low=False, blanks_fail=False)) - value)
    if any(sources.errors.is_overdue(signal) or np.ndim(sources.errors.uncertainty(signal)) for signal in logged):
        months.set_detail(BELOW, name, value - share(signals.passes()))


def _blackout_hours(months: Months, sources: Sources, meters: tuple[str, ...]) -> Grid:
    uses = sources.group.methodology.use
    most = months.detail(SILENT, meters[0])
    counted = {
        name: sources.where((uses[name].required | uses[name].optional).holds)
        for name in meters
        if name in months.reported
    }
    for name, counts in counted.items():  # a monthly value covers the whole month
        most = most * ~(counts & ~np.isnan(months.reported[name]) & (months.detail(DAYS, name) == 0))
    pieces = Pieces(sources.finer, list(counted), most > 0)
    heard = np.any([~np.isnan(pieces.step(name)) & pieces.of_month(counts) for name, counts in counted.items()], axis=0)
    return np.minimum(pieces.total(pieces.seconds * ~heard) / 3600, most)


def _blackout(months: Months, sources: Sources, name: str, blackout: Blackout, hours: Grid) -> None:
    if not hours.any():
        return
    if blackout.gives == "share":
        value = quotient(hours, sources.timeline.calendar["credited_days"] * 24)
    else:
        value = hours * months.detail(PEAK, blackout.meters[0])
    months.reported[name] = np.where(hours > 0, value, np.nan)
