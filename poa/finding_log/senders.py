"""What is known of the uploads behind stored readings."""

import json
import re
from collections.abc import Collection
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.findings.provenance import Sent
from poa.readings.upload_warnings import UploadWarning
from poa.storage.paging import among
from poa.storage.tables.access import Token
from poa.storage.tables.audit import AuditEvent
from poa.storage.tables.uploads import Upload

OPERATOR = "operator"
_STATES = re.compile(r'"cumulative":\s*(true|false)|"rate":\s*true')
_WARNINGS = TypeAdapter(list[UploadWarning])


def uploads_behind(session: Session, programme_id: int, sequences: Collection[int]) -> dict[int, Sent]:
    parts = (Upload.receipt[name] for name in ("warnings", "unlisted_cpas", "sender_role"))
    query = select(Upload.sequence, Upload.id, Upload.receipt["files"].as_string(), *parts).filter_by(
        programme_id=programme_id
    )
    found: list[Any] = list(session.execute(query.where(among(Upload.sequence, sequences))))
    by_token = _sent_by_operators(session, programme_id) if any(not role for *_, role in found) else set()
    return {
        sequence: Sent(
            _stated(files), _WARNINGS.validate_python(warnings), unlisted or {}, role == OPERATOR or name in by_token
        )
        for sequence, name, files, warnings, unlisted, role in found
    }


def _stated(text: str) -> frozenset[tuple[int, str]]:
    """Most receipts state nothing, and parsing thousands of them would slow a run."""
    files = json.loads(text) if _STATES.search(text) else []
    return frozenset(
        (position, column["understood_as"])
        for position, file in enumerate(files)
        for column in file["columns"]
        if column.get("cumulative") is not None or column.get("rate")
    )


def _sent_by_operators(session: Session, programme_id: int) -> set[str]:
    """An upload from before receipts kept the sender's role is known by the token in its audit event."""
    events = select(AuditEvent.subject).filter_by(programme_id=programme_id, action="upload.received")
    return set(session.scalars(events.join(Token).where(Token.role == OPERATOR)))
