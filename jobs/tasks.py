"""Takes tasks from the database and carries them out. The in-process and Celery runners both call this."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy.orm import Session

from jobs.processes import Outcome, Processes, Stopped
from poa.errors import PoaError, Unavailable
from poa.reports.packs import pack_tasks
from poa.reports.packs.zip_builder import build_pack
from poa.runs import finishing, queue
from poa.runs.shard import compute_shard
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Run, Task
from poa.store import Store

log = logging.getLogger(__name__)
MAX_LAPSES = 5
"""A task that keeps killing its worker, as by running out of memory, is given up."""
HEAVY_CPAS = 4000
"""A smaller run is over in about the time that a process takes to start."""


def _nothing(_session: Session, _task: Task) -> None:
    pass


@dataclass(frozen=True)
class Handler:
    perform: Callable[[Store, Task], Json]
    done: Callable[[Session, Task], None] = _nothing
    failed: Callable[[Session, Task], None] = _nothing


HANDLERS = {
    finishing.SHARD: Handler(compute_shard, finishing.shard_done, finishing.run_failed),
    finishing.FINISH: Handler(finishing.write_manifest, finishing.run_done, finishing.run_failed),
    pack_tasks.PACK: Handler(build_pack, pack_tasks.pack_closed, pack_tasks.pack_closed),
}


def work_one(store: Store, processes: Processes | None = None) -> bool:
    """False if there was nothing to take. A heavy task goes to one of `processes`."""
    if not (task := queue.take(store)):
        return False
    handler = HANDLERS[task.kind]
    try:
        outcome = _outcome(store, task, processes)
    except Stopped as stopped:
        log.error("task interrupted: %s", stopped, extra=_about(task))
        queue.let_lapse(store, task)
        return True
    if outcome.error is not None:
        queue.close(store, task, handler.failed, error=outcome.error)
    else:
        kept = queue.close(store, task, handler.done, outcome.result)
        log.info("task done" if kept else "task superseded", extra=_about(task))
    return True


def work_off(store: Store, processes: Processes | None = None) -> None:
    while work_one(store, processes):
        pass


def attempt(store: Callable[[], Store], task: Task) -> Outcome:
    """In this process. Opening the store is a part of it, since that too can fail."""
    try:
        return Outcome(HANDLERS[task.kind].perform(store(), task))
    except Exception as error:
        return _failure(task, error)


def _outcome(store: Store, task: Task, processes: Processes | None) -> Outcome:
    if task.lapses >= MAX_LAPSES:
        return _failure(task, PoaError(f"{task.lapses} workers in a row stopped while on {task.kind} {task.name}"))
    with _lease_kept(store, task):
        outcome = processes.perform(task) if processes and _is_heavy(store, task) else None
        return outcome or attempt(lambda: store, task)


def _is_heavy(store: Store, task: Task) -> bool:
    if task.kind != finishing.SHARD:
        return False
    with store.database.read() as session:
        return len(task.payload["cpas"]) * session.get_one(Run, task.run_id).shards >= HEAVY_CPAS


def _failure(task: Task, error: Exception) -> Outcome:
    expected = isinstance(error, PoaError)
    log.error("task failed: %s", error, exc_info=None if expected else error, extra=_about(task))
    cause = str(error) if expected else f"an internal error ({type(error).__name__}); the worker's log has more"
    return Outcome(error=cause)


def _about(task: Task) -> dict[str, object]:
    return {"run": task.run_id, "task": task.kind, "part": task.name, "attempt": task.attempt}


@contextmanager
def _lease_kept(store: Store, task: Task) -> Iterator[None]:
    finished = threading.Event()

    def keep() -> None:
        while not finished.wait(store.settings.lease_seconds / 3):
            try:
                queue.extend(store, task)
            except Unavailable:
                continue  # if it stays so, the lease runs out and the task is taken again

    keeper = threading.Thread(target=keep, name="lease", daemon=True)
    keeper.start()
    try:
        yield
    finally:
        finished.set()
        keeper.join()
