"""Meter registers, which count up. The rise between two readings is spread evenly over the time between them.

The readings are what is stored, and the amounts are worked out from those that stand. So uploads may come in any
order, and be corrected or withdrawn. A reading is a row with the frame's keys, whose `time` is when it was read.
"""

from collections.abc import Sequence
from typing import Any

import polars as pl

from poa.errors import Problem
from poa.files import limits
from poa.files.large_upload_gate import weigh
from poa.readings.frame import DAY, KEYS, MONTH, OTHERS, SOURCE, month_number
from poa.readings.upload_warnings import WarningList

REGISTER, COUNT, FACTOR, FELL = "_register", "_count", "_factor", "_fell"
"""The reading's name; what the meter showed; what turns a rise into an amount; whether one of several meters fell."""
COLUMNS = pl.Schema({**KEYS, REGISTER: pl.String(), COUNT: pl.Float64(), FACTOR: pl.Float64(), FELL: pl.Boolean()})
_TIME, _SINCE, _COUNT, _RISE = pl.col("time"), pl.col("since"), pl.col(COUNT), pl.col("rise")
_BEFORE = [f"{name}_before" for name in SOURCE]


def split(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Stored rows, as those of values and those of registers."""
    if REGISTER not in rows.columns:
        return rows, COLUMNS.to_frame()
    is_register = rows[REGISTER].is_not_null()
    return rows.filter(~is_register).drop(REGISTER, COUNT, FACTOR, FELL), rows.filter(is_register).select(
        COLUMNS.names()
    )


def rises(registers: pl.DataFrame, by: Sequence[str] = ()) -> pl.DataFrame:
    """Each reading that stands, with its `rise` `since` the one before, and whether that is `sound`."""
    ordered = registers.sort("cpa", REGISTER, *by, "time", "upload")
    ordered = ordered.with_columns(meter=pl.struct("cpa", REGISTER, *by).rle_id())
    meter = pl.col("meter")

    def neighbour(value: pl.Expr, back: int = 1) -> pl.Expr:
        return pl.when(meter == meter.shift(back)).then(value.shift(back))

    rows = ordered.filter(_TIME.ne_missing(neighbour(_TIME, -1))).with_columns(
        *(neighbour(pl.col(name)).alias(before) for name, before in zip(SOURCE, _BEFORE, strict=True)),
        since=neighbour(_TIME),
        before=neighbour(_COUNT),
        monthly=(pl.col("step") == MONTH) & (pl.col("step").shift() == MONTH),
    )
    rows = rows.with_columns(rise=(_COUNT - pl.col("before")).round(9))
    rows = rows.with_columns(rate=_RISE / (_TIME - _SINCE).dt.total_seconds())
    if not (rows["rise"] < 0).any():
        return rows.with_columns(sound=_RISE.is_not_null() & ~pl.col(FELL).fill_null(False))

    def at_last_fall(value: pl.Expr) -> pl.Expr:
        return pl.when(_RISE < 0).then(value).forward_fill().over(meter)

    # A register that drops out and comes back, or has one digit wrong, has not really risen by all of its leap.
    level, usual = at_last_fall(pl.col("before")), at_last_fall(pl.col("rate").shift().abs().fill_null(0))
    regains = (pl.col("before") < level) & (level <= _COUNT)
    leaps_back = regains & (at_last_fall(-_RISE) < 2 * _RISE) & (pl.col("rate") > 1.5 * usual)
    net = neighbour(_COUNT, -1) - pl.col("before")
    is_spike = (net >= 0) & (5 * net < _RISE)
    return rows.with_columns(sound=(_RISE >= 0) & ~(pl.col(FELL) | leaps_back | is_spike).fill_null(False))


def amounts(found: pl.DataFrame) -> pl.DataFrame:
    """From `rises`, rows of the frame. Each belongs to the later of its two uploads, and names the other reading."""
    found = found.filter("sound").with_columns(
        amount=_RISE * pl.col(FACTOR), length=(_TIME - _SINCE).dt.total_seconds()
    )
    if found.is_empty():
        return KEYS.to_frame()
    start, end = _SINCE.dt.epoch("s"), _TIME.dt.epoch("s")
    first = pl.when("monthly").then(month_number(_SINCE)).otherwise(start // DAY)
    after = pl.when("monthly").then(month_number(_TIME)).otherwise((end + DAY - 1) // DAY)
    count = found.select((after - first).sum()).item()
    limits.check(count, limits.MAX_ROWS, "rows, once each register's rises are spread over their days", None)
    weigh(cells=count * len(COLUMNS))
    pieces = found.with_columns(piece=pl.int_ranges(first, after)).explode("piece")

    def edge(piece: pl.Expr) -> pl.Expr:
        month = pl.when("monthly").then(piece).otherwise(2000 * 12)
        return pl.when("monthly").then(pl.datetime(month // 12, month % 12 + 1, 1).dt.epoch("s")).otherwise(piece * DAY)

    begins, ends = pl.max_horizontal(edge(pl.col("piece")), start), pl.min_horizontal(edge(pl.col("piece") + 1), end)
    is_older = pl.col("upload") < pl.col(_BEFORE[0])
    pieces = pieces.select(
        "cpa",
        REGISTER,
        *(pl.when(is_older).then(b).otherwise(a).alias(a) for a, b in zip(SOURCE, _BEFORE, strict=True)),
        *(pl.when(is_older).then(a).otherwise(b).alias(b) for a, b in zip(SOURCE, _BEFORE, strict=True)),
        time=(begins * 1000).cast(KEYS["time"]),
        step=pl.when("monthly").then(MONTH).otherwise(ends - begins).cast(KEYS["step"]),
        amount=pl.col("amount") * ((ends - begins) / pl.col("length")),
    )
    wide = pieces.pivot(REGISTER, index=[*KEYS, *_BEFORE], values="amount", sort_columns=True)
    other = pl.struct(pl.col(before).alias(name) for name, before in zip(SOURCE, _BEFORE, strict=True))
    return wide.with_columns(pl.concat_list(other).alias(OTHERS)).drop(_BEFORE).sort("cpa", "time", "step", "row")


def warn_of_silence(found: pl.DataFrame, upload: int, names: Sequence[str], warnings: WarningList) -> None:
    """Of the `rises` that an upload's readings begin or end, and that give no amount. `names` are of its files."""
    is_own, follows_own = pl.col("upload") == upload, pl.col(_BEFORE[0]) == upload
    found = found.with_columns(
        *(pl.when(is_own).then(name).otherwise(f"{name}_before").alias(name) for name in ("file", "row")),
        reading=REGISTER,
    )
    last = (_TIME - pl.duration(seconds=1)).dt.truncate("1mo")
    months = pl.datetime_ranges(_SINCE.dt.truncate("1mo"), last, "1mo").list.eval(pl.element().dt.strftime("%Y-%m"))

    def of_fall(row: dict[str, Any]) -> Problem:
        moves = f"goes from {row['before']:.12g} to {row[COUNT]:.12g}"
        how = "falls" if row["rise"] < 0 else "has a meter that falls" if row[FELL] else "leaps, next to a fall"
        span = f"{row['since']:%Y-%m-%d %H:%M} to {row['time']:%Y-%m-%d %H:%M}"
        message = f"the register of {row[REGISTER]} {how}: it {moves}, so the time from {span} is silent"
        return Problem(f"{message}; if a reading is wrong, correct it", names[row["file"]], row["row"], cpa=row["cpa"])

    def of_lone(row: dict[str, Any]) -> Problem:
        message = f"is the only reading of the register of {row[REGISTER]}, and gives no amount until there is another"
        return Problem(message, names[row["file"]], row["row"], cpa=row["cpa"])

    falls = found.filter(is_own | follows_own, _SINCE.is_not_null(), ~pl.col("sound"))
    warnings.add_rows("register_fall", falls.with_columns(months=months) if falls.height else falls, of_fall)
    warnings.add_rows("register_start", found.filter(is_own, pl.len().over("meter") == 1).drop("time"), of_lone)
