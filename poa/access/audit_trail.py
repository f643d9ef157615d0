"""Events are written in the transaction of the change that they describe."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_programme
from poa.months import now
from poa.portfolio.fields import Line
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.audit import AuditEvent
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Programme
from poa.store import Store


class AuditQuery(Paging):
    action: Line | None = None
    subject: Line | None = None


class AuditView(View):
    id: int
    at: datetime
    actor: str
    token_id: int | None
    action: str
    subject: str
    details: dict[str, Any]


def record(
    session: Session, who: Caller, programme: Programme | None, action: str, subject: str, details: Json
) -> None:
    record_each(session, who, programme, action, {subject: details})


def record_each(
    session: Session, who: Caller, programme: Programme | None, action: str, details: Mapping[str, Json]
) -> None:
    """One event for each subject."""
    shared = {"programme_id": programme and programme.id, "at": now(), "actor": who.name, "token_id": who.token_id}
    if events := [{**shared, "action": action, "subject": subject, "details": d} for subject, d in details.items()]:
        session.execute(insert(AuditEvent), events)


def difference(old: Json, new: Json) -> Json:
    return {name: {"old": old.get(name), "new": new.get(name)} for name in old | new if old.get(name) != new.get(name)}


def list_events(store: Store, who: Caller, programme_code: str | None, query: AuditQuery) -> Page[AuditView]:
    """Newest first. With no programme, every event there is."""
    events = select(AuditEvent).order_by(AuditEvent.id.desc())
    events = events.filter_by(**query.model_dump(include={"action", "subject"}, exclude_none=True))
    with store.database.read() as session:
        if programme_code is None:
            who.require(Right.ADMINISTER)
        else:
            events = events.filter_by(programme_id=find_programme(session, who, programme_code, Right.READ).id)
        return page(session, events, query, AuditView.model_validate)
