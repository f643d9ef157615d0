"""Watches a transaction. If it writes an audit event that may lower credits, its rows become a change record.

So a new kind of change is covered without a word here. Only what can never lower credits needs listing.
"""

import base64
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Result, Table, event, func, inspect, select, true
from sqlalchemy.orm import ORMExecuteState, Session

from poa.months import now
from poa.storage.archive.base import FORMAT_VERSION, sha256
from poa.storage.paging import among
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.records import ChangeRecord

NEVER_LOWER = (
    *("token.", "invitation.", "schedule.", "pack.", "ledger.", "record."),
    *("programme.created", "cpa_type.created", "cpa.registered", "cpa.included", "cpa.map_saved"),
    *("cpa.rise_approved", "cpa.excess_explained"),
    *("run.started", "run.computed", "run.failed", "run.retried", "run.verified", "run.issued"),
)
"""Audit actions, or their beginnings, that leave no record."""
AUDIT = "audit_events"
_PASSING = {"tasks", "snapshots", "change_records", "issuance_records"}
"""Tables of work in hand and caches, which recovery does without."""


class WatchedSession(Session):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.touched: list[_Touched] = []
        self.is_recovery = False
        """It enters a record that the archive has already."""


@dataclass(frozen=True)
class _Touched:
    table: Table
    values: Mapping[str, Any]
    """Of a new row, all. Of a changed row, its primary key and what changed."""
    old: Mapping[str, Any] | None = None


@event.listens_for(WatchedSession, "after_flush")
def _note_objects(session: WatchedSession, _context: object) -> None:
    for state in map(inspect, session.new):
        table = state.mapper.local_table
        session.touched.append(_Touched(table, {name: value for name, value in state.dict.items() if name in table.c}))
    for state in map(inspect, session.dirty):
        table = state.mapper.local_table
        histories = {name: state.attrs[name].history for name in set(table.c.keys()) - state.unmodified}
        if changed := {name: history for name, history in histories.items() if history.added}:
            key = dict(zip(table.primary_key.columns.keys(), state.identity, strict=True))
            old = {name: history.deleted[0] if history.deleted else None for name, history in changed.items()}
            session.touched.append(_Touched(table, key | {name: h.added[0] for name, h in changed.items()}, old))


@event.listens_for(WatchedSession, "do_orm_execute")
def _note_statements(state: ORMExecuteState) -> Result[*tuple[Any, ...]] | None:
    statement: Any = state.statement
    session = state.session
    if not (state.is_insert or state.is_update) or statement.table.name in _PASSING:
        return None
    assert isinstance(session, WatchedSession)
    table = statement.table.metadata.tables[statement.table.name]
    session.flush()  # so that rows are noted in the order in which they are written
    if state.is_insert:
        given = state.parameters or statement.compile().params
        session.touched += [_Touched(table, row) for row in ([given] if isinstance(given, Mapping) else given)]
        return None
    # An UPDATE does not say which rows it changes, or from what.
    keys, connection = table.primary_key.columns, session.connection()
    matching = select(table).where(true() if statement.whereclause is None else statement.whereclause)
    before = connection.execute(matching).mappings().all()
    result = state.invoke_statement()
    firsts = sorted({row[keys[0]] for row in before})
    batches = (select(table).where(keys[0].in_(firsts[n : n + 10_000])) for n in range(0, len(firsts), 10_000))
    after = {tuple(row[k] for k in keys): row for batch in batches for row in connection.execute(batch).mappings()}
    for old in before:
        new = after[tuple(old[k] for k in keys)]
        if changed := [name for name in old if old[name] != new[name]]:
            values = {name: new[name] for name in (*keys.keys(), *changed)}
            session.touched.append(_Touched(table, values, {name: old[name] for name in changed}))
    return result


def leave_record(session: WatchedSession) -> int | None:
    """Call it last in the transaction. Gives the programme's id, if the transaction needed a record."""
    session.flush()
    events = [row.values for row in session.touched if row.table.name == AUDIT and row.values["programme_id"]]
    event = next((each for each in events if not each["action"].startswith(NEVER_LOWER)), None)
    if not event or session.is_recovery:
        return None
    programme = session.get_one(Programme, event["programme_id"])
    # Records are entered in the order of their keys, whatever the clocks of two servers say.
    last = session.scalar(select(func.max(ChangeRecord.at)).filter_by(programme_id=programme.id))
    at = max(now(), last + timedelta(microseconds=1)) if last else now()
    rows = [row for row in session.touched if row.table.name not in _PASSING]
    document = {
        **{"format_version": FORMAT_VERSION, "programme": programme.code, "at": at},
        **{"action": event["action"], "subject": event["subject"], "by": event["actor"]},
        "cpas": _cpas(session, rows),
        "rows": [{"table": row.table.name, "values": dict(row.values), "old": row.old} for row in rows],
    }
    text = json.dumps(document, default=_as_text, separators=(",", ":"))
    key = f"{programme.folder}/changes/{at:%Y%m%dT%H%M%S%f}-{sha256(text.encode())[:16]}.json"
    session.add(ChangeRecord(key=key, programme_id=programme.id, at=at, waiting=True, text=text))
    return programme.id


def target_of(table: Table, name: str) -> str | None:
    """The table whose row this column identifies."""
    column = table.c[name]
    own = table.name if column is table.autoincrement_column else None
    return next((key.column.table.name for key in column.foreign_keys), own)


def _cpas(session: Session, rows: Iterable[_Touched]) -> dict[int, Json]:
    """A CPA that is registered again after a restore gets another id, so recovery goes by its code."""
    by_table = defaultdict(list)
    for row in rows:
        by_table[row.table].append(row.values)
    columns = [(table, c.name) for table in by_table for c in table.c if target_of(table, c.name) == "cpas"]
    ids = {values[name] for table, name in columns for values in by_table[table] if values.get(name)}
    found = session.execute(select(Cpa.id, Cpa.code, Cpa.shard, Cpa.included_on).where(among(Cpa.id, ids)))
    return {id: {"code": code, "shard": shard, "included": on is not None} for id, code, shard, on in found}


def _as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    raise TypeError(f"a change record cannot hold a {type(value).__name__}")
