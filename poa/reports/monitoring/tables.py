"""The report's tables. Cells are escaped here, a column at a time, since a template is slow over a million."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import polars as pl
from markupsafe import Markup

from poa.calculation.tables import spelt_month
from poa.months import month_text
from poa.reports.number_text import tonnes

SHOWN = 300
"""A table of more rows is folded."""
_FIRST, _BLOCK = 30, 500


def whole(value: float) -> str:
    return f"{value:,}".replace("-", "−")


def signed(value: float) -> str:
    """With more decimals for a change that two would hide."""
    return (f"{value:+,.2f}" if abs(value) >= 0.005 else f"{value:+.6f}").replace("-", "−")


def percent(value: float) -> str:
    return f"{value:+,.1%}".replace("-", "−")


def number(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}").replace("-", "−")


def words(value: object) -> str:
    return escape(str(value))


def code(value: object) -> str:
    """Text that is not to be broken across lines."""
    return escape(str(value))


def months(first: str = "from", last: str = "to") -> pl.Expr:
    return (
        pl.when(pl.col(first) == pl.col(last))
        .then(spelt_month(first))
        .otherwise(spelt_month(first) + " to " + spelt_month(last))
    )


_CELL = {words: "<td class=w>", code: "<td class=c>", month_text: "<td class=c>"}


@dataclass(frozen=True)
class Column:
    heading: str
    value: str | pl.Expr
    form: Callable[[Any], str] = words
    total: bool = False


def summed(heading: str, value: str | pl.Expr, form: Callable[[Any], str] = tonnes) -> Column:
    return Column(heading, value, form, total=True)


@dataclass(frozen=True)
class Table:
    name: str
    head: Markup
    rows: list[str]
    keys: list[Any]
    foot: Markup
    folds: bool

    def __len__(self) -> int:
        return len(self.rows)

    def unfolded(self) -> "Table":
        return replace(self, folds=False)

    @property
    def shown(self) -> int:
        return _FIRST if self.folds else len(self)

    @property
    def open_rows(self) -> Markup:
        return Markup("\n".join(self.rows[: self.shown]))

    @property
    def folded(self) -> list[tuple[str, Markup]]:
        """Blocks of the other rows, each with its label."""
        blocks = []
        for at in range(_FIRST, len(self), _BLOCK) if self.folds else ():
            end = min(at + _BLOCK, len(self))
            label = f"Rows {at + 1:,} to {end:,} of {len(self):,}: {self.keys[at]} … {self.keys[end - 1]}"
            blocks.append((label, Markup("\n".join(self.rows[at:end]))))
        return blocks


def table(name: str, data: pl.DataFrame, columns: Sequence[Column | None]) -> Table:
    """A column that is None is left out. The totals are of every row, folded or not."""
    kept = [column for column in columns if column]
    values = [data.select(column.value).to_series() for column in kept]
    opening = [_CELL.get(column.form, "<td>") for column in kept]
    cells = [
        [tag if value is None else tag + column.form(value) for value in series.to_list()]
        for column, tag, series in zip(kept, opening, values, strict=True)
    ]
    head = "".join(
        f"<th scope=col{' class=w' * (column.form in _CELL)}>{escape(column.heading)}</th>" for column in kept
    )
    foot = ""
    if data.height > 1 and any(column.total for column in kept):
        sums = (column.form(series.sum()) if column.total else "" for column, series in zip(kept, values, strict=True))
        label = "Total" if data.height <= SHOWN else f"All {data.height:,} rows"
        foot = f"<tr><td class=c>{label}" + "".join(f"<td>{each}" for each in list(sums)[1:])
    rows = ["<tr>" + "".join(row) for row in zip(*cells, strict=True)]
    return Table(name, Markup(head), rows, values[0].to_list(), Markup(foot), data.height > SHOWN)
