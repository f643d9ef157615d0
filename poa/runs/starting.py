"""Queues runs, and tells how they are doing."""

from collections import defaultdict
from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlalchemy import or_, select, update
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme, find_run
from poa.errors import Conflict, Problem, Refused
from poa.months import month_of, now, today
from poa.programmes.cpas import ids_of
from poa.runs.finishing import FINISH, SHARD, queue_finish
from poa.runs.request import Kind, RunRequest
from poa.runs.summary import Summary
from poa.runs.what_if import check_what_if
from poa.storage.paging import Page, Paging, View, among, page
from poa.storage.tables.issuance import Settlement
from poa.storage.tables.programmes import Cpa, CpaTypeVersion, Programme
from poa.storage.tables.runs import Run, Task
from poa.store import Store, new_id

Status = Literal["queued", "running", "computed", "failed", "verified", "rejected", "issued", "discarded"]

DISCARDABLE = ("computed", "verified", "failed")
"""A rejected run stays so, for all to see."""


class Discarded(View):
    by: str
    at: datetime
    reason: str


class RunView(View):
    id: str
    programme: str
    kind: Kind
    through: str | None
    apply_gap_rule: bool
    parameters: dict[str, object]
    status: Status
    progress: float = Field(description="From 0 to 1.")
    error: str | None
    shards: int
    shards_done: int
    sequence: int = Field(description="It reads the uploads and withdrawals up to this number.")
    started_by: str
    schedule_id: str | None
    created_at: datetime
    computed_at: datetime | None
    decided_by: str | None
    decided_at: datetime | None
    decision_note: str | None
    discarded: Discarded | None
    archive: str | None = Field(description="The place that holds its manifest.json.")
    manifest_sha256: str | None
    summary: Summary | None


class RunQuery(Paging):
    kind: Kind | None = None
    status: Status | None = None


def view_of(store: Store, run: Run) -> RunView:
    own = {name: getattr(run, name) for name in RunView.model_fields if hasattr(Run, name)}
    derived = {
        "programme": run.programme.code,
        "progress": 1 if run.manifest else run.shards_done / (run.shards + 1),
        "archive": run.manifest and store.archive.url(run.folder),
        "manifest_sha256": run.manifest and run.manifest["sha256"],
    }
    return RunView.model_validate(run.request | own | derived)


def _covered(session: Session, programme: Programme, request: RunRequest) -> dict[int, list[int]]:
    """The ids of the run's CPAs, by shard."""
    cpas = select(Cpa.id, Cpa.shard, Cpa.code).filter_by(programme_id=programme.id).order_by(Cpa.id)
    if request.cpas:
        cpas = cpas.where(among(Cpa.id, ids_of(session, programme, request.cpas)))
    if request.kind == "issuance":
        cpas = cpas.where(or_(Cpa.state == "included", select(Settlement).filter_by(cpa_id=Cpa.id).exists()))
    shards, codes = defaultdict(list), set()
    for cpa_id, shard, code in session.execute(cpas):
        shards[shard].append(cpa_id)
        codes.add(code.lower())
    if left_out := [code for code in request.cpas or () if code.lower() not in codes]:
        raise Refused(Problem("is not included, so it cannot be issued", cpa=code, field="cpas") for code in left_out)
    return shards


def add_run(session: Session, who: Caller, programme: Programme, request: RunRequest) -> Run:
    """The caller holds the programme's lock."""
    shards = _covered(session, programme, request)
    run = Run(id=new_id(), programme=programme, kind=request.kind, request=request.model_dump(mode="json"))
    run.programme_definition, run.sequence, run.shards = programme.definition, programme.sequence, len(shards)
    run.started_by, run.created_at = who.name, now()
    session.add(run)
    session.flush()
    for shard, cpas in sorted(shards.items()):
        session.add(Task(run_id=run.id, kind=SHARD, name=str(shard), payload={"shard": shard, "cpas": cpas}))
    if not shards:
        queue_finish(session, run.id)
    record(session, who, programme, "run.started", run.id, request.model_dump(mode="json", exclude_none=True))
    return run


def start_run(store: Store, who: Caller, programme_code: str, request: RunRequest) -> RunView:
    """Only queues it; a worker does the rest."""
    issuing = request.kind == "issuance"
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE if issuing else Right.PREVIEW, lock=True)
        if issuing and (request.through_month is None or request.through_month >= month_of(today())):
            raise Refused(Problem("a run for issuance needs a month that has ended", field="through"))
        if issuing and request.parameters:
            raise Refused(Problem("only a preview takes what-if parameters", field="parameters"))
        types = session.scalars(select(CpaTypeVersion.definition).filter_by(programme_id=programme.id))
        check_what_if(request.parameters, {definition["methodology"] for definition in types})
        run = add_run(session, who, programme, request)
        if not run.shards:
            raise Conflict(f"{programme.code} has no {'included ' * issuing}CPA to compute")
        return view_of(store, run)


def retry_run(store: Store, who: Caller, run_id: str) -> RunView:
    """Shards that were done are kept."""
    with store.database.write() as session:
        run = find_run(session, who, run_id, Right.PREVIEW, lock=True)
        if run.kind == "issuance":
            who.require(Right.MANAGE)
        if run.status != "failed":
            raise Conflict(f"only a failed run can be retried, and this one is {run.status}")
        failed = update(Task).filter_by(run_id=run.id, status="failed").where(Task.kind.in_((SHARD, FINISH)))
        session.execute(failed.values(status="waiting", error=None, lapses=0))
        run.status, run.error = "queued", None
        record(session, who, run.programme, "run.retried", run.id, {})
        return view_of(store, run)


def discard_run(store: Store, who: Caller, run_id: str, reason: str) -> RunView:
    """It can then never be verified or issued. Its results stay in the archive."""
    with store.database.write() as session:
        run = find_run(session, who, run_id, Right.MANAGE, lock=True)
        if run.status not in DISCARDABLE:
            raise Conflict(f"only a computed, verified or failed run can be discarded, and this one is {run.status}")
        run.status, run.discarded = "discarded", {"by": who.name, "at": now().isoformat(), "reason": reason}
        record(session, who, run.programme, "run.discarded", run.id, {"reason": reason})
        return view_of(store, run)


def get_run(store: Store, who: Caller, run_id: str) -> RunView:
    with store.database.read() as session:
        return view_of(store, find_run(session, who, run_id, Right.READ))


def list_runs(store: Store, who: Caller, programme_code: str, query: RunQuery) -> Page[RunView]:
    """Newest first."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        wanted = query.model_dump(include={"kind", "status"}, exclude_none=True)
        runs = select(Run).filter_by(programme_id=programme.id, **wanted).order_by(Run.created_at.desc())
        return page(session, runs, query, lambda run: view_of(store, run))
