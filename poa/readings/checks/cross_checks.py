"""Applies the relations that should hold between a month's readings."""

import inspect

import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.plausibility import CROSS_CHECKS, CrossCheck
from poa.readings.frame import KEYS, month_start, reading_names
from poa.readings.upload_warnings import months_of

CHECKED = frozenset(name for check in CROSS_CHECKS for name in inspect.signature(check).parameters)
_PLACE = ("cpa", "time", "file", "row")
_NONE = KEYS.to_frame().select(_PLACE)


def by_month(readings: pl.DataFrame) -> pl.DataFrame:
    """The readings that are checked, with the place of each month's first row."""

    def rolled_up(name: str) -> pl.Expr:
        values = pl.col(name)
        return pl.when(values.count() > 0).then(values.sum()) if READINGS[name].rollup == "sum" else values.mean()

    names = [name for name in reading_names(readings) if name in CHECKED]
    months = readings.group_by("cpa", month_start(readings), maintain_order=True)
    return months.agg(pl.col("file", "row").first(), *map(rolled_up, names))


def breaches(months: pl.DataFrame, check: CrossCheck) -> pl.DataFrame:
    arguments = {}
    for name, parameter in inspect.signature(check).parameters.items():
        is_optional = parameter.default is not parameter.empty
        if name in months.columns:
            arguments[name] = pl.col(name).fill_null(parameter.default) if is_optional else pl.col(name)
        elif not is_optional:
            return _NONE
    return months.select(*_PLACE, fails=check(**arguments)).filter("fails").drop("fails")


def first_breaches(found: pl.DataFrame, check: CrossCheck) -> pl.DataFrame:
    """One for each CPA, with its `message`."""
    if found.is_empty():
        return found
    firsts = found.group_by("cpa", maintain_order=True).agg(
        pl.col("time", "file", "row").first(), months_of(pl.col("time")), more=pl.len() - 1
    )
    more = pl.when(pl.col("more") > 0).then(pl.format(" and {} more months", "more")).otherwise(pl.lit(""))
    month = pl.col("time").dt.strftime("%Y-%m")
    names = [name for name, each in inspect.signature(check).parameters.items() if each.default is each.empty]
    return firsts.with_columns(
        readings=pl.lit(names), message=pl.format("{}, in {}{}", pl.lit(CROSS_CHECKS[check]), month, more)
    )
