"""Works out the interval that a file's rows cover."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from poa.readings.frame import DAY, MONTH, start_of
from poa.readings.times.grid import UNEVEN, gaps_of, local_steps, shown_steps
from poa.readings.times.unsettled import Unsettled

_ENOUGH_GAPS = 12
_FEW = 3
_TIME = pl.col("time")
_IS_START = _TIME.dt.day() == 1
_IS_END = _TIME.dt.day() == _TIME.dt.days_in_month()
_MOSTLY_MONTHS = (pl.max_horizontal(_IS_START.mean(), _IS_END.mean()) > 0.6) & (_TIME.n_unique() > 2)


@dataclass(frozen=True)
class Clues:
    says_month: bool
    """The dates stand under a header that says month."""
    has_sums: bool
    """Some value is a quantity, which the interval would change."""
    needs_grid: bool
    """Some value is a metered amount or a rate. Loads and samples may come at any time of day."""
    ends: bool
    usual: Callable[[], int | None]
    """The step of what these CPAs stored before. MONTH is 0, so it is true only for a finer one."""


def infer_step(rows: pl.DataFrame, clues: Clues) -> int | pl.Series:
    """From `cpa` and `time` of rows that all have a full date. One for each row, if it changes."""
    dates = rows.select(_TIME.unique())
    if dates.height == 1:
        return _lone(dates, clues)
    at_midnight = _all(dates, start_of(DAY) == _TIME)
    one_a_month = _all(dates, _IS_START) or _all(dates, _IS_END)
    if one_a_month and at_midnight:
        if dates.height <= _FEW and clues.has_sums and not clues.says_month and clues.usual():
            raise Unsettled("its few dates may be months, or days that correct the CPA's finer readings")
        return MONTH
    gaps = gaps_of(rows)
    commonest = int(gaps["gap"].mode().min() or DAY)  # type: ignore[arg-type]
    shown = set() if at_midnight else shown_steps(gaps)
    if min({commonest, *shown}) < DAY * 23 // 24:
        return _within_day(rows, gaps, min(commonest, DAY), shown, clues)
    if one_a_month:
        return MONTH
    if clues.says_month and not (commonest <= DAY and dates.select(_TIME.dt.day().n_unique()).item() > 12):
        return MONTH
    if not at_midnight and gaps.height < _ENOUGH_GAPS and _is_within_day(usual := clues.usual()):
        return usual or DAY
    if clues.has_sums:
        if _all(dates, _MOSTLY_MONTHS):
            raise Unsettled("most of its dates start or end a month, but not all, so rows may be months or days")
        if dates.height >= _FEW and _all(dates, _TIME.dt.day().n_unique() == 1) and not clues.usual():
            raise Unsettled("its dates all fall on one day of the month, so rows may be months or days")
        _refuse_coarser(rows.group_by("cpa").agg(coarse=_MOSTLY_MONTHS))
    return DAY


def _all(dates: pl.DataFrame, test: pl.Expr) -> bool:
    return bool(dates.select(test.all()).item())


def _is_within_day(step: int | None) -> bool:
    return step is not None and MONTH < step < DAY


def _lone(date: pl.DataFrame, clues: Clues) -> int:
    if clues.says_month:
        return MONTH
    at_midnight = _all(date, start_of(DAY) == _TIME)
    may_be_month = _all(date, _IS_START | _IS_END)
    if at_midnight and not may_be_month:
        return DAY
    usual = clues.usual()
    if usual is not None and (usual != MONTH or may_be_month):
        return DAY if at_midnight and usual != MONTH else usual
    if not clues.has_sums:
        return DAY
    choices = "a month or a day" if at_midnight else "a day or an hour"
    raise Unsettled(f"its only date, {date.item():%Y-%m-%d}, may stand for {choices}")


def _within_day(rows: pl.DataFrame, gaps: pl.DataFrame, step: int, shown: set[int], clues: Clues) -> int | pl.Series:
    gap = gaps["gap"]
    # A few corrected rows are as far apart as they happen to be.
    if gaps.height < _ENOUGH_GAPS and _is_within_day(usual := clues.usual()):
        step, shown = min(step, usual or step), set()
    least = int(gap.min())  # type: ignore[arg-type]
    if (gap == least).sum() >= _FEW and not (gap % least != 0).any() and least < step and DAY % least == 0:
        shown = shown | {least}  # so many rows are missing that the commonest gap is not the step
    try:
        if len(steps := {each for each in (step, *shown) if DAY % each == 0}) > 1:
            found = local_steps(rows, steps, clues.ends)
            return found if found.n_unique() > 1 else int(found[0])
        if DAY % step or (gap % step != 0).any():
            raise Unsettled(UNEVEN)
    except Unsettled as doubt:
        if not clues.needs_grid:
            return DAY
        mend = "set `step` in a map, to day, hour or such as 15 minutes, and `combine: true` if several rows share one"
        raise Unsettled(UNEVEN, mend=mend) from doubt
    if clues.has_sums and least == step:
        _refuse_coarser(gaps.group_by("cpa").agg(coarse=(pl.col("gap").min() > step) & (pl.len() > 1)))
    return step


def _refuse_coarser(cpas: pl.DataFrame) -> None:
    if codes := sorted(cpas.filter("coarse")["cpa"]):
        raise Unsettled(
            f"the rows of {codes[0]} are further apart than the others", mend="send them in a file of their own"
        )
