"""Reads back the rows that uploads left in the archive."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import polars as pl
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from poa.errors import Damaged
from poa.readings import registers
from poa.readings.frame import KEYS, OTHERS, combine, reading_names, without_empty_columns
from poa.storage.archive import Stored
from poa.storage.archive.base import parquet_bytes
from poa.storage.paging import among
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.uploads import RowBlock, Snapshot, UploadCpa, UploadPart, Withdrawal
from poa.store import Store, new_id
from poa.uploads.blocks import find_blocks, read_blocks, rows_around
from poa.uploads.row_set import RowSet

PARTS_PER_SNAPSHOT = 8


@dataclass(frozen=True)
class _Plan:
    snapshot: Stored | None
    parts: list[tuple[int, Stored]]
    withdrawn: list[int]


def withdrawn_by(session: Session, programme: Programme, sequence: int) -> list[int]:
    """The numbers of the uploads that were withdrawn up to a sequence number."""
    query = select(Withdrawal.upload_sequence).filter_by(programme_id=programme.id)
    return list(session.scalars(query.where(Withdrawal.sequence <= sequence)))


def _plan(
    store: Store, programme: Programme, shard: int, sequence: int, cpa_ids: Collection[int] | None, cached: bool
) -> _Plan:
    place = {"programme_id": programme.id, "shard": shard}
    with store.database.read() as session:
        snapshots = select(Snapshot).filter_by(**place).where(Snapshot.sequence <= sequence)
        snapshot = session.scalar(snapshots.order_by(Snapshot.sequence.desc()).limit(1)) if cached else None
        parts = select(UploadPart.sequence, UploadPart.stored).filter_by(**place).order_by(UploadPart.sequence)
        parts = parts.where(UploadPart.sequence.between(snapshot.sequence + 1 if snapshot else 0, sequence))
        if cpa_ids is not None:
            parts = parts.where(
                UploadPart.sequence.in_(select(UploadCpa.sequence).where(among(UploadCpa.cpa_id, cpa_ids)))
            )
        found = [(number, stored) for number, stored in session.execute(parts)]
        return _Plan(snapshot.stored if snapshot else None, found, withdrawn_by(session, programme, sequence))


def _load(store: Store, plan: _Plan, codes: Collection[str] | None = None) -> pl.DataFrame:
    read = partial(store.archive.table, cpas=codes)
    withdrawn = set(plan.withdrawn)
    frames = [read(plan.snapshot).filter(~pl.col("upload").is_in(plan.withdrawn))] if plan.snapshot else []
    for number, stored in plan.parts:
        if number not in withdrawn:
            frames.append(read(stored).with_columns(upload=pl.lit(number, pl.UInt32)))
    rows = without_empty_columns(combine(frames).rechunk())
    return _in_order(rows)


def _in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """By name, or a withdrawn upload would leave its columns in a snapshot and not in a rebuild."""
    more = [OTHERS] if OTHERS in rows.columns and rows[OTHERS].count() else []
    if registers.REGISTER in rows.columns and rows[registers.REGISTER].count():
        more += [name for name in registers.COLUMNS if name not in KEYS]
    return rows.select(*KEYS, *sorted(reading_names(rows)), *more)


def with_amounts(stored: pl.DataFrame) -> pl.DataFrame:
    """The amounts that the readings of registers give, in place of those readings."""
    values, counts = registers.split(stored)
    return values if counts.is_empty() else _in_order(combine([values, registers.amounts(registers.rises(counts))]))


def shard_rows(store: Store, programme: Programme, shard: int, sequence: int, cached: bool = True) -> pl.DataFrame:
    """Every row of its parts not withdrawn by `sequence`, superseded ones too. Many parts leave a snapshot."""
    plan = _plan(store, programme, shard, sequence, None, cached)
    try:
        rows = _load(store, plan)
    except Damaged:
        if not plan.snapshot:
            raise
        plan = _plan(store, programme, shard, sequence, None, cached=False)  # a snapshot is only a cache
        rows = _load(store, plan)
    if cached and len(plan.parts) >= PARTS_PER_SNAPSHOT:
        _keep_snapshot(store, programme, shard, sequence, rows)
    return with_amounts(rows)


def _keep_snapshot(store: Store, programme: Programme, shard: int, sequence: int, rows: pl.DataFrame) -> None:
    """Under a new name, since it may take the place of one that is damaged."""
    stored = store.archive.put(f"{programme.folder}/snapshots/{shard:04}-{new_id()}.parquet", parquet_bytes(rows))
    with suppress(IntegrityError), store.database.write() as session:  # another run may just have made the same one
        session.merge(Snapshot(programme_id=programme.id, shard=shard, sequence=sequence, stored=stored))


def row_set(
    store: Store,
    programme: Programme,
    shard: int,
    cpas: dict[int, str],
    sequence: int,
    *,
    for_run: bool = False,
    unstored: pl.DataFrame | None = None,
) -> RowSet:
    """Of some CPAs of one shard, given by id and code. `unstored` rows count as the next upload."""
    if for_run:
        loose = shard_rows(store, programme, shard, sequence).filter(pl.col("cpa").is_in(list(cpas.values())))
    else:
        loose = rows_as_stored(store, programme, shard, cpas, sequence)
        if unstored is not None:
            own = unstored.filter(pl.col("cpa").is_in(list(cpas.values())))
            loose = combine([loose, own.with_columns(upload=pl.lit(sequence + 1, KEYS["upload"]))])
        loose = with_amounts(loose)
    return RowSet(store.archive, loose, standing_blocks(store, programme, cpas, sequence))


def standing_blocks(store: Store, programme: Programme, cpas: dict[int, str], sequence: int) -> pl.DataFrame:
    with store.database.read() as session:
        withdrawn = withdrawn_by(session, programme, sequence)
        return find_blocks(session, cpas, RowBlock.sequence <= sequence, ~among(RowBlock.sequence, withdrawn))


def stored_around(
    store: Store, programme: Programme, shard: int, cpas: dict[int, str], windows: pl.DataFrame
) -> pl.DataFrame:
    """As stored, and superseded ones too: what an upload for each `cpa`'s `first` to `last` month is held against."""
    blocks = standing_blocks(store, programme, cpas, programme.sequence)
    parts = rows_as_stored(store, programme, shard, cpas, programme.sequence)
    return combine([parts, *rows_around(store.archive, blocks, windows)]).rechunk() if blocks.height else parts


def rows_as_stored(store: Store, programme: Programme, shard: int, cpas: dict[int, str], sequence: int) -> pl.DataFrame:
    """Those that are not in blocks. It opens only the uploads that name these CPAs."""
    try:
        return _load(store, _plan(store, programme, shard, sequence, cpas, True), cpas.values())
    except Damaged:
        return _load(store, _plan(store, programme, shard, sequence, cpas, False), cpas.values())


def every_row_of(store: Store, programme: Programme, cpa: Cpa, month: int | None = None) -> pl.DataFrame:
    """As stored, withdrawn ones included. With a month, the blocks of other months are left out."""
    plan = _plan(store, programme, cpa.shard, programme.sequence, [cpa.id], cached=False)
    of_month = () if month is None else (RowBlock.first_month <= month, RowBlock.last_month >= month)
    with store.database.read() as session:
        blocks = find_blocks(session, {cpa.id: cpa.code}, RowBlock.sequence <= programme.sequence, *of_month)
    return combine(
        [_load(store, _Plan(None, plan.parts, []), [cpa.code]), *read_blocks(store.archive, blocks)]
    ).rechunk()
