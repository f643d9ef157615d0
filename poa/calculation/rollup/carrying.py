"""What a month takes from earlier ones: a sample that still holds, and the duty to go on logging a signal."""

from collections.abc import Sequence

import numpy as np

from cpa_types.engine.details import ABOVE, AGE, BELOW, BLANKS, UNCERTAINTY, ZEROS
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.reading import Passing, Reading, family_of
from poa.calculation.groups import Group
from poa.calculation.rollup.months import Months
from poa.calculation.rollup.sources import holds_in
from poa.calculation.timeline import Timeline

_GO_WITH_A_SAMPLE = (ZEROS, BLANKS, BELOW, ABOVE, UNCERTAINTY)


def across_months(months: Months, timeline: Timeline, group: Group) -> None:
    for reading in (use.reading for use in group.methodology.readings):
        names = [name for name in months.reported if family_of(name) == reading.key]
        if isinstance(reading.derived, Passing) and any(name in months.reported for name, _ in reading.derived.signals):
            _fail_dropped_signals(months, timeline, group, reading.name, reading.derived)
        span = np.inf if reading.proves else group.plan.sampling_of(reading).months if reading.sampled else 1
        if names and span > 1:
            for sample in [names] if reading.sampled == "composition" else [[name] for name in names]:
                _carry(months, timeline, reading, sample, span)


def _carry(months: Months, timeline: Timeline, reading: Reading, sample: Sequence[str], span: float) -> None:
    """A month with no value takes the latest earlier one within the span."""
    has: Mask = np.any([~np.isnan(months.reported[name]) for name in sample], axis=0)
    if not (lacking := ~has & timeline.active).any():
        return
    # The 0 that a site writes for an idle month is no sample.
    is_idle = months.reported.get(reading.describes or "", np.nan) == 0
    is_sample = has & ~(is_idle & np.all([~(months.reported[name] > 0) for name in sample], axis=0))
    latest = np.maximum.accumulate(np.where(is_sample, np.arange(len(has))[:, None], -1), axis=0)
    age = timeline.month - np.take_along_axis(timeline.month, latest, axis=0)
    takes = lacking & (latest >= 0) & (age < span)
    for name in sample:
        earlier = np.take_along_axis(months.reported[name], latest, axis=0)
        months.reported[name] = np.where(takes, earlier, months.reported[name])
        # The second part of a split month may take from the first, and that is marked too.
        months.set_detail(AGE, name, np.maximum(age, 0.5) * (takes & ~np.isnan(earlier)))
        for kind in _GO_WITH_A_SAMPLE:
            if np.ndim(grid := months.detail(kind, name)):
                months.set_detail(kind, name, np.where(takes, np.take_along_axis(grid, latest, axis=0), grid))


def _fail_dropped_signals(months: Months, timeline: Timeline, group: Group, name: str, passing: Passing) -> None:
    """A signal is logged from the first month that has it, and a later month without it is all blank."""
    dropped = np.zeros(timeline.shape, dtype=bool)
    for signal, _ in passing.signals:
        if signal in months.reported:
            use, has = group.methodology.use[signal], ~np.isnan(months.reported[signal])
            counts = holds_in((use.required | use.optional).holds, group, timeline)
            dropped |= np.maximum.accumulate(has & counts, axis=0) & ~has & counts
    dropped &= (months.reported.get(passing.amount, np.nan) > 0) & timeline.active
    months.reported.setdefault(name, np.full(timeline.shape, np.nan))
    best = np.nan_to_num(months.reported[name], nan=1.0) + months.detail(BLANKS, name)
    months.reported[name] = np.where(dropped, 0.0, months.reported[name])
    months.set_detail(BLANKS, name, np.where(dropped, best, months.detail(BLANKS, name)))
    months.set_detail(BELOW, name, months.detail(BELOW, name) * ~dropped)
