"""Checks the archive against the database, as after restoring a backup."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.errors import Damaged, Problem
from poa.issuance.seals import seal_bytes, seal_key, seals_among
from poa.runs.archived.run import Shard
from poa.runs.finishing import SHARD
from poa.storage.archive import Stored
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.programmes import Evidence, Programme
from poa.storage.tables.runs import Run, Task
from poa.storage.tables.uploads import Snapshot, Upload, UploadPart
from poa.store import Store

_RECORD = re.compile(r"programmes/([^/]+)/issuances/([0-9]+)-")


@dataclass(frozen=True)
class Inspection:
    checked: int
    damage: list[Problem]
    orphans: list[str]
    """Objects that no row names: left by a crash, or newer than the database."""
    lost_issuances: list[tuple[str, int]]
    """The programme and number of each that is sealed, and not in the database."""
    doubtful_records: list[str]
    """Records with no seal, numbered after their programme's last issuance."""


def inspect_archive(store: Store) -> Inspection:
    keys = list(store.archive.keys("programmes"))  # first, so that the database knows of all that was committed
    with store.database.read() as session:
        named, spare = list(_named(session)), set(_spare(session))
        chains = session.execute(select(Programme, Issuance).join(Issuance)).all()
        numbered = {(programme.key, issuance.number) for programme, issuance in chains}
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
    known = spare | seals.keys() | {stored["key"] for stored in named}
    orphans = [key for key in keys if key not in known]
    lost = seals_among(orphans)
    numbered.update(lost)
    doubtful = [key for key in orphans if (found := _RECORD.match(key)) and (found[1], int(found[2])) not in numbered]
    return Inspection(len(named), damage, orphans, lost, doubtful)


def _named(session: Session) -> Iterator[Stored]:
    for sources in session.scalars(select(Upload.sources)):
        yield from sources["received"]
    for column in (UploadPart.stored, Evidence.stored, Issuance.record):
        yield from session.scalars(select(column))
    runs = {run.id: run for run in session.scalars(select(Run))}
    yield from (run.manifest for run in runs.values() if run.manifest)
    # From the tasks and not the manifests, since the retry of a failed run needs the shards that were done.
    for run_id, result in session.execute(select(Task.run_id, Task.result).filter_by(kind=SHARD, status="done")):
        for file in Shard.model_validate((result or {})["shard"]).files.values():
            yield Stored(key=f"{runs[run_id].folder}/{file.path}", sha256=file.sha256, size=file.size)


def _spare(session: Session) -> Iterator[str]:
    """What can be made again is neither damage when it is lost, nor an orphan when it is there."""
    yield from (stored["key"] for stored in session.scalars(select(Snapshot.stored)))
    results = session.scalars(select(Task.result).where(Task.kind != SHARD))
    yield from (result["file"]["key"] for result in results if result and "file" in result)
