"""What recovery must mind about uploads, where the later one wins and a file may have been sent again."""

from collections.abc import Collection

from sqlalchemy import exists, insert, select
from sqlalchemy.orm import Session, aliased

from poa.errors import Conflict, Problem
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Programme
from poa.storage.tables.uploads import Upload, UploadCpa, Withdrawal


def fingerprints_in(change: Json) -> list[str]:
    return [row["values"]["fingerprint"] for row in change["rows"] if row["table"] == Upload.__tablename__]


def require_none_newer(session: Session, upload: Upload, lost_files: Collection[str]) -> None:
    """A lost upload is entered last, so it would supersede one that was sent after the restore."""
    own, other, twin = aliased(UploadCpa), aliased(UploadCpa), aliased(Upload)
    overlaps = exists().where(
        *(own.programme_id == upload.programme_id, own.sequence == upload.sequence),
        *(other.cpa_id == own.cpa_id, other.sequence == Upload.sequence),
        *(other.first_month <= own.last_month, own.first_month <= other.last_month),
    )
    sent_before = exists().where(
        twin.programme_id == upload.programme_id, twin.fingerprint == Upload.fingerprint, twin.id != Upload.id
    )
    newer = select(Upload.id, Upload.fingerprint).filter_by(programme_id=upload.programme_id)
    newer = newer.where(Upload.received_at > upload.received_at, ~Upload.withdrawal.has(), overlaps, ~sent_before)
    if ids := [id for id, fingerprint in session.execute(newer) if fingerprint not in lost_files]:
        advice = "was sent since the restore for the same months; withdraw it, and send it again after recovery"
        raise Conflict(Problem(f"upload {id} {advice}") for id in ids)


def withdraw(session: Session, programme: Programme, withdrawal: Json) -> None:
    """Also the same file if it was sent again after the restore, by someone who could not see the withdrawal."""
    if upload := session.get(Upload, withdrawal["upload_id"]):
        twins = select(Upload).filter_by(programme_id=programme.id, fingerprint=upload.fingerprint)
        for n, each in enumerate(session.scalars(twins.where(~Upload.withdrawal.has())).all()):
            sequence = programme.next_sequence() if n else withdrawal["sequence"]
            own = {"upload_id": each.id, "upload_sequence": each.sequence, "sequence": sequence}
            session.execute(insert(Withdrawal), withdrawal | own)
