"""A run's pack for the verifier, built in the background. It is a task, and its failure leaves the run as it is."""

from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import WORKER, Caller, Right, find_run
from poa.errors import Conflict, NotFound, Problem, Refused, TooLarge
from poa.months import now
from poa.portfolio.fields import Code, Spec
from poa.runs.archived.run import ArchivedRun
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.runs import Run, Task
from poa.store import Store, new_id

PACK = "pack"
MAX_WORKBOOKS, MAX_MONTHS = 10_000, 300_000
"""Of one pack, over all its workbooks. The archive takes and gives a file whole, so these bound the memory."""


class PackRequest(Spec):
    cpas: list[Code] | None = Field(
        default=None, max_length=100_000, description="Whose workbooks it holds. Default: all; an empty list: none."
    )


class PackView(View):
    id: str
    run_id: str
    status: Literal["waiting", "running", "done", "failed"]
    error: str | None
    cpas: list[str] | None = Field(description="Null for all.")
    started_by: str
    created_at: datetime
    size: int | None = None
    sha256: str | None = None
    workbooks: int | None = None
    without_workbook: int | None = Field(default=None, description="CPAs asked for that have none; see contents.csv.")


def _view(task: Task) -> PackView:
    result = task.result or {}
    own = {"id": task.name, "run_id": task.run_id, "status": task.status, "error": task.error}
    return PackView.model_validate(task.payload | result | result.get("file", {}) | own)


def _packs(run: Run) -> Select[Task]:
    return select(Task).filter_by(run_id=run.id, kind=PACK).order_by(Task.id.desc())


def start_pack(store: Store, who: Caller, run_id: str, request: PackRequest) -> PackView:
    """Only queues it. If the same pack is still waiting for a worker, that one is the answer."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.PREVIEW)
    codes = _chosen(ArchivedRun.of(store.archive, run), request.cpas)
    with store.database.write() as session:
        for task in session.scalars(_packs(run).filter_by(status="waiting")):
            if task.payload["cpas"] == codes:
                return _view(task)
        payload = {"cpas": codes, "started_by": who.name, "created_at": now().isoformat()}
        task = Task(run_id=run.id, kind=PACK, name=new_id(), payload=payload)
        session.add(task)
        session.flush()
        record(session, who, run.programme, "pack.started", task.name, {"run": run.id, "cpas": codes})
        return _view(task)


def _chosen(run: ArchivedRun, asked: list[str] | None) -> list[str] | None:
    """The codes as they are registered."""
    if not run.manifest.shards:
        raise Conflict(f"run {run.manifest.run} covers no CPA, so there is nothing to pack")
    if asked is None:
        codes = None
        count, months = (sum(each.files[name].rows or 0 for each in run.manifest.shards) for name in ("cpas", "months"))
    else:
        known = {code.lower(): code for table in run.tables("cpas", ["cpa"]) for code in table["cpa"]}
        if unknown := [code for code in asked if code.lower() not in known]:
            raise Refused(Problem("this run does not cover it", cpa=code, field="cpas") for code in unknown)
        codes = sorted({known[code.lower()] for code in asked})
        count, months = len(codes), sum(int(each["cpa"].is_in(codes).sum()) for each in run.tables("months", ["cpa"]))
    if count > MAX_WORKBOOKS or months > MAX_MONTHS:
        message = (
            f"a pack holds up to {MAX_WORKBOOKS:,} workbooks with {MAX_MONTHS:,} months in all, and these are "
            f"{count:,} with {months:,}; choose fewer CPAs or none, and build several packs"
        )
        raise TooLarge(Problem(message, field="cpas"))
    return codes


def _find(store: Store, who: Caller, run_id: str, pack_id: str) -> Task:
    with store.database.read() as session:
        if task := session.scalar(_packs(find_run(session, who, run_id, Right.READ)).filter_by(name=pack_id)):
            return task
    raise NotFound(f"run {run_id} has no pack {pack_id!r}")


def get_pack(store: Store, who: Caller, run_id: str, pack_id: str) -> PackView:
    return _view(_find(store, who, run_id, pack_id))


def list_packs(store: Store, who: Caller, run_id: str, paging: Paging | None = None) -> Page[PackView]:
    """Newest first."""
    with store.database.read() as session:
        return page(session, _packs(find_run(session, who, run_id, Right.READ)), paging or Paging(), _view)


def pack_file(store: Store, who: Caller, run_id: str, pack_id: str) -> bytes:
    """The ZIP, checked against its sum."""
    task = _find(store, who, run_id, pack_id)
    if not task.result:
        raise Conflict(f"pack {pack_id} has no file: it is {task.status}" + (f" ({task.error})" if task.error else ""))
    return store.archive.get(task.result["file"])


def pack_closed(session: Session, task: Task) -> None:
    details = {"sha256": task.result["file"]["sha256"]} if task.result else {"error": task.error}
    programme, action = session.get_one(Run, task.run_id).programme, "pack.built" if task.result else "pack.failed"
    record(session, WORKER, programme, action, task.name, {"run": task.run_id, **details})
