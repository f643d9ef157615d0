"""Tasks are taken under a lease. One whose lease runs out is taken again, and its earlier attempt cannot commit."""

from collections.abc import Callable
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, and_, func, or_, select, update
from sqlalchemy.orm import Session

from poa.months import now
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Run, Task
from poa.store import Store


def _takeable() -> ColumnElement[bool]:
    return or_(Task.status == "waiting", and_(Task.status == "running", Task.lease_until < now()))


def _lease(store: Store) -> datetime:
    return now() + timedelta(seconds=store.settings.lease_seconds)


def _held(task: Task) -> ColumnElement[bool]:
    return and_(Task.id == task.id, Task.attempt == task.attempt, Task.status == "running")


def waiting(store: Store) -> int:
    with store.database.read() as session:
        return session.scalar(select(func.count()).where(_takeable())) or 0


def take(store: Store) -> Task | None:
    if not waiting(store):  # an idle worker should not take the write lock
        return None
    with store.database.write() as session:
        oldest = select(Task).where(_takeable()).order_by(Task.id).limit(1)
        if task := session.scalar(oldest.with_for_update(skip_locked=True)):
            task.lapses += task.status == "running"
            task.status, task.attempt, task.lease_until = "running", task.attempt + 1, _lease(store)
            session.execute(update(Run).filter_by(id=task.run_id, status="queued").values(status="running"))
        return task


def extend(store: Store, task: Task) -> None:
    with store.database.write() as session:
        session.execute(update(Task).where(_held(task)).values(lease_until=_lease(store)))


def let_lapse(store: Store, task: Task) -> None:
    """Its worker is known to have stopped, so nobody need wait for the lease to run out."""
    with store.database.write() as session:
        session.execute(update(Task).where(_held(task)).values(lease_until=now() - timedelta(seconds=1)))


def close(
    store: Store,
    task: Task,
    then: Callable[[Session, Task], None],
    result: Json | None = None,
    error: str | None = None,
) -> bool:
    """Records the outcome, and what follows from it, in one transaction. False if the attempt was superseded."""
    with store.database.write() as session:
        if held := session.scalar(select(Task).where(_held(task)).with_for_update()):
            held.status, held.result, held.error = "failed" if error else "done", result, error
            then(session, held)
        return held is not None
