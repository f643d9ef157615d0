"""Reads back the rows that uploads left in the archive."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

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
from poa.storage.tables.uploads import Snapshot, UploadCpa, UploadPart, Withdrawal
from poa.store import Store, new_id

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
    def read(stored: Stored) -> pl.DataFrame:
        rows = store.archive.table(stored)
        return rows if codes is None else rows.filter(pl.col("cpa").is_in(list(codes)))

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
    """Every row not withdrawn by `sequence`, superseded ones too. Leaves a snapshot if that took many files."""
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


def cpa_rows(store: Store, programme: Programme, shard: int, cpas: dict[int, str], sequence: int) -> pl.DataFrame:
    """The same for some CPAs of one shard, given by id and code. It opens only the uploads that name them."""
    return with_amounts(rows_as_stored(store, programme, shard, cpas, sequence))


def rows_as_stored(store: Store, programme: Programme, shard: int, cpas: dict[int, str], sequence: int) -> pl.DataFrame:
    try:
        return _load(store, _plan(store, programme, shard, sequence, cpas, True), cpas.values())
    except Damaged:
        return _load(store, _plan(store, programme, shard, sequence, cpas, False), cpas.values())


def every_row_of(store: Store, programme: Programme, cpa: Cpa) -> pl.DataFrame:
    """As stored, withdrawn ones included."""
    plan = _plan(store, programme, cpa.shard, programme.sequence, [cpa.id], cached=False)
    return _load(store, _Plan(None, plan.parts, []), [cpa.code])
