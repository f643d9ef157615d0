"""Works out the interval that a file's rows cover."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from poa.readings.frame import DAY, MONTH, start_of
from poa.readings.times.dates import Unsettled

STEPS = {"month": MONTH, "day": DAY, "hour": 3600}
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
    usual: Callable[[], int | None]
    """The step of what these CPAs stored before. MONTH is 0, so it is true only for a finer one."""


def describe_step(step: int) -> str:
    named = {seconds: name for name, seconds in STEPS.items()}
    return named.get(step) or (f"{step // 60} minutes" if step % 60 == 0 else f"{step} seconds")


def infer_step(rows: pl.DataFrame, clues: Clues) -> int:
    """From `cpa` and `time` of rows that all have a full date."""
    dates = rows.select(_TIME.unique())
    if dates.height == 1:
        return _lone(dates, clues)
    at_midnight = _all(dates, start_of(DAY) == _TIME)
    one_a_month = _all(dates, _IS_START) or _all(dates, _IS_END)
    if one_a_month and at_midnight:
        if dates.height <= _FEW and clues.has_sums and not clues.says_month and clues.usual():
            raise Unsettled("its few dates may be months, or days that correct the CPA's finer readings")
        return MONTH
    gaps = _gaps(rows)
    commonest = int(gaps["gap"].mode().min() or DAY)  # type: ignore[arg-type]
    if commonest < DAY * 23 // 24:
        return _within_day(gaps, commonest, clues)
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


def _gaps(rows: pl.DataFrame) -> pl.DataFrame:
    """Seconds between each CPA's consecutive times."""
    ordered = rows.select("cpa", "time").sort("cpa", "time")
    gaps = ordered.select(
        "cpa", gap=pl.when(pl.col("cpa") == pl.col("cpa").shift()).then(_TIME.diff().dt.total_seconds())
    )
    return gaps.filter(pl.col("gap") > 0)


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


def _within_day(gaps: pl.DataFrame, step: int, clues: Clues) -> int:
    # A few corrected rows are as far apart as they happen to be.
    if gaps.height < _ENOUGH_GAPS and _is_within_day(usual := clues.usual()):
        step = min(step, usual or step)
    if DAY % step or (gaps["gap"] % step != 0).any():
        raise Unsettled("its times are not evenly spaced, so the interval of a row is not known")
    if clues.has_sums and gaps["gap"].min() == step:
        _refuse_coarser(gaps.group_by("cpa").agg(coarse=(pl.col("gap").min() > step) & (pl.len() > 1)))
    return step


def _refuse_coarser(cpas: pl.DataFrame) -> None:
    if codes := sorted(cpas.filter("coarse")["cpa"]):
        raise Unsettled(f"the rows of {codes[0]} are further apart than the others; send them in a file of their own")
