"""Enters the issuances that a database lost when it was restored from a backup."""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, Problem, Refused
from poa.issuance.chain import Draft, IssuanceView, last_issuance, view_of
from poa.issuance.records import number_of, read_record
from poa.issuance.seals import last_sealed, read_seal, seal_if_possible, seal_key
from poa.months import parse_month
from poa.runs.archived.run import Manifest, read_manifest
from poa.runs.finishing import FINISH, SHARD
from poa.storage.archive import Stored
from poa.storage.archive.base import FORMAT_VERSION
from poa.storage.tables.base import Json
from poa.storage.tables.issuance import RunReason
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.runs import Run, Task
from poa.store import Store


def recover_ledger(store: Store, who: Caller, programme_code: str) -> Iterator[IssuanceView]:
    """Each issuance is entered whole or not at all, so this can be run again after a refusal."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.ADMINISTER)
        last = last_issuance(session, programme)
    for number in range(last.number + 1 if last else 1, last_sealed(store.archive, programme) + 1):
        yield _recover(store, who, programme, number)


def _recover(store: Store, who: Caller, programme: Programme, number: int) -> IssuanceView:
    found = read_seal(store.archive, seal_key(programme, number))
    if found.format_version > FORMAT_VERSION:
        raise Refused(f"issuance {number} was made by a later release, with format version {found.format_version}")
    stored = Stored(key=found.key, sha256=found.sha256, size=found.size)
    store.archive.get(stored)
    return enter_issuance(store, who, programme, found.key, found.issued_at)


def enter_issuance(
    store: Store, who: Caller, programme: Programme, key: str, issued_at: datetime | None = None
) -> IssuanceView:
    """Only a seal knows `issued_at`. Without one, it is when the record was drafted."""
    archive, number = store.archive, number_of(key)
    stored, record = read_record(archive, key)
    issued_at = issued_at or datetime.fromisoformat(record.get("drafted_at") or f"{record['issued_on']}T00:00Z")
    manifest = (place := record["manifest"]) and read_manifest(archive.get(place), archive.url(place["key"]))
    with store.database.write() as session:
        programme = find_programme(session, who, programme.code, Right.ADMINISTER, lock=True)
        draft = Draft(programme, last_issuance(session, programme), left_out=record["left_out"])
        if record["previous"] != (draft.previous and draft.previous.record):
            raise Conflict(f"issuance {number} in the archive does not follow this database's last one")
        ids = _cpa_ids(session, programme, record)
        draft.settlements, draft.entries = ([_row(row, ids) for row in record[name]] for name in ("periods", "entries"))
        draft.last_serial = max([draft.last_serial, *(entry["serial_to"] or 0 for entry in draft.entries)])
        if manifest:
            draft.run = _issued_run(session, programme, manifest, record, ids)
        issuance = draft.commit(session, who, stored, (record["issued_by"], issued_at))
    seal_if_possible(store, issuance)
    return view_of(store, issuance)


def _cpa_ids(session: Session, programme: Programme, record: Json) -> dict[str, int]:
    included = select(Cpa.key, Cpa.id).filter_by(programme_id=programme.id).where(Cpa.included_on.is_not(None))
    known, codes = dict(session.execute(included).all()), [period["cpa"] for period in record["periods"]]
    if lacking := [code for code in codes if code.lower() not in known]:
        message = f"is in issuance {record['number']}; register and include it again first"
        raise Conflict(Problem(message, cpa=code) for code in lacking)
    return {code: known[code.lower()] for code in codes}


def _row(readable: Json, ids: dict[str, int]) -> Json:
    months = {name: readable[name] and parse_month(readable[name]) for name in ("first_month", "last_month")}
    return (
        {name: value for name, value in readable.items() if name != "cpa"} | months | {"cpa_id": ids[readable["cpa"]]}
    )


def _issued_run(session: Session, programme: Programme, manifest: Manifest, record: Json, ids: dict[str, int]) -> Run:
    """The backup may have no such run, or have it at any earlier stage."""
    run = session.get(Run, manifest.run) or Run(
        id=manifest.run,
        programme=programme,
        kind="issuance",
        request=manifest.request.model_dump(mode="json"),
        programme_definition=manifest.programme,
        sequence=manifest.sequence,
        shards=len(manifest.shards),
        started_by=manifest.started_by,
        created_at=datetime.fromisoformat(manifest.created_at),
    )
    run.status, run.error, run.shards_done = "issued", None, run.shards
    run.manifest, run.summary = record["manifest"], manifest.summary.model_dump()
    run.decided_by, run.decision_note = record["verified_by"], record["verification_note"]
    run.decided_at = datetime.fromisoformat(record["verified_at"])
    session.add(run)
    session.flush()
    # No worker may take up what was waiting, and `check-archive` finds a run's files by its tasks.
    session.execute(delete(Task).where(Task.run_id == run.id, Task.kind.in_((SHARD, FINISH))))
    for shard in manifest.shards:
        done = {"status": "done", "payload": {}, "result": {"shard": shard.model_dump(mode="json")}}
        session.add(Task(run_id=run.id, kind=SHARD, name=str(shard.number), **done))
    for code, approval in record["approvals"].items():
        given = {"reason": approval["reason"], "by": approval["by"], "at": datetime.fromisoformat(approval["at"])}
        place = {"run_id": run.id, "cpa_id": ids[code], "sequence": programme.next_sequence()}
        session.add(RunReason(kind="approval", **given, **place))
    return run
