"""Takes tasks from the database and carries them out. The in-process and Celery runners both call this."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy.orm import Session

from poa.errors import PoaError, Unavailable
from poa.reports.packs import pack_tasks
from poa.reports.packs.zip_builder import build_pack
from poa.runs import finishing, queue
from poa.runs.shard import compute_shard
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Task
from poa.store import Store

log = logging.getLogger(__name__)
MAX_LAPSES = 5
"""A task that keeps killing its worker, as by running out of memory, is given up."""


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


def work_one(store: Store) -> bool:
    """False if there was nothing to take."""
    if not (task := queue.take(store)):
        return False
    handler = HANDLERS[task.kind]
    about = {"run": task.run_id, "task": task.kind, "part": task.name, "attempt": task.attempt}
    try:
        if task.lapses >= MAX_LAPSES:
            raise PoaError(f"{task.lapses} workers in a row stopped while on {task.kind} {task.name}")
        with _lease_kept(store, task):
            result = handler.perform(store, task)
    except Exception as error:
        expected = isinstance(error, PoaError)
        log.error("task failed: %s", error, exc_info=not expected, extra=about)
        cause = str(error) if expected else f"an internal error ({type(error).__name__}); the worker's log has more"
        queue.close(store, task, handler.failed, error=cause)
    else:
        kept = queue.close(store, task, handler.done, result)
        log.info("task done" if kept else "task superseded", extra=about)
    return True


def work_off(store: Store) -> None:
    while work_one(store):
        pass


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
