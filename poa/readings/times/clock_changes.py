"""Fits the hour that repeats in autumn, and the one that spring skips, onto the site's clock."""

import polars as pl

from poa.readings.frame import DAY, MONTH, seconds
from poa.readings.times.row_times import OFFSET

_TIME, _STEP, _OFFSET = pl.col("time"), pl.col("step"), pl.col(OFFSET)
_SLOT = ["cpa", "time", "step"]


def fit_clock_changes(readings: pl.DataFrame) -> pl.DataFrame:
    """Two rows at one time with different offsets share its interval, and the row before a skipped hour takes it in."""
    if OFFSET not in readings.columns:
        return readings
    is_fine = _STEP.is_between(MONTH, DAY, closed="none") & _OFFSET.is_not_null()
    slots = readings.filter(is_fine).select(*_SLOT, OFFSET).unique()
    instant = _TIME - seconds(_OFFSET)
    slots = slots.with_columns(instant=instant).sort("cpa", "step", "instant")
    is_twin, is_second = _OFFSET.n_unique().over(_SLOT) == 2, _OFFSET.max().over(_SLOT) > _OFFSET
    skipped = _OFFSET.shift(-1).over("cpa", "step") - _OFFSET
    follows = pl.col("instant").shift(-1) == pl.col("instant") + seconds(_STEP)
    stays_in_day = _TIME.dt.epoch("s") % DAY + _STEP + skipped <= DAY
    step = pl.when(is_twin).then(_STEP // 2).when((skipped > 0) & follows & stays_in_day).then(_STEP + skipped)
    slots = slots.select(
        *_SLOT, OFFSET, _time=pl.when(is_twin & is_second).then(_TIME + seconds(_STEP // 2)), _step=step.cast(pl.UInt32)
    )
    moved = readings.join(slots.drop_nulls("_step"), [*_SLOT, OFFSET], "left", maintain_order="left")
    return moved.with_columns(time=pl.coalesce("_time", "time"), step=pl.coalesce("_step", "step")).drop(
        "_time", "_step"
    )


def without_repeated_hour(registers: pl.DataFrame) -> pl.DataFrame:
    """A register that is read again at a time which the clock has passed is left to its next reading."""
    if OFFSET not in registers.columns:
        return registers
    ordered = registers.sort(_TIME - seconds(_OFFSET.fill_null(0)), maintain_order=True)
    ordered = ordered.with_columns(_latest=_TIME.cum_max().over("cpa"))
    return ordered.filter(_OFFSET.first().over("cpa", "_latest").eq_missing(_OFFSET)).drop("_latest")
