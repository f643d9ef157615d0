"""Finds values far from a CPA's usual ones, as a wrong unit or a slipped decimal mark would leave them."""

from typing import Any

import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.readings.frame import reading_names
from poa.readings.upload_warnings import months_of

FACTOR = 5
"""Far is more than this many times the median, or less than the median divided by it. Zeros are left out."""
LEAST_HISTORY = 4
_GROUP = ["cpa", "step"]


def outliers(readings: pl.DataFrame, history: pl.DataFrame) -> pl.DataFrame:
    """For each CPA and reading, the first far value, with the median of `history` and a count of such values."""
    names = [name for name in reading_names(readings) if name in history.columns and _has_true_zero(name)]
    suspects = _suspects(readings, names) if history is readings and names else _beyond(readings, history, names)
    found = [_far(readings, history, name, cpas) for name, cpas in suspects.items()]
    return pl.concat(found).sort("file", "row", maintain_order=True) if found else pl.DataFrame()


def describe_outlier(row: dict[str, Any]) -> str:
    unit = READINGS[family_of(row["reading"])].unit
    more = f", as are {row['count'] - 1} more values" * (row["count"] > 1)
    usual = f"this CPA's usual {row['median']:.6g} {unit}"
    return f"{row['reading']} of {row['value']:.6g} {unit} is far from {usual}{more}; check the value and its unit"


def _has_true_zero(name: str) -> bool:
    """A ratio of two temperatures, or of two flags, means nothing."""
    reading = READINGS.get(family_of(name))
    return reading is not None and reading.low >= 0 and reading.rollup != "any"


def _least(rows: pl.DataFrame, name: str) -> pl.Expr:
    """Zeros are left out."""
    value = pl.col(name)
    return (pl.when(value > 0).then(value) if rows[name].min() == 0 else value).min()


def _suspects(readings: pl.DataFrame, names: list[str]) -> dict[str, pl.Series | None]:
    """Extremes cost far less than medians, and clear most CPAs."""
    is_wide = [pl.col(name).max() > FACTOR * _least(readings, name) for name in names]
    overall = readings.select(is_wide)
    if not (wide := [test for name, test in zip(names, is_wide, strict=True) if overall[name].any()]):
        return {}
    spread = readings.group_by("cpa").agg(wide)
    return {name: spread.filter(name)["cpa"] for name in spread.columns[1:] if spread[name].any()}


def _beyond(readings: pl.DataFrame, history: pl.DataFrame, names: list[str]) -> dict[str, pl.Series | None]:
    """The same for stored values: a median lies between their extremes, so only CPAs that spread widely can be far."""
    if not names:
        return {}

    def extremes(rows: pl.DataFrame) -> pl.DataFrame:
        least = (_least(rows, name).alias(f"{name} low") for name in names)
        return rows.group_by("cpa").agg(*least, pl.col(names).max().name.suffix(" high"))

    both = extremes(readings).join(extremes(history), "cpa", suffix=" before")
    spread = both.select(
        "cpa",
        *(
            (
                (pl.col(f"{name} high") > FACTOR * pl.col(f"{name} low before"))
                | (FACTOR * pl.col(f"{name} low") < pl.col(f"{name} high before"))
            ).alias(name)
            for name in names
        ),
    )
    return {name: spread.filter(name)["cpa"] for name in names if spread[name].any()}


def _far(readings: pl.DataFrame, history: pl.DataFrame, name: str, cpas: pl.Series | None) -> pl.DataFrame:
    value, median = pl.col("value"), pl.col("median")

    def positive(rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.select(*_GROUP, "time", "file", "row", value=name)
        return rows.filter(value > 0, True if cpas is None else pl.col("cpa").is_in(cpas.implode()))

    values = positive(readings)
    past = values if history is readings else positive(history)
    medians = past.group_by(_GROUP).agg(pl.len(), median=value.median()).filter(pl.col("len") >= LEAST_HISTORY)
    far = values.join(medians, _GROUP, maintain_order="left").filter(
        (value > FACTOR * median) | (value * FACTOR < median)
    )
    firsts = far.group_by("cpa", maintain_order=True).agg(
        pl.col("file", "row", "value", "median").first(), months_of(pl.col("time")), count=pl.len()
    )
    return firsts.with_columns(reading=pl.lit(name))
