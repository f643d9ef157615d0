"""Checks the archive against the database, as after restoring a backup."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.errors import Damaged, Problem
from poa.issuance.records import VOID, Unknown, read_record, unknown_among
from poa.issuance.seals import seal_bytes, seal_key, seals_among
from poa.runs.archived.run import Shard
from poa.runs.finishing import SHARD
from poa.storage.archive import Stored
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.programmes import Evidence, Programme
from poa.storage.tables.records import ChangeRecord
from poa.storage.tables.runs import Run, Task
from poa.storage.tables.uploads import RollupCache, RowBlock, Snapshot, Upload, UploadPart
from poa.store import Store


@dataclass(frozen=True)
class Inspection:
    checked: int
    damage: list[Problem]
    orphans: list[str]
    """Objects that no row names: left by a crash, or newer than the database."""
    lost_issuances: list[tuple[str, int]]
    """The programme and number of each that is sealed, and not in the database."""
    doubtful_records: list[str]
    """Records with no seal that the database does not know, numbered after their programme's last issuance."""
    lost_changes: list[str]


def inspect_archive(store: Store) -> Inspection:
    keys = list(store.archive.keys("programmes"))  # first, so that the database knows of all that was committed
    with store.database.read() as session:
        named, spare = list(_named(session)), set(_spare(session))
        chains = session.execute(select(Programme, Issuance).join(Issuance)).all()
        unknown = [unknown_among(session, programme, keys) for programme in session.scalars(select(Programme)).all()]
        changes = dict(session.execute(select(ChangeRecord.key, ChangeRecord.waiting)).all())
        registered = set(session.scalars(select(Programme.key)))
        seals = {seal_key(programme, issuance.number): seal_bytes(issuance) for programme, issuance in chains}
    damage = [
        Problem(f"{store.archive.url(key)} is not the seal of the database's issuance")
        for key in keys
        if key in seals and store.archive.read(key) != seals[key]
    ]
    for stored in named:
        try:
            store.archive.get(stored)
        except Damaged as damaged:
            damage += damaged.problems
    archived_changes = [key for key, waiting in changes.items() if not waiting]
    for key in archived_changes:
        try:
            read_record(store.archive, key)
        except Damaged as damaged:
            damage += damaged.problems
    known = spare | seals.keys() | changes.keys() | {stored["key"] for stored in named}
    orphans = [key for key in keys if key not in known and not key.endswith(VOID)]
    unknown += [Unknown.among(key for key in keys if key.split("/")[1] not in registered)]
    doubtful, lost_changes = ([key for each in unknown for key in getattr(each, n)] for n in ("issuances", "changes"))
    return Inspection(len(named) + len(archived_changes), damage, orphans, seals_among(orphans), doubtful, lost_changes)


def _named(session: Session) -> Iterator[Stored]:
    for sources in session.scalars(select(Upload.sources)):
        yield from sources["received"]
    for column in (UploadPart.stored, Evidence.stored, Issuance.record):
        yield from session.scalars(select(column))
    files = session.execute(select(RowBlock.key, RowBlock.sha256, RowBlock.size).distinct())
    yield from (Stored(key=key, sha256=sha256, size=size) for key, sha256, size in files)
    runs = {run.id: run for run in session.scalars(select(Run))}
    yield from (run.manifest for run in runs.values() if run.manifest)
    # From the tasks and not the manifests, since the retry of a failed run needs the shards that were done.
    for run_id, result in session.execute(select(Task.run_id, Task.result).filter_by(kind=SHARD, status="done")):
        for file in Shard.model_validate((result or {})["shard"]).files.values():
            yield Stored(key=f"{runs[run_id].folder}/{file.path}", sha256=file.sha256, size=file.size)


def _spare(session: Session) -> Iterator[str]:
    """What can be made again is neither damage when it is lost, nor an orphan when it is there."""
    yield from (stored["key"] for cache in (Snapshot, RollupCache) for stored in session.scalars(select(cache.stored)))
    results = session.scalars(select(Task.result).where(Task.kind != SHARD))
    yield from (result["file"]["key"] for result in results if result and "file" in result)
