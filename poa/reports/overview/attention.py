"""What in a programme needs somebody to act."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import polars as pl
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_programme
from poa.eligibility.criteria.checklist import lapses_on
from poa.finding_log.events import Event, events_of
from poa.finding_log.settled import IS_OPEN, raised_findings, with_acceptances
from poa.findings.kinds import cause_of
from poa.issuance.chain import last_issuance
from poa.months import month_of, month_text, today
from poa.programmes.resolver import Resolver
from poa.runs.archived.run import ArchivedRun
from poa.runs.findings import is_whole
from poa.runs.summary import Summary
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.runs import Run
from poa.storage.tables.uploads import UploadCpa, Withdrawal
from poa.store import Store

GRACE_DAYS = 15
"""How long after a month's end its readings are not yet late."""
CRITERIA_NOTICE_DAYS = 90
ENDING_NOTICE_DAYS = 365
_RECENT_RUNS = 100

Kind = Literal["failed", "waiting", "faults", "blocked", "gaps", "late", "evidence", "lapsing", "ending"]


@dataclass(frozen=True, slots=True)
class Item:
    subject: str
    """The code of a CPA or a type, or the id of a run."""
    detail: str


@dataclass(frozen=True)
class Attention:
    items: dict[Kind, list[Item]]
    """The most urgent kind first."""
    run_id: str | None
    """Faults, gaps and evidence are as this run found them: the newest that covers the whole programme."""


def needs_attention(store: Store, who: Caller, programme_code: str, on: date | None = None) -> Attention:
    on = on or today()
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        recent = select(Run).filter_by(programme_id=programme.id).order_by(Run.created_at.desc()).limit(_RECENT_RUNS)
        runs = list(session.scalars(recent))
        waiting, late = _waiting(session, programme, runs), _late(session, programme, on)
        lapsing, ending = _lapsing(session, programme, on), _ending(session, programme, on)
        included = set(session.scalars(select(Cpa.code).filter_by(programme_id=programme.id, state="included")))
        events = events_of(session, programme.id)
    whole = next(filter(is_whole, runs), None)
    faults, gaps, evidence = _concerns(ArchivedRun.of(store.archive, whole), included) if whole else ([], [], [])
    items: dict[Kind, list[Item]] = {
        "failed": _failed(runs),
        "waiting": waiting,
        "faults": faults,
        "blocked": _blocked(store, whole, events, included),
        "gaps": gaps,
        "late": late,
        "evidence": evidence,
        "lapsing": lapsing,
        "ending": ending,
    }
    return Attention(items, whole.id if whole else None)


def _blocked(store: Store, run: Run | None, events: list[Event], included: set[str]) -> list[Item]:
    """Less what has been accepted since the run."""
    found = [raised_findings(events)]
    if run and Summary.model_validate(run.summary).flags.get("blocked"):
        archived = ArchivedRun.of(store.archive, run)
        found += (
            with_acceptances(archived.findings(shard).filter("blocks"), events) for shard in archived.manifest.shards
        )
    kinds = pl.concat(found).filter(IS_OPEN).group_by("cpa", maintain_order=True).agg("kind")
    return [
        Item(code, ", ".join(sorted({cause_of(kind).title for kind in listed})))
        for code, listed in kinds.iter_rows()
        if code in included
    ]


def _failed(runs: list[Run]) -> list[Item]:
    """A failure is history once a later run of its kind has computed the whole programme."""
    items, mended = [], set()
    for run in runs:
        if is_whole(run):
            mended.add(run.kind)
        elif run.status == "failed" and run.kind not in mended:
            items.append(Item(run.id, run.error or "failed"))
    return items


def _waiting(session: Session, programme: Programme, runs: list[Run]) -> list[Item]:
    steps = {"computed": "awaits its verifier", "verified": "is verified, and can be issued"}
    last = last_issuance(session, programme)
    return [
        Item(run.id, f"through {run.request['through']}, {steps[run.status]}")
        for run in runs
        if run.kind == "issuance" and run.status in steps and not (last and last.issued_at >= run.created_at)
        if not Summary.model_validate(run.summary).settles_nothing
    ]


def _concerns(run: ArchivedRun, included: set[str]) -> tuple[list[Item], list[Item], list[Item]]:
    def items(name: str, columns: list[str], where: pl.Expr) -> list[Item]:
        rows = (row for table in run.tables(name, columns) for row in table.filter(where).iter_rows(named=True))
        return [Item(row["cpa"], row["message"]) for row in rows if row["cpa"] in included]

    outcome, is_faulty = ["cpa", "status", "gap_months", "message"], pl.col("status") == "error"
    return (
        items("cpas", outcome, is_faulty),
        items("cpas", outcome, ~is_faulty & (pl.col("gap_months") > 0)),
        items("statements", ["cpa", "message"], pl.col("cpa").is_first_distinct()),
    )


def _late(session: Session, programme: Programme, on: date) -> list[Item]:
    """The longest silence first."""
    expected = month_of(on - timedelta(days=GRACE_DAYS)) - 1
    withdrawn = select(Withdrawal.upload_sequence).filter_by(programme_id=programme.id)
    sent = select(func.max(UploadCpa.last_month)).where(
        UploadCpa.cpa_id == Cpa.id, UploadCpa.sequence.not_in(withdrawn)
    )
    cpas = select(Cpa.code, Cpa.crediting_start, Cpa.crediting_end, sent.scalar_subquery())
    late = []
    for code, start, end, last in session.execute(cpas.filter_by(programme_id=programme.id, state="included")).all():
        first_missing = max(month_of(start), (last or 0) + 1)
        if first_missing <= min(expected, month_of(end)):
            late.append((first_missing, code))
    return [Item(code, f"no readings from {month_text(month)} on") for month, code in sorted(late)]


def _lapsing(session: Session, programme: Programme, on: date) -> list[Item]:
    resolver = Resolver(session, programme)
    types = (resolver.types[each] for each in resolver.latest.values())
    days = sorted((day, each.spec.code) for each in types if (day := lapses_on(each)))
    return [
        Item(code, f"its cost and revenue criteria {'lapsed' if day <= on else 'lapse'} on {day}")
        for day, code in days
        if (day - on).days <= CRITERIA_NOTICE_DAYS
    ]


def _ending(session: Session, programme: Programme, on: date) -> list[Item]:
    cpas = select(Cpa.code, Cpa.crediting_end).filter_by(programme_id=programme.id, state="included")
    soon = cpas.where(Cpa.crediting_end.between(on, on + timedelta(days=ENDING_NOTICE_DAYS)))
    rows = session.execute(soon.order_by(Cpa.crediting_end, Cpa.key))
    return [Item(code, f"crediting ends on {end}") for code, end in rows]
