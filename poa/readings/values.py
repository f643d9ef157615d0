"""Converts a file's numbers to standard units, and refuses those that cannot be true."""

import math
from typing import Any

import polars as pl

from poa.errors import Problem
from poa.files.numbers import Numbers
from poa.files.problem_list import ProblemList
from poa.files.table import trimmed
from poa.readings.columns.headers import Quantity
from poa.readings.columns.layout import Column, Layout
from poa.readings.columns.units import Unit, parse_unit
from poa.readings.frame import DAY, MONTH

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "x"), "1"),
    **dict.fromkeys(("false", "no", "n"), "0"),
}


def spell_flags(body: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Writes yes and no as 1 and 0 in the columns that hold flags."""
    keys = [column.key for column, quantity in layout.quantities if quantity.reading.rollup == "any"]
    return body.with_columns(
        trimmed(pl.col(key)).str.to_lowercase().replace_strict(_FLAGS, default=pl.col(key))
        for key in keys
        if body[key].dtype == pl.String
    )


def as_written(rows: pl.Series, numbers: Numbers, layout: Layout, problems: ProblemList) -> list[pl.Series]:
    """Each reading in its column's unit. 15% in a column of fractions is 0.15."""
    return [
        _without_percent(rows, numbers, column, quantity, layout, problems).alias(quantity.name)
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


def standardise(rows: pl.DataFrame, step: int, layout: Layout, problems: ProblemList) -> pl.DataFrame:
    """`rows` has `row`, `time`, and the readings as written."""
    standard = rows.with_columns(
        _convert(pl.col(q.name), q.unit, step) for _, q in layout.quantities if q.unit != Unit()
    )
    for column, quantity in layout.quantities:
        if not _is_plainly_sound(standard[quantity.name], quantity):
            cells = standard.select("row", value=quantity.name, written=rows[quantity.name])
            _refuse_impossible(cells, column, quantity, layout, problems)
    return standard


def _convert(value: pl.Expr, unit: Unit, step: int) -> pl.Expr:
    value = (value - unit.zero) * float(unit.scale.numerator) / float(unit.scale.denominator)
    if unit.per is not None and unit.per != step:
        month = pl.col("time").dt.days_in_month().cast(pl.Float64) * DAY
        value = value * (month if step == MONTH else step) / (month if unit.per == MONTH else unit.per)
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
        return "is negative, which this reading cannot be; leave the cell empty if there is no reading"
    if reading.low <= value <= reading.high:
        mend = f"write {value * 100:.12g} or make the unit (fraction), and if it is truly that low, write 0"
        return f"looks like a fraction; if it is one, {mend}"
    limits = f"is impossible: {quantity.name} runs from {reading.low:g} to {reading.high:g} {reading.unit}"
    for label, name in (("K", "kelvin"), ("°C", "Celsius"), ("°F", "Fahrenheit")):
        unit = parse_unit(label, reading)
        if unit and reading.low <= (written - unit.zero) * unit.scale <= reading.high:
            return f"{limits}; if it is {name}, make the unit ({label})"
    return f"{limits}; check the value and the column's unit"
