"""Copies change records to the archive, after their transaction."""

import logging

from sqlalchemy import select, update

from poa.errors import Damaged, Unavailable
from poa.storage.archive import Archive
from poa.storage.connection import Database
from poa.storage.retention import keep_until
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import ChangeRecord

log = logging.getLogger(__name__)


def archive_changes(database: Database, archive: Archive, programme_id: int | None = None) -> None:
    """Oldest first, so that the archive never has a change without those before it. Harmless to repeat."""
    waiting = select(ChangeRecord.key, ChangeRecord.text, Programme).join(Programme).where(ChangeRecord.waiting)
    if programme_id:
        waiting = waiting.where(Programme.id == programme_id)
    while True:
        with database.read() as session:
            if not (found := session.execute(waiting.order_by(ChangeRecord.at).limit(1)).first()):
                return
            key, text, programme = found
            until = keep_until(session, programme)
        archive.put(key, (text or "").encode(), until)
        with database.write() as session:
            session.execute(update(ChangeRecord).filter_by(key=key).values(waiting=False, text=None))


def archive_if_possible(database: Database, archive: Archive, programme_id: int) -> None:
    """The change stands either way. Every server tries again, and so does the next issuance."""
    try:
        archive_changes(database, archive, programme_id)
    except (Unavailable, Damaged) as error:
        log.error("a change is stored, but its record is not in the archive yet: %s", error)
