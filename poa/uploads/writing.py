"""Writes an upload to the archive: its files as they were sent, and the rows that they gave."""

import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date

import polars as pl

from poa.readings import registers
from poa.readings.frame import MONTH, without_empty_columns
from poa.readings.intake import SourceFile
from poa.storage.archive import Stored
from poa.storage.archive.base import parquet_bytes
from poa.storage.tables.base import Json
from poa.store import Store
from poa.uploads.blocks import cut_into_files

_WRITERS = 4


@dataclass(frozen=True)
class Written:
    received: list[Json]
    parts: dict[int, Stored]
    """By shard, the monthly rows and the readings of registers."""
    blocks: list[pl.DataFrame]


def write_upload(
    store: Store, folder: str, until: date, files: Sequence[SourceFile], shards: Mapping[int, pl.DataFrame]
) -> Written:
    def put_file(index: int, file: SourceFile) -> Json:
        name = re.sub(r"[^A-Za-z0-9._-]", "_", file.name)[-100:]
        return {"name": file.name, **store.archive.put(f"{folder}/{index}-{name}", file.data, until)}

    def put_rows(name: str, rows: pl.DataFrame) -> Stored:
        return store.archive.put(f"{folder}/{name}.parquet", parquet_bytes(without_empty_columns(rows)), until)

    with ThreadPoolExecutor(_WRITERS) as pool:  # much of a write is waiting, for the disk or for S3
        received, parts, blocks = pool.map(put_file, range(len(files)), files), {}, []
        for shard, rows in shards.items():
            loose, finer = _split(rows)
            if loose.height:
                parts[shard] = pool.submit(put_rows, f"readings-{shard:04}", loose)
            for number, (piece, own) in enumerate(cut_into_files(finer)):
                blocks.append((own, pool.submit(put_rows, f"rows-{shard:04}-{number:04}", piece)))
    return Written(
        list(received),
        {shard: each.result() for shard, each in parts.items()},
        [own.with_columns(pl.lit(value).alias(name) for name, value in each.result().items()) for own, each in blocks],
    )


def _split(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A register's readings stay together, since each amount needs the reading before it."""
    is_loose = rows["step"] == MONTH
    if registers.REGISTER in rows.columns:
        is_loose |= rows[registers.REGISTER].is_not_null()
    if is_loose.all():
        return rows, rows.clear()
    return rows.filter(is_loose), registers.split(rows.filter(~is_loose) if is_loose.any() else rows)[0]
