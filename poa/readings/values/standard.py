"""Converts a file's numbers to standard units, and refuses those that cannot be true."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from poa.errors import Problem
from poa.files.numbers import Numbers
from poa.files.problem_list import ProblemList
from poa.files.table import trimmed
from poa.readings.columns.column import Column
from poa.readings.columns.headers import Quantity
from poa.readings.columns.layout import Held, Layout
from poa.readings.columns.units import Unit, parse_unit
from poa.readings.file_job import FileJob
from poa.readings.frame import DAY, MONTH

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "x", "on"), "1"),
    **dict.fromkeys(("false", "no", "n", "off"), "0"),
}


def spell_flags(body: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Writes yes and no as 1 and 0 in the columns that hold flags, or the share of the time for which one is set."""
    keys = [
        column.key for column, quantity in layout.quantities if not quantity.reading.unit and quantity.reading.high == 1
    ]
    return body.with_columns(
        trimmed(pl.col(key)).str.to_lowercase().replace_strict(_FLAGS, default=pl.col(key))
        for key in keys
        if body[key].dtype == pl.String
    )


def as_written(rows: pl.Series, numbers: Numbers, layout: Layout, problems: ProblemList) -> list[pl.Series]:
    """Each reading in its column's unit. 15% in a column of fractions is 0.15."""
    return [
        _without_percent(rows, numbers, column, quantity, layout, problems).alias(column.key)
        for column, quantity in layout.quantities
    ]


def _without_percent(
    rows: pl.Series, numbers: Numbers, column: Column, quantity: Quantity, layout: Layout, problems: ProblemList
) -> pl.Series:
    values = numbers.values[column.key]
    if (is_percent := numbers.percent.get(column.key)) is None:
        return values
    if percent := parse_unit("%", quantity.reading):
        ratio = percent.scale / quantity.unit.scale
        return (values * ratio.numerator / ratio.denominator).zip_with(is_percent, values)
    message = f"is a percentage, but the column is in {quantity.unit_text or 'plain numbers'}"
    wrong = rows.filter(is_percent & values.is_not_null()).to_frame()
    problems.add_rows(wrong, lambda cell: layout.problem(message, cell["row"], column))
    return values.clone().scatter(is_percent.arg_true(), None)


def standardise(
    rows: pl.DataFrame, step: int | pl.Series, held: Held, factors: Mapping[str, float | pl.Series | None], job: FileJob
) -> pl.DataFrame:
    """`rows` has `row`, `time`, and each of `held` as written. `factors` are further ones, by a column's key."""
    standard = rows.with_columns(
        _convert(pl.col(column.key), quantity.unit, step, factors.get(column.key))
        for column, quantity in held
        if quantity.unit != Unit()
    )
    for column, quantity in held:
        if not _is_plainly_sound(standard[column.key], quantity):
            cells = standard.select("row", value=column.key, written=rows[column.key])
            _refuse_impossible(cells, column, quantity, job.layout, job.problems)
    return standard


def _convert(value: pl.Expr, unit: Unit, step: int | pl.Series, factor: float | pl.Series | None) -> pl.Expr:
    value = (value - unit.zero) * float(unit.scale.numerator) / float(unit.scale.denominator)
    if unit.per is not None and not (isinstance(step, int) and unit.per == step):
        month = pl.col("time").dt.days_in_month().cast(pl.Float64) * DAY
        length = month if isinstance(step, int) and step == MONTH else pl.lit(step)
        value = value * length / (month if unit.per == MONTH else unit.per)
    if factor is not None:
        value = value * pl.lit(factor)
    # 303.15 K must be 30 °C exactly, or it would fall on the other side of a limit.
    return value.round(10) if unit.zero else value


def _is_plainly_sound(values: pl.Series, quantity: Quantity) -> bool:
    reading = quantity.reading
    least, most = values.min(), values.max()
    if not isinstance(least, float) or not isinstance(most, float):
        return True
    no_fractions = not reading.least_nonzero or least >= reading.least_nonzero
    return reading.low <= least and most <= reading.high and no_fractions and reading.rollup != "any"


def _refuse_impossible(
    cells: pl.DataFrame, column: Column, quantity: Quantity, layout: Layout, problems: ProblemList
) -> None:
    reading, value = quantity.reading, pl.col("value")
    impossible = ~value.is_between(reading.low, reading.high) | ((value > 0) & (value < reading.least_nonzero))
    if reading.rollup == "any":
        impossible = (value != 0) & (value != 1)

    def describe(cell: dict[str, Any]) -> Problem:
        written = f"{cell['written']:.12g} {quantity.unit_text}".strip()
        return layout.problem(f"{written} {_why(cell['value'], cell['written'], quantity)}", cell["row"], column)

    problems.add_rows(cells.filter(impossible), describe)


def _why(value: float, written: float, quantity: Quantity) -> str:
    reading = quantity.reading
    if reading.rollup == "any":
        return "is neither yes nor no; write 1 or 0"
    if not math.isfinite(value):
        return "is not a finite number"
    if value < 0 <= reading.low:
        return "is negative, which this reading cannot be; if it stands for no value, list it under `missing` in a map"
    if reading.low <= value <= reading.high:
        mend = f"write {value * 100:.12g} or make the unit (fraction), and if it is truly that low, write 0"
        return f"looks like a fraction; if it is one, {mend}"
    limits = f"is impossible: {quantity.name} runs from {reading.low:g} to {reading.high:g} {reading.unit}"
    for label, name in (("K", "kelvin"), ("°C", "Celsius"), ("°F", "Fahrenheit")):
        unit = parse_unit(label, reading)
        if unit and reading.low <= (written - unit.zero) * unit.scale <= reading.high:
            return f"{limits}; if it is {name}, make the unit ({label})"
    return f"{limits}; check it and the column's unit, or list it under `missing` in a map if it stands for no value"
