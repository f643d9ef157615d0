"""The log of what people said of findings. Each entry is also an audit event."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record_each
from poa.access.policy import Caller
from poa.errors import Problem, Refused
from poa.findings.table import cpa_of
from poa.months import now
from poa.programmes.cpas import ids_of
from poa.storage.paging import View, among
from poa.storage.tables.base import Json
from poa.storage.tables.findings import FindingEvent
from poa.storage.tables.programmes import Evidence, Programme
from poa.store import new_id

EventKind = Literal["accepted", "raised", "answered", "closed", "left_out"]


class Event(View):
    finding: str
    kind: EventKind = Field(description="`left_out`: the run was verified without the CPA, since this was still open.")
    text: str
    evidence: str = ""
    files: list[str] = Field([], description="SHA-256 sums of evidence files.")
    months: str = Field("", description="Those that the finding had then.")
    run_id: str | None
    by: str
    at: datetime
    basis: frozenset[str] = Field(frozenset(), exclude=True)


def events_of(
    session: Session, programme_id: int, cpa_ids: Collection[int] | None = None, up_to: int | None = None
) -> list[Event]:
    """Oldest first. `up_to` is a sequence number."""
    query = select(FindingEvent).filter_by(programme_id=programme_id).order_by(FindingEvent.sequence)
    if cpa_ids is not None:
        query = query.where(among(FindingEvent.cpa_id, cpa_ids))
    if up_to is not None:
        query = query.where(FindingEvent.sequence <= up_to)
    return [Event.model_validate({**row.details, **vars(row)}) for row in session.scalars(query)]


def add_events(
    session: Session,
    who: Caller,
    programme: Programme,
    kind: EventKind,
    text: str,
    details: Mapping[str, Json],
    run_id: str | None = None,
) -> None:
    """One for each finding, with its details. The caller holds the programme's lock."""
    cited = {digest for each in details.values() for digest in each.get("files", ())}
    held = select(Evidence.sha256).filter_by(programme_id=programme.id).where(Evidence.sha256.in_(cited))
    if unknown := sorted(cited.difference(session.scalars(held))):
        raise Refused(Problem(f"the evidence file {digest} has not been sent", field="files") for digest in unknown)
    codes = sorted({cpa_of(finding) for finding in details})
    cpa_ids = dict(zip(codes, ids_of(session, programme, codes), strict=True))
    shared: Json = {"programme_id": programme.id, "sequence": programme.next_sequence(), "run_id": run_id}
    shared |= {"kind": kind, "text": text, "by": who.name, "at": now()}
    rows = [
        {**shared, "id": new_id(), "finding": finding, "cpa_id": cpa_ids[cpa_of(finding)], "details": each}
        for finding, each in details.items()
    ]
    session.execute(insert(FindingEvent), rows)
    said = {
        finding: {"text": text, "run": run_id, **{name: value for name, value in each.items() if name != "basis"}}
        for finding, each in details.items()
    }
    record_each(session, who, programme, f"finding.{kind}", said)
