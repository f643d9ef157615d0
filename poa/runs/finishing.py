"""The last step of a run: the manifest that names every shard's files."""

import polars as pl
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from cpa_types.rules import CURRENT_RULES
from poa.access.audit_trail import record
from poa.access.policy import WORKER
from poa.eligibility.standards import rules_of
from poa.months import now
from poa.portfolio.specs import ProgrammeSpec
from poa.programmes.programmes import keep_until
from poa.runs.archived.run import MANIFEST, ArchivedRun, Manifest, Shard
from poa.runs.overrides import what_if_warnings
from poa.runs.preview_end import end_warnings
from poa.runs.request import RunRequest
from poa.runs.summary import Summary, add_up
from poa.storage.archive.base import json_bytes
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Run, Task
from poa.store import Store

SHARD, FINISH = "shard", "finish"
_NAMED = 3


def queue_finish(session: Session, run_id: str) -> None:
    session.add(Task(run_id=run_id, kind=FINISH, name="", payload={}))


def shard_done(session: Session, task: Task) -> None:
    count = update(Run).where(Run.id == task.run_id).values(shards_done=Run.shards_done + 1)
    done, shards = session.execute(count.returning(Run.shards_done, Run.shards)).one()
    if done == shards:
        queue_finish(session, task.run_id)


def write_manifest(store: Store, task: Task) -> Json:
    """It holds nothing of this attempt, so that a retry writes the same bytes."""
    with store.database.read() as session:
        run = session.get_one(Run, task.run_id)
        done = select(Task.result).filter_by(run_id=run.id, kind=SHARD).order_by(Task.id)
        results = [result for result in session.scalars(done) if result]
        until = keep_until(session, run.programme)
    summary = add_up(Summary.model_validate(result["summary"]) for result in results)
    programme = ProgrammeSpec.model_validate(run.programme_definition)
    shards = [Shard.model_validate(result["shard"]) for result in results]
    summary.rules = min((shard.rules for shard in shards), default=CURRENT_RULES)
    manifest = Manifest(
        run=run.id,
        programme=programme.model_dump(mode="json"),  # with its defaults, which a later release may change
        request=RunRequest.model_validate(run.request),
        sequence=run.sequence,
        started_by=run.started_by,
        created_at=run.created_at.isoformat(),
        summary=summary,
        shards=shards,
    )
    archived = ArchivedRun(store.archive, f"{run.folder}/", manifest, "")
    warnings = [*_warnings(manifest, programme), *_falls(archived), *what_if_warnings(archived)]
    manifest.summary.warnings = end_warnings(run, manifest.request) + warnings
    stored = store.archive.put(
        f"{run.folder}/{MANIFEST}", json_bytes(manifest.model_dump(mode="json"), indent=1), until
    )
    return {"manifest": stored, "summary": manifest.summary.model_dump()}


def _warnings(manifest: Manifest, programme: ProgrammeSpec) -> list[str]:
    summary, warnings = manifest.summary, []
    if manifest.request.kind == "issuance" and summary.settles_nothing:
        warnings.append("this run has nothing to settle, so it need not be verified or issued")
    last = rules_of(programme).last_vintage
    if last and (late := sorted({total.vintage for total in summary.totals if total.vintage > last})):
        warnings.append(f"the registry takes no vintage after {last}, and this run has {', '.join(map(str, late))}")
    if not any(summary.cpas.values()):
        warnings.append("this run covers no CPA")
    blocked = summary.flags.get("blocked", 0)
    held_back = "are held back for gaps" + " or findings" * bool(blocked)
    for status, words in (("error", "have faults and no result"), ("held_back", held_back)):
        if count := summary.cpas[status]:
            warnings.append(f"{count} of the CPAs {words}; the run's list of CPAs says why")
    if blocked and manifest.request.kind == "preview":
        warnings.append(f"{blocked} of the CPAs have a finding that blocks: they count here, but would not be issued")
    return warnings


def _falls(run: ArchivedRun) -> list[str]:
    """Names the largest."""
    if not run.manifest.summary.flags.get("fall"):
        return []
    falls = pl.concat(run.tables("cpas", ["cpa", "fall_t"])).filter(pl.col("fall_t") < 0).sort("fall_t", "cpa")
    named = ", ".join(f"{cpa} by {-fall:,.2f} t" for cpa, fall in falls.head(_NAMED).iter_rows())
    more = f", and {falls.height - _NAMED:,} more CPAs" * (falls.height > _NAMED)
    return [f"corrections lower the issued reductions of {named}{more}; issuing this run deducts that for good"]


def run_done(session: Session, task: Task) -> None:
    run, result = session.get_one(Run, task.run_id, with_for_update={"key_share": True}), task.result or {}
    run.status, run.error, run.computed_at = "computed", None, now()
    run.manifest, run.summary = result["manifest"], result["summary"]
    record(session, WORKER, run.programme, "run.computed", run.id, {"manifest_sha256": result["manifest"]["sha256"]})


def run_failed(session: Session, task: Task) -> None:
    run = session.get_one(Run, task.run_id, with_for_update={"key_share": True})
    if run.status not in ("failed", "discarded"):
        run.status, run.error = "failed", task.error
        record(session, WORKER, run.programme, "run.failed", run.id, {"error": task.error})
