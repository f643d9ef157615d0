"""A seal in the archive says that an issuance was committed, which its record, written before, cannot.

Seals keep a database that was restored from an old backup from issuing the same tonnes again.
"""

import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from poa.errors import Conflict, Damaged, Unavailable
from poa.issuance.chain import last_issuance
from poa.issuance.records import note_record, number_of, unknown_records
from poa.programmes.programmes import keep_until
from poa.storage.archive import Archive
from poa.storage.archive.base import json_bytes
from poa.storage.journal.outbox import archive_changes
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import IssuanceRecord
from poa.store import Store

log = logging.getLogger(__name__)
_KEY = re.compile(r"programmes/([^/]+)/issuances/([0-9]+)\.seal\.json")


class Seal(BaseModel):
    format_version: int = 1
    """A seal has not changed since, and writing one again must give the same bytes."""
    key: str
    sha256: str
    size: int
    issued_at: datetime


def seal_key(programme: Programme, number: int) -> str:
    return f"{programme.folder}/issuances/{number:06}.seal.json"


def seal_bytes(issuance: Issuance) -> bytes:
    return json_bytes(Seal(**issuance.record, issued_at=issuance.issued_at).model_dump(mode="json"))


def seals_among(keys: Iterable[str]) -> list[tuple[str, int]]:
    """Each seal's programme and number."""
    return sorted((found[1], int(found[2])) for key in keys if (found := _KEY.fullmatch(key)))


def last_sealed(archive: Archive, programme: Programme) -> int:
    """The number of that issuance, or 0."""
    return max((number for _, number in seals_among(archive.keys(f"{programme.folder}/issuances"))), default=0)


def read_seal(archive: Archive, key: str) -> Seal:
    try:
        return Seal.model_validate_json(archive.read(key))
    except ValueError:
        raise Damaged(f"{archive.url(key)} is not a seal") from None


def seal(store: Store, issuance: Issuance) -> None:
    """Harmless to repeat. Raises Damaged if another issuance was sealed under this number."""
    with store.database.read() as session:
        programme = session.get_one(Programme, issuance.programme_id)
        until, known = keep_until(session, programme), session.get(IssuanceRecord, issuance.record["key"])
    store.archive.put(seal_key(programme, issuance.number), seal_bytes(issuance), until)
    if not known or known.state != "sealed":
        with suppress(IntegrityError), store.database.write() as session:  # another server may just have noted it
            note_record(session, issuance, "sealed")


def seal_if_possible(store: Store, issuance: Issuance) -> bool:
    """The issuance stands either way, and every server tries again."""
    try:
        seal(store, issuance)
    except (Unavailable, Damaged) as error:
        log.error("issuance %s is not sealed: %s", issuance.number, error)
        return False
    return True


def seal_latest(store: Store, done: set[int]) -> None:
    """Makes up for a crash or an outage after a commit. Each earlier issuance was sealed by its successor.

    `done` collects the ids of those that need no more trying.
    """
    with store.database.read() as session:
        latest = [last_issuance(session, programme) for programme in session.scalars(select(Programme)).all()]
    for issuance in filter(None, latest):
        if issuance.id not in done and seal_if_possible(store, issuance):
            done.add(issuance.id)


def require_whole_ledger(store: Store, programme: Programme) -> None:
    # The archive is read first: a seal follows its commit, so the database then knows every seal that was seen.
    number = last_sealed(store.archive, programme)
    with store.database.read() as session:
        last = last_issuance(session, programme)
    if number > (last.number if last else 0):
        raise Conflict(
            f"the archive holds issuance {number} of {programme.code}, which this database lacks, so credits could be "
            "issued twice; restore a later backup, or run `poa recover-ledger`"
        )
    unknown = unknown_records(store, programme)
    if unknown.issuances:
        raise Conflict(
            f"the archive holds a record of issuance {number_of(unknown.issuances[0])} of {programme.code}, which has "
            "no seal and which this database does not know, so credits could be issued twice; run "
            "`poa recover-ledger`, which says how to enter or dismiss it"
        )
    if unknown.changes:
        raise Conflict(
            f"the archive holds changes to {programme.code} that this database lacks ({len(unknown.changes):,}), "
            "and they may lower credits; restore a later backup, or run `poa recover-ledger`"
        )
    archive_changes(store.database, store.archive, programme.id)
    if last:
        seal(store, last)
