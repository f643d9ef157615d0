"""Processes that perform heavy tasks, so that they share no interpreter lock with requests or with each other.

The thread that took a task keeps its lease and records its outcome. A process only computes and archives.

They are started as new programs. polars can deadlock after `fork`, and multiprocessing's `spawn` would run the host's
script again, which needs a main guard there.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

from jobs.tuning import POLARS_MEMORY
from poa.settings import Settings
from poa.storage.tables.base import Json
from poa.storage.tables.runs import Task

log = logging.getLogger(__name__)
GREETING = b"poa worker ready\n"
IDLE_SECONDS = 600.0
_START_SECONDS = 120.0
_TASK_FIELDS = ("id", "run_id", "kind", "name", "payload", "attempt")


class Outcome(NamedTuple):
    result: Json | None = None
    error: str | None = None


class Stopped(Exception):
    """The process ended before it answered, as when it is killed for want of memory."""


def _python() -> str:
    """Under a server that embeds Python, `sys.executable` is that server."""
    own = Path(sys.executable or "")
    return str(own if own.name.lower().startswith("python") else Path(sys.exec_prefix, "bin", "python3"))


def _folder() -> str | None:
    try:
        return str(Path.cwd())
    except OSError:
        return None


def _environment(settings: Settings) -> dict[str, str]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    shares = {"POLARS_MAX_THREADS": str(max(1, cores // settings.threads)), "OPENBLAS_NUM_THREADS": "1"}
    return {
        **os.environ,
        **POLARS_MEMORY,
        **shares,
        "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path),
    }


class _Process:
    def __init__(self, settings: Settings, folder: str | None) -> None:
        self.retirement: threading.Timer | None = None
        self._program = subprocess.Popen(
            [_python(), "-P", "-m", "jobs.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=None if folder == _folder() else folder,
            env=_environment(settings),
            start_new_session=True,  # Ctrl-C is for the server, which then ends this
        )
        self._orders, self._answers = cast(IO[bytes], self._program.stdin), cast(IO[bytes], self._program.stdout)

    def greets(self) -> bool:
        """Whatever a site's start-up files print comes first, and is skipped."""
        deadline = threading.Timer(_START_SECONDS, self.kill)
        deadline.daemon = True
        deadline.start()
        try:
            return any(line.endswith(GREETING) for line in self._answers)
        finally:
            deadline.cancel()

    def ask(self, *order: object) -> Any:
        try:
            pickle.dump(order, self._orders)
            self._orders.flush()
            while isinstance(answer := pickle.load(self._answers), logging.LogRecord):
                if (logger := logging.getLogger(answer.name)).isEnabledFor(answer.levelno):
                    logger.handle(answer)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise Stopped(f"its process ended with status {self.end()}") from None
        return answer

    def is_alive(self) -> bool:
        return self._program.poll() is None

    def kill(self) -> None:
        self._program.kill()

    def end(self) -> int:
        self.kill()
        for pipe in (self._orders, self._answers):
            with suppress(OSError):
                pipe.close()
        return self._program.wait()


class Processes:
    """One for each thread that calls at once. Each starts when it is first needed, and ends after a while idle."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, _folder()  # a setting may hold a relative path
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed, self._next_try = False, 0.0

    def perform(self, task: Task) -> Outcome | None:
        """None if no process can be started here, so that the caller must do it. Raises Stopped."""
        if not (process := self._take_idle() or self._start()):
            return None
        try:
            return Outcome(*process.ask(self._settings, {name: getattr(task, name) for name in _TASK_FIELDS}))
        finally:
            self._give_back(process)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            idle = self._idle.copy()
            for process in self._busy:
                process.kill()  # its own thread does the rest
        for process in idle:
            self._retire(process)

    def _take_idle(self) -> _Process | None:
        with self._lock:
            while self._idle:
                process = self._idle.pop()
                cast(threading.Timer, process.retirement).cancel()
                if process.is_alive():
                    self._busy.add(process)
                    return process
                process.end()
        return None

    def _start(self) -> _Process | None:
        if time.monotonic() < self._next_try:
            return None
        try:
            with self._lock:
                if self._closed:
                    raise Stopped("the server is stopping")
                self._busy.add(process := _Process(self._settings, self._folder))
        except OSError as error:
            cause = str(error)
        else:
            if process.greets():
                return process
            cause = f"it ended with status {process.end()}"
            self._give_back(process)
        if self._closed:
            raise Stopped("the server is stopping")
        self._next_try = time.monotonic() + IDLE_SECONDS
        log.warning("a worker process cannot be started, so a thread does its work: %s", cause)
        return None

    def _give_back(self, process: _Process) -> None:
        with self._lock:
            self._busy.discard(process)
            if process.is_alive() and not self._closed:
                process.retirement = threading.Timer(IDLE_SECONDS, self._retire, [process])
                process.retirement.daemon = True
                process.retirement.start()
                self._idle.append(process)
                return
        process.end()

    def _retire(self, process: _Process) -> None:
        with self._lock:
            if process not in self._idle:
                return
            self._idle.remove(process)
        cast(threading.Timer, process.retirement).cancel()
        process.end()
