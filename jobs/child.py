"""The program of a worker process. It takes tasks on standard input, and answers on standard output."""

import logging
import os
import pickle
import sys
import threading
from contextlib import suppress
from functools import partial
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import IO, Any

from jobs.processes import GREETING
from jobs.tasks import attempt
from jobs.tuning import tune_process
from poa.settings import Settings
from poa.storage.tables.runs import Task
from poa.store import Store, joined_store

_NICENESS = 5
"""Requests come first when the cores are full."""


class _Answers:
    """Outcomes, and the log records that come before them."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def put_nowait(self, answer: object) -> None:
        with self._lock:
            self._pipe.write(pickle.dumps(answer))
            self._pipe.flush()


def _listen(orders: SimpleQueue[Any]) -> None:
    """The pipe closes however the server ends, and then so does this, even in mid-task."""
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    tune_process()
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing else can write among the answers
    answers = _Answers(pipe)
    orders: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    pipe.write(GREETING)
    pipe.flush()
    logging.basicConfig(format="%(message)s", handlers=[QueueHandler(answers)])  # type: ignore[arg-type]
    logging.captureWarnings(True)
    for package in ("jobs", "poa"):
        logging.getLogger(package).setLevel(logging.INFO)
    opened: list[Store] = []

    def store_of(settings: Settings) -> Store:
        if not opened:
            opened.append(joined_store(settings))
        return opened[0]

    while True:
        settings, fields = orders.get()
        answers.put_nowait(tuple(attempt(partial(store_of, settings), Task(**fields))))


if __name__ == "__main__":
    main()
