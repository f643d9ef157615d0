"""The grid on which a logger's stamps lie, though its clock wavers and its step may change."""

import numpy as np
import polars as pl

from poa.readings.frame import DAY, runs_of, seconds
from poa.readings.times.row_times import OFFSET
from poa.readings.times.unsettled import Unsettled

RUN = 6
"""This many equal gaps in a row show a step."""
UNEVEN = "its times are not evenly spaced, so the interval of a row is not known"
_TIME, _GAP = pl.col("time"), pl.col("gap")


def snapped(rows: pl.DataFrame) -> pl.DataFrame:
    """Moves stamps that are a few seconds off the minute onto it. Steady ones such as 23:59:59 stay."""
    drift = (_TIME.dt.second().cast(pl.Int32) + 30) % 60 - 30
    times = rows.select(_TIME.unique().sort())
    least, most, usual = times.select(least=drift.min(), most=drift.max(), usual=drift.mode().min()).row(0)
    if least == most:
        return rows
    gap = gaps_of(rows)["gap"].median()
    phase = 0 if least <= 0 <= most else usual
    if not isinstance(gap, float) or gap < 55 or max(most - phase, phase - least) > min(29, max(5, gap / 60)):
        return rows
    return rows.with_columns(_TIME + seconds(phase - drift))


def gaps_of(rows: pl.DataFrame) -> pl.DataFrame:
    """Seconds between each CPA's consecutive times."""
    gap = pl.when(pl.col("cpa") == pl.col("cpa").shift()).then(pl.col("at").diff()).alias("gap")
    gaps = (instants := _instants(rows)).select("cpa", gap)
    if (gaps["gap"] < 0).any() or not runs_of(gaps["cpa"])[0].is_unique().all():  # most files need no sorting
        gaps = instants.sort("cpa", "at").select("cpa", gap)
    return gaps.filter(_GAP > 0)


def _instants(rows: pl.DataFrame) -> pl.DataFrame:
    at = _TIME.dt.epoch("s")
    return rows.select("cpa", at=at - pl.col(OFFSET).fill_null(0) if OFFSET in rows.columns else at)


def shown_steps(gaps: pl.DataFrame) -> set[int]:
    """The gaps that divide a day and come in a run."""
    if gaps["gap"].min() == gaps["gap"].max():
        return set()
    gap = gaps["gap"].to_numpy()
    firsts = np.union1d(runs_of(gaps["cpa"])[1], np.flatnonzero(gap[1:] != gap[:-1]) + 1)
    return {
        each for each in np.unique(gap[firsts[np.diff(firsts, append=gap.size) >= RUN]]).tolist() if DAY % each == 0
    }


def _in_run() -> pl.Expr:
    return (pl.len().over(pl.struct("cpa", "gap").rle_id()) >= RUN) & (DAY % _GAP == 0)


def local_steps(rows: pl.DataFrame, steps: set[int], ends: bool) -> pl.Series:
    """For each row, the one of `steps` that the rows around it keep. Between two runs it is the shorter."""
    instants = _instants(rows)
    ordered = instants.unique().sort("cpa", "at", descending=ends)
    ordered = ordered.with_columns(gap=pl.col("at").diff(-1).abs().over("cpa"))
    shown = pl.when(_in_run()).then(_GAP)
    ordered = ordered.with_columns(shown=shown).with_columns(
        before=pl.col("shown").forward_fill().over("cpa"), after=pl.col("shown").backward_fill().over("cpa")
    )
    bound = pl.min_horizontal("before", "after").fill_null(min(steps))
    is_change = pl.col("before") != pl.col("after")
    longest_first = sorted(steps, reverse=True)
    step = pl.coalesce(
        pl.when(_GAP.is_null()).then(bound),
        *(pl.when((bound >= each) & (_GAP % each == 0)).then(each) for each in longest_first),
        *(pl.when(is_change & (bound >= each) & (each <= _GAP)).then(each) for each in longest_first),
    )
    ordered = ordered.select("cpa", "at", step=step.cast(pl.UInt32))
    if ordered["step"].has_nulls():
        raise Unsettled(UNEVEN)
    return instants.join(ordered, ["cpa", "at"], "left", maintain_order="left")["step"]
