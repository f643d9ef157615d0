"""Result tables by month, year and vintage. Months are whole numbers here; `for_display` spells them."""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cpa_types.engine.details import DAYS
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.terms import Grid
from poa.calculation.batch import Computed
from poa.calculation.credits import new_credits, whole_tonnes

By = Literal["month", "year", "vintage"]
EVERY_TABLE: tuple[By, ...] = ("month", "year", "vintage")
_KEYS: dict[By, tuple[str, ...]] = {"month": ("month",), "year": ("from", "to"), "vintage": ("vintage",)}
_COUNTS = ("gap_months", "days_with_data")


def batch_tables(computed: Computed, sound: Mask, wanted: Collection[By]) -> dict[By, pl.DataFrame]:
    timeline = computed.timeline
    counted = np.ascontiguousarray((timeline.active & sound).T)
    cpa = np.arange(len(counted)).repeat(counted.sum(axis=1))
    if not cpa.size:
        return {}
    cells = np.arange(counted.size).reshape(timeline.shape).T[counted]

    def flat(grid: NDArray[np.generic]) -> Grid:
        """CPA by CPA. A constant, such as a term that does not apply, takes no memory."""
        if not any(grid.strides):
            return np.broadcast_to(np.float64(grid.flat[0]) + 0.0, cells.shape)
        values = grid.take(cells)
        return np.add(values, 0, out=values)  # type: ignore[no-any-return]  # adding 0 turns -0 into 0

    grids = computed.results if set(wanted) - {"vintage"} else {"ER": computed.results["ER"]}
    values = {name: flat(grid) for name, grid in grids.items()}
    month, new_cpa = flat(timeline.month).astype(np.int32), _changes(cpa)
    year_end = computed.group.methodology.year_end_results
    tables: dict[By, pl.DataFrame] = {}
    for by in wanted:
        first = np.flatnonzero(new_cpa | _changes(month if by == "month" else flat(timeline.calendar[by])))
        last = np.append(first[1:], cells.size) - 1
        keys = {"month": [month[first]], "year": [month[first], month[last]], "vintage": [month[first] // 12]}[by]
        columns = {"cpa": computed.codes[cpa[first]], **dict(zip(_KEYS[by], keys, strict=True))}
        for name in ["ER"] if by == "vintage" else values:
            each = values[name]
            if not any(each.strides) and each[0] == 0:
                columns[name] = pl.zeros(first.size, eager=True)
            elif first.size == cells.size:
                columns[name] = each
            else:
                columns[name] = each[last] if name in year_end else np.add.reduceat(each, first)
        if by == "month" and first.size < cells.size:  # a month that a renewal splits is still one month
            columns["gap_months"] = np.minimum(columns["gap_months"], 1)
        tables[by] = pl.DataFrame(columns)
        if by == "month" and (days := computed.evaluation.batch.of_kind(DAYS)):
            most = np.add.reduceat(flat(np.maximum.reduce(list(days.values()))), first)
            tables[by] = tables[by].with_columns(days_with_data=pl.Series(most).replace(0, None))
    return tables


def _changes(values: NDArray[np.generic]) -> Mask:
    """Where a value is not the one before it."""
    return np.concatenate(([True], values[1:] != values[:-1]))


def assemble(by: By, parts: Sequence[pl.DataFrame], terms: Sequence[str]) -> pl.DataFrame:
    """One table with every column, whichever CPAs it holds. A term of another methodology is blank."""
    names = ["ER"] if by == "vintage" else [*terms, *["days_with_data"] * (by == "month")]
    schema = {"cpa": pl.String(), **dict.fromkeys(_KEYS[by], pl.Int32()), **dict.fromkeys(names, pl.Float64())}
    table = pl.concat([pl.DataFrame(schema=schema), *parts], how="diagonal")
    if by == "vintage":
        return table.with_columns(credits=new_credits(whole_tonnes(pl.col("ER"))))
    return table.with_columns(pl.col(name).cast(pl.Int32) for name in _COUNTS if name in names)


def in_order(table: pl.DataFrame, codes: Sequence[str]) -> pl.DataFrame:
    return table.sort(pl.col("cpa").cast(pl.Enum(codes)), maintain_order=True)


def spelt_month(name: str) -> pl.Expr:
    month = pl.col(name)
    return pl.format("{}-{}", month // 12, (month % 12 + 1).cast(pl.String).str.zfill(2)).alias(name)


def for_display(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(spelt_month(name) for name in ("month", "from", "to") if name in table.columns)
