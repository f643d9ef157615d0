"""Starts the runs that are due. They compute and archive; people verify and issue."""

import logging
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.access.policy import SCHEDULER
from poa.errors import Unavailable
from poa.months import month_of, month_text
from poa.runs.request import RunRequest
from poa.runs.scheduling.schedules import ScheduleSpec
from poa.runs.starting import add_run
from poa.storage.tables.programmes import Programme
from poa.storage.tables.runs import Run, Schedule
from poa.store import Store

log = logging.getLogger(__name__)


def start_due_runs(store: Store, moment: datetime) -> list[str]:
    """One run for each schedule that is due, however many times it was missed and however many schedulers ask."""
    with store.database.read() as session:
        due = session.execute(select(Schedule.id, Schedule.programme_id).where(Schedule.next_due <= moment)).all()
    started = []
    for schedule_id, programme_id in due:
        try:
            with store.database.write() as session:
                programme = session.get_one(Programme, programme_id, with_for_update={"key_share": True})
                run = _start_if_due(session, programme, session.get_one(Schedule, schedule_id), moment)
        except Unavailable:
            raise
        except Exception:  # one schedule must not keep the others from running
            log.exception("schedule failed", extra={"schedule": schedule_id})
            continue
        if run:
            log.info("scheduled run started", extra={"schedule": schedule_id, "run": run.id})
            started.append(run.id)
    return started


def _start_if_due(session: Session, programme: Programme, schedule: Schedule, moment: datetime) -> Run | None:
    if schedule.next_due is None or schedule.next_due > moment:
        return None  # another scheduler was first
    spec = ScheduleSpec.model_validate(schedule.definition)
    due_at = max(spec.last_due(moment), schedule.next_due).astimezone(ZoneInfo(spec.time_zone))
    through = month_text(month_of(due_at) - spec.lag_months)
    request = RunRequest(kind=spec.kind, through=through, apply_gap_rule=spec.apply_gap_rule)
    run = add_run(session, SCHEDULER, programme, request)
    run.schedule_id, run.due_at = schedule.id, schedule.next_due
    schedule.next_due = spec.due_after(moment)
    return run
