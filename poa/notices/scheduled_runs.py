"""Notices of runs that nobody started, and so nobody is watching."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select

from poa.notices.destinations import Destination
from poa.notices.outbox import post
from poa.runs.summary import Summary
from poa.storage.tables.programmes import Programme
from poa.storage.tables.runs import Run, Schedule
from poa.store import Store

RECENT = timedelta(days=7)
"""Older runs are not news, as when notices are first turned on."""


def post_ended_runs(store: Store, destinations: Sequence[Destination], moment: datetime) -> None:
    ended = select(Run).where(Run.schedule_id.is_not(None), Run.status.not_in(("queued", "running")))
    with store.database.read() as session:
        runs = session.scalars(ended.where(Run.created_at > moment - RECENT).order_by(Run.created_at)).all()
    for run in runs:
        outcome = "failed" if run.status == "failed" else "finished"
        post(store, destinations, {("run", run.id, outcome): run}, _of_run)


def post_stuck_schedules(store: Store, destinations: Sequence[Destination], moment: datetime) -> None:
    """Call it after the runs that were due at `moment` have been started."""
    with store.database.read() as session:
        stuck = (
            select(Programme.code, Schedule.id, Schedule.next_due).join(Programme).where(Schedule.next_due <= moment)
        )
        found = session.execute(stuck).all()
    for code, schedule_id, due in found:
        body = f"Schedule {schedule_id} was due at {due:%Y-%m-%d %H:%M} UTC. The server's log has the cause."
        words = (f"{code}: a scheduled run could not be started", body)
        post(store, destinations, {("schedule", schedule_id, str(due)): words}, lambda new: new[0])


def _of_run(runs: list[Run]) -> tuple[str, str]:
    (run,) = runs
    title = f"{run.programme.code}: the scheduled run through {run.request['through']}"
    if run.status == "failed":
        return f"{title} failed", f"Run {run.id} failed: {run.error}\n\nRetry it once the cause is mended."
    summary = Summary.model_validate(run.summary)
    counts = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in summary.cpas.items() if count)
    lines = [f"Run {run.id} comes to {summary.credits:,} credits, before deductions.", f"CPAs: {counts or 'none'}."]
    if run.kind == "issuance" and run.status == "computed":
        lines.append("It now awaits its verifier.")
    return f"{title} has finished", "\n".join([*lines, *(f"Warning: {warning}" for warning in summary.warnings)])
