"""Keeps an archive that hangs from holding every thread of a server."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from poa.errors import Unavailable

REQUESTS = 8
"""How many requests may be in the archive at once, beside the workers."""
STUCK_SECONDS = 2.0


class Places:
    """A caller waits for a place while places change hands, and is turned away once they have stopped doing so."""

    def __init__(self, count: int) -> None:
        self._free = threading.Semaphore(count)
        self._last_taken = 0.0

    @contextmanager
    def one(self, url: str) -> Iterator[None]:
        while not self._free.acquire(timeout=0.1):
            if time.monotonic() - self._last_taken > STUCK_SECONDS:
                raise Unavailable(f"the archive at {url} cannot be used: it is not answering")
        self._last_taken = time.monotonic()
        try:
            yield
        finally:
            self._free.release()
