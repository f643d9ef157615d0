"""Daily and finer rows, stored so that one CPA's month can be read without the rest.

An upload's rows are cut into Parquet files of a few CPAs each. A block is one CPA's stretch of such a file.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from poa.errors import Damaged
from poa.readings.frame import KEYS, month_number, runs_of
from poa.storage.archive import Archive, Stored
from poa.storage.paging import among
from poa.storage.tables.uploads import RowBlock

ROWS_PER_FILE = 32_000
"""About ten sites' month at 15 minutes. Fewer would make a cold run slower, and more the reading of one site."""
_NEARBY_ROWS, _NEARBY_BLOCKS = 1000, 6
BLOCKS = pl.Schema(
    {
        "cpa": pl.String(),
        "upload": KEYS["upload"],
        **dict.fromkeys(("first_month", "last_month", "step"), pl.Int32()),
        **dict.fromkeys(("offset", "rows"), pl.Int64()),
        **dict.fromkeys(("key", "sha256"), pl.String()),
        "size": pl.Int64(),
    }
)


def cut_into_files(rows: pl.DataFrame) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """Each file's rows, with its blocks. A large upload's files each hold one month."""
    if rows.is_empty():
        return
    time = pl.col("time")
    rises = (pl.col("cpa") != pl.col("cpa").shift()) | (time >= time.shift())
    if not (runs_of(rows["cpa"])[0].is_unique().all() and rows.select(rises.all()).item()):
        rows = rows.sort("cpa", "time", maintain_order=True)
    first, last = rows.select(month_number(time.min()), last=month_number(time.max())).row(0)
    one_piece = rows.height <= ROWS_PER_FILE or first == last
    for piece in (
        [rows] if one_piece else rows.with_columns(_month=month_number(time)).partition_by("_month", include_key=False)
    ):
        codes, starts = runs_of(piece["cpa"])
        stops = np.append(starts[1:], piece.height)
        blocks = pl.DataFrame(
            {
                "cpa": codes,
                "first_month": piece["time"][starts],
                "last_month": piece["time"][stops - 1],
                "step": np.minimum.reduceat(piece["step"].to_numpy(), starts),
                "offset": starts,
                "rows": stops - starts,
                "file": starts // ROWS_PER_FILE,
            }
        ).with_columns(month_number(pl.col("first_month", "last_month")))
        for own in blocks.partition_by("file", include_key=False):
            start = own["offset"][0]
            yield piece.slice(start, int(own["rows"].sum())), own.with_columns(pl.col("offset") - start)


def find_blocks(session: Session, cpas: dict[int, str], *tests: ColumnElement[bool]) -> pl.DataFrame:
    """Of CPAs given by id and code."""
    columns = (RowBlock.cpa_id, RowBlock.sequence, *(getattr(RowBlock, name) for name in BLOCKS.names()[2:]))
    found = session.connection().execute(select(*columns).where(among(RowBlock.cpa_id, cpas), *tests))
    blocks = pl.DataFrame([tuple(row) for row in found], {**BLOCKS, "cpa": pl.Int64()}, orient="row")
    codes = (
        pl.col("cpa").replace_strict(cpas, return_dtype=pl.String) if blocks.height else pl.col("cpa").cast(pl.String)
    )
    return blocks.with_columns(codes).sort("cpa", "first_month", "upload")


def read_blocks(archive: Archive, blocks: pl.DataFrame) -> list[pl.DataFrame]:
    """Each block's rows. A file is read once, and checked against its sum."""
    frames = {}
    for (upload, key, sha256, size), own in blocks.with_row_index().group_by("upload", "key", "sha256", "size"):
        starts, lengths = own["offset"].to_numpy(), own["rows"].to_numpy()
        wanted = range(starts.min(), (starts + lengths).max())
        table = archive.table(Stored(key=key, sha256=sha256, size=size), rows=wanted)
        if table.height < len(wanted):
            raise Damaged(f"{archive.url(key)} has fewer rows than are on record for it")
        table = table.with_columns(upload=pl.lit(upload, KEYS["upload"]))
        is_small_part = 4 * lengths.sum() < ROWS_PER_FILE  # a slice might keep the whole file in memory
        for position, start, rows in zip(own["index"], (starts - wanted.start).tolist(), lengths.tolist(), strict=True):
            frames[position] = table[np.arange(start, start + rows)] if is_small_part else table.slice(start, rows)
    return [frames[position] for position in range(blocks.height)]


def rows_around(archive: Archive, blocks: pl.DataFrame, windows: pl.DataFrame) -> list[pl.DataFrame]:
    """All rows of the blocks that reach into each `cpa`'s `first` to `last` month, and some from either side.

    Those from either side say what is usual for the CPA, at a cost that does not grow with its history.
    """
    before, after = pl.col("first") - pl.col("last_month"), pl.col("first_month") - pl.col("last")
    blocks = blocks.join(windows, "cpa").with_columns(distance=pl.max_horizontal(before, after), is_before=before > 0)
    rows, side = pl.col("rows"), ("cpa", "step", "is_before")
    outside = blocks.filter(pl.col("distance") > 0).sort("distance", -pl.col("upload").cast(pl.Int64), "cpa")
    room = _NEARBY_ROWS - (rows.cum_sum() - rows).over(side)
    outside = outside.with_columns(taken=pl.min_horizontal(rows, room)).filter(
        room > 0, pl.int_range(pl.len()).over(side) < _NEARBY_BLOCKS
    )
    outside = outside.with_columns(
        offset=pl.col("offset") + (rows - pl.col("taken")) * pl.col("is_before"), rows="taken"
    )
    return read_blocks(
        archive,
        pl.concat([blocks.filter(pl.col("distance") <= 0), outside.drop("taken")]).sort("upload", "key", "offset"),
    )
