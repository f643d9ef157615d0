"""Health checks, uploads and all other requests each have threads of their own, so that none queues behind another."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from waitress.task import ThreadedTaskDispatcher

UPLOADS_AT_ONCE = 2
"""More would be no faster, and each would take its share of the interpreter from the reads."""
PATIENCE_SECONDS = 1.0
"""An upload that takes longer is large, or is waiting for the archive. It no longer holds the next one up."""


@dataclass(frozen=True)
class Job:
    """What waitress's threads take."""

    service: Callable[[], None]
    cancel: Callable[[], None] = lambda: None


class Pace:
    def __init__(self) -> None:
        self._next_in_line, self._changed = threading.Lock(), threading.Condition()
        self._counts_until: dict[int, float] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._next_in_line, self._changed:
            while len(left := self._seconds_left()) >= UPLOADS_AT_ONCE:
                self._changed.wait(min(left))
            self._counts_until[threading.get_ident()] = time.monotonic() + PATIENCE_SECONDS
        try:
            yield
        finally:
            with self._changed:
                del self._counts_until[threading.get_ident()]
                self._changed.notify()

    def _seconds_left(self) -> list[float]:
        now = time.monotonic()
        return [until - now for until in self._counts_until.values() if until > now]


class Lanes:
    """Takes the place of waitress's dispatcher."""

    def __init__(self, threads: int) -> None:
        self._health, self._uploads, self._rest = (ThreadedTaskDispatcher() for _ in range(3))
        for lane, count in ((self._health, 2), (self._uploads, threads), (self._rest, threads)):
            lane.set_thread_count(count)
        self._pace = Pace()

    def add_task(self, task: Any) -> None:
        request = None if isinstance(task, Job) or task.requests[0].error else task.requests[0]
        if request and request.path == "/health":
            self._health.add_task(task)
        elif request and request.command == "POST" and request.path.endswith("/uploads"):
            paced: Any = Job(self._pace.turn()(task.service), task.cancel)
            self._uploads.add_task(paced)
        else:
            self._rest.add_task(task)

    def shutdown(self, timeout: float = 5) -> None:
        deadline = time.monotonic() + timeout
        for lane in (self._uploads, self._rest, self._health):
            lane.shutdown(timeout=max(deadline - time.monotonic(), 0.2))  # type: ignore[arg-type]
