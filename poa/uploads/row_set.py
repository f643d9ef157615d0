"""Some CPAs' rows at one moment: those at hand, and blocks that are read only for the months that are wanted."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import polars as pl

from poa.readings.current import current
from poa.readings.differences import long_form
from poa.readings.frame import KEYS, combine, month_number, reading_names, without_empty_columns
from poa.storage.archive import Archive
from poa.uploads.blocks import read_blocks

ROWS_AT_ONCE = 500_000
"""Bounds the memory, however long the history."""
CPA_MONTH = ["cpa", "month"]
_MONTH = month_number(pl.col("time"))


@dataclass(frozen=True)
class RowSet:
    archive: Archive
    loose: pl.DataFrame
    """Monthly rows, the amounts of registers, and all rows of archive format 1. Superseded ones are among them."""
    blocks: pl.DataFrame

    def of(self, codes: Collection[str]) -> "RowSet":
        is_wanted = pl.col("cpa").is_in(list(codes))
        return replace(self, loose=self.loose.filter(is_wanted), blocks=self.blocks.filter(is_wanted))

    def months(self) -> pl.DataFrame:
        """Each CPA-month that may have rows, with about how many, and a `mark` that changes whenever they do."""
        first, last = pl.col("first_month"), pl.col("last_month")
        of_blocks = self.blocks.select(
            "cpa",
            month=pl.int_ranges(first, last + 1, dtype=pl.Int32),
            rows=pl.col("rows") // (last - first + 1),
            mark=pl.struct("upload", "sha256", "offset").hash(),
        ).explode("month")
        values = long_form(self.loose).select(
            "cpa", month=_MONTH, rows=pl.lit(1, pl.Int64), mark=pl.struct(*KEYS, "reading", "value").hash()
        )
        both = pl.concat([of_blocks.drop_nulls(), values])
        return both.group_by(CPA_MONTH).agg(pl.sum("rows"), pl.col("mark").bitwise_xor()).sort("month", "cpa")

    def rows(self, windows: pl.DataFrame | None = None) -> pl.DataFrame:
        """Those that stand, from each `cpa`'s `first` to its `last` month; with no windows, all of them."""
        blocks, loose = self.blocks, self.loose
        if windows is not None:
            overlaps = (pl.col("first_month") <= pl.col("last")) & (pl.col("last_month") >= pl.col("first"))
            blocks = blocks.join(windows, "cpa", maintain_order="left").filter(overlaps)
            loose = without_empty_columns(_within(loose, windows))
        frames = read_blocks(self.archive, blocks)
        if windows is not None:
            reaches_out = blocks.select(
                (pl.col("first_month") < pl.col("first")) | (pl.col("last_month") > pl.col("last"))
            )
            frames = [
                _within(each, windows) if cut else each
                for each, cut in zip(frames, reaches_out.to_series(), strict=True)
            ]
        contested = _contested(blocks, frames, loose)
        codes = blocks["cpa"].to_list()
        rivals = current(
            combine([loose, *(each for each, code in zip(frames, codes, strict=True) if code in contested)])
        )
        return combine([rivals, *(each for each, code in zip(frames, codes, strict=True) if code not in contested)])


def window(code: str, first: int, last: int) -> pl.DataFrame:
    return pl.DataFrame([(code, first, last)], {"cpa": pl.String, "first": pl.Int32, "last": pl.Int32}, orient="row")


def _within(rows: pl.DataFrame, windows: pl.DataFrame) -> pl.DataFrame:
    joined = rows.join(windows, "cpa", maintain_order="left")
    return joined.filter(_MONTH.is_between("first", "last")).drop("first", "last")


def _contested(blocks: pl.DataFrame, frames: Sequence[pl.DataFrame], loose: pl.DataFrame) -> set[str]:
    """The CPAs of which two uploads may give one reading in one month. The rest are spared the search."""
    at_hand, with_loose = set(reading_names(loose)), set(loose["cpa"].unique())
    of_cpa = defaultdict(list)
    for (code, first, last), frame in zip(
        blocks.select("cpa", "first_month", "last_month").iter_rows(), frames, strict=True
    ):
        of_cpa[code].append((first, last, set(reading_names(frame))))
    return {
        code
        for code, own in of_cpa.items()
        if (code in with_loose and any(at_hand & names for *_, names in own))
        or any(a[0] <= b[1] and b[0] <= a[1] and a[2] & b[2] for a, b in combinations(own, 2))
    }


def in_lots(months: pl.DataFrame, most_rows: int = ROWS_AT_ONCE) -> Iterator[pl.DataFrame]:
    """Windows that together cover these rows of `RowSet.months`, and that each hold about so many rows."""
    rows, month = pl.col("rows"), pl.col("month")
    # A window has no holes, so months that lie apart go into different lots.
    stretch = (month.diff() > 1).fill_null(False).cum_sum()
    lots = months.with_columns(stretch=stretch, lot=(rows.cum_sum() - rows) // most_rows)
    for lot in lots.partition_by("stretch", "lot"):
        yield lot.group_by("cpa", maintain_order=True).agg(first=month.min(), last=month.max())


def differing(old: RowSet, new: RowSet, last_month: int | None) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """The rows that stand on each side, a lot at a time, in the CPA-months in which they may differ."""
    both = old.months().join(new.months(), CPA_MONTH, how="full", coalesce=True)
    months = both.filter(
        pl.col("mark").ne_missing(pl.col("mark_right")), pl.col("month") <= (last_month or pl.col("month"))
    )
    months = months.select(*CPA_MONTH, rows=pl.sum_horizontal("rows", "rows_right")).sort("month", "cpa")
    # They are compared value by value, which takes several times the memory.
    return ((old.rows(windows), new.rows(windows)) for windows in in_lots(months, ROWS_AT_ONCE // 4))
