"""Uploads that are in: listing them, getting their files back, and withdrawing one."""

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.errors import Conflict, Forbidden, NotFound
from poa.months import now
from poa.portfolio.fields import Code
from poa.storage.paging import Page, Paging, among, page
from poa.storage.tables.programmes import Programme
from poa.storage.tables.uploads import Upload, UploadCpa, Withdrawal
from poa.store import Store
from poa.uploads.views import UploadSummary, UploadView, stored_fields


class UploadQuery(Paging):
    cpa: Code | None = None


def _visible(who: Caller, programme: Programme) -> Select[Upload]:
    """An operator sees an upload only if every CPA in it is theirs."""
    uploads = select(Upload).filter_by(programme_id=programme.id)
    if who.may(Right.READ):
        return uploads
    own = among(UploadCpa.cpa_id, who.cpas)
    holds = select(UploadCpa).where(UploadCpa.programme_id == programme.id, UploadCpa.sequence == Upload.sequence)
    return uploads.where(holds.where(own).exists(), ~holds.where(~own).exists())


def _find(session: Session, who: Caller, programme: Programme, upload_id: str) -> Upload:
    if upload := session.scalar(_visible(who, programme).where(Upload.id == upload_id)):
        return upload
    raise NotFound(f"there is no upload {upload_id!r} in {programme.code} that this token is granted")


def list_uploads(store: Store, who: Caller, programme_code: str, query: UploadQuery) -> Page[UploadSummary]:
    """Newest first."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        uploads = _visible(who, programme).order_by(Upload.sequence.desc())
        if query.cpa:
            cpa = find_cpa(session, who, programme, query.cpa)
            uploads = uploads.where(Upload.sequence.in_(select(UploadCpa.sequence).filter_by(cpa_id=cpa.id)))
        return page(session, uploads, query, lambda upload: UploadSummary.model_validate(stored_fields(upload)))


def get_upload(store: Store, who: Caller, programme_code: str, upload_id: str) -> UploadView:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        return UploadView.model_validate(stored_fields(_find(session, who, programme, upload_id)))


def upload_file(store: Store, who: Caller, programme_code: str, upload_id: str, position: int) -> tuple[str, bytes]:
    """A file as it was received, by its position from 0."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        received = _find(session, who, programme, upload_id).sources["received"]
    if not 0 <= position < len(received):
        raise NotFound(f"the upload has {len(received)} files, counted from 0")
    return received[position]["name"], store.archive.get(received[position])


def may_withdraw(who: Caller, sender: str) -> bool:
    return who.may(Right.MANAGE) or (who.may(Right.UPLOAD) and who.is_named(sender))


def withdraw_upload(store: Store, who: Caller, programme_code: str, upload_id: str, reason: str) -> UploadView:
    """Its values no longer count, and those that it had superseded stand again. Nothing is deleted."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.UPLOAD, lock=True)
        upload = _find(session, who, programme, upload_id)
        if not may_withdraw(who, upload.sender):
            raise Forbidden(f"{upload.sender} sent this upload, so only they or a manager may withdraw it")
        if upload.withdrawal:
            raise Conflict(f"upload {upload.id} is withdrawn already")
        sequence = programme.next_sequence()
        session.add(
            Withdrawal(
                upload_id=upload.id,
                programme_id=programme.id,
                upload_sequence=upload.sequence,
                sequence=sequence,
                reason=reason,
                by=who.name,
                at=now(),
            )
        )
        record(session, who, programme, "upload.withdrawn", upload.id, {"reason": reason, "sequence": sequence})
        session.flush()
        session.expire(upload, ["withdrawal"])
        return UploadView.model_validate(stored_fields(upload))
