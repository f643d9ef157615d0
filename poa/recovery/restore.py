"""Puts a backup into the database and the archive that the settings name."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from poa.errors import Conflict, Damaged, Refused, Unavailable
from poa.months import now
from poa.recovery.backup import Backup, read_backup, sum_of
from poa.recovery.copying import copy_objects, copy_rows
from poa.settings import Settings
from poa.storage.archive import Archive
from poa.storage.archive.base import MARKER
from poa.storage.archive.folder import FolderArchive
from poa.storage.connection import Database
from poa.storage.marker import marker_of
from poa.storage.retention import keep_until
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import ArchiveTie
from poa.storage.tables.schema import METADATA
from poa.store import Store, unopened_store


@dataclass(frozen=True)
class Restored:
    backup: Backup
    programmes: list[str]
    archive_survived: bool
    set_aside: Path | None


def restore(settings: Settings, folder: Path, replace: bool = False, new_archive: bool = False) -> Restored:
    """Overwrites nothing. The database is filled last and in one transaction, so this can be run again."""
    try:
        with TemporaryDirectory(prefix="poa-restore-") as scratch:
            return _restore(settings, folder, Path(scratch), replace, new_archive)
    except OSError as error:
        raise Unavailable(f"the backup cannot be restored: {error.filename}: {error.strerror}") from None


def _restore(settings: Settings, folder: Path, scratch: Path, replace: bool, new_archive: bool) -> Restored:
    backup = read_backup(folder)
    path = Path(shutil.copyfile(folder / backup.database, scratch / "poa.sqlite"))  # migrating would change it
    if sum_of(path) != backup.sha256:
        raise Damaged(f"{folder / backup.database} does not match its SHA-256 sum")
    saved = Store(settings, Database(path), FolderArchive(folder.resolve() / "archive"))
    with closing(saved), closing(unopened_store(settings)) as live:
        saved.database.migrate()
        survived = _has_survived(live.archive, backup, new_archive)
        set_aside = _set_aside(live.database) if replace else None
        live.database.migrate()
        with live.database.read() as session:
            _require_empty(session)
        with saved.database.read() as source:
            programmes = {each.code: each for each in source.scalars(select(Programme).order_by(Programme.key))}
            kept_until = {each.folder: keep_until(source, each) for each in programmes.values()}
        if isinstance(live.archive, FolderArchive):
            live.archive.root.mkdir(parents=True, exist_ok=True)
        # A server that started on the empty database may have marked a new archive already.
        if not (marker := marker_of(live.archive)):
            live.archive.put(MARKER, saved.archive.read(MARKER))
        copy_objects(saved.archive, live.archive, saved.archive.keys("programmes"), kept_until)
        with saved.database.read() as source, live.database.write() as target:
            _require_empty(target)
            target.execute(delete(ArchiveTie))
            copy_rows(source, target)
            target.execute(update(ArchiveTie).values(marker=marker or backup.marker, marked_url=live.archive.url()))
    return Restored(backup, list(programmes), survived, set_aside)


def _has_survived(archive: Archive, backup: Backup, new_archive: bool) -> bool:
    absent = isinstance(archive, FolderArchive) and not archive.root.exists()
    marker = None if absent else marker_of(archive)
    if marker == backup.marker:
        return True
    if marker and any(archive.keys("programmes")):
        raise Refused(f"the archive at {archive.url()} belongs to another database; correct POA_ARCHIVE_URL")
    if not backup.has_archive:
        raise Refused(f"this backup has only the database, and {archive.url()} is not its archive; set POA_ARCHIVE_URL")
    if isinstance(archive, FolderArchive) and not absent and not marker and not new_archive:
        raise Refused(
            f"{archive.url()} has no {MARKER}, as when its disk is not mounted. Only the live archive knows what was "
            "issued after the backup, so mount it. If it is lost for good, add --new-archive."
        )
    return False


def _require_empty(session: Session) -> None:
    tables = (table for table in METADATA.sorted_tables if table is not ArchiveTie.__table__)
    if any(session.execute(select(table).limit(1)).first() for table in tables):
        raise Conflict(
            "the database is not empty, and nothing was restored. With SQLite, add --replace to set it aside. "
            "With PostgreSQL, make a new database and name it in POA_DATABASE_URL."
        )


def _set_aside(database: Database) -> Path | None:
    path = Path(database.engine.url.database or "")
    if not database.is_sqlite or not path.exists():
        return None
    try:
        with closing(sqlite3.connect(path, timeout=1)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")  # which SQLite allows only to a file's sole user
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise Conflict(f"{path} is in use; stop the server first") from None
    aside = path.with_name(f"{path.name}.replaced-{now():%Y%m%dT%H%M%S%f}")
    for ending in ("-wal", "-shm", ""):
        if (part := Path(f"{path}{ending}")).exists():
            part.rename(f"{aside}{ending}")
    return aside
