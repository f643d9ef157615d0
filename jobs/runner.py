"""What a server runs beside its requests: the scheduler, notices, and workers of its own or behind a broker."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from jobs.processes import Processes
from jobs.tasks import work_one
from poa.errors import Unavailable
from poa.issuance.records import STALE_DRAFT, abandon_drafts
from poa.issuance.seals import seal_latest
from poa.months import now
from poa.notices.notifier import Notifier
from poa.runs.queue import waiting
from poa.runs.scheduling.scheduler import start_due_runs
from poa.storage.journal.outbox import archive_changes
from poa.store import Store

log = logging.getLogger(__name__)
POLL_SECONDS = 1.0
_CALL_SECONDS = 5.0
_SEAL_SECONDS = 30.0


class Runner:
    """Every loop also polls, so a lost wake-up or an expired lease only costs a moment."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._notifier = Notifier(store)
        self._processes = Processes(store.settings)
        self._stopping = threading.Event()
        self._alarms: list[threading.Event] = []
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        self._loop("seals", partial(seal_latest, self.store, set()), _SEAL_SECONDS)
        self._loop("changes", partial(archive_changes, self.store.database, self.store.archive), _CALL_SECONDS)
        self._loop("drafts", partial(abandon_drafts, self.store, STALE_DRAFT), _SEAL_SECONDS)
        self._loop("scheduler", self._schedule, POLL_SECONDS)
        if self._notifier.destinations:
            self._loop("notices", lambda: self._notifier.step(now()), _CALL_SECONDS)
        if url := self.store.settings.broker_url:
            from jobs.celery_app import call_workers, make_app

            app = make_app(url)
            self._loop("broker", lambda: call_workers(app, waiting(self.store)), _CALL_SECONDS)
        else:
            for number in range(self.store.settings.threads):
                self._loop(f"worker-{number}", lambda: work_one(self.store, self._processes), POLL_SECONDS)

    def wake(self) -> None:
        """Call it once a task is committed."""
        for alarm in self._alarms:
            alarm.set()

    def stop(self, patience: float | None = None) -> None:
        """A task that outlasts `patience` is taken again when its lease runs out."""
        self._stopping.set()
        self.wake()
        deadline = time.monotonic() + (patience or 0)
        for thread in self._threads:
            thread.join(None if patience is None else max(0, deadline - time.monotonic()))
        self._processes.close()

    def _schedule(self) -> None:
        moment = now()
        if start_due_runs(self.store, moment):
            self.wake()
        self._notifier.after_scheduling(moment)

    def _loop(self, name: str, step: Callable[[], bool | None], pause: float) -> None:
        alarm = threading.Event()  # it stays set, so news that comes in mid-step is not missed

        def run() -> None:
            while not self._stopping.is_set():
                try:
                    if step():
                        continue
                except Exception as error:  # the loop must outlive an outage
                    log.error("%s: %s", name, error, exc_info=not isinstance(error, Unavailable))
                alarm.wait(pause)
                alarm.clear()

        self._alarms.append(alarm)
        self._threads.append(threading.Thread(target=run, name=name, daemon=True))
        self._threads[-1].start()
