"""Which values differ between two sets of current readings."""

from collections.abc import Sequence

import polars as pl

from poa.readings.frame import KEYS, reading_names

_VALUE = ["cpa", "reading", "time", "step"]


def long_form(rows: pl.DataFrame, kept: Sequence[str] = ()) -> pl.DataFrame:
    """A row for each value: the key columns, any others that are `kept`, `reading` and `value`."""
    if not (names := reading_names(rows)):
        return pl.DataFrame(schema={**KEYS, "reading": pl.String(), "value": pl.Float64()})
    return rows.unpivot(names, index=[*KEYS, *kept], variable_name="reading").drop_nulls("value")


def differences(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """cpa, reading, time, step, old and new; null where a side has no value. The same value sent again is none."""
    sides = [
        long_form(rows).select(*_VALUE, pl.col("value").alias(name)) for name, rows in (("old", old), ("new", new))
    ]
    both = sides[0].join(sides[1], _VALUE, how="full", coalesce=True)
    return both.filter(pl.col("old").ne_missing(pl.col("new"))).sort("cpa", "time", "reading")
