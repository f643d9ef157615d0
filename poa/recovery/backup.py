"""A backup is a folder: the database as one SQLite file, whichever kind it came from, and a copy of the archive."""

import hashlib
import os
import secrets
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from pydantic import BaseModel, Field
from sqlalchemy import delete

from poa.errors import Damaged, Problem, Refused, Unavailable
from poa.issuance.archive_check import inspect_archive
from poa.issuance.records import abandon_drafts
from poa.issuance.seals import seal_latest
from poa.months import now
from poa.recovery.copying import copy_objects, copy_rows
from poa.storage.archive.base import FORMAT_VERSION, MARKER
from poa.storage.archive.folder import FolderArchive
from poa.storage.connection import Database
from poa.storage.journal.outbox import archive_changes
from poa.storage.marker import marker_of
from poa.storage.tables.records import IssuanceRecord
from poa.store import Store

INDEX = "backup.json"


class Backup(BaseModel):
    """Written last, so that the folder holds the backup before until this one is whole."""

    format_version: int = FORMAT_VERSION
    taken_at: datetime
    marker: str
    database: str = Field(pattern=r"^database-[0-9a-f]+\.sqlite$")
    sha256: str
    has_archive: bool


def read_backup(folder: Path) -> Backup:
    try:
        backup = Backup.model_validate_json((folder / INDEX).read_bytes())
    except (OSError, ValueError):
        raise Refused(f"{folder} holds no finished backup from `poa backup`: its {INDEX} cannot be read") from None
    if backup.format_version > FORMAT_VERSION:
        raise Refused(f"the backup was made by a later release, with format version {backup.format_version}")
    return backup


def sum_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def back_up(store: Store, folder: Path, with_archive: bool = True) -> tuple[Backup, int]:
    """While servers run. Into an earlier backup it copies only the new objects, whose number it gives."""
    try:
        return _back_up(store, folder.resolve(), with_archive)
    except OSError as error:
        raise Unavailable(f"the backup cannot be written in {folder}: {error.strerror}") from None


def _back_up(store: Store, folder: Path, with_archive: bool) -> tuple[Backup, int]:
    store.archive.guard()
    copy, marker = FolderArchive(folder / "archive"), marker_of(store.archive) or ""
    _prepare(store, folder, copy, marker)
    abandon_drafts(store, timedelta(0))
    archive_changes(store.database, store.archive)
    seal_latest(store, set())
    taken_at, path, copied = now(), folder / f"database-{secrets.token_hex(8)}.sqlite", 0
    with closing(Store(store.settings, Database(path), copy)) as saved:
        saved.database.migrate()
        with store.database.read() as source, saved.database.write() as target:
            copy_rows(source, target)
            # An issuance that is under way may yet be committed, so this copy must not vouch that it never was.
            target.execute(delete(IssuanceRecord).filter_by(state="drafted"))
        if with_archive:  # after the database, so that every row finds its objects
            copied = copy_objects(store.archive, copy, store.archive.keys("programmes"), {})
            if damage := inspect_archive(saved).damage:
                advice = "no backup was made; if these are sound in the live archive, back up into a new folder"
                raise Damaged([Problem(advice), *damage])
    backup = Backup(taken_at=taken_at, marker=marker, database=path.name, sha256=sum_of(path), has_archive=with_archive)
    with (folder / f"{INDEX}.new").open("w") as index:
        index.write(backup.model_dump_json(indent=1))
        index.flush()
        os.fsync(index.fileno())
    Path(index.name).replace(folder / INDEX)
    for earlier in set(folder.glob("database-*.sqlite*")) - {path}:
        earlier.unlink()
    return backup, copied


def _prepare(store: Store, folder: Path, copy: FolderArchive, marker: str) -> None:
    if isinstance(store.archive, FolderArchive) and copy.root.is_relative_to(store.archive.root):
        raise Refused(f"{folder} holds the live archive, or lies in it; back up to a folder on another disk")
    if folder.exists() and any(folder.iterdir()):
        is_ours = copy.root.exists() and marker_of(copy) == marker and not (folder / "poa.sqlite").exists()
        if not is_ours:
            raise Refused(f"{folder} is neither empty nor an earlier backup of this database; name a new folder")
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    copy.root.mkdir(exist_ok=True)
    copy.put(MARKER, store.archive.read(MARKER))
