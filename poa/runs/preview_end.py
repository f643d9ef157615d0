"""Where a preview stops. A month that has not ended and has no readings is no gap."""

from collections.abc import Collection

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from poa.months import month_of, month_text
from poa.runs.request import RunRequest
from poa.storage.paging import among
from poa.storage.tables.runs import Run
from poa.storage.tables.uploads import UploadCpa
from poa.uploads.stored_rows import withdrawn_by


def _last_ended(run: Run, request: RunRequest) -> int | None:
    """None unless it is a preview that was asked to go further."""
    ended = month_of(run.created_at.date()) - 1
    return ended if request.kind == "preview" and (request.through_month or 0) > ended else None


def months_through(session: Session, run: Run, request: RunRequest, cpa_ids: Collection[int]) -> dict[int, int | None]:
    """By CPA, the month that it is computed through."""
    if (ended := _last_ended(run, request)) is None:
        return dict.fromkeys(cpa_ids, request.through_month)
    standing = ~among(UploadCpa.sequence, withdrawn_by(session, run.programme, run.sequence))
    sent = select(UploadCpa.cpa_id, func.max(UploadCpa.last_month)).group_by(UploadCpa.cpa_id)
    sent = sent.where(among(UploadCpa.cpa_id, cpa_ids), UploadCpa.sequence <= run.sequence, standing)
    last = dict(session.execute(sent).all())
    return {each: min(request.through_month or ended, max(ended, last.get(each, ended))) for each in cpa_ids}


def end_warnings(run: Run, request: RunRequest) -> list[str]:
    if (ended := _last_ended(run, request)) is None:
        return []
    return [
        f"this preview stops at {month_text(ended)}, the last month that has ended, unless a CPA has later readings; "
        "for the months to come, use the forecast"
    ]
