"""Carries a batch of CPAs on past their readings, through the same equations and with the stocks that they have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cpa_types.engine.details import BLANKS, HOURS, PEAK, SILENT, UNCERTAINTY, ZEROS, detail_name
from cpa_types.engine.evaluation import Batch, Evaluation, Mask
from cpa_types.engine.nodes import split_view
from cpa_types.engine.reading import Blackout, Reading, family_of
from cpa_types.engine.scope import COMPLETE
from cpa_types.engine.terms import Grid, Ref
from poa.calculation.batch import Computed
from poa.calculation.notes import faults

YEARS_OF_SEASONS = 3
MARGINS = {"seasons": 0.1, "short_history": 0.25, "design": 0.3}
"""How far the amounts may lie below or above those of the lowest and highest year. They are judgements."""
Design = Mapping[str, Sequence[float]]
_LOGGING = (HOURS, SILENT, PEAK, ZEROS, BLANKS)
"""The details that a site's habits give. Its meters are taken to be calibrated on time."""


@dataclass(frozen=True)
class Continued:
    months: pl.DataFrame
    """cpa, month, is_forecast, and the month's ER in each scenario. `er_0` is the central one."""
    basis: dict[str, str]
    """By CPA, a key of MARGINS. One with neither history nor design values is left out."""
    faults: dict[str, str]


def continue_batch(computed: Computed, designs: Sequence[Design], first_month: int) -> Continued:
    """`computed` runs to the forecast's end, and holds no reading from `first_month` on."""
    seasons, codes = _Seasons(computed, designs, first_month), computed.codes
    central = seasons.evaluated(None, 0)
    failed = dict(faults(central))
    for position in np.flatnonzero((~_complete(central) & seasons.future).any(axis=0)).tolist():
        failed.setdefault(position, "its design values or recent months lack a required reading")
    known = [position for position, basis in enumerate(seasons.basis) if basis]
    sound = np.zeros(len(codes), dtype=bool)
    sound[[position for position in known if position not in failed]] = True
    cpa, row = np.nonzero((computed.timeline.active & sound).T)
    figures = [central.results["ER"][row, cpa]]
    for back in range(YEARS_OF_SEASONS):
        is_new = back == 0 or (seasons.years_back == back).any()
        figures += [seasons.evaluated(back, way).results["ER"][row, cpa] if is_new else figures[0] for way in (-1, 1)]
    months = {"cpa": codes[cpa], "month": computed.timeline.month[row, cpa], "is_forecast": seasons.future[row, cpa]}
    return Continued(
        pl.DataFrame(months | {f"er_{index}": each for index, each in enumerate(figures)}),
        {codes[position]: seasons.basis[position] for position in known},
        {codes[position]: failed[position] for position in known if position in failed},
    )


def _complete(computed: Computed) -> Mask:
    return computed.evaluation.grid(Ref(COMPLETE)) > 0


def _is_amount(reading: Reading) -> bool:
    return not reading.derived and (reading.rollup == "sum" or reading.unit == "head")


def _mean(values: Grid, cells: Mask) -> Grid:
    """Down each CPA's months. NaN where none of them has a value."""
    cells = cells & ~np.isnan(values)
    counts = cells.sum(axis=0)
    return np.where(cells, values, 0).sum(axis=0) / np.where(counts, counts, np.nan)  # type: ignore[no-any-return]


class _Seasons:
    """Each CPA's typical year, from its last whole and complete months."""

    def __init__(self, computed: Computed, designs: Sequence[Design], first_month: int) -> None:
        self.computed, self.designs = computed, designs
        timeline, self.batch = computed.timeline, computed.evaluation.batch
        month, share = timeline.month, timeline.calendar["share"]
        complete = _complete(computed) & timeline.active & (month < first_month)
        last = np.where(complete, month, 0).max(axis=0)
        self.future = timeline.active & (month > last)
        self.years_back = np.where(complete & (share == 1), (last - month) // 12, YEARS_OF_SEASONS)
        self.history = self.years_back < YEARS_OF_SEASONS
        self.season: NDArray[np.int32] = month % 12
        self.days = timeline.calendar["credited_days"] / np.where(share > 0, share, np.nan)
        seen = sum((self.history & (self.season == season)).any(axis=0) for season in range(12))
        self.basis = [
            "seasons" if count == 12 else "short_history" if count else "design" if design else ""
            for count, design in zip(np.asarray(seen), designs, strict=True)
        ]
        self.margins = np.array([MARGINS.get(basis, 0.0) for basis in self.basis])
        uses = computed.group.methodology.use
        names = dict.fromkeys([*self.batch.reported, *(name for design in designs for name in design)])
        self.readings = {name: uses[family_of(name)].reading for name in names if family_of(name) in uses}

    def evaluated(self, years_back: int | None, direction: int) -> Computed:
        """With the mean year, or with one past year repeated; and with its amounts lowered or raised by the margin.

        A site goes on losing what it has lost to silent meters, except on the high side.
        """
        scale, is_mended = 1 + direction * self.margins, direction > 0
        reported, details = {}, {}
        for name, reading in self.readings.items():
            per_day = self.days if reading.rollup == "sum" else 1
            ahead = self._ahead(self._past(name, is_mended) / per_day, years_back) * per_day
            designed = [list(each := design.get(name, [np.nan])) * (12 // len(each)) for design in self.designs]
            ahead = np.where(self.history.any(axis=0), ahead, self._by_month(np.transpose(designed)))
            ahead = np.round(ahead) if reading.rollup == "any" else ahead * scale if _is_amount(reading) else ahead
            reported[name] = np.where(self.future, ahead, self.batch.reported.get(name, np.nan))
        for name, past in self.batch.details.items():
            kind = split_view(name)[0]
            per_day = self.batch.calendar["credited_days"] if kind in (HOURS, SILENT) else 1
            goes_on = kind == UNCERTAINTY or (kind in _LOGGING and not is_mended)
            ahead = self._ahead(past / np.maximum(per_day, 1), years_back) * per_day * (scale if kind == PEAK else 1)
            details[name] = np.where(self.future, np.nan_to_num(ahead) * goes_on, past)
        batch = Batch(self.batch.calendar, reported, details, self.batch.numbers)
        return replace(self.computed, evaluation=Evaluation(self.computed.group.graph(reported, details), batch))

    def _by_month(self, year: Grid) -> Grid:
        return np.take_along_axis(year, self.season, axis=0)

    def _ahead(self, past: Grid, years_back: int | None) -> Grid:
        """Each month as its season was. A season that the history lacks takes the mean of those that it has."""
        overall, year = _mean(past, self.history), []
        for season in range(12):
            cells = self.history & (self.season == season)
            choices = [_mean(past, cells & (self.years_back == years_back)), _mean(past, cells), overall]
            year.append(np.select([~np.isnan(each) for each in choices], choices, np.nan))
        return self._by_month(np.array(year))

    def _past(self, name: str, is_mended: bool) -> Grid:
        reading, details = self.readings[name], self.batch.details
        values = np.broadcast_to(self.batch.reported.get(name, np.nan), self.season.shape)
        if reading.rollup != "mean" or reading.sampled == "composition" or isinstance(reading.derived, Blackout):
            values = np.where(np.isnan(values) & ~np.isnan(_mean(values, self.history)), 0, values)  # a blank is none
        if not is_mended:
            return values
        hours, silent = (details.get(detail_name(kind, name), np.zeros(1)) for kind in (HOURS, SILENT))
        whole: Grid = values * (1 + silent / np.where(hours > 0, hours, np.inf))
        return whole * 0 if isinstance(reading.derived, Blackout) else whole
