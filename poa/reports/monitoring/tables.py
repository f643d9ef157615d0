"""The report's tables. Cells are spelt a column at a time, and only for the rows that are asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from poa.calculation.tables import spelt_month
from poa.months import month_text
from poa.reports.number_text import measured, tonnes

SHOWN = 300
"""A table of more rows is folded."""
_FIRST, _BLOCK = 30, 500

Form = Callable[[Any], str]
Kind = Literal["words", "code", "number"]


def whole(value: float) -> str:
    return f"{value:z,.0f}".replace("-", "−")


def signed(value: float) -> str:
    """With more decimals for a change that two would hide."""
    return (f"{value:+,.2f}" if abs(value) >= 0.005 else f"{value:+.6f}").replace("-", "−")


def percent(value: float) -> str:
    return f"{value:+,.1%}".replace("-", "−")


def share(value: float) -> str:
    """What falls short of the whole is never shown as 100%."""
    return f"{value if value > 1 - 1e-9 else min(value, 0.999):.1%}"


def number(value: float) -> str:
    return whole(value) if abs(value) >= 1000 else measured(value, 4)


def exact(value: float) -> str:
    return measured(value, 10)


def words(value: object) -> str:
    return str(value)


def code(value: object) -> str:
    """Text that is not to be broken across lines."""
    return str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some_cpas(codes: Sequence[str], most: int = 3) -> str:
    return ", ".join(codes) if len(codes) <= most else counted(len(codes), "CPA")


def months(first: str = "from", last: str = "to") -> pl.Expr:
    return (
        pl.when(pl.col(first) == pl.col(last))
        .then(spelt_month(first))
        .otherwise(spelt_month(first) + " to " + spelt_month(last))
    )


_KINDS: dict[Form, Kind] = {words: "words", code: "code", month_text: "code"}


@dataclass(frozen=True)
class Column:
    heading: str
    value: str | pl.Expr
    form: Form = words
    total: bool = False
    optional: bool = False
    """It is left out if it is empty."""

    @property
    def kind(self) -> Kind:
        return _KINDS.get(self.form, "number")


CPA = Column("CPA", "cpa", code)


def summed(heading: str, value: str | pl.Expr, form: Form = tonnes) -> Column:
    return Column(heading, value, form, total=True)


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[Column]
    values: list[pl.Series]
    folds: bool

    def __len__(self) -> int:
        return len(self.values[0])

    def unfolded(self) -> "Table":
        return replace(self, folds=False)

    @property
    def shown(self) -> int:
        return _FIRST if self.folds else len(self)

    def cells(self, first: int, stop: int) -> list[list[str]]:
        """Of those rows, a list for each column."""
        return [
            ["" if value is None else column.form(value) for value in series[first:stop].to_list()]
            for column, series in zip(self.columns, self.values, strict=True)
        ]

    @property
    def foot(self) -> list[str]:
        """The totals are of every row, folded or not."""
        if len(self) < 2 or not any(column.total for column in self.columns):
            return []
        sums = [c.form(series.sum()) if c.total else "" for c, series in zip(self.columns, self.values, strict=True)]
        return [f"All {len(self):,} rows" if self.folds else "Total", *sums[1:]]

    @property
    def folded(self) -> list[tuple[str, int, int]]:
        """Blocks of the other rows: a label, the first row and the one after the last."""
        blocks, keys = [], self.values[0]
        for at in range(_FIRST, len(self), _BLOCK) if self.folds else ():
            end = min(at + _BLOCK, len(self))
            blocks.append((f"Rows {at + 1:,} to {end:,} of {len(self):,}: {keys[at]} … {keys[end - 1]}", at, end))
        return blocks


def table(name: str, data: pl.DataFrame, columns: Sequence[Column | None]) -> Table:
    """A column that is None is left out."""
    found = [(column, data.select(column.value).to_series()) for column in columns if column]
    kept = [(column, series) for column, series in found if not column.optional or series.count()]
    return Table(name, [column for column, _ in kept], [series for _, series in kept], data.height > SHOWN)


def text_table(name: str, headings: Mapping[str, Form], rows: Iterable[Sequence[str | None]]) -> Table:
    """Of cells that are spelt already. A column with nothing in it is left out."""
    data = pl.DataFrame(list(rows), dict.fromkeys(headings, pl.String), orient="row")
    columns = [
        Column(heading, pl.col(heading).replace("", None), form, optional=at > 0)
        for at, (heading, form) in enumerate(headings.items())
    ]
    return table(name, data, columns)
