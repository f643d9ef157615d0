"""The archive's records of issuances and changes, and which of them the database does not know."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from poa.errors import Damaged, Refused
from poa.months import now
from poa.storage.archive import Archive, Stored
from poa.storage.archive.base import FORMAT_VERSION, json_bytes, sha256
from poa.storage.retention import keep_until
from poa.storage.tables.base import Json
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import ChangeRecord, IssuanceRecord
from poa.store import Store

VOID = ".void.json"
"""Ends the name of the note which says that a record does not count."""
STALE_DRAFT = timedelta(minutes=10)
_RECORD = re.compile(r"(programmes/[^/]+/(issuances|changes))/([0-9T]+)-[0-9a-f]{16}\.json")


@dataclass(frozen=True)
class Unknown:
    """Keys, oldest first."""

    issuances: list[str]
    """With no seal."""
    changes: list[str]

    @classmethod
    def among(cls, keys: Iterable[str]) -> "Unknown":
        """For a database that knows none of them."""
        there = set(keys)
        records = [found for key in sorted(there) if (found := _RECORD.fullmatch(key)) and void_key(key) not in there]
        unsealed = [each for each in records if f"{each[1]}/{each[3]}.seal.json" not in there]
        return cls(*([each[0] for each in unsealed if each[2] == kind] for kind in ("issuances", "changes")))


def number_of(key: str) -> int:
    return int(key.rpartition("/")[2].partition("-")[0])


def void_key(key: str) -> str:
    return key.removesuffix(".json") + VOID


def unknown_among(session: Session, programme: Programme, keys: Iterable[str]) -> Unknown:
    """List the keys before the session begins: the database hears of a record before the archive does."""
    found, own = Unknown.among(key for key in keys if key.startswith(f"{programme.folder}/")), programme.id
    last = session.scalar(select(func.max(Issuance.number)).filter_by(programme_id=own)) or 0
    drafts = set(session.scalars(select(IssuanceRecord.key).filter_by(programme_id=own)))
    changes = set(session.scalars(select(ChangeRecord.key).filter_by(programme_id=own)))
    return Unknown(
        [key for key in found.issuances if number_of(key) > last and key not in drafts],
        [key for key in found.changes if key not in changes],
    )


def unknown_records(store: Store, programme: Programme) -> Unknown:
    keys = [key for kind in ("issuances", "changes") for key in store.archive.keys(f"{programme.folder}/{kind}")]
    with store.database.read() as session:
        return unknown_among(session, programme, keys)


def read_record(archive: Archive, key: str) -> tuple[Stored, Json]:
    """Its name ends in the start of its sum."""
    data = archive.read(key)
    if not key.endswith(f"-{sha256(data)[:16]}.json"):
        raise Damaged(f"{archive.url(key)} does not match its SHA-256 sum")
    document = json.loads(data)
    if (version := document["format_version"]) > FORMAT_VERSION:
        raise Refused(f"{archive.url(key)} was made by a later release, with format version {version}")
    return Stored(key=key, sha256=sha256(data), size=len(data)), document


def note_record(session: Session, issuance: Issuance, state: str) -> None:
    place = {"key": issuance.record["key"], "programme_id": issuance.programme_id, "number": issuance.number}
    session.merge(IssuanceRecord(**place, at=issuance.issued_at, state=state))


def write_void(store: Store, programme_id: int, key: str, why: Json) -> None:
    with store.database.read() as session:
        until = keep_until(session, session.get_one(Programme, programme_id))
    store.archive.put(void_key(key), json_bytes({"format_version": FORMAT_VERSION, "key": key, **why}), until)


def abandon(store: Store, key: str) -> None:
    """Unless it is committed, it now never will be. The note tells that to a database from an earlier backup."""
    with store.database.write() as session:
        draft = session.get_one(IssuanceRecord, key, with_for_update=True)
        if draft.state != "drafted":
            return
        draft.state = "abandoned"
    write_void(store, draft.programme_id, key, {"reason": "it was never committed"})


def abandon_drafts(store: Store, older_than: timedelta) -> None:
    """Those that a crash left. A request that is still at work on one drafts it again."""
    with store.database.read() as session:
        drafts = select(IssuanceRecord.key).filter_by(state="drafted")
        keys = session.scalars(drafts.where(IssuanceRecord.at <= now() - older_than)).all()
    for key in keys:
        abandon(store, key)
