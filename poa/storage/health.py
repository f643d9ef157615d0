"""Asks whether a part works, without waiting long for one that hangs."""

import logging
import threading
import time
from collections.abc import Callable

from poa.errors import Unavailable

log = logging.getLogger(__name__)
ANSWER_SECONDS = 3.0


class Probe:
    """One check runs at a time, in a thread of its own, and all who ask meanwhile share it."""

    def __init__(self, name: str, check: Callable[[], None]) -> None:
        self._name, self._check = name, check
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._deadline = 0.0
        self._passed = threading.Event()

    def start(self) -> Callable[[], bool]:
        """Gives the function that waits for the answer."""
        with self._lock:
            if not (self._thread and self._thread.is_alive()):
                self._deadline, self._passed = time.monotonic() + ANSWER_SECONDS, threading.Event()
                self._thread = threading.Thread(target=self._run, args=(self._passed,), name="health", daemon=True)
                self._thread.start()
            thread, deadline, passed = self._thread, self._deadline, self._passed

        def answer() -> bool:
            thread.join(max(0, deadline - time.monotonic()))
            if thread.is_alive() and not passed.is_set():
                log.error("health check failed: the %s is not answering", self._name)
            return passed.is_set()

        return answer

    def _run(self, passed: threading.Event) -> None:
        try:
            self._check()
            passed.set()
        except Exception as error:
            log.error("health check failed: %s", error, exc_info=not isinstance(error, Unavailable))
