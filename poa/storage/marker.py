"""Ties an archive to its database, so that an empty mount point or another's bucket does not pass for it."""

import json
import secrets
from contextlib import suppress

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from poa.errors import Damaged, Unavailable
from poa.storage.archive import Archive
from poa.storage.archive.base import FORMAT_VERSION, MARKER, json_bytes
from poa.storage.connection import Database
from poa.storage.tables.issuance import Issuance
from poa.storage.tables.programmes import Evidence, Programme
from poa.storage.tables.records import ArchiveTie, ChangeRecord
from poa.storage.tables.runs import Run
from poa.storage.tables.uploads import RowBlock, UploadPart

_ADVICE = "mount or restore the archive, or correct POA_ARCHIVE_URL"


class Marker:
    """`archive` is the unguarded one, since `require` is the guard."""

    def __init__(self, database: Database, archive: Archive) -> None:
        self._database, self._archive = database, archive
        self._expected: str | None = None
        with database.read() as session:
            tie = session.get(ArchiveTie, 1)
            self.is_unused = not _some_keys(session) and (
                not tie or tie.marked_url != archive.url() or not session.scalar(select(Programme.id).limit(1))
            )
            """Nothing would be lost if the archive were started anew here."""
        if tie and tie.marked_url and not self.is_unused:
            self._expected = tie.marker

    @property
    def is_tied(self) -> bool:
        return self._expected is not None

    def require(self) -> None:
        """Raises Unavailable unless this is the database's archive. One that has never had a marker gains it."""
        found = marker_of(self._archive)
        if self._expected is None:
            self._expected = found = self._tie(found)
        if found is None:
            raise _stranger(self._archive, f"it has no {MARKER}, so it may be an empty mount point")
        if found != self._expected:
            raise _stranger(self._archive, f"its {MARKER} names another database")

    def _tie(self, found: str | None) -> str:
        """A database that is new, or from before markers, takes the marker that is there if its objects are too."""
        # The name is agreed in the database first, so that servers that start together write the same bytes.
        with suppress(IntegrityError), self._database.write() as session:
            if not session.get(ArchiveTie, 1):
                session.add(ArchiveTie(id=1, marker=secrets.token_hex(16)))
        with self._database.read() as session:
            marker, keys = session.get_one(ArchiveTie, 1).marker, _some_keys(session)
        if keys and not any(map(self._holds, keys)):
            raise _stranger(self._archive, "it lacks the objects that the database names")
        if found is None:
            self._archive.put(MARKER, json_bytes({"format_version": FORMAT_VERSION, "marker": marker}))
        with self._database.write() as session:
            tie = session.get_one(ArchiveTie, 1)
            tie.marker, tie.marked_url = found or marker, self._archive.url()
        return found or marker

    def _holds(self, key: str) -> bool:
        try:
            self._archive.read(key)
        except Damaged:
            return False
        return True


def marker_of(archive: Archive) -> str | None:
    try:
        return str(json.loads(archive.read(MARKER))["marker"])
    except Damaged:
        return None
    except (ValueError, KeyError, TypeError):
        raise _stranger(archive, f"its {MARKER} cannot be read") from None


def _stranger(archive: Archive, why: str) -> Unavailable:
    return Unavailable(f"the archive at {archive.url()} is not this database's: {why}; {_ADVICE}")


def _some_keys(session: Session) -> list[str]:
    """A few of each kind, so that one lost object does not disown the archive."""
    columns = (Issuance.record, Run.manifest, UploadPart.stored, Evidence.stored)
    named = [each for column in columns for each in session.scalars(select(column).where(column.is_not(None)).limit(3))]
    changes = session.scalars(select(ChangeRecord.key).filter_by(waiting=False).limit(3))
    return [*(stored["key"] for stored in named if stored), *session.scalars(select(RowBlock.key).limit(3)), *changes]
