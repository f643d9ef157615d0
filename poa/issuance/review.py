"""What people say of a computed run: the verifier's decision, and the manager's reasons."""

from datetime import datetime
from typing import Literal

import polars as pl
from pydantic import Field, model_validator
from sqlalchemy import Select, insert, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record, record_each
from poa.access.policy import Caller, Right, find_run
from poa.errors import Conflict, Forbidden, Problem, Refused
from poa.finding_log.events import add_events
from poa.finding_log.raised import left_out_of, open_findings
from poa.findings.table import cpa_of
from poa.months import now
from poa.portfolio.fields import Code, Reason, Spec, Text
from poa.programmes.cpas import ids_of
from poa.runs.archived.run import ArchivedRun
from poa.runs.starting import RunView, view_of
from poa.storage.paging import Page, Paging, View, page_from
from poa.storage.tables.issuance import RunReason
from poa.storage.tables.programmes import Cpa
from poa.storage.tables.runs import Run
from poa.store import Store

ReasonKind = Literal["approval", "above_estimate"]
_SUBJECTS = {
    "approval": (pl.col("rise_t") > 0, "has no rise of issued months in this run"),
    "above_estimate": (pl.col("above_estimate"), "is not above its estimate in this run"),
}


class Verification(Spec):
    decision: Literal["verified", "rejected"]
    note: Text = ""

    @model_validator(mode="after")
    def _rejection_says_why(self) -> "Verification":
        if self.decision == "rejected" and not self.note.strip():
            raise ValueError("a rejection needs a note")
        return self


class ReasonRequest(Spec):
    cpas: list[Code] = Field(min_length=1, max_length=100_000)
    reason: Reason


class ReasonView(View):
    cpa: str
    kind: ReasonKind
    reason: str
    by: str
    at: datetime


def require_status(run: Run, *statuses: str) -> None:
    if run.kind != "issuance":
        raise Conflict(f"run {run.id} is a preview, which can never be verified or issued")
    if run.status not in statuses:
        raise Conflict(f"run {run.id} is {run.status}, and this needs one that is {' or '.join(statuses)}")


class Decision(RunView):
    left_out: list[str] = Field(description="The CPAs that it is verified without, since a verifier's finding is open.")


def verify_run(store: Store, who: Caller, run_id: str, verification: Verification) -> Decision:
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.VERIFY)
        require_status(run, "computed")
        # The archive is opened only if it is needed, and never inside the transaction that writes.
        in_doubt = open_findings(session, run.programme_id) if verification.decision == "verified" else []
    settled = _to_settle(ArchivedRun.of(store.archive, run)) if in_doubt else set()
    unverified = [name for name in in_doubt if cpa_of(name) in settled]
    left_out = sorted({cpa_of(name) for name in unverified})
    if settled and len(left_out) == len(settled):
        raise Conflict("every CPA that this run would issue has an open finding; close one first, or reject the run")
    with store.database.write() as session:
        run = find_run(session, who, run_id, Right.VERIFY, lock=True)
        require_status(run, "computed")
        if who.is_named(run.started_by):
            raise Forbidden(f"{who.name} started this run, so another verifier must decide on it")
        run.status, run.decision_note = verification.decision, verification.note
        run.decided_by, run.decided_at = who.name, now()
        details = {"note": verification.note} | ({"left_out": left_out} if left_out else {})
        record(session, who, run.programme, f"run.{run.status}", run.id, details)
        if unverified:
            add_events(session, who, run.programme, "left_out", "", {name: {} for name in unverified}, run.id)
        return Decision(**dict(view_of(store, run)), left_out=left_out)


def unverified_cpas(store: Store, who: Caller, run_id: str) -> dict[str, str]:
    """The CPAs that a run would issue but for a verifier's finding, each with the cause."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
        in_doubt = left_out_of(session, run.programme_id, run.id)
    settled = _to_settle(ArchivedRun.of(store.archive, run)) if in_doubt else set()
    return {code: cause for code, cause in in_doubt.items() if code in settled}


def _to_settle(archived: ArchivedRun) -> set[str]:
    return {
        code for table in archived.tables("cpas", ["cpa", "status"]) for code in table.filter(status="computed")["cpa"]
    }


def give_reason(store: Store, who: Caller, run_id: str, kind: ReasonKind, request: ReasonRequest) -> Page[ReasonView]:
    """An `approval` lets a CPA's rises be credited when the run is issued."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.MANAGE)
    applies, otherwise = _SUBJECTS[kind]
    tables = ArchivedRun.of(store.archive, run).tables("cpas")
    subjects = {code.lower(): code for table in tables for code in table.filter(applies)["cpa"]}
    if wrong := [code for code in request.cpas if code.lower() not in subjects]:
        raise Refused(Problem(otherwise, cpa=code, field="cpas") for code in wrong)
    codes = list(dict.fromkeys(subjects[code.lower()] for code in request.cpas))
    with store.database.write() as session:
        run = find_run(session, who, run_id, Right.MANAGE, lock=True)
        if kind == "approval":
            require_status(run, "computed", "verified")
        given = {"kind": kind, "reason": request.reason, "by": who.name, "at": now()}
        place = {"run_id": run.id, "sequence": run.programme.next_sequence()}
        session.execute(
            insert(RunReason), [{**given, **place, "cpa_id": id} for id in ids_of(session, run.programme, codes)]
        )
        action = "cpa.rise_approved" if kind == "approval" else "cpa.excess_explained"
        record_each(
            session, who, run.programme, action, {code: {"run": run.id, "reason": request.reason} for code in codes}
        )
    views = [ReasonView.model_validate({**given, "cpa": code}) for code in codes]
    return page_from(views, Paging())


def _reasons(run_id: str, kind: ReasonKind) -> Select[str, str, str, str, datetime]:
    columns = select(Cpa.code.label("cpa"), RunReason.kind, RunReason.reason, RunReason.by, RunReason.at)
    return columns.join(Cpa).where(RunReason.run_id == run_id, RunReason.kind == kind).order_by(RunReason.id)


def reasons_of(session: Session, run_id: str, kind: ReasonKind) -> dict[str, ReasonView]:
    """The latest for each CPA."""
    return {row.cpa: ReasonView.model_validate(row) for row in session.execute(_reasons(run_id, kind))}


def list_reasons(store: Store, who: Caller, run_id: str, kind: ReasonKind, paging: Paging) -> Page[ReasonView]:
    with store.database.read() as session:
        found = list(reasons_of(session, find_run(session, who, run_id, Right.READ).id, kind).values())
    return page_from(found, paging)
