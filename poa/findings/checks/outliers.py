"""Months that lie far from a CPA's usual ones, where that raises its ER."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpa_types.checks.gas import START_UP_MONTHS
from cpa_types.engine.details import BLANKS, HOURS, ZEROS
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.methodology import surely
from cpa_types.engine.terms import Grid, Term
from cpa_types.readings import FUEL
from poa.calculation.rollup.months import quotient
from poa.findings.alternatives import gain_from_readings
from poa.findings.inspection import Inspection
from poa.findings.kinds import OUTLIER
from poa.findings.table import NOISE_T, figure
from poa.months import month_text

FACTOR = 5
LEAST_VALUES = 4
_WINDING_DOWN = 0.8
"""An amount under this share of its own median has fallen, whatever the intake did."""
_LIKE_A_SEASON = 2
"""Another year had the same season if its value is within this factor, in the same month or one next to it."""


@dataclass(frozen=True)
class _Outliers:
    names: tuple[str, ...]
    per: str | None
    """The intake for each unit of which they are judged."""
    times: Grid
    """Each month's value over the median."""
    high: Mask
    low: Mask


@dataclass(frozen=True)
class _Load:
    """How hard the plant works."""

    intakes: list[str]
    intake: Grid

    def _recent(self) -> Grid:
        return np.array([_earlier(self.intake, months, np.nan) for months in range(1, START_UP_MONTHS + 1)])

    @cached_property
    def restarting(self) -> Mask:
        """The months soon after one in which it took in far less."""
        return np.asarray((self._recent() * FACTOR < self.intake).any(axis=0))

    @cached_property
    def starting(self) -> Mask:
        """Those, and the first months in which it works at all."""
        return self.restarting | ((self.intake > 0).cumsum(axis=0) <= START_UP_MONTHS)

    @cached_property
    def stopping(self) -> Mask:
        return np.asarray((self._recent() > self.intake * FACTOR).any(axis=0))


def check_outliers(batch: Inspection) -> None:
    features = batch.computed.group.features[0]
    intakes = [each.reading for each in batch.checks.intakes if surely(each.when, features)]
    intakes = [name for name in intakes if name in batch.readings]
    load = _Load(intakes, _best(batch, intakes[0]) if intakes else np.ones(batch.counted.shape))
    outputs = []
    for names in _judged(batch):
        if found := _outliers(batch, names, load):
            _add_if_earning(batch, f"{names[0]}.high", [(found, found.high)])
            if names[0] in batch.checks.outputs:
                outputs.append((found, found.low))
            else:
                _add_if_earning(batch, f"{names[0]}.low", [(found, found.low)])
    # When a process falters, all that it makes falls. Mending one alone would show gas as vented.
    _add_if_earning(batch, "outputs.low", outputs)


def _judged(batch: Inspection) -> list[tuple[str, ...]]:
    together = [names for names in batch.checks.together if not batch.readings.keys().isdisjoint(names)]
    return together + [
        (name,)
        for name, reading in batch.readings.items()
        if reading.rollup != "any" and reading.unit != "°C" and reading.key != FUEL.key
        if not any(name in names for names in together)
    ]


def _outliers(batch: Inspection, names: tuple[str, ...], load: _Load) -> _Outliers | None:
    present = [name for name in names if name in batch.readings]
    reading, amount = batch.readings[present[0]], _best(batch, present[0])
    for name in present[1:]:
        amount = np.nan_to_num(amount) + np.nan_to_num(_best(batch, name))
    if not (counts := (amount > 0) & batch.complete).all():
        amount = np.where(counts, amount, np.nan)
    per = load.intakes[0] if load.intakes and reading.rollup == "sum" and names[0] not in load.intakes else None
    values = quotient(amount, load.intake) if per else amount
    if not (np.fmax.reduce(values, axis=0) > FACTOR * np.fmin.reduce(values, axis=0)).any():
        return None
    usual, is_output = _medians(values), names[0] in batch.checks.outputs
    if is_output:  # in a short season, most months are those of a start
        settled = _medians(np.where(load.restarting, np.nan, values))
        usual = np.where(np.isnan(settled), usual, settled)
    times = values / usual
    high, low = times > FACTOR, times < 1 / FACTOR
    if per:  # otherwise it is the intake that has moved
        has_fallen = amount < _WINDING_DOWN * _medians(amount)
        high, low = high & ~has_fallen, low & has_fallen
    if is_output:
        high &= ~(load.stopping & (amount < _WINDING_DOWN * _earlier(amount, 1, np.nan)))
        low &= ~load.starting
    if reading.rollup == "sum" and not reading.metered:  # only the loads of its credited days are in a part month
        low &= batch.batch.calendar["share"] == 1
    return _Outliers(names, per, times, high & ~_seasons(times, high), low & ~_seasons(times, low))


def _best(batch: Inspection, name: str) -> Grid:
    """The best estimate of a level, or of an amount for a whole day."""
    reading, value = batch.readings[name], batch.batch.reported[name]
    if reading.rollup != "sum":
        return value + batch.detail(ZEROS, name) + batch.detail(BLANKS, name)  # type: ignore[no-any-return]
    of_month = value * batch.day_share
    if not (reading.metered and np.ndim(hours := batch.detail(HOURS, name))):
        return of_month
    return np.where(hours > 0, quotient(value * 24, hours), of_month)


def _medians(values: Grid) -> Grid:
    """For each CPA; NaN with too few values."""
    count = (~np.isnan(values)).sum(axis=0)
    middle = np.take_along_axis(np.sort(values, axis=0), np.stack([(count - 1) // 2, count // 2]), axis=0)
    return np.where(count >= LEAST_VALUES, middle.mean(axis=0), np.nan)


def _earlier(grid: Term, months: int, otherwise: Term) -> Term:
    """Each month's value from that many months before, or after if they are negative."""
    shifted = np.full(grid.shape, otherwise, dtype=grid.dtype)
    if months > 0:
        shifted[months:] = grid[:-months]
    else:
        shifted[:months] = grid[-months:]
    return shifted


def _seasons(times: Grid, outlying: Mask) -> Mask:
    """The outliers that another year also had. A later year speaks only for a season of two months or more."""
    found = np.zeros(outlying.shape, dtype=bool)
    if not (cpas := np.flatnonzero(outlying.any(axis=0))).size:
        return found
    times, outlying = times[:, cpas], outlying[:, cpas]
    usual_so_far = (~outlying).cumsum(axis=0)
    lasts = _earlier(outlying, 1, False) | _earlier(outlying, -1, False)
    for apart in (years + slip for years in range(12, len(times) + 1, 12) for slip in (-1, 0, 1)):
        for months, counts in ((apart, True), (-apart, lasts)):
            ratio = times / _earlier(times, months, np.nan)
            # With no usual month between the two, it is a lasting fault and not a season.
            is_apart = usual_so_far != _earlier(usual_so_far, months, -1)
            found[:, cpas] |= counts & is_apart & (ratio < _LIKE_A_SEASON) & (ratio > 1 / _LIKE_A_SEASON)
    return found


def _add_if_earning(batch: Inspection, subject: str, parts: list[tuple[_Outliers, Mask]]) -> None:
    if not (parts := [(found, cells) for found, cells in parts if cells.any()]):
        return
    cells = np.any([cells for _, cells in parts], axis=0)
    factors = {name: np.where(of_part, 1 / found.times, 1.0) for found, of_part in parts for name in found.names}
    tonnes = gain_from_readings(batch.computed, cells, factors)
    cells &= tonnes > NOISE_T
    distance = np.array([np.where(of_part, np.abs(np.log(found.times)), 0) for found, of_part in parts])
    messages = []
    for cpa in np.flatnonzero(cells.any(axis=0)):
        part, row = np.unravel_index(distance[:, :, cpa].argmax(), distance.shape[:2])
        messages.append(_message(batch, parts[part][0], int(row), int(cpa)))
    names = [name for name in factors if name in batch.readings]
    behind = sum(np.where(factors[name] != 1, np.nan_to_num(batch.batch.reported[name]), 0) for name in names)
    batch.add(OUTLIER, subject, cells, messages, names, tonnes, blocks=True, values=[behind])


def _message(batch: Inspection, found: _Outliers, row: int, cpa: int) -> str:
    names = [name for name in found.names if name in batch.readings]
    value, times = np.nansum([batch.batch.reported[name][row, cpa] for name in names]), found.times[row, cpa]
    how_far = f"{figure(times)} times" if times > 1 else f"1/{figure(1 / times)} of"
    is_amount = batch.readings[names[0]].rollup == "sum"
    per = f" for each unit of {found.per}" if found.per else " for a day" if is_amount else ""
    month = month_text(batch.computed.timeline.month[row, cpa])
    what = f"{' + '.join(names)} is {figure(value)} in {month}"
    return f"{what}. That is {how_far} the usual{per}, and it raises the credits."
